//! A solver with a store of its own, which is cut back on `pop`.

use super::direction::Direction;
use super::error::{Error, Result};
use super::model::Model;
use super::print;
use super::read::Script;
use super::store::{Checkpoint, Store};
use super::symbol::Sort;
use super::term::Expression;
use crate::control::{Interrupter, OptionError};
use crate::solver::{Answer, Goal, Optimum, Range, Session, to_public};

/// An incremental solver.
#[derive(Default)]
pub struct Solver {
    session: Session,
    store: Store,
    scopes: Vec<Checkpoint>,
    /// Beside the session's own, as are the `objectives`.
    assertions: Vec<Expression>,
    objectives: Vec<(Direction, Expression)>,
    /// Of the last query, as is the `model` once someone has asked for it.
    assumptions: Vec<Expression>,
    model: Option<Model>,
}

impl Solver {
    /// Sets an option by the name of its command-line flag, such as `timeout` (seconds), `domain` or `jobs`.
    pub fn set_option(&mut self, name: &str, value: &str) -> Result<()> {
        self.session.set_option(name, value).map_err(|error| {
            Error::Value(match error {
                OptionError::Unknown => format!("there is no option `{name}`"),
                OptionError::Value(expected) => format!("the option `{name}` must be {expected}, not `{value}`"),
            })
        })
    }

    /// Asserts a formula until its scope is popped.
    pub fn assert(&mut self, formula: &Expression) -> Result<()> {
        self.add(formula, false)
    }

    /// Like [`Solver::assert`], and a core says whether the formula is needed.
    pub fn assert_tracked(&mut self, formula: &Expression) -> Result<()> {
        self.add(formula, true)
    }

    fn add(&mut self, formula: &Expression, is_tracked: bool) -> Result<()> {
        need_formula(formula, "an assertion")?;
        self.session.assert(self.store.expr(formula), is_tracked);
        self.assertions.push(formula.clone());
        Ok(())
    }

    /// Adds an objective until its scope is popped, and gives its place. Objectives rank in that order.
    pub fn optimize(&mut self, direction: Direction, term: &Expression) -> Result<usize> {
        if !matches!(term.sort(), Sort::Int | Sort::Real) {
            return Err(Error::Sort(format!("an objective must be a number, not of sort {}", term.sort().name())));
        }
        self.session.pursue(Goal { term: self.store.expr(term), is_maximum: direction == Direction::Maximize });
        self.objectives.push((direction, term.clone()));
        Ok(self.objectives.len() - 1)
    }

    /// Adds the assertions and objectives of a script. It may use the named functions that this solver has met.
    pub fn load(&mut self, script: &str) -> Result<()> {
        let script = Script::read(script, self.store.functions())?;
        script.functions.iter().for_each(|function| _ = self.store.symbol(function));
        script.assertions.iter().try_for_each(|formula| self.assert(formula))?;
        script.objectives.iter().try_for_each(|(direction, term)| self.optimize(*direction, term).map(drop))
    }

    /// A script with the assertions, the objectives and one query. A name is changed only if it would be misread.
    pub fn to_smtlib(&self) -> String {
        print::script(&self.assertions, &self.objectives)
    }

    /// The assertions in force.
    pub fn assertions(&self) -> &[Expression] {
        &self.assertions
    }

    /// The objectives in force.
    pub fn objectives(&self) -> &[(Direction, Expression)] {
        &self.objectives
    }

    /// The number of open scopes.
    pub fn scopes(&self) -> usize {
        self.scopes.len()
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.scopes.push(self.store.checkpoint());
        self.session.push(1);
    }

