//! The clauses of whole searches, and the passes that run before one.

use std::collections::BTreeSet;

use fastrand::Rng;
use num_rational::BigRational as Q;
use num_traits::{Signed, Zero};

use super::*;
use crate::control::{Interrupter, Rule};
use crate::engine::{Contract, Demand, Finding, Moment, Outlook, Report, View};
use crate::function::Cmp;
use crate::number::Rat;
use crate::preprocess::{Substitution, common_equalities};
use crate::term::{Head, Kind, Linear, Sort, Syntax, TermMap};
use crate::testing::random::{pick, small};
use crate::testing::{World, q};

struct Signature {
    terms: Terms,
    reals: Vec<TermId>,
    elements: Vec<TermId>,
    flags: Vec<TermId>,
}

/// Variables of each sort, with `ite` terms and, if asked, applications and nonlinear terms over them.
fn signature(rng: &mut Rng, has_calls: bool, is_nonlinear: bool) -> Signature {
    let (mut terms, sort) = (Terms::default(), Syntax::default().declare_sort("U".into()));
    let [mut reals, mut elements, flags] =
        [Sort::REAL, sort, Sort::BOOL].map(|sort| (0..3).map(|_| terms.fresh(sort)).collect::<Vec<_>>());
    for _ in 0..3 {
        let (flag, number) = (pick(rng, &flags), terms.number(small(rng)));
        let (real, element) =
            (terms.ite(flag, pick(rng, &reals), number), terms.ite(flag, pick(rng, &elements), pick(rng, &elements)));
        reals.extend((!is_nonlinear).then_some(real));
        elements.push(element);
        if has_calls {
            elements.push(terms.call(Head::Fresh(100), sort, &[pick(rng, &elements), pick(rng, &elements)]));
            elements.push(terms.call(Head::Fresh(101), sort, &[pick(rng, &flags), pick(rng, &elements), elements[0]]));
            reals.push(terms.call(Head::Fresh(102), Sort::REAL, &[pick(rng, &reals)]));
        }
        if is_nonlinear {
            reals.push(crate::testing::random::term(rng, &mut terms, &reals[..3], 1));
        }
    }
    Signature { terms, reals, elements, flags }
}

fn formula(rng: &mut Rng, signature: &mut Signature, depth: u32) -> TermId {
    let Signature { terms, reals, elements, flags } = signature;
    let atom = match rng.u8(..6) {
        _ if depth > 0 => {
            let [a, b, c] = [(); 3].map(|()| formula(rng, signature, depth - 1));
            let terms = &mut signature.terms;
            [terms.or([a, b]), terms.or([a, b, c]), terms.and([a, b]), terms.ite(a, b, c), terms.equal(a, b)]
                [rng.usize(..5)]
        }
        0 => pick(rng, flags),
        1 | 2 => terms.equal(pick(rng, elements), pick(rng, elements)),
        _ => {
            let side = terms.combine(&[(Rat::ONE, pick(rng, reals)), (rng.i64(-2..=1).into(), pick(rng, reals))]);
            terms.compare_with(side, pick(rng, &[Cmp::Le, Cmp::Lt, Cmp::Eq]), &rng.i64(-1..=2).into())
        }
    };
    atom.negated_if(rng.bool())
}

fn solve(terms: Terms, formulas: &[TermId], options: &Options) -> (Search, Outcome) {
    let mut search = Search::new(options, terms, true);
    formulas.iter().for_each(|&formula| search.assert(formula, None));
    let outcome = search.solve(formulas.to_vec(), &[], None, &mut Limits::new(options, &Interrupter::default()));
    (search, outcome)
}

