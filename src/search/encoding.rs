//! Which literal stands for which formula.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::assignment::Assignment;
use crate::engine::Trail;
use crate::sat::Lit;
use crate::term::{TermId, TermMap, Terms};

#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub is_done: bool,
    pub lit: Option<Lit>,
    /// Whether the formula, and its negation, occur in the input.
    pub occurs: [bool; 2],
}

#[derive(Default)]
pub struct Encoding {
    entries: Vec<Entry>,
    /// By variable, the formula of an observed one.
    meanings: Vec<Option<TermId>>,
    pub copies: TermMap<Lit>,
    /// Formulas that a refutation of real constraints may depend on, and that have no observed literal yet.
    pub conditions: Vec<TermId>,
    /// The nonlinear terms that the engines have not heard of.
    pub newcomers: VecDeque<TermId>,
    pub input_bounds: Vec<TermId>,
    pub assignment: Assignment,
    pub is_nonlinear: bool,
    pub is_recorded: bool,
    /// How many literals the query assumes. Each takes a level.
    pub assumptions: usize,
    /// The disjunctions that were asserted as clauses and have no literal of their own, each with its switch.
    pub clause_facts: TermMap<SmallVec<[Option<Lit>; 1]>>,
    pub has_declared_sort: bool,
    pub has_calls: bool,
    /// How many variables are observed.
    pub atoms: usize,
}

impl Encoding {
    fn entry(&self, term: TermId) -> Entry {
        self.entries.get(term.index()).copied().unwrap_or_default()
    }

    pub fn entry_mut(&mut self, term: TermId) -> &mut Entry {
        if self.entries.len() <= term.index() {
            self.entries.resize(term.index() + 1, Entry::default());
        }
        &mut self.entries[term.index()]
    }

    pub fn has(&self, term: TermId) -> bool {
        self.entry(term).is_done
    }

    pub fn find(&self, formula: TermId) -> Option<Lit> {
        self.entry(formula).lit.map(|lit| lit.negated_if(formula.is_negated()))
    }

    pub fn lit(&self, formula: TermId) -> Lit {
        self.find(formula).expect("the formula is encoded")
    }

    pub fn is_observed(&self, lit: Lit) -> bool {
        self.meanings.get(lit.var()).is_some_and(Option::is_some)
    }

    pub fn meaning(&self, lit: Lit) -> TermId {
        self.meanings[lit.var()].expect("the literal is observed").negated_if(lit.is_negative())
    }

    /// By variable, observed or not, its formula; or `true` if it has none.
    pub fn all_meanings(&self, terms: &Terms, variables: usize) -> Vec<TermId> {
        let mut all: Vec<TermId> = self.meanings.iter().map(|meaning| meaning.unwrap_or(TermId::TRUE)).collect();
        all.resize(variables + 1, TermId::TRUE);
        for (formula, lit) in terms.all().filter_map(|formula| Some((formula, self.find(formula)?))) {
            all[lit.var()] = formula.negated_if(lit.is_negative());
        }
        all
    }

    /// Gives a new observed variable its meaning.
    pub fn add_atom(&mut self, lit: Lit, formula: TermId, is_needed: bool) {
        self.assignment.add_var(lit, is_needed);
        self.meanings.resize(lit.var(), None);
        self.meanings.push(Some(formula));
        self.atoms += 1;
    }

    /// The observed literal of a formula, if it has one.
    pub fn observed(&self, formula: TermId) -> Option<Lit> {
        let copy = || self.copies.get(&formula.positive()).map(|lit| lit.negated_if(formula.is_negated()));
        self.find(formula).filter(|&lit| self.is_observed(lit)).or_else(copy)
    }
}

impl Trail for Encoding {
    fn literals(&self) -> &[Lit] {
        self.assignment.literals()
    }

    fn fixed(&self) -> usize {
        self.assignment.through(0)
    }

    fn assumed(&self) -> usize {
        self.assignment.through(self.assumptions)
    }

    fn is_recorded(&self) -> bool {
        self.is_recorded
    }

    fn is_true(&self, lit: Lit) -> bool {
        self.assignment.is_true(lit)
    }

    fn is_partial(&self) -> bool {
        self.assignment.literals().len() < self.atoms
    }

    fn meaning(&self, lit: Lit) -> TermId {
        Encoding::meaning(self, lit)
    }

    fn literal(&self, formula: TermId) -> Option<Lit> {
        self.observed(formula)
    }

    fn is_input(&self, formula: TermId) -> bool {
        self.entry(formula).occurs[usize::from(formula.is_negated())]
    }

    fn input_bounds(&self) -> &[TermId] {
        &self.input_bounds
    }
}
