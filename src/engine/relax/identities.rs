//! Other ways to write a term, in which its curvature shows.

use crate::function::Func;
use crate::number::Rat;
use crate::term::{Kind, Linear, TermId, Terms};

/// The most variables in a quadratic form that is written as squares, and the longest number on the way.
const MAX_VARIABLES: usize = 32;
const MAX_BITS: usize = 3000;

/// 1 / (a + a exp z) = (1 - tanh(z / 2)) / 2a, which is one curve in place of two steep ones.
pub fn logistic(terms: &mut Terms, term: TermId) -> Option<TermId> {
    (terms.kind(term) == Kind::Apply(Func::Recip)).then_some(())?;
    let Linear { items, constant } = Linear::of(terms, terms.arg(term));
    let [(exp, factor)] = &items[..] else { return None };
    (terms.kind(*exp) == Kind::Apply(Func::Exp) && *factor == constant).then_some(())?;
    let half = terms.scale(Rat::new(1, 2), terms.arg(*exp));
    let tanh = terms.apply(Func::Tanh, half);
    let height = (constant * Rat::from(2)).recip();
    Some(terms.combine(&[(height.clone(), TermId::ONE), (-height, tanh)]))
}

/// If the quadratic part of a sum has products and is convex or concave: that part less the same as a sum of squares.
/// The difference is 0, and the tangents of the squares cut where the planes of the products cannot.
pub fn squares(terms: &mut Terms, sum: TermId) -> Option<TermId> {
    let mut part = Vec::new();
    let mut pairs = Vec::new();
    for (item, factor) in Linear::of(terms, sum).items {
        match (terms.kind(item), terms.args(item)) {
            (Kind::Product, &[x, y]) => pairs.push((x, y)),
            (Kind::Apply(Func::Power(2)), &[x]) => pairs.push((x, x)),
            _ => continue,
        }
        part.push((factor, item));
    }
    let mut variables: Vec<TermId> = pairs.iter().flat_map(|&(x, y)| [x, y]).collect();
    variables.sort_unstable();
    variables.dedup();
    let (count, diagonal) = (variables.len(), pairs.iter().filter(|pair| pair.0 == pair.1).count());
    (count <= MAX_VARIABLES && diagonal == count && pairs.len() > count).then_some(())?;
    let mut matrix = vec![vec![Rat::ZERO; count]; count];
    for ((x, y), (factor, _)) in pairs.iter().zip(&part) {
        let [i, j] = [x, y].map(|term| variables.partition_point(|other| other < term));
        matrix[i][j] += &(factor * Rat::new(1, 2));
        matrix[j][i] += &(factor * Rat::new(1, 2));
    }
    for (weight, row) in complete_squares(matrix)? {
        let base = terms.combine(&row.into_iter().zip(variables.iter().copied()).collect::<Vec<_>>());
        part.push((-weight, terms.power(base, 2)));
    }
    Some(terms.combine(&part))
}

/// Weights of one sign and rows such that the matrix is the sum of weight * row' * row.
fn complete_squares(mut matrix: Vec<Vec<Rat>>) -> Option<Vec<(Rat, Vec<Rat>)>> {
    let mut found: Vec<(Rat, Vec<Rat>)> = Vec::new();
    while let Some(place) = (0..matrix.len()).filter(|&i| !matrix[i][i].is_zero()).max_by_key(|&i| matrix[i][i].abs()) {
        let weight = matrix[place][place].clone();
        (weight.bits() <= MAX_BITS && found.first().is_none_or(|first| first.0.sign() == weight.sign()))
            .then_some(())?;
        let row: Vec<Rat> = matrix[place].iter().map(|entry| entry / &weight).collect();
        for (line, own) in matrix.iter_mut().zip(&row).filter(|line| !line.1.is_zero()) {
            let factor = -(own * &weight);
            line.iter_mut().zip(&row).for_each(|(entry, other)| *entry += &(&factor * other));
        }
        found.push((weight, row));
    }
    matrix.iter().flatten().all(Rat::is_zero).then_some(found)
}
