//! Bounds that a row of the tableau implies.

use super::Lra;
use super::simplex::{LOWER, UPPER};
use super::tableau::RowId;
use crate::number::{Delta, Rat};
use crate::sat::Lit;

impl Lra {
    /// Looks for implied atoms in the short rows of the variables whose bounds changed.
    pub(super) fn propagate_rows(&mut self, is_open: &dyn Fn(Lit) -> bool) {
        let tableau = &self.simplex.tableau;
        let cells = self.tightened.drain(..).flat_map(|var| tableau.column(var));
        let mut rows: Vec<u32> =
            cells.filter(|c| tableau.row(c.row).entries.len() <= self.longest_row).map(|c| c.row.0).collect();
        rows.sort_unstable();
        rows.dedup();
        for row in rows {
            for side in [LOWER, UPPER] {
                self.propagate_row(RowId(row), side, is_open);
            }
        }
    }

    /// The row sums to 0. If all addends but one are bounded on `side`, that one is bounded on the other.
    fn propagate_row(&mut self, id: RowId, side: usize, is_open: &dyn Fn(Lit) -> bool) {
        let row = self.simplex.tableau.row(id);
        let side_of = |place: usize| if row.entries[place].small > 0 { side } else { 1 - side };
        let bound = |place: usize| self.simplex.bound(row.entries[place].var, side_of(place));
        let mut unbounded = (0..row.entries.len()).filter(|&place| bound(place).is_none());
        let targets = match (unbounded.next(), unbounded.next()) {
            (None, _) => 0..row.entries.len(),
            (Some(only), None) => only..only + 1,
            _ => return,
        };
        let mut total = None;
        for target in targets {
            let atoms = &self.atoms_of[row.entries[target].var.0 as usize];
            if !atoms.iter().any(|&lit| is_open(lit)) {
                continue;
            }
            let mut rest = total
                .get_or_insert_with(|| {
                    let mut total = Delta::default();
                    (0..row.entries.len())
                        .for_each(|p| bound(p).into_iter().for_each(|b| total.add_scaled(&row.rate(p), &b.value)));
                    total
                })
                .clone();
            bound(target).into_iter().for_each(|own| rest.add_scaled(&-row.rate(target), &own.value));
            let mut limit = rest.scaled(&(Rat::MINUS_ONE / row.rate(target)));
            if self.columns.is_whole(row.entries[target].var) {
                limit = Delta::new(if side_of(target) == LOWER { limit.floor() } else { limit.ceil() }, 0);
            }
            let value = |lit: Lit| self.atoms[lit.index()].as_ref().map(|atom| &atom.value);
            let implied = if side_of(target) == LOWER {
                atoms.iter().copied().find(|&lit| value(lit) >= Some(&limit))
            } else {
                atoms.iter().rev().map(|&lit| !lit).find(|&lit| value(lit) <= Some(&limit))
            };
            if let Some(lit) = implied.filter(|&lit| is_open(lit)) {
                let causes =
                    (0..row.entries.len()).filter(|&place| place != target).filter_map(bound).map(|bound| bound.lit);
                self.causes.insert(lit, causes.collect());
                self.implied.push(lit);
            }
        }
    }
}
