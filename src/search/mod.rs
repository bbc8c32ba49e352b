//! The search: CaDiCaL, and the one propagator that joins the theories to it.

mod assignment;
mod combination;
mod door;
mod encode;
mod encoding;
mod integers;
mod lemmas;
mod model;
mod progress;
mod propagator;
mod relevance;
mod scheduler;
mod state;
#[cfg(test)]
mod tests;

use crate::control::{Limits, Options, Reason, Rule, Stats};
use crate::engine::{self, Attempt, Engine, Progress, Stroke, Subsearch};
use crate::preprocess::break_symmetries;
use crate::sat::{Derivation, Ending, Exchange, Lit, Sat};
use crate::term::{TermId, Terms};
use crate::witness::Model;
use encode::Problem;
pub use lemmas::Record;
use propagator::Propagator;
use scheduler::Scheduler;
use state::{Query, Run};

/// Symmetries are looked for only in a query that takes more conflicts than this.
const CONFLICTS_BEFORE_SYMMETRY: u32 = 200;

pub enum Outcome {
    Sat(Box<Model>),
    /// The assumptions that the proof needs.
    Unsat(Vec<Lit>),
    Unknown(Reason),
}

/// What a certificate of `unsat` is worked out from.
pub struct Evidence<'a> {
    pub terms: &'a Terms,
    pub formulas: &'a [TermId],
    pub derivation: Option<Derivation>,
    /// By variable, the formula that it stands for. A switch stands for `true`.
    pub meanings: Vec<TermId>,
    pub records: &'a [Record],
}

pub struct Search {
    sat: Sat,
    propagator: Propagator,
}

impl Search {
    pub fn new(options: &Options, terms: Terms, keeps_records: bool) -> Search {
        Search::with_engines(options, terms, keeps_records, engine::engines(options, spawn))
    }

    fn with_engines(options: &Options, terms: Terms, keeps_records: bool, engines: Vec<Box<dyn Engine>>) -> Search {
        let settings = [
            (c"seed", (options.seed % 2_000_000_000) as i32),
            (c"stabilize", i32::from(options.sat_mode > 0)),
            (c"stabilizeonly", i32::from(options.sat_mode == 2)),
            (c"inprocessing", i32::from(options.sat_inprocessing)),
            (c"phase", 0),
            // These look at the clauses alone, and miss what the theories say.
            (c"walk", 0),
            (c"lucky", 0),
            (c"profile", 0),
        ];
        let mut sat = Sat::with_recording(&settings, keeps_records && options.certify);
        let mut problem = Problem::new(options, terms, keeps_records);
        problem.literal(&mut sat, TermId::TRUE);
        let run = Run { options: options.clone(), limits: Limits::default(), stats: Stats::default() };
        let scheduler = Scheduler::new(engines, options);
        Search { sat, propagator: Propagator { problem, scheduler, query: Query::default(), run } }
    }

    pub fn terms(&self) -> &Terms {
        &self.propagator.problem.terms
    }

    /// The store, and a test of whether a clause mentions a term.
    pub fn terms_mut(&mut self) -> (&mut Terms, impl Fn(TermId) -> bool) {
        let Problem { terms, encoding, .. } = &mut self.propagator.problem;
        (terms, |term| encoding.has(term))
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

    pub fn assert(&mut self, formula: TermId, switch: Option<Lit>) {
        self.propagator.problem.assert(&mut self.sat, formula, switch);
        self.flush();
    }

    /// A literal that implies the formula, to assume.
    pub fn literal(&mut self, formula: TermId) -> Lit {
        let lit = self.propagator.problem.literal(&mut self.sat, formula);
        self.flush();
        lit
    }

    fn flush(&mut self) {
        let (scheduler, mut door) = self.propagator.open(&mut self.sat);
        scheduler.introduce(&mut door);
        let mut clause = Vec::new();
        while self.propagator.problem.clauses.next(&mut clause).is_some() {
            self.sat.add_clause(&clause);
        }
    }

    /// The theory clauses made since the last call, if records are kept.
    pub fn take_records(&mut self) -> Vec<Record> {
        self.propagator.problem.clauses.take_records()
    }

    /// After `unsat`, in a search that keeps records and has the option `certify`.
    pub fn evidence(&self) -> Evidence<'_> {
        let Problem { terms, encoding, clauses, .. } = &self.propagator.problem;
        let meanings = encoding.all_meanings(terms, self.sat.vars());
        let formulas = &self.propagator.query.formulas;
        Evidence { terms, formulas, derivation: self.sat.derivation(), meanings, records: clauses.records() }
    }

    /// The lines to plot since the last call that are in no record.
    pub fn take_lines(&mut self) -> Vec<(Rule, Stroke)> {
        std::mem::take(&mut self.propagator.problem.clauses.lines)
    }

    /// The point that came closest to a solution in the last query, and the constraint that it missed.
    pub fn best_attempt(&self) -> Option<&Attempt> {
        self.propagator.query.best.as_ref()
    }

    pub fn stats(&self) -> Stats {
        let Problem { lra, uf, clauses, .. } = &self.propagator.problem;
        let mut all = Stats {
            variables: self.sat.vars() as u64,
            conflicts: self.sat.conflicts(),
            imported: self.sat.imported(),
            pivots: lra.pivots(),
            merges: uf.merges,
            lemmas: clauses.counts,
            ..Stats::default()
        };
        all.absorb(&self.propagator.run.stats);
        all
    }

