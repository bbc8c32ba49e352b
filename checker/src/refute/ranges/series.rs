//! Sums and products of series in h, for h in (0, width], with exact coefficients and an enclosed remainder.
//!
//! A series describes a term only at those h at which the hypotheses can hold.

use std::collections::BTreeMap;

use crate::limits::ALGEBRA_BUDGET;
use crate::number::{Big, Interval, Numbers, Rat};
use crate::term::{Algebra, Enclosures, Poly, Terms, enclose};

/// `exp(-decay / h) * h^power * (-log h)^-logs`, which is positive. The greater of two scales vanishes faster.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Scale {
    pub decay: Rat,
    pub power: Rat,
    pub logs: Rat,
}

impl Scale {
    pub const ONE: Scale = Scale { decay: Rat::ZERO, power: Rat::ZERO, logs: Rat::ZERO };
    /// -log h.
    pub const DEPTH: Scale = Scale { decay: Rat::ZERO, power: Rat::ZERO, logs: Rat::MINUS_ONE };

    pub fn of_power(power: i64) -> Scale {
        Scale { power: Rat::new(power, 1), ..Scale::ONE }
    }

    pub fn times(&self, other: &Scale) -> Scale {
        Scale { decay: &self.decay + &other.decay, power: &self.power + &other.power, logs: &self.logs + &other.logs }
    }

    pub fn raised(&self, exponent: &Rat) -> Scale {
        Scale { decay: &self.decay * exponent, power: &self.power * exponent, logs: &self.logs * exponent }
    }

    pub fn over(&self, other: &Scale) -> Scale {
        self.times(&other.raised(&Rat::MINUS_ONE))
    }
}

#[derive(Clone)]
pub struct Part {
    pub scale: Scale,
    /// `None` for the remainder, whose factor may vary with h.
    pub exact: Option<Poly>,
    /// An exact factor's does not contain 0.
    pub range: Interval,
}

/// The scales rise, and only the last part may be a remainder.
pub type Series = Vec<Part>;

/// An upper bound of exp(-rate t) t^degree for t >= start > 0, where that does not grow without bound.
fn peak(rate: &Rat, degree: &Rat, start: Interval) -> Interval {
    let (r, k) = (Interval::around(rate), Interval::around(degree));
    let t = if degree.sign().is_gt() && (k / r).hi > start.lo { (k / r).abs() } else { start };
    Interval::between(0.0, (k * t.log() - r * t).exp().hi)
}

pub struct Ring<'t> {
    pub algebra: Algebra<'t>,
    /// The most exact parts kept.
    pub length: usize,
    /// At most 1/2.
    width: Interval,
    enclosures: Enclosures<Big<512>>,
    scales: BTreeMap<Scale, Interval>,
}

