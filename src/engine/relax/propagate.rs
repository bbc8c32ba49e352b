//! Pushes ranges through the relations, both ways, in outward-rounded intervals.

use super::network::{Cell, End, Form, Limit, Network, Relation};
use super::ranges::{Layer, Ranges, is_gain};
use super::why::Why;
use crate::control::Limits;
use crate::function::{Domain, Func};
use crate::number::{Bounds, Interval};

/// A range must shrink by this share to be worth passing on.
const LEAST_GAIN: f64 = 0.01;
const MAX_PASSES: usize = 8;
/// In a longer sum, what is left without one item is found by taking that item from the whole.
const LONG_SUM: usize = 8;
const ENDS: [End; 2] = [End::Lower, End::Upper];

/// What it rests on that an application is inside its function's domain; `None` if that is not known.
pub fn inside(layer: &Layer, function: Func, x: Cell, flag: Option<Cell>) -> Option<Why> {
    let Some(flag) = flag else { return Some(Why::NONE) };
    let (domain, range, raised) = (function.shape().domain, layer.range(x), layer.bound(flag, End::Lower));
    let is_closed = matches!(domain, Domain::NonNegative | Domain::Unit);
    if raised.value >= 1.0 {
        Some(raised.why)
    } else {
        (function.is_smooth_on(range) || (is_closed && range.is_within(domain.closure()))).then(|| layer.why(x))
    }
}

pub struct Propagation<'a> {
    pub network: &'a Network,
    pub ranges: &'a mut Ranges,
    pub limits: &'a Limits,
}

