//! A universal formula with its variables made constants, and the instances that counterexamples give.

use rustc_hash::FxHashSet;

use super::abstraction::{open, with_closed_parts};
use super::polarity::{Polarity, outermost, polarities};
use crate::number::Rat;
use crate::solver::run::Run;
use crate::solver::solution::Solution;
use crate::term::{Expr, Op, Sort, Syntax};

pub struct Matrix {
    /// The constants that stand for the variables.
    pub variables: Vec<Expr>,
    pub body: Expr,
    /// The body, with each comparison between variables and outer symbols harder to meet by the margin.
    pub with_margin: Expr,
}

impl Matrix {
    /// Opens a quantifier, together with the universal ones inside it.
    pub fn new(run: &mut Run<'_>, quantifier: Expr, margin: Expr) -> Matrix {
        let rule = run.options.domain;
        let (mut variables, mut body) = open(run.syntax, quantifier, rule);
        while !run.limits.is_over() {
            let count = variables.len();
            let mut pairs = Vec::new();
            for (inner, polarity) in outermost(run.syntax, body) {
                if polarity == Polarity::POSITIVE {
                    let (more, inner_body) = open(run.syntax, inner, rule);
                    variables.extend(more);
                    pairs.push((inner, with_closed_parts(run.syntax, inner_body, inner, rule)));
                } else {
                    // A positive one may occur in here too.
                    pairs.push((inner, inner));
                }
            }
            if variables.len() == count {
                break;
            }
            body = run.syntax.replace(body, pairs);
        }
        let with_margin = add_margin(run.syntax, body, &variables, margin);
        Matrix { variables, body, with_margin }
    }

    pub fn has_margin(&self) -> bool {
        self.with_margin != self.body
    }

    /// The body with its margin at a counterexample. An irrational value becomes a new constant, and what is known of
    /// it goes to `facts`, which the counterexample shows to be satisfiable whatever the other symbols are.
    pub fn at_values(&self, syntax: &mut Syntax, point: &mut Solution, facts: &mut Vec<Expr>) -> Expr {
        let mut pairs = Vec::new();
        let mut known = Vec::new();
        for &variable in &self.variables {
            let value = match value_of(syntax, point, self.body, variable) {
                Some(value) => value,
                None => {
                    let constant = syntax.constant("instance", syntax.sort(variable));
                    if let Some((low, high)) =
                        point.range(syntax, variable).filter(|_| syntax.sort(variable) == Sort::REAL)
                    {
                        known.push(syntax.compare_with(constant, Op::Ge, low));
                        known.push(syntax.compare_with(constant, Op::Le, high));
                    }
                    constant
                }
            };
            pairs.push((variable, value));
        }
        if !known.is_empty() {
            let outer = dependents(syntax, self.body, |expr| is_outer(syntax, expr, &self.variables));
            for part in syntax.below(&[self.body], |_| true) {
                let is_own_equation = syntax.op(part) == Op::Eq && !syntax.has_variable(part) && !outer.contains(&part);
                let is_numeric = |expr: &Expr| !syntax.sort(*expr).is_declared();
                if is_own_equation
                    && syntax.below(&[part], |_| true).iter().all(is_numeric)
                    && point.holds_inside_domains(syntax, part)
                {
                    known.push(syntax.replace(part, pairs.iter().copied()));
                }
            }
        }
        facts.extend(known);
        syntax.replace(self.with_margin, pairs)
    }
}

/// A term for a variable's value at a point; `None` if that is irrational.
pub fn value_of(syntax: &mut Syntax, point: &mut Solution, body: Expr, variable: Expr) -> Option<Expr> {
    let sort = syntax.sort(variable);
    if sort == Sort::BOOL {
        let holds = point.holds(syntax, variable) == Some(true);
        return Some(syntax.truth(holds));
    }
    if sort.is_declared() {
        // An element has no name, unless an older constant has it as its value. Else any element will have to do.
        let value = point.value(syntax, variable);
        let is_named = |&expr: &Expr| syntax.is_constant(expr) && point.value(syntax, expr) == value;
        return Some(syntax.below(&[body], |_| true).into_iter().find(is_named).unwrap_or(variable));
    }
    let (low, high) = point.range(syntax, variable)?;
    (low == high).then(|| syntax.number_of(sort, low))
}

/// The parts of `root` in which something that `is_source` occurs.
pub fn dependents(syntax: &Syntax, root: Expr, is_source: impl Fn(Expr) -> bool) -> FxHashSet<Expr> {
    let mut found = FxHashSet::default();
    for expr in syntax.below(&[root], |_| true) {
        if is_source(expr) || syntax.args(expr).iter().any(|arg| found.contains(arg)) {
            found.insert(expr);
        }
    }
    found
}

/// Whether an expression applies a symbol that a model of the outer formula fixes.
pub fn is_outer(syntax: &Syntax, expr: Expr, variables: &[Expr]) -> bool {
    matches!(syntax.op(expr), Op::Symbol(_)) && !variables.contains(&expr)
}

/// For a positive margin the result implies `body`, and for a negative one it follows from it.
fn add_margin(syntax: &mut Syntax, body: Expr, variables: &[Expr], margin: Expr) -> Expr {
    let inner = dependents(syntax, body, |expr| variables.contains(&expr));
    let outer = dependents(syntax, body, |expr| is_outer(syntax, expr, variables));
    let mut pairs = Vec::new();
    for (atom, polarity) in polarities(syntax, body, |_| true) {
        let op = syntax.op(atom);
        if polarity == Polarity::BOTH || !matches!(op, Op::Lt | Op::Le | Op::Ge | Op::Gt) {
            continue;
        }
        let is_mixed = |pair: &[Expr]| {
            let has = |set: &FxHashSet<Expr>| pair.iter().any(|side| set.contains(side));
            has(&inner) && has(&outer) && pair.iter().any(|&side| syntax.sort(side) == Sort::REAL)
        };
        let links: Vec<([Expr; 2], bool)> =
            syntax.args(atom).windows(2).map(|pair| ([pair[0], pair[1]], is_mixed(pair))).collect();
        if links.iter().any(|link| link.1) {
            let raises_left = matches!(op, Op::Lt | Op::Le) == polarity.positive;
            let shift = syntax.scaled(if raises_left { Rat::ONE } else { Rat::MINUS_ONE }, margin);
            let shifted = |([left, right], is_mixed): ([Expr; 2], bool)| {
                let left = if is_mixed { syntax.arithmetic(Op::Add, &[left, shift]) } else { left };
                syntax.formula(op, &[left, right])
            };
            let links: Vec<Expr> = links.into_iter().map(shifted).collect();
            pairs.push((atom, syntax.formula(Op::And, &links)));
        }
    }
    // An atom may also occur under an inner quantifier, in another polarity. Those stay as they are.
    pairs.extend(outermost(syntax, body).into_iter().map(|(inner, _)| (inner, inner)));
    syntax.replace(body, pairs)
}
