//! A certificate of `sat`: a value for each symbol, under which the checker evaluates the query.
//!
//! A *value* is `true`, `false`, or a real term in normal form over the certificate's unknowns, with every application
//! in its domain. A member of a declared sort is a number.

mod point;
mod root;

use rustc_hash::FxHashMap;

use crate::limits::{MAX_UNKNOWNS, Result, ensure};
use crate::number::{Function, Rat};
use crate::script::Script;
use crate::term::{Head, Kind, Relation, Sort, Term, TermMap, Terms};
use crate::words::Words;
use point::Point;

/// A name keeps standing for a number that is longer than this, in bits.
const MAX_INLINED_BITS: u64 = 1024;

/// Values by their arguments: first where these are all numbers or truths, then for the other rows in order.
type Table = (FxHashMap<Vec<Term>, Term>, Vec<(Vec<Term>, Term)>);

#[derive(Default)]
pub struct Model {
    point: Point,
    tables: FxHashMap<Kind, Table>,
    /// `None` for a term whose value could not be decided.
    values: TermMap<Option<Term>>,
    is_complete: bool,
}

impl Model {
    pub fn step(&mut self, name: &str, words: &mut Words<'_>, terms: &mut Terms, script: &Script<'_>) -> Result<()> {
        match name {
            "box" => {
                let unknown = words.term(terms)?;
                let is_unknown = matches!(terms[unknown].kind, Kind::Call(Head::Unknown(_), Sort::Real));
                ensure!(is_unknown && self.values.insert(unknown, Some(unknown)).is_none(), "expected a new unknown");
                self.point.add_box(unknown, [words.number()?, words.number()?])
            }
            "root" => {
                let (bits, count) = (words.count(usize::MAX)?, words.count(MAX_UNKNOWNS)?);
                let pair = |_| Ok((words.term(terms)?, self.read(words, terms, Some(Sort::Real))?));
                let system = (0..count).map(pair).collect::<Result<Vec<_>>>()?;
                root::prove(&mut self.point, terms, &system, bits, words)
            }
            "value" => words.head(script).and_then(|head| self.add_row(head, words, terms)),
            _ => Err("expected a step of a model".into()),
        }
    }

    fn read(&mut self, words: &mut Words<'_>, terms: &mut Terms, sort: Option<Sort>) -> Result<Term> {
        let term = if let Some(sort) = sort { words.term_of(terms, sort)? } else { words.term(terms)? };
        self.value(terms, term)?.ok_or_else(|| "the value of a term cannot be decided".into())
    }

    fn add_row(&mut self, head: Kind, words: &mut Words<'_>, terms: &mut Terms) -> Result<()> {
        let sort = if matches!(head, Kind::Call(_, Sort::Bool)) { Sort::Bool } else { Sort::Real };
        let mut value = self.read(words, terms, Some(sort))?;
        if matches!(head, Kind::Call(_, Sort::Int)) {
            value = self.point.unfolded(terms, value)?;
            ensure!(terms.as_number(value).is_some_and(Rat::is_whole), "the value is not a whole number");
        }
        let args = std::iter::from_fn(|| (!words.is_empty()).then(|| self.read(words, terms, None)));
        let args = args.collect::<Result<Vec<Term>>>()?;
        let (plain, others) = self.tables.entry(head).or_default();
        if are_plain(terms, &args) {
            _ = plain.entry(args).or_insert(value)
        } else {
            others.push((args, value))
        }
        Ok(())
    }

    /// Fails if a formula is false. Counts those that could not be decided.
    pub fn conclude(&mut self, terms: &mut Terms, formulas: &[Term]) -> Result<usize> {
        ensure!(self.point.open.is_empty(), "an unknown has a box but no root");
        self.is_complete = true;
        let values = formulas.iter().map(|&formula| self.value(terms, formula)).collect::<Result<Vec<_>>>()?;
        ensure!(!values.contains(&Some(Term::FALSE)), "the model falsifies an assertion, or leaves a domain");
        Ok(values.iter().filter(|value| value.is_none()).count())
    }

    fn value(&mut self, terms: &mut Terms, term: Term) -> Result<Option<Term>> {
        if !self.values.contains_key(&term.positive()) {
            let value = terms.check_limits().and_then(|()| self.evaluate(terms, term.positive()))?;
            self.values.insert(term.positive(), value);
        }
        Ok(self.values[&term.positive()].map(|value| value.negated_if(term.is_negated())))
    }

