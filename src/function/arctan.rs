//! The inverse tangent.

use super::facts::{Cmp::*, RISING, X, ZERO, pi_sixths};
use super::series::{GUARD_BITS, odd_series};
use super::{Analytic, Axiom, Bends, Closed, Domain, Func, Function, Parity, Shape, Taylor, increasing, rounded};
use crate::number::{Arith, Enclosure, Interval};

pub struct Arctan;

const AXIOMS: &[Axiom] = &[
    Axiom(&[], Lt, pi_sixths(3)),
    Axiom(&[], Gt, pi_sixths(-3)),
    Axiom(&[(Ge, ZERO)], Ge, ZERO),
    Axiom(&[(Le, ZERO)], Le, ZERO),
    Axiom(&[(Gt, ZERO)], Gt, ZERO),
    Axiom(&[(Lt, ZERO)], Lt, ZERO),
    Axiom(&[(Gt, ZERO)], Lt, X),
    Axiom(&[(Lt, ZERO)], Gt, X),
];

/// Halves the angle three times, by arctan x = 2 arctan(x / (1 + sqrt(1 + x^2))), and sums the series.
fn at_point(x: &Enclosure) -> Enclosure {
    let x = x.with_bits(x.bits() + GUARD_BITS);
    let one = x.integer(1);
    let small = (0..3).fold(x, |x, _| x.times(&one.plus(&one.plus(&x.power(2)).root(2)).inverse()));
    odd_series(&small, &small.power(2).negated()).shifted(3)
}

impl Function for Arctan {
    fn shape(&self) -> Shape {
        let (domain, parity) = (Domain::All, Some(Parity::Odd));
        Shape { name: "arctan", domain, parity, monotone: RISING, bends: Bends::AtZero, axioms: AXIOMS }
    }

    fn approx(&self, x: f64) -> (f64, f64) {
        (x.atan(), (1.0 + x * x).recip())
    }

    fn image(&self, x: Interval) -> Interval {
        increasing(core_math::atan, x, 0.0)
    }

    fn preimage(&self, y: Interval, _: Interval) -> Interval {
        let edge = Interval::HALF_PI.lo;
        Interval::new(
            if y.lo < -edge { f64::NEG_INFINITY } else { rounded(core_math::tan, y.lo.min(edge), 0.0).lo },
            if y.hi > edge { f64::INFINITY } else { rounded(core_math::tan, y.hi.max(-edge), 0.0).hi },
        )
    }

    fn enclose(&self, x: &Enclosure) -> Enclosure {
        x.monotone(at_point)
    }

    /// The derivative g solves (1 + x^2) g = 1, which gives a recurrence for its coefficients.
    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S> {
        let first = x.power(2).plus(&x.integer(1)).inverse();
        let pull = x.times(&first).scaled(2, 1);
        let (mut result, mut before, mut slope) =
            (Taylor::from_elem(x.apply(Func::Arctan), 1), x.integer(0), first.clone());
        for k in 1..=order as i64 {
            result.push(slope.scaled(1, k));
            let next = pull.times(&slope).plus(&first.times(&before)).negated();
            before = std::mem::replace(&mut slope, next);
        }
        result
    }

    fn exact(&self, x: &Closed) -> Option<Closed> {
        x.angle_under(Func::Tan)
    }
}
