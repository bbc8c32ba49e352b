//! The ends of intervals: binary floating point with infinities, in which every operation rounds up or down as asked.
//!
//! A sum of opposite infinities, and a quotient of two, is the infinity asked for. 0 times anything is 0.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero, float::FloatCore};

use super::rational::Rat;

pub trait Float: Clone + PartialOrd + 'static {
    const BITS: i64;

    /// `mantissa * 2^exponent`, rounded.
    fn from_parts(mantissa: BigInt, exponent: i64, up: bool) -> Self;
    /// `None` for an infinity.
    fn parts(&self) -> Option<(BigInt, i64)>;
    /// Exact.
    fn of(value: f64) -> Self;
    fn negated(&self) -> Self;
    fn plus(&self, other: &Self, up: bool) -> Self;
    fn times(&self, other: &Self, up: bool) -> Self;
    /// The divisor is not 0.
    fn over(&self, other: &Self, up: bool) -> Self;
    /// Of a number that is not negative.
    fn sqrt(&self, up: bool) -> Self;
    fn floor(&self) -> Self;
    fn is_finite(&self) -> bool;
    /// An n for which the size is below 2^n, and for most numbers the least.
    fn magnitude(&self) -> i64;

    fn rounded<F: Float>(&self, up: bool) -> F {
        let infinite = || F::of(infinity(*self > Self::of(0.0)));
        self.parts().map_or_else(infinite, |(mantissa, exponent)| F::from_parts(mantissa, exponent, up))
    }

    /// `None` for an infinity, and for a number that would be too long.
    fn to_rat(&self) -> Option<Rat> {
        let (mantissa, exponent) = self.parts().filter(|parts| parts.1.abs() <= 1 << 16)?;
        Some(&Rat::whole(mantissa << exponent.max(0)) / &Rat::whole(BigInt::from(1) << -exponent.min(0)))
    }

    fn from_rat(value: &Rat, up: bool) -> Self {
        match *value {
            Rat::Small(top, bottom) if value.bits() <= 53 => Self::of(top as f64).over(&Self::of(bottom as f64), up),
            _ => quotient(value.parts().0, &value.parts().1, 0, up),
        }
    }
}

fn infinity(is_positive: bool) -> f64 {
    if is_positive { f64::INFINITY } else { f64::NEG_INFINITY }
}

/// `top / bottom * 2^exponent`.
fn quotient<F: Float>(top: BigInt, bottom: &BigInt, exponent: i64, up: bool) -> F {
    let extra = (F::BITS + 2 + bottom.bits() as i64 - top.bits() as i64).max(0);
    let top = top << extra;
    F::from_parts(if up { Integer::div_ceil(&top, bottom) } else { top.div_floor(bottom) }, exponent - extra, up)
}

/// `value / 2^places`, rounded to a whole number.
fn shortened(value: BigInt, places: i64, up: bool) -> BigInt {
    if up { -(-value >> places) } else { value >> places }
}

/// Below this size the error of a product may itself underflow.
const TINY: f64 = 1e-280;

/// Rounds a result that is nearest to the truth, given a number with the sign of the truth minus it, or NaN.
fn directed(nearest: f64, error: f64, up: bool) -> f64 {
    match up {
        _ if nearest.is_nan() => infinity(up),
        true if error > 0.0 || !error.is_finite() => nearest.next_up(),
        false if error < 0.0 || !error.is_finite() => nearest.next_down(),
        _ => nearest,
    }
}

/// Rounds a product or a quotient whose error is not known, but whose sign is.
fn nudged(nearest: f64, up: bool) -> f64 {
    if nearest == 0.0 && nearest.is_sign_negative() == up { 0.0 } else { directed(nearest, f64::NAN, up) }
}

impl Float for f64 {
    const BITS: i64 = 53;

    fn from_parts(mantissa: BigInt, exponent: i64, up: bool) -> f64 {
        let places = (mantissa.bits() as i64 - 53).max(-1074 - exponent).max(0);
        let short = shortened(mantissa, places, up).to_f64().unwrap_or(f64::NAN);
        let exponent = (exponent + places).min(2046);
        let power = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
        let value = short * power(exponent / 2) * power(exponent - exponent / 2);
        if value.is_finite() { value } else { nudged(value, up) }
    }

    fn parts(&self) -> Option<(BigInt, i64)> {
        let (mantissa, exponent, sign) = self.integer_decode();
        Float::is_finite(self).then(|| (BigInt::from(mantissa) * sign, exponent.into()))
    }

    fn of(value: f64) -> f64 {
        value
    }

    fn negated(&self) -> f64 {
        -self
    }

    fn plus(&self, other: &f64, up: bool) -> f64 {
        let sum = self + other;
        let part = sum - self;
        directed(sum, (self - (sum - part)) + (other - part), up)
    }

    fn times(&self, other: &f64, up: bool) -> f64 {
        match self * other {
            _ if *self == 0.0 || *other == 0.0 => 0.0,
            product if product.abs() < TINY => nudged(product, up),
            product => directed(product, self.mul_add(*other, -product), up),
        }
    }

