//! Lowers the cost within a nonlinear cell: floating-point descents to ever lower targets, and then one proof.

use super::cell::Cell;
use crate::control::Limits;
use crate::function::Cmp;
use crate::number::Rat;
use crate::preprocess::{Constraint, System};
use crate::solver::solution::Solution;
use crate::term::{Sort, Term, TermMap};
use crate::witness::{Descent, Prover};

const MAX_TARGETS: usize = 120;
/// The steps of one descent.
const STEPS: usize = 40;
/// The most points reached that a proof is tried for, from the best one back.
const MAX_PROOFS: usize = 5;

/// A point that seems to meet a target.
struct Landing {
    target: f64,
    values: TermMap<f64>,
}

/// Moves the solution, whose cost is `start`, towards a local minimum. It aims for a distance of `precision(cost)`.
pub fn improve(
    cell: &Cell,
    solution: &mut Solution,
    start: f64,
    precision: impl Fn(f64) -> f64,
    limits: &Limits,
) -> Option<()> {
    let literals = cell.with_integers_fixed(solution)?;
    let landings = descend(cell, solution, &literals, start, &precision, limits)?;
    let ever_further_back = (0..MAX_PROOFS).map_while(|tries| landings.len().checked_sub(1 << tries));
    let mut places: Vec<usize> = ever_further_back.chain((!landings.is_empty()).then_some(0)).collect();
    places.dedup();
    places.into_iter().find_map(|place| {
        let Landing { target, values } = &landings[place];
        let ceiling = Some(target + precision(*target)).filter(|&ceiling| ceiling < start).unwrap_or(*target);
        let ceiling = Rat::roundest_in(&Rat::from_f64(0.5 * (target + ceiling))?, &Rat::from_f64(ceiling)?);
        let cheaper = solution.terms.compare_with(cell.cost, Cmp::Le, &ceiling);
        prove(cell, solution, &[&literals[..], &[cheaper]].concat(), values, limits)
    })
}

fn system_of(cell: &Cell, solution: &Solution, literals: &[Term], limits: &Limits) -> System {
    System::new(&solution.terms, literals, |condition| cell.conditions.contains(&condition), limits)
}

/// For each unknown of a system, the leaf that it stands for.
fn sources(system: &System) -> Vec<Term> {
    let leaves: TermMap<Term> = system.leaves.iter().map(|&(leaf, variable)| (variable, leaf)).collect();
    system.unknowns.iter().map(|unknown| leaves[unknown]).collect()
}

/// The targets that were met, falling. Steps grow until one fails, and shrink from then on.
fn descend(
    cell: &Cell,
    solution: &mut Solution,
    literals: &[Term],
    start: f64,
    precision: impl Fn(f64) -> f64,
    limits: &Limits,
) -> Option<Vec<Landing>> {
    // The target is an unknown between two equal bounds, so that one tape serves all targets.
    let level = solution.terms.fresh(Sort::REAL);
    let is_met = solution.terms.compare(cell.cost, Cmp::Le, level);
    let mut system = system_of(cell, solution, &[literals, &[is_met]].concat(), limits);
    let leaves = sources(&system);
    let unknown = system.unknowns[leaves.iter().position(|&leaf| leaf == level)?];
    let first_bound = system.constraints.len();
    system.constraints.extend([Cmp::Le, Cmp::Ge].map(|cmp| Constraint {
        term: unknown,
        cmp,
        origin: Default::default(),
    }));
    let tape = system.tape(limits);
    let mut near = |leaf: Term| solution.range_of(leaf).map_or(0.0, |range| range.0.approx());
    let mut point: Vec<f64> = leaves.iter().map(|&leaf| near(leaf)).collect();

    let mut landings = Vec::new();
    let mut reached = start;
    let mut step = 0.05 * start.abs().max(1.0);
    let mut wins = 2;
    for _ in 0..MAX_TARGETS {
        if step < precision(reached) || limits.is_over() {
            break;
        }
        let target = reached - step;
        let Some(exact) = Rat::from_f64(target) else { break };
        let excess = system.terms.combine(&[(Rat::ONE, unknown), (-exact, Term::ONE)]);
        system.constraints[first_bound..].iter_mut().for_each(|bound| bound.term = excess);
        let mut trial = point.clone();
        if Descent::new(&system, &tape).run(&mut trial, STEPS, limits).is_near {
            landings.push(Landing { target, values: leaves.iter().copied().zip(trial.iter().copied()).collect() });
            point = trial;
            reached = target;
            wins += 1;
            step *= if wins > 2 { 3.0 } else { 1.0 };
        } else {
            wins = 0;
            step /= 3.0;
        }
    }
    Some(landings)
}

/// Moves the solution to a proved point of `literals` near the given values.
fn prove(
    cell: &Cell,
    solution: &mut Solution,
    literals: &[Term],
    values: &TermMap<f64>,
    limits: &Limits,
) -> Option<()> {
    let mut system = system_of(cell, solution, literals, limits);
    let tape = system.tape(limits);
    let mut guess: Vec<f64> = sources(&system).iter().map(|leaf| values.get(leaf).copied().unwrap_or(0.0)).collect();
    let max_bits = solution.model.point.max_bits;
    let prover = Prover { max_bits: max_bits.min(1024), limits };
    let mut point = prover.near(&system, &tape, &guess).or_else(|| {
        Descent::new(&system, &tape).run(&mut guess, STEPS, limits).is_near.then_some(())?;
        prover.near(&system, &tape, &guess)
    })?;
    point.max_bits = max_bits;
    cell.move_to(solution, point, &system.leaves.iter().copied().collect(), limits)
}
