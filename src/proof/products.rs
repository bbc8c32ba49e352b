//! The checker's rule `products`: a Farkas sum over the hypotheses and their products in pairs, multiplied out.

use std::collections::BTreeMap;

use super::farkas::{Constraint, multipliers, oriented};
use super::hypotheses::{Bound, Hypotheses};
use super::sheet::{Shape, Word, shape, words};
use crate::function::{Cmp, Func};
use crate::number::Rat;
use crate::term::{Linear, TermId, TermSet, Terms};

const MAX_HYPOTHESES: usize = 8;
const MAX_MONOMIALS: usize = 2000;
const MAX_DEGREE: u32 = 12;
const MAX_OPENED: usize = 64;

/// A monomial is a sorted list of terms.
type Poly = BTreeMap<Vec<TermId>, Rat>;

fn times(a: &Poly, b: &Poly) -> Option<Poly> {
    (a.len() * b.len() <= MAX_MONOMIALS).then_some(())?;
    let mut product = Poly::new();
    for ((m, c), (n, d)) in a.iter().flat_map(|first| b.iter().map(move |second| (first, second))) {
        let mut monomial = [&m[..], n].concat();
        monomial.sort_unstable();
        *product.entry(monomial).or_default() += &(c * d);
    }
    Some(product)
}

/// The factors of a product or of a low power.
fn factors(terms: &mut Terms, term: TermId) -> Option<Vec<TermId>> {
    match shape(terms, term) {
        Shape::Product(left, right) => Some(vec![left, right]),
        Shape::Apply(Func::Power(exponent), base) if exponent <= MAX_DEGREE => Some(vec![base; exponent as usize]),
        _ => None,
    }
}

fn expand(terms: &mut Terms, sum: &Linear, opened: &[TermId]) -> Option<Poly> {
    let mut poly = Poly::from([(Vec::new(), sum.constant.clone())]);
    for (term, factor) in &sum.items {
        let mut part = Poly::from([(Vec::new(), factor.clone())]);
        match opened.contains(term).then(|| factors(terms, *term)).flatten() {
            None => part = Poly::from([(vec![*term], factor.clone())]),
            Some(operands) => {
                for operand in operands {
                    part = times(&part, &expand(terms, &Linear::of(terms, operand), opened)?)?;
                }
            }
        }
        part.into_iter().for_each(|(monomial, value)| *poly.entry(monomial).or_default() += &value);
    }
    poly.retain(|_, value| !value.is_zero());
    Some(poly)
}

/// The products and powers among the addends of `sums`.
fn products_in(terms: &mut Terms, sums: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
    let mut found: Vec<TermId> =
        sums.into_iter().flat_map(|sum| Linear::of(terms, sum).items).map(|item| item.0).collect();
    found.sort_unstable();
    found.dedup();
    found.retain(|&term| factors(terms, term).is_some());
    found
}

/// Multiplies out the outermost products first, then ever more.
pub fn justify(terms: &mut Terms, hypotheses: &Hypotheses) -> Option<Vec<Word>> {
    let mut bounds = hypotheses.bounds(terms);
    bounds.retain(|bound| bound.cmp.is_some());
    (bounds.len() <= MAX_HYPOTHESES).then_some(())?;
    let inside = |terms: &mut Terms, products: &[TermId]| {
        let operands: Vec<TermId> = products.iter().filter_map(|&product| factors(terms, product)).flatten().collect();
        products_in(terms, operands)
    };
    let mut opened = products_in(terms, bounds.iter().map(|bound| bound.side));
    let inner = TermSet::from_iter(inside(terms, &opened));
    let outermost: Vec<TermId> = opened.iter().copied().filter(|term| !inner.contains(term)).collect();
    if let Some(words) = (outermost.len() < opened.len()).then(|| with_opened(terms, &bounds, &outermost)).flatten() {
        return Some(words);
    }
    while (1..=MAX_OPENED).contains(&opened.len()) {
        if let Some(words) = with_opened(terms, &bounds, &opened) {
            return Some(words);
        }
        let mut more = inside(terms, &opened);
        more.retain(|term| !opened.contains(term));
        more.first()?;
        opened.extend(more);
    }
    None
}

fn with_opened(terms: &mut Terms, bounds: &[Bound], opened: &[TermId]) -> Option<Vec<Word>> {
    let mut addends: Vec<(Vec<Word>, Poly, Cmp)> = Vec::new();
    for bound in bounds {
        let (sign, cmp) = oriented(bound)?;
        let poly = expand(terms, &bound.difference(terms), opened)?;
        addends.push((words![bound.literal], times(&poly, &Poly::from([(Vec::new(), sign)]))?, cmp));
    }
    let degree = |poly: &Poly| poly.keys().map(Vec::len).max().unwrap_or(0);
    let highest = addends.iter().map(|addend| degree(&addend.1)).max()?;
    for (i, j) in (0..bounds.len()).flat_map(|j| (0..=j).map(move |i| (i, j))) {
        let (first, second) = (&addends[i], &addends[j]);
        let cmp = [Cmp::Eq, Cmp::Ge, Cmp::Gt].into_iter().find(|&cmp| cmp == first.2 || cmp == second.2)?;
        if let Some(product) =
            (degree(&first.1) + degree(&second.1) <= highest).then(|| times(&first.1, &second.1)).flatten()
        {
            addends.push(([&first.0[..], &second.0].concat(), product, cmp));
        }
    }
    let squares: Vec<Linear> =
        addends[..bounds.len()].iter().filter_map(|addend| completed_square(&addend.1)).collect();
    for base in squares {
        let poly = expand(terms, &base, &[])?;
        addends.push((words!["square", terms.sum(base)], times(&poly, &poly)?, Cmp::Ge));
    }

    let mut columns = BTreeMap::new();
    let constraint = |(_, poly, cmp): &(_, Poly, Cmp)| {
        let mut sum = Vec::new();
        for (monomial, value) in poly.iter().filter(|entry| !entry.0.is_empty() && !entry.1.is_zero()) {
            let next = columns.len();
            sum.push((*columns.entry(monomial.clone()).or_insert(next), value.clone()));
        }
        sum.sort_unstable();
        Constraint { sum, constant: poly.get(&[][..]).cloned().unwrap_or_default(), cmp: *cmp }
    };
    let found = multipliers(&addends.iter().map(constraint).collect::<Vec<_>>())?;
    let mut line = words!["products"];
    line.extend(opened.iter().map(|&term| Word::TermId(term)));
    line.push(":".into());
    for (multiplier, (factors, ..)) in found.into_iter().zip(addends).filter(|pair| !pair.0.is_zero()) {
        line.extend(words!["+", multiplier].into_iter().chain(factors));
    }
    Some(line)
}

/// For a quadratic that is a square times a number, plus a constant, what is squared.
fn completed_square(poly: &Poly) -> Option<Linear> {
    let (square, lead) = poly.iter().find(|entry| matches!(entry.0[..], [a, b] if a == b))?;
    let mut base = Linear::default();
    for (monomial, value) in poly {
        match monomial[..] {
            [a, b] if a == b && a == square[0] => base.items.push((a, Rat::ONE)),
            [a, b] if a == square[0] || b == square[0] => {
                base.items.push((if a == square[0] { b } else { a }, value / lead * Rat::new(1, 2)))
            }
            [a] if a == square[0] => base.constant = value / lead * Rat::new(1, 2),
            _ => {}
        }
    }
    Some(base)
}
