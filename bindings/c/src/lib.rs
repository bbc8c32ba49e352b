//! The C interface, over `secant::owned`. `include/secant.h` is generated from it.
//!
//! # Safety
//!
//! Every function has one contract, which the header states: a pointer is null or valid, a string ends in a zero byte,
//! an array is as long as its count, and nothing is used once it is freed.
#![allow(clippy::missing_safety_doc)]
// C has one namespace, so each constant carries the prefix.
#![allow(clippy::enum_variant_names)]

mod boundary;
mod model;
mod solver;
mod term;
