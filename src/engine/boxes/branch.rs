//! Branch and prune on boxes in several unknowns, depth first.

use super::affine::Affine;
use super::combine::multipliers;
use super::contract::{Contractor, Rows, bit, is_progress};
use super::faces::Faces;
use super::shave::{Consequence, Shaving};
use super::touch::Touches;
use super::{Context, Step};
use crate::control::Rule;
use crate::function::Cmp;
use crate::number::{Bounds, Enclosure, Interval};
use crate::preprocess::System;
use crate::term::{Evaluator, Slot, Tape};
use crate::witness::Descent;

/// With more slopes than this on the tape, affine forms are left out.
const MAX_SLOPES: usize = 2_000_000;
/// The most constraints that are combined.
const MAX_COMBINED: usize = 120;
/// The search ends after this many boxes that are too small to split and that nothing refutes.
const MAX_GAPS: u32 = 4;
/// A search that takes more boxes than this starts again, from a shaved first box.
const BOXES_BEFORE_SHAVING: u64 = 24;
/// From this many boxes on, touching points are looked for now and then.
const BOXES_BEFORE_TOUCHES: u64 = 16;

pub struct Branch {
    tape: Tape,
    contractor: Contractor,
    affine: Option<Affine>,
    /// The open boxes, each with its share of the search tree.
    stack: Vec<(Vec<Interval>, f64)>,
    /// Whether each constraint is a plain bound, which the first box already obeys.
    is_bound: Vec<bool>,
    /// The inputs that take whole values.
    whole: Vec<usize>,
    faces: Faces,
    touches: Touches,
    first_widths: Vec<f64>,
    used: Rows,
    /// Present until the first box has been shaved.
    shaving: Option<Shaving>,
    visited: u64,
    gaps: u32,
}

/// A weighted sum of constraints, by their slots and rows.
type Combination = Vec<(f64, usize)>;

impl Branch {
    pub fn new(system: &mut System, context: &mut Context<'_>) -> Branch {
        let tape = system.tape(context.limits);
        let affine = (tape.nodes.len() * (tape.inputs + 100) <= MAX_SLOPES).then(|| Affine::new(&tape));
        let is_bound = system.constraints.iter().map(|c| system.as_bound(c).is_some()).collect();
        let faces = Faces::new(system, &tape);
        let (contractor, stack) = (Contractor::new(system, &tape), vec![(system.bounds(), 1.0)]);
        Branch {
            tape,
            contractor,
            affine,
            stack,
            is_bound,
            whole: (0..system.unknowns.len()).filter(|&input| system.terms.is_whole(system.unknowns[input])).collect(),
            faces,
            touches: Touches::default(),
            first_widths: Vec::new(),
            used: 0,
            shaving: Some(Shaving::new(system.bounds())),
            visited: 0,
            gaps: 0,
        }
    }

    pub fn progress(&self) -> f64 {
        1.0 - self.stack.iter().map(|open| open.1).sum::<f64>()
    }

    pub fn step(&mut self, system: &System, context: &mut Context<'_>) -> Step {
        if self.shaving.is_some() && !self.stack.is_empty() && self.visited >= BOXES_BEFORE_SHAVING {
            return self.shave(system, context);
        }
        let Some((mut sides, share)) = self.stack.pop() else {
            return if self.gaps > 0 { Step::Stuck } else { Step::Refuted(Rule::Boxes, self.support(system)) };
        };
        context.stats.boxes += 1;
        self.visited += 1;
        let blame = match self.prune(&mut sides, context) {
            Ok(blame) => blame,
            Err(rows) => {
                self.used |= rows;
                return Step::Continue;
            }
        };
        if self.first_widths.is_empty() {
            self.first_widths = sides.iter().map(|side| side.width()).collect();
        }
        let split = self.choose_split(&sides, &blame);
        if split.is_none() || (self.visited >= BOXES_BEFORE_TOUCHES && self.visited.is_power_of_two()) {
            if let Some(point) = self.touches.examine(system, &self.tape, &sides, context) {
                self.stack.extend(split.map(|_| (sides, share)));
                return Step::Solved(point.into());
            }
            if let Err(rows) = self.touches.apply(&mut sides.clone()) {
                self.used |= rows;
                return Step::Continue;
            }
        }
        if split.is_none() && self.refute_precisely(system, &sides, context) {
            return Step::Continue;
        }
        let mut centre: Vec<f64> = sides.iter().map(|side| side.middle()).collect();
        if let Some((input, cut)) = split {
            let mut upper = sides.clone();
            (sides[input].hi, upper[input].lo) = (cut, cut);
            if self.whole.contains(&input) && cut.abs() < 1e15 {
                sides[input].hi = cut.floor();
                upper[input].lo = cut.floor() + 1.0;
            }
            // The bounded half first; it is the likelier to hold a solution.
            let halves = if sides[input].lo.is_finite() { [upper, sides] } else { [sides, upper] };
            self.stack.extend(halves.map(|half| (half, share / 2.0)));
        } else {
            self.gaps += 1;
        }
        // A box that survives deep in the search lies near a solution, if there is one.
        if split.is_none()
            || (self.visited >= 16 && (self.visited.is_power_of_two() || self.visited.is_multiple_of(512)))
        {
            let is_near = Descent::new(system, &self.tape).run(&mut centre, 30, context.limits).is_near;
            if let Some(point) = is_near.then(|| context.prover().near(system, &self.tape, &centre)).flatten() {
                return Step::Solved(point.into());
            }
        }
        if self.gaps >= MAX_GAPS { Step::Stuck } else { Step::Continue }
    }