    fn over(&self, other: &f64, up: bool) -> f64 {
        match self / other {
            _ if *self == 0.0 || (other.is_infinite() && Float::is_finite(self)) => 0.0,
            ratio if ratio.abs().min(self.abs()) < TINY => nudged(ratio, up),
            ratio => directed(ratio, (-ratio).mul_add(*other, *self) * other.signum(), up),
        }
    }

    fn sqrt(&self, up: bool) -> f64 {
        match f64::sqrt(*self) {
            root if root == 0.0 || root.is_infinite() => root,
            root if *self < TINY => nudged(root, up),
            root => directed(root, (-root).mul_add(root, *self), up),
        }
    }

    fn floor(&self) -> f64 {
        f64::floor(*self)
    }

    fn is_finite(&self) -> bool {
        f64::is_finite(*self)
    }

    fn magnitude(&self) -> i64 {
        (self.abs().to_bits() >> 52) as i64 - 1022
    }
}

/// `mantissa * 2^exponent`, with about `BITS` bits.
#[derive(Clone, Debug)]
pub struct Big<const BITS: i64> {
    mantissa: BigInt,
    exponent: i64,
}

/// The exponent of an infinity, and the largest one of a number.
const INFINITE: i64 = 1 << 50;
const RANGE: i64 = 1 << 40;

impl<const BITS: i64> PartialEq for Big<BITS> {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl<const BITS: i64> PartialOrd for Big<BITS> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let rank = |x: &Self| (x.mantissa.sign(), x.magnitude() * if x.mantissa.is_negative() { -1 } else { 1 });
        let least = self.exponent.min(other.exponent);
        let aligned = |x: &Self| &x.mantissa << (x.exponent - least);
        Some(rank(self).cmp(&rank(other)).then_with(|| aligned(self).cmp(&aligned(other))))
    }
}

impl<const BITS: i64> Float for Big<BITS> {
    const BITS: i64 = BITS;

    fn from_parts(mantissa: BigInt, exponent: i64, up: bool) -> Self {
        let places = (mantissa.bits() as i64 - BITS).max(0);
        let (is_outward, unit) = (mantissa.is_positive() == up, || mantissa.signum());
        match exponent + places {
            _ if mantissa.is_zero() => Big { mantissa, exponent: 0 },
            large if large > RANGE => Big { mantissa: unit(), exponent: if is_outward { INFINITE } else { RANGE } },
            small if small < -RANGE && is_outward => Big { mantissa: unit(), exponent: BITS - RANGE },
            small if small < -RANGE => Self::of(0.0),
            exponent => Big { mantissa: shortened(mantissa, places, up), exponent },
        }
    }

    fn parts(&self) -> Option<(BigInt, i64)> {
        self.is_finite().then(|| (self.mantissa.clone(), self.exponent))
    }

    fn of(value: f64) -> Self {
        match value.parts() {
            _ if value.fract() == 0.0 && value.abs() < 1e15 => Big { mantissa: (value as i64).into(), exponent: 0 },
            Some((mantissa, exponent)) => Big { mantissa, exponent },
            None => Big { mantissa: (value.signum() as i64).into(), exponent: INFINITE },
        }
    }

    fn negated(&self) -> Self {
        Big { mantissa: -&self.mantissa, exponent: self.exponent }
    }

    fn plus(&self, other: &Self, up: bool) -> Self {
        let (large, small) = if self.magnitude() >= other.magnitude() { (self, other) } else { (other, self) };
        if !small.is_finite() && small.mantissa.sign() != large.mantissa.sign() {
            return Self::of(infinity(up));
        }
        if !large.is_finite() || small.mantissa.is_zero() {
            return large.clone();
        }
        // Far below the last place, only the sign of an addend matters.
        let floor = large.magnitude() - BITS - 4;
        let stand_in = Big { mantissa: small.mantissa.signum(), exponent: floor };
        let small = if small.magnitude() < floor { &stand_in } else { small };
        let least = large.exponent.min(small.exponent);
        let sum = (&large.mantissa << (large.exponent - least)) + (&small.mantissa << (small.exponent - least));
        Self::from_parts(sum, least, up)
    }

    fn times(&self, other: &Self, up: bool) -> Self {
        Self::from_parts(&self.mantissa * &other.mantissa, self.exponent + other.exponent, up)
    }

    fn over(&self, other: &Self, up: bool) -> Self {
        match (self.is_finite(), other.is_finite()) {
            (false, false) => Self::of(infinity(up)),
            (true, false) => Self::of(0.0),
            _ => quotient(self.mantissa.clone(), &other.mantissa, self.exponent - other.exponent, up),
        }
    }

    fn sqrt(&self, up: bool) -> Self {
        let extra = 2 * BITS + (self.exponent & 1);
        let square = self.mantissa.abs() << extra;
        let root = square.sqrt();
        let is_short = up && &root * &root != square;
        Self::from_parts(root + u8::from(is_short), (self.exponent - extra) / 2, up)
    }

    fn floor(&self) -> Self {
        if self.exponent >= 0 { self.clone() } else { Big { mantissa: &self.mantissa >> -self.exponent, exponent: 0 } }
    }

    fn is_finite(&self) -> bool {
        self.exponent != INFINITE
    }

    fn magnitude(&self) -> i64 {
        if self.mantissa.is_zero() { -INFINITE } else { self.exponent + self.mantissa.bits() as i64 }
    }
}
