//! The natural logarithm.

use std::sync::LazyLock;

use super::facts::{Cmp::*, RISING, ZERO, line, whole};
use super::series::{GUARD_BITS, odd_series};
use super::{Analytic, Axiom, Bends, Closed, Domain, Func, Function, Shape, Taylor, increasing};
use crate::number::{Arith, Bounds, Enclosure, Interval, Rat};

pub struct Log;

const AXIOMS: &[Axiom] = &[
    Axiom(&[], Le, line(1, -1)),
    Axiom(&[(Ge, whole(1))], Ge, ZERO),
    Axiom(&[(Gt, whole(1))], Gt, ZERO),
    Axiom(&[(Gt, whole(1))], Lt, line(1, -1)),
    Axiom(&[(Lt, whole(1))], Lt, line(1, -1)),
];

/// log x = 2 artanh((x - 1) / (x + 1)), for x from 1/2 to 2.
fn near_one(x: &Enclosure) -> Enclosure {
    let z = x.minus(&x.integer(1)).times(&x.plus(&x.integer(1)).inverse());
    odd_series(&z, &z.power(2)).shifted(1)
}

/// The precision up to which log 2 is worked out only once. Most signs are settled below it.
const KEPT_BITS: u32 = 128;

fn log_of_two(bits: u32) -> Enclosure {
    static KEPT: LazyLock<Enclosure> = LazyLock::new(|| near_one(&Enclosure::new(&Rat::from(2), KEPT_BITS)));
    if bits <= KEPT_BITS { KEPT.with_bits(bits) } else { near_one(&Enclosure::new(&Rat::from(2), bits)) }
}

/// log x = k log 2 + log(x / 2^k), with x / 2^k between 2/3 and 4/3.
fn at_point(x: &Enclosure) -> Enclosure {
    let x = x.with_bits(x.bits() + GUARD_BITS);
    let k = x.scaled(3, 4).top();
    let rest = near_one(&x.shifted(-k));
    if k == 0 { rest } else { rest.plus(&log_of_two(x.bits()).scaled(k, 1)) }
}

impl Function for Log {
    fn shape(&self) -> Shape {
        let domain = Domain::Positive;
        Shape { name: "log", domain, parity: None, monotone: RISING, bends: Bends::Nowhere, axioms: AXIOMS }
    }

    fn approx(&self, x: f64) -> (f64, f64) {
        (x.ln(), x.recip())
    }

    fn image(&self, x: Interval) -> Interval {
        increasing(core_math::log, x, 1.0)
    }

    fn preimage(&self, y: Interval, _: Interval) -> Interval {
        Func::Exp.image(y)
    }

    fn enclose(&self, x: &Enclosure) -> Enclosure {
        if x.sign().is_some_and(|sign| sign.is_gt()) { x.monotone(at_point) } else { Enclosure::unknown(x.bits()) }
    }

    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S> {
        let inverse = x.inverse();
        let higher = (1..=order as i64).map(|k| inverse.power(k as u32).scaled(if k % 2 == 1 { 1 } else { -1 }, k));
        std::iter::once(x.apply(Func::Log)).chain(higher).collect()
    }

    fn exact(&self, x: &Closed) -> Option<Closed> {
        x.maps(1, 0)
    }
}
