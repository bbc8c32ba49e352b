//! Branch and prune on the conjunction of literals that a Boolean model needs.
//!
//! The work on one conjunction is kept, and resumed when the search comes back to it. A refutation assumes that every
//! function in the literals used is applied inside its domain; the caller adds those conditions to the clause.

mod affine;
mod branch;
mod combine;
mod contract;
mod exact;
mod faces;
mod line;
mod normal;
mod quadric;
mod roots;
mod series;
mod shave;
mod taylor;
#[cfg(test)]
mod tests;
mod touch;

/// Taylor forms and series, with which certificates are worked out too.
pub mod univariate {
    pub use super::exact::{Algebra, Exact};
    pub use super::series::Expansion;
    pub use super::taylor::{forms, jets};
}

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use super::{Context, Contract, Demand, Engine, Finding, MIN_SLICE, Moment, Outlook, Relevant, Report, View};
use crate::control::{Limits, Options, Rule};
use crate::preprocess::System;
use crate::term::{TermId, Terms};
use crate::witness::Point;
use branch::Branch;
use line::Line;

/// How many conjunctions are remembered.
const MAX_JOBS: usize = 16;
/// With more unknowns than this, constraints on a single one get no search of their own.
const MAX_LINES: usize = 8;
/// A search is promising if it would end within this much work.
const HORIZON: f64 = 1e9;

/// The places of the literals that some pruning has relied on.
type Used = BTreeSet<u32>;

/// The result of one step of a search.
enum Step {
    Refuted(Rule, Used),
    Solved(Box<Point>),
    Implied(Vec<shave::Consequence>),
    Continue,
    Stuck,
}

enum Search {
    Branch(Box<Branch>),
    /// On one unknown; with whether that is the whole system.
    Line(Box<Line>, bool),
}

struct Job {
    literals: Vec<TermId>,
    system: System,
    /// Each with the work that it has had. Empty once all are stuck.
    searches: Vec<(u64, Search)>,
    /// The last solution. The searches go on, in case the caller could not use it, and have left it behind.
    solution: Option<Box<Point>>,
}

#[derive(Default)]
pub struct Boxes {
    jobs: VecDeque<Job>,
    /// The last full assignment that is not finished with. It is worked on while the search is elsewhere.
    unfinished: Option<Arc<Relevant>>,
}

impl Job {
    /// Sets up the searches, unless the system is decided without one.
    fn start(&mut self, context: &mut Context<'_>) -> Step {
        let system = &mut self.system;
        if let Some(used) = exact::refute_ground(system, context) {
            return Step::Refuted(Rule::Boxes, used);
        }
        if system.unknowns.is_empty() {
            return context.prover().at(system, &[]).map_or(Step::Stuck, |point| Step::Solved(point.into()));
        }
        if context.options.normal_forms {
            normal::add_normal_forms(system, context.limits);
            if let Some(used) = exact::refute_ground(system, context) {
                return Step::Refuted(Rule::Boxes, used);
            }
        }
        let is_whole = system.unknowns.len() == 1;
        for &unknown in system.unknowns.iter().filter(|_| system.unknowns.len() <= MAX_LINES) {
            let mut part = system.restricted_to(unknown);
            if !is_whole
                && !part.constraints.iter().any(|c| part.terms.is_nonlinear(c.term) && part.as_bound(c).is_none())
            {
                continue;
            }
            match context.options.roots.then(|| roots::decide(&mut part, is_whole, context)) {
                Some(step @ (Step::Refuted(..) | Step::Solved(_))) => return step,
                Some(Step::Stuck) => {}
                _ => self.searches.push((0, Search::Line(Line::new(part, context).into(), is_whole))),
            }
        }
        if !is_whole {
            self.searches.push((0, Search::Branch(Branch::new(system, context).into())));
        }
        Step::Continue
    }

    fn is_for(&self, relevant: &Relevant) -> bool {
        self.literals == relevant.literals && self.system.has_branches(|condition| relevant.holds(condition))
    }

    fn solved(&self, relevant: &Arc<Relevant>) -> Option<Finding> {
        let point = self.solution.clone()?;
        Some(Finding::Point { relevant: relevant.clone(), point, leaves: self.system.leaves.clone() })
    }

    /// The share of the search tree that is closed.
    fn progress(&self) -> f64 {
        self.searches
            .iter()
            .map(|search| if let Search::Branch(branch) = &search.1 { branch.progress() } else { 0.0 })
            .sum()
    }

