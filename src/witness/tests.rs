//! A root is proved only where there is one, and stays enclosed at every precision.

use fastrand::Rng;

use super::root::{Root, Scene};
use crate::control::Limits;
use crate::function::Func;
use crate::number::Rat;
use crate::term::{Sort, Tape, TermMap, Terms};
use crate::testing::random::{pick, small, term};
use crate::testing::{World, encloses, oracle, q};

#[test]
fn a_sign_change_needs_both_signs_and_no_pole() {
    let (mut terms, limits, definitions) = (Terms::default(), &Limits::default(), &TermMap::default());
    let x = terms.fresh(Sort::REAL);
    let [cos, tan] = [Func::Cos, Func::Tan].map(|function| terms.apply(function, x));
    let scene = Scene { terms: &terms, definitions, limits };
    let between = |equation, lo: i64, hi: i64| Root::between(scene, x, equation, lo.into(), hi.into());
    assert!(between(cos, 0, 1).is_none() && between(tan, 1, 2).is_none());
    let mut root = between(cos, 1, 2).unwrap();
    for bits in [64, 300] {
        let value = root.enclose(scene, bits).remove(0);
        assert!(
            encloses(&value, &(oracle::pi() / q(&2.into())))
                && crate::number::Arith::minus(&value, &value).top() < 5 - i64::from(bits)
        );
    }
}

/// Two equations vanish at a planted point. Whatever root is proved near it, the oracle must find them 0 there.
#[test]
fn a_contraction_encloses_a_root() {
    let (rng, limits, definitions, mut proved) = (&mut Rng::with_seed(1), &Limits::default(), &TermMap::default(), 0);
    for _ in 0..400 {
        let mut terms = Terms::default();
        let (unknowns, point) =
            ([(); 2].map(|()| terms.fresh(Sort::REAL)), [(); 2].map(|()| small(rng) + Rat::new(1, 997)));
        let planted: TermMap<_> = unknowns.into_iter().zip(point.clone().map(|x| terms.number(x))).collect();
        let equations = [(); 2].map(|()| {
            let side = term(rng, &mut terms, &unknowns, 2);
            let value = terms.substitute(side, &planted, &mut TermMap::default());
            terms.minus(side, value)
        });
        let tape = Tape::new(&mut terms, definitions, &unknowns, &equations, limits);
        let (scene, guess) = (
            Scene { terms: &terms, definitions, limits },
            point.map(|x| x.approx() + pick(rng, &[0.0, 1e-7, 1e-2, 0.3])),
        );
        let Some(mut root) = Root::near(scene, &tape, &unknowns, &equations, &guess) else { continue };
        let centre = root.enclose(scene, 250).into_iter().map(|x| q(&crate::number::Bounds::lower(&x).unwrap()));
        let mut world = World { values: unknowns.into_iter().zip(centre).collect(), ..World::default() };
        let residuals = equations.map(|equation| world.value(&terms, equation));
        assert!(
            world.overflowed || residuals.iter().all(|r| encloses(&crate::number::Interval::new(-1e-40, 1e-40), r))
        );
        assert!(!world.left_domain && root.recheck(scene, &tape));
        proved += 1;
    }
    assert!(proved > 80, "{proved}");
}

#[test]
fn a_root_is_narrowed_from_a_lopsided_range() {
    let (mut terms, limits, definitions) = (Terms::default(), &Limits::default(), &TermMap::default());
    let x = terms.fresh(Sort::REAL);
    let sin = terms.apply(Func::Sin, x);
    let equation = terms.combine(&[(2.into(), x), (Rat::ONE, sin)]);
    let (scene, far) = (Scene { terms: &terms, definitions, limits }, Rat::power_of_two(200));
    for (lo, hi) in [(-&far, Rat::ONE), (Rat::MINUS_ONE, far)] {
        let value = Root::between(scene, x, equation, lo, hi).unwrap().enclose(scene, 64).remove(0);
        assert!(encloses(&value, &q(&Rat::ZERO)) && value.top() < -60);
    }
}
