//! The one form that every integer lemma has: a bound that holds over the reals, rounded.

use super::form::Form;
use crate::control::Rule;
use crate::number::Rat;
use crate::sat::Lit;

/// A sum of whole variables with whole coefficients, which the premises keep under `at_most + 1` over the reals.
pub struct Cut {
    pub rule: Rule,
    pub premises: Vec<Lit>,
    pub sum: Form,
    pub at_most: Rat,
}

/// A sum of whole variables with whole coefficients, which the premises give a value that is not whole.
pub struct Gap {
    pub sum: Form,
    pub value: Rat,
    pub premises: Vec<Lit>,
}

impl Gap {
    /// Two cuts that contradict each other.
    pub fn cuts(self, rule: Rule) -> [Cut; 2] {
        [Rat::ONE, Rat::MINUS_ONE].map(|sign| Cut {
            rule,
            premises: self.premises.clone(),
            sum: self.sum.scaled(&sign),
            at_most: (&self.value * sign).floor(),
        })
    }
}
