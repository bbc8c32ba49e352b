//! The real terms under the hypotheses, as a list of operations in which arguments come first.

use crate::limits::{MAX_DEPTH, Result, ensure};
use crate::number::{Function, Interval};
use crate::refute::hypotheses::{Bound, Hypotheses};
use crate::term::{Kind, Term, TermMap, Terms};

/// A place in the list.
pub type Slot = usize;

pub enum Operation {
    /// A variable, or anything else that is not looked into.
    Leaf,
    Pi,
    /// With enclosures of its factors and of its constant.
    Sum(Vec<Interval>, Interval),
    Product,
    Apply(Function),
}

pub struct Entry {
    pub term: Term,
    pub operation: Operation,
    pub args: Vec<Slot>,
    pub is_whole: bool,
}

#[derive(Default)]
pub struct Graph {
    pub entries: Vec<Entry>,
    /// A term with a definition shares the slot of that, and an `ite` that of the branch that the hypotheses select.
    pub slots: TermMap<Slot>,
    pub bounds: Vec<(Slot, Bound)>,
}

impl Graph {
    /// Depth first, with hypotheses and arguments from left to right. A conjunction among the hypotheses is left out.
    pub fn new(terms: &Terms, hypotheses: &Hypotheses, definitions: &TermMap<Term>) -> Result<Graph> {
        let mut graph = Graph::default();
        for bound in hypotheses.all.iter().filter_map(|&hypothesis| Bound::of(terms, hypothesis)) {
            let slot = graph.add(terms, hypotheses, definitions, bound.side, 0)?;
            graph.bounds.push((slot, bound));
        }
        Ok(graph)
    }

    fn add(
        &mut self,
        terms: &Terms,
        hypotheses: &Hypotheses,
        definitions: &TermMap<Term>,
        term: Term,
        depth: u32,
    ) -> Result<Slot> {
        if let Some(&slot) = self.slots.get(&term) {
            return Ok(slot);
        }
        ensure!(depth <= MAX_DEPTH, "the definitions have a cycle, or are nested past the limit");
        let node = &terms[term];
        let condition = (node.kind == Kind::Ite).then(|| hypotheses.truth(node.args[0])).flatten();
        let selected = condition.map(|holds| node.args[if holds { 1 } else { 2 }]);
        let operation = match (node.kind, definitions.get(&term).copied().or(selected)) {
            (_, Some(value)) => {
                let slot = self.add(terms, hypotheses, definitions, value, depth + 1)?;
                self.entries[slot].is_whole |= terms.is_whole(term);
                self.slots.insert(term, slot);
                return Ok(slot);
            }
            (Kind::Pi, _) => Operation::Pi,
            (Kind::Sum, _) => {
                let factors = node.numbers[..node.args.len()].iter().map(Interval::around).collect();
                Operation::Sum(factors, Interval::around(&node.numbers[node.args.len()]))
            }
            (Kind::Product, _) if node.args.len() == 2 => Operation::Product,
            (Kind::Apply(function), _) => Operation::Apply(function),
            _ => Operation::Leaf,
        };
        let args = node.args.iter().filter(|_| !matches!(operation, Operation::Leaf));
        let args = args.map(|&arg| self.add(terms, hypotheses, definitions, arg, depth + 1)).collect::<Result<_>>()?;
        self.entries.push(Entry { term, operation, args, is_whole: terms.is_whole(term) });
        self.slots.insert(term, self.entries.len() - 1);
        Ok(self.entries.len() - 1)
    }

    /// The slots that `root` is computed from, in order, not looking into `input`.
    pub fn below(&self, root: Slot, input: Option<Slot>) -> Vec<Slot> {
        let mut is_needed = vec![false; root + 1];
        is_needed[root] = true;
        for slot in (0..=root).rev() {
            if is_needed[slot] && Some(slot) != input {
                self.entries[slot].args.iter().for_each(|&arg| is_needed[arg] = true);
            }
        }
        (0..=root).filter(|&slot| is_needed[slot]).collect()
    }
}
