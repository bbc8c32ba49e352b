//! One search, kept in step with the assertion stack.
//!
//! An assertion in a scope, or one that cores may name, is guarded by a literal that is assumed. Only the others are
//! permanent, so only they are used to substitute variables away. A scope that dwarfs all before it would leave a search
//! not worth keeping, so it is made permanent too, and popping it ends the engine.

use std::time::Instant;

use super::session::Assertion;
use crate::control::{DomainRule, Limits, Options, Stats};
use crate::preprocess::{Substitution, common_equalities};
use crate::sat::{Exchange, Lit};
use crate::search::{Outcome, Search};
use crate::term::{Expr, Lowering, Syntax, Term, Terms};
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

pub enum Verdict {
    Sat(Box<Model>),
    /// The places of the tracked assertions and of the assumptions that the proof needs.
    Unsat(Vec<usize>, Vec<usize>),
    Unknown(crate::control::Reason),
}

/// What is asked.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub syntax: &'a Syntax,
    pub assertions: &'a [Assertion],
    pub assumptions: &'a [Expr],
    /// The tracked assertions to leave out.
    pub without: &'a [usize],
}

pub struct Engine {
    pub search: Search,
    /// Shared by engines that were made together, for their first query: after it, their variables differ.
    pub exchange: Option<Exchange>,
    options: Options,
    lowering: Lowering,
    /// For the terms of `get-value`, which have a value outside the domains too.
    total_lowering: Lowering,
    substitution: Substitution,
    /// How many assertions have been taken in.
    taken: usize,
    /// What they became, each with the place of the last assertion that it came from.
    formulas: Vec<(usize, Term)>,
    /// What is still to be encoded, last first, with its place and its switch.
    pending: Vec<(usize, Term, Option<Lit>)>,
    /// The level up to which untracked assertions are permanent, and whether it has been popped.
    committed: usize,
    is_outdated: bool,
    groups: Vec<Group>,
    garbage: usize,
    stats: Stats,
}

impl Engine {
    pub fn new(options: &Options, keeps_records: bool) -> Engine {
        Engine {
            search: Search::new(options, Terms::default(), keeps_records),
            exchange: None,
            options: options.clone(),
            lowering: Lowering::new(options.domain),
            total_lowering: Lowering::new(DomainRule::Total),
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

    /// Whether a new engine has to take over before the next query.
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
        self.total_lowering.truncate(expressions);
    }

    fn simplify(&mut self, formula: Term) -> Term {
        self.substitution.apply(self.search.terms_mut().0, formula)
    }

    fn add(&mut self, place: usize, formula: Term, switch: Option<Lit>) {
        let formula = self.simplify(formula);
        self.formulas.push((place, formula));
        self.search.assert(formula, switch);
        if self.options.common_equalities {
            let terms = self.search.terms_mut().0;
            let learned: Vec<Term> =
                terms.conjuncts(formula).into_iter().flat_map(|fact| common_equalities(terms, fact)).collect();
            learned.into_iter().for_each(|equality| self.search.assert(equality, switch));
        }
    }

    /// Takes in the new assertions. Past the limits it may leave some for later.
    fn take(&mut self, query: Query<'_>, limits: &Limits) -> Option<()> {
        loop {
            while let Some((place, fact, switch)) = self.pending.pop_if(|_| !limits.is_over()) {
                self.add(place, fact, switch);
            }
            let rest = &query.assertions[self.taken..];
            let first = rest.first().filter(|_| !limits.is_over())?;
            let count = rest.iter().take_while(|a| a.level == first.level && !a.is_tracked).count().max(1);
            let (terms, is_used) = self.search.terms_mut();
            let before = terms.count();
            let lower =
                |a: &Assertion| (!limits.is_over()).then(|| self.lowering.assertion(query.syntax, terms, a.expr));
            let mut facts = rest[..count].iter().map(lower).collect::<Option<Vec<Term>>>()?;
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

    pub fn check(&mut self, query: Query<'_>, limits: &mut Limits) -> Verdict {
        let (start, exchange) = (Instant::now(), self.exchange.take());
        self.take(query, limits);
        if let Some(reason) = limits.reached() {
            return Verdict::Unknown(reason);
        }
        let mut formulas: Vec<Term> =
            self.formulas.iter().filter(|f| !query.without.contains(&f.0)).map(|f| f.1).collect();
        let mut assumed = Vec::new();
        for &assumption in query.assumptions {
            let formula = self.lowering.assertion(query.syntax, self.search.terms_mut().0, assumption);
            let formula = self.simplify(formula);
            formulas.push(formula);
            assumed.push(self.search.literal(formula));
        }
        let active =
            self.groups.iter().filter(|group| group.tracks.is_none_or(|place| !query.without.contains(&place)));
        let all: Vec<Lit> = active.map(|group| group.switch).chain(assumed.iter().copied()).collect();
        self.stats.preprocess_time += start.elapsed();
        let (start, work, variables) = (Instant::now(), limits.work(), self.search.variables());
        let outcome = self.search.solve(formulas, &all, exchange, limits);
        self.stats.search_time += start.elapsed();
        self.stats.work += limits.work() - work;
        // A query's own switch is dead now.
        self.garbage += usize::from(self.search.variables() > variables);
        match outcome {
            Outcome::Sat(mut model) => match model.is_integral(self.search.terms()) {
                true => Verdict::Sat(model),
                false => Verdict::Unknown(crate::control::Reason::Incomplete),
            },
            Outcome::Unknown(reason) => Verdict::Unknown(reason),
            Outcome::Unsat(mut failed) => {
                failed.sort_unstable();
                let is_needed = |lit: &Lit| failed.binary_search(lit).is_ok();
                let tracked =
                    self.groups.iter().filter(|group| is_needed(&group.switch)).filter_map(|group| group.tracks);
                Verdict::Unsat(
                    tracked.collect(),
                    (0..assumed.len()).filter(|&place| is_needed(&assumed[place])).collect(),
                )
            }
        }
    }

    /// The value of an expression, as a term of the model's store.
    pub fn evaluate(&mut self, syntax: &Syntax, model: &mut Model, expr: Expr, limits: &Limits) -> Option<Term> {
        let term = self.total_lowering.term(syntax, self.search.terms_mut().0, expr);
        model.value(Source { terms: self.search.terms(), definitions: &self.substitution.definitions, limits }, term)
    }

    /// Proves a root again and evaluates the formulas as they were before preprocessing. Fails with what went wrong.
    pub fn recheck(&mut self, query: Query<'_>, model: &mut Model) -> Result<(), String> {
        let limits = Limits::default();
        if !model.point.recheck(&limits) {
            return Err("the existence of the model's root could not be proved again".into());
        }
        model.forget_compounds(self.search.terms());
        let asserted = query
            .assertions
            .iter()
            .enumerate()
            .filter(|(place, _)| !query.without.contains(place))
            .map(|(_, a)| a.expr);
        for (place, expr) in asserted.chain(query.assumptions.iter().copied()).enumerate() {
            let formula = self.lowering.assertion(query.syntax, self.search.terms_mut().0, expr);
            let source =
                Source { terms: self.search.terms(), definitions: &self.substitution.definitions, limits: &limits };
            if model.value(source, formula) != Some(Term::TRUE) {
                return Err(format!("the model is not proved to satisfy formula {} of the query", place + 1));
            }
        }
        Ok(())
    }
}
