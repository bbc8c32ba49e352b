//! The negated literals of a clause, which its justification shows to be contradictory.

use crate::function::Cmp;
use crate::number::Rat;
use crate::term::{Kind, Linear, TermId, TermSet, Terms};

pub struct Hypotheses {
    /// In the order of the clause.
    pub all: Vec<TermId>,
    set: TermSet,
}

/// A hypothesis that reads `side cmp number`, or with no `cmp` that the two differ.
#[derive(Clone)]
pub struct Bound {
    pub literal: TermId,
    pub side: TermId,
    pub cmp: Option<Cmp>,
    pub number: Rat,
}

impl Bound {
    pub fn of(terms: &Terms, literal: TermId) -> Option<Bound> {
        let (side, cmp, number) = match terms.comparison(literal) {
            Some((side, cmp, number)) => (side, Some(cmp), number),
            None if terms.kind(literal) == Kind::Equals => (terms.arg(literal), None, &terms.numbers(literal)[0]),
            None => return None,
        };
        Some(Bound { literal, side, cmp, number: number.clone() })
    }

    /// `side - number`.
    pub fn difference(&self, terms: &Terms) -> Linear {
        let mut sum = Linear::of(terms, self.side);
        sum.constant += &-&self.number;
        sum
    }

    /// Whether the hypothesis holds where the side compares like this with the number.
    pub fn accepts(&self, order: std::cmp::Ordering) -> bool {
        self.cmp.map_or(order.is_ne(), |cmp| cmp.accepts(order))
    }
}

impl Hypotheses {
    pub fn of(clause: &[TermId]) -> Hypotheses {
        let all: Vec<TermId> = clause.iter().map(|&literal| !literal).collect();
        Hypotheses { set: all.iter().copied().chain([TermId::TRUE]).collect(), all }
    }

    pub fn has(&self, formula: TermId) -> bool {
        self.set.contains(&formula)
    }

    pub fn truth(&self, formula: TermId) -> Option<bool> {
        [true, false].into_iter().find(|&value| self.has(formula.negated_if(!value)))
    }

    pub fn bounds(&self, terms: &Terms) -> Vec<Bound> {
        self.all.iter().filter_map(|&literal| Bound::of(terms, literal)).collect()
    }

    /// The branch of an `ite` that they select.
    pub fn select(&self, terms: &Terms, term: TermId) -> Option<TermId> {
        let holds = (terms.kind(term) == Kind::Ite).then(|| self.truth(terms.arg(term)))??;
        Some(terms.args(term)[if holds { 1 } else { 2 }])
    }

    /// Whether one of them has a truth value other than its arguments give it: the checker's rule `gate`.
    pub fn break_a_gate(&self, terms: &mut Terms) -> bool {
        self.all.iter().any(|&formula| self.has(!formula) || self.value(terms, formula) == Some(formula.is_negated()))
    }

    fn value(&self, terms: &mut Terms, formula: TermId) -> Option<bool> {
        let conjunction = |parts: &[TermId]| match formula.is_negated() {
            true => parts.iter().all(|&part| self.has(part)).then_some(true),
            false => self.all.iter().any(|&other| parts.binary_search(&!other).is_ok()).then_some(false),
        };
        match (terms.kind(formula), terms.args(formula)) {
            (Kind::And, args) => conjunction(args),
            (Kind::Equals, _) => {
                let mut halves = terms.halves(formula);
                halves.sort_unstable();
                conjunction(&halves)
            }
            (Kind::Iff, &[a, b]) => Some(self.truth(a)? == self.truth(b)?),
            (Kind::Ite, &[c, a, b]) => match self.truth(c) {
                Some(holds) => self.truth(if holds { a } else { b }),
                None => self.truth(a).filter(|_| self.truth(a) == self.truth(b)),
            },
            _ => None,
        }
    }
}
