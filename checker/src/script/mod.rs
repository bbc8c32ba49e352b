//! Reads an SMT-LIB script, as far as it decides what each query asks.

mod commands;
mod expression;
mod parser;
mod tokens;

pub use commands::Script;
pub use expression::{Expression, Expressions, Op, Sort};
pub use parser::builtin;
