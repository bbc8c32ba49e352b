//! The public solver.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::value::to_public;
use super::{Answer, Bool, Context, Digits, Error, Goal, Int, Operand, Range, Real, RealValue, Session};
use crate::control::{Interrupter, OptionError};
use crate::term::TermId;

/// Names an objective of a [`Solver`].
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Objective {
    place: usize,
    goal: Goal,
}

/// What is proved about the best value of an objective.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Optimum {
    /// Exactly this rational, which the model reaches.
    Exact(BigRational),
    /// There are solutions better than any number.
    Unbounded,
    /// It lies between these two, ends included. `None` is an infinite end.
    Between(Option<BigRational>, Option<BigRational>),
}

/// An incremental solver for the terms of one [`Context`].
pub struct Solver<'c> {
    context: &'c Context,
    session: Session,
}

impl<'c> Solver<'c> {
    /// A solver with no assertions and the default options.
    pub fn new(context: &'c Context) -> Solver<'c> {
        Solver { context, session: Session::default() }
    }

    /// Sets an option by the name of its command-line flag, such as `timeout` (seconds), `domain` or `jobs`.
    pub fn set_option(&mut self, name: &str, value: impl ToString) -> Result<(), Error> {
        self.session.set_option(name, &value.to_string()).map_err(|error| match error {
            OptionError::Unknown => Error::UnknownOption(name.into()),
            OptionError::Value(expected) => Error::OptionValue(expected),
        })
    }

    /// A handle with which another thread can stop a query.
    pub fn interrupter(&self) -> Interrupter {
        self.session.interrupter.clone()
    }

    /// Asserts a formula until its scope is popped.
    pub fn assert(&mut self, formula: Bool<'c>) -> Result<(), Error> {
        self.session.assert(self.context.expr(formula.into())?, false);
        Ok(())
    }

    /// Makes each query look for the least value of a term, until the scope is popped. Objectives rank in the order
    /// given.
    ///
    /// ```
    /// use secant::{Answer, Context, Optimum, Solver};
    ///
    /// let context = Context::new();
    /// let mut solver = Solver::new(&context);
    /// let x = context.real("x");
    /// solver.assert(x.ge(0) & x.le(3))?;
    /// let lowest = solver.minimize(x.exp() - 2 * x)?;
    /// assert_eq!(solver.check()?, Answer::Sat);
    /// let Optimum::Between(Some(low), Some(high)) = solver.optimum(lowest)? else { panic!("2 - ln 4 is irrational") };
    /// assert!(low > "6137/10000".parse()? && high < "6138/10000".parse()?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn minimize(&mut self, term: impl Operand<'c>) -> Result<Objective, Error> {
        self.pursue(term.real(self.context), false)
    }

    /// Like [`Solver::minimize`], for the greatest value.
    pub fn maximize(&mut self, term: impl Operand<'c>) -> Result<Objective, Error> {
        self.pursue(term.real(self.context), true)
    }

    fn pursue(&mut self, term: Real<'c>, is_maximum: bool) -> Result<Objective, Error> {
        let goal = Goal { term: self.context.expr(term.into())?, is_maximum };
        let place = self.session.goals().len();
        self.session.pursue(goal);
        Ok(Objective { place, goal })
    }

    /// After `Sat` or `Unknown`: what is proved about an objective. If a query stopped after it had found a solution,
    /// the values of the best one can be read too.
    pub fn optimum(&self, objective: Objective) -> Result<Optimum, Error> {
        self.session.goals().nth(objective.place).filter(|&goal| goal == objective.goal).ok_or(Error::NoObjective)?;
        Ok(match &self.session.ranges().ok_or(Error::NoModel)?[objective.place] {
            Range::Exact(value) => Optimum::Exact(to_public(value)),
            Range::Unbounded => Optimum::Unbounded,
            Range::Between(low, high) => Optimum::Between(low.as_ref().map(to_public), high.as_ref().map(to_public)),
        })
    }

    /// Opens a scope.
    pub fn push(&mut self) {
        self.session.push(1);
    }

    /// Closes the innermost scope and drops its assertions and objectives. Terms stay valid.
    pub fn pop(&mut self) -> Result<(), Error> {
        (self.session.level() > 0).then(|| self.session.pop(1, usize::MAX)).ok_or(Error::NoScope)
    }

    /// Decides the assertions.
    pub fn check(&mut self) -> Result<Answer, Error> {
        self.check_assuming(&[])
    }

    /// Decides the assertions together with formulas that hold for this query only.
    pub fn check_assuming(&mut self, assumptions: &[Bool<'c>]) -> Result<Answer, Error> {
        let exprs =
            assumptions.iter().map(|&formula| self.context.expr(formula.into())).collect::<Result<Vec<_>, _>>()?;
        self.session.check(&mut self.context.syntax(), &exprs).map_err(Error::Internal)
    }

    /// After `Unsat`: the places, among the assumptions, of some that contradict the assertions.
    pub fn core(&self) -> Result<Vec<usize>, Error> {
        self.session.core().map(|core| core.assumed.clone()).ok_or(Error::NoCore)
    }

    fn evaluate(&mut self, term: super::Term<'c>) -> Result<TermId, Error> {
        let expr = self.context.expr(term)?;
        self.session.has_model().then_some(()).ok_or(Error::NoModel)?;
        self.session.evaluate(&mut self.context.syntax(), expr).ok_or(Error::Undetermined)
    }

    /// After `Sat`: whether a formula holds in the model.
    pub fn holds(&mut self, formula: Bool<'c>) -> Result<bool, Error> {
        Ok(self.evaluate(formula.into())? == TermId::TRUE)
    }

    /// After `Sat`: the value of an integer term.
    pub fn int_value(&mut self, term: Int<'c>) -> Result<BigInt, Error> {
        match self.value(term.to_real(), 0)? {
            RealValue::Exact(value) if value.is_integer() => Ok(value.to_integer()),
            _ => Err(Error::Undetermined),
        }
    }

    /// After `Sat`: the value of a term. An enclosure is at most 2^-`bits` wide.
    pub fn value(&mut self, term: Real<'c>, bits: u16) -> Result<RealValue, Error> {
        let value = self.evaluate(term.into())?;
        Digits(&mut self.session.solution().ok_or(Error::NoModel)?.model.point)
            .value(value, bits.into())
            .ok_or(Error::Undetermined)
    }
}
