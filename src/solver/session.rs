//! The assertion stack and the answer to the last query: what the SMT-LIB front end and the Rust API share.

use super::engine::{Engine, Query, Verdict};
use super::lemma_log::Trace;
use super::portfolio;
use crate::control::{Interrupter, Limits, OptionError, Options, Reason, Stats};
use crate::term::{Expr, Printer, Syntax, Term};
use crate::witness::Model;

/// The result of a query.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Answer {
    /// The formulas have a real solution.
    Sat,
    /// They have none.
    Unsat,
    /// Neither was proved.
    Unknown(Reason),
}

pub struct Assertion {
    pub expr: Expr,
    /// The number of open scopes.
    pub level: usize,
    /// Whether a core says if it is needed.
    pub is_tracked: bool,
}

#[derive(Default)]
pub struct Session {
    options: Options,
    assertions: Vec<Assertion>,
    level: usize,
    /// One for each job, made on demand.
    engines: Vec<Engine>,
    /// The last verdict, and the engine that gave it, until the stack changes.
    last: Option<(Verdict, usize)>,
    /// The last answer is another process's `sat`, for which there is no model here.
    is_sat_elsewhere: bool,
    /// The statistics of the engines that are gone, and of the session itself.
    pub stats: Stats,
    pub interrupter: Interrupter,
    pub trace: Option<Trace>,
}

impl Session {
    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn set_option(&mut self, name: &str, value: &str) -> Result<(), OptionError> {
        let mut options = self.options.clone();
        options.set(name, value).map(|()| self.set_options(options))
    }

    pub fn set_options(&mut self, options: Options) {
        let old = std::mem::replace(&mut self.options, options);
        // Limits and checks are read at each query; the rest shapes the engines, which a model still needs.
        let Options { timeout, memory_limit, work_limit, check_models, minimize_cores, .. } = self.options;
        if self.options != (Options { timeout, memory_limit, work_limit, check_models, minimize_cores, ..old }) {
            self.drop_engines();
        }
    }

    fn drop_engines(&mut self) {
        self.last = None;
        self.engines.drain(..).for_each(|engine| self.stats.absorb(&engine.stats()));
    }

    pub fn assertions(&self) -> &[Assertion] {
        &self.assertions
    }

    pub fn level(&self) -> usize {
        self.level
    }

    pub fn assert(&mut self, expr: Expr, is_tracked: bool) {
        self.last = None;
        self.assertions.push(Assertion { expr, level: self.level, is_tracked });
    }

    pub fn push(&mut self, scopes: usize) {
        self.last = None;
        self.level += scopes;
    }

    /// Closes open scopes. Only the first `expressions` of the syntax keep their meaning.
    pub fn pop(&mut self, scopes: usize, expressions: usize) {
        self.last = None;
        self.level -= scopes;
        while self.assertions.pop_if(|assertion| assertion.level > self.level).is_some() {}
        self.engines.iter_mut().for_each(|engine| engine.pop(self.level, self.assertions.len(), expressions));
    }

    /// Drops all assertions and scopes.
    pub fn clear(&mut self) {
        self.drop_engines();
        (self.assertions, self.level) = (Vec::new(), 0);
    }

    pub fn all_stats(&self) -> Stats {
        let mut stats = self.stats.clone();
        self.engines.iter().for_each(|engine| stats.absorb(&engine.stats()));
        stats
    }

    /// Decides the assertions together with `assumptions`. Fails only on an internal error.
    pub fn check(&mut self, syntax: &mut Syntax, assumptions: &[Expr]) -> Result<Answer, String> {
        let mut limits = Limits::new(&self.options, &self.interrupter);
        self.last = None;
        self.stats.queries += 1;
        if self.engines.iter().any(Engine::is_spent) {
            self.drop_engines();
            self.stats.rebuilds += 1;
        }
        if self.engines.is_empty() {
            self.engines = portfolio::engines(&self.options, self.trace.is_some());
        }
        let formulas: Vec<Expr> = self.assertions.iter().map(|a| a.expr).chain(assumptions.iter().copied()).collect();
        let cubes = portfolio::cubes(syntax, &formulas, self.engines.len());
        let query = Query { syntax, assertions: &self.assertions, assumptions, without: &[] };
        let (mut verdict, winner) = portfolio::race(&mut self.engines, query, &cubes, &mut limits);
        let engine = &mut self.engines[winner];
        match &mut verdict {
            Verdict::Sat(model) if self.options.check_models || cfg!(debug_assertions) => {
                engine.recheck(query, model)?
            }
            Verdict::Unsat(tracked, assumed) if self.options.minimize_cores => {
                minimize(engine, query, tracked, assumed, &mut limits)
            }
            Verdict::Unknown(_) => report_best_attempt(engine, syntax),
            _ => {}
        }
        if let Some(trace) = &mut self.trace {
            self.engines
                .iter_mut()
                .try_for_each(|engine| trace.take(&mut engine.search, syntax))
                .map_err(|e| format!("cannot write the lemma log: {e}"))?;
        }
        self.interrupter.clear();
        (self.last, self.is_sat_elsewhere) = (Some((verdict, winner)), false);
        Ok(self.answer().unwrap_or(Answer::Unknown(Reason::Incomplete)))
    }

