//! Cylindrical algebraic coverings: decides the conjunction of literals that a Boolean model needs, if it is polynomial.
//!
//! Other functions become variables, tied by facts about them. A refutation then carries over, and a solution is a hint.

mod clause;
mod facts;
mod job;
mod known;
mod line;
mod order;
mod project;
mod search;
mod simplify;
mod solution;
mod store;
#[cfg(test)]
mod tests;
mod translate;

use std::collections::VecDeque;
use std::sync::Arc;

use super::{Context, Contract, Demand, Engine, Finding, MIN_SLICE, Moment, Outlook, Relevant, Report, View};
use crate::control::{Limits, Options, Rule};
use crate::preprocess::System;
use crate::term::{TermId, Terms};
use crate::witness::Point;
use job::{FIRST_TURN, Job, Step};
use store::Store;
use translate::is_transcendental;

/// How many conjunctions are remembered.
const MAX_TASKS: usize = 16;
/// A conjunction with more literals or unknowns is not looked at.
const MAX_LITERALS: usize = 2000;
const MAX_UNKNOWNS: usize = 40;
/// Past this many words in the store, everything is forgotten before the next conjunction.
const MAX_STORED: usize = 1 << 23;
/// The work for one conjunction before another gets a turn, at first.
const FIRST_PATIENCE: u64 = 200_000;
/// With transcendental functions the method is not complete. The most work on such a conjunction, and how many times
/// over that work is counted against the engine's share.
const MAX_INCOMPLETE_WORK: u64 = 100_000_000;
const SURCHARGE: u64 = 4;
/// The work that the other engines get first on such a conjunction.
const HEAD_START: u64 = 200_000;

struct Task {
    relevant: Arc<Relevant>,
    state: State,
    spent: u64,
}

enum State {
    Working(Box<Job>),
    /// The literals at these places have no common solution.
    Refuted(Vec<usize>),
    /// A solution, and the variable in it for each leaf.
    Solved(Box<Point>, Vec<(TermId, TermId)>),
    Stuck,
}

#[derive(Default)]
pub struct Coverings {
    /// The latest first.
    tasks: VecDeque<Task>,
    store: Store,
    /// What the first task may still spend before it gives way. It is worked on while the search is elsewhere.
    focus: u64,
    /// How many tasks have had to give way.
    switches: u64,
    /// The part of the engine's credit that the surcharge has used up.
    withheld: u64,
}

impl Task {
    fn new(terms: &Terms, relevant: &Arc<Relevant>, limits: &Limits) -> Task {
        let system = (relevant.literals.len() <= MAX_LITERALS)
            .then(|| System::new(terms, &relevant.literals, |condition| relevant.holds(condition), limits));
        let job = system.filter(|system| system.unknowns.len() <= MAX_UNKNOWNS).map(Job::new);
        Task { relevant: relevant.clone(), state: job.map_or(State::Stuck, |job| State::Working(job.into())), spent: 0 }
    }

    fn is_for(&self, relevant: &Relevant) -> bool {
        self.relevant.literals == relevant.literals && self.relevant.conditions == relevant.conditions
    }

    /// The credit that the next step needs. The shortest turns may overdraw, since they seldom take it all.
    fn need(&self) -> Option<u64> {
        if let State::Working(job) = &self.state { Some(job.turn() - FIRST_TURN + 1) } else { None }
    }

    /// Returns the surcharge on the work.
    fn advance(&mut self, slice: u64, store: &mut Store, context: &mut Context<'_>) -> u64 {
        let (end, mut surcharge) = (context.limits.work() + slice, 0);
        while self.need().is_some_and(|need| context.limits.work() + surcharge + need <= end)
            && !context.limits.is_over()
            && let State::Working(job) = &mut self.state
        {
            let start = context.limits.work();
            let step = job.step(store, context);
            let work = context.limits.work() - start;
            self.spent += work;
            surcharge += if job.is_transcendental() { SURCHARGE * work } else { 0 };
            self.state = match step {
                Step::Continue if !job.is_transcendental() || self.spent < MAX_INCOMPLETE_WORK => continue,
                Step::Refuted(origin) => State::Refuted(job.system.support(origin)),
                Step::Solved(point) => State::Solved(point, job.system.leaves.clone()),
                Step::Continue | Step::Stuck => State::Stuck,
            };
            let is_refuted = matches!(self.state, State::Refuted(_));
            log::debug!(
                "coverings: {} literals, {} work; refuted: {is_refuted}",
                self.relevant.literals.len(),
                self.spent
            );
        }
        if matches!(self.state, State::Refuted(_)) { 0 } else { surcharge }
    }

