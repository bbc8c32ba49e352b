//! All that is concluded from the literals in force, cheapest means first.

use super::conclude::Conclusion;
use super::network::{Cell, End, Goal, Limit, Network, Origin};
use super::propagate::Propagation;
use super::ranges::Ranges;
use super::separate::separate;
use super::simplex::{Ending, Lp};
use super::substitute::{Lines, Substitution};
use super::sum::Sum;
use super::survey::Survey;
use super::tableau::Tableau;
use super::why::Why;
use crate::engine::Context;

/// A bound that took a sum to prove is taken if it gains this share of the range.
const LEAST_GAIN: f64 = 1e-3;
/// Substitution pays if it gains this share of a range, and a round of cuts if it gains as much of the goal's room.
const PAYS: f64 = 0.025;
/// The most nodes for which a substitution that does not pay is left out.
const MAX_PAUSE: u8 = 6;
/// The tableau is made afresh after this many pivots for each slot, before its errors grow.
const PIVOTS_IN_A_LIFE: u64 = 300;

/// How hard the LP is cut.
#[derive(Clone, Copy)]
pub struct Effort {
    rounds: usize,
    /// A curve that is missed by less than this share of its range gets no cut.
    least_gap: f64,
}

impl Effort {
    pub const LOW: Effort = Effort { rounds: 1, least_gap: 1e-3 };
    pub const USUAL: Effort = Effort { rounds: 2, least_gap: 1e-3 };
    pub const HIGH: Effort = Effort { rounds: 30, least_gap: 1e-5 };
}

pub struct Node {
    pub network: Network,
    pub ranges: Ranges,
    sum: Sum,
    lines: Lines,
    pub lp: Option<Lp>,
    /// For each cell, how seldom the dearer means are tried on it.
    backoffs: Vec<Backoff>,
    /// The work at which the LP pauses.
    pub until: u64,
    /// The objective of the last solve.
    objective: Option<Goal>,
}

/// Lets ever more chances pass while they bring nothing.
#[derive(Clone, Copy, Default)]
struct Backoff {
    pause: u8,
    left: u8,
}

impl Backoff {
    fn is_due(&mut self) -> bool {
        let is_due = self.left == 0;
        self.left = self.left.saturating_sub(1);
        is_due
    }

    fn note(&mut self, has_paid: bool) {
        self.pause = if has_paid { 0 } else { (self.pause + 1).min(MAX_PAUSE) };
        self.left = self.pause;
    }
}

impl Node {
    pub fn new(network: Network) -> Node {
        let mut ranges = Ranges::new(&network);
        for &limit in &network.givens {
            ranges.tighten(&network, limit, Why::NONE, 0.0).expect("the givens do not contradict each other");
        }
        Node {
            ranges,
            sum: Sum::new(&network),
            lines: Lines::new(&network),
            lp: None,
            backoffs: vec![Backoff::default(); network.lp_cells],
            until: u64::MAX,
            objective: None,
            network,
        }
    }

    fn propagation<'a>(&'a mut self, context: &Context<'a>) -> Propagation<'a> {
        Propagation { network: &self.network, ranges: &mut self.ranges, limits: context.limits }
    }

    /// Interval propagation, in which a choice counts only when one branch is left.
    pub fn propagate(&mut self, context: &Context<'_>) -> Result<(), Why> {
        let mut propagation = self.propagation(context);
        for _ in 0..4 {
            propagation.run()?;
            let mark = propagation.ranges.mark();
            propagation.network.choices.iter().try_for_each(|choice| propagation.revise_choice(choice, false))?;
            if propagation.ranges.mark() == mark {
                break;
            }
        }
        Ok(())
    }

    /// Goes through the cells in order, so that each is bounded with the benefit of all before it: by intervals, by
    /// its hull, and by substitution if it is an operand or the goal.
    pub fn sweep(&mut self, context: &Context<'_>) -> Result<(), Why> {
        self.lines.forget();
        for cell in self.network.cells().take_while(|_| !context.limits.is_over()) {
            self.refresh(cell, context)?;
            let is_goal = self.network.goal.is_some_and(|goal| goal.0 == cell);
            if (self.network[cell].is_operand || is_goal) && self.is_deep(cell) && self.backoffs[cell.index()].is_due()
            {
                let before = self.ranges.get(cell).width();
                [End::Lower, End::Upper].into_iter().try_for_each(|end| self.substitute(cell, end, context))?;
                self.backoffs[cell.index()].note(is_goal || self.ranges.get(cell).width() < (1.0 - PAYS) * before);
            }
        }
        self.propagate(context)
    }

    /// Bounds a cell by those that it directly follows from.
    fn refresh(&mut self, cell: Cell, context: &Context<'_>) -> Result<(), Why> {
        let mut propagation = self.propagation(context);
        let network = propagation.network;
        let place = match network[cell].origin {
            Origin::Free => return Ok(()),
            Origin::Choice(choice, _) => return propagation.revise_choice(&network.choices[choice], true),
            Origin::Relation(place) => place,
            Origin::Equation(side, _) => match network[side].origin {
                Origin::Relation(place) => place,
                _ => return Ok(()),
            },
        };
        if propagation.ranges.stale[place] { propagation.revise(place) } else { Ok(()) }
    }

