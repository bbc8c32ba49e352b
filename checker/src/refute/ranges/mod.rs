//! The rule that narrows a range for each term under the hypotheses, and splits, until in every branch one is empty.
//!
//! At each moment, the ranges hold the values of every solution of the hypotheses in the branch.

mod expansion;
mod line;
mod rows;
mod series;
mod state;

use super::hypotheses::Hypotheses;
use crate::limits::{MAX_DEPTH, MAX_WORDS, Result, ensure, excerpt};
use crate::number::Interval;
use crate::term::{Sort, Terms};
use crate::words::Words;
use state::{Graph, State};

pub fn refute(hypotheses: &Hypotheses, words: &mut Words<'_>, terms: &mut Terms) -> Result<()> {
    let mut graph = Graph { hypotheses, entries: Vec::new(), slots: <_>::default(), definitions: <_>::default() };
    while words.takes("define") {
        let (term, value) = (words.term_of(terms, Sort::Real)?, words.term_of(terms, Sort::Real)?);
        let ends = Hypotheses::of(&[!words.term(terms)?, !words.term(terms)?]);
        let is_stated = ends.all.iter().all(|&end| hypotheses.has(end)) && ends.state(terms, term, value, true);
        ensure!(is_stated, "a definition is not among the hypotheses");
        graph.definitions.insert(term, value);
    }
    let bounds = graph.list(terms)?;
    // The steps that use normal forms see to the domains themselves.
    let known = terms.known.take();
    let ranges = vec![Interval::entire(); graph.entries.len()];
    let mut state = State { graph: &graph, terms, ranges, is_refuted: false, stated_inside: Vec::new() };
    bounds.into_iter().for_each(|(slot, range)| state.narrow(slot, range));
    branch(&mut state, words, 0).map(|()| terms.known = known)
}

/// Follows the steps of a branch, up to its `)` or the end of the line.
fn branch(state: &mut State<'_>, words: &mut Words<'_>, depth: usize) -> Result<()> {
    let count = state.ranges.len();
    ensure!(depth <= MAX_DEPTH as usize && 2 * depth * count <= MAX_WORDS, "the splits are nested past the limits");
    while !state.is_refuted {
        match words.word().unwrap_or(")") {
            "(" => {
                let (slot, cut) = (state.read_slot(words)?, words.float()?);
                let before = state.ranges.clone();
                state.narrow(slot, Interval::between(f64::NEG_INFINITY, cut));
                branch(state, words, depth + 1)?;
                state.ranges = before;
                state.is_refuted = false;
                state.narrow(slot, Interval::at_least(cut));
            }
            ")" => return Err("a branch is left open".into()),
            "sweep" => {
                (0..count).for_each(|slot| state.forward(slot));
                (0..count).rev().for_each(|slot| state.backward(slot));
            }
            "curve" => rows::curve(state, words)?,
            "slopes" => rows::slopes(state, words)?,
            "taylor" => line::taylor(state, words).map(|()| state.is_refuted = true)?,
            "near" => line::near(state, words).map(|()| state.is_refuted = true)?,
            "far" => line::far(state, words).map(|()| state.is_refuted = true)?,
            "identity" => line::identity(state, words).map(|()| state.is_refuted = true)?,
            other => return Err(format!("`{}` is not a step", excerpt(other))),
        }
    }
    // What is left of a refuted branch is not read.
    let mut open = 1;
    while open > 0 && !(depth == 0 && words.is_empty()) {
        open += words.word().map(|word| i32::from(word == "(") - i32::from(word == ")"))?;
    }
    Ok(())
}
