//! The safe sum: a proved lower bound of a linear form, from any multipliers (Neumaier and Shcherbina, 2004).
//!
//! At all times, target >= total + the sum of coefficient * cell. Taking a multiple of a bound or a cut moves a part
//! from the coefficients to the total. In the end each coefficient that is left is bounded by its cell's range.
//!
//! Each number here is an interval, kept as a middle and a size. The size is the sum of the absolute values of all that
//! went into the middle. After n roundings on any path, the exact number is within n 2^-52 sizes of the middle (Higham,
//! *Accuracy and Stability of Numerical Algorithms*, 3.1).

use bitvec::vec::BitVec;

use super::cut::Cut;
use super::network::{Cell, End, Form, Network};
use super::ranges::{Bound, Ranges};
use super::why::Why;
use crate::engine::kernel::{add_scaled, add_scaled_sizes, vectorized};
use crate::number::Interval;

/// Covers all that underflow can lose. It is in every size, so that later factors scale it too.
const TINY: f64 = 1e-280;
/// A coefficient this small beside its size is what rounding left of 0.
const NOISE: f64 = 1e-9;
/// The roundings that one step adds to a path: a product, a sum, and the error of a form's coefficient.
const ROUNDINGS_IN_STEP: f64 = 8.0;

pub struct Sum {
    middles: Vec<f64>,
    sizes: Vec<f64>,
    /// The cells that may have a coefficient. None is at or past `top`.
    touched: BitVec,
    top: usize,
    steps: u32,
    total: f64,
    total_size: f64,
    /// What the errors of the coefficients may have added to the total.
    doubt: f64,
    why: Why,
    pub work: usize,
}

impl Sum {
    pub fn new(network: &Network) -> Sum {
        let count = network.lp_cells;
        Sum {
            middles: vec![0.0; count],
            sizes: vec![0.0; count],
            touched: BitVec::repeat(false, count),
            top: 0,
            steps: 0,
            total: 0.0,
            total_size: 0.0,
            doubt: 0.0,
            why: Why::NONE,
            work: 0,
        }
    }

    /// Adds a multiple of a cell to the target.
    #[inline]
    pub fn add(&mut self, cell: Cell, coefficient: f64) {
        self.steps += 1;
        self.add_sized(cell, coefficient, coefficient.abs());
    }

    #[inline(always)]
    fn add_sized(&mut self, cell: Cell, middle: f64, size: f64) {
        self.middles[cell.index()] += middle;
        self.sizes[cell.index()] += size + TINY;
        self.touched.set(cell.index(), true);
        self.top = self.top.max(cell.index() + 1);
    }

    #[inline(always)]
    fn gain(&mut self, factor: f64, size: f64, bound: Bound) {
        self.steps += 1;
        self.total += factor * bound.value;
        self.total_size += size * bound.value.abs() + TINY;
        self.why |= bound.why;
    }

    pub fn coefficient(&self, cell: Cell) -> f64 {
        self.middles[cell.index()]
    }

    /// Whether a cell's coefficient is more than what rounding left of 0.
    pub fn is_significant(&self, cell: Cell) -> bool {
        self.middles[cell.index()].abs() > NOISE.max(self.error_rate()) * self.sizes[cell.index()]
    }

    fn error_rate(&self) -> f64 {
        f64::from(self.steps + 1) * ROUNDINGS_IN_STEP * f64::EPSILON
    }

    /// Uses `weight * cell >= weight * bound`. The bound is the lower one if the weight is positive, else the upper one.
    pub fn take_bound(&mut self, cell: Cell, weight: f64, bound: Bound) {
        self.add(cell, -weight);
        self.gain(weight, weight.abs(), bound);
    }

    /// Uses `weight * cut >= weight * offset`, for a positive weight.
    #[inline]
    pub fn take_cut(&mut self, cut: &Cut, weight: f64, offset: Bound) {
        assert!(weight >= 0.0, "a cut bounds its items from below only");
        cut.items.iter().for_each(|&(cell, coefficient)| self.add(cell, -weight * coefficient));
        self.gain(weight, weight, offset);
    }

    /// Replaces a cell by the form that it equals.
    pub fn expand(&mut self, cell: Cell, form: &Form) {
        let (middle, size) = self.remove(cell);
        if size == 0.0 {
            return;
        }
        self.gain(middle, size, Bound { value: form.constant.middle(), why: Why::NONE });
        if let Some((start, row)) = &form.run {
            let span = *start..start + row.len();
            let (middles, sizes) = (&mut self.middles[span.clone()], &mut self.sizes[span.clone()]);
            vectorized(
                #[inline(always)]
                || {
                    add_scaled(middles, middle, row);
                    add_scaled_sizes(sizes, size + 1e100 * TINY, row);
                },
            );
            self.top = self.top.max(span.end);
            self.touched[span].fill(true);
            self.work += 2 + row.len() / 16;
            return;
        }
        for &(item, factor) in &form.items {
            self.add_sized(item, middle * factor.lo, size * factor.lo.abs());
        }
        self.work += 1 + form.items.len() / 2;
    }

    #[inline(always)]
    fn remove(&mut self, cell: Cell) -> (f64, f64) {
        self.touched.set(cell.index(), false);
        (std::mem::take(&mut self.middles[cell.index()]), std::mem::take(&mut self.sizes[cell.index()]))
    }

    /// The last cell that has a coefficient.
    #[inline]
    pub fn last(&mut self) -> Option<Cell> {
        self.top = self.touched[..self.top].last_one()? + 1;
        Some(Cell(self.top as u32 - 1))
    }

    /// Bounds what is left of a cell by its range.
    #[inline]
    pub fn settle(&mut self, cell: Cell, ranges: &Ranges) {
        let is_significant = self.is_significant(cell);
        let (middle, size) = self.remove(cell);
        self.work += 1;
        if is_significant {
            // The exact coefficient has the sign of the middle, so this is the right end.
            self.gain(middle, size, ranges.now.bound(cell, End::lowering(middle)));
        } else if size != 0.0 {
            let Bound { value, why } = ranges.size(cell);
            self.doubt += (middle.abs() + self.error_rate() * size) * value + TINY;
            self.steps += 1;
            self.why |= why;
        }
    }

    /// Bounds all that is left, and starts afresh. The result is minus infinity if anything was infinite or NaN.
    pub fn finish(&mut self, network: &Network, ranges: &Ranges) -> Bound {
        while let Some(cell) = self.last() {
            match network.form(cell) {
                Some(form) => self.expand(cell, form),
                None => self.settle(cell, ranges),
            }
        }
        let error = self.error_rate() * (self.total_size + self.doubt) + self.doubt;
        let is_finite = self.total.is_finite() && error.is_finite();
        let value =
            if is_finite { (Interval::point(self.total) - Interval::point(error)).lo } else { f64::NEG_INFINITY };
        let why = std::mem::take(&mut self.why);
        self.steps = 0;
        self.total = 0.0;
        self.total_size = 0.0;
        self.doubt = 0.0;
        Bound { value, why }
    }
}
