//! Looks for a solution near the LP point.

use fastrand::Rng;

use super::climb::climb;
use super::survey::Survey;
use crate::engine::View;
use crate::engine::lander::Lander;
use crate::witness::{Model, Simulator};

/// The share of the work for looking for solutions.
const SHARE: f64 = 0.15;
/// So many times in a query, a point that misses nothing is tried whatever has been spent.
const FREE_TRIES: u32 = 4;

pub struct Hunt {
    pub lander: Lander,
    rng: Rng,
    spent: u64,
    tries_left: u32,
}

impl Hunt {
    pub fn new(seed: u64) -> Hunt {
        Hunt { lander: Lander::with_approach(climb), rng: Rng::with_seed(seed), spent: 0, tries_left: FREE_TRIES }
    }

    /// Runs the formulas from the LP point along the branches that it is nearest to, and improves the result.
    /// It does so only within its share of `all_work`, which is larger if the point is in some branch of every
    /// plain disjunction.
    pub fn run(&mut self, survey: &Survey<'_>, all_work: u64, view: &mut View<'_>) -> Option<Model> {
        let share = if survey.missed_branch().is_none() { SHARE } else { SHARE / 8.0 };
        let is_due = self.spent as f64 <= share * all_work as f64;
        let is_free = !is_due && self.tries_left > 0 && survey.misses_nothing();
        if !view.context.options.witness || !(is_due || is_free) {
            return None;
        }
        self.tries_left -= u32::from(is_free);
        let Survey { network, ranges, .. } = survey;
        let mut simulator = Simulator::default();
        let leaves =
            network.stands.iter().filter(|(side, stand)| view.terms.args(**side).is_empty() && stand.scale.is_one());
        simulator.guesses.extend(leaves.map(|(&leaf, stand)| (leaf, survey.at(stand.cell))));
        simulator.favourites.extend(network.cases.iter().copied());
        for choice in &network.choices {
            let open = choice.branches.iter().enumerate().filter(|(_, branch)| ranges.get(branch.indicator).hi > 0.0);
            let nearest = open.min_by(|a, b| survey.miss(a.1).total_cmp(&survey.miss(b.1)));
            simulator.favourites.extend(nearest.map(|nearest| (choice.term.positive(), nearest.0)));
        }
        let start = view.context.limits.work();
        let model = self.improve(simulator, view);
        self.spent += view.context.limits.work() - start;
        model
    }

    /// The first run keeps to the LP's branches, as the descent may mend a guard that it misses. Each later one starts
    /// from the last landing and leaves the branches that are missed there. That goes on while it gains.
    fn improve(&mut self, mut simulator: Simulator, view: &mut View<'_>) -> Option<Model> {
        let mut record = f64::INFINITY;
        simulator.is_stubborn = true;
        while !view.context.limits.is_over() {
            let outcome = self.lander.simulate(&mut simulator, false, &mut self.rng, view)?;
            let has_gained = outcome.violation < 0.8 * record;
            if outcome.model.is_some() || outcome.forks.is_empty() || !has_gained {
                return outcome.model;
            }
            record = outcome.violation;
            simulator.is_stubborn = false;
        }
        None
    }
}
