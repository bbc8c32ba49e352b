//! Drives the floating-point search for a solution: on the literals of a Boolean model, and by simulation.

use fastrand::Rng;

use super::Core;
use super::nonlinear::Engine;
use super::relevance::Relevant;
use crate::preprocess::System;
use crate::sat::Handle;
use crate::term::{Kind, Sort, Tape, Term, TermMap};
use crate::witness::{Descent, Model, Point, Prover, Simulator};

/// Simulation is dropped for a query after this many runs in a row that the Boolean structure defeated.
const MAX_FAILURES: u32 = 3;
/// The local search starts afresh after this many runs without a gain.
const PATIENCE: u32 = 60;

/// A point that is not proved to be a solution.
pub struct Attempt {
    pub values: Vec<(Term, f64)>,
    /// The literal that it misses by most.
    pub literal: Term,
    pub violation: f64,
}

pub struct Hunt {
    rng: Rng,
    pub best: Option<Attempt>,
    /// The state of the local search: its best simulator, that one's violation and forks, and the runs since.
    leader: Option<(Simulator, f64, Vec<Term>)>,
    stale: u32,
    failures: u32,
    /// The last conjunction that was worked on, compiled.
    last: Option<(Vec<Term>, System, Tape)>,
    failed_proofs: u32,
    near_misses: u32,
}

impl Hunt {
    pub fn new(seed: u64) -> Hunt {
        Hunt {
            rng: Rng::with_seed(seed),
            best: None,
            leader: None,
            stale: 0,
            failures: 0,
            last: None,
            failed_proofs: 0,
            near_misses: 0,
        }
    }

    pub fn start_query(&mut self) {
        *self = Hunt::new(self.rng.u64(..));
    }

    pub fn can_simulate(&self) -> bool {
        self.failures < MAX_FAILURES
    }
}

/// The end of a descent.
struct Landing {
    solution: Option<Point>,
    violation: f64,
    values: Vec<(Term, f64)>,
}

impl Core {
    /// The system of these literals, from the cache if they are the last ones.
    fn compile(&mut self, literals: &[Term], holds: impl Fn(Term) -> bool) -> (Vec<Term>, System, Tape) {
        self.nonlinear.hunt.last.take().filter(|last| last.0 == literals && last.1.has_branches(&holds)).unwrap_or_else(
            || {
                let mut system = System::new(&self.terms, literals, holds, &self.limits);
                let tape = system.tape(&self.limits);
                (literals.to_vec(), system, tape)
            },
        )
    }

