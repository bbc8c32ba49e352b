//! Terms, solvers and models that own what they need, for programs that cannot hold a borrow of a
//! [`Context`](crate::Context). The Python and C interfaces are made of these.
//!
//! A [`Expression`] is counted by reference, belongs to no solver, and can be shared among threads. Its sort is checked when
//! it is built. A [`Model`] outlives its query and its solver.
//!
//! ```
//! use secant::owned::{Function, Solver, Sort, Expression, Value};
//! use secant::{Answer, Interrupter, RealValue};
//!
//! let x = Function::named("x", &[], Sort::Real).call(&[])?;
//! let cosine = Expression::apply("cos", &[x.clone()])?;
//! let mut solver = Solver::default();
//! solver.assert(&Expression::apply("=", &[cosine, x.clone()])?)?;
//!
//! let never = Interrupter::default();
//! assert_eq!(solver.check(&[], &never)?, Answer::Sat);
//! let Value::Real(RealValue::Between(low, _)) = solver.model()?.value(&x, 64, &never)? else { panic!("irrational") };
//! assert!(low > "739/1000".parse()?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod direction;
mod error;
mod model;
mod print;
mod read;
mod solver;
mod store;
mod symbol;
mod term;
#[cfg(test)]
mod tests;

pub use direction::Direction;
pub use error::Error;
pub use model::{Model, Value};
pub use read::Script;
pub use solver::Solver;
pub use symbol::{Function, Sort};
pub use term::{Expression, Head};
