//! The order of numbers over one point.

use std::cmp::Ordering;

use super::Tower;
use crate::algebra::budget::Outcome;
use crate::algebra::real::{Real, Root};
use crate::number::Rat;

/// Two roots that agree to this many bits are tested for being equal.
const SUSPICIOUS: isize = 20;

impl Tower<'_> {
    pub fn compare(&mut self, a: &mut Real, b: &mut Real) -> Outcome<Ordering> {
        let mut may_be_equal = true;
        loop {
            self.budget.spend(10)?;
            let (first, second) = match (&mut *a, &mut *b) {
                (_, Real::Rational(value)) => return self.compare_with(a, value),
                (Real::Rational(value), _) => return Ok(self.compare_with(b, value)?.reverse()),
                (Real::Root(first), Real::Root(second)) => (first, second),
            };
            if first.span.is_below(&second.span) {
                return Ok(Ordering::Less);
            } else if second.span.is_below(&first.span) {
                return Ok(Ordering::Greater);
            }
            let accuracy = first.span.accuracy().min(second.span.accuracy());
            if may_be_equal && (accuracy >= SUSPICIOUS || first.polynomial == second.polynomial) {
                if self.are_equal(first, second)? {
                    return Ok(Ordering::Equal);
                }
                may_be_equal = false;
            }
            let wanted = accuracy + (accuracy.abs() / 2).max(4);
            self.narrow(a, wanted)?;
            self.narrow(b, wanted)?;
        }
    }

    /// For roots whose ranges overlap: whether the gcd changes its sign where they do.
    fn are_equal(&mut self, a: &mut Root, b: &mut Root) -> Outcome<bool> {
        let is_same = a.polynomial == b.polynomial;
        let common = if is_same { Some((*a.polynomial).clone()) } else { self.gcd(&a.polynomial, &b.polynomial)? };
        let Some(common) = common else { return Ok(false) };
        let (first, second) = (a.span.ends(), b.span.ends());
        if self.sign_at(&common, &first.0.max(second.0))? == self.sign_at(&common, &first.1.min(second.1))? {
            return Ok(false);
        }
        if !is_same {
            self.adopt(a, common.clone())?;
            self.adopt(b, common)?;
        }
        Ok(true)
    }

    pub fn compare_with(&mut self, number: &mut Real, value: &Rat) -> Outcome<Ordering> {
        self.budget.spend(15 + value.bits() / 8)?;
        let root = match number {
            Real::Rational(own) => return Ok((*own).cmp(value)),
            Real::Root(root) => root,
        };
        let (top, bottom) = (value.numerator() << root.span.scale, value.denominator());
        if top <= &root.span.lo * &bottom {
            return Ok(Ordering::Greater);
        } else if top >= &root.span.hi * bottom {
            return Ok(Ordering::Less);
        }
        let sign = self.sign_at(&root.polynomial, value)?;
        let order = if root.is_rising { sign.reverse() } else { sign };
        if order.is_eq() {
            *number = Real::Rational(value.clone());
        }
        Ok(order)
    }

    /// The place of a number in a rising list, or else the place at which it belongs.
    pub fn search(&mut self, sorted: &mut [Real], number: &mut Real) -> Outcome<Result<usize, usize>> {
        let (mut lo, mut hi) = (0, sorted.len());
        while lo < hi {
            let middle = lo.midpoint(hi);
            match self.compare(&mut sorted[middle], number)? {
                Ordering::Less => lo = middle + 1,
                Ordering::Equal => return Ok(Ok(middle)),
                Ordering::Greater => hi = middle,
            }
        }
        Ok(Err(lo))
    }

    /// Adds a number to a rising list, unless it is there.
    pub fn insert(&mut self, sorted: &mut Vec<Real>, mut number: Real) -> Outcome<()> {
        if let Err(place) = self.search(sorted, &mut number)? {
            sorted.insert(place, number);
        }
        Ok(())
    }

    /// A short rational strictly between two different numbers, of which either may be missing.
    pub fn between(&mut self, lo: Option<&mut Real>, hi: Option<&mut Real>) -> Outcome<Rat> {
        let (lo, hi) = match (lo, hi) {
            (None, None) => return Ok(Rat::ZERO),
            (Some(lo), None) => {
                self.narrow(lo, 0)?;
                return Ok((lo.ends().1.floor() + Rat::ONE).max(Rat::ZERO));
            }
            (None, Some(hi)) => {
                self.narrow(hi, 0)?;
                return Ok((hi.ends().0.ceil() - Rat::ONE).min(Rat::ZERO));
            }
            (Some(lo), Some(hi)) => (lo, hi),
        };
        loop {
            let (below, above) = (lo.ends(), hi.ends());
            let (inner, outer) = (&above.0 - &below.1, &above.1 - &below.0);
            self.budget.spend(200 + 10 * inner.bits())?;
            if &inner * Rat::from(2) > outer {
                let margin = Rat::power_of_two(inner.magnitude() - 4);
                return Ok(Rat::simplest_in(&(below.1 + &margin), &(above.0 - margin)));
            }
            let accuracy = -outer.magnitude() as isize;
            let wanted = accuracy + (accuracy / 4).max(4);
            self.narrow(lo, wanted)?;
            self.narrow(hi, wanted)?;
        }
    }
}
