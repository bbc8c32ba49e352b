//! The negated literals of a clause, and what they say at once.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use crate::limits::{Result, ensure};
use crate::number::Rat;
use crate::script::Sort;
use crate::term::{Kind, Linear, Relation, Term, Terms};
use crate::words::Words;

pub struct Hypotheses {
    /// In the order of the clause.
    pub all: Vec<Term>,
    sorted: Vec<Term>,
}

/// A comparison as `side relation number`, or for a strict one `side < number` or `side > number`.
/// A strict `Equals` says that the two differ.
#[derive(Clone)]
pub struct Bound {
    pub side: Term,
    pub relation: Relation,
    pub is_strict: bool,
    pub number: Rat,
}

impl Bound {
    /// An inequality on a whole side is rounded inward, and is never strict.
    pub fn of(terms: &Terms, literal: Term) -> Option<Bound> {
        let node = &terms[literal];
        let Kind::Compare(relation) = node.kind else { return None };
        let (side, is_strict) = (node.args[0], literal.is_negated());
        let bound =
            Bound { side, relation: relation.flipped_if(is_strict), is_strict, number: node.numbers[0].clone() };
        let number = match (bound.relation, is_strict) {
            _ if !terms.is_whole(side) => return Some(bound),
            (Relation::Equals, _) => return Some(bound),
            (Relation::AtMost, false) => bound.number.floor(),
            (Relation::AtMost, true) => &bound.number.ceil() - &Rat::ONE,
            (Relation::AtLeast, false) => bound.number.ceil(),
            (Relation::AtLeast, true) => &bound.number.floor() + &Rat::ONE,
        };
        Some(Bound { number, is_strict: false, ..bound })
    }

    /// Whether it allows the side to compare like this with the number.
    pub fn accepts(&self, order: Ordering) -> bool {
        match (self.relation, self.is_strict) {
            (Relation::Equals, true) => order.is_ne(),
            (relation, is_strict) => relation.accepts(order) && !(is_strict && order.is_eq()),
        }
    }

    /// Whether it fails for every difference of side and number between these two signs.
    pub fn excludes(&self, [least, greatest]: [Ordering; 2]) -> bool {
        let has_zero = least.is_le() && greatest.is_ge();
        !(self.accepts(least) || self.accepts(greatest) || (has_zero && self.accepts(Equal)))
    }
}

impl Hypotheses {
    pub fn of(clause: &[Term]) -> Hypotheses {
        let all: Vec<Term> = clause.iter().map(|&literal| !literal).collect();
        let mut sorted = all.clone();
        sorted.sort_unstable();
        Hypotheses { all, sorted }
    }

    pub fn has(&self, formula: Term) -> bool {
        formula == Term::TRUE || self.sorted.binary_search(&formula).is_ok()
    }

    pub fn truth(&self, formula: Term) -> Option<bool> {
        [true, false].into_iter().find(|&value| self.has(formula.negated_if(!value)))
    }

    /// Reads a comparison that must be one of the hypotheses.
    pub fn read(&self, words: &mut Words<'_>, terms: &Terms) -> Result<Bound> {
        let literal = words.term(terms)?;
        ensure!(self.has(literal), "a formula is not among the hypotheses");
        Bound::of(terms, literal).ok_or_else(|| "a hypothesis is not a comparison".into())
    }

    /// For each sign of a - b, from negative to positive, whether every hypothesis on a multiple of that allows it.
    pub fn signs(&self, terms: &Terms, a: Term, b: Term) -> [bool; 3] {
        let mut difference = Linear::of(terms, [(a, Rat::ONE), (b, Rat::MINUS_ONE)]);
        if difference.items.is_empty() {
            return [Less, Equal, Greater].map(|sign| sign == difference.constant.sign());
        }
        let is_flipped = difference.make_primitive(false).is_negative();
        let mut allowed = [true; 3];
        for bound in self.all.iter().filter_map(|&literal| Bound::of(terms, literal)) {
            let mut form = Linear::of(terms, [(bound.side, Rat::ONE), (Term::ONE, -&bound.number)]);
            let is_reversed = form.make_primitive(false).is_negative();
            if form.items != difference.items {
                continue;
            }
            // The primitive form of the hypothesis is that of the difference plus `gap`.
            let gap = (&form.constant - &difference.constant).sign();
            for (place, sign) in [Less, Equal, Greater].into_iter().enumerate() {
                let sign = if is_flipped { sign.reverse() } else { sign };
                let signs = if sign == gap.reverse() && sign != Equal { [Less, Greater] } else { [sign.then(gap); 2] };
                allowed[place] &=
                    !bound.excludes(if is_reversed { [signs[1].reverse(), signs[0].reverse()] } else { signs });
            }
        }
        allowed
    }

    fn has_same(&self, terms: &Terms, a: Term, b: Term, is_negated: bool) -> bool {
        let is_about = |literal: Term| terms[literal].args == [a, b] || terms[literal].args == [b, a];
        self.all.iter().any(|&h| terms[h].kind == Kind::Same && h.is_negated() == is_negated && is_about(h))
    }

    /// Whether they say that two terms of one sort are equal.
    pub fn affirm(&self, terms: &Terms, a: Term, b: Term) -> bool {
        match terms.sort(a) {
            _ if a == b => true,
            Sort::Bool => self.truth(a).is_some() && self.truth(a) == self.truth(b),
            Sort::Declared(_) => self.has_same(terms, a, b, false),
            Sort::Real | Sort::Int => matches!(self.signs(terms, a, b), [false, _, false]),
        }
    }

    /// Whether they say that two terms of one sort differ.
    pub fn deny(&self, terms: &Terms, a: Term, b: Term) -> bool {
        match terms.sort(a) {
            Sort::Bool => self.affirm(terms, a, !b),
            Sort::Declared(_) => self.has_same(terms, a, b, true),
            Sort::Real | Sort::Int => !self.signs(terms, a, b)[1],
        }
    }
}
