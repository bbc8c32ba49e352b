//! What one row of the tableau says about whole values.

use super::cut::Identity;
use super::form::Form;
use crate::number::Rat;
use crate::theory::lra::{Columns, LOWER, Simplex, UPPER, Var};

/// A cut with a longer coefficient costs later pivots more than it is worth.
const MAX_CUT_BITS: usize = 24;

/// The gcd test. If the variables of a row that are not fixed are all whole, they add up to a multiple of the gcd of
/// their coefficients. Returns the row, divided by that, if the fixed ones do not.
pub fn gcd_test(simplex: &Simplex, columns: &Columns, basic: Var) -> Option<Identity> {
    let mut loose = Form::of(basic);
    let mut fixed = Form::default();
    for (var, rate) in simplex.row_of(basic)?.rates() {
        if simplex.is_fixed(var) {
            fixed.items.push((var, rate));
        } else if columns.is_whole(var) {
            loose.items.push((var, -rate));
        } else {
            return None;
        }
    }
    let scale = loose.content().recip();
    let bounded = fixed.scaled(&scale);
    let is_whole = bounded.at(|var| simplex.stored_value(var)).is_whole();
    (!is_whole).then(|| Identity { whole: loose.scaled(&scale), bounded })
}

/// Gomory's fractional cut. In a row b = sum of a x, round each a to a whole r such that (a - r) x is greatest at the
/// bound where x is. Then the whole sum b - sum of r x is at most its present value, and so at most the floor of that.
/// This is done for b or for -b, whichever cuts deeper.
pub fn gomory(simplex: &Simplex, columns: &Columns, basic: Var) -> Option<Identity> {
    let value = &simplex.stored_value(basic).real;
    let sign = if value - value.floor() >= Rat::new(1, 2) { Rat::ONE } else { Rat::MINUS_ONE };
    let mut whole = Form::of(basic).scaled(&sign);
    let mut bounded = Form::default();
    for (var, rate) in simplex.row_of(basic)?.rates() {
        let rate = rate * &sign;
        let rounded = match [LOWER, UPPER].map(|side| simplex.is_at(var, side)) {
            _ if !columns.is_whole(var) => Rat::ZERO,
            [true, false] => rate.ceil(),
            [false, true] => rate.floor(),
            _ => rate.round(),
        };
        (rounded.bits() <= MAX_CUT_BITS).then_some(())?;
        if rounded != rate {
            simplex.is_at(var, if rate > rounded { UPPER } else { LOWER }).then_some(())?;
            bounded.items.push((var, rate - &rounded));
        }
        whole.items.extend((!rounded.is_zero()).then(|| (var, -rounded)));
    }
    (!whole.at(|var| simplex.stored_value(var)).is_whole()).then_some(Identity { whole, bounded })
}
