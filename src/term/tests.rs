//! Lowering, rewrites and normal forms keep every value that is defined.

use fastrand::Rng;
use num_rational::BigRational as Q;

use super::*;
use crate::control::{DomainRule, Limits};
use crate::function::Cmp;
use crate::number::{Bounds, Interval, Rat};
use crate::testing::random::{pick, small};
use crate::testing::{World, encloses, oracle, q};

/// An expression over `x` and `y`, and its value straight from the oracle if it is defined and moderate.
fn expression(rng: &mut Rng, syntax: &mut Syntax, leaves: &[(Expr, Q)], depth: u32) -> (Expr, Option<Q>) {
    if depth == 0 {
        let (number, (leaf, value)) = (small(rng), pick(rng, leaves));
        return if rng.u8(..3) == 0 { (syntax.number(number.clone()), Some(q(&number))) } else { (leaf, Some(value)) };
    }
    let is_real = |name: &&str| Builtin::named(name).is_some_and(|f| !f.is_about_integers() && f != Builtin::ToReal);
    let functions: Vec<&str> = Builtin::NAMES[2..].iter().copied().filter(is_real).collect();
    let name = if rng.bool() { pick(rng, &["+", "-", "*", "*", "/", "^"]) } else { pick(rng, &functions) };
    let op = Builtin::named(name).map_or_else(
        || [Op::Add, Op::Sub, Op::Mul][["+", "-", "*"].iter().position(|&n| n == name).unwrap()],
        Op::Builtin,
    );
    let count = if let Op::Builtin(builtin) = op { *builtin.arity().start() } else { 2 };
    let depths = [depth - 1, rng.u32(..depth)];
    let (args, values): (Vec<Expr>, Vec<Option<Q>>) =
        depths[..count].iter().map(|&depth| expression(rng, syntax, leaves, depth)).unzip();
    let moderate = |value: &Q| rat_size(value) < 12.0;
    let value =
        values.into_iter().map(|value| value.filter(moderate)).collect::<Option<Vec<Q>>>().and_then(|v| {
            match (op, &v[..]) {
                (Op::Add, [a, b]) => Some(a + b),
                (Op::Sub, [a, b]) => Some(a - b),
                (Op::Mul, [a, b]) => Some(a * b),
                (Op::Builtin(Builtin::Div), [a, b]) => Some(a * oracle::recip(b)?),
                (Op::Builtin(Builtin::Pow), [a, b]) => oracle::power(a, b),
                (Op::Builtin(Builtin::Min), [a, b]) => Some(a.min(b).clone()),
                (Op::Builtin(Builtin::Max), [a, b]) => Some(a.max(b).clone()),
                (Op::Builtin(Builtin::Atan2), [y, x]) => {
                    let y = if oracle::recip(y).is_some() { y.clone() } else { q(&Rat::ZERO) };
                    oracle::recip(&y).or(oracle::recip(x)).map(|_| oracle::angle(&y, x))
                }
                (Op::Builtin(builtin), [x]) => oracle::named(builtin.name(), x),
                _ => None,
            }
        });
    (syntax.apply(op, &args).unwrap(), value.map(oracle::trimmed))
}

fn rat_size(value: &Q) -> f64 {
    num_traits::ToPrimitive::to_f64(value).unwrap().abs()
}

#[test]
fn lowering_keeps_values_under_both_domain_rules() {
    let (rng, mut defined) = (&mut Rng::with_seed(1), 0);
    for round in 0..1500 {
        let (mut syntax, mut terms, mut world) = (Syntax::default(), Terms::default(), World::default());
        let mut lowering = Lowering::new(if round % 2 == 0 { DomainRule::Total } else { DomainRule::Restricted });
        let mut leaves = vec![(syntax.apply(Op::Builtin(Builtin::Pi), &[]).unwrap(), oracle::pi())];
        for name in ["x", "y"] {
            let (symbol, value) = (syntax.declare(name, &[], Sort::REAL), q(&small(rng)));
            leaves.push((syntax.apply(Op::Symbol(symbol), &[]).unwrap(), value.clone()));
            world.values.insert(terms.call(Head::Declared(symbol), Sort::REAL, &[]), value);
        }
        let depth = 1 + round % 3;
        let (expr, value) = expression(rng, &mut syntax, &leaves, depth);
        let trivial = syntax.apply(Op::Eq, &[expr, expr]).unwrap();
        let (guard, term) =
            (lowering.assertion(&syntax, &mut terms, trivial), lowering.term(&syntax, &mut terms, expr));
        let text = Printer { terms: &terms, syntax: &syntax }.text(term, 9999);
        if let Some(value) = value {
            let lowered = world.value(&terms, term);
            assert!(
                world.overflowed || (world.holds(&terms, guard) && oracle::compare(&lowered, &value).is_eq()),
                "round {round}: {text:?}"
            );
            defined += 1;
        } else if depth == 1
            && round % 2 == 1
            && leaves.iter().all(|leaf| rat_size(&leaf.1) < 12.0)
            && syntax.args(expr).iter().all(|&arg| syntax.as_number(arg).is_none())
        {
            assert!(!world.holds(&terms, guard), "round {round}: {text:?} is undefined");
        }
    }
    assert!(defined > 700);
}