    /// Tries to cut one slice off the first box. When none is left to try, tells the simplex what was found.
    fn shave(&mut self, system: &System, context: &mut Context<'_>) -> Step {
        let Some(mut shaving) = self.shaving.take() else { return Step::Continue };
        if let Some(mut slice) = shaving.next_slice() {
            context.stats.boxes += 1;
            let before = self.used;
            let result = self.prune(&mut slice, context);
            self.used = result.as_ref().map_or_else(|rows| self.used | rows, |_| before);
            shaving.record(result.is_err());
            self.shaving = Some(shaving);
            return Step::Continue;
        }
        (self.stack, self.gaps) = (vec![(shaving.sides.clone(), 1.0)], 0);
        Step::Implied(self.consequences(system, shaving.sides, context))
    }

    /// Linear facts about every solution: the sides that are narrower than the bounds, and the affine form of the
    /// tightest constraint.
    fn consequences(&mut self, system: &System, mut sides: Vec<Interval>, context: &Context<'_>) -> Vec<Consequence> {
        let Ok(rows) = self.contractor.run(&self.tape, &mut sides) else { return Vec::new() };
        self.used |= rows;
        let mut forms = Vec::new();
        for (input, (side, bounds)) in sides.iter().zip(system.bounds()).enumerate() {
            forms.extend((side.lo > bounds.lo).then(|| (vec![(-1.0, input)], Interval::point(side.lo))));
            forms.extend((side.hi < bounds.hi).then(|| (vec![(1.0, input)], Interval::point(-side.hi))));
        }
        context.limits.spend(10 * self.tape.size());
        if let Some(affine) = &mut self.affine
            && affine.run(&self.tape, &sides, &mut self.contractor).is_ok()
        {
            let goals = self
                .contractor
                .goals
                .iter()
                .enumerate()
                .filter(|&(row, goal)| !self.is_bound[row] && goal.1 != Cmp::Eq);
            let cuts = goals.filter_map(|(row, &(slot, cmp))| Some((affine.cut(slot, cmp, &sides)?, row)));
            if let Some(((_, items, offset), row)) = cuts.max_by(|a, b| a.0.0.total_cmp(&b.0.0)) {
                self.used |= bit(row) | self.contractor.causes[self.contractor.goals[row].0];
                forms.push((items, offset));
            }
        }
        let used = self.support(system);
        forms.into_iter().filter_map(|(items, offset)| Consequence::new(used.clone(), &items, offset, &sides)).collect()
    }

    /// The constraints used, and the bounds on the unknowns that they mention.
    fn support(&self, system: &System) -> super::Used {
        let used: Vec<_> = self.contractor.rows(self.used).map(|row| &system.constraints[row]).collect();
        let unknowns = system.unknowns_of(used.iter().map(|constraint| constraint.term));
        let is_needed = |place: usize| unknowns.contains(&system.unknowns[place]) || system.bounds()[place].is_empty();
        let bounds = system.constraints.iter().filter(|c| system.as_bound(c).is_some_and(|bound| is_needed(bound.0)));
        used.into_iter().chain(bounds).flat_map(|constraint| constraint.origin.iter().copied()).collect()
    }

