//! Searches for steps of the checker's rule `ranges` that refute the hypotheses of a clause.
//!
//! It takes each step as the checker will, but with a margin around every function, so that the checker's ranges lie
//! within those here although its arithmetic is its own.

mod boxes;
mod curve;
mod graph;
mod line;
mod padded;
mod program;
mod slopes;
mod state;

use super::hypotheses::Hypotheses;
use super::sheet::{Word, words};
use crate::control::Limits;
use crate::term::{Normalizer, Terms};
use graph::Graph;
use state::State;

const ALGEBRA_BUDGET: usize = 20_000;

pub fn justify(terms: &mut Terms, hypotheses: &Hypotheses, limits: &Limits) -> Option<Vec<Word>> {
    let plain = Graph::new(terms, hypotheses, Vec::new());
    let mut state = State::new(&plain, limits);
    if state.propagate(200) {
        return Some(state.steps);
    }
    let definitions = graph::definitions(terms, hypotheses);
    let defined = (!definitions.is_empty()).then(|| Graph::new(terms, hypotheses, definitions));
    let graph = defined.as_ref().unwrap_or(&plain);
    if defined.is_some() {
        state = State::new(graph, limits);
    }
    let is_refuted = state.propagate(20)
        || curve::refute(&mut state)
        || line::refute_at_once(&mut state)
        || identity(&mut state, terms)
        || match graph.unknowns[..] {
            [] => false,
            [unknown] => line::refute(&mut state, unknown),
            _ => boxes::refute(&mut state),
        };
    is_refuted.then_some(state.steps)
}

/// Looks for a hypothesis whose side is a constant by algebra, and fails.
fn identity(state: &mut State<'_>, terms: &mut Terms) -> bool {
    let graph = state.graph;
    let mut normalizer = Normalizer::with_budget(ALGEBRA_BUDGET);
    for (slot, bound) in &graph.bounds {
        let value = normalizer.normal(terms, &graph.aliases, bound.side).and_then(|normal| normal.as_constant());
        if let Some(value) = value.filter(|value| !bound.accepts(value.cmp(&bound.number)) && state.is_defined(*slot)) {
            state.steps.extend(words!["identity", bound.literal, value]);
            return true;
        }
    }
    false
}
