//! Formulas that hold the outer symbols of a matrix to their values in a model.
//!
//! Each is true in the model, at all values of the variables. So if they refute a counterexample, there is none.
//! What cannot be written down is left free, which can only make up counterexamples.

use std::collections::BTreeMap;

use super::matrix::{Matrix, is_outer};
use crate::control::DomainRule;
use crate::number::Rat;
use crate::solver::solution::Solution;
use crate::term::{Builtin, Expr, Head, Kind, Op, Sort, Syntax, TermId};

pub struct Pins {
    pub formulas: Vec<Expr>,
    /// Nothing is left free.
    pub are_exact: bool,
}

struct Pinner<'a> {
    syntax: &'a mut Syntax,
    model: &'a mut Solution,
    pins: Pins,
    /// A new constant for each element that is mentioned.
    elements: BTreeMap<Sort, BTreeMap<TermId, Expr>>,
}

/// `facts` hold in the model. The equations among them tell more of an irrational value than its digits do.
pub fn pins(syntax: &mut Syntax, model: &mut Solution, matrix: &Matrix, facts: &[Expr], rule: DomainRule) -> Pins {
    let pins = Pins { formulas: Vec::new(), are_exact: true };
    let mut pinner = Pinner { syntax, model, pins, elements: BTreeMap::new() };
    pinner.pin_all(&[matrix.body], &matrix.variables, rule);
    if !pinner.pins.are_exact {
        let mut equations = pinner.syntax.conjuncts(facts);
        let is_usable = |expr: Expr| !matrix.variables.contains(&expr);
        equations.retain(|&fact| {
            pinner.syntax.op(fact) == Op::Eq && pinner.syntax.below(&[fact], |_| true).into_iter().all(is_usable)
        });
        pinner.pin_all(&equations, &[], rule);
        pinner.pins.formulas.extend(equations);
    }
    for constants in pinner.elements.values().filter(|constants| constants.len() > 1) {
        let constants: Vec<Expr> = constants.values().copied().collect();
        pinner.pins.formulas.push(pinner.syntax.formula(Op::Distinct, &constants));
    }
    pinner.pins
}

impl Pinner<'_> {
    fn pin_all(&mut self, roots: &[Expr], variables: &[Expr], rule: DomainRule) {
        for expr in self.syntax.below(roots, |_| true) {
            let is_pinned = match self.syntax.op(expr) {
                Op::Symbol(_) if !is_outer(self.syntax, expr, variables) => !self.syntax.sort(expr).is_declared(),
                Op::Symbol(_) if self.syntax.is_constant(expr) => self.pin_constant(expr).is_some(),
                Op::Symbol(symbol) => self.pin_call(expr, Head::of(symbol, self.syntax.sort(expr)), None).is_some(),
                Op::Builtin(builtin) if rule == DomainRule::Total => self.pin_outside(expr, builtin).is_some(),
                Op::Variable(_) => !self.syntax.sort(expr).is_declared(),
                _ => true,
            };
            self.pins.are_exact &= is_pinned;
        }
    }

    /// A value as an expression, unless it is irrational.
    fn written(&mut self, value: TermId) -> Option<Expr> {
        let point = &mut self.model.model.point;
        let sort = point.terms.sort(value);
        match point.terms.kind(value) {
            Kind::True => Some(self.syntax.truth(value == TermId::TRUE)),
            Kind::Element(_) => {
                let constants = self.elements.entry(sort).or_default();
                Some(*constants.entry(value).or_insert_with(|| self.syntax.constant("element", sort)))
            }
            _ if sort == Sort::REAL => {
                let closed = point.closed_form(value, 0)?;
                Some(self.syntax.number(point.terms.as_number(closed)?.clone()))
            }
            _ => None,
        }
    }

    fn pin_constant(&mut self, constant: Expr) -> Option<()> {
        let value = self.model.value(self.syntax, constant)?;
        if let Some(value) = self.written(value) {
            self.pins.formulas.push(self.syntax.formula(Op::Eq, &[constant, value]));
            return Some(());
        }
        let (low, high) = self.model.range(self.syntax, constant)?;
        self.pins.formulas.push(self.syntax.compare_with(constant, Op::Ge, low));
        self.pins.formulas.push(self.syntax.compare_with(constant, Op::Le, high));
        None
    }

    /// Holds an application to its function's table, always or `when` a formula holds.
    fn pin_call(&mut self, call: Expr, head: Head, when: Option<Expr>) -> Option<()> {
        if self.syntax.has_variable(call) {
            return None;
        }
        let sort = if self.syntax.sort(call).is_numeric() { Sort::REAL } else { self.syntax.sort(call) };
        let default = self.model.model.default_value(sort);
        let mut table = self.written(default)?;
        for (args, value) in self.model.model.rows(head).to_vec().into_iter().rev() {
            let mut tests = Vec::new();
            for (place, arg) in args.into_iter().enumerate() {
                let pair = [self.syntax.args(call)[place], self.written(arg)?];
                tests.push(self.syntax.formula(Op::Eq, &pair));
            }
            let parts = [self.syntax.formula(Op::And, &tests), self.written(value)?, table];
            table = self.syntax.make(Op::Ite, sort, &parts);
        }
        let pin = self.syntax.formula(Op::Eq, &[call, table]);
        self.pins.formulas.push(when.map_or(pin, |when| self.syntax.formula(Op::Implies, &[when, pin])));
        Some(())
    }

    /// Holds a built-in to the values that the model gives it outside its domain.
    fn pin_outside(&mut self, call: Expr, builtin: Builtin) -> Option<()> {
        let is_non_zero = |expr: Expr| self.syntax.as_number(expr).is_some_and(|number| !number.is_zero());
        let is_natural = |expr: Expr| self.syntax.as_number(expr).is_some_and(|n| n.is_integer() && !n.is_negative());
        let is_outside = match (builtin, self.syntax.args(call)) {
            _ if builtin.is_total() => return Some(()),
            (Builtin::Pow, &[_, exponent]) if is_natural(exponent) => return Some(()),
            (Builtin::Div | Builtin::Quotient | Builtin::Mod, &[_, divisor]) if is_non_zero(divisor) => return Some(()),
            (Builtin::Div | Builtin::Quotient | Builtin::Mod, &[_, divisor]) => {
                self.syntax.compare_with(divisor, Op::Eq, Rat::ZERO)
            }
            (Builtin::Log, &[x]) => self.syntax.compare_with(x, Op::Le, Rat::ZERO),
            (Builtin::Sqrt, &[x]) => self.syntax.compare_with(x, Op::Lt, Rat::ZERO),
            (Builtin::Arcsin | Builtin::Arccos, &[x]) => {
                let size = self.syntax.make(Op::Builtin(Builtin::Abs), Sort::REAL, &[x]);
                self.syntax.compare_with(size, Op::Gt, Rat::ONE)
            }
            _ => return None,
        };
        self.pin_call(call, Head::Outside(builtin), Some(is_outside))
    }
}
