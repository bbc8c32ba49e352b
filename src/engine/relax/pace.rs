//! When the relaxation leads. It works in turns that grow, and between two it leaves the search to the others.

use super::network::Network;
use crate::engine::Trail;
use crate::term::TermId;

/// The work of the first turn: this much, and more for each cell and each pair of free variables.
const FIRST_TURN: u64 = 20_000;
const WORK_FOR_CELL: u64 = 40;
/// The end of the tree is in sight if this many turns like the last would reach it.
const SIGHT: f64 = 300.0;
/// At least this share of the tree counts as open. Else a point that no split gets past would keep the lead for ever.
const LEAST_REST: f64 = 0.1;
/// From this many free variables on, the boxes seldom win, so the pauses are short.
const WIDE: usize = 8;
/// Nor do they on a nonlinear program: a conjunction with a goal, so many variables, and under so many cells for each.
const LEAST_PROGRAM: usize = 4;
const CELLS_FOR_VARIABLE: usize = 12;
const FIRST_TURN_OF_PROGRAM: u64 = 300_000;

/// A turn ends after this many nodes in a row at which the relaxation has nothing to say.
const MAX_PASSES: u32 = 16;

#[derive(Default)]
pub struct Pace {
    /// The work that the turn has, and has left.
    length: u64,
    left: u64,
    /// The work of the query at which the next turn starts.
    due_at: u64,
    is_wide: bool,
    /// The conflicts of this turn, and about the share of the search tree that they closed.
    conflicts: u64,
    decisions: u64,
    /// The nodes in a row at which it had nothing to say.
    passes: u32,
    closed: f64,
    /// The same share for all turns.
    all_closed: f64,
    pub turns: u32,
}

impl Pace {
    pub fn new(network: &Network, free: usize) -> Pace {
        let cells = network.lp_cells;
        let is_conjunction = network.is_simple && network.choices.is_empty() && network.goal.is_some();
        let is_program = is_conjunction && free >= LEAST_PROGRAM && cells < CELLS_FOR_VARIABLE * free;
        let length = FIRST_TURN + WORK_FOR_CELL * (cells * free.min(12).pow(2)) as u64;
        let length = length.max(if is_program { FIRST_TURN_OF_PROGRAM } else { 0 });
        Pace { length, left: length, is_wide: is_program || free >= WIDE, ..Pace::default() }
    }

    pub fn is_due(&self, work: u64) -> bool {
        self.left > 0 || work >= self.due_at
    }

    /// Starts a turn if none is under way, and says whether it did.
    pub fn resume(&mut self) -> bool {
        let is_new = self.left == 0;
        self.left = if is_new { self.length } else { self.left };
        is_new
    }

    /// The most work that one node may take.
    pub fn most(&self) -> u64 {
        self.left + self.length
    }

    pub fn note_conflict(&mut self, depth: usize) {
        self.conflicts += 1;
        self.passes = 0;
        self.closed += 0.5f64.powi(depth as i32);
    }

    /// A turn in which the relaxation only looks on ends early.
    pub fn note_decisions(&mut self, count: usize) {
        self.decisions += count as u64;
        self.passes = if count == 0 { self.passes + 1 } else { 0 };
        if self.passes >= MAX_PASSES {
            self.left = 0;
        }
    }

    /// Takes work from the turn, now that the query has had `work`. Says whether that ends a turn that refuted nodes
    /// with no end in sight.
    pub fn spend(&mut self, spent: u64, work: u64) -> bool {
        self.left = self.left.saturating_sub(spent);
        if self.left > 0 {
            return false;
        }
        self.all_closed += self.closed;
        let is_promising = self.closed * SIGHT > (1.0 - self.all_closed).max(LEAST_REST) && self.all_closed < 2.0;
        log::debug!("relax: a turn of {} closes {:.3e} with {} conflicts", self.length, self.closed, self.conflicts);
        // In lengths of the turn.
        let pause =
            match (is_promising, self.is_wide && self.passes < MAX_PASSES && self.conflicts + self.decisions > 0) {
                (true, true) => 0.0,
                (true, false) => 0.5,
                (false, true) => 0.3,
                (false, false) => 4.0,
            };
        self.due_at = work + (pause * self.length as f64) as u64;
        self.length += self.length / 2;
        self.left = if pause == 0.0 { self.length } else { 0 };
        let is_lost = !is_promising && self.conflicts > 0;
        self.conflicts = 0;
        self.decisions = 0;
        self.passes = 0;
        self.closed = 0.0;
        self.turns += 1;
        is_lost
    }
}

/// The decisions that led to the node last examined, so that the search can go back there after a restart.
#[derive(Default)]
pub struct Path {
    steps: Vec<TermId>,
    has_failed: bool,
}

impl Path {
    pub fn depth(&self) -> usize {
        self.steps.len()
    }

    pub fn extend(&mut self, steps: &[TermId]) {
        self.steps.extend(steps);
    }

    /// The node is refuted, so what the backjump takes back stays so.
    pub fn fail(&mut self) {
        self.has_failed = true;
    }

    /// Brings the path in line with the trail, and returns its first step that is still to be taken.
    pub fn retrace(&mut self, trail: &dyn Trail) -> Option<TermId> {
        let holds = |formula: TermId| trail.literal(formula).is_some_and(|lit| trail.is_true(lit));
        for step in &mut self.steps {
            *step = step.negated_if(holds(!*step));
        }
        if std::mem::take(&mut self.has_failed) {
            self.steps.retain(|&step| holds(step));
        }
        self.steps.iter().copied().find(|&step| !holds(step))
    }
}
