//! The two kinds of power series behind the enclosures.

use crate::number::{Arith, Enclosure};

/// Extra bits carried through a series, to absorb its rounding.
pub const GUARD_BITS: u32 = 24;

/// The sum of `first * z^k / (divisor(1) * ... * divisor(k))` over all k.
///
/// Each term must be at most half the one before, so that the tail is bounded by the last term taken.
pub fn factorial_series(first: &Enclosure, z: &Enclosure, divisor: impl Fn(u64) -> u64) -> Enclosure {
    let (mut term, mut sum) = (first.clone(), first.clone());
    for k in 1..=u64::from(first.bits()) {
        term = term.times(z).over(divisor(k));
        sum = sum.plus(&term);
        if term.top() + i64::from(first.bits()) < first.top() {
            break;
        }
    }
    sum.widened(&term)
}

/// The sum of `x * z^k / (2k + 1)` over all k, for |z| <= 1/2: arctan x if z = -x^2, artanh x if z = x^2.
pub fn odd_series(x: &Enclosure, z: &Enclosure) -> Enclosure {
    let (mut power, mut sum) = (x.clone(), x.clone());
    for k in 1..=u64::from(x.bits()) {
        power = power.times(z);
        sum = sum.plus(&power.over(2 * k + 1));
        if power.top() + i64::from(x.bits()) < x.top() {
            break;
        }
    }
    sum.widened(&power)
}
