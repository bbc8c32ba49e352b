//! The one door through which findings become clauses, decisions and models.

use super::combination::{add_ackermann, coincidences};
use super::encode::Problem;
use super::model::{assemble, satisfies};
use super::state::{Query, Run};
use crate::engine::{Context, Finding, Lemma, Moment, Relevant, View};
use crate::function::Cmp;
use crate::sat::{Handle, Lit};
use crate::term::{Kind, Sort, TermId, TermSet};
use crate::theory::Conflict;
use crate::witness::{Model, Source};

/// How many assignments are set aside before the query is.
const MAX_SET_ASIDE: u32 = 12;

pub struct Door<'a> {
    pub sat: &'a mut Handle,
    pub problem: &'a mut Problem,
    pub query: &'a mut Query,
    pub run: &'a mut Run,
}

/// What a finding did, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    None,
    Decision,
    Conflict,
    Model,
}

impl Door<'_> {
    pub fn work(&self) -> u64 {
        self.run.limits.work()
    }

    pub fn is_over(&self) -> bool {
        self.run.limits.is_over()
    }

    /// Whether there is a clause, a split or a model for CaDiCaL to hear of.
    pub fn has_news(&self) -> bool {
        !self.problem.clauses.is_empty() || self.query.split.is_some() || self.query.model.is_some()
    }

    pub fn view<'v>(&'v mut self, moment: Moment<'v>) -> View<'v> {
        let Problem { terms, encoding, lra, .. } = self.problem;
        let Run { options, limits, stats } = self.run;
        let context = Context { options, limits, stats };
        View { moment, terms, formulas: &self.query.formulas, trail: encoding, lra, context }
    }

    pub fn admit(&mut self, finding: Finding) -> Effect {
        match finding {
            Finding::Conflict(conflict) => return self.refute(conflict),
            Finding::Implication { rule, relevant, places, claim } => {
                let premises: Vec<TermId> = places.into_iter().map(|place| relevant.literals[place]).collect();
                let Some(literals) = self.with_context(&relevant, premises) else { return Effect::None };
                let Some(claim) = claim else { return self.refute(Conflict { rule, literals }) };
                let claim = self.problem.terms.compare_with_zero(claim, Cmp::Le);
                let premises = literals.into_iter().map(|lit| !self.problem.encoding.meaning(lit));
                let literals = premises.chain([claim]).collect();
                self.problem.add_lemma(self.sat, Lemma { rule, literals, stroke: None });
            }
            Finding::Lemma(lemma) => self.problem.add_lemma(self.sat, lemma),
            Finding::Split(bound) => {
                let lit = self.problem.lemma_literal(self.sat, bound);
                self.problem.encoding.assignment.need(!lit);
                self.query.split = Some(lit).filter(|&lit| self.problem.encoding.assignment.is_open(lit));
            }
            Finding::Decide(formula) => {
                self.problem.encode(self.sat, formula);
                let encoding = &self.problem.encoding;
                self.query.split = encoding.observed(formula).filter(|&lit| encoding.assignment.is_open(lit));
                return if self.query.split.is_some() { Effect::Decision } else { Effect::None };
            }
            Finding::Restart => {
                self.query.pause_at = Some(0);
                return Effect::Decision;
            }
            Finding::Watch(term) if self.problem.terms.sort(term) == Sort::BOOL => self.problem.show(self.sat, term),
            Finding::Watch(term) => self.problem.encode(self.sat, term),
            Finding::Point { relevant, point, leaves } => {
                let model = assemble(self.problem, self.sat, &relevant, *point, &leaves, self.run);
                let Some(mut model) = model else { return Effect::None };
                if self.accept(&mut model) == Effect::Model {
                    return Effect::Model;
                }
                self.tie_calls(&mut model, &relevant.calls);
            }
            Finding::Model(mut model) => return self.accept(&mut model),
            Finding::Line(rule, stroke) => self.problem.clauses.lines.push((rule, stroke)),
            Finding::Near(attempt) => {
                if self.query.best.as_ref().is_none_or(|best| attempt.violation < best.violation) {
                    self.query.best = Some(attempt);
                }
            }
        }
        Effect::None
    }

    fn refute(&mut self, conflict: Conflict) -> Effect {
        let mut clause = conflict.literals;
        clause.iter_mut().for_each(|lit| *lit = !*lit);
        self.problem.learn(conflict.rule, &clause, None);
        Effect::Conflict
    }

    /// Takes a model as the answer if it provably satisfies the formulas. One that does not leaves a stored one alone.
    fn accept(&mut self, model: &mut Model) -> Effect {
        let holds = satisfies(model, &self.problem.terms, &self.query.formulas, &self.run.limits);
        self.run.stats.precision = self.run.stats.precision.max(model.point.used_bits);
        if !holds {
            return Effect::None;
        }
        self.query.model = Some(std::mem::take(model));
        Effect::Model
    }

    /// Makes the engines respect congruence for the calls whose arguments a rejected model has equal.
    fn tie_calls(&mut self, model: &mut Model, calls: &[TermId]) {
        let source = Source { terms: &self.problem.terms, definitions: &Default::default(), limits: &self.run.limits };
        for (a, b) in coincidences(model, source, calls) {
            self.query.congruences.entry((a, b)).or_insert_with(|| add_ackermann(self.problem, self.sat, a, b));
        }
    }

    /// The observed literals that give comparisons their meaning: themselves, the conditions of the branches taken,
    /// and that each function is applied inside its domain. `None` if a full assignment has one of the last false.
    fn with_context(&mut self, relevant: &Relevant, mut pending: Vec<TermId>) -> Option<Vec<Lit>> {
        let Problem { terms, encoding, clauses, .. } = self.problem;
        let mut formulas = Vec::new();
        let mut seen = TermSet::default();
        while let Some(term) = pending.pop() {
            match (terms.kind(term), terms.args(term)) {
                _ if !seen.insert(term) => continue,
                (Kind::Call(_), _) => continue,
                (Kind::Ite, &[condition, then, otherwise]) => {
                    let holds = relevant.holds(condition);
                    formulas.push(condition.negated_if(!holds));
                    pending.push(if holds { then } else { otherwise });
                    continue;
                }
                (Kind::Equals, _) => formulas.extend(terms.halves(term)),
                (Kind::AtMost | Kind::AtLeast, _) => formulas.push(term),
                (Kind::Apply(function), &[x]) => formulas.push(terms.inside(function.shape().domain, x)),
                _ => {}
            }
            pending.extend(terms.args(term));
        }
        formulas.retain(|&formula| formula != TermId::TRUE);
        let fits = |&lit: &Lit| !clauses.is_full || encoding.assignment.is_true(lit);
        formulas.into_iter().map(|formula| encoding.observed(formula).filter(fits)).collect()
    }

    /// Blocks, for this query, literals that no engine can decide. Others may still have a solution.
    pub fn set_aside(&mut self, relevant: &Relevant) {
        if let (Some(literals), Some(switch)) =
            (self.with_context(relevant, relevant.literals.clone()), self.query.switch)
            && self.query.set_aside < MAX_SET_ASIDE
            && !self.is_over()
        {
            self.query.set_aside += 1;
            self.problem.clauses.define(literals.into_iter().chain([switch]).map(|lit| !lit));
        }
    }

    pub fn report_progress(&mut self) {
        super::progress::report(self.problem, self.query, self.run);
    }
}
