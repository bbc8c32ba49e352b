//! Several engines on threads. Each has its own settings; from four jobs on, half of them share out cubes.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::engine::{Engine, Query, Verdict};
use crate::control::{Interrupter, Limits, Options, Reason, Refine};
use crate::sat::Exchange;
use crate::term::{Expr, Syntax};

/// An engine for each job. Those that never work on cubes share what they learn.
pub fn engines(options: &Options, keeps_records: bool) -> Vec<Engine> {
    let (jobs, exchange) = (options.jobs as usize, Exchange::default());
    let engine = |job| {
        let mut engine = Engine::new(&variant(options, job), keeps_records);
        engine.exchange = (jobs > 1 && job < jobs - cube_jobs(jobs)).then(|| exchange.clone());
        engine
    };
    (0..jobs).map(engine).collect()
}

/// The settings of a job. The first keeps the user's.
fn variant(options: &Options, job: usize) -> Options {
    let mut options = Options { seed: options.seed.wrapping_add(job as u64), ..options.clone() };
    if job % 2 == 1 {
        options.ackermann_after = 6;
        options.pivot_candidates *= 2;
        options.eager_reward *= 4.0;
        (options.box_share, options.witness_share) = (options.box_share * 3, options.witness_share * 2);
    }
    if job % 3 == 2 {
        options.sat_mode = if options.sat_mode == 2 { 1 } else { 2 };
        options.theory_phase = !options.theory_phase;
    }
    if job % 4 >= 2 {
        (options.sat_inprocessing, options.row_propagation) = (!options.sat_inprocessing, 0);
        options.refine = if options.refine == Refine::Eager { Refine::Lazy } else { options.refine };
    }
    options
}

/// How many of the jobs work on cubes.
fn cube_jobs(jobs: usize) -> usize {
    if jobs < 4 { 0 } else { jobs / 2 }
}

pub fn cubes(syntax: &mut Syntax, formulas: &[Expr], jobs: usize) -> Vec<Vec<Expr>> {
    if cube_jobs(jobs) == 0 { Vec::new() } else { super::split(syntax, formulas, 4 * cube_jobs(jobs)) }
}

/// The first proved verdict, and the engine that gave it.
pub fn race(engines: &mut [Engine], query: Query<'_>, cubes: &[Vec<Expr>], limits: &mut Limits) -> (Verdict, usize) {
    if let [engine] = engines {
        return (engine.check(query, limits), 0);
    }
    let (finish, result, shared) = (Interrupter::default(), Mutex::new(None), Cubes::default());
    let whole_jobs = engines.len() - if cubes.len() > 1 { cube_jobs(engines.len()) } else { 0 };
    std::thread::scope(|scope| {
        for (job, engine) in engines.iter_mut().enumerate() {
            let (mut limits, finish, result, shared) = (limits.or_when(&finish), &finish, &result, &shared);
            scope.spawn(move || {
                let guard = StopOnPanic(finish);
                let verdict = if job < whole_jobs {
                    engine.check(query, &mut limits)
                } else {
                    shared.work(engine, query, cubes, &mut limits)
                };
                if !matches!(verdict, Verdict::Unknown(_)) {
                    result.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).get_or_insert((verdict, job));
                    guard.0.interrupt();
                }
            });
        }
    });
    let unknown = || (Verdict::Unknown(limits.reached().unwrap_or(Reason::Incomplete)), 0);
    result.into_inner().ok().flatten().unwrap_or_else(unknown)
}

/// Ends the other jobs if this one panics, so that the panic is reported at once.
struct StopOnPanic<'a>(&'a Interrupter);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.interrupt();
        }
    }
}

#[derive(Default)]
struct Cubes {
    next: AtomicUsize,
    /// How many are refuted, and the union of their cores.
    refuted: Mutex<(usize, Vec<usize>, Vec<usize>)>,
}

impl Cubes {
    /// Takes cubes until one is satisfiable or none is left. The job that refutes the last one answers `unsat`.
    fn work(&self, engine: &mut Engine, query: Query<'_>, cubes: &[Vec<Expr>], limits: &mut Limits) -> Verdict {
        while let Some(cube) = cubes.get(self.next.fetch_add(1, Ordering::Relaxed)) {
            match engine.check(Query { assumptions: &[query.assumptions, cube].concat(), ..query }, limits) {
                Verdict::Unknown(_) => {}
                Verdict::Sat(model) => return Verdict::Sat(model),
                Verdict::Unsat(tracked, assumed) => {
                    let Ok(mut refuted) = self.refuted.lock() else { break };
                    let (count, all_tracked, all_assumed) = &mut *refuted;
                    *count += 1;
                    for (all, new) in [(&mut *all_tracked, tracked), (&mut *all_assumed, assumed)] {
                        all.extend(new);
                        all.sort_unstable();
                        all.dedup();
                    }
                    all_assumed.retain(|&place| place < query.assumptions.len());
                    if *count == cubes.len() {
                        return Verdict::Unsat(all_tracked.clone(), all_assumed.clone());
                    }
                }
            }
        }
        Verdict::Unknown(Reason::Incomplete)
    }
}
