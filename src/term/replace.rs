//! Replacing parts of expressions.

use rustc_hash::FxHashMap;

use super::{Expr, Op, Syntax};
use crate::control::Limits;

/// The limits are polled once for this many expressions.
const POLL_PERIOD: usize = 1024;

impl Syntax {
    /// The body of a definition with `values` for its parameters, unless the limits strike.
    pub fn instantiate(&mut self, body: Expr, values: &[Expr], limits: &Limits) -> Option<Expr> {
        let mut done = FxHashMap::default();
        for (count, expr) in self.below(&[body], |expr| self.has_parameter(expr)).into_iter().enumerate() {
            if (count + 1).is_multiple_of(POLL_PERIOD) && limits.is_over() {
                return None;
            }
            let value = match self.op(expr) {
                Op::Parameter(place) => self.convert(values[place as usize], self.sort(expr)),
                _ => self.rebuild(expr, &done),
            };
            done.insert(expr, value);
        }
        Some(*done.get(&body).unwrap_or(&body))
    }

    /// `root` with each pair's first expression replaced by its second, which is not looked into.
    pub fn replace(&mut self, root: Expr, pairs: impl IntoIterator<Item = (Expr, Expr)>) -> Expr {
        let mut done: FxHashMap<Expr, Expr> = pairs.into_iter().collect();
        // Nested uses of a definition can put a quantifier inside a copy of itself, which hides its variables.
        let hides = |expr: Expr| self.op(expr) == Op::Forall && done.contains_key(&self.args(expr)[0]);
        for expr in self.below(&[root], |expr| !done.contains_key(&expr) && !hides(expr)) {
            let value = self.rebuild(expr, &done);
            done.insert(expr, value);
        }
        *done.get(&root).unwrap_or(&root)
    }

    /// The expression over the replacements of its arguments.
    pub fn rebuild(&mut self, expr: Expr, replacements: &FxHashMap<Expr, Expr>) -> Expr {
        let args: Vec<Expr> = self.args(expr).iter().map(|arg| *replacements.get(arg).unwrap_or(arg)).collect();
        if args == self.args(expr) { expr } else { self.make(self.op(expr), self.sort(expr), &args) }
    }
}
