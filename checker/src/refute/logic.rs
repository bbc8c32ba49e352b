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
            (Kind::Same, &[a, b]) => Some(truth(a)? == truth(b)?),
            (Kind::Ite, &[c, a, b]) => {
                truth(a).filter(|_| truth(a) == truth(b)).or_else(|| truth(if truth(c)? { a } else { b }))
            }
            (Kind::Compare(Relation::Equals), _) => {
                let is_alike = |h: &&Term| terms[**h].args == node.args && terms[**h].numbers == node.numbers;
                let half = |kind| hypotheses.all.iter().filter(is_alike).find(|&&h| terms[h].kind == kind).copied();
                let halves = [Relation::AtMost, Relation::AtLeast].map(|r| Some(!half(Kind::Compare(r))?.is_negated()));
                if halves.contains(&Some(false)) { Some(false) } else { halves[0].and(halves[1]) }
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
        clause.iter().chain([&Term::FALSE]).for_each(|literal| self.falsified_in[literal.code()] = now);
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
