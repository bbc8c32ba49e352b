//! Brings terms into normal form. A term equals its normal form wherever the store's known formulas hold.

use super::arithmetic::Linear;
use super::builtin::{define, outside};
use super::store::{Kind, Node, Term, TermMap, TermSet, Terms};
use crate::limits::Result;
use crate::number::Rat;

#[derive(Default)]
pub struct Normalizer {
    /// The normal forms of positive terms. What it starts with is substituted.
    pub done: TermMap<Term>,
    /// The restricted rule holds for the built-ins, and not the total one.
    pub is_restricted: bool,
    /// Under that rule, their domains. Under both, what holds of their quotients.
    pub conditions: Vec<Term>,
}

impl Normalizer {
    pub fn substituting(pairs: impl IntoIterator<Item = (Term, Term)>) -> Normalizer {
        Normalizer { done: pairs.into_iter().collect(), ..Normalizer::default() }
    }

    pub fn all<'a>(&mut self, terms: &mut Terms, list: impl IntoIterator<Item = &'a Term>) -> Result<Vec<Term>> {
        list.into_iter().map(|&term| self.normal(terms, term)).collect()
    }

    /// A nest of sums or of conjunctions is taken as a whole, so that a long one takes linear time.
    pub fn normal(&mut self, terms: &mut Terms, term: Term) -> Result<Term> {
        if let Some(known) = self.done.get(&term.positive()) {
            return Ok(known.negated_if(term.is_negated()));
        }
        let node = terms[term].clone();
        let result = match node.kind {
            Kind::Sum => {
                let sum = Linear::of(terms, [(term, Rat::ONE)]);
                let (addends, factors): (Vec<Term>, Vec<Rat>) = sum.items.into_iter().unzip();
                let addends = self.all(terms, &addends)?;
                terms.sum(addends.into_iter().zip(factors).chain([(Term::ONE, sum.constant)]))
            }
            Kind::And => {
                let (mut pending, mut seen) = (node.args.clone(), TermSet::default());
                let mut parts = Vec::new();
                while let Some(part) = pending.pop() {
                    match terms[part].kind {
                        _ if !seen.insert(part) => {}
                        Kind::And if !part.is_negated() => pending.extend(&terms[part].args),
                        _ => parts.push(self.normal(terms, part)?),
                    }
                }
                terms.and(parts)
            }
            Kind::Builtin(name) => self.all(terms, &node.args).and_then(|args| self.builtin(terms, name, args))?,
            _ => self.all(terms, &node.args).map(|args| terms.rebuild(&node, args))?,
        };
        self.done.insert(term.positive(), result);
        terms.check_limits().map(|()| result.negated_if(term.is_negated()))
    }

    /// Under the restricted rule the domain is asserted. Under the total one, a function has some value outside it.
    fn builtin(&mut self, terms: &mut Terms, name: &'static str, args: Vec<Term>) -> Result<Term> {
        let defined = define(terms, name, &args, &mut self.conditions);
        let (domain, value) = defined.ok_or_else(|| format!("this use of `{name}` cannot be checked"))?;
        if domain == Term::TRUE || self.is_restricted {
            terms.learn(domain);
            self.conditions.push(domain);
            return Ok(value);
        }
        let outside = terms.make(outside(name), args, vec![]);
        Ok(terms.ite(domain, value, outside))
    }
}

impl Terms {
    /// The normal form of a term of this kind over `args`, which are in normal form.
    pub fn rebuild(&mut self, node: &Node, args: Vec<Term>) -> Term {
        match node.kind {
            Kind::And => self.and(args),
            Kind::Same => self.equal(args[0], args[1]),
            Kind::Ite => self.ite(args[0], args[1], args[2]),
            Kind::Compare(relation) => {
                let bound = self.number(node.numbers[0].clone());
                self.compare(args[0], relation, bound)
            }
            Kind::Sum => self.sum(args.into_iter().chain([Term::ONE]).zip(node.numbers.iter().cloned())),
            Kind::Product => self.product(args.into_iter().map(|factor| (factor, 1))),
            Kind::Apply(function) => self.apply(function, args[0]),
            Kind::Floor => self.floor(args[0]),
            Kind::Quotient => self.quotient(args[0], args[1]),
            _ => self.make(node.kind, args, vec![]),
        }
    }
}