    /// Whether substitution can do better than intervals: the cell is a sum or is defined, over more than free cells.
    fn is_deep(&self, cell: Cell) -> bool {
        let is_free = |cell: Cell| matches!(self.network[cell].origin, Origin::Free);
        match self.network.form(cell) {
            Some(form) => form.items.iter().any(|item| !is_free(item.0)),
            None => !is_free(cell) && self.network.relation(cell).is_none(),
        }
    }

    fn substitute(&mut self, cell: Cell, end: End, context: &Context<'_>) -> Result<(), Why> {
        let Node { network, ranges, sum, lines, .. } = self;
        let bound = Substitution { network, ranges, lines, sum }.bound(cell, end);
        context.limits.spend(std::mem::take(&mut sum.work));
        ranges.tighten(network, Limit { cell, end, value: bound.value }, bound.why, LEAST_GAIN)
    }

    pub fn survey(&self) -> Option<Survey<'_>> {
        Some(Survey { network: &self.network, ranges: &self.ranges, lp: self.lp.as_ref()? })
    }

    /// Minimizes and maximizes cells in the loaded LP, until the work reaches `until`.
    pub fn tighten(&mut self, cells: &[Cell], until: u64, context: &mut Context<'_>) -> Result<(), Why> {
        for &cell in cells.iter().take_while(|_| context.limits.work() < until && !context.limits.is_over()) {
            self.optimize(Some((cell, End::Lower)), Effort::LOW, context)?;
            self.optimize(Some((cell, End::Upper)), Effort::LOW, context)?;
        }
        self.propagate(context)?;
        self.sweep(context)
    }

    /// Brings the LP up to date with the ranges. Says whether there is one.
    pub fn load(&mut self) -> bool {
        let is_worn = |tableau: &Tableau| tableau.pivots > PIVOTS_IN_A_LIFE * tableau.slots.len() as u64;
        self.lp.take_if(|lp| is_worn(&lp.tableau) || lp.tableau.is_out_of_scale(&self.network, &self.ranges));
        if self.lp.is_none() {
            self.lp = Tableau::new(&self.network, &self.ranges).map(Lp::new);
        }
        self.lp.iter_mut().for_each(|lp| lp.load(&self.network, &self.ranges));
        self.lp.is_some()
    }

    /// Solves the loaded LP with rounds of cuts, and takes the bounds that this proves.
    /// Says whether it found an optimal point.
    pub fn optimize(
        &mut self,
        objective: Option<Goal>,
        effort: Effort,
        context: &mut Context<'_>,
    ) -> Result<bool, Why> {
        let Node { network, ranges, sum, lp: Some(lp), .. } = self else { return Ok(false) };
        let is_goal = objective == network.goal;
        let mut is_near = std::mem::replace(&mut self.objective, objective) == objective;
        lp.until = self.until;
        lp.load_ranges(network, ranges);
        if let Some((cell, end)) = objective.filter(|_| is_goal) {
            lp.release(cell, end);
        }
        let pivots = lp.tableau.pivots;
        let mut last = f64::NAN;
        let mut round = 0;
        let ending = loop {
            let ending = lp.solve(objective, is_near, context.limits);
            let Ending::Optimal = ending else { break ending };
            let value = objective.map_or(f64::NAN, |goal| lp.tableau.value(goal.0));
            let room = objective.map_or(0.0, |(cell, end)| (value - end.other().of(ranges.get(cell))).abs());
            let has_stalled = round > 1 && (value - last).abs() < PAYS * room;
            if round == effort.rounds || has_stalled {
                break ending;
            }
            let (cuts, work) = separate(Survey { network, ranges, lp }, effort.least_gap);
            context.limits.spend(work);
            if cuts.is_empty() {
                break ending;
            }
            context.stats.cuts += cuts.len() as u64;
            lp.pool.extend(cuts);
            last = value;
            is_near = true;
            round += 1;
        };
        context.stats.relax_pivots += lp.tableau.pivots - pivots;
        let mut conclusion = Conclusion { network, ranges, lp, sum };
        let outcome = match ending {
            Ending::Optimal => Ok(Some(objective.map(|goal| conclusion.bounds(goal, is_goal)).unwrap_or_default())),
            Ending::Infeasible(constraint) => conclusion.conflict(constraint).map_or(Ok(None), Err),
            Ending::Paused => return Ok(false),
            Ending::GaveUp => Ok(None),
        };
        context.limits.spend(std::mem::take(&mut sum.work));
        let Some(bounds) = outcome? else {
            self.lp = None;
            return Ok(false);
        };
        bounds.into_iter().try_for_each(|(limit, why)| ranges.tighten(network, limit, why, LEAST_GAIN))?;
        Ok(true)
    }
}
