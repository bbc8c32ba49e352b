//! A certificate of `sat`: a value for each symbol, under which the checker evaluates the query.
//!
//! A *value* is `true`, `false`, or a real term in normal form over the certificate's unknowns, with every application
//! in its domain. A member of a declared sort is a number.

mod point;
mod root;

use rustc_hash::FxHashMap;

use crate::limits::{Result, ensure};
use crate::number::{Function, Rat};
use crate::script::{Script, Sort};
use crate::term::{Head, Kind, Lowered, Normalizer, Relation, Term, TermMap};
use crate::words::Words;
use point::Point;

/// An unknown whose value is a longer number than this, in bits, stands for it.
const MAX_INLINED_BITS: u64 = 1024;

#[derive(Default)]
struct Table {
    /// The rows whose arguments are all numbers or truths. They come before the others.
    plain: FxHashMap<Vec<Term>, Term>,
    others: Vec<(Vec<Term>, Term)>,
}

pub struct Model {
    formulas: Vec<Term>,
    point: Point,
    tables: FxHashMap<Head, Table>,
    /// `None` for a term whose value could not be decided.
    values: TermMap<Option<Term>>,
    /// Set once the tables are complete.
    is_complete: bool,
}

impl Model {
    pub fn new(lowered: Lowered) -> Model {
        let (point, tables, values) = Default::default();
        Model { formulas: lowered.asserted, point, tables, values, is_complete: false }
    }

    pub fn step(
        &mut self,
        name: &str,
        words: &mut Words<'_>,
        terms: &mut Normalizer<'_>,
        script: &Script<'_>,
    ) -> Result<()> {
        terms.is_all_inside = true;
        match name {
            "box" => {
                let unknown = self.new_unknown(words, terms)?;
                self.values.insert(unknown, Some(unknown));
                self.point.add_box(unknown, [words.number()?, words.number()?])
            }
            "define" => {
                let unknown = self.new_unknown(words, terms)?;
                let value = self.read_value(words, terms)?;
                terms.expect(&[value], Sort::Real)?;
                let is_short = terms.as_number(value).is_some_and(|number| number.bits() <= MAX_INLINED_BITS);
                self.values.insert(unknown, Some(if is_short { value } else { unknown }));
                self.point.unknowns.definitions.insert(unknown, value);
                Ok(())
            }
            "crossing" | "krawczyk" => {
                let bits = words.count(usize::MAX)?;
                let count = if name == "crossing" { 1 } else { words.count(crate::limits::MAX_UNKNOWNS)? };
                let mut system = Vec::new();
                for _ in 0..count {
                    system.push((words.term(terms)?, self.read_value(words, terms)?));
                }
                root::prove(&mut self.point, terms, &system, bits, (name == "krawczyk").then_some(words))
            }
            "value" => self.add_row(words, terms, script),
            _ => Err("expected a step of a model".into()),
        }
    }

    fn new_unknown(&self, words: &mut Words<'_>, terms: &Normalizer<'_>) -> Result<Term> {
        let unknown = words.term(terms)?;
        ensure!(matches!(terms[unknown].kind, Kind::Call(Head::Unknown(_), Sort::Real)), "expected a real unknown");
        ensure!(!self.values.contains_key(&unknown), "the unknown has a value already");
        Ok(unknown)
    }

    fn read_value(&mut self, words: &mut Words<'_>, terms: &mut Normalizer<'_>) -> Result<Term> {
        let term = words.term(terms)?;
        self.value(terms, term)?.ok_or_else(|| "the value of a term cannot be decided".into())
    }

    fn add_row(&mut self, words: &mut Words<'_>, terms: &mut Normalizer<'_>, script: &Script<'_>) -> Result<()> {
        let (head, sort) = words.head(script)?;
        let mut value = self.read_value(words, terms)?;
        terms.expect(&[value], if sort == Sort::Bool { sort } else { Sort::Real })?;
        if sort == Sort::Int {
            value = self.point.unfolded(terms, value)?;
            ensure!(terms.as_number(value).is_some_and(Rat::is_whole), "the value is not a whole number");
        }
        let mut args = Vec::new();
        while !words.is_empty() {
            args.push(self.read_value(words, terms)?);
        }
        let table = self.tables.entry(head).or_default();
        if args.iter().all(|&arg| is_plain(terms, arg)) {
            table.plain.entry(args).or_insert(value);
        } else {
            table.others.push((args, value));
        }
        Ok(())
    }

    /// Fails if a formula is false. Counts those that could not be decided.
    pub fn conclude(&mut self, terms: &mut Normalizer<'_>) -> Result<usize> {
        ensure!(self.point.open.is_empty(), "an unknown has a box but no root");
        terms.is_all_inside = true;
        self.is_complete = true;
        let mut undecided = 0;
        for formula in std::mem::take(&mut self.formulas) {
            let value = self.value(terms, formula)?;
            ensure!(value != Some(Term::FALSE), "the model falsifies an assertion, or leaves a function's domain");
            undecided += usize::from(value.is_none());
        }
        Ok(undecided)
    }

