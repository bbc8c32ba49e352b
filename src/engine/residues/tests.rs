//! Refutations against brute force.

use fastrand::Rng;

use super::*;
use crate::number::Rat;
use crate::testing::random::pick;

/// A coefficient, and the exponents of the three unknowns.
type Monomial = (i64, [u32; 3]);

fn value(poly: &[Monomial], point: [i64; 3]) -> i64 {
    poly.iter().map(|(factor, powers)| factor * (0..3).map(|x| point[x].pow(powers[x])).product::<i64>()).sum()
}

#[test]
fn no_refuted_literals_have_a_small_solution() {
    let (rng, limits) = (&mut Rng::with_seed(1), Limits::default());
    let mut refuted = 0;
    for _ in 0..1500 {
        let mut terms = Terms::default();
        let unknowns = [(); 3].map(|()| terms.fresh_whole());
        let mut relevant = Relevant::default();
        let mut meanings = Vec::new();
        for _ in 0..rng.usize(1..4) {
            let degrees = pick(rng, &[[0, 0, 1], [0, 1, 2], [0, 2, 3]]);
            let monomial = |x: usize| {
                let mut powers = [0; 3];
                powers[x] = pick(rng, &degrees[1..]).max(1);
                powers[rng.usize(..3)] += u32::from(degrees[1] > 0 && rng.u8(..4) == 0);
                (pick(rng, &[-6, -4, -3, -1, 0, 1, 2, 3, 4]), powers)
            };
            let poly = [0, 1, 2].map(monomial);
            let items = poly.map(|(factor, powers)| {
                let factors = [0, 1, 2].map(|x| terms.power(unknowns[x], powers[x]));
                (Rat::from(factor), terms.product(&factors))
            });
            let side = terms.combine(&items);
            let low = rng.i64(-9..9);
            for (cmp, bound) in [(Cmp::Ge, low), (Cmp::Le, low + pick(rng, &[0, 0, 1, 2]))] {
                relevant.literals.push(terms.compare_with(side, cmp, &bound.into()));
                meanings.push((poly, cmp, bound));
            }
        }
        let expander = Expander { limits: &limits, end: limits.work() + OVERDRAFT };
        let Some(places) = refute(&terms, &relevant, expander) else { continue };
        refuted += 1;
        for point in (0..17 * 17 * 17).map(|n| [n % 17 - 8, n / 17 % 17 - 8, n / 289 - 8]) {
            let holds = |&place: &usize| {
                let (poly, cmp, bound) = &meanings[place];
                cmp.accepts(value(poly, point).cmp(bound))
            };
            assert!(!places.iter().all(holds), "{meanings:?} at {point:?}");
        }
    }
    assert!(refuted > 200, "{refuted}");
}
