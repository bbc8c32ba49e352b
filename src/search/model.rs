//! Puts a model together from the assignment and a real point, and judges it.

use rustc_hash::FxHashMap;

use super::combination::{Value, value};
use super::encode::Problem;
use super::state::Run;
use crate::control::Limits;
use crate::engine::Relevant;
use crate::sat::Handle;
use crate::term::{Kind, Sort, TermId, TermMap, Terms};
use crate::witness::{Model, Point, Source};

/// The model in which the `leaves` take their values from `point`, and all else from the theories.
pub fn assemble(
    problem: &Problem,
    sat: &Handle,
    relevant: &Relevant,
    mut point: Point,
    leaves: &[(TermId, TermId)],
    run: &Run,
) -> Option<Model> {
    point.max_bits = run.options.max_precision as u32;
    let terms = &problem.terms;
    let source = Source { terms, definitions: &TermMap::default(), limits: &run.limits };
    let solution = problem.lra.solution();
    let leaves: TermMap<TermId> = leaves.iter().copied().collect();
    let mut model = Model::new(point);
    let mut elements = FxHashMap::default();
    let mut counts = FxHashMap::default();
    for &term in relevant.variables.iter().chain(&relevant.calls) {
        let (store, sort) = (&mut model.point.terms, terms.sort(term));
        let is_flag = sort == Sort::BOOL && matches!(terms.kind(term), Kind::Var(_));
        let known = if is_flag { Some(TermId::truth(!term.is_negated())) } else { leaves.get(&term).copied() };
        let value = known.unwrap_or_else(|| match value(problem, sat, &solution, term) {
            Value::Truth(truth) => TermId::truth(truth),
            Value::Number(number) => store.number(number),
            Value::Class(class) => *elements.entry(class).or_insert_with(|| {
                let count = counts.entry(sort).or_insert(0);
                *count += 1;
                store.element(sort, *count - 1)
            }),
        });
        match terms.kind(term) {
            Kind::Var(_) => model.set(term.positive(), value),
            _ => model.set_call(source, term, value)?,
        }
    }
    model.forget_compounds(terms);
    Some(model)
}

/// Whether a model provably satisfies the formulas.
pub fn satisfies(model: &mut Model, terms: &Terms, formulas: &[TermId], limits: &Limits) -> bool {
    // Whoever built the model, an application gets its value from its function's table alone.
    model.forget_compounds(terms);
    let source = Source { terms, definitions: &TermMap::default(), limits };
    model.is_integral(terms) && formulas.iter().all(|&formula| model.value(source, formula) == Some(TermId::TRUE))
}
