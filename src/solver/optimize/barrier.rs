//! A local minimum of a smooth program, by a primal-dual interior-point method with a filter (after Wächter and
//! Biegler). It stays inside the inequalities, which leaves a proof room to round.

use super::program::Program;
use crate::control::Limits;

const MAX_STEPS: usize = 150;
/// The barrier is lowered after this many steps even if they have not converged.
const STEPS_FOR_BARRIER: usize = 20;
/// The most steps in a row that find no acceptable point.
const MAX_FAILURES: usize = 5;
/// The share of its distance from 0 that a slack or its multiplier may lose in one step.
const TO_BOUNDARY: f64 = 0.995;

/// A change of the point, in units of the scales, and of each row's slack and multiplier.
struct Step {
    point: Vec<f64>,
    slacks: Vec<f64>,
    multipliers: Vec<f64>,
}

/// How far the rows are from their slacks, and the cost with the barrier.
#[derive(Clone, Copy)]
struct Merit {
    violation: f64,
    cost: f64,
}

struct Barrier<'a, 'p> {
    program: &'a mut Program<'p>,
    limits: &'a Limits,
    point: Vec<f64>,
    /// 0 for an equation.
    slacks: Vec<f64>,
    multipliers: Vec<f64>,
    height: f64,
    /// Added to the curvature, to make it positive and the steps short.
    damping: f64,
    /// A new point must beat each of these in one respect.
    filter: Vec<Merit>,
}

/// The point reached from `start`, and its cost. It aims for `precision(cost)`, and need not be a solution.
pub fn minimize(
    program: &mut Program<'_>,
    start: Vec<f64>,
    precision: impl Fn(f64) -> f64,
    limits: &Limits,
) -> (Vec<f64>, f64) {
    let height = 1e-2;
    program.move_to(&start);
    let rows = program.rows.iter();
    let slacks: Vec<f64> =
        rows.map(|&row| if row.is_equation { 0.0 } else { (-program.value(row)).max(1e-2) }).collect();
    let multipliers = slacks.iter().map(|&slack| if slack > 0.0 { height / slack } else { 0.0 }).collect();
    let mut barrier =
        Barrier { program, limits, point: start, slacks, multipliers, height, damping: 0.0, filter: Vec::new() };
    barrier.run(precision);
    let Barrier { program, point, .. } = barrier;
    program.move_to(&point);
    (point, program.cost() * program.cost_unit)
}

impl Barrier<'_, '_> {
    fn run(&mut self, precision: impl Fn(f64) -> f64) {
        let mut age = 0;
        let mut failures = 0;
        for _ in 0..MAX_STEPS {
            self.program.move_to(&self.point);
            if self.error() <= 10.0 * self.height || age == STEPS_FOR_BARRIER {
                // Each active inequality keeps the cost about one height above the minimum.
                let unit = self.program.cost_unit;
                let lowest = (precision(self.program.cost() * unit) / unit / self.point.len() as f64).max(1e-15);
                if self.height <= lowest * 1.5 {
                    return;
                }
                self.height = (0.2 * self.height).min(self.height.powf(1.4)).max(0.01 * self.height).max(lowest);
                self.filter.clear();
                age = 0;
            }
            age += 1;
            let Some(step) = self.newton_step() else { return };
            failures = if self.advance(&step) { 0 } else { failures + 1 };
            if failures == MAX_FAILURES || self.limits.is_over() {
                return;
            }
        }
    }

    /// How far the point is from the minimum at this height.
    fn error(&mut self) -> f64 {
        let gradient = self.program.gradient(&self.multipliers).into_iter().map(f64::abs);
        let rows =
            self.program.rows.iter().zip(&self.slacks).zip(&self.multipliers).map(|((&row, slack), multiplier)| {
                let off_centre = if row.is_equation { 0.0 } else { slack * multiplier - self.height };
                (self.program.value(row) + slack).abs().max(off_centre.abs())
            });
        gradient.chain(rows).fold(0.0, f64::max)
    }

    /// With slacks and multipliers eliminated, a row's new multiplier is `base + stiffness * its change`.
    fn newton_step(&mut self) -> Option<Step> {
        let mut matrix = self.program.curvature(&self.point, &self.multipliers);
        let mut push: Vec<f64> = self.program.gradient(&[]).into_iter().map(|slope| -slope).collect();
        let mut springs = Vec::new();
        for (place, row) in self.program.rows.clone().into_iter().enumerate() {
            let (slack, multiplier) = (self.slacks[place], self.multipliers[place]);
            let stiffness = if row.is_equation { (100.0 / self.height).min(1e9) } else { multiplier / slack };
            let residual = self.program.value(row) + slack;
            let base = stiffness * residual + if row.is_equation { multiplier } else { self.height / slack };
            let slopes = self.program.slopes(row);
            self.limits.spend(slopes.len() * slopes.len() / 16);
            for (count, &(i, slope)) in slopes.iter().enumerate() {
                push[i] -= base * slope;
                slopes[..=count].iter().for_each(|&(j, other)| matrix[i][j] += stiffness * slope * other);
            }
            springs.push((slopes, residual, base, stiffness));
        }
        let point = loop {
            self.limits.spend(push.len().pow(3) / 60 + 20);
            match solve(&matrix, self.damping + 1e-12, &push) {
                Some(point) => break point,
                None if self.damping > 1e12 || self.limits.is_over() => return None,
                None => self.damping = (8.0 * self.damping).max(1e-8),
            }
        };
        let mut step = Step { point, slacks: Vec::new(), multipliers: Vec::new() };
        for (place, (slopes, residual, base, stiffness)) in springs.into_iter().enumerate() {
            let change: f64 = slopes.iter().map(|&(i, slope)| slope * step.point[i]).sum();
            step.slacks.push(if self.program.rows[place].is_equation { 0.0 } else { -residual - change });
            step.multipliers.push(base + stiffness * change - self.multipliers[place]);
        }
        Some(step)
    }

