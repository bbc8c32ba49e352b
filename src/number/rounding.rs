//! Short rationals near a given one, exact roots, and decimal text.

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::Rat;

impl Rat {
    pub fn power_of_two(exponent: i64) -> Rat {
        let size = exponent.unsigned_abs() as usize;
        let power = if size < 63 { Rat::from(1i64 << size) } else { Rat::from(IBig::ONE << size) };
        if exponent < 0 { power.recip() } else { power }
    }

    /// The exact value of a finite `f64`.
    pub fn from_f64(value: f64) -> Option<Rat> {
        super::dyadic::Dyadic::from_f64(value)?.to_rat()
    }

    /// A whole number within 1 of log2 |self|; very negative for 0.
    pub fn magnitude(&self) -> i64 {
        match self.small() {
            Some((0, _)) => i64::from(i32::MIN),
            Some((n, d)) => i64::from(n.abs().ilog2()) - i64::from(d.ilog2()),
            None => self.numerator().unsigned_abs().bit_len() as i64 - self.denominator().bit_len() as i64,
        }
    }

    /// The nearest multiple of 2^`exponent` that is not above (or with `up`, not below) this number.
    pub fn on_grid(&self, exponent: i64, up: bool) -> Rat {
        let step = Rat::power_of_two(exponent);
        let steps = self / &step;
        (if up { steps.ceil() } else { steps.floor() }) * step
    }

    /// The multiple of the largest power of two in `[lo, hi]`, or the one point of that range.
    pub fn roundest_in(lo: &Rat, hi: &Rat) -> Rat {
        if !lo.is_positive() && !hi.is_negative() {
            return Rat::ZERO;
        }
        if lo >= hi {
            return lo.clone();
        }
        let mut exponent = (hi - lo).magnitude() + 2;
        loop {
            let candidate = lo.on_grid(exponent, true);
            if candidate <= *hi {
                return candidate;
            }
            exponent -= 1;
        }
    }

    /// The rational with the smallest denominator in `[lo, hi]`, by continued fractions.
    pub fn simplest_in(lo: &Rat, hi: &Rat) -> Rat {
        if !lo.is_positive() {
            return if hi.is_negative() { -Rat::simplest_in(&-hi, &-lo) } else { Rat::ZERO };
        }
        let (mut lo, mut hi, mut wholes) = (lo.clone(), hi.clone(), Vec::new());
        while lo.ceil() > hi && lo < hi {
            let whole = lo.floor();
            (lo, hi) = ((hi - &whole).recip(), (lo - &whole).recip());
            wholes.push(whole);
        }
        let last = if lo < hi { lo.ceil() } else { lo };
        wholes.iter().rev().fold(last, |rest, whole| whole + rest.recip())
    }

    /// The largest positive rational of which both are whole multiples.
    pub fn common_measure(&self, other: &Rat) -> Rat {
        if let (Some(a), Some(b)) = (self.to_i64(), other.to_i64()) {
            return Rat::from(super::gcd(a.unsigned_abs(), b.unsigned_abs()) as i64);
        }
        if self.is_zero() || other.is_zero() {
            return (self + other).abs();
        }
        let (b, d) = (self.denominator(), other.denominator());
        Rat::from_parts(self.numerator().gcd(other.numerator()).into(), &b / (&b).gcd(&d) * d)
    }

    /// The non-negative root of this degree, if it is rational.
    pub fn exact_root(&self, degree: u32) -> Option<Rat> {
        let root = |n: UBig| Some(n.nth_root(degree as usize)).filter(|root| root.pow(degree as usize) == n);
        Some(Rat::from_parts(root(UBig::try_from(self.numerator()).ok()?)?.into(), root(self.denominator())?))
    }

    /// The number as an SMT-LIB term: `2.0`, `(/ 1.0 3.0)`, `(- 2.0)`.
    pub fn to_smtlib(&self) -> String {
        let size = self.numerator().unsigned_abs();
        let text =
            if self.is_integer() { format!("{size}.0") } else { format!("(/ {size}.0 {}.0)", self.denominator()) };
        if self.is_negative() { format!("(- {text})") } else { text }
    }
}
