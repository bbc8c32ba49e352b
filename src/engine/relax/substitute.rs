//! Bounds with no pivot: along the chain of definitions, each cell is replaced by a line over earlier ones.
//! Network verifiers know this as CROWN or DeepPoly.

use smallvec::smallvec;

use super::cut::{Cut, OFFSET_WORK, Subject};
use super::hull::open_branches;
use super::network::{Cell, End, Network, Origin, Relation};
use super::ranges::{Bound, Ranges};
use super::sum::Sum;
use crate::number::Interval;

/// Past this many cells, a bound makes do with the ranges of the rest. Else a long chain would take quadratic time.
const MAX_REPLACED: usize = 600;

/// The lines that stand for the cells, each made when it is first needed. They hold for one sweep.
pub struct Lines(Vec<[Option<Line>; 2]>);

/// A cut with its offset, if there is one.
type Line = Option<(Cut, Bound)>;

pub struct Substitution<'a> {
    pub network: &'a Network,
    pub ranges: &'a Ranges,
    pub lines: &'a mut Lines,
    pub sum: &'a mut Sum,
}

impl Lines {
    pub fn new(network: &Network) -> Lines {
        Lines(vec![[None, None]; network.lp_cells])
    }

    pub fn forget(&mut self) {
        self.0.iter_mut().for_each(|lines| *lines = [None, None]);
    }
}

impl Substitution<'_> {
    /// Bounds a cell at one end.
    pub fn bound(&mut self, target: Cell, end: End) -> Bound {
        self.sum.add(target, end.sign());
        let mut fuel = MAX_REPLACED;
        while let Some(cell) = self.sum.last().filter(|_| fuel > 0) {
            if let Some(form) = self.network.form(cell) {
                self.sum.expand(cell, form);
                continue;
            }
            if self.sum.is_significant(cell) {
                self.replace(cell);
                fuel -= 1;
            }
            self.sum.settle(cell, self.ranges);
        }
        let Bound { value, why } = self.sum.finish(self.network, self.ranges);
        Bound { value: end.sign() * value, why }
    }

    /// Takes a cell's coefficient out of the sum, if the cell has a line.
    fn replace(&mut self, cell: Cell) {
        let coefficient = self.sum.coefficient(cell);
        let end = End::lowering(coefficient);
        let (network, now) = (self.network, &self.ranges.now);
        let is_equation = |side: &&(Cell, f64)| now.range(side.0).width() <= 1e-12 * now.range(side.0).magnitude();
        let equation = match &network[cell].origin {
            Origin::Free => return,
            Origin::Relation(_) => None,
            &Origin::Equation(side, factor) => Some((side, factor)),
            Origin::Choice(_, sides) => sides.iter().find(is_equation).copied(),
        };
        if let Some((side, factor)) = equation {
            let weight = coefficient / factor;
            let bound = now.bound(side, End::lowering(weight));
            if bound.value.is_finite() {
                self.sum.take_bound(side, weight, bound);
                self.expand_later(cell, side);
            }
            return;
        }
        if self.lines.0[cell.index()][end as usize].is_none() {
            self.sum.work += 3 * OFFSET_WORK;
            let line = self.line(cell, end).map(|cut| (cut.offset(network, now), cut));
            self.lines.0[cell.index()][end as usize] =
                Some(line.filter(|line| line.0.value.is_finite()).map(|(offset, cut)| (cut, offset)));
        }
        let Some(Some((cut, offset))) = &self.lines.0[cell.index()][end as usize] else { return };
        self.sum.take_cut(cut, coefficient.abs(), *offset);
        self.sum.work += 2;
        if let Origin::Choice(_, sides) = &network[cell].origin {
            sides.iter().for_each(|side| self.expand_later(cell, side.0));
        }
    }

    /// The side of an equation comes after the cell that it defines, and has to be written out at once.
    fn expand_later(&mut self, cell: Cell, side: Cell) {
        if let Some(form) = self.network.form(side).filter(|_| side > cell) {
            self.sum.expand(side, form);
        }
    }

    /// A cut in which the cell has coefficient 1 or -1, and that is tightest in the middle of the ranges.
    fn line(&self, cell: Cell, end: End) -> Option<Cut> {
        let (network, now) = (self.network, &self.ranges.now);
        match &network[cell].origin {
            Origin::Choice(place, sides) => self.blend(*place, sides, end),
            _ if matches!(network.relation(cell)?, Relation::Sum(_)) => None,
            _ => Cut::on_curve(network, now, cell, end, |x| now.range(x).middle()),
        }
    }

    /// A mean of the equations of the first two open branches. In either branch it is off by a multiple of what the
    /// other equation misses by, and the weights make the two errors equal.
    fn blend(&self, place: usize, sides: &[(Cell, f64)], end: End) -> Option<Cut> {
        let (choice, now) = (&self.network.choices[place], &self.ranges.now);
        open_branches(now, choice)?;
        let mut open = choice.branches.iter().zip(sides).filter(|(branch, _)| now.range(branch.indicator).hi > 0.0);
        let pair = [open.next()?, open.next()?];
        // The least value of each equation, signed as the cell is, in its own branch and in the other one.
        let least = |branch: usize, equation: usize| {
            let &(side, factor) = pair[equation].1;
            let shadow = pair[branch].0.shadow(choice.locals.binary_search(&side).ok()?);
            Some((now.range(shadow).meet(now.range(side)), end.sign() / factor))
                .filter(|(range, _)| !range.is_empty())
                .map(|(range, scale)| (range * Interval::point(scale)).lo)
        };
        let first_miss = least(0, 0)? - least(1, 0)?;
        let second_miss = least(1, 1)? - least(0, 1)?;
        let share = match (first_miss > 0.0, second_miss > 0.0) {
            (true, true) => second_miss / (first_miss + second_miss),
            (false, _) => 1.0,
            (true, false) => 0.0,
        };
        let item = |equation: usize, share: f64| (pair[equation].1.0, share * end.sign() / pair[equation].1.1);
        let mut cut =
            Cut { subject: Subject::Choice(place), items: smallvec![item(0, share), item(1, 1.0 - share)], touch: 0.0 };
        cut.items.retain(|item| item.1 != 0.0);
        share.is_finite().then_some(cut)
    }
}
