//! Closed intervals, rounded outward. An infinite end is not a member.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::float::Float;
use super::rational::Rat;

/// Empty if `lo > hi`. Arithmetic takes intervals that are not.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Interval<F = f64> {
    pub lo: F,
    pub hi: F,
}

fn least<F: Float>(a: &F, b: &F) -> F {
    if a <= b { a } else { b }.clone()
}

fn greatest<F: Float>(a: &F, b: &F) -> F {
    if a >= b { a } else { b }.clone()
}

/// `base` to a positive power.
pub fn by_squaring<T: Clone>(base: &T, exponent: u32, mut times: impl FnMut(&T, &T) -> T) -> T {
    (0..exponent.ilog2()).rev().fold(base.clone(), |power, bit| {
        let square = times(&power, &power);
        if exponent >> bit & 1 == 1 { times(&square, base) } else { square }
    })
}

impl<F: Float> Interval<F> {
    pub fn between(lo: f64, hi: f64) -> Self {
        Interval { lo: F::of(lo), hi: F::of(hi) }
    }

    pub fn of(value: f64) -> Self {
        Self::between(value, value)
    }

    pub fn point(value: &F) -> Self {
        Interval { lo: value.clone(), hi: value.clone() }
    }

    pub fn around(value: &Rat) -> Self {
        Interval { lo: F::from_rat(value, false), hi: F::from_rat(value, true) }
    }

    pub fn entire() -> Self {
        Self::between(f64::NEG_INFINITY, f64::INFINITY)
    }

    pub fn at_least(lo: f64) -> Self {
        Self::between(lo, f64::INFINITY)
    }

    pub fn rounded<G: Float>(&self) -> Interval<G> {
        Interval { lo: self.lo.rounded(false), hi: self.hi.rounded(true) }
    }

    pub fn is_empty(&self) -> bool {
        self.lo > self.hi
    }

    pub fn is_bounded(&self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    pub fn contains(&self, value: f64) -> bool {
        self.lo <= F::of(value) && F::of(value) <= self.hi
    }

    /// The least and the greatest sign of a member.
    pub fn signs(&self) -> [Ordering; 2] {
        let sign = |end: &F| end.partial_cmp(&F::of(0.0));
        [sign(&self.lo).unwrap_or(Less), sign(&self.hi).unwrap_or(Greater)]
    }

    pub fn meet(&self, other: &Self) -> Self {
        Interval { lo: greatest(&self.lo, &other.lo), hi: least(&self.hi, &other.hi) }
    }

    pub fn hull(&self, other: &Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => Interval { lo: least(&self.lo, &other.lo), hi: greatest(&self.hi, &other.hi) },
        }
    }

    pub fn abs(&self) -> Self {
        self.meet(&Self::at_least(0.0)).hull(&(-self).meet(&Self::at_least(0.0)))
    }

    /// The reciprocals of the members other than 0, or everything if there are none.
    pub fn recip(&self) -> Self {
        let one = F::of(1.0);
        match self.signs() {
            [Greater, _] | [_, Less] => Interval { lo: one.over(&self.hi, false), hi: one.over(&self.lo, true) },
            [Equal, Greater] => Interval { lo: one.over(&self.hi, false), ..Self::entire() },
            [Less, Equal] => Interval { hi: one.over(&self.lo, true), ..Self::entire() },
            _ => Self::entire(),
        }
    }

    pub fn power(&self, exponent: u32) -> Self {
        let raised = |x: &F, up: bool| {
            let is_negative = *x < F::of(0.0);
            let (size, up) = (if is_negative { x.negated() } else { x.clone() }, up != is_negative);
            let result = by_squaring(&size, exponent, |a, b| a.times(b, up));
            if is_negative { result.negated() } else { result }
        };
        let base = if exponent.is_multiple_of(2) { self.abs() } else { self.clone() };
        if exponent == 0 { Self::of(1.0) } else { Interval { lo: raised(&base.lo, false), hi: raised(&base.hi, true) } }
    }

    /// The members that some member of `factor` takes into `product`.
    pub fn solving(&self, factor: &Self, product: &Self) -> Self {
        if !factor.contains(0.0) || product.contains(0.0) {
            return self.meet(&(product / factor));
        }
        let sides = [Self::at_least(0.0), -&Self::at_least(0.0)].map(|side| factor.meet(&side));
        let parts = sides.iter().filter(|side| side.lo < side.hi).map(|side| self.meet(&(product * &side.recip())));
        parts.fold(Self::between(1.0, 0.0), |all, part| all.hull(&part))
    }
}

impl Interval {
    /// A member near the middle of a bounded interval.
    pub fn middle(&self) -> f64 {
        (self.lo / 2.0 + self.hi / 2.0).max(self.lo).min(self.hi)
    }
}

impl<F: Float> Neg for &Interval<F> {
    type Output = Interval<F>;
    fn neg(self) -> Interval<F> {
        Interval { lo: self.hi.negated(), hi: self.lo.negated() }
    }
}

fn product<F: Float>(x: &Interval<F>, y: &Interval<F>) -> Interval<F> {
    let (Interval { lo: a, hi: b }, Interval { lo: c, hi: d }, zero) = (x, y, &F::of(0.0));
    if a >= zero {
        Interval { lo: if c >= zero { a } else { b }.times(c, false), hi: if d >= zero { b } else { a }.times(d, true) }
    } else if b <= zero {
        -&product(&-x, y)
    } else {
        let lo = least(&a.times(d, false), &b.times(c, false));
        Interval { lo, hi: greatest(&a.times(c, true), &b.times(d, true)) }
    }
}

/// Everything, if the divisor may be 0.
fn quotient<F: Float>(x: &Interval<F>, y: &Interval<F>) -> Interval<F> {
    let (Interval { lo: a, hi: b }, Interval { lo: c, hi: d }, zero) = (x, y, &F::of(0.0));
    if c > zero {
        Interval { lo: a.over(if a >= zero { d } else { c }, false), hi: b.over(if b >= zero { c } else { d }, true) }
    } else if d < zero {
        -&quotient(x, &-y)
    } else {
        Interval::entire()
    }
}

/// An operator for references, and for `f64` intervals by value.
macro_rules! operator {
    ($trait:ident, $method:ident, |$x:ident, $y:ident| $result:expr) => {
        impl<F: Float> $trait for &Interval<F> {
            type Output = Interval<F>;
            fn $method(self, $y: Self) -> Interval<F> {
                let $x = self;
                $result
            }
        }

        impl $trait for Interval {
            type Output = Interval;
            fn $method(self, other: Interval) -> Interval {
                (&self).$method(&other)
            }
        }
    };
}
operator!(Add, add, |x, y| Interval { lo: x.lo.plus(&y.lo, false), hi: x.hi.plus(&y.hi, true) });
operator!(Sub, sub, |x, y| x.add(&-y));
operator!(Mul, mul, |x, y| product(x, y));
operator!(Div, div, |x, y| quotient(x, y));
