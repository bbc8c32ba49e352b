//! The IPASIR-UP callbacks: which theory runs when.

use super::Core;
use crate::control::Rule;
use crate::sat::{Handle, Lit, Propagator};
use crate::theory::{Conflict, Theory};

impl Core {
    /// Passes the new literals to congruence closure and the simplex.
    fn take_literals(&mut self) -> Result<(), Conflict> {
        let Core { assignment, uf, lra, .. } = self;
        assignment.pass_on(|lit| uf.assert(lit).and_then(|()| lra.assert(lit)))?;
        uf.check(())
    }

    fn check_simplex(&mut self) -> Result<(), Conflict> {
        self.limits.spend(std::mem::take(&mut self.uf.work));
        self.lra.check((&self.limits, &|lit| self.assignment.is_open(lit)))
    }

    fn implied(&mut self) -> Option<Lit> {
        std::iter::from_fn(|| self.uf.next_implied().or_else(|| self.lra.next_implied()))
            .find(|&lit| !self.assignment.is_true(lit))
    }

    /// The work at a Boolean fixpoint, in order of priority.
    fn advance(&mut self, sat: &mut Handle) -> Result<Option<Lit>, Conflict> {
        self.take_literals()?;
        if let Some(lit) = self.implied() {
            return Ok(Some(lit));
        }
        self.check_simplex()?;
        if let Some(lit) = self.implied() {
            return Ok(Some(lit));
        }
        self.add_hot_congruences(sat);
        if self.nonlinear.is_present {
            self.refine_eagerly(sat)?;
        }
        Ok(None)
    }
}

impl Propagator for Core {
    #[inline]
    fn assigned(&mut self, lit: Lit) {
        self.limits.spend(6);
        self.assignment.assign(lit);
    }

    fn new_level(&mut self) {
        self.assignment.push();
        self.uf.push();
        self.lra.push();
    }

    fn backtrack(&mut self, level: usize) {
        self.assignment.pop(level);
        self.uf.pop(level);
        self.lra.pop(level);
    }

    fn propagate(&mut self, sat: &mut Handle) -> Option<Lit> {
        if !self.clauses.is_empty() || self.query.model.is_some() {
            return None;
        }
        self.advance(sat).unwrap_or_else(|conflict| {
            self.refute(conflict);
            None
        })
    }

    fn reason(&mut self, lit: Lit, clause: &mut Vec<Lit>) {
        let is_bound = self.lra.has_atom(lit);
        if is_bound {
            self.lra.explain(lit, clause)
        } else {
            self.uf.explain(lit, clause)
        }
        clause.iter_mut().for_each(|cause| *cause = !*cause);
        clause.push(lit);
        self.admit(if is_bound { Rule::RowBound } else { Rule::Congruence }, clause, None);
    }

    fn next_clause(&mut self, clause: &mut Vec<Lit>) -> Option<bool> {
        self.clauses.next(clause)
    }

    /// Accepting means only "stop": the answer is `sat` only if a model was stored.
    fn check_model(&mut self, sat: &mut Handle) -> bool {
        if self.clauses.is_empty() && self.query.model.is_none() {
            self.clauses.is_full = true;
            match self.take_literals().and_then(|()| self.check_simplex()) {
                Err(conflict) => self.refute(conflict),
                Ok(()) if self.limits.is_over() => {}
                Ok(()) => self.check_full(sat),
            }
            self.clauses.is_full = false;
        }
        self.clauses.is_empty() || self.query.model.is_some()
    }

    fn decide(&mut self, next: Lit) -> Option<Lit> {
        let holds = self.lra.satisfies(next).filter(|_| self.options.theory_phase && self.assignment.is_open(next))?;
        Some(next.negated_if(!holds))
    }

    fn should_stop(&mut self) -> bool {
        // Stands for the purely Boolean work, which no other callback sees.
        self.limits.spend(200);
        self.report_progress();
        self.query.model.is_some() || self.limits.work() >= self.query.pause_at || self.limits.is_over()
    }
}
