//! Checks Secant's certificates against the scripts that they answer. `docs/certificates.md` is the specification.
//!
//! This crate shares no code with the solver. A module uses only those below it: `query`; `refute` and `model`;
//! `words`; `script`; `term`; `number`; `limits`.

#[doc(hidden)]
pub mod cli;
mod limits;
mod model;
mod number;
mod query;
mod refute;
mod script;
mod term;
mod words;

use std::io::BufRead;

pub use query::Verdict;

/// What a function means outside its domain.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Domain {
    /// It has some value that depends only on its arguments.
    Total,
    /// Every application must be inside.
    Restricted,
}

/// One verdict for each query of the script. If the script cannot be read, or the certificate has more queries than
/// the script, a last one says so.
pub fn check(script: &str, certificate: impl BufRead + Send, domain: Domain) -> Vec<Verdict> {
    let job = || query::check_all(script::Script::new(script, domain == Domain::Restricted), certificate);
    // Terms are walked by recursion, to a stated depth.
    let outcome = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(limits::STACK).spawn_scoped(scope, job);
        thread.map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    outcome.unwrap_or_else(|error| vec![Verdict::Invalid(format!("the checker has no room for its stack: {error}"))])
}
