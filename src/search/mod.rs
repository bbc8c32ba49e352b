//! The search: CaDiCaL, and the one propagator that joins the theories to it.

mod assignment;
mod combination;
mod encode;
mod grid;
mod hunt;
mod lemmas;
mod model;
mod nonlinear;
mod propagator;
mod relevance;
#[cfg(test)]
mod tests;

use crate::control::{Limits, Options, Reason, Stats};
use crate::preprocess::break_symmetries;
use crate::sat::{Ending, Exchange, Lit, Sat};
use crate::term::{Term, Terms};
use crate::theory::lra::Lra;
use crate::theory::uf::Uf;
use crate::witness::Model;
pub use lemmas::Record;

/// Symmetries are looked for only in a query that takes more conflicts than this.
const CONFLICTS_BEFORE_SYMMETRY: u32 = 200;

pub enum Outcome {
    Sat(Box<Model>),
    /// The assumptions that the proof needs.
    Unsat(Vec<Lit>),
    Unknown(Reason),
}

/// Everything but CaDiCaL itself: what its callbacks work on.
struct Core {
    terms: Terms,
    options: Options,
    limits: Limits,
    stats: Stats,
    encoding: encode::Encoding,
    assignment: assignment::Assignment,
    clauses: lemmas::Clauses,
    lra: Lra,
    uf: Uf,
    nonlinear: nonlinear::Nonlinear,
    query: Query,
}

/// What lasts for one query.
#[derive(Default)]
struct Query {
    /// The formulas that a model must satisfy.
    formulas: Vec<Term>,
    /// Assumed, and guards the clauses that are not consequences of the formulas.
    switch: Option<Lit>,
    /// Some assignment was blocked without being refuted, so there can be no `unsat`.
    is_incomplete: bool,
    model: Option<Model>,
    /// The work at which to pause.
    pause_at: u64,
}

pub struct Search {
    sat: Sat,
    core: Core,
}

impl Search {
    pub fn new(options: &Options, terms: Terms, keeps_records: bool) -> Search {
        let mut sat = Sat::new(&[
            (c"seed", (options.seed % 2_000_000_000) as i32),
            (c"stabilize", i32::from(options.sat_mode > 0)),
            (c"stabilizeonly", i32::from(options.sat_mode == 2)),
            (c"inprocessing", i32::from(options.sat_inprocessing)),
            (c"phase", 0),
            // These look at the clauses alone, and miss what the theories say.
            (c"walk", 0),
            (c"lucky", 0),
            (c"profile", 0),
        ]);
        let mut core = Core {
            terms,
            options: options.clone(),
            limits: Limits::default(),
            stats: Stats::default(),
            encoding: encode::Encoding::default(),
            assignment: assignment::Assignment::default(),
            clauses: lemmas::Clauses::new(keeps_records),
            lra: Lra::new(options),
            uf: Uf::new(options),
            nonlinear: nonlinear::Nonlinear::new(options),
            query: Query::default(),
        };
        core.literal(&mut sat, Term::TRUE);
        Search { sat, core }
    }

    pub fn terms(&self) -> &Terms {
        &self.core.terms
    }

    /// The store, and a test of whether a clause mentions a term.
    pub fn terms_mut(&mut self) -> (&mut Terms, impl Fn(Term) -> bool) {
        (&mut self.core.terms, |term| self.core.encoding.has(term))
    }

    pub fn variables(&self) -> usize {
        self.sat.vars()
    }

    /// A literal that switches assertions on while it is assumed.
    pub fn new_switch(&mut self) -> Lit {
        self.sat.new_frozen_var()
    }

    /// Switches off for good.
    pub fn retire(&mut self, switch: Lit) {
        self.sat.add_clause(&[!switch]);
    }

    pub fn assert(&mut self, formula: Term, switch: Option<Lit>) {
        self.core.assert(&mut self.sat, formula, switch);
        self.flush();
    }

    /// A literal that implies the formula, to assume.
    pub fn literal(&mut self, formula: Term) -> Lit {
        let lit = self.core.literal(&mut self.sat, formula);
        self.flush();
        lit
    }

    fn flush(&mut self) {
        let mut clause = Vec::new();
        while self.core.clauses.next(&mut clause).is_some() {
            self.sat.add_clause(&clause);
        }
    }

    /// The theory clauses made since the last call, if records are kept.
    pub fn take_records(&mut self) -> Vec<Record> {
        self.core.clauses.take_records()
    }

