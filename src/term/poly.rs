//! Polynomials in several terms, with rational coefficients.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::{Linear, TermId, Terms};
use crate::algebra::{Multi, Var};
use crate::number::Rat;

/// Powers of different terms, in rising order of the terms. Monomials are ordered by degree, then lexically.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Monomial(pub SmallVec<[(TermId, u32); 3]>);

impl Monomial {
    pub fn of(term: TermId, exponent: u32) -> Monomial {
        Monomial(Some((term, exponent)).filter(|_| exponent > 0).into_iter().collect())
    }

    pub fn degree(&self) -> u64 {
        self.0.iter().map(|factor| u64::from(factor.1)).sum()
    }

    pub fn exponent(&self, term: TermId) -> u32 {
        self.0.iter().find(|factor| factor.0 == term).map_or(0, |factor| factor.1)
    }

    /// Combines the two exponents of each term.
    pub fn zip(&self, other: &Monomial, combine: impl Fn(u32, u32) -> u32) -> Monomial {
        let mut all: SmallVec<[TermId; 6]> = self.0.iter().chain(&other.0).map(|factor| factor.0).collect();
        all.sort_unstable();
        all.dedup();
        Monomial(
            all.into_iter().map(|t| (t, combine(self.exponent(t), other.exponent(t)))).filter(|f| f.1 > 0).collect(),
        )
    }

    pub fn over(&self, divisor: &Monomial) -> Option<Monomial> {
        divisor
            .0
            .iter()
            .all(|&(term, exponent)| self.exponent(term) >= exponent)
            .then(|| self.zip(divisor, |a, b| a - b))
    }
}

