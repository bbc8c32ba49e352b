//! Shorter polynomials for a number, and one over the rationals.

use super::Tower;
use crate::algebra::budget::{Outcome, Stop};
use crate::algebra::multi::Multi;
use crate::algebra::real::Real;
use crate::number::Rat;

impl Tower<'_> {
    /// Replaces the polynomial of a number over the point by the factor that has the root.
    pub fn simplify(&mut self, number: &mut Real) -> Outcome<()> {
        let Real::Root(root) = number else { return Ok(()) };
        let var = root.polynomial.main();
        for factor in self.specialize(&root.polynomial)?.factors(self.budget)? {
            if factor.main() == var && self.adopt(root, factor.clone())? {
                if let [Multi::Constant(constant), Multi::Constant(slope)] = factor.coefficients() {
                    *number = Real::Rational(Rat::from(-constant) / Rat::from(slope.clone()));
                }
                break;
            }
        }
        Ok(())
    }

    /// The last coordinate as a number over no point, with its minimal polynomial as far as factoring finds it.
    pub fn absolute(&mut self) -> Outcome<Real> {
        let rationals = |point: &[Real]| point.iter().filter_map(Real::as_rational).count();
        loop {
            let before = rationals(self.point);
            let outcome = self.eliminate();
            // A coordinate that turns out to be rational on the way takes its variable out from under the resultants.
            if outcome.is_ok() || rationals(self.point) == before {
                return outcome;
            }
        }
    }

    fn eliminate(&mut self) -> Outcome<Real> {
        let last = self.point.len() - 1;
        let Some(mut polynomial) = self.point[last].polynomial().cloned() else { return Ok(self.point[last].clone()) };
        let budget = self.budget;
        loop {
            if polynomial.main() != Some(last) {
                return Err(Stop::TooLarge);
            }
            polynomial = self.vanishing_factor(&polynomial)?;
            let others = polynomial.degrees().into_iter().map(|entry| entry.0);
            let Some(var) = others.filter(|&var| var != last).max() else { break };
            let Some(own) = self.point[var].polynomial().cloned() else { continue };
            let [a, b] =
                [polynomial, self.vanishing_factor(&own)?].map(|p| p.renamed(|v| if v == var { last + 1 } else { v }));
            if a.main() != b.main() {
                return Err(Stop::TooLarge);
            }
            polynomial = a.resultant(&b, budget)?;
        }
        let mut roots = Tower::new(&mut [], budget).roots(&polynomial.renamed(|_| 0))?.unwrap_or_default();
        // The coordinate is one of them, and the others part from it in the end.
        let (mut below, number) = self.split(last);
        let mut accuracy = 8;
        while roots.len() > 1 {
            below.narrow(number, accuracy)?;
            roots.iter_mut().try_for_each(|root| below.narrow(root, accuracy))?;
            let (lo, hi) = number.ends();
            roots.retain(|root| root.ends().0 <= hi && lo <= root.ends().1);
            accuracy *= 2;
        }
        roots.pop().ok_or(Stop::TooLarge)
    }

    /// A factor that is 0 at the point and has the main variable, for a polynomial that is 0 there.
    fn vanishing_factor(&mut self, polynomial: &Multi) -> Outcome<Multi> {
        for factor in self.specialize(polynomial)?.factors(self.budget)? {
            if factor.main() == polynomial.main() && self.sign(&factor)?.is_eq() {
                return Ok(factor);
            }
        }
        Err(Stop::TooLarge)
    }
}
