//! Exact reasoning about ground terms: their signs, and arithmetic on their normal forms.

use std::cell::RefCell;

use super::{Context, Used};
use crate::control::Limits;
use crate::function::{Analytic, Func};
use crate::number::{Arith, Bounds, Interval, Rat};
use crate::preprocess::System;
use crate::term::{Fraction, Normalizer, TermId, TermMap, Terms};
use crate::witness::Point;

/// A constraint that depends on no unknown and is false.
pub fn refute_ground(system: &System, context: &mut Context<'_>) -> Option<Used> {
    let is_ground = |term| system.terms.is_ground(term) || (system.unknowns.is_empty());
    let mut ground = system.constraints.iter().filter(|c| is_ground(c.term)).peekable();
    ground.peek()?;
    let mut point =
        Point::new(system.terms.clone(), system.definitions.clone(), None, context.options.max_precision as u32);
    let refuted = ground.find(|c| point.satisfies(c.term, c.cmp, context.limits) == Some(false));
    context.stats.precision = context.stats.precision.max(point.used_bits);
    refuted.map(|constraint| constraint.origin.iter().copied().collect())
}

/// What exact numbers are computed in.
pub struct Algebra {
    pub point: Point,
    pub normalizer: Normalizer,
    /// How many terms the store has in common with the one it was copied from.
    pub shared: usize,
}

impl Algebra {
    pub fn new(terms: Terms) -> Algebra {
        Algebra {
            shared: terms.count(),
            point: Point::new(terms, TermMap::default(), None, 512),
            normalizer: Normalizer::default(),
        }
    }
}

/// A real number in normal form, or the failure to compute one.
#[derive(Clone)]
pub struct Exact<'a> {
    algebra: &'a RefCell<Algebra>,
    value: Value,
}

#[derive(Clone)]
enum Value {
    Rational(Rat),
    Form(Box<Fraction>),
    Failed,
}

impl<'a> Exact<'a> {
    pub fn rational(algebra: &'a RefCell<Algebra>, value: Rat) -> Exact<'a> {
        Exact { algebra, value: Value::Rational(value) }
    }

    pub fn of_term(&self, term: TermId) -> Exact<'a> {
        self.computed(|algebra| algebra.normalizer.normal(&mut algebra.point.terms, &TermMap::default(), term))
    }

    pub fn as_rational(&self) -> Option<&Rat> {
        if let Value::Rational(value) = &self.value { Some(value) } else { None }
    }

    fn form(&self) -> Option<Fraction> {
        match &self.value {
            Value::Rational(value) => Some(value.clone().into()),
            Value::Form(form) => Some((**form).clone()),
            Value::Failed => None,
        }
    }

    fn computed(&self, compute: impl FnOnce(&mut Algebra) -> Option<Fraction>) -> Exact<'a> {
        let value = compute(&mut self.algebra.borrow_mut());
        let value = value
            .map_or(Value::Failed, |form| form.as_constant().map_or_else(|| Value::Form(form.into()), Value::Rational));
        Exact { algebra: self.algebra, value }
    }

    /// An interval around the number, or `None` if it failed or may be undefined.
    pub fn range(&self, limits: &Limits) -> Option<Interval> {
        if let Some(value) = self.as_rational() {
            return Some(value.into());
        }
        let point = &mut self.algebra.borrow_mut().point;
        let term = self.form()?.to_term(&mut point.terms);
        let coarse = point.enclose(term, 96, limits).interval();
        let range = if coarse.contains(0.0) { point.enclose(term, 384, limits).interval() } else { coarse };
        range.is_bounded().then_some(range)
    }
}

impl Arith for Exact<'_> {
    fn lift(&self, value: &Rat) -> Self {
        Exact::rational(self.algebra, value.clone())
    }

    fn plus(&self, other: &Self) -> Self {
        match (&self.value, &other.value) {
            (Value::Rational(a), Value::Rational(b)) => self.lift(&(a + b)),
            _ => self.computed(|algebra| algebra.normalizer.plus(&self.form()?, &other.form()?)),
        }
    }

    fn times(&self, other: &Self) -> Self {
        match (&self.value, &other.value) {
            (Value::Rational(a), Value::Rational(b)) if a.bits() + b.bits() <= 1 << 14 => self.lift(&(a * b)),
            _ => self.computed(|algebra| algebra.normalizer.times(&self.form()?, &other.form()?)),
        }
    }

    fn negated(&self) -> Self {
        self.scaled(-1, 1)
    }

    fn inverse(&self) -> Self {
        self.apply(Func::Recip)
    }

    fn power(&self, exponent: u32) -> Self {
        if exponent == 0 { self.integer(1) } else { crate::number::by_squaring(self, exponent, Exact::times) }
    }
}

impl Analytic for Exact<'_> {
    fn apply(&self, function: Func) -> Self {
        self.computed(|algebra| algebra.normalizer.apply(&mut algebra.point.terms, function, &self.form()?, None))
    }
}
