//! Walks over random trails of random systems. Each bound must hold in every world in which the literals behind it do.

use fastrand::Rng;

use crate::control::{Limits, Options, Stats};
use crate::engine::relax::lead::{Lead, Place, Step};
use crate::engine::relax::network::End;
use crate::engine::relax::outline::Outline;
use crate::engine::{Context, Moment, Trail, View};
use crate::function::Cmp;
use crate::number::Rat;
use crate::sat::Lit;
use crate::term::{Kind, Sort, TermId, Terms};
use crate::testing::random::{pick, small, term};
use crate::testing::{World, oracle, q};
use crate::theory::lra::Lra;

/// A trail on which every formula has a literal, numbered as its term is.
struct Script {
    formulas: Vec<TermId>,
    literals: Vec<Lit>,
    fixed: usize,
    assumed: usize,
}

fn literal(formula: TermId) -> Lit {
    Lit::positive(formula.index() + 1).negated_if(formula.is_negated())
}

impl Script {
    fn push(&mut self, terms: &mut Terms, formula: TermId) {
        if !self.is_true(literal(formula)) && !self.is_true(literal(!formula)) {
            self.formulas.push(formula);
            self.literals.push(literal(formula));
            let parts = match terms.kind(formula) {
                _ if formula.is_negated() => Vec::new(),
                Kind::Equals => terms.halves(formula).to_vec(),
                _ => terms.conjuncts(formula),
            };
            parts.into_iter().for_each(|part| self.push(terms, part));
        }
    }
}

impl Trail for Script {
    fn literals(&self) -> &[Lit] {
        &self.literals
    }
    fn fixed(&self) -> usize {
        self.fixed
    }
    fn assumed(&self) -> usize {
        self.assumed
    }
    fn is_recorded(&self) -> bool {
        true
    }
    fn is_true(&self, lit: Lit) -> bool {
        self.literals.contains(&lit)
    }
    fn is_partial(&self) -> bool {
        false
    }
    fn meaning(&self, lit: Lit) -> TermId {
        self.formulas[self.literals.iter().position(|&other| other == lit).unwrap()]
    }
    fn literal(&self, formula: TermId) -> Option<Lit> {
        Some(literal(formula))
    }
    fn is_input(&self, _: TermId) -> bool {
        true
    }
    fn input_bounds(&self) -> &[TermId] {
        &[]
    }
}

/// Bounded inputs, and variables that are defined from them by equations, disjunctions and `ite`s. Most worlds are runs
/// of the system; a few break one of its rules.
fn system(rng: &mut Rng, terms: &mut Terms) -> (Vec<TermId>, Vec<World>) {
    let mut worlds: Vec<World> = (0..14).map(|_| World { salt: rng.u64(..), ..World::default() }).collect();
    let (mut facts, mut leaves) = (Vec::new(), Vec::new());
    for _ in 0..rng.usize(1..=3) {
        let (x, lo, width) = (terms.fresh(Sort::REAL), small(rng) * Rat::new(1, 4), Rat::new(rng.i64(1..=8), 4));
        facts.extend([terms.compare_with(x, Cmp::Ge, &lo), terms.compare_with(x, Cmp::Le, &(&lo + &width))]);
        for world in &mut worlds {
            let eighths = if rng.u8(..12) == 0 { rng.i64(-8..16) } else { rng.i64(-2..=10).clamp(0, 8) };
            world.values.insert(x, q(&(&lo + &width * Rat::new(eighths, 8))));
        }
        leaves.push(x);
    }
    for _ in 0..rng.usize(1..=4) {
        let values = [(); 3].map(|()| {
            let depth = rng.u32(1..=2);
            term(rng, terms, &leaves, depth)
        });
        let guards = [(); 3].map(|()| {
            terms.compare_with(pick(rng, &leaves), pick(rng, &[Cmp::Le, Cmp::Ge]), &(small(rng) * Rat::new(1, 4)))
        });
        let cases = match rng.u8(..4) {
            0 => vec![(TermId::TRUE, values[0])],
            1 => vec![(TermId::TRUE, terms.ite(guards[0], values[0], values[1]))],
            2 => vec![(guards[0], values[0]), (!guards[0], values[1])],
            _ => vec![(guards[0], values[0]), (guards[1], values[1]), (TermId::TRUE, values[2])],
        };
        let y = terms.fresh(Sort::REAL);
        let branch = |&(guard, value): &(TermId, TermId)| {
            let equation = terms.compare(y, Cmp::Eq, value);
            terms.and([guard, equation])
        };
        let branches: Vec<TermId> = cases.iter().map(branch).collect();
        facts.push(terms.or(branches));
        for world in &mut worlds {
            let open: Vec<TermId> = cases.iter().filter(|case| world.holds(terms, case.0)).map(|case| case.1).collect();
            let value = if rng.u8(..16) == 0 { q(&small(rng)) } else { world.value(terms, pick(rng, &open)) };
            world.values.insert(y, value);
        }
        leaves.push(y);
    }
    let last = leaves[leaves.len() - 1];
    let near =
        num_traits::ToPrimitive::to_f64(&worlds[0].value(terms, last)).and_then(Rat::from_f64).unwrap_or_default();
    facts.push(terms.compare_with(last, pick(rng, &[Cmp::Le, Cmp::Ge]), &(near + small(rng) * Rat::new(1, 16))));
    (facts, worlds)
}

