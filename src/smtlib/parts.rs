//! What stands in and around terms: attributes, sorts, ranges and abstract values.

use super::lexer::Token;
use super::parser::Parser;
use super::{Result, sorts};
use crate::term::{Expr, Op, Sort};

impl Parser<'_, '_> {
    /// Reads the attributes of an annotated term, and its `)`.
    pub(super) fn attributes(&mut self, term: Expr) -> Result<Expr> {
        while !self.lexer.closes()? {
            if self.lexer.keyword()? == "named" {
                let label = self.lexer.symbol()?;
                self.names.check_fresh(label).map_err(|cause| self.lexer.error(cause))?;
                if self.quantifiers_open > 0 && self.syntax.has_variable(term) {
                    return Err(self.lexer.error("a label may not name a term with a bound variable"));
                }
                if self.syntax.has_parameter(term) || self.labels.iter().any(|other| other.0 == label) {
                    return Err(self.lexer.error("a label must be new, and may not name a term with a parameter"));
                }
                self.labels.push((label, term));
            } else if !matches!(self.lexer.peek()?, Token::Close) && self.lexer.clone().keyword().is_err() {
                self.lexer.expression()?;
            }
        }
        Ok(term)
    }

    pub fn sort(&mut self) -> Result<Sort> {
        let steps = sorts::read(&mut self.lexer, self.names, &[])?;
        sorts::evaluate(steps, self.names, self.syntax).ok_or_else(|| self.lexer.error("this sort is too large"))
    }

    /// dReal's `[low, high]`, if it comes next, as the bounds on a term. An infinite end gives none.
    pub fn range(&mut self, term: Expr) -> Result<Vec<Expr>> {
        let mut bounds = Vec::new();
        if !self.syntax.sort(term).is_numeric() || self.lexer.peek()? != Token::Mark('[') {
            return Ok(bounds);
        }
        for (mark, op, infinite) in [('[', Op::Ge, ["-inf", "-infinity"]), (',', Op::Le, ["inf", "infinity"])] {
            self.lexer.expect(Token::Mark(mark), &format!("`{mark}`"))?;
            if matches!(self.lexer.peek()?, Token::Word(word) if infinite.contains(&word.trim_start_matches('+'))) {
                self.lexer.next()?;
                continue;
            }
            let end = self.term_fitting(Sort::REAL)?;
            bounds.push(self.syntax.formula(op, &[term, end]));
        }
        self.lexer.expect(Token::Mark(']'), "`]`").map(|()| bounds)
    }

    /// An abstract value as models print it, such as `@U_0`.
    pub(super) fn element(&mut self, name: &str) -> Option<Expr> {
        let (sort_name, index) = name.strip_prefix('@').filter(|_| self.reads_elements)?.rsplit_once('_')?;
        let sort =
            self.syntax.declared_sorts().find(|&sort| self.syntax.sort_name(sort).replace('|', "") == sort_name)?;
        Some(self.syntax.make(Op::Element(index.parse().ok()?), sort, &[]))
    }
}
