//! Which term each variable of the simplex stands for, and whether its value must be whole.

use bitvec::vec::BitVec;

use super::tableau::Var;
use crate::term::{Kind, TermId, TermMap, Terms};

#[derive(Default)]
pub struct Columns {
    vars: TermMap<Var>,
    terms: Vec<TermId>,
    is_whole: BitVec,
    whole_unknowns: Vec<Var>,
}

impl Columns {
    pub(super) fn add(&mut self, terms: &Terms, term: TermId, var: Var) {
        debug_assert_eq!(var.0 as usize, self.count());
        self.vars.insert(term, var);
        self.terms.push(term);
        self.is_whole.push(terms.is_whole(term));
        if terms.is_whole(term) && terms.kind(term) != Kind::Sum {
            self.whole_unknowns.push(var);
        }
    }

    pub fn count(&self) -> usize {
        self.terms.len()
    }

    #[inline]
    pub fn find(&self, term: TermId) -> Option<Var> {
        self.vars.get(&term).copied()
    }

    pub fn term(&self, var: Var) -> TermId {
        self.terms[var.0 as usize]
    }

    #[inline]
    pub fn is_whole(&self, var: Var) -> bool {
        self.is_whole[var.0 as usize]
    }

    /// The whole variables that are not sums. If these have whole values, so have the others.
    pub fn whole_unknowns(&self) -> &[Var] {
        &self.whole_unknowns
    }
}
