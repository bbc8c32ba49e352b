//! Writes certificates, in the format of `docs/certificates.md`.
//!
//! The search only keeps its clauses. Here each one that the final conflict used gets a justification, which is worked
//! out from the clause alone. One that gets none is marked as taken on trust.

mod equality;
mod farkas;
mod hypotheses;
mod lemma;
mod model;
mod products;
mod ranges;
mod refutation;
mod sheet;

use std::io::{self, Write};

use crate::term::{Syntax, Term};
use crate::witness::{Model, Source};
pub use refutation::Refutation;

/// What is known of a query's answer.
pub enum Claim<'a> {
    Sat(&'a mut Model, Source<'a>),
    Unsat(Refutation<'a>),
    /// Whether it is `sat`, and the method that leaves no evidence.
    Trusted(bool, &'static str),
    Unknown,
}

/// The terms that preprocessing replaced, each with its replacement, round by round.
pub type Rounds = [Vec<(Term, Term)>];

pub struct Writer {
    out: Box<dyn Write + Send>,
    queries: usize,
}

impl Writer {
    pub fn new(mut out: Box<dyn Write + Send>) -> io::Result<Writer> {
        writeln!(out, "secant-certificate 1")?;
        out.flush().map(|()| Writer { out, queries: 0 })
    }

    /// Adds the certificate of the next query.
    pub fn write(&mut self, syntax: &Syntax, claim: Claim<'_>) -> io::Result<()> {
        self.queries += 1;
        write!(self.out, "query {} ", self.queries)?;
        match claim {
            Claim::Sat(model, source) => model::write(&mut self.out, syntax, model, source)?,
            Claim::Unsat(refutation) => refutation.write(&mut self.out, syntax)?,
            Claim::Trusted(is_sat, method) => {
                writeln!(self.out, "{} trust {method}", if is_sat { "sat" } else { "unsat" })?
            }
            Claim::Unknown => writeln!(self.out, "unknown")?,
        }
        writeln!(self.out, "end")?;
        self.out.flush()
    }
}
