//! Polynomials in one variable with whole coefficients.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::{DivRem, Gcd};

use super::budget::{Budget, Outcome, Stop, bits, words};
use super::field::{Field, Remainders};

/// A polynomial up to a factor: coprime coefficients, lowest degree first, the last one positive.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Polynomial(Vec<IBig>);

/// The gcd of two longer numbers takes too long not to be interrupted.
const MAX_GCD_WORDS: usize = 6000;

/// The greatest common divisor, which is not negative.
pub fn common_divisor(a: &IBig, b: &IBig, budget: &Budget<'_>) -> Outcome<IBig> {
    if a.is_zero() || b.is_zero() {
        return Ok((a + b) * (a + b).signum());
    }
    if words(a).min(words(b)) > MAX_GCD_WORDS {
        return Err(Stop::TooLarge);
    }
    budget.spend(5 + 20 * words(a).min(words(b)) + words(a) * words(b) / 3)?;
    Ok(a.gcd(b).into())
}

impl Polynomial {
    pub fn new(mut coefficients: Vec<IBig>, budget: &Budget<'_>) -> Outcome<Polynomial> {
        while coefficients.last().is_some_and(IBig::is_zero) {
            coefficients.pop();
        }
        let mut content = IBig::ZERO;
        for coefficient in coefficients.iter().rev() {
            if !content.is_one() {
                content = common_divisor(&content, coefficient, budget)?;
            }
        }
        content *= coefficients.last().map_or(IBig::ONE, IBig::signum);
        if !content.is_one() {
            coefficients.iter_mut().for_each(|c| *c /= &content);
        }
        Ok(Polynomial(coefficients))
    }

    pub fn coefficients(&self) -> &[IBig] {
        &self.0
    }

    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn lead(&self) -> &IBig {
        &self.0[self.degree()]
    }

    /// The length of the longest coefficient.
    pub fn bits(&self) -> usize {
        self.0.iter().map(bits).max().unwrap_or(0)
    }

    /// The quotient by a non-zero polynomial, if nothing remains.
    pub fn over(&self, divisor: &Polynomial, budget: &Budget<'_>) -> Outcome<Option<Polynomial>> {
        let (mut rest, mut quotient) = (self.0.clone(), Vec::new());
        // Mignotte's bound on the coefficients of a factor, with room.
        let longest = self.bits() + 2 * self.0.len();
        while rest.len() > divisor.degree() {
            let (digit, remainder) = rest.pop().unwrap_or_default().div_rem(divisor.lead());
            if !remainder.is_zero() || bits(&digit) > longest {
                return Ok(None);
            }
            let start = rest.len() - divisor.degree();
            for (c, d) in rest[start..].iter_mut().zip(&divisor.0) {
                budget.multiply(1, &digit, d)?;
                *c -= &digit * d;
            }
            quotient.push(digit);
        }
        quotient.reverse();
        Ok(rest.iter().all(IBig::is_zero).then_some(Polynomial(quotient)))
    }

    /// The greatest common divisor of two non-zero polynomials, from its images modulo primes.
    pub fn gcd(&self, other: &Polynomial, budget: &Budget<'_>) -> Outcome<Polynomial> {
        let mut found: Option<(Remainders, IBig)> = None;
        for field in Field::large() {
            let (a, b) = (field.image(&self.0, budget)?, field.image(&other.0, budget)?);
            if a.len() < self.0.len() || b.len() < other.0.len() {
                continue;
            }
            // No image has a lower degree than the gcd, so a common divisor of an image's degree is the gcd.
            let image = field.gcd(a, b, budget)?;
            if image.len() == 1 {
                break;
            }
            if found.is_none() {
                let shorter = if self.degree() < other.degree() { [self, other] } else { [other, self] };
                if image.len() == shorter[0].0.len() && shorter[1].over(shorter[0], budget)?.is_some() {
                    return Ok(shorter[0].clone());
                }
                found = Some((Remainders::new(image.len()), common_divisor(self.lead(), other.lead(), budget)?));
            }
            let Some((remainders, lead)) = &mut found else { continue };
            match image.len().cmp(&remainders.numbers.len()) {
                Ordering::Greater => continue,
                Ordering::Less => *remainders = Remainders::new(image.len()),
                Ordering::Equal => {}
            }
            budget.spend(700)?;
            let image = field.scaled(&field.monic(&image), field.of_big(lead));
            let is_short = || image.iter().all(|&c| field.balanced(c).abs() < 1 << 48);
            if !remainders.include(&field, &image, budget)? || is_short() {
                let candidate = Polynomial::new(remainders.numbers.clone(), budget)?;
                if self.over(&candidate, budget)?.is_some() && other.over(&candidate, budget)?.is_some() {
                    return Ok(candidate);
                }
            }
        }
        Ok(Polynomial(vec![IBig::ONE]))
    }

    /// The polynomial with the same roots, each once.
    pub fn square_free(&self, budget: &Budget<'_>) -> Outcome<Polynomial> {
        if self.degree() < 2 {
            return Ok(self.clone());
        }
        let derivative = Polynomial::new(self.0.iter().enumerate().skip(1).map(|(k, c)| c * k).collect(), budget)?;
        let repeated = self.gcd(&derivative, budget)?;
        if repeated.degree() == 0 { Ok(self.clone()) } else { self.over(&repeated, budget)?.ok_or(Stop::TooLarge) }
    }
}
