//! Terms from SMT-LIB text.

use rustc_hash::FxHashMap;

use super::direction::Direction;
use super::error::{Error, Result};
use super::print;
use super::symbol::{Function, Sort};
use super::term::{Expression, Kind};
use crate::smtlib;
use crate::term::{self, Expr, Op, Symbol, Syntax};

/// What is in force at the end of a script.
pub struct Script {
    pub(super) assertions: Vec<Expression>,
    pub(super) objectives: Vec<(Direction, Expression)>,
    pub(super) functions: Vec<Function>,
}

impl Script {
    /// Reads a script. Its queries and options are passed over, and its declarations give [`Function::named`]. It may
    /// use the named ones among `known` without declaring them.
    pub fn read(text: &str, known: &[Function]) -> Result<Script> {
        let (syntax, session) = smtlib::load(text, &print::declarations(known)).map_err(Error::Parse)?;
        let mut functions = FxHashMap::default();
        for symbol in syntax.symbols() {
            let declaration = syntax.declaration(symbol);
            let parameters: Vec<Sort> = declaration.parameters.iter().map(|&sort| sort_of(&syntax, sort)).collect();
            let function = Function::named(&declaration.name, &parameters, sort_of(&syntax, declaration.result));
            functions.insert(symbol, function);
        }
        let mut terms = FxHashMap::default();
        for expr in syntax.below(&session.expressions(&[]).collect::<Vec<_>>(), |_| true) {
            let args = syntax.args(expr).iter().map(|arg| Expression::clone(&terms[arg])).collect();
            terms.insert(expr, term_of(&syntax, &functions, expr, args)?);
        }
        let direction = |is_maximum| if is_maximum { Direction::Maximize } else { Direction::Minimize };
        Ok(Script {
            assertions: session.assertions().iter().map(|assertion| terms[&assertion.expr].clone()).collect(),
            objectives: session.goals().map(|goal| (direction(goal.is_maximum), terms[&goal.term].clone())).collect(),
            functions: syntax.symbols().map(|symbol| functions[&symbol].clone()).collect(),
        })
    }

    /// Its assertions, in order.
    pub fn assertions(&self) -> &[Expression] {
        &self.assertions
    }
}

fn sort_of(syntax: &Syntax, sort: term::Sort) -> Sort {
    match sort {
        term::Sort::BOOL => Sort::Bool,
        term::Sort::INT => Sort::Int,
        term::Sort::REAL => Sort::Real,
        _ => {
            let name = syntax.sort_name(sort);
            Sort::Declared(name.strip_prefix('|').and_then(|name| name.strip_suffix('|')).unwrap_or(name).into())
        }
    }
}

fn term_of(
    syntax: &Syntax,
    functions: &FxHashMap<Symbol, Function>,
    expr: Expr,
    args: Vec<Expression>,
) -> Result<Expression> {
    let sort = sort_of(syntax, syntax.sort(expr));
    if let Some(value) = syntax.as_number(expr) {
        return Ok(Expression::make(Kind::Number(value.clone()), sort, args));
    }
    match syntax.op(expr) {
        Op::Symbol(symbol) => functions[&symbol].call(&args),
        Op::Variable(index) => Function::fresh(&format!("v!{index}"), &[], sort).call(&[]),
        Op::Forall => Ok(Expression::make(Kind::Forall, sort, args)),
        Op::Element(_) | Op::Parameter(_) | Op::IfDefined | Op::Unread => {
            Err(Error::Parse("a model's value of a declared sort cannot be asserted".into()))
        }
        op => Expression::apply(smtlib::operator_name(op), &args),
    }
}