    /// Narrows a box, or refutes it. Returns how much each input is to blame that it was not refuted.
    fn prune(&mut self, sides: &mut [Interval], context: &Context<'_>) -> Result<Vec<f64>, Rows> {
        self.used |= self.touches.apply(sides)?;
        self.round_inward(sides)?;
        let mut combination = Combination::new();
        for _ in 0..8 {
            let before = sides.to_vec();
            context.limits.spend(3 * self.tape.size());
            self.used |= self.contractor.run(&self.tape, sides)?;
            combination = self.prune_by_forms(sides, context)?;
            // Before a solution is moved to a face, which must then be whole.
            self.round_inward(sides)?;
            if before.iter().zip(&*sides).all(|(old, new)| new.width() >= 0.7 * old.width())
                && !(self.visited.is_multiple_of(2) && self.faces.flatten(sides, &self.tape, context.limits))
            {
                break;
            }
        }
        let Some(affine) = &self.affine else { return Ok(vec![0.0; sides.len()]) };
        context.limits.spend(self.tape.size());
        Ok(affine.blame(&self.tape, &self.weights(&combination)))
    }

    fn round_inward(&self, sides: &mut [Interval]) -> Result<(), Rows> {
        self.whole.iter().for_each(|&input| sides[input] = sides[input].whole_part());
        if sides.iter().any(|side| side.is_empty()) { Err(0) } else { Ok(()) }
    }

    fn weights(&self, combination: &Combination) -> Vec<(Interval, Slot)> {
        combination.iter().map(|&(weight, row)| (Interval::point(weight), self.contractor.goals[row].0)).collect()
    }

    /// Prunes by each constraint's affine form, and by the best combination of them, which it returns.
    fn prune_by_forms(&mut self, sides: &mut [Interval], context: &Context<'_>) -> Result<Combination, Rows> {
        let Some(affine) = &mut self.affine else { return Ok(Vec::new()) };
        context.limits.spend(self.tape.size() * (4 + affine.symbols / 24));
        affine.run(&self.tape, sides, &mut self.contractor)?;
        let (frame, goals) = (sides.to_vec(), &self.contractor.goals);
        // How much of a form's range is infeasible, and on which side.
        let pressure = |row: usize| {
            let (range, cmp) = (affine.range(goals[row].0), goals[row].1);
            let (above, below) = (range.hi - cmp.range().hi, cmp.range().lo - range.lo);
            let share = above.max(below) / range.width();
            (if share.is_nan() { 1e-9 } else { share }, if above > below { 1.0 } else { -1.0 })
        };
        let mut open: Vec<_> = (0..goals.len())
            .filter(|&row| !self.is_bound[row])
            .map(|row| (pressure(row), row))
            .filter(|o| o.0.0 > 0.0)
            .collect();
        open.sort_by(|a, b| b.0.0.total_cmp(&a.0.0));
        let mut combination: Combination = open.iter().take(1).map(|&((_, sign), row)| (sign, row)).collect();
        let usable = |&(_, row): &(_, usize)| {
            affine.forms[goals[row].0].spread > 1e-200 && affine.forms[goals[row].0].error.is_finite()
        };
        let mut linear: Vec<_> = open.iter().copied().filter(usable).take(MAX_COMBINED).collect();
        if let Some(inequality) = linear.iter().position(|&(_, row)| goals[row].1 != Cmp::Eq) {
            linear[..=inequality].rotate_right(1);
        }
        let mut candidates: Vec<Combination> = open.iter().map(|&(_, row)| vec![(1.0, row)]).collect();
        if let [((_, sign), goal), _, ..] = linear[..] {
            let others: Vec<_> = linear[1..].iter().map(|&(_, row)| goals[row]).collect();
            let (weights, work) = multipliers(affine, goals[goal].0, sign, &others);
            context.limits.spend(work);
            combination =
                weights.into_iter().zip(linear.iter().map(|o| o.1)).filter(|w| w.0 != 0.0 && w.0.is_finite()).collect();
            candidates.push(combination.clone());
        }
        // The combination first: if it refutes the box, no other constraint is drawn in.
        for candidate in candidates.iter().rev() {
            self.contract(candidate, &frame, sides)?;
        }
        Ok(combination)
    }

