//! The incremental dual simplex of Dutertre and de Moura (CAV 2006).
//!
//! The values always satisfy the rows, and the bounds of the non-basic variables. Backtracking only pops bounds.
//! A sum with no bound needs no row: it is *parked* until it gets one, and parked again when it has long had none.

mod inspect;
mod primal;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::tableau::{Entry, RowId, Tableau, Var};
use crate::control::{Limits, Rule};
use crate::number::{Delta, Rat};
use crate::sat::Lit;
use crate::theory::{Conflict, Trail};

pub use primal::Ascent;

pub const LOWER: usize = 0;
pub const UPPER: usize = 1;

/// Repeated departures from the basis in one check, after which the primal method takes over.
const MAX_REPEATS: u64 = 10;

#[derive(Clone)]
pub struct Bound {
    pub value: Delta,
    pub lit: Lit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    NonBasic,
    Basic(RowId),
    Parked,
}

struct State {
    value: Delta,
    bounds: [Option<Bound>; 2],
    place: Place,
    is_queued: bool,
    /// How many more updates of its row a sum with no bound is worth.
    patience: u32,
    /// The check in which it last left the basis.
    departed: u32,
}

#[derive(Default)]
pub struct Simplex {
    pub tableau: Tableau,
    states: Vec<State>,
    /// What each variable is the sum of; empty for an original one.
    sums: Vec<Box<[(Var, Rat)]>>,
    /// The basic variables that may be out of bounds.
    queue: BinaryHeap<Reverse<Var>>,
    trail: Trail<(Var, usize, Option<Bound>)>,
    idle: Vec<Var>,
    checks: u32,
    pub pivots: u64,
    /// Primal steps in a row that gain nothing, after which Bland's rule takes over.
    bland_after: u64,
    candidates: usize,
}

/// Whether `value` is on the wrong side of a bound.
#[inline]
fn breaks(value: &Delta, side: usize, bound: &Delta) -> bool {
    if side == UPPER { value > bound } else { value < bound }
}

impl State {
    #[inline]
    fn broken_side(&self) -> Option<usize> {
        [LOWER, UPPER]
            .into_iter()
            .find(|&side| self.bounds[side].as_ref().is_some_and(|b| breaks(&self.value, side, &b.value)))
    }

    fn is_free(&self) -> bool {
        self.bounds[LOWER].is_none() && self.bounds[UPPER].is_none()
    }
}

impl Simplex {
    pub fn new(bland_after: u64, candidates: usize) -> Simplex {
        Simplex { bland_after, candidates, ..Simplex::default() }
    }

    /// For a linear program of its own, outside the search.
    pub fn standalone() -> Simplex {
        Simplex::new(30, 32)
    }

    /// A new variable: an original one if `sum` is empty, else that sum of original ones, with whole coefficients.
    pub fn add_var(&mut self, sum: Box<[(Var, Rat)]>) -> Var {
        let place = if sum.is_empty() { Place::NonBasic } else { Place::Parked };
        self.states.push(State {
            value: Delta::default(),
            bounds: [None, None],
            place,
            is_queued: false,
            patience: 0,
            departed: 0,
        });
        self.sums.push(sum);
        self.tableau.add_var()
    }

    pub fn vars(&self) -> usize {
        self.states.len()
    }

    #[inline]
    fn state(&self, var: Var) -> &State {
        &self.states[var.0 as usize]
    }

    pub fn bound(&self, var: Var, side: usize) -> Option<&Bound> {
        self.state(var).bounds[side].as_ref()
    }

