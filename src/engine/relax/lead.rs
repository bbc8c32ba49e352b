//! Examines the node that the search is at, and says what comes next: a conflict, a model, or a decision.

use super::branch::{Pick, picks, worst_operands};
use super::build::build;
use super::hunt::Hunt;
use super::layout::Layout;
use super::ledger::Ledger;
use super::network::{Branch, Cell, End, Network, Origin};
use super::node::{Effort, Node};
use super::outline::Outline;
use super::split;
use super::why::Why;
use crate::control::Rule;
use crate::engine::{Attempt, Context, Trail, View};
use crate::function::Cmp;
use crate::number::Rat;
use crate::term::TermId;
use crate::theory::Conflict;
use crate::witness::Model;

/// The share of the work for tightening by LP at the root. It is halved at each level below.
const TIGHTENING: f64 = 0.25;
/// On the way down to a solution, one decision more is taken for this many missed choices.
const DIVE: usize = 4;

pub struct Lead {
    pub node: Node,
    pub ledger: Ledger,
    hunt: Hunt,
    /// The state of the ranges when they were last examined, and whether clauses came of that.
    examined: Option<(usize, bool)>,
    /// The work spent on tightening by LP, and on all.
    tightening: u64,
    spent: u64,
}

pub enum Step {
    Refuted(Conflict),
    /// Literals that follow, each as a conflict with its negation.
    Implied(Vec<Conflict>),
    Solved(Box<Model>),
    /// The next decisions; none if there is nothing to add at this node.
    Decide(Vec<TermId>),
}

/// Where in the search a node is.
#[derive(Clone, Copy)]
pub struct Place {
    pub depth: usize,
    /// The work at which a node is left unfinished.
    pub until: u64,
    /// Whether a missed disjunction comes before a missed curve, if the multipliers do not say.
    pub prefers_branches: bool,
}

impl Lead {
    pub fn new(mut outline: Outline, view: &mut View<'_>) -> Option<Lead> {
        let layout = Layout::new(view.terms, view.formulas, &mut outline, view.trail);
        let network = build(view.terms, &outline, &layout, true)?;
        view.context.limits.spend(60 * (network.quantities.len() + network.relations.len()));
        let premises = layout.premises.iter().filter_map(|&premise| view.trail.literal(premise));
        Some(Lead {
            node: Node::new(network),
            ledger: Ledger::new(premises.collect()),
            hunt: Hunt::new(view.context.options.seed),
            examined: None,
            tightening: 0,
            spent: 0,
        })
    }

    pub fn network(&self) -> &Network {
        &self.node.network
    }

    pub fn free_cells(&self) -> usize {
        let is_free = |&cell: &Cell| matches!(self.network()[cell].origin, Origin::Free);
        self.network().cells().filter(is_free).filter(|&cell| self.network()[cell].term.is_some()).count()
    }

    pub fn take_attempt(&mut self) -> Option<Attempt> {
        self.hunt.lander.take_news()
    }

    pub fn undo(&mut self, kept: usize) {
        if self.ledger.undo(kept, &mut self.node.ranges) {
            self.examined = None;
        }
    }

    pub fn step(&mut self, view: &mut View<'_>, place: Place) -> Step {
        let start = view.context.limits.work();
        self.node.until = place.until;
        let step = self.examine(view, place).unwrap_or_else(|why| Step::Refuted(self.conflict(why, view.trail)));
        self.spent += view.context.limits.work() - start;
        step
    }

    fn conflict(&self, why: Why, trail: &dyn Trail) -> Conflict {
        Conflict { rule: Rule::Relaxation, literals: self.ledger.explain(why, trail.is_recorded()) }
    }

    fn examine(&mut self, view: &mut View<'_>, place: Place) -> Result<Step, Why> {
        // What follows from the node's own clauses is no news to it.
        let has_echo = self.examined == Some((self.node.ranges.mark(), true));
        self.ledger.follow(&self.node.network, &mut self.node.ranges, view.terms, view.trail)?;
        if !has_echo && self.examined != Some((self.node.ranges.mark(), false)) {
            self.examined = None;
            self.node.propagate(&view.context)?;
            if let Some(clauses) = self.closed_branches(view.trail) {
                return Ok(Step::Implied(clauses));
            }
            view.context.stats.nodes += 1;
            self.node.sweep(&view.context)?;
            if self.solve(&mut view.context)? {
                if let Some(model) = self.node.survey().and_then(|survey| self.hunt.run(&survey, self.spent, view)) {
                    return Ok(Step::Solved(model.into()));
                }
                self.tighten(place, &mut view.context)?;
            }
            self.node.propagate(&view.context)?;
            if view.context.limits.work() > place.until {
                return Ok(Step::Decide(Vec::new()));
            }
        }
        let clauses = self.closed_branches(view.trail);
        self.examined = Some((self.node.ranges.mark(), clauses.is_some()));
        Ok(clauses.map_or_else(|| Step::Decide(self.decisions(view, place)), Step::Implied))
    }