/// Checks each bound in each world. Returns how many checks were of a bound that rests on a decision.
fn check_bounds(lead: &Lead, script: &Script, terms: &Terms, worlds: &mut [World]) -> usize {
    let mut checked = 0;
    for (cell, term) in lead.network().cells().filter_map(|cell| Some((cell, lead.network()[cell].term?))) {
        for end in [End::Lower, End::Upper] {
            let bound = lead.node.ranges.now.bound(cell, end);
            let Some(limit) = Rat::from_f64(bound.value) else { continue };
            let causes: Vec<TermId> =
                lead.ledger.explain(bound.why, true).into_iter().map(|lit| script.meaning(lit)).collect();
            for world in worlds.iter_mut() {
                let order = oracle::compare(&world.value(terms, term), &q(&limit));
                if causes.iter().all(|&cause| world.holds(terms, cause)) && !world.overflowed {
                    assert!(if end == End::Lower { order.is_ge() } else { order.is_le() }, "{cell:?} {end:?}");
                    checked += usize::from(!bound.why.is_settled());
                }
            }
        }
    }
    checked
}

#[test]
fn every_bound_and_clause_follows_from_its_literals() {
    let (rng, mut bounds, mut clauses) = (&mut Rng::with_seed(1), 0, 0);
    let (options, limits, lra) = (Options { witness: false, ..Options::default() }, Limits::default(), Lra::default());
    let mut stats = Stats::default();
    for round in 0..400 {
        let mut terms = Terms::default();
        let (facts, mut worlds) = system(rng, &mut terms);
        let mut script = Script { formulas: Vec::new(), literals: Vec::new(), fixed: 0, assumed: 0 };
        facts.iter().for_each(|&fact| script.push(&mut terms, fact));
        script.assumed = script.literals.len();
        script.fixed = if rng.u8(..3) == 0 { script.assumed } else { 0 };
        let mut lead = None;
        for _ in 0..12 {
            let context = Context { options: &options, limits: &limits, stats: &mut stats };
            let mut view = View {
                moment: Moment::Literals,
                terms: &mut terms,
                formulas: &facts,
                trail: &script,
                lra: &lra,
                context,
            };
            if lead.is_none() {
                lead = Lead::new(Outline::new(view.terms, &facts), &mut view);
            }
            let Some(lead) = &mut lead else { break };
            let step = lead.step(&mut view, Place { depth: 0, until: u64::MAX, prefers_branches: rng.bool() });
            bounds += check_bounds(lead, &script, &terms, &mut worlds);
            let branches: Vec<TermId> =
                lead.network().choices.iter().flat_map(|c| &c.branches).map(|b| b.formula).collect();
            let meaning = |lit: Lit| {
                branches.iter().copied().find(|&branch| literal(branch) == lit).unwrap_or_else(|| script.meaning(lit))
            };
            let (conflicts, next) = match step {
                Step::Refuted(conflict) => (vec![conflict], None),
                Step::Implied(conflicts) => {
                    let next = conflicts[0].literals.last().map(|&lit| !meaning(lit));
                    (conflicts, next)
                }
                Step::Decide(formulas) => {
                    let world = pick_world(rng, &mut worlds);
                    (Vec::new(), formulas.first().map(|&formula| formula.negated_if(!world.holds(&terms, formula))))
                }
                Step::Solved(_) => unreachable!("the search for a solution is off"),
            };
            for conflict in conflicts {
                let denies = |world: &mut World| {
                    conflict.literals.iter().any(|&lit| !world.holds(&terms, meaning(lit))) || world.overflowed
                };
                assert!(worlds.iter_mut().all(denies), "round {round}");
                clauses += 1;
            }
            match next {
                Some(formula) => script.push(&mut terms, formula),
                None if script.literals.len() == script.assumed => break,
                None => {
                    let kept = rng.usize(script.assumed..script.literals.len());
                    script.formulas.truncate(kept);
                    script.literals.truncate(kept);
                    lead.undo(kept);
                }
            }
        }
    }
    assert!(bounds > 10_000 && clauses > 200 && stats.cuts > 500, "{bounds} {clauses} {}", stats.cuts);
}

/// Mostly the first, so that the trail stays true in some world.
fn pick_world<'a>(rng: &mut Rng, worlds: &'a mut [World]) -> &'a mut World {
    &mut worlds[rng.usize(..4).saturating_sub(2)]
}