impl Propagation<'_> {
    /// Revises the stale relations, forward and backward in turn.
    pub fn run(&mut self) -> Result<(), Why> {
        for pass in 0..MAX_PASSES {
            self.limits.spend(self.ranges.stale.len() / 64);
            if pass % 2 == 0 {
                let mut start = 0;
                while let Some(step) = self.ranges.stale[start..].first_one() {
                    start += step + 1;
                    self.revise(start - 1)?;
                }
            } else {
                let mut end = self.ranges.stale.len();
                while let Some(place) = self.ranges.stale[..end].last_one() {
                    end = place;
                    self.revise(place)?;
                }
            }
        }
        Ok(())
    }

    pub fn revise(&mut self, place: usize) -> Result<(), Why> {
        let (cell, relation) = &self.network.relations[place];
        let result = match *relation {
            Relation::Sum(ref form) => self.revise_sum(*cell, form),
            Relation::Product(x, y) => self.revise_product(*cell, x, y),
            Relation::Apply(function, x, flag) => self.revise_application(*cell, function, x, flag),
        };
        self.ranges.stale.set(place, false);
        result
    }

    fn narrow(&mut self, cell: Cell, to: Interval, why: Why) -> Result<(), Why> {
        if to.is_empty() {
            return Err(why);
        }
        ENDS.into_iter().try_for_each(|end| self.move_end(cell, end, end.of(to), why))
    }

    #[inline]
    fn move_end(&mut self, cell: Cell, end: End, value: f64, why: Why) -> Result<(), Why> {
        self.ranges.tighten(self.network, Limit { cell, end, value }, why, LEAST_GAIN)
    }

    /// The constant and the items of a sum, less the total, add up to 0. So where all but one are bounded on one side,
    /// that one is bounded on the other. Plain floating point finds the cells that gain, and intervals then prove it.
    fn revise_sum(&mut self, total: Cell, form: &Form) -> Result<(), Why> {
        self.limits.spend(3 + form.items.len() / 2);
        let count = form.items.len() + 1;
        let item = |place: usize| form.items.get(place).copied().unwrap_or((total, -Interval::ONE));
        for end in ENDS {
            let mut sum = end.sign() * form.constant.lo;
            let mut open = 0;
            let mut widest = 0.0f64;
            for (cell, factor) in (0..count).map(item) {
                let (range, factor) = (self.ranges.get(cell), end.sign() * factor.lo);
                let least = (factor * range.lo).min(factor * range.hi);
                if least.is_finite() {
                    sum += least
                } else {
                    open += 1
                }
                widest = widest.max(factor.abs() * range.width());
            }
            if open > 1 || (open == 0 && -sum > (1.0 - LEAST_GAIN) * widest) {
                continue;
            }
            let mut whole = None;
            for (place, (cell, factor)) in (0..count).map(item).enumerate() {
                let (range, own) = (self.ranges.get(cell), End::lowering(end.sign() * factor.lo));
                let least = end.sign() * factor.lo * own.of(range);
                let guess = end.sign() * (if least.is_finite() { least } else { 0.0 } - sum) / factor.lo;
                if least.is_finite() == (open == 1) || !is_gain(range, own.other(), guess, LEAST_GAIN) {
                    continue;
                }
                let others = (0..count).filter(|&other| other != place).map(item);
                let (rest, why) = if count <= LONG_SUM || open == 1 {
                    self.add_ends(form.constant, others, end)
                } else {
                    let (all, why) =
                        *whole.get_or_insert_with(|| self.add_ends(form.constant, (0..count).map(item), end));
                    (all - factor * Interval::point(own.of(range)), why)
                };
                if end.of(rest).is_finite() {
                    self.move_end(cell, own.other(), own.other().of(Interval::point(-end.of(rest)) / factor), why)?;
                }
            }
        }
        Ok(())
    }

    /// An enclosure of one end of a sum's range.
    fn add_ends(&self, constant: Interval, items: impl Iterator<Item = (Cell, Interval)>, end: End) -> (Interval, Why) {
        items.fold((constant, Why::NONE), |(sum, why), (cell, factor)| {
            let bound = self.ranges.now.bound(cell, End::lowering(end.sign() * factor.lo));
            self.limits.spend(2);
            let part = if bound.value.is_finite() { factor * Interval::point(bound.value) } else { Interval::ENTIRE };
            (sum + part, why | bound.why)
        })
    }

    fn revise_product(&mut self, z: Cell, x: Cell, y: Cell) -> Result<(), Why> {
        self.limits.spend(12);
        let why = |ranges: &Ranges| ranges.now.why(x) | ranges.now.why(y);
        self.narrow(z, self.ranges.get(x) * self.ranges.get(y), why(self.ranges))?;
        for (x, y) in [(x, y), (y, x)] {
            let solved = self.ranges.get(x).solving(self.ranges.get(y), self.ranges.get(z));
            self.narrow(x, solved, why(self.ranges) | self.ranges.now.why(z))?;
        }
        Ok(())
    }

    fn revise_application(&mut self, y: Cell, function: Func, x: Cell, flag: Option<Cell>) -> Result<(), Why> {
        let Some(domain) = inside(&self.ranges.now, function, x, flag) else { return Ok(()) };
        self.limits.spend(15);
        let (range, now) = (self.ranges.get(x), &self.ranges.now);
        let image = function.image(range);
        let both = domain | now.why(x);
        if image.is_empty() {
            return Err(both);
        }
        // An end of the image that is the same without one of the search's bounds does not rest on that bound.
        let mut whys = [both; 2];
        for dropped in ENDS.into_iter().filter(|&end| !now.bound(x, end).why.is_settled()) {
            let (kept, wider) = (now.bound(x, dropped.other()), self.ranges.settled.bound(x, dropped));
            let without = function.image(Interval::point(wider.value).hull(&range));
            for end in ENDS.into_iter().filter(|end| end.of(without) == end.of(image)) {
                whys[end as usize] = domain | kept.why | wider.why;
            }
        }
        ENDS.into_iter().try_for_each(|end| self.move_end(y, end, end.of(image), whys[end as usize]))?;
        let values = self.ranges.get(y).meet(image);
        if values.width() >= (1.0 - LEAST_GAIN) * image.width() && image.is_bounded() {
            return Ok(());
        }
        self.limits.spend(15);
        let preimage = if values.is_empty() { values } else { function.preimage(values, range) };
        self.narrow(x, preimage, both | self.ranges.now.why(y))
    }
}
