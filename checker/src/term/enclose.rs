//! Enclosures of terms in which every application is known to be in its domain.

use std::marker::PhantomData;

use super::store::{Kind, Term, TermMap, Terms};
use crate::number::{Float, Interval, Numbers, Outward, Rat};

/// What the unknowns stand for.
#[derive(Default)]
pub struct Unknowns {
    /// Each lies between two numbers.
    pub boxes: TermMap<[Rat; 2]>,
    pub definitions: TermMap<Term>,
}

/// Remembers what it has computed, at one precision.
pub struct Encloser<F> {
    pub done: TermMap<Interval<F>>,
}

impl<F> Default for Encloser<F> {
    fn default() -> Self {
        Encloser { done: TermMap::default() }
    }
}

impl<F: Float> Encloser<F> {
    pub fn enclose(&mut self, terms: &Terms, unknowns: &Unknowns, root: Term) -> Interval<F> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let args = unknowns.definitions.get(&term).map_or(&terms[term].args[..], std::slice::from_ref);
            let waiting = pending.len();
            pending.extend(args.iter().filter(|arg| !self.done.contains_key(arg)));
            if pending.len() == waiting {
                if !self.done.contains_key(&term) {
                    let value = self.combine(terms, unknowns, term, args);
                    self.done.insert(term, value);
                }
                pending.pop();
            }
        }
        self.done[&root].clone()
    }

    fn combine(&self, terms: &Terms, unknowns: &Unknowns, term: Term, args: &[Term]) -> Interval<F> {
        let node = &terms[term];
        let values = args.iter().map(|arg| &self.done[arg]);
        match (node.kind, unknowns.boxes.get(&term)) {
            (_, Some([lo, hi])) => Interval::around(lo).hull(&Interval::around(hi)),
            _ if unknowns.definitions.contains_key(&term) => self.done[&args[0]].clone(),
            (Kind::Pi, _) => Interval::pi(),
            (Kind::Sum, _) => {
                let constant = Interval::around(&node.numbers[args.len()]);
                values.zip(&node.numbers).fold(constant, |sum, (x, factor)| &sum + &(x * &Interval::around(factor)))
            }
            (Kind::Product, _) => values.fold(Interval::of(1.0), |product, x| &product * x),
            (Kind::Apply(function), _) => Outward(PhantomData).apply(function, &self.done[&args[0]]),
            _ => Interval::entire(),
        }
    }
}
