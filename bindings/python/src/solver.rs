//! Solvers and models.

use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};

use pyo3::prelude::*;
use secant::owned::{self, Direction, Error};
use secant::{Answer, Interrupter, Optimum};

use crate::error::guarded;
use crate::term::{Expression, Function, Ratio, Value, unwrapped, wrapped};
use crate::worker::interruptible;

#[pyclass(frozen, module = "secant._native")]
#[derive(Default)]
pub struct Solver {
    inner: Mutex<owned::Solver>,
    /// That of the latest query. Each has its own, so that a late interrupt cannot stop the next one.
    interrupter: Mutex<Interrupter>,
}

#[pyclass(frozen, module = "secant._native")]
pub struct Model(owned::Model);

impl Solver {
    /// Never waits: the holder may be this very thread, under a signal handler.
    fn lock(&self) -> Result<MutexGuard<'_, owned::Solver>, Error> {
        self.inner.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Error::State("the solver is busy with a query; only `interrupt` works".into()),
            TryLockError::Poisoned(_) => Error::Internal("an earlier call left this solver unusable".into()),
        })
    }

    fn with<T>(&self, call: impl FnOnce(&mut owned::Solver) -> Result<T, Error>) -> PyResult<T> {
        guarded(|| call(&mut *self.lock()?))
    }

    fn interrupter(&self) -> MutexGuard<'_, Interrupter> {
        self.interrupter.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Solver {
    #[new]
    fn new() -> Solver {
        Solver::default()
    }

    fn set_option(&self, name: &str, value: &str) -> PyResult<()> {
        self.with(|solver| solver.set_option(name, value))
    }

    fn add(&self, formulas: Vec<Expression>) -> PyResult<()> {
        self.with(|solver| formulas.iter().try_for_each(|formula| solver.assert(&formula.0)))
    }

    fn add_tracked(&self, formula: &Expression) -> PyResult<()> {
        self.with(|solver| solver.assert_tracked(&formula.0))
    }

    fn optimize(&self, term: &Expression, is_maximum: bool) -> PyResult<usize> {
        let direction = if is_maximum { Direction::Maximize } else { Direction::Minimize };
        self.with(|solver| solver.optimize(direction, &term.0))
    }

    fn load(&self, script: &str) -> PyResult<()> {
        self.with(|solver| solver.load(script))
    }

    fn smtlib(&self) -> PyResult<String> {
        self.with(|solver| Ok(solver.to_smtlib()))
    }

    fn assertions(&self) -> PyResult<Vec<Expression>> {
        self.with(|solver| Ok(wrapped(solver.assertions())))
    }

    fn objectives(&self) -> PyResult<Vec<Expression>> {
        self.with(|solver| Ok(solver.objectives().iter().map(|objective| Expression(objective.1.clone())).collect()))
    }

    fn scopes(&self) -> PyResult<usize> {
        self.with(|solver| Ok(solver.scopes()))
    }

    fn push(&self) -> PyResult<()> {
        self.with(|solver| {
            solver.push();
            Ok(())
        })
    }

    fn pop(&self, count: usize) -> PyResult<()> {
        self.with(|solver| solver.pop(count))
    }

    fn reset(&self) -> PyResult<()> {
        self.with(|solver| {
            solver.reset();
            Ok(())
        })
    }

    /// `sat`, `unsat`, or the reason for `unknown`.
    fn check(&self, py: Python<'_>, assumptions: Vec<Expression>) -> PyResult<String> {
        let interrupter = Interrupter::default();
        let answer = interruptible(py, &interrupter, || {
            let mut solver = self.lock()?;
            *self.interrupter() = interrupter.clone();
            solver.check(&unwrapped(assumptions), &interrupter)
        })?;
        Ok(match answer {
            Answer::Sat => "sat".into(),
            Answer::Unsat => "unsat".into(),
            Answer::Unknown(reason) => reason.to_string(),
        })
    }

    fn interrupt(&self) {
        self.interrupter().interrupt();
    }

    fn model(&self) -> PyResult<Model> {
        self.with(|solver| solver.model()).map(Model)
    }

    fn core(&self) -> PyResult<Vec<Expression>> {
        self.with(|solver| solver.core()).map(|core| wrapped(&core))
    }

    /// The bounds, where `None` is an infinite end; or `None` if the objective is unbounded.
    fn optimum(&self, place: usize) -> PyResult<Option<(Option<Ratio>, Option<Ratio>)>> {
        Ok(match self.with(|solver| solver.optimum(place))? {
            Optimum::Exact(value) => Some((Some(value.clone().into()), Some(value.into()))),
            Optimum::Between(low, high) => Some((low.map(Into::into), high.map(Into::into))),
            Optimum::Unbounded => None,
        })
    }

    fn statistics(&self) -> PyResult<Vec<(String, f64)>> {
        self.with(|solver| Ok(solver.statistics()))
    }
}

#[pymethods]
impl Model {
    fn functions(&self) -> Vec<Function> {
        self.0.functions().into_iter().map(Function).collect()
    }

    fn value(&self, py: Python<'_>, term: &Expression, bits: u16) -> PyResult<Value> {
        let interrupter = Interrupter::default();
        let evaluate = || self.0.value(&term.0, bits, &interrupter);
        let is_long = term.0.has_quantifier();
        if is_long { interruptible(py, &interrupter, evaluate) } else { py.detach(|| guarded(evaluate)) }
            .map(Value::from)
    }
}
