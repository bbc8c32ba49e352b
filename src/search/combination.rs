//! Combines uninterpreted functions with arithmetic by comparing models: where two applications have equal arguments
//! but different values, Ackermann's lemma for that pair is added.

use rustc_hash::FxHashMap;

use super::Core;
use crate::control::Rule;
use crate::function::Cmp;
use crate::number::Rat;
use crate::sat::Handle;
use crate::term::{Sort, Term};
use crate::theory::linearize::Lemma;
use crate::theory::lra::Solution;

/// The value of a term in the current assignment.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Truth(bool),
    Number(Rat),
    Class(u32),
}

impl Core {
    pub(super) fn value(&self, sat: &Handle, solution: &Solution<'_>, term: Term) -> Value {
        match self.terms.sort(term) {
            Sort::BOOL => Value::Truth(sat.holds(self.encoding.lit(term))),
            Sort::REAL => Value::Number(solution.value(&self.terms, term)),
            _ => Value::Class(self.uf.class(term).unwrap_or_default()),
        }
    }

    /// Adds lemmas for the `calls` that disagree, and says whether there were none.
    pub(super) fn reconcile(&mut self, sat: &mut Handle, calls: &[Term]) -> bool {
        let (solution, mut first, mut clashes) = (self.lra.solution(), FxHashMap::default(), Vec::new());
        for &call in calls.iter().filter(|&&call| self.is_mixed(call)) {
            let args: Vec<Value> = self.terms.args(call).iter().map(|&arg| self.value(sat, &solution, arg)).collect();
            let value = self.value(sat, &solution, call);
            self.limits.spend(20);
            if let Some((other, other_value)) = first.insert((self.terms.kind(call), args), (call, value.clone()))
                && other_value != value
            {
                clashes.push((other, call));
            }
        }
        clashes.iter().for_each(|&(a, b)| self.add_ackermann(sat, a, b));
        clashes.is_empty()
    }

    /// Turns the congruences that keep coming up in conflicts into clauses, whose atoms can then be learned about.
    pub(super) fn add_hot_congruences(&mut self, sat: &mut Handle) {
        while let Some((a, b)) = self.uf.next_hot_pair() {
            if self.terms.args(a).iter().all(|&arg| self.terms.sort(arg) != Sort::BOOL) {
                self.add_ackermann(sat, a, b);
            }
        }
    }

    /// a1 = b1 and ... and an = bn => f(a) = f(b). Two formulas among the arguments are taken at their current value.
    fn add_ackermann(&mut self, sat: &mut Handle, a: Term, b: Term) {
        let mut differ = Vec::new();
        for (x, y) in self.terms.args(a).to_vec().into_iter().zip(self.terms.args(b).to_vec()).filter(|(x, y)| x != y) {
            match self.terms.sort(x) {
                Sort::BOOL => differ.extend([x, y].map(|arg| arg.negated_if(sat.holds(self.encoding.lit(arg))))),
                Sort::REAL => differ.extend([Cmp::Lt, Cmp::Gt].map(|cmp| self.terms.compare(x, cmp, y))),
                _ => differ.push(!self.terms.equal(x, y)),
            }
        }
        let claims = match self.terms.sort(a) {
            Sort::BOOL => vec![vec![a, !b], vec![!a, b]],
            Sort::REAL => [Cmp::Le, Cmp::Ge].map(|cmp| vec![self.terms.compare(a, cmp, b)]).into(),
            _ => vec![vec![self.terms.equal(a, b)]],
        };
        for claim in claims {
            self.add_lemma(
                sat,
                Lemma { rule: Rule::Ackermann, literals: [&differ[..], &claim].concat(), stroke: None },
            );
        }
    }
}
