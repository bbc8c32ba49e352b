//! Several jobs on threads. Each has its own settings; from four jobs on, half of them share out cubes.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use super::cubes::split;
use super::job::Job;
use super::query::{Core, Query, Verdict};
use crate::control::{Interrupter, Limits, Options, Reason, Refine};
use crate::sat::Exchange;
use crate::term::{Expr, Syntax};
use crate::witness::Model;

/// The jobs that the options ask for. Those that never work on cubes share what they learn.
pub fn jobs(options: &Options, keeps_records: bool) -> Vec<Job> {
    let count = options.jobs as usize;
    let exchange = Exchange::default();
    let job = |place| {
        let mut job = Job::new(&variant(options, place), keeps_records);
        job.exchange = (count > 1 && place < count - cube_jobs(count)).then(|| exchange.clone());
        job
    };
    (0..count).map(job).collect()
}

/// The settings of a job. The first keeps the user's.
fn variant(options: &Options, job: usize) -> Options {
    let mut options = Options { seed: options.seed.wrapping_add(job as u64), ..options.clone() };
    if job % 2 == 1 {
        options.ackermann_after = 6;
        options.pivot_candidates *= 2;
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

/// The first proved verdict, and the job that gave it.
pub fn race(
    jobs: &mut [Job],
    syntax: &mut Syntax,
    query: Query<'_>,
    limits: &mut Limits,
) -> (Verdict<Box<Model>>, usize) {
    if let [job] = jobs {
        return (job.check(syntax, query, limits), 0);
    }
    let cube_jobs = cube_jobs(jobs.len());
    let list = if cube_jobs == 0 { Vec::new() } else { split(syntax, &query.formulas(), 4 * cube_jobs) };
    let whole_jobs = jobs.len() - if list.len() > 1 { cube_jobs } else { 0 };
    let cubes = Cubes { list, ..Cubes::default() };
    let finish = Interrupter::default();
    let result = Mutex::new(None);
    let most_work = AtomicU64::new(limits.work());
    std::thread::scope(|scope| {
        for (place, job) in jobs.iter_mut().enumerate() {
            let mut limits = limits.or_when(&finish);
            let (syntax, finish, result, cubes, most_work) = (&*syntax, &finish, &result, &cubes, &most_work);
            scope.spawn(move || {
                let guard = StopOnPanic(finish);
                let verdict = if place < whole_jobs {
                    job.check(syntax, query, &mut limits)
                } else {
                    cubes.work(job, syntax, query, &mut limits)
                };
                most_work.fetch_max(limits.work(), Ordering::Relaxed);
                if !matches!(verdict, Verdict::Unknown(_)) {
                    result.lock().unwrap_or_else(|poisoned| poisoned.into_inner()).get_or_insert((verdict, place));
                    guard.0.interrupt();
                }
            });
        }
    });
    limits.spend((most_work.into_inner() - limits.work()) as usize);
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
    list: Vec<Vec<Expr>>,
    next: AtomicUsize,
    /// How many are refuted, and the union of their cores.
    refuted: Mutex<(usize, Core)>,
}

impl Cubes {
    /// Takes cubes until one is satisfiable or none is left. The job that refutes the last one answers `unsat`.
    fn work(&self, job: &mut Job, syntax: &Syntax, query: Query<'_>, limits: &mut Limits) -> Verdict<Box<Model>> {
        while let Some(cube) = self.list.get(self.next.fetch_add(1, Ordering::Relaxed)) {
            match job.check(syntax, Query { assumptions: &[query.assumptions, cube].concat(), ..query }, limits) {
                Verdict::Unknown(_) => {}
                Verdict::Sat(model) => return Verdict::Sat(model),
                Verdict::Unsat(core) => {
                    let Ok(mut refuted) = self.refuted.lock() else { break };
                    let (count, union) = &mut *refuted;
                    *count += 1;
                    for (all, new) in [(&mut union.tracked, core.tracked), (&mut union.assumed, core.assumed)] {
                        all.extend(new);
                        all.sort_unstable();
                        all.dedup();
                    }
                    union.assumed.retain(|&place| place < query.assumptions.len());
                    if *count == self.list.len() {
                        return Verdict::Unsat(union.clone());
                    }
                }
            }
        }
        Verdict::Unknown(Reason::Incomplete)
    }
}
