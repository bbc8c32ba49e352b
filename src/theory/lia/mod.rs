//! Linear integer arithmetic: makes a feasible simplex point whole, or finds cuts or a split that exclude it.
//!
//! The simplex has already rounded every bound on a whole sum. Every cut is one more such rounding, of a bound that its
//! premises imply over the reals, so Farkas's lemma confirms it.

mod bands;
mod cube;
mod cut;
mod form;
mod lattice;
mod patch;
mod reduce;
mod region;
mod rows;
mod spread;
#[cfg(test)]
mod tests;

pub use spread::spread;

use fastrand::Rng;

use super::lra::{Columns, LOWER, Lra, Simplex, UPPER, Var};
use crate::control::{Limits, Rule};
use crate::number::Rat;
use crate::sat::Lit;
use crate::term::{Linear, Terms};
use cut::Cut;
use form::Form;
use lattice::Lattice;
use region::Region;

/// What the lattice methods may spend before anything else has been done.
const GRANT: u64 = 300_000;
/// One round in so many tries a Gomory cut.
const GOMORY_PERIOD: u64 = 4;
/// One round in so many passes over a cut from the lattice, as those alone can go on for ever.
const SPLIT_PERIOD: u64 = 4;
/// Rounds before the first basis reduction.
const ROUNDS_BEFORE_REDUCTION: u64 = 4;

/// The premises imply `sum <= 0`.
pub struct Consequence {
    pub rule: Rule,
    pub premises: Vec<Lit>,
    pub sum: Linear,
}

pub enum Finding {
    /// The point is whole, perhaps after a move.
    Whole,
    /// Each is false at the point.
    Cuts(Vec<Consequence>),
    /// A whole sum that lies strictly between 0 and 1 at the point, and the side to try first.
    Split { sum: Linear, goes_up: bool },
}

enum Step {
    Whole,
    Cuts(Vec<Cut>),
    Split(Form),
}

/// The state of one query.
pub struct Lia {
    rng: Rng,
    rounds: u64,
    /// The work at the first round, and how much of it since went to the lattice methods.
    start: Option<u64>,
    spent: u64,
    /// The rounds at which the cube test and basis reduction are next due.
    next_cube: u64,
    next_reduction: u64,
    /// The whole sums of the last reduced basis, the best to branch on first.
    directions: Vec<Form>,
}

impl Default for Lia {
    fn default() -> Lia {
        Lia {
            rng: Rng::with_seed(0),
            rounds: 0,
            start: None,
            spent: 0,
            next_cube: 0,
            next_reduction: ROUNDS_BEFORE_REDUCTION,
            directions: Vec::new(),
        }
    }
}

impl Lia {
    /// The simplex must be feasible, and stays so.
    pub fn check(&mut self, lra: &mut Lra, terms: &Terms, limits: &Limits) -> Finding {
        let (simplex, columns) = lra.parts();
        let step = self.step(simplex, columns, limits);
        let linear = |sum: &Form, bound: &Rat| {
            let mut linear = Linear::constant(-bound);
            sum.items.iter().for_each(|(var, factor)| linear.add(terms, factor, columns.term(*var)));
            linear
        };
        match step {
            Step::Whole => Finding::Whole,
            Step::Split(sum) => {
                let value = sum.at(|var| simplex.stored_value(var));
                // To the nearer side, and in a tie towards 0.
                let goes_up = if value.real.is_negative() {
                    value.round() > value.floor()
                } else {
                    value.real > value.floor() + Rat::new(1, 2)
                };
                Finding::Split { sum: linear(&sum, &value.floor()), goes_up }
            }
            Step::Cuts(cuts) => {
                let consequence = |Cut { rule, mut premises, sum, at_most }| {
                    premises.sort_unstable();
                    premises.dedup();
                    Consequence { rule, premises, sum: linear(&sum, &at_most) }
                };
                Finding::Cuts(cuts.into_iter().map(consequence).collect())
            }
        }
    }

