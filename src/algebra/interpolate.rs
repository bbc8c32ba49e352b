//! Resultants from their values on a grid of points, modulo primes.

use dashu_int::IBig;

use super::budget::{Budget, Outcome, Stop};
use super::field::{Field, Remainders, Residue, Residues, trimmed};
use super::multi::{Multi, Var};

/// The most words that the result may take.
const MAX_WORDS: usize = 20_000_000;

/// A variable that is not eliminated, with how many coefficients it has in the operands and at most in the result.
struct Axis {
    var: Var,
    given: usize,
    wanted: usize,
}

pub struct Grid<'a> {
    operands: [&'a Multi; 2],
    axes: Vec<Axis>,
    primes: usize,
}

impl<'a> Grid<'a> {
    /// `None` if the grid is too large.
    pub fn new(a: &'a Multi, b: &'a Multi) -> Option<Grid<'a>> {
        let (m, n, main) = (a.degree(), b.degree(), a.main()?);
        // The degree in `var`, and that in it and the main variable together.
        let reach = |polynomial: &Multi, var: Var| {
            let (mut alone, mut joint) = (0, 0);
            polynomial.for_each_term(&mut |powers, _| {
                let exponent = |var| powers.iter().find(|power| power.0 == var).map_or(0, |power| power.1);
                alone = exponent(var).max(alone);
                joint = (exponent(var) + exponent(main)).max(joint);
            });
            (alone, joint)
        };
        let axis = |var: Var| {
            let (first, second) = (reach(a, var), reach(b, var));
            let degree = (n * first.0 + m * second.0).min(n * first.1 + m * second.1 - m * n);
            Axis { var, given: first.0.max(second.0) + 1, wanted: degree + 1 }
        };
        let axes: Vec<Axis> = (0..main).filter(|&var| a.mentions(var) || b.mentions(var)).map(axis).collect();
        // No coefficient of Sylvester's determinant exceeds the product of its rows' 1-norms.
        let norm = |polynomial: &Multi| polynomial.bits() + polynomial.size().ilog2() as usize + 1;
        let primes = (n * norm(a) + m * norm(b) + 1).div_ceil(61);
        let words = axes.iter().try_fold(primes + 3, |all, axis| all.checked_mul(axis.wanted.max(axis.given)))?;
        (words <= MAX_WORDS).then_some(Grid { operands: [a, b], axes, primes })
    }

    fn points(&self) -> usize {
        self.axes.iter().map(|axis| axis.wanted).product()
    }

    fn width(&self) -> usize {
        self.operands[0].degree() + self.operands[1].degree() + 2
    }

    fn point_cost(&self) -> usize {
        10 + self.operands[0].degree() * (self.operands[1].degree() + 1) / 2 + 3 * self.operands[1].degree()
    }

    pub fn cost(&self) -> u64 {
        let along: usize = self.axes.iter().map(|axis| axis.wanted / 4 + axis.given).sum();
        (self.primes * (800 + self.points() * (self.point_cost() + along + self.primes / 2))) as u64
    }

    pub fn resultant(&self, budget: &Budget<'_>) -> Outcome<Multi> {
        if self.cost() > budget.left() {
            return Err(Stop::Spent);
        }
        let mut remainders = Remainders::new(self.points());
        for field in Field::large().take(self.primes) {
            let mut table = vec![0; self.width() * self.axes.iter().map(|axis| axis.given).product::<usize>()];
            budget.spend(800 + table.len())?;
            for (operand, start) in self.operands.iter().zip([0, self.operands[0].degree() + 1]) {
                operand.for_each_term(&mut |powers, number| {
                    let exponent = |var| powers.iter().find(|power| Some(power.0) == var).map_or(0, |power| power.1);
                    let row = self.axes.iter().fold(0, |row, axis| row * axis.given + exponent(Some(axis.var)));
                    table[row * self.width() + start + exponent(operand.main())] = field.of_big(number);
                });
            }
            remainders.include(&field, &self.image(&field, &table, &self.axes, budget)?, budget)?;
        }
        let mut result = Multi::ZERO;
        for (mut place, number) in remainders.numbers.iter().enumerate().filter(|entry| *entry.1 != IBig::ZERO) {
            let mut powers = vec![(0, 0); self.axes.len()];
            for (power, axis) in powers.iter_mut().zip(&self.axes).rev() {
                *power = (axis.var, place % axis.wanted);
                place /= axis.wanted;
            }
            result.add_term(&powers, number);
        }
        Ok(result)
    }

    /// The coefficients of the resultant of the operands in `table`. In both, the first axis varies most slowly.
    fn image(&self, field: &Field, table: &[Residue], axes: &[Axis], budget: &Budget<'_>) -> Outcome<Residues> {
        let Some((axis, inner)) = axes.split_first() else {
            let (top, bottom) = self.at_point(field, table, budget)?;
            return Ok(vec![field.mul(top, field.inverse(bottom))]);
        };
        let (mut values, mut denominators) = (Vec::new(), Vec::new());
        for x in 0..axis.wanted {
            budget.spend(5 + table.len() / 4)?;
            let (x, mut slice) = (field.of(x as u64), vec![0; table.len() / axis.given]);
            for layer in table.chunks(slice.len()).rev() {
                slice.iter_mut().zip(layer).for_each(|(value, &c)| *value = field.add(field.mul(*value, x), c));
            }
            if inner.is_empty() {
                let (top, bottom) = self.at_point(field, &slice, budget)?;
                values.push(top);
                denominators.push(bottom);
            } else {
                values.extend(self.image(field, &slice, inner, budget)?);
            }
        }
        divide_all(field, &mut values, &denominators);
        interpolate(field, &mut values, axis.wanted, budget)?;
        Ok(values)
    }

    /// Sylvester's determinant as a fraction, by Euclid's algorithm. The leading coefficients may be 0.
    fn at_point(&self, field: &Field, both: &[Residue], budget: &Budget<'_>) -> Outcome<(Residue, Residue)> {
        budget.spend(self.point_cost())?;
        let (mut m, mut n) = (self.operands[0].degree(), self.operands[1].degree());
        let (mut a, mut b) = (trimmed(both[..=m].to_vec()), trimmed(both[m + 1..].to_vec()));
        let (mut top, mut bottom) = (field.one, field.one);
        let signed = |value: Residue, exponent: usize| if exponent % 2 == 1 { field.sub(0, value) } else { value };
        if b.len() <= n {
            std::mem::swap(&mut a, &mut b);
            std::mem::swap(&mut m, &mut n);
            top = signed(top, m * n);
        }
        if b.len() <= n {
            return Ok((0, bottom));
        }
        // With b of degree n and r the remainder of a, res(a, b) = (-1)^(m n) lead(b)^(m - deg r) res(b, r).
        while n > 0 {
            let steps = field.pseudo_divide(&mut a, &b);
            let Some(degree) = a.len().checked_sub(1) else { return Ok((0, bottom)) };
            top = signed(field.mul(top, field.power(b[n], (m - degree) as u64)), m * n);
            bottom = field.mul(bottom, field.power(b[n], steps * n as u64));
            std::mem::swap(&mut a, &mut b);
            m = std::mem::replace(&mut n, degree);
        }
        Ok((field.mul(top, field.power(b[0], m as u64)), bottom))
    }
}

