//! Signs that follow from a term's form, where no precision would show them: exp is positive and tanh lies inside
//! (-1, 1), at any argument.

use std::cmp::Ordering;

use super::{Kind, TermId, TermMap, Terms};
use crate::function::Func;
use crate::number::{Bounds, Enclosure, Rat};

/// The most terms looked at.
const FUEL: usize = 200;

/// A bound on a term, which also shows that the term is defined.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Floor {
    value: Rat,
    is_strict: bool,
}

struct Reader<'a, F> {
    terms: &'a Terms,
    definitions: &'a TermMap<TermId>,
    enclose: F,
    fuel: usize,
}

/// The sign of a term that is not 0, given enclosures of its parts. That proves the term defined too.
pub fn evident_sign(
    terms: &Terms,
    definitions: &TermMap<TermId>,
    term: TermId,
    enclose: impl FnMut(TermId) -> Enclosure,
) -> Option<Ordering> {
    Reader { terms, definitions, enclose, fuel: FUEL }.sign(term)
}

impl<F: FnMut(TermId) -> Enclosure> Reader<'_, F> {
    fn sign(&mut self, term: TermId) -> Option<Ordering> {
        let zero = Floor { value: Rat::ZERO, is_strict: false };
        let is_beyond_zero = |&sign: &Ordering| self.floor(term, sign.is_lt()).is_some_and(|floor| floor > zero);
        [Ordering::Greater, Ordering::Less].into_iter().find(is_beyond_zero)
    }

    /// A lower bound on a term, or on its negative.
    fn floor(&mut self, term: TermId, negated: bool) -> Option<Floor> {
        self.fuel = self.fuel.checked_sub(1)?;
        let enclosure = (self.enclose)(term);
        let end = if negated { enclosure.upper().map(|upper| -upper) } else { enclosure.lower() };
        self.floor_by_form(term, negated).max(end.map(|value| Floor { value, is_strict: false }))
    }

    fn floor_by_form(&mut self, term: TermId, negated: bool) -> Option<Floor> {
        if let Some(&definition) = self.definitions.get(&term) {
            return self.floor(definition, negated);
        }
        let (args, numbers) = (self.terms.args(term), self.terms.numbers(term));
        let above = |value| Floor { value, is_strict: true };
        match self.terms.kind(term) {
            Kind::Number | Kind::Sum => {
                let constant = &numbers[args.len()];
                let mut sum = Floor { value: if negated { -constant } else { constant.clone() }, is_strict: false };
                for (&arg, factor) in args.iter().zip(numbers) {
                    let part = self.floor(arg, negated != factor.is_negative())?;
                    sum.value += &(part.value * factor.abs());
                    sum.is_strict |= part.is_strict;
                }
                Some(sum)
            }
            Kind::Apply(Func::Exp) => (!negated && self.is_defined(args[0])).then(|| above(Rat::ZERO)),
            Kind::Apply(Func::Tanh) => self.is_defined(args[0]).then(|| above(Rat::MINUS_ONE)),
            Kind::Product | Kind::Apply(Func::Recip | Func::Power(_)) => {
                let is_odd = self.terms.as_power(term).1 % 2 == 1;
                let mut is_negative = false;
                for &factor in args {
                    is_negative ^= self.sign(factor)?.is_lt() && is_odd;
                }
                (is_negative == negated).then(|| above(Rat::ZERO))
            }
            _ => None,
        }
    }

    fn is_defined(&mut self, term: TermId) -> bool {
        (self.enclose)(term).is_bounded() || self.floor(term, false).is_some() || self.floor(term, true).is_some()
    }
}
