//! The hyperbolic sine, cosine and tangent.

use super::facts::{Cmp::*, RISING, VALLEY, X, ZERO, whole};
use super::series::GUARD_BITS;
use super::{Analytic, Axiom, Bends, Closed, Domain, Func, Function, Parity, Shape, Taylor};
use super::{increasing, over_factorials, tan::riccati};
use crate::number::{Arith, Enclosure, Interval};

pub struct Sinh;
pub struct Cosh;
pub struct Tanh;

const SINH_AXIOMS: &[Axiom] = &[
    Axiom(&[(Ge, ZERO)], Ge, X),
    Axiom(&[(Le, ZERO)], Le, X),
    Axiom(&[(Gt, ZERO)], Gt, X),
    Axiom(&[(Lt, ZERO)], Lt, X),
];

const COSH_AXIOMS: &[Axiom] = &[
    Axiom(&[], Ge, whole(1)),
    Axiom(&[(Gt, ZERO)], Gt, whole(1)),
    Axiom(&[(Lt, ZERO)], Gt, whole(1)),
    Axiom(&[(Eq, ZERO)], Le, whole(1)),
];

const TANH_AXIOMS: &[Axiom] = &[
    Axiom(&[], Lt, whole(1)),
    Axiom(&[], Gt, whole(-1)),
    Axiom(&[(Ge, ZERO)], Ge, ZERO),
    Axiom(&[(Le, ZERO)], Le, ZERO),
    Axiom(&[(Gt, ZERO)], Gt, ZERO),
    Axiom(&[(Lt, ZERO)], Lt, ZERO),
    Axiom(&[(Gt, ZERO)], Lt, X),
    Axiom(&[(Lt, ZERO)], Gt, X),
];

/// exp x, with enough extra bits that subtracting 1 keeps the precision of a small x.
fn precise_exp(x: &Enclosure) -> Enclosure {
    x.with_bits(x.bits() + GUARD_BITS + (-x.top()).clamp(0, 1100) as u32).apply(Func::Exp)
}

fn odd(name: &'static str, axioms: &'static [Axiom]) -> Shape {
    Shape { name, domain: Domain::All, parity: Some(Parity::Odd), monotone: RISING, bends: Bends::AtZero, axioms }
}

fn alternating<S: Analytic>(x: &S, even: Func, odd: Func, order: usize) -> Taylor<S> {
    let derivatives = [x.apply(even), x.apply(odd)];
    over_factorials(order, |k| derivatives[k % 2].clone())
}

impl Function for Sinh {
    fn shape(&self) -> Shape {
        odd("sinh", SINH_AXIOMS)
    }

    fn approx(&self, x: f64) -> (f64, f64) {
        (x.sinh(), x.cosh())
    }

    fn image(&self, x: Interval) -> Interval {
        increasing(core_math::sinh, x, 0.0)
    }

    fn preimage(&self, y: Interval, _: Interval) -> Interval {
        increasing(core_math::asinh, y, 0.0)
    }

    fn enclose(&self, x: &Enclosure) -> Enclosure {
        x.monotone(|x| {
            let exp = precise_exp(x);
            exp.minus(&exp.inverse()).shifted(-1)
        })
    }

    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S> {
        alternating(x, Func::Sinh, Func::Cosh, order)
    }

    fn exact(&self, x: &Closed) -> Option<Closed> {
        x.maps(0, 0)
    }
}

impl Function for Cosh {
    fn shape(&self) -> Shape {
        let (domain, parity) = (Domain::All, Some(Parity::Even));
        Shape { name: "cosh", domain, parity, monotone: VALLEY, bends: Bends::Nowhere, axioms: COSH_AXIOMS }
    }

    fn approx(&self, x: f64) -> (f64, f64) {
        (x.cosh(), x.sinh())
    }

    fn image(&self, x: Interval) -> Interval {
        increasing(core_math::cosh, x.abs(), 0.0).meet(Interval::new(1.0, f64::INFINITY))
    }

    fn preimage(&self, y: Interval, x: Interval) -> Interval {
        x.with_abs_in(increasing(core_math::acosh, y, 1.0))
    }

    fn enclose(&self, x: &Enclosure) -> Enclosure {
        x.abs().monotone(|x| {
            let exp = precise_exp(x);
            exp.plus(&exp.inverse()).shifted(-1)
        })
    }

    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S> {
        alternating(x, Func::Cosh, Func::Sinh, order)
    }

    fn exact(&self, x: &Closed) -> Option<Closed> {
        x.maps(0, 1)
    }
}

impl Function for Tanh {
    fn shape(&self) -> Shape {
        odd("tanh", TANH_AXIOMS)
    }

    fn approx(&self, x: f64) -> (f64, f64) {
        (x.tanh(), x.cosh().powi(-2))
    }

    fn image(&self, x: Interval) -> Interval {
        increasing(core_math::tanh, x, 0.0).meet(Interval::UNIT)
    }

    fn preimage(&self, y: Interval, _: Interval) -> Interval {
        increasing(core_math::atanh, y, 0.0)
    }

    /// tanh |x| = (1 - t) / (1 + t) with t = exp(-2|x|), which cannot overflow.
    fn enclose(&self, x: &Enclosure) -> Enclosure {
        x.monotone(|x| {
            let (t, one) = (precise_exp(&x.abs().shifted(1).negated()), x.integer(1));
            let size = one.minus(&t).times(&one.plus(&t).inverse());
            if x.is_non_negative() { size } else { size.negated() }
        })
    }

    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S> {
        riccati(x.apply(Func::Tanh), -1, order)
    }

    fn exact(&self, x: &Closed) -> Option<Closed> {
        x.maps(0, 0)
    }
}
