//! Binary floating-point numbers of any length, with directed rounding: the ends of an enclosure.

use std::cmp::Ordering;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::Rat;

/// The largest exponent that is turned into a rational, whose size grows with it.
const MAX_RATIONAL_EXPONENT: u64 = 1 << 17;

/// `mantissa * 2^exponent`.
#[derive(Clone, Debug)]
pub struct Dyadic {
    mantissa: IBig,
    exponent: i64,
}

/// How to round: to this many bits, toward positive or negative infinity.
#[derive(Clone, Copy)]
pub struct Round {
    pub bits: u32,
    pub up: bool,
}

impl Dyadic {
    pub const ZERO: Dyadic = Dyadic { mantissa: IBig::ZERO, exponent: 0 };

    pub fn new(mantissa: IBig, exponent: i64) -> Dyadic {
        if mantissa.is_zero() { Dyadic::ZERO } else { Dyadic { mantissa, exponent } }
    }

    pub fn from_f64(value: f64) -> Option<Dyadic> {
        let (field, fraction) = ((value.to_bits() >> 52 & 0x7ff) as i64, (value.to_bits() & ((1 << 52) - 1)) as i64);
        let (size, exponent) = if field == 0 { (fraction, -1074) } else { (fraction | 1 << 52, field - 1075) };
        let zeros = size.trailing_zeros().min(52);
        let mantissa = if value < 0.0 { -(size >> zeros) } else { size >> zeros };
        value.is_finite().then(|| Dyadic::new(mantissa.into(), exponent + i64::from(zeros)))
    }

    pub fn to_rat(&self) -> Option<Rat> {
        (self.exponent.unsigned_abs() <= MAX_RATIONAL_EXPONENT)
            .then(|| Rat::from(self.mantissa.clone()) * Rat::power_of_two(self.exponent))
    }

    pub fn to_f64(&self, up: bool) -> f64 {
        if self.sign().is_lt() {
            return -self.negated().to_f64(!up);
        }
        let short = self.clone().rounded(Round { bits: 53, up });
        match short.top() {
            _ if short.sign().is_eq() => 0.0,
            1025.. => [f64::MAX, f64::INFINITY][usize::from(up)],
            ..-1021 => [0.0, f64::MIN_POSITIVE][usize::from(up)],
            // Two steps, as the power of two alone may be out of range. Both are exact.
            _ => {
                let two_to = |exponent: i64| f64::from_bits(((exponent + 1023) as u64) << 52);
                let half = short.exponent / 2;
                short.mantissa.to_f64().value() * two_to(half) * two_to(short.exponent - half)
            }
        }
    }

    pub fn sign(&self) -> Ordering {
        self.mantissa.cmp(&IBig::ZERO)
    }

    fn length(&self) -> i64 {
        let words = self.mantissa.as_sign_words().1;
        words.last().map_or(0, |top| (words.len() * size_of_val(top) * 8) as i64 - i64::from(top.leading_zeros()))
    }

    /// The least t with |self| < 2^t, for a non-zero number.
    pub fn top(&self) -> i64 {
        self.exponent + self.length()
    }

    pub fn negated(&self) -> Dyadic {
        Dyadic { mantissa: -&self.mantissa, exponent: self.exponent }
    }

    pub fn shifted(&self, by: i64) -> Dyadic {
        Dyadic::new(self.mantissa.clone(), self.exponent + by)
    }

    pub fn rounded(self, round: Round) -> Dyadic {
        let excess = self.length() - i64::from(round.bits);
        if excess <= 0 {
            return self;
        }
        let mantissa = if round.up { -(-self.mantissa >> excess as usize) } else { self.mantissa >> excess as usize };
        Dyadic::new(mantissa, self.exponent + excess)
    }

    pub fn add(&self, other: &Dyadic, round: Round) -> Dyadic {
        if self.mantissa.is_zero() || other.mantissa.is_zero() {
            return if self.mantissa.is_zero() { other } else { self }.clone().rounded(round);
        }
        let (large, small) = if self.top() >= other.top() { (self, other) } else { (other, self) };
        // An addend far below the last kept bit is replaced by a bound on it, to keep the shift short.
        let negligible = large.top() - i64::from(round.bits) - 2;
        if small.top() <= negligible {
            if small.sign().is_gt() != round.up {
                return large.clone().rounded(round);
            }
            return large.exact_sum(&Dyadic::new(small.mantissa.signum(), negligible)).rounded(round);
        }
        self.exact_sum(other).rounded(round)
    }

    fn exact_sum(&self, other: &Dyadic) -> Dyadic {
        let (high, low) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        Dyadic::new((&high.mantissa << (high.exponent - low.exponent) as usize) + &low.mantissa, low.exponent)
    }

    pub fn mul(&self, other: &Dyadic, round: Round) -> Dyadic {
        Dyadic::new(&self.mantissa * &other.mantissa, self.exponent + other.exponent).rounded(round)
    }

    pub fn div(&self, other: &Dyadic, round: Round) -> Dyadic {
        let shift = (i64::from(round.bits) + 2 + other.length() - self.length()).max(0);
        let (top, bottom) = ((&self.mantissa).unsigned_abs() << shift as usize, (&other.mantissa).unsigned_abs());
        let negative = self.sign() != other.sign();
        let size = IBig::from(if round.up != negative { (top + &bottom - UBig::ONE) / bottom } else { top / bottom });
        Dyadic::new(if negative { -size } else { size }, self.exponent - other.exponent - shift).rounded(round)
    }

    /// The root of a non-negative number.
    pub fn root(&self, degree: u32, round: Round) -> Dyadic {
        let (size, degree) = ((&self.mantissa).unsigned_abs(), i64::from(degree));
        let mut shift = (degree * i64::from(round.bits + 1) - size.bit_len() as i64).max(0);
        shift += (self.exponent - shift).rem_euclid(degree);
        let scaled = size << shift as usize;
        let floor = scaled.nth_root(degree as usize);
        let root = if round.up && floor.pow(degree as usize) != scaled { floor + UBig::ONE } else { floor };
        Dyadic::new(root.into(), (self.exponent - shift) / degree).rounded(round)
    }

    pub fn compare(&self, other: &Dyadic) -> Ordering {
        match (self.sign(), self.top().cmp(&other.top())) {
            (sign, _) if sign != other.sign() || sign.is_eq() => sign.cmp(&other.sign()),
            (_, Ordering::Equal) => self.exact_sum(&other.negated()).sign(),
            (Ordering::Greater, by_size) => by_size,
            (_, by_size) => by_size.reverse(),
        }
    }
}
