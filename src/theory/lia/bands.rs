//! The inequalities, in the parameters of the equations.

use super::cut::Identity;
use super::form::Form;
use super::lattice::{Lattice, original};
use crate::number::Delta;
use crate::theory::lra::{LOWER, Simplex, UPPER, Var};

/// Bounds on a sum of parameters with coprime whole coefficients.
pub struct Band {
    pub sum: Form,
    /// Whole numbers if the sum is whole.
    pub ends: [Option<Delta>; 2],
    pub is_whole: bool,
}

pub struct Bands {
    pub all: Vec<Band>,
    /// For the shortest band that rounding has moved off the simplex point, the identity whose cut says so.
    pub violated: Option<Identity>,
}

/// The bands of the bounded variables. If one equals g t + c for a whole t, its bounds are rounded to such numbers.
/// Fails if that leaves it none.
pub fn bands(simplex: &Simplex, lattice: &Lattice<'_>) -> Result<Bands, Identity> {
    let mut all = Vec::new();
    let mut violated: Vec<(usize, Var, usize)> = Vec::new();
    for var in simplex.bounded().filter(|&var| !simplex.is_fixed(var)) {
        let mut form = lattice.in_parameters(&original(simplex, var));
        let offset = Delta::new(std::mem::take(&mut form.constant), 0);
        if form.items.is_empty() {
            continue;
        }
        let scale = form.content().recip();
        let in_sum = |value: &Delta| value.minus(&offset).scaled(&scale);
        let is_whole = form.items.iter().all(|item| lattice.is_whole(item.0));
        let rounded = |side: usize, end: Delta| match side {
            _ if !is_whole => end,
            LOWER => Delta::new(end.ceil(), 0),
            _ => Delta::new(end.floor(), 0),
        };
        let ends = [LOWER, UPPER].map(|side| Some(rounded(side, in_sum(&simplex.bound(var, side)?.value))));
        let value = in_sum(simplex.stored_value(var));
        let sum = form.scaled(&scale);
        match &ends {
            [Some(low), Some(high)] if low > high => return Err(lattice.identity(var)),
            [Some(low), _] if value < *low => violated.push((sum.weight(), var, LOWER)),
            [_, Some(high)] if value > *high => violated.push((sum.weight(), var, UPPER)),
            _ => {}
        }
        all.push(Band { sum, ends, is_whole });
    }
    let oriented = |(_, var, side)| if side == UPPER { lattice.identity(var) } else { lattice.identity(var).negated() };
    Ok(Bands { all, violated: violated.into_iter().min().map(oriented) })
}
