//! Models that outlive their solver, and the values of terms that need no model.

use std::sync::{Arc, Mutex};

use super::error::{Error, Result};
use super::store::Store;
use super::symbol::{Function, Sort};
use super::term::{Expression, free_functions};
use crate::control::Interrupter;
use crate::solver::{Digits, RealValue, Session, Solution};
use crate::term::{self, Op, Printer, Syntax};

/// The value of a term.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Value {
    /// Of a formula.
    Bool(bool),
    /// Of a real or an integer.
    Real(RealValue),
    /// Of a declared sort, as SMT-LIB text. Equal texts are equal values.
    Element(String),
}

/// One solution. It gives a value to every term, also to one with variables that its query did not have.
#[derive(Clone)]
pub struct Model(Arc<Shared>);

struct Shared {
    formulas: Vec<Expression>,
    evaluator: Mutex<(Session, Store)>,
}

impl Model {
    /// `session` has the solution of `formulas`, and `store` its declarations.
    pub(super) fn new(session: Session, store: Store, formulas: Vec<Expression>) -> Model {
        Model(Arc::new(Shared { formulas, evaluator: Mutex::new((session, store)) }))
    }

    /// The variables and functions that occur free in its query.
    pub fn functions(&self) -> Vec<Function> {
        free_functions(&self.0.formulas)
    }

    /// An enclosure is at most 2^-`bits` wide. A quantifier in the term takes queries, which `interrupter` can stop.
    pub fn value(&self, term: &Expression, bits: u16, interrupter: &Interrupter) -> Result<Value> {
        let mut guard = self.0.evaluator.lock().map_err(|_| Error::Internal("an earlier evaluation failed".into()))?;
        let (session, store) = &mut *guard;
        session.interrupter = interrupter.clone();
        let expr = store.expr(term);
        let value = session.evaluate(&mut store.syntax, expr).ok_or(Error::Undetermined)?;
        describe(session.solution().ok_or(Error::Undetermined)?, &store.syntax, value, term.sort(), bits)
    }
}

impl Expression {
    /// The value of a term that has no variable, quantifier or uninterpreted function, and no application outside its
    /// domain. An enclosure is at most 2^-`bits` wide.
    pub fn value(&self, bits: u16) -> Result<Value> {
        if let Some(function) = self.functions().first() {
            return Err(Error::Value(format!("the term has no value, as it depends on `{}`", function.name())));
        }
        if self.has_quantifier() {
            return Err(Error::Value("only a solver can decide a quantifier".into()));
        }
        let mut store = Store::default();
        let mut solution = Solution::default();
        let expr = store.expr(self);
        let occurs = store.syntax.formula(Op::Eq, &[expr, expr]);
        if !solution.holds_inside_domains(&store.syntax, occurs) {
            return Err(Error::Value(
                "the term has no value: an argument is not proved to be inside its domain".into(),
            ));
        }
        let value = solution.value(&store.syntax, expr).ok_or(Error::Undetermined)?;
        describe(&mut solution, &store.syntax, value, self.sort(), bits)
    }
}

fn describe(solution: &mut Solution, syntax: &Syntax, value: term::TermId, sort: &Sort, bits: u16) -> Result<Value> {
    let point = &mut solution.model.point;
    let described = match sort {
        Sort::Bool => Some(Value::Bool(value == term::TermId::TRUE)),
        Sort::Int | Sort::Real => Digits(point).value(value, bits.into()).map(Value::Real),
        Sort::Declared(_) => Printer { terms: &point.terms, syntax }.text(value, usize::MAX).map(Value::Element),
    };
    described.ok_or(Error::Undetermined)
}
