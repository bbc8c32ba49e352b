//! Lowers the cost within a nonlinear cell: a search in floating point, and then a proof where it ends.

use fastrand::Rng;

use super::barrier;
use super::cell::Cell;
use super::program::Program;
use crate::control::Limits;
use crate::function::Cmp;
use crate::number::Rat;
use crate::preprocess::{Constraint, System};
use crate::solver::solution::Solution;
use crate::term::{Sort, Tape, TermId, TermMap};
use crate::witness::{Descent, Prover};

/// The most unknowns for the barrier method, whose matrices are dense.
const MAX_DENSE: usize = 400;
const MAX_TARGETS: usize = 120;
/// The steps of one descent.
const STEPS: usize = 40;
/// The most points on the way down that a proof is tried for, from the best one back.
const MAX_PROOFS: usize = 5;

/// A point that seems to be a solution with about this cost.
struct Landing {
    cost: f64,
    point: Vec<f64>,
}

pub struct Local<'a> {
    cell: &'a Cell,
    limits: &'a Limits,
    gap: f64,
    /// The cost to beat.
    record: f64,
    literals: Vec<TermId>,
    /// Of the literals, and of the cost being at most the unknown at the place `level`.
    system: System,
    tape: Tape,
    level: usize,
    /// For each unknown, the leaf that it stands for.
    leaves: Vec<TermId>,
}

