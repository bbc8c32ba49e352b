//! The trusted parts, against the oracle and against exact rationals.

mod nodes;

use fastrand::Rng;
use num_rational::BigRational as Q;
use num_traits::{Signed, Zero};

use super::build::form;
use super::envelope::{Aim, Graph};
use super::identities::{logistic, squares};
use super::logarithms;
use super::network::{Cell, End, Limit, Network, Origin, Quantity, Relation};
use super::ranges::Ranges;
use super::sum::Sum;
use super::why::Why;
use crate::function::{Cmp, Domain, Func};
use crate::number::{Interval, Rat};
use crate::term::{Sort, TermId, TermSet, Terms};
use crate::testing::random::{argument, curves, pick, small};
use crate::testing::{World, apply, oracle, q};

fn exact(x: f64) -> Q {
    Q::from_float(x).unwrap()
}

#[test]
fn a_line_stays_below_the_graph_whatever_its_slope() {
    let (rng, mut touching) = (&mut Rng::with_seed(1), 0);
    for round in 0..2500 {
        let graph = Graph { function: pick(rng, &curves()), sign: pick(rng, &[1.0, -1.0]) };
        let lo = argument(rng).approx().clamp(-20.0, 20.0);
        let range = Interval::new(lo, lo + pick(rng, &[0.0, 1e-9, 0.1, 1.0, 2.5, 7.0]));
        let at = range.lo + rng.f64() * range.width();
        let is_aimed = rng.u8(..3) > 0;
        let aim = if is_aimed { graph.aim(range, at) } else { Aim { slope: small(rng).approx(), touch: at } };
        let offset = graph.offset(range, aim);
        assert!(offset < f64::INFINITY, "round {round}");
        let inner = (1..6).map(|step| range.lo + range.width() * f64::from(step) / 6.0);
        let points = inner.chain([range.lo, range.hi, aim.touch]).filter(|&x| range.contains(x) && offset.is_finite());
        let gap = |x: f64| {
            Some(apply(graph.function, &exact(x))? * exact(graph.sign) - exact(aim.slope) * exact(x) - exact(offset))
        };
        let Some(least) = points.filter_map(gap).min() else { continue };
        assert!(oracle::compare(&least, &Q::zero()).is_ge(), "round {round}: {:?} on {range:?}", graph.function);
        touching += usize::from(is_aimed && least < exact(1e-9 * (1.0 + offset.abs())));
    }
    assert!(touching > 1000, "{touching}");
}

/// A number of any size from 1e-12 to 1e12 that is seldom a float.
fn awkward(rng: &mut Rng) -> Rat {
    let power = Rat::from(10).pow(pick(rng, &[0, 0, 3, 12]));
    Rat::new(rng.i64(1..1000) * pick(rng, &[1, -1]), rng.i64(1..1000)) * if rng.bool() { power.recip() } else { power }
}

