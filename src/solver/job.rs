//! One search, kept in step with the assertion stack.
//!
//! An assertion in a scope, or one that cores may name, is guarded by a literal that is assumed. Only the others are
//! permanent, so only they are used to substitute variables away. A scope that dwarfs all before it would leave a search
//! not worth keeping, so it is made permanent too, and popping it ends the job.

use std::time::Instant;

use super::query::{Assertion, Core, Query, Verdict};
use super::solution::Solution;
use crate::control::{Limits, Options, Reason, Stats};
use crate::number::Rat;
use crate::preprocess::{Substitution, common_equalities};
use crate::sat::{Exchange, Lit};
use crate::search::{Outcome, Search};
use crate::term::{Expr, Kind, Lowering, Printer, Syntax, TermId, TermMap, Terms};
use crate::witness::{Model, Source};

/// The search is built anew once popped scopes have left more variables behind than this, and than are in use.
const MIN_GARBAGE: usize = 400;

/// A scope, or an assertion that is tracked alone.
struct Group {
    switch: Lit,
    level: usize,
    /// The place of the assertion.
    tracks: Option<usize>,
    /// How many variables the search had before.
    variables: usize,
}

pub struct Job {
    pub search: Search,
    /// Shared by jobs that were made together, for their first query: after it, their variables differ.
    pub exchange: Option<Exchange>,
    options: Options,
    lowering: Lowering,
    substitution: Substitution,
    /// How many assertions have been taken in.
    taken: usize,
    /// What they became, each with the place of the last assertion that it came from.
    formulas: Vec<(usize, TermId)>,
    /// What is still to be encoded, last first, with its place and its switch.
    pending: Vec<(usize, TermId, Option<Lit>)>,
    /// The level up to which untracked assertions are permanent, and whether it has been popped.
    committed: usize,
    is_outdated: bool,
    groups: Vec<Group>,
    garbage: usize,
    stats: Stats,
}

impl Job {
    pub fn new(options: &Options, keeps_records: bool) -> Job {
        Job {
            search: Search::new(options, Terms::default(), keeps_records),
            exchange: None,
            options: options.clone(),
            lowering: Lowering::new(options.domain),
            substitution: Substitution::default(),
            taken: 0,
            formulas: Vec::new(),
            pending: Vec::new(),
            committed: 0,
            is_outdated: false,
            groups: Vec::new(),
            garbage: 0,
            stats: Stats::default(),
        }
    }

    pub fn stats(&self) -> Stats {
        let mut stats = self.search.stats();
        stats.absorb(&self.stats);
        stats.eliminated = self.substitution.definitions.len() as u64;
        stats
    }

    /// Whether a new job has to take over before the next query.
    pub fn is_spent(&self) -> bool {
        self.is_outdated || self.garbage > MIN_GARBAGE.max(self.search.variables() / 2)
    }

    /// Returns to `level`, with this many assertions and expressions left.
    pub fn pop(&mut self, level: usize, assertions: usize, expressions: usize) {
        self.is_outdated |= level < self.committed;
        self.pending.retain(|fact| fact.0 < assertions);
        let mut since = self.search.variables();
        while let Some(group) = self.groups.pop_if(|group| group.level > level) {
            self.search.retire(group.switch);
            since = group.variables;
        }
        self.garbage += self.search.variables() - since;
        self.taken = self.taken.min(assertions);
        while self.formulas.pop_if(|formula| formula.0 >= assertions).is_some() {}
        self.lowering.truncate(expressions);
    }

    /// The formula as the search gets it, and the equalities that it implies.
    fn simplify(&mut self, formula: TermId) -> (TermId, Vec<TermId>) {
        let terms = self.search.terms_mut().0;
        let formula = self.substitution.apply(terms, formula);
        let facts = if self.options.common_equalities { terms.conjuncts(formula) } else { Vec::new() };
        let implied = facts.into_iter().flat_map(|fact| common_equalities(terms, fact)).collect();
        (terms.with_distincts_defined(formula), implied)
    }

    fn add(&mut self, place: usize, formula: TermId, switch: Option<Lit>) {
        let (formula, implied) = self.simplify(formula);
        self.formulas.push((place, formula));
        self.search.assert(formula, switch);
        implied.into_iter().for_each(|equality| self.search.assert(equality, switch));
    }

    /// Takes in the new assertions. Past the limits it may leave some for later.
    fn take(&mut self, syntax: &Syntax, query: Query<'_>, limits: &Limits) -> Option<()> {
        loop {
            while let Some((place, fact, switch)) = self.pending.pop_if(|_| !limits.is_over()) {
                self.add(place, fact, switch);
            }
            let rest = &query.assertions[self.taken..];
            let first = rest.first().filter(|_| !limits.is_over())?;
            let count = rest.iter().take_while(|a| a.level == first.level && !a.is_tracked).count().max(1);
            let (terms, is_used) = self.search.terms_mut();
            let before = terms.count();
            let lower = |assertion: &Assertion| {
                self.lowering.prepare(syntax, terms, assertion.expr, limits).filter(|()| !limits.is_over())?;
                Some(self.lowering.assertion(syntax, terms, assertion.expr))
            };
            let mut facts = rest[..count].iter().map(lower).collect::<Option<Vec<TermId>>>()?;
            if !first.is_tracked && terms.count() - before > (2 * before).max(self.options.large_scope as usize) {
                self.committed = first.level;
            }
            let is_permanent = first.level <= self.committed && !first.is_tracked;
            if is_permanent && self.options.substitute {
                facts = self.substitution.extend(terms, facts, |variable| !is_used(variable), limits);
            }
            drop(is_used);
            let switch = (!is_permanent).then(|| self.switch_for(first));
            self.taken += count;
            self.pending.extend(facts.into_iter().rev().map(|fact| (self.taken - 1, fact, switch)));
        }
    }

