//! A certificate of `unsat`: clauses that each follow by a rule, down to the empty one.
//!
//! Most rules show that the *hypotheses* of a clause, the negations of its literals, cannot all hold.

mod equality;
mod facts;
mod hypotheses;
mod linear;
mod logic;
mod ranges;

use crate::limits::{MAX_WORDS, Result, ensure, excerpt};
use crate::script::Sort;
use crate::term::{Lowered, Normalizer, Term, Terms};
use crate::words::Words;
use facts::Facts;
use hypotheses::Hypotheses;
use logic::Resolver;

pub struct Refutation {
    facts: Facts,
    resolver: Resolver,
    words: usize,
    has_empty_clause: bool,
}

impl Refutation {
    pub fn new(terms: &Terms, lowered: Lowered) -> Refutation {
        let facts = Facts::new(terms, [lowered.asserted, lowered.valid].concat());
        Refutation { facts, resolver: Resolver::default(), words: 0, has_empty_clause: false }
    }

    /// Checks a line. Gives the name of a rule that it takes on trust.
    pub fn step<'w>(
        &mut self,
        name: &str,
        words: &mut Words<'w>,
        terms: &mut Normalizer<'_>,
    ) -> Result<Option<&'w str>> {
        if name == "substitute" {
            return self.facts.substitute(words, terms).map(|()| None);
        }
        let number = self.resolver.clauses.len() + 1;
        ensure!(name == "c" && words.count(usize::MAX)? == number, "expected clause {number}");
        let mut clause = Vec::new();
        while !words.takes(":") {
            clause.push(words.term_of(terms, Sort::Bool)?);
        }
        let rule = words.word()?;
        let trusted = if rule == "trust" { Some(words.word()?) } else { None };
        if trusted.is_none() {
            self.check(rule, &clause, words, terms).map_err(|cause| format!("`{}`: {cause}", excerpt(rule)))?;
        }
        self.words += 4 + clause.len() / 2;
        ensure!(self.words <= MAX_WORDS, "the clauses are past the limits");
        self.has_empty_clause |= clause.is_empty();
        self.resolver.clauses.push(clause.into());
        Ok(trusted)
    }

    fn check(&mut self, rule: &str, clause: &[Term], words: &mut Words<'_>, terms: &mut Normalizer<'_>) -> Result<()> {
        let hypotheses = || Hypotheses::of(clause);
        match rule {
            "assume" => self.facts.assume(clause, terms),
            "symmetry" => self.facts.break_symmetry(clause, words, terms),
            "resolve" => self.resolver.resolve(clause, words, terms),
            "gate" => logic::gate(&hypotheses(), terms),
            "branch" => equality::branch(&hypotheses(), words, terms),
            "function" => equality::function(&hypotheses(), words, terms),
            "monotone" => equality::monotone(&hypotheses(), words, terms),
            "congruence" => equality::congruence(&hypotheses(), terms),
            "farkas" => linear::farkas(&hypotheses(), words, terms),
            "products" => linear::products(&hypotheses(), words, terms),
            "ranges" => ranges::refute(&hypotheses(), words, terms),
            _ => Err("there is no such rule".into()),
        }
    }

    pub fn conclude(&self) -> Result<()> {
        ensure!(self.has_empty_clause, "the empty clause was not derived");
        Ok(())
    }
}
