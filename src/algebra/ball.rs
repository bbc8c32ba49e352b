//! Fixed-point numbers with an error bound.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::budget::{Budget, Outcome};

/// The reals within `radius` of `centre`, both in units of 2^-precision. The precision is the caller's to know.
#[derive(Clone, Default)]
pub struct Ball {
    pub centre: IBig,
    pub radius: IBig,
}

impl Ball {
    pub fn exact(centre: IBig) -> Ball {
        Ball { centre, radius: IBig::ZERO }
    }

    /// The sign that every member has.
    pub fn sign(&self) -> Option<Ordering> {
        (self.radius.is_zero() || (&self.centre).abs() > self.radius).then(|| self.centre.cmp(&IBig::ZERO))
    }

    /// The value at `x`, which has `precision` bits after the point, in the units of the coefficients.
    pub fn horner(coefficients: &[Ball], x: &Ball, precision: usize, budget: &Budget<'_>) -> Outcome<Ball> {
        let Some((lead, others)) = coefficients.split_last() else { return Ok(Ball::default()) };
        let (mut value, reach) = (lead.clone(), (&x.centre).abs() + &x.radius);
        for coefficient in others.iter().rev() {
            budget.multiply(3, &value.centre, &x.centre)?;
            let spread = value.radius * &reach + (&value.centre).abs() * &x.radius;
            // One unit for each of the two shifts.
            value.radius = (spread >> precision) + 2 + &coefficient.radius;
            value.centre = ((value.centre * &x.centre) >> precision) + &coefficient.centre;
        }
        Ok(value)
    }
}
