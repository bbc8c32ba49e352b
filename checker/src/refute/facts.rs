//! The rules that read the query: assumption, substitution and symmetry.

use crate::limits::{Result, ensure};
use crate::term::{Kind, Normalizer, Sort, Term, TermSet, Terms};
use crate::words::Words;

/// Formulas in normal form, none a conjunction, that have a model if the query has one. They imply the known ones.
#[derive(Default)]
pub struct Facts {
    set: TermSet,
    normalizer: Normalizer,
    /// The facts are unchanged by every permutation of these constants.
    symmetric: TermSet,
}

fn is_constant(terms: &Terms, term: Term) -> bool {
    matches!(terms[term].kind, Kind::Call(..)) && terms[term].args.is_empty() && !term.is_negated()
}

impl Facts {
    pub fn new(terms: &Terms, formulas: &[Term]) -> Facts {
        Facts { set: formulas.iter().flat_map(|&formula| terms.conjuncts(formula)).collect(), ..Facts::default() }
    }

    fn has(&self, terms: &Terms, formula: Term) -> bool {
        self.set.contains(&Term::FALSE) || terms.conjuncts(formula).iter().all(|part| self.set.contains(part))
    }

    /// The clause or one of its literals is a fact, or the facts together are `false` in normal form.
    pub fn assume(&mut self, clause: &[Term], terms: &mut Terms) -> Result<()> {
        let mut formulas = self.normalizer.all(terms, clause)?;
        formulas.push(terms.or(formulas.clone()));
        if !formulas.into_iter().any(|formula| self.has(terms, formula)) {
            ensure!(terms.and(self.set.iter().copied()) == Term::FALSE, "the query does not assert this clause");
            self.set.insert(Term::FALSE);
        }
        Ok(())
    }

    /// Pairs of a constant and a term that it equals by a fact. The earlier ones are substituted in the later.
    pub fn substitute(&mut self, words: &mut Words<'_>, terms: &mut Terms) -> Result<()> {
        let mut substitution = Normalizer::default();
        while !words.is_empty() {
            let constant = words.term(terms)?;
            let value = words.term_of(terms, terms.sort(constant)).and_then(|x| self.normalizer.normal(terms, x))?;
            let equation = terms.equal(constant, value);
            ensure!(is_constant(terms, constant) && self.has(terms, equation), "an equation is not a fact");
            let value = substitution.normal(terms, value)?;
            substitution.done.insert(constant, value);
        }
        let known = terms.known.replace(TermSet::default()).unwrap_or_default();
        let (known, mut facts) = (substitution.all(terms, &known)?, substitution.all(terms, &self.set)?);
        if !known.is_empty() {
            known.into_iter().for_each(|formula| terms.learn(formula));
            facts = Normalizer::default().all(terms, &facts)?;
        }
        *self = Facts::new(terms, &facts);
        Ok(())
    }

    /// A term t and constants d, c1, ..., cn. In a model where t is some ci, swapping ci with d gives one where t is d.
    pub fn break_symmetry(&mut self, clause: &[Term], words: &mut Words<'_>, terms: &mut Terms) -> Result<()> {
        let term = words.term(terms).and_then(|term| self.normalizer.normal(terms, term))?;
        let (constants, sort) = (words.terms(terms)?, terms.sort(term));
        let set: TermSet =
            constants.iter().copied().filter(|&c| is_constant(terms, c) && terms.fits(c, sort)).collect();
        ensure!(matches!(sort, Sort::Declared(_)), "the term is not of a declared sort");
        ensure!(set.len() == constants.len() && set.len() >= 2, "expected different constants of the term's sort");
        ensure!(!terms.below(&[term], |_| true).iter().any(|part| set.contains(part)), "the term has a constant in it");
        let formula = self.normalizer.all(terms, clause).map(|literals| terms.or(literals))?;
        let options: Vec<Term> = constants.iter().map(|&constant| terms.equal(term, constant)).collect();
        ensure!(terms.or([formula, options[0]]) == formula, "the clause does not allow the first constant");
        let wider = terms.or(options.into_iter().chain([formula]));
        ensure!(self.has(terms, wider), "the clause with the other constants is not a fact");
        // A swap and a rotation generate every permutation.
        for cycle in [&constants[..2], &constants].into_iter().filter(|_| !set.is_subset(&self.symmetric)) {
            let renaming = cycle.iter().copied().zip(cycle.iter().copied().cycle().skip(1));
            let images = Normalizer::substituting(renaming).all(terms, &self.set)?;
            ensure!(images.into_iter().all(|image| self.has(terms, image)), "the facts are not symmetric in these");
        }
        self.set.extend(terms.conjuncts(formula));
        self.symmetric = &set - &TermSet::from_iter(terms.below(&[formula], |_| true));
        Ok(())
    }
}