    /// Takes another process's answer to a query with this many assumptions. Its core is everything.
    pub fn adopt(&mut self, answer: Answer, assumptions: usize) {
        let tracked = (0..self.assertions.len()).filter(|&place| self.assertions[place].is_tracked);
        let verdict = match answer {
            Answer::Unsat => Verdict::Unsat(tracked.collect(), (0..assumptions).collect()),
            Answer::Unknown(reason) => Verdict::Unknown(reason),
            Answer::Sat => Verdict::Unknown(Reason::Incomplete),
        };
        self.interrupter.clear();
        self.stats.queries += 1;
        (self.last, self.is_sat_elsewhere) = (Some((verdict, 0)), answer == Answer::Sat);
    }

    /// The answer to the last query, unless the stack has changed since.
    pub fn answer(&self) -> Option<Answer> {
        self.last.as_ref().map(|(verdict, _)| match verdict {
            _ if self.is_sat_elsewhere => Answer::Sat,
            Verdict::Sat(_) => Answer::Sat,
            Verdict::Unsat(..) => Answer::Unsat,
            Verdict::Unknown(reason) => Answer::Unknown(*reason),
        })
    }

    /// After `unsat`: the places of the tracked assertions and of the assumptions that are needed for it.
    pub fn core(&self) -> Option<(&[usize], &[usize])> {
        if let Some((Verdict::Unsat(tracked, assumed), _)) = &self.last { Some((tracked, assumed)) } else { None }
    }

    pub fn model(&mut self) -> Option<&mut Model> {
        if let Some((Verdict::Sat(model), _)) = &mut self.last { Some(model) } else { None }
    }

    /// After `sat`: the value of an expression in the model's store, if it can be proved.
    pub fn evaluate(&mut self, syntax: &Syntax, expr: Expr) -> Option<Term> {
        let Some((Verdict::Sat(model), winner)) = &mut self.last else { return None };
        self.engines[*winner].evaluate(syntax, model, expr, &Limits::default())
    }
}

/// Drops each member of a core in turn, if the rest is still proved unsatisfiable within the limits.
fn minimize(
    engine: &mut Engine,
    query: Query<'_>,
    tracked: &mut Vec<usize>,
    assumed: &mut Vec<usize>,
    limits: &mut Limits,
) {
    let members: Vec<(bool, usize)> =
        tracked.iter().map(|&place| (true, place)).chain(assumed.iter().map(|&place| (false, place))).collect();
    for (is_assertion, member) in members {
        if !(if is_assertion { &*tracked } else { &*assumed }).contains(&member) {
            continue;
        }
        let is_out = |&place: &usize| {
            query.assertions[place].is_tracked && (!tracked.contains(&place) || (is_assertion && place == member))
        };
        let without: Vec<usize> = (0..query.assertions.len()).filter(is_out).collect();
        let kept: Vec<usize> = assumed.iter().copied().filter(|&place| is_assertion || place != member).collect();
        let assumptions: Vec<Expr> = kept.iter().map(|&place| query.assumptions[place]).collect();
        if let Verdict::Unsat(fewer, needed) =
            engine.check(Query { assumptions: &assumptions, without: &without, ..query }, limits)
        {
            (*tracked, *assumed) = (fewer, needed.into_iter().map(|place| kept[place]).collect());
        }
    }
}

fn report_best_attempt(engine: &Engine, syntax: &Syntax) {
    if let Some(attempt) = engine.search.best_attempt().filter(|_| log::log_enabled!(log::Level::Info)) {
        let text = |term| {
            Printer { terms: engine.search.terms(), syntax }.text(term, 2000).unwrap_or_else(|| "(a long term)".into())
        };
        let values: Vec<String> =
            attempt.values.iter().take(50).map(|&(term, value)| format!("{} = {value:e}", text(term))).collect();
        log::info!("best point found: {}", values.join(", "));
        log::info!("not proved there (total violation {:.3e}): {}", attempt.violation, text(attempt.literal));
    }
}
