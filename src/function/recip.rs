//! The reciprocal, 1 / x.

use super::facts::{Cmp::*, Piece, ZERO};
use super::{Analytic, Axiom, Base, Bends, Closed, Domain, Function, Parity, Shape, Taylor};
use crate::number::{Arith, Enclosure, Interval, Rat};

pub struct Recip;

const AXIOMS: &[Axiom] = &[Axiom(&[(Gt, ZERO)], Gt, ZERO), Axiom(&[(Lt, ZERO)], Lt, ZERO)];

const PIECES: &[Piece] = &[Piece(&[(Gt, ZERO)], false), Piece(&[(Lt, ZERO)], false)];

impl Function for Recip {
    fn shape(&self) -> Shape {
        let (domain, parity) = (Domain::NonZero, Some(Parity::Odd));
        Shape { name: "/", domain, parity, monotone: PIECES, bends: Bends::AtZero, axioms: AXIOMS }
    }

    fn approx(&self, x: f64) -> (f64, f64) {
        (x.recip(), -(x * x).recip())
    }

    fn image(&self, x: Interval) -> Interval {
        x.inverse()
    }

    fn preimage(&self, y: Interval, x: Interval) -> Interval {
        x.solving(y, Interval::ONE)
    }

    fn enclose(&self, x: &Enclosure) -> Enclosure {
        x.inverse()
    }

    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S> {
        let inverse = x.inverse().negated();
        (0..=order as u32).map(|k| inverse.power(k + 1).negated()).collect()
    }

    fn exact(&self, x: &Closed) -> Option<Closed> {
        match x.base {
            Base::One if !x.factor.is_zero() => Some(Closed::new(x.factor.recip(), Base::One)),
            Base::Sqrt(n) => Some(Closed::new((&x.factor * Rat::from(n)).recip(), x.base)),
            _ => None,
        }
    }
}
