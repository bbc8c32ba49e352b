//! Chooses what to decide next, from the LP point and its multipliers.

use super::cut::Subject;
use super::hull::open_branches;
use super::knob;
use super::network::{Branch, Cell, Network, Origin, Relation};
use super::ranges::Ranges;
use super::separate::true_value;
use super::simplex::Lp;
use super::tableau::Slot;

/// A constraint that is missed by less than this, in units of its scale, counts as met.
const MET: f64 = 1e-6;
/// A range that is narrower than this, beside its size, is not split.
const NARROW: f64 = 1e-7;

pub enum Pick<'a> {
    Branch(&'a Branch),
    Split(Cell),
}

/// What the LP gains by being only a relaxation, and whose fault that is.
struct Blame {
    /// For each cell, about how much of it goes when the cell's range is halved.
    cells: Vec<f64>,
    /// For each choice, how much goes when a branch is chosen.
    choices: Vec<f64>,
}

#[derive(Clone, Copy)]
pub struct Survey<'a> {
    pub network: &'a Network,
    pub ranges: &'a Ranges,
    pub lp: &'a Lp,
}

impl<'a> Survey<'a> {
    fn at(&self, cell: Cell) -> f64 {
        self.lp.tableau.value(cell)
    }

    /// By how much the point misses a branch.
    pub fn miss(&self, branch: &Branch) -> f64 {
        let misses = branch.limits.iter().map(|limit| {
            limit.end.sign() * (limit.value - self.at(limit.cell)) / self.lp.tableau.scales[limit.cell.index()]
        });
        misses.map(|miss| miss.max(0.0)).sum()
    }

