//! Makes a basic variable whole by moving one non-basic variable, within all bounds.

use dashu_int::IBig;
use dashu_int::ops::ExtendedGcd;

use crate::control::Limits;
use crate::number::{Delta, Rat};
use crate::theory::lra::{Columns, Simplex, Var};

/// Says whether the variable is whole afterwards. No other whole variable stops being so.
pub fn patch(simplex: &mut Simplex, columns: &Columns, basic: Var, limits: &Limits) -> bool {
    let value = simplex.stored_value(basic);
    if value.is_whole() {
        return true;
    }
    let Some(row) = simplex.row_of(basic) else { return false };
    let found = row.rates().filter(|(var, _)| !simplex.is_fixed(*var)).find_map(|(var, rate)| {
        limits.spend(10 + rate.bits() / 2);
        let changes = if columns.is_whole(var) { whole_changes(value, &rate)? } else { real_changes(value, &rate) };
        let change = changes.into_iter().find(|change| is_harmless(simplex, columns, var, change, limits))?;
        Some((var, change))
    });
    found.map(|(var, change)| simplex.shift(var, &change)).is_some()
}

/// The two whole d nearest to 0 for which `value + rate * d` is whole, the nearer first.
fn whole_changes(value: &Delta, rate: &Rat) -> Option<[Delta; 2]> {
    let period = Rat::from(IBig::from(rate.denominator()));
    let target = -(&value.real * &period);
    if !value.delta.is_zero() || !target.is_integer() {
        return None;
    }
    let (_, inverse, _) = rate.numerator().gcd_ext(period.numerator());
    let any = target * Rat::from(inverse);
    let nearest = &any - (&any / &period).round() * &period;
    let other = if nearest.is_negative() { &nearest + period } else { &nearest - period };
    Some([nearest, other].map(|change| Delta::new(change, 0)))
}

fn real_changes(value: &Delta, rate: &Rat) -> [Delta; 2] {
    [value.floor(), value.ceil()].map(|target| Delta::new(target, 0).minus(value).scaled(&rate.recip()))
}

/// Whether a non-basic variable can change by so much with all bounds kept, and all whole values.
pub fn is_harmless(simplex: &Simplex, columns: &Columns, var: Var, change: &Delta, limits: &Limits) -> bool {
    std::iter::once((var, Rat::ONE)).chain(simplex.dependents(var)).all(|(moved, rate)| {
        limits.spend(8);
        let old = simplex.stored_value(moved);
        let mut new = old.clone();
        new.add_scaled(&rate, change);
        simplex.allows(moved, &new) && (new.is_whole() || !old.is_whole() || !columns.is_whole(moved))
    })
}
