//! The algebraic numbers of a point, and exact computation with them.

use std::cmp::Ordering;

use crate::algebra::{Budget, Multi, Outcome, Real, Stop, Tower, Var};
use crate::function::Func;
use crate::number::{Bounds, Enclosure, Rat};
use crate::term::{Fraction, Kind, Normalizer, Poly, TermId, TermMap, Terms};

/// The highest degree of a radical that becomes a coordinate.
const MAX_RADICAL: u32 = 16;

/// Numbers, each over those before it, and the terms that have them as values.
#[derive(Clone, Default)]
pub struct Coordinates {
    pub numbers: Vec<Real>,
    pub places: TermMap<Var>,
}

impl Coordinates {
    pub fn enclose(&mut self, place: Var, bits: u32, budget: &Budget<'_>) -> Enclosure {
        let mut tower = Tower::new(&mut self.numbers, budget);
        let (mut below, number) = tower.split(place);
        // Cut short, the range is wider and still right.
        _ = below.narrow(number, bits as isize);
        let (lo, hi) = number.ends();
        Enclosure::new(&lo, bits).hull(&Enclosure::new(&hi, bits))
    }

    /// Isolates the roots of each coordinate's polynomial afresh, and checks that just one is in its range.
    pub fn recheck(&mut self, budget: &Budget<'_>) -> Outcome<bool> {
        for place in 0..self.numbers.len() {
            let Some(polynomial) = self.numbers[place].polynomial().cloned() else { continue };
            let (lo, hi) = self.numbers[place].ends();
            if roots_between(&mut Tower::new(&mut self.numbers[..place], budget), &polynomial, &lo, &hi)?.len() != 1 {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_known(&self, polynomial: &Poly) -> bool {
        polynomial.kernels().iter().all(|kernel| self.places.contains_key(kernel))
    }

    /// A positive multiple of a polynomial. The kernels that are no coordinates become the variables past them.
    fn convert(&self, polynomial: &Poly, others: &[TermId]) -> Outcome<Multi> {
        let other = |kernel| self.numbers.len() + others.iter().position(|&other| other == kernel).unwrap_or(0);
        polynomial
            .to_multi(|kernel| self.places.get(&kernel).copied().unwrap_or_else(|| other(kernel)))
            .ok_or(Stop::TooLarge)
    }

    fn push(&mut self, term: TermId, mut number: Real, budget: &Budget<'_>) -> Outcome<()> {
        Tower::new(&mut self.numbers, budget).simplify(&mut number)?;
        self.places.insert(term, self.numbers.len());
        self.numbers.push(number);
        Ok(())
    }

    /// The greatest real y with y^degree = value, where all kernels of the value are coordinates.
    fn radical(&mut self, value: &Fraction, degree: u32, budget: &Budget<'_>) -> Outcome<Option<Real>> {
        if !self.is_known(&value.top) || !value.bottom.keys().all(|factor| self.is_known(factor)) {
            return Ok(None);
        }
        // No kernel is a formula, so this one can stand for y.
        let mut equation = Poly::power_of(TermId::TRUE, degree);
        for (factor, &exponent) in &value.bottom {
            for _ in 0..exponent {
                budget.spend(20 * equation.weight() * factor.weight())?;
                equation = equation.times(factor);
            }
        }
        let equation = self.convert(&equation.minus(&value.top), &[TermId::TRUE])?;
        Ok(Tower::new(&mut self.numbers, budget).roots(&equation)?.and_then(|mut roots| roots.pop()))
    }

    /// Makes coordinates of those radicals in a polynomial that are algebraic.
    pub fn adjoin_radicals(
        &mut self,
        polynomial: &Poly,
        terms: &Terms,
        normalizer: &Normalizer,
        budget: &Budget<'_>,
    ) -> Outcome<()> {
        let mut pending: Vec<(TermId, bool)> = polynomial.kernels().into_iter().map(|kernel| (kernel, false)).collect();
        while let Some((kernel, is_ready)) = pending.pop() {
            budget.spend(20)?;
            let (Kind::Apply(Func::Root(degree @ ..=MAX_RADICAL)), Some(argument), false) =
                (terms.kind(kernel), normalizer.argument(kernel), self.places.contains_key(&kernel))
            else {
                continue;
            };
            if !is_ready {
                pending.push((kernel, true));
                pending.extend(argument.polynomials().flat_map(Poly::kernels).map(|inner| (inner, false)));
            } else if let Some(number) = self.radical(argument, degree, budget)? {
                self.push(kernel, number, budget)?;
            }
        }
        Ok(())
    }

    /// Makes coordinates of unknowns at which the equations are 0, as far as resultants part them. `ranges` hold the
    /// unknowns' values, which are told from the other roots by that.
    pub fn adjoin_root(
        &mut self,
        unknowns: &[TermId],
        equations: &[Poly],
        ranges: &[Enclosure],
        budget: &Budget<'_>,
    ) -> Outcome<()> {
        let is_algebraic =
            |equation: &&Poly| equation.kernels().iter().all(|k| unknowns.contains(k) || self.places.contains_key(k));
        let mut rest: Vec<Multi> =
            equations.iter().filter(is_algebraic).map(|e| self.convert(e, unknowns)).collect::<Outcome<_>>()?;
        let mut levels = Vec::new();
        for var in (self.numbers.len()..self.numbers.len() + unknowns.len()).rev() {
            let mut own: Vec<Multi> = rest.extract_if(.., |equation| equation.main() == Some(var)).collect();
            own.sort_by_key(|equation| (equation.degree(), equation.size()));
            for other in own.iter().skip(1) {
                let factors = own[0].resultant(other, budget)?.factors(budget)?;
                rest.push(factors.iter().try_fold(Multi::ONE, |product, factor| product.times(factor, budget))?);
            }
            levels.push(own);
        }
        for ((own, &unknown), range) in levels.into_iter().rev().zip(unknowns).zip(ranges) {
            let (lo, hi) = range.lower().zip(range.upper()).ok_or(Stop::TooLarge)?;
            let mut found = Vec::new();
            for equation in &own {
                if found.len() != 1 {
                    found = roots_between(&mut Tower::new(&mut self.numbers, budget), equation, &lo, &hi)?;
                }
            }
            let Ok([number]) = <[Real; 1]>::try_from(found) else { return Ok(()) };
            self.push(unknown, number, budget)?;
        }
        Ok(())
    }

    /// Whether the coordinates make a polynomial 0, whatever its other kernels are.
    pub fn annuls(&mut self, polynomial: &Poly, budget: &Budget<'_>) -> Outcome<bool> {
        let Some(last) = self.numbers.len().checked_sub(1) else { return Ok(polynomial.is_zero()) };
        let polynomial = self.convert(polynomial, &polynomial.kernels())?;
        Tower::new(&mut self.numbers, budget).vanishes_past(&polynomial, last)
    }

    /// A fraction of coordinates, as a number over the rationals.
    pub fn absolute(&mut self, value: &Fraction, budget: &Budget<'_>) -> Outcome<Option<Real>> {
        let Some(number) = self.radical(value, 1, budget)? else { return Ok(None) };
        let mut numbers = self.numbers.clone();
        numbers.push(number);
        Tower::new(&mut numbers, budget).absolute().map(Some)
    }
}

/// The roots from `lo` to `hi`. A polynomial that is 0 everywhere counts as having none.
fn roots_between(tower: &mut Tower<'_>, polynomial: &Multi, lo: &Rat, hi: &Rat) -> Outcome<Vec<Real>> {
    let mut inside = Vec::new();
    for mut root in tower.roots(polynomial)?.unwrap_or_default() {
        if tower.compare_with(&mut root, lo)? != Ordering::Less
            && tower.compare_with(&mut root, hi)? != Ordering::Greater
        {
            inside.push(root);
        }
    }
    Ok(inside)
}

/// A number over the rationals in closed form, if it is rational, or a root of a quadratic or of a x^n + c.
pub fn closed_form(number: &Real, terms: &mut Terms, budget: &Budget<'_>) -> Option<TermId> {
    let Some(polynomial) = number.polynomial() else { return Some(terms.number(number.ends().0)) };
    let numbers = polynomial.coefficients().iter().map(|c| c.as_constant().map(|c| Rat::from(c.clone())));
    let (c, n) = (numbers.collect::<Option<Vec<Rat>>>()?, polynomial.degree());
    (n == 2 || (n <= 64 && c[1..n].iter().all(Rat::is_zero))).then_some(())?;
    let centre = if n == 2 { -(&c[1] / &c[2] * Rat::new(1, 2)) } else { Rat::ZERO };
    let side = Tower::new(&mut [], budget).compare_with(&mut number.clone(), &centre).ok()?;
    let radicand = terms.number((centre.pow(2) - &c[0] / &c[n]).abs());
    let size = if n == 1 { radicand } else { terms.apply(Func::Root(n as u32), radicand) };
    Some(terms.combine(&[(Rat::from(side as i64), size), (centre, TermId::ONE)]))
}
