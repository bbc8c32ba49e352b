//! The primal simplex: steps that break no bound that holds.

use super::{LOWER, Place, Simplex, UPPER, breaks};
use crate::control::Limits;
use crate::number::{Delta, Rat};
use crate::theory::Conflict;
use crate::theory::lra::tableau::{Cell, RowId, Var};

pub enum Ascent {
    /// The objective is at its greatest value, which is this.
    Peak(Delta),
    Unbounded,
    /// The limits struck, or the work reached its end. The point is still feasible.
    Stopped,
}

impl Simplex {
    /// Raises a sum of original variables, with whole coefficients. The point must be feasible.
    pub fn maximize(&mut self, sum: Box<[(Var, Rat)]>, limits: &Limits, end: u64) -> Ascent {
        if sum.is_empty() {
            return Ascent::Peak(Delta::default());
        }
        let objective = self.add_var(sum);
        let row = self.unpark(objective);
        let mut stalls = 0;
        while self.has_time(limits, end) {
            self.states[objective.0 as usize].patience = 1;
            let Some(place) = self.steepest(row, LOWER, stalls) else {
                return Ascent::Peak(self.state(objective).value.clone());
            };
            if self.step(row, place, LOWER, &mut stalls).is_none() {
                return Ascent::Unbounded;
            }
        }
        Ascent::Stopped
    }

    /// Mends one violation after another. It takes more pivots for each than the dual method, but never goes back.
    pub(super) fn mend_in_turn(&mut self, limits: &Limits, end: u64) -> Result<(), Conflict> {
        let mut stalls = 0;
        while let Some((_, row, side)) = self.first_violation().filter(|_| self.has_time(limits, end)) {
            let Some(place) = self.steepest(row, side, stalls) else { return Err(self.explain(row, side)) };
            self.step(row, place, side, &mut stalls).expect("the broken bound ends the step");
        }
        Ok(())
    }

    fn has_time(&mut self, limits: &Limits, end: u64) -> bool {
        limits.spend(std::mem::take(&mut self.tableau.work));
        !limits.is_over() && limits.work() < end
    }

    /// The variable with room to move that takes the row's basic one away from its `side` fastest, for the rows that it
    /// disturbs. After many stalls, the first.
    fn steepest(&mut self, id: RowId, side: usize, stalls: u64) -> Option<usize> {
        self.tableau.work += self.tableau.row(id).entries.len();
        let row = self.tableau.row(id);
        let merit = |place: usize| row.size(place) / self.tableau.column(row.entries[place].var).len() as f64;
        let movable = (1..row.entries.len()).filter(|&place| self.can_move(&row.entries[place], side));
        if stalls > self.bland_after {
            return movable.min_by_key(|&place| row.entries[place].var);
        }
        movable.map(|place| (merit(place), place)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    /// Moves the variable at `place` as far as it can go, and pivots on what stops it. `None` if nothing does.
    fn step(&mut self, row: RowId, place: usize, side: usize, stalls: &mut u64) -> Option<()> {
        let entry = self.tableau.row(row).entries[place];
        let (change, blocker) = self.longest_step(entry.var, Simplex::blocking_side(&entry, side), row)?;
        self.tableau.work += self.tableau.column(entry.var).len() * (3 + (change.real.bits() / 32).pow(2) * 4);
        *stalls = if change == Delta::default() { *stalls + 1 } else { 0 };
        self.shift(entry.var, &change);
        if let Some(cell) = blocker {
            let leaving = self.tableau.row(cell.row).entries[0].var;
            self.tableau.pivot(cell.row, cell.place as usize);
            self.pivots += 1;
            self.states[leaving.0 as usize].place = Place::NonBasic;
            self.states[entry.var.0 as usize].place = Place::Basic(cell.row);
        }
        Some(())
    }

    /// How far a non-basic variable can move towards its `side` before a bound that holds is broken, or the row `goal`
    /// is mended; and its cell in the row that stops it, if one does. Of several, that of the first variable.
    fn longest_step(&self, var: Var, side: usize, goal: RowId) -> Option<(Delta, Option<Cell>)> {
        let own = self.bound(var, side).map(|bound| bound.value.minus(&self.state(var).value));
        let mut best = own.map(|change| (change, None, None));
        for &cell in self.tableau.column(var) {
            let row = self.tableau.row(cell.row);
            let basic = row.entries[0].var;
            let value = &self.state(basic).value;
            let ahead = if row.entries[cell.place as usize].small < 0 { side } else { 1 - side };
            let stop = if cell.row == goal {
                self.bound(basic, 1 - ahead)
            } else {
                self.bound(basic, ahead).filter(|bound| !breaks(value, ahead, &bound.value))
            };
            let Some(stop) = stop else { continue };
            let change = stop.value.minus(value).scaled(&row.rate(cell.place as usize).recip());
            let is_shorter = |(old, first, _): &(Delta, Option<Var>, _)| {
                let order = if side == UPPER { change.cmp(old) } else { old.cmp(&change) };
                order.then(Some(basic).cmp(first)).is_lt()
            };
            if best.as_ref().is_none_or(is_shorter) {
                best = Some((change, Some(basic), Some(cell)));
            }
        }
        best.map(|(change, _, cell)| (change, cell))
    }
}