    /// Advances the search that has had the least work.
    fn step(&mut self, context: &mut Context<'_>) -> Step {
        let Some(next) = (0..self.searches.len()).min_by_key(|&place| self.searches[place].0) else {
            return Step::Stuck;
        };
        let ((spent, search), before) = (&mut self.searches[next], context.limits.work());
        let step = match search {
            Search::Branch(branch) => branch.step(&self.system, context),
            Search::Line(line, is_whole) => match line.step(context) {
                Step::Solved(_) if !*is_whole => Step::Stuck,
                step => step,
            },
        };
        *spent += context.limits.work() - before;
        if matches!(step, Step::Stuck) {
            self.searches.remove(next);
            return Step::Continue;
        }
        step
    }
}

impl Engine for Boxes {
    fn contract(&self, options: &Options) -> Contract {
        Contract::new(options.box_share, |s| &mut s.boxes_time, |s| &mut s.sat_by_boxes)
    }

    fn start_query(&mut self) {
        self.unfinished = None;
    }

    fn refuted(&mut self, literals: &[TermId]) {
        self.unfinished.take_if(|relevant| relevant.includes(literals));
    }

    fn demand(&self, moment: Moment<'_>, _: &Limits) -> Demand {
        match moment {
            Moment::Full { .. } => Demand::AtLeast(MIN_SLICE),
            _ if self.unfinished.is_some() => Demand::AtLeast(4 * MIN_SLICE),
            _ => Demand::Nothing,
        }
    }

    fn work(&mut self, view: View<'_>, slice: u64) -> Report {
        if let Moment::Full { relevant, round } = view.moment {
            // A point that did not fit one assignment or query may fit the next.
            if round == 0
                && let Some(finding) = self.recall(relevant)
            {
                return Report::new(Outlook::NotYet, [finding]);
            }
            self.unfinished = Some(relevant.clone());
        }
        let Some(relevant) = self.unfinished.take() else { return Report::default() };
        let report = self.check(view.terms, &relevant, slice, view.context);
        self.unfinished = (report.outlook != Outlook::Never).then_some(relevant);
        report
    }
}

impl Boxes {
    fn recall(&self, relevant: &Arc<Relevant>) -> Option<Finding> {
        self.jobs.iter().find(|job| job.is_for(relevant))?.solved(relevant)
    }

    fn check(&mut self, terms: &Terms, relevant: &Arc<Relevant>, slice: u64, mut context: Context<'_>) -> Report {
        let (literals, holds) = (&relevant.literals[..], |condition| relevant.holds(condition));
        let known = self.jobs.iter().position(|job| job.is_for(relevant)).and_then(|place| self.jobs.remove(place));
        let (mut job, mut step) = known.map(|job| (job, Step::Continue)).unwrap_or_else(|| {
            let system = System::new(terms, literals, holds, context.limits);
            let mut job = Job { literals: literals.to_vec(), system, searches: Vec::new(), solution: None };
            let step = job.start(&mut context);
            (job, step)
        });
        let (end, progress, mut implied) = (context.limits.work() + slice, job.progress(), Vec::new());
        while matches!(step, Step::Continue) && context.limits.work() < end && !context.limits.is_over() {
            step = job.step(&mut context);
            if let Step::Implied(consequences) = step {
                implied.extend(consequences.into_iter().map(|consequence| consequence.translated(&job.system)));
                step = Step::Continue;
            }
        }
        log::debug!(
            "boxes: {} literals, {} unknowns, {} constraints; {} boxes so far; refuted: {}",
            literals.len(),
            job.system.unknowns.len(),
            job.system.constraints.len(),
            context.stats.boxes,
            matches!(step, Step::Refuted(..))
        );
        let implication =
            |rule, places, claim| Finding::Implication { rule, relevant: relevant.clone(), places, claim };
        let report = match step {
            Step::Refuted(..) if job.solution.is_some() => {
                job.searches.clear();
                Report::default()
            }
            Step::Refuted(rule, used) => {
                return Report::new(Outlook::Never, [implication(rule, job.system.support(used), None)]);
            }
            Step::Solved(point) => {
                job.solution = Some(point);
                Report::new(Outlook::Never, job.solved(relevant))
            }
            Step::Continue | Step::Implied(_) => {
                let is_promising = (job.progress() - progress) * HORIZON > slice as f64;
                let facts = implied.into_iter().map(|(places, sum)| implication(Rule::Affine, places, Some(sum)));
                Report::new(if is_promising { Outlook::Promising } else { Outlook::NotYet }, facts)
            }
            Step::Stuck => Report::default(),
        };
        // What a limit cut short is not resumed.
        if !context.limits.is_over() {
            self.jobs.push_front(job);
            self.jobs.truncate(MAX_JOBS);
        }
        report
    }
}