/// Divides the first values by their denominators, with one inversion for all.
fn divide_all(field: &Field, values: &mut [Residue], denominators: &[Residue]) {
    let mut product = field.one;
    for (value, &denominator) in values.iter_mut().zip(denominators) {
        *value = field.mul(*value, product);
        product = field.mul(product, denominator);
    }
    let mut inverse = field.inverse(product);
    for (value, &denominator) in values.iter_mut().zip(denominators).rev() {
        *value = field.mul(*value, inverse);
        inverse = field.mul(inverse, denominator);
    }
}

/// Turns `count` rows of values at 0, 1, 2, ... into rows of coefficients, by Newton's forward differences.
fn interpolate(field: &Field, rows: &mut [Residue], count: usize, budget: &Budget<'_>) -> Outcome<()> {
    let width = rows.len() / count;
    for order in 1..count {
        budget.spend((count - order) * width / 6)?;
        (order * width..rows.len()).rev().for_each(|k| rows[k] = field.sub(rows[k], rows[k - width]));
    }
    let mut inverse = field.inverse((1..count).fold(field.one, |all, k| field.mul(all, field.of(k as u64))));
    for (order, row) in rows.chunks_mut(width).enumerate().rev() {
        row.iter_mut().for_each(|value| *value = field.mul(*value, inverse));
        inverse = field.mul(inverse, field.of(order as u64));
    }
    for node in (1..count).rev() {
        budget.spend((count - node) * width / 4)?;
        let x = field.of(node as u64);
        (node * width..rows.len() - width).for_each(|k| rows[k] = field.sub(rows[k], field.mul(x, rows[k + width])));
    }
    Ok(())
}