impl Ord for Monomial {
    fn cmp(&self, other: &Monomial) -> Ordering {
        self.degree().cmp(&other.degree()).then_with(|| self.0.iter().rev().cmp(other.0.iter().rev()))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Monomial) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Different monomials in rising order, with non-zero coefficients.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Poly(pub Vec<(Monomial, Rat)>);

/// Past this degree a polynomial is not written out densely.
const MAX_DENSE_DEGREE: u64 = 200;

impl Poly {
    pub fn new(mut items: Vec<(Monomial, Rat)>) -> Poly {
        items.sort_by(|a, b| a.0.cmp(&b.0));
        items.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += &later.1;
            }
            same
        });
        items.retain(|item| !item.1.is_zero());
        Poly(items)
    }

    pub fn constant(value: Rat) -> Poly {
        Poly::new(vec![(Monomial::default(), value)])
    }

    pub fn of(term: TermId) -> Poly {
        Poly::power_of(term, 1)
    }

    pub fn power_of(term: TermId, exponent: u32) -> Poly {
        Poly(vec![(Monomial::of(term, exponent), Rat::ONE)])
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn degree(&self) -> u64 {
        self.0.last().map_or(0, |item| item.0.degree())
    }

    pub fn as_constant(&self) -> Option<Rat> {
        (self.degree() == 0).then(|| self.0.first().map(|item| item.1.clone()).unwrap_or_default())
    }

    /// A measure of the cost of computing with this polynomial.
    pub fn weight(&self) -> usize {
        self.0.iter().map(|item| 1 + item.1.bits() / 128).sum()
    }

    /// The terms that occur, in rising order.
    pub fn kernels(&self) -> Vec<TermId> {
        let mut all: Vec<TermId> = self.0.iter().flat_map(|item| &item.0.0).map(|factor| factor.0).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    pub fn plus(&self, other: &Poly) -> Poly {
        Poly::new(self.0.iter().chain(&other.0).cloned().collect())
    }

    pub fn minus(&self, other: &Poly) -> Poly {
        self.plus(&other.scaled(&Rat::MINUS_ONE, &Monomial::default()))
    }

    /// `self * factor * monomial`, for a non-zero factor.
    pub fn scaled(&self, factor: &Rat, monomial: &Monomial) -> Poly {
        Poly(self.0.iter().map(|(m, c)| (m.zip(monomial, |a, b| a + b), c * factor)).collect())
    }

    pub fn times(&self, other: &Poly) -> Poly {
        Poly::new(other.0.iter().flat_map(|(monomial, factor)| self.scaled(factor, monomial).0).collect())
    }

    /// The a and b with `self = a x + b`, if no higher power of `x` occurs.
    pub fn linear_in(&self, x: TermId) -> Option<(Poly, Poly)> {
        let (mut slope, mut rest) = (Vec::new(), Vec::new());
        for (monomial, coefficient) in &self.0 {
            match monomial.exponent(x) {
                0 => rest.push((monomial.clone(), coefficient.clone())),
                1 => slope.push((monomial.over(&Monomial::of(x, 1))?, coefficient.clone())),
                _ => return None,
            }
        }
        Some((Poly::new(slope), Poly(rest)))
    }

    /// The same polynomial up to a positive factor, with a variable of its own for each kernel.
    pub fn to_multi(&self, variable: impl Fn(TermId) -> Var) -> Option<Multi> {
        (self.degree() <= MAX_DENSE_DEGREE).then_some(())?;
        let unit = self.0.iter().fold(Rat::ZERO, |unit, item| unit.common_measure(&item.1));
        let mut sum = Multi::ZERO;
        for (monomial, coefficient) in &self.0 {
            let mut powers: SmallVec<[_; 4]> =
                monomial.0.iter().map(|&(kernel, n)| (variable(kernel), n as usize)).collect();
            powers.sort_unstable();
            sum.add_term(&powers, &(coefficient / &unit).numerator());
        }
        Some(sum)
    }

    /// The same polynomial up to a positive factor, if no term but `x` occurs in it.
    pub fn in_only(&self, x: TermId) -> Option<Multi> {
        self.kernels().iter().all(|&kernel| kernel == x).then(|| self.to_multi(|_| 0))?
    }

    pub fn to_term(&self, terms: &mut Terms) -> TermId {
        let mut sum = Linear::default();
        for (monomial, coefficient) in &self.0 {
            let factors: SmallVec<[TermId; 4]> =
                monomial.0.iter().map(|&(base, exponent)| terms.power(base, exponent)).collect();
            let product = terms.product(&factors);
            sum.add(terms, coefficient, product);
        }
        terms.sum(sum)
    }

    /// Subtracts multiples of `divisors` until the leading monomial is a multiple of none of theirs.
    fn reduced(mut self, divisors: &[Poly], budget: &mut usize) -> Option<Poly> {
        while let Some((lead, coefficient)) = self.0.last() {
            let step = |divisor: &Poly| {
                let (monomial, factor) = divisor.0.last()?;
                Some(divisor.scaled(&-(coefficient / factor), &lead.over(monomial)?))
            };
            let Some(multiple) = divisors.iter().find_map(step) else { break };
            self = self.plus(&multiple);
            *budget = budget.checked_sub(self.weight() + multiple.weight())?;
        }
        Some(self)
    }

    /// Whether Buchberger's algorithm shows, within `budget`, that this is 0 wherever all of `equations` are.
    pub fn follows_from(&self, equations: &[Poly], budget: &mut usize) -> Option<()> {
        let mut basis: Vec<Poly> = equations.iter().filter(|p| !p.is_zero()).cloned().collect();
        let mut rest = self.clone().reduced(&basis, budget)?;
        for (second, first) in (1..).flat_map(|second| (0..second).map(move |first| (second, first))) {
            if rest.is_zero() {
                break;
            }
            *budget = budget.checked_sub(1)?;
            let ((a, c), (b, d)) = (basis.get(first)?.0.last()?, basis.get(second)?.0.last()?);
            let both = a.zip(b, u32::max);
            if both.degree() == a.degree() + b.degree() {
                continue;
            }
            let cancelled = basis[first]
                .scaled(&c.recip(), &both.over(a)?)
                .plus(&basis[second].scaled(&-d.recip(), &both.over(b)?));
            let new = cancelled.reduced(&basis, budget)?;
            if !new.is_zero() {
                basis.push(new);
                rest = rest.reduced(&basis, budget)?;
            }
        }
        Some(())
    }
}
