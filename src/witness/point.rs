//! An exact real point, and the signs of terms at it.

use std::cmp::Ordering;

use super::algebraic::Coordinates;
use super::root::{Root, Scene};
use crate::algebra::{Budget, Outcome, Real};
use crate::control::Limits;
use crate::function::Cmp;
use crate::number::{Bounds, Enclosure};
use crate::term::{Evaluator, Fraction, Kind, Normalizer, Poly, Tape, TermId, TermMap, TermSet, Terms, evident_sign};

const FIRST_BITS: u32 = 96;
/// The budget of one attempt to show by algebra that a term is 0.
const ALGEBRA_BUDGET: usize = 60_000;
/// The work of one attempt with algebraic numbers that are not the point's own coordinates.
const ADJOINING_WORK: u64 = 200_000;
/// The same, for a value that is to be printed.
const PRINTING_WORK: u64 = 300_000_000;

/// Gives each variable of its store a value: by a definition, as part of a root, or as an algebraic number.
#[derive(Clone, Default)]
pub struct Point {
    pub terms: Terms,
    pub definitions: TermMap<TermId>,
    pub root: Option<Root>,
    coordinates: Coordinates,
    /// The variables that only the coordinates give a value.
    algebraic: Vec<TermId>,
    /// The precision at which a sign is given up on, and the highest one used.
    pub max_bits: u32,
    pub used_bits: u32,
    /// Equations that are proved to hold.
    equations: TermSet,
    /// One for each precision: `FIRST_BITS`, twice that, and so on.
    evaluators: Vec<Option<Evaluator>>,
    normalizer: Normalizer,
}

impl Point {
    pub fn new(terms: Terms, definitions: TermMap<TermId>, root: Option<Root>, max_bits: u32) -> Point {
        let mut point = Point { terms, definitions, root, max_bits, ..Point::default() };
        for zero in point.root.iter().flat_map(|root| root.equations.clone()) {
            point.equations.insert(point.terms.compare(zero, Cmp::Eq, TermId::ZERO));
        }
        point
    }

    pub fn with_coordinates(self, coordinates: Coordinates) -> Point {
        let mut algebraic: Vec<TermId> = coordinates.places.keys().copied().collect();
        algebraic.sort_unstable();
        Point { coordinates, algebraic, ..self }
    }

    /// What stands for a value in a model: a variable's closed form if it has one, so that exact values fold.
    pub fn stand_in(&self, value: TermId) -> TermId {
        *self.definitions.get(&value).filter(|&&definition| self.terms.is_ground(definition)).unwrap_or(&value)
    }

    /// Records the equations among `literals`, which are proved to hold here, as a model of `variables` will meet them.
    pub fn note_equations(&mut self, literals: &[TermId], variables: impl Iterator<Item = TermId>) {
        let mut done: TermMap<TermId> = variables.map(|variable| (variable, self.stand_in(variable))).collect();
        for &literal in literals {
            if self.terms.kind(literal) == Kind::Equals && !literal.is_negated() {
                self.equations.insert(self.terms.substitute(literal, &TermMap::default(), &mut done));
            }
        }
    }

    /// An enclosure computed with at least `bits` bits.
    pub fn enclose(&mut self, term: TermId, bits: u32, limits: &Limits) -> Enclosure {
        let level = bits.div_ceil(FIRST_BITS).next_power_of_two().ilog2() as usize;
        let bits = FIRST_BITS << level;
        self.used_bits = self.used_bits.max(bits);
        self.evaluators.resize(self.evaluators.len().max(level + 1), None);
        let scene = Scene { terms: &self.terms, definitions: &self.definitions, limits };
        let evaluator = self.evaluators[level].get_or_insert_with(|| {
            let values = self.root.as_mut().map(|root| (root.enclose(scene, bits), root.unknowns.clone()));
            let of_root = values.into_iter().flat_map(|(values, unknowns)| unknowns.into_iter().zip(values));
            let budget = Budget::new(limits, u64::MAX);
            let exact = |&x: &TermId| (x, self.coordinates.enclose(self.coordinates.places[&x], bits, &budget));
            Evaluator::new(bits, of_root.chain(self.algebraic.iter().map(exact)))
        });
        evaluator.enclose(&self.terms, &self.definitions, term, limits)
    }

    /// The sign of a term, if it can be proved. That proves the term defined too.
    pub fn sign(&mut self, term: TermId, limits: &Limits) -> Option<Ordering> {
        if let Some(number) = self.terms.as_number(term) {
            return Some(number.sign());
        }
        let (mut bits, mut tried_algebra) = (FIRST_BITS, false);
        loop {
            let value = self.enclose(term, bits, limits);
            if value.sign().is_some() {
                return value.sign();
            }
            if value.is_bounded() && !std::mem::replace(&mut tried_algebra, true) && self.vanishes(term, limits) {
                return Some(Ordering::Equal);
            }
            // Precision is the cure for a narrow gap, seldom for a term that seems undefined.
            bits *= 4;
            if bits > self.max_bits.max(FIRST_BITS) * 2
                || (!value.is_bounded() && bits > 16 * FIRST_BITS)
                || limits.is_over()
            {
                return None;
            }
        }
    }

    pub fn satisfies(&mut self, term: TermId, cmp: Cmp, limits: &Limits) -> Option<bool> {
        // A value that underflows has no sign that can be shown, but may still have a weak one.
        let weakly = |value: Enclosure| {
            value
                .is_bounded()
                .then(|| value.interval())
                .and_then(|range| (cmp.covers(range) || cmp.excludes(range)).then(|| cmp.covers(range)))
        };
        let sign = self.sign(term, limits).or_else(|| self.evident_sign(term, limits));
        sign.map(|sign| cmp.accepts(sign)).or_else(|| weakly(self.enclose(term, FIRST_BITS, limits)))
    }

