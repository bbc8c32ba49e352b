//! An exact real point, and the signs of terms at it.

use std::cmp::Ordering;

use super::root::{Root, Scene};
use crate::control::Limits;
use crate::function::Cmp;
use crate::number::{Bounds, Enclosure};
use crate::term::{Evaluator, Kind, Normalizer, Tape, Term, TermMap, TermSet, Terms};

const FIRST_BITS: u32 = 96;
/// The budget of one attempt to show by algebra that a term is 0.
const ALGEBRA_BUDGET: usize = 60_000;

/// Gives each variable of its store a value: by a definition, or as part of a root.
#[derive(Clone, Default)]
pub struct Point {
    pub terms: Terms,
    pub definitions: TermMap<Term>,
    pub root: Option<Root>,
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
    pub fn new(terms: Terms, definitions: TermMap<Term>, root: Option<Root>, max_bits: u32) -> Point {
        let mut point = Point { terms, definitions, root, max_bits, ..Point::default() };
        for zero in point.root.iter().flat_map(|root| root.equations.clone()) {
            point.equations.insert(point.terms.compare(zero, Cmp::Eq, Term::ZERO));
        }
        point
    }

    /// What stands for a value in a model: a variable's closed form if it has one, so that exact values fold.
    pub fn stand_in(&self, value: Term) -> Term {
        *self.definitions.get(&value).filter(|&&definition| self.terms.is_ground(definition)).unwrap_or(&value)
    }

    /// Records the equations among `literals`, which are proved to hold here, as a model of `variables` will meet them.
    pub fn note_equations(&mut self, literals: &[Term], variables: impl Iterator<Item = Term>) {
        let mut done: TermMap<Term> = variables.map(|variable| (variable, self.stand_in(variable))).collect();
        for &literal in literals {
            if self.terms.kind(literal) == Kind::Equals && !literal.is_negated() {
                self.equations.insert(self.terms.substitute(literal, &TermMap::default(), &mut done));
            }
        }
    }

    /// An enclosure computed with at least `bits` bits.
    pub fn enclose(&mut self, term: Term, bits: u32, limits: &Limits) -> Enclosure {
        let level = bits.div_ceil(FIRST_BITS).next_power_of_two().ilog2() as usize;
        let bits = FIRST_BITS << level;
        self.used_bits = self.used_bits.max(bits);
        self.evaluators.resize(self.evaluators.len().max(level + 1), None);
        let scene = Scene { terms: &self.terms, definitions: &self.definitions, limits };
        let evaluator = self.evaluators[level].get_or_insert_with(|| {
            let values = self.root.as_mut().map(|root| (root.enclose(scene, bits), root.unknowns.clone()));
            Evaluator::new(bits, values.into_iter().flat_map(|(values, unknowns)| unknowns.into_iter().zip(values)))
        });
        evaluator.enclose(&self.terms, &self.definitions, term, limits)
    }

    /// The sign of a term, if it can be proved. That proves the term defined too.
    pub fn sign(&mut self, term: Term, limits: &Limits) -> Option<Ordering> {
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

    pub fn satisfies(&mut self, term: Term, cmp: Cmp, limits: &Limits) -> Option<bool> {
        // A value that underflows has no sign that can be shown, but may still have a weak one.
        let weakly = |value: Enclosure| {
            value
                .is_bounded()
                .then(|| value.interval())
                .and_then(|range| (cmp.covers(range) || cmp.excludes(range)).then(|| cmp.covers(range)))
        };
        self.sign(term, limits).map(|sign| cmp.accepts(sign)).or_else(|| weakly(self.enclose(term, FIRST_BITS, limits)))
    }

    /// Whether a defined term is 0 by algebra: it is a known equation, or its normal form follows from the root's.
    fn vanishes(&mut self, term: Term, limits: &Limits) -> bool {
        if self.equations.contains(&self.terms.compare(term, Cmp::Eq, Term::ZERO)) {
            return true;
        }
        self.normalizer.budget = ALGEBRA_BUDGET;
        let mut numerator = |term| Some(self.normalizer.normal(&mut self.terms, &self.definitions, term)?.top);
        let proved = numerator(term).is_some_and(|top| {
            top.is_zero() || {
                let known: Vec<_> =
                    self.root.iter().flat_map(|root| &root.equations).filter_map(|&e| numerator(e)).collect();
                let mut budget = ALGEBRA_BUDGET;
                let follows = top.follows_from(&known, &mut budget).is_some();
                limits.spend(10 * (ALGEBRA_BUDGET - budget));
                follows
            }
        });
        limits.spend(20 * (ALGEBRA_BUDGET - self.normalizer.budget));
        proved
    }

    /// The term with every definition substituted, if that is ground and has at most `size` parts.
    pub fn closed_form(&mut self, term: Term, size: usize) -> Option<Term> {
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
        closed.filter(|&closed| self.terms.is_ground(closed))
    }

    /// Forgets every computed value and proves the root's existence again.
    pub fn recheck(&mut self, limits: &Limits) -> bool {
        self.evaluators.clear();
        let Some(root) = &self.root else { return true };
        let tape = Tape::new(&mut self.terms, &self.definitions, &root.unknowns, &root.equations, limits);
        root.recheck(Scene { terms: &self.terms, definitions: &self.definitions, limits }, &tape)
    }
}
