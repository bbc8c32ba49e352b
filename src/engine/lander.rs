//! Descents on a conjunction of literals, and proofs where they land.

use fastrand::Rng;

use super::{Attempt, Context, View};
use crate::control::Limits;
use crate::number::Rat;
use crate::preprocess::System;
use crate::term::{Kind, Sort, Tape, TermId, TermMap, Terms};
use crate::witness::{Descent, Model, Point, Prover, Simulator};

/// A conjunction, compiled.
pub struct Target {
    literals: Vec<TermId>,
    pub system: System,
    tape: Tape,
}

/// The end of a descent.
pub struct Landing {
    pub solution: Option<Point>,
    pub violation: f64,
    pub values: Vec<(TermId, f64)>,
}

/// The end of a simulated run and the descent after it.
pub struct Outcome {
    pub model: Option<Model>,
    pub violation: f64,
    /// The disjunctions passed that had more than one branch to offer.
    pub forks: Vec<TermId>,
}

/// Moves a point toward a solution of a system, and says whether it is now all but one.
pub type Approach = fn(&System, &Tape, &mut [f64], &Limits) -> bool;

#[derive(Default)]
pub struct Lander {
    /// What comes before least squares.
    approach: Option<Approach>,
    /// The last conjunction that was worked on.
    last: Option<Target>,
    /// The least violation so far, and its point until that is reported.
    record: Option<f64>,
    news: Option<Attempt>,
    near_misses: u32,
    failed_proofs: u32,
}

fn prover<'a>(context: &Context<'a>) -> Prover<'a> {
    Prover { max_bits: context.options.max_precision.min(1024) as u32, limits: context.limits }
}

impl Target {
    /// The point with these values of the system's variables, if it is a solution.
    pub fn prove_at(&mut self, values: &TermMap<Rat>, context: &Context<'_>) -> Option<Point> {
        let Target { system, tape, .. } = self;
        let sides: Vec<_> = system.unknowns.iter().map(|unknown| (&values[unknown]).into()).collect();
        let ranges = tape.ranges(&sides)?;
        if system.constraints.iter().zip(&tape.outputs).any(|(c, &slot)| c.cmp.excludes(ranges[slot])) {
            return None;
        }
        let values: Vec<TermId> = system.unknowns.iter().map(|x| system.terms.number(values[x].clone())).collect();
        prover(context).at(system, &values)
    }
}

impl Lander {
    pub fn with_approach(approach: Approach) -> Lander {
        Lander { approach: Some(approach), ..Lander::default() }
    }

    /// The system of these literals, from the cache if they are the last ones.
    pub fn compile(
        &mut self,
        terms: &Terms,
        literals: &[TermId],
        holds: impl Fn(TermId) -> bool,
        limits: &Limits,
    ) -> Target {
        self.last.take().filter(|last| last.literals == literals && last.system.has_branches(&holds)).unwrap_or_else(
            || {
                let mut system = System::new(terms, literals, holds, limits);
                let tape = system.tape(limits);
                Target { literals: literals.to_vec(), system, tape }
            },
        )
    }

    pub fn keep(&mut self, target: Target) {
        self.last = Some(target);
    }

    /// The best point so far, if it is new.
    pub fn take_news(&mut self) -> Option<Attempt> {
        self.news.take()
    }

    /// Runs the formulas like a program and descends on the literals taken: from where the run ended, or if `is_random`
    /// from anywhere. The landing becomes the simulator's guess. `None` if the Boolean structure defeats the run.
    pub fn simulate(
        &mut self,
        simulator: &mut Simulator,
        is_random: bool,
        rng: &mut Rng,
        view: &mut View<'_>,
    ) -> Option<Outcome> {
        let (terms, limits) = (&*view.terms, view.context.limits);
        let run = simulator.run(terms, view.formulas, rng, limits)?;
        let mut literals = run.literals.clone();
        literals.sort_unstable();
        literals.dedup();
        let target = self.compile(terms, &literals, |condition| run.holds(condition), limits);
        let landing = self.descend(&target, (!is_random).then_some(&run.values), rng, &mut view.context);
        let model = landing.solution.map(|point| {
            let mut model = Model::new(point);
            target.system.leaves.iter().for_each(|&(leaf, variable)| model.set(leaf, variable));
            let is_flag = |&&term: &&TermId| matches!(terms.kind(term), Kind::Var(_)) && terms.sort(term) == Sort::BOOL;
            run.values.keys().filter(is_flag).for_each(|&flag| model.set(flag, TermId::truth(run.holds(flag))));
            model
        });
        self.keep(target);
        simulator.guesses.extend(landing.values);
        Some(Outcome { model, violation: landing.violation, forks: run.forks })
    }

    /// Descends from a point that is random where `start` has no value, and tries a proof where it lands.
    pub fn descend(
        &mut self,
        target: &Target,
        start: Option<&TermMap<f64>>,
        rng: &mut Rng,
        context: &mut Context<'_>,
    ) -> Landing {
        let Target { literals, system, tape } = target;
        let mut descent = Descent::new(system, tape);
        let sources: TermMap<TermId> = system.leaves.iter().map(|&(leaf, variable)| (variable, leaf)).collect();
        let mut point = descent.random_point(rng);
        for (x, unknown) in point.iter_mut().zip(&system.unknowns) {
            *x = start.and_then(|start| start.get(&sources[unknown]).copied()).unwrap_or(*x);
        }
        let is_near = self.approach.is_some_and(|approach| approach(system, tape, &mut point, context.limits));
        let miss = if is_near {
            descent.polish(&mut point, 20, context.limits)
        } else {
            descent.run(&mut point, 60, context.limits)
        };
        context.stats.descents += 1;
        let values: Vec<(TermId, f64)> =
            system.unknowns.iter().map(|x| sources[x]).zip(point.iter().copied()).collect();
        let culprit = system.constraints.get(miss.worst).and_then(|constraint| constraint.origin.first());
        if let Some(&place) = culprit.filter(|_| self.record.is_none_or(|record| miss.total < record)) {
            self.record = Some(miss.total);
            self.news =
                Some(Attempt { values: values.clone(), literal: literals[place as usize], violation: miss.total });
        }
        // Near misses that cannot be proved tend to repeat, so they are tried less and less often.
        self.near_misses += u32::from(miss.is_near);
        let is_worth_it = miss.is_near && self.near_misses.is_multiple_of(1 + self.failed_proofs / 16);
        self.failed_proofs += u32::from(is_worth_it);
        context.stats.proofs_tried += u64::from(is_worth_it);
        let solution = is_worth_it.then(|| prover(context).near(system, tape, &point)).flatten();
        Landing { solution, violation: miss.total, values }
    }
}
