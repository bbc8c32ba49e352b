//! Secant is an SMT solver for real arithmetic with products and transcendental functions. Its `sat` and `unsat`
//! are theorems about the real numbers; what it cannot prove is [`Answer::Unknown`].
//!
//! Terms live in a [`Context`] and are built with operators. A [`Solver`] decides them.
//!
//! ```
//! use secant::{Answer, Context, RealValue, Solver};
//!
//! let context = Context::new();
//! let mut solver = Solver::new(&context);
//! let x = context.real("x");
//!
//! solver.assert(x.cos().equals(x))?;
//! assert_eq!(solver.check()?, Answer::Sat);
//! let RealValue::Between(low, high) = solver.value(x, 64)? else { panic!("the root is irrational") };
//! assert!(low > "739/1000".parse()? && high < "740/1000".parse()?);
//!
//! solver.push();
//! solver.assert((4 * x).gt(3))?;
//! assert_eq!(solver.check()?, Answer::Unsat);
//! solver.pop()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Assumptions hold for one query, and a core names those that are to blame:
//!
//! ```
//! use secant::{Answer, Context, Solver};
//!
//! let context = Context::new();
//! let mut solver = Solver::new(&context);
//! solver.set_option("minimize-cores", true)?;
//! let (x, y) = (context.real("x"), context.real("y"));
//!
//! let assumptions = [(x * x + y * y).le(4), x.gt(0), (x * y).gt(context.ratio(5, 2))];
//! assert_eq!(solver.check_assuming(&assumptions)?, Answer::Unsat);
//! assert_eq!(solver.core()?, [0, 2]);
//! # Ok::<(), secant::Error>(())
//! ```
//!
//! An [`Interrupter`] stops a query from another thread:
//!
//! ```
//! use secant::{Answer, Context, Reason, Solver};
//!
//! let context = Context::new();
//! let mut solver = Solver::new(&context);
//! let interrupter = solver.interrupter();
//! std::thread::spawn(move || interrupter.interrupt()).join().unwrap();
//! assert_eq!(solver.check()?, Answer::Unknown(Reason::Interrupted));
//! assert_eq!(solver.check()?, Answer::Sat);
//! # Ok::<(), secant::Error>(())
//! ```
#![warn(clippy::undocumented_unsafe_blocks)]
#![cfg_attr(not(feature = "internals"), warn(missing_docs))]
// Without the binary, the front end and what only it calls are left unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod algebra;
mod control;
mod engine;
mod function;
mod number;
mod preprocess;
mod proof;
mod sat;
mod search;
mod smtlib;
mod solver;
mod term;
#[cfg(test)]
mod testing;
mod theory;
mod witness;

pub mod owned;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

pub use control::{Interrupter, Reason};
pub use solver::{
    Answer, Bool, Context, Element, Error, Function, Int, IntOperand, Objective, Operand, Optimum, Real, RealValue,
    Solver, Sort, Term,
};
