//! The real values of a model, for people and for programs.

use num_bigint::BigInt;
use num_rational::BigRational;

use crate::control::Limits;
use crate::number::{Bounds, Rat};
use crate::term::{Printer, Syntax, Term};
use crate::witness::Point;

/// A closed form with more parts than this is printed as an enclosure.
const MAX_CLOSED_FORM: usize = 60;
/// The digits after the point in the ends of a printed enclosure.
const ENCLOSURE_DIGITS: u32 = 20;

/// The value of a real term in a model.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum RealValue {
    /// Exactly this rational.
    Exact(BigRational),
    /// A real, not known to be rational, that lies between these two.
    Between(BigRational, BigRational),
}

/// Reads values off a point.
pub struct Digits<'a>(pub &'a mut Point);

pub fn to_public(value: &Rat) -> BigRational {
    let whole = |n: dashu_int::IBig| BigInt::from_signed_bytes_le(&n.to_le_bytes());
    BigRational::new_raw(whole(value.numerator()), whole(value.denominator().into()))
}

/// `None` for a zero denominator, which `Ratio::new_raw` can make.
pub fn from_public(value: &BigRational) -> Option<Rat> {
    let whole = |n: &BigInt| Rat::from(dashu_int::IBig::from_le_bytes(&n.to_signed_bytes_le()));
    Some(whole(value.numer()) / Some(whole(value.denom())).filter(|d| !d.is_zero())?)
}

impl Digits<'_> {
    fn exact(&mut self, value: Term) -> Option<Rat> {
        let closed = self.0.terms.as_number(value).map(|_| value).or_else(|| self.0.closed_form(value, 0))?;
        self.0.terms.as_number(closed).cloned()
    }

    /// Rationals around the value that are at most `width` apart.
    fn around(&mut self, value: Term, width: &Rat) -> Option<(Rat, Rat)> {
        let start = (64 - width.magnitude().min(0)) as u32;
        (0..6).map(|doublings| start << doublings).take_while(|&bits| bits <= start.max(1 << 15)).find_map(|bits| {
            let enclosure = self.0.enclose(value, bits, &Limits::default());
            // A value too small for a rational of its own is still between two.
            let tiny =
                (enclosure.top() < width.magnitude() - 3).then(|| (width * Rat::new(-1, 2), width * Rat::new(1, 2)));
            enclosure.lower().zip(enclosure.upper()).filter(|(lo, hi)| hi - lo <= *width).or(tiny)
        })
    }

    pub fn value(&mut self, value: Term, bits: u32) -> Option<RealValue> {
        if let Some(exact) = self.exact(value) {
            return Some(RealValue::Exact(to_public(&exact)));
        }
        let (lo, hi) = self.around(value, &Rat::power_of_two(-i64::from(bits)))?;
        Some(RealValue::Between(to_public(&lo), to_public(&hi)))
    }

    /// A rational or a closed form, else `(real-between LOW HIGH)`.
    pub fn exact_text(&mut self, value: Term, syntax: &Syntax) -> Option<String> {
        if let Some(number) = self.0.terms.as_number(value) {
            return Some(number.to_smtlib());
        }
        if let Some(closed) = self.0.closed_form(value, MAX_CLOSED_FORM) {
            let limit = if self.0.terms.as_number(closed).is_some() { usize::MAX } else { 2000 };
            if let Some(text) = (Printer { terms: &self.0.terms, syntax }).text(closed, limit) {
                return Some(text);
            }
        }
        let scale = Rat::from(10).pow(ENCLOSURE_DIGITS);
        let (lo, hi) = self.around(value, &scale.recip())?;
        let [lo, hi] = [(lo * &scale).floor(), (hi * &scale).ceil()]
            .map(|end| decimal(&end, ENCLOSURE_DIGITS, end.is_negative(), ""));
        Some(format!("(real-between {lo} {hi})"))
    }

    /// A decimal within one unit of its last digit, with `?` if it is not the exact value.
    pub fn decimal_text(&mut self, value: Term, digits: u32) -> Option<String> {
        let scale = Rat::from(10).pow(digits);
        if let Some(exact) = self.exact(value) {
            let units = exact.abs() * scale;
            return Some(decimal(
                &units.floor(),
                digits,
                exact.is_negative(),
                if units.is_integer() { "" } else { "?" },
            ));
        }
        // Cut from the end that is farther from 0. With so narrow an enclosure, that errs by less than a unit.
        let (lo, hi) = self.around(value, &(scale.recip() * Rat::power_of_two(-40)))?;
        Some(decimal(&(lo.abs().max(hi.abs()) * scale).floor(), digits, (lo + hi).is_negative(), "?"))
    }
}

/// |`units`| / 10^`digits` in SMT-LIB form. An exact one has no trailing zeros.
fn decimal(units: &Rat, digits: u32, is_negative: bool, mark: &str) -> String {
    let padded = format!("{:0>width$}", units.abs().numerator().to_string(), width = digits as usize + 1);
    let (whole, fraction) = padded.split_at(padded.len() - digits as usize);
    let fraction = if mark.is_empty() { fraction.trim_end_matches('0') } else { fraction };
    let text = if fraction.is_empty() && !mark.is_empty() {
        format!("{whole}{mark}")
    } else {
        format!("{whole}.{fraction:0<1}{mark}")
    };
    if is_negative { format!("(- {text})") } else { text }
}
