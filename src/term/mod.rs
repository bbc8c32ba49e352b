//! Terms, twice over: as the user wrote them ([`Syntax`]), and in the normal form that the engines share ([`Terms`]).

mod arithmetic;
mod builtin;
mod compose;
mod define;
mod distinct;
mod evaluate;
mod logic;
mod lower;
mod normalize;
mod poly;
mod print;
mod rebuild;
mod replace;
mod sign;
mod sorting;
mod store;
mod syntax;
mod tape;
#[cfg(test)]
mod tests;
mod whole;

pub use arithmetic::Linear;
pub use builtin::Builtin;
pub use evaluate::Evaluator;
pub use lower::Lowering;
pub use normalize::{Fraction, Normalizer};
pub use poly::Poly;
pub use print::{Printer, quoted};
pub use sign::evident_sign;
pub use store::{Head, Kind, TermId, TermMap, TermSet, Terms};
pub use syntax::{Expr, Mark, Op, Sort, Symbol, Syntax};
pub use tape::{Node, Slot, Tape};

/// Widens a stored hash, as a table reads both its lowest and its highest bits.
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_0000_0001)
}