    /// The point that came closest to a solution in the last query, and the constraint that it missed.
    pub fn best_attempt(&self) -> Option<&hunt::Attempt> {
        self.core.nonlinear.hunt.best.as_ref()
    }

    pub fn stats(&self) -> Stats {
        let Core { stats, lra, uf, .. } = &self.core;
        let mut all = Stats {
            variables: self.sat.vars() as u64,
            conflicts: self.sat.conflicts(),
            imported: self.sat.imported(),
            pivots: lra.pivots(),
            merges: uf.merges,
            ..Stats::default()
        };
        all.absorb(stats);
        all
    }

    /// Decides the clauses under `assumptions`. `formulas` are what that asserts, as terms.
    /// Searches that have been built by the same steps so far may pass learned clauses through an `exchange`.
    pub fn solve(
        &mut self,
        formulas: Vec<Term>,
        assumptions: &[Lit],
        exchange: Option<Exchange>,
        limits: &mut Limits,
    ) -> Outcome {
        std::mem::swap(&mut self.core.limits, limits);
        self.core.query = Query { formulas, pause_at: u64::MAX, ..Query::default() };
        let mut seeks_symmetry = self.core.options.symmetry && self.core.encoding.has_declared_sort;
        if let Some(exchange) = exchange {
            // So that all break the same symmetries under a shared switch. In a nonlinear query the switch also guards
            // what one search has set aside, so there it is made later and stays private.
            if !self.core.nonlinear.is_present && std::mem::take(&mut seeks_symmetry) {
                self.break_symmetries();
            }
            let Core { terms, stats, options, .. } = &self.core;
            let fingerprint = [self.sat.vars(), terms.count(), stats.symmetry_clauses as usize];
            self.sat.join(exchange, fingerprint, options.share_glue as u16);
        }
        self.core.start_nonlinear_query(&mut self.sat);
        let outcome = self.run(assumptions, seeks_symmetry.then_some(CONFLICTS_BEFORE_SYMMETRY));
        self.sat.leave();
        self.flush();
        if let Some(switch) = self.core.query.switch.take() {
            self.retire(switch);
        }
        std::mem::swap(&mut self.core.limits, limits);
        outcome
    }

    /// Symmetries are broken after `conflicts` conflicts.
    fn run(&mut self, assumptions: &[Lit], mut conflicts: Option<u32>) -> Outcome {
        let mut grid = grid::Grid::new(&self.core);
        loop {
            self.core.query.pause_at = grid.as_ref().map_or(u64::MAX, |grid| self.core.limits.work() + grid.slice());
            let ending = self.resume(assumptions, conflicts);
            if let Some(model) = self.core.query.model.take() {
                return Outcome::Sat(model.into());
            }
            match (ending, self.core.limits.reached()) {
                (Ending::Unsat(failed), _) if self.core.query.switch.is_none_or(|switch| !failed.contains(&switch)) => {
                    return Outcome::Unsat(failed);
                }
                (Ending::Unsat(_), _) if self.core.query.is_incomplete => return Outcome::Unknown(Reason::Incomplete),
                // The symmetry is one of all the formulas together, so no smaller core is proved.
                (Ending::Unsat(_), _) => return Outcome::Unsat(assumptions.to_vec()),
                (_, Some(reason)) => return Outcome::Unknown(reason),
                (Ending::Accepted, None) => return Outcome::Unknown(Reason::Incomplete),
                (Ending::Stopped, None) => {}
            }
            if conflicts.take().is_some() {
                self.break_symmetries();
            }
            if grid.as_mut().is_some_and(|grid| !grid.advance(&mut self.core)) {
                grid = None;
            }
        }
    }

    fn resume(&mut self, assumptions: &[Lit], conflicts: Option<u32>) -> Ending {
        if self.core.query.model.is_some() {
            return Ending::Stopped;
        }
        self.flush();
        let all: Vec<Lit> = assumptions.iter().copied().chain(self.core.query.switch).collect();
        self.sat.solve(&mut self.core, &all, conflicts)
    }

    fn break_symmetries(&mut self) {
        let Core { terms, query, limits, stats, .. } = &mut self.core;
        let clauses = break_symmetries(terms, &query.formulas, limits);
        stats.symmetry_clauses += clauses.len() as u64;
        for clause in clauses {
            let switch = *self.core.query.switch.get_or_insert_with(|| self.sat.new_frozen_var());
            self.assert(clause, Some(switch));
        }
    }
}
