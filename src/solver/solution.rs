//! A model that stands by itself, apart from the search that found it.

use super::query::Checked;
use crate::control::{DomainRule, Limits};
use crate::number::{Bounds, Rat};
use crate::term::{Expr, Lowering, Syntax, TermId, TermMap, Terms};
use crate::witness::{Model, Source};

pub struct Solution {
    pub model: Model,
    /// The store of the terms that the model evaluates.
    pub terms: Terms,
    /// Under the total rule, as a term has a value outside the domains too.
    lowering: Lowering,
}

impl Default for Solution {
    fn default() -> Solution {
        Solution { model: Model::default(), terms: Terms::default(), lowering: Lowering::new(DomainRule::Total) }
    }
}

impl Solution {
    /// Takes over a model of the terms in `source`.
    pub fn new(mut model: Model, source: Source<'_>) -> Solution {
        let mut solution = Solution::default();
        model.move_to(source, &mut solution.terms);
        Solution { model, ..solution }
    }

    /// Forgets the expressions from this index on.
    pub fn truncate(&mut self, expressions: usize) {
        self.lowering.truncate(expressions);
    }

    pub fn lower(&mut self, syntax: &Syntax, expr: Expr) -> TermId {
        self.lowering.term(syntax, &mut self.terms, expr)
    }

    /// The value of a term of our store, as a term of the point's, if it can be proved.
    pub fn value_of(&mut self, term: TermId) -> Option<TermId> {
        let source = Source { terms: &self.terms, definitions: &TermMap::default(), limits: &Limits::default() };
        self.model.value(source, term)
    }

    pub fn rational_of(&mut self, term: TermId) -> Option<Rat> {
        let value = self.value_of(term)?;
        let point = &mut self.model.point;
        let closed = point.terms.as_number(value).map(|_| value).or_else(|| point.closed_form(value, 0))?;
        point.terms.as_number(closed).cloned()
    }

    /// Close rationals around the value of a real term. They are equal if it is known to be rational.
    pub fn range_of(&mut self, term: TermId) -> Option<(Rat, Rat)> {
        if let Some(exact) = self.rational_of(term) {
            return Some((exact.clone(), exact));
        }
        let value = self.value_of(term)?;
        [96, 384, 1536].into_iter().find_map(|bits| {
            let enclosure = self.model.point.enclose(value, bits, &Limits::default());
            let grid = enclosure.top().max(0) - 60;
            let unit = Rat::power_of_two(enclosure.is_bounded().then_some(grid).filter(|&grid| grid < 1 << 16)?);
            if enclosure.top() < grid {
                return Some((-&unit, unit));
            }
            let (low, high) = enclosure.lower().zip(enclosure.upper()).filter(|(low, high)| high - low <= unit)?;
            Some(((low / &unit).floor() * &unit, (high / &unit).ceil() * &unit))
        })
    }

    pub fn value(&mut self, syntax: &Syntax, expr: Expr) -> Option<TermId> {
        let term = self.lower(syntax, expr);
        self.value_of(term)
    }

    pub fn holds(&mut self, syntax: &Syntax, formula: Expr) -> Option<bool> {
        self.value(syntax, formula).map(|value| value == TermId::TRUE)
    }

    pub fn range(&mut self, syntax: &Syntax, expr: Expr) -> Option<(Rat, Rat)> {
        let term = self.lower(syntax, expr);
        self.range_of(term)
    }

    /// Whether a formula holds with every application inside its domain.
    pub fn holds_inside_domains(&mut self, syntax: &Syntax, formula: Expr) -> bool {
        let term = Lowering::new(DomainRule::Restricted).assertion(syntax, &mut self.terms, formula);
        self.value_of(term) == Some(TermId::TRUE)
    }

    /// Proves the root again and evaluates the formulas as they were written. Says whether all are proved, and fails
    /// if one is refuted.
    pub fn recheck(&mut self, syntax: &Syntax, formulas: &[Expr], rule: DomainRule) -> Checked<bool> {
        let mut is_proved = self.model.point.recheck(&Limits::default());
        let mut lowering = Lowering::new(rule);
        for (place, &expr) in formulas.iter().enumerate() {
            let formula = lowering.assertion(syntax, &mut self.terms, expr);
            match self.value_of(formula) {
                Some(TermId::FALSE) => {
                    return Err(format!("the model does not satisfy formula {} of the query", place + 1));
                }
                value => is_proved &= value.is_some(),
            }
        }
        if !self.model.is_integral(&self.terms) {
            return Err("the model gives an integer a fractional value".into());
        }
        Ok(is_proved)
    }
}
