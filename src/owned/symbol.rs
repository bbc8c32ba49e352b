//! Sorts and uninterpreted functions.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The sort of a term.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Sort {
    /// Formulas.
    Bool,
    /// Integers, which can stand wherever reals can.
    Int,
    /// Reals.
    Real,
    /// The uninterpreted sort of this name.
    Declared(Arc<str>),
}

impl Sort {
    /// `Bool`, `Int`, `Real`, or the declared name.
    pub fn name(&self) -> &str {
        match self {
            Sort::Bool => "Bool",
            Sort::Int => "Int",
            Sort::Real => "Real",
            Sort::Declared(name) => name,
        }
    }

    /// The sort that has this [`name`](Sort::name).
    pub fn named(name: &str) -> Sort {
        match name {
            "Bool" => Sort::Bool,
            "Int" => Sort::Int,
            "Real" => Sort::Real,
            _ => Sort::Declared(name.into()),
        }
    }
}

/// An uninterpreted function; with no parameters, a variable.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Function(Arc<Declaration>);

#[derive(PartialEq, Eq, Hash, Debug)]
struct Declaration {
    serial: u64,
    name: Box<str>,
    parameters: Box<[Sort]>,
    result: Sort,
}

impl Function {
    /// The function of this name and these sorts: two calls give the same one.
    pub fn named(name: &str, parameters: &[Sort], result: Sort) -> Function {
        Function(Arc::new(Declaration { serial: 0, name: name.into(), parameters: parameters.into(), result }))
    }

    /// A function that differs from all others. The name is only a label.
    pub fn fresh(name: &str, parameters: &[Sort], result: Sort) -> Function {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        let serial = NEXT.fetch_add(1, Ordering::Relaxed);
        Function(Arc::new(Declaration { serial, name: name.into(), parameters: parameters.into(), result }))
    }

    /// The name that it was given.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// 0 for a named function. Fresh ones count up from 1, in the order in which they were made.
    pub fn serial(&self) -> u64 {
        self.0.serial
    }

    /// The sorts of its arguments.
    pub fn parameters(&self) -> &[Sort] {
        &self.0.parameters
    }

    /// The sort of its value.
    pub fn result(&self) -> &Sort {
        &self.0.result
    }
}
