//! From a solution of the polynomial clauses to a proved point of the system.

use std::cmp::Ordering;

use super::clause::{Clause, Signs};
use super::simplify::Definition;
use super::translate::Translation;
use crate::algebra::{Budget, Multi, Outcome, Real, Stop, Tower, Var};
use crate::function::Func;
use crate::number::Rat;
use crate::preprocess::System;
use crate::term::{Fraction, Kind, Poly, TermId, TermMap};
use crate::witness::{Coordinates, Point, Prover, closed_form};

/// The highest precision at which a mere hint is checked.
const HINT_BITS: u32 = 384;

/// A value for every variable of a translation.
pub struct Solution {
    numbers: Vec<Real>,
    /// For each variable, its place among the numbers.
    places: Vec<Var>,
}

impl Solution {
    /// Extends the values of the variables in `order` by the definitions. The variables that are left are 0.
    pub fn new(
        order: &[Var],
        values: Vec<Real>,
        definitions: &[Definition],
        count: usize,
        budget: &Budget<'_>,
    ) -> Outcome<Solution> {
        let mut solution = Solution { places: vec![values.len(); count], numbers: values };
        order.iter().enumerate().for_each(|(place, &var)| solution.places[var] = place);
        let free = (0..count).filter(|var| !order.contains(var) && definitions.iter().all(|d| d.var != *var));
        for var in free {
            solution.places[var] = solution.numbers.len();
            solution.numbers.push(Real::Rational(Rat::ZERO));
        }
        for Definition { var, slope, rest } in definitions.iter().rev() {
            let place = solution.numbers.len();
            let equation = Multi::new(place, vec![solution.renamed(rest), solution.renamed(slope)]);
            let roots = Tower::new(&mut solution.numbers, budget).roots(&equation)?;
            solution.numbers.push(roots.and_then(|mut roots| roots.pop()).ok_or(Stop::TooLarge)?);
            solution.places[*var] = place;
        }
        Ok(solution)
    }

    fn renamed(&self, polynomial: &Multi) -> Multi {
        polynomial.renamed(|var| self.places[var])
    }

