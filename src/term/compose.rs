//! Expressions that the program puts together itself, from parts that are known to be well sorted.

use super::{Expr, Op, Sort, Syntax};
use crate::number::Rat;

impl Syntax {
    /// A new constant.
    pub fn constant(&mut self, name: &str, sort: Sort) -> Expr {
        let symbol = self.declare(name, &[], sort);
        self.make(Op::Symbol(symbol), sort, &[])
    }

    /// A new variable for a quantifier to bind.
    pub fn variable(&mut self, sort: Sort) -> Expr {
        self.make(Op::Variable(self.mark().nodes as u32), sort, &[])
    }

    pub fn forall(&mut self, variables: &[Expr], body: Expr) -> Expr {
        if variables.is_empty() { body } else { self.formula(Op::Forall, &[variables, &[body]].concat()) }
    }

    pub fn exists(&mut self, variables: &[Expr], body: Expr) -> Expr {
        let opposite = self.not(body);
        let never = self.forall(variables, opposite);
        self.not(never)
    }

    pub fn formula(&mut self, op: Op, args: &[Expr]) -> Expr {
        self.make(op, Sort::BOOL, args)
    }

    pub fn truth(&mut self, value: bool) -> Expr {
        self.formula(if value { Op::True } else { Op::False }, &[])
    }

    pub fn not(&mut self, formula: Expr) -> Expr {
        if self.op(formula) == Op::Not { self.args(formula)[0] } else { self.formula(Op::Not, &[formula]) }
    }

    /// The formula `term op value`.
    pub fn compare_with(&mut self, term: Expr, op: Op, value: Rat) -> Expr {
        let value = self.number(value);
        self.formula(op, &[term, value])
    }

    /// A sum, difference or product.
    pub fn arithmetic(&mut self, op: Op, args: &[Expr]) -> Expr {
        self.make(op, self.common_sort(args), args)
    }

    pub fn scaled(&mut self, factor: Rat, term: Expr) -> Expr {
        let factor = self.number_of(if factor.is_integer() { Sort::INT } else { Sort::REAL }, factor);
        self.arithmetic(Op::Mul, &[factor, term])
    }

    /// The conjuncts of formulas, through any nesting.
    pub fn conjuncts(&self, formulas: &[Expr]) -> Vec<Expr> {
        let ands = self.below(formulas, |expr| self.op(expr) == Op::And);
        let parts = formulas.iter().chain(ands.iter().flat_map(|&and| self.args(and)));
        parts.copied().filter(|&part| self.op(part) != Op::And).collect()
    }
}
