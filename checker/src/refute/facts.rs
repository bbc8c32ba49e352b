//! The rules that read the query: assumption, substitution and symmetry.

use crate::limits::{Result, ensure};
use crate::script::Sort;
use crate::term::{Kind, Normalizer, Term, TermMap, TermSet, Terms};
use crate::words::Words;

/// Formulas in normal form, none a conjunction, that have a model if the query has one.
pub struct Facts {
    set: TermSet,
    normal_forms: TermMap<Term>,
    /// The facts are unchanged by every permutation of these constants.
    symmetric: TermSet,
    is_in_use: bool,
}

impl Facts {
    pub fn new(terms: &Terms, formulas: Vec<Term>) -> Facts {
        let set = formulas.into_iter().flat_map(|formula| terms.conjuncts(formula)).collect();
        Facts { set, normal_forms: TermMap::default(), symmetric: TermSet::default(), is_in_use: false }
    }

    fn has(&self, terms: &Terms, formula: Term) -> bool {
        self.set.contains(&Term::FALSE) || terms.conjuncts(formula).iter().all(|part| self.set.contains(part))
    }

    fn disjunction(&mut self, clause: &[Term], terms: &mut Normalizer<'_>) -> Result<Term> {
        let literals = clause.iter().map(|&literal| terms.normal(literal, &mut self.normal_forms));
        let literals = literals.collect::<Result<Vec<_>>>()?;
        Ok(terms.or(literals))
    }

    pub fn assume(&mut self, clause: &[Term], terms: &mut Normalizer<'_>) -> Result<()> {
        self.is_in_use = true;
        let formula = self.disjunction(clause, terms)?;
        let is_fact =
            |literal: &Term| self.has(terms, self.normal_forms[&literal.positive()].negated_if(literal.is_negated()));
        if !self.has(terms, formula) && !clause.iter().any(is_fact) {
            // The facts may be seen to contradict each other only when they are taken together.
            ensure!(terms.and(self.set.iter().copied()) == Term::FALSE, "the query does not assert this clause");
            self.set.insert(Term::FALSE);
        }
        Ok(())
    }

    /// Pairs of a term and its replacement. Each equation is a fact, in which the later ones are substituted already.
    pub fn substitute(&mut self, words: &mut Words<'_>, terms: &mut Normalizer<'_>) -> Result<()> {
        ensure!(!self.is_in_use, "a substitution comes after an assumption");
        let mut pairs = Vec::new();
        while !words.is_empty() {
            let variable = words.term(terms)?;
            let value = words.term_of(terms, terms.sort(variable))?;
            let value = terms.normal(value, &mut self.normal_forms)?;
            let is_constant = matches!(terms[variable].kind, Kind::Call(..)) && terms[variable].args.is_empty();
            ensure!(is_constant && !variable.is_negated(), "only a constant can be substituted");
            let equation = terms.equal(variable, value);
            ensure!(self.has(terms, equation), "equation {} is not a fact", pairs.len() + 1);
            pairs.push((variable, value));
        }
        let mut done = TermMap::default();
        for (variable, value) in pairs {
            let value = terms.normal(value, &mut done)?;
            done.insert(variable, value);
        }
        // The known formulas must go on following from the facts.
        let known = terms.forget();
        let mut images =
            |set: &TermSet| set.iter().map(|&old| terms.normal(old, &mut done)).collect::<Result<Vec<_>>>();
        let (known, mut facts) = (images(&known)?, images(&self.set)?);
        if !known.is_empty() {
            known.into_iter().for_each(|formula| terms.learn(formula));
            done.clear();
            facts = facts.into_iter().map(|fact| terms.normal(fact, &mut done)).collect::<Result<_>>()?;
        }
        *self = Facts::new(terms, facts);
        Ok(())
    }

    /// A term t and constants d, c1, ..., cn. In a model where t is some ci, swapping ci with d gives one where t is d.
    pub fn break_symmetry(&mut self, clause: &[Term], words: &mut Words<'_>, terms: &mut Normalizer<'_>) -> Result<()> {
        self.is_in_use = true;
        let term = words.term(terms)?;
        let term = terms.normal(term, &mut self.normal_forms)?;
        let constants = words.terms(terms)?;
        let set = TermSet::from_iter(constants.iter().copied());
        terms.expect(&constants, terms.sort(term))?;
        let are_constants =
            constants.iter().all(|&c| matches!(terms[c].kind, Kind::Call(..)) && terms[c].args.is_empty());
        ensure!(matches!(terms.sort(term), Sort::Declared(_)), "the term is not of a declared sort");
        ensure!(are_constants && set.len() == constants.len() && set.len() >= 2, "expected different constants");
        ensure!(terms.below([term]).iter().all(|part| !set.contains(part)), "the term mentions one of the constants");

        let formula = self.disjunction(clause, terms)?;
        let options: Vec<Term> = constants.iter().map(|&constant| terms.equal(term, constant)).collect();
        ensure!(terms.or([formula, options[0]]) == formula, "the clause does not allow the first constant");
        let wider = terms.or(options.into_iter().chain([formula]));
        ensure!(self.has(terms, wider), "the clause with the other constants is not a fact");

        // A swap and a rotation generate every permutation.
        for cycle in [&constants[..2], &constants].into_iter().filter(|_| !set.is_subset(&self.symmetric)) {
            let mut done: TermMap<Term> = cycle.iter().copied().zip(cycle.iter().copied().cycle().skip(1)).collect();
            for &fact in &self.set {
                let image = terms.normal(fact, &mut done)?;
                ensure!(self.has(terms, image), "the facts are not symmetric in the constants");
            }
        }
        self.set.extend(terms.conjuncts(formula));
        let mentioned = TermSet::from_iter(terms.below([formula]));
        self.symmetric = set.difference(&mentioned).copied().collect();
        Ok(())
    }
}
