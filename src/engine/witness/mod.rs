//! The floating-point search for a solution: on the literals of a Boolean model, and by simulation.

mod local;

use std::sync::Arc;

use fastrand::Rng;

use super::lander::Lander;
use super::{Contract, Demand, Engine, Finding, MIN_SLICE, Moment, Outlook, Relevant, Report, View};
use crate::control::{Limits, Options};
use crate::term::{TermId, TermMap};
use local::LocalSearch;

/// From this many terms on, a formula is simulated before the search starts, with this much work for each term.
const LARGE: usize = 1000;
const WORK_FOR_TERM: u64 = 100;
/// The most descents in one turn on a Boolean model.
const MAX_DESCENTS: usize = 9;

pub struct Hunt {
    rng: Rng,
    lander: Lander,
    local: LocalSearch,
    /// Whether the formulas leave a choice. If not, a simulated run adds nothing to the descents of an engine that leads.
    has_choices: bool,
}

impl Hunt {
    pub fn new(options: &Options) -> Hunt {
        Hunt::with_rng(Rng::with_seed(options.seed))
    }

    fn with_rng(rng: Rng) -> Hunt {
        Hunt { rng, lander: Lander::default(), local: LocalSearch::default(), has_choices: true }
    }

    /// Looks for a solution of the relevant literals: at the simplex point, near it, and from random starts.
    fn on_literals(&mut self, view: &mut View<'_>, relevant: &Arc<Relevant>, end: u64) -> Option<Finding> {
        let limits = view.context.limits;
        let mut target = self.lander.compile(view.terms, &relevant.literals, |c| relevant.holds(c), limits);
        let solution = view.lra.solution();
        let leaves = target.system.leaves.clone();
        let exact: TermMap<_> = leaves.iter().map(|&(leaf, x)| (x, solution.value(view.terms, leaf))).collect();
        let near: TermMap<f64> = leaves.iter().map(|(leaf, x)| (*leaf, exact[x].approx())).collect();
        let mut found = target.prove_at(&exact, &view.context);
        for attempt in 0..MAX_DESCENTS {
            if found.is_some() || limits.is_over() || (attempt > 0 && limits.work() >= end) {
                break;
            }
            let start = (attempt == 0).then_some(&near);
            found = self.lander.descend(&target, start, &mut self.rng, &mut view.context).solution;
        }
        self.lander.keep(target);
        found.map(|point| Finding::Point { relevant: relevant.clone(), point: point.into(), leaves })
    }

    /// A local search over simulated runs. Each is improved by descent, and the next starts from where that ended.
    fn by_simulation(&mut self, view: &mut View<'_>, end: u64) -> Option<Finding> {
        let limits = view.context.limits;
        while limits.work() < end && self.local.is_alive() && !limits.is_over() {
            let (mut simulator, is_fresh) = self.local.next(&mut self.rng);
            let Some(outcome) = self.lander.simulate(&mut simulator, is_fresh, &mut self.rng, view) else {
                self.local.fail();
                continue;
            };
            self.local.judge(simulator, outcome.violation, outcome.forks);
            if let Some(model) = outcome.model {
                return Some(Finding::Model(model.into()));
            }
        }
        None
    }
}

impl Engine for Hunt {
    fn contract(&self, options: &Options) -> Contract {
        Contract {
            leads: true,
            ..Contract::new(options.witness_share, |s| &mut s.witness_time, |s| &mut s.sat_by_witness)
        }
    }

    fn start_query(&mut self) {
        *self = Hunt::with_rng(self.rng.fork());
    }

    fn demand(&self, moment: Moment<'_>, _: &Limits) -> Demand {
        match moment {
            Moment::Start | Moment::Full { .. } => Demand::AtLeast(1),
            Moment::Literals if !self.has_choices => Demand::Nothing,
            _ if self.local.is_alive() => Demand::AtLeast(MIN_SLICE),
            _ => Demand::Nothing,
        }
    }

    fn work(&mut self, mut view: View<'_>, slice: u64) -> Report {
        let end = view.context.limits.work() + slice / 2;
        if let Moment::Start = view.moment {
            let is_plain = |&part: &TermId| view.terms.is_comparison(part) && !view.terms.has_ite(part);
            let mut parts = view.formulas.iter().flat_map(|&formula| view.terms.conjuncts(formula));
            self.has_choices = parts.any(|part| part != TermId::TRUE && !is_plain(&part));
        }
        let solution = match view.moment {
            Moment::Start if view.terms.count() <= LARGE => None,
            // Before the simplex sees a long unrolling, on which its rows fill in.
            Moment::Start => {
                let extra = WORK_FOR_TERM * view.terms.count() as u64 / 2;
                self.by_simulation(&mut view, end + extra)
            }
            Moment::Full { relevant, .. } => self.on_literals(&mut view, relevant, end),
            _ => self.by_simulation(&mut view, end),
        };
        Report::new(Outlook::Never, solution.into_iter().chain(self.lander.take_news().map(Finding::Near)))
    }
}
