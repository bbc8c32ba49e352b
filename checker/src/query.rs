//! Goes through a certificate beside its script, query by query and line by line.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{BufRead, Read};

use crate::limits::{MAX_TEXT, Result, ensure, excerpt};
use crate::model::Model;
use crate::refute::Refutation;
use crate::script::{Expression, Script};
use crate::term::{Normalizer, Terms, lower};
use crate::words::Words;

const HEADER: &str = "secant-certificate 1";
/// The most names of trusted rules that a verdict lists.
const MAX_NAMES: usize = 64;

/// What a certificate shows of one query.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Verdict {
    /// Every step from the script to `sat` was checked.
    Sat,
    /// Every step from the script to `unsat` was checked.
    Unsat,
    /// The rest holds, but these rules were taken on trust, so many times.
    Incomplete(BTreeMap<String, usize>),
    /// The first step that fails, and why.
    Invalid(String),
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Verdict::Sat => write!(f, "valid sat"),
            Verdict::Unsat => write!(f, "valid unsat"),
            Verdict::Incomplete(rules) => {
                let counts: Vec<String> = rules.iter().map(|(rule, count)| format!("{rule} ({count})")).collect();
                write!(f, "incomplete: taken on trust: {}", counts.join(", "))
            }
            Verdict::Invalid(cause) => write!(f, "invalid: {cause}"),
        }
    }
}

struct Lines<R> {
    source: R,
    line: String,
    number: usize,
    /// The lines of a query are being read, and its `end` has not come.
    is_in_query: bool,
    /// Nothing more is read, after this failure.
    failure: Option<String>,
}

impl<R: BufRead> Lines<R> {
    fn advance(&mut self) -> Result<()> {
        if self.failure.is_none() {
            self.line.clear();
            self.number += 1;
            self.failure = match (&mut self.source).take(MAX_TEXT).read_line(&mut self.line) {
                Ok(_) if self.line.ends_with('\n') => None,
                Ok(length) if length as u64 == MAX_TEXT => Some("the line is longer than the limit".into()),
                Ok(_) => Some("the certificate ends too early".into()),
                Err(error) => Some(error.to_string()),
            };
        }
        self.is_in_query &= self.line.trim_end() != "end";
        self.failure.clone().map_or(Ok(()), Err)
    }
}

pub fn check_all(mut script: Script<'_>, source: impl BufRead) -> Vec<Verdict> {
    let mut lines = Lines { source, line: String::new(), number: 0, is_in_query: false, failure: None };
    if lines.advance().is_err() || lines.line.trim_end() != HEADER {
        lines.failure = Some(format!("expected `{HEADER}`"));
    }
    let is_certificate = lines.failure.is_none();
    let mut verdicts = Vec::new();
    loop {
        match script.next_query() {
            Ok(Some(query)) => {
                let verdict = check_query(&script, &query, verdicts.len() + 1, &mut lines);
                verdicts
                    .push(verdict.unwrap_or_else(|cause| Verdict::Invalid(format!("line {}: {cause}", lines.number))));
                while lines.is_in_query && lines.advance().is_ok() {}
                continue;
            }
            Ok(None) if !is_certificate && verdicts.is_empty() => {
                verdicts.push(Verdict::Invalid(format!("line 1: expected `{HEADER}`")))
            }
            Ok(None) if lines.failure.is_none() && (lines.advance().is_ok() || !lines.line.is_empty()) => {
                verdicts.push(Verdict::Invalid(format!("line {}: the script has no more queries", lines.number)));
            }
            Ok(None) => {}
            Err(cause) => verdicts.push(Verdict::Invalid(cause)),
        }
        return verdicts;
    }
}

enum Claim {
    Sat(Model),
    Unsat(Refutation),
}

fn check_query(
    script: &Script<'_>,
    query: &[Expression],
    number: usize,
    lines: &mut Lines<impl BufRead>,
) -> Result<Verdict> {
    lines.advance()?;
    lines.is_in_query = true;
    let mut words = Words::new(&lines.line, &[]);
    ensure!(words.takes("query") && words.takes(&number.to_string()), "expected query {number}");
    let is_sat = words.takes("sat");
    let is_answered = is_sat || words.takes("unsat");
    ensure!(is_answered || words.takes("unknown"), "expected an answer");
    if words.takes("trust") || !is_answered {
        let reason = if is_answered { excerpt(words.word()?) } else { "no answer".into() };
        lines.advance()?;
        ensure!(!lines.is_in_query, "expected `end`");
        return Ok(Verdict::Incomplete(BTreeMap::from([(reason, 1)])));
    }
    words.finish()?;

    let mut store = Terms::new();
    let mut terms = Normalizer::new(&mut store);
    let lowered = lower(&mut terms, script, query)?;
    let mut claim =
        if is_sat { Claim::Sat(Model::new(lowered)) } else { Claim::Unsat(Refutation::new(&terms, lowered)) };
    let (mut defined, mut trusted) = (Vec::new(), BTreeMap::new());
    loop {
        lines.advance()?;
        let mut words = Words::new(&lines.line, &defined);
        let on_trust = match (words.word()?, &mut claim) {
            ("end", _) => break words.finish()?,
            ("t", _) => {
                ensure!(words.count(usize::MAX)? == defined.len() + 1, "expected term {}", defined.len() + 1);
                let term = words.definition(&mut terms, script)?;
                defined.push(term);
                continue;
            }
            (name, Claim::Sat(model)) => model.step(name, &mut words, &mut terms, script).map(|()| None)?,
            (name, Claim::Unsat(refutation)) => refutation.step(name, &mut words, &mut terms)?,
        };
        words.finish()?;
        terms.check_limits()?;
        if let Some(rule) = on_trust {
            *trusted.entry(if trusted.len() < MAX_NAMES { excerpt(rule) } else { "others".into() }).or_default() += 1;
        }
    }
    match &mut claim {
        Claim::Unsat(refutation) => refutation.conclude()?,
        Claim::Sat(model) => {
            let undecided = model.conclude(&mut terms)?;
            trusted.extend((undecided > 0).then(|| ("evaluation".into(), undecided)));
            trusted.extend(script.has_objective.then(|| ("optimality".into(), 1)));
        }
    }
    Ok(match (trusted.is_empty(), is_sat) {
        (true, true) => Verdict::Sat,
        (true, false) => Verdict::Unsat,
        (false, _) => Verdict::Incomplete(trusted),
    })
}
