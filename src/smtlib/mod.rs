//! The SMT-LIB 2.6 front end.

mod commands;
mod declarations;
mod diagnostics;
mod export;
mod lexer;
mod load;
mod models;
mod names;
mod number;
mod options;
mod parser;
mod parts;
mod queries;
mod reading;
mod replies;
mod settings;
mod sorts;
mod source;

pub use commands::{Delegate, Delegated, Interpreter};
pub use diagnostics::Diagnostics;
pub use export::export;
pub use load::load;
pub use names::{core_operator, operator_name};

/// Why a command failed.
pub enum Failure {
    /// The cause, and the offset in the command's text at which it was seen.
    Input(usize, String),
    /// A check of our own work failed. Nothing more may be answered.
    Internal(String),
    /// A limit struck while a term was read.
    Limit(crate::control::Reason),
    Output(std::io::Error),
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Failure {
        Failure::Output(error)
    }
}

type Result<T> = std::result::Result<T, Failure>;

/// An SMT-LIB string literal.
pub fn string_literal(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

fn list(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    format!("({})", items.into_iter().collect::<Vec<_>>().join(separator))
}

/// The start of a long text, for a message.
fn excerpt(text: &str) -> String {
    let start: String = text
        .chars()
        .take(60)
        .flat_map(|c| if c.is_control() { c.escape_default().collect() } else { vec![c] })
        .collect();
    if text.chars().nth(60).is_some() { start + "..." } else { start }
}
