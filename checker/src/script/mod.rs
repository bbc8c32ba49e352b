//! Reads an SMT-LIB script, as far as it decides what each query asks.

mod commands;
mod operators;
mod parser;
mod tokens;

pub use commands::Script;
pub use operators::builtin;
pub use tokens::literal;
