//! The assertion stack and the answer to the last query: what the SMT-LIB front end and the Rust API share.

use super::ground::{Found, Ground};
use super::lemma_log::Trace;
use super::optimize::{self, Range};
use super::quantifiers::{self, Problem};
use super::query::{Answer, Assertion, Checked, Core, Goal, Query, Verdict};
use super::run::Run;
use super::solution::Solution;
use super::{certify, cores};
use crate::control::{Interrupter, Limits, OptionError, Options, Reason, Stats};
use crate::proof::Writer;
use crate::term::{Expr, Syntax, TermId};

#[derive(Default)]
pub struct Session {
    options: Options,
    assertions: Vec<Assertion>,
    /// Each with the number of scopes that were open.
    goals: Vec<(Goal, usize)>,
    level: usize,
    ground: Ground,
    /// Until the stack changes.
    last: Option<Outcome>,
    /// The limit that last kept something from being read.
    pub reading_stopped_by: Option<Reason>,
    /// The statistics of the searches that are gone, and of the session itself.
    pub stats: Stats,
    pub interrupter: Interrupter,
    pub trace: Option<Trace>,
    /// Takes a certificate of each answer.
    pub certificate: Option<Writer>,
}

/// All that is known after a query.
struct Outcome {
    answer: Answer,
    core: Option<Core>,
    model: Option<Found>,
    /// The model is only a point that came close.
    is_guess: bool,
    /// One for each objective.
    ranges: Vec<Range>,
}

impl Outcome {
    fn bare(answer: Answer) -> Outcome {
        Outcome { answer, core: None, model: None, is_guess: false, ranges: Vec::new() }
    }

