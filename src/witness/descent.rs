//! The search for a solution of a system in floating point: Levenberg-Marquardt on the violated constraints.
//!
//! Inequalities are aimed at with a margin, so that a solution survives rounding. The margin shrinks when it is what
//! stands in the way.

use fastrand::Rng;

use super::matrix::{Matrix, dot, least_squares};
use crate::control::Limits;
use crate::function::Cmp;
use crate::number::Interval;
use crate::preprocess::System;
use crate::term::{Slot, Tape};

/// A step is not tried if its linear algebra takes more operations than this.
const MAX_STEP_COST: usize = 100_000_000;
/// An equation counts as met at this distance, in units of the variables' scales.
const TOLERANCE: f64 = 1e-13;

/// How far inside an inequality the steps aim, at first and when they only polish.
const FIRST_MARGIN: f64 = 1e-2;
const LAST_MARGIN: f64 = 1e-8;

/// A constraint, as `sign * slot <= 0` or an equation.
struct Goal {
    slot: Slot,
    cmp: Cmp,
    sign: f64,
    /// One over the length of the gradient, so that a weighted value is a distance.
    weight: f64,
    constraint: usize,
}

pub struct Descent<'a> {
    tape: &'a Tape,
    goals: Vec<Goal>,
    sides: Vec<Interval>,
    values: Vec<(f64, f64)>,
    adjoints: Vec<f64>,
}

/// How far a point is from a solution.
#[derive(Clone, Copy)]
pub struct Miss {
    /// Close enough that a proof is worth trying.
    pub is_near: bool,
    /// The sum of the violations.
    pub total: f64,
    /// The constraint that is violated most.
    pub worst: usize,
}

impl Goal {
    fn excess(&self, values: &[(f64, f64)], margin: f64) -> f64 {
        let value = self.sign * self.weight * values[self.slot].0;
        match self.cmp {
            _ if !value.is_finite() => 1e3,
            Cmp::Eq => value,
            _ => (value + margin).max(0.0),
        }
    }
}