    fn prover(&self) -> Prover<'_> {
        Prover { max_bits: self.options.max_precision.min(1024) as u32, limits: &self.limits }
    }

    /// Descends from the point that `start` gives, or with none from a random one, and tries a proof where it lands.
    fn descend(
        &mut self,
        (literals, system, tape): &(Vec<Term>, System, Tape),
        start: Option<&dyn Fn(Term) -> Option<f64>>,
    ) -> Landing {
        let (mut descent, hunt) = (Descent::new(system, tape), &mut self.nonlinear.hunt);
        let sources: TermMap<Term> = system.leaves.iter().map(|&(leaf, variable)| (variable, leaf)).collect();
        let mut point = descent.random_point(&mut hunt.rng);
        for (x, unknown) in point.iter_mut().zip(&system.unknowns) {
            *x = start.and_then(|start| start(sources[unknown])).unwrap_or(*x);
        }
        let miss = descent.run(&mut point, 60, &self.limits);
        self.stats.descents += 1;
        let values: Vec<(Term, f64)> =
            system.unknowns.iter().map(|unknown| sources[unknown]).zip(point.iter().copied()).collect();
        let culprit = system.constraints.get(miss.worst).and_then(|constraint| constraint.origin.first());
        if let Some(&place) = culprit.filter(|_| hunt.best.as_ref().is_none_or(|best| miss.total < best.violation)) {
            hunt.best =
                Some(Attempt { values: values.clone(), literal: literals[place as usize], violation: miss.total });
        }
        // Near misses that cannot be proved tend to repeat, so they are tried less and less often.
        hunt.near_misses += u32::from(miss.is_near);
        let is_worth_it = miss.is_near && hunt.near_misses.is_multiple_of(1 + hunt.failed_proofs / 16);
        hunt.failed_proofs += u32::from(is_worth_it);
        self.stats.proofs_tried += u64::from(is_worth_it);
        Landing {
            solution: is_worth_it.then(|| self.prover().near(system, tape, &point)).flatten(),
            violation: miss.total,
            values,
        }
    }

    /// Looks for a solution of the relevant literals: at the simplex point, near it, and from random starts.
    pub(super) fn hunt_in(&mut self, sat: &Handle, relevant: &Relevant) {
        let end = self.limits.work() + self.credit(Engine::Witness) / 2;
        let mut compiled = self.compile(&relevant.literals, |condition| relevant.holds(condition));
        let (solution, system) = (self.lra.solution(), &mut compiled.1);
        let exact: TermMap<_> =
            system.leaves.iter().map(|&(leaf, variable)| (variable, solution.value(&self.terms, leaf))).collect();
        let near: TermMap<f64> =
            system.leaves.iter().map(|(leaf, variable)| (*leaf, exact[variable].approx())).collect();
        let sides: Vec<_> = system.unknowns.iter().map(|unknown| (&exact[unknown]).into()).collect();
        let is_plausible = compiled.2.ranges(&sides).is_some_and(|ranges| {
            system.constraints.iter().zip(&compiled.2.outputs).all(|(c, &slot)| !c.cmp.excludes(ranges[slot]))
        });
        let mut found = is_plausible
            .then(|| {
                let values: Vec<Term> =
                    system.unknowns.iter().map(|unknown| system.terms.number(exact[unknown].clone())).collect();
                self.prover().at(system, &values)
            })
            .flatten();
        for attempt in 0.. {
            if found
                .take()
                .and_then(|point| self.model(sat, relevant, point, &compiled.1.leaves))
                .is_some_and(|m| self.accept(m))
            {
                self.stats.sat_by_witness += 1;
            }
            if self.query.model.is_some()
                || self.limits.is_over()
                || (attempt > 0 && self.limits.work() >= end)
                || attempt > 8
            {
                break;
            }
            let from_simplex = |leaf| near.get(&leaf).copied();
            found = self.descend(&compiled, (attempt == 0).then_some(&from_simplex)).solution;
        }
        self.nonlinear.hunt.last = Some(compiled);
    }

    /// A local search over simulated runs. Each is improved by descent, and the next starts from where that ended.
    pub(super) fn hunt_by_simulation(&mut self) {
        let end = self.limits.work() + self.credit(Engine::Witness) / 2;
        while self.limits.work() < end
            && self.nonlinear.hunt.can_simulate()
            && self.query.model.is_none()
            && !self.limits.is_over()
        {
            let (mut simulator, is_fresh) = self.nonlinear.hunt.next_simulator();
            let hunt = &mut self.nonlinear.hunt;
            let Some(run) = simulator.run(&self.terms, &self.query.formulas, &mut hunt.rng, &self.limits) else {
                hunt.failures += 1;
                continue;
            };
            hunt.failures = 0;
            let mut literals = run.literals.clone();
            literals.sort_unstable();
            literals.dedup();
            let compiled = self.compile(&literals, |condition| run.holds(condition));
            let guess = |leaf| run.values.get(&leaf).copied();
            let landing = self.descend(&compiled, (!is_fresh).then_some(&guess));
            if let Some(point) = landing.solution {
                let mut model = Model::new(point);
                compiled.1.leaves.iter().for_each(|&(leaf, variable)| model.set(leaf, variable));
                for &term in run
                    .values
                    .keys()
                    .filter(|&&t| matches!(self.terms.kind(t), Kind::Var(_)) && self.terms.sort(t) == Sort::BOOL)
                {
                    model.set(term, Term::truth(run.holds(term)));
                }
                self.stats.sat_by_witness += u64::from(self.accept(model));
            }
            let hunt = &mut self.nonlinear.hunt;
            hunt.last = Some(compiled);
            simulator.guesses.extend(landing.values);
            let record = hunt.leader.as_ref().map_or(f64::INFINITY, |leader| leader.1);
            hunt.stale = if landing.violation < 0.99 * record { 0 } else { hunt.stale + 1 };
            if landing.violation <= record * 1.05 {
                hunt.leader = Some((simulator, landing.violation.min(record), run.forks));
            }
        }
    }
}

impl Hunt {
    /// The leader with a few guesses and tie-breaks changed; or a new one, which it says.
    fn next_simulator(&mut self) -> (Simulator, bool) {
        if self
            .leader
            .as_ref()
            .is_some_and(|leader| self.stale as usize > (4 * leader.2.len()).min(PATIENCE as usize * 2))
        {
            (self.leader, self.stale) = (None, 0);
        }
        let Some((leader, _, forks)) = &self.leader else { return (Simulator::default(), true) };
        let (mut simulator, rng) = (leader.clone(), &mut self.rng);
        if self.stale > 0 {
            for _ in 0..rng.usize(1..4).min(forks.len()) {
                // Late choices are the likelier to matter.
                let place = rng.usize(..forks.len()).max(rng.usize(..forks.len()));
                simulator.favourites.insert(forks[place], rng.usize(..));
            }
            let (share, size) = (rng.f64().powi(2), rng.f64().powi(2));
            simulator.guesses.values_mut().for_each(|x| {
                *x += if rng.f64() < share { (2.0 * rng.f64() - 1.0) * size * x.abs().max(0.1) } else { 0.0 }
            });
        }
        (simulator, false)
    }
}