    fn new(verdict: Verdict<Found>) -> Outcome {
        let outcome = Outcome::bare(verdict.answer());
        match verdict {
            Verdict::Sat(found) => Outcome { model: Some(found), ..outcome },
            Verdict::Unsat(core) => Outcome { core: Some(core), ..outcome },
            Verdict::Unknown(_) => outcome,
        }
    }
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
        if self.options.domain != old.domain {
            self.last = None;
        }
        // These are read at each query; the rest shapes the searches.
        let Options { timeout, memory_limit, work_limit, check_models, minimize_cores, gap, algebraic, .. } =
            self.options;
        let reshaped =
            Options { timeout, memory_limit, work_limit, check_models, minimize_cores, gap, algebraic, ..old };
        self.ground.is_outdated |= self.options != reshaped;
    }

    pub fn assertions(&self) -> &[Assertion] {
        &self.assertions
    }

    pub fn goals(&self) -> impl ExactSizeIterator<Item = Goal> {
        self.goals.iter().map(|goal| goal.0)
    }

    pub fn level(&self) -> usize {
        self.level
    }

    pub fn assert(&mut self, expr: Expr, is_tracked: bool) {
        self.last = None;
        self.assertions.push(Assertion { expr, level: self.level, is_tracked });
    }

    /// Adds an objective, which ranks after those before it.
    pub fn pursue(&mut self, goal: Goal) {
        self.last = None;
        self.goals.push((goal, self.level));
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
        while self.goals.pop_if(|goal| goal.1 > self.level).is_some() {}
        self.ground.pop(self.level, self.assertions.len(), expressions);
    }

    /// Drops all assertions, objectives and scopes.
    pub fn clear(&mut self) {
        self.last = None;
        self.ground.retire(&mut self.stats);
        self.assertions.clear();
        self.goals.clear();
        self.level = 0;
    }

    pub fn all_stats(&self) -> Stats {
        let mut stats = self.stats.clone();
        self.ground.add_stats_to(&mut stats);
        stats
    }

    /// The assertions, the assumptions and the objectives.
    pub fn expressions(&self, assumptions: &[Expr]) -> impl Iterator<Item = Expr> {
        let asserted = self.assertions.iter().map(|assertion| assertion.expr);
        asserted.chain(assumptions.iter().copied()).chain(self.goals().map(|goal| goal.term))
    }

    /// Whether a query with these assumptions is a single search, with no objective and no quantifier.
    pub fn is_ground(&self, syntax: &Syntax, assumptions: &[Expr]) -> bool {
        self.goals.is_empty() && !self.expressions(assumptions).any(|expr| syntax.has_quantifier(expr))
    }

    /// The limit that kept a part of this query from being read, if one did.
    pub fn unread(&self, syntax: &Syntax, assumptions: &[Expr]) -> Option<Reason> {
        self.reading_stopped_by.filter(|_| self.expressions(assumptions).any(|expr| syntax.has_unread(expr)))
    }

    /// Decides the assertions together with `assumptions`, and optimizes the objectives.
    pub fn check(&mut self, syntax: &mut Syntax, assumptions: &[Expr]) -> Checked<Answer> {
        self.last = None;
        self.stats.queries += 1;
        let unread = self.unread(syntax, assumptions);
        let is_ground = self.is_ground(syntax, assumptions);
        let goals: Vec<Goal> = self.goals().collect();
        let limits = Limits::new(&self.options, &self.interrupter);
        let mut run =
            Run { syntax, options: &self.options, limits, stats: &mut self.stats, trace: self.trace.as_mut() };
        let query = Query { assertions: &self.assertions, assumptions, without: &[] };
        let is_searched = is_ground && unread.is_none();
        let outcome = match unread {
            None if is_ground => match &mut self.certificate {
                Some(writer) => with_certificate(writer, &mut self.ground, &mut run, query),
                None => by_search(&mut self.ground, &mut run, query),
            },
            None => {
                self.ground.retire(run.stats);
                by_loops(&mut run, query, &goals)
            }
            Some(reason) => {
                self.ground.retire(run.stats);
                Ok(Outcome { ranges: vec![Range::default(); goals.len()], ..Outcome::bare(Answer::Unknown(reason)) })
            }
        };
        self.interrupter.clear();
        if let (Some(writer), Ok(outcome), false) = (&mut self.certificate, &outcome, is_searched) {
            certify::note(writer, outcome.answer, if goals.is_empty() { "quantifiers" } else { "optimization" })?;
        }
        Ok(self.last.insert(outcome?).answer)
    }

    /// Takes another process's answer to a query. Its core is everything, and there is no model here.
    pub fn adopt(&mut self, answer: Answer, assumptions: &[Expr]) {
        let query = Query { assertions: &self.assertions, assumptions, without: &[] };
        self.interrupter.clear();
        self.stats.queries += 1;
        self.last =
            Some(Outcome { core: (answer == Answer::Unsat).then(|| query.whole_core()), ..Outcome::bare(answer) });
    }

    /// The answer to the last query, unless the stack has changed since.
    pub fn answer(&self) -> Option<Answer> {
        self.last.as_ref().map(|outcome| outcome.answer)
    }

    pub fn core(&self) -> Option<&Core> {
        self.last.as_ref()?.core.as_ref()
    }

    /// Unless the answer was `unsat`: what is known of each objective's optimum.
    pub fn ranges(&self) -> Option<&[Range]> {
        self.last.as_ref().filter(|outcome| outcome.answer != Answer::Unsat).map(|outcome| &outcome.ranges[..])
    }

    /// Whether there is a model that is proved to satisfy the assertions. An optimization that stopped may leave one.
    pub fn has_model(&self) -> bool {
        self.last.as_ref().is_some_and(|outcome| outcome.model.is_some() && !outcome.is_guess)
    }

    /// The model; after `unknown` with none, the point that came closest.
    pub fn solution(&mut self) -> Option<&mut Solution> {
        let outcome = self.last.as_mut()?;
        let solution = match outcome.model.take() {
            Some(found) => self.ground.solution(found),
            None if matches!(outcome.answer, Answer::Unknown(_)) => {
                outcome.is_guess = true;
                self.ground.best_guess().into()
            }
            None => return None,
        };
        if let Found::Apart(solution) = outcome.model.insert(Found::Apart(solution)) { Some(solution) } else { None }
    }

    /// Moves the model into a session of its own, which serves only to evaluate, and in any syntax with the same
    /// declarations.
    pub fn take_model(&mut self) -> Option<Session> {
        self.has_model().then_some(())?;
        self.solution()?.truncate(0);
        let model = self.last.as_mut()?.model.take();
        let last = Some(Outcome { model, ..Outcome::bare(Answer::Sat) });
        Some(Session { options: self.options.clone(), last, ..Session::default() })
    }

    /// The value of an expression, as a term of the solution's point, if it can be proved.
    pub fn evaluate(&mut self, syntax: &mut Syntax, expr: Expr) -> Option<TermId> {
        let solution = self.solution().filter(|_| !syntax.has_unread(expr))?;
        if !syntax.has_quantifier(expr) {
            return solution.value(syntax, expr);
        }
        let Some(Found::Apart(solution)) = &mut self.last.as_mut()?.model else { return None };
        let mark = syntax.mark();
        let limits = Limits::new(&self.options, &self.interrupter);
        let mut run = Run { syntax, options: &self.options, limits, stats: &mut self.stats, trace: None };
        let decided = quantifiers::decide_in(&mut run, solution, expr).ok().flatten();
        let value = decided.and_then(|expr| solution.value(syntax, expr));
        solution.truncate(mark.nodes);
        syntax.truncate(mark);
        value
    }
}

