//! Polynomials in several variables with whole coefficients.

use std::cmp::Ordering;
use std::fmt;

use dashu_int::IBig;
use dashu_int::ops::DivRem;

use super::budget::{Budget, Outcome, Stop, bits};
use super::univariate::{Polynomial, common_divisor};
use crate::number::Rat;

/// A variable. The highest one in a polynomial is its *main* variable.
pub type Var = usize;

/// No product has a higher degree in one variable.
const MAX_DEGREE: usize = 5000;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Multi {
    Constant(IBig),
    /// At least two coefficients in lower variables, lowest degree first. The last is not 0.
    In(Var, Vec<Multi>),
}

use Multi::{Constant, In};

impl Default for Multi {
    fn default() -> Multi {
        Multi::ZERO
    }
}

impl From<i64> for Multi {
    fn from(value: i64) -> Multi {
        Constant(value.into())
    }
}

impl Multi {
    pub const ZERO: Multi = Constant(IBig::ZERO);
    pub const ONE: Multi = Constant(IBig::ONE);

    /// From coefficients in lower variables.
    pub fn new(var: Var, mut coefficients: Vec<Multi>) -> Multi {
        while coefficients.last().is_some_and(Multi::is_zero) {
            coefficients.pop();
        }
        if coefficients.len() < 2 { coefficients.pop().unwrap_or_default() } else { In(var, coefficients) }
    }

    pub fn variable(var: Var) -> Multi {
        In(var, vec![Multi::ZERO, Multi::ONE])
    }

    pub fn univariate(var: Var, polynomial: &Polynomial) -> Multi {
        Multi::new(var, polynomial.coefficients().iter().cloned().map(Constant).collect())
    }

    /// Adds a number times powers of different variables, which are listed in rising order.
    pub fn add_term(&mut self, powers: &[(Var, usize)], coefficient: &IBig) {
        let own = powers.last().map(|power| power.0);
        let Some(var) = self.main().max(own) else {
            return if let Constant(value) = self {
                *value += coefficient;
            };
        };
        let (exponent, rest) = match powers.split_last() {
            Some((power, rest)) if power.0 == var => (power.1, rest),
            _ => (0, powers),
        };
        let mut coefficients = std::mem::take(self).into_coefficients(var);
        coefficients.resize(coefficients.len().max(exponent + 1), Multi::ZERO);
        coefficients[exponent].add_term(rest, coefficient);
        *self = Multi::new(var, coefficients);
    }

    /// Visits each non-zero term, with its powers in falling order of the variables.
    pub fn for_each_term(&self, visit: &mut impl FnMut(&[(Var, usize)], &IBig)) {
        self.walk(&mut Vec::new(), visit);
    }

    fn walk(&self, powers: &mut Vec<(Var, usize)>, visit: &mut impl FnMut(&[(Var, usize)], &IBig)) {
        match self {
            Constant(value) if value.is_zero() => {}
            Constant(value) => visit(powers, value),
            In(var, coefficients) => {
                coefficients[0].walk(powers, visit);
                for (exponent, coefficient) in coefficients.iter().enumerate().skip(1) {
                    powers.push((*var, exponent));
                    coefficient.walk(powers, visit);
                    powers.pop();
                }
            }
        }
    }

