//! Pushes the asserted bounds through sums, products and functions, both ways, in `f64` intervals, and explains
//! a range that becomes empty by the bounds that it came from.

use std::collections::VecDeque;

use smallvec::SmallVec;

use crate::control::{Limits, Rule};
use crate::function::{Domain, Func};
use crate::number::{Bounds, Interval, Rat};
use crate::sat::Lit;
use crate::term::{Kind, Linear, TermId, TermMap, Terms};
use crate::theory::Conflict;
use crate::theory::lra::{LOWER, Lra, UPPER};

/// A term's place in the network.
type Cell = usize;

/// An end of a cell's range: the cell, and `LOWER` or `UPPER`.
type End = (Cell, usize);

enum Relation {
    /// The items and the constant add up to 0.
    Linear(Vec<(Interval, Cell)>, Interval),
    Product(Cell, Cell, Cell),
    Apply(Cell, Func, Cell),
}

/// Why an end is where it is.
#[derive(PartialEq)]
enum Cause {
    Asserted(Lit),
    Derived(SmallVec<[u32; 4]>),
}

/// A move of an end, with the place and the step that the end had before.
struct Step {
    end: End,
    before: (f64, Option<u32>),
    cause: Cause,
}

#[derive(Default)]
pub struct Intervals {
    cells: TermMap<Cell>,
    terms: Vec<TermId>,
    is_whole: bitvec::vec::BitVec,
    relations: Vec<Relation>,
    watchers: Vec<Vec<usize>>,
    ranges: Vec<Interval>,
    why: Vec<[Option<u32>; 2]>,
    steps: Vec<Step>,
    /// How many relations the ranges reflect.
    known: usize,
    /// The number of steps and `known` before each check that is still in force.
    checks: Vec<(usize, usize)>,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
}

/// How often each relation is visited at most, on average.
const MAX_VISITS: usize = 6;

fn both(cell: Cell) -> [End; 2] {
    [(cell, LOWER), (cell, UPPER)]
}

fn end_of(range: &mut Interval, side: usize) -> &mut f64 {
    if side == LOWER { &mut range.lo } else { &mut range.hi }
}

impl Intervals {
    /// Adds the side of an atom, or a nonlinear term with the operands that the linearizer gave it.
    pub fn register(&mut self, terms: &mut Terms, term: TermId, operands: &[TermId]) {
        let cell = self.cell(terms, term);
        let operands: Vec<Cell> = operands.iter().map(|&operand| self.cell(terms, operand)).collect();
        match (terms.kind(term), &operands[..]) {
            (Kind::Product, &[x, y]) => self.relate(Relation::Product(cell, x, y), &[cell, x, y]),
            (Kind::Apply(function), &[x]) => self.relate(Relation::Apply(cell, function, x), &[cell, x]),
            _ => {}
        }
    }

    fn cell(&mut self, terms: &mut Terms, term: TermId) -> Cell {
        if let Some(&cell) = self.cells.get(&term) {
            return cell;
        }
        let cell = self.terms.len();
        self.cells.insert(term, cell);
        self.terms.push(term);
        self.is_whole.push(terms.is_whole(term));
        self.watchers.push(Vec::new());
        self.ranges.push(Interval::ENTIRE);
        self.why.push([None; 2]);
        if matches!(terms.kind(term), Kind::Sum | Kind::Number) {
            // Through the side that an atom would bound, if that is another term.
            let mut sum = Linear::of(terms, term);
            let (scale, side, _) = terms.split(sum.clone());
            if side != term && !scale.is_zero() {
                sum.items = smallvec::smallvec![(side, scale)];
            }
            let parts = sum.items.iter().map(|(part, factor)| (factor.into(), self.cell(terms, *part)));
            let items: Vec<(Interval, Cell)> = parts.chain([(-Interval::ONE, cell)]).collect();
            let cells: Vec<Cell> = items.iter().map(|item| item.1).collect();
            self.relate(Relation::Linear(items, (&sum.constant).into()), &cells);
        }
        cell
    }

