//! Every lemma, evaluated by the oracle at random points and at the ends of its own guards.

use std::collections::BTreeSet;

use fastrand::Rng;
use num_rational::BigRational as Q;

use super::*;
use crate::term::Sort;
use crate::testing::random::{FUNCTIONS, argument, pick, small};
use crate::testing::{World, oracle, q};

/// A made-up point of the abstraction.
struct Spurious(TermMap<Rat>, TermMap<[Option<Rat>; 2]>);

impl Relaxation for Spurious {
    fn value(&self, terms: &Terms, term: TermId) -> Rat {
        let sum = crate::term::Linear::of(terms, term);
        sum.items.iter().fold(sum.constant.clone(), |sum, (x, c)| sum + c * self.0.get(x).cloned().unwrap_or_default())
    }

    fn bounds(&self, _: &Terms, side: TermId) -> [Option<Rat>; 2] {
        self.1.get(&side).cloned().unwrap_or_default()
    }
}

/// The values at which a variable is tried: the point's, the guards' ends and middles, and multiples of pi.
fn trial_values(rng: &mut Rng, terms: &Terms, lemma: &Lemma, variable: TermId, at: &Rat) -> Vec<Q> {
    let mut values = vec![
        q(at),
        q(&argument(rng)),
        q(&small(rng)),
        q(&(at + small(rng) * Rat::new(1, 64))),
        oracle::pi() * q(&Rat::new(rng.i64(-4..=4), 2)),
    ];
    for (side, _, bound) in lemma.literals.iter().filter_map(|&literal| terms.comparison(literal)) {
        match (terms.args(side), terms.numbers(side)) {
            _ if side == variable => values.extend([q(bound), q(&((bound + at) * Rat::new(1, 2)))]),
            (&[TermId::PI, x], [a, b, _]) if x == variable => values.push((q(bound) - oracle::pi() * q(a)) / q(b)),
            _ => {}
        }
    }
    values
}

/// Refines at made-up points, checks each lemma, and returns the rules seen.
fn refine_and_check(
    seed: u64,
    rounds: usize,
    build: impl Fn(&mut Rng, &mut Terms, &[TermId]) -> Vec<TermId>,
) -> BTreeSet<Rule> {
    let (rng, limits, mut rules) = (&mut Rng::with_seed(seed), Limits::default(), BTreeSet::new());
    for _ in 0..rounds {
        let (mut terms, mut linearizer, mut lemmas) =
            (Terms::default(), Linearizer { precision: 40, ..Linearizer::default() }, Vec::new());
        let variables = [(); 3].map(|()| terms.fresh(Sort::REAL));
        let relevant = build(rng, &mut terms, &variables);
        let mut point = Spurious(variables.iter().map(|&x| (x, argument(rng))).collect(), TermMap::default());
        if rng.u8(..4) == 0 {
            point.0.insert(variables[1], point.0[&variables[0]].clone());
        }
        for &x in &variables {
            let mut end = |sign: i64| rng.bool().then(|| &point.0[&x] + small(rng).abs() * Rat::from(sign));
            point.1.insert(x, [end(-1), end(1)]);
        }
        point.0.insert(TermId::PI, Rat::new(31415 + rng.i64(0..2), 10000) + Rat::new(3, 100_000));
        let mut world = World { values: variables.iter().map(|&x| (x, q(&point.0[&x]))).collect(), ..World::default() };
        for &term in &relevant {
            lemmas.extend(linearizer.register(&mut terms, term).1);
            let exact = Rat::from_f64(num_traits::ToPrimitive::to_f64(&world.value(&terms, term)).unwrap()).unwrap();
            point.0.entry(term).or_insert(if rng.u8(..4) == 0 {
                small(rng)
            } else {
                exact + small(rng) * Rat::power_of_two(-rng.i64(0..30))
            });
            linearizer.excursions.insert(term, rng.u32(..4));
        }
        lemmas.extend(linearizer.check(Request {
            terms: &mut terms,
            point: &point,
            relevant: &relevant,
            limits: &limits,
        }));
        for lemma in lemmas {
            rules.insert(lemma.rule);
            let choices = variables.map(|x| trial_values(rng, &terms, &lemma, x, &point.0[&x]));
            for trial in 0..choices[0].len() + 3 {
                let mut values: Vec<Q> = choices.iter().map(|values| pick(rng, values)).collect();
                values[0] = choices[0].get(trial).unwrap_or(&values[1]).clone();
                let mut world = World {
                    values: variables.into_iter().zip(values.clone()).collect(),
                    salt: rng.u64(..),
                    ..World::default()
                };
                let holds = lemma.literals.iter().any(|&literal| world.holds(&terms, literal));
                let text =
                    |&literal| crate::term::Printer { terms: &terms, syntax: &Default::default() }.text(literal, 999);
                assert!(
                    holds || world.overflowed,
                    "{:?} {:?} fails at {values:?}",
                    lemma.rule,
                    lemma.literals.iter().map(text).collect::<Vec<_>>()
                );
            }
        }
    }
    rules
}

