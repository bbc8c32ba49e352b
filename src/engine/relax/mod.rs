//! Eager refinement on a floating-point relaxation.

mod branch;
mod build;
mod conclude;
mod cut;
mod envelope;
mod hull;
mod layout;
mod lead;
mod ledger;
mod network;
mod node;
mod outline;
mod propagate;
mod ranges;
mod separate;
mod simplex;
mod substitute;
mod sum;
mod tableau;
mod why;

use super::{Contract, Demand, Engine, Finding, Moment, Outlook, Report, Trail, View};
use crate::control::{Limits, Options};
use crate::term::Term;
use lead::{Lead, Step};
use outline::Outline;

macro_rules! knob {
    ($name:literal, $default:expr) => {{
        static VALUE: std::sync::OnceLock<f64> = std::sync::OnceLock::new();
        *VALUE.get_or_init(|| $default)
    }};
}
use knob;

pub struct Relaxation {
    is_eager: bool,
    state: State,
    turn: Turn,
    /// The decisions that led to the node last examined.
    path: Vec<Term>,
    has_conflict: bool,
    /// About the share of the search tree that is closed.
    closed: f64,
}

enum State {
    Idle,
    Outlined(Outline),
    Leading(Box<Lead>),
}

#[derive(Default)]
struct Turn {
    left: u64,
    length: u64,
    closed_before: f64,
    conflicts: u64,
    due_at: u64,
}

impl Relaxation {
    pub fn new(is_eager: bool) -> Relaxation {
        Relaxation {
            is_eager,
            state: State::Idle,
            turn: Turn::default(),
            path: Vec::new(),
            has_conflict: false,
            closed: 0.0,
        }
    }

    /// After a restart, the next decision on the way back to where the search was.
    fn retrace(&mut self, trail: &dyn Trail) -> Option<Term> {
        let holds = |formula: Term| trail.literal(formula).is_some_and(|lit| trail.is_true(lit));
        for step in &mut self.path {
            *step = step.negated_if(holds(!*step));
        }
        if std::mem::take(&mut self.has_conflict) {
            self.path.retain(|&step| holds(step));
        }
        self.path.iter().copied().find(|&step| !holds(step))
    }
}

impl Engine for Relaxation {
    fn contract(&self, _: &Options) -> Contract {
        Contract { share: 0, time: |s| &mut s.relax_time, models: |s| &mut s.sat_by_relax }
    }

    fn feeds(&self) -> u64 {
        knob!("FEED", 25.0) as u64
    }

    fn leads(&self) -> bool {
        self.is_eager
    }

    fn start_query(&mut self) {
        *self = Relaxation::new(self.is_eager);
    }

    fn undo(&mut self, kept: usize) {
        if let State::Leading(lead) = &mut self.state {
            lead.undo(kept);
        }
    }

    fn demand(&self, moment: Moment<'_>, limits: &Limits) -> Demand {
        let is_mine = match moment {
            Moment::Start => return Demand::AtLeast(0),
            Moment::Literals => true,
            Moment::Fixpoint => false,
            Moment::Full { round, .. } => round == 0,
        };
        match self.state {
            State::Idle => Demand::Nothing,
            _ if !is_mine => Demand::Nothing,
            _ => {
                if self.turn.left > 0 || limits.work() >= self.turn.due_at {
                    Demand::AtLeast(0)
                } else {
                    Demand::Nothing
                }
            }
        }
    }

    fn work(&mut self, mut view: View<'_>, _: u64) -> Report {
        let start = view.context.limits.work();
        if let Moment::Start = view.moment {
            let outline = Outline::new(view.terms, view.formulas);
            let watches: Vec<Finding> = outline.watched().map(Finding::Watch).collect();
            self.state = State::Outlined(outline);
            self.turn.length = (knob!("FIRST", 1e5) + knob!("PER", 5000.0) * view.terms.count() as f64) as u64;
            self.turn.left = self.turn.length;
            return Report::new(Outlook::Never, watches);
        }
        self.state = match std::mem::replace(&mut self.state, State::Idle) {
            State::Outlined(outline) => {
                Lead::new(outline, &mut view).map_or(State::Idle, |lead| State::Leading(lead.into()))
            }
            other => other,
        };
        let State::Leading(lead) = &self.state else { return Report::default() };
        let leads = self.is_eager && lead.is_simple();
        if self.turn.left == 0 {
            self.turn.left = self.turn.length;
            if leads && matches!(view.moment, Moment::Literals) {
                return Report::new(Outlook::Never, [Finding::Restart]);
            }
        }
        if let Some(step) = self.retrace(view.trail).filter(|_| leads) {
            return Report::new(Outlook::Never, [Finding::Decide(step)]);
        }
        let State::Leading(lead) = &mut self.state else { return Report::default() };
        let step = {
            lead.depth = self.path.len();
            lead.step(&mut view)
        };
        let spent = view.context.limits.work() - start + 10;
        lead.spent += spent;
        let is_wide = lead.is_wide();
        self.turn.left = self.turn.left.saturating_sub(spent);
        let findings = match step {
            Step::Refuted(conflict) => {
                self.has_conflict = true;
                self.turn.conflicts += 1;
                self.closed += 0.5f64.powi(self.path.len() as i32);
                vec![Finding::Conflict(conflict)]
            }
            Step::Implied(clauses) => clauses.into_iter().map(Finding::Conflict).collect(),
            Step::Solved(model) => vec![model],
            Step::Decide(formula) => {
                self.path.push(formula);
                vec![Finding::Decide(formula)]
            }
            Step::Pass => Vec::new(),
        };
        if self.turn.left == 0 {
            let pace =
                (self.closed - std::mem::replace(&mut self.turn.closed_before, self.closed)) / self.turn.length as f64;
            log::debug!(
                "relax: turn of {} ends with {:.3e} closed, {} nodes, depth {}",
                self.turn.length,
                self.closed,
                view.context.stats.nodes,
                self.path.len()
            );
            self.turn.length += self.turn.length / 2;
            if pace * knob!("HORIZON", 1e9) > 1.0 && self.closed < 2.0 {
                self.turn.left = self.turn.length;
            }
            let rest = if self.turn.conflicts > 0 && is_wide { knob!("REST1", 0.15) } else { knob!("REST2", 2.0) };
            self.turn.conflicts = 0;
            self.turn.due_at = view.context.limits.work() + (rest * self.turn.length as f64) as u64;
        }
        Report::new(Outlook::Never, findings)
    }
}
