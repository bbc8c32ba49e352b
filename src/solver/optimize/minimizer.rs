//! Chooses the queries that close the gap of one cost.

use fastrand::Rng;

use super::bracket::{Bracket, Target};
use super::cell::Cell;
use super::linear;
use super::local::Local;
use super::ray::{self, Snapshot};
use crate::control::Reason;
use crate::number::Rat;
use crate::solver::quantifiers::Problem;
use crate::solver::query::{Checked, Goal, Verdict};
use crate::solver::run::Run;
use crate::solver::solution::Solution;
use crate::term::{Lowering, Op, TermId};
use crate::witness::Model;

/// The work of the first attempt to close the gap, and by how much it grows. A nonlinear search starts over each time.
const FIRST_EFFORT: u64 = 14_000_000;
const GROWTH: u64 = 40;
/// The work for a query that could only make an answer exact, beside a share of the work so far.
const POLISH_EFFORT: u64 = 200_000;
/// Exploring takes at most one start for this much of its work.
const WORK_FOR_START: u64 = 50_000;
/// A cost that falls to 2 to this power is given up on, unless it is proved unbounded.
const RUNAWAY: i64 = 1000;

pub struct Minimizer<'a> {
    problem: &'a mut Problem,
    cost: Goal,
    best: &'a mut Solution,
    pub bracket: Bracket,
    /// There are no nonlinear terms and no universal formulas, so the loop can go on until the optimum is exact.
    is_linear: bool,
    /// The best solution's cell comes as close as one likes to this cost, and does not reach it.
    approached: Option<Rat>,
    start: Snapshot,
    /// How far under the best cost the last leap aimed, and how many there were.
    stride: Rat,
    leaps: u32,
    rng: Rng,
}

enum Reply {
    Better,
    Refuted,
    Open(Reason),
}

