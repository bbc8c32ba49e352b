//! Closed `f64` intervals, rounded outward. A result that is exact in `f64` is not widened.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Arith, Bounds, Rat, by_squaring};

const INF: f64 = f64::INFINITY;

/// The reals between two ends. An infinite end is not a member; no end is NaN; `lo > hi` is the empty set.
///
/// Arithmetic is defined on non-empty intervals only.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Interval {
    pub lo: f64,
    pub hi: f64,
}

/// A lower bound of `a + b`. The rounding error comes from Knuth's two-sum.
#[inline]
fn add_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let part = sum - a;
    let error = (a - (sum - part)) + (b - part);
    if error >= 0.0 {
        sum
    } else if sum.is_nan() {
        -INF
    } else {
        sum.next_down()
    }
}

/// Whether `product` is exactly `a * b`: the two significands fit in one, and nothing overflowed or underflowed.
#[inline]
fn exact_product(a: f64, b: f64, product: f64) -> bool {
    let zeros = |x: f64| (x.to_bits() | 1 << 52).trailing_zeros();
    (zeros(a) + zeros(b) > 52 || zeros(a) == 52 || zeros(b) == 52) && product.is_normal() && product.abs() > 1e-300
}

/// A lower bound of `a * b`, with 0 times infinity taken as 0.
#[inline]
fn mul_down(a: f64, b: f64) -> f64 {
    let product = a * b;
    if a == 0.0 || b == 0.0 {
        0.0
    } else if exact_product(a, b, product) || (product == 0.0 && (a < 0.0) == (b < 0.0)) {
        product
    } else {
        product.next_down()
    }
}

#[inline]
fn mul_up(a: f64, b: f64) -> f64 {
    -mul_down(-a, b)
}

impl Interval {
    pub const ENTIRE: Interval = Interval::new(-INF, INF);
    pub const EMPTY: Interval = Interval::new(INF, -INF);
    pub const ZERO: Interval = Interval::point(0.0);
    pub const ONE: Interval = Interval::point(1.0);
    pub const UNIT: Interval = Interval::new(-1.0, 1.0);
    pub const NON_NEGATIVE: Interval = Interval::new(0.0, INF);
    pub const PI: Interval = Interval::new(std::f64::consts::PI, std::f64::consts::PI.next_up());
    pub const HALF_PI: Interval = Interval::new(Interval::PI.lo / 2.0, Interval::PI.hi / 2.0);

    pub const fn new(lo: f64, hi: f64) -> Interval {
        Interval { lo, hi }
    }

    pub const fn point(value: f64) -> Interval {
        Interval::new(value, value)
    }