/// Fourier-Motzkin elimination: whether the negations of these bounds have a common solution.
fn is_refutable(terms: &Terms, clause: &[TermId]) -> bool {
    let row = |&literal: &TermId| {
        let (side, cmp, bound) = terms.comparison(!literal).unwrap();
        let sign = q(&Rat::from(if matches!(cmp, Cmp::Le | Cmp::Lt) { 1 } else { -1 }));
        let items = Linear::of(terms, side).items.into_iter().map(|(x, c)| (x, q(&c) * &sign));
        (items.collect::<TermMap<Q>>(), q(bound) * sign, cmp.is_strict())
    };
    let mut rows: Vec<_> = clause.iter().map(row).collect();
    while let Some(x) = rows.iter().flat_map(|row| row.0.keys()).next().copied() {
        let (with, mut rest): (Vec<_>, Vec<_>) = rows.into_iter().partition(|row| row.0.contains_key(&x));
        for (a, b) in with
            .iter()
            .flat_map(|a| with.iter().map(move |b| (a, b)))
            .filter(|(a, b)| a.0[&x].is_positive() && b.0[&x].is_negative())
        {
            let mut sum: TermMap<Q> = a.0.iter().map(|(&y, c)| (y, c / &a.0[&x])).collect();
            b.0.iter().for_each(|(&y, c)| *sum.entry(y).or_default() -= c / &b.0[&x]);
            sum.retain(|_, c| !c.is_zero());
            rest.push((sum, &a.1 / &a.0[&x] - &b.1 / &b.0[&x], a.2 || b.2));
        }
        rows = rest;
    }
    rows.iter().all(|(_, bound, strict)| bound.is_positive() || (bound.is_zero() && !strict))
}

#[test]
fn every_theory_clause_is_valid() {
    let (rng, mut rules) = (&mut Rng::with_seed(1), BTreeSet::new());
    for round in 0..400 {
        let mut signature = signature(rng, true, round % 4 == 0);
        let formulas: Vec<TermId> = (0..14).map(|depth| formula(rng, &mut signature, 1 + depth % 2)).collect();
        let options = Options {
            row_propagation: 30,
            ackermann_after: 1,
            witness: false,
            coverings: false,
            work_limit: 100_000,
            ..Options::default()
        };
        let mut search = solve(signature.terms, &formulas, &options).0;
        let (records, terms) = (search.take_records(), search.terms());
        let mut worlds: Vec<World> = (0..24).map(|_| World { salt: rng.u64(..), ..World::default() }).collect();
        for world in &mut worlds[12..] {
            world.values.extend(signature.reals[..3].iter().map(|&x| (x, q(&small(rng)))));
        }
        for Record { rule, literals, .. } in records {
            rules.insert(rule);
            let is_valid = match rule {
                Rule::Farkas | Rule::RowBound | Rule::BoundOrder => !is_refutable(terms, &literals),
                _ => worlds
                    .iter_mut()
                    .all(|world| literals.iter().any(|&literal| world.holds(terms, literal)) || world.overflowed),
            };
            assert!(is_valid, "{rule:?} in round {round}");
        }
    }
    let expected = [
        Rule::BoundOrder,
        Rule::Farkas,
        Rule::RowBound,
        Rule::Congruence,
        Rule::Ackermann,
        Rule::Interval,
        Rule::Boxes,
    ];
    assert!(rules.is_superset(&expected.into()), "{rules:?}");
}

#[test]
fn preprocessing_keeps_the_truth_of_formulas() {
    let (rng, mut substituted, mut learned) = (&mut Rng::with_seed(2), 0, 0);
    for _ in 0..600 {
        let mut signature = signature(rng, false, false);
        let facts: Vec<TermId> = (0..4).map(|depth| formula(rng, &mut signature, depth % 3)).collect();
        let Signature { terms, elements, .. } = &mut signature;
        let mut chain = || [(); 2].map(|()| terms.equal(pick(rng, &elements[..4]), pick(rng, &elements[..4])));
        let (first, second) = (chain(), chain());
        let branches = [terms.and(first), terms.and(second)];
        let (diamond, all) = (terms.or(branches), terms.and(facts.clone()));
        let (equalities, mut substitution) = (common_equalities(terms, diamond), Substitution::default());
        let rest = substitution.extend(terms, facts, |_| true, &Limits::default());
        let definitions: Vec<TermId> =
            substitution.definitions.iter().map(|(&x, &value)| terms.equal(x, value)).collect();
        let equivalent = terms.and(rest.into_iter().chain(definitions));
        for salt in 0..40 {
            let mut world = World { salt, ..World::default() };
            assert_eq!(world.holds(terms, equivalent), world.holds(terms, all));
            assert!(!world.holds(terms, diamond) || equalities.iter().all(|&equality| world.holds(terms, equality)));
        }
        (substituted, learned) = (substituted + substitution.definitions.len(), learned + equalities.len());
    }
    assert!(substituted > 50 && learned > 20, "{substituted} {learned}");
}

