//! The negated literals of a clause, and what they say at once.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use crate::limits::{Result, ensure};
use crate::number::Rat;
use crate::term::{Kind, Linear, Node, Relation, Sort, Term, Terms};
use crate::words::Words;

pub struct Hypotheses {
    /// In the order of the clause.
    pub all: Vec<Term>,
    sorted: Vec<Term>,
}

/// A comparison as `side relation number`, or for a strict one `side < number` or `side > number`.
/// A strict `Equals` says that the two differ.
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
        let (relation, number) = (relation.flipped_if(is_strict), &node.numbers[0]);
        if relation == Relation::Equals || !terms.is_whole(side) {
            return Some(Bound { side, relation, is_strict, number: number.clone() });
        }
        let sign = if relation == Relation::AtMost { Rat::ONE } else { Rat::MINUS_ONE };
        let most = if is_strict { &(number * &sign).ceil() - &Rat::ONE } else { (number * &sign).floor() };
        Some(Bound { side, relation, is_strict: false, number: &most * &sign })
    }

    /// Whether it allows the side to compare like this with the number.
    pub fn accepts(&self, order: Ordering) -> bool {
        if order.is_eq() { !self.is_strict } else { self.relation.accepts(order) || self.is_disequality() }
    }

    pub fn is_disequality(&self) -> bool {
        self.relation == Relation::Equals && self.is_strict
    }

    /// Whether it fails for every difference of side and number between these two signs.
    pub fn excludes(&self, [least, greatest]: [Ordering; 2]) -> bool {
        ![least, Equal.max(least).min(greatest), greatest].into_iter().any(|order| self.accepts(order))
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

    /// The branch of an `ite` that they select.
    pub fn select(&self, terms: &Terms, term: Term) -> Option<Term> {
        let args = Some(&terms[term].args).filter(|_| terms[term].kind == Kind::Ite)?;
        Some(args[if self.truth(args[0])? { 1 } else { 2 }].negated_if(term.is_negated()))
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
            // The primitive form of the hypothesis is that of the difference plus `gap`.
            let gap = form.constant.cmp(&difference.constant);
            for (place, sign) in [Less, Equal, Greater].into_iter().enumerate() {
                let sign = if is_flipped { sign.reverse() } else { sign };
                let decides = form.items == difference.items && (sign == Equal || sign != gap.reverse());
                let order = if is_reversed { sign.then(gap).reverse() } else { sign.then(gap) };
                allowed[place] &= !decides || bound.accepts(order);
            }
        }
        allowed
    }

    /// Whether they say that two terms of one sort are equal, or with `equal` false, that they differ.
    pub fn state(&self, terms: &Terms, a: Term, b: Term, equal: bool) -> bool {
        let is_about = |node: &Node| node.kind == Kind::Same && (node.args == [a, b] || node.args == [b, a]);
        match terms.sort(a) {
            _ if a == b => equal,
            Sort::Bool => self.truth(a).is_some() && self.truth(a) == self.truth(b.negated_if(!equal)),
            Sort::Declared(_) => self.all.iter().any(|&h| h.is_negated() != equal && is_about(&terms[h])),
            _ if equal => matches!(self.signs(terms, a, b), [false, _, false]),
            _ => !self.signs(terms, a, b)[1],
        }
    }
}