#[test]
fn lemmas_about_functions_are_valid() {
    let rules = refine_and_check(1, 900, |rng, terms, variables| {
        let function = pick(rng, &FUNCTIONS);
        variables[..rng.usize(1..3)].iter().map(|&x| terms.apply(function, x)).collect()
    });
    assert!(
        rules.is_superset(&[Rule::Axiom, Rule::Tangent, Rule::Secant, Rule::Cell, Rule::Monotone].into()),
        "{rules:?}"
    );
}

#[test]
fn lemmas_about_periods_and_pi_are_valid() {
    let rules = refine_and_check(2, 120, |rng, terms, variables| {
        vec![terms.apply(pick(rng, &[Func::Sin, Func::Cos]), variables[0]), TermId::PI]
    });
    assert!(rules.is_superset(&[Rule::Shift, Rule::Pi].into()), "{rules:?}");
}

#[test]
fn lemmas_about_products_are_valid() {
    let rules = refine_and_check(3, 1200, |rng, terms, variables| {
        let &[x, y, w] = variables else { unreachable!() };
        let sum = terms.combine(&[(Rat::ONE, y), (Rat::from(rng.i64(1..4)), TermId::ONE)]);
        let second = pick(rng, &[w, x, sum]);
        vec![terms.product(&[x, y]), terms.product(&[x, second])]
    });
    assert!(rules.is_superset(&[Rule::Sign, Rule::Plane, Rule::Order, Rule::Identity].into()), "{rules:?}");
}

#[test]
fn lemmas_about_whole_products_are_valid_and_cut_the_point_off() {
    let (rng, limits) = (&mut Rng::with_seed(4), Limits::default());
    for _ in 0..300 {
        let mut terms = Terms::default();
        let [x, y, w] = [(); 3].map(|()| terms.fresh_whole());
        let cube = terms.power(w, rng.u32(2..4));
        let relevant = [terms.product(&[x, y]), terms.product(&[x, w]), cube];
        let mut linearizer = Linearizer::default();
        relevant.iter().for_each(|&term| _ = linearizer.register(&mut terms, term));
        let world = |values: [i64; 3]| World {
            values: [x, y, w].into_iter().zip(values.map(|value| q(&value.into()))).collect(),
            ..World::default()
        };
        let at = [(); 3].map(|()| rng.i64(-3..=3) * pick(rng, &[1, 1, 1, 1001]));
        let errors = relevant.map(|_| rng.i64(-2..=2));
        let mut point = Spurious([x, y, w].into_iter().zip(at.map(Rat::from)).collect(), TermMap::default());
        for (&term, error) in relevant.iter().zip(errors) {
            point.0.insert(term, crate::testing::rat(&world(at).value(&terms, term)) + Rat::from(error));
        }
        let request = Request { terms: &mut terms, point: &point, relevant: &relevant, limits: &limits };
        let lemmas = linearizer.check(request);
        let is_false = |&literal: &TermId| {
            terms
                .comparison(literal)
                .is_none_or(|(side, cmp, bound)| !cmp.accepts(point.value(&terms, side).cmp(bound)))
        };
        assert_eq!(
            lemmas.iter().any(|lemma| lemma.literals.iter().all(is_false)),
            errors != [0; 3],
            "{at:?} {errors:?}"
        );
        for _ in 0..30 {
            let mut world = world(at.map(|value| value * rng.i64(0..2) + rng.i64(-2..=2)));
            assert!(lemmas.iter().all(|lemma| lemma.literals.iter().any(|&literal| world.holds(&terms, literal))));
        }
    }
}

/// Inside pi's enclosure nothing tells on which side of pi the value is.
#[test]
fn bounds_on_pi_are_true_however_close_the_value() {
    let limits = Limits::default();
    for (precision, bits, side) in [8, 40].into_iter().flat_map(|p| (1..130).flat_map(move |b| [(p, b, -1), (p, b, 1)]))
    {
        let value =
            crate::testing::rat(&oracle::pi()).on_grid(-200, false) + Rat::power_of_two(-bits) * Rat::from(side);
        let point = Spurious([(TermId::PI, value)].into_iter().collect(), TermMap::default());
        let terms = &mut Terms::default();
        let mut round = Round { terms, point: &point, precision, limits: &limits, lemmas: Vec::new() };
        round.refine_pi();
        assert!(bits > 5 || round.lemmas.len() == 1);
        assert!(bits < 2 * i64::from(precision) + 40 || round.lemmas.is_empty());
        assert!(round.lemmas.iter().all(|lemma| World::default().holds(round.terms, lemma.literals[0])));
    }
}

#[test]
fn a_centre_at_zero_stays_there_and_a_vast_one_keeps_its_side() {
    let limits = Limits::default();
    let curve = |function, at: i64, value: i64| curve::Curve {
        function,
        at: at.into(),
        value: value.into(),
        asserted: [None, None],
        limits: &limits,
    };
    for function in FUNCTIONS {
        assert!([0, -1, 1 << 40].iter().all(|&value| curve(function, 0, value).tamed().is_zero()), "{function:?}");
    }
    for at in [-100_000, 100_000] {
        let share = curve(Func::Cosh, at, 1).tamed() / Rat::from(at);
        assert!(share.is_positive() && share < Rat::new(1, 1000));
    }
}
