//! What Secant's own tests, benchmarks and development tools need from inside. Not part of the interface.

pub use crate::algebra::{Budget, Multi, Outcome, Tower};
pub use crate::control::Limits;
pub use crate::engine::kernel;
pub use crate::function::{Analytic, Func};
pub use crate::number::{Arith, Bounds, Enclosure, Interval, Rat};
use crate::smtlib::Interpreter;
use crate::solver::Session;

/// Runs a script as if over a pipe, and returns all replies.
pub fn run(script: &[u8], options: &[(&str, &str)]) -> String {
    run_in(Session::default(), script, options)
}

/// The same, as under `--proof`.
pub fn certify(script: &[u8], options: &[(&str, &str)], certificate: std::fs::File) -> String {
    let mut session = Session::default();
    session.certificate = Some(crate::proof::Writer::new(Box::new(certificate)).expect("the file can be written"));
    run_in(session, script, options)
}

fn run_in(mut session: Session, script: &[u8], options: &[(&str, &str)]) -> String {
    let mut output = Vec::new();
    options.iter().for_each(|(name, value)| session.set_option(name, value).expect("a valid option"));
    let mut interpreter = Interpreter::new(session, Box::new(&mut output), None);
    interpreter.is_interactive = true;
    interpreter.run(script).expect("a vector takes any output");
    drop(interpreter);
    String::from_utf8(output).expect("replies are UTF-8")
}
