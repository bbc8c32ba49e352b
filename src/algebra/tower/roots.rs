//! The real roots of a polynomial over a point.

use std::sync::Arc;

use dashu_int::ops::Abs;

use super::{FIRST_PRECISION, Tower};
use crate::algebra::ball::Ball;
use crate::algebra::budget::{Outcome, Stop};
use crate::algebra::isolate::{Isolation, isolate};
use crate::algebra::multi::{Multi, Var};
use crate::algebra::real::Real;
use crate::number::Rat;

impl Tower<'_> {
    /// The different real roots, in rising order, in the variable after the point's. `None` if every number is one.
    pub fn roots(&mut self, polynomial: &Multi) -> Outcome<Option<Vec<Real>>> {
        let var = self.point.len();
        let mut rest = self.trimmed(&self.specialize(polynomial)?, var)?;
        if rest.is_zero() {
            return Ok(None);
        }
        let (mut rationals, mut roots) = (Vec::new(), Vec::new());
        let mut precision = 2 * FIRST_PRECISION;
        let mut is_square_free = false;
        while rest.main() == Some(var) {
            if !is_square_free && let Some(univariate) = rest.as_univariate(self.budget)? {
                rest = Multi::univariate(var, &univariate.square_free(self.budget)?);
                is_square_free = true;
            }
            if let [Multi::Constant(constant), Multi::Constant(slope)] = rest.coefficients() {
                rationals.push(Rat::from(-constant) / Rat::from(slope.clone()));
                break;
            }
            let coefficients = self.balls(rest.coefficients(), if rest.is_univariate() { 0 } else { precision })?;
            let Ball { centre, radius } = &coefficients[rest.degree()];
            if centre.abs() <= radius * 2 {
                precision *= 2;
                continue;
            }
            match isolate(&coefficients, self.budget)? {
                Isolation::Roots(spans) => {
                    let shared = Arc::new(rest);
                    roots
                        .extend(spans.into_iter().map(|(span, is_rising)| Real::root(shared.clone(), span, is_rising)));
                    break;
                }
                Isolation::Doubt(x) if self.sign_at(&rest, &x)?.is_eq() => {
                    let factor = [-x.numerator(), x.denominator().into()].map(Multi::Constant);
                    rest = self.quotient(&rest, &Multi::new(var, factor.into()))?;
                    rationals.push(x);
                }
                Isolation::Doubt(_) if is_square_free => precision *= 2,
                Isolation::Doubt(_) => {
                    if rest.degree() > 1
                        && let Some(repeated) = self.gcd(&rest, &rest.derivative(var))?
                    {
                        rest = self.quotient(&rest, &repeated)?;
                    }
                    is_square_free = true;
                }
            }
        }
        for value in rationals {
            self.insert(&mut roots, Real::Rational(value))?;
        }
        Ok(Some(roots))
    }

    /// The quotient of trimmed polynomials, up to a factor, where the remainder is 0 at the point.
    fn quotient(&self, dividend: &Multi, divisor: &Multi) -> Outcome<Multi> {
        let scale = divisor.lead().power(dividend.degree() - divisor.degree() + 1, self.budget)?;
        let mut multiple = dividend.pseudo_remainder(divisor, self.budget)?.negated();
        multiple.add_product(&scale, dividend, self.budget)?;
        self.reduced(&multiple.exactly_over(divisor, self.budget)?)
    }

    /// Lazard's roots of a non-zero polynomial that vanishes on the whole line over the point: those of the first
    /// derivative, in the lexical order of the point's variables, that does not.
    pub fn lazard_roots(&mut self, polynomial: &Multi) -> Outcome<Vec<Real>> {
        let mut derivative = polynomial.clone();
        for var in 0..self.point.len() {
            while !derivative.is_zero() && self.vanishes_past(&derivative, var)? {
                derivative = derivative.derivative(var);
            }
        }
        self.roots(&derivative)?.ok_or(Stop::TooLarge)
    }

    /// Whether the coordinates up to `var` make the polynomial 0, whatever the later variables are.
    pub fn vanishes_past(&mut self, polynomial: &Multi, var: Var) -> Outcome<bool> {
        if polynomial.main() <= Some(var) {
            return Ok(self.sign(polynomial)?.is_eq());
        }
        for coefficient in polynomial.coefficients() {
            if !self.vanishes_past(coefficient, var)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