    fn report(&self) -> Report {
        let relevant = self.relevant.clone();
        let finding = match &self.state {
            State::Working(_) => return Report::new(Outlook::NotYet, None),
            State::Refuted(places) => {
                Finding::Implication { rule: Rule::Coverings, relevant, places: places.clone(), claim: None }
            }
            State::Solved(point, leaves) => Finding::Point { relevant, point: point.clone(), leaves: leaves.clone() },
            State::Stuck => return Report::default(),
        };
        Report::new(Outlook::Never, [finding])
    }
}

impl Engine for Coverings {
    fn contract(&self, options: &Options) -> Contract {
        Contract::new(options.covering_share, |s| &mut s.coverings_time, |s| &mut s.sat_by_coverings)
    }

    fn start_query(&mut self) {
        self.tasks.clear();
        self.focus = 0;
        self.switches = 0;
        self.withheld = 0;
    }

    fn refuted(&mut self, literals: &[TermId]) {
        if self.tasks.front().is_some_and(|task| task.relevant.includes(literals)) {
            self.focus = 0;
        }
    }

    fn demand(&self, moment: Moment<'_>, _: &Limits) -> Demand {
        let need = self.tasks.front().and_then(Task::need).filter(|_| self.focus > 0);
        match moment {
            Moment::Full { .. } => Demand::AtLeast(MIN_SLICE + self.withheld),
            _ => need.map_or(Demand::Nothing, |need| Demand::AtLeast(need.max(MIN_SLICE) + self.withheld)),
        }
    }

    fn work(&mut self, mut view: View<'_>, slice: u64) -> Report {
        let start = view.context.limits.work();
        if let Moment::Full { relevant, round } = view.moment {
            let place = self.tasks.iter().position(|task| task.is_for(relevant));
            if let Some(task) = place.map(|place| &mut self.tasks[place]) {
                task.relevant = relevant.clone();
                // What was found is told once for each assignment: a clause may be forgotten, and a point fit now.
                if task.need().is_none() {
                    return if round == 0 { task.report() } else { Report::default() };
                }
            }
            // In the first round another engine may move the search on.
            let is_early =
                start < HEAD_START && relevant.nonlinear.iter().any(|&term| is_transcendental(view.terms.kind(term)));
            if place != Some(0) && (self.focus > 0 || is_early) && round == 0 {
                return Report::new(Outlook::NotYet, None);
            }
            if place != Some(0) || self.focus == 0 {
                self.turn_to(place, view.terms, relevant, view.context.limits);
            }
        }
        let Some(task) = self.tasks.front_mut() else { return Report::default() };
        self.withheld += task.advance(slice.saturating_sub(self.withheld), &mut self.store, &mut view.context);
        self.focus = task.need().map_or(0, |_| self.focus.saturating_sub(view.context.limits.work() - start));
        self.switches += u64::from(self.focus == 0 && task.need().is_some());
        task.report()
    }
}

impl Coverings {
    /// Puts the task at `place` first, or else a new one.
    fn turn_to(&mut self, place: Option<usize>, terms: &Terms, relevant: &Arc<Relevant>, limits: &Limits) {
        if place.is_none() && self.store.words > MAX_STORED {
            self.tasks.clear();
            self.store = Store::default();
        }
        let known = place.and_then(|place| self.tasks.remove(place));
        self.tasks.push_front(known.unwrap_or_else(|| Task::new(terms, relevant, limits)));
        self.tasks.truncate(MAX_TASKS);
        self.focus = FIRST_PATIENCE.saturating_mul((1 + self.switches).pow(2));
    }
}
