//! Incremental linearization (Cimatti, Griggio, Irfan, Roveri and Sebastiani, CADE 2017).
//!
//! Each product and application is a variable of the simplex. Where the simplex point is off the curve, a lemma that
//! holds over the reals cuts it off.

mod curve;
mod function;
mod intervals;
mod product;
mod rounds;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use super::{Lemma, Stroke};
use crate::control::{Limits, Rule};
use crate::function::{Cmp, Func};
use crate::number::Rat;
use crate::term::{Kind, TermId, TermMap, Terms};
pub use rounds::Refinement;

/// A point of the linear abstraction, and the bounds around it.
pub trait Relaxation {
    fn value(&self, terms: &Terms, term: TermId) -> Rat;
    /// A lower and an upper bound on the side of an atom, which the assignment asserts or implies.
    fn bounds(&self, terms: &Terms, side: TermId) -> [Option<Rat>; 2];
}

pub struct Request<'a> {
    pub terms: &'a mut Terms,
    pub point: &'a dyn Relaxation,
    /// The nonlinear terms that matter to the assignment.
    pub relevant: &'a [TermId],
    pub limits: &'a Limits,
}

/// The precision at the start: a gap below 2 to the minus this, relative to the value, is left alone.
const FIRST_PRECISION: u32 = 8;

pub struct Linearizer {
    pub precision: u32,
    /// For each product, its two operands.
    operands: TermMap<(TermId, TermId)>,
    /// The terms that a term's lemmas brought in. They matter whenever it does.
    helpers: TermMap<Vec<TermId>>,
    /// How often a periodic function was refined outside its base period.
    excursions: TermMap<u32>,
}

/// One round of refinement at one point.
struct Round<'a> {
    terms: &'a mut Terms,
    point: &'a dyn Relaxation,
    precision: u32,
    limits: &'a Limits,
    lemmas: Vec<Lemma>,
}

impl Round<'_> {
    fn value(&self, term: TermId) -> Rat {
        self.point.value(self.terms, term)
    }

    fn holds(&self, literal: TermId) -> bool {
        self.terms
            .comparison(literal)
            .map_or(literal == TermId::TRUE, |(side, cmp, bound)| cmp.accepts(self.value(side).cmp(bound)))
    }

    /// The literals whose conjunction is `term cmp other`.
    fn compare(&mut self, term: TermId, cmp: Cmp, other: TermId) -> Vec<TermId> {
        let cmps = if cmp == Cmp::Eq { &[Cmp::Le, Cmp::Ge] } else { std::slice::from_ref(&cmp) };
        cmps.iter().map(|&cmp| self.terms.compare(term, cmp, other)).collect()
    }

    fn add(&mut self, rule: Rule, guards: &[TermId], claim: TermId) {
        self.limits.spend(150);
        self.lemmas.push(Lemma {
            rule,
            literals: guards.iter().map(|&guard| !guard).chain([claim]).collect(),
            stroke: None,
        });
    }

    /// Adds `guards => claim` if the point violates it.
    fn cut(&mut self, rule: Rule, guards: &[TermId], claim: TermId) -> bool {
        let is_violated = !self.holds(claim) && guards.iter().all(|&guard| self.holds(guard));
        if is_violated {
            self.add(rule, guards, claim);
        }
        is_violated
    }

    /// The asserted bounds on any term.
    fn bounds(&mut self, term: TermId) -> [Option<Rat>; 2] {
        let (scale, side, constant) = self.terms.split(crate::term::Linear::of(self.terms, term));
        let [lo, hi] = self.point.bounds(self.terms, side).map(|bound| bound.map(|bound| bound * &scale + &constant));
        if scale.is_negative() { [hi, lo] } else { [lo, hi] }
    }

    /// Whether a gap is too small for the current precision.
    fn is_negligible(&self, gap: &Rat, value: &Rat) -> bool {
        gap.magnitude() < value.magnitude().clamp(-i64::from(self.precision), 8) - i64::from(self.precision)
    }
}

