//! Intervals whose functions are wider than the checker's.

use std::cmp::Ordering;

use crate::function::{Analytic, Func};
use crate::number::{Arith, Bounds, Interval, Rat};

/// The checker's enclosures are off by less than this, relative to the argument and to the value.
const PAD: f64 = 2e-14;

/// An end that `is_exact` accepts is exact in the checker too.
fn padded(x: Interval, is_exact: impl Fn(f64) -> bool) -> Interval {
    let margin =
        |end: f64| if is_exact(end) || end.is_infinite() { 0.0 } else { (end.abs() * PAD + 1e-300).min(end.abs()) };
    if x.is_empty() { x } else { Interval::new(x.lo - margin(x.lo), x.hi + margin(x.hi)) }
}

pub fn image(function: Func, x: Interval) -> Interval {
    let is_unit = |end: f64| end == 0.0 || end.abs() == 1.0;
    match function {
        Func::Power(2) | Func::Root(2) | Func::Recip => function.image(x),
        Func::Power(_) => padded(function.image(x), |end| end.fract() == 0.0 && end.abs() < 1e6),
        Func::Root(_) => padded(padded(function.image(x), is_unit), is_unit),
        _ => padded(function.image(padded(x, is_unit)), is_unit),
    }
}

/// As the checker has it: it inverts neither the periodic nor the hyperbolic functions.
pub fn preimage(function: Func, y: Interval, x: Interval) -> Interval {
    let inverse = match function {
        Func::Power(n) if n.is_multiple_of(2) => {
            let size = image(Func::Root(n), y);
            x.meet(size).join(x.meet(-size))
        }
        Func::Power(n) => image(Func::Root(n), y).join(-image(Func::Root(n), -y)),
        Func::Root(n) => image(Func::Power(n), y.abs()),
        Func::Recip => x.solving(y, Interval::ONE),
        Func::Exp => image(Func::Log, y),
        Func::Log => image(Func::Exp, y),
        Func::Arcsin => image(Func::Sin, y),
        Func::Arctan => {
            let end = |y: f64| if y.abs() < 1.57 { image(Func::Tan, Interval::point(y)) } else { Interval::ENTIRE };
            Interval::new(end(y.lo).lo, end(y.hi).hi)
        }
        _ => x,
    };
    x.meet(inverse).meet(function.shape().domain.closure())
}

pub fn is_smooth_on(function: Func, x: Interval) -> bool {
    function.is_smooth_on(if function == Func::Tan { padded(x, |end| end == 0.0) } else { x })
}

pub fn is_defined_on(function: Func, x: Interval) -> bool {
    match function {
        Func::Root(_) | Func::Arcsin => x.is_within(function.shape().domain.closure()),
        _ => is_smooth_on(function, x),
    }
}

/// The Taylor coefficients over a range.
pub fn coefficients(function: Func, x: Interval, order: usize) -> smallvec::SmallVec<[Interval; 3]> {
    function.taylor(&Padded(x), order).iter().map(|coefficient| coefficient.0).collect()
}

#[derive(Clone, Copy)]
pub struct Padded(pub Interval);

impl Arith for Padded {
    fn lift(&self, value: &Rat) -> Padded {
        Padded(value.into())
    }

    fn plus(&self, other: &Padded) -> Padded {
        Padded(self.0 + other.0)
    }

    fn times(&self, other: &Padded) -> Padded {
        Padded(self.0 * other.0)
    }

    fn negated(&self) -> Padded {
        Padded(-self.0)
    }

    fn inverse(&self) -> Padded {
        Padded(self.0.inverse())
    }

    fn power(&self, exponent: u32) -> Padded {
        Padded(self.0.power(exponent))
    }
}

impl Analytic for Padded {
    fn apply(&self, function: Func) -> Padded {
        Padded(Some(image(function, self.0)).filter(|image| !image.is_empty()).unwrap_or(Interval::ENTIRE))
    }

    fn is_smooth_under(&self, function: Func) -> bool {
        is_smooth_on(function, self.0)
    }
}

impl Bounds for Padded {
    fn pi(&self) -> Padded {
        Padded(Interval::PI)
    }

    fn hull(&self, other: &Padded) -> Padded {
        Padded(self.0.join(other.0))
    }

    fn lower(&self) -> Option<Rat> {
        self.0.lower()
    }

    fn upper(&self) -> Option<Rat> {
        self.0.upper()
    }

    fn interval(&self) -> Interval {
        self.0
    }

    fn sign(&self) -> Option<Ordering> {
        Bounds::sign(&self.0)
    }
}
