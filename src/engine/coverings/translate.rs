//! From a system to polynomial clauses. Each kernel of a normal form becomes a variable, tied by its algebra.

use super::clause::{Atom, Clause, Origin, Signs};
use super::facts::{Facts, Statement};
use super::store::Store;
use crate::algebra::{Budget, Outcome, Stop, Var};
use crate::function::Func;
use crate::preprocess::System;
use crate::term::{Fraction, Kind, Normalizer, TermId, TermMap};

/// The most products of monomials in one normal form.
const MAX_NORMAL_FORM: usize = 300_000;
/// The work of one such product.
const MONOMIAL_WORK: usize = 20;
const MAX_VARIABLES: usize = 64;

pub struct Variable {
    pub kernel: TermId,
    /// A constraint in which it is, and so is defined.
    pub origin: Origin,
    /// What always holds of it. `None` until it is needed.
    ties: Option<Vec<Clause>>,
}

#[derive(Default)]
pub struct Translation {
    pub variables: Vec<Variable>,
    places: TermMap<Var>,
    normalizer: Normalizer,
    /// The normal form of each constraint that has one.
    sides: Vec<(Fraction, Origin)>,
    /// The clauses that the search is given.
    pub active: Vec<Clause>,
    /// True clauses that are held back until a solution violates them. `None` before the first solution.
    pub dormant: Option<Vec<Clause>>,
}

/// What a translation works with.
pub struct Tools<'a> {
    pub system: &'a mut System,
    pub store: &'a mut Store,
    pub budget: &'a Budget<'a>,
}

impl Translation {
    /// A constraint that is too large to write out is left out.
    pub fn new(tools: &mut Tools<'_>) -> Outcome<Translation> {
        let mut translation = Translation::default();
        for constraint in tools.system.constraints.clone() {
            let System { terms, definitions, .. } = tools.system;
            let normal = translation
                .computing(tools.budget, |normalizer| normalizer.normal(terms, definitions, constraint.term))?;
            let Some(side) = normal else { continue };
            let origin: Origin = constraint.origin.iter().copied().collect();
            for factor in side.bottom.keys() {
                let statement = vec![(factor.clone().into(), Signs::NON_ZERO)];
                translation.activate_statement(&statement, &origin, tools)?;
            }
            translation.activate_statement(&vec![(side.clone(), constraint.cmp.into())], &origin, tools)?;
            translation.sides.push((side, origin));
        }
        Ok(translation)
    }

    /// Runs something on the normalizer, and pays for it.
    fn computing<T>(&mut self, budget: &Budget<'_>, compute: impl FnOnce(&mut Normalizer) -> T) -> Outcome<T> {
        let allowed = MAX_NORMAL_FORM.min(budget.left() as usize / MONOMIAL_WORK + 1);
        self.normalizer.budget = allowed;
        let result = compute(&mut self.normalizer);
        budget.spend(MONOMIAL_WORK * (allowed - self.normalizer.budget))?;
        Ok(result)
    }

    fn activate_statement(&mut self, statement: &Statement, origin: &Origin, tools: &mut Tools<'_>) -> Outcome<()> {
        match self.clause(statement, origin, tools)? {
            Some(clause) => self.active.push(clause),
            None if self.variables.len() >= MAX_VARIABLES => return Err(Stop::TooLarge),
            None => {}
        }
        Ok(())
    }