    fn value(&mut self, terms: &mut Normalizer<'_>, term: Term) -> Result<Option<Term>> {
        if !self.values.contains_key(&term.positive()) {
            let value = self.evaluate(terms, term.positive())?;
            terms.check_limits()?;
            self.values.insert(term.positive(), value);
        }
        Ok(self.values[&term.positive()].map(|value| value.negated_if(term.is_negated())))
    }

    fn evaluate(&mut self, terms: &mut Normalizer<'_>, term: Term) -> Result<Option<Term>> {
        let node = terms[term].clone();
        if node.kind == Kind::Ite {
            let Some(condition) = self.value(terms, node.args[0])? else { return Ok(None) };
            return self.value(terms, node.args[if condition == Term::TRUE { 1 } else { 2 }]);
        }
        let mut args = Vec::new();
        for &arg in &node.args {
            args.push(self.value(terms, arg)?);
            if node.kind == Kind::And && args.last() == Some(&Some(Term::FALSE)) {
                return Ok(Some(Term::FALSE));
            }
        }
        let Some(args) = args.into_iter().collect::<Option<Vec<Term>>>() else { return Ok(None) };
        let truth = |holds: Option<bool>| holds.map(|holds| Term::FALSE.negated_if(holds));
        Ok(match node.kind {
            Kind::Same => truth(self.are_equal(terms, &args[..1], &args[1..])?),
            Kind::Compare(relation) => {
                let difference = terms.sum([(args[0], Rat::ONE), (Term::ONE, -&node.numbers[0])]);
                truth(self.point.decide(terms, difference, relation)?)
            }
            Kind::Apply(function) => self.apply(terms, function, args[0])?,
            Kind::Floor => self.point.floor(terms, args[0])?,
            Kind::Quotient => {
                let (x, y) = (self.point.unfolded(terms, args[0])?, self.point.unfolded(terms, args[1])?);
                Some(terms.quotient(x, y)).filter(|&quotient| is_plain(terms, quotient))
            }
            Kind::Call(Head::Unknown(_), _) => return Err("an unknown is used before it has a value".into()),
            Kind::Call(head, sort) => {
                ensure!(self.is_complete, "a value mentions a symbol of the script");
                self.look_up(terms, head, sort, &args)?
            }
            _ => Some(terms.rebuild(&node, args)),
        })
    }

    /// 0 outside the domain.
    fn apply(&mut self, terms: &mut Normalizer<'_>, function: Function, x: Term) -> Result<Option<Term>> {
        let domain = terms.domain(function, x);
        Ok(match self.value(terms, domain)? {
            Some(Term::TRUE) if matches!(function, Function::Root(_)) => {
                let is_zero = self.point.decide(terms, x, Relation::Equals)? == Some(true);
                Some(if is_zero { Term::ZERO } else { terms.apply(function, x) })
            }
            Some(Term::TRUE) => Some(terms.apply(function, x)),
            Some(_) => Some(Term::ZERO),
            None => None,
        })
    }

    fn are_equal(&mut self, terms: &mut Normalizer<'_>, first: &[Term], second: &[Term]) -> Result<Option<bool>> {
        let mut all = Some(first.len() == second.len());
        for (&a, &b) in first.iter().zip(second).filter(|(a, b)| a != b) {
            if terms.sort(a) == Sort::Bool || terms.sort(b) == Sort::Bool {
                return Ok(Some(false));
            }
            let difference = terms.minus(a, b);
            match self.point.decide(terms, difference, Relation::Equals)? {
                Some(false) => return Ok(Some(false)),
                equal => all = equal.and(all),
            }
        }
        Ok(all)
    }

    /// The value of the first row with these arguments. Off its table, a function is false or 0.
    fn look_up(&mut self, terms: &mut Normalizer<'_>, head: Head, sort: Sort, args: &[Term]) -> Result<Option<Term>> {
        let table = self.tables.entry(head).or_default();
        if let Some(&value) = table.plain.get(args) {
            return Ok(Some(value));
        }
        let plain = table.plain.iter().filter(|_| !args.iter().all(|&arg| is_plain(terms, arg)));
        let rows: Vec<_> =
            plain.map(|(row, value)| (row.clone(), *value)).chain(table.others.iter().cloned()).collect();
        for (row, value) in rows {
            match self.are_equal(terms, &row, args)? {
                Some(false) => {}
                equal => return Ok(equal.map(|_| value)),
            }
        }
        Ok(Some(if sort == Sort::Bool { Term::FALSE } else { Term::ZERO }))
    }
}

/// Whether a value differs from every other such term.
fn is_plain(terms: &Normalizer<'_>, value: Term) -> bool {
    value.positive() == Term::TRUE || terms.as_number(value).is_some()
}
