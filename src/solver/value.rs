//! The real values of a model, for people and for programs.

use std::cmp::Ordering;

use dashu_int::IBig;
use num_bigint::BigInt;
use num_rational::BigRational;

use crate::algebra::Multi;
use crate::control::{AlgebraicForm, Limits};
use crate::number::{Bounds, Rat};
use crate::term::{Printer, Syntax, TermId};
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

/// How values are to be written.
pub struct Spelling<'a> {
    pub syntax: &'a Syntax,
    pub form: AlgebraicForm,
    /// Whether the script has given a symbol a meaning of its own.
    pub is_taken: &'a dyn Fn(&str) -> bool,
    /// The fewest digits after the point in an enclosure.
    pub digits: u32,
}

/// Reads values off a point.
pub struct Digits<'a>(pub &'a mut Point);

pub fn to_public(value: &Rat) -> BigRational {
    let whole = |n: IBig| BigInt::from_signed_bytes_le(&n.to_le_bytes());
    BigRational::new_raw(whole(value.numerator()), whole(value.denominator().into()))
}

/// `None` for a zero denominator, which `Ratio::new_raw` can make.
pub fn from_public(value: &BigRational) -> Option<Rat> {
    let whole = |n: &BigInt| Rat::from(IBig::from_le_bytes(&n.to_signed_bytes_le()));
    Some(whole(value.numer()) / Some(whole(value.denom())).filter(|d| !d.is_zero())?)
}

impl Digits<'_> {
    fn exact(&mut self, value: TermId) -> Option<Rat> {
        let closed = self.0.terms.as_number(value).map(|_| value).or_else(|| self.0.closed_form(value, 0))?;
        self.0.terms.as_number(closed).cloned()
    }

    /// Rationals around the value that are at most `width` apart.
    fn around(&mut self, value: TermId, width: &Rat) -> Option<(Rat, Rat)> {
        let start = (64 - width.magnitude().min(0)) as u32;
        (0..6).map(|doublings| start << doublings).take_while(|&bits| bits <= start.max(1 << 15)).find_map(|bits| {
            let enclosure = self.0.enclose(value, bits, &Limits::default());
            // A value too small for a rational of its own is still between two.
            let tiny =
                (enclosure.top() < width.magnitude() - 3).then(|| (width * Rat::new(-1, 2), width * Rat::new(1, 2)));
            enclosure.lower().zip(enclosure.upper()).filter(|(lo, hi)| hi - lo <= *width).or(tiny)
        })
    }

    pub fn value(&mut self, value: TermId, bits: u32) -> Option<RealValue> {
        if let Some(exact) = self.exact(value) {
            return Some(RealValue::Exact(to_public(&exact)));
        }
        let (lo, hi) = self.around(value, &Rat::power_of_two(-i64::from(bits)))?;
        Some(RealValue::Between(to_public(&lo), to_public(&hi)))
    }

    /// The first form of the value, in the order that the spelling prefers, that has no symbol of the script's own.
    pub fn text(&mut self, value: TermId, spelling: &Spelling<'_>) -> Option<String> {
        if let Some(number) = self.0.terms.as_number(value) {
            return Some(number.to_smtlib());
        }
        let is_free = |text: &String| !text.split(['(', ')', ' ']).any(spelling.is_taken);
        let first = (spelling.form == AlgebraicForm::RootOf).then(|| self.root_of(value)).flatten();
        first
            .filter(is_free)
            .or_else(|| self.closed_form(value, spelling.syntax).filter(is_free))
            .or_else(|| self.between(value, spelling.digits.max(ENCLOSURE_DIGITS)).filter(is_free))
            .or_else(|| self.root_of(value).filter(is_free))
    }

    fn closed_form(&mut self, value: TermId, syntax: &Syntax) -> Option<String> {
        let closed = self.0.closed_form(value, MAX_CLOSED_FORM)?;
        let limit = if self.0.terms.as_number(closed).is_some() { usize::MAX } else { 2000 };
        Printer { terms: &self.0.terms, syntax }.text(closed, limit)
    }

    fn between(&mut self, value: TermId, digits: u32) -> Option<String> {
        let scale = Rat::from(10).pow(digits);
        let (lo, hi) = self.around(value, &scale.recip())?;
        let [lo, hi] =
            [(lo * &scale).floor(), (hi * &scale).ceil()].map(|end| decimal(&end, digits, end.is_negative(), ""));
        Some(format!("(real-between {lo} {hi})"))
    }

    /// SMT-COMP's form of an algebraic number: a polynomial, lowest degree first, and a range with only this root.
    fn root_of(&mut self, value: TermId) -> Option<String> {
        let number = self.0.algebraic_value(value, true)?;
        let (lo, hi) = number.ends();
        let Some(polynomial) = number.polynomial() else { return Some(lo.to_smtlib()) };
        let numeral =
            |c: &Multi| c.as_constant().map(|c| if *c < IBig::ZERO { format!("(- {})", -c) } else { c.to_string() });
        let coefficients = polynomial.coefficients().iter().map(numeral).collect::<Option<Vec<_>>>()?.join(" ");
        Some(format!("(root-of-with-interval (coeffs {coefficients}) {} {})", lo.to_smtlib(), hi.to_smtlib()))
    }

    /// How many digits after the point tell those of the values apart that differ.
    pub fn parting_digits(&mut self, values: impl IntoIterator<Item = TermId>) -> u32 {
        let (mut sorted, limits) = (Vec::<TermId>::new(), Limits::default());
        for value in values {
            let order = |&other: &TermId| {
                let difference = self.0.terms.minus(other, value);
                self.0.sign(difference, &limits).unwrap_or(Ordering::Equal)
            };
            if let Err(place) = sorted.binary_search_by(order) {
                sorted.insert(place, value);
            }
        }
        let digits = |pair: &[TermId]| {
            let gap = self.0.terms.minus(pair[1], pair[0]);
            let least = (0..10).find_map(|k| self.0.enclose(gap, 64 << k, &limits).lower().filter(Rat::is_positive));
            // A digit is more than three bits.
            least.map_or(0, |least| (4 - least.magnitude()).max(0).unsigned_abs().div_ceil(3) as u32)
        };
        sorted.windows(2).map(digits).max().unwrap_or(0)
    }

    /// A decimal within one unit of its last digit, with `?` if it is not the exact value.
    pub fn decimal_text(&mut self, value: TermId, digits: u32) -> Option<String> {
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
