//! A local search over the guesses and tie-breaks of simulated runs.

use fastrand::Rng;

use crate::term::TermId;
use crate::witness::Simulator;

/// Simulation is dropped for a query after this many runs in a row that the Boolean structure defeated.
const MAX_FAILURES: u32 = 3;
/// The search starts afresh after at most this many runs without a gain.
const PATIENCE: usize = 120;

#[derive(Default)]
pub struct LocalSearch {
    leader: Option<Leader>,
    /// The runs since the last gain.
    stale: usize,
    failures: u32,
}

/// The best run since the last fresh start.
struct Leader {
    simulator: Simulator,
    violation: f64,
    forks: Vec<TermId>,
}

impl LocalSearch {
    pub fn is_alive(&self) -> bool {
        self.failures < MAX_FAILURES
    }

    pub fn fail(&mut self) {
        self.failures += 1;
    }

    /// The leader with a few guesses and tie-breaks changed; or a new simulator, which it says.
    pub fn next(&mut self, rng: &mut Rng) -> (Simulator, bool) {
        if self.leader.take_if(|leader| self.stale > (4 * leader.forks.len()).min(PATIENCE)).is_some() {
            self.stale = 0;
        }
        let Some(Leader { simulator, forks, .. }) = &self.leader else { return (Simulator::default(), true) };
        let mut simulator = simulator.clone();
        if self.stale > 0 {
            for _ in 0..rng.usize(1..4).min(forks.len()) {
                // Late choices are the likelier to matter.
                let place = rng.usize(..forks.len()).max(rng.usize(..forks.len()));
                simulator.favourites.insert(forks[place], rng.usize(..));
            }
            let share = rng.f64().powi(2);
            let size = rng.f64().powi(2);
            for x in simulator.guesses.values_mut() {
                *x += if rng.f64() < share { (2.0 * rng.f64() - 1.0) * size * x.abs().max(0.1) } else { 0.0 };
            }
        }
        (simulator, false)
    }

    /// Takes a run as the leader if it is about as good.
    pub fn judge(&mut self, simulator: Simulator, violation: f64, forks: Vec<TermId>) {
        let record = self.leader.as_ref().map_or(f64::INFINITY, |leader| leader.violation);
        self.failures = 0;
        self.stale = if violation < 0.99 * record { 0 } else { self.stale + 1 };
        if violation <= record * 1.05 {
            self.leader = Some(Leader { simulator, violation: violation.min(record), forks });
        }
    }
}
