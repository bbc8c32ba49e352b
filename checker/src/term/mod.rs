//! Terms, their normal forms, and the meaning of a script in them.

mod algebra;
mod arithmetic;
mod builtin;
mod enclose;
mod lower;
mod normal;
mod store;

pub use algebra::{Algebra, Poly};
pub use arithmetic::Linear;
pub use enclose::{Encloser, Unknowns};
pub use lower::{Lowered, lower, outside_sort};
pub use normal::Normalizer;
pub use store::{Head, Kind, Relation, Term, TermMap, TermSet, Terms};