#[test]
fn the_safe_sum_is_just_below_the_exact_one() {
    let rng = &mut Rng::with_seed(2);
    for round in 0..1500 {
        // Columns, then sums of earlier cells. Each cell is also kept exactly: a constant, and a factor for each column.
        let columns = rng.usize(1..12);
        let mut network = Network { lp_cells: columns + 3, ..Network::default() };
        network.quantities.resize(network.lp_cells, Quantity::default());
        let unit =
            |place: usize| (0..=columns).map(|other| Q::from_integer(i32::from(other == place).into())).collect();
        let mut exacts: Vec<Vec<Q>> = (0..columns).map(unit).collect();
        for cell in network.cells().skip(columns) {
            let items: Vec<(Cell, Rat)> = (0..cell.0).map(|item| (Cell(item), awkward(rng))).collect();
            let constant = awkward(rng);
            let mut row: Vec<Q> = unit(columns);
            row[columns] = q(&constant);
            for (item, factor) in &items {
                row.iter_mut().zip(&exacts[item.index()]).for_each(|(entry, own)| *entry += q(factor) * own);
            }
            exacts.push(row);
            network.quantities[cell.index()].origin = Origin::Relation(network.relations.len());
            network.relations.push((cell, Relation::Sum(form(items, &constant).unwrap())));
        }
        let mut ranges = Ranges::new(&network);
        for cell in network.cells() {
            let lo = awkward(rng).approx();
            for (end, value) in [(End::Lower, lo), (End::Upper, lo + awkward(rng).approx().abs())] {
                ranges.tighten(&network, Limit { cell, end, value }, Why::NONE, 0.0).unwrap();
            }
        }
        // The target nearly cancels against the bounds taken, as it does with the multipliers of an LP.
        let mut sum = Sum::new(&network);
        let mut rest = vec![Q::zero(); columns + 1];
        let mut size = Q::zero();
        for cell in network.cells().filter(|_| rng.bool()).collect::<Vec<_>>() {
            let weight = awkward(rng).approx();
            let target = weight * pick(rng, &[1.0, 1.0 + 1e-15, 1.0 - 1e-10, 0.5]);
            let bound = ranges.now.bound(cell, End::lowering(weight));
            sum.add(cell, target);
            sum.take_bound(cell, weight, bound);
            rest.iter_mut()
                .zip(&exacts[cell.index()])
                .for_each(|(entry, own)| *entry += (exact(target) - exact(weight)) * own);
            rest[columns] += exact(weight) * exact(bound.value);
            let spans =
                (0..columns).map(|column| exact(ranges.get(Cell(column as u32)).magnitude())).chain([exact(1.0)]);
            let reach: Q = spans.zip(&exacts[cell.index()]).map(|(span, own)| span * own.abs()).sum();
            size += exact(weight.abs()) * (reach + exact(bound.value.abs()));
        }
        let lowest = |(cell, factor): (Cell, &Q)| {
            factor * exact(if factor.is_negative() { ranges.get(cell).hi } else { ranges.get(cell).lo })
        };
        let least = network.cells().zip(&rest[..columns]).map(lowest).sum::<Q>() + &rest[columns];
        let proved = exact(sum.finish(&network, &ranges).value);
        assert!(proved <= least, "round {round}");
        assert!(least - proved <= size * exact(1e-7) + exact(1e-200), "round {round}");
    }
}

#[test]
fn identities_hold_at_random_points() {
    let (rng, mut found) = (&mut Rng::with_seed(3), 0);
    for _ in 0..200 {
        let mut terms = Terms::default();
        let [x, y, z] = [(); 3].map(|()| terms.fresh(Sort::REAL));
        let mut world =
            World { values: [x, y, z].map(|v| (v, q(&small(rng)))).into_iter().collect(), ..World::default() };
        let pairs = [(x, x), (y, y), (z, z), (x, y), (y, z), (x, z)];
        let sign = Rat::from(pick(rng, &[1, -1]));
        let mut item = |(a, b): (TermId, TermId)| {
            (if a == b { &sign * (small(rng).abs() + Rat::ONE) } else { small(rng) }, terms.product(&[a, b]))
        };
        let items = [pairs.map(&mut item).to_vec(), vec![(Rat::ONE, x)]].concat();
        let sum = terms.combine(&items);
        if let Some(zero) = squares(&mut terms, sum) {
            assert!(oracle::compare(&world.value(&terms, zero), &Q::zero()).is_eq());
            found += 1;
        }
        let exp = terms.apply(Func::Exp, x);
        let height = small(rng).abs() + Rat::ONE;
        let below = terms.combine(&[(height.clone(), exp), (height, TermId::ONE)]);
        let curve = terms.apply(Func::Recip, below);
        let same = logistic(&mut terms, curve).unwrap();
        assert!(oracle::compare(&world.value(&terms, curve), &world.value(&terms, same)).is_eq());
    }
    assert!((40..190).contains(&found), "only definite forms are written as squares: {found}");
}

