//! Errors and panics as the exceptions of `secant._errors`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::{PyErr, PyResult, import_exception};
use secant::owned::Error;

import_exception!(secant._errors, ArgumentError);
import_exception!(secant._errors, InternalError);
import_exception!(secant._errors, ParseError);
import_exception!(secant._errors, SortError);
import_exception!(secant._errors, StateError);
import_exception!(secant._errors, UndecidedError);

pub fn raise(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Sort(_) => SortError::new_err(message),
        Error::Value(_) => ArgumentError::new_err(message),
        Error::Parse(_) => ParseError::new_err(message),
        Error::State(_) => StateError::new_err(message),
        Error::Undetermined => UndecidedError::new_err(message),
        Error::Internal(_) => InternalError::new_err(message),
    }
}

/// PyO3's own exception for a panic would pass through `except Exception`.
pub fn guarded<T>(call: impl FnOnce() -> Result<T, Error>) -> PyResult<T> {
    let outcome = catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(Error::Internal(text.unwrap_or("a panic").into()))
    });
    outcome.map_err(raise)
}