    fn switch_for(&mut self, assertion: &Assertion) -> Lit {
        let shared = self
            .groups
            .iter()
            .rev()
            .take_while(|group| group.level == assertion.level)
            .find(|group| group.tracks.is_none());
        if let Some(group) = shared.filter(|_| !assertion.is_tracked) {
            return group.switch;
        }
        let (variables, switch) = (self.search.variables(), self.search.new_switch());
        self.groups.push(Group {
            switch,
            level: assertion.level,
            tracks: assertion.is_tracked.then_some(self.taken),
            variables,
        });
        switch
    }

    /// Adds each assumption to `formulas`, and returns the literals that stand for them.
    fn assume(
        &mut self,
        syntax: &Syntax,
        exprs: &[Expr],
        formulas: &mut Vec<TermId>,
        limits: &Limits,
    ) -> Option<Vec<Lit>> {
        let assume = |&expr: &Expr| {
            let terms = self.search.terms_mut().0;
            self.lowering.prepare(syntax, terms, expr, limits)?;
            let formula = self.lowering.assertion(syntax, terms, expr);
            let (formula, implied) = self.simplify(formula);
            formulas.push(formula);
            let stronger = self.search.terms_mut().0.and(implied.into_iter().chain([formula]));
            Some(self.search.literal(stronger))
        };
        exprs.iter().map(assume).collect()
    }

    pub fn check(&mut self, syntax: &Syntax, query: Query<'_>, limits: &mut Limits) -> Verdict<Box<Model>> {
        let (start, exchange) = (Instant::now(), self.exchange.take());
        self.take(syntax, query, limits);
        let mut formulas: Vec<TermId> =
            self.formulas.iter().filter(|f| !query.without.contains(&f.0)).map(|f| f.1).collect();
        let assumed = self.assume(syntax, query.assumptions, &mut formulas, limits);
        let Some(assumed) = assumed.filter(|_| !limits.is_over()) else {
            return Verdict::Unknown(limits.reached().unwrap_or(Reason::Incomplete));
        };
        let active =
            self.groups.iter().filter(|group| group.tracks.is_none_or(|place| !query.without.contains(&place)));
        let all: Vec<Lit> = active.map(|group| group.switch).chain(assumed.iter().copied()).collect();
        self.stats.preprocess_time += start.elapsed();
        let (start, work, variables) = (Instant::now(), limits.work(), self.search.variables());
        let outcome = self.search.solve(formulas.clone(), &all, exchange, limits);
        self.stats.search_time += start.elapsed();
        self.stats.work += limits.work() - work;
        // A query's own switch is dead now.
        self.garbage += usize::from(self.search.variables() > variables);
        match outcome {
            Outcome::Sat(mut model) => match self.settle(&mut model, &formulas) {
                true => Verdict::Sat(model),
                false => Verdict::Unknown(Reason::Incomplete),
            },
            Outcome::Unknown(reason) => Verdict::Unknown(reason),
            Outcome::Unsat(mut failed) => {
                failed.sort_unstable();
                let is_needed = |lit: &Lit| failed.binary_search(lit).is_ok();
                let tracked =
                    self.groups.iter().filter(|group| is_needed(&group.switch)).filter_map(|group| group.tracks);
                let assumed = (0..assumed.len()).filter(|&place| is_needed(&assumed[place])).collect();
                Verdict::Unsat(Core { tracked: tracked.collect(), assumed })
            }
        }
    }

    /// Whether a model gives every variable a number of its sort, after mending what can be mended.
    fn settle(&self, model: &mut Model, formulas: &[TermId]) -> bool {
        let terms = self.search.terms();
        let source = Source { terms, definitions: &TermMap::default(), limits: &Limits::default() };
        let mut undefined = model.doubtful_values(source);
        undefined.retain(|&value| !model.is_real(value, source.limits));
        if !undefined.is_empty() {
            model.clear_values(terms, &undefined);
            if !formulas.iter().all(|&formula| model.value(source, formula) == Some(TermId::TRUE)) {
                return false;
            }
        }
        model.is_integral(terms)
    }

    pub fn substitution(&self) -> &Substitution {
        &self.substitution
    }

    pub fn solution(&self, model: Model) -> Solution {
        let definitions = &self.substitution.definitions;
        Solution::new(model, Source { terms: self.search.terms(), definitions, limits: &Limits::default() })
    }

    /// The point that came closest to a solution in the last query.
    pub fn best_guess(&self) -> Solution {
        let terms = self.search.terms();
        let mut model = Model::default();
        for &(term, near) in self.search.best_attempt().iter().flat_map(|attempt| &attempt.values) {
            if let (Kind::Var(_), Some(value)) = (terms.kind(term), Rat::from_f64(near)) {
                let value = model.point.terms.number(if terms.is_whole(term) { value.round() } else { value });
                model.set(term, value);
            }
        }
        self.solution(model)
    }

    pub fn report_best_guess(&self, syntax: &Syntax) {
        let Some(attempt) = self.search.best_attempt().filter(|_| log::log_enabled!(log::Level::Info)) else { return };
        let printer = Printer { terms: self.search.terms(), syntax };
        let text = |term| printer.text(term, 2000).unwrap_or_else(|| "(a long term)".into());
        let values: Vec<String> =
            attempt.values.iter().take(50).map(|&(term, value)| format!("{} = {value:e}", text(term))).collect();
        log::info!("best point found: {}", values.join(", "));
        log::info!("not proved there (total violation {:.3e}): {}", attempt.violation, text(attempt.literal));
    }
}
