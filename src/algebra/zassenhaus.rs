//! Factors a polynomial in one variable: modulo a small prime, then modulo a power of it, then by trying products.

use dashu_int::IBig;
use dashu_int::ops::RemEuclid;

use super::budget::{Budget, Outcome, bits};
use super::field::{Field, Residue, Residues, trimmed};
use super::univariate::Polynomial;

/// A polynomial of higher degree is left as it is.
const MAX_DEGREE: usize = 400;
/// How many primes are compared for the fewest factors.
const PRIMES: usize = 3;
/// After this many products of modular factors, what is left stays in one piece.
const MAX_TRIALS: usize = 20_000;

impl Polynomial {
    /// Coprime factors of a square-free polynomial of positive degree, irreducible unless that is very costly to show.
    pub fn factors(&self, budget: &Budget<'_>) -> Outcome<Vec<Polynomial>> {
        let degree = self.degree();
        if !(2..=MAX_DEGREE).contains(&degree) {
            return Ok(vec![self.clone()]);
        }
        // The degrees that a factor can have.
        let mut possible = vec![true; degree + 1];
        let mut choices = Vec::new();
        for field in Field::small() {
            let image = field.monic(&field.image(self.coefficients(), budget)?);
            let derivative = (1..image.len()).map(|k| field.mul(image[k], field.of(k as u64))).collect();
            if image.len() <= degree || field.gcd(image.clone(), trimmed(derivative), budget)?.len() > 1 {
                continue;
            }
            let groups = by_degree(&field, image, budget)?;
            let degrees: Vec<usize> =
                groups.iter().flat_map(|(each, all)| std::iter::repeat_n(*each, (all.len() - 1) / each)).collect();
            let mut sums = vec![false; degree + 1];
            sums[0] = true;
            for &each in &degrees {
                (each..=degree).rev().for_each(|sum| sums[sum] |= sums[sum - each]);
            }
            possible.iter_mut().zip(sums).for_each(|(possible, is_sum)| *possible &= is_sum);
            if !possible[1..degree].contains(&true) {
                return Ok(vec![self.clone()]);
            }
            choices.push((degrees.len(), field, groups));
            if choices.len() == PRIMES {
                break;
            }
        }
        choices.sort_by_key(|choice| choice.0);
        let (_, field, groups) = choices.swap_remove(0);
        let (mut images, mut random) = (Vec::new(), fastrand::Rng::with_seed(0));
        for (each, all) in groups {
            split(&field, all, each, &mut random, &mut images, budget)?;
        }
        // Mignotte: a factor, scaled to this leading coefficient, has coefficients below 2^degree times the 2-norm.
        let needed = self.bits() + degree + degree.ilog2() as usize + 3;
        let ring = Ring::new(&field, needed.div_ceil(field.prime.ilog2() as usize), budget);
        let mut lifted = Vec::new();
        ring.lift(ring.monic(self.coefficients())?, &images, &mut lifted)?;
        ring.recombine(self.clone(), lifted, &possible)
    }
}

fn power_modulo(field: &Field, base: &[Residue], exponent: u64, modulus: &[Residue]) -> Residues {
    let times = |a: &Residues, b: &Residues| field.divide(field.product(a, b), modulus).1;
    crate::number::by_squaring(&base.to_vec(), exponent as u32, times)
}

/// For each degree, the product of the irreducible factors that have it. The polynomial is monic and square-free.
fn by_degree(field: &Field, whole: Residues, budget: &Budget<'_>) -> Outcome<Vec<(usize, Residues)>> {
    let (x, cost) = (vec![0, field.one], 10 + whole.len().pow(2) / 3);
    budget.spend(8 * cost)?;
    // The powers of x^p: raising to the p-th power is linear.
    let mut rows = vec![vec![field.one], power_modulo(field, &x, field.prime, &whole)];
    while rows.len() < whole.len() - 1 {
        budget.spend(cost)?;
        rows.push(field.divide(field.product(&rows[rows.len() - 1], &rows[1]), &whole).1);
    }
    let (mut rest, mut power, mut groups) = (whole, x.clone(), Vec::new());
    for degree in 1.. {
        if rest.len() <= 2 * degree {
            break;
        }
        budget.spend(cost)?;
        let mut next = vec![0; rows.len()];
        power.iter().zip(&rows).for_each(|(&c, row)| field.add_multiple(&mut next, c, row));
        power = next;
        let common = field.monic(&field.gcd(field.difference(&power, &x), rest.clone(), budget)?);
        if common.len() > 1 {
            rest = field.divide(rest, &common).0;
            groups.push((degree, common));
        }
    }
    groups.extend((rest.len() > 1).then(|| (rest.len() - 1, rest)));
    Ok(groups)
}

