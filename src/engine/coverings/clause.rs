//! Polynomial constraints in factored form.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use crate::algebra::Multi;
use crate::function::Cmp;

/// The places of the literals from which something follows.
pub type Origin = BTreeSet<u32>;

/// A set of signs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Signs(u8);

const EACH: [Ordering; 3] = [Ordering::Less, Ordering::Equal, Ordering::Greater];

impl Signs {
    pub const NONE: Signs = Signs(0);
    pub const NEGATIVE: Signs = Signs(1);
    pub const ZERO: Signs = Signs(2);
    pub const POSITIVE: Signs = Signs(4);
    pub const NON_ZERO: Signs = Signs(5);
    pub const ANY: Signs = Signs(7);

    pub fn only(sign: Ordering) -> Signs {
        Signs(1 << (sign as i8 + 1))
    }

    pub fn such_that(is_member: impl Fn(Ordering) -> bool) -> Signs {
        Signs(EACH.into_iter().filter(|&sign| is_member(sign)).map(|sign| Signs::only(sign).0).sum())
    }

    pub fn has(self, sign: Ordering) -> bool {
        self.0 & Signs::only(sign).0 != 0
    }

    pub fn has_zero(self) -> bool {
        self.has(Ordering::Equal)
    }

    pub fn meet(self, other: Signs) -> Signs {
        Signs(self.0 & other.0)
    }

    pub fn is_within(self, other: Signs) -> bool {
        self.meet(other) == self
    }

    pub fn flipped_if(self, flip: bool) -> Signs {
        if flip { Signs::such_that(|sign| self.has(sign.reverse())) } else { self }
    }

    fn pairs(self, other: Signs) -> impl Iterator<Item = (Ordering, Ordering)> {
        EACH.into_iter().flat_map(|a| EACH.map(|b| (a, b))).filter(move |&(a, b)| self.has(a) && other.has(b))
    }

    pub fn times(self, other: Signs) -> Signs {
        Signs(self.pairs(other).fold(0, |all, (a, b)| all | Signs::only((a as i8 * b as i8).cmp(&0)).0))
    }

    pub fn plus(self, other: Signs) -> Signs {
        let sum =
            |a: Ordering, b: Ordering| if a.is_ne() && a == b.reverse() { Signs::ANY } else { Signs::only(a.then(b)) };
        Signs(self.pairs(other).fold(0, |all, (a, b)| all | sum(a, b).0))
    }

    /// The signs of a power with a positive exponent.
    pub fn power(self, is_odd: bool) -> Signs {
        let has_square = |sign: Ordering| sign.is_ge() && (self.has(sign) || self.has(sign.reverse()));
        if is_odd { self } else { Signs::such_that(has_square) }
    }
}

impl From<Cmp> for Signs {
    fn from(cmp: Cmp) -> Signs {
        Signs::such_that(|sign| cmp.accepts(sign))
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Factor<P = Multi> {
    pub polynomial: P,
    /// The parity of its exponent, which is positive.
    pub is_odd: bool,
}

/// The product of different normalized factors has one of these signs.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Atom<P = Multi> {
    pub factors: Vec<Factor<P>>,
    pub signs: Signs,
}

impl Atom {
    pub fn on(polynomial: Multi, signs: Signs) -> Atom {
        Atom { factors: vec![Factor { polynomial, is_odd: true }], signs }
    }

    pub fn include(&mut self, factor: Factor) {
        match self.factors.binary_search_by(|own| own.polynomial.cmp(&factor.polynomial)) {
            Ok(place) => self.factors[place].is_odd ^= factor.is_odd,
            Err(place) => self.factors.insert(place, factor),
        }
    }
}

/// One of the atoms holds.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Clause<P = Multi> {
    pub atoms: Vec<Atom<P>>,
    pub origin: Origin,
}

impl<P> Clause<P> {
    pub fn polynomials(&self) -> impl Iterator<Item = &P> {
        self.atoms.iter().flat_map(|atom| &atom.factors).map(|factor| &factor.polynomial)
    }

    pub fn is_equation(&self) -> bool {
        self.atoms.iter().all(|atom| atom.signs == Signs::ZERO)
    }
}
