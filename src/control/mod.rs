//! What steers and observes a run: options, limits and statistics.

mod limits;
mod options;
mod stats;

pub use limits::{Interrupter, Limits, Reason, peak_memory};
pub use options::{AlgebraicForm, DomainRule, OPTIONS, OptionError, Options, Refine};
pub use stats::{Rule, Stats};
