//! Arithmetic modulo an odd prime below 2^62, on numbers and on polynomials in one variable.

use dashu_int::{IBig, Sign};

use super::budget::{Budget, Outcome, words};

/// A residue in Montgomery's form: 2^64 times the number that it stands for. Zero is 0.
pub type Residue = u64;
/// Lowest degree first, with no leading zero.
pub type Residues = Vec<Residue>;

const LARGEST_PRIME: u64 = (1 << 62) - 57;

#[derive(Clone, Copy)]
pub struct Field {
    pub prime: u64,
    pub one: Residue,
    /// -1 / prime, modulo 2^64.
    twist: u64,
    /// The residue of 2^64.
    word: Residue,
}

impl Field {
    fn new(prime: u64) -> Field {
        let inverse = (0..5).fold(prime, |x, _| x.wrapping_mul(2u64.wrapping_sub(prime.wrapping_mul(x))));
        let one = u64::MAX % prime + 1;
        let word = (u128::from(one) * u128::from(one) % u128::from(prime)) as u64;
        Field { prime, one, twist: inverse.wrapping_neg(), word }
    }

    /// The fields of the primes below 2^62, downward. Each has more than 61 bits.
    pub fn large() -> impl Iterator<Item = Field> {
        let candidates = (1..).map(|k| Field::new(LARGEST_PRIME - 2 * k));
        std::iter::once(Field::new(LARGEST_PRIME)).chain(candidates.filter(Field::is_prime))
    }

    /// The fields of the primes from 101 upward.
    pub fn small() -> impl Iterator<Item = Field> {
        (101..).step_by(2).filter(|n: &u64| (3..=n.isqrt()).all(|d| !n.is_multiple_of(d))).map(Field::new)
    }

    /// Miller and Rabin's test. With the first twelve primes as bases it is exact for 64 bits.
    fn is_prime(&self) -> bool {
        const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
        let twos = (self.prime - 1).trailing_zeros();
        let passes = |&base: &u64| {
            let first = self.power(self.of(base), (self.prime - 1) >> twos);
            let mut squares = std::iter::successors(Some(first), |&x| Some(self.mul(x, x))).take(twos as usize);
            first == self.one || squares.any(|x| x == self.prime - self.one)
        };
        BASES.iter().all(|&base| !self.prime.is_multiple_of(base)) && BASES.iter().all(passes)
    }

    #[inline]
    pub fn of(&self, number: u64) -> Residue {
        self.mul(number, self.word)
    }

    pub fn of_big(&self, number: &IBig) -> Residue {
        let (sign, words) = number.as_sign_words();
        let size = words.iter().rev().fold(0, |high, &low| self.add(self.mul(high, self.word), self.of(low)));
        if sign == Sign::Negative { self.sub(0, size) } else { size }
    }

    /// The number of least size that a residue stands for.
    pub fn balanced(&self, residue: Residue) -> i64 {
        let number = self.mul(residue, 1);
        if number > self.prime / 2 { number as i64 - self.prime as i64 } else { number as i64 }
    }

    #[inline]
    pub fn add(&self, a: Residue, b: Residue) -> Residue {
        (a + b).min((a + b).wrapping_sub(self.prime))
    }

    #[inline]
    pub fn sub(&self, a: Residue, b: Residue) -> Residue {
        let difference = a.wrapping_sub(b);
        difference.min(difference.wrapping_add(self.prime))
    }

    #[inline]
    pub fn mul(&self, a: u64, b: Residue) -> Residue {
        let product = u128::from(a) * u128::from(b);
        let multiple = u128::from((product as u64).wrapping_mul(self.twist)) * u128::from(self.prime);
        self.add(((product + multiple) >> 64) as u64, 0)
    }

