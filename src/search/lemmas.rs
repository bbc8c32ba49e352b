//! The queue of clauses on their way into CaDiCaL, and the count and record of the theory clauses among them.

use std::collections::VecDeque;

use crate::control::Rule;
use crate::engine::Stroke;
use crate::sat::Lit;
use crate::term::TermId;

/// A theory clause, for the lemma log and for plots.
pub struct Record {
    pub rule: Rule,
    pub literals: Vec<TermId>,
    pub stroke: Option<Stroke>,
}

/// The queue outlives backtracking, because CaDiCaL stops importing at the first conflict.
pub struct Clauses {
    literals: VecDeque<Lit>,
    /// The length of each clause, and whether it may be forgotten.
    shapes: VecDeque<(u32, bool)>,
    records: Option<Vec<Record>>,
    /// The lines to plot that are in no clause.
    pub lines: Vec<(Rule, Stroke)>,
    /// Theory clauses by rule: on a partial assignment, and on a full one.
    pub counts: [[u64; 2]; Rule::ALL.len()],
    /// The work that they have cost, until it is spent.
    pub work: usize,
    /// Whether the assignment at hand is a full one.
    pub is_full: bool,
}

impl Clauses {
    pub fn new(keeps_records: bool) -> Clauses {
        Clauses {
            literals: VecDeque::new(),
            shapes: VecDeque::new(),
            records: keeps_records.then(Vec::new),
            lines: Vec::new(),
            counts: [[0; 2]; Rule::ALL.len()],
            work: 0,
            is_full: false,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.shapes.is_empty()
    }

    /// Queues a clause of the formula's own encoding.
    pub fn define(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.push(clause, false);
    }

    /// Counts and records a theory clause. Every one passes here, the reasons of propagations too.
    pub fn note(&mut self, rule: Rule, clause: &[Lit], stroke: Option<Stroke>, meaning: impl Fn(Lit) -> TermId) {
        self.counts[rule as usize][usize::from(self.is_full)] += 1;
        self.work += 10 + 2 * clause.len();
        if let Some(records) = &mut self.records {
            records.push(Record { rule, literals: clause.iter().map(|&lit| meaning(lit)).collect(), stroke });
        }
    }

    /// Notes and queues a theory clause.
    pub fn learn(&mut self, rule: Rule, clause: &[Lit], stroke: Option<Stroke>, meaning: impl Fn(Lit) -> TermId) {
        self.note(rule, clause, stroke, meaning);
        // What a theory finds again at little cost may be forgotten.
        self.push(
            clause.iter().copied(),
            matches!(rule, Rule::Farkas | Rule::Congruence | Rule::Interval | Rule::Relaxation),
        );
    }

    fn push(&mut self, clause: impl IntoIterator<Item = Lit>, is_forgettable: bool) {
        let before = self.literals.len();
        self.literals.extend(clause);
        self.shapes.push_back(((self.literals.len() - before) as u32, is_forgettable));
    }

    pub fn next(&mut self, clause: &mut Vec<Lit>) -> Option<bool> {
        let (length, is_forgettable) = self.shapes.pop_front()?;
        clause.clear();
        clause.extend(self.literals.drain(..length as usize));
        Some(is_forgettable)
    }

    pub fn records(&self) -> &[Record] {
        self.records.as_deref().unwrap_or_default()
    }

    pub fn take_records(&mut self) -> Vec<Record> {
        self.records.as_mut().map(std::mem::take).unwrap_or_default()
    }
}