    /// The reals that round to `value`, and a little more.
    pub fn around(value: f64) -> Interval {
        Interval::new(value.next_down(), value.next_up())
    }

    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    pub fn is_bounded(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    pub fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    pub fn is_within(self, other: Interval) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    /// The smallest range with the same whole numbers. Its ends cross if there are none.
    pub fn whole_part(self) -> Interval {
        Interval { lo: self.lo.ceil(), hi: self.hi.floor() }
    }

    #[inline]
    pub fn meet(self, other: Interval) -> Interval {
        Interval::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    /// The smallest interval around both; either may be empty.
    pub fn join(self, other: Interval) -> Interval {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Interval::new(self.lo.min(other.lo), self.hi.max(other.hi)),
        }
    }

    /// The width, to nearest: for guidance only.
    pub fn width(self) -> f64 {
        self.hi - self.lo
    }

    /// The largest absolute value.
    pub fn magnitude(self) -> f64 {
        self.lo.abs().max(self.hi.abs())
    }

    /// A finite member: the midpoint of a bounded interval, else the member nearest to 0.
    #[inline]
    pub fn middle(self) -> f64 {
        let wanted = if self.is_bounded() { 0.5 * self.lo + 0.5 * self.hi } else { 0.0 };
        wanted.max(self.lo).min(self.hi)
    }

    /// An upper bound of the distance from `centre` to any member.
    #[inline]
    pub fn radius_about(self, centre: f64) -> f64 {
        (-add_down(self.lo, -centre)).max(-add_down(centre, -self.hi))
    }

    pub fn abs(self) -> Interval {
        Interval::new(self.lo.max(-self.hi).max(0.0), self.magnitude())
    }

    /// The members whose absolute value lies in `size`, as one interval.
    pub fn with_abs_in(self, size: Interval) -> Interval {
        self.meet(size).join(self.meet(-size))
    }

    /// The members x for which x * y lies in `product` for some y in `factor`, as one interval.
    pub fn solving(self, factor: Interval, product: Interval) -> Interval {
        if !factor.contains(0.0) {
            return self.meet(product / factor);
        }
        if product.contains(0.0) {
            return self;
        }
        let side = |y: Interval| if y == Interval::ZERO { Interval::EMPTY } else { self.meet(product / y) };
        side(Interval::new(factor.lo, 0.0)).join(side(Interval::new(0.0, factor.hi)))
    }
}

impl Add for Interval {
    type Output = Interval;
    #[inline]
    fn add(self, other: Interval) -> Interval {
        Interval::new(add_down(self.lo, other.lo), -add_down(-self.hi, -other.hi))
    }
}

impl Neg for Interval {
    type Output = Interval;
    #[inline]
    fn neg(self) -> Interval {
        Interval::new(-self.hi, -self.lo)
    }
}

impl Sub for Interval {
    type Output = Interval;
    #[inline]
    fn sub(self, other: Interval) -> Interval {
        self.add(other.neg())
    }
}

impl Mul for Interval {
    type Output = Interval;
    #[inline]
    fn mul(self, other: Interval) -> Interval {
        let (Interval { lo: a, hi: b }, Interval { lo: c, hi: d }) = (self, other);
        if a >= 0.0 {
            Interval::new(mul_down(if c >= 0.0 { a } else { b }, c), mul_up(if d >= 0.0 { b } else { a }, d))
        } else if b <= 0.0 {
            Interval::new(mul_down(if d >= 0.0 { a } else { b }, d), mul_up(if c >= 0.0 { b } else { a }, c))
        } else {
            Interval::new(mul_down(a, d).min(mul_down(b, c)), mul_up(a, c).max(mul_up(b, d)))
        }
    }
}

impl Div for Interval {
    type Output = Interval;
    #[inline]
    fn div(self, other: Interval) -> Interval {
        self.mul(other.inverse())
    }
}

impl Arith for Interval {
    fn lift(&self, value: &Rat) -> Interval {
        value.into()
    }

    #[inline]
    fn plus(&self, other: &Interval) -> Interval {
        *self + *other
    }

    #[inline]
    fn times(&self, other: &Interval) -> Interval {
        *self * *other
    }

    fn negated(&self) -> Interval {
        -*self
    }

    /// The inverses of the members other than 0.
    fn inverse(&self) -> Interval {
        let positive = |x: Interval| {
            let (lo, hi) = (1.0 / x.hi, 1.0 / x.lo.abs());
            Interval::new(
                if exact_product(lo, x.hi, 1.0) && lo * x.hi == 1.0 { lo } else { lo.next_down().max(0.0) },
                if exact_product(hi, x.lo, 1.0) && hi * x.lo == 1.0 { hi } else { hi.next_up() },
            )
        };
        if self.lo >= 0.0 && self.hi > 0.0 {
            positive(*self)
        } else if self.hi <= 0.0 && self.lo < 0.0 {
            -positive(-*self)
        } else {
            Interval::ENTIRE
        }
    }

    fn power(&self, exponent: u32) -> Interval {
        let of = |x: Interval| by_squaring(&x, exponent, |a, b| *a * *b);
        if exponent == 0 {
            Interval::ONE
        } else if exponent.is_multiple_of(2) {
            of(self.abs())
        } else if self.lo < 0.0 && self.hi > 0.0 {
            Interval::new(-of(Interval::new(0.0, -self.lo)).hi, of(Interval::new(0.0, self.hi)).hi)
        } else {
            of(*self)
        }
    }
}

impl Bounds for Interval {
    fn pi(&self) -> Interval {
        Interval::PI
    }

    fn hull(&self, other: &Interval) -> Interval {
        self.join(*other)
    }

    fn lower(&self) -> Option<Rat> {
        Rat::from_f64(self.lo)
    }

    fn upper(&self) -> Option<Rat> {
        Rat::from_f64(self.hi)
    }

    fn interval(&self) -> Interval {
        *self
    }

    fn sign(&self) -> Option<Ordering> {
        let sign = self.lo.partial_cmp(&0.0);
        sign.filter(|_| sign == self.hi.partial_cmp(&0.0))
    }
}