fn by_search(ground: &mut Ground, run: &mut Run<'_>, query: Query<'_>) -> Checked<Outcome> {
    let verdict = match ground.check(run, query)? {
        Verdict::Unsat(core) if run.options.minimize_cores => {
            Verdict::Unsat(cores::minimize(query, core, |smaller| Ok(core_of(ground.check(run, smaller)?)))?)
        }
        Verdict::Unknown(reason) => {
            ground.report_best_guess(run);
            Verdict::Unknown(reason)
        }
        verdict => verdict,
    };
    Ok(Outcome::new(verdict))
}

/// The search that is certified knows no core, so where one may be wanted, the usual search follows it.
fn with_certificate(writer: &mut Writer, ground: &mut Ground, run: &mut Run<'_>, query: Query<'_>) -> Checked<Outcome> {
    let certified = Outcome::new(certify::check(writer, run, query)?);
    if certified.core.as_ref().is_none_or(|core| core.tracked.is_empty() && core.assumed.is_empty()) {
        return Ok(certified);
    }
    let again = by_search(ground, run, query)?;
    Ok(if again.answer == Answer::Unsat { again } else { certified })
}

/// Answers a query with objectives or quantifiers. The expressions made on the way are dropped again.
fn by_loops(run: &mut Run<'_>, query: Query<'_>, goals: &[Goal]) -> Checked<Outcome> {
    let mark = run.syntax.mark();
    let mut problem = Problem::new(run, query.assertions);
    let mut outcome = optimize_in(&mut problem, run, query, goals);
    problem.finish(run);
    if let Ok(Outcome { model: Some(Found::Apart(solution)), .. }) = &mut outcome {
        solution.truncate(mark.nodes);
    }
    run.syntax.truncate(mark);
    outcome
}

fn optimize_in(problem: &mut Problem, run: &mut Run<'_>, query: Query<'_>, goals: &[Goal]) -> Checked<Outcome> {
    let costs = optimize::costs(problem, run, goals);
    let mut ranges = vec![Range::default(); goals.len()];
    let outcome = match problem.check(run, query.assumptions, &[])? {
        Verdict::Sat(mut best) => {
            let stopped = optimize::in_order(problem, run, query.assumptions, &costs, &mut best, &mut ranges)?;
            Outcome { model: Some(Found::Apart(best)), ..Outcome::bare(stopped.map_or(Answer::Sat, Answer::Unknown)) }
        }
        Verdict::Unsat(core) if run.options.minimize_cores => {
            let refute = |smaller: Query<'_>| Ok(core_of(problem.check(run, smaller.assumptions, smaller.without)?));
            Outcome::new(Verdict::Unsat(cores::minimize(query, core, refute)?))
        }
        verdict => Outcome::new(verdict.map(Found::Apart)),
    };
    Ok(Outcome { ranges, ..outcome })
}

fn core_of<M>(verdict: Verdict<M>) -> Option<Core> {
    if let Verdict::Unsat(core) = verdict { Some(core) } else { None }
}