type Sample = (Terms, TermId, [TermId; 2], [Rat; 2], World);

/// A random term with its variables and its value, if it is defined.
fn sample(rng: &mut Rng) -> Option<Sample> {
    let (mut terms, mut world, point) = (Terms::default(), World::default(), [small(rng), small(rng)]);
    let variables = [(); 2].map(|()| terms.fresh(Sort::REAL));
    world.values.extend(variables.into_iter().zip(point.iter().map(q)));
    let term = crate::testing::random::term(rng, &mut terms, &variables, 3);
    world.value(&terms, term);
    (!world.left_domain && !world.overflowed).then_some((terms, term, variables, point, world))
}

#[test]
fn normal_forms_keep_values() {
    let (rng, mut checked) = (&mut Rng::with_seed(2), 0);
    for (mut terms, term, _, _, mut world) in (0..900).filter_map(|_| sample(rng)) {
        let Some(normal) = Normalizer::with_budget(2000).normal(&mut terms, &TermMap::default(), term) else {
            continue;
        };
        let normal = normal.to_term(&mut terms);
        let (before, after) = (world.value(&terms, term), world.value(&terms, normal));
        assert!(
            world.overflowed
                || (!world.left_domain && (rat_size(&(&before - after)) <= 1e-40 * rat_size(&before).max(1.0)))
        );
        checked += 1;
    }
    assert!(checked > 400);
}

#[test]
fn tapes_and_evaluators_enclose_values_and_slopes() {
    let (rng, limits, none) = (&mut Rng::with_seed(3), Limits::default(), TermMap::default());
    for (mut terms, term, variables, point, mut world) in (0..500).filter_map(|_| sample(rng)) {
        let (value, tape) = (world.value(&terms, term), Tape::new(&mut terms, &none, &variables, &[term], &limits));
        let known = variables.into_iter().zip(point.iter().map(|x| crate::number::Enclosure::new(x, 128)));
        assert!(encloses(&Evaluator::new(128, known).enclose(&terms, &none, term, &limits), &value));
        let step = Rat::new(1, 1024);
        let ranges =
            tape.ranges(&[Interval::from(&point[0]).hull(&(&(&point[0] + &step)).into()), (&point[1]).into()]).unwrap();
        assert!(encloses(&ranges[tape.outputs[0]], &value));
        if let Some(gradient) = tape.gradient_range(tape.outputs[0], &ranges) {
            let mut moved = World {
                values: variables.into_iter().zip([q(&(&point[0] + &step)), q(&point[1])]).collect(),
                ..World::default()
            };
            let slope = (moved.value(&terms, term) - value) / q(&step);
            assert!(moved.overflowed || encloses(&gradient[0], &slope));
        }
    }
}

#[test]
fn ideal_membership_is_proved_only_where_it_holds() {
    let mut terms = Terms::default();
    let [x, y] = [(); 2].map(|()| Poly::of(terms.fresh(Sort::REAL)));
    let minus = |p: &Poly, n: i64| p.plus(&Poly::constant((-n).into()));
    let equations = [minus(&x.times(&y), 2), minus(&x.times(&x), 2)];
    assert!(minus(&y.times(&y), 2).follows_from(&equations, &mut 10_000).is_some());
    assert!(minus(&y.times(&y), 3).follows_from(&equations, &mut 10_000).is_none());
}

#[test]
fn the_bounds_of_a_maximum_or_minimum_always_hold() {
    let (rng, mut found) = (&mut Rng::with_seed(6), 0);
    for round in 0..1000 {
        let mut terms = Terms::default();
        let [x, y] = [(); 2].map(|()| terms.fresh(Sort::REAL));
        let [a, b, other] =
            [(); 3].map(|()| terms.combine(&[(small(rng), x), (small(rng), y), (small(rng), TermId::ONE)]));
        let condition = terms.compare(a, pick(rng, &[Cmp::Lt, Cmp::Le, Cmp::Eq, Cmp::Ge, Cmp::Gt]), b);
        let [then, otherwise] = pick(rng, &[[a, b], [b, a], [a, other]]);
        let ite = terms.ite(condition, then, otherwise);
        let Some(bounds) = terms.extreme_bounds(ite) else { continue };
        found += 1;
        for _ in 0..4 {
            let mut world =
                World { values: [x, y].map(|v| (v, q(&small(rng)))).into_iter().collect(), ..World::default() };
            assert!(bounds.iter().all(|&bound| world.holds(&terms, bound)), "round {round}");
        }
    }
    assert!((400..700).contains(&found), "{found}");
}
