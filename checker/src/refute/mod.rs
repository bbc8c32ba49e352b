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
use crate::term::{Sort, Term, Terms};
use crate::words::Words;
use facts::Facts;
use hypotheses::Hypotheses;

#[derive(Default)]
pub struct Refutation {
    facts: Facts,
    resolver: logic::Resolver,
    words: usize,
    pub has_empty_clause: bool,
}

impl Refutation {
    pub fn new(terms: &Terms, formulas: &[Term]) -> Refutation {
        Refutation { facts: Facts::new(terms, formulas), ..Refutation::default() }
    }

    /// Checks a line. Gives the name of a rule that it takes on trust.
    pub fn step<'w>(&mut self, name: &str, words: &mut Words<'w>, terms: &mut Terms) -> Result<Option<&'w str>> {
        let number = self.resolver.clauses.len() + 1;
        if name == "substitute" && number == 1 {
            return self.facts.substitute(words, terms).map(|()| None);
        }
        ensure!(name == "c" && words.count(usize::MAX)? == number, "expected clause {number}");
        let literals = std::iter::from_fn(|| (!words.takes(":")).then(|| words.term_of(terms, Sort::Bool)));
        let clause = literals.collect::<Result<Box<[Term]>>>()?;
        let (rule, hypotheses) = (words.word()?, || Hypotheses::of(&clause));
        let outcome = match rule {
            "trust" => Ok(()),
            "assume" => self.facts.assume(&clause, terms),
            "symmetry" => self.facts.break_symmetry(&clause, words, terms),
            "resolve" => self.resolver.resolve(&clause, words, terms),
            "gate" => logic::gate(&hypotheses(), terms),
            "branch" => equality::branch(&hypotheses(), words, terms),
            "function" => equality::function(&hypotheses(), words, terms),
            "monotone" => equality::monotone(&hypotheses(), words, terms),
            "congruence" => equality::congruence(&hypotheses(), terms),
            "farkas" => linear::farkas(&hypotheses(), words, terms),
            "products" => linear::products(&hypotheses(), words, terms),
            "ranges" => ranges::refute(&hypotheses(), words, terms),
            _ => Err("there is no such rule".into()),
        };
        outcome.map_err(|cause| format!("`{}`: {cause}", excerpt(rule)))?;
        self.words += 4 + clause.len() / 2;
        ensure!(self.words <= MAX_WORDS, "the clauses are past the limits");
        self.has_empty_clause |= clause.is_empty();
        self.resolver.clauses.push(clause);
        (rule == "trust").then(|| words.word()).transpose()
    }
}
