//! Whole powers, from the square up.

use super::facts::{Cmp::*, RISING, VALLEY, ZERO};
use super::{Analytic, Axiom, Base, Bends, Closed, Domain, Func, Function, Parity, Shape, Taylor};
use crate::number::{Arith, Enclosure, Interval, Rat};

pub struct Power(pub u32);

const EVEN_AXIOMS: &[Axiom] = &[
    Axiom(&[], Ge, ZERO),
    Axiom(&[(Gt, ZERO)], Gt, ZERO),
    Axiom(&[(Lt, ZERO)], Gt, ZERO),
    Axiom(&[(Eq, ZERO)], Le, ZERO),
];

const ODD_AXIOMS: &[Axiom] = &[
    Axiom(&[(Ge, ZERO)], Ge, ZERO),
    Axiom(&[(Le, ZERO)], Le, ZERO),
    Axiom(&[(Gt, ZERO)], Gt, ZERO),
    Axiom(&[(Lt, ZERO)], Lt, ZERO),
];

/// A power of a rational with more bits than this stays a term.
const MAX_BITS: usize = 1 << 18;

impl Function for Power {
    fn shape(&self) -> Shape {
        let (name, domain) = ("^", Domain::All);
        if self.0.is_multiple_of(2) {
            let parity = Some(Parity::Even);
            Shape { name, domain, parity, monotone: VALLEY, bends: Bends::Nowhere, axioms: EVEN_AXIOMS }
        } else {
            let parity = Some(Parity::Odd);
            Shape { name, domain, parity, monotone: RISING, bends: Bends::AtZero, axioms: ODD_AXIOMS }
        }
    }

    fn approx(&self, x: f64) -> (f64, f64) {
        let lower = x.powi(self.0 as i32 - 1);
        (lower * x, lower * f64::from(self.0))
    }

    fn image(&self, x: Interval) -> Interval {
        x.power(self.0)
    }

    fn preimage(&self, y: Interval, x: Interval) -> Interval {
        let root = Func::Root(self.0);
        if self.0.is_multiple_of(2) { x.with_abs_in(root.image(y)) } else { root.image(y).join(-root.image(-y)) }
    }

    fn enclose(&self, x: &Enclosure) -> Enclosure {
        x.power(self.0)
    }

    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S> {
        let mut binomial = Rat::ONE;
        let coefficient = |k: u32| {
            let value = if k > self.0 { x.integer(0) } else { x.power(self.0 - k).times(&x.lift(&binomial)) };
            binomial = &binomial * Rat::new(i64::from(self.0) - i64::from(k), i64::from(k) + 1);
            value
        };
        (0..=order as u32).map(coefficient).collect()
    }

    fn exact(&self, x: &Closed) -> Option<Closed> {
        let factor = ((x.factor.bits() - 1) * self.0 as usize <= MAX_BITS).then(|| x.factor.pow(self.0))?;
        match x.base {
            Base::One => Some(Closed::new(factor, Base::One)),
            Base::Sqrt(n) => {
                let base = if self.0.is_multiple_of(2) { Base::One } else { x.base };
                Some(Closed::new(factor * Rat::from(n).pow(self.0 / 2), base))
            }
            Base::Pi => None,
        }
    }
}
