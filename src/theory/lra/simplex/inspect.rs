//! Reading and moving a feasible point from outside the simplex.

use super::{LOWER, Place, Simplex, UPPER, breaks};
use crate::number::{Delta, Rat};
use crate::theory::lra::tableau::{Row, Var};

impl Simplex {
    /// The value of an original variable, or of one that has a bound or is in a row.
    #[inline]
    pub fn stored_value(&self, var: Var) -> &Delta {
        debug_assert!(self.state(var).place != Place::Parked);
        &self.state(var).value
    }

    /// What a variable is the sum of; nothing for an original one.
    pub fn parts_of(&self, var: Var) -> &[(Var, Rat)] {
        &self.sums[var.0 as usize]
    }

    pub fn row_of(&self, var: Var) -> Option<&Row> {
        if let Place::Basic(row) = self.state(var).place { Some(self.tableau.row(row)) } else { None }
    }

    /// The basic variables that move with a non-basic one, and how fast.
    pub fn dependents(&self, var: Var) -> impl Iterator<Item = (Var, Rat)> {
        self.tableau.column(var).iter().map(|cell| {
            let row = self.tableau.row(cell.row);
            (row.entries[0].var, row.rate(cell.place as usize))
        })
    }

    pub fn bounded(&self) -> impl Iterator<Item = Var> {
        (0..self.vars() as u32).map(Var).filter(|&var| !self.state(var).is_free())
    }

    pub fn is_at(&self, var: Var, side: usize) -> bool {
        self.bound(var, side).is_some_and(|bound| bound.value == self.state(var).value)
    }

    pub fn is_fixed(&self, var: Var) -> bool {
        matches!(&self.state(var).bounds, [Some(lower), Some(upper)] if lower.value == upper.value)
    }

    pub fn allows(&self, var: Var, value: &Delta) -> bool {
        [LOWER, UPPER].into_iter().all(|side| self.bound(var, side).is_none_or(|b| !breaks(value, side, &b.value)))
    }

    /// Gives original variables new values if that keeps every bound, and says whether it does.
    pub fn move_to(&mut self, changes: &[(Var, Delta)]) -> bool {
        let mut values: Vec<Delta> = self.states.iter().map(|state| state.value.clone()).collect();
        changes.iter().for_each(|(var, value)| values[var.0 as usize] = value.clone());
        for (place, sum) in self.sums.iter().enumerate() {
            if !sum.is_empty() && self.states[place].place != Place::Parked {
                let mut total = Delta::default();
                sum.iter().for_each(|(part, factor)| total.add_scaled(factor, &values[part.0 as usize]));
                values[place] = total;
            }
        }
        let is_feasible = self.bounded().all(|var| self.allows(var, &values[var.0 as usize]));
        debug_assert!(is_feasible, "the new point keeps the bounds");
        if is_feasible {
            self.states.iter_mut().zip(values).for_each(|(state, value)| state.value = value);
        }
        is_feasible
    }
}