    /// A weighted sum of constraints holds too. In its form, each input's noise must make up for all the rest.
    fn contract(&mut self, combination: &Combination, frame: &[Interval], sides: &mut [Interval]) -> Result<(), Rows> {
        let (weights, spare) = (self.weights(combination), self.tape.nodes.len());
        let (Some(affine), Contractor { goals, causes, ranges, .. }) = (&mut self.affine, &self.contractor) else {
            return Ok(());
        };
        let rows = combination.iter().fold(0, |rows, &(_, row)| rows | bit(row) | causes[goals[row].0]);
        let allowed = combination
            .iter()
            .fold(Interval::ZERO, |sum, &(weight, row)| sum + Interval::point(weight) * goals[row].1.range());
        affine.assign(spare, &weights, Interval::ZERO, None);
        let is_excluded = matches!(combination[..], [(_, row)] if goals[row].1.excludes(ranges[goals[row].0]));
        if is_excluded || affine.range(spare).meet(allowed).is_empty() {
            return Err(rows);
        }
        let form = affine.forms[spare];
        for (input, &slope) in affine.slopes(spare).iter().take(sides.len()).enumerate().filter(|s| *s.1 != 0.0) {
            let others = (Interval::point(form.spread) - Interval::point(slope.abs()) + Interval::point(form.error)).hi;
            let noise = Interval::UNIT.solving(
                Interval::point(slope),
                allowed - Interval::point(form.centre) + Interval::new(-others, others),
            );
            if noise.is_empty() {
                return Err(rows);
            }
            let centre = frame[input].middle();
            let side =
                sides[input].meet(Interval::point(centre) + Interval::point(frame[input].radius_about(centre)) * noise);
            if side.is_empty() {
                return Err(rows);
            }
            if is_progress(sides[input], side) {
                sides[input] = side;
                self.used |= rows;
            }
        }
        Ok(())
    }

    /// The input to split, and where.
    fn choose_split(&self, sides: &[Interval], blame: &[f64]) -> Option<(usize, f64)> {
        let cut = |side: Interval| {
            let (small, large) = (side.abs().lo.max(1.0), side.magnitude());
            let size = if large.is_finite() { (small * large).sqrt() } else { small * small.sqrt().max(4.0) };
            let cut = if large < 64.0 * small {
                side.middle()
            } else if side.lo < 0.0 && side.hi > 0.0 {
                0.0
            } else {
                size.copysign(side.lo + side.hi)
            };
            (side.lo < cut && cut < side.hi && side.width() > 1e-13 * large.clamp(1e-3, 1e300) && cut.abs() < 1e100)
                .then_some(cut)
        };
        let cuts = || sides.iter().enumerate().filter_map(|(input, &side)| Some((input, cut(side)?)));
        let relative = |input: usize| match sides[input].width() {
            f64::INFINITY => 1e3 / sides[input].abs().lo.max(1.0).ln_1p(),
            width => width / self.first_widths[input].min(sides[input].magnitude().max(1.0) * 4.0),
        };
        let widest = cuts().max_by(|a, b| relative(a.0).total_cmp(&relative(b.0)))?;
        let blamed = cuts()
            .filter(|&(input, _)| blame[input] > 0.0 && blame[input] < 1e290)
            .max_by(|a, b| blame[a.0].total_cmp(&blame[b.0]));
        Some(
            blamed
                .filter(|blamed| relative(blamed.0) * 1e3 > relative(widest.0) && !self.visited.is_multiple_of(8))
                .unwrap_or(widest),
        )
    }

    /// Continues a box on which `f64` has run out, with plain intervals at a higher precision.
    fn refute_precisely(&mut self, system: &System, sides: &[Interval], context: &mut Context<'_>) -> bool {
        let mut pending = vec![sides.iter().map(|&side| Enclosure::from_interval(side, 256)).collect::<Vec<_>>()];
        context.stats.precision = context.stats.precision.max(256);
        for _ in 0..128 {
            let Some(mut sides) = pending.pop() else { return true };
            let mut evaluator = Evaluator::new(256, system.unknowns.iter().copied().zip(sides.iter().cloned()));
            let mut value = |term| evaluator.enclose(&system.terms, &system.definitions, term, context.limits);
            let mut rows = system.constraints.iter().enumerate();
            if let Some((row, _)) = rows.find(|(_, c)| c.cmp.excludes(value(c.term).interval())) {
                self.used |= bit(row);
                continue;
            }
            let width = |side: &Enclosure| crate::number::Arith::minus(side, side).top();
            let Some(widest) = (0..sides.len()).filter(|&i| sides[i].is_bounded()).max_by_key(|&i| width(&sides[i]))
            else {
                return false;
            };
            let [lo, hi] = [false, true].map(|upper| sides[widest].end(upper));
            let middle = crate::number::Arith::plus(&lo, &hi).shifted(-1);
            let mut other = sides.clone();
            (sides[widest], other[widest]) = (lo.hull(&middle), middle.hull(&hi));
            pending.extend([sides, other]);
        }
        false
    }
}