    fn relate(&mut self, relation: Relation, cells: &[Cell]) {
        cells.iter().for_each(|&cell| self.watchers[cell].push(self.relations.len()));
        self.relations.push(relation);
        self.is_queued.push(false);
    }

    /// Goes on from the last check whose bounds are all still asserted.
    pub fn check(&mut self, lra: &Lra, is_true: impl Fn(Lit) -> bool, limits: &Limits) -> Result<(), Conflict> {
        let is_stale = |step: &Step| matches!(step.cause, Cause::Asserted(lit) if !is_true(lit));
        if let Some(stale) = self.steps.iter().position(is_stale) {
            self.undo_through(stale);
        }
        let (start, known) = (self.steps.len(), self.known);
        limits.spend(self.terms.len() + start / 2);
        (known..self.relations.len()).for_each(|relation| self.enqueue(relation));
        self.known = self.relations.len();
        let result = self.take_bounds(lra).and_then(|()| self.propagate(limits));
        let result = result.map_err(|empty| self.explain(empty));
        limits.spend(2 * (self.steps.len() - start));
        self.queue.drain(..).for_each(|relation| self.is_queued[relation] = false);
        if self.steps.len() > start {
            self.checks.push((start, known));
        }
        if result.is_err() {
            self.undo_through(start);
        }
        result
    }

    /// Undoes the check that took this step, and all later ones.
    fn undo_through(&mut self, step: usize) {
        while self.steps.len() > step
            && let Some((start, known)) = self.checks.pop()
        {
            self.known = known;
            for Step { end: (cell, side), before, .. } in self.steps.drain(start..).rev() {
                (*end_of(&mut self.ranges[cell], side), self.why[cell][side]) = before;
            }
        }
    }

    fn take_bounds(&mut self, lra: &Lra) -> Result<(), Cell> {
        for (cell, side) in (0..self.terms.len()).flat_map(both) {
            let Some(bound) = lra.bound(self.terms[cell], side) else { continue };
            if self.why[cell][side].is_some_and(|step| self.steps[step as usize].cause == Cause::Asserted(bound.lit)) {
                continue;
            }
            let (old, value) = (self.ranges[cell], Interval::from(&bound.value.real));
            let (end, is_tight) =
                if side == LOWER { (value.lo, value.lo >= old.lo) } else { (value.hi, value.hi <= old.hi) };
            if is_tight {
                self.step((cell, side), end, Cause::Asserted(bound.lit));
            }
            if self.ranges[cell].is_empty() {
                return Err(cell);
            }
        }
        Ok(())
    }

    fn step(&mut self, (cell, side): End, to: f64, cause: Cause) {
        let end = std::mem::replace(end_of(&mut self.ranges[cell], side), to);
        let why = self.why[cell][side].replace(self.steps.len() as u32);
        self.steps.push(Step { end: (cell, side), before: (end, why), cause });
        (0..self.watchers[cell].len()).for_each(|place| self.enqueue(self.watchers[cell][place]));
    }

    fn enqueue(&mut self, relation: usize) {
        if !std::mem::replace(&mut self.is_queued[relation], true) {
            self.queue.push_back(relation);
        }
    }

    fn propagate(&mut self, limits: &Limits) -> Result<(), Cell> {
        let relations = std::mem::take(&mut self.relations);
        let result = (0..MAX_VISITS * relations.len()).try_for_each(|_| {
            let Some(next) = self.queue.pop_front() else { return Ok(()) };
            limits.spend(10);
            let result = self.revise(&relations[next]);
            self.is_queued[next] = false;
            result
        });
        self.relations = relations;
        result
    }

    /// The range that the last check left a term, widened to a coarse grid so that the same ends keep coming up.
    pub fn rounded_range(&self, term: TermId) -> Option<[Rat; 2]> {
        let range = self.ranges.get(*self.cells.get(&term)?)?;
        let (lo, hi) = (range.lower()?, range.upper()?);
        let grid = ((&hi - &lo).magnitude() - 2).max(-20);
        Some([lo.on_grid(grid, false), hi.on_grid(grid, true)]).filter(|ends| ends.iter().all(|end| end.bits() < 32))
    }

