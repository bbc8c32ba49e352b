//! The point that a certificate's unknowns stand for, and the signs of values at it.

use std::cmp::Ordering::Equal;

use crate::limits::{ALGEBRA_BUDGET, Result, ensure};
use crate::number::{Big, Float, Interval, Rat};
use crate::term::{Algebra, Enclosures, Kind, Normalizer, Relation, Term, TermMap, TermSet, Terms, enclose};

/// How many names are unfolded one at a time to show that a value is 0, before all are.
const MAX_UNFOLDINGS: usize = 6;

#[derive(Default)]
pub struct Point {
    pub boxes: TermMap<[Rat; 2]>,
    /// The unknowns whose root is not yet proved. Until it is, what is decided holds on their whole boxes.
    pub open: TermSet,
    /// Values that are 0, by the roots proved.
    pub equations: Vec<Term>,
    pub coarse: Enclosures<f64>,
    fine: (Enclosures<Big<128>>, Enclosures<Big<512>>, Enclosures<Big<4096>>),
    unfolder: Normalizer,
}

impl Point {
    pub fn add_box(&mut self, unknown: Term, ends: [Rat; 2]) -> Result<()> {
        ensure!(ends[0] <= ends[1], "the box is empty");
        let range = Interval::around(&ends[0]).hull(&Interval::around(&ends[1]));
        self.coarse.insert(unknown, range.rounded());
        self.fine.0.insert(unknown, range.rounded());
        self.fine.1.insert(unknown, range.rounded());
        self.fine.2.insert(unknown, range);
        self.boxes.insert(unknown, ends);
        self.open.insert(unknown);
        Ok(())
    }

    /// Whether a value stands in this relation to a number, if that can be shown.
    pub fn decide(&mut self, terms: &mut Terms, x: Term, relation: Relation, number: &Rat) -> Result<Option<bool>> {
        if let Some(own) = terms.as_number(x) {
            return Ok(Some(relation.accepts(own.cmp(number))));
        }
        let difference = terms.sum([(x, Rat::ONE), (Term::ONE, -number)]);
        for level in 0..4 {
            let [least, greatest] = match level {
                0 => enclose(terms, &mut self.coarse, difference).signs(),
                1 => enclose(terms, &mut self.fine.0, difference).signs(),
                2 if self.is_zero(terms, difference)? => [Equal; 2],
                2 => enclose(terms, &mut self.fine.1, difference).signs(),
                _ => enclose(terms, &mut self.fine.2, difference).signs(),
            };
            let [first, middle, last] = [least, Equal.clamp(least, greatest), greatest].map(|s| relation.accepts(s));
            if first == middle && middle == last {
                return Ok(Some(first));
            }
        }
        Ok(None)
    }

    pub fn floor(&mut self, terms: &mut Terms, x: Term) -> Result<Option<Term>> {
        let upper = terms.as_number(x).cloned().or_else(|| enclose(terms, &mut self.fine.1, x).hi.to_rat());
        for whole in upper.iter().flat_map(|upper| [upper.floor(), &upper.floor() - &Rat::ONE]) {
            match self.decide(terms, x, Relation::AtLeast, &whole)? {
                Some(false) => {}
                is_reached => return Ok(is_reached.map(|_| terms.number(whole))),
            }
        }
        Ok(None)
    }

    /// The value with every name replaced by what it stands for.
    pub fn unfolded(&mut self, terms: &mut Terms, value: Term) -> Result<Term> {
        for part in terms.below(&[value], |term| !self.unfolder.done.contains_key(&term)) {
            if let (Kind::Named, &[meaning]) = (terms[part].kind, &terms[part].args[..]) {
                let meaning = self.unfolder.normal(terms, meaning)?;
                self.unfolder.done.insert(part, meaning);
            }
        }
        self.unfolder.normal(terms, value)
    }

    /// Unfolds the newest name in the value a few times, and then all names, in the equations too.
    fn is_zero(&mut self, terms: &mut Terms, mut value: Term) -> Result<bool> {
        for _ in 0..MAX_UNFOLDINGS {
            if is_among(terms, value, &self.equations) || vanishes(terms, value, &[], ALGEBRA_BUDGET / 200) {
                return Ok(true);
            }
            let mut names = terms.below(&[value], |term| terms[term].kind != Kind::Named);
            names.retain(|&term| terms[term].kind == Kind::Named);
            let Some(newest) = names.last().map(|&name| (name, terms[name].args[0])) else { break };
            let pairs = names.into_iter().map(|name| (name, name)).chain([newest]);
            value = Normalizer::substituting(pairs).normal(terms, value)?;
        }
        let value = self.unfolded(terms, value)?;
        let equations = self.equations.clone().into_iter().map(|equation| self.unfolded(terms, equation));
        let equations = equations.collect::<Result<Vec<Term>>>()?;
        Ok(is_among(terms, value, &equations) || vanishes(terms, value, &equations, ALGEBRA_BUDGET))
    }
}

/// Whether a value is a multiple of one of the equations, or is 0 as it stands.
fn is_among(terms: &mut Terms, value: Term, equations: &[Term]) -> bool {
    let primitive = terms.content(value).1;
    value == Term::ZERO || (primitive != Term::ONE && equations.iter().any(|&e| terms.content(e).1 == primitive))
}

fn vanishes(terms: &mut Terms, value: Term, equations: &[Term], budget: u64) -> bool {
    let mut algebra = Algebra::new(terms, budget);
    let poly = algebra.expand(value, &|_| true);
    algebra.vanishes(&poly, &[]) || {
        let equations: Vec<_> = equations.iter().map(|&equation| algebra.expand(equation, &|_| true)).collect();
        algebra.vanishes(&poly, &equations)
    }
}