    /// Says whether the LP has an optimal point.
    fn solve(&mut self, context: &mut Context<'_>) -> Result<bool, Why> {
        let effort = if self.ledger.is_at_root() { Effort::HIGH } else { Effort::USUAL };
        let (limits, until) = (context.limits, self.node.until);
        // A second try is on a fresh tableau.
        for _ in (0..2).take_while(move |_| limits.work() <= until && !limits.is_over()) {
            if self.node.load() && self.node.optimize(self.node.network.goal, effort, context)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Minimizes and maximizes the operands that are most to blame, for as long as that is within its share of the work.
    /// The share shrinks with the part of the tree that would gain.
    fn tighten(&mut self, place: Place, context: &mut Context<'_>) -> Result<(), Why> {
        let share = TIGHTENING * 0.5f64.powi(place.depth as i32);
        let allowance = ((share * self.spent as f64) as u64).saturating_sub(self.tightening);
        let Some(survey) = self.node.survey().filter(|_| allowance > 0) else { return Ok(()) };
        let cells = worst_operands(survey);
        let start = context.limits.work();
        let outcome = self.node.tighten(&cells, start + allowance, context).and_then(|()| self.solve(context));
        self.tightening += context.limits.work() - start;
        outcome.map(|_| ())
    }

    /// The branches that the ranges have closed and the trail has not.
    fn closed_branches(&self, trail: &dyn Trail) -> Option<Vec<Conflict>> {
        let now = &self.node.ranges.now;
        let is_closed = |branch: &&Branch| now.range(branch.indicator).hi <= 0.0 && now.range(branch.falsity).lo < 1.0;
        let holds = |branch: &Branch| trail.literal(branch.formula).is_some_and(|lit| trail.is_true(lit));
        let mut clauses = Vec::new();
        // Once a branch holds, the indicators of the others are 0 whether they hold or not.
        let is_unchosen = |branches: &[Branch]| branches.iter().any(|b| is_closed(&b)) && !branches.iter().any(holds);
        for choice in self.network().choices.iter().filter(|choice| is_unchosen(&choice.branches)) {
            for branch in choice.branches.iter().filter(is_closed) {
                let Some(lit) = trail.literal(branch.formula).filter(|&lit| !trail.is_true(!lit)) else { continue };
                let mut conflict = self.conflict(now.bound(branch.indicator, End::Upper).why, trail);
                conflict.literals.push(lit);
                clauses.push(conflict);
            }
        }
        Some(clauses).filter(|clauses| !clauses.is_empty())
    }

    /// What to decide before the next node. With no goal to prove a bound on, a solution is the likelier end, and the
    /// way down to it takes several steps at a time.
    fn decisions(&mut self, view: &mut View<'_>, place: Place) -> Vec<TermId> {
        let Some(survey) = self.node.survey() else { return Vec::new() };
        let (network, trail) = (survey.network, view.trail);
        view.context.limits.spend(3 * (network.lp_cells + network.choices.len()));
        // Ranges are split only when CaDiCaL has nothing to decide that the relaxation does not know of.
        let may_split = network.is_simple || !trail.is_partial();
        let picks = picks(survey, may_split, place.prefers_branches);
        let missed = picks.iter().filter(|pick| matches!(pick, Pick::Branch(_))).count();
        let count = if network.goal.is_none() && network.is_simple { 1 + missed / DIVE } else { 1 };
        let is_open =
            |&formula: &TermId| trail.literal(formula).is_none_or(|lit| !trail.is_true(lit) && !trail.is_true(!lit));
        let formula = |pick: Pick<'_>| {
            let cell = match pick {
                Pick::Branch(branch) => return Some(branch.formula).filter(is_open),
                Pick::Split(cell) => cell,
            };
            let (term, at) = (network[cell].term?, survey.at(cell));
            let mut atom = |point: Rat| view.terms.compare_with(term, Cmp::Le, &point).negated_if(at > point.approx());
            let atom = split::points(survey.ranges.get(cell), at, survey.fraction(cell) > 0.0)?
                .into_iter()
                .map(&mut atom)
                .find(is_open)?;
            self.ledger.note_split(atom);
            Some(atom)
        };
        picks.into_iter().filter_map(formula).take(count).collect()
    }
}
