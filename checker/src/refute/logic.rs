//! The rules of propositional logic.

use super::hypotheses::Hypotheses;
use crate::limits::{Result, ensure};
use crate::term::{Kind, Relation, Term, Terms};
use crate::words::Words;

/// Some hypothesis has the wrong truth value, given those of its arguments among the others.
pub fn gate(hypotheses: &Hypotheses, terms: &Terms) -> Result<()> {
    let truth = |formula: Term| hypotheses.truth(formula);
    let value = |formula: Term| {
        let node = &terms[formula];
        match (node.kind, &node.args[..]) {
            (Kind::And, args) if formula.is_negated() => args.iter().all(|&arg| hypotheses.has(arg)).then_some(true),
            (Kind::And, args) => {
                let mut denied = hypotheses.all.iter().map(|&other| !other).chain([Term::FALSE]);
                denied.any(|other| args.binary_search(&other).is_ok()).then_some(false)
            }
            (Kind::Iff, &[a, b]) => Some(truth(a)? == truth(b)?),
            (Kind::Ite, &[c, a, b]) => match truth(c) {
                Some(condition) => truth(if condition { a } else { b }),
                None => truth(a).filter(|_| truth(a) == truth(b)),
            },
            (Kind::Compare(Relation::Equals), _) => {
                let is_half = |other: Term, relation| {
                    let half = &terms[other];
                    half.kind == Kind::Compare(relation) && half.args == node.args && half.numbers == node.numbers
                };
                let half = |relation| hypotheses.all.iter().find(|&&h| is_half(h, relation)).map(|h| !h.is_negated());
                match [Relation::AtMost, Relation::AtLeast].map(half) {
                    [Some(true), Some(true)] => Some(true),
                    halves => halves.contains(&Some(false)).then_some(false),
                }
            }
            _ => None,
        }
    };
    let is_refuted = |&formula: &Term| hypotheses.has(!formula) || value(formula) == Some(formula.is_negated());
    ensure!(hypotheses.all.iter().any(is_refuted), "no literal follows from the others");
    Ok(())
}

#[derive(Default)]
pub struct Resolver {
    /// The clauses so far, the first of which has the number 1.
    pub clauses: Vec<Box<[Term]>>,
    /// For each literal, the number of the last clause in whose check it was false.
    falsified_in: Vec<usize>,
}

impl Resolver {
    /// With the literals of the clause false, each listed clause in turn leaves one literal, which is then true, until
    /// one leaves none.
    pub fn resolve(&mut self, clause: &[Term], words: &mut Words<'_>, terms: &Terms) -> Result<()> {
        let now = self.clauses.len() + 1;
        self.falsified_in.resize(2 * terms.count(), 0);
        for literal in clause.iter().chain([&Term::FALSE]) {
            self.falsified_in[literal.code()] = now;
        }
        let mut is_refuted = clause.iter().any(|&literal| self.falsified_in[(!literal).code()] == now);
        while !words.is_empty() {
            let number = words.count(self.clauses.len())?;
            let premise = self.clauses.get(number.wrapping_sub(1)).ok_or("there is no clause 0")?;
            let mut open = premise.iter().filter(|literal| self.falsified_in[literal.code()] != now);
            match open.next().filter(|_| !is_refuted) {
                None => is_refuted = true,
                Some(&unit) => {
                    ensure!(open.all(|&other| other == unit), "clause {number} leaves more than one literal");
                    self.falsified_in[(!unit).code()] = now;
                }
            }
        }
        ensure!(is_refuted, "the listed clauses end in no conflict");
        Ok(())
    }
}
