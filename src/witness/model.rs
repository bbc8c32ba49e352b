//! A model: an exact point, values for the other sorts, and tables for the uninterpreted functions.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Point;
use crate::control::Limits;
use crate::term::{Head, Kind, Sort, Term, TermMap, Terms};

/// Evaluates terms of the formula's store, the *source*, to terms of the point's store.
///
/// A variable with no value, and a function off its table, is 0, false, or the first element of its sort. A value that
/// cannot be proved, such as the truth of an equation between two irrationals that only seem equal, is `None`.
#[derive(Clone, Default)]
pub struct Model {
    pub point: Point,
    values: TermMap<Option<Term>>,
    tables: BTreeMap<Head, Table>,
}

#[derive(Clone, Default)]
struct Table {
    rows: Vec<(Vec<Term>, Term)>,
    index: FxHashMap<Vec<Term>, Term>,
    /// Some row has an argument that may equal a different term.
    has_irrational: bool,
}

/// The formula's terms, the variables that preprocessing defined, and the limits of an evaluation.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub terms: &'a Terms,
    pub definitions: &'a TermMap<Term>,
    pub limits: &'a Limits,
}

impl Model {
    pub fn new(point: Point) -> Model {
        Model { point, ..Model::default() }
    }

    pub fn set(&mut self, variable: Term, value: Term) {
        self.values.insert(variable, Some(value));
    }

    /// Gives an application this value, unless its arguments have a row already. Inner applications come first.
    pub fn set_call(&mut self, source: Source<'_>, call: Term, value: Term) -> Option<()> {
        let Kind::Call(head) = source.terms.kind(call) else { return None };
        let args = source.terms.args(call).iter().map(|&arg| self.value(source, arg)).collect::<Option<Vec<_>>>()?;
        let found = self.look_up(head, &args, source.limits)?;
        if found.is_none() {
            let irrational = args.iter().any(|&arg| self.is_irrational(arg));
            let table = self.tables.entry(head).or_default();
            table.has_irrational |= irrational;
            table.index.insert(args.clone(), value);
            table.rows.push((args, value));
        }
        self.values.insert(call, Some(found.unwrap_or(value)));
        Some(())
    }

    /// Forgets the values of compound terms, which may have read a table before it was complete.
    pub fn forget_compounds(&mut self, source: &Terms) {
        self.values.retain(|&term, _| matches!(source.kind(term), Kind::Var(_)));
    }

    /// Records that an equation of the source is proved to hold at the point.
    pub fn note_equation(&mut self, source: Source<'_>, equation: Term) -> Option<()> {
        let side = self.value(source, source.terms.arg(equation))?;
        self.point.equations.insert(self.point.terms.import(source.terms, equation, &[side]));
        Some(())
    }

    pub fn heads(&self) -> Vec<Head> {
        self.tables.keys().copied().collect()
    }

    pub fn rows(&self, head: Head) -> &[(Vec<Term>, Term)] {
        self.tables.get(&head).map_or(&[], |table| &table.rows)
    }

    pub fn default_value(&mut self, sort: Sort) -> Term {
        match sort {
            Sort::BOOL => Term::FALSE,
            Sort::REAL => Term::ZERO,
            _ => self.point.terms.element(sort, 0),
        }
    }

    pub fn value(&mut self, source: Source<'_>, root: Term) -> Option<Term> {
        let Source { terms, definitions, limits } = source;
        let known =
            |model: &Model, t: Term| Some(model.values.get(&t.positive())?.map(|v| v.negated_if(t.is_negated())));
        // Each term waits with the number of its operands that are done.
        let mut pending = vec![(root.positive(), 0)];
        while let Some((term, done)) = pending.pop() {
            if self.values.contains_key(&term) {
                continue;
            }
            limits.spend(5);
            let args = definitions.get(&term).map_or(terms.args(term), std::slice::from_ref);
            let last = args[..done].last().and_then(|&arg| known(self, arg)).flatten();
            let next = match (terms.kind(term), done, last) {
                (Kind::And, _, Some(Term::FALSE)) => None,
                (Kind::Ite, 1, Some(Term::FALSE)) => Some(2),
                (Kind::Ite, 1, None) | (Kind::Ite, 2, _) => None,
                _ => Some(done).filter(|&next| next < args.len()),
            };
            if let Some(next) = next {
                pending.extend([(term, next + 1), (args[next].positive(), 0)]);
                continue;
            }
            let value = match terms.kind(term) {
                Kind::And if last == Some(Term::FALSE) => last,
                Kind::Ite => last,
                Kind::Var(_) if done == 1 => last,
                _ => {
                    let values = args.iter().map(|&arg| known(self, arg).flatten()).collect::<Option<Vec<_>>>();
                    values.and_then(|values| self.apply(source, term, &values))
                }
            };
            self.values.insert(term, value);
        }
        known(self, root).flatten()
    }

    fn apply(&mut self, source: Source<'_>, term: Term, args: &[Term]) -> Option<Term> {
        match source.terms.kind(term) {
            Kind::Var(_) => Some(self.default_value(source.terms.sort(term))),
            Kind::Call(head) => {
                Some(self.look_up(head, args, source.limits)?.unwrap_or(self.default_value(source.terms.sort(term))))
            }
            _ => {
                let value = self.point.terms.import(source.terms, term, args);
                let Some((side, cmp, bound)) = self.point.terms.comparison(value.positive()) else {
                    return Some(value);
                };
                let bound = self.point.terms.number(bound.clone());
                let difference = self.point.terms.minus(side, bound);
                self.point
                    .satisfies(difference, cmp, source.limits)
                    .map(|holds| Term::truth(holds != value.is_negated()))
            }
        }
    }

    fn is_irrational(&self, value: Term) -> bool {
        self.point.terms.sort(value) == Sort::REAL && self.point.terms.as_number(value).is_none()
    }

    /// The row for these arguments. Two arguments count as different only once that is proved.
    fn look_up(&mut self, head: Head, args: &[Term], limits: &Limits) -> Option<Option<Term>> {
        let Some(table) = self.tables.get(&head) else { return Some(None) };
        if table.index.contains_key(args) || !(table.has_irrational || args.iter().any(|&arg| self.is_irrational(arg)))
        {
            return Some(table.index.get(args).copied());
        }
        for (row, value) in &table.rows {
            let same = |(&a, &b): (&Term, &Term)| {
                if self.point.terms.sort(a) != Sort::REAL {
                    return Some(a == b);
                }
                let difference = self.point.terms.minus(a, b);
                self.point.sign(difference, limits).map(|sign| sign.is_eq())
            };
            let matches: Vec<Option<bool>> = row.iter().zip(args).map(same).collect();
            if !matches.contains(&Some(false)) {
                return (!matches.contains(&None)).then_some(Some(*value));
            }
        }
        Some(None)
    }
}
