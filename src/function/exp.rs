//! The exponential function.

use super::facts::{Cmp::*, RISING, ZERO, line, whole};
use super::series::{GUARD_BITS, factorial_series};
use super::{Analytic, Axiom, Bends, Closed, Domain, Func, Function, Shape, Taylor, increasing, over_factorials};
use crate::number::{Arith, Bounds, Enclosure, Interval};

pub struct Exp;

const AXIOMS: &[Axiom] = &[
    Axiom(&[], Gt, ZERO),
    Axiom(&[], Ge, line(1, 1)),
    Axiom(&[(Le, ZERO)], Le, whole(1)),
    Axiom(&[(Lt, ZERO)], Lt, whole(1)),
    Axiom(&[(Lt, ZERO)], Gt, line(1, 1)),
    Axiom(&[(Gt, ZERO)], Gt, line(1, 1)),
];

/// From 2 to this power on, the result's exponent would not fit.
const MAX_TOP: i64 = 48;

/// exp x = exp(x / 2^k)^(2^k), with k such that the series converges fast.
fn at_point(x: &Enclosure) -> Enclosure {
    if x.top() > MAX_TOP {
        let tiny = x.integer(1).shifted(-(1 << MAX_TOP)).hull(&x.integer(0));
        return if x.is_non_negative() { Enclosure::unknown(x.bits()) } else { tiny };
    }
    let halvings = (x.top() + i64::from(x.bits().isqrt() / 2 + 1)).max(0);
    let small = x.with_bits(x.bits() + GUARD_BITS + halvings as u32).shifted(-halvings);
    (0..halvings).fold(factorial_series(&small.integer(1), &small, |k| k), |value, _| value.times(&value))
}

impl Function for Exp {
    fn shape(&self) -> Shape {
        Shape {
            name: "exp",
            domain: Domain::All,
            parity: None,
            monotone: RISING,
            bends: Bends::Nowhere,
            axioms: AXIOMS,
        }
    }

    fn approx(&self, x: f64) -> (f64, f64) {
        (x.exp(), x.exp())
    }

    fn image(&self, x: Interval) -> Interval {
        increasing(core_math::exp, x, 0.0).meet(Interval::NON_NEGATIVE)
    }

    fn preimage(&self, y: Interval, _: Interval) -> Interval {
        Func::Log.image(y)
    }

    fn enclose(&self, x: &Enclosure) -> Enclosure {
        x.monotone(at_point)
    }

    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S> {
        let value = x.apply(Func::Exp);
        over_factorials(order, |_| value.clone())
    }

    fn exact(&self, x: &Closed) -> Option<Closed> {
        x.maps(0, 1)
    }
}
