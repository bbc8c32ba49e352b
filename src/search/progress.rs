//! The rows of figures that `--verbose` shows.

use super::encode::Problem;
use super::state::{Query, Run};

/// The least work between two rows.
pub const PAUSE: u64 = 10_000_000;

/// Logs a row now and then.
pub fn report(problem: &Problem, query: &mut Query, run: &Run) {
    let work = run.limits.work();
    if work < query.next_report || !log::log_enabled!(log::Level::Info) {
        return;
    }
    query.next_report = work + (work / 4).clamp(PAUSE, 50 * PAUSE);
    log::info!(
        "work {:>7}M  atoms {:>7}  lemmas {:>9}  pivots {:>9}  full checks {:>7}  boxes {:>8}  descents {:>6}",
        work / 1_000_000,
        problem.encoding.atoms,
        problem.clauses.counts.as_flattened().iter().sum::<u64>(),
        problem.lra.pivots(),
        run.stats.full_checks,
        run.stats.boxes,
        run.stats.descents
    );
}
