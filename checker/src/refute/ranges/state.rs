//! The real terms under the hypotheses, their ranges in one branch, and propagation through single operations.

use std::iter::zip;
use std::rc::Rc;

use crate::limits::{MAX_DEPTH, Result, ensure};
use crate::number::{Function, Interval};
use crate::refute::hypotheses::{Bound, Hypotheses};
use crate::term::{Kind, Node, Normalizer, Relation, Term, TermMap, TermSet, Terms};
use crate::words::Words;

/// A place in the list of terms, in which arguments come first.
pub type Slot = usize;
/// Gives the value at a slot from those of its arguments.
type Operate<'a, V> = &'a mut dyn FnMut(Slot, &[&V]) -> Option<V>;

pub struct Entry {
    pub term: Term,
    pub node: Rc<Node>,
    /// Empty for a term that is not a sum, a product or an application.
    pub args: Vec<Slot>,
    /// Enclosures of the node's numbers.
    pub numbers: Vec<Interval>,
    is_whole: bool,
    /// The numbers that a strict hypothesis keeps it from.
    excluded: Vec<f64>,
}

pub struct Graph<'a> {
    pub hypotheses: &'a Hypotheses,
    pub entries: Vec<Entry>,
    /// A term with a definition shares the slot of that, and an `ite` that of the branch that the hypotheses select.
    pub slots: TermMap<Slot>,
    pub definitions: TermMap<Term>,
}

impl Graph<'_> {
    /// Lists the sides of the comparisons among the hypotheses, and gives the range that each puts its side in.
    pub fn list(&mut self, terms: &Terms) -> Result<Vec<(Slot, Interval)>> {
        let mut bounds = Vec::new();
        for bound in self.hypotheses.all.iter().filter_map(|&hypothesis| Bound::of(terms, hypothesis)) {
            let (slot, number) = (self.add(terms, bound.side, 0)?, Interval::around(&bound.number));
            self.entries[slot].excluded.extend((bound.is_strict && number.lo == number.hi).then_some(number.lo));
            match bound.relation {
                Relation::AtMost => bounds.push((slot, number - Interval::at_least(0.0))),
                Relation::AtLeast => bounds.push((slot, number + Interval::at_least(0.0))),
                Relation::Equals => bounds.extend((!bound.is_strict).then_some((slot, number))),
            }
        }
        Ok(bounds)
    }

    /// Depth first, from left to right.
    fn add(&mut self, terms: &Terms, term: Term, depth: u32) -> Result<Slot> {
        ensure!(depth <= MAX_DEPTH, "the definitions have a cycle, or are nested past the limit");
        let alias = self.definitions.get(&term).copied().or(self.hypotheses.select(terms, term));
        let slot = match (self.slots.get(&term), alias) {
            (Some(&slot), _) => return Ok(slot),
            (_, Some(value)) => self.add(terms, value, depth + 1)?,
            _ => {
                let node = terms[term].clone();
                let args = node.args.iter().filter(|_| matches!(node.kind, Kind::Sum | Kind::Product | Kind::Apply(_)));
                let args = args.map(|&arg| self.add(terms, arg, depth + 1)).collect::<Result<_>>()?;
                let numbers = node.numbers.iter().map(Interval::around).collect();
                self.entries.push(Entry { term, node, args, numbers, is_whole: false, excluded: Vec::new() });
                self.entries.len() - 1
            }
        };
        self.entries[slot].is_whole |= terms.is_whole(term);
        self.slots.insert(term, slot);
        Ok(slot)
    }

    /// Computes the value of `root` from those of the slots under it, and from that of the input if there is one.
    pub fn evaluate<V>(&self, root: Slot, input: Option<(Slot, V)>, operate: Operate<'_, V>) -> Option<V> {
        let mut values = rustc_hash::FxHashMap::from_iter(input);
        let mut is_needed: Vec<bool> = (0..=root).map(|slot| slot == root).collect();
        for slot in (0..=root).rev() {
            is_needed[slot] &= !values.contains_key(&slot);
            self.entries[slot].args.iter().for_each(|&arg| is_needed[arg] |= is_needed[slot]);
        }
        for slot in (0..=root).filter(|&slot| is_needed[slot]) {
            let value = operate(slot, &Vec::from_iter(self.entries[slot].args.iter().map(|arg| &values[arg])))?;
            values.insert(slot, value);
        }
        values.remove(&root)
    }
}

