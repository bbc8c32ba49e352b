//! From the LP point to a point inside all constraints, by a sequence of LPs (Madsen, 1975).
//!
//! Each step linearizes the constraints, and within a trust region makes the worst of them as good as it can. That
//! follows a narrow feasible region along its active constraints, where least squares crawls. Nothing here is trusted.

use super::network::{Cell, End, Form, Limit, Network, Origin, Quantity, Relation};
use super::ranges::Ranges;
use super::simplex::{Ending, Lp};
use super::tableau::Tableau;
use super::why::Why;
use crate::control::Limits;
use crate::function::Cmp;
use crate::number::Interval;
use crate::preprocess::System;
use crate::term::{Slot, Tape};

const MAX_STEPS: usize = 40;
/// What missing an equation costs, beside missing an inequality by as much.
const PENALTY: f64 = 10.0;
/// A point this deep inside is good enough.
const DEEP: f64 = 1e-2;
/// An equation counts as met at this distance. Newton's method does the rest.
const MET: f64 = 1e-9;
/// A step is not tried if its gradients take more operations than this.
const MAX_STEP_COST: usize = 20_000_000;

/// A constraint, as `weight * slot <= 0` or an equation. The weight makes it a distance.
struct Aim {
    slot: Slot,
    weight: f64,
    is_equation: bool,
}

/// How far a point is outside the worst inequality, and off the worst equation.
#[derive(Clone, Copy)]
struct Standing {
    outside: f64,
    off: f64,
}

impl Standing {
    fn merit(self) -> f64 {
        self.outside + PENALTY * self.off
    }
}

struct Climb<'a> {
    tape: &'a Tape,
    limits: &'a Limits,
    aims: Vec<Aim>,
    sides: Vec<Interval>,
    /// How far each unknown may move in a step.
    reach: Vec<f64>,
    values: Vec<(f64, f64)>,
    adjoints: Vec<f64>,
}

/// Moves `point` toward the inside of the system. Says whether it got there, or so near that Newton's method may.
pub fn climb(system: &System, tape: &Tape, point: &mut [f64], limits: &Limits) -> bool {
    if point.is_empty() || system.constraints.len() * tape.size() > MAX_STEP_COST {
        return false;
    }
    let mut climb = Climb::new(system, tape, point, limits);
    let mut standing = climb.measure(point);
    let mut last_step = vec![0.0; point.len()];
    for _ in (0..MAX_STEPS).take_while(|_| !limits.is_over()) {
        let Some((step, promised)) = climb.propose(point) else { break };
        let hope = standing.merit() - promised;
        let is_inside = standing.outside < 0.0 && standing.off < MET;
        if hope < 1e-13 || (is_inside && hope < -standing.outside) || hope < 2e-3 * standing.merit() {
            break;
        }
        let moved = |((x, step), side): ((&f64, &f64), &Interval)| (x + step).max(side.lo).min(side.hi);
        let trial: Vec<f64> = point.iter().zip(&step).zip(&climb.sides).map(moved).collect();
        let reached = climb.measure(&trial);
        let success = (standing.merit() - reached.merit()) / hope;
        if success > 0.0 {
            point.copy_from_slice(&trial);
            standing = reached;
        }
        // An unknown that swings to and fro has its optimum in between.
        for ((reach, step), last) in climb.reach.iter_mut().zip(step).zip(&mut last_step) {
            let is_at_edge = step.abs() > 0.9 * *reach;
            *reach *= match () {
                () if success.is_nan() || success <= 0.0 => 0.3,
                () if step * *last < 0.0 => 0.5,
                () if success < 0.25 => 0.7,
                () if is_at_edge && success > 0.5 => 1.6,
                () => 1.0,
            };
            *last = if success > 0.0 { step } else { 0.0 };
        }
    }
    standing.outside < 1e-6 && standing.off < 1e-5
}

