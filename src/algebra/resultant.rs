//! Resultants, discriminants and subresultants, in the main variable.

use super::budget::{Budget, Outcome};
use super::interpolate::Grid;
use super::multi::Multi;

impl Multi {
    /// The resultant, up to its sign, with a polynomial that has the same main variable.
    pub fn resultant(&self, other: &Multi, budget: &Budget<'_>) -> Outcome<Multi> {
        debug_assert!(self.main().is_some() && self.main() == other.main());
        let (high, low) = if self.degree() >= other.degree() { (self, other) } else { (other, self) };
        if let [constant, slope] = low.coefficients() {
            return Multi::horner(high.coefficients(), &constant.negated(), slope, budget);
        }
        let by_chain = |budget: &Budget<'_>| {
            let last = high.subresultants(low, budget)?.pop();
            Ok(last.filter(|last| last.main() < high.main()).unwrap_or_default())
        };
        // The cost of interpolation is known beforehand. The chain is far cheaper where the polynomials are sparse.
        match Grid::new(high, low) {
            Some(grid) => by_chain(&budget.part(grid.cost() / 3)).or_else(|_| grid.resultant(budget)),
            None => by_chain(budget),
        }
    }

    /// The discriminant, up to its sign.
    pub fn discriminant(&self, budget: &Budget<'_>) -> Outcome<Multi> {
        match self.coefficients() {
            [_] | [_, _] => Ok(Multi::ONE),
            [c, b, a] => {
                let mut result = b.times(b, budget)?;
                result.add_product(&a.times(&Multi::from(-4), budget)?, c, budget)?;
                Ok(result)
            }
            _ => self.resultant(&self.derivative(self.main().unwrap_or(0)), budget)?.exactly_over(self.lead(), budget),
        }
    }

    /// The subresultants S_j of degree j, up to their signs, for falling j below the degree of `low`. That has the same
    /// main variable, and no higher degree.
    ///
    /// At a point where neither leading coefficient is 0, the gcd of the two is the last of these whose leading
    /// coefficient is not 0 there, or else `low`.
    pub fn subresultants(&self, low: &Multi, budget: &Budget<'_>) -> Outcome<Vec<Multi>> {
        let var = self.main().unwrap_or(0);
        let degree = |polynomial: &Multi| polynomial.coefficients_at(var).len() - 1;
        let lead = |polynomial: &Multi| polynomial.coefficients_at(var)[degree(polynomial)].clone();
        let mut chain = Vec::new();
        let mut principal = low.lead().power(self.degree() - low.degree(), budget)?;
        let mut previous = low.clone();
        let mut current = self.pseudo_remainder(low, budget)?;
        while !current.is_zero() {
            let gap = degree(&previous) - degree(&current);
            // Lazard: each of these divisions is exact.
            let mut regular = current.clone();
            for _ in 1..gap {
                regular = regular.times(&lead(&current), budget)?.exactly_over(&principal, budget)?;
            }
            let next_principal = lead(&regular);
            chain.push(regular);
            if degree(&current) == 0 {
                break;
            }
            let divisor = principal.power(gap, budget)?.times(&lead(&previous), budget)?;
            let next = previous.pseudo_remainder(&current, budget)?.exactly_over(&divisor, budget)?;
            previous = std::mem::replace(&mut current, next);
            principal = next_principal;
        }
        Ok(chain)
    }
}
