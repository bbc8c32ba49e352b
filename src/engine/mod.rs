//! The methods for nonlinear problems, one in each folder, behind the [`Engine`] trait.

mod boxes;
mod coverings;
mod grid;
mod interface;
pub mod kernel;
mod lander;
mod linearize;
mod list;
mod relax;
mod residues;
mod walk;
mod witness;

pub use boxes::univariate;
pub use interface::*;
pub use list::engines;
