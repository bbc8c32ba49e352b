//! Terms, functions and values. A sort goes by its name, and a rational as its numerator and denominator.

use num_bigint::BigInt;
use num_rational::BigRational;
use pyo3::prelude::*;
use secant::RealValue;
use secant::owned::{self, Head, Script, Sort};

use crate::error::guarded;

pub type Ratio = (BigInt, BigInt);

#[pyclass(name = "Term", frozen, eq, hash, from_py_object, module = "secant._native")]
#[derive(Clone, PartialEq, Hash)]
pub struct Expression(pub owned::Expression);

#[pyclass(frozen, eq, hash, from_py_object, module = "secant._native")]
#[derive(Clone, PartialEq, Hash)]
pub struct Function(pub owned::Function);

/// A number is a pair of bounds, which are equal if it is known to be rational.
#[derive(IntoPyObject)]
pub enum Value {
    Bool(bool),
    Number(Ratio, Ratio),
    Element(String),
}

#[derive(IntoPyObject)]
enum Top {
    Number(Ratio),
    Operator(&'static str),
    Function(Function),
}

impl From<owned::Value> for Value {
    fn from(value: owned::Value) -> Value {
        match value {
            owned::Value::Bool(truth) => Value::Bool(truth),
            owned::Value::Real(RealValue::Exact(value)) => Value::Number(value.clone().into(), value.into()),
            owned::Value::Real(RealValue::Between(low, high)) => Value::Number(low.into(), high.into()),
            owned::Value::Element(text) => Value::Element(text),
        }
    }
}

pub fn unwrapped(terms: Vec<Expression>) -> Vec<owned::Expression> {
    terms.into_iter().map(|term| term.0).collect()
}

pub fn wrapped(terms: &[owned::Expression]) -> Vec<Expression> {
    terms.iter().cloned().map(Expression).collect()
}

#[pyfunction]
pub fn apply(operator: &str, args: Vec<Expression>) -> PyResult<Expression> {
    guarded(|| owned::Expression::apply(operator, &unwrapped(args))).map(Expression)
}

#[pyfunction]
pub fn integer(value: BigInt) -> Expression {
    Expression(owned::Expression::int(value))
}

#[pyfunction]
pub fn real(numerator: BigInt, denominator: BigInt) -> PyResult<Expression> {
    guarded(|| owned::Expression::real(&BigRational::new_raw(numerator, denominator))).map(Expression)
}

#[pyfunction]
pub fn quantify(is_universal: bool, variables: Vec<Expression>, body: &Expression) -> PyResult<Expression> {
    let quantifier = if is_universal { owned::Expression::forall } else { owned::Expression::exists };
    guarded(|| quantifier(&unwrapped(variables), &body.0)).map(Expression)
}

#[pyfunction]
pub fn parse(script: &str, known: Vec<Function>) -> PyResult<Vec<Expression>> {
    let known: Vec<owned::Function> = known.into_iter().map(|function| function.0).collect();
    guarded(|| Script::read(script, &known)).map(|script| wrapped(script.assertions()))
}

#[pymethods]
impl Expression {
    #[getter]
    fn sort(&self) -> &str {
        self.0.sort().name()
    }

    fn head(&self) -> Top {
        match self.0.head() {
            Head::Number(value) => Top::Number(value.into()),
            Head::Operator(name) => Top::Operator(name),
            Head::Function(function) => Top::Function(Function(function)),
        }
    }

    fn arguments(&self) -> Vec<Expression> {
        wrapped(self.0.arguments())
    }

    fn functions(&self) -> Vec<Function> {
        self.0.functions().into_iter().map(Function).collect()
    }

    fn substitute(&self, pairs: Vec<(Expression, Expression)>) -> PyResult<Expression> {
        let pairs: Vec<_> = pairs.into_iter().map(|(old, new)| (old.0, new.0)).collect();
        guarded(|| self.0.substitute(&pairs)).map(Expression)
    }

    fn value(&self, bits: u16) -> PyResult<Value> {
        guarded(|| self.0.value(bits)).map(Value::from)
    }

    fn smtlib(&self) -> String {
        self.0.to_string()
    }
}

#[pymethods]
impl Function {
    #[new]
    fn new(name: &str, parameters: Vec<String>, result: &str, is_fresh: bool) -> Function {
        let declare = if is_fresh { owned::Function::fresh } else { owned::Function::named };
        let parameters: Vec<Sort> = parameters.iter().map(|name| Sort::named(name)).collect();
        Function(declare(name, &parameters, Sort::named(result)))
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn serial(&self) -> u64 {
        self.0.serial()
    }

    #[getter]
    fn parameters(&self) -> Vec<&str> {
        self.0.parameters().iter().map(Sort::name).collect()
    }

    #[getter]
    fn result(&self) -> &str {
        self.0.result().name()
    }

    fn call(&self, args: Vec<Expression>) -> PyResult<Expression> {
        guarded(|| self.0.call(&unwrapped(args))).map(Expression)
    }
}
