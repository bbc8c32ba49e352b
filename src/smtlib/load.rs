//! Reads a script for what it asserts, without running its queries.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::lexer::{Lexer, Token};
use super::source::{Position, Source};
use super::{Failure, Interpreter};
use crate::solver::Session;
use crate::term::Syntax;

/// The stack as it is at the end of the script, or the first error with its place.
///
/// `known` has names, each with a command that declares it. That runs first, unless the script declares the name itself.
pub fn load(script: &str, known: &[(String, String)]) -> Result<(Syntax, Session), String> {
    let commands = cut(script)?;
    let declared: FxHashSet<&str> = commands.iter().filter_map(|command| declared_name(&command.0)).collect();
    let mut interpreter = Interpreter::new(Session::default(), Box::new(std::io::sink()), None);
    let mut solving = Duration::ZERO;
    for (_, declaration) in known.iter().filter(|known| !declared.contains(known.0.as_str())) {
        // One that fails, as its sort is the script's own, only leaves its name unknown.
        _ = interpreter.command(declaration, &mut solving);
    }
    for (text, at) in commands.iter().filter(|command| !is_skipped(&command.0)) {
        match interpreter.command(text, &mut solving) {
            Ok(true) => {}
            Ok(false) => break,
            Err(Failure::Input(offset, cause)) => {
                let at = at.after(&text[..offset]);
                return Err(format!("line {} column {}: {cause}", at.line, at.column));
            }
            Err(Failure::Internal(cause)) => return Err(cause),
            Err(Failure::Limit(reason)) => return Err(reason.to_string()),
            Err(Failure::Output(error)) => return Err(error.to_string()),
        }
    }
    Ok((interpreter.syntax, interpreter.session))
}

fn cut(script: &str) -> Result<Vec<(String, Position)>, String> {
    let mut source = Source::new(script.as_bytes());
    std::iter::from_fn(|| source.next_command(0).map_err(|error| error.to_string()).transpose()).collect()
}

/// The name of a command, and a lexer for the rest of it.
fn opened(command: &str) -> Option<(&str, Lexer<'_>)> {
    let mut lexer = Lexer::new(command);
    lexer.open().ok()?;
    Some((lexer.symbol().ok()?, lexer))
}

fn declared_name(command: &str) -> Option<&str> {
    let (name, mut rest) = opened(command)?;
    rest.symbol().ok().filter(|_| name.starts_with("declare-") || name.starts_with("define-"))
}

/// Whether it is a whole command that only asks, prints, or sets an option that has no bearing on reading.
fn is_skipped(command: &str) -> bool {
    let Some((name, rest)) = opened(command) else { return false };
    let is_inert = match name {
        "set-option" => !matches!(rest.peek(), Ok(Token::Word(":global-declarations" | ":global-decls"))),
        "echo" | "eval" => true,
        _ => name.starts_with("check-sat") || name.starts_with("get-"),
    };
    is_inert && Lexer::new(command).skip().is_ok()
}
