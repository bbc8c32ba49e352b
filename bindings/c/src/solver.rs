//! Solvers.

use std::ffi::c_char;
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};

use secant::owned::{self, Direction, Error};
use secant::{Interrupter, Optimum};

use crate::boundary::{Result, Status, free, given, handle, output, status, string, text};
use crate::model::{Model, write_bounds};
use crate::term::{Expression, terms};

/// An incremental solver. One thread at a time may use it, but any may interrupt it.
#[derive(Default)]
pub struct Solver {
    inner: Mutex<owned::Solver>,
    /// That of the latest query. Each has its own, so that a late interrupt cannot stop the next one.
    interrupter: Mutex<Interrupter>,
}

/// The result of a query. The numbers are those of IPASIR.
#[repr(C)]
pub enum Answer {
    SecantUnknown = 0,
    SecantSat = 10,
    SecantUnsat = 20,
}

fn lock(solver: Option<&Solver>) -> Result<MutexGuard<'_, owned::Solver>> {
    given(solver, "solver")?.inner.try_lock().map_err(|error| match error {
        TryLockError::WouldBlock => Error::State("the solver is busy on another thread".into()),
        TryLockError::Poisoned(_) => Error::Internal("an earlier call left this solver unusable".into()),
    })
}

fn interrupter(solver: Option<&Solver>) -> Result<MutexGuard<'_, Interrupter>> {
    Ok(given(solver, "solver")?.interrupter.lock().unwrap_or_else(PoisonError::into_inner))
}

/// A solver with no assertions and the default options.
#[unsafe(no_mangle)]
pub extern "C" fn secant_solver_new() -> *mut Solver {
    handle(|| Ok(Solver::default()))
}

/// Frees the solver. Its terms and models stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn secant_solver_free(solver: Option<Box<Solver>>) {
    free(solver);
}

/// Sets an option by the name of its command-line flag, such as "timeout" (seconds), "domain" or "jobs".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_set_option(
    solver: Option<&Solver>,
    name: *const c_char,
    value: *const c_char,
) -> Status {
    status(|| unsafe { lock(solver)?.set_option(text(name, "name")?, text(value, "value")?) })
}

/// Asserts a formula until its scope is popped.
#[unsafe(no_mangle)]
pub extern "C" fn secant_assert(solver: Option<&Solver>, formula: Option<&Expression>) -> Status {
    status(|| lock(solver)?.assert(&given(formula, "formula")?.0))
}

/// Makes each query look for the least value of a term, until the scope is popped. Objectives rank in the order given.
#[unsafe(no_mangle)]
pub extern "C" fn secant_minimize(solver: Option<&Solver>, term: Option<&Expression>) -> Status {
    status(|| lock(solver)?.optimize(Direction::Minimize, &given(term, "term")?.0).map(drop))
}

/// Like `secant_minimize`, for the greatest value.
#[unsafe(no_mangle)]
pub extern "C" fn secant_maximize(solver: Option<&Solver>, term: Option<&Expression>) -> Status {
    status(|| lock(solver)?.optimize(Direction::Maximize, &given(term, "term")?.0).map(drop))
}

/// Adds the assertions and objectives that are in force at the end of an SMT-LIB script. Runs none of its queries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_load(solver: Option<&Solver>, script: *const c_char) -> Status {
    status(|| lock(solver)?.load(unsafe { text(script, "script") }?))
}

/// The assertions and objectives as an SMT-LIB script with one query.
#[unsafe(no_mangle)]
pub extern "C" fn secant_solver_text(solver: Option<&Solver>) -> *mut c_char {
    string(|| Ok(lock(solver)?.to_smtlib()))
}

/// Opens a scope.
#[unsafe(no_mangle)]
pub extern "C" fn secant_push(solver: Option<&Solver>) -> Status {
    status(|| lock(solver).map(|mut solver| solver.push()))
}

/// Closes this many scopes.
#[unsafe(no_mangle)]
pub extern "C" fn secant_pop(solver: Option<&Solver>, count: usize) -> Status {
    status(|| lock(solver)?.pop(count))
}

