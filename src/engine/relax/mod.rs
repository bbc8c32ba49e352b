//! Eager refinement on a floating-point relaxation.
//!
//! Each product and application is a column of an LP that follows the trail. Tangents, secants, McCormick planes and
//! hulls of disjunctions cut it, and have no SAT variable. When they stall, a range is split by a decision of CaDiCaL's,
//! so that what is learned in one box serves all.
//!
//! Only some files are trusted: those that make the network (`outline`, `layout`, `identities`, `logarithms`, `build`),
//! that keep ranges (`why`, `ranges`, `ledger`), and that prove bounds (`propagate`, `hull`, `envelope`, `cut`, `sum`,
//! `conclude`). The others guess: which cuts, which multipliers, which split.

mod branch;
mod build;
mod climb;
mod conclude;
mod cut;
mod envelope;
mod hull;
mod hunt;
mod identities;
mod layout;
mod lead;
mod ledger;
mod logarithms;
mod network;
mod node;
mod outline;
mod pace;
mod propagate;
mod ranges;
mod separate;
mod simplex;
mod sketch;
mod split;
mod substitute;
mod sum;
mod survey;
mod tableau;
#[cfg(test)]
mod tests;
mod why;

use super::{Contract, Demand, Engine, Finding, Moment, Outlook, Report, View};
use crate::control::{Limits, Options, Refine};
use lead::{Lead, Place, Step};
use outline::Outline;
use pace::{Pace, Path};
use sketch::Sketch;

/// The percentage of its work that earns the other engines theirs.
const FEED: u64 = 20;

pub struct Relaxation {
    is_eager: bool,
    state: State,
}

enum State {
    /// There is no query, or none that suits floating point.
    Idle,
    /// The network is made at the first fixpoint, when it is known what holds for good.
    Outlined(Outline),
    Active(Box<Active>),
}

struct Active {
    lead: Lead,
    pace: Pace,
    path: Path,
    sketch: Sketch,
}

impl Relaxation {
    pub fn new(options: &Options) -> Relaxation {
        Relaxation { is_eager: options.refine == Refine::Eager, state: State::Idle }
    }
}

impl Engine for Relaxation {
    /// It keeps its own pace.
    fn contract(&self, _: &Options) -> Contract {
        Contract {
            leads: self.is_eager,
            feeds: FEED,
            ..Contract::new(0, |s| &mut s.relax_time, |s| &mut s.sat_by_relax)
        }
    }

    fn start_query(&mut self) {
        self.state = State::Idle;
    }

    fn undo(&mut self, kept: usize) {
        if let State::Active(active) = &mut self.state {
            active.lead.undo(kept);
        }
    }

    fn demand(&self, moment: Moment<'_>, limits: &Limits) -> Demand {
        let is_wanted = match (moment, &self.state) {
            (Moment::Start, _) => true,
            (Moment::Fixpoint | Moment::Full { round: 1.., .. }, _) | (_, State::Idle) => false,
            (_, State::Outlined(_)) => true,
            (_, State::Active(active)) => active.pace.is_due(limits.work()),
        };
        if is_wanted { Demand::AtLeast(0) } else { Demand::Nothing }
    }

    fn work(&mut self, mut view: View<'_>, _: u64) -> Report {
        if let Moment::Start = view.moment {
            let outline = Outline::new(view.terms, view.formulas);
            let report = Report::new(Outlook::Never, outline.watched().map(Finding::Watch));
            self.state = State::Outlined(outline);
            return report;
        }
        self.state = match std::mem::replace(&mut self.state, State::Idle) {
            State::Outlined(outline) => {
                Active::new(outline, &mut view).map_or(State::Idle, |a| State::Active(a.into()))
            }
            other => other,
        };
        let State::Active(active) = &mut self.state else { return Report::default() };
        let mut findings = active.advance(&mut view);
        findings.extend(active.lead.take_attempt().map(Finding::Near));
        if let Some(survey) = active.lead.node.survey().filter(|_| view.trail.is_recorded()) {
            findings.extend(active.sketch.update(survey));
        }
        Report::new(Outlook::Never, findings)
    }
}

impl Active {
    fn new(outline: Outline, view: &mut View<'_>) -> Option<Active> {
        let lead = Lead::new(outline, view)?;
        let pace = Pace::new(lead.network(), lead.free_cells());
        Some(Active { lead, pace, path: Path::default(), sketch: Sketch::default() })
    }

    fn advance(&mut self, view: &mut View<'_>) -> Vec<Finding> {
        let has_tree = self.lead.network().is_simple && matches!(view.moment, Moment::Literals);
        // The decisions that others have made during the pause are of no use to the tree.
        if self.pace.resume() && has_tree {
            return vec![Finding::Restart];
        }
        if let Some(step) = self.path.retrace(view.trail).filter(|_| has_tree) {
            return vec![Finding::Decide(step)];
        }
        let start = view.context.limits.work();
        let place = Place {
            depth: self.path.depth(),
            until: start + self.pace.most(),
            prefers_branches: self.pace.turns % 2 == 1,
        };
        let findings = match self.lead.step(view, place) {
            Step::Refuted(conflict) => {
                self.pace.note_conflict(if has_tree { place.depth } else { usize::from(u8::MAX) });
                self.path.fail();
                vec![Finding::Conflict(conflict)]
            }
            Step::Implied(clauses) => clauses.into_iter().map(Finding::Conflict).collect(),
            Step::Solved(model) => vec![Finding::Model(model)],
            Step::Decide(formulas) => {
                self.pace.note_decisions(formulas.len());
                self.path.extend(&formulas);
                formulas.first().map(|&first| Finding::Decide(first)).into_iter().collect()
            }
        };
        if !has_tree {
            self.path.fail();
        }
        let work = view.context.limits.work();
        // A tree with no end in sight is begun again, with all that was learned: its first decisions may be bad ones.
        if self.pace.spend(work - start + 10, work) {
            self.path = Path::default();
        }
        findings
    }
}
