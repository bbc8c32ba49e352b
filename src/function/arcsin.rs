//! The inverse sine.

use super::facts::{Cmp::*, RISING, X, ZERO, pi_sixths, whole};
use super::series::GUARD_BITS;
use super::{Analytic, Axiom, Bends, Closed, Domain, Func, Function, Parity, Shape, Taylor, increasing};
use crate::number::{Arith, Enclosure, Interval};

pub struct Arcsin;

const AXIOMS: &[Axiom] = &[
    Axiom(&[], Le, pi_sixths(3)),
    Axiom(&[], Ge, pi_sixths(-3)),
    Axiom(&[(Ge, whole(1))], Ge, pi_sixths(3)),
    Axiom(&[(Le, whole(-1))], Le, pi_sixths(-3)),
    Axiom(&[(Lt, whole(1))], Lt, pi_sixths(3)),
    Axiom(&[(Gt, whole(-1))], Gt, pi_sixths(-3)),
    Axiom(&[(Ge, ZERO)], Ge, ZERO),
    Axiom(&[(Le, ZERO)], Le, ZERO),
    Axiom(&[(Gt, ZERO)], Gt, X),
    Axiom(&[(Lt, ZERO)], Lt, X),
];

/// arcsin x = 2 arctan(x / (1 + sqrt(1 - x^2))). The root gives no knowledge outside the domain.
fn at_point(x: &Enclosure) -> Enclosure {
    let x = x.with_bits(x.bits() + GUARD_BITS);
    let one = x.integer(1);
    let cos = one.minus(&x).times(&one.plus(&x)).root(2);
    x.times(&one.plus(&cos).inverse()).apply(Func::Arctan).shifted(1)
}

impl Function for Arcsin {
    fn shape(&self) -> Shape {
        let (domain, parity) = (Domain::Unit, Some(Parity::Odd));
        Shape { name: "arcsin", domain, parity, monotone: RISING, bends: Bends::AtZero, axioms: AXIOMS }
    }

    fn approx(&self, x: f64) -> (f64, f64) {
        (x.asin(), (1.0 - x * x).sqrt().recip())
    }

    fn image(&self, x: Interval) -> Interval {
        increasing(core_math::asin, x, 0.0)
    }

    fn preimage(&self, y: Interval, _: Interval) -> Interval {
        Func::Sin.image(y)
    }

    fn enclose(&self, x: &Enclosure) -> Enclosure {
        x.monotone(at_point)
    }

    /// The derivative g solves (1 - x^2) g' = x g, which gives a recurrence for its coefficients.
    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S> {
        let square = x.integer(1).minus(&x.power(2));
        let (inverse, mut slope) = (square.inverse(), square.apply(Func::Root(2)).inverse());
        let (mut result, mut before) = (Taylor::from_elem(x.apply(Func::Arcsin), 1), x.integer(0));
        for k in 1..=order as i64 {
            result.push(slope.scaled(1, k));
            let next = x.times(&slope).scaled(2 * k - 1, k).plus(&before.scaled(k - 1, k)).times(&inverse);
            before = std::mem::replace(&mut slope, next);
        }
        result
    }

    fn exact(&self, x: &Closed) -> Option<Closed> {
        x.angle_under(Func::Sin)
    }
}