impl Default for Linearizer {
    fn default() -> Linearizer {
        Linearizer {
            precision: FIRST_PRECISION,
            operands: TermMap::default(),
            helpers: TermMap::default(),
            excursions: TermMap::default(),
        }
    }
}

impl Linearizer {
    pub fn start_query(&mut self) {
        self.precision = FIRST_PRECISION;
    }

    /// Takes a new product, application or pi. Returns the terms that it is a function of, and its initial lemmas.
    pub fn register(&mut self, terms: &mut Terms, term: TermId) -> (Vec<TermId>, Vec<Lemma>) {
        let mut args = terms.args(term).to_vec();
        if let (Kind::Product, [rest @ .., last]) = (terms.kind(term), &args[..]) {
            // A long product is halved, so that its parts take linear space.
            let (left, right) =
                if rest.len() < 8 { (rest, std::slice::from_ref(last)) } else { args.split_at(args.len() / 2) };
            args = vec![terms.bare_product(left), terms.bare_product(right)];
            self.operands.insert(term, (args[0], args[1]));
        }
        let mut lemmas = function::initial_lemmas(terms, term);
        if let Some(expansion) = product::expansion(terms, term) {
            self.helpers.entry(term).or_default().push(expansion);
            let halves = [Cmp::Le, Cmp::Ge].map(|cmp| vec![terms.compare(term, cmp, expansion)]);
            lemmas.extend(halves.map(|literals| Lemma { rule: Rule::Identity, literals, stroke: None }));
        }
        (args, lemmas)
    }

    /// `relevant`, with the partial products and helper terms beneath.
    fn closure(&self, terms: &Terms, relevant: &[TermId]) -> Vec<TermId> {
        let (mut all, mut seen) = (relevant.to_vec(), crate::term::TermSet::from_iter(relevant.iter().copied()));
        let mut done = 0;
        while let Some(&term) = all.get(done) {
            done += 1;
            let operands = self.operands.get(&term).into_iter().flat_map(|&(a, b)| [a, b]);
            for part in operands.chain(self.helpers.get(&term).into_iter().flatten().copied()) {
                let leaves = if terms.kind(part) == Kind::Sum { terms.args(part) } else { std::slice::from_ref(&part) };
                let is_refined = |leaf: &TermId| matches!(terms.kind(*leaf), Kind::Product | Kind::Apply(_) | Kind::Pi);
                all.extend(leaves.iter().copied().filter(|leaf| is_refined(leaf) && seen.insert(*leaf)));
            }
        }
        all
    }

    /// Lemmas of which at least one is false at the point; none if no gap is visible at the current precision.
    pub fn check(&mut self, view: Request<'_>) -> Vec<Lemma> {
        let Request { terms, point, relevant, limits } = view;
        let all = self.closure(terms, relevant);
        limits.spend(30 * all.len());
        let mut round = Round { terms, point, precision: self.precision, limits, lemmas: Vec::new() };
        let mut applications = BTreeMap::<Func, Vec<TermId>>::new();
        let mut products = Vec::new();
        for term in all.into_iter().take_while(|_| !limits.is_over()) {
            match round.terms.kind(term) {
                Kind::Product => {
                    let (x, y) = self.operands[&term];
                    round.refine_product(term, x, y);
                    products.push((term, x, y));
                }
                Kind::Apply(function) => {
                    round.refine_application(term, function);
                    if let Some(helpers) = round.shift(term, function, self.excursions.entry(term).or_default()) {
                        self.helpers.insert(term, helpers);
                    }
                    applications.entry(function).or_default().push(term);
                    products.extend(
                        (function == Func::Power(2)).then(|| (term, round.terms.arg(term), round.terms.arg(term))),
                    );
                }
                _ => round.refine_pi(),
            }
        }
        applications.into_iter().for_each(|(function, terms)| round.order_applications(function, terms));
        round.order_products(&products);
        round.lemmas
    }
}
