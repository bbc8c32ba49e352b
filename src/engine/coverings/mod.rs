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
mod translate;

use std::collections::VecDeque;
use std::sync::Arc;

use super::{Context, Contract, Demand, Engine, Finding, MIN_SLICE, Moment, Outlook, Relevant, Report, View};
use crate::control::{Limits, Options, Rule};
use crate::preprocess::System;
use crate::term::Terms;
use job::{Job, Step};
use store::Store;

/// How many conjunctions are remembered.
const MAX_TASKS: usize = 16;
/// A conjunction with more literals or unknowns is not looked at.
const MAX_LITERALS: usize = 2000;
const MAX_UNKNOWNS: usize = 40;
/// Past this many words in the store, everything is forgotten before the next conjunction.
const MAX_STORED: usize = 1 << 23;
/// The work for one conjunction before another gets a turn, at first.
const FIRST_PATIENCE: u64 = 200_000;
/// The most work on a conjunction with transcendental functions, for which the method is not complete.
const MAX_INCOMPLETE_WORK: u64 = 30_000_000;

struct Task {
    relevant: Arc<Relevant>,
    /// `None` once it has nothing more to give.
    job: Option<Job>,
    spent: u64,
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
}

impl Task {
    fn new(terms: &Terms, relevant: &Arc<Relevant>, limits: &Limits) -> Task {
        let job = (relevant.literals.len() <= MAX_LITERALS).then(|| {
            let system = System::new(terms, &relevant.literals, |condition| relevant.holds(condition), limits);
            let whole = system.leaves.iter().filter(|leaf| terms.is_whole(leaf.0)).map(|leaf| leaf.1).collect();
            Job::new(system, whole)
        });
        Task { relevant: relevant.clone(), job: job.filter(|job| job.system.unknowns.len() <= MAX_UNKNOWNS), spent: 0 }
    }

    fn is_for(&self, relevant: &Relevant) -> bool {
        self.relevant.literals == relevant.literals && self.relevant.conditions == relevant.conditions
    }

    fn advance(&mut self, slice: u64, store: &mut Store, context: &mut Context<'_>) -> Report {
        let Some(job) = &mut self.job else { return Report::default() };
        let (start, mut step) = (context.limits.work(), Step::Continue);
        while matches!(step, Step::Continue)
            && context.limits.work() - start + job.turn() <= slice
            && !context.limits.is_over()
        {
            step = job.step(store, context);
        }
        self.spent += context.limits.work() - start;
        let relevant = self.relevant.clone();
        log::debug!(
            "coverings: {} literals, {} unknowns, {} work; refuted: {}",
            relevant.literals.len(),
            job.system.unknowns.len(),
            self.spent,
            matches!(step, Step::Refuted(_))
        );
        let finding = match step {
            Step::Continue if !job.is_transcendental() || self.spent < MAX_INCOMPLETE_WORK => {
                return Report::new(Outlook::NotYet, None);
            }
            Step::Refuted(origin) => {
                let places = job.system.support(origin);
                Some(Finding::Implication { rule: Rule::Coverings, relevant, places, claim: None })
            }
            Step::Solved(point) => Some(Finding::Point { relevant, point, leaves: job.system.leaves.clone() }),
            Step::Continue | Step::Stuck => None,
        };
        self.job = None;
        Report::new(Outlook::Never, finding)
    }
}

impl Engine for Coverings {
    fn contract(&self, options: &Options) -> Contract {
        Contract { share: options.covering_share, time: |s| &mut s.coverings_time, models: |s| &mut s.sat_by_coverings }
    }

    fn start_query(&mut self) {
        self.tasks.clear();
        self.focus = 0;
        self.switches = 0;
    }

    fn demand(&self, moment: Moment<'_>, _: &Limits) -> Demand {
        let job = self.tasks.front().and_then(|task| task.job.as_ref()).filter(|_| self.focus > 0);
        match moment {
            Moment::Full { .. } => Demand::AtLeast(2 * MIN_SLICE),
            _ => job.map_or(Demand::Nothing, |job| Demand::AtLeast(job.turn().max(2 * MIN_SLICE))),
        }
    }

    fn work(&mut self, mut view: View<'_>, slice: u64) -> Report {
        let start = view.context.limits.work();
        if let Moment::Full { relevant, round } = view.moment {
            let place = self.tasks.iter().position(|task| task.is_for(relevant));
            // In the first round another engine may move the search on.
            if place != Some(0) && self.focus > 0 && round == 0 {
                return Report::new(Outlook::NotYet, None);
            }
            if place.is_none() && self.store.words > MAX_STORED {
                self.tasks.clear();
                self.store = Store::default();
            }
            let known = place.and_then(|place| self.tasks.remove(place));
            let mut task = known.unwrap_or_else(|| Task::new(view.terms, relevant, view.context.limits));
            task.relevant = relevant.clone();
            self.tasks.push_front(task);
            self.tasks.truncate(MAX_TASKS);
            if place != Some(0) || self.focus == 0 {
                self.focus = FIRST_PATIENCE * (1 + self.switches).pow(2);
            }
        }
        let Some(task) = self.tasks.front_mut() else { return Report::default() };
        let report = task.advance(slice, &mut self.store, &mut view.context);
        self.focus = self.focus.saturating_sub(view.context.limits.work() - start);
        self.switches += u64::from(self.focus == 0);
        if report.outlook == Outlook::Never {
            self.focus = 0;
        }
        // A finding may go unused now, and be wanted when the same literals come again.
        if !report.findings.is_empty() && !matches!(view.moment, Moment::Full { .. }) {
            self.tasks.pop_front();
        }
        report
    }
}