    /// The longest share of a change that keeps the inequalities' numbers positive.
    fn reach(&self, numbers: &[f64], changes: &[f64]) -> f64 {
        let falling = self
            .program
            .rows
            .iter()
            .zip(numbers)
            .zip(changes)
            .filter(|((row, _), change)| !row.is_equation && **change < 0.0);
        falling.map(|((_, number), change)| -TO_BOUNDARY * number / change).fold(1.0, f64::min)
    }

    fn merit(&self, slacks: &[f64]) -> Merit {
        let rows = self.program.rows.iter().zip(slacks);
        let logs: f64 = rows.clone().filter(|(row, _)| !row.is_equation).map(|(_, slack)| slack.ln()).sum();
        Merit {
            violation: rows.map(|(&row, slack)| (self.program.value(row) + slack).abs()).sum(),
            cost: self.program.cost() - self.height * logs,
        }
    }

    /// Takes as much of a step as the filter accepts, and says whether that is any.
    fn advance(&mut self, step: &Step) -> bool {
        let old = self.merit(&self.slacks);
        let mut share = self.reach(&self.slacks, &step.slacks);
        for halvings in 0..10 {
            let moves = step.point.iter().zip(&self.program.scales).map(|(change, scale)| share * change * scale);
            let point: Vec<f64> = self.point.iter().zip(moves).map(|(x, change)| x + change).collect();
            self.program.move_to(&point);
            let slack = |((&row, slack), change): ((_, &f64), &f64)| {
                let slack = slack + share * change;
                if slack > 0.0 { slack.max(-self.program.value(row)) } else { slack }
            };
            let slacks: Vec<f64> = self.program.rows.iter().zip(&self.slacks).zip(&step.slacks).map(slack).collect();
            let new = self.merit(&slacks);
            let beats = |other: &Merit| {
                new.violation < 0.9999 * other.violation - 1e-13 || new.cost <= other.cost + 1e-14 * other.cost.abs()
            };
            let is_sane = new.cost.is_finite() && new.violation <= (2.0 * old.violation).max(1.0);
            if is_sane && beats(&old) && self.filter.iter().all(beats) {
                self.filter.extend((new.cost > old.cost).then_some(old));
                self.damping *= if halvings < 3 { 0.25 } else { 4.0 };
                self.point = point;
                self.slacks = slacks;
                self.move_multipliers(step, share);
                return true;
            }
            share /= 2.0;
        }
        self.damping = (100.0 * self.damping).max(1e-3);
        self.filter.clear();
        false
    }

    fn move_multipliers(&mut self, step: &Step, share_of_point: f64) {
        let share = self.reach(&self.multipliers, &step.multipliers);
        for ((multiplier, change), &slack) in self.multipliers.iter_mut().zip(&step.multipliers).zip(&self.slacks) {
            *multiplier = match slack > 0.0 {
                true => (*multiplier + share * change).max(1e-8 * self.height / slack).min(1e8 * self.height / slack),
                false => *multiplier + share_of_point * change,
            };
        }
    }
}

/// Solves a symmetric system, given by its lower triangle and an addition to its diagonal, if it is positive definite.
fn solve(matrix: &[Vec<f64>], damping: f64, right: &[f64]) -> Option<Vec<f64>> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for (i, given) in matrix.iter().enumerate() {
        let mut row = Vec::with_capacity(i + 1);
        for (j, earlier) in factor.iter().enumerate() {
            row.push((given[j] - dot(&row, earlier)) / earlier[j]);
        }
        row.push(Some(given[i] + damping - dot(&row, &row)).filter(|&pivot| pivot > 0.0)?.sqrt());
        factor.push(row);
    }
    let mut solution = Vec::new();
    for (i, row) in factor.iter().enumerate() {
        solution.push((right[i] - dot(&solution, row)) / row[i]);
    }
    for (i, row) in factor.iter().enumerate().rev() {
        solution[i] /= row[i];
        let known = solution[i];
        solution.iter_mut().zip(&row[..i]).for_each(|(x, entry)| *x -= entry * known);
    }
    solution.iter().all(|x| x.is_finite()).then_some(solution)
}
