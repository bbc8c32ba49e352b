//! Normal forms of sums, comparisons and formulas. Each constructor takes arguments in normal form.

use std::collections::BTreeMap;

use super::store::{Kind, Relation, Sort, Term, Terms};
use crate::number::Rat;

/// A linear combination of terms that are not sums, with no coefficient 0.
pub struct Linear {
    /// The terms rise.
    pub items: Vec<(Term, Rat)>,
    pub constant: Rat,
}

impl Linear {
    /// The sum of `factor * term` over `parts`, with every nested sum opened.
    pub fn of(terms: &Terms, parts: impl IntoIterator<Item = (Term, Rat)>) -> Linear {
        let add =
            |all: &mut BTreeMap<Term, Rat>, t, c: Rat| _ = all.entry(t).and_modify(|d| *d = &*d + &c).or_insert(c);
        let (mut pending, mut sum) = (BTreeMap::new(), Linear { items: Vec::new(), constant: Rat::ZERO });
        parts.into_iter().for_each(|(term, factor)| add(&mut pending, term, factor));
        while let Some((term, factor)) = pending.pop_last() {
            let node = &terms[term];
            match node.kind {
                _ if factor.is_zero() => {}
                Kind::Sum => {
                    node.args.iter().zip(&node.numbers).for_each(|(&arg, c)| add(&mut pending, arg, c * &factor));
                    sum.constant = &sum.constant + &(&factor * &node.numbers[node.args.len()]);
                }
                _ => sum.items.push((term, factor)),
            }
        }
        sum.items.reverse();
        sum
    }

    /// Divides by the number that leaves coprime whole coefficients, the first one positive, and returns that number.
    /// The constant counts among them if `with_constant`.
    pub fn make_primitive(&mut self, with_constant: bool) -> Rat {
        let start = if with_constant { self.constant.abs() } else { Rat::ZERO };
        let size = self.items.iter().fold(start, |size, item| size.gcd(&item.1));
        let scale = if self.items.first().map_or(&self.constant, |item| &item.1).is_negative() { -&size } else { size };
        if scale != Rat::ONE && !scale.is_zero() {
            self.items.iter_mut().for_each(|item| item.1 = &item.1 / &scale);
            self.constant = &self.constant / &scale;
        }
        scale
    }
}

impl Terms {
    pub fn linear(&mut self, sum: Linear) -> Term {
        if let (&[(only, Rat::ONE)], true) = (&sum.items[..], sum.constant.is_zero()) {
            return only;
        }
        let (args, mut numbers): (_, Vec<Rat>) = sum.items.into_iter().unzip();
        numbers.push(sum.constant);
        self.make(Kind::Sum, args, numbers)
    }

    pub fn sum(&mut self, parts: impl IntoIterator<Item = (Term, Rat)>) -> Term {
        self.linear(Linear::of(self, parts))
    }

    pub fn scale(&mut self, factor: Rat, term: Term) -> Term {
        if factor == Rat::ONE { term } else { self.sum([(term, factor)]) }
    }

    pub fn minus(&mut self, a: Term, b: Term) -> Term {
        self.sum([(a, Rat::ONE), (b, Rat::MINUS_ONE)])
    }

    /// Writes a term as a number times a term that is the same for all its multiples.
    pub fn content(&mut self, term: Term) -> (Rat, Term) {
        if self[term].kind != Kind::Sum {
            return (Rat::ONE, term);
        }
        let mut sum = Linear::of(self, [(term, Rat::ONE)]);
        let scale = sum.make_primitive(true);
        (scale, if sum.items.is_empty() { Term::ONE } else { self.linear(sum) })
    }

    pub fn less(&mut self, a: Term, b: Term) -> Term {
        !self.compare(a, Relation::AtLeast, b)
    }

