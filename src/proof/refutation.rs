//! The certificate of `unsat`: CaDiCaL's derivation, with a justification for each clause that it was given.

use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::hypotheses::Hypotheses;
use super::sheet::{Sheet, Word, is_in_script, words};
use super::{Rounds, equality, lemma};
use crate::control::Limits;
use crate::sat::Lit;
use crate::search::{Evidence, Record};
use crate::term::{Kind, Syntax, Term, TermSet, Terms};

pub struct Refutation<'a> {
    pub evidence: Evidence<'a>,
    pub rounds: &'a Rounds,
    pub limits: &'a Limits,
}

/// A clause as a set.
fn key(literals: impl IntoIterator<Item = Term>) -> Vec<Term> {
    let mut key: Vec<Term> = literals.into_iter().filter(|&literal| literal != Term::FALSE).collect();
    key.sort_unstable();
    key.dedup();
    key
}

/// The terms with a symbol of the solver's own, which the checker cannot find in the script.
fn foreign_terms(terms: &Terms) -> TermSet {
    let is_foreign = |term: Term| matches!(terms.kind(term), Kind::Var(head) | Kind::Call(head) if !is_in_script(head) && !head.is_rounding());
    let mut foreign = TermSet::default();
    for term in terms.all() {
        if is_foreign(term)
            || (!foreign.is_empty() && terms.args(term).iter().any(|arg| foreign.contains(&arg.positive())))
        {
            foreign.insert(term);
        }
    }
    foreign
}

/// Where the clauses that CaDiCaL was given may have come from.
struct Sources<'a> {
    facts: Vec<Term>,
    assumed: FxHashSet<Vec<Term>>,
    records: FxHashMap<Vec<Term>, &'a Record>,
    /// The terms that the clauses which break symmetries have mentioned.
    taken: TermSet,
    limits: &'a Limits,
}

impl Refutation<'_> {
    pub(super) fn write(self, out: &mut dyn Write, syntax: &Syntax) -> io::Result<()> {
        let Evidence { terms, derivation, meanings, records, formulas } = self.evidence;
        let Some(derivation) = derivation else { return writeln!(out, "unsat trust search") };
        let foreign = foreign_terms(terms);
        if self
            .rounds
            .iter()
            .flatten()
            .any(|(variable, value)| foreign.contains(variable) || foreign.contains(&value.positive()))
        {
            return writeln!(out, "unsat trust preprocessing");
        }
        writeln!(out, "unsat")?;
        let mut sheet = Sheet::new(out, syntax, terms.clone());
        for round in self.rounds {
            let pairs = round.iter().flat_map(|&(variable, value)| words![variable, value]);
            sheet.line(&words!["substitute"].into_iter().chain(pairs).collect::<Vec<_>>())?;
        }
        let mut sources = Sources::new(terms, formulas, &foreign, records, self.limits);
        let meaning = |lit: &Lit| meanings[lit.var()].negated_if(lit.is_negative());
        let (mut numbers, mut clause) = (Vec::with_capacity(derivation.steps.len()), Vec::new());
        for step in &derivation.steps {
            clause = key(step.literals.iter().map(meaning));
            numbers.push(match &step.antecedents {
                None => sources.justify(&mut sheet, &clause)?,
                Some(places) => {
                    let premises = places.iter().map(|&place| Word::Count(numbers[place as usize]));
                    sheet.clause(&clause, words!["resolve"].into_iter().chain(premises).collect())?
                }
            });
        }
        if !clause.is_empty() {
            let mut premises = words!["resolve"];
            for literal in clause {
                premises.push(sources.justify(&mut sheet, &[!literal])?.into());
            }
            premises.extend(numbers.pop().map(Word::Count));
            sheet.clause(&[], premises)?;
        }
        Ok(())
    }
}

impl<'a> Sources<'a> {
    fn new(
        terms: &Terms,
        formulas: &[Term],
        foreign: &TermSet,
        records: &'a [Record],
        limits: &'a Limits,
    ) -> Sources<'a> {
        let mut facts: Vec<Term> = formulas.iter().flat_map(|&formula| terms.conjuncts(formula)).collect();
        facts.retain(|fact| !foreign.contains(&fact.positive()));
        let whole = formulas.iter().filter(|formula| !foreign.contains(&formula.positive()));
        let mut assumed: FxHashSet<_> = facts.iter().chain(whole).map(|&fact| key([fact])).collect();
        let disjunctions = facts.iter().filter(|&&fact| terms.kind(fact) == Kind::And);
        assumed.extend(disjunctions.map(|&fact| key(terms.args(fact).iter().map(|&arg| !arg))));
        let records = records.iter().map(|record| (key(record.literals.iter().copied()), record)).collect();
        Sources { facts, assumed, records, taken: TermSet::default(), limits }
    }

    /// Writes the clause, and gives its number.
    fn justify(&mut self, sheet: &mut Sheet<'_>, clause: &[Term]) -> io::Result<usize> {
        let hypotheses = Hypotheses::of(clause);
        if self.assumed.contains(clause) {
            return sheet.clause(clause, words!["assume"]);
        }
        if hypotheses.break_a_gate(&mut sheet.terms) {
            return sheet.clause(clause, words!["gate"]);
        }
        if let Some(record) = self.records.get(clause) {
            return lemma::justify(sheet, record, self.limits);
        }
        if let Some(words) = equality::branch(&mut sheet.terms, &hypotheses) {
            return sheet.clause(clause, words);
        }
        if let [goal] = *clause
            && sheet.terms.kind(goal) == Kind::Same
            && !goal.is_negated()
            && let Some(number) = equality::common_equality(sheet, goal, &self.facts)?
        {
            return Ok(number);
        }
        let words = equality::symmetry(&sheet.terms, clause, &self.facts, &mut self.taken);
        sheet.clause(clause, words.unwrap_or_else(|| words!["trust", "preprocessing"]))
    }
}
