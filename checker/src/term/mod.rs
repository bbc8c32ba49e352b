//! Terms, their normal forms, and their values.

mod algebra;
mod arithmetic;
mod builtin;
mod evaluate;
mod functions;
mod normal;
mod store;

pub use algebra::{Algebra, Poly};
pub use arithmetic::Linear;
pub use builtin::outside;
pub use evaluate::{Enclosures, enclose, operate};
pub use normal::Normalizer;
pub use store::{Head, Kind, Node, Relation, Sort, Term, TermMap, TermSet, Terms};
