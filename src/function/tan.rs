//! The tangent.

use super::facts::{Cmp::*, Piece, X, ZERO, pi_sixths};
use super::{Analytic, Axiom, Base, Bends, Closed, Domain, Func, Function, Parity, Shape, Taylor, increasing};
use crate::number::{Arith, Enclosure, Interval};

pub struct Tan;

const AXIOMS: &[Axiom] = &[
    Axiom(&[(Gt, ZERO), (Lt, pi_sixths(3))], Gt, X),
    Axiom(&[(Lt, ZERO), (Gt, pi_sixths(-3))], Lt, X),
    Axiom(&[(Eq, ZERO)], Le, ZERO),
    Axiom(&[(Eq, ZERO)], Ge, ZERO),
];

const PIECES: &[Piece] = &[Piece(&[(Gt, pi_sixths(-3)), (Lt, pi_sixths(3))], true)];

/// The k for which all of `x` lies strictly within pi / 2 of k pi.
fn branch(x: Interval) -> Option<f64> {
    let turns = x / Interval::PI + Interval::point(0.5);
    let k = turns.lo.floor();
    (turns.magnitude() < 1e15 && k < turns.lo && turns.hi < k + 1.0).then_some(k)
}

/// The Taylor coefficients of the solution of y' = 1 + `sign` * y^2 with the given value: tan, or tanh.
pub fn riccati<S: Arith>(value: S, sign: i64, order: usize) -> Taylor<S> {
    let mut y = Taylor::from_elem(value, 1);
    for k in 0..order {
        let cross = (0..k.div_ceil(2)).fold(y[0].integer(0), |sum, i| sum.plus(&y[i].times(&y[k - i]))).scaled(2, 1);
        let square = if k % 2 == 0 { cross.plus(&y[k / 2].power(2)) } else { cross };
        let next = square.scaled(sign, k as i64 + 1);
        y.push(if k == 0 { next.plus(&next.integer(1)) } else { next });
    }
    y
}

impl Function for Tan {
    fn shape(&self) -> Shape {
        let (domain, bends) = (Domain::OffPoles, Bends::Periodic { first: 0, step: 1 });
        Shape { name: "tan", domain, parity: Some(Parity::Odd), monotone: PIECES, bends, axioms: AXIOMS }
    }

    fn approx(&self, x: f64) -> (f64, f64) {
        (x.tan(), 1.0 + x.tan().powi(2))
    }

    fn image(&self, x: Interval) -> Interval {
        if x.lo == x.hi || branch(x).is_some() { increasing(core_math::tan, x, 0.0) } else { Interval::ENTIRE }
    }

    fn preimage(&self, y: Interval, x: Interval) -> Interval {
        branch(x).map_or(x, |k| Interval::point(k) * Interval::PI + Func::Arctan.image(y))
    }

    fn enclose(&self, x: &Enclosure) -> Enclosure {
        x.apply(Func::Sin).times(&x.apply(Func::Cos).inverse())
    }

    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S> {
        riccati(x.apply(Func::Tan), 1, order)
    }

    fn exact(&self, x: &Closed) -> Option<Closed> {
        let k = x.twelfths()? % 12;
        let (size, divisor, base) = match k.min(12 - k) {
            0 => (0, 1, Base::One),
            2 => (1, 3, Base::Sqrt(3)),
            3 => (1, 1, Base::One),
            4 => (1, 1, Base::Sqrt(3)),
            _ => return None,
        };
        Some(Closed::fraction(if k < 6 { size } else { -size }, divisor, base))
    }
}
