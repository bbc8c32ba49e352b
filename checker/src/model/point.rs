//! The point that a certificate's unknowns stand for, and the signs of values at it.

use std::cmp::Ordering;

use crate::limits::{ALGEBRA_BUDGET, Result, ensure};
use crate::number::{Big, Float, Interval, Rat};
use crate::term::{Algebra, Encloser, Normalizer, Poly, Relation, Term, TermMap, TermSet, Terms, Unknowns};

/// How many definitions are unfolded one at a time to show that a value is 0, before all are.
const MAX_UNFOLDINGS: usize = 6;

#[derive(Default)]
pub struct Point {
    pub unknowns: Unknowns,
    /// The unknowns with a box whose root is not yet proved. Until it is, what is decided holds on the whole box.
    pub open: TermSet,
    /// Values that are 0, by the roots proved.
    pub equations: Vec<Term>,
    enclosers: (Encloser<f64>, Encloser<Big<128>>, Encloser<Big<512>>, Encloser<Big<4096>>),
    unfolded: TermMap<Term>,
    zeros: TermMap<bool>,
}

impl Point {
    pub fn add_box(&mut self, unknown: Term, ends: [Rat; 2]) -> Result<()> {
        ensure!(ends[0] <= ends[1], "the box is empty");
        self.unknowns.boxes.insert(unknown, ends);
        self.open.insert(unknown);
        Ok(())
    }

    /// Whether `value` stands in this relation to 0, if that can be shown.
    pub fn decide(&mut self, terms: &mut Normalizer<'_>, value: Term, relation: Relation) -> Result<Option<bool>> {
        if let Some(number) = terms.as_number(value) {
            return Ok(Some(relation.accepts(number.sign())));
        }
        for level in 0..4 {
            let [least, greatest] = match level {
                0 => self.enclosers.0.enclose(terms, &self.unknowns, value).signs(),
                1 => self.enclosers.1.enclose(terms, &self.unknowns, value).signs(),
                2 => self.enclosers.2.enclose(terms, &self.unknowns, value).signs(),
                _ => self.enclosers.3.enclose(terms, &self.unknowns, value).signs(),
            };
            let signs = [Ordering::Less, Ordering::Equal, Ordering::Greater];
            let mut possible = signs.into_iter().filter(|sign| (least..=greatest).contains(sign));
            if possible.all(|sign| relation.accepts(sign) == relation.accepts(least)) {
                return Ok(Some(relation.accepts(least)));
            }
            if level == 1 && self.is_zero(terms, value)? {
                return Ok(Some(true));
            }
        }
        Ok(None)
    }

    pub fn floor(&mut self, terms: &mut Normalizer<'_>, value: Term) -> Result<Option<Term>> {
        if let Some(floor) = terms.as_number(value).map(Rat::floor) {
            return Ok(Some(terms.number(floor)));
        }
        let range: Interval<Big<512>> = self.enclosers.2.enclose(terms, &self.unknowns, value);
        let Some((mantissa, shift @ ..=0)) = range.hi.floor().parts() else { return Ok(None) };
        let guess = Rat::whole(mantissa >> -shift);
        let [whole, below] = [guess.clone(), &guess - &Rat::ONE].map(|number| terms.number(number));
        let [above_whole, above_below] = [whole, below].map(|number| terms.minus(value, number));
        Ok(match self.decide(terms, above_whole, Relation::AtLeast)? {
            Some(true) => Some(whole),
            Some(false) => self.decide(terms, above_below, Relation::AtLeast)?.filter(|&holds| holds).map(|_| below),
            None => None,
        })
    }

    /// The value with every definition substituted.
    pub fn unfolded(&mut self, terms: &mut Normalizer<'_>, value: Term) -> Result<Term> {
        let mut pending = vec![value];
        while let Some(&term) = pending.last() {
            let node = terms[term].clone();
            let definition = self.unknowns.definitions.get(&term);
            let args = definition.map_or(&node.args[..], std::slice::from_ref);
            let waiting = pending.len();
            pending.extend(args.iter().filter(|arg| !self.unfolded.contains_key(arg)));
            if pending.len() == waiting {
                if !self.unfolded.contains_key(&term) {
                    let args: Vec<Term> = args.iter().map(|arg| self.unfolded[arg]).collect();
                    let result = if definition.is_some() { args[0] } else { terms.rebuild(&node, args) };
                    self.unfolded.insert(term, result);
                    terms.check_limits()?;
                }
                pending.pop();
            }
        }
        Ok(self.unfolded[&value])
    }

    fn is_zero(&mut self, terms: &mut Normalizer<'_>, value: Term) -> Result<bool> {
        let value = terms.content(value).1;
        if !self.zeros.contains_key(&value) {
            let is_zero = self.unfolds_to_zero(terms, value)? || self.follows_from_roots(terms, value)?;
            self.zeros.insert(value, is_zero);
        }
        Ok(self.zeros[&value])
    }

    /// Unfolds the definition that the others in the value do not use, again and again.
    fn unfolds_to_zero(&mut self, terms: &mut Normalizer<'_>, mut value: Term) -> Result<bool> {
        for _ in 0..MAX_UNFOLDINGS {
            let is_equation = self.equations.contains(&terms.content(value).1) && value != Term::ONE;
            if value == Term::ZERO || is_equation || vanishes(terms, value, &[], ALGEBRA_BUDGET / 200) {
                return Ok(true);
            }
            let defined = |term: Term| Some((term, *self.unknowns.definitions.get(&term)?));
            let Some(last) = terms.below([value]).into_iter().rev().find_map(defined) else { break };
            value = terms.normal(value, &mut TermMap::from_iter([last]))?;
        }
        Ok(false)
    }

    fn follows_from_roots(&mut self, terms: &mut Normalizer<'_>, value: Term) -> Result<bool> {
        let value = self.unfolded(terms, value)?;
        let mut equations = Vec::new();
        for equation in self.equations.clone() {
            equations.push(self.unfolded(terms, equation)?);
        }
        let primitive = terms.content(value).1;
        let is_equation = |&equation: &Term| terms.content(equation).1 == primitive && primitive != Term::ONE;
        Ok(value == Term::ZERO
            || equations.iter().any(is_equation)
            || vanishes(terms, value, &equations, ALGEBRA_BUDGET))
    }
}

fn vanishes(terms: &mut Terms, value: Term, equations: &[Term], budget: u64) -> bool {
    let mut algebra = Algebra::new(terms).limited_to(budget);
    let poly = algebra.expand(value);
    if algebra.vanishes(&poly, &[]) {
        return true;
    }
    let cleared = |&equation: &Term| {
        let equation = algebra.expand(equation);
        algebra.cleared(&equation)
    };
    let equations: Vec<Poly> = equations.iter().map(cleared).collect();
    !equations.is_empty() && algebra.vanishes(&poly, &equations)
}
