//! Polynomials with whole coefficients, and real algebraic numbers.
//!
//! Whatever can run long takes a [`Budget`], and stops with nothing half done when that is spent.

mod ball;
mod budget;
mod factor;
mod field;
mod gcd;
mod interpolate;
mod isolate;
mod multi;
mod real;
mod resultant;
#[cfg(test)]
mod tests;
mod tower;
mod univariate;
mod zassenhaus;

pub use budget::{Budget, Outcome, Stop};
pub use multi::{Multi, Var};
pub use real::Real;
pub use tower::Tower;
