//! Passes that make a problem easier before an engine sees it, one in each file.

mod common_equalities;
mod eliminate;
mod expand;
mod substitute;
mod symmetry;
mod system;

pub use common_equalities::common_equalities;
pub use expand::Expander;
pub use substitute::Substitution;
pub use symmetry::break_symmetries;
pub use system::{Constraint, System};