impl<'a> Minimizer<'a> {
    /// `None` if the cost of `best` cannot be computed.
    pub fn new(
        problem: &'a mut Problem,
        run: &mut Run<'_>,
        cost: Goal,
        best: &'a mut Solution,
    ) -> Option<Minimizer<'a>> {
        let (least, high) = best.range(run.syntax, cost.term)?;
        let formulas = problem.formulas();
        let lowered = best.lower(run.syntax, cost.term);
        let bracket = Bracket {
            low: None,
            is_high_exact: least == high,
            high,
            is_unbounded: false,
            is_whole: best.terms.is_whole(lowered),
            gap: Rat::from_f64(run.options.gap)?,
        };
        let is_linear = !problem.has_universals()
            && formulas.iter().chain([&cost.term]).all(|&expr| {
                let term = best.lower(run.syntax, expr);
                !best.terms.is_nonlinear(term)
            });
        let start = Snapshot::new(run.syntax, best, &formulas, bracket.high.clone());
        Some(Minimizer {
            problem,
            cost,
            best,
            bracket,
            is_linear,
            approached: None,
            start,
            stride: Rat::ZERO,
            leaps: 0,
            rng: Rng::with_seed(run.options.seed),
        })
    }

    /// Closes the gap, or says why it could not.
    pub fn close(&mut self, run: &mut Run<'_>) -> Checked<Option<Reason>> {
        self.improve(run);
        let mut effort = FIRST_EFFORT;
        let mut wins = 0;
        let mut share = 99;
        while !self.is_done() {
            if run.limits.is_over() || (self.bracket.low.is_none() && self.has_run_away()) {
                let is_unbounded = self.try_ray(run, effort)?;
                return Ok((!is_unbounded).then(|| run.limits.reached().unwrap_or(Reason::Incomplete)));
            }
            let before = self.bracket.high.clone();
            let work = run.limits.work();
            let Some(target) = self.closing_target(share) else { return Ok(Some(Reason::Incomplete)) };
            match self.ask(run, target, effort)? {
                Reply::Refuted => {}
                Reply::Better => {
                    wins += 1;
                    self.explore(run, (run.limits.work() - work) / 4);
                    if wins > 1 && !self.is_done() {
                        self.leap(run, before - &self.bracket.high, effort / 4)?;
                    }
                }
                Reply::Open(_) if run.limits.is_over() => {}
                Reply::Open(reason) => {
                    self.explore(run, effort / 4);
                    self.raise_low(run, effort / 4)?;
                    if self.bracket.low.is_none() && self.try_ray(run, effort / 4)? {
                        break;
                    }
                    // A target that no engine can decide may just happen to be a critical value.
                    match reason {
                        Reason::Work => effort = effort.saturating_mul(GROWTH),
                        _ if self.bracket.high < before || self.is_done() => {}
                        _ if share > 50 => share -= 30,
                        _ => return Ok(Some(reason)),
                    }
                }
            }
        }
        if !self.is_linear && !self.bracket.is_unbounded {
            self.seek_exact(run)?;
        }
        Ok(None)
    }

    fn is_done(&self) -> bool {
        let is_infimum = self.approached.is_some() && self.bracket.low >= self.approached;
        let suffices = self.bracket.is_closed() && (!self.is_linear || is_infimum);
        self.bracket.is_unbounded || self.bracket.is_exact() || suffices
    }

    fn has_run_away(&self) -> bool {
        !self.is_linear && self.bracket.high.is_negative() && self.bracket.high.magnitude() > RUNAWAY
    }

    /// The target whose refutation ends the search; `None` if there is none.
    fn closing_target(&self, share: i64) -> Option<Target> {
        match &self.approached {
            _ if !self.is_linear => Some(self.bracket.closing_target(share)),
            Some(value) if self.bracket.low.as_ref() >= Some(value) => None,
            Some(value) => Some(Target::at_most(value.clone())),
            None => Some(Target::below(self.bracket.high.clone())),
        }
    }

    fn ask(&mut self, run: &mut Run<'_>, target: Target, effort: u64) -> Checked<Reply> {
        let op = if target.is_strict { Op::Lt } else { Op::Le };
        let is_met = run.syntax.compare_with(self.cost.term, op, target.value.clone());
        run.stats.bound_queries += 1;
        let work = run.limits.work();
        // A long nonlinear search gains more from having the target preprocessed than from what earlier ones learned.
        let is_fresh = effort > FIRST_EFFORT && !self.is_linear && !self.problem.has_universals();
        let check = |run: &mut Run<'_>| match is_fresh {
            true => self.problem.check_afresh(run, is_met),
            false => self.problem.check(run, &[is_met], &[]),
        };
        let reply = match run.within(effort, check)? {
            Verdict::Unknown(reason) => Reply::Open(reason),
            Verdict::Unsat(_) => {
                self.bracket.refute(target.clone());
                self.report();
                Reply::Refuted
            }
            Verdict::Sat(mut solution) => match solution.range(run.syntax, self.cost.term) {
                Some(range) if range.1 < self.bracket.high => {
                    *self.best = *solution;
                    self.note_cost(range);
                    self.improve(run);
                    Reply::Better
                }
                _ => Reply::Open(Reason::Incomplete),
            },
        };
        log::debug!("target {:e} took work {}", target.value.approx(), run.limits.work() - work);
        Ok(reply)
    }

    fn note_cost(&mut self, (least, most): (Rat, Rat)) {
        self.bracket.is_high_exact = least == most;
        self.bracket.high = most;
        self.approached = None;
        self.report();
    }

    fn report(&self) {
        let low = self.bracket.low.as_ref().map_or(f64::NEG_INFINITY, Rat::approx);
        let high = self.bracket.high.approx();
        match self.cost.is_maximum {
            false => log::info!("minimum in [{low}, {high}]"),
            true => log::info!("maximum in [{}, {}]", 0.0 - high, 0.0 - low),
        }
    }

    /// The cell of the best solution, in the formulas that all solutions satisfy.
    fn cell(&mut self, run: &Run<'_>) -> Option<Cell> {
        let mut lowering = Lowering::new(run.options.domain);
        let terms = &mut self.best.terms;
        let formulas: Vec<TermId> =
            self.problem.formulas().into_iter().map(|formula| lowering.assertion(run.syntax, terms, formula)).collect();
        let cost = lowering.term(run.syntax, terms, self.cost.term);
        Cell::new(self.best, formulas, cost)
    }

    /// Moves the best solution to a better one in its cell, if one is found.
    fn improve(&mut self, run: &mut Run<'_>) -> Option<()> {
        let cell = (!self.problem.has_universals()).then(|| self.cell(run))??;
        if self.bracket.low.is_none() && cell.is_unbounded(self.best, &run.limits) {
            self.bracket.is_unbounded = true;
            return None;
        }
        let old = self.best.model.clone();
        let mut approached = None;
        if cell.is_linear() {
            let room = |value: &Rat| self.bracket.room(value) * Rat::new(1, 16);
            let infimum = linear::infimum(&cell, self.best, room, &run.limits)?;
            infimum.visit(&cell, self.best, &run.limits)?;
            approached = (!infimum.is_reached).then_some(infimum.value);
        } else {
            Local::new(&cell, self.best, self.bracket.high.approx(), run.options.gap, &run.limits)?
                .improve(self.best)?;
        }
        self.keep_if_better(run, old);
        self.approached = approached;
        Some(())
    }

    /// Looks for a better local minimum in the best solution's cell, from random starts.
    fn explore(&mut self, run: &mut Run<'_>, effort: u64) -> Option<()> {
        let cell = (!self.problem.has_universals()).then(|| self.cell(run))?.filter(|cell| !cell.is_linear())?;
        let old = self.best.model.clone();
        let local = Local::new(&cell, self.best, self.bracket.high.approx(), run.options.gap, &run.limits)?;
        local.explore(self.best, &mut self.rng, (effort / WORK_FOR_START) as usize, effort)?;
        self.keep_if_better(run, old);
        Some(())
    }

    /// Goes back to the `old` model, unless the one in its place costs less.
    fn keep_if_better(&mut self, run: &Run<'_>, old: Model) {
        match self.best.range(run.syntax, self.cost.term).filter(|range| range.1 < self.bracket.high) {
            Some(range) => self.note_cost(range),
            None => self.best.model = old,
        }
    }

    /// Aims far under the best cost, so that small gains cannot go on for long: halfway to the lower bound, or with
    /// none, further each time.
    fn leap(&mut self, run: &mut Run<'_>, last_gain: Rat, effort: u64) -> Checked<()> {
        self.leaps += 1;
        self.stride = match &self.bracket.low {
            Some(low) => (&self.bracket.high - low) * Rat::new(1, 2),
            None => {
                let least =
                    if self.is_linear { Rat::ZERO } else { self.bracket.high.abs().max(Rat::ONE) * Rat::new(1, 16) };
                self.stride.clone().max(last_gain).max(least) * Rat::power_of_two(i64::from(self.leaps.min(200)))
            }
        };
        let reply = self.ask(run, self.bracket.target_at(&self.stride), effort)?;
        if matches!(reply, Reply::Open(_)) {
            self.stride = Rat::ZERO;
        }
        if self.bracket.low.is_none() && !self.is_linear && self.leaps.is_power_of_two() {
            self.try_ray(run, effort)?;
        }
        Ok(())
    }

    /// Proves looser bounds while each takes at most `effort`, so that there is one to report if a limit strikes.
    fn raise_low(&mut self, run: &mut Run<'_>, effort: u64) -> Checked<()> {
        let mut distance = self.bracket.high.abs().max(Rat::ONE);
        for _ in 0..3 {
            if self.bracket.low.is_some()
                || matches!(self.ask(run, self.bracket.target_at(&distance), effort)?, Reply::Better)
            {
                break;
            }
            distance = distance * Rat::from(1000);
        }
        while let Some(low) = self.bracket.low.as_ref().filter(|_| !self.bracket.is_closed()) {
            let target = self.bracket.target_at(&((&self.bracket.high - low) * Rat::new(1, 4)));
            if !matches!(self.ask(run, target, effort)?, Reply::Refuted) {
                break;
            }
        }
        Ok(())
    }

    fn try_ray(&mut self, run: &mut Run<'_>, effort: u64) -> Checked<bool> {
        let formulas = self.problem.meanings(run);
        let prove = |run: &mut Run<'_>| ray::is_unbounded(run, &formulas, self.cost.term, &self.start, self.best);
        self.bracket.is_unbounded |= !run.limits.is_over() && run.within(effort, prove)?;
        Ok(self.bracket.is_unbounded)
    }

    /// With the gap closed, tries whether the optimum is a likely rational in it: the least cost of a linear cell, or
    /// a very short number.
    fn seek_exact(&mut self, run: &mut Run<'_>) -> Checked<()> {
        for _ in 0..4 {
            let Some(low) = self.bracket.low.clone().filter(|_| !self.bracket.is_exact()) else { break };
            let cell = self.cell(run).filter(Cell::is_linear);
            let infimum = cell.and_then(|cell| linear::infimum(&cell, self.best, |_| Rat::ZERO, &run.limits));
            let effort = if infimum.is_some() { FIRST_EFFORT } else { POLISH_EFFORT + run.limits.work() / 8 };
            let simplest = Rat::simplest_in(&low, &self.bracket.high);
            let is_striking = (&self.bracket.high - &low).magnitude()
                + 2 * Rat::from(dashu_int::IBig::from(simplest.denominator())).magnitude()
                < -5;
            let likely =
                infimum.map(|infimum| infimum.value).filter(|value| *value > low).or(is_striking.then_some(simplest));
            let Some(value) = likely else { break };
            if value < self.bracket.high && !matches!(self.ask(run, Target::at_most(value), effort)?, Reply::Better) {
                break;
            }
            let is_open = self.bracket.is_high_exact && !self.bracket.is_exact();
            if !is_open || !matches!(self.ask(run, Target::below(self.bracket.high.clone()), effort)?, Reply::Better) {
                break;
            }
        }
        Ok(())
    }
}
