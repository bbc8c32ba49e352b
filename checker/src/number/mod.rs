//! Exact numbers, and intervals that enclose the values of the functions.

mod float;
mod function;
mod image;
mod interval;
mod rational;
#[cfg(test)]
mod tests;

pub use float::{Big, Float};
pub use function::{Function, Numbers, Outward};
pub use interval::Interval;
pub use rational::Rat;

/// Evaluates an expression with `$float` as the type of the stated precision.
macro_rules! with_precision {
    ($bits:expr, $float:ident => $body:expr) => {
        with_precision!($bits, $float, $body, 53: f64, 128: crate::number::Big<128>, 512: crate::number::Big<512>,
            4096: crate::number::Big<4096>)
    };
    ($bits:expr, $float:ident, $body:expr, $($known:literal: $type:ty),*) => {
        match $bits {
            $($known => {
                type $float = $type;
                $body
            })*
            other => Err(format!("{other} is not one of the precisions 53, 128, 512 and 4096")),
        }
    };
}
pub(crate) use with_precision;