    /// Closes this many scopes, and drops their assertions and objectives.
    pub fn pop(&mut self, count: usize) -> Result<()> {
        let open = self.scopes.len();
        let level = open.checked_sub(count);
        let level = level.ok_or_else(|| Error::State(format!("cannot pop {count} when {open} scopes are open")))?;
        let Some(checkpoint) = self.scopes.drain(level..).next() else { return Ok(()) };
        self.store.restore(checkpoint);
        self.session.pop(count, checkpoint.syntax.nodes);
        self.assertions.truncate(self.session.assertions().len());
        self.objectives.truncate(self.session.goals().len());
        Ok(())
    }

    /// Drops all assertions, objectives and scopes. The options and the statistics stay.
    pub fn reset(&mut self) {
        self.session.clear();
        *self = Solver { session: std::mem::take(&mut self.session), ..Solver::default() };
    }

    /// Decides the assertions together with formulas that hold for this query only. `interrupter` can stop it.
    pub fn check(&mut self, assumptions: &[Expression], interrupter: &Interrupter) -> Result<Answer> {
        assumptions.iter().try_for_each(|formula| need_formula(formula, "an assumption"))?;
        let exprs: Vec<_> = assumptions.iter().map(|formula| self.store.expr(formula)).collect();
        self.assumptions = assumptions.to_vec();
        self.model = None;
        self.session.interrupter = interrupter.clone();
        self.session.check(&mut self.store.syntax, &exprs).map_err(Error::Internal)
    }

    /// The answer to the last query, unless the solver has changed since.
    pub fn answer(&self) -> Option<Answer> {
        self.session.answer()
    }

    /// After `Sat`, or an optimization that was stopped after it had found a solution.
    pub fn model(&mut self) -> Result<Model> {
        if let Some(session) = self.session.take_model() {
            let objectives = self.objectives.iter().map(|objective| &objective.1);
            let formulas = self.assertions.iter().chain(&self.assumptions).chain(objectives).cloned().collect();
            self.model = Some(Model::new(session, self.store.declarations(), formulas));
        }
        self.model.clone().filter(|_| self.answer().is_some()).ok_or_else(|| self.lacks("model"))
    }

    /// After `Unsat`: some tracked assertions and assumptions that contradict the other assertions.
    pub fn core(&self) -> Result<Vec<Expression>> {
        let core = self.session.core().ok_or_else(|| self.lacks("core"))?;
        let tracked = core.tracked.iter().map(|&place| &self.assertions[place]);
        Ok(tracked.chain(core.assumed.iter().map(|&place| &self.assumptions[place])).cloned().collect())
    }

    /// After `Sat` or `Unknown`: what is proved about the objective at this place.
    pub fn optimum(&self, place: usize) -> Result<Optimum> {
        let ranges = self.session.ranges().ok_or_else(|| self.lacks("optimum"))?;
        Ok(match ranges.get(place).ok_or_else(|| Error::State("there is no such objective".into()))? {
            Range::Exact(value) => Optimum::Exact(to_public(value)),
            Range::Unbounded => Optimum::Unbounded,
            Range::Between(low, high) => Optimum::Between(low.as_ref().map(to_public), high.as_ref().map(to_public)),
        })
    }

    /// The totals over all its queries, under the keys of `--stats`. Times are in seconds.
    pub fn statistics(&self) -> Vec<(String, f64)> {
        let entries = self.session.all_stats().entries().into_iter();
        entries.filter_map(|(key, value)| Some((key, value.parse().ok()?))).collect()
    }

    fn lacks(&self, what: &str) -> Error {
        let cause = match self.answer() {
            None => "there has been no query since the solver was last changed".into(),
            Some(Answer::Sat) => "the last answer was sat".into(),
            Some(Answer::Unsat) => "the last answer was unsat".into(),
            Some(Answer::Unknown(reason)) => format!("the last answer was unknown ({reason})"),
        };
        Error::State(format!("there is no {what}: {cause}"))
    }
}

fn need_formula(term: &Expression, role: &str) -> Result<()> {
    match term.sort() {
        Sort::Bool => Ok(()),
        sort => Err(Error::Sort(format!("{role} must be of sort Bool, not {}", sort.name()))),
    }
}
