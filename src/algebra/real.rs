//! Real algebraic numbers.

use std::sync::Arc;

use super::isolate::Span;
use super::multi::Multi;
use crate::number::Rat;

/// A number over a point, whose coordinates are such numbers too. A [`Tower`](super::Tower) computes with it.
#[derive(Clone, Debug)]
pub enum Real {
    Rational(Rat),
    /// It may be rational too, and becomes `Rational` when that is noticed.
    Root(Box<Root>),
}

/// The only root of a polynomial in a range and on its ends. It is simple, and strictly inside.
#[derive(Clone, Debug)]
pub struct Root {
    /// In its main variable, with the point's coordinates for the others. The leading coefficient is not 0 there.
    pub(super) polynomial: Arc<Multi>,
    pub(super) span: Span,
    pub(super) is_rising: bool,
    /// How many bits the next narrowing tries to gain.
    pub(super) gain: usize,
    /// How many bits beyond the range's the polynomial is evaluated with.
    pub(super) guard: usize,
}

impl Real {
    pub(super) fn root(polynomial: Arc<Multi>, span: Span, is_rising: bool) -> Real {
        Real::Root(Root { polynomial, span, is_rising, gain: 2, guard: 32 }.into())
    }

    pub fn as_rational(&self) -> Option<&Rat> {
        if let Real::Rational(value) = self { Some(value) } else { None }
    }

    /// Rationals around the number.
    pub fn ends(&self) -> (Rat, Rat) {
        match self {
            Real::Rational(value) => (value.clone(), value.clone()),
            Real::Root(root) => root.span.ends(),
        }
    }

    /// The polynomial of which this is the only root between its ends, unless it is known to be rational.
    pub fn polynomial(&self) -> Option<&Multi> {
        if let Real::Root(root) = self { Some(&root.polynomial) } else { None }
    }
}