    /// The sign that a term's form shows, given its parts' enclosures at the first precision.
    fn evident_sign(&mut self, term: TermId, limits: &Limits) -> Option<Ordering> {
        self.enclose(term, FIRST_BITS, limits);
        let evaluator = self.evaluators[0].as_mut()?;
        let enclose = |part| evaluator.enclose(&self.terms, &self.definitions, part, limits);
        evident_sign(&self.terms, &self.definitions, term, enclose)
    }

    /// Whether a defined term is 0 by algebra: it is a known equation, or its normal form follows from the root's.
    fn vanishes(&mut self, term: TermId, limits: &Limits) -> bool {
        if self.equations.contains(&self.terms.compare(term, Cmp::Eq, TermId::ZERO)) {
            return true;
        }
        let Some(Fraction { top, .. }) = self.normal(term, limits) else { return false };
        if top.is_zero() {
            return true;
        }
        let mut steps = ALGEBRA_BUDGET;
        let follows = top.follows_from(&self.root_equations(limits), &mut steps).is_some();
        limits.spend(10 * (ALGEBRA_BUDGET - steps));
        let budget = Budget::new(limits, if self.algebraic.is_empty() { ADJOINING_WORK } else { u64::MAX });
        follows || self.adjoin(&top, limits, &budget).and_then(|()| self.coordinates.annuls(&top, &budget)) == Ok(true)
    }

    fn normal(&mut self, term: TermId, limits: &Limits) -> Option<Fraction> {
        let allowed = if self.algebraic.is_empty() { ALGEBRA_BUDGET } else { 20 * ALGEBRA_BUDGET };
        self.normalizer.budget = allowed;
        let normal = self.normalizer.normal(&mut self.terms, &self.definitions, term);
        limits.spend(20 * (allowed - self.normalizer.budget));
        normal
    }

    /// The numerators of the root's equations.
    fn root_equations(&mut self, limits: &Limits) -> Vec<Poly> {
        let equations = self.root.as_ref().map(|root| root.equations.clone()).unwrap_or_default();
        equations.into_iter().filter_map(|equation| Some(self.normal(equation, limits)?.top)).collect()
    }

    /// Makes coordinates of the algebraic numbers in a polynomial: the root's unknowns, and radicals.
    fn adjoin(&mut self, polynomial: &Poly, limits: &Limits, budget: &Budget<'_>) -> Outcome<()> {
        let unknowns = self.root.as_ref().map(|root| root.unknowns.clone()).unwrap_or_default();
        if unknowns.first().is_some_and(|first| !self.coordinates.places.contains_key(first)) {
            let equations = self.root_equations(limits);
            for equation in &equations {
                self.coordinates.adjoin_radicals(equation, &self.terms, &self.normalizer, budget)?;
            }
            let ranges: Vec<Enclosure> = unknowns.iter().map(|&x| self.enclose(x, FIRST_BITS, limits)).collect();
            self.coordinates.adjoin_root(&unknowns, &equations, &ranges, budget)?;
        }
        self.coordinates.adjoin_radicals(polynomial, &self.terms, &self.normalizer, budget)
    }

    /// The value of a defined term as a number over the rationals, if it is found to be algebraic. Without `is_needed`,
    /// the attempt is brief.
    pub fn algebraic_value(&mut self, term: TermId, is_needed: bool) -> Option<Real> {
        let limits = Limits::default();
        let budget = Budget::new(&limits, if is_needed { PRINTING_WORK } else { 10 * ADJOINING_WORK });
        let value = self.normal(term, &limits)?;
        value.polynomials().try_for_each(|polynomial| self.adjoin(polynomial, &limits, &budget)).ok()?;
        self.coordinates.absolute(&value, &budget).ok()?
    }

    /// The term with every definition substituted, if that is ground and has at most `size` parts.
    pub fn closed_form(&mut self, term: TermId, size: usize) -> Option<TermId> {
        self.normalizer.budget = ALGEBRA_BUDGET;
        let normal = self.normalizer.normal(&mut self.terms, &self.definitions, term);
        if let Some(number) = normal.and_then(|normal| normal.as_constant()) {
            return Some(self.terms.number(number));
        }
        let (mut pending, mut seen) = (vec![term], TermSet::default());
        while let Some(part) = pending.pop().filter(|_| seen.len() <= size) {
            if seen.insert(part) {
                pending.extend(self.definitions.get(&part).map_or(self.terms.args(part), std::slice::from_ref));
            }
        }
        let closed =
            (seen.len() <= size).then(|| self.terms.substitute(term, &self.definitions, &mut TermMap::default()));
        closed.filter(|&closed| self.terms.is_ground(closed)).or_else(|| {
            let number = (!self.algebraic.is_empty()).then(|| self.algebraic_value(term, false))??;
            let closed =
                super::algebraic::closed_form(&number, &mut self.terms, &Budget::new(&Limits::default(), u64::MAX))?;
            (size > 0 || self.terms.as_number(closed).is_some()).then_some(closed)
        })
    }

    /// Forgets every computed value and proves the root's existence again.
    pub fn recheck(&mut self, limits: &Limits) -> bool {
        self.evaluators.clear();
        if self.coordinates.recheck(&Budget::new(limits, u64::MAX)) != Ok(true) {
            return false;
        }
        let Some(root) = &self.root else { return true };
        let tape = Tape::new(&mut self.terms, &self.definitions, &root.unknowns, &root.equations, limits);
        root.recheck(Scene { terms: &self.terms, definitions: &self.definitions, limits }, &tape)
    }
}
