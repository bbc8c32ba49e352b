//! Leads the search of one query: examines each node, and reports a conflict, a model, or what to decide next.

use super::branch::{Pick, Survey};
use super::build::build;
use super::knob;
use super::layout::Layout;
use super::ledger::Ledger;
use super::network::{Cell, End};
use super::node::Node;
use super::outline::Outline;
use super::why::Why;
use crate::control::Rule;
use crate::engine::lander::Lander;
use crate::engine::{Context, Finding, Trail, View};
use crate::function::Cmp;
use crate::number::Rat;
use crate::term::Term;
use crate::theory::Conflict;
use crate::witness::Simulator;

pub struct Lead {
    node: Node,
    ledger: Ledger,
    /// The state of the ranges when they were last examined.
    examined: Option<usize>,
    has_implied: bool,
    pub depth: usize,
    tightened: u64,
    lander: Lander,
    rng: fastrand::Rng,
    /// The work spent on looking for solutions, and on all.
    hunted: u64,
    pub spent: u64,
}

pub enum Step {
    Refuted(Conflict),
    /// Literals that follow, as clauses.
    Implied(Vec<Conflict>),
    Solved(Finding),
    Decide(Term),
    /// There is nothing to add at this node.
    Pass,
}

impl Lead {
    pub fn new(mut outline: Outline, view: &mut View<'_>) -> Option<Lead> {
        let layout = Layout::new(view.terms, view.formulas, &mut outline, view.trail);
        let network = build(view.terms, &outline, &layout, knob!("HULLS", 1.0) > 0.0)?;
        view.context.limits.spend(60 * (network.quantities.len() + network.relations.len()));
        log::debug!(
            "relax: {} cells, {} in the LP, {} choices",
            network.quantities.len(),
            network.lp_cells,
            network.choices.len()
        );
        let mut ledger = Ledger::default();
        ledger.fixed.extend(layout.premises.iter().filter_map(|&premise| view.trail.literal(premise)));
        let rng = fastrand::Rng::with_seed(view.context.options.seed);
        Some(Lead {
            node: Node::new(network),
            ledger,
            examined: None,
            has_implied: false,
            depth: 0,
            tightened: 0,
            lander: Lander::default(),
            rng,
            hunted: 0,
            spent: 0,
        })
    }

    pub fn is_simple(&self) -> bool {
        self.node.network.is_simple
    }

    pub fn is_wide(&self) -> bool {
        let network = &self.node.network;
        network.cells().filter(|&cell| matches!(network[cell].origin, super::network::Origin::Free)).count()
            >= knob!("WIDE", 8.0) as usize
    }

    pub fn undo(&mut self, kept: usize) {
        if self.ledger.undo(kept, &mut self.node.ranges) {
            self.examined = None;
        }
    }

    /// Works on the node that the trail is at.
    pub fn step(&mut self, view: &mut View<'_>) -> Step {
        self.examine(view).unwrap_or_else(|why| Step::Refuted(self.conflict(why, view.trail)))
    }

    fn conflict(&self, why: Why, trail: &dyn Trail) -> Conflict {
        Conflict { rule: Rule::Relaxation, literals: self.ledger.explain(why, trail.is_recorded()) }
    }