    /// The methods, in order of priority.
    fn step(&mut self, simplex: &mut Simplex, columns: &Columns, limits: &Limits) -> Step {
        limits.spend(columns.whole_unknowns().len());
        let mut fractional: Vec<Var> = columns.whole_unknowns().to_vec();
        fractional.retain(|&var| !patch::patch(simplex, columns, var, limits));
        fractional.retain(|&var| !simplex.stored_value(var).is_whole());
        if fractional.is_empty() {
            return Step::Whole;
        }
        self.rounds += 1;
        if let Some(gap) = fractional.iter().find_map(|&var| rows::gcd_test(simplex, columns, var)) {
            return Step::Cuts(gap.both_cuts(Rule::Gcd, simplex, columns));
        }
        let work = limits.work();
        let others = (work - *self.start.get_or_insert(work)).saturating_sub(self.spent);
        if let Some(credit) = (GRANT + others).checked_sub(self.spent) {
            let step = self.use_lattice(simplex, columns, &fractional, limits, work + GRANT + 4 * credit);
            self.spent += limits.work() - work;
            if let Some(step) = step {
                return step;
            }
        }
        let is_fractional = |sum: &&Form| !sum.at(|var| simplex.stored_value(var)).is_whole();
        if let Some(direction) = self.directions.iter().find(is_fractional) {
            return Step::Split(direction.clone());
        }
        self.rng.shuffle(&mut fractional);
        if self.rounds.is_multiple_of(GOMORY_PERIOD)
            && let Some(cut) = fractional
                .iter()
                .take(8)
                .find_map(|&var| rows::gomory(simplex, columns, var)?.cut(Rule::Gomory, simplex, columns))
        {
            return Step::Cuts(vec![cut]);
        }
        Step::Split(Form::of(self.choose(simplex, &fractional)))
    }

    /// Mostly the variable with the narrowest bounds, or else the one nearest to 0.
    fn choose(&mut self, simplex: &Simplex, shuffled: &[Var]) -> Var {
        let size = |&var: &Var| match (simplex.bound(var, LOWER), simplex.bound(var, UPPER)) {
            (Some(lower), Some(upper)) => (&upper.value.real - &lower.value.real).magnitude().min(64),
            _ => 65 + simplex.stored_value(var).real.magnitude().max(10),
        };
        let best = shuffled.iter().copied().min_by_key(size);
        best.filter(|_| self.rng.u8(..8) > 0).unwrap_or(shuffled[0])
    }

    /// Solves the equations over the integers, and works in their parameters until the work reaches `end`.
    fn use_lattice(
        &mut self,
        simplex: &mut Simplex,
        columns: &Columns,
        fractional: &[Var],
        limits: &Limits,
        end: u64,
    ) -> Option<Step> {
        let solved = Lattice::solve(simplex, columns, limits, end)?;
        let (bands, lattice) = match solved.and_then(|lattice| Ok((bands::bands(simplex, &lattice)?, lattice))) {
            Ok(both) => both,
            Err(gap) => return Some(Step::Cuts(gap.both_cuts(Rule::Lattice, simplex, columns))),
        };
        if let Some(identity) = bands.violated.filter(|_| !self.rounds.is_multiple_of(SPLIT_PERIOD)) {
            return Some(Step::Cuts(vec![identity.cut(Rule::Lattice, simplex, columns)?]));
        }
        let value = |var: Var| lattice.expanded(&Form::of(var)).at(|var| simplex.stored_value(var));
        let parts = fractional.iter().flat_map(|&var| lattice.in_parameters(&Form::of(var)).items);
        let seeds: Vec<Var> = parts.map(|item| item.0).filter(|&var| !value(var).is_whole()).collect();
        let is_reduction_due = self.rounds >= self.next_reduction;
        if is_reduction_due || self.rounds >= self.next_cube {
            self.next_cube = self.rounds + 1 + self.rounds / 4;
            let mut region = Region::around(&seeds, &bands.all, simplex, &lattice);
            if is_reduction_due {
                self.reduce(&mut region, limits, end);
            }
            if let Some(point) = cube::whole_point(&region, limits, end.max(limits.work() + GRANT)) {
                let values = region.original_values(&point, simplex, &lattice);
                return simplex.move_to(&values).then_some(Step::Whole);
            }
        }
        // A variable that the equations tie to a coarse lattice is slow to branch on, so a parameter is taken.
        let is_new = |var: &&Var| lattice.is_new(**var) && self.directions.is_empty();
        Some(Step::Split(lattice.expanded(&Form::of(*seeds.iter().find(is_new)?))))
    }

    fn reduce(&mut self, region: &mut Region, limits: &Limits, end: u64) {
        self.next_reduction = self.rounds + ROUNDS_BEFORE_REDUCTION + self.rounds / 2;
        self.directions.clear();
        if region.parameters.len() <= reduce::MAX_PARAMETERS {
            reduce::reduce(region, limits, end);
            let whole = region.parameters.iter().rev().filter(|parameter| parameter.is_whole);
            self.directions.extend(whole.map(|parameter| parameter.meaning.clone()));
        }
    }
}
