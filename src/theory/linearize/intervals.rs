//! Pushes the asserted bounds through sums, products and functions, both ways, in `f64` intervals, and explains
//! a range that becomes empty by the bounds that it came from.

use std::collections::VecDeque;

use smallvec::SmallVec;

use crate::control::{Limits, Rule};
use crate::function::{Domain, Func};
use crate::number::{Bounds, Interval, Rat};
use crate::sat::Lit;
use crate::term::{Kind, Linear, Term, TermMap, Terms};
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
enum Step {
    Asserted(Lit),
    Derived(SmallVec<[u32; 4]>),
}

#[derive(Default)]
pub struct Intervals {
    cells: TermMap<Cell>,
    terms: Vec<Term>,
    relations: Vec<Relation>,
    watchers: Vec<Vec<usize>>,
    ranges: Vec<Interval>,
    why: Vec<[Option<u32>; 2]>,
    steps: Vec<Step>,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
}

/// How often each relation is visited at most, on average.
const MAX_VISITS: usize = 6;

fn both(cell: Cell) -> [End; 2] {
    [(cell, LOWER), (cell, UPPER)]
}

impl Intervals {
    /// Adds the side of an atom, or a nonlinear term with the operands that the linearizer gave it.
    pub fn register(&mut self, terms: &mut Terms, term: Term, operands: &[Term]) {
        let cell = self.cell(terms, term);
        let operands: Vec<Cell> = operands.iter().map(|&operand| self.cell(terms, operand)).collect();
        match (terms.kind(term), &operands[..]) {
            (Kind::Product, &[x, y]) => self.relate(Relation::Product(cell, x, y), &[cell, x, y]),
            (Kind::Apply(function), &[x]) => self.relate(Relation::Apply(cell, function, x), &[cell, x]),
            _ => {}
        }
    }

    fn cell(&mut self, terms: &mut Terms, term: Term) -> Cell {
        if let Some(&cell) = self.cells.get(&term) {
            return cell;
        }
        let cell = self.terms.len();
        self.cells.insert(term, cell);
        self.terms.push(term);
        self.watchers.push(Vec::new());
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
    }

    pub fn check(&mut self, lra: &Lra, limits: &Limits) -> Result<(), Conflict> {
        self.steps.clear();
        self.ranges.clear();
        self.why.clear();
        for &term in &self.terms {
            let bounds = [LOWER, UPPER].map(|side| lra.bound(term, side));
            let [lo, hi] = bounds.map(|bound| bound.map_or(Interval::ENTIRE, |bound| (&bound.value.real).into()));
            self.ranges.push(Interval::new(lo.lo, hi.hi));
            self.why.push(bounds.map(|bound| {
                self.steps.push(Step::Asserted(bound?.lit));
                Some(self.steps.len() as u32 - 1)
            }));
        }
        self.queue.clear();
        self.queue.extend(0..self.relations.len());
        self.is_queued.clear();
        self.is_queued.resize(self.relations.len(), true);
        limits.spend(3 * self.terms.len());
        let relations = std::mem::take(&mut self.relations);
        let result = (0..MAX_VISITS * relations.len()).try_for_each(|_| {
            let Some(next) = self.queue.pop_front() else { return Ok(()) };
            limits.spend(10);
            let result = self.revise(&relations[next]);
            self.is_queued[next] = false;
            result
        });
        self.relations = relations;
        result.map_err(|empty| self.explain(empty))
    }

    /// The range that the last check left a term, widened to a coarse grid so that the same ends keep coming up.
    pub fn rounded_range(&self, term: Term) -> Option<[Rat; 2]> {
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
        let (new, mut changed) = (old.meet(to), false);
        for (side, gain) in [(LOWER, new.lo - old.lo), (UPPER, old.hi - new.hi)] {
            let end = if side == LOWER { new.lo } else { new.hi };
            if gain > 0.0 && (new.is_empty() || gain > 0.02 * old.width().min(end.abs().max(1e-3)) || end == 0.0) {
                self.steps.push(Step::Derived(
                    causes(side).into_iter().filter_map(|(cell, side)| self.why[cell][side]).collect(),
                ));
                self.why[cell][side] = Some(self.steps.len() as u32 - 1);
                *(if side == LOWER { &mut self.ranges[cell].lo } else { &mut self.ranges[cell].hi }) = end;
                changed = true;
            }
        }
        for &watcher in self.watchers[cell].iter().filter(|_| changed) {
            if !std::mem::replace(&mut self.is_queued[watcher], true) {
                self.queue.push_back(watcher);
            }
        }
        if new.is_empty() { Err(cell) } else { Ok(()) }
    }

    fn explain(&self, empty: Cell) -> Conflict {
        let (mut literals, mut seen) = (Vec::new(), vec![false; self.steps.len()]);
        let mut pending: Vec<u32> = self.why[empty].iter().flatten().copied().collect();
        while let Some(step) = pending.pop() {
            match &self.steps[step as usize] {
                _ if std::mem::replace(&mut seen[step as usize], true) => {}
                Step::Asserted(lit) => literals.push(*lit),
                Step::Derived(causes) => pending.extend(causes),
            }
        }
        Conflict { rule: Rule::Interval, literals }
    }
}
