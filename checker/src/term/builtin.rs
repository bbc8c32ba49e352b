//! The built-in functions of numbers: the domain of each, and its value there.

use super::store::{Head, Kind, Relation, Sort, Term, Terms};
use crate::number::Function::{self, *};
use crate::number::Rat;

/// The formula that puts the arguments in the domain, and the value where that holds.
type Defined = (Term, Term);

/// The uninterpreted function that gives a built-in its values outside its domain.
pub fn outside(name: &'static str) -> Kind {
    Kind::Call(Head::Outside(name), if matches!(name, "div" | "mod") { Sort::Int } else { Sort::Real })
}

/// `None` if the function does not take this many arguments. Formulas that always hold are added to `facts`.
pub fn define(terms: &mut Terms, name: &str, args: &[Term], facts: &mut Vec<Term>) -> Option<Defined> {
    Some(match (name, args) {
        ("real.pi", []) => (Term::TRUE, Term::PI),
        ("to_real", &[x]) => (Term::TRUE, x),
        ("sqrt", &[x]) => native(terms, Root(2), x),
        ("/", &[x, y]) => ratio(terms, x, y),
        ("^", &[x, y]) => power(terms, x, y),
        ("atan2", &[y, x]) => angle(terms, y, x),
        ("abs", &[x]) => {
            let (is_negative, opposite) = (terms.less(x, Term::ZERO), terms.scale(Rat::MINUS_ONE, x));
            (Term::TRUE, terms.ite(is_negative, opposite, x))
        }
        ("min" | "max", &[x, y]) => {
            let is_first = terms.compare(x, Relation::AtMost.flipped_if(name == "max"), y);
            (Term::TRUE, terms.ite(is_first, x, y))
        }
        ("sec" | "csc" | "cot", &[x]) => {
            let (sin, cos) = (terms.apply(Sin, x), terms.apply(Cos, x));
            ratio(terms, if name == "cot" { cos } else { Term::ONE }, if name == "sec" { cos } else { sin })
        }
        ("arccos" | "arccot", &[x]) => {
            let inverse = native(terms, if name == "arccos" { Arcsin } else { Arctan }, x);
            (inverse.0, complement(terms, 1, inverse.1))
        }
        ("arcsec" | "arccsc", &[x]) => {
            let inverse = native(terms, Recip, x);
            let arcsin = native(terms, Arcsin, inverse.1);
            let value = if name == "arcsec" { complement(terms, 1, arcsin.1) } else { arcsin.1 };
            (terms.and([inverse.0, arcsin.0]), value)
        }
        ("to_int", &[x]) => (Term::TRUE, division(terms, x, Term::ONE, facts).0),
        ("div" | "mod", &[x, y]) => {
            let (quotient, remainder) = division(terms, x, y, facts);
            (terms.domain(Recip, y), if name == "div" { quotient } else { remainder })
        }
        (_, &[x]) => native(terms, Function::named(name)?, x),
        _ => return None,
    })
}

fn native(terms: &mut Terms, function: Function, x: Term) -> Defined {
    (terms.domain(function, x), terms.apply(function, x))
}

fn ratio(terms: &mut Terms, top: Term, bottom: Term) -> Defined {
    let inverse = native(terms, Recip, bottom);
    (inverse.0, terms.product([(top, 1), (inverse.1, 1)]))
}

/// The quotient q and the remainder r = x - y q. The facts are that 0 <= r < s, for s = y or -y if that is positive.
fn division(terms: &mut Terms, x: Term, y: Term, facts: &mut Vec<Term>) -> (Term, Term) {
    let quotient = terms.quotient(x, y);
    let multiple = terms.product([(y, 1), (quotient, 1)]);
    let remainder = terms.minus(x, multiple);
    for size in [y, terms.scale(Rat::MINUS_ONE, y)] {
        let applies = terms.less(Term::ZERO, size);
        let ends = [!terms.less(remainder, Term::ZERO), terms.less(remainder, size)];
        facts.extend(ends.map(|end| terms.or([!applies, end])));
    }
    (quotient, remainder)
}

/// `sign * pi / 2 - angle`.
fn complement(terms: &mut Terms, sign: i64, angle: Term) -> Term {
    terms.sum([(Term::PI, Rat::new(sign, 2)), (angle, Rat::MINUS_ONE)])
}

/// Off the x axis, atan2(y, x) is pi/2 with the sign of y, less arctan(x / y).
fn angle(terms: &mut Terms, y: Term, x: Term) -> Defined {
    let [above, right] = [y, x].map(|part| terms.less(Term::ZERO, part));
    let [below, left] = [y, x].map(|part| terms.less(part, Term::ZERO));
    let slope = ratio(terms, x, y).1;
    let tilt = terms.apply(Arctan, slope);
    let [upper, lower] = [1, -1].map(|sign| complement(terms, sign, tilt));
    let on_axis = terms.ite(right, Term::ZERO, Term::PI);
    let not_above = terms.ite(below, lower, on_axis);
    (terms.or([above, below, right, left]), terms.ite(above, upper, not_above))
}

/// For x < 0, y must be whole, which is that sin(pi y) = 0. The sign of the power is then cos(pi y).
fn power(terms: &mut Terms, x: Term, y: Term) -> Defined {
    let exponent = terms.as_number(y).cloned();
    if let Some((exponent, value)) = exponent.as_ref().and_then(|n| Some((n, terms.rational_power(x, n)?))) {
        let domain = match (exponent.is_whole(), exponent.is_negative()) {
            (true, false) => Term::TRUE,
            (true, true) => terms.domain(Recip, x),
            (false, false) => terms.domain(Root(2), x),
            (false, true) => terms.domain(Log, x),
        };
        return (domain, value);
    }
    let (is_positive, is_negative) = (terms.less(Term::ZERO, x), terms.less(x, Term::ZERO));
    let [of_positive, of_negative] = [Rat::ONE, Rat::MINUS_ONE].map(|sign| {
        let size = terms.scale(sign, x);
        let log = terms.apply(Log, size);
        let product = terms.product([(y, 1), (log, 1)]);
        terms.apply(Exp, product)
    });
    let turn = terms.product([(Term::PI, 1), (y, 1)]);
    let (sin, cos) = (terms.apply(Sin, turn), terms.apply(Cos, turn));
    let is_whole = exponent.map_or_else(|| terms.equal(sin, Term::ZERO), |y| Term::FALSE.negated_if(y.is_whole()));
    let signed = terms.product([(cos, 1), (of_negative, 1)]);
    let y_is_zero = terms.equal(y, Term::ZERO);
    let of_zero = terms.ite(y_is_zero, Term::ONE, Term::ZERO);
    let allows_zero = !terms.less(y, Term::ZERO);
    let (value, domain) = (terms.ite(is_negative, signed, of_zero), terms.ite(is_negative, is_whole, allows_zero));
    (terms.or([is_positive, domain]), terms.ite(is_positive, of_positive, value))
}
