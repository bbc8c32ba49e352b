//! The queue of clauses on their way into CaDiCaL, and the one door through which theory clauses enter it.

use std::collections::VecDeque;

use super::Core;
use crate::control::Rule;
use crate::sat::{Handle, Lit};
use crate::term::Term;
use crate::theory::Conflict;
use crate::theory::linearize::{Lemma, Stroke};

/// A theory clause, for the lemma log and for plots.
pub struct Record {
    pub rule: Rule,
    pub literals: Vec<Term>,
    pub stroke: Option<Stroke>,
}

/// The queue outlives backtracking, because CaDiCaL stops importing at the first conflict.
pub struct Clauses {
    literals: VecDeque<Lit>,
    /// The length of each clause, and whether it may be forgotten.
    shapes: VecDeque<(u32, bool)>,
    records: Option<Vec<Record>>,
    /// Whether the assignment at hand is a full one.
    pub is_full: bool,
}

impl Clauses {
    pub fn new(keeps_records: bool) -> Clauses {
        Clauses {
            literals: VecDeque::new(),
            shapes: VecDeque::new(),
            records: keeps_records.then(Vec::new),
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

    pub fn take_records(&mut self) -> Vec<Record> {
        self.records.as_mut().map(std::mem::take).unwrap_or_default()
    }
}

impl Core {
    /// Counts and records a theory clause. Every one passes here, the reasons of propagations too.
    pub(super) fn admit(&mut self, rule: Rule, clause: &[Lit], stroke: Option<Stroke>) {
        self.stats.lemmas[rule as usize][usize::from(self.clauses.is_full)] += 1;
        self.limits.spend(10 + 2 * clause.len());
        if let Some(records) = &mut self.clauses.records {
            records.push(Record {
                rule,
                literals: clause.iter().map(|&lit| self.encoding.meaning(lit)).collect(),
                stroke,
            });
        }
    }

    pub(super) fn learn(&mut self, rule: Rule, clause: &[Lit], stroke: Option<Stroke>) {
        self.admit(rule, clause, stroke);
        // What a theory finds again at little cost may be forgotten.
        self.clauses.push(clause.iter().copied(), matches!(rule, Rule::Farkas | Rule::Congruence | Rule::Interval));
    }

    pub(super) fn refute(&mut self, conflict: Conflict) {
        if conflict.rule == Rule::Farkas {
            self.reward_eager_lemmas(&conflict.literals);
        }
        let mut clause = conflict.literals;
        clause.iter_mut().for_each(|lit| *lit = !*lit);
        self.learn(conflict.rule, &clause, None);
    }

    /// Makes the atoms of a lemma, and queues it.
    pub(super) fn add_lemma(&mut self, sat: &mut Handle, lemma: Lemma) {
        if !lemma.literals.contains(&Term::TRUE) {
            let literals = lemma.literals.iter().filter(|&&literal| literal != Term::FALSE);
            let clause: Vec<Lit> = literals.map(|&literal| self.lemma_literal(sat, literal)).collect();
            self.learn(lemma.rule, &clause, lemma.stroke);
        }
    }
}