impl<'a> Local<'a> {
    /// `record` is the cost of the solution, which the cell is of.
    pub fn new(
        cell: &'a Cell,
        solution: &mut Solution,
        record: f64,
        gap: f64,
        limits: &'a Limits,
    ) -> Option<Local<'a>> {
        let literals = cell.with_integers_fixed(solution)?;
        let level = solution.terms.fresh(Sort::REAL);
        let is_met = solution.terms.compare(cell.cost, Cmp::Le, level);
        let mut system = system_of(cell, solution, &[&literals[..], &[is_met]].concat(), limits);
        let leaves = sources(&system);
        let level = leaves.iter().position(|&leaf| leaf == level)?;
        let tape = system.tape(limits);
        Some(Local { cell, limits, gap, record, literals, system, tape, level, leaves })
    }

    /// How near to a local minimum of this cost to get.
    fn precision(&self, cost: f64) -> f64 {
        self.gap.max(1e-12) * cost.abs().max(1.0) / 32.0
    }

    /// Moves the solution towards a local minimum, if it can.
    pub fn improve(&self, solution: &mut Solution) -> Option<()> {
        let near = |&leaf: &TermId| solution.range_of(leaf).map_or(0.0, |range| range.0.approx());
        let start: Vec<f64> = self.leaves.iter().map(near).collect();
        if self.by_barrier(start.clone()).and_then(|landing| self.prove(solution, &landing)).is_some() {
            return Some(());
        }
        let landings = self.by_targets(start);
        let ever_further_back = (0..MAX_PROOFS).map_while(|tries| landings.len().checked_sub(1 << tries));
        let mut places: Vec<usize> = ever_further_back.chain((!landings.is_empty()).then_some(0)).collect();
        places.dedup();
        places.into_iter().find_map(|place| self.prove(solution, &landings[place]))
    }

    /// Moves the solution to the best of the local minima that random starts lead to within the limits, if it is better.
    pub fn explore(&self, solution: &mut Solution, rng: &mut Rng, starts: usize, work: u64) -> Option<()> {
        let end = self.limits.work().saturating_add(work);
        let sampler = Descent::new(&self.system, &self.tape);
        let mut landings = Vec::new();
        for _ in (0..starts).take_while(|_| self.limits.work() < end && !self.limits.is_over()) {
            // A range may be far wider than the numbers in a problem, so some starts keep to those of the solution.
            let reach = if rng.bool() { f64::INFINITY } else { 10f64.powf(2.0 * rng.f64()) };
            let mut start = sampler.random_point(rng);
            for (x, &leaf) in start.iter_mut().zip(&self.leaves) {
                let centre = solution.range_of(leaf).map_or(0.0, |range| range.0.approx());
                let radius = reach * centre.abs().max(1.0) * rng.f64();
                *x = x.max(centre - radius).min(centre + radius);
            }
            self.limits.spend(100);
            let is_gain = |landing: &Landing| landing.cost < self.record - 8.0 * self.precision(self.record);
            landings.extend(self.by_barrier(start).filter(is_gain));
        }
        landings.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        landings.iter().take(MAX_PROOFS).find_map(|landing| self.prove(solution, landing))
    }

    fn by_barrier(&self, mut start: Vec<f64>) -> Option<Landing> {
        (start.len() <= MAX_DENSE).then_some(())?;
        let mut program = Program::new(&self.system, &self.tape, self.level, &mut start, self.limits)?;
        let (point, cost) = barrier::minimize(&mut program, start, |cost| self.precision(cost) / 2.0, self.limits);
        let is_met = |&row: &_| program.value(row).abs() < 1e-5 || (!row.is_equation && program.value(row) < 0.0);
        (cost < self.record && program.rows.iter().all(is_met)).then_some(Landing { cost, point })
    }

    /// Descents to ever lower targets, which need no room inside the constraints. Steps grow while they succeed.
    fn by_targets(&self, mut point: Vec<f64>) -> Vec<Landing> {
        // The target is an unknown between two equal bounds, so that one tape serves all targets.
        let mut system = self.system.clone();
        let level = system.unknowns[self.level];
        let first_bound = system.constraints.len();
        system.constraints.extend([Cmp::Le, Cmp::Ge].map(|cmp| Constraint {
            term: level,
            cmp,
            origin: Default::default(),
        }));
        let mut landings = Vec::new();
        let mut reached = self.record;
        let mut step = 0.05 * reached.abs().max(1.0);
        let mut wins = 2;
        for _ in 0..MAX_TARGETS {
            let target = reached - step;
            let is_worth_it = step >= self.precision(reached) && !self.limits.is_over();
            let Some(exact) = Rat::from_f64(target).filter(|_| is_worth_it) else { break };
            let excess = system.terms.combine(&[(Rat::ONE, level), (-exact, TermId::ONE)]);
            system.constraints[first_bound..].iter_mut().for_each(|bound| bound.term = excess);
            let mut trial = point.clone();
            if Descent::new(&system, &self.tape).run(&mut trial, STEPS, self.limits).is_near {
                landings.push(Landing { cost: target, point: trial.clone() });
                point = trial;
                reached = target;
                wins += 1;
                step *= if wins > 2 { 3.0 } else { 1.0 };
            } else {
                wins = 0;
                step /= 3.0;
            }
        }
        landings
    }

    /// Moves the solution to a proved point near a landing, which costs little more.
    fn prove(&self, solution: &mut Solution, landing: &Landing) -> Option<()> {
        let spare = self.precision(landing.cost).min(self.record - landing.cost);
        let [least, most] = [0.5, 0.99].map(|share| Rat::from_f64(landing.cost + share * spare));
        let cheaper = solution.terms.compare_with(self.cell.cost, Cmp::Le, &Rat::roundest_in(&least?, &most?));
        let mut system = system_of(self.cell, solution, &[&self.literals[..], &[cheaper]].concat(), self.limits);
        let tape = system.tape(self.limits);
        let values: TermMap<f64> = self.leaves.iter().copied().zip(landing.point.iter().copied()).collect();
        let mut guess: Vec<f64> =
            sources(&system).iter().map(|leaf| values.get(leaf).copied().unwrap_or(0.0)).collect();
        let max_bits = solution.model.point.max_bits;
        let prover = Prover { max_bits: max_bits.min(1024), limits: self.limits };
        let mut point = prover.near(&system, &tape, &guess).or_else(|| {
            Descent::new(&system, &tape).run(&mut guess, STEPS, self.limits).is_near.then_some(())?;
            prover.near(&system, &tape, &guess)
        })?;
        point.max_bits = max_bits;
        self.cell.move_to(solution, point, &system.leaves.iter().copied().collect(), self.limits)
    }
}

fn system_of(cell: &Cell, solution: &Solution, literals: &[TermId], limits: &Limits) -> System {
    System::new(&solution.terms, literals, |condition| cell.conditions.contains(&condition), limits)
}

/// For each unknown of a system, the leaf that it stands for.
fn sources(system: &System) -> Vec<TermId> {
    let leaves: TermMap<TermId> = system.leaves.iter().map(|&(leaf, variable)| (variable, leaf)).collect();
    system.unknowns.iter().map(|unknown| leaves[unknown]).collect()
}