/// Cantor and Zassenhaus: splits a product of irreducible polynomials of one degree.
fn split(
    field: &Field,
    all: Residues,
    degree: usize,
    random: &mut fastrand::Rng,
    found: &mut Vec<Residues>,
    budget: &Budget<'_>,
) -> Outcome<()> {
    while all.len() > degree + 1 {
        // r^((p^d - 1) / 2) is 1 modulo about half of the factors.
        let start = trimmed((1..all.len()).map(|_| random.u64(..field.prime)).collect());
        let mut conjugate = power_modulo(field, &start, field.prime / 2, &all);
        let mut power = conjugate.clone();
        for _ in 0..degree - 1 {
            budget.spend(100 + 4 * all.len().pow(2))?;
            conjugate = power_modulo(field, &conjugate, field.prime, &all);
            power = field.divide(field.product(&power, &conjugate), &all).1;
        }
        budget.spend(100 + 4 * all.len().pow(2))?;
        let part = field.monic(&field.gcd(all.clone(), field.difference(&power, &[field.one]), budget)?);
        if part.len() > 1 && part.len() < all.len() {
            split(field, field.divide(all, &part).0, degree, random, found, budget)?;
            return split(field, part, degree, random, found, budget);
        }
    }
    found.push(all);
    Ok(())
}

/// s and t with s a + t b = 1, for coprime monic a and b.
fn bezout(field: &Field, a: &[Residue], b: &[Residue]) -> [Residues; 2] {
    let mut old = [a.to_vec(), vec![field.one], Vec::new()];
    let mut new = [b.to_vec(), Vec::new(), vec![field.one]];
    while new[0].len() > 1 {
        let quotient = field.divide(old[0].clone(), &new[0]).0;
        let next = [0, 1, 2].map(|k| field.difference(&old[k], &field.product(&quotient, &new[k])));
        let unit = field.inverse(next[0][next[0].len() - 1]);
        old = std::mem::replace(&mut new, next.map(|part| field.scaled(&part, unit)));
    }
    let [_, s, t] = new;
    [s, t]
}

/// Polynomials modulo a power of a prime.
struct Ring<'a> {
    field: &'a Field,
    /// Powers of the prime, each dividing the square of the one before. The last is the modulus.
    moduli: Vec<IBig>,
    budget: &'a Budget<'a>,
}

