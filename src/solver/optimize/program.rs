//! A cell as a smooth program in floating point: a cost, rows that are at most 0 or equal to it, and their derivatives.

use crate::control::Limits;
use crate::function::Cmp;
use crate::number::Interval;
use crate::preprocess::System;
use crate::term::{Node, Slot, Tape};

/// A function of the point, times a weight that makes its slopes about 1.
#[derive(Clone, Copy)]
pub struct Row {
    slot: Slot,
    weight: f64,
    offset: f64,
    pub is_equation: bool,
}

pub struct Program<'a> {
    tape: &'a Tape,
    limits: &'a Limits,
    cost: Row,
    /// What 1 in the weighted cost stands for.
    pub cost_unit: f64,
    pub rows: Vec<Row>,
    pub sides: Vec<Interval>,
    /// How far each unknown is expected to move. It is 0 for one that is fixed.
    pub scales: Vec<f64>,
    values: Vec<(f64, f64)>,
    adjoints: Vec<f64>,
}

impl<'a> Program<'a> {
    /// The cost is what one constraint compares the unknown at `level` with. Moves `point` strictly inside the bounds.
    pub fn new(
        system: &System,
        tape: &'a Tape,
        level: usize,
        point: &mut [f64],
        limits: &'a Limits,
    ) -> Option<Program<'a>> {
        let mut sides = system.bounds();
        sides[level] = Interval::ZERO;
        let mut scales = Vec::new();
        for (x, side) in point.iter_mut().zip(&sides) {
            let scale = Some(side.width().min(x.abs().max(1.0))).filter(|&scale| scale > 1e-12).unwrap_or(0.0);
            *x = x.max(side.lo + 1e-2 * scale).min(side.hi - 1e-2 * scale);
            scales.push(scale);
        }
        let row = |slot, weight| Row { slot, weight, offset: 0.0, is_equation: false };
        let (values, adjoints) = Default::default();
        let mut program = Program {
            tape,
            limits,
            cost: row(0, 0.0),
            cost_unit: 1.0,
            rows: Vec::new(),
            sides,
            scales,
            values,
            adjoints,
        };
        program.move_to(point);
        let mut cost = None;
        for (constraint, &slot) in system.constraints.iter().zip(&tape.outputs) {
            tape.gradient(slot, &program.values, &mut program.adjoints);
            let slope_of_level = program.adjoints[level];
            let steepest = program
                .adjoints
                .iter()
                .zip(&program.scales)
                .map(|(slope, scale)| (slope * scale).abs())
                .fold(0.0, f64::max);
            let size = if steepest > 1e-9 && steepest.is_finite() { steepest } else { 1.0 };
            let sign = if matches!(constraint.cmp, Cmp::Ge | Cmp::Gt) { -1.0 } else { 1.0 };
            if slope_of_level != 0.0 {
                cost = Some((row(slot, sign / size), size / slope_of_level.abs()));
            } else if system.as_bound(constraint).is_none() {
                program.rows.push(Row { is_equation: constraint.cmp == Cmp::Eq, ..row(slot, sign / size) });
            }
        }
        for (place, (side, &scale)) in
            program.sides.iter().zip(&program.scales).enumerate().filter(|(_, (_, scale))| **scale > 0.0)
        {
            let ends = [(side.lo, -1.0), (side.hi, 1.0)].into_iter().filter(|end| end.0.is_finite());
            program.rows.extend(ends.map(|(offset, sign)| Row { offset, ..row(place, sign / scale) }));
        }
        (program.cost, program.cost_unit) = cost?;
        Some(program)
    }

    pub fn move_to(&mut self, point: &[f64]) {
        self.limits.spend(self.tape.size() / 2 + 5);
        self.tape.approx(point, &mut self.values);
    }

    pub fn value(&self, row: Row) -> f64 {
        row.weight * (self.values[row.slot].0 - row.offset)
    }

    /// In units of [`Program::cost_unit`].
    pub fn cost(&self) -> f64 {
        self.value(self.cost)
    }

    /// The slopes that are not 0, in units of the scales.
    pub fn slopes(&mut self, row: Row) -> Vec<(usize, f64)> {
        if row.slot < self.scales.len() {
            return vec![(row.slot, row.weight * self.scales[row.slot])];
        }
        self.limits.spend(row.slot / 4 + 5);
        self.tape.gradient(row.slot, &self.values, &mut self.adjoints);
        let scaled = self.adjoints.iter().zip(&self.scales).map(|(slope, scale)| row.weight * slope * scale);
        scaled.enumerate().filter(|&(_, slope)| slope != 0.0).collect()
    }

    /// The gradient of the cost plus the rows times their multipliers, in units of the scales.
    pub fn gradient(&mut self, multipliers: &[f64]) -> Vec<f64> {
        let Program { tape, adjoints, values, .. } = self;
        self.limits.spend(tape.size() / 2 + 5);
        adjoints.clear();
        adjoints.resize(tape.nodes.len(), 0.0);
        adjoints[self.cost.slot] = self.cost.weight;
        self.rows.iter().zip(multipliers).for_each(|(row, multiplier)| adjoints[row.slot] += multiplier * row.weight);
        for (slot, node) in tape.nodes.iter().enumerate().rev() {
            let weight = adjoints[slot];
            match node {
                _ if weight == 0.0 => {}
                Node::Input | Node::Constant(..) => {}
                Node::Sum(range, _) => {
                    tape.addends[range.clone()].iter().for_each(|(c, x)| adjoints[*x] += weight * c.near)
                }
                &Node::Mul(a, b) => {
                    adjoints[a] += weight * values[b].0;
                    adjoints[b] += weight * values[a].0;
                }
                &Node::Apply(_, a) => adjoints[a] += weight * values[slot].1,
            }
        }
        adjoints.iter().zip(&self.scales).map(|(slope, scale)| slope * scale).collect()
    }

    /// The lower triangle of that gradient's derivative, by differences that step away from the nearer bound.
    pub fn curvature(&mut self, point: &[f64], multipliers: &[f64]) -> Vec<Vec<f64>> {
        let here = self.gradient(multipliers);
        let mut moved = point.to_vec();
        let mut columns = Vec::new();
        for (place, &x) in point.iter().enumerate() {
            let (side, scale) = (self.sides[place], self.scales[place]);
            let length = (1e-7 * x.abs()).max(1e-6 * scale.min(x - side.lo).min(side.hi - x));
            let step = if x - side.lo < side.hi - x { length } else { -length };
            moved[place] = x + step;
            self.move_to(&moved);
            let changes =
                self.gradient(multipliers).into_iter().zip(&here).map(|(there, here)| (there - here) * scale / step);
            columns.push((
                length / scale,
                changes.map(|change| if change.is_finite() { change } else { 0.0 }).collect::<Vec<_>>(),
            ));
            moved[place] = x;
        }
        self.move_to(point);
        // Of an entry's two estimates, the one from the longer step has less noise.
        let entry = |i: usize, j: usize| if columns[i].0 > columns[j].0 { columns[i].1[j] } else { columns[j].1[i] };
        (0..point.len()).map(|i| (0..=i).map(|j| entry(i, j)).collect()).collect()
    }
}
