//! Affine forms over the variables of the simplex, and over further ones.

use crate::number::{Delta, Rat};
use crate::theory::lra::Var;

/// A sum and a constant. The variables rise, and no coefficient is 0.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Form {
    pub items: Vec<(Var, Rat)>,
    pub constant: Rat,
}

impl Form {
    pub fn new(mut items: Vec<(Var, Rat)>, constant: Rat) -> Form {
        items.sort_unstable_by_key(|item| item.0);
        items.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += &later.1;
            }
            same
        });
        items.retain(|item| !item.1.is_zero());
        Form { items, constant }
    }

    pub fn of(var: Var) -> Form {
        Form { items: vec![(var, Rat::ONE)], constant: Rat::ZERO }
    }

    pub fn coefficient(&self, var: Var) -> Rat {
        self.items.binary_search_by_key(&var, |item| item.0).map_or(Rat::ZERO, |place| self.items[place].1.clone())
    }

    pub fn scaled(&self, factor: &Rat) -> Form {
        Form {
            items: self.items.iter().map(|(var, c)| (*var, c * factor)).collect(),
            constant: &self.constant * factor,
        }
    }

    /// Replaces each variable for which there is a replacement, once.
    pub fn substituted<'a>(&self, replacement: impl Fn(Var) -> Option<&'a Form>) -> Form {
        let mut items = Vec::with_capacity(self.items.len());
        let mut constant = self.constant.clone();
        for (var, factor) in &self.items {
            match replacement(*var) {
                Some(form) => {
                    items.extend(form.items.iter().map(|(part, c)| (*part, c * factor)));
                    constant += &(&form.constant * factor);
                }
                None => items.push((*var, factor.clone())),
            }
        }
        Form::new(items, constant)
    }

    /// The largest number of which every coefficient is a whole multiple; 0 if there is none.
    pub fn content(&self) -> Rat {
        self.items.iter().fold(Rat::ZERO, |content, item| content.common_measure(&item.1))
    }

    pub fn at<'a>(&self, value: impl Fn(Var) -> &'a Delta) -> Delta {
        let mut total = Delta::new(self.constant.clone(), 0);
        self.items.iter().for_each(|(var, factor)| total.add_scaled(factor, value(*var)));
        total
    }

    /// A measure of the cost of computing with this form.
    pub fn weight(&self) -> usize {
        2 + self.items.iter().map(|item| 3 + item.1.bits() / 8).sum::<usize>()
    }
}
