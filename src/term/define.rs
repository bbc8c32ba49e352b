//! The domain of each built-in, and its value there in terms of `function`'s table.

use super::{Builtin, Kind, TermId, Terms};
use crate::function::{Cmp, Domain, Func};
use crate::number::Rat;

/// An application: the formula that puts its arguments in the domain, and its value when that holds.
pub struct Defined {
    pub when: TermId,
    pub value: TermId,
}

impl Builtin {
    /// The formula that fixes the floor or quotient in the value of this application.
    pub fn rounding_bounds(self, terms: &mut Terms, args: &[TermId]) -> TermId {
        let rounded = match self {
            Builtin::Quotient | Builtin::Mod => terms.quotient(args[0], args[1]),
            Builtin::ToInt | Builtin::IsInt => terms.floor(args[0]),
            _ => return TermId::TRUE,
        };
        terms.rounding_bounds(rounded)
    }

    /// Applies the function to at most two arguments.
    pub fn define(self, terms: &mut Terms, args: &[TermId]) -> Defined {
        let total = |value| Defined { when: TermId::TRUE, value };
        let (x, y) = match *args {
            [] => return total(TermId::PI),
            [x] => (x, x),
            [x, y, ..] => (x, y),
        };
        match self {
            Builtin::Pi => total(TermId::PI),
            Builtin::Sqrt => native(terms, Func::Root(2), x),
            Builtin::Exp => native(terms, Func::Exp, x),
            Builtin::Log => native(terms, Func::Log, x),
            Builtin::Sin => native(terms, Func::Sin, x),
            Builtin::Cos => native(terms, Func::Cos, x),
            Builtin::Tan => native(terms, Func::Tan, x),
            Builtin::Arcsin => native(terms, Func::Arcsin, x),
            Builtin::Arctan => native(terms, Func::Arctan, x),
            Builtin::Sinh => native(terms, Func::Sinh, x),
            Builtin::Cosh => native(terms, Func::Cosh, x),
            Builtin::Tanh => native(terms, Func::Tanh, x),
            Builtin::Div => quotient(terms, x, y),
            Builtin::Quotient => Defined { when: terms.inside(Domain::NonZero, y), value: terms.quotient(x, y) },
            Builtin::Mod => Defined { when: terms.inside(Domain::NonZero, y), value: terms.remainder(x, y) },
            Builtin::ToInt => total(terms.floor(x)),
            Builtin::ToReal => total(x),
            Builtin::IsInt => {
                let floor = terms.floor(x);
                total(terms.equal(floor, x))
            }
            Builtin::Pow => power(terms, x, y),
            Builtin::Atan2 => angle(terms, x, y),
            Builtin::Abs => {
                let (positive, opposite) = (terms.compare(x, Cmp::Ge, TermId::ZERO), terms.scale(Rat::MINUS_ONE, x));
                total(terms.ite(positive, x, opposite))
            }
            Builtin::Min | Builtin::Max => {
                let first = terms.compare(x, if self == Builtin::Min { Cmp::Le } else { Cmp::Ge }, y);
                total(terms.ite(first, x, y))
            }
            Builtin::Sec | Builtin::Csc | Builtin::Cot => {
                let (sin, cos) = (terms.apply(Func::Sin, x), terms.apply(Func::Cos, x));
                let top = if self == Builtin::Cot { cos } else { TermId::ONE };
                quotient(terms, top, if self == Builtin::Sec { cos } else { sin })
            }
            Builtin::Arccos | Builtin::Arccot => {
                let inverse = native(terms, if self == Builtin::Arccos { Func::Arcsin } else { Func::Arctan }, x);
                Defined { value: complement(terms, 1, inverse.value), ..inverse }
            }
            Builtin::Arcsec | Builtin::Arccsc => {
                let inverse = native(terms, Func::Recip, x);
                let arcsin = native(terms, Func::Arcsin, inverse.value);
                let value = if self == Builtin::Arcsec { complement(terms, 1, arcsin.value) } else { arcsin.value };
                Defined { when: terms.and([inverse.when, arcsin.when]), value }
            }
        }
    }
}

fn native(terms: &mut Terms, function: Func, x: TermId) -> Defined {
    Defined { when: terms.inside(function.shape().domain, x), value: terms.apply(function, x) }
}

fn quotient(terms: &mut Terms, top: TermId, bottom: TermId) -> Defined {
    let inverse = native(terms, Func::Recip, bottom);
    Defined { value: terms.product(&[top, inverse.value]), ..inverse }
}

/// `sign * pi / 2 - angle`.
fn complement(terms: &mut Terms, sign: i64, angle: TermId) -> TermId {
    terms.combine(&[(Rat::new(sign, 2), TermId::PI), (Rat::MINUS_ONE, angle)])
}

/// Off the x axis, atan2(y, x) = ±pi/2 - arctan(x / y), with the sign of y.
fn angle(terms: &mut Terms, y: TermId, x: TermId) -> Defined {
    let [above, below, right] =
        [(y, Cmp::Gt), (y, Cmp::Lt), (x, Cmp::Gt)].map(|(t, cmp)| terms.compare(t, cmp, TermId::ZERO));
    let left = terms.compare(x, Cmp::Lt, TermId::ZERO);
    let ratio = quotient(terms, x, y).value;
    let tilt = terms.apply(Func::Arctan, ratio);
    let (upper, lower, axis) =
        (complement(terms, 1, tilt), complement(terms, -1, tilt), terms.ite(right, TermId::ZERO, TermId::PI));
    let rest = terms.ite(below, lower, axis);
    Defined { when: terms.or([above, below, right, left]), value: terms.ite(above, upper, rest) }
}

fn power(terms: &mut Terms, x: TermId, y: TermId) -> Defined {
    if let Some(exponent) = terms.as_number(y).cloned()
        && let Some(value) = terms.rational_power(x, &exponent)
    {
        let domain = match (exponent.is_integer(), exponent.is_negative()) {
            (true, false) => Domain::All,
            (true, true) => Domain::NonZero,
            (false, false) => Domain::NonNegative,
            (false, true) => Domain::Positive,
        };
        return Defined { when: terms.inside(domain, x), value };
    }
    // For x < 0: y is whole exactly where sin(pi y) = 0, and the sign of the power is then cos(pi y).
    let [positive, negative] = [Cmp::Gt, Cmp::Lt].map(|cmp| terms.compare(x, cmp, TermId::ZERO));
    let [above, below] = [Rat::ONE, Rat::MINUS_ONE].map(|sign| {
        let size = terms.scale(sign, x);
        let log = terms.apply(Func::Log, size);
        let exponent = terms.product(&[y, log]);
        terms.apply(Func::Exp, exponent)
    });
    let turn = terms.product(&[TermId::PI, y]);
    let (sin, cos) = (terms.apply(Func::Sin, turn), terms.apply(Func::Cos, turn));
    let whole =
        if terms.kind(y) == Kind::Number { TermId::truth(sin == TermId::ZERO) } else { terms.equal(sin, TermId::ZERO) };
    let (signed, y_is_zero) = (terms.product(&[cos, below]), terms.equal(y, TermId::ZERO));
    let (at_zero, zero_allowed) =
        (terms.ite(y_is_zero, TermId::ONE, TermId::ZERO), terms.compare(y, Cmp::Ge, TermId::ZERO));
    let (value, when) = (terms.ite(negative, signed, at_zero), terms.ite(negative, whole, zero_allowed));
    Defined { when: terms.or([positive, when]), value: terms.ite(positive, above, value) }
}