impl<'a> Ring<'a> {
    fn new(field: &'a Field, exponent: usize, budget: &'a Budget<'a>) -> Ring<'a> {
        let exponents = std::iter::successors(Some(exponent), |&e| Some(e.div_ceil(2)).filter(|&half| half > 1));
        let mut moduli: Vec<IBig> = exponents.map(|e| IBig::from(field.prime).pow(e)).collect();
        moduli.reverse();
        Ring { field, moduli, budget }
    }

    fn modulus(&self) -> &IBig {
        &self.moduli[self.moduli.len() - 1]
    }

    fn monic(&self, coefficients: &[IBig]) -> Outcome<Vec<IBig>> {
        let lead = &coefficients[coefficients.len() - 1];
        let mut inverse = IBig::from(self.field.balanced(self.field.inverse(self.field.of_big(lead))));
        for modulus in &self.moduli {
            inverse = reduced(&inverse * (2 - lead * &inverse), modulus);
        }
        self.sum_of_products(&[], &[(coefficients, &[inverse])], self.modulus())
    }

    fn sum_of_products(&self, start: &[IBig], pairs: &[(&[IBig], &[IBig])], modulus: &IBig) -> Outcome<Vec<IBig>> {
        let mut sum = start.to_vec();
        for (a, b) in pairs {
            sum.resize(sum.len().max(a.len() + b.len()), IBig::ZERO);
            for (shift, x) in a.iter().enumerate() {
                self.budget.multiply(b.len() + 3, x, modulus)?;
                sum[shift..].iter_mut().zip(*b).for_each(|(c, y)| *c += x * y);
            }
        }
        let mut sum: Vec<IBig> = sum.into_iter().map(|c| reduced(c, modulus)).collect();
        while sum.last().is_some_and(IBig::is_zero) {
            sum.pop();
        }
        Ok(sum)
    }

    /// The quotient and the remainder by a monic polynomial.
    fn divide(&self, mut rest: Vec<IBig>, divisor: &[IBig], modulus: &IBig) -> Outcome<(Vec<IBig>, Vec<IBig>)> {
        let degree = divisor.len() - 1;
        for top in (degree..rest.len()).rev() {
            self.budget.multiply(degree + 2, modulus, modulus)?;
            let digit = reduced(std::mem::take(&mut rest[top]), modulus);
            rest[top - degree..top].iter_mut().zip(divisor).for_each(|(c, d)| *c -= &digit * d);
            rest[top] = digit;
        }
        let quotient = rest.split_off(degree.min(rest.len()));
        Ok((quotient, self.sum_of_products(&rest, &[], modulus)?))
    }

    /// Hensel's lemma: the monic factors of `whole` that have these images.
    fn lift(&self, whole: Vec<IBig>, images: &[Residues], lifted: &mut Vec<Vec<IBig>>) -> Outcome<()> {
        if images.len() == 1 {
            lifted.push(whole);
            return Ok(());
        }
        let (field, (left, right)) = (self.field, images.split_at(images.len() / 2));
        let [g, h] = [left, right].map(|half| half.iter().fold(vec![field.one], |all, f| field.product(&all, f)));
        let [s, t] = bezout(field, &g, &h);
        let [mut g, mut h, mut s, mut t] =
            [g, h, s, t].map(|image| image.iter().map(|&c| IBig::from(field.balanced(c))).collect::<Vec<_>>());
        let (one, negated) = ([IBig::ONE], |p: &[IBig]| p.iter().map(|c| -c).collect::<Vec<_>>());
        for modulus in &self.moduli {
            let error = self.sum_of_products(&whole, &[(&negated(&g), &h)], modulus)?;
            let (q, r) = self.divide(self.sum_of_products(&[], &[(&s, &error)], modulus)?, &h, modulus)?;
            g = self.sum_of_products(&g, &[(&t, &error), (&q, &g)], modulus)?;
            h = self.sum_of_products(&h, &[(&one, &r)], modulus)?;
            if modulus != self.modulus() {
                let error = self.sum_of_products(&one, &[(&negated(&s), &g), (&negated(&t), &h)], modulus)?;
                let (q, r) = self.divide(self.sum_of_products(&[], &[(&s, &error)], modulus)?, &h, modulus)?;
                s = self.sum_of_products(&s, &[(&one, &r)], modulus)?;
                t = self.sum_of_products(&t, &[(&t, &error), (&q, &g)], modulus)?;
            }
        }
        self.lift(g, left, lifted)?;
        self.lift(h, right, lifted)
    }

    /// Finds the true factors among the products of the lifted ones, fewest first.
    fn recombine(
        &self,
        mut rest: Polynomial,
        mut lifted: Vec<Vec<IBig>>,
        possible: &[bool],
    ) -> Outcome<Vec<Polynomial>> {
        let (mut found, mut chosen) = (Vec::new(), vec![0]);
        for _ in 0..MAX_TRIALS {
            if 2 * chosen.len() > lifted.len() {
                break;
            }
            self.budget.spend(chosen.len())?;
            let parts: Vec<&[IBig]> = chosen.iter().map(|&place| &lifted[place][..]).collect();
            if possible[parts.iter().map(|part| part.len() - 1).sum::<usize>()]
                && let Some((factor, quotient)) = self.try_product(&rest, &parts)?
            {
                found.push(factor);
                rest = quotient;
                chosen.iter().rev().for_each(|&place| drop(lifted.remove(place)));
                chosen = (0..chosen.len()).collect();
            } else {
                next_subset(&mut chosen, lifted.len());
            }
        }
        found.push(rest);
        Ok(found)
    }

    fn try_product(&self, whole: &Polynomial, parts: &[&[IBig]]) -> Outcome<Option<(Polynomial, Polynomial)>> {
        let modulus = self.modulus();
        let balanced = |c: IBig| if bits(&c) >= bits(modulus) - 1 && &c * 2 > *modulus { c - modulus } else { c };
        // The constant term alone rules out nearly every wrong product.
        self.budget.multiply(3 * parts.len() + 3, modulus, modulus)?;
        let last = balanced(parts.iter().fold(whole.lead().clone(), |all, part| reduced(all * &part[0], modulus)));
        let multiple = whole.lead() * &whole.coefficients()[0];
        if !multiple.is_zero() && (last.is_zero() || !(multiple % last).is_zero()) {
            return Ok(None);
        }
        let mut product = vec![whole.lead().clone()];
        for part in parts {
            product = self.sum_of_products(&[], &[(&product, part)], modulus)?;
        }
        let factor = Polynomial::new(product.into_iter().map(balanced).collect(), self.budget)?;
        Ok(whole.over(&factor, self.budget)?.map(|quotient| (factor, quotient)))
    }
}

fn reduced(number: IBig, modulus: &IBig) -> IBig {
    number.rem_euclid(modulus).into()
}

/// The next rising list of places below `count`; after the last one of its length, the first longer one.
fn next_subset(chosen: &mut Vec<usize>, count: usize) {
    let size = chosen.len();
    match (0..size).rfind(|&k| chosen[k] + size - k < count) {
        Some(moved) => {
            let first = chosen[moved] + 1;
            (moved..size).for_each(|k| chosen[k] = first + k - moved);
        }
        None => *chosen = (0..=size).collect(),
    }
}
