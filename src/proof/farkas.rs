//! Finds the multipliers with which linear constraints add up to a contradiction.
//!
//! Gaussian elimination leaves the linear relations among the constraints. Most conflicts have just one, which is the
//! answer. Otherwise a simplex with Bland's rule looks for one that the constraints' signs contradict.

use rustc_hash::FxHashMap;

use super::hypotheses::{Bound, Hypotheses};
use super::sheet::{Word, words};
use crate::function::Cmp;
use crate::number::{Delta, Rat};
use crate::term::Terms;

/// Sparse, by rising column.
type Row = Vec<(usize, Rat)>;

/// `sum + constant cmp 0`, for one of `>`, `>=` and `=`.
pub struct Constraint {
    pub sum: Row,
    pub constant: Rat,
    pub cmp: Cmp,
}

/// `row + factor * other`.
fn added(row: &Row, factor: &Rat, other: &Row) -> Row {
    let mut sum = Vec::with_capacity(row.len() + other.len());
    let mut rest = row.iter().peekable();
    for (column, value) in other {
        sum.extend(std::iter::from_fn(|| rest.next_if(|entry| entry.0 < *column)).cloned());
        let mut value = factor * value;
        if let Some(own) = rest.next_if(|entry| entry.0 == *column) {
            value += &own.1;
        }
        if !value.is_zero() {
            sum.push((*column, value));
        }
    }
    sum.extend(rest.cloned());
    sum
}

fn entry(row: &Row, column: usize) -> Option<&Rat> {
    row.binary_search_by_key(&column, |entry| entry.0).ok().map(|place| &row[place].1)
}

/// Rows over the constraints, each with a constraint that no other row has, whose weighted sums are 0.
fn relations(constraints: &[Constraint]) -> Vec<(usize, Row)> {
    let count = constraints.len();
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|&place| constraints[place].sum.len());
    let (mut pivots, mut found) = (FxHashMap::<usize, Row>::default(), Vec::new());
    for place in order {
        let sum = constraints[place].sum.iter().map(|(column, value)| (count + column, value.clone()));
        let mut row: Row = std::iter::once((place, Rat::ONE)).chain(sum).collect();
        while let Some((column, value)) = row.last().filter(|last| last.0 >= count) {
            let Some(pivot) = pivots.get(column) else { break };
            row = added(&row, &-(value / &pivot[pivot.len() - 1].1), pivot);
        }
        match row[row.len() - 1].0 {
            column if column >= count => _ = pivots.insert(column, row),
            _ => found.push((place, row)),
        }
    }
    found
}

/// One multiplier for each constraint. Only that of an equation may be negative.
pub fn multipliers(constraints: &[Constraint]) -> Option<Vec<Rat>> {
    // The least value of each sum. Those outside the basis stay there.
    let least: Vec<Delta> = constraints.iter().map(|c| Delta::new(-&c.constant, i64::from(c.cmp == Cmp::Gt))).collect();
    let is_fixed = |place: usize| constraints[place].cmp == Cmp::Eq;
    let mut rows = relations(constraints);
    loop {
        // With the basic sum's weight 1, a positive total means that it is below its least value.
        let excess = |(basic, row): &(usize, Row)| {
            let mut total = Delta::default();
            row.iter().for_each(|(place, weight)| total.add_scaled(weight, &least[*place]));
            let sign = total.cmp(&Delta::default());
            (sign.is_gt() || (sign.is_lt() && is_fixed(*basic))).then_some(sign)
        };
        let violated = rows.iter().enumerate().filter_map(|(at, row)| Some((row.0, at, excess(row)?)));
        let (_, at, sign) = violated.min()?;
        let (_, row) = rows.swap_remove(at);
        let Some((entering, weight)) = row.iter().find(|(place, weight)| !is_fixed(*place) && weight.sign() != sign)
        else {
            let scale =
                row.iter().fold(Rat::ZERO, |unit, entry| unit.common_measure(&entry.1)) * Rat::from(sign as i64);
            return Some(
                (0..constraints.len()).map(|place| entry(&row, place).map_or(Rat::ZERO, |w| w / &scale)).collect(),
            );
        };
        let pivot = added(&Row::new(), &weight.recip(), &row);
        for (_, other) in &mut rows {
            if let Some(factor) = entry(other, *entering) {
                *other = added(other, &-factor, &pivot);
            }
        }
        rows.push((*entering, pivot));
    }
}

/// The sign that turns a bound's difference into what is not negative, and how that compares with 0.
pub fn oriented(bound: &Bound) -> Option<(Rat, Cmp)> {
    let is_upper = matches!(bound.cmp?, Cmp::Le | Cmp::Lt);
    Some((if is_upper { Rat::MINUS_ONE } else { Rat::ONE }, bound.cmp?.flipped_if(is_upper)))
}

/// The checker's rule `farkas`.
pub fn justify(terms: &Terms, hypotheses: &Hypotheses) -> Option<Vec<Word>> {
    let constraint = |&literal: &_| {
        let linear = Bound::of(terms, literal).and_then(|bound| Some((bound.difference(terms), oriented(&bound)?)));
        let Some((difference, (sign, cmp))) = linear else {
            return Constraint { sum: Row::new(), constant: Rat::ONE, cmp: Cmp::Ge };
        };
        let sum = difference.items.iter().map(|(term, factor)| (term.index(), factor * &sign)).collect();
        Constraint { sum, constant: difference.constant * sign, cmp }
    };
    let found = multipliers(&hypotheses.all.iter().map(constraint).collect::<Vec<_>>())?;
    Some(words!["farkas"].into_iter().chain(found.into_iter().map(Word::Number)).collect())
}
