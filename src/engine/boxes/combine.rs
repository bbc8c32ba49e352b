//! Finds the combination of affine constraints that comes closest to a contradiction, by a small dual simplex in
//! floating point. Only the multipliers are used, and any multipliers are sound.

use super::affine::Affine;
use crate::function::Cmp;
use crate::number::Interval;
use crate::term::Slot;

/// A variable of the program: a noise symbol, or the linear part of the constraint at this place.
#[derive(Clone, Copy)]
struct Variable {
    constraint: Option<usize>,
    range: Interval,
    value: f64,
}

/// Multipliers for `others` that make `sign * goal + sum` as large as possible on the box, with that of the goal
/// first; it is 0 if the others contradict each other. Also returns the work done.
pub fn multipliers(affine: &Affine, goal: Slot, sign: f64, others: &[(Slot, Cmp)]) -> (Vec<f64>, usize) {
    let dense = |slot: Slot, scale: f64| {
        let slopes = affine.slopes(slot).iter().map(|slope| slope * scale);
        slopes.chain(std::iter::repeat(0.0)).take(affine.symbols).collect::<Vec<f64>>()
    };
    let scale = |slot: Slot| affine.forms[slot].spread.recip();
    let mut costs = dense(goal, sign * scale(goal));
    let mut rows: Vec<Vec<f64>> = others.iter().map(|&(slot, _)| dense(slot, scale(slot))).collect();
    let symbol =
        |cost: &f64| Variable { constraint: None, range: Interval::UNIT, value: if *cost > 0.0 { -1.0 } else { 1.0 } };
    let mut columns: Vec<Variable> = costs.iter().map(symbol).collect();
    let basic = |(place, &(slot, cmp)): (usize, &(Slot, Cmp))| {
        let form = affine.forms[slot];
        let range = Interval::new(cmp.range().lo - form.centre - form.error, cmp.range().hi - form.centre + form.error);
        let value = rows[place].iter().zip(&columns).map(|(slope, column)| slope * column.value).sum();
        Variable {
            constraint: Some(place),
            range: Interval::new(range.lo * scale(slot), range.hi * scale(slot)),
            value,
        }
    };
    let mut basics: Vec<Variable> = others.iter().enumerate().map(basic).collect();
    let (mut result, mut work) = (vec![0.0; others.len() + 1], rows.len() * affine.symbols / 8);
    let mut report = |line: &[f64], columns: &[Variable], own: Option<usize>| {
        let slacks = columns.iter().zip(line).filter_map(|(column, &c)| Some((column.constraint?, -c)));
        slacks
            .chain(own.map(|place| (place, 1.0)))
            .filter(|slack| slack.1.abs() > 1e-11)
            .for_each(|(place, c)| result[place + 1] = c * scale(others[place].0));
    };
    for _ in 0..3 * others.len() + 8 {
        let excess = |basic: &Variable| basic.value - basic.value.max(basic.range.lo).min(basic.range.hi);
        let worst = (0..basics.len()).max_by(|&a, &b| excess(&basics[a]).abs().total_cmp(&excess(&basics[b]).abs()));
        let Some((leaving, gap)) = worst.map(|row| (row, -excess(&basics[row]))).filter(|worst| worst.1.abs() > 1e-9)
        else {
            break;
        };
        let can_help = |&j: &usize| {
            let (slope, column) = (rows[leaving][j], columns[j]);
            slope.abs() > 1e-9
                && if slope * gap > 0.0 { column.value < column.range.hi } else { column.value > column.range.lo }
        };
        // The long-step ratio test: a variable that cannot close the gap alone flips to its other bound.
        let mut candidates: Vec<(f64, usize)> =
            (0..columns.len()).filter(can_help).map(|j| ((costs[j] / rows[leaving][j]).abs(), j)).collect();
        candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut left, mut entering) = (gap, None);
        for (_, j) in candidates {
            let (slope, column) = (rows[leaving][j], &mut columns[j]);
            let is_enough = (slope * column.range.width()).abs() >= left.abs();
            let step = if is_enough { left / slope } else { column.range.width().copysign(left / slope) };
            column.value = if is_enough {
                column.value + step
            } else if step > 0.0 {
                column.range.hi
            } else {
                column.range.lo
            };
            basics.iter_mut().zip(&rows).for_each(|(basic, row)| basic.value += row[j] * step);
            left -= slope * step;
            if is_enough {
                entering = Some(j);
                break;
            }
        }
        let Some(j) = entering else {
            report(&rows[leaving], &columns, basics[leaving].constraint);
            return (result, work);
        };
        work += rows.len() * affine.symbols / 16 + affine.symbols;
        let mut line = std::mem::take(&mut rows[leaving]);
        let pivot = std::mem::replace(&mut line[j], -1.0);
        line.iter_mut().for_each(|c| *c /= -pivot);
        for row in rows.iter_mut().chain([&mut costs]).filter(|row| row.get(j).is_some_and(|&c| c != 0.0)) {
            let factor = std::mem::take(&mut row[j]);
            row.iter_mut().zip(&line).for_each(|(c, l)| *c += factor * l);
        }
        rows[leaving] = line;
        basics[leaving].value = if gap > 0.0 { basics[leaving].range.lo } else { basics[leaving].range.hi };
        std::mem::swap(&mut basics[leaving], &mut columns[j]);
    }
    report(&costs, &columns, None);
    result[0] = sign * scale(goal);
    (result, work)
}
