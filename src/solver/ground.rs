//! Decides queries without quantifiers, one after another, in searches that keep what they have learned.
//!
//! Such a search preprocesses only what is permanent, and carries the choices of earlier queries. So a query that it
//! finds hard is also put to a new search, in which all its formulas are permanent.

use super::job::Job;
use super::portfolio;
use super::query::{Assertion, Checked, Query, Verdict};
use super::run::Run;
use super::solution::Solution;
use crate::control::{Reason, Stats};
use crate::witness::Model;

/// The work after which a new search is tried, and that it gets. It doubles each time that this does not help.
const PATIENCE: u64 = 15_000_000;

#[derive(Default)]
pub struct Ground {
    /// Made on demand.
    jobs: Vec<Job>,
    /// The options that shaped the jobs have changed.
    pub is_outdated: bool,
    vain_starts: u32,
}

/// A model. Making it a [`Solution`] takes time, so that waits until someone asks for a value.
pub enum Found {
    /// Over the terms of this job, until its next query.
    InJob(Box<Model>, usize),
    Apart(Box<Solution>),
}

impl Ground {
    pub fn pop(&mut self, level: usize, assertions: usize, expressions: usize) {
        self.jobs.iter_mut().for_each(|job| job.pop(level, assertions, expressions));
    }

    pub fn add_stats_to(&self, stats: &mut Stats) {
        self.jobs.iter().for_each(|job| stats.absorb(&job.stats()));
    }

    /// Ends the searches.
    pub fn retire(&mut self, stats: &mut Stats) {
        self.add_stats_to(stats);
        *self = Ground::default();
    }

    pub fn solution(&self, found: Found) -> Box<Solution> {
        match found {
            Found::InJob(model, job) => self.jobs[job].solution(*model).into(),
            Found::Apart(solution) => solution,
        }
    }

    /// After `unknown`: the point that came closest to a solution.
    pub fn best_guess(&self) -> Solution {
        self.jobs.first().map(Job::best_guess).unwrap_or_default()
    }

    pub fn report_best_guess(&self, run: &Run<'_>) {
        self.jobs.iter().take(1).for_each(|job| job.report_best_guess(run.syntax));
    }

    pub fn check(&mut self, run: &mut Run<'_>, query: Query<'_>) -> Checked<Verdict<Found>> {
        if self.is_outdated || self.jobs.iter().any(Job::is_spent) {
            run.stats.rebuilds += u64::from(!self.is_outdated);
            self.retire(run.stats);
        }
        let is_new = self.jobs.is_empty();
        if is_new {
            self.jobs = portfolio::jobs(run.options, run.trace.is_some());
        }
        let is_flat = query.assumptions.is_empty() && query.assertions.iter().all(|a| a.level == 0 && !a.is_tracked);
        let verdict = if is_new && is_flat { self.race(run, query)? } else { self.both_ways(run, query, is_new)? };
        match verdict {
            Verdict::Sat(found) if run.options.check_models || cfg!(debug_assertions) => {
                let mut solution = self.solution(found);
                let is_proved = solution.recheck(run.syntax, &query.formulas(), run.options.domain)?;
                let stands = is_proved || !run.options.check_models;
                Ok(if stands { Verdict::Sat(Found::Apart(solution)) } else { Verdict::Unknown(Reason::Incomplete) })
            }
            verdict => Ok(verdict),
        }
    }

    fn both_ways(&mut self, run: &mut Run<'_>, query: Query<'_>, is_new: bool) -> Checked<Verdict<Found>> {
        let patience = PATIENCE << self.vain_starts.min(20);
        // Jobs share clauses only in their first query, which therefore is not cut short.
        if !is_new || self.jobs.len() == 1 {
            match run.within(patience, |run| self.race(run, query))? {
                Verdict::Unknown(reason) if run.limits.is_over() => {
                    return Ok(Verdict::Unknown(run.limits.reached().unwrap_or(reason)));
                }
                Verdict::Unknown(Reason::Incomplete) => return afresh(run, query),
                Verdict::Unknown(_) => {}
                verdict => return Ok(verdict),
            }
        }
        match run.within(patience, |run| afresh(run, query))? {
            // A new search knows no core, so the old one gets another chance to find one.
            Verdict::Unsat(whole) if whole.tracked.len() + whole.assumed.len() > 1 => {
                let smaller = run.within(4 * patience, |run| self.race(run, query))?;
                Ok(if let Verdict::Unsat(core) = smaller { Verdict::Unsat(core) } else { Verdict::Unsat(whole) })
            }
            Verdict::Unknown(trial) => {
                self.vain_starts += 1;
                match self.race(run, query)? {
                    Verdict::Unknown(Reason::Incomplete) if trial != Reason::Incomplete => afresh(run, query),
                    verdict => Ok(verdict),
                }
            }
            verdict => Ok(verdict),
        }
    }

    fn race(&mut self, run: &mut Run<'_>, query: Query<'_>) -> Checked<Verdict<Found>> {
        let (verdict, winner) = portfolio::race(&mut self.jobs, run.syntax, query, &mut run.limits);
        self.jobs.iter_mut().try_for_each(|job| write_log(job, run))?;
        Ok(verdict.map(|model| Found::InJob(model, winner)))
    }
}

/// Decides a query in a new search.
fn afresh(run: &mut Run<'_>, query: Query<'_>) -> Checked<Verdict<Found>> {
    let assertions: Vec<Assertion> = query.formulas().into_iter().map(Assertion::permanent).collect();
    let mut job = Job::new(run.options, run.trace.is_some());
    let flat = Query { assertions: &assertions, assumptions: &[], without: &[] };
    let verdict = job.check(run.syntax, flat, &mut run.limits);
    write_log(&mut job, run)?;
    run.stats.absorb(&job.stats());
    run.stats.fresh_starts += 1;
    Ok(match verdict {
        Verdict::Unsat(_) => Verdict::Unsat(query.whole_core()),
        verdict => verdict.map(|model| Found::Apart(job.solution(*model).into())),
    })
}

pub fn write_log(job: &mut Job, run: &mut Run<'_>) -> Checked<()> {
    let Some(trace) = &mut run.trace else { return Ok(()) };
    trace.take(&mut job.search, run.syntax).map_err(|error| format!("cannot write the lemma log: {error}"))
}