/// A product of whole, negative and fractional powers of the bases, some of them behind an `ite`.
fn random_monomial(rng: &mut Rng, terms: &mut Terms, bases: &[TermId], conditions: &[TermId]) -> TermId {
    let mut factors = Vec::new();
    for &base in bases {
        let mut factor = base;
        for _ in 0..rng.usize(..3) {
            factor = match rng.u8(..5) {
                0 => terms.apply(Func::Recip, factor),
                1 => terms.apply(Func::Root(rng.u32(2..4)), factor),
                2 => terms.power(factor, rng.u32(2..4)),
                3 => terms.ite(pick(rng, conditions), factor, bases[0]),
                _ => {
                    let log = terms.apply(Func::Log, factor);
                    let scaled = terms.scale(Rat::new(rng.i64(-150..150), 101), log);
                    terms.apply(Func::Exp, scaled)
                }
            };
        }
        factors.push(factor);
    }
    terms.product(&factors)
}

#[test]
fn the_identities_of_a_monomial_and_its_powers_hold_wherever_the_premises_hold() {
    let (rng, mut checked, mut refused) = (&mut Rng::with_seed(4), 0, 0);
    for round in 0..1500 {
        let mut terms = Terms::default();
        let [x, y, z] = [(); 3].map(|()| terms.fresh(Sort::REAL));
        let sum = terms.combine(&[(Rat::ONE, y), (Rat::ONE, z)]);
        let bases = [x, y, sum];
        let bounds = bases.map(|base| {
            let cmp = pick(rng, &[Cmp::Ge, Cmp::Ge, Cmp::Ge, Cmp::Gt, Cmp::Gt, Cmp::Le]);
            terms.compare_with(base, cmp, &Rat::new(pick(rng, &[-4, 1, 1, 1, 2, 3]), 4))
        });
        let condition = terms.compare_with(z, Cmp::Le, &Rat::ONE);
        let product = random_monomial(rng, &mut terms, &bases, &[condition, !condition]);
        let cap = terms.compare_with(product, Cmp::Le, &Rat::ONE);
        let fixed: TermSet = bounds.into_iter().chain(rng.bool().then_some(condition)).collect();
        let identities = logarithms::identities(&mut terms, &[cap], &fixed);
        refused += usize::from(identities.is_empty());
        for identity in identities {
            assert!(identity.premises.iter().all(|premise| fixed.contains(premise)), "round {round}");
            let values = [x, y, z].map(|v| (v, q(&Rat::new(rng.i64(-6..=20), 7))));
            let mut world = World { values: values.into_iter().collect(), ..World::default() };
            if identity.premises.iter().all(|&premise| world.holds(&terms, premise)) {
                let zero = world.value(&terms, identity.zero);
                assert!(world.overflowed || zero.abs() < exact(1e-30), "round {round}");
                checked += usize::from(!world.overflowed);
            }
        }
    }
    assert!(checked > 200 && refused > 100, "{checked} {refused}");
}

#[test]
fn a_product_with_its_own_logarithm_is_one_curve_and_a_rest() {
    let rng = &mut Rng::with_seed(5);
    for round in 0..100 {
        let mut terms = Terms::default();
        let [x, y] = [(); 2].map(|()| terms.fresh(Sort::REAL));
        let log = terms.apply(Func::Log, x);
        let other = terms.combine(&[(awkward(rng), log), (small(rng), y), (small(rng), TermId::ONE)]);
        let product = terms.product(&[x, other]);
        let equation = [terms.compare(product, Cmp::Eq, y)];
        assert!(logarithms::identities(&mut terms, &equation, &TermSet::default()).is_empty());
        let fixed = [terms.inside(Domain::Positive, x)].into_iter().collect();
        let identity = logarithms::identities(&mut terms, &equation, &fixed).pop().unwrap();
        let values = [(x, q(&Rat::new(rng.i64(1..50), 16))), (y, q(&small(rng)))];
        let mut world = World { values: values.into_iter().collect(), ..World::default() };
        assert!(world.value(&terms, identity.zero).abs() < exact(1e-30), "round {round}");
    }
}
