//! The rules that add up hypotheses, or products of them, to a false comparison of numbers.

use super::hypotheses::{Bound, Hypotheses};
use crate::limits::{Result, ensure};
use crate::number::{Function, Numbers, Rat};
use crate::term::{Algebra, Kind, Linear, Poly, Relation, Term, TermMap, TermSet, Terms};
use crate::words::Words;

/// The sign s for which the hypothesis says that s (side - number) is at least 0, or is 0.
fn orientation(bound: &Bound) -> Result<Rat> {
    ensure!(bound.relation != Relation::Equals || !bound.is_strict, "a disequality cannot be added");
    Ok(if bound.relation == Relation::AtMost { Rat::MINUS_ONE } else { Rat::ONE })
}

/// The sum is at least 0, or above it, by the hypotheses; and it is this number.
fn contradicts(sum: Option<Rat>, is_strict: bool) -> Result<()> {
    let sign = sum.ok_or("the terms do not cancel")?.sign();
    ensure!(sign.is_lt() || (is_strict && sign.is_eq()), "the sum is not contradictory");
    Ok(())
}

/// One multiplier for each literal. Only that of an equation may be negative.
pub fn farkas(hypotheses: &Hypotheses, words: &mut Words<'_>, terms: &Terms) -> Result<()> {
    let (mut parts, mut is_strict) = (Vec::new(), false);
    for &hypothesis in &hypotheses.all {
        let multiplier = words.number()?;
        if multiplier.is_zero() {
            continue;
        }
        let bound = Bound::of(terms, hypothesis).ok_or("a hypothesis is not a comparison")?;
        ensure!(bound.relation == Relation::Equals || !multiplier.is_negative(), "a multiplier is negative");
        let factor = &multiplier * &orientation(&bound)?;
        parts.extend([(Term::ONE, -&(&factor * &bound.number)), (bound.side, factor)]);
        is_strict |= bound.is_strict;
    }
    let sum = Linear::of(terms, parts);
    contradicts(sum.items.is_empty().then_some(sum.constant), is_strict)
}

/// The products and powers to multiply out, then `:` and addends. An addend is `+`, a multiplier, and factors: a
/// hypothesis, or `square` and a term. With an equation among them, the multiplier may be negative, and `times` and a
/// term is a factor too.
pub fn products(hypotheses: &Hypotheses, words: &mut Words<'_>, terms: &mut Terms) -> Result<()> {
    let mut expander = Expander { algebra: Algebra::new(terms), opened: TermSet::default(), done: TermMap::default() };
    while !words.takes(":") {
        expander.opened.insert(words.term(&expander.algebra.terms)?);
    }
    let (mut sum, mut is_strict) = (Poly::default(), false);
    while words.takes("+") {
        let multiplier = words.number()?;
        let mut sign = if multiplier.is_negative() { Sign::Any } else { Sign::Positive };
        ensure!(!multiplier.is_zero(), "a multiplier is 0");
        let mut addend = Poly::constant(multiplier);
        while !words.is_empty() && !words.clone().takes("+") {
            let (factor, its_sign) = expander.factor(hypotheses, words)?;
            addend = expander.algebra.times(&addend, &factor);
            sign = sign.max(its_sign);
        }
        ensure!(sign != Sign::Any, "an addend may be negative");
        is_strict |= sign == Sign::Positive;
        sum = expander.algebra.plus(&sum, &addend);
    }
    ensure!(!expander.algebra.has_failed(), "the polynomials are past the limits");
    contradicts(sum.as_constant(), is_strict)
}

/// Of a product, it is the greatest of those of the factors.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sign {
    Positive,
    NotNegative,
    Any,
    Zero,
}

struct Expander<'t> {
    algebra: Algebra<'t>,
    opened: TermSet,
    done: TermMap<Poly>,
}

impl Expander<'_> {
    fn factor(&mut self, hypotheses: &Hypotheses, words: &mut Words<'_>) -> Result<(Poly, Sign)> {
        let is_square = words.takes("square");
        if is_square || words.takes("times") {
            let base = self.expand(words.term_of(&self.algebra.terms, crate::script::Sort::Real)?);
            return Ok(if is_square {
                (self.algebra.times(&base, &base), Sign::NotNegative)
            } else {
                (base, Sign::Any)
            });
        }
        let bound = hypotheses.read(words, &self.algebra.terms)?;
        let (side, scale) = (self.expand(bound.side), orientation(&bound)?);
        let sign = match (bound.relation, bound.is_strict) {
            (Relation::Equals, _) => Sign::Zero,
            (_, true) => Sign::Positive,
            (_, false) => Sign::NotNegative,
        };
        Ok((self.algebra.combine(Kind::Sum, &[side], &[scale.clone(), -&(&scale * &bound.number)]), sign))
    }

    fn expand(&mut self, term: Term) -> Poly {
        if !self.done.contains_key(&term) {
            let node = self.algebra.terms[term].clone();
            let can_open = matches!(node.kind, Kind::Product | Kind::Apply(Function::Power(_)));
            let poly = if node.kind == Kind::Sum || (can_open && self.opened.contains(&term)) {
                let args: Vec<Poly> = node.args.iter().map(|&arg| self.expand(arg)).collect();
                self.algebra.combine(node.kind, &args, &node.numbers)
            } else {
                Poly::kernel(term, Rat::ONE)
            };
            self.done.insert(term, poly);
        }
        self.done[&term].clone()
    }
}
