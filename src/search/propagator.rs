//! The IPASIR-UP callbacks: what runs when.

use std::sync::Arc;

use super::door::Door;
use super::encode::Problem;
use super::encoding::Encoding;
use super::scheduler::Scheduler;
use super::state::{Query, Run};
use super::{combination, integers, model, progress, relevance};
use crate::control::Rule;
use crate::engine::{Finding, Moment};
use crate::sat::{self, Handle, Lit};
use crate::theory::{Conflict, Theory};
use crate::witness::Point;

pub struct Propagator {
    pub problem: Problem,
    pub scheduler: Scheduler,
    pub query: Query,
    pub run: Run,
}

impl Propagator {
    pub fn open<'a>(&'a mut self, sat: &'a mut Handle) -> (&'a mut Scheduler, Door<'a>) {
        let Propagator { problem, scheduler, query, run } = self;
        (scheduler, Door { sat, problem, query, run })
    }

    /// The work at a Boolean fixpoint, in order of priority.
    fn advance(&mut self, sat: &mut Handle) -> Result<Option<Lit>, Conflict> {
        if self.problem.encoding.is_nonlinear && self.is_led(sat) {
            return Ok(None);
        }
        self.take_literals()?;
        if let Some(lit) = self.implied() {
            return Ok(Some(lit));
        }
        self.check_simplex()?;
        if let Some(lit) = self.implied() {
            return Ok(Some(lit));
        }
        combination::add_hot_congruences(&mut self.problem, sat);
        if self.problem.encoding.is_nonlinear || self.problem.lra.has_whole_unknowns() {
            let (scheduler, mut door) = self.open(sat);
            scheduler.ask(Moment::Fixpoint, &mut door);
        }
        Ok(None)
    }

    /// The work at a full assignment, in order of priority. It stores a model, queues a clause or a split, or gives up.
    fn complete(&mut self, sat: &mut Handle) -> Result<(), Conflict> {
        self.take_literals()?;
        self.check_simplex()?;
        let (scheduler, mut door) = self.open(sat);
        if door.is_over() || !integers::make_whole(&mut door) {
            return Ok(());
        }
        door.run.stats.full_checks += 1;
        door.run.limits.spend(100 + 2 * door.sat.vars());
        let relevant = relevance::relevant(door.problem, door.sat, door.query, &door.run.limits);
        if !combination::reconcile(door.problem, door.sat, &relevant.calls, &door.run.limits) {
            return Ok(());
        }
        if relevant.nonlinear.is_empty() {
            door.query.model = model::assemble(door.problem, door.sat, &relevant, Point::default(), &[], door.run);
            door.run.stats.sat_by_simplex += 1;
            return Ok(());
        }
        let relevant = Arc::new(relevant);
        if !scheduler.settle(&relevant, &mut door) {
            door.set_aside(&relevant);
        }
        Ok(())
    }

    /// Lets an engine take the next step before the exact simplex has a say. Says whether it has one in hand.
    fn is_led(&mut self, sat: &mut Handle) -> bool {
        let (scheduler, mut door) = self.open(sat);
        let Encoding { assignment, assumptions, .. } = &door.problem.encoding;
        if assignment.level() < *assumptions || door.query.pause_at == Some(0) {
            return true;
        }
        door.query.split.take_if(|split| !assignment.is_open(*split));
        if door.query.split.is_none() {
            scheduler.ask(Moment::Literals, &mut door);
        }
        door.has_news() || door.query.pause_at == Some(0)
    }

    /// Passes the new literals to congruence closure and the simplex.
    fn take_literals(&mut self) -> Result<(), Conflict> {
        let Problem { encoding, uf, lra, .. } = &mut self.problem;
        encoding.assignment.pass_on(|lit| uf.assert(lit).and_then(|()| lra.assert(lit)))?;
        uf.check(())
    }

    fn check_simplex(&mut self) -> Result<(), Conflict> {
        let Problem { encoding, uf, lra, clauses, .. } = &mut self.problem;
        self.run.limits.spend(std::mem::take(&mut uf.work) + std::mem::take(&mut clauses.work));
        lra.check((&self.run.limits, &|lit| encoding.assignment.is_open(lit)))
    }

    fn implied(&mut self) -> Option<Lit> {
        let Problem { encoding, uf, lra, .. } = &mut self.problem;
        std::iter::from_fn(|| uf.next_implied().or_else(|| lra.next_implied()))
            .find(|&lit| !encoding.assignment.is_true(lit))
    }

    fn refute(&mut self, sat: &mut Handle, conflict: Conflict) {
        self.open(sat).1.admit(Finding::Conflict(conflict));
    }
}

impl sat::Propagator for Propagator {
    #[inline]
    fn assigned(&mut self, lit: Lit) {
        self.run.limits.spend(6);
        self.problem.encoding.assignment.assign(lit);
    }

    fn new_level(&mut self) {
        self.problem.encoding.assignment.push();
        self.problem.uf.push();
        self.problem.lra.push();
    }

    fn backtrack(&mut self, level: usize) {
        let Problem { encoding, uf, lra, .. } = &mut self.problem;
        encoding.assignment.pop(level);
        uf.pop(level);
        lra.pop(level);
        self.query.split = None;
        if encoding.is_nonlinear {
            self.scheduler.undo(encoding.assignment.literals().len());
        }
    }

    fn propagate(&mut self, sat: &mut Handle) -> Option<Lit> {
        if !self.problem.clauses.is_empty() || self.query.model.is_some() {
            return None;
        }
        self.advance(sat).unwrap_or_else(|conflict| {
            self.refute(sat, conflict);
            None
        })
    }

    fn reason(&mut self, lit: Lit, clause: &mut Vec<Lit>) {
        let Problem { encoding, uf, lra, clauses, .. } = &mut self.problem;
        let rule = if lra.has_atom(lit) {
            lra.explain(lit, clause);
            Rule::RowBound
        } else {
            uf.explain(lit, clause);
            Rule::Congruence
        };
        clause.iter_mut().for_each(|cause| *cause = !*cause);
        clause.push(lit);
        clauses.note(rule, clause, None, |lit| encoding.meaning(lit));
    }

    fn next_clause(&mut self, clause: &mut Vec<Lit>) -> Option<bool> {
        self.problem.clauses.next(clause)
    }

    /// Accepting means only "stop": the answer is `sat` only if a model was stored.
    fn check_model(&mut self, sat: &mut Handle) -> bool {
        self.query.split = None;
        if self.problem.clauses.is_empty() && self.query.model.is_none() {
            self.problem.clauses.is_full = true;
            if let Err(conflict) = self.complete(sat) {
                self.refute(sat, conflict);
            }
            self.problem.clauses.is_full = false;
        }
        self.query.model.is_some() || !self.open(sat).1.has_news()
    }

    fn decide(&mut self, next: Lit) -> Option<Lit> {
        let assignment = &self.problem.encoding.assignment;
        if let Some(split) = self.query.split.take().filter(|&split| assignment.is_open(split)) {
            return Some(split);
        }
        let holds = self.problem.lra.satisfies(next)?;
        (self.run.options.theory_phase && assignment.is_open(next)).then_some(next.negated_if(!holds))
    }

    fn should_stop(&mut self) -> bool {
        // Stands for the purely Boolean work, which no other callback sees.
        self.run.limits.spend(200);
        progress::report(&self.problem, &mut self.query, &self.run);
        let is_paused = self.query.pause_at.is_some_and(|work| self.run.limits.work() >= work);
        self.query.model.is_some() || is_paused || self.run.limits.is_over()
    }
}
