//! Intervals at any precision.

use std::cmp::{Ordering, max_by, min_by};

use dashu_int::IBig;

use super::dyadic::{Dyadic, Round};
use super::{Arith, Bounds, Interval, Rat, by_squaring};

/// Beyond 2 to this power, up or down, a number is given up on, so that exponents cannot overflow.
const MAX_EXPONENT: i64 = 1 << 50;

/// A bounded interval, or no knowledge at all.
///
/// An operation on arguments that are not all inside its domain gives no knowledge, and so does any operation on such
/// a result. A bounded result therefore proves that the whole expression is defined.
#[derive(Clone, Debug)]
pub struct Enclosure {
    ends: Option<(Dyadic, Dyadic)>,
    bits: u32,
}

impl Enclosure {
    pub fn new(value: &Rat, bits: u32) -> Enclosure {
        let top = Dyadic::new(value.numerator(), 0);
        if value.is_integer() {
            return Enclosure::rounding(bits, |round| top.clone().rounded(round));
        }
        let bottom = Dyadic::new(value.denominator().into(), 0);
        Enclosure::rounding(bits, |round| top.div(&bottom, round))
    }

    pub fn unknown(bits: u32) -> Enclosure {
        Enclosure { ends: None, bits }
    }

    pub fn from_interval(interval: Interval, bits: u32) -> Enclosure {
        Enclosure { ends: Dyadic::from_f64(interval.lo).zip(Dyadic::from_f64(interval.hi)), bits }
    }

    /// The interval between `end` rounded down and `end` rounded up.
    fn rounding(bits: u32, end: impl Fn(Round) -> Dyadic) -> Enclosure {
        let (lo, hi) = (end(Round { bits, up: false }), end(Round { bits, up: true }));
        Enclosure { ends: (lo.top().abs().max(hi.top().abs()) < MAX_EXPONENT).then_some((lo, hi)), bits }
    }

    /// The image under an increasing function, given with directed rounding.
    fn each_end(&self, bits: u32, map: impl Fn(&Dyadic, Round) -> Dyadic) -> Enclosure {
        let Some((lo, hi)) = &self.ends else { return Enclosure::unknown(bits) };
        Enclosure::rounding(bits, |round| map(if round.up { hi } else { lo }, round))
    }

    pub fn bits(&self) -> u32 {
        self.bits
    }

    pub fn with_bits(&self, bits: u32) -> Enclosure {
        self.each_end(bits, |end, round| end.clone().rounded(round))
    }

    pub fn is_bounded(&self) -> bool {
        self.ends.is_some()
    }

    /// The lower or upper end, as a point.
    pub fn end(&self, upper: bool) -> Enclosure {
        let end = self.ends.as_ref().map(|(lo, hi)| if upper { hi } else { lo });
        Enclosure { ends: end.map(|end| (end.clone(), end.clone())), bits: self.bits }
    }

    /// The image under a monotone function, which `at_point` encloses.
    pub fn monotone(&self, at_point: impl Fn(&Enclosure) -> Enclosure) -> Enclosure {
        match &self.ends {
            None => self.clone(),
            Some((lo, hi)) if lo.compare(hi).is_eq() => at_point(self),
            Some(_) => at_point(&self.end(false)).hull(&at_point(&self.end(true))),
        }
        .with_bits(self.bits)
    }

    /// A t with |x| < 2^t for every member x.
    pub fn top(&self) -> i64 {
        let top = |end: &Dyadic| if end.sign().is_eq() { -MAX_EXPONENT } else { end.top() };
        self.ends.as_ref().map_or(MAX_EXPONENT, |(lo, hi)| top(lo).max(top(hi)))
    }

    /// `self * 2^by`.
    pub fn shifted(&self, by: i64) -> Enclosure {
        self.each_end(self.bits, |end, _| end.shifted(by))
    }

    /// `self / divisor`, for a positive divisor.
    pub fn over(&self, divisor: u64) -> Enclosure {
        let divisor = Dyadic::new(divisor.into(), 0);
        self.each_end(self.bits, |end, round| end.div(&divisor, round))
    }

    /// Every number within |e| of a member, for any member e of `error`.
    pub fn widened(&self, error: &Enclosure) -> Enclosure {
        self.plus(&error.hull(&error.negated()))
    }

    /// Cuts off what lies outside `[-1, 1]`, for a value known to be inside.
    pub fn clamped_to_unit(&self) -> Enclosure {
        let one = Dyadic::new(IBig::ONE, 0);
        self.each_end(self.bits, |end, _| {
            max_by(one.negated(), min_by(end, &one, |a, b| a.compare(b)).clone(), Dyadic::compare)
        })
    }

    pub fn is_non_negative(&self) -> bool {
        self.ends.as_ref().is_some_and(|(lo, _)| lo.sign().is_ge())
    }

    pub fn abs(&self) -> Enclosure {
        if self.is_non_negative() {
            self.clone()
        } else if self.negated().is_non_negative() {
            self.negated()
        } else {
            self.hull(&self.negated()).end(true).hull(&self.integer(0))
        }
    }

