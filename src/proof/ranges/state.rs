//! The ranges of one branch, and the steps that have led to them.

use super::graph::Graph;
use super::padded;
use crate::control::Limits;
use crate::function::Func;
use crate::number::Interval;
use crate::proof::sheet::{Word, words};
use crate::term::{Node, Slot};

pub struct State<'a> {
    pub graph: &'a Graph,
    pub limits: &'a Limits,
    /// None is empty.
    pub ranges: Vec<Interval>,
    pub is_refuted: bool,
    pub steps: Vec<Word>,
    /// For each slot, the numbers that a strict hypothesis keeps it from.
    excluded: Vec<Vec<f64>>,
}

impl<'a> State<'a> {
    pub fn new(graph: &'a Graph, limits: &'a Limits) -> State<'a> {
        let (ranges, excluded) = (vec![Interval::ENTIRE; graph.terms.len()], vec![Vec::new(); graph.terms.len()]);
        let mut state = State { graph, limits, ranges, is_refuted: false, steps: graph.prelude.clone(), excluded };
        for (slot, bound) in &graph.bounds {
            let number = Interval::from(&bound.number);
            if bound.cmp.is_none_or(|cmp| cmp.is_strict()) && number.lo == number.hi {
                state.excluded[*slot].push(number.lo);
            }
            state.narrow(*slot, bound.cmp.map_or(Interval::ENTIRE, |cmp| number + cmp.range()));
        }
        state
    }

    /// Pays for some operations, and says whether the search may go on.
    pub fn spend(&mut self, work: usize) -> bool {
        self.limits.spend(work);
        !self.limits.is_over()
    }

    pub fn narrow(&mut self, slot: Slot, within: Interval) {
        let mut range = self.ranges[slot].meet(within);
        if self.graph.is_whole[slot] {
            range = Interval::new(range.lo.ceil(), range.hi.floor());
        }
        if range.is_empty() || (range.lo == range.hi && self.excluded[slot].contains(&range.lo)) {
            self.is_refuted = true;
        } else {
            self.ranges[slot] = range;
        }
    }

    /// Refutes the part of the branch in which `slot` is at most `cut` by `refute`, and goes on with the rest.
    pub fn split(&mut self, slot: Slot, cut: f64, refute: impl FnOnce(&mut Self) -> bool) -> bool {
        let saved = self.ranges.clone();
        self.steps.extend(words!["(", self.graph.terms[slot], cut]);
        self.narrow(slot, Interval::new(f64::NEG_INFINITY, cut));
        let is_refuted = self.is_refuted || refute(self);
        self.steps.push(")".into());
        self.ranges = saved;
        self.is_refuted = false;
        self.narrow(slot, Interval::new(cut, f64::INFINITY));
        is_refuted
    }

    /// Runs `test` and undoes it.
    pub fn probe<T>(&mut self, test: impl FnOnce(&mut Self) -> T) -> T {
        let (ranges, steps) = (self.ranges.clone(), self.steps.len());
        let result = test(self);
        self.ranges = ranges;
        self.steps.truncate(steps);
        self.is_refuted = false;
        result
    }

    pub fn is_inside(&self, slot: Slot, function: Func, argument: Slot) -> bool {
        self.graph.is_stated_inside[slot] || padded::is_defined_on(function, self.ranges[argument])
    }

    /// Whether every application under a slot is in its domain.
    pub fn is_defined(&self, root: Slot) -> bool {
        self.graph.below(root).into_iter().all(|slot| match self.graph.tape.nodes[slot] {
            Node::Apply(function, argument) => self.is_inside(slot, function, argument),
            _ => true,
        })
    }

    /// Sweeps up to this many times, while that narrows some range visibly. Says whether the branch is refuted.
    pub fn propagate(&mut self, sweeps: usize) -> bool {
        for _ in 0..sweeps {
            if self.is_refuted || !self.spend(4 * self.graph.tape.size()) {
                break;
            }
            let before = self.ranges.clone();
            self.steps.push("sweep".into());
            (0..self.ranges.len()).for_each(|slot| self.forward(slot));
            (0..self.ranges.len()).rev().for_each(|slot| self.backward(slot));
            let gain = if sweeps > 20 { 0.999 } else { 0.9 };
            let has_shrunk = |(old, new): (&Interval, &Interval)| {
                old != new && (!old.is_bounded() || new.width() < gain * old.width())
            };
            if !before.iter().zip(&self.ranges).any(has_shrunk) {
                break;
            }
        }
        self.is_refuted
    }

    pub fn forward(&mut self, slot: Slot) {
        let (tape, ranges) = (&self.graph.tape, &self.ranges);
        let range = match &tape.nodes[slot] {
            _ if self.is_refuted => return,
            Node::Constant(_, range) => *range,
            Node::Sum(addends, constant) => {
                tape.addends[addends.clone()].iter().fold(constant.range, |sum, (c, x)| sum + c.range * ranges[*x])
            }
            &Node::Mul(left, right) => ranges[left] * ranges[right],
            &Node::Apply(function, x) if self.is_inside(slot, function, x) => padded::image(function, ranges[x]),
            _ => return,
        };
        self.narrow(slot, range);
    }

    pub fn backward(&mut self, slot: Slot) {
        let (tape, value) = (&self.graph.tape, self.ranges[slot]);
        match &tape.nodes[slot] {
            _ if self.is_refuted => {}
            Node::Sum(addends, constant) => {
                let addends = &tape.addends[addends.clone()];
                let parts: smallvec::SmallVec<[Interval; 8]> =
                    addends.iter().map(|(c, x)| c.range * self.ranges[*x]).collect();
                let mut after: smallvec::SmallVec<[Interval; 8]> = smallvec::smallvec![Interval::ZERO; parts.len()];
                for place in (1..parts.len()).rev() {
                    after[place - 1] = after[place] + parts[place];
                }
                let mut before = constant.range;
                for (place, (factor, x)) in addends.iter().enumerate() {
                    if !factor.range.contains(0.0) {
                        self.narrow(*x, (value - (before + after[place])) / factor.range);
                    }
                    before = before + parts[place];
                }
            }
            &Node::Mul(left, right) => {
                for (own, other) in [(left, right), (right, left)] {
                    self.narrow(own, self.ranges[own].solving(self.ranges[other], value));
                }
            }
            &Node::Apply(function, x) if self.is_inside(slot, function, x) => {
                self.narrow(x, padded::preimage(function, value, self.ranges[x]));
            }
            _ => {}
        }
    }
}
