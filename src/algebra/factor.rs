//! Factors polynomials in several variables.
//!
//! One image at small numbers shows most to be irreducible. The others are packed into one variable, with large
//! numbers for the rest, and each factor of that is unpacked and tried.

use dashu_int::IBig;

use super::budget::{Budget, Outcome};
use super::gcd::MAX_PACKED_BITS;
use super::multi::{Multi, Var};
use crate::number::Rat;

/// How many images are looked at before a polynomial counts as likely to split.
const IMAGES: u64 = 2;

/// What images at small numbers have shown.
#[derive(PartialEq)]
enum Evidence {
    Irreducible,
    SquareFree,
    Nothing,
}

impl Multi {
    /// The different factors that are not constant. They are normalized, square-free, coprime, and without content in
    /// any variable. They are irreducible too, unless that is very costly to achieve.
    pub fn factors(&self, budget: &Budget<'_>) -> Outcome<Vec<Multi>> {
        let mut found = Vec::new();
        collect(self.clone(), &mut found, budget)?;
        found.sort_unstable();
        Ok(found)
    }

    /// The factors with their exponents. The constant that is left has the sign of the leading coefficient.
    pub fn factorization(&self, budget: &Budget<'_>) -> Outcome<Vec<(Multi, usize)>> {
        let (mut rest, mut powers) = (self.clone(), Vec::new());
        let mut pending = self.factors(budget)?;
        while !pending.is_empty() {
            for factor in pending {
                let mut exponent = 0;
                while let Some(quotient) = rest.over(&factor, budget)? {
                    rest = quotient;
                    exponent += 1;
                }
                powers.push((factor, exponent));
            }
            // Something is left only where a factor is reducible, and its parts have different exponents.
            pending = rest.factors(budget)?;
        }
        Ok(powers)
    }
}

fn collect(polynomial: Multi, found: &mut Vec<Multi>, budget: &Budget<'_>) -> Outcome<()> {
    let Some(main) = polynomial.main() else { return Ok(()) };
    if let Some(univariate) = polynomial.as_univariate(budget)? {
        let factors = univariate.square_free(budget)?.factors(budget)?;
        found.extend(factors.iter().map(|factor| Multi::univariate(main, factor)));
        return Ok(());
    }
    let polynomial = polynomial.normalized(budget)?;
    let mut degrees = polynomial.degrees();
    degrees.sort_by_key(|entry| entry.1);
    let mut evidence = Evidence::Nothing;
    for (place, &(var, degree)) in degrees.iter().enumerate() {
        budget.spend(10 * polynomial.size())?;
        let content = Multi::gcd_of(polynomial.coefficients_of(var).iter(), budget)?;
        if content.main().is_some() {
            collect(polynomial.exactly_over(&content, budget)?, found, budget)?;
            return collect(content, found, budget);
        }
        if place == 0 {
            evidence =
                if degree == 1 { Evidence::Irreducible } else { look_at_images(&polynomial, var, degree, budget)? };
        }
        if evidence == Evidence::Irreducible {
            found.push(polynomial);
            return Ok(());
        }
    }
    if evidence == Evidence::Nothing {
        let repeated = polynomial.gcd(&polynomial.derivative(degrees[0].0), budget)?;
        if repeated.main().is_some() {
            return collect(polynomial.exactly_over(&repeated, budget)?, found, budget);
        }
    }
    split_packed(polynomial, &degrees, found, budget)
}

/// With no content in `var`, every factor has that variable, and keeps its degree in an image that keeps the whole's.
fn look_at_images(polynomial: &Multi, var: Var, degree: usize, budget: &Budget<'_>) -> Outcome<Evidence> {
    let mut evidence = Evidence::Nothing;
    for seed in 0..IMAGES {
        let mut random = fastrand::Rng::with_seed(seed);
        let values: Vec<Rat> = (0..=polynomial.main().unwrap_or(0)).map(|_| random.i64(2..200).into()).collect();
        let image = polynomial.with_values(|other| (other != var).then(|| &values[other]), budget)?;
        let Some(image) = image.as_univariate(budget)? else { continue };
        if image.square_free(budget)?.degree() == degree {
            if image.factors(budget)?.len() == 1 {
                return Ok(Evidence::Irreducible);
            }
            evidence = Evidence::SquareFree;
        }
    }
    Ok(evidence)
}

/// Splits a square-free polynomial with no content. `degrees` are its own, in rising order.
fn split_packed(whole: Multi, degrees: &[(Var, usize)], found: &mut Vec<Multi>, budget: &Budget<'_>) -> Outcome<()> {
    let ((kept, _), others) = (degrees[degrees.len() - 1], &degrees[..degrees.len() - 1]);
    let (mut image, mut bases) = (whole.clone(), Vec::new());
    for &(var, degree) in others {
        let length = image.bits() + 12;
        if length * (degree + 1) > MAX_PACKED_BITS {
            found.push(whole);
            return Ok(());
        }
        let base = (IBig::ONE << length) + (37 + 10 * var);
        image = image.at(var, &base.clone().into(), budget)?;
        bases.push((var, base));
    }
    let mut rest = whole;
    if let (Some(univariate), Some(lead)) = (image.as_univariate(budget)?, image.lead().as_constant()) {
        let mut factors = univariate.square_free(budget)?.factors(budget)?;
        factors.sort_by_key(|factor| factor.degree());
        factors.pop();
        for factor in factors {
            // Scaled to the leading coefficient of the whole, it is the image of a multiple of a factor.
            let mut candidate =
                Multi::univariate(kept, &factor).times(&Multi::Constant(lead / factor.lead()), budget)?;
            for (var, base) in bases.iter().rev() {
                candidate = candidate.unpacked(*var, base, budget)?;
            }
            let content = Multi::gcd_of(candidate.coefficients_of(kept).iter(), budget)?;
            let candidate = candidate.exactly_over(&content, budget)?.normalized(budget)?;
            if let Some(quotient) = rest.over(&candidate, budget)? {
                rest = quotient;
                found.push(candidate);
            }
        }
    }
    found.push(rest);
    Ok(())
}
