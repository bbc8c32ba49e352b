//! Bounds on a polynomial with whole coefficients and whole unknowns.

use crate::number::Rat;
use crate::term::{Poly, TermId};

/// Places in the list of relevant literals.
pub type Origin = Vec<usize>;

#[derive(Clone)]
pub struct Band {
    pub poly: Poly,
    pub low: Option<Rat>,
    pub high: Option<Rat>,
    pub origin: Origin,
}

impl Band {
    /// Leaves coprime coefficients and no constant, and rounds the bounds inward. Says whether any value is left.
    pub fn tighten(&mut self) -> bool {
        let has_constant = self.poly.0.first().is_some_and(|item| item.0.degree() == 0);
        let constant = if has_constant { self.poly.0.remove(0).1 } else { Rat::ZERO };
        if self.poly.is_zero() {
            let is_inside = self.low.take().is_none_or(|low| low <= constant);
            return self.high.take().is_none_or(|high| constant <= high) && is_inside;
        }
        let content = self.poly.0.iter().fold(Rat::ZERO, |content, item| content.common_measure(&item.1));
        self.poly.0.iter_mut().for_each(|item| item.1 = &item.1 / &content);
        self.low = self.low.take().map(|low| ((low - &constant) / &content).ceil());
        self.high = self.high.take().map(|high| ((high - &constant) / &content).floor());
        self.width().is_none_or(|width| !width.is_negative())
    }

    /// One less than the number of values.
    pub fn width(&self) -> Option<Rat> {
        Some(self.high.as_ref()? - self.low.as_ref()?)
    }

    /// The value of an equation.
    pub fn value(&self) -> Option<&Rat> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    pub fn has(&self, x: TermId) -> bool {
        self.poly.0.iter().any(|item| item.0.exponent(x) > 0)
    }

    /// The unknowns that are monomials, with their coefficients.
    pub fn linear_part(&self) -> impl DoubleEndedIterator<Item = (TermId, &Rat)> {
        self.poly.0.iter().filter(|item| item.0.degree() == 1).map(|(monomial, factor)| (monomial.0[0].0, factor))
    }

    /// The last unknown that occurs just once, and there alone with the coefficient 1 or -1.
    pub fn unit(&self) -> Option<(TermId, &Rat)> {
        let is_once = |x: TermId| self.poly.0.iter().filter(|item| item.0.exponent(x) > 0).count() == 1;
        self.linear_part().rev().find(|(x, factor)| factor.abs().is_one() && is_once(*x))
    }
}