    pub fn root(&self, degree: u32) -> Enclosure {
        if !self.is_non_negative() {
            return Enclosure::unknown(self.bits);
        }
        self.each_end(self.bits, |end, round| end.root(degree, round))
    }
}

/// arctan(1/n) * 2^`scale`, and a bound on its error. Each term is cut by less than 2, and so is the tail.
fn scaled_arccot(n: u32, scale: usize) -> (IBig, u64) {
    let (mut power, mut sum, mut terms) = ((IBig::ONE << scale) / n, IBig::ZERO, 0u64);
    while !power.is_zero() {
        let term = &power / (2 * terms + 1);
        sum = if terms % 2 == 0 { sum + term } else { sum - term };
        power /= n * n;
        terms += 1;
    }
    (sum, 2 * terms + 2)
}

/// Bounds on pi = 16 arctan(1/5) - 4 arctan(1/239), as multiples of 2^-`scale`.
pub(super) fn machin(scale: usize) -> (Dyadic, Dyadic) {
    let ((a, a_error), (b, b_error)) = (scaled_arccot(5, scale), scaled_arccot(239, scale));
    let (pi, error) = (a * 16 - b * 4, IBig::from(16 * a_error + 4 * b_error));
    (Dyadic::new(&pi - &error, -(scale as i64)), Dyadic::new(pi + error, -(scale as i64)))
}

impl Arith for Enclosure {
    fn lift(&self, value: &Rat) -> Enclosure {
        Enclosure::new(value, self.bits)
    }

    fn plus(&self, other: &Enclosure) -> Enclosure {
        let Some((lo, hi)) = &other.ends else { return other.clone() };
        self.each_end(self.bits.max(other.bits), |end, round| end.add(if round.up { hi } else { lo }, round))
    }

    fn times(&self, other: &Enclosure) -> Enclosure {
        let bits = self.bits.max(other.bits);
        let (Some((a, b)), Some((c, d))) = (&self.ends, &other.ends) else { return Enclosure::unknown(bits) };
        Enclosure::rounding(bits, |round| {
            // The extreme of x * y over y, for one end x.
            let with = |x: &Dyadic| x.mul(if x.sign().is_ge() == round.up { d } else { c }, round);
            match (c.sign().is_ge(), d.sign().is_le(), round.up) {
                (true, _, up) => with(if up { b } else { a }),
                (_, true, up) => with(if up { a } else { b }),
                (_, _, true) => max_by(with(a), with(b), Dyadic::compare),
                (_, _, false) => min_by(with(a), with(b), Dyadic::compare),
            }
        })
    }

    fn negated(&self) -> Enclosure {
        Enclosure { ends: self.ends.as_ref().map(|(lo, hi)| (hi.negated(), lo.negated())), bits: self.bits }
    }

    fn inverse(&self) -> Enclosure {
        if self.sign().is_none_or(Ordering::is_eq) {
            return Enclosure::unknown(self.bits);
        }
        let minus_one = Dyadic::new(IBig::NEG_ONE, 0);
        self.negated().each_end(self.bits, |end, round| minus_one.div(end, round))
    }

    fn power(&self, exponent: u32) -> Enclosure {
        let of = |x: &Enclosure| by_squaring(x, exponent, Enclosure::times);
        match exponent {
            0 if self.is_bounded() => self.integer(1),
            0 => self.clone(),
            _ if exponent.is_multiple_of(2) => of(&self.abs()),
            _ if self.sign().is_some() => of(self),
            _ => self.monotone(of),
        }
    }
}

impl Bounds for Enclosure {
    fn pi(&self) -> Enclosure {
        Enclosure { ends: Some(machin(self.bits as usize + 32)), bits: self.bits }.with_bits(self.bits)
    }

    fn hull(&self, other: &Enclosure) -> Enclosure {
        let ends = self.ends.clone().zip(other.ends.clone());
        let ends = ends.map(|((a, b), (c, d))| (min_by(a, c, Dyadic::compare), max_by(b, d, Dyadic::compare)));
        Enclosure { ends, bits: self.bits.max(other.bits) }
    }

    fn lower(&self) -> Option<Rat> {
        self.ends.as_ref()?.0.to_rat()
    }

    fn upper(&self) -> Option<Rat> {
        self.ends.as_ref()?.1.to_rat()
    }

    fn interval(&self) -> Interval {
        self.ends.as_ref().map_or(Interval::ENTIRE, |(lo, hi)| Interval::new(lo.to_f64(false), hi.to_f64(true)))
    }

    fn sign(&self) -> Option<Ordering> {
        self.ends.as_ref().and_then(|(lo, hi)| (lo.sign() == hi.sign()).then(|| lo.sign()))
    }
}

impl From<&Rat> for Interval {
    fn from(value: &Rat) -> Interval {
        match value.small() {
            Some((n, d)) if (n.abs() | d) >> 53 == 0 => {
                let quotient = n as f64 / d as f64;
                if d.count_ones() == 1 { Interval::point(quotient) } else { Interval::around(quotient) }
            }
            _ => Enclosure::new(value, 64).interval(),
        }
    }
}