/// Drops all assertions, objectives and scopes, and keeps the options.
#[unsafe(no_mangle)]
pub extern "C" fn secant_reset(solver: Option<&Solver>) -> Status {
    status(|| lock(solver).map(|mut solver| solver.reset()))
}

/// Decides the assertions together with `count` formulas that hold for this query only.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_check(
    solver: Option<&Solver>,
    count: usize,
    assumptions: *const *const Expression,
    answer: *mut Answer,
) -> Status {
    status(|| {
        let answer = unsafe { output(answer, "answer") }?;
        let assumptions = unsafe { terms(assumptions, count, "assumptions") }?;
        let mut inner = lock(solver)?;
        let stop = Interrupter::default();
        *interrupter(solver)? = stop.clone();
        answer.write(match inner.check(&assumptions, &stop)? {
            secant::Answer::Sat => Answer::SecantSat,
            secant::Answer::Unsat => Answer::SecantUnsat,
            secant::Answer::Unknown(_) => Answer::SecantUnknown,
        });
        Ok(())
    })
}

/// From another thread: makes the running query, if there is one, answer SECANT_UNKNOWN. Not for a signal handler.
#[unsafe(no_mangle)]
pub extern "C" fn secant_interrupt(solver: Option<&Solver>) -> Status {
    status(|| interrupter(solver).map(|interrupter| interrupter.interrupt()))
}

/// After SECANT_UNKNOWN: "timeout", "memout", "work-limit", "interrupted" or "incomplete".
#[unsafe(no_mangle)]
pub extern "C" fn secant_reason_unknown(solver: Option<&Solver>) -> *mut c_char {
    string(|| match lock(solver)?.answer() {
        Some(secant::Answer::Unknown(reason)) => Ok(reason.to_string()),
        _ => Err(Error::State("there is no reason: the last answer was not unknown, or the solver has changed".into())),
    })
}

/// After SECANT_SAT, or an optimization that was stopped with a solution in hand.
#[unsafe(no_mangle)]
pub extern "C" fn secant_get_model(solver: Option<&Solver>) -> *mut Model {
    handle(|| lock(solver)?.model().map(Model))
}

/// After SECANT_UNSAT: for each of `count` assumptions, whether it is among some that contradict the assertions.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_get_core(
    solver: Option<&Solver>,
    count: usize,
    assumptions: *const *const Expression,
    is_in_core: *mut bool,
) -> Status {
    status(|| {
        let core: std::collections::HashSet<owned::Expression> = lock(solver)?.core()?.into_iter().collect();
        for (place, assumption) in unsafe { terms(assumptions, count, "assumptions") }?.iter().enumerate() {
            unsafe { output(is_in_core.wrapping_add(place), "is_in_core") }?.write(core.contains(assumption));
        }
        Ok(())
    })
}

/// Proved bounds on the best value of the objective at this place, counted from 0. Each is a rational, "oo" or "-oo".
/// Both are the same infinity if the objective is proved unbounded. Free both.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_get_optimum(
    solver: Option<&Solver>,
    place: usize,
    low: *mut *mut c_char,
    high: *mut *mut c_char,
) -> Status {
    status(|| {
        let solver = lock(solver)?;
        let ends = match solver.optimum(place)? {
            Optimum::Exact(value) => [value.to_string(), value.to_string()],
            Optimum::Unbounded if solver.objectives()[place].0 == Direction::Maximize => ["oo".into(), "oo".into()],
            Optimum::Unbounded => ["-oo".into(), "-oo".into()],
            Optimum::Between(least, most) => {
                [least.map_or("-oo".into(), |end| end.to_string()), most.map_or("oo".into(), |end| end.to_string())]
            }
        };
        unsafe { write_bounds(ends, low, high) }
    })
}

/// A total over the solver's queries, by its key in `secant --stats`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn secant_get_statistic(solver: Option<&Solver>, key: *const c_char, value: *mut f64) -> Status {
    status(|| {
        let key = unsafe { text(key, "key") }?;
        let entry = lock(solver)?.statistics().into_iter().find(|entry| entry.0 == key);
        let entry = entry.ok_or_else(|| Error::Value(format!("there is no statistic `{key}`")))?;
        unsafe { output(value, "value") }?.write(entry.1);
        Ok(())
    })
}
