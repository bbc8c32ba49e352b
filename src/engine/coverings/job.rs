//! The work on one conjunction: translate it, simplify it, and race searches in several orders of the variables.

use std::collections::BTreeSet;

use super::clause::{Clause, Origin, Signs};
use super::order::order;
use super::search::{Search, Verdict};
use super::simplify::{Simplified, simplify};
use super::solution::Solution;
use super::store::Store;
use super::translate::{Tools, Translation};
use crate::algebra::{Budget, Multi, Outcome, Real, Stop, Var};
use crate::engine::Context;
use crate::number::Rat;
use crate::preprocess::System;
use crate::term::Poly;
use crate::witness::Point;

pub const FIRST_TURN: u64 = 30_000;
/// The most orders that are drawn.
const MAX_ORDERS: u64 = 24;
/// How often a solution of the polynomials may fail the system, and bring more clauses in.
const MAX_REFINEMENTS: u32 = 40;
/// The most dormant clauses that one solution wakes.
const MAX_WOKEN: usize = 3;

pub enum Step {
    Refuted(Origin),
    Solved(Box<Point>),
    Continue,
    Stuck,
}

/// The size of the turns of something that loses its last step when a turn ends. They grow, so that any step fits in
/// the end, and what is lost stays in proportion.
#[derive(Clone, Copy, Default)]
struct Pace {
    granted: u64,
}

impl Pace {
    fn turn(self) -> u64 {
        FIRST_TURN.max(self.granted / 2)
    }
}

struct Runner {
    search: Search,
    pace: Pace,
    /// How much its work counts when the next to run is chosen.
    handicap: u64,
}

enum Stage {
    Preparing,
    Racing {
        problem: Simplified,
        runners: Vec<Runner>,
        drawn: u64,
    },
    /// The polynomials have this solution.
    Judging {
        problem: Simplified,
        order: Vec<Var>,
        values: Vec<Real>,
    },
}

pub struct Job {
    pub system: System,
    translation: Option<Translation>,
    stage: Stage,
    /// Of all that is no search.
    pace: Pace,
    refinements: u32,
}

impl Job {
    pub fn new(system: System) -> Job {
        Job { system, translation: None, stage: Stage::Preparing, pace: Pace::default(), refinements: 0 }
    }

    fn next_runner(runners: &[Runner]) -> Option<usize> {
        (0..runners.len()).min_by_key(|&place| (runners[place].pace.granted + FIRST_TURN) * runners[place].handicap)
    }

    /// The most work that the next step takes.
    pub fn turn(&self) -> u64 {
        match &self.stage {
            Stage::Racing { runners, .. } => {
                Job::next_runner(runners).map_or(FIRST_TURN, |place| runners[place].pace.turn())
            }
            _ => self.pace.turn(),
        }
    }

    pub fn is_transcendental(&self) -> bool {
        self.translation.as_ref().is_some_and(|translation| translation.is_transcendental(&self.system))
    }

    pub fn step(&mut self, store: &mut Store, context: &mut Context<'_>) -> Step {
        let budget = Budget::new(context.limits, self.turn());
        let outcome = match self.stage {
            Stage::Preparing => self.prepare(store, &budget),
            Stage::Racing { .. } => self.race(store, context, &budget),
            Stage::Judging { .. } => self.judge(store, context, &budget),
        };
        outcome.unwrap_or_else(|stop| {
            self.pace.granted += 5 * self.pace.turn();
            if stop == Stop::Spent { Step::Continue } else { Step::Stuck }
        })
    }

    fn prepare(&mut self, store: &mut Store, budget: &Budget<'_>) -> Outcome<Step> {
        let mut tools = Tools { system: &mut self.system, store, budget };
        let translation = match &mut self.translation {
            Some(translation) => translation,
            none => none.insert(Translation::new(&mut tools)?),
        };
        let problem = simplify(translation.problem(&mut tools)?, store, budget)?;
        log::trace!("coverings: {:?}", problem.clauses);
        let empty = problem.clauses.iter().filter(|clause| clause.atoms.is_empty());
        if let Some(clause) = empty.min_by_key(|clause| clause.origin.len()) {
            return Ok(Step::Refuted(clause.origin.clone()));
        }
        self.stage = Stage::Racing { problem, runners: Vec::new(), drawn: 0 };
        Ok(Step::Continue)
    }

