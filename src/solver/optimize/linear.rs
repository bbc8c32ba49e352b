//! The best point of a linear cell, by the exact simplex. Whole unknowns stay where they are.

use super::cell::Cell;
use crate::control::Limits;
use crate::function::Cmp;
use crate::number::Rat;
use crate::solver::solution::Solution;
use crate::term::TermMap;
use crate::theory::lra::{Optimum, maximize};
use crate::witness::Point;

/// The greatest lower bound of the cost in a cell.
pub struct Infimum {
    pub value: Rat,
    pub is_reached: bool,
    point: TermMap<Rat>,
}

/// The infimum, with a point that reaches it, or else is at most `room(value)` above it if that is positive.
pub fn infimum(cell: &Cell, solution: &mut Solution, room: impl Fn(&Rat) -> Rat, limits: &Limits) -> Option<Infimum> {
    let mut literals = cell.with_integers_fixed(solution)?;
    let terms = &mut solution.terms;
    let gain = terms.scale(Rat::MINUS_ONE, cell.cost);
    let Optimum::Finite { value, is_reached, mut point } = maximize(terms, &literals, gain, limits)? else {
        return None;
    };
    let value = -value;
    let room = room(&value);
    if !is_reached && room.is_positive() {
        let ceiling = Rat::simplest_in(&(&value + &room * Rat::new(1, 2)), &(&value + room));
        literals.push(terms.compare_with(cell.cost, Cmp::Le, &ceiling));
        if let Optimum::Finite { point: nearer, .. } = maximize(terms, &literals, gain, limits)? {
            point = nearer;
        }
    }
    Some(Infimum { value, is_reached, point })
}

impl Infimum {
    /// Moves the solution to the point.
    pub fn visit(&self, cell: &Cell, solution: &mut Solution, limits: &Limits) -> Option<()> {
        let mut point = Point::default();
        point.max_bits = solution.model.point.max_bits;
        let mut values: Vec<_> = self.point.iter().collect();
        values.sort_unstable();
        let values = values.into_iter().map(|(&leaf, value)| (leaf, point.terms.number(value.clone()))).collect();
        cell.move_to(solution, point, &values, limits)
    }
}