/// Random laws about a unary function on four constants, sometimes with one that singles a constant out.
#[test]
fn symmetry_breaking_keeps_satisfiability() {
    let (rng, mut broken) = (&mut Rng::with_seed(3), 0);
    for _ in 0..300 {
        let (mut terms, sort) = (Terms::default(), Syntax::default().declare_sort("U".into()));
        let [constants, others] = [4, 2].map(|count| (0..count).map(|_| terms.fresh(sort)).collect::<Vec<_>>());
        let iterate = |terms: &mut Terms, x: TermId, times: usize| {
            (0..times).fold(x, |x, _| terms.call(Head::Fresh(100), sort, &[x]))
        };
        let mut formulas: Vec<TermId> = (0..4)
            .flat_map(|i| (0..i).map(move |j| (i, j)))
            .map(|(i, j)| !terms.equal(constants[i], constants[j]))
            .collect();
        for term in constants.iter().map(|&c| iterate(&mut terms, c, 1)).chain(others.clone()).collect::<Vec<_>>() {
            let options: Vec<TermId> = constants.iter().map(|&c| terms.equal(term, c)).collect();
            formulas.push(terms.or(options));
        }
        for _ in 0..3 {
            let (left, right, negate) = (rng.usize(..4), rng.usize(1..5), rng.bool());
            let pairs = match rng.u8(..6) {
                0 => vec![(pick(rng, &others), pick(rng, &constants))],
                1 | 2 => vec![(others[0], others[1])],
                _ => constants.iter().map(|&c| (c, c)).collect(),
            };
            for (a, b) in pairs {
                let (a, b) = (iterate(&mut terms, a, left % 3), iterate(&mut terms, b, right % 4));
                formulas.push(terms.equal(a, b).negated_if(negate));
            }
        }
        let clauses = break_symmetries(&mut terms, &formulas, &Limits::default());
        let is_sat = |formulas: &[TermId]| {
            matches!(
                solve(terms.clone(), formulas, &Options { symmetry: false, ..Options::default() }).1,
                Outcome::Sat(_)
            )
        };
        assert_eq!(is_sat(&formulas), is_sat(&[&formulas[..], &clauses].concat()));
        broken += usize::from(clauses.iter().any(|&clause| matches!(terms.kind(clause), Kind::Same | Kind::And)));
    }
    assert!(broken > 100, "{broken}");
}

#[test]
fn a_model_is_accepted_on_its_variables_and_tables_alone() {
    let mut terms = Terms::default();
    let [x, y] = [(); 2].map(|()| terms.fresh(Sort::REAL));
    let calls = [x, y].map(|arg| terms.call(Head::Outside(crate::term::Builtin::Log), Sort::REAL, &[arg]));
    let formula = terms.compare(calls[0], Cmp::Lt, calls[1]);
    let mut model = Model::default();
    model.set(calls[1], TermId::ONE);
    assert!(!model::satisfies(&mut model, &terms, &[formula], &Limits::default()), "x and y are both 0");
}

/// Knows that x x = 49 at x = 7, and offers a wrong model after the right one.
struct Toy(TermId);

impl Engine for Toy {
    fn contract(&self, _: &Options) -> Contract {
        Contract::new(100, |s| &mut s.witness_time, |s| &mut s.sat_by_witness)
    }

    fn demand(&self, moment: Moment<'_>, _: &Limits) -> Demand {
        if matches!(moment, Moment::Full { .. }) { Demand::AtLeast(1) } else { Demand::Nothing }
    }

    fn work(&mut self, _: View<'_>, _: u64) -> Report {
        let guess = |value: i64| {
            let mut model = Model::default();
            let value = model.point.terms.number(value.into());
            model.set(self.0, value);
            Finding::Model(model.into())
        };
        Report::new(Outlook::Never, [6, 7, 8].map(guess))
    }
}

#[test]
fn an_engine_is_added_without_touching_the_scheduler() {
    let mut terms = Terms::default();
    let x = terms.fresh(Sort::REAL);
    let square = terms.power(x, 2);
    let formula = terms.compare_with(square, Cmp::Eq, &49.into());
    let outcome = |engines| {
        let mut search = Search::with_engines(&Options::default(), terms.clone(), false, engines);
        search.assert(formula, None);
        (search.solve(vec![formula], &[], None, &mut Limits::default()), search.stats().sat_by_witness)
    };
    assert!(matches!(outcome(Vec::new()), (Outcome::Unknown(Reason::Incomplete), 0)));
    assert!(matches!(outcome(vec![Box::new(Toy(x))]), (Outcome::Sat(_), 1)));
}
