//! Critical moves: the nearest values of one variable at which an atom comes true, or comes closest to it.

use smallvec::SmallVec;

use super::circuit::{Atom, MAX_VALUE, Side};

/// Calls `found` with new values for `x`, in an atom that is false where its side has the value `now`.
/// Returns the work done.
pub fn critical(side: &Side, atom: Atom, now: i64, point: &[i64], x: u32, mut found: impl FnMut(i64)) -> usize {
    let here = point[x as usize];
    if !atom.is_inside {
        [here - 1, here + 1].into_iter().for_each(found);
        return 1;
    }
    let target = if now < atom.low { atom.low } else { atom.high };
    let Some(poly) = in_one_variable(side, point, x) else { return side.monomials.len() };
    let mut work = 2 + side.monomials.len();
    match poly[..] {
        [] | [(_, 0)] => {}
        [(slope, 1)] | [(slope, 1), (_, 0)] => {
            let gap = target - now;
            let step = gap.unsigned_abs().div_ceil(slope.unsigned_abs()) as i64;
            found(here + step * gap.signum() * slope.signum());
        }
        _ => {
            let mut has_crossed = |at: i64| {
                work += 1;
                let mut powers = poly.iter().map(|&(factor, exponent)| at.checked_pow(exponent)?.checked_mul(factor));
                let value = powers.try_fold(0i64, |sum, power| sum.checked_add(power?))?;
                Some(if now < target { value >= target } else { value <= target })
            };
            for direction in [-1, 1] {
                let Some(step) = first_step(|step| has_crossed(here + direction * step)) else { continue };
                found(here + direction * step);
                // Between two values on either side of an equation's root, the nearer may be the better.
                if atom.low == atom.high && step > 1 {
                    found(here + direction * (step - 1));
                }
            }
        }
    }
    work
}

/// The coefficients that are not 0 with their exponents, which fall.
fn in_one_variable(side: &Side, point: &[i64], x: u32) -> Option<SmallVec<[(i64, u32); 4]>> {
    let mut poly = SmallVec::<[(i64, u32); 4]>::new();
    for monomial in &side.monomials {
        let exponent = monomial.powers.iter().find(|power| power.0 == x).map_or(0, |power| power.1);
        let factor = monomial.value(point, Some(x))?;
        match poly.iter_mut().find(|item| item.1 == exponent) {
            Some(item) => item.0 = item.0.checked_add(factor)?,
            None => poly.push((factor, exponent)),
        }
    }
    poly.retain(|item| item.0 != 0);
    poly.sort_unstable_by_key(|item| std::cmp::Reverse(item.1));
    Some(poly)
}

/// A positive step at which `has_crossed` turns true, by doubling and then halving. `None` once it overflows.
fn first_step(mut has_crossed: impl FnMut(i64) -> Option<bool>) -> Option<i64> {
    let mut far = 1;
    while !has_crossed(far)? {
        far = Some(2 * far).filter(|&far| far < MAX_VALUE)?;
    }
    let mut near = far / 2;
    while far - near > 1 {
        let middle = near.midpoint(far);
        if has_crossed(middle)? { far = middle } else { near = middle }
    }
    Some(far)
}
