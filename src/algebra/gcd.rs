//! Greatest common divisors in several variables, by putting a large number for one variable after another.

use dashu_int::IBig;
use dashu_int::ops::RemEuclid;

use super::budget::{Budget, Outcome, Stop};
use super::field::{Field, Residue, trimmed};
use super::multi::{Multi, Var};

/// The longest numbers that a polynomial is packed into.
pub const MAX_PACKED_BITS: usize = 300_000;
const ATTEMPTS: usize = 6;

impl Multi {
    /// The greatest common divisor, with a positive leading coefficient.
    pub fn gcd(&self, other: &Multi, budget: &Budget<'_>) -> Outcome<Multi> {
        let (high, low) = if self.main() >= other.main() { (self, other) } else { (other, self) };
        if high.is_zero() || low.is_zero() || high == low {
            let only = if high.is_zero() { low } else { high };
            return Ok(if only.lead_sign().is_lt() { only.negated() } else { only.clone() });
        }
        if let Some(number) = low.as_constant() {
            return Ok(Multi::Constant(high.common_number(number.clone(), budget)?));
        }
        if low.main() < high.main() {
            return Multi::gcd_of(high.coefficients().iter().chain([low]), budget);
        }
        let number = Multi::Constant(low.common_number(high.common_number(IBig::ZERO, budget)?, budget)?);
        if let (Some(a), Some(b)) = (high.as_univariate(budget)?, low.as_univariate(budget)?) {
            return Multi::univariate(high.main().unwrap_or(0), &a.gcd(&b, budget)?).times(&number, budget);
        }
        if are_coprime_in_main(high, low, budget)? {
            return Multi::gcd_of(high.coefficients().iter().chain(low.coefficients()), budget);
        }
        packed_gcd(&high.clone().normalized(budget)?, &low.clone().normalized(budget)?, budget)?.times(&number, budget)
    }

    pub fn gcd_of<'a>(all: impl Iterator<Item = &'a Multi>, budget: &Budget<'_>) -> Outcome<Multi> {
        let mut all: Vec<&Multi> = all.collect();
        all.sort_by_cached_key(|polynomial| (polynomial.main().is_some(), polynomial.size()));
        all.into_iter().try_fold(Multi::ZERO, |common, polynomial| common.gcd(polynomial, budget))
    }

    /// Undoes putting `base` for `var`, if all coefficients were smaller than half of it.
    pub(super) fn unpacked(&self, var: Var, base: &IBig, budget: &Budget<'_>) -> Outcome<Multi> {
        let mut terms = Vec::new();
        self.for_each_term(&mut |powers, number| terms.push((powers.to_vec(), number.clone())));
        let (mut result, half) = (Multi::ZERO, base >> 1);
        for (mut powers, mut number) in terms {
            powers.push((var, 0));
            powers.sort_unstable();
            let place = powers.partition_point(|power| power.0 < var);
            while !number.is_zero() {
                budget.multiply(4, &number, base)?;
                let digit = IBig::from((&number + &half).rem_euclid(base)) - &half;
                number = (number - &digit) / base;
                result.add_term(&powers, &digit);
                powers[place].1 += 1;
            }
        }
        Ok(result)
    }

    /// The value modulo a prime, at a fixed point with no structure.
    fn residue(&self, field: &Field) -> Residue {
        match self {
            Multi::Constant(number) => field.of_big(number),
            Multi::In(var, coefficients) => {
                let x = field.of(fastrand::Rng::with_seed(*var as u64).u64(..));
                coefficients.iter().rev().fold(0, |value, c| field.add(field.mul(value, x), c.residue(field)))
            }
        }
    }
}

/// Whether one image shows that no common divisor has the main variable, which is that of both.
fn are_coprime_in_main(a: &Multi, b: &Multi, budget: &Budget<'_>) -> Outcome<bool> {
    let Some(field) = Field::large().next() else { return Ok(false) };
    budget.spend(20 + 2 * (a.size() + b.size()))?;
    let [first, second] = [a, b].map(|p| trimmed(p.coefficients().iter().map(|c| c.residue(&field)).collect()));
    Ok(first.len() > a.degree() && field.gcd(first, second, budget)?.len() == 1)
}

/// Char, Geddes and Gonnet: for primitive polynomials and a base above twice the coefficients of one, the primitive
/// part of the unpacked gcd of the values is the gcd if it divides both.
fn packed_gcd(a: &Multi, b: &Multi, budget: &Budget<'_>) -> Outcome<Multi> {
    let (small, large) = if a.size() <= b.size() { (a, b) } else { (b, a) };
    if large.over(small, budget)?.is_some() {
        return Ok(small.clone());
    }
    let lower = a.degrees().into_iter().chain(b.degrees()).filter(|entry| Some(entry.0) < a.main());
    let (var, degree) = lower.max_by_key(|entry| entry.1).ok_or(Stop::TooLarge)?;
    for attempt in 0..ATTEMPTS {
        let length = (a.bits().min(b.bits()) + 8) * (attempt + 2) / 2;
        if length * degree > MAX_PACKED_BITS {
            break;
        }
        let base = (IBig::ONE << length) + (29 + 14 * attempt + 6 * var);
        let [x, y] = [a, b].map(|polynomial| polynomial.at(var, &base.clone().into(), budget));
        let candidate = x?.gcd(&y?, budget)?.unpacked(var, &base, budget)?.normalized(budget)?;
        if small.over(&candidate, budget)?.is_some() && large.over(&candidate, budget)?.is_some() {
            return Ok(candidate);
        }
    }
    Err(Stop::TooLarge)
}