    pub fn power(&self, base: Residue, exponent: u64) -> Residue {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.one, |result, bit| {
            let square = self.mul(result, result);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
        })
    }

    pub fn inverse(&self, residue: Residue) -> Residue {
        self.power(residue, self.prime - 2)
    }

    pub fn image(&self, coefficients: &[IBig], budget: &Budget<'_>) -> Outcome<Residues> {
        budget.spend(5 + coefficients.iter().map(words).sum::<usize>())?;
        Ok(trimmed(coefficients.iter().map(|c| self.of_big(c)).collect()))
    }

    pub fn scaled(&self, polynomial: &[Residue], factor: Residue) -> Residues {
        polynomial.iter().map(|&c| self.mul(c, factor)).collect()
    }

    pub fn monic(&self, polynomial: &[Residue]) -> Residues {
        self.scaled(polynomial, self.inverse(polynomial.last().copied().unwrap_or(self.one)))
    }

    pub fn difference(&self, a: &[Residue], b: &[Residue]) -> Residues {
        let at = |polynomial: &[Residue], k: usize| polynomial.get(k).copied().unwrap_or(0);
        trimmed((0..a.len().max(b.len())).map(|k| self.sub(at(a, k), at(b, k))).collect())
    }

    pub fn product(&self, a: &[Residue], b: &[Residue]) -> Residues {
        let mut product = vec![0; a.len() + b.len()];
        for (shift, &factor) in a.iter().enumerate() {
            self.add_multiple(&mut product[shift..], factor, b);
        }
        trimmed(product)
    }

    #[inline]
    pub fn add_multiple(&self, sum: &mut [Residue], factor: Residue, addend: &[Residue]) {
        sum.iter_mut().zip(addend).for_each(|(c, &d)| *c = self.add(*c, self.mul(factor, d)));
    }

    /// The quotient and the remainder by a monic polynomial.
    pub fn divide(&self, mut rest: Residues, divisor: &[Residue]) -> (Residues, Residues) {
        let degree = divisor.len() - 1;
        for top in (degree..rest.len()).rev() {
            let factor = self.sub(0, rest[top]);
            self.add_multiple(&mut rest[top - degree..top], factor, divisor);
        }
        let quotient = rest.split_off(degree.min(rest.len()));
        (quotient, trimmed(rest))
    }

    /// Replaces `rest` by its remainder times a power of the divisor's leading coefficient, and returns the exponent.
    pub fn pseudo_divide(&self, rest: &mut Residues, divisor: &[Residue]) -> u64 {
        let (degree, mut steps) = (divisor.len() - 1, 0);
        while rest.len() > degree {
            let factor = self.sub(0, rest.pop().unwrap_or(0));
            let start = rest.len() - degree;
            rest.iter_mut().for_each(|c| *c = self.mul(*c, divisor[degree]));
            self.add_multiple(&mut rest[start..], factor, divisor);
            steps += 1;
        }
        *rest = trimmed(std::mem::take(rest));
        steps
    }

    /// The greatest common divisor, up to a factor.
    pub fn gcd(&self, mut a: Residues, mut b: Residues, budget: &Budget<'_>) -> Outcome<Residues> {
        while !b.is_empty() {
            budget.spend(2 + a.len() * (1 + a.len().saturating_sub(b.len())) / 3)?;
            self.pseudo_divide(&mut a, &b);
            std::mem::swap(&mut a, &mut b);
        }
        Ok(a)
    }
}

pub fn trimmed(mut polynomial: Residues) -> Residues {
    while polynomial.last() == Some(&0) {
        polynomial.pop();
    }
    polynomial
}

/// Whole numbers of least size, put together from their residues modulo different primes.
pub struct Remainders {
    pub numbers: Vec<IBig>,
    modulus: IBig,
}

impl Remainders {
    pub fn new(count: usize) -> Remainders {
        Remainders { numbers: vec![IBig::ZERO; count], modulus: IBig::ONE }
    }

    /// Says whether any number has changed.
    pub fn include(&mut self, field: &Field, residues: &[Residue], budget: &Budget<'_>) -> Outcome<bool> {
        let inverse = field.inverse(field.of_big(&self.modulus));
        let mut has_changed = false;
        for (number, &residue) in self.numbers.iter_mut().zip(residues) {
            let digit = field.balanced(field.mul(field.sub(residue, field.of_big(number)), inverse));
            budget.spend(1 + words(number))?;
            if digit != 0 {
                *number += &self.modulus * digit;
                has_changed = true;
            }
        }
        self.modulus *= field.prime;
        Ok(has_changed)
    }
}
