//! A small dense dual simplex in floating point, over variables in [-1, 1]. Only its multipliers are used.

use crate::number::Interval;

const TOLERANCE: f64 = 1e-9;

/// The linear form is to lie in the range.
pub struct Constraint {
    pub form: Vec<f64>,
    pub range: Interval,
}

#[derive(Clone, Copy)]
struct Variable {
    /// The constraint whose form it is, if it is not a column.
    constraint: Option<usize>,
    range: Interval,
    value: f64,
}

pub struct Outcome {
    pub is_feasible: bool,
    /// For each constraint. Their weighted sum is contradictory, or else gives the bound on the cost.
    pub multipliers: Vec<f64>,
    pub work: usize,
}

pub fn minimize(mut cost: Vec<f64>, constraints: &[Constraint]) -> Outcome {
    let column =
        |c: &f64| Variable { constraint: None, range: Interval::UNIT, value: if *c > 0.0 { -1.0 } else { 1.0 } };
    let mut outside: Vec<Variable> = cost.iter().map(column).collect();
    let mut tableau: Vec<Vec<f64>> = constraints.iter().map(|constraint| constraint.form.clone()).collect();
    let slack = |(place, constraint): (usize, &Constraint)| {
        let value = constraint.form.iter().zip(&outside).map(|(c, x)| c * x.value).sum();
        Variable { constraint: Some(place), range: constraint.range, value }
    };
    let mut basis: Vec<Variable> = constraints.iter().enumerate().map(slack).collect();
    let mut outcome = Outcome { is_feasible: true, multipliers: vec![0.0; constraints.len()], work: 0 };
    for _ in 0..4 * constraints.len() + 10 {
        outcome.work += (constraints.len() + 8) * cost.len() / 4;
        let shortfall = |x: &Variable| x.value.clamp(x.range.lo, x.range.hi) - x.value;
        let worst = (0..basis.len()).max_by(|&a, &b| shortfall(&basis[a]).abs().total_cmp(&shortfall(&basis[b]).abs()));
        let Some(leaving) = worst.filter(|&row| shortfall(&basis[row]).abs() > TOLERANCE) else { break };
        let (mut needed, mut entering) = (shortfall(&basis[leaving]), None);
        let room =
            |j: usize, x: &Variable| if tableau[leaving][j] * needed > 0.0 { x.range.hi } else { x.range.lo } - x.value;
        let mut movers: Vec<(f64, usize, f64)> = (outside.iter().enumerate())
            .filter(|&(j, x)| tableau[leaving][j].abs() > TOLERANCE && room(j, x) != 0.0)
            .map(|(j, x)| ((cost[j] / tableau[leaving][j]).abs(), j, room(j, x)))
            .collect();
        movers.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        // The cheapest variables go to their other bound, until one has room enough.
        for (_, j, room) in movers {
            let wanted = needed / tableau[leaving][j];
            let step = if wanted.abs() <= room.abs() { wanted } else { room };
            basis.iter_mut().zip(&tableau).for_each(|(x, row)| x.value += row[j] * step);
            outside[j].value = (outside[j].value + step).clamp(outside[j].range.lo, outside[j].range.hi);
            needed -= tableau[leaving][j] * step;
            if step == wanted {
                entering = Some(j);
                break;
            }
        }
        let Some(j) = entering else {
            outcome.is_feasible = false;
            cost = std::mem::take(&mut tableau[leaving]);
            basis[leaving].constraint.into_iter().for_each(|place| outcome.multipliers[place] = -1.0);
            break;
        };
        let mut solved = std::mem::take(&mut tableau[leaving]);
        let pivot = std::mem::replace(&mut solved[j], -1.0);
        solved.iter_mut().for_each(|c| *c /= -pivot);
        for row in tableau.iter_mut().chain([&mut cost]).filter(|row| row.get(j).is_some_and(|&c| c != 0.0)) {
            let factor = std::mem::take(&mut row[j]);
            row.iter_mut().zip(&solved).for_each(|(c, s)| *c += factor * s);
        }
        tableau[leaving] = solved;
        let left = &mut basis[leaving];
        left.value =
            if left.value - left.range.lo < left.range.hi - left.value { left.range.lo } else { left.range.hi };
        std::mem::swap(left, &mut outside[j]);
    }
    for (variable, weight) in outside.iter().zip(cost).filter(|pair| pair.1.abs() > 1e-11) {
        variable.constraint.into_iter().for_each(|place| outcome.multipliers[place] = weight);
    }
    outcome
}