    /// `None` if there are too many variables, or a degree is too high.
    pub fn clause(&mut self, statement: &Statement, origin: &Origin, tools: &mut Tools<'_>) -> Outcome<Option<Clause>> {
        let mut clause = Clause { atoms: Vec::new(), origin: origin.clone() };
        for (side, signs) in statement {
            for kernel in side.polynomials().flat_map(|polynomial| polynomial.kernels()) {
                if !self.places.contains_key(&kernel) {
                    if self.variables.len() >= MAX_VARIABLES {
                        return Ok(None);
                    }
                    self.places.insert(kernel, self.variables.len());
                    self.variables.push(Variable { kernel, origin: origin.clone(), ties: None });
                }
            }
            // No factor of the denominator is 0, so multiplying by its square keeps the sign.
            let mut atom = Atom { factors: Vec::new(), signs: *signs };
            let odd = side.bottom.iter().filter(|factor| factor.1 % 2 == 1 && *signs != Signs::ZERO);
            for polynomial in odd.map(|factor| factor.0).chain([&side.top]) {
                tools.budget.spend(30 * polynomial.weight())?;
                let Some(polynomial) = polynomial.to_multi(|kernel| self.places[&kernel]) else { return Ok(None) };
                tools.store.multiply(&mut atom, &polynomial, true, tools.budget)?;
            }
            clause.atoms.push(atom);
        }
        Ok(Some(clause))
    }

    /// The active clauses, with the ties of every variable that they reach.
    pub fn problem(&mut self, tools: &mut Tools<'_>) -> Outcome<Vec<Clause>> {
        let (mut clauses, mut reached) = (self.active.clone(), Vec::new());
        let mut next = 0;
        while let Some(clause) = clauses.get(next) {
            let vars: Vec<Var> = clause.polynomials().flat_map(|p| p.degrees()).map(|entry| entry.0).collect();
            for var in vars {
                if !reached.contains(&var) {
                    clauses.extend(self.ties(var, &reached, tools)?);
                    reached.push(var);
                }
            }
            next += 1;
        }
        Ok(clauses)
    }

    fn ties(&mut self, var: Var, earlier: &[Var], tools: &mut Tools<'_>) -> Outcome<Vec<Clause>> {
        if self.variables[var].ties.is_none() {
            let own = (self.variables[var].kernel, self.variables[var].origin.clone());
            let others: Vec<_> = earlier.iter().map(|&other| self.with_origin(other)).collect();
            let ties = self.stated(tools, |facts| facts.ties(&own, &others))?;
            self.variables[var].ties = Some(ties);
        }
        Ok(self.variables[var].ties.clone().unwrap_or_default())
    }

    fn with_origin(&self, var: Var) -> (TermId, Origin) {
        (self.variables[var].kernel, self.variables[var].origin.clone())
    }

    /// Writes out the facts about the transcendental kernels, once.
    pub fn prepare_dormant(&mut self, tools: &mut Tools<'_>) -> Outcome<()> {
        if self.dormant.is_none() {
            let kernels: Vec<_> = (0..self.variables.len()).map(|var| self.with_origin(var)).collect();
            let sides = self.sides.clone();
            self.dormant = Some(self.stated(tools, |facts| facts.analysis(&kernels, &sides))?);
        }
        Ok(())
    }

    fn stated(&mut self, tools: &mut Tools<'_>, state: impl FnOnce(&mut Facts<'_>)) -> Outcome<Vec<Clause>> {
        let terms = &mut tools.system.terms;
        let statements = self.computing(tools.budget, |normalizer| {
            let mut facts = Facts::new(terms, normalizer);
            state(&mut facts);
            facts.statements
        })?;
        let mut clauses = Vec::new();
        for (statement, origin) in &statements {
            clauses.extend(self.clause(statement, origin, tools)?);
        }
        Ok(clauses)
    }

    pub fn argument(&self, kernel: TermId) -> Option<&Fraction> {
        self.normalizer.argument(kernel)
    }

    /// Whether some variable stands for a number that need not be algebraic.
    pub fn is_transcendental(&self, system: &System) -> bool {
        self.variables.iter().any(|variable| is_transcendental(system.terms.kind(variable.kernel)))
    }
}

pub fn is_transcendental(kind: Kind) -> bool {
    !matches!(kind, Kind::Var(_) | Kind::Product | Kind::Apply(Func::Power(_) | Func::Recip | Func::Root(_)))
}