    fn race(&mut self, store: &mut Store, context: &mut Context<'_>, budget: &Budget<'_>) -> Outcome<Step> {
        let Stage::Racing { problem, runners, drawn } = &mut self.stage else { return Ok(Step::Stuck) };
        let Some(place) = Job::next_runner(runners).filter(|&place| {
            *drawn >= MAX_ORDERS
                || (runners[place].pace.granted + FIRST_TURN) * runners[place].handicap <= FIRST_TURN * handicap(*drawn)
        }) else {
            if *drawn >= MAX_ORDERS {
                return Ok(Step::Stuck);
            }
            let order = order(&problem.clauses, *drawn);
            context
                .limits
                .spend(problem.clauses.iter().flat_map(Clause::polynomials).map(|p| 50 + 10 * p.size()).sum());
            if runners.iter().all(|runner| runner.search.order != order) {
                let search = Search::new(&problem.clauses, order, store, &Budget::new(context.limits, u64::MAX))?;
                runners.push(Runner { search, pace: Pace::default(), handicap: handicap(*drawn) });
            }
            *drawn += 1;
            return Ok(Step::Continue);
        };
        let Runner { search, pace, .. } = &mut runners[place];
        let verdict = search.run(store, budget);
        pace.granted += pace.turn();
        context.stats.samples += std::mem::take(&mut search.samples);
        log::trace!("coverings: order {:?} has had {}", search.order, pace.granted);
        match verdict {
            Ok(Verdict::Refuted(origin)) => return Ok(Step::Refuted(origin)),
            Ok(Verdict::Solved(values)) => {
                let order = search.order.clone();
                let problem = Simplified { clauses: Vec::new(), definitions: std::mem::take(&mut problem.definitions) };
                self.stage = Stage::Judging { problem, order, values };
            }
            Err(Stop::Spent) => {}
            Err(Stop::TooLarge) => drop(runners.remove(place)),
        }
        Ok(Step::Continue)
    }

    /// Proves a solution of the polynomials to be one of the system, or else finds clauses that it violates.
    fn judge(&mut self, store: &mut Store, context: &Context<'_>, budget: &Budget<'_>) -> Outcome<Step> {
        let (Stage::Judging { problem, order, values }, Some(translation)) = (&self.stage, &mut self.translation)
        else {
            return Ok(Step::Stuck);
        };
        let mut tools = Tools { system: &mut self.system, store, budget };
        translation.prepare_dormant(&mut tools)?;
        let count = translation.variables.len();
        let mut solution = Solution::new(order, values.clone(), &problem.definitions, count, budget)?;
        let mut violated = Vec::new();
        for var in 0..count {
            let kernel = translation.variables[var].kernel;
            if tools.system.terms.is_whole(kernel)
                && let Some(floor) = solution.floor_if_fractional(var, budget)?
            {
                // A whole number is not strictly between two neighbouring ones.
                let side = |end: Rat| Poly::of(kernel).minus(&Poly::constant(end)).into();
                let outside = |sign: Signs| Signs::such_that(|other| !sign.has(other));
                let statement = vec![
                    (side(floor.clone()), outside(Signs::POSITIVE)),
                    (side(floor + Rat::ONE), outside(Signs::NEGATIVE)),
                ];
                violated.extend(translation.clause(&statement, &Origin::new(), &mut tools)?);
            }
        }
        if violated.is_empty() {
            if let Some(point) = solution.point(translation, &self.system, &context.prover(), budget)? {
                return Ok(Step::Solved(point.into()));
            }
            violated = wake(translation, &mut solution, order, budget)?;
        }
        self.refinements += 1;
        if violated.is_empty() || self.refinements > MAX_REFINEMENTS {
            return Ok(Step::Stuck);
        }
        translation.active.extend(violated);
        self.stage = Stage::Preparing;
        Ok(Step::Continue)
    }
}

/// The orders by rule share the work evenly. Those drawn later start later, and get less.
fn handicap(number: u64) -> u64 {
    [2, 3, 4].get(number as usize).copied().unwrap_or(number * number)
}

/// The lightest dormant clauses that a solution violates. Above all, they bring few variables beyond `present`.
fn wake(
    translation: &Translation,
    solution: &mut Solution,
    present: &[Var],
    budget: &Budget<'_>,
) -> Outcome<Vec<Clause>> {
    let mut violated = Vec::new();
    for clause in translation.dormant.iter().flatten() {
        if !solution.satisfies(clause, budget)? {
            let vars = clause.polynomials().flat_map(Multi::degrees).map(|entry| entry.0);
            let new: BTreeSet<Var> = vars.filter(|var| !present.contains(var)).collect();
            violated.push((
                new.len(),
                clause.polynomials().map(|p| p.size() * p.total_degree() + p.bits() * 2).sum::<usize>(),
                clause,
            ));
        }
    }
    violated.sort_by_key(|entry| (entry.0, entry.1));
    let fewest = violated.first().map_or(0, |entry| entry.0);
    Ok(violated
        .into_iter()
        .take_while(|entry| entry.0 == fewest)
        .take(MAX_WOKEN)
        .map(|entry| entry.2.clone())
        .collect())
}