    pub fn value(&self, var: Var) -> Cow<'_, Delta> {
        if self.state(var).place != Place::Parked {
            return Cow::Borrowed(&self.state(var).value);
        }
        let mut value = Delta::default();
        self.sums[var.0 as usize].iter().for_each(|(part, factor)| value.add_scaled(factor, &self.state(*part).value));
        Cow::Owned(value)
    }

    pub fn push(&mut self) {
        self.trail.push();
    }

    pub fn pop(&mut self, level: usize) {
        while let Some((var, side, old)) = self.trail.undo(level) {
            self.states[var.0 as usize].bounds[side] = old;
        }
    }

    /// Tightens a bound, and says whether it was tighter.
    pub fn assert(&mut self, var: Var, side: usize, value: &Delta, lit: Lit) -> Result<bool, Conflict> {
        if self.bound(var, side).is_some_and(|old| !breaks(&old.value, side, value)) {
            return Ok(false);
        }
        if let Some(other) = self.bound(var, 1 - side).filter(|other| breaks(&other.value, side, value)) {
            return Err(Conflict { rule: Rule::BoundOrder, literals: vec![lit, other.lit] });
        }
        if self.state(var).place == Place::Parked {
            self.unpark(var);
        }
        let state = &mut self.states[var.0 as usize];
        self.trail.record((var, side, state.bounds[side].replace(Bound { value: value.clone(), lit })));
        state.patience = 2 * self.sums[var.0 as usize].len() as u32 + 2;
        if breaks(&state.value, side, value) {
            if state.place == Place::NonBasic {
                let change = value.minus(&state.value);
                self.shift(var, &change);
            } else if !std::mem::replace(&mut state.is_queued, true) {
                self.queue.push(Reverse(var));
            }
        }
        Ok(true)
    }

    /// Tightens a bound where no conflict will be explained, and says whether the other bound allows it.
    pub fn restrict(&mut self, var: Var, side: usize, value: &Delta) -> bool {
        self.assert(var, side, value, Lit::positive(1)).is_ok()
    }

    fn unpark(&mut self, var: Var) -> RowId {
        let row_of =
            |part: Var| if let Place::Basic(row) = self.states[part.0 as usize].place { Some(row) } else { None };
        let row = self.tableau.add_row(var, &self.sums[var.0 as usize], row_of);
        self.states[var.0 as usize].value = self.value(var).into_owned();
        self.states[var.0 as usize].place = Place::Basic(row);
        row
    }

    /// Moves a non-basic variable, and with it the basic ones.
    pub fn shift(&mut self, var: Var, change: &Delta) {
        self.states[var.0 as usize].value.add_scaled(&Rat::ONE, change);
        for cell in self.tableau.column(var) {
            let row = self.tableau.row(cell.row);
            let basic = row.entries[0].var;
            let state = &mut self.states[basic.0 as usize];
            if state.is_free() && !self.sums[basic.0 as usize].is_empty() {
                if state.patience == 0 {
                    self.idle.push(basic);
                    continue;
                }
                state.patience -= 1;
            }
            state.value.add_scaled(&row.rate(cell.place as usize), change);
            if !state.is_queued && state.broken_side().is_some() {
                state.is_queued = true;
                self.queue.push(Reverse(basic));
            }
        }
        self.tableau.work += self.tableau.column(var).len() * (3 + (change.real.bits() / 32).pow(2) * 4);
        while let Some(idle) = self.idle.pop() {
            if let Place::Basic(row) = std::mem::replace(&mut self.states[idle.0 as usize].place, Place::Parked) {
                self.tableau.remove_row(row);
            }
        }
    }

    /// Makes all bounds hold, or finds a row that cannot. Past the limits it returns with neither.
    pub fn check(&mut self, limits: &Limits) -> Result<(), Conflict> {
        self.mend(limits, u64::MAX)
    }

    /// Whether all bounds are made to hold before the work reaches `end`.
    pub fn is_feasible_by(&mut self, limits: &Limits, end: u64) -> bool {
        let is_feasible = self.mend(limits, end).is_ok() && self.queue.is_empty();
        limits.spend(std::mem::take(&mut self.tableau.work));
        is_feasible
    }

    fn mend(&mut self, limits: &Limits, end: u64) -> Result<(), Conflict> {
        self.checks = self.checks.wrapping_add(1);
        let mut repeats = 0;
        while let Some((leaving, row, side)) = self.leaving() {
            if repeats > MAX_REPEATS {
                return self.mend_in_turn(limits, end);
            }
            if self.tableau.work > 20_000 {
                limits.spend(std::mem::take(&mut self.tableau.work));
                if limits.is_over() || limits.work() >= end {
                    break;
                }
            }
            repeats +=
                u64::from(std::mem::replace(&mut self.states[leaving.0 as usize].departed, self.checks) == self.checks);
            let Some(place) = self.entering(row, side) else {
                return Err(self.explain(row, side));
            };
            let (entering, state) = (self.tableau.row(row).entries[place].var, self.state(leaving));
            let gap = state.bounds[side].as_ref().map_or_else(Delta::default, |bound| bound.value.minus(&state.value));
            self.shift(entering, &gap.scaled(&self.tableau.row(row).rate(place).recip()));
            self.tableau.pivot(row, place);
            self.pivots += 1;
            self.states[leaving.0 as usize].place = Place::NonBasic;
            let state = &mut self.states[entering.0 as usize];
            state.place = Place::Basic(row);
            if !std::mem::replace(&mut state.is_queued, true) {
                self.queue.push(Reverse(entering));
            }
        }
        Ok(())
    }

    /// A basic variable that is out of bounds, with its row and the side that it breaks.
    fn violation(&self, var: Var) -> Option<(Var, RowId, usize)> {
        let Place::Basic(row) = self.state(var).place else { return None };
        Some((var, row, self.state(var).broken_side()?))
    }

    /// The violation of the first variable.
    #[inline]
    fn first_violation(&mut self) -> Option<(Var, RowId, usize)> {
        loop {
            let Reverse(var) = *self.queue.peek()?;
            if let Some(violation) = self.violation(var) {
                return Some(violation);
            }
            self.states[var.0 as usize].is_queued = false;
            self.queue.pop();
        }
    }

    /// The violation with the fewest ways to be mended and then the shortest row. So a row that is already a conflict
    /// comes before any pivot.
    fn leaving(&mut self) -> Option<(Var, RowId, usize)> {
        let first = self.first_violation()?;
        if self.queue.len() == 1 {
            return Some(first);
        }
        let (mut best, mut work) = (((usize::MAX - 1, 0, first.0), first), 0);
        for violation @ (var, row, side) in
            self.queue.iter().take(self.candidates).filter_map(|var| self.violation(var.0))
        {
            let entries = &self.tableau.row(row).entries[1..];
            let ways = entries.iter().inspect(|_| work += 1).filter(|entry| self.can_move(entry, side));
            let key = (ways.take(best.0.0 + 1).count(), entries.len(), var);
            if key < best.0 {
                best = (key, violation);
            }
        }
        self.tableau.work += work / 4;
        Some(best.1)
    }

    #[inline]
    fn can_move(&self, entry: &Entry, side: usize) -> bool {
        let state = self.state(entry.var);
        state.bounds[Simplex::blocking_side(entry, side)].as_ref().is_none_or(|bound| bound.value != state.value)
    }

    /// The side of an entry's variable that keeps the basic variable from getting back inside its `side`.
    #[inline]
    fn blocking_side(entry: &Entry, side: usize) -> usize {
        if entry.small > 0 { side } else { 1 - side }
    }

    /// The variable with room to move that disturbs the fewest rows.
    fn entering(&mut self, row: RowId, side: usize) -> Option<usize> {
        let entries = &self.tableau.row(row).entries;
        let mut best = None::<((usize, Var), usize)>;
        for (place, entry) in entries.iter().enumerate().skip(1).filter(|(_, entry)| self.can_move(entry, side)) {
            let key = (self.tableau.column(entry.var).len(), entry.var);
            if best.is_none_or(|best| key < best.0) {
                best = Some((key, place));
            }
        }
        self.tableau.work += entries.len() / 2;
        best.map(|best| best.1)
    }

    /// Farkas: every variable of the row is at the bound that favours the basic one, and it still breaks its own.
    fn explain(&self, row: RowId, side: usize) -> Conflict {
        let bounds = self
            .tableau
            .row(row)
            .entries
            .iter()
            .map(|entry| self.bound(entry.var, Simplex::blocking_side(entry, side)));
        Conflict {
            rule: Rule::Farkas,
            literals: bounds.map(|bound| bound.expect("a blocked variable has a bound").lit).collect(),
        }
    }

    /// A value for the infinitesimal at which every bound still holds.
    pub fn small_enough(&self) -> Rat {
        let mut limit = Rat::ONE;
        for state in self.states.iter().filter(|state| state.place != Place::Parked) {
            for bound in state.bounds.iter().flatten().filter(|bound| bound.value.delta != state.value.delta) {
                let gap = state.value.minus(&bound.value);
                let crossing = -(gap.real / gap.delta);
                if crossing.is_positive() && crossing < limit {
                    limit = crossing;
                }
            }
        }
        if limit.is_one() { limit } else { Rat::power_of_two(limit.magnitude() - 1) }
    }
}
