//! From the multipliers that the LP proposes to proved conflicts and bounds.

use super::cut::Cut;
use super::network::{Cell, End, Limit, Network};
use super::ranges::{Bound, Ranges};
use super::simplex::{Constraint, Lp};
use super::sum::Sum;
use super::tableau::{Row, Slot};
use super::why::Why;
use crate::number::Interval;

/// A multiplier this small is left out. What that leaves over is bounded like any other error.
const NEGLIGIBLE: f64 = 1e-11;
/// The share of a conflict's margin that is spent on making its clause shorter.
const SPARE: f64 = 0.9;

/// A multiple of a bound or of a cut.
#[derive(Clone, Copy)]
struct Premise<'a> {
    source: Source<'a>,
    weight: f64,
    bound: Bound,
}

#[derive(Clone, Copy)]
enum Source<'a> {
    Cell(Cell),
    Cut(&'a Cut),
}

pub struct Conclusion<'a> {
    pub network: &'a Network,
    pub ranges: &'a Ranges,
    pub lp: &'a Lp,
    pub sum: &'a mut Sum,
}

impl<'a> Conclusion<'a> {
    fn on_cell(&self, cell: Cell, multiplier: f64) -> Premise<'a> {
        let weight = multiplier / self.lp.tableau.scales[cell.index()];
        Premise { source: Source::Cell(cell), weight, bound: self.ranges.now.bound(cell, End::lowering(weight)) }
    }

    fn on_cut(row: &'a Row, multiplier: f64) -> Premise<'a> {
        Premise { source: Source::Cut(&row.cut), weight: multiplier * row.weight, bound: row.offset }
    }

    /// The slots, each times `factor` times its multiplier.
    fn premises(&self, multipliers: &[f64], factor: f64) -> Vec<Premise<'a>> {
        let slots = self.lp.tableau.slots.iter().zip(multipliers).filter(|slot| slot.1.abs() > NEGLIGIBLE);
        let premise = |(slot, multiplier): (&'a Slot, &f64)| match slot {
            Slot::Cell(cell) => Some(self.on_cell(*cell, factor * multiplier)),
            Slot::Cut(row) => Some(Self::on_cut(row, factor * multiplier)).filter(|premise| premise.weight > 0.0),
        };
        slots.filter_map(premise).filter(|premise| premise.bound.value.is_finite()).collect()
    }

    fn add_up(&mut self, premises: &[Premise<'_>]) -> Bound {
        for &Premise { source, weight, bound } in premises {
            match source {
                Source::Cell(cell) => self.sum.take_bound(cell, weight, bound),
                Source::Cut(cut) => self.sum.take_cut(cut, weight, bound),
            }
        }
        self.sum.work += 3 * premises.len();
        self.sum.finish(self.network, self.ranges)
    }

    /// What it rests on that a constraint cannot be met, if the LP's row does prove that 0 is positive.
    pub fn conflict(&mut self, constraint: Constraint) -> Option<Why> {
        let mut premises = self.premises(&self.lp.row, -1.0);
        premises.push(match constraint {
            Constraint::Bound(cell, end) => self.on_cell(cell, end.sign()),
            Constraint::Cut(place) => Self::on_cut(&self.lp.pool[place], 1.0),
        });
        let full = Some(self.add_up(&premises)).filter(|zero| zero.value > 0.0)?;
        if full.why.is_settled() {
            return Some(full.why);
        }
        self.weaken(&mut premises, SPARE * full.value);
        Some(Some(self.add_up(&premises)).filter(|zero| zero.value > 0.0).unwrap_or(full).why)
    }

    /// Puts bounds that hold whatever the search decides in place of the search's own, the cheapest first.
    fn weaken(&mut self, premises: &mut [Premise<'_>], mut margin: f64) {
        let mut offers = Vec::new();
        for (place, premise) in premises.iter().enumerate().filter(|premise| !premise.1.bound.why.is_settled()) {
            let settled = match premise.source {
                Source::Cell(cell) => self.ranges.settled.bound(cell, End::lowering(premise.weight)),
                Source::Cut(cut) => cut.offset(self.network, &self.ranges.settled),
            };
            self.sum.work += 10;
            offers.push((premise.weight * (premise.bound.value - settled.value), place, settled));
        }
        offers.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (loss, place, settled) in offers {
            if loss < margin {
                margin -= loss;
                premises[place].bound = settled;
            }
        }
    }

    /// The bound on the objective that the costs prove. If `with_slots`, also the bounds on the cells in the slots that
    /// follow: none can move so far that the objective leaves its range.
    pub fn bounds(&mut self, (cell, end): (Cell, End), with_slots: bool) -> Vec<(Limit, Why)> {
        let premises = self.premises(&self.lp.costs, self.lp.tableau.scales[cell.index()]);
        self.sum.add(cell, end.sign());
        let least = self.add_up(&premises);
        let mut found = vec![(Limit { cell, end, value: end.sign() * least.value }, least.why)];
        let most = self.ranges.now.bound(cell, end.other());
        if !with_slots || !least.value.is_finite() || !most.value.is_finite() {
            return found;
        }
        let room = Interval::point(end.sign() * most.value) - Interval::point(least.value);
        for Premise { source, weight, bound } in premises {
            if let Source::Cell(cell) = source
                && room.hi < weight.abs() * self.ranges.get(cell).width()
            {
                let end = End::lowering(weight).other();
                let value = end.of(Interval::point(bound.value) + room / Interval::point(weight));
                found.push((Limit { cell, end, value }, least.why | most.why));
            }
        }
        found
    }
}