impl<'a> Descent<'a> {
    pub fn new(system: &System, tape: &'a Tape) -> Descent<'a> {
        let goal = |(constraint, (c, &slot)): (usize, (&crate::preprocess::Constraint, &Slot))| {
            let sign = if matches!(c.cmp, Cmp::Ge | Cmp::Gt) { -1.0 } else { 1.0 };
            // A weak bound is kept by clamping.
            let kept = !c.cmp.is_strict() && system.as_bound(c).is_some();
            (!kept).then_some(Goal { slot, cmp: c.cmp, sign, weight: 1.0, constraint })
        };
        let goals = system.constraints.iter().zip(&tape.outputs).enumerate().filter_map(goal).collect();
        Descent { tape, goals, sides: system.bounds(), values: Vec::new(), adjoints: Vec::new() }
    }

    /// A random point: in a bounded range often at an end, in an unbounded one at a random scale.
    pub fn random_point(&self, rng: &mut Rng) -> Vec<f64> {
        let (corners, scale) = (rng.f64() * 1.5 - 0.5, (rng.f64() * 2.0 - 0.8).powi(3).mul_add(4.0, 0.5).exp());
        let pick = |side: &Interval| match (side.lo.is_finite(), side.hi.is_finite()) {
            (true, true) if rng.f64() < corners => [side.lo, side.hi][rng.usize(..2)],
            (true, true) => side.lo + rng.f64() * side.width(),
            (true, false) => side.lo + rng.f64() * scale,
            (false, true) => side.hi - rng.f64() * scale,
            (false, false) => (2.0 * rng.f64() - 1.0) * scale,
        };
        self.sides.iter().map(pick).collect()
    }

    fn evaluate(&mut self, point: &[f64], margin: f64, limits: &Limits) -> f64 {
        limits.spend(self.tape.size() / 2 + 5);
        self.tape.approx(point, &mut self.values);
        self.goals.iter().map(|goal| goal.excess(&self.values, margin).powi(2)).sum()
    }

    /// The gradient of a goal, in units of the scales.
    fn slopes(&mut self, goal: usize, scales: &[f64], limits: &Limits) -> Vec<f64> {
        let Goal { slot, sign, .. } = self.goals[goal];
        limits.spend(slot / 4 + scales.len() / 4 + 5);
        self.tape.gradient(slot, &self.values, &mut self.adjoints);
        self.adjoints.iter().zip(scales).map(|(g, scale)| if g.is_finite() { sign * g * scale } else { 0.0 }).collect()
    }

    fn is_solved(&self) -> bool {
        self.goals.iter().all(|goal| match goal.cmp {
            Cmp::Eq => goal.excess(&self.values, 0.0).abs() <= TOLERANCE,
            _ => goal.excess(&self.values, 1e-9) == 0.0,
        })
    }

    /// Moves `point` toward a solution, in at most `steps` steps.
    pub fn run(&mut self, point: &mut [f64], steps: usize, limits: &Limits) -> Miss {
        self.run_with_margin(point, steps, FIRST_MARGIN, limits)
    }

    /// The same for a point that is all but a solution, and that a wide margin would only push away.
    pub fn polish(&mut self, point: &mut [f64], steps: usize, limits: &Limits) -> Miss {
        self.run_with_margin(point, steps, LAST_MARGIN, limits)
    }

    fn run_with_margin(&mut self, point: &mut [f64], steps: usize, mut margin: f64, limits: &Limits) -> Miss {
        point
            .iter_mut()
            .zip(&self.sides)
            .for_each(|(x, side)| *x = if x.is_finite() { *x } else { 0.0 }.max(side.lo).min(side.hi));
        let scale = |(x, side): (&f64, &Interval)| side.width().min(x.abs().max(1.0) * 2.0);
        let scales: Vec<f64> = point.iter().zip(&self.sides).map(scale).collect();
        self.evaluate(point, 0.0, limits);
        let affordable = self.goals.len() * self.tape.size() < MAX_STEP_COST;
        for goal in (0..self.goals.len()).take_while(|_| affordable) {
            let slopes = self.slopes(goal, &scales, limits);
            let length = dot(&slopes, &slopes).sqrt().max(self.values[self.goals[goal].slot].0.abs() * 1e-3);
            self.goals[goal].weight = if length > 1e-300 && length.is_finite() { length.recip() } else { 1.0 };
        }
        let mut damping = margin / 100.0;
        let mut stalls = 0;
        let mut cost = self.evaluate(point, margin, limits);
        for _ in (0..steps).take_while(|_| affordable) {
            if self.is_solved() || limits.is_over() {
                break;
            }
            let new = self.step(point, &scales, margin, cost, &mut damping, limits);
            stalls = if new < 0.9 * cost { 0 } else { stalls + if new < 0.999 * cost { 1 } else { 3 } };
            cost = new;
            if stalls >= 4 || cost == 0.0 {
                if margin == 0.0 || cost.sqrt() > 20.0 * margin {
                    break;
                }
                (margin, damping, stalls) = (if margin < 1e-12 { 0.0 } else { margin / 300.0 }, 1e-6, 0);
                cost = self.evaluate(point, margin, limits);
            }
        }
        let raw = |goal: &Goal| goal.excess(&self.values, 0.0).abs() / goal.weight;
        Miss {
            is_near: self.goals.iter().all(|goal| goal.excess(&self.values, 0.0).abs() < 1e-9),
            total: self.goals.iter().map(raw).sum(),
            worst: self.goals.iter().max_by(|a, b| raw(a).total_cmp(&raw(b))).map_or(0, |goal| goal.constraint),
        }
    }

    /// Takes one step that lowers the cost, if damping finds one, and returns the cost after it.
    fn step(
        &mut self,
        point: &mut [f64],
        scales: &[f64],
        margin: f64,
        cost: f64,
        damping: &mut f64,
        limits: &Limits,
    ) -> f64 {
        let (mut rows, mut wanted) = (Matrix::new(), Vec::new());
        for goal in 0..self.goals.len() {
            let Goal { cmp, weight, .. } = self.goals[goal];
            let excess = self.goals[goal].excess(&self.values, margin);
            if excess != 0.0 || cmp == Cmp::Eq {
                rows.push(self.slopes(goal, scales, limits).into_iter().map(|slope| slope * weight).collect());
                wanted.push(-excess);
            }
        }
        let solve_cost = rows.len() * point.len() * rows.len().min(point.len());
        if solve_cost > MAX_STEP_COST {
            return cost;
        }
        // A variable at a bound stays there if the steepest descent, or the step, would push it out.
        let pinned = |j: usize, push: f64| {
            (push < 0.0 && point[j] <= self.sides[j].lo) || (push > 0.0 && point[j] >= self.sides[j].hi)
        };
        let mut push = vec![0.0; point.len()];
        rows.iter().zip(&wanted).for_each(|(row, &w)| super::matrix::add_scaled(&mut push, w, row));
        for round in 0..2 {
            let stuck: Vec<usize> = (0..point.len()).filter(|&j| pinned(j, push[j])).collect();
            rows.iter_mut().for_each(|row| stuck.iter().for_each(|&j| row[j] = 0.0));
            if round == 1 || rows.len() < 2 || !(0..point.len()).any(|j| pinned(j, 1.0) || pinned(j, -1.0)) {
                break;
            }
            limits.spend(solve_cost / 20);
            push = least_squares(&rows, &wanted, point.len(), *damping);
        }
        for _ in (0..6).take_while(|_| !limits.is_over()) {
            limits.spend(solve_cost / 20 + 30);
            let step = least_squares(&rows, &wanted, point.len(), *damping);
            let moved = |j: usize| (point[j] + step[j] * scales[j]).max(self.sides[j].lo).min(self.sides[j].hi);
            let trial: Vec<f64> = (0..point.len()).map(moved).collect();
            let new = self.evaluate(&trial, margin, limits);
            if new < cost && trial.iter().all(|x| x.is_finite()) {
                point.copy_from_slice(&trial);
                *damping = (*damping / 10.0).max(1e-14);
                return new;
            }
            *damping = (*damping * 12.0).max(1e-7);
        }
        self.evaluate(point, margin, limits)
    }
}
