//! What steers and observes a search, and what lasts for one query.

use std::collections::BTreeMap;

use crate::control::{Limits, Options, Stats};
use crate::engine::Attempt;
use crate::sat::Lit;
use crate::term::TermId;
use crate::theory::lia::Lia;
use crate::witness::Model;

pub struct Run {
    pub options: Options,
    pub limits: Limits,
    pub stats: Stats,
}

#[derive(Default)]
pub struct Query {
    /// The formulas that a model must satisfy.
    pub formulas: Vec<TermId>,
    /// The Ackermann lemmas of each pair of calls that a point has failed on. One true literal of each is relevant.
    pub congruences: BTreeMap<(TermId, TermId), Vec<Vec<TermId>>>,
    /// Assumed, and guards the clauses that are not consequences of the formulas.
    pub switch: Option<Lit>,
    /// How many assignments were blocked without being refuted. After one, there can be no `unsat`.
    pub set_aside: u32,
    pub model: Option<Model>,
    /// The point that came closest to a solution.
    pub best: Option<Attempt>,
    /// The literal that was asked for as the next decision.
    pub split: Option<Lit>,
    pub integers: Lia,
    /// The work at which to pause, and at which to log progress.
    pub pause_at: Option<u64>,
    pub next_report: u64,
}