impl<'t> Ring<'t> {
    pub fn new(terms: &'t mut Terms, width: f64, length: usize) -> Ring<'t> {
        let (enclosures, scales) = Default::default();
        Ring { algebra: Algebra::new(terms, ALGEBRA_BUDGET), length, width: Interval::of(width), enclosures, scales }
    }

    /// Encloses an exact number, and shows by algebra if it is 0.
    fn enclose(&mut self, exact: &Poly) -> Interval {
        if let Some(number) = exact.as_constant() {
            return Interval::around(&number);
        }
        let term = self.algebra.term_of(exact);
        let range: Interval = enclose(self.algebra.terms, &mut self.enclosures, term).rounded();
        if range.contains(0.0) && self.algebra.vanishes(exact, &[]) { Interval::of(0.0) } else { range }
    }

    /// The values of a scale.
    pub fn range(&mut self, scale: &Scale) -> Interval {
        if let Some(&known) = self.scales.get(scale) {
            return known;
        }
        let (one, depth) = (Scale::ONE, -&self.width.log());
        let range = match scale {
            _ if *scale == one => Interval::of(1.0),
            _ if *scale < one => self.range(&one.over(scale)).recip(),
            // With t = -log h, it is exp(-power t) t^-logs.
            _ if scale.decay.is_zero() => peak(&scale.power, &-&scale.logs, depth),
            // With t = 1 / h, a positive power of -log h is at most that of t.
            _ => {
                let (growing, falling) = ((-&scale.logs).max(Rat::ZERO), (-&scale.logs).min(Rat::ZERO));
                peak(&scale.decay, &(&growing - &scale.power), self.width.recip()) * peak(&Rat::ZERO, &falling, depth)
            }
        };
        self.scales.insert(scale.clone(), range);
        range
    }

    /// The values of a series over its first scale, by Horner's rule.
    pub fn relative(&mut self, series: &Series) -> Interval {
        let last = series.last().map_or(Interval::of(0.0), |part| part.range);
        let nest = |rest, pair: &[Part]| pair[0].range + rest * self.range(&pair[1].scale.over(&pair[0].scale));
        series.windows(2).rev().fold(last, nest)
    }

    pub fn values(&mut self, series: &Series) -> Interval {
        series.first().map_or(Interval::of(0.0), |first| self.relative(series) * self.range(&first.scale))
    }

    pub fn single(&mut self, scale: Scale, factor: Poly) -> Option<Series> {
        self.collect(vec![(scale, factor)], Vec::new())
    }

    pub fn rough(&mut self, scale: Scale, range: Interval) -> Option<Series> {
        (!range.is_empty()).then(|| vec![Part { scale, exact: None, range }])
    }

    /// Adds up exact parts and remainders. What does not come before the first remainder becomes part of it.
    pub fn collect(&mut self, exact: Vec<(Scale, Poly)>, mut rough: Vec<(Scale, Interval)>) -> Option<Series> {
        let mut sums = BTreeMap::<Scale, Poly>::new();
        for (scale, factor) in exact {
            let sum = sums.entry(scale).or_default();
            *sum = self.algebra.plus(factor, sum);
        }
        let mut series = Series::new();
        let mut cutoff = rough.iter().map(|part| part.0.clone()).min();
        for (scale, sum) in sums {
            let range = self.enclose(&sum);
            let is_early = series.len() < self.length && cutoff.as_ref().is_none_or(|cutoff| scale < *cutoff);
            if is_early && !range.contains(0.0) {
                series.push(Part { scale, exact: Some(sum), range });
            } else if range != Interval::of(0.0) {
                cutoff = cutoff.into_iter().chain([scale.clone()]).min();
                rough.push((scale, range));
            }
        }
        if let Some(scale) = cutoff {
            let range = rough.iter().fold(Interval::of(0.0), |sum, (own, c)| sum + *c * self.range(&own.over(&scale)));
            series.push(Part { scale, exact: None, range });
        }
        let bits = series.iter().map(|Part { scale, .. }| scale.decay.bits() + scale.power.bits() + scale.logs.bits());
        (!self.algebra.has_failed() && bits.max() < Some(4000)).then_some(series)
    }

    /// The sum of multiples of series, and a constant.
    pub fn sum(&mut self, addends: Vec<(Poly, &Series)>, constant: Poly) -> Option<Series> {
        let (mut exact, mut rough) = (vec![(Scale::ONE, constant)], Vec::new());
        for (factor, series) in addends {
            let size = self.enclose(&factor);
            for part in series.iter().filter(|_| size != Interval::of(0.0)) {
                match &part.exact {
                    Some(own) => exact.push((part.scale.clone(), self.algebra.times(own, &factor))),
                    None => rough.push((part.scale.clone(), part.range * size)),
                }
            }
        }
        self.collect(exact, rough)
    }

    pub fn linear<'s>(&mut self, addends: impl IntoIterator<Item = (Rat, &'s Series)>, plus: &Rat) -> Option<Series> {
        self.sum(addends.into_iter().map(|(c, u)| (Poly::constant(c), u)).collect(), Poly::constant(plus.clone()))
    }

    pub fn times(&mut self, a: &Series, b: &Series) -> Option<Series> {
        let pairs = || a.iter().flat_map(|p| b.iter().map(move |q| (p, q, p.scale.times(&q.scale))));
        let cutoff = pairs().filter(|(p, q, _)| p.exact.is_none() || q.exact.is_none()).map(|pair| pair.2).min();
        let (mut exact, mut rough) = (Vec::new(), Vec::new());
        for (p, q, scale) in pairs() {
            match (&p.exact, &q.exact) {
                (Some(x), Some(y)) if cutoff.as_ref().is_none_or(|cutoff| scale < *cutoff) => {
                    exact.push((scale, self.algebra.times(x, y)));
                }
                _ => rough.push((scale, p.range * q.range)),
            }
        }
        self.collect(exact, rough)
    }
}
