//! Scopes, assumptions, cores, models, objectives and quantifiers, and the public API over them.

mod api;
mod certify;
mod cores;
mod cubes;
mod error;
mod ground;
mod integers;
mod job;
mod lemma_log;
mod optimize;
mod portfolio;
mod quantifiers;
mod query;
mod run;
mod session;
mod solution;
mod terms;
mod value;

pub use api::{Objective, Optimum, Solver};
pub use cubes::split;
pub use error::Error;
pub use integers::{Int, IntOperand};
pub use lemma_log::{Curve, Trace};
pub use optimize::Range;
pub use query::{Answer, Goal};
pub use session::Session;
pub use solution::Solution;
pub use terms::{Bool, Context, Element, Function, Operand, Real, Sort, Term};
pub use value::{Digits, RealValue, Spelling, from_public, to_public};
