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

use crate::control::Limits;
use crate::search::Evidence;
use crate::term::{Syntax, TermId};
use crate::witness::{Model, Source};

/// The certificate of one query, from its answer on.
pub struct Certificate {
    text: String,
    /// Some step is taken on trust.
    pub has_gap: bool,
}

impl Certificate {
    pub fn sat(syntax: &Syntax, model: &mut Model, source: Source<'_>) -> Certificate {
        let text = model::text(syntax, model, source);
        text.map_or_else(|| Certificate::trusted(true, "model"), |text| Certificate { text, has_gap: false })
    }

    /// `rounds` has the terms that preprocessing replaced, each with its replacement. The limits bound the work of
    /// finding justifications.
    pub fn unsat(
        syntax: &Syntax,
        evidence: Evidence<'_>,
        rounds: &[Vec<(TermId, TermId)>],
        limits: &Limits,
    ) -> Certificate {
        match refutation::sheet(syntax, evidence, rounds, limits) {
            Ok(sheet) => Certificate { text: sheet.text, has_gap: sheet.has_gap },
            Err(method) => Certificate::trusted(false, method),
        }
    }

    /// For an answer by a method that leaves no evidence.
    pub fn trusted(is_sat: bool, method: &str) -> Certificate {
        Certificate { text: format!("{} trust {method}\n", if is_sat { "sat" } else { "unsat" }), has_gap: true }
    }

    pub fn unknown() -> Certificate {
        Certificate { text: "unknown\n".into(), has_gap: true }
    }
}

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
    pub fn write(&mut self, certificate: &Certificate) -> io::Result<()> {
        self.queries += 1;
        writeln!(self.out, "query {} {}end", self.queries, certificate.text)?;
        self.out.flush()
    }
}
