//! The ranges of one branch, and their propagation through single operations.

use super::graph::{Graph, Operation, Slot};
use crate::limits::Result;
use crate::number::{Function, Interval};
use crate::refute::hypotheses::Hypotheses;
use crate::term::{Normalizer, Relation, TermMap, Terms};
use crate::words::Words;

pub struct State<'a> {
    pub graph: &'a Graph,
    pub terms: &'a mut Terms,
    pub hypotheses: &'a Hypotheses,
    /// None is empty.
    pub ranges: Vec<Interval>,
    pub is_refuted: bool,
    /// For each slot, the numbers that a strict hypothesis keeps it from.
    excluded: Vec<Vec<f64>>,
    /// For each slot, whether the hypotheses state that its argument is in the domain. Filled when first needed.
    stated_inside: Vec<bool>,
    /// For each open split, innermost last, the ranges that it has changed as they were before.
    undo: Vec<(Slot, Interval)>,
    /// For each slot, its last place in `undo`; and where the innermost split starts there.
    saved_at: Vec<usize>,
    start: usize,
}

impl<'a> State<'a> {
    pub fn new(graph: &'a Graph, terms: &'a mut Terms, hypotheses: &'a Hypotheses) -> State<'a> {
        let count = graph.entries.len();
        let mut state = State {
            graph,
            terms,
            hypotheses,
            ranges: vec![Interval::entire(); count],
            is_refuted: false,
            excluded: vec![Vec::new(); count],
            stated_inside: Vec::new(),
            undo: Vec::new(),
            saved_at: vec![usize::MAX; count],
            start: 0,
        };
        for (slot, bound) in &graph.bounds {
            let number = Interval::<f64>::around(&bound.number);
            if bound.is_strict && number.lo == number.hi {
                state.excluded[*slot].push(number.lo);
            }
            let range = match bound.relation {
                Relation::AtMost => Interval::between(f64::NEG_INFINITY, number.hi),
                Relation::AtLeast => Interval::at_least(number.lo),
                Relation::Equals if bound.is_strict => Interval::entire(),
                Relation::Equals => number,
            };
            state.narrow(*slot, range);
        }
        state
    }

    pub fn read_slot(&self, words: &mut Words<'_>) -> Result<Slot> {
        let term = words.term(self.terms)?;
        self.graph.slots.get(&term).copied().ok_or_else(|| "a term is not under the hypotheses".into())
    }

    /// Starts a branch, and gives what `close` needs.
    pub fn open(&mut self) -> usize {
        std::mem::replace(&mut self.start, self.undo.len())
    }

    pub fn close(&mut self, outer_start: usize) {
        for (slot, range) in self.undo.drain(self.start..).rev() {
            self.ranges[slot] = range;
            self.saved_at[slot] = usize::MAX;
        }
        self.start = outer_start;
        self.is_refuted = false;
    }

    pub fn narrow(&mut self, slot: Slot, within: Interval) {
        let old = self.ranges[slot];
        let mut range = old.meet(&within);
        if self.graph.entries[slot].is_whole {
            range = Interval::between(range.lo.ceil(), range.hi.floor());
        }
        if range.is_empty() || (range.lo == range.hi && self.excluded[slot].contains(&range.lo)) {
            self.is_refuted = true;
        } else if range != old {
            if !(self.start..self.undo.len()).contains(&self.saved_at[slot]) {
                self.saved_at[slot] = self.undo.len();
                self.undo.push((slot, old));
            }
            self.ranges[slot] = range;
        }
    }

    /// Whether the application at this slot has its argument in the domain: by its range, or by the hypotheses.
    pub fn is_inside(&mut self, slot: Slot, function: Function) -> bool {
        if function.is_defined_on(&self.ranges[self.graph.entries[slot].args[0]]) {
            return true;
        }
        if self.stated_inside.is_empty() {
            self.stated_inside = self.stated_domains().unwrap_or_else(|_| vec![false; self.ranges.len()]);
        }
        self.stated_inside[slot]
    }

    fn stated_domains(&mut self) -> Result<Vec<bool>> {
        let (mut terms, mut done) = (Normalizer::new(self.terms), TermMap::default());
        let hypotheses = self.hypotheses.all.iter().map(|&hypothesis| terms.normal(hypothesis, &mut done));
        let hypotheses = hypotheses.collect::<Result<Vec<_>>>()?;
        let mut arguments = Vec::new();
        for entry in &self.graph.entries {
            let Operation::Apply(function) = entry.operation else {
                arguments.push(None);
                continue;
            };
            let argument = terms[entry.term].args[0];
            arguments.push(Some((function, terms.normal(argument, &mut done)?)));
        }
        hypotheses.into_iter().for_each(|hypothesis| terms.learn(hypothesis));
        Ok(arguments.into_iter().map(|argument| argument.is_some_and(|(f, x)| terms.is_inside(f, x))).collect())
    }

    /// Every operation from its arguments, first to last; then back to the arguments, last to first.
    pub fn sweep(&mut self) {
        (0..self.ranges.len()).for_each(|slot| self.forward(slot));
        (0..self.ranges.len()).rev().for_each(|slot| self.backward(slot));
    }

    pub fn forward(&mut self, slot: Slot) {
        let entry = &self.graph.entries[slot];
        let range = match &entry.operation {
            _ if self.is_refuted => return,
            Operation::Leaf => return,
            Operation::Pi => Interval::pi(),
            Operation::Sum(factors, constant) => {
                entry.args.iter().zip(factors).fold(*constant, |sum, (&arg, &factor)| sum + factor * self.ranges[arg])
            }
            Operation::Product => self.ranges[entry.args[0]] * self.ranges[entry.args[1]],
            &Operation::Apply(function) if self.is_inside(slot, function) => {
                function.image(&self.ranges[entry.args[0]])
            }
            Operation::Apply(_) => return,
        };
        self.narrow(slot, range);
    }

    pub fn backward(&mut self, slot: Slot) {
        let (entry, value) = (&self.graph.entries[slot], self.ranges[slot]);
        match &entry.operation {
            _ if self.is_refuted => {}
            Operation::Sum(factors, constant) => {
                let parts: Vec<Interval> = entry.args.iter().zip(factors).map(|(&x, &c)| c * self.ranges[x]).collect();
                let mut after = vec![Interval::of(0.0); parts.len()];
                for place in (1..parts.len()).rev() {
                    after[place - 1] = after[place] + parts[place];
                }
                let mut before = *constant;
                for (place, &arg) in entry.args.iter().enumerate() {
                    self.narrow(arg, (value - (before + after[place])) / factors[place]);
                    before = before + parts[place];
                }
            }
            Operation::Product => {
                for (own, other) in [(entry.args[0], entry.args[1]), (entry.args[1], entry.args[0])] {
                    self.narrow(own, self.ranges[own].solving(&self.ranges[other], &value));
                }
            }
            &Operation::Apply(function) if self.is_inside(slot, function) => {
                self.narrow(entry.args[0], function.preimage(value, self.ranges[entry.args[0]]));
            }
            _ => {}
        }
    }
}
