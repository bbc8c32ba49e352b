//! Objectives, as a loop of queries.
//!
//! Each solution is improved within its cell, and then a query asks for one that is better by the gap. So an upper
//! bound is the cost of a checked model, and a lower bound is an `unsat`. Everything else only chooses the questions.

mod barrier;
mod bracket;
mod cell;
mod linear;
mod local;
mod minimizer;
mod program;
mod ray;

pub use bracket::Range;

use super::quantifiers::Problem;
use super::query::{Checked, Goal};
use super::run::Run;
use super::solution::Solution;
use crate::control::Reason;
use crate::number::Rat;
use crate::term::{Expr, Op};
use minimizer::Minimizer;

/// The goals as terms to minimize. Each counts as a part of the problem, for the domain rule and for its floors.
pub fn costs(problem: &mut Problem, run: &mut Run<'_>, goals: &[Goal]) -> Vec<Goal> {
    let cost = |goal: &Goal| {
        let term = problem.admit(run, goal.term);
        let occurs = run.syntax.formula(Op::Eq, &[term, term]);
        problem.assert(run, occurs);
        Goal { term: if goal.is_maximum { run.syntax.scaled(Rat::MINUS_ONE, term) } else { term }, ..*goal }
    };
    goals.iter().map(cost).collect()
}

/// Minimizes each of the [`costs`] in turn, among the solutions that are as good in the earlier ones as was reported.
/// Starts from the solution `best`, and fills in the `ranges` of the goals. Says why it stopped, if it did.
pub fn in_order(
    problem: &mut Problem,
    run: &mut Run<'_>,
    assumptions: &[Expr],
    costs: &[Goal],
    best: &mut Solution,
    ranges: &mut [Range],
) -> Checked<Option<Reason>> {
    // They have a solution, so there will be no core to name them in.
    assumptions.iter().filter(|_| !costs.is_empty()).for_each(|&assumption| problem.assert(run, assumption));
    for (&cost, range) in costs.iter().zip(ranges) {
        let Some(mut minimizer) = Minimizer::new(problem, run, cost, best) else { return Ok(Some(Reason::Incomplete)) };
        let stopped = minimizer.close(run)?;
        let bracket = minimizer.bracket;
        *range = if cost.is_maximum { bracket.range().negated() } else { bracket.range() };
        if stopped.is_some() {
            return Ok(stopped);
        }
        let as_good = run.syntax.compare_with(cost.term, Op::Le, bracket.short_high());
        problem.assert(run, as_good);
    }
    Ok(None)
}