    /// The open branch that the point misses least, and by how much; none if the choice is made or not in force.
    fn nearest(&self, place: usize) -> Option<(&'a Branch, f64)> {
        let (open, _) =
            open_branches(&self.ranges.now, &self.network.choices[place]).filter(|open| open.0.len() > 1)?;
        open.into_iter().map(|branch| (branch, self.miss(branch))).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn blame(&self, prefers_branches: bool) -> Blame {
        let Survey { network, lp, .. } = self;
        let mut own = vec![0.0; network.lp_cells];
        let mut choices = vec![0.0; network.choices.len()];
        for (slot, cost) in lp.tableau.slots.iter().zip(&lp.costs) {
            let Slot::Cut(row) = slot else { continue };
            let weight = cost.max(0.0) * row.weight;
            match row.cut.subject {
                Subject::Curve(cell) => {
                    let slack = |at: &dyn Fn(Cell) -> f64| {
                        let on_curve = |item| if item == cell { true_value(network, cell, at) } else { at(item) };
                        (row.cut.value(on_curve) - row.offset.value).max(0.0)
                    };
                    let mix = knob!("MIX", 0.3);
                    own[cell.index()] +=
                        weight * ((1.0 - mix) * slack(&|x| self.at(x)) + mix * slack(&|x| self.ranges.get(x).middle()));
                }
                Subject::Choice(place) => {
                    let doubt = |&(cell, factor): &(Cell, f64)| {
                        factor.abs() * (self.at(cell) * (1.0 - self.at(cell)) + knob!("DOUBT", 0.02))
                    };
                    let indicators = row.cut.items.iter().filter(|item| network[item.0].term.is_none());
                    choices[place] += weight * indicators.map(doubt).sum::<f64>() * knob!("CHOICE", 2.0);
                }
            }
        }
        // Where the multipliers are silent, the violations speak.
        let floor =
            1e-9 + knob!("FLOOR", 0.01) * (own.iter().sum::<f64>() + choices.iter().sum::<f64>()) / own.len() as f64;
        for cell in network.curves() {
            let gap =
                (true_value(network, cell, |x| self.at(x)) - self.at(cell)).abs() / lp.tableau.scales[cell.index()];
            own[cell.index()] += floor * gap.min(1.0);
        }
        for (place, blame) in choices.iter_mut().enumerate() {
            *blame += if prefers_branches { 100.0 } else { knob!("VCH", 0.3) }
                * floor
                * self.nearest(place).map_or(0.0, |nearest| nearest.1.min(1.0));
        }
        let cells = self.spread(own, &mut choices);
        Blame { cells, choices }
    }

    /// Passes the blame for each curve to its operands, and on to the cells that make them wide.
    fn spread(&self, own: Vec<f64>, choices: &mut [f64]) -> Vec<f64> {
        let network = self.network;
        let mut cells = vec![0.0; network.lp_cells];
        let decay = knob!("DECAY", 1.0);
        for cell in network.cells().rev() {
            let (own, passed) = (own[cell.index()], decay * cells[cell.index()]);
            let side = match &network[cell].origin {
                _ if own + passed == 0.0 => continue,
                Origin::Free => continue,
                Origin::Relation(_) => cell,
                Origin::Equation(side, _) => *side,
                Origin::Choice(place, sides) => {
                    choices[*place] += knob!("PASS", 0.1) * passed;
                    sides[0].0
                }
            };
            match network.relation(side) {
                Some(&Relation::Apply(_, x, _)) => cells[x.index()] += own + passed,
                Some(&Relation::Product(x, y)) => {
                    let (first, second) = (self.ranges.get(x), self.ranges.get(y));
                    let share = 1.0 / (1.0 + second.width() * first.magnitude() / (first.width() * second.magnitude()));
                    let share = if share.is_nan() { 0.5 } else { share };
                    let relative =
                        |x: Cell| (self.ranges.get(x).width() / self.ranges.settled.range(x).width()).min(1.0);
                    let turn = relative(x) / (relative(x) + relative(y));
                    cells[x.index()] += (0.4 + 0.5 * turn) * own + share * passed;
                    cells[y.index()] += (0.9 - 0.5 * turn) * own + (1.0 - share) * passed;
                }
                Some(Relation::Sum(form)) => {
                    let parts = || form.items.iter().filter(|item| item.0 != cell);
                    let width = |item: &(Cell, crate::number::Interval)| {
                        item.1.lo.abs() * self.ranges.get(item.0).width().min(1e100)
                    };
                    let total = parts().map(width).sum::<f64>().max(1e-300);
                    parts().for_each(|item| cells[item.0.index()] += passed * width(item) / total);
                }
                None => {}
            }
        }
        cells
    }

    /// The plain disjunction that the point misses by most, as the branch that it is nearest to.
    pub fn missed_branch(&self) -> Option<&'a Branch> {
        let plain = (0..self.network.choices.len()).filter(|&place| self.network.choices[place].locals.is_empty());
        let missed = plain.filter_map(|place| self.nearest(place)).filter(|nearest| nearest.1 > MET);
        missed.max_by(|a, b| a.1.total_cmp(&b.1)).map(|nearest| nearest.0)
    }

    /// The operands that have any blame, the one with most first.
    pub fn worst_operands(&self) -> Vec<Cell> {
        let blame = self.blame(false).cells;
        let is_blamed = |&cell: &Cell| self.network[cell].is_operand && blame[cell.index()] > 0.0;
        let mut cells: Vec<Cell> = self.network.cells().filter(is_blamed).collect();
        cells.sort_by(|a, b| blame[b.index()].total_cmp(&blame[a.index()]));
        cells
    }

    /// A missed plain disjunction; else the choice or, if `may_split`, the cell that is most to blame.
    pub fn pick(&self, may_split: bool, prefers_branches: bool) -> Option<Pick<'a>> {
        if let Some(branch) = self.missed_branch() {
            return Some(Pick::Branch(branch));
        }
        let blame = self.blame(prefers_branches);
        let is_fit = |&cell: &Cell| {
            let (quantity, range) = (&self.network[cell], self.ranges.get(cell));
            let is_wanted = quantity.is_operand || matches!(quantity.origin, Origin::Free);
            may_split
                && is_wanted
                && quantity.term.is_some()
                && range.is_bounded()
                && range.width() > NARROW * range.magnitude().max(1e-3)
        };
        let splits = self.network.cells().filter(is_fit).map(|cell| (blame.cells[cell.index()], Pick::Split(cell)));
        let branches = blame
            .choices
            .iter()
            .enumerate()
            .filter_map(|(place, &blame)| Some((blame, Pick::Branch(self.nearest(place)?.0))));
        splits.chain(branches).filter(|pick| pick.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0)).map(|pick| pick.1)
    }
}