    fn examine(&mut self, view: &mut View<'_>) -> Result<Step, Why> {
        let is_examined = self.examined == Some(self.node.ranges.mark());
        let was_implied = std::mem::take(&mut self.has_implied);
        self.ledger.follow(&self.node.network, &mut self.node.ranges, view.terms, view.trail)?;
        // What follows from the node's own clauses is no news to it.
        if self.examined != Some(self.node.ranges.mark()) && !(is_examined && was_implied && knob!("SKIP", 1.0) > 0.0) {
            self.node.propagate(&view.context)?;
            if let Some(step) = self.closed_branches(view.trail) {
                return Ok(step);
            }
            view.context.stats.nodes += 1;
            self.node.sweep(self.ledger.goal, &view.context)?;
            if self.solve(&mut view.context)? {
                if let Some(model) = self.hunt(view) {
                    return Ok(Step::Solved(model));
                }
                self.tighten(&mut view.context)?;
            }
            self.node.propagate(&view.context)?;
        }
        self.examined = Some(self.node.ranges.mark());
        if knob!("DUMP", 0.0) > 0.0 {
            eprintln!(
                "depth {} goal {:?} {:?} at {:?} work {} cuts {} pivots {}",
                self.depth,
                self.ledger.goal,
                self.ledger.goal.map(|g| self.node.ranges.get(g.0)),
                self.ledger.goal.zip(self.node.lp.as_ref()).map(|(g, lp)| lp.tableau.value(g.0)),
                view.context.limits.work(),
                view.context.stats.cuts,
                view.context.stats.relax_pivots
            );
            if knob!("DUMP", 0.0) > 1.0 {
                for c in self.node.network.cells() {
                    eprintln!(
                        "  {c:?} {:?} {:?} {:?}",
                        self.node.network[c].term.map(|t| view.terms.kind(t)),
                        self.node.ranges.get(c),
                        self.node.lp.as_ref().map(|lp| (lp.tableau.value(c), lp.tableau.scales[c.index()]))
                    );
                }
            }
        }
        let implied = self.closed_branches(view.trail);
        self.has_implied = implied.is_some();
        Ok(implied.or_else(|| self.decision(view).map(Step::Decide)).unwrap_or(Step::Pass))
    }

    fn solve(&mut self, context: &mut Context<'_>) -> Result<bool, Why> {
        let rounds = if self.ledger.is_at_root() { 30 } else { knob!("ROUNDS", 5.0) as usize };
        // A second try is on a fresh tableau.
        for _ in 0..2 {
            if self.node.load() && self.node.optimize(self.ledger.goal, true, rounds, context)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn survey(&self) -> Option<Survey<'_>> {
        Some(Survey { network: &self.node.network, ranges: &self.node.ranges, lp: self.node.lp.as_ref()? })
    }

    /// Minimizes and maximizes the operands that are most to blame, for as long as that is within its share of the work.
    /// The share grows with the part of the tree that would gain.
    fn tighten(&mut self, context: &mut Context<'_>) -> Result<(), Why> {
        let share = knob!("OSHARE", 0.5) * knob!("OFALL", 0.9).powi(self.depth as i32);
        let start = context.limits.work();
        let end = start + (share * self.spent as f64 - self.tightened as f64).max(0.0) as u64;
        let Some(blame) = self.survey().filter(|_| end > start).map(|survey| survey.blame()) else { return Ok(()) };
        let mut cells: Vec<Cell> =
            self.node.network.cells().filter(|&cell| self.node.network[cell].is_operand).collect();
        cells.retain(|cell| blame.cells[cell.index()] > 0.0);
        cells.sort_by(|a, b| blame.cells[b.index()].total_cmp(&blame.cells[a.index()]));
        let outcome = (|| {
            for cell in cells {
                if context.limits.work() >= end {
                    break;
                }
                for end in [End::Lower, End::Upper] {
                    self.node.optimize(Some((cell, end)), false, knob!("OROUNDS", 1.0) as usize, context)?;
                }
            }
            self.node.propagate(context)?;
            self.node.sweep(self.ledger.goal, context)?;
            self.solve(context).map(|_| ())
        })();
        self.tightened += context.limits.work() - start;
        outcome
    }

    /// The branches that the ranges have closed and the trail has not.
    fn closed_branches(&self, trail: &dyn Trail) -> Option<Step> {
        let now = &self.node.ranges.now;
        let mut clauses = Vec::new();
        for choice in &self.node.network.choices {
            // With a branch selected, the indicators of the others are 0 whether they hold or not.
            let is_selected =
                |branch: &super::network::Branch| trail.literal(branch.formula).is_some_and(|lit| trail.is_true(lit));
            let mut closed = choice
                .branches
                .iter()
                .filter(|branch| now.range(branch.indicator).hi <= 0.0 && now.range(branch.falsity).lo < 1.0)
                .peekable();
            if closed.peek().is_none() || choice.branches.iter().any(is_selected) {
                continue;
            }
            for branch in closed {
                let Some(lit) = trail.literal(branch.formula).filter(|&lit| !trail.is_true(!lit)) else { continue };
                let mut conflict = self.conflict(now.bound(branch.indicator, End::Upper).why, trail);
                conflict.literals.push(lit);
                clauses.push(conflict);
            }
        }
        (!clauses.is_empty()).then_some(Step::Implied(clauses))
    }

    /// Runs the formula from the LP point and descends from there, if the point is good or a try is due.
    fn hunt(&mut self, view: &mut View<'_>) -> Option<Finding> {
        let is_stubborn = self.rng.f64() < knob!("STUB", 0.7);
        let survey = self.survey()?;
        let is_good = survey.missed_branch().is_none();
        let share = if is_good { knob!("HUNT", 0.2) } else { knob!("HUNT2", 0.03) };
        if !view.context.options.witness || self.hunted as f64 > share * self.spent as f64 {
            return None;
        }
        let mut simulator = Simulator { is_stubborn, ..Simulator::default() };
        let network = survey.network;
        simulator
            .guesses
            .extend(network.cells().filter_map(|cell| Some((network[cell].term?, survey.lp.tableau.value(cell)))));
        for choice in &network.choices {
            let misses = choice.branches.iter().map(|branch| survey.miss(branch)).enumerate();
            let nearest = misses.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |nearest| nearest.0);
            simulator.favourites.extend(choice.formula.map(|formula| (formula.positive(), nearest)));
        }
        let start = view.context.limits.work();
        let model = self.lander.simulate(&mut simulator, false, &mut self.rng, view).and_then(|outcome| outcome.model);
        self.hunted += view.context.limits.work() - start;
        model.map(|model| Finding::Model(model.into()))
    }

