//! Looks for a solution near the LP point.

use fastrand::Rng;

use super::climb::climb;
use super::survey::Survey;
use crate::engine::View;
use crate::engine::lander::Lander;
use crate::witness::{Model, Simulator};

/// The share of the work for looking for solutions.
const SHARE: f64 = 0.15;
/// How often a run keeps to the LP's branches even where it misses their guards.
const STUBBORN: f64 = 0.7;

pub struct Hunt {
    pub lander: Lander,
    rng: Rng,
    spent: u64,
}

impl Hunt {
    pub fn new(seed: u64) -> Hunt {
        Hunt { lander: Lander::with_approach(climb), rng: Rng::with_seed(seed), spent: 0 }
    }

    /// Runs the formulas from the LP point along the branches that it is nearest to, and improves the result.
    /// It does so only within its share of `all_work`, which is larger if the point is in some branch of every
    /// plain disjunction.
    pub fn run(&mut self, survey: &Survey<'_>, all_work: u64, view: &mut View<'_>) -> Option<Model> {
        let share = if survey.missed_branch().is_none() { SHARE } else { SHARE / 8.0 };
        if !view.context.options.witness || self.spent as f64 > share * all_work as f64 {
            return None;
        }
        let Survey { network, lp, .. } = survey;
        // A guard that the run misses may be mended by the descent, or may mean that the branch is the wrong one.
        let mut simulator = Simulator { is_stubborn: self.rng.f64() < STUBBORN, ..Simulator::default() };
        simulator.guesses.extend(network.stands.iter().filter_map(|(&side, stand)| {
            (view.terms.args(side).is_empty() && stand.scale.is_one()).then(|| (side, lp.tableau.value(stand.cell)))
        }));
        simulator.favourites.extend(network.cases.iter().copied());
        for choice in &network.choices {
            let misses = choice.branches.iter().map(|branch| survey.miss(branch)).enumerate();
            let nearest = misses.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |nearest| nearest.0);
            simulator.favourites.insert(choice.term.positive(), nearest);
        }
        let start = view.context.limits.work();
        let outcome = self.lander.simulate(&mut simulator, false, &mut self.rng, view);
        self.spent += view.context.limits.work() - start;
        outcome?.model
    }
}
