//! Decides a query so that it can be certified: in a new search of one job, in which all its formulas are permanent.

use super::ground::{Found, write_log};
use super::job::Job;
use super::query::{Answer, Assertion, Checked, Query, Verdict};
use super::run::Run;
use crate::control::{Limits, Options};
use crate::proof::{Claim, Refutation, Writer};
use crate::term::Syntax;
use crate::witness::Source;

pub fn check(writer: &mut Writer, run: &mut Run<'_>, query: Query<'_>) -> Checked<Verdict<Found>> {
    let assertions: Vec<Assertion> = query.formulas().into_iter().map(Assertion::permanent).collect();
    let mut job = Job::new(&Options { certify: true, ..run.options.clone() }, true);
    let mut verdict =
        job.check(run.syntax, Query { assertions: &assertions, assumptions: &[], without: &[] }, &mut run.limits);
    let (terms, substitution) = (job.search.terms(), job.substitution());
    let unlimited = Limits::default();
    let claim = match &mut verdict {
        Verdict::Sat(model) => {
            Claim::Sat(model, Source { terms, definitions: &substitution.definitions, limits: &unlimited })
        }
        Verdict::Unsat(_) => Claim::Unsat(Refutation {
            evidence: job.search.evidence(),
            rounds: &substitution.rounds,
            limits: &run.limits,
        }),
        Verdict::Unknown(_) => Claim::Unknown,
    };
    write(writer, run.syntax, claim)?;
    write_log(&mut job, run)?;
    run.stats.absorb(&job.stats());
    Ok(match verdict {
        Verdict::Unsat(_) => Verdict::Unsat(query.whole_core()),
        verdict => verdict.map(|model| Found::Apart(job.solution(*model).into())),
    })
}

/// Notes an answer that was reached by a method that leaves no evidence.
pub fn trust(writer: &mut Writer, syntax: &Syntax, answer: Answer, method: &'static str) -> Checked<()> {
    let claim = match answer {
        Answer::Unknown(_) => Claim::Unknown,
        _ => Claim::Trusted(answer == Answer::Sat, method),
    };
    write(writer, syntax, claim)
}

fn write(writer: &mut Writer, syntax: &Syntax, claim: Claim<'_>) -> Checked<()> {
    writer.write(syntax, claim).map_err(|error| format!("cannot write the certificate: {error}"))
}