pub struct State<'a> {
    pub graph: &'a Graph<'a>,
    pub terms: &'a mut Terms,
    /// None is empty.
    pub ranges: Vec<Interval>,
    pub is_refuted: bool,
    /// For each slot, whether the hypotheses state that its argument is in the domain. Filled when first needed.
    pub stated_inside: Vec<bool>,
}

impl State<'_> {
    pub fn read_slot(&self, words: &mut Words<'_>) -> Result<Slot> {
        Ok(*self.graph.slots.get(&words.term(self.terms)?).ok_or("a term is not under the hypotheses")?)
    }

    /// A slot, or 0 for none.
    pub fn read_option(&self, words: &mut Words<'_>) -> Result<Option<Slot>> {
        (!words.takes("0")).then(|| self.read_slot(words)).transpose()
    }

    pub fn narrow(&mut self, slot: Slot, within: Interval) {
        let (entry, range) = (&self.graph.entries[slot], self.ranges[slot].meet(&within));
        let range = if entry.is_whole { Interval::between(range.lo.ceil(), range.hi.floor()) } else { range };
        self.is_refuted |= range.is_empty() || (range.lo == range.hi && entry.excluded.contains(&range.lo));
        if !self.is_refuted {
            self.ranges[slot] = range;
        }
    }

    /// The function at a slot, if its argument is in the domain: by its range, or by the hypotheses.
    pub fn function(&mut self, slot: Slot) -> Option<Function> {
        let entry = &self.graph.entries[slot];
        let Kind::Apply(function) = entry.node.kind else { return None };
        let is_defined = function.is_defined_on(&self.ranges[entry.args[0]]);
        if !is_defined && self.stated_inside.is_empty() {
            let known = self.terms.known.replace(TermSet::default());
            self.stated_inside = self.stated_domains().unwrap_or_else(|_| vec![false; self.ranges.len()]);
            self.terms.known = known;
        }
        (is_defined || self.stated_inside[slot]).then_some(function)
    }

    fn stated_domains(&mut self) -> Result<Vec<bool>> {
        let (terms, mut normalizer) = (&mut *self.terms, Normalizer::default());
        normalizer.all(terms, &self.graph.hypotheses.all)?.into_iter().for_each(|hypothesis| terms.learn(hypothesis));
        let is_inside = |entry: &Entry| match entry.node.kind {
            Kind::Apply(f) => normalizer.normal(terms, entry.node.args[0]).map(|x| terms.is_inside(f, x)),
            _ => Ok(false),
        };
        self.graph.entries.iter().map(is_inside).collect()
    }

    /// Narrows an operation by its arguments.
    pub fn forward(&mut self, slot: Slot) {
        let Entry { node, args, numbers, .. } = &self.graph.entries[slot];
        let range = match (node.kind, self.function(slot)) {
            (Kind::Pi, _) => Interval::pi(),
            (Kind::Sum, _) => zip(args, numbers).fold(numbers[args.len()], |sum, (&x, &c)| sum + c * self.ranges[x]),
            (Kind::Product, _) => self.ranges[args[0]] * self.ranges[args[1]],
            (_, Some(function)) => function.image(&self.ranges[args[0]]),
            _ => return,
        };
        self.narrow(slot, range);
    }

    /// Narrows the arguments of an operation.
    pub fn backward(&mut self, slot: Slot) {
        let (Entry { node, args, numbers, .. }, value) = (&self.graph.entries[slot], self.ranges[slot]);
        match (node.kind, self.function(slot)) {
            (Kind::Sum, _) => {
                let parts: Vec<Interval> = args.iter().zip(numbers).map(|(&x, &c)| c * self.ranges[x]).collect();
                let mut after = vec![Interval::of(0.0); parts.len()];
                (1..parts.len()).rev().for_each(|place| after[place - 1] = after[place] + parts[place]);
                let mut before = numbers[args.len()];
                for (place, &arg) in args.iter().enumerate() {
                    self.narrow(arg, (value - (before + after[place])) / numbers[place]);
                    before = before + parts[place];
                }
            }
            (Kind::Product, _) => {
                for (own, other) in [(args[0], args[1]), (args[1], args[0])] {
                    self.narrow(own, self.ranges[own].solving(&self.ranges[other], &value));
                }
            }
            (_, Some(function)) => self.narrow(args[0], function.preimage(value, self.ranges[args[0]])),
            _ => {}
        }
    }
}