    pub fn satisfies(&mut self, clause: &Clause, budget: &Budget<'_>) -> Outcome<bool> {
        for atom in &clause.atoms {
            let mut product = Signs::POSITIVE;
            for factor in &atom.factors {
                budget.spend(30 * factor.polynomial.size())?;
                let polynomial = self.renamed(&factor.polynomial);
                let sign = Tower::new(&mut self.numbers, budget).sign(&polynomial)?;
                product = product.times(Signs::only(sign).power(factor.is_odd));
            }
            if product.is_within(atom.signs) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The whole number below a variable's value, unless the value is whole.
    pub fn floor_if_fractional(&mut self, var: Var, budget: &Budget<'_>) -> Outcome<Option<Rat>> {
        let mut tower = Tower::new(&mut self.numbers, budget);
        let (mut below, number) = tower.split(self.places[var]);
        below.narrow(number, 1)?;
        let near = number.ends().1.floor();
        Ok(match below.compare_with(number, &near)? {
            Ordering::Less => Some(near - Rat::ONE),
            Ordering::Equal => None,
            Ordering::Greater => Some(near),
        })
    }

    /// The point with these values for the unknowns. Where kernels are transcendental their values are only hints: an
    /// unknown may get the value that gives a kernel its own.
    pub fn point(
        &mut self,
        translation: &Translation,
        system: &System,
        prover: &Prover<'_>,
        budget: &Budget<'_>,
    ) -> Outcome<Option<Point>> {
        for place in 0..self.numbers.len() {
            let mut tower = Tower::new(&mut self.numbers, budget);
            let (mut below, number) = tower.split(place);
            below.narrow(number, 50)?;
        }
        let mut system = system.clone();
        let mut coordinates = Coordinates { numbers: self.numbers.clone(), places: TermMap::default() };
        let mut values = TermMap::default();
        for (variable, &place) in translation.variables.iter().zip(&self.places) {
            let value = closed_form(&self.numbers[place], &mut system.terms, budget).filter(|&closed| {
                // A radical beside the coordinates would only raise the degrees.
                system.terms.as_number(closed).is_some() || translation.is_transcendental(&system)
            });
            let value = value.unwrap_or_else(|| {
                let fresh = system.terms.fresh(crate::term::Sort::REAL);
                coordinates.places.insert(fresh, place);
                fresh
            });
            values.insert(variable.kernel, value);
        }
        let plain: Vec<TermId> =
            system.unknowns.iter().map(|x| values.get(x).copied().unwrap_or(TermId::ZERO)).collect();
        let max_bits =
            if translation.is_transcendental(&system) { HINT_BITS.min(prover.max_bits) } else { prover.max_bits };
        let prover = Prover { max_bits, ..*prover };
        let point = prover.at_coordinates(&system, &plain, &coordinates);
        if point.is_some() || !translation.is_transcendental(&system) {
            return Ok(point);
        }
        let mut inverted = plain.clone();
        for (place, unknown) in system.unknowns.clone().into_iter().enumerate() {
            inverted[place] = self.inverted(unknown, translation, &values, &mut system).unwrap_or(inverted[place]);
        }
        Ok((inverted != plain).then(|| prover.at_coordinates(&system, &inverted, &coordinates)).flatten())
    }

    fn approximate(&self, kernel: TermId, translation: &Translation) -> Option<f64> {
        let var = translation.variables.iter().position(|variable| variable.kernel == kernel)?;
        Some(self.numbers[self.places[var]].ends().0.approx())
    }

    /// The value of an unknown that gives its first kernel f(c * unknown), with c ground, the value that it has here.
    fn inverted(
        &self,
        unknown: TermId,
        translation: &Translation,
        values: &TermMap<TermId>,
        system: &mut System,
    ) -> Option<TermId> {
        let terms = &mut system.terms;
        let factor_in = |argument: &Fraction| {
            let (slope, rest) = argument.top.linear_in(unknown)?;
            let is_ground = !slope.is_zero() && slope.kernels().iter().all(|&kernel| terms.is_ground(kernel));
            (is_ground && rest.is_zero() && argument.bottom.is_empty()).then_some(slope)
        };
        let applications: Vec<(Func, TermId, Poly)> = translation
            .variables
            .iter()
            .filter_map(|variable| {
                let Kind::Apply(function) = terms.kind(variable.kernel) else { return None };
                Some((function, variable.kernel, factor_in(translation.argument(variable.kernel)?)?))
            })
            .collect();
        let (function, kernel, factor) =
            applications.iter().find(|found| !matches!(found.0, Func::Root(_) | Func::Cos))?;
        let inverse = match function {
            Func::Exp => Func::Log,
            Func::Log => Func::Exp,
            Func::Sin => Func::Arcsin,
            Func::Arcsin => Func::Sin,
            _ => Func::Tan,
        };
        let mut argument = terms.apply(inverse, values[kernel]);
        if *function == Func::Sin {
            let cosine = applications.iter().find(|found| found.0 == Func::Cos && found.2 == *factor);
            let mut angle = self.approximate(*kernel, translation)?.clamp(-1.0, 1.0).asin();
            if cosine.and_then(|found| self.approximate(found.1, translation)).is_some_and(|cos| cos < 0.0) {
                argument = terms.minus(TermId::PI, argument);
                angle = std::f64::consts::PI - angle;
            }
            // The turn in which the unknown's own value lies.
            let wanted =
                self.approximate(unknown, translation).zip(factor.as_constant()).map_or(angle, |(x, c)| x * c.approx());
            let turns = Rat::from_f64(2.0 * ((wanted - angle) / std::f64::consts::TAU).round())?;
            argument = terms.combine(&[(Rat::ONE, argument), (turns, TermId::PI)]);
        }
        let factor = factor.to_term(terms);
        let reciprocal = terms.apply(Func::Recip, factor);
        Some(terms.product(&[argument, reciprocal]))
    }
}
