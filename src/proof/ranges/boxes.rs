//! Refutes hypotheses in several unknowns, by propagation, linear programs over the rows of `slopes`, and bisection.

use super::line::cut;
use super::program::{Constraint, minimize};
use super::slopes::{self, Row};
use super::state::State;
use crate::number::Interval;
use crate::term::{Node, Slot};

const MAX_DEPTH: u32 = 400;
/// With more unknowns than this, linear programs narrow them only near the root.
const MAX_NARROWED: usize = 12;

/// The hypotheses that may fail in the branch, as linear forms in the errors of the rows, each scaled to [-1, 1].
struct Relaxation {
    /// The slot of each error.
    columns: Vec<Slot>,
    constraints: Vec<Constraint>,
    /// For each constraint, its slot and what it was divided by.
    origins: Vec<(Slot, f64)>,
}

impl Relaxation {
    fn new(state: &mut State<'_>, rows: &[Row]) -> Relaxation {
        let graph = state.graph;
        let is_column =
            |&slot: &Slot| rows[slot].error.is_bounded() && !matches!(graph.tape.nodes[slot], Node::Sum(..));
        let mut relaxation = Relaxation {
            columns: (0..rows.len()).filter(is_column).collect(),
            constraints: Vec::new(),
            origins: Vec::new(),
        };
        let bounds = graph.bounds.iter().filter(|(_, bound)| !graph.defining.contains(&bound.literal));
        let mut slots: Vec<Slot> = bounds.map(|bound| bound.0).filter(|&slot| !rows[slot].slopes.is_empty()).collect();
        slots.sort_unstable();
        slots.dedup();
        state.spend(slots.len() * graph.tape.size() / 2);
        for slot in slots {
            let weights = slopes::gradient(rows, slot);
            let parts = weights.iter().zip(rows).filter(|part| *part.0 != 0.0);
            let centre: f64 = parts.map(|(weight, row)| weight * (row.error.lo + row.error.hi) / 2.0).sum();
            let mut form: Vec<f64> =
                relaxation.columns.iter().map(|&x| weights[x] * rows[x].error.width() / 2.0).collect();
            let scale: f64 = form.iter().map(|c| c.abs()).sum();
            let range =
                Interval::new((state.ranges[slot].lo - centre) / scale, (state.ranges[slot].hi - centre) / scale);
            if centre.is_finite() && scale.is_normal() && (range.lo > -1.0 || range.hi < 1.0) {
                form.iter_mut().for_each(|c| *c /= scale);
                relaxation.constraints.push(Constraint { form, range });
                relaxation.origins.push((slot, scale));
            }
        }
        relaxation
    }

    /// Minimizes `cost`, and takes the step that the multipliers give, if it is of use.
    fn solve(&self, state: &mut State<'_>, rows: &[Row], cost: Vec<f64>, target: Option<Slot>) -> (bool, Vec<f64>) {
        let outcome = minimize(cost, &self.constraints);
        state.spend(outcome.work + 2 * state.graph.tape.size());
        let scaled = outcome.multipliers.iter().zip(&self.origins).map(|(m, &(slot, scale))| (m / scale, slot));
        let multiples: Vec<(f64, Slot)> = scaled.filter(|multiple| multiple.0.is_normal()).collect();
        let target = target.filter(|_| outcome.is_feasible);
        let is_taken = (target.is_some() || !outcome.is_feasible) && slopes::take(state, rows, &multiples, target);
        (is_taken, outcome.multipliers)
    }

    /// Tries to refute the branch, starting from the constraint that the least of it satisfies. Gives the weight of
    /// each constraint in that attempt.
    fn refute(&self, state: &mut State<'_>, rows: &[Row]) -> Vec<f64> {
        let share = |place: usize| {
            self.constraints[place].range.meet(Interval::UNIT).hi - self.constraints[place].range.lo.max(-1.0)
        };
        let Some(goal) = (0..self.constraints.len()).min_by(|&a, &b| share(a).total_cmp(&share(b))) else {
            return Vec::new();
        };
        let Constraint { form, range } = &self.constraints[goal];
        let sign = if range.hi < -range.lo { 1.0 } else { -1.0 };
        let mut weights = self.solve(state, rows, form.iter().map(|c| sign * c).collect(), None).1;
        weights[goal] = 1.0;
        weights
    }

