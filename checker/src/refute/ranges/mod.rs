//! The rule that narrows a range for each term under the hypotheses, and splits, until in every branch one is empty.
//!
//! At each moment, the ranges hold the values of every solution of the hypotheses in the branch.

mod expansion;
mod graph;
mod line;
mod rows;
mod series;
mod state;

use super::hypotheses::Hypotheses;
use crate::limits::{MAX_DEPTH, Result, ensure, excerpt};
use crate::number::Interval;
use crate::script::Sort;
use crate::term::{TermMap, Terms};
use crate::words::Words;
use graph::Graph;
use state::State;

pub fn refute(hypotheses: &Hypotheses, words: &mut Words<'_>, terms: &mut Terms) -> Result<()> {
    let mut definitions = TermMap::default();
    while words.takes("define") {
        let (term, value) = (words.term_of(terms, Sort::Real)?, words.term_of(terms, Sort::Real)?);
        let mut ends = Vec::new();
        for _ in 0..2 {
            ends.push(!words.term(terms)?);
        }
        let is_equation =
            ends.iter().all(|&end| hypotheses.has(!end)) && Hypotheses::of(&ends).affirm(terms, term, value);
        ensure!(is_equation, "a definition is not among the hypotheses");
        definitions.insert(term, value);
    }
    let graph = Graph::new(terms, hypotheses, &definitions)?;
    branch(&mut State::new(&graph, terms, hypotheses), words, 0)
}

/// Follows the steps of a branch, up to its `)` or the end of the line.
fn branch(state: &mut State<'_>, words: &mut Words<'_>, depth: u32) -> Result<()> {
    ensure!(depth <= MAX_DEPTH, "the splits are nested past the limit");
    while !state.is_refuted {
        match words.word().unwrap_or(")") {
            "(" => {
                let (slot, cut) = (state.read_slot(words)?, words.float()?);
                let mark = state.open();
                state.narrow(slot, Interval::between(f64::NEG_INFINITY, cut));
                branch(state, words, depth + 1)?;
                state.close(mark);
                state.narrow(slot, Interval::at_least(cut));
            }
            ")" => return Err("a branch is left open".into()),
            "sweep" => state.sweep(),
            "narrow" => {
                let slot = state.read_slot(words)?;
                state.forward(slot);
                state.backward(slot);
            }
            "curve" => rows::curve(state, words)?,
            "combine" => rows::combine(state, words)?,
            "slopes" => rows::slopes(state, words)?,
            "taylor" => line::taylor(state, words)?,
            "near" => line::near(state, words)?,
            "far" => line::far(state, words)?,
            "identity" => line::identity(state, words)?,
            other => return Err(format!("`{}` is not a step", excerpt(other))),
        }
    }
    // What is left of a refuted branch is not read.
    let mut open = 1usize;
    while open > 0 && !(depth == 0 && words.is_empty()) {
        match words.word()? {
            "(" => open += 1,
            ")" => open -= 1,
            _ => {}
        }
    }
    Ok(())
}
