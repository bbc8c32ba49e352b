//! The certificate of `unsat`: CaDiCaL's derivation, with a justification for each clause that it was given.

use rustc_hash::{FxHashMap, FxHashSet};

use super::hypotheses::Hypotheses;
use super::sheet::{Sheet, Word, is_in_script, words};
use super::{equality, lemma};
use crate::control::Limits;
use crate::sat::Lit;
use crate::search::{Evidence, Record};
use crate::term::{Kind, Syntax, TermId, TermSet, Terms};

/// The work for each clause, once the certificate cannot be complete anyway.
const WORK_AFTER_A_GAP: u64 = 100_000;

/// Fails with the name of the method that left no evidence.
pub fn sheet<'a>(
    syntax: &'a Syntax,
    evidence: Evidence<'_>,
    rounds: &[Vec<(TermId, TermId)>],
    limits: &Limits,
) -> Result<Sheet<'a>, &'static str> {
    let Evidence { terms, derivation, meanings, records, formulas } = evidence;
    let foreign = foreign_terms(terms);
    if rounds
        .iter()
        .flatten()
        .flat_map(|&(variable, value)| [variable, value.positive()])
        .any(|term| foreign.contains(&term))
    {
        return Err("preprocessing");
    }
    let mut sheet = Sheet::new(syntax, terms.clone());
    sheet.line(&[Word::Text("unsat")]);
    for round in rounds {
        let pairs = round.iter().flat_map(|&(variable, value)| words![variable, value]);
        sheet.line(&words!["substitute"].into_iter().chain(pairs).collect::<Vec<_>>());
    }
    let mut sources = Sources::new(terms, formulas, &foreign, records, limits);
    let meaning = |lit: &Lit| meanings[lit.var()].negated_if(lit.is_negative());
    let (mut numbers, mut clause) = (Vec::new(), Vec::new());
    for step in derivation.ok_or("search")?.steps {
        clause = key(step.literals.iter().map(meaning));
        numbers.push(match step.antecedents {
            None => sources.justify(&mut sheet, &clause),
            Some(places) => {
                let premises = places.iter().map(|&place| Word::Count(numbers[place as usize]));
                sheet.clause(&clause, words!["resolve"].into_iter().chain(premises).collect())
            }
        });
    }
    if !clause.is_empty() {
        let mut premises = words!["resolve"];
        premises.extend(clause.iter().map(|&literal| Word::Count(sources.justify(&mut sheet, &[!literal]))));
        premises.extend(numbers.pop().map(Word::Count));
        sheet.clause(&[], premises);
    }
    Ok(sheet)
}

/// A clause as a set.
fn key(literals: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
    let mut key: Vec<TermId> = literals.into_iter().filter(|&literal| literal != TermId::FALSE).collect();
    key.sort_unstable();
    key.dedup();
    key
}

/// The terms with a symbol of the solver's own, which the checker cannot find in the script.
fn foreign_terms(terms: &Terms) -> TermSet {
    let mut foreign = TermSet::default();
    for term in terms.all() {
        let is_own = matches!(terms.kind(term), Kind::Var(head) | Kind::Call(head) if !is_in_script(head) && !head.is_rounding());
        if is_own || (!foreign.is_empty() && terms.args(term).iter().any(|arg| foreign.contains(&arg.positive()))) {
            foreign.insert(term);
        }
    }
    foreign
}

/// Where the clauses that CaDiCaL was given may have come from.
struct Sources<'a> {
    facts: Vec<TermId>,
    assumed: FxHashSet<Vec<TermId>>,
    records: FxHashMap<Vec<TermId>, &'a Record>,
    /// The lemmas that are written, which CaDiCaL may have forgotten and been given again.
    written: FxHashMap<Vec<TermId>, usize>,
    /// The terms that the clauses which break symmetries have mentioned.
    taken: TermSet,
    limits: &'a Limits,
}

impl<'a> Sources<'a> {
    fn new(terms: &Terms, formulas: &[TermId], foreign: &TermSet, records: &'a [Record], limits: &'a Limits) -> Self {
        let mut facts: Vec<TermId> = formulas.iter().flat_map(|&formula| terms.conjuncts(formula)).collect();
        facts.retain(|fact| !foreign.contains(&fact.positive()));
        let disjunctions = facts.iter().filter(|&&fact| terms.kind(fact) == Kind::And);
        let clauses = disjunctions.map(|&fact| key(terms.args(fact).iter().map(|&arg| !arg)));
        let assumed = facts.iter().map(|&fact| key([fact])).chain(clauses).collect();
        let records = records.iter().map(|record| (key(record.literals.iter().copied()), record)).collect();
        Sources { facts, assumed, records, written: FxHashMap::default(), taken: TermSet::default(), limits }
    }

    /// Writes the clause, and gives its number.
    fn justify(&mut self, sheet: &mut Sheet<'_>, clause: &[TermId]) -> usize {
        let hypotheses = Hypotheses::of(clause);
        if self.assumed.contains(clause) {
            return sheet.clause(clause, words!["assume"]);
        }
        if hypotheses.break_a_gate(&mut sheet.terms) {
            return sheet.clause(clause, words!["gate"]);
        }
        if let Some(record) = self.records.get(clause) {
            let brief = sheet.has_gap.then(|| self.limits.within(WORK_AFTER_A_GAP));
            let limits = brief.as_ref().unwrap_or(self.limits);
            return *self.written.entry(clause.to_vec()).or_insert_with(|| lemma::justify(sheet, record, limits));
        }
        if let Some(words) = equality::branch(&mut sheet.terms, &hypotheses) {
            return sheet.clause(clause, words);
        }
        if let [goal] = *clause
            && sheet.terms.kind(goal) == Kind::Same
            && !goal.is_negated()
            && let Some(number) = equality::common_equality(sheet, goal, &self.facts)
        {
            return number;
        }
        let words = equality::symmetry(&sheet.terms, clause, &self.facts, &mut self.taken);
        sheet.clause_or_trust(clause, words, "preprocessing")
    }
}
