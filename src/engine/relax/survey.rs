//! The LP point, and what it misses.

use super::hull::open_branches;
use super::network::{Branch, Cell, Network, Relation};
use super::ranges::Ranges;
use super::simplex::Lp;

/// A constraint that is missed by less than this, in units of its scale, counts as met.
pub const MET: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Survey<'a> {
    pub network: &'a Network,
    pub ranges: &'a Ranges,
    pub lp: &'a Lp,
}

impl<'a> Survey<'a> {
    pub fn at(&self, cell: Cell) -> f64 {
        self.lp.tableau.value(cell)
    }

    pub fn scale(&self, cell: Cell) -> f64 {
        self.lp.tableau.scales[cell.index()]
    }

    /// How far the point is below the value that a product or application should have there.
    pub fn gap(&self, cell: Cell) -> f64 {
        let inner = |x: Cell| self.at(x).max(self.ranges.get(x).lo).min(self.ranges.get(x).hi);
        match self.network.relation(cell) {
            Some(&Relation::Product(x, y)) => self.at(x) * self.at(y) - self.at(cell),
            Some(&Relation::Apply(function, x, _)) => function.approx(inner(x)).0 - self.at(cell),
            _ => 0.0,
        }
    }

    /// Whether the point is on every curve, in every disjunction, and whole where it has to be.
    pub fn misses_nothing(&self) -> bool {
        let is_met = |choice: usize| self.nearest(choice).is_none_or(|nearest| nearest.1 <= MET);
        self.network.curves().all(|cell| self.gap(cell).abs() <= MET * self.scale(cell))
            && (0..self.network.choices.len()).all(is_met)
            && self.network.cells().all(|cell| self.fraction(cell) == 0.0)
    }

    /// How far a whole unknown is from the nearest whole number.
    pub fn fraction(&self, cell: Cell) -> f64 {
        let is_unknown =
            self.network[cell].is_whole && self.network[cell].term.is_some() && self.network.relation(cell).is_none();
        Some((self.at(cell) - self.at(cell).round()).abs()).filter(|&part| is_unknown && part > 1e-3).unwrap_or(0.0)
    }

    /// By how much the point misses a branch.
    pub fn miss(&self, branch: &Branch) -> f64 {
        let limits = branch.limits.iter();
        limits.map(|l| (l.end.sign() * (l.value - self.at(l.cell)) / self.scale(l.cell)).max(0.0)).sum()
    }

    /// The open branch that the point misses least, and by how much; none if the choice is made or not in force.
    pub fn nearest(&self, choice: usize) -> Option<(&'a Branch, f64)> {
        let (open, _) =
            open_branches(&self.ranges.now, &self.network.choices[choice]).filter(|open| open.0.len() > 1)?;
        open.into_iter().map(|branch| (branch, self.miss(branch))).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The disjunction with no hull that the point misses by most, as the branch that it is nearest to.
    pub fn missed_branch(&self) -> Option<&'a Branch> {
        let plain = (0..self.network.choices.len()).filter(|&place| self.network.choices[place].locals.is_empty());
        let missed = plain.filter_map(|place| self.nearest(place)).filter(|nearest| nearest.1 > MET);
        missed.max_by(|a, b| a.1.total_cmp(&b.1)).map(|nearest| nearest.0)
    }
}
