//! Puts a model together from the assignment and a real point.

use super::Core;
use super::combination::Value;
use super::relevance::Relevant;
use crate::sat::Handle;
use crate::term::{Kind, Term, TermMap};
use crate::witness::{Model, Point, Source};

impl Core {
    /// The model in which the `leaves` take their values from `point`, and all else from the theories.
    pub(super) fn model(
        &self,
        sat: &Handle,
        relevant: &Relevant,
        mut point: Point,
        leaves: &[(Term, Term)],
    ) -> Option<Model> {
        point.max_bits = self.options.max_precision as u32;
        let (solution, leaves): (_, TermMap<Term>) = (self.lra.solution(), leaves.iter().copied().collect());
        let (mut model, mut classes) = (Model::new(point), rustc_hash::FxHashMap::default());
        let (mut counts, none) = (rustc_hash::FxHashMap::default(), TermMap::default());
        for &term in relevant.variables.iter().chain(&relevant.calls) {
            let (store, sort) = (&mut model.point.terms, self.terms.sort(term));
            let is_flag = sort == crate::term::Sort::BOOL && matches!(self.terms.kind(term), Kind::Var(_));
            let known = if is_flag { Some(Term::truth(!term.is_negated())) } else { leaves.get(&term).copied() };
            let value = known.unwrap_or_else(|| match self.value(sat, &solution, term) {
                Value::Truth(truth) => Term::truth(truth),
                Value::Number(number) => store.number(number),
                Value::Class(class) => *classes.entry(class).or_insert_with(|| {
                    let count = counts.entry(sort).or_insert(0);
                    *count += 1;
                    store.element(sort, *count - 1)
                }),
            });
            match self.terms.kind(term) {
                Kind::Var(_) => model.set(term.positive(), value),
                _ => model.set_call(
                    Source { terms: &self.terms, definitions: &none, limits: &self.limits },
                    term,
                    value,
                )?,
            }
        }
        model.forget_compounds(&self.terms);
        Some(model)
    }

    /// Takes a model as the answer if it provably satisfies the formulas.
    pub(super) fn accept(&mut self, mut model: Model) -> bool {
        // Whoever built the model, an application gets its value from its function's table alone.
        model.forget_compounds(&self.terms);
        let source = Source { terms: &self.terms, definitions: &TermMap::default(), limits: &self.limits };
        let holds = self.query.formulas.iter().all(|&formula| model.value(source, formula) == Some(Term::TRUE));
        self.stats.precision = self.stats.precision.max(model.point.used_bits);
        self.query.model = holds.then_some(model);
        holds
    }
}
