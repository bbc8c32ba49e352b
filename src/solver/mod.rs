//! Scopes, assumptions, cores and models, and the public API over them.

mod api;
mod cubes;
mod engine;
mod integers;
mod lemma_log;
mod portfolio;
mod session;
mod terms;
mod value;

pub use api::{Error, Solver};
pub use cubes::split;
pub use integers::{Int, IntOperand};
pub use lemma_log::{Curve, Trace};
pub use session::{Answer, Session};
pub use terms::{Bool, Context, Element, Function, Operand, Real, Sort, Term};
pub use value::{Digits, RealValue};
