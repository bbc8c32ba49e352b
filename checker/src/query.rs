//! Goes through a certificate beside its script, query by query and line by line.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{BufRead, Read};

use crate::limits::{MAX_TEXT, Result, ensure, excerpt};
use crate::model::Model;
use crate::refute::Refutation;
use crate::script::Script;
use crate::term::Term;
use crate::words::Words;

const HEADER: &str = "secant-certificate 1";
/// The most names of trusted rules that a verdict lists.
const MAX_NAMES: usize = 64;

/// What a certificate shows of one query.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Verdict {
    /// Every step from the script to this answer, `sat` or `unsat`, was checked.
    Valid(&'static str),
    /// The rest holds, but these rules were taken on trust, so many times.
    Incomplete(BTreeMap<String, usize>),
    /// The first step that fails, and why.
    Invalid(String),
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Verdict::Valid(answer) => write!(f, "valid {answer}"),
            Verdict::Incomplete(rules) => {
                let counts: Vec<String> = rules.iter().map(|(rule, count)| format!("{rule} ({count})")).collect();
                write!(f, "incomplete: taken on trust: {}", counts.join(", "))
            }
            Verdict::Invalid(cause) => write!(f, "invalid: {cause}"),
        }
    }
}

struct Lines<R> {
    /// `None` once nothing more is to be read.
    source: Option<R>,
    line: String,
    number: usize,
}

impl<R: BufRead> Lines<R> {
    fn advance(&mut self) -> Result<&str> {
        self.line.clear();
        let mut source = self.source.take().ok_or("the certificate cannot be read this far")?;
        self.number += 1;
        let length = (&mut source).take(MAX_TEXT).read_line(&mut self.line).map_err(|error| error.to_string())?;
        ensure!((length as u64) < MAX_TEXT, "the line is longer than the limit");
        ensure!(self.line.ends_with('\n'), "the certificate ends too early");
        self.source = Some(source);
        Ok(self.line.trim_end())
    }
}

pub fn check_all(mut script: Script<'_>, source: impl BufRead) -> Vec<Verdict> {
    let mut lines = Lines { source: Some(source), line: String::new(), number: 0 };
    let is_certificate = lines.advance() == Ok(HEADER);
    let mut verdicts = Vec::new();
    let last = loop {
        let verdict = match script.next_query() {
            Err(cause) => break Some(cause),
            Ok(None) if !is_certificate => break verdicts.is_empty().then(|| format!("line 1: expected `{HEADER}`")),
            Ok(None) if lines.advance().is_ok() => break Some("the script has no more queries".into()),
            Ok(None) => break None,
            Ok(Some(_)) if !is_certificate => Err(format!("expected `{HEADER}`")),
            Ok(Some(query)) => check_query(&script, &query, verdicts.len() + 1, &mut lines),
        };
        verdicts.push(verdict.unwrap_or_else(|cause| Verdict::Invalid(format!("line {}: {cause}", lines.number))));
        while is_certificate && lines.line.trim_end() != "end" && lines.advance().is_ok() {}
    };
    verdicts.into_iter().chain(last.map(Verdict::Invalid)).collect()
}

fn check_query(script: &Script<'_>, query: &[Term], number: usize, lines: &mut Lines<impl BufRead>) -> Result<Verdict> {
    let mut words = Words::new(lines.advance()?, &[]);
    ensure!(words.takes("query") && words.takes(&number.to_string()), "expected query {number}");
    let answer = ["sat", "unsat", "unknown"].into_iter().find(|name| words.takes(name)).ok_or("expected an answer")?;
    if answer == "unknown" || words.takes("trust") {
        let method = excerpt(words.word().unwrap_or("no answer"));
        ensure!(lines.advance()? == "end", "expected `end`");
        return Ok(Verdict::Incomplete(BTreeMap::from([(method, 1)])));
    }
    words.finish()?;
    let (mut terms, formulas) = script.lower(query)?;
    let mut refutation = Refutation::new(&terms, &formulas);
    let mut model = (answer == "sat").then(Model::default);
    // The values of a model have every application in its domain.
    terms.known.take_if(|_| model.is_some());
    let (mut defined, mut trusted) = (Vec::new(), BTreeMap::new());
    while let Some(line) = Some(lines.advance()?).filter(|line| *line != "end") {
        let mut words = Words::new(line, &defined);
        let on_trust = match (words.word()?, &mut model) {
            ("t", _) => {
                ensure!(words.count(usize::MAX)? == defined.len() + 1, "expected term {}", defined.len() + 1);
                let term = words.definition(&mut terms, script)?;
                words.finish().and(terms.check_limits())?;
                defined.push(term);
                continue;
            }
            (name, Some(model)) => model.step(name, &mut words, &mut terms, script).map(|()| None)?,
            (name, None) => refutation.step(name, &mut words, &mut terms)?,
        };
        words.finish().and(terms.check_limits())?;
        if let Some(rule) = on_trust {
            *trusted.entry(if trusted.len() < MAX_NAMES { excerpt(rule) } else { "others".into() }).or_default() += 1;
        }
    }
    if let Some(model) = &mut model {
        trusted.extend(script.has_objective.then(|| ("optimality".into(), 1)));
        let undecided = model.conclude(&mut terms, &formulas)?;
        trusted.extend((undecided > 0).then(|| ("evaluation".into(), undecided)));
    }
    ensure!(model.is_some() || refutation.has_empty_clause, "the empty clause was not derived");
    Ok(if trusted.is_empty() { Verdict::Valid(answer) } else { Verdict::Incomplete(trusted) })
}
