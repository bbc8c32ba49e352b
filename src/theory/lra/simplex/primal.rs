//! The primal simplex: from a feasible point to the best one.

use super::{LOWER, Place, Simplex, UPPER};
use crate::control::Limits;
use crate::number::{Delta, Rat};
use crate::theory::lra::tableau::{Cell, Var};

/// Steps in a row that gain nothing, after which Bland's rule takes over.
const MAX_STALLS: u32 = 30;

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
        loop {
            self.states[objective.0 as usize].patience = 1;
            limits.spend(std::mem::take(&mut self.tableau.work));
            if limits.is_over() || limits.work() >= end {
                return Ascent::Stopped;
            }
            let Some(place) = self.entering(row, LOWER, stalls > MAX_STALLS) else {
                return Ascent::Peak(self.state(objective).value.clone());
            };
            let entry = self.tableau.row(row).entries[place];
            let Some((change, blocker)) = self.longest_step(entry.var, Simplex::blocking_side(&entry, LOWER)) else {
                return Ascent::Unbounded;
            };
            stalls = if change == Delta::default() { stalls + 1 } else { 0 };
            self.shift(entry.var, &change);
            if let Some(cell) = blocker {
                let leaving = self.tableau.row(cell.row).entries[0].var;
                self.tableau.pivot(cell.row, cell.place as usize);
                self.pivots += 1;
                self.states[leaving.0 as usize].place = Place::NonBasic;
                self.states[entry.var.0 as usize].place = Place::Basic(cell.row);
            }
        }
    }

    /// How far a non-basic variable can move towards its `side`, and its cell in the row that stops it, if one does.
    /// Of rows that stop it together, that of the first variable. `None` if nothing stops it.
    fn longest_step(&self, var: Var, side: usize) -> Option<(Delta, Option<Cell>)> {
        let room = |var: Var, side: usize| Some(self.bound(var, side)?.value.minus(&self.state(var).value));
        let mut best = room(var, side).map(|change| (change, None, None));
        for &cell in self.tableau.column(var) {
            let row = self.tableau.row(cell.row);
            let basic = row.entries[0].var;
            let moves_along = row.entries[cell.place as usize].small < 0;
            let Some(gap) = room(basic, if moves_along { side } else { 1 - side }) else { continue };
            let change = gap.scaled(&row.rate(cell.place as usize).recip());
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
