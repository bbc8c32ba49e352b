//! The rules that add up hypotheses, or products of them, to a false comparison of numbers.

use super::hypotheses::{Bound, Hypotheses};
use crate::limits::{ALGEBRA_BUDGET, Result, ensure};
use crate::number::{Function, Numbers, Rat};
use crate::term::{Algebra, Kind, Linear, Poly, Relation, Sort, Term, TermSet, Terms};
use crate::words::Words;

/// The sign s for which the hypothesis says that s (side - number) is at least 0, or is 0.
fn orientation(bound: &Bound) -> Result<Rat> {
    ensure!(!bound.is_disequality(), "a disequality cannot be added");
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
/// hypothesis, or `square` and a term. Only with an equation among these may the multiplier be negative.
pub fn products(hypotheses: &Hypotheses, words: &mut Words<'_>, terms: &mut Terms) -> Result<()> {
    let opened = std::iter::from_fn(|| (!words.takes(":")).then(|| words.term(terms))).collect::<Result<TermSet>>()?;
    let is_product = |&term: &Term| matches!(terms[term].kind, Kind::Product | Kind::Apply(Function::Power(_)));
    ensure!(opened.iter().all(is_product), "only products and powers can be multiplied out");
    let (mut algebra, opens) = (Algebra::new(terms, ALGEBRA_BUDGET), |term| opened.contains(&term));
    let (mut sum, mut is_strict) = (Poly::default(), false);
    while words.takes("+") {
        let multiplier = words.number()?;
        let (mut is_positive, mut is_zero) = (multiplier.sign().is_gt(), false);
        let mut addend = Poly::constant(multiplier.clone());
        while !words.is_empty() && !words.clone().takes("+") {
            let factor = if words.takes("square") {
                let base = algebra.expand(words.term_of(algebra.terms, Sort::Real)?, &opens);
                is_positive = false;
                algebra.times(&base, &base)
            } else {
                let bound = hypotheses.read(words, algebra.terms)?;
                let (side, sign) = (algebra.expand(bound.side, &opens), orientation(&bound)?);
                is_positive &= bound.is_strict;
                is_zero |= bound.relation == Relation::Equals;
                algebra.linear([(sign.clone(), &side)], -&(&sign * &bound.number))
            };
            addend = algebra.times(&addend, &factor);
        }
        ensure!(is_zero || !multiplier.is_negative(), "an addend may be negative");
        is_strict |= is_positive;
        sum = algebra.plus(sum, &addend);
    }
    ensure!(!algebra.has_failed(), "the polynomials are past the limits");
    contradicts(sum.as_constant(), is_strict)
}
