//! The step `slopes`: each operation is replaced by a linear row at the middle of the ranges, plus an error.

use smallvec::{SmallVec, smallvec};

use super::padded::{coefficients, image, is_smooth_on};
use super::state::State;
use crate::function::Func;
use crate::number::{Arith, Interval};
use crate::proof::sheet::{Word, words};
use crate::term::{Node, Slot};

/// A slot's value is in `error`, plus these multiples of earlier slots.
pub struct Row {
    pub slopes: SmallVec<[(Slot, Interval); 2]>,
    pub error: Interval,
}

/// Encloses x y - q x - p y.
pub fn plane([x, y]: [Interval; 2], [p, q]: [Interval; 2]) -> Interval {
    (x - p) * (y - q) - p * q
}

fn tangent(function: Func, x: Interval) -> (Interval, Interval) {
    let centre = Interval::point(x.middle());
    let (near, bend) = (coefficients(function, centre, 1), coefficients(function, x, 2)[2]);
    let slope = Interval::point(if near[1].is_bounded() { near[1].middle() } else { 0.0 });
    let mut range = near[0] - slope * centre + (near[1] - slope) * (x - centre) + bend * (x - centre).power(2);
    if bend.lo >= 0.0 || bend.hi <= 0.0 {
        let [first, last] = [x.lo, x.hi].map(Interval::point).map(|end| image(function, end) - slope * end);
        let ends = first.join(last);
        range = range.meet(if bend.lo >= 0.0 {
            Interval::new(range.lo, ends.hi)
        } else {
            Interval::new(ends.lo, range.hi)
        });
    }
    (slope, range)
}

/// The row of each slot. One with no slopes has its range as the error.
pub fn rows(state: &State<'_>) -> Vec<Row> {
    let (tape, ranges) = (&state.graph.tape, &state.ranges);
    let row = |(node, &own): (&Node, &Interval)| {
        let (slopes, error) = match *node {
            Node::Sum(ref addends, ref constant) => {
                (tape.addends[addends.clone()].iter().map(|(factor, x)| (*x, factor.range)).collect(), constant.range)
            }
            Node::Mul(x, y) if ranges[x].is_bounded() && ranges[y].is_bounded() => {
                let [p, q] = [x, y].map(|slot| Interval::point(ranges[slot].middle()));
                (smallvec![(x, q), (y, p)], plane([ranges[x], ranges[y]], [p, q]))
            }
            Node::Apply(function, x) if ranges[x].is_bounded() && is_smooth_on(function, ranges[x]) => {
                let (slope, error) = tangent(function, ranges[x]);
                if error.hi - error.lo < own.hi - own.lo { (smallvec![(x, slope)], error) } else { (smallvec![], own) }
            }
            _ => (smallvec![], own),
        };
        Row { slopes, error }
    };
    tape.nodes.iter().zip(ranges).map(row).collect()
}

/// The weight of each row's error in one slot's value, in plain floating point.
pub fn gradient(rows: &[Row], root: Slot) -> Vec<f64> {
    let mut weights = vec![0.0; rows.len()];
    weights[root] = 1.0;
    for slot in (0..=root).rev() {
        let weight = weights[slot];
        if weight != 0.0 {
            rows[slot].slopes.iter().for_each(|&(x, slope)| weights[x] += weight * slope.lo);
        }
    }
    weights
}

/// Takes the step if it refutes the branch, or narrows the unknown `target` by a twentieth. Says whether it did.
///
/// The checker's middles differ a little from those here, so a refutation must have a thousandth to spare. A range is
/// widened by far less, since the checker's is not: its next middles would move, and the multipliers no longer fit.
pub fn take(state: &mut State<'_>, rows: &[Row], multiples: &[(f64, Slot)], target: Option<Slot>) -> bool {
    let (mut weights, mut rest) = (vec![Interval::ZERO; rows.len()], Interval::ZERO);
    for &(multiplier, slot) in multiples {
        weights[slot] = weights[slot] + Interval::point(multiplier);
        rest = rest + Interval::point(multiplier) * state.ranges[slot];
    }
    let margin = if target.is_some() { 1e-10 } else { 1e-3 };
    let mut spread = 0.0;
    for (slot, row) in rows.iter().enumerate().rev().filter(|row| Some(row.0) != target) {
        let weight = weights[slot];
        if weight != Interval::ZERO {
            row.slopes.iter().for_each(|&(x, slope)| weights[x] = weights[x] + weight * slope);
            let part = weight * row.error;
            spread += if part.is_bounded() { part.width() * margin + part.magnitude() * 1e-14 } else { 0.0 };
            rest = rest - part;
        }
    }
    let rest = rest + Interval::new(-spread, spread);
    match target {
        None if !rest.contains(0.0) => state.is_refuted = true,
        None => return false,
        Some(target) => {
            let (old, new) = (state.ranges[target], state.ranges[target].solving(weights[target], rest));
            if !new.is_empty() && new.width() >= 0.95 * old.width() {
                return false;
            }
            state.narrow(target, new);
        }
    }
    let terms = &state.graph.terms;
    state.steps.extend(words!["slopes", target.map_or(Word::Count(0), |slot| terms[slot].into()), multiples.len()]);
    state.steps.extend(multiples.iter().flat_map(|&(multiplier, slot)| words![multiplier, terms[slot]]));
    true
}
