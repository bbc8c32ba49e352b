//! Chooses what to decide next: whatever is most to blame for what the LP gains by being only a relaxation.

use super::cut::Subject;
use super::network::{Branch, Cell, Form, Origin, Relation};
use super::survey::{MET, Survey};
use super::tableau::Slot;
use crate::number::Interval;

/// A range that is narrower than this, beside its size, is not split.
const NARROW: f64 = 1e-7;
/// The share of a cell's blame that goes on to the cells that make it wide, and to the choice that defines it.
const TO_CELLS: f64 = 0.6;
const TO_CHOICE: f64 = 0.1;
/// What a violation counts, beside the mean blame by multipliers.
const VIOLATION: f64 = 0.01;
/// What a missed choice counts beside a missed curve, if branches are not preferred and if they are.
const MISSED_CHOICE: [f64; 2] = [0.3, 100.0];

pub enum Pick<'a> {
    Branch(&'a Branch),
    Split(Cell),
}

struct Blame {
    /// For each cell, about how much of the gain goes when its range is halved.
    cells: Vec<f64>,
    /// For each choice, how much goes when a branch is chosen.
    choices: Vec<f64>,
}

/// The operands that have any blame, the one with most first.
pub fn worst_operands(survey: Survey<'_>) -> Vec<Cell> {
    let blame = Blame::new(survey, false).cells;
    let is_blamed = |&cell: &Cell| survey.network[cell].is_operand && blame[cell.index()] > 0.0;
    let mut cells: Vec<Cell> = survey.network.cells().filter(is_blamed).collect();
    cells.sort_by(|a, b| blame[b.index()].total_cmp(&blame[a.index()]));
    cells
}

/// A missed disjunction that has no hull; else the choices and, if `may_split`, the cells that have any blame, the one
/// with most first.
pub fn picks(survey: Survey<'_>, may_split: bool, prefers_branches: bool) -> Vec<Pick<'_>> {
    if let Some(branch) = survey.missed_branch() {
        return vec![Pick::Branch(branch)];
    }
    let blame = Blame::new(survey, prefers_branches);
    let is_fit = |&cell: &Cell| {
        let (quantity, range) = (&survey.network[cell], survey.ranges.get(cell));
        let is_wanted = quantity.is_operand || matches!(quantity.origin, Origin::Free);
        let is_wide = range.is_bounded() && range.width() > NARROW * range.magnitude().max(1e-3);
        may_split && is_wanted && is_wide && quantity.term.is_some()
    };
    let splits = survey.network.cells().filter(is_fit).map(|cell| (blame.cells[cell.index()], Pick::Split(cell)));
    let branch = |(place, &blame): (usize, &f64)| Some((blame, Pick::Branch(survey.nearest(place)?.0)));
    let branches = blame.choices.iter().enumerate().filter_map(branch);
    let mut all: Vec<(f64, Pick<'_>)> = splits.chain(branches).filter(|pick| pick.0 > 0.0).collect();
    all.sort_by(|a, b| b.0.total_cmp(&a.0));
    all.into_iter().map(|pick| pick.1).collect()
}

impl Blame {
    fn new(survey: Survey<'_>, prefers_branches: bool) -> Blame {
        let Survey { network, lp, .. } = survey;
        let mut blame = Blame { cells: vec![0.0; network.lp_cells], choices: vec![0.0; network.choices.len()] };
        let mut gaps = vec![0.0; network.lp_cells];
        for cell in network.curves() {
            gaps[cell.index()] =
                Some(survey.gap(cell)).filter(|gap| gap.abs() > MET * survey.scale(cell)).unwrap_or(0.0);
        }
        let misses: Vec<f64> = (0..network.choices.len()).map(|c| survey.nearest(c).map_or(0.0, |n| n.1)).collect();
        // Each cut is to blame by its multiplier, times how far the truth is from it.
        let mut curves = vec![0.0; network.lp_cells];
        for (slot, cost) in lp.tableau.slots.iter().zip(&lp.costs) {
            let Slot::Cut(row) = slot else { continue };
            let weight = cost.max(0.0) * row.weight;
            match row.cut.subject {
                Subject::Curve(cell) => {
                    curves[cell.index()] += weight * (row.cut.items[0].1 * gaps[cell.index()]).max(0.0)
                }
                Subject::Choice(place) if misses[place] > MET => {
                    let doubt =
                        |&(cell, factor): &(Cell, f64)| factor.abs() * survey.at(cell) * (1.0 - survey.at(cell));
                    blame.choices[place] += 2.0 * weight * row.cut.items[1..].iter().map(doubt).sum::<f64>();
                }
                Subject::Choice(_) => {}
            }
        }
        // Where the multipliers are silent, the violations speak.
        let all: f64 = curves.iter().chain(&blame.choices).sum();
        let unit = 1e-9 + VIOLATION * all / curves.len() as f64;
        for cell in network.curves() {
            curves[cell.index()] += unit * (gaps[cell.index()].abs() / survey.scale(cell)).min(1.0);
        }
        for (blame, miss) in blame.choices.iter_mut().zip(misses).filter(|choice| choice.1 > MET) {
            *blame += MISSED_CHOICE[usize::from(prefers_branches)] * unit * miss.min(1.0);
        }
        network.cells().rev().for_each(|cell| blame.pass_on(survey, cell, curves[cell.index()]));
        network.cells().for_each(|cell| blame.cells[cell.index()] += unit * survey.fraction(cell));
        blame
    }

    /// Passes a curve's `own` blame to its operands, and that of a cell's width to the cells that make it wide.
    fn pass_on(&mut self, survey: Survey<'_>, cell: Cell, own: f64) {
        let Survey { network, ranges, .. } = survey;
        let passed = TO_CELLS * self.cells[cell.index()];
        let side = match &network[cell].origin {
            _ if own + passed == 0.0 => return,
            Origin::Free => return,
            Origin::Relation(_) => cell,
            Origin::Equation(side, _) => *side,
            Origin::Choice(place, sides) => {
                self.choices[*place] += TO_CHOICE * passed;
                sides[0].0
            }
        };
        match network.relation(side) {
            Some(&Relation::Apply(_, x, _)) => self.cells[x.index()] += own + passed,
            Some(&Relation::Product(x, y)) => {
                // Halving either operand halves the gap. The one that has been split less gets the turn.
                let left = |x: Cell| (ranges.get(x).width() / ranges.settled.range(x).width()).min(1.0);
                let sway = |x: Cell, y: Cell| ranges.get(x).width() * ranges.get(y).magnitude();
                for (x, y) in [(x, y), (y, x)] {
                    let turn = 0.4 + 0.5 * share(left(x), left(y));
                    self.cells[x.index()] += turn * own + share(sway(x, y), sway(y, x)) * passed;
                }
            }
            Some(Relation::Sum(Form { items, .. })) => {
                let parts = || items.iter().filter(|item| item.0 != cell);
                let width = |&(item, factor): &(Cell, Interval)| factor.lo.abs() * ranges.get(item).width().min(1e100);
                let total = parts().map(width).sum::<f64>().max(1e-300);
                parts().for_each(|item| self.cells[item.0.index()] += passed * width(item) / total);
            }
            None => {}
        }
    }
}

/// The first one's share of both.
fn share(first: f64, second: f64) -> f64 {
    Some(first / (first + second)).filter(|share| !share.is_nan()).unwrap_or(0.5)
}