    /// Decides the clauses under `assumptions`. `formulas` are what that asserts, as terms.
    /// Searches that have been built by the same steps so far may pass learned clauses through an `exchange`.
    pub fn solve(
        &mut self,
        formulas: Vec<TermId>,
        assumptions: &[Lit],
        exchange: Option<Exchange>,
        limits: &mut Limits,
    ) -> Outcome {
        std::mem::swap(&mut self.propagator.run.limits, limits);
        let Propagator { problem, query, run, .. } = &mut self.propagator;
        *query = Query { formulas, next_report: run.limits.work() + progress::PAUSE, ..Query::default() };
        let is_nonlinear = problem.encoding.is_nonlinear;
        let mut seeks_symmetry = run.options.symmetry && problem.encoding.has_declared_sort;
        if let Some(exchange) = exchange {
            // So that all break the same symmetries under a shared switch. In a nonlinear query the switch also guards
            // what one search has set aside, so there it is made later and stays private.
            if !is_nonlinear && std::mem::take(&mut seeks_symmetry) {
                self.break_symmetries();
            }
            let Run { stats, options, .. } = &self.propagator.run;
            let fingerprint = [self.sat.vars(), self.terms().count(), stats.symmetry_clauses as usize];
            self.sat.join(exchange, fingerprint, options.share_glue as u16);
        }
        if is_nonlinear {
            self.start_engines();
        } else if self.propagator.problem.lra.has_whole_unknowns() {
            let (scheduler, mut door) = self.propagator.open(&mut self.sat);
            scheduler.start_query(&mut door);
        }
        let outcome = self.run(assumptions, seeks_symmetry.then_some(CONFLICTS_BEFORE_SYMMETRY));
        self.sat.leave();
        self.flush();
        if let Some(switch) = self.propagator.query.switch.take() {
            self.retire(switch);
        }
        std::mem::swap(&mut self.propagator.run.limits, limits);
        outcome
    }

    fn start_engines(&mut self) {
        let (scheduler, mut door) = self.propagator.open(&mut self.sat);
        while let Some(condition) = door.problem.encoding.conditions.pop() {
            door.problem.observe(door.sat, condition);
            scheduler.introduce(&mut door);
        }
        door.query.switch = Some(door.problem.new_switch(door.sat));
        scheduler.start_query(&mut door);
    }

    /// Symmetries are broken after `conflicts` conflicts.
    fn run(&mut self, assumptions: &[Lit], mut conflicts: Option<u32>) -> Outcome {
        loop {
            let ending = self.resume(assumptions, conflicts);
            let Propagator { query, run, .. } = &mut self.propagator;
            query.pause_at = None;
            if let Some(model) = query.model.take() {
                return Outcome::Sat(model.into());
            }
            match (ending, run.limits.reached()) {
                (Ending::Unsat(failed), _) if query.switch.is_none_or(|switch| !failed.contains(&switch)) => {
                    return Outcome::Unsat(failed);
                }
                (Ending::Unsat(_), _) if query.set_aside > 0 => return Outcome::Unknown(Reason::Incomplete),
                // The symmetry is one of all the formulas together, so no smaller core is proved.
                (Ending::Unsat(_), _) => return Outcome::Unsat(assumptions.to_vec()),
                (_, Some(reason)) => return Outcome::Unknown(reason),
                (Ending::Accepted, None) => return Outcome::Unknown(Reason::Incomplete),
                (Ending::Stopped, None) => {}
            }
            if conflicts.take().is_some() {
                self.break_symmetries();
            }
        }
    }

    fn resume(&mut self, assumptions: &[Lit], conflicts: Option<u32>) -> Ending {
        if self.propagator.query.model.is_some() {
            return Ending::Stopped;
        }
        self.flush();
        let all: Vec<Lit> = assumptions.iter().copied().chain(self.propagator.query.switch).collect();
        self.propagator.problem.encoding.assumptions = all.len();
        self.sat.solve(&mut self.propagator, &all, conflicts)
    }

    fn break_symmetries(&mut self) {
        let Propagator { problem, query, run, .. } = &mut self.propagator;
        let clauses = break_symmetries(&mut problem.terms, &query.formulas, &run.limits);
        run.stats.symmetry_clauses += clauses.len() as u64;
        for clause in clauses {
            let switch = *self.propagator.query.switch.get_or_insert_with(|| self.sat.new_frozen_var());
            self.assert(clause, Some(switch));
        }
    }
}

/// A search for linear formulas, which an engine advances in slices.
fn spawn(options: &Options, terms: Terms, formulas: Vec<TermId>) -> Box<dyn Subsearch> {
    let mut search = Search::with_engines(options, terms, false, Vec::new());
    formulas.iter().for_each(|&formula| search.assert(formula, None));
    search.propagator.query = Query { formulas, next_report: u64::MAX, ..Query::default() };
    Box::new(search)
}

impl Subsearch for Search {
    fn advance(&mut self, work: u64, limits: &Limits) -> Progress {
        self.propagator.run.limits = limits.clone();
        self.propagator.query.pause_at = Some(limits.work() + work);
        let ending = self.resume(&[], None);
        limits.spend((self.propagator.run.limits.work() - limits.work()) as usize);
        match self.propagator.query.model.take() {
            Some(model) => Progress::Solved(model.into()),
            None if ending == Ending::Stopped => Progress::Paused,
            None => Progress::Ended,
        }
    }

    fn terms(&self) -> &Terms {
        Search::terms(self)
    }
}
