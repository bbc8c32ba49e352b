//! Exact numbers, and outward-rounded intervals in `f64` and at any precision.

mod delta;
mod dyadic;
mod enclosure;
mod interval;
mod rational;
mod rounding;
#[cfg(test)]
mod tests;

pub use delta::Delta;
pub use enclosure::Enclosure;
pub use interval::Interval;
pub use rational::{Rat, gcd};

/// Arithmetic on values that each stand for a real number, exactly or by enclosing it.
pub trait Arith: Clone {
    /// A constant of the same kind and precision as `self`.
    fn lift(&self, value: &Rat) -> Self;
    fn plus(&self, other: &Self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn negated(&self) -> Self;
    fn inverse(&self) -> Self;
    fn power(&self, exponent: u32) -> Self;

    fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    fn integer(&self, value: i64) -> Self {
        self.lift(&Rat::from(value))
    }

    /// `self * numerator / denominator`.
    fn scaled(&self, numerator: i64, denominator: i64) -> Self {
        self.times(&self.lift(&Rat::new(numerator, denominator)))
    }
}

/// An interval of either precision.
pub trait Bounds: Arith {
    fn pi(&self) -> Self;
    fn hull(&self, other: &Self) -> Self;
    fn lower(&self) -> Option<Rat>;
    fn upper(&self) -> Option<Rat>;
    /// The tightest `f64` interval around this one.
    fn interval(&self) -> Interval;
    /// The sign that every member has.
    fn sign(&self) -> Option<std::cmp::Ordering>;
}

/// `base` to a positive power, by repeated squaring.
pub fn by_squaring<T: Clone>(base: &T, exponent: u32, mut multiply: impl FnMut(&T, &T) -> T) -> T {
    let mut result = base.clone();
    for bit in (0..exponent.ilog2()).rev() {
        result = multiply(&result, &result);
        if exponent >> bit & 1 == 1 {
            result = multiply(&result, base);
        }
    }
    result
}