    fn revise(&mut self, relation: &Relation) -> Result<(), Cell> {
        match *relation {
            Relation::Linear(ref items, constant) => {
                let part = |ranges: &[Interval], &(factor, cell): &(Interval, Cell)| factor * ranges[cell];
                let open = |end: fn(Interval) -> f64| {
                    items.iter().filter(|item| end(part(&self.ranges, item)).is_infinite()).take(2).count()
                };
                if open(|part| part.lo) > 1 && open(|part| part.hi) > 1 {
                    return Ok(());
                }
                let mut after: SmallVec<[Interval; 8]> = smallvec::smallvec![constant];
                items.iter().rev().for_each(|item| after.push(after[after.len() - 1] + part(&self.ranges, item)));
                let mut before = Interval::ZERO;
                for (place, &(factor, cell)) in items.iter().enumerate() {
                    let own = part(&self.ranges, &items[place]);
                    // Only the ends of the others that push this end are its cause.
                    let causes = |side: usize| {
                        let others = items.iter().enumerate().filter(move |other| other.0 != place);
                        others.map(move |(_, &(c, other))| {
                            (other, if (c.hi > 0.0) == (factor.hi > 0.0) { 1 - side } else { side })
                        })
                    };
                    if !factor.contains(0.0) {
                        self.narrow(cell, -(before + after[items.len() - 1 - place]) / factor, causes)?;
                    }
                    before = before + own;
                }
                Ok(())
            }
            Relation::Product(z, x, y) => {
                self.narrow(z, self.ranges[x] * self.ranges[y], |_| [x, y].into_iter().flat_map(both))?;
                for (x, y) in [(x, y), (y, x)] {
                    self.narrow(x, self.ranges[x].solving(self.ranges[y], self.ranges[z]), |_| {
                        [x, y, z].into_iter().flat_map(both)
                    })?;
                }
                Ok(())
            }
            Relation::Apply(y, function, x) => {
                // Outside the domain, y is unconstrained.
                let (domain, range) = (function.shape().domain, self.ranges[x]);
                if function.is_smooth_on(range)
                    || (matches!(domain, Domain::NonNegative | Domain::Unit) && range.is_within(domain.closure()))
                {
                    let image = function.image(range);
                    self.narrow(y, image, |_| both(x))?;
                    self.narrow(x, function.preimage(self.ranges[y].meet(image), range), |_| {
                        [x, y].into_iter().flat_map(both)
                    })?;
                }
                Ok(())
            }
        }
    }

    /// Narrows a cell, if that gains enough to be worth a step. Fails with the cell if it becomes empty.
    fn narrow<I: IntoIterator<Item = End>>(
        &mut self,
        cell: Cell,
        to: Interval,
        causes: impl Fn(usize) -> I,
    ) -> Result<(), Cell> {
        let old = self.ranges[cell];
        let new = old.meet(if self.is_whole[cell] { to.whole_part() } else { to });
        for (side, gain) in [(LOWER, new.lo - old.lo), (UPPER, old.hi - new.hi)] {
            let end = if side == LOWER { new.lo } else { new.hi };
            if gain > 0.0 && (new.is_empty() || gain > 0.02 * old.width().min(end.abs().max(1e-3)) || end == 0.0) {
                let causes = causes(side).into_iter().filter_map(|(cell, side)| self.why[cell][side]).collect();
                self.step((cell, side), end, Cause::Derived(causes));
            }
        }
        if new.is_empty() { Err(cell) } else { Ok(()) }
    }

    fn explain(&self, empty: Cell) -> Conflict {
        let (mut literals, mut seen) = (Vec::new(), vec![false; self.steps.len()]);
        let mut pending: Vec<u32> = self.why[empty].iter().flatten().copied().collect();
        while let Some(step) = pending.pop() {
            match &self.steps[step as usize].cause {
                _ if std::mem::replace(&mut seen[step as usize], true) => {}
                Cause::Asserted(lit) => literals.push(*lit),
                Cause::Derived(causes) => pending.extend(causes),
            }
        }
        Conflict { rule: Rule::Interval, literals }
    }
}