    fn evaluate(&mut self, terms: &mut Terms, term: Term) -> Result<Option<Term>> {
        let (node, mut args) = (terms[term].clone(), Vec::new());
        for &arg in &node.args {
            match (node.kind, self.value(terms, arg)?) {
                (Kind::And, Some(Term::FALSE)) => return Ok(Some(Term::FALSE)),
                (Kind::Ite, Some(holds)) => return self.value(terms, node.args[1 + usize::from(holds == Term::FALSE)]),
                (Kind::And, value) | (_, value @ Some(_)) => args.push(value),
                (_, None) => return Ok(None),
            }
        }
        let Some(args) = args.into_iter().collect::<Option<Vec<Term>>>() else { return Ok(None) };
        let truth = |holds: Option<bool>| holds.map(|holds| Term::FALSE.negated_if(holds));
        Ok(match node.kind {
            Kind::Same => truth(self.are_equal(terms, &args[..1], &args[1..])?),
            Kind::Compare(relation) => truth(self.point.decide(terms, args[0], relation, &node.numbers[0])?),
            Kind::Named if terms.as_number(args[0]).is_some_and(|x| x.bits() <= MAX_INLINED_BITS) => Some(args[0]),
            Kind::Apply(function) => self.apply(terms, function, args[0])?,
            Kind::Floor => self.point.floor(terms, args[0])?,
            Kind::Quotient => {
                let (x, y) = (self.point.unfolded(terms, args[0])?, self.point.unfolded(terms, args[1])?);
                are_plain(terms, &[x, y]).then(|| terms.quotient(x, y))
            }
            Kind::Call(..) if self.is_complete => self.look_up(terms, node.kind, &args)?,
            Kind::Call(..) => return Err("a value mentions a symbol, or an unknown with no box".into()),
            _ => Some(terms.rebuild(&node, args)),
        })
    }

    /// 0 outside the domain.
    fn apply(&mut self, terms: &mut Terms, function: Function, x: Term) -> Result<Option<Term>> {
        let domain = terms.domain(function, x);
        let is_root = matches!(function, Function::Root(_));
        let is_zero = is_root && self.point.decide(terms, x, Relation::Equals, &Rat::ZERO)? == Some(true);
        let is_inside = self.value(terms, domain)?.map(|holds| holds == Term::TRUE && !is_zero);
        Ok(is_inside.map(|is_inside| if is_inside { terms.apply(function, x) } else { Term::ZERO }))
    }

    fn are_equal(&mut self, terms: &mut Terms, first: &[Term], second: &[Term]) -> Result<Option<bool>> {
        let mut verdicts = vec![Some(first.len() == second.len())];
        for (&a, &b) in first.iter().zip(second).filter(|(a, b)| a != b) {
            let difference =
                if [a, b].iter().all(|&x| terms.fits(x, Sort::Real)) { terms.minus(a, b) } else { Term::ONE };
            verdicts.push(self.point.decide(terms, difference, Relation::Equals, &Rat::ZERO)?);
        }
        Ok(if verdicts.contains(&Some(false)) { Some(false) } else { verdicts.into_iter().min().flatten() })
    }

    /// The value of the first row with these arguments. Off its table, a function is false or 0.
    fn look_up(&mut self, terms: &mut Terms, head: Kind, args: &[Term]) -> Result<Option<Term>> {
        let (plain, others) = self.tables.entry(head).or_default();
        if let Some(&value) = plain.get(args) {
            return Ok(Some(value));
        }
        let plain = if are_plain(terms, args) { Vec::new() } else { plain.clone().into_iter().collect() };
        for (row, value) in [plain, others.clone()].concat() {
            match self.are_equal(terms, &row, args)? {
                Some(false) => {}
                equal => return Ok(equal.map(|_| value)),
            }
        }
        Ok(Some(if matches!(head, Kind::Call(_, Sort::Bool)) { Term::FALSE } else { Term::ZERO }))
    }
}

/// Whether each value differs from every other such term.
fn are_plain(terms: &Terms, values: &[Term]) -> bool {
    values.iter().all(|&value| value.positive() == Term::TRUE || terms.as_number(value).is_some())
}
