//! x to a fractional power. No script names it: the relaxation puts it beside the chain of curves that defines it.

use super::facts::RISING;
use super::{Analytic, Bends, Closed, Domain, Func, Function, Shape, Taylor};
use crate::number::{Enclosure, Interval, Rat};

/// The exponent's numerator in the upper 16 bits, and its denominator in the lower ones.
pub struct Fractional(pub u32);

impl Func {
    /// `None` if the exponent is whole, or too long a fraction.
    pub fn fractional_power(exponent: &Rat) -> Option<Func> {
        let (top, bottom) = exponent.small().filter(|parts| parts.1 > 1)?;
        let (top, bottom) = (i16::try_from(top).ok()?, u16::try_from(bottom).ok()?);
        Some(Func::Fractional(u32::from(top.cast_unsigned()) << 16 | u32::from(bottom)))
    }
}

impl Fractional {
    fn parts(&self) -> (i64, i64) {
        (i64::from(self.0.cast_signed() >> 16), i64::from(self.0 & 0xffff))
    }

    fn value<S: Analytic>(&self, x: &S) -> S {
        let (top, bottom) = self.parts();
        x.apply(Func::Log).scaled(top, bottom).apply(Func::Exp)
    }
}

impl Function for Fractional {
    fn shape(&self) -> Shape {
        let monotone = if self.parts().0 > 0 { RISING } else { &[] };
        Shape { name: "^", domain: Domain::Positive, parity: None, monotone, bends: Bends::Nowhere, axioms: &[] }
    }

    fn approx(&self, x: f64) -> (f64, f64) {
        let exponent = self.parts().0 as f64 / self.parts().1 as f64;
        let value = x.powf(exponent);
        (value, exponent * if x > 0.0 { value / x } else { x.powf(exponent - 1.0) })
    }

    fn image(&self, x: Interval) -> Interval {
        self.value(&x)
    }

    /// The chain beside it narrows x.
    fn preimage(&self, _: Interval, x: Interval) -> Interval {
        x
    }

    fn enclose(&self, x: &Enclosure) -> Enclosure {
        self.value(x)
    }

    /// The binomial series.
    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S> {
        let ((top, bottom), inverse) = (self.parts(), x.inverse());
        let mut coefficients: Taylor<S> = [self.value(x)].into_iter().collect();
        for k in 0..order as i64 {
            coefficients.push(coefficients[k as usize].times(&inverse).scaled(top - k * bottom, (k + 1) * bottom));
        }
        coefficients
    }

    fn exact(&self, x: &Closed) -> Option<Closed> {
        x.maps(1, 1)
    }
}
