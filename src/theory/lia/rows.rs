//! What one row of the tableau says about whole values.

use super::cut::{Cut, Gap};
use super::form::Form;
use crate::control::Rule;
use crate::number::Rat;
use crate::theory::lra::{Columns, LOWER, Simplex, UPPER, Var};

/// A cut with a longer coefficient costs later pivots more than it is worth.
const MAX_CUT_BITS: usize = 24;

/// The gcd test. If the variables of a row that are not fixed are all whole, they add up to a multiple of the gcd of
/// their coefficients, which the fixed ones must then do too.
pub fn gcd_test(simplex: &Simplex, columns: &Columns, basic: Var) -> Option<Gap> {
    let row = simplex.row_of(basic)?;
    let mut loose = Form::of(basic);
    let mut fixed = Vec::new();
    for (var, rate) in row.rates() {
        if simplex.fixed_by(var).is_some() {
            fixed.push(var);
        } else if columns.is_whole(var) {
            loose.items.push((var, -rate));
        } else {
            return None;
        }
    }
    let sum = loose.scaled(&loose.content().recip());
    let value = sum.at(|var| simplex.stored_value(var)).real;
    let premises = fixed.into_iter().filter_map(|var| simplex.fixed_by(var)).flatten();
    (!value.is_integer()).then(|| Gap { sum, value, premises: premises.collect() })
}

/// Gomory's fractional cut. In a row b = sum of a x, round each a to a whole r such that (a - r) x is greatest at the
/// bound where x is. Then the whole sum b - sum of r x is at most its present value, and so at most the floor of that.
/// This is done for b or for -b, whichever cuts deeper.
pub fn gomory_cut(simplex: &Simplex, columns: &Columns, basic: Var) -> Option<Cut> {
    let row = simplex.row_of(basic)?;
    let value = &simplex.stored_value(basic).real;
    let sign = if value - value.floor() >= Rat::new(1, 2) { Rat::ONE } else { Rat::MINUS_ONE };
    let mut items = vec![(basic, sign.clone())];
    let mut premises = Vec::new();
    for (var, rate) in row.rates() {
        let rate = rate * &sign;
        let rounded = match [LOWER, UPPER].map(|side| simplex.is_at(var, side)) {
            _ if !columns.is_whole(var) => Rat::ZERO,
            [true, false] => rate.ceil(),
            [false, true] => rate.floor(),
            _ => rate.round(),
        };
        if rounded != rate {
            let side = if rate > rounded { UPPER } else { LOWER };
            premises.push(simplex.bound(var, side).filter(|_| simplex.is_at(var, side))?.lit);
        }
        items.push((var, -rounded));
    }
    let sum = Form::new(items, Rat::ZERO);
    let value = sum.at(|var| simplex.stored_value(var));
    let is_short = sum.items.iter().all(|item| item.1.bits() <= MAX_CUT_BITS);
    (is_short && !value.is_whole()).then(|| Cut { rule: Rule::Gomory, premises, sum, at_most: value.floor() })
}