    fn decision(&mut self, view: &mut View<'_>) -> Option<Term> {
        let survey = self.survey()?;
        let trail = view.trail;
        let is_open =
            |formula: Term| trail.literal(formula).is_none_or(|lit| !trail.is_true(lit) && !trail.is_true(!lit));
        view.context.limits.spend(3 * survey.network.lp_cells + 3 * survey.network.choices.len());
        let pick = survey
            .missed_branch()
            .map(Pick::Branch)
            .or_else(|| survey.pick(&survey.blame(), self.is_simple() || !trail.is_partial()))?;
        let cell = match pick {
            Pick::Branch(branch) => return Some(branch.formula).filter(|&formula| is_open(formula)),
            Pick::Split(cell) => cell,
        };
        let (range, at) = (survey.ranges.get(cell), survey.lp.tableau.value(cell));
        let term = survey.network[cell].term?;
        let (centre, reach) = split_point(range, at);
        let [lo, hi] = [centre - reach, centre + reach].map(Rat::from_f64);
        let points = [Rat::roundest_in(&lo?, &hi?), Rat::from_f64(centre)?];
        let atom = points
            .iter()
            .map(|point| view.terms.compare_with(term, Cmp::Le, point).negated_if(at > point.approx()))
            .find(|&atom| is_open(atom))?;
        if knob!("DUMP", 0.0) > 0.0 {
            eprintln!("  split {cell:?} {range:?} at {at}");
        }
        self.ledger.note_split(atom);
        Some(atom)
    }
}

/// Where to split a range that has the LP point at `at`, and how far from there a rounder number will do.
fn split_point(range: crate::number::Interval, at: f64) -> (f64, f64) {
    // On a vast range, the middle is that of the orders of magnitude.
    let unit = range.abs().lo.max(1e-2);
    let is_vast = range.magnitude() > knob!("VAST", 1e3) * unit.max(1.0);
    let stretch = |x: f64| if is_vast { (x.clamp(-1e30, 1e30) / unit).asinh() } else { x };
    let shrink = |x: f64| if is_vast { unit * x.sinh() } else { x };
    let (lo, hi) = (stretch(range.lo), stretch(range.hi));
    let pull = knob!("PULL", 0.25);
    let centre = (1.0 - pull) * 0.5 * (lo + hi) + pull * stretch(at).max(lo).min(hi);
    (
        shrink(centre),
        (shrink(centre + (hi - lo) / 16.0) - shrink(centre)).min(shrink(centre) - shrink(centre - (hi - lo) / 16.0)),
    )
}
