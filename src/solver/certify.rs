//! Decides a query so that it can be certified: in a new search of one job, in which all its formulas are permanent.

use super::ground::{Found, write_log};
use super::job::Job;
use super::query::{Answer, Assertion, Checked, Query, Verdict};
use super::run::Run;
use crate::control::{Limits, Options, Rule};
use crate::proof::{Certificate, Writer};
use crate::witness::Source;

/// The clauses of these rules come without evidence, and only some of them can be derived again.
const HASTY_RULES: [Rule; 3] = [Rule::Relaxation, Rule::Coverings, Rule::Residue];
/// Justifying the clauses of a search, and a second search, may each take this much work and a multiple of the first's.
const ALLOWANCE: u64 = 500_000_000;
const MULTIPLE: u64 = 30;
/// The allowance is divided by this while a second search is still to come.
const HASTE: u64 = 8;

/// If the usual search leaves a gap, a second one runs without the engines of the hasty rules.
pub fn check(writer: &mut Writer, run: &mut Run<'_>, query: Query<'_>) -> Checked<Verdict<Found>> {
    let options = Options { certify: true, ..run.options.clone() };
    let mut best = attempt(run, query, &options)?;
    if best.certificate.has_gap && best.was_hasty {
        let careful = Options { relax: false, coverings: false, residues: false, ..options };
        let second = run.within(ALLOWANCE + MULTIPLE * best.work, |run| attempt(run, query, &careful))?;
        if !second.certificate.has_gap {
            best = second;
        }
    }
    write(writer, &best.certificate).map(|()| best.verdict)
}

struct Attempt {
    verdict: Verdict<Found>,
    certificate: Certificate,
    /// That of the search.
    work: u64,
    /// It came to `unsat` with clauses of the hasty rules.
    was_hasty: bool,
}

fn attempt(run: &mut Run<'_>, query: Query<'_>, options: &Options) -> Checked<Attempt> {
    let assertions: Vec<Assertion> = query.formulas().into_iter().map(Assertion::permanent).collect();
    let mut job = Job::new(options, true);
    let mut verdict =
        job.check(run.syntax, Query { assertions: &assertions, assumptions: &[], without: &[] }, &mut run.limits);
    let (stats, substitution) = (job.stats(), job.substitution());
    let has_hasty_clauses = HASTY_RULES.iter().any(|&rule| stats.lemmas[rule as usize] != [0, 0]);
    let was_hasty = has_hasty_clauses && matches!(verdict, Verdict::Unsat(_));
    let certificate = match &mut verdict {
        Verdict::Sat(model) => {
            let (terms, definitions) = (job.search.terms(), &substitution.definitions);
            Certificate::sat(run.syntax, model, Source { terms, definitions, limits: &Limits::default() })
        }
        Verdict::Unsat(_) => {
            let limits = run.limits.within(ALLOWANCE / if was_hasty { HASTE } else { 1 } + MULTIPLE * stats.work);
            Certificate::unsat(run.syntax, job.search.evidence(), &substitution.rounds, &limits)
        }
        Verdict::Unknown(_) => Certificate::unknown(),
    };
    write_log(&mut job, run)?;
    run.stats.absorb(&stats);
    let verdict = match verdict {
        Verdict::Unsat(_) => Verdict::Unsat(query.whole_core()),
        verdict => verdict.map(|model| Found::Apart(job.solution(*model).into())),
    };
    Ok(Attempt { verdict, certificate, work: stats.work, was_hasty })
}

/// Notes an answer that was reached by a method that leaves no evidence.
pub fn note(writer: &mut Writer, answer: Answer, method: &str) -> Checked<()> {
    match answer {
        Answer::Unknown(_) => write(writer, &Certificate::unknown()),
        _ => write(writer, &Certificate::trusted(answer == Answer::Sat, method)),
    }
}

fn write(writer: &mut Writer, certificate: &Certificate) -> Checked<()> {
    writer.write(certificate).map_err(|error| format!("cannot write the certificate: {error}"))
}
