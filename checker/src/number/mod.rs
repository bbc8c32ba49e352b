//! Exact numbers, and intervals that enclose the values of the functions.

mod float;
mod function;
mod image;
mod interval;
mod outward;
mod rational;
#[cfg(test)]
mod tests;

pub use float::{Big, Float};
pub use function::{Function, Numbers};
pub use interval::{Interval, by_squaring};
pub use outward::{Jet, Jets, Outward};
pub use rational::Rat;

/// Calls a function that is generic in its `Float`, with that of the stated precision.
macro_rules! at_precision {
    ($bits:expr, $function:ident $arguments:tt) => {
        match $bits {
            53 => $function::<f64> $arguments,
            128 => $function::<crate::number::Big<128>> $arguments,
            512 => $function::<crate::number::Big<512>> $arguments,
            4096 => $function::<crate::number::Big<4096>> $arguments,
            other => Err(format!("{other} is not one of the precisions 53, 128, 512 and 4096")),
        }
    };
}
pub(crate) use at_precision;