impl<'a> Climb<'a> {
    fn new(system: &System, tape: &'a Tape, point: &mut [f64], limits: &'a Limits) -> Climb<'a> {
        let sides = system.bounds();
        for (x, side) in point.iter_mut().zip(&sides) {
            *x = if x.is_finite() { x.max(side.lo).min(side.hi) } else { side.middle() };
        }
        let reach = point.iter().zip(&sides).map(|(x, side)| 0.25 * side.width().min(2.0 * x.abs().max(1.0))).collect();
        let mut climb =
            Climb { tape, limits, aims: Vec::new(), sides, reach, values: Vec::new(), adjoints: Vec::new() };
        tape.approx(point, &mut climb.values);
        for (constraint, &slot) in system.constraints.iter().zip(&tape.outputs) {
            // A weak bound is kept by the trust region.
            if constraint.cmp.is_strict() || system.as_bound(constraint).is_none() {
                let length = climb.slopes(slot).iter().map(|slope| slope.1 * slope.1).sum::<f64>().sqrt();
                let length = length.max(1e-3 * climb.values[slot].0.abs());
                let sign = if matches!(constraint.cmp, Cmp::Ge | Cmp::Gt) { -1.0 } else { 1.0 };
                let weight = if length.is_normal() { sign / length } else { sign };
                climb.aims.push(Aim { slot, weight, is_equation: constraint.cmp == Cmp::Eq });
            }
        }
        climb
    }

    /// The gradient of a slot, in units of the reaches.
    fn slopes(&mut self, slot: Slot) -> Vec<(Cell, f64)> {
        self.limits.spend(slot / 4 + self.reach.len() / 4 + 5);
        self.tape.gradient(slot, &self.values, &mut self.adjoints);
        let slopes = (0..).map(Cell).zip(self.adjoints.iter().zip(&self.reach).map(|(slope, reach)| slope * reach));
        slopes.filter(|slope| slope.1.is_normal()).collect()
    }

    fn measure(&mut self, point: &[f64]) -> Standing {
        self.limits.spend(self.tape.size() / 2 + 5);
        self.tape.approx(point, &mut self.values);
        let mut standing = Standing { outside: -DEEP, off: 0.0 };
        for aim in &self.aims {
            let value = Some(aim.weight * self.values[aim.slot].0).filter(|value| !value.is_nan()).unwrap_or(1e100);
            if aim.is_equation {
                standing.off = standing.off.max(value.abs());
            } else {
                standing.outside = standing.outside.max(value);
            }
        }
        standing
    }

    /// The best step for the linearized constraints, and the merit that they promise.
    fn propose(&mut self, point: &[f64]) -> Option<(Vec<f64>, f64)> {
        let standing = self.measure(point);
        let mut program = Program::default();
        for ((x, side), reach) in point.iter().zip(&self.sides).zip(&self.reach) {
            program.column(Interval::new((side.lo - x) / reach, (side.hi - x) / reach).meet(Interval::UNIT));
        }
        let rows: Vec<_> = (0..self.aims.len()).map(|place| self.slopes(self.aims[place].slot)).collect();
        // The slacks are in units of what a step can change, so that the LP's tolerance shrinks with the steps.
        let swing =
            |aim: &Aim, row: &[(Cell, f64)]| aim.weight.abs() * row.iter().map(|slope| slope.1.abs()).sum::<f64>();
        let unit = self.aims.iter().zip(&rows).map(|(aim, row)| swing(aim, row)).fold(1e-12, f64::max);
        let outside = program.column(Interval::new(((-DEEP - standing.outside) / unit).max(-1.0), 1.0));
        let off = program.column(Interval::new((-standing.off / unit).max(-1.0), 1.0));
        for (aim, row) in self.aims.iter().zip(&rows) {
            let (slack, level) = if aim.is_equation { (off, standing.off) } else { (outside, standing.outside) };
            for sign in [1.0, -1.0].into_iter().take(1 + usize::from(aim.is_equation)) {
                let room = (level - sign * aim.weight * self.values[aim.slot].0) / unit;
                if room < 2.0 {
                    let items = row.iter().map(|&(cell, slope)| (cell, sign * aim.weight * slope / unit));
                    program.row(items.chain([(slack, -1.0)]), room);
                }
            }
        }
        let merit = program.row([(outside, 1.0), (off, PENALTY)].into_iter(), f64::INFINITY);
        let lp = program.minimize(merit, self.limits)?;
        let step = (0..).map(Cell).zip(&self.reach).map(|(cell, reach)| lp.tableau.value(cell) * reach).collect();
        Some((step, standing.merit() + unit * lp.tableau.value(merit)))
    }
}

/// A plain LP, in the form that the simplex takes.
#[derive(Default)]
struct Program {
    network: Network,
    ranges: Vec<Interval>,
}

impl Program {
    fn column(&mut self, range: Interval) -> Cell {
        self.network.quantities.push(Quantity::default());
        self.network.lp_cells += 1;
        self.ranges.push(range);
        Cell(self.ranges.len() as u32 - 1)
    }

    fn row(&mut self, items: impl Iterator<Item = (Cell, f64)>, most: f64) -> Cell {
        let cell = self.column(Interval::new(f64::NEG_INFINITY, most));
        let items = items.map(|(cell, factor)| (cell, Interval::point(factor))).collect();
        self.network.quantities[cell.index()].origin = Origin::Relation(self.network.relations.len());
        self.network.relations.push((cell, Relation::Sum(Form { items, constant: Interval::ZERO, run: None })));
        cell
    }

    fn minimize(self, objective: Cell, limits: &Limits) -> Option<Lp> {
        let mut ranges = Ranges::new(&self.network);
        for (cell, range) in self.network.cells().zip(self.ranges) {
            for end in [End::Lower, End::Upper] {
                ranges.tighten(&self.network, Limit { cell, end, value: end.of(range) }, Why::NONE, 0.0).ok()?;
            }
        }
        limits.spend(10 * self.network.lp_cells);
        let mut lp = Lp::new(Tableau::new(&self.network, &ranges)?);
        lp.load_ranges(&self.network, &ranges);
        matches!(lp.solve(Some((objective, End::Lower)), true, limits), Ending::Optimal).then_some(lp)
    }
}
