//! The linearizer as an engine: interval propagation on partial assignments, and lemmas too on full ones.

use std::sync::Arc;

use super::intervals::Intervals;
use super::{Linearizer, Relaxation, Request};
use crate::control::{Limits, Options, Refine};
use crate::engine::{Contract, Demand, Engine, Finding, Lemma, Moment, Outlook, Relevant, Report, View};
use crate::number::Rat;
use crate::term::{TermId, Terms};
use crate::theory::Conflict;
use crate::theory::lra::{LOWER, Solution, UPPER};

pub struct Refinement {
    mode: Refine,
    linearizer: Linearizer,
    intervals: Intervals,
    /// How many of the input's bounds `intervals` has been told of.
    bounds_known: usize,
    pace: Pace,
}

/// How eager one query is.
#[derive(Default)]
struct Pace {
    /// The rounds since the last conflict, and how many chances are still to be let pass.
    idle_rounds: u64,
    skips: u64,
}

/// The simplex point, with the ranges that interval propagation has just found.
struct Abstraction<'a>(Solution<'a>, &'a Intervals);

impl Relaxation for Abstraction<'_> {
    fn value(&self, terms: &Terms, term: TermId) -> Rat {
        self.0.value(terms, term)
    }

    /// An asserted bound is a ready-made guard, so it is taken unless the propagated one is much better.
    fn bounds(&self, terms: &Terms, side: TermId) -> [Option<Rat>; 2] {
        let asserted = [LOWER, UPPER].map(|end| Some(self.0.lra.bound(side, end)?.value.real.clone()));
        let at = self.value(terms, side);
        let Some(derived) = self.1.rounded_range(side).filter(|[lo, hi]| *lo <= at && at <= *hi) else {
            return asserted;
        };
        let slack = (&derived[UPPER] - &derived[LOWER]) * Rat::new(1, 2);
        [LOWER, UPPER].map(|end| {
            asserted[end].clone().filter(|bound| (bound - &derived[end]).abs() <= slack).or(Some(derived[end].clone()))
        })
    }
}

impl Refinement {
    pub fn new(options: &Options) -> Refinement {
        Refinement {
            mode: options.refine,
            linearizer: Linearizer::default(),
            intervals: Intervals::default(),
            bounds_known: 0,
            pace: Pace::default(),
        }
    }

    fn check_intervals(&mut self, view: &View<'_>) -> Result<(), Conflict> {
        self.intervals.check(view.lra, |lit| view.trail.is_true(lit), view.context.limits)
    }

    fn lemmas(&mut self, view: &mut View<'_>, relevant: &[TermId]) -> Vec<Lemma> {
        if self.mode == Refine::Off || relevant.is_empty() {
            return Vec::new();
        }
        let point = &Abstraction(view.lra.solution(), &self.intervals);
        self.linearizer.check(Request { terms: view.terms, point, relevant, limits: view.context.limits })
    }

    fn check_eagerly(&mut self, view: &mut View<'_>) -> Option<Conflict> {
        if !view.trail.is_partial() {
            return None;
        }
        if self.pace.skips > 0 {
            self.pace.skips -= 1;
            return None;
        }
        view.context.stats.eager_rounds += 1;
        let conflict = self.check_intervals(view).err();
        self.pace.idle_rounds = if conflict.is_none() { self.pace.idle_rounds + 1 } else { 0 };
        self.pace.skips = self.pace.idle_rounds / view.context.options.eager_patience;
        conflict
    }

    fn refine_fully(&mut self, view: &mut View<'_>, relevant: &Arc<Relevant>, round: u32) -> Report {
        let options = view.context.options;
        if round == 0
            && self.mode != Refine::Off
            && let Err(conflict) = self.check_intervals(view)
        {
            return Report::new(Outlook::NotYet, [Finding::Conflict(conflict)]);
        }
        let is_at_limit = u64::from(self.linearizer.precision) * 8 >= options.max_precision || self.mode == Refine::Off;
        if round > 0 && !is_at_limit {
            self.linearizer.precision += self.linearizer.precision / 2;
            view.context.stats.precision = view.context.stats.precision.max(self.linearizer.precision);
        }
        let lemmas = self.lemmas(view, &relevant.nonlinear);
        // The paper's check: the formula holds at the simplex point, for all values inside the enclosures.
        let at_point = (lemmas.is_empty() && round == 0).then(|| Finding::Point {
            relevant: relevant.clone(),
            point: Box::default(),
            leaves: Vec::new(),
        });
        let outlook = if is_at_limit { Outlook::Never } else { Outlook::NotYet };
        Report::new(outlook, lemmas.into_iter().map(Finding::Lemma).chain(at_point))
    }
}

impl Engine for Refinement {
    fn contract(&self, options: &Options) -> Contract {
        Contract::new(options.eager_share, |s| &mut s.linearize_time, |s| &mut s.sat_by_simplex)
    }

    fn register(&mut self, terms: &mut Terms, term: TermId) -> Vec<Finding> {
        let (operands, lemmas) = self.linearizer.register(terms, term);
        self.intervals.register(terms, term, &operands);
        operands.into_iter().map(Finding::Watch).chain(lemmas.into_iter().map(Finding::Lemma)).collect()
    }

    fn start_query(&mut self) {
        self.linearizer.start_query();
        self.pace = Pace::default();
    }

    fn demand(&self, moment: Moment<'_>, _: &Limits) -> Demand {
        match moment {
            Moment::Fixpoint if self.mode == Refine::Eager => Demand::AtLeast(1),
            Moment::Start | Moment::Full { .. } => Demand::Always,
            _ => Demand::Nothing,
        }
    }

    fn work(&mut self, mut view: View<'_>, _: u64) -> Report {
        match view.moment {
            Moment::Start => {
                for &bound in &view.trail.input_bounds()[self.bounds_known..] {
                    self.intervals.register(view.terms, view.terms.arg(bound), &[]);
                }
                self.bounds_known = view.trail.input_bounds().len();
                Report::default()
            }
            Moment::Full { relevant, round } => self.refine_fully(&mut view, relevant, round),
            _ => Report::new(Outlook::NotYet, self.check_eagerly(&mut view).map(Finding::Conflict)),
        }
    }
}
