//! Exact computation at a point with algebraic coordinates.
//!
//! Each coordinate is a root of a polynomial in it and the earlier ones, so no primitive element is ever formed. A
//! sign comes from fixed-point arithmetic. A zero comes from a gcd with the last coordinate's polynomial, which
//! subresultants reduce to signs at the earlier coordinates.

mod minimal;
mod order;
mod roots;

use std::cmp::Ordering;
use std::sync::Arc;

use dashu_int::IBig;

use super::ball::Ball;
use super::budget::{Budget, Outcome, Stop};
use super::multi::{Multi, Var};
use super::real::{Real, Root};
use crate::number::Rat;

const FIRST_PRECISION: usize = 48;
/// One product of longer numbers takes too long not to be interrupted.
const MAX_PRECISION: usize = 1 << 20;

/// A point, whose coordinate `k` is the value of variable `k`. Computing with it narrows the coordinates.
pub struct Tower<'a> {
    point: &'a mut [Real],
    budget: &'a Budget<'a>,
}

impl<'a> Tower<'a> {
    pub fn new(point: &'a mut [Real], budget: &'a Budget<'a>) -> Tower<'a> {
        Tower { point, budget }
    }

    pub fn is_empty(&self) -> bool {
        self.point.is_empty()
    }

    /// One coordinate, and the point of the earlier ones.
    pub fn split(&mut self, var: Var) -> (Tower<'_>, &mut Real) {
        let (point, rest) = self.point.split_at_mut(var);
        (Tower { point, budget: self.budget }, &mut rest[0])
    }

    /// A positive multiple of the polynomial with the rational coordinates put in.
    pub fn specialize(&self, polynomial: &Multi) -> Outcome<Multi> {
        polynomial.with_values(|var| self.point.get(var)?.as_rational(), self.budget)
    }

    /// The sign of a polynomial in the point's variables.
    pub fn sign(&mut self, polynomial: &Multi) -> Outcome<Ordering> {
        let polynomial = self.specialize(polynomial)?;
        let mut precision = FIRST_PRECISION;
        loop {
            if let Some(sign) = self.ball(&polynomial, precision)?.sign() {
                return Ok(sign);
            }
            if precision == FIRST_PRECISION && self.vanishes(&polynomial)? {
                return Ok(Ordering::Equal);
            }
            precision *= 2;
        }
    }

    /// The sign of a polynomial with `x` for its main variable.
    fn sign_at(&mut self, polynomial: &Multi, x: &Rat) -> Outcome<Ordering> {
        let (top, bottom) = (Multi::Constant(x.numerator()), Multi::Constant(x.denominator().into()));
        self.sign(&Multi::horner(polynomial.coefficients(), &top, &bottom, self.budget)?)
    }

    fn vanishes(&mut self, polynomial: &Multi) -> Outcome<bool> {
        let polynomial = self.reduced(polynomial)?;
        let Some(var) = polynomial.main() else { return Ok(polynomial.is_zero()) };
        let (mut below, number) = self.split(var);
        let polynomial = below.trimmed(&polynomial, var)?;
        if polynomial.main() < Some(var) {
            return Ok(below.sign(&polynomial)?.is_eq());
        }
        let Real::Root(root) = number else { return Ok(self.sign(&polynomial)?.is_eq()) };
        let Some(common) = below.gcd(&root.polynomial, &polynomial)? else { return Ok(false) };
        below.adopt(root, common)
    }

    /// Whether a divisor of a root's polynomial has that root. If so, it becomes the root's polynomial.
    fn adopt(&mut self, root: &mut Root, divisor: Multi) -> Outcome<bool> {
        let (lo, hi) = root.span.ends();
        let (before, after) = (self.sign_at(&divisor, &lo)?, self.sign_at(&divisor, &hi)?);
        if before != after && divisor.degree() < root.polynomial.degree() {
            root.polynomial = Arc::new(divisor);
            root.is_rising = before.is_lt();
        }
        Ok(before != after)
    }

    /// The polynomial times something that is not 0 at the point, with lower degrees than the coordinates' own.
    fn reduced(&self, polynomial: &Multi) -> Outcome<Multi> {
        let mut rest = self.specialize(polynomial)?;
        for (var, coordinate) in self.point.iter().enumerate().rev() {
            if let Some(divisor) = coordinate.polynomial()
                && rest.degrees().iter().any(|&(other, degree)| other == var && degree >= divisor.degree())
            {
                rest = self.specialize(&rest.pseudo_remainder(divisor, self.budget)?)?;
            }
        }
        rest.primitive(self.budget)
    }

    /// A polynomial in `var`, which is past the point, without the leading coefficients that are 0 at the point.
    fn trimmed(&mut self, polynomial: &Multi, var: Var) -> Outcome<Multi> {
        let mut coefficients = polynomial.coefficients_at(var);
        while let Some((lead, rest)) = coefficients.split_last()
            && self.sign(lead)?.is_eq()
        {
            coefficients = rest;
        }
        Ok(Multi::new(var, coefficients.to_vec()))
    }

    /// The gcd over the point, unless it is constant, of two trimmed polynomials with the same main variable.
    fn gcd(&mut self, a: &Multi, b: &Multi) -> Outcome<Option<Multi>> {
        let (high, low) = if a.degree() >= b.degree() { (a, b) } else { (b, a) };
        let var = high.main().unwrap_or(0);
        if high.is_univariate() && low.is_univariate() {
            return Ok(Some(high.gcd(low, self.budget)?).filter(|common| common.main().is_some()));
        }
        for subresultant in high.subresultants(low, self.budget)?.into_iter().rev() {
            let coefficients = subresultant.coefficients_at(var);
            if self.sign(&coefficients[coefficients.len() - 1])?.is_ne() {
                return (coefficients.len() > 1).then(|| self.reduced(&subresultant)).transpose();
            }
        }
        Ok(Some(low.clone()))
    }

    fn ball(&mut self, polynomial: &Multi, precision: usize) -> Outcome<Ball> {
        Ok(self.balls(std::slice::from_ref(polynomial), precision)?.swap_remove(0))
    }

    /// The values of polynomials in the point's variables, in units of 2^-precision.
    fn balls(&mut self, polynomials: &[Multi], precision: usize) -> Outcome<Vec<Ball>> {
        if precision > MAX_PRECISION {
            return Err(Stop::TooLarge);
        }
        let mut coordinates = Vec::new();
        for var in 0..polynomials.iter().filter_map(Multi::main).max().map_or(0, |last| last + 1) {
            let is_needed = polynomials.iter().any(|polynomial| polynomial.mentions(var));
            coordinates.push(if is_needed { self.coordinate(var, precision)? } else { Ball::default() });
        }
        polynomials.iter().map(|polynomial| evaluate(polynomial, &coordinates, precision, self.budget)).collect()
    }

    fn coordinate(&mut self, var: Var, precision: usize) -> Outcome<Ball> {
        let (mut below, number) = self.split(var);
        below.narrow(number, precision as isize)?;
        // The lower end is cut to the unit, and the range is less than a unit wide.
        let centre = match number {
            Real::Rational(value) => (value.numerator() << precision) / value.denominator(),
            Real::Root(root) => (&root.span.lo << precision) >> root.span.scale,
        };
        Ok(Ball { centre, radius: IBig::from(2) })
    }

    /// Narrows a number over the point until its ends are less than 2^-accuracy apart.
    pub fn narrow(&mut self, number: &mut Real, accuracy: isize) -> Outcome<()> {
        while let Real::Root(root) = number
            && root.span.accuracy() < accuracy
        {
            root.gain = root.gain.min((accuracy - root.span.accuracy()) as usize + 1);
            if let Some(value) = self.cut(root)? {
                *number = Real::Rational(value);
            }
        }
        Ok(())
    }

    /// Abbott's quadratic step: of 2^gain equal parts, tries the one beside the secant's root. Returns the root if it
    /// is hit.
    fn cut(&mut self, root: &mut Root) -> Outcome<Option<Rat>> {
        let Root { polynomial, span, is_rising, gain, guard } = root;
        let coefficients = self.balls(polynomial.coefficients(), (span.scale + *gain + *guard).next_multiple_of(32))?;
        let budget = self.budget;
        budget.spend(60)?;
        let height = |x: &IBig, scale| Ball::horner(&coefficients, &Ball::exact(x.clone()), scale, budget);
        let (first, last) = (height(&span.lo, span.scale)?, height(&span.hi, span.scale)?);
        if first.sign().is_none() || last.sign().is_none() {
            *guard *= 2;
            return Ok(None);
        }
        let (width, drop) = (&span.hi - &span.lo, &first.centre - last.centre);
        let part =
            ((((first.centre << (*gain + 1)) / drop) + IBig::ONE) >> 1).clamp(IBig::ONE, (IBig::ONE << *gain) - 1);
        span.lo <<= *gain;
        span.hi <<= *gain;
        span.scale += *gain;
        let mut x = &span.lo + part * &width;
        for _ in 0..2 {
            let sign = match height(&x, span.scale)?.sign() {
                Some(sign) => sign,
                None => {
                    *guard += *guard / 2;
                    self.sign_at(polynomial, &span.point(&x))?
                }
            };
            if sign.is_eq() {
                return Ok(Some(span.point(&x)));
            } else if sign.is_lt() == *is_rising {
                span.lo = x.clone();
                x += &width;
            } else {
                span.hi = x.clone();
                x -= &width;
            }
            if &span.hi - &span.lo == width {
                *gain *= 2;
                return Ok(None);
            }
        }
        *gain = (*gain / 2).max(1);
        Ok(None)
    }
}

fn evaluate(polynomial: &Multi, point: &[Ball], precision: usize, budget: &Budget<'_>) -> Outcome<Ball> {
    budget.spend(4)?;
    match polynomial {
        Multi::Constant(number) => Ok(Ball::exact(number << precision)),
        Multi::In(var, coefficients) => {
            let values: Outcome<Vec<Ball>> =
                coefficients.iter().map(|c| evaluate(c, point, precision, budget)).collect();
            Ball::horner(&values?, &point[*var], precision, budget)
        }
    }
}
