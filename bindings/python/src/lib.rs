//! `secant._native`: `secant::owned` as Python objects. The interface that users see is written in Python, over this.

mod error;
mod solver;
mod term;
mod worker;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

/// The `secant` command.
#[pyfunction]
fn run_solver(py: Python<'_>, arguments: Vec<OsString>, program: PathBuf) -> u8 {
    py.detach(|| secant::cli::main_with(arguments, Some(program)))
}

/// The `secant-check` command.
#[pyfunction]
fn run_checker(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| secant_check::cli::main(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("version", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<term::Function>()?;
    module.add_class::<term::Expression>()?;
    module.add_class::<solver::Model>()?;
    module.add_class::<solver::Solver>()?;
    module.add_function(wrap_pyfunction!(term::apply, module)?)?;
    module.add_function(wrap_pyfunction!(term::integer, module)?)?;
    module.add_function(wrap_pyfunction!(term::parse, module)?)?;
    module.add_function(wrap_pyfunction!(term::quantify, module)?)?;
    module.add_function(wrap_pyfunction!(term::real, module)?)?;
    module.add_function(wrap_pyfunction!(run_checker, module)?)?;
    module.add_function(wrap_pyfunction!(run_solver, module)?)
}