    /// The side is primitive. A whole side has a whole number, and no lower bound but a negated upper one.
    pub fn compare(&mut self, a: Term, relation: Relation, b: Term) -> Term {
        let mut sum = Linear::of(self, [(a, Rat::ONE), (b, Rat::MINUS_ONE)]);
        if sum.items.is_empty() {
            return Term::FALSE.negated_if(relation.accepts(sum.constant.sign()));
        }
        let relation = relation.flipped_if(sum.make_primitive(false).is_negative());
        let bound = -&std::mem::replace(&mut sum.constant, Rat::ZERO);
        let side = self.linear(sum);
        let is_whole = self.is_whole(side);
        let mut atom = |relation, bound| self.make(Kind::Compare(relation), vec![side], vec![bound]);
        match relation {
            Relation::AtMost if is_whole => atom(relation, bound.floor()),
            Relation::AtLeast if is_whole => !atom(Relation::AtMost, &bound.ceil() - &Rat::ONE),
            Relation::Equals if is_whole && !bound.is_whole() => Term::FALSE,
            _ => atom(relation, bound),
        }
    }

    /// floor(n + r) = n + floor(r) for a whole n.
    pub fn floor(&mut self, x: Term) -> Term {
        let sum = Linear::of(self, [(x, Rat::ONE)]);
        let (mut whole, items): (Vec<_>, Vec<_>) =
            sum.items.into_iter().partition(|(term, factor)| factor.is_whole() && self.is_whole(*term));
        whole.push((Term::ONE, sum.constant.floor()));
        if !items.is_empty() {
            let rest = self.linear(Linear { items, constant: &sum.constant - &sum.constant.floor() });
            whole.push((self.make(Kind::Floor, vec![rest], vec![]), Rat::ONE));
        }
        self.sum(whole)
    }

    pub fn quotient(&mut self, x: Term, y: Term) -> Term {
        let Some(divisor) = self.as_number(y).cloned() else { return self.make(Kind::Quotient, vec![x, y], vec![]) };
        let ratio = self.scale(divisor.abs().recip(), x);
        let floor = self.floor(ratio);
        self.scale(Rat::new(divisor.sign() as i64, 1), floor)
    }

    /// Flat, sorted, and with no argument twice.
    pub fn and(&mut self, formulas: impl IntoIterator<Item = Term>) -> Term {
        let mut args: Vec<Term> = formulas.into_iter().flat_map(|formula| self.conjuncts(formula)).collect();
        args.sort_unstable();
        args.dedup();
        let denies_the_rest = |&arg: &Term| {
            let is_disjunction = self[arg].kind == Kind::And && arg.is_negated();
            is_disjunction && self[arg].args.iter().all(|part| args.binary_search(part).is_ok())
        };
        match args[..] {
            [] => Term::TRUE,
            [only] => only,
            [Term::FALSE, ..] => Term::FALSE,
            _ if args.windows(2).any(|pair| pair[0] == !pair[1]) || args.iter().any(denies_the_rest) => Term::FALSE,
            _ => self.make(Kind::And, args, vec![]),
        }
    }

    pub fn or(&mut self, formulas: impl IntoIterator<Item = Term>) -> Term {
        !self.and(formulas.into_iter().map(|formula| !formula))
    }

    /// Equality at any sort.
    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        let (a, b) = (a.min(b), a.max(b));
        let differs = a.is_negated() != b.is_negated();
        match self.sort(a) {
            _ if a.positive() == b.positive() => Term::TRUE.negated_if(a != b),
            Sort::Bool if a.positive() == Term::TRUE => b.negated_if(a.is_negated()),
            Sort::Real => self.compare(a, Relation::Equals, b),
            _ => self.make(Kind::Same, vec![a.positive(), b.positive()], vec![]).negated_if(differs),
        }
    }

    pub fn ite(&mut self, c: Term, a: Term, b: Term) -> Term {
        if c.is_negated() {
            return self.ite(!c, b, a);
        }
        let [a, b] = [(a, 1), (b, 2)].map(|(branch, side)| match &self[branch] {
            node if node.kind == Kind::Ite && node.args[0] == c => node.args[side].negated_if(branch.is_negated()),
            _ => branch,
        });
        match self.sort(a) {
            _ if c == Term::TRUE || a == b => a,
            Sort::Bool if a == Term::TRUE || a == c => self.or([c, b]),
            Sort::Bool if a == Term::FALSE || a == !c => self.and([!c, b]),
            Sort::Bool if b == Term::TRUE || b == !c => self.or([!c, a]),
            Sort::Bool if b == Term::FALSE || b == c => self.and([c, a]),
            Sort::Bool if a == !b => self.equal(c, a),
            _ => self.make(Kind::Ite, vec![c, a, b], vec![]),
        }
    }
}