    /// Minimizes and maximizes each unknown. Says whether that narrowed one by much.
    fn narrow(&self, state: &mut State<'_>) -> bool {
        let mut rows = slopes::rows(state);
        let before = state.ranges.clone();
        for (place, &slot) in self.columns.iter().enumerate() {
            let is_used = || self.constraints.iter().any(|constraint| constraint.form[place] != 0.0);
            for sign in [1.0, -1.0] {
                if matches!(state.graph.tape.nodes[slot], Node::Input) && !state.is_refuted && is_used() {
                    let cost = (0..self.columns.len()).map(|j| if j == place { sign } else { 0.0 }).collect();
                    if self.solve(state, &rows, cost, Some(slot)).0 && !state.is_refuted {
                        rows = slopes::rows(state);
                    }
                }
            }
        }
        state.graph.unknowns.iter().any(|&slot| state.ranges[slot].width() < 0.7 * before[slot].width())
    }
}

/// The unknown that the errors of the weighted constraints owe most to.
fn culprit(state: &State<'_>, rows: &[Row], relaxation: &Relaxation, weights: &[f64]) -> Vec<f64> {
    let (tape, ranges) = (&state.graph.tape, &state.ranges);
    let mut blame = vec![0.0; rows.len()];
    for (constraint, weight) in relaxation.constraints.iter().zip(weights) {
        for (&slot, c) in relaxation.columns.iter().zip(&constraint.form) {
            let own = if matches!(tape.nodes[slot], Node::Input) { 0.02 } else { 1.0 };
            blame[slot] += own * (weight.abs() + 0.02) * c.abs();
        }
    }
    // Each operation passes its blame to its operands, by how much of its width each accounts for.
    for slot in (0..rows.len()).rev() {
        let operands = tape.operands(slot);
        let share = |place: usize| {
            let slope = rows[slot].slopes.get(place).filter(|_| matches!(tape.nodes[slot], Node::Sum(..)));
            let width = ranges[operands[place]].width();
            slope.map_or(f64::from(width > 1e-12 * ranges[operands[place]].magnitude()), |slope| {
                (slope.1.magnitude() * width).min(1e300)
            })
        };
        let total: f64 = (0..operands.len()).map(share).sum();
        for (place, &operand) in operands.iter().enumerate().filter(|_| total > 0.0) {
            blame[operand] += blame[slot] * share(place) / total;
        }
    }
    blame
}

pub fn refute(state: &mut State<'_>) -> bool {
    cover(state, 0)
}

fn cover(state: &mut State<'_>, mut depth: u32) -> bool {
    let graph = state.graph;
    while depth < MAX_DEPTH && state.spend(8 * graph.tape.size()) {
        if state.propagate(3) {
            return true;
        }
        let rows = slopes::rows(state);
        let relaxation = Relaxation::new(state, &rows);
        let weights = relaxation.refute(state, &rows);
        let narrows = graph.unknowns.len() <= MAX_NARROWED || depth == 0;
        let has_narrowed = !state.is_refuted && narrows && relaxation.narrow(state);
        if has_narrowed || state.is_refuted {
            continue;
        }
        let blame = culprit(state, &rows, &relaxation, &weights);
        let rank = |slot: Slot| match state.ranges[slot] {
            range if !range.is_bounded() => (true, -range.abs().lo),
            range => (false, blame[slot] + 1e-30 * range.width()),
        };
        let open = graph.unknowns.iter().filter_map(|&slot| Some((rank(slot), slot, cut(state.ranges[slot])?)));
        let Some((_, slot, cut)) = open.max_by(|a, b| a.0.0.cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1))) else {
            return false;
        };
        depth += 1;
        if !state.split(slot, cut, |state| cover(state, depth)) {
            return false;
        }
    }
    state.is_refuted
}
