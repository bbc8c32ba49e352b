//! Finding a real solution in floating point, proving that there is one near it, and describing it as a model.

mod algebraic;
mod descent;
mod matrix;
mod model;
mod point;
mod proof;
mod root;
mod simulate;
#[cfg(test)]
mod tests;

pub use algebraic::{Coordinates, closed_form};
pub use descent::Descent;
pub use matrix::inverse;
pub use model::{Model, Source};
pub use point::Point;
pub use proof::Prover;
pub use simulate::Simulator;
