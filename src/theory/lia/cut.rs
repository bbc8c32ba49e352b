//! The one form that every integer lemma has: a bound that holds over the reals, rounded.

use super::form::Form;
use crate::control::Rule;
use crate::number::{Delta, Rat};
use crate::sat::Lit;
use crate::theory::lra::{Columns, LOWER, Simplex, UPPER};

/// A sum of whole variables with whole coefficients, which the premises keep under `at_most + 1` over the reals.
pub struct Cut {
    pub rule: Rule,
    pub premises: Vec<Lit>,
    pub sum: Form,
    pub at_most: Rat,
}

/// Two sums of the simplex's variables that are equal at every point. The first is whole, and the bounds limit the
/// second. Their constants are not read.
pub struct Identity {
    pub whole: Form,
    pub bounded: Form,
}

impl Identity {
    pub fn negated(&self) -> Identity {
        Identity { whole: self.whole.scaled(&Rat::MINUS_ONE), bounded: self.bounded.scaled(&Rat::MINUS_ONE) }
    }

    /// Rounds the upper bound of the second sum; `None` if it has none. A fixed whole variable with a whole coefficient
    /// is moved to the first sum, which cuts as deep, and for each of that variable's values.
    pub fn cut(&self, rule: Rule, simplex: &Simplex, columns: &Columns) -> Option<Cut> {
        let mut items = self.whole.items.clone();
        let mut premises = Vec::new();
        let mut most = Delta::default();
        for (var, factor) in &self.bounded.items {
            if factor.is_integer() && columns.is_whole(*var) && simplex.is_fixed(*var) {
                items.push((*var, -factor));
            } else {
                let bound = simplex.bound(*var, if factor.is_positive() { UPPER } else { LOWER })?;
                premises.push(bound.lit);
                most.add_scaled(factor, &bound.value);
            }
        }
        Some(Cut { rule, premises, sum: Form::new(items, Rat::ZERO), at_most: most.floor() })
    }

    /// The cuts on both sides, which contradict each other if the second sum's range holds no whole number.
    pub fn both_cuts(&self, rule: Rule, simplex: &Simplex, columns: &Columns) -> Vec<Cut> {
        [self, &self.negated()].into_iter().filter_map(|identity| identity.cut(rule, simplex, columns)).collect()
    }
}