    /// The same polynomial in other variables, which are all different.
    pub fn renamed(&self, name: impl Fn(Var) -> Var) -> Multi {
        let mut result = Multi::ZERO;
        self.for_each_term(&mut |powers, coefficient| {
            let mut powers: Vec<_> = powers.iter().map(|&(var, exponent)| (name(var), exponent)).collect();
            powers.sort_unstable();
            result.add_term(&powers, coefficient);
        });
        result
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Constant(value) if value.is_zero())
    }

    pub fn as_constant(&self) -> Option<&IBig> {
        if let Constant(value) = self { Some(value) } else { None }
    }

    pub fn main(&self) -> Option<Var> {
        if let In(var, _) = self { Some(*var) } else { None }
    }

    /// The coefficients of the main variable; for a constant, itself.
    pub fn coefficients(&self) -> &[Multi] {
        if let In(_, coefficients) = self { coefficients } else { std::slice::from_ref(self) }
    }

    /// The coefficients of a variable that is not below the main one.
    pub fn coefficients_at(&self, var: Var) -> &[Multi] {
        if self.main() == Some(var) { self.coefficients() } else { std::slice::from_ref(self) }
    }

    fn into_coefficients(self, var: Var) -> Vec<Multi> {
        match self {
            In(main, coefficients) if main == var => coefficients,
            lower => vec![lower],
        }
    }

    /// The coefficients of any variable.
    pub fn coefficients_of(&self, var: Var) -> Vec<Multi> {
        let In(main, coefficients) = self else { return vec![self.clone()] };
        if *main <= var {
            return self.coefficients_at(var).to_vec();
        }
        let mut rows: Vec<_> = coefficients.iter().map(|c| c.coefficients_of(var).into_iter()).collect();
        let count = rows.iter().map(ExactSizeIterator::len).max().unwrap_or(0);
        (0..count)
            .map(|_| Multi::new(*main, rows.iter_mut().map(|row| row.next().unwrap_or_default()).collect()))
            .collect()
    }

    /// The degree in the main variable.
    pub fn degree(&self) -> usize {
        self.coefficients().len() - 1
    }

    pub fn lead(&self) -> &Multi {
        &self.coefficients()[self.degree()]
    }

    /// The sign of the number at the end of the chain of leading coefficients.
    pub fn lead_sign(&self) -> Ordering {
        self.as_constant().map_or_else(|| self.lead().lead_sign(), |value| value.cmp(&IBig::ZERO))
    }

    /// Each variable that occurs, in rising order, with its degree.
    pub fn degrees(&self) -> Vec<(Var, usize)> {
        fn raise(polynomial: &Multi, degrees: &mut [usize]) {
            if let In(var, coefficients) = polynomial {
                degrees[*var] = degrees[*var].max(coefficients.len() - 1);
                coefficients.iter().for_each(|c| raise(c, degrees));
            }
        }
        let mut degrees = vec![0; self.main().map_or(0, |var| var + 1)];
        raise(self, &mut degrees);
        degrees.into_iter().enumerate().filter(|entry| entry.1 > 0).collect()
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.main() == Some(var) || (self.main() > Some(var) && self.coefficients().iter().any(|c| c.mentions(var)))
    }

    pub fn total_degree(&self) -> usize {
        let In(_, coefficients) = self else { return 0 };
        let present = coefficients.iter().enumerate().filter(|entry| !entry.1.is_zero());
        present.map(|(exponent, c)| exponent + c.total_degree()).max().unwrap_or(0)
    }

    /// The number of terms.
    pub fn size(&self) -> usize {
        match self {
            Constant(value) => usize::from(!value.is_zero()),
            In(_, coefficients) => coefficients.iter().map(Multi::size).sum(),
        }
    }

    /// The length of the longest coefficient.
    pub fn bits(&self) -> usize {
        self.as_constant().map_or_else(|| self.coefficients().iter().map(Multi::bits).max().unwrap_or(0), bits)
    }

    pub fn is_univariate(&self) -> bool {
        self.coefficients().iter().all(|c| c.main().is_none())
    }

    /// The polynomial up to a factor, if it has at most one variable.
    pub fn as_univariate(&self, budget: &Budget<'_>) -> Outcome<Option<Polynomial>> {
        let numbers: Option<Vec<IBig>> = self.coefficients().iter().map(|c| c.as_constant().cloned()).collect();
        numbers.map(|numbers| Polynomial::new(numbers, budget)).transpose()
    }

    pub fn map_numbers(&self, change: &mut impl FnMut(&IBig) -> IBig) -> Multi {
        match self {
            Constant(value) if value.is_zero() => Multi::ZERO,
            Constant(value) => Constant(change(value)),
            In(var, coefficients) => Multi::new(*var, coefficients.iter().map(|c| c.map_numbers(change)).collect()),
        }
    }

    pub fn negated(&self) -> Multi {
        self.map_numbers(&mut |value| -value)
    }

    /// The greatest common divisor of `start` and all coefficients.
    pub fn common_number(&self, start: IBig, budget: &Budget<'_>) -> Outcome<IBig> {
        match self {
            _ if start.is_one() => Ok(start),
            Constant(value) => common_divisor(&start, value, budget),
            In(_, coefficients) => coefficients.iter().rev().try_fold(start, |all, c| c.common_number(all, budget)),
        }
    }

    /// The positive multiple with coprime coefficients.
    pub fn primitive(self, budget: &Budget<'_>) -> Outcome<Multi> {
        let content = self.common_number(IBig::ZERO, budget)?;
        Ok(if content <= IBig::ONE { self } else { self.map_numbers(&mut |value| value / &content) })
    }

    /// The multiple with coprime coefficients and a positive leading one.
    pub fn normalized(self, budget: &Budget<'_>) -> Outcome<Multi> {
        if self.lead_sign().is_lt() { self.negated() } else { self }.primitive(budget)
    }

    /// `self += a * b`. If the budget runs out, `self` is left with no meaning.
    pub fn add_product(&mut self, a: &Multi, b: &Multi, budget: &Budget<'_>) -> Outcome<()> {
        if a.is_zero() || b.is_zero() {
            return Ok(());
        }
        if let (Constant(sum), Constant(a), Constant(b)) = (&mut *self, a, b) {
            *sum += a * b;
            return budget.multiply(1, a, b);
        }
        let var = self.main().max(a.main()).max(b.main()).unwrap_or(0);
        let (a, b) = (a.coefficients_at(var), b.coefficients_at(var));
        if a.len() + b.len() > MAX_DEGREE {
            return Err(Stop::TooLarge);
        }
        budget.spend(3 + a.len() * b.len() / 4)?;
        let mut sum = std::mem::take(self).into_coefficients(var);
        sum.resize(sum.len().max(a.len() + b.len() - 1), Multi::ZERO);
        for (shift, x) in a.iter().enumerate().filter(|entry| !entry.1.is_zero()) {
            sum[shift..].iter_mut().zip(b).try_for_each(|(c, y)| c.add_product(x, y, budget))?;
        }
        *self = Multi::new(var, sum);
        Ok(())
    }

    pub fn times(&self, other: &Multi, budget: &Budget<'_>) -> Outcome<Multi> {
        let mut product = Multi::ZERO;
        product.add_product(self, other, budget)?;
        Ok(product)
    }

    pub fn power(&self, exponent: usize, budget: &Budget<'_>) -> Outcome<Multi> {
        (0..exponent).try_fold(Multi::ONE, |all, _| all.times(self, budget))
    }

    /// The quotient by a non-zero polynomial, if nothing remains.
    pub fn over(&self, divisor: &Multi, budget: &Budget<'_>) -> Outcome<Option<Multi>> {
        if let (Constant(a), Constant(b)) = (self, divisor) {
            budget.multiply(2, a, b)?;
            let (quotient, remainder) = a.div_rem(b);
            return Ok(remainder.is_zero().then_some(Constant(quotient)));
        }
        let Some(var) = self.main().filter(|&var| Some(var) >= divisor.main()) else {
            return Ok(self.is_zero().then_some(Multi::ZERO));
        };
        let (mut rest, divisor) = (self.coefficients().to_vec(), divisor.coefficients_at(var));
        let degree = divisor.len() - 1;
        budget.spend(5 + 2 * rest.len())?;
        for top in (degree..rest.len()).rev() {
            let Some(digit) = rest[top].over(&divisor[degree], budget)? else { return Ok(None) };
            if degree > 0 {
                let factor = digit.negated();
                rest[top - degree..top]
                    .iter_mut()
                    .zip(divisor)
                    .try_for_each(|(c, d)| c.add_product(&factor, d, budget))?;
            }
            rest[top] = digit;
        }
        let quotient = rest.split_off(degree.min(rest.len()));
        Ok(rest.iter().all(Multi::is_zero).then(|| Multi::new(var, quotient)))
    }

    /// The quotient by a known divisor.
    pub fn exactly_over(&self, divisor: &Multi, budget: &Budget<'_>) -> Outcome<Multi> {
        let quotient = self.over(divisor, budget)?;
        debug_assert!(quotient.is_some(), "{divisor:?} divides {self:?}");
        quotient.ok_or(Stop::TooLarge)
    }

    /// The remainder in the divisor's main variable, after multiplying by the divisor's leading coefficient once for
    /// each step of the division: the difference of the degrees, plus one.
    pub fn pseudo_remainder(&self, divisor: &Multi, budget: &Budget<'_>) -> Outcome<Multi> {
        let var = divisor.main().unwrap_or(0);
        let mut rest = self.coefficients_of(var);
        while rest.len() > divisor.degree() {
            let factor = rest.pop().unwrap_or_default().negated();
            if *divisor.lead() != Multi::ONE {
                rest = rest.iter().map(|c| c.times(divisor.lead(), budget)).collect::<Outcome<_>>()?;
            }
            let start = rest.len() - divisor.degree();
            rest[start..]
                .iter_mut()
                .zip(divisor.coefficients())
                .try_for_each(|(c, d)| c.add_product(&factor, d, budget))?;
        }
        if self.main() <= Some(var) {
            return Ok(Multi::new(var, rest));
        }
        Multi::horner(&rest, &Multi::variable(var), &Multi::ONE, budget)
    }

    pub fn derivative(&self, var: Var) -> Multi {
        let In(main, coefficients) = self else { return Multi::ZERO };
        let scaled = |(exponent, c): (usize, &Multi)| c.map_numbers(&mut |value| value * exponent);
        match var.cmp(main) {
            Ordering::Greater => Multi::ZERO,
            Ordering::Equal => Multi::new(var, coefficients.iter().enumerate().skip(1).map(scaled).collect()),
            Ordering::Less => Multi::new(*main, coefficients.iter().map(|c| c.derivative(var)).collect()),
        }
    }

    /// The value at `top / bottom` of the polynomial with these coefficients, times `bottom` to its degree.
    pub fn horner(coefficients: &[Multi], top: &Multi, bottom: &Multi, budget: &Budget<'_>) -> Outcome<Multi> {
        let (mut value, mut scale) = (Multi::ZERO, Multi::ONE);
        for (exponent, coefficient) in coefficients.iter().enumerate().rev() {
            value = value.times(top, budget)?;
            value.add_product(coefficient, &scale, budget)?;
            if exponent > 0 {
                scale = scale.times(bottom, budget)?;
            }
        }
        Ok(value)
    }

    /// A positive multiple of the polynomial with a number for one variable. For a whole number, the value itself.
    pub fn at(&self, var: Var, value: &Rat, budget: &Budget<'_>) -> Outcome<Multi> {
        self.with_values(|other| (other == var).then_some(value), budget)
    }

    /// A positive multiple of the polynomial with numbers for some variables.
    pub fn with_values<'a>(&self, value: impl Fn(Var) -> Option<&'a Rat>, budget: &Budget<'_>) -> Outcome<Multi> {
        // For each such variable, its powers over a common denominator.
        let mut tables = vec![Vec::new(); self.main().map_or(0, |var| var + 1)];
        for (var, degree) in self.degrees() {
            let Some(value) = value(var) else { continue };
            let (top, bottom) = (value.numerator(), IBig::from(value.denominator()));
            if degree * value.bits() > 1 << 22 {
                return Err(Stop::TooLarge);
            }
            tables[var].push(bottom.pow(degree));
            for exponent in 0..degree {
                budget.multiply(3, &tables[var][exponent], &bottom)?;
                let next = &tables[var][exponent] / &bottom * &top;
                tables[var].push(next);
            }
        }
        self.tabulated(&tables, budget)
    }

    /// Replaces each power of a variable that has a table by its entry. No variable is past the tables.
    fn tabulated(&self, tables: &[Vec<IBig>], budget: &Budget<'_>) -> Outcome<Multi> {
        let Some((table, lower)) = tables.split_last().filter(|_| !self.is_zero()) else { return Ok(self.clone()) };
        let coefficients = self.coefficients_at(lower.len());
        if table.is_empty() && coefficients.len() == 1 {
            return self.tabulated(lower, budget);
        }
        let values = coefficients.iter().map(|c| c.tabulated(lower, budget));
        if table.is_empty() {
            return Ok(Multi::new(lower.len(), values.collect::<Outcome<_>>()?));
        }
        let mut sum = Multi::ZERO;
        for (value, entry) in values.zip(table) {
            sum.add_product(&value?, &Constant(entry.clone()), budget)?;
        }
        Ok(sum)
    }
}

impl fmt::Debug for Multi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut terms = Vec::new();
        self.for_each_term(&mut |powers, coefficient| {
            let factors = powers.iter().map(|(var, exponent)| format!("*x{var}^{exponent}"));
            terms.push(format!("{coefficient}{}", factors.collect::<String>()));
        });
        f.write_str(&if terms.is_empty() { "0".into() } else { terms.join(" + ") })
    }
}
