//! The scheduler: shares counted work among the linearizer, the boxes and the search for a solution.
//!
//! Each engine may spend a share of what the Boolean and linear search has spent, plus a start-up grant. Work that
//! ends in a conflict is given back, so an engine that delivers is never held up.

use std::time::Instant;

use rustc_hash::FxHashSet;

use super::Core;
use super::hunt::Hunt;
use super::relevance::Relevant;
use crate::control::{Options, Refine, Rule};
use crate::function::Cmp;
use crate::number::Rat;
use crate::sat::{Handle, Lit};
use crate::term::{Kind, Term, Terms};
use crate::theory::boxes::{self, Boxes, Finding};
use crate::theory::linearize::{self, Intervals, Lemma, Linearizer, Relaxation};
use crate::theory::lra::{LOWER, Solution, UPPER};
use crate::theory::{Conflict, Theory};
use crate::witness::Point;

/// What an engine may spend before the search has done anything.
const GRANT: u64 = 60_000;
/// The least work that is worth starting on.
const MIN_SLICE: u64 = 20_000;
/// How many lemmas may be added on partial assignments before any has proved useful.
const FIRST_ALLOWANCE: f64 = 8.0;
/// From this many terms on, a formula is simulated before the search starts.
const LARGE: usize = 1000;
/// How often an assignment that no engine can decide is worked on before it is set aside.
const MAX_STALLS: u32 = 10;
/// How many assignments are set aside before the query is.
const MAX_SET_ASIDE: u32 = 12;

/// An engine's account.
#[derive(Clone, Copy, Default)]
pub struct Account {
    spent: u64,
    refunded: u64,
}

#[derive(Clone, Copy)]
pub enum Engine {
    Eager,
    Boxes,
    Witness,
    Grid,
}

pub struct Nonlinear {
    pub is_present: bool,
    /// The sides of input atoms that `intervals` has not been told of.
    pub sides: Vec<Term>,
    pub hunt: Hunt,
    linearizer: Linearizer,
    intervals: Intervals,
    boxes: Boxes,
    accounts: [Account; 4],
    /// The work that the search is credited with beyond its own, when it has nothing left to try.
    bonus: u64,
    /// The lemmas sent on partial assignments. Their literals may still be open, so the point can violate them again.
    sent: FxHashSet<Vec<Term>>,
    /// The claims of those lemmas, and how many more may be sent. Each conflict with such a claim earns more.
    eager_claims: FxHashSet<Lit>,
    allowance: f64,
    /// The eager rounds since the last conflict or lemma, and how many chances are still to be let pass.
    idle_rounds: u64,
    skips: u64,
    /// The last full assignment that the boxes have not finished with. They go on with it while the search is elsewhere.
    unfinished: Option<Relevant>,
    set_aside: u32,
    next_report: u64,
}

/// The simplex point, with the ranges that interval propagation has just found.
struct Abstraction<'a>(Solution<'a>, &'a Intervals);

impl Relaxation for Abstraction<'_> {
    fn value(&self, terms: &Terms, term: Term) -> Rat {
        self.0.value(terms, term)
    }

    /// An asserted bound is a ready-made guard, so it is taken unless the propagated one is much better.
    fn bounds(&self, terms: &Terms, side: Term) -> [Option<Rat>; 2] {
        let (asserted, at) =
            ([LOWER, UPPER].map(|end| Some(self.0.lra.bound(side, end)?.value.real.clone())), self.value(terms, side));
        let Some(derived) = self.1.rounded_range(side).filter(|[lo, hi]| *lo <= at && at <= *hi) else {
            return asserted;
        };
        let slack = (&derived[UPPER] - &derived[LOWER]) * Rat::new(1, 2);
        [LOWER, UPPER].map(|end| {
            asserted[end].clone().filter(|bound| (bound - &derived[end]).abs() <= slack).or(Some(derived[end].clone()))
        })
    }
}

impl Nonlinear {
    pub fn new(options: &Options) -> Nonlinear {
        Nonlinear {
            is_present: false,
            sides: Vec::new(),
            hunt: Hunt::new(options.seed),
            linearizer: Linearizer::default(),
            intervals: Intervals::default(),
            boxes: Boxes::default(),
            accounts: Default::default(),
            bonus: 0,
            sent: FxHashSet::default(),
            eager_claims: FxHashSet::default(),
            allowance: 0.0,
            idle_rounds: 0,
            skips: 0,
            unfinished: None,
            set_aside: 0,
            next_report: 0,
        }
    }

    pub fn register(&mut self, terms: &mut Terms, term: Term) -> (Vec<Term>, Vec<Lemma>) {
        self.is_present = true;
        let (operands, lemmas) = self.linearizer.register(terms, term);
        self.intervals.register(terms, term, &operands);
        (operands, lemmas)
    }
}

impl Core {
    pub(super) fn start_nonlinear_query(&mut self, sat: &mut Handle) {
        self.nonlinear.next_report = self.limits.work() + 10_000_000;
        if !self.nonlinear.is_present {
            return;
        }
        while let Some(condition) = self.encoding.conditions.pop() {
            self.observe(sat, condition);
        }
        let Nonlinear { sides, intervals, linearizer, accounts, bonus, set_aside, hunt, .. } = &mut self.nonlinear;
        sides.drain(..).for_each(|side| intervals.register(&mut self.terms, side, &[]));
        linearizer.start_query();
        hunt.start_query();
        (*accounts, *bonus, *set_aside) = (Default::default(), 0, 0);
        accounts[Engine::Grid as usize].spent = self.limits.work();
        (self.nonlinear.unfinished, self.nonlinear.allowance) = (None, FIRST_ALLOWANCE);
        (self.nonlinear.idle_rounds, self.nonlinear.skips) = (0, 0);
        self.query.switch = Some(self.new_switch(sat));
        // Before the simplex sees a long unrolling, on which its rows fill in.
        if self.options.witness && self.terms.count() > LARGE {
            self.nonlinear.bonus = 150 * self.terms.count() as u64;
            self.charge(Engine::Witness, |core| (core.hunt_by_simulation(), false));
            self.nonlinear.bonus = 0;
        }
    }

    /// How much work an engine may do now.
    pub(super) fn credit(&self, engine: Engine) -> u64 {
        let Nonlinear { accounts, bonus, .. } = &self.nonlinear;
        let base = self.limits.work().saturating_sub(accounts.iter().map(|account| account.spent).sum()) + bonus;
        let share = match engine {
            Engine::Eager => self.options.eager_share,
            Engine::Boxes => self.options.box_share,
            Engine::Witness | Engine::Grid => self.options.witness_share,
        };
        let Account { spent, refunded } = accounts[engine as usize];
        (base / 100 * share + GRANT + refunded).saturating_sub(spent)
    }

    /// Runs `job` on an engine's account. The job says whether it has earned its work back.
    pub(super) fn charge<T>(&mut self, engine: Engine, job: impl FnOnce(&mut Core) -> (T, bool)) -> T {
        let (work, start) = (self.limits.work(), Instant::now());
        let (result, is_earned) = job(self);
        let (account, work) = (&mut self.nonlinear.accounts[engine as usize], self.limits.work() - work);
        account.spent += work;
        account.refunded += if is_earned { work + work / 2 } else { 0 };
        match engine {
            Engine::Eager => self.stats.linearize_time += start.elapsed(),
            Engine::Boxes => self.stats.boxes_time += start.elapsed(),
            Engine::Witness | Engine::Grid => self.stats.witness_time += start.elapsed(),
        }
        result
    }

    /// At a fixpoint with a feasible simplex, on a partial assignment.
    pub(super) fn refine_eagerly(&mut self, sat: &mut Handle) -> Result<(), Conflict> {
        if self.options.witness && self.nonlinear.hunt.can_simulate() && self.credit(Engine::Witness) >= MIN_SLICE {
            self.charge(Engine::Witness, |core| (core.hunt_by_simulation(), false));
        }
        if self.credit(Engine::Boxes) >= 4 * MIN_SLICE
            && let Some(relevant) = self.nonlinear.unfinished.take()
        {
            self.run_boxes(sat, &relevant);
        }
        let is_partial = self.assignment.literals().len() < self.encoding.atoms;
        if self.options.refine != Refine::Eager
            || !is_partial
            || self.credit(Engine::Eager) == 0
            || self.limits.is_over()
        {
            return Ok(());
        }
        if self.nonlinear.skips > 0 {
            self.nonlinear.skips -= 1;
            return Ok(());
        }
        self.stats.eager_rounds += 1;
        self.charge(Engine::Eager, |core| {
            let result = core.check_intervals();
            if result.is_ok() && core.nonlinear.allowance >= 1.0 {
                core.add_eager_lemmas(sat);
            }
            let (is_conflict, Nonlinear { idle_rounds, skips, .. }) = (result.is_err(), &mut core.nonlinear);
            *idle_rounds = if is_conflict || !core.clauses.is_empty() { 0 } else { *idle_rounds + 1 };
            *skips = *idle_rounds / core.options.eager_patience;
            (result, is_conflict)
        })
    }

    fn check_intervals(&mut self) -> Result<(), Conflict> {
        self.nonlinear.intervals.check(&self.lra, |lit| self.assignment.is_true(lit), &self.limits)
    }

    fn add_eager_lemmas(&mut self, sat: &mut Handle) {
        let (terms, trail) = (&self.terms, self.assignment.literals());
        let asserted = trail
            .iter()
            .map(|&lit| self.encoding.meaning(lit))
            .filter(|&atom| terms.is_comparison(atom) && self.encoding.is_input(atom));
        let mut relevant =
            terms.below(asserted, |t| terms.is_nonlinear(t) && !matches!(terms.kind(t), Kind::Ite | Kind::Call(_)));
        relevant.retain(|&term| matches!(terms.kind(term), Kind::Product | Kind::Apply(_) | Kind::Pi));
        self.limits.spend(trail.len() + self.lra.size());
        for lemma in self.linearize(&relevant, Some(self.options.eager_terms as usize)) {
            if self.nonlinear.sent.insert(lemma.literals.clone()) {
                let claim = lemma.literals[lemma.literals.len() - 1];
                self.add_lemma(sat, lemma);
                self.nonlinear.eager_claims.extend(self.encoding.find(claim));
                self.nonlinear.allowance -= 1.0;
            }
        }
    }

    /// Every cut makes later pivots dearer, so eager ones are paid for by the conflicts in which they take part.
    pub(super) fn reward_eager_lemmas(&mut self, conflict: &[Lit]) {
        if self.nonlinear.is_present && conflict.iter().any(|lit| self.nonlinear.eager_claims.contains(lit)) {
            self.nonlinear.allowance += self.options.eager_reward;
        }
    }

    fn linearize(&mut self, relevant: &[Term], partial: Option<usize>) -> Vec<Lemma> {
        if self.options.refine == Refine::Off || relevant.is_empty() {
            return Vec::new();
        }
        let point = &Abstraction(self.lra.solution(), &self.nonlinear.intervals);
        self.nonlinear.linearizer.check(linearize::View {
            terms: &mut self.terms,
            point,
            relevant,
            partial,
            limits: &self.limits,
        })
    }

    /// At a full assignment with a feasible simplex. Stores a model, queues a clause, or gives up.
    pub(super) fn check_full(&mut self, sat: &mut Handle) {
        self.stats.full_checks += 1;
        self.limits.spend(100 + 2 * sat.vars());
        let relevant = self.relevant(sat);
        if self.encoding.has_calls && !self.reconcile(sat, &relevant.calls) {
            return;
        }
        if relevant.nonlinear.is_empty() {
            self.query.model = self.model(sat, &relevant, Point::default(), &[]);
            self.stats.sat_by_simplex += 1;
            return;
        }
        if self.options.refine != Refine::Off
            && let Err(conflict) = self.check_intervals()
        {
            return self.refute(conflict);
        }
        let mut stalls = 0;
        while stalls < MAX_STALLS && !self.limits.is_over() {
            let start = Instant::now();
            let lemmas = self.linearize(&relevant.nonlinear, None);
            self.stats.linearize_time += start.elapsed();
            // The paper's check: the formula holds at the simplex point, for all values inside the enclosures.
            if lemmas.is_empty()
                && stalls == 0
                && self.model(sat, &relevant, Point::default(), &[]).is_some_and(|m| self.accept(m))
            {
                self.stats.sat_by_simplex += 1;
                return;
            }
            let boxes = self.run_engines(sat, &relevant);
            if self.query.model.is_some() || !self.clauses.is_empty() {
                return;
            }
            if !lemmas.is_empty() {
                self.nonlinear.allowance += self.options.eager_reward * lemmas.len() as f64;
                return lemmas.into_iter().for_each(|lemma| self.add_lemma(sat, lemma));
            }
            let Nonlinear { linearizer, bonus, .. } = &mut self.nonlinear;
            let is_at_limit =
                u64::from(linearizer.precision) * 8 >= self.options.max_precision || self.options.refine == Refine::Off;
            linearizer.precision += if is_at_limit { 0 } else { linearizer.precision / 2 };
            self.stats.precision = self.stats.precision.max(linearizer.precision);
            *bonus += MIN_SLICE << stalls;
            stalls += u32::from(is_at_limit && !boxes);
            self.report_progress();
        }
        self.set_aside(&relevant);
    }

    /// Lets the search for a solution and the boxes work on the literals. Says whether the boxes have more to do.
    fn run_engines(&mut self, sat: &mut Handle, relevant: &Relevant) -> bool {
        if self.options.witness && self.credit(Engine::Witness) > 0 {
            self.charge(Engine::Witness, |core| (core.hunt_in(sat, relevant), false));
        }
        if !self.options.boxes || self.query.model.is_some() || self.credit(Engine::Boxes) < MIN_SLICE {
            return self.options.boxes;
        }
        self.run_boxes(sat, relevant)
    }

    fn run_boxes(&mut self, sat: &mut Handle, relevant: &Relevant) -> bool {
        let slice = self.credit(Engine::Boxes);
        self.nonlinear.unfinished = None;
        self.charge(Engine::Boxes, |core| {
            let Core { terms, options, limits, stats, .. } = core;
            let (holds, context) = (&|condition| relevant.holds(condition), boxes::Context { options, limits, stats });
            match core.nonlinear.boxes.check(boxes::View { terms, literals: &relevant.literals, holds, slice, context })
            {
                Finding::Refuted(rule, places) => {
                    let literals: Vec<Term> = places.into_iter().map(|place| relevant.literals[place]).collect();
                    let conflict = core.with_context(relevant, &literals).map(|literals| Conflict { rule, literals });
                    (false, conflict.map(|conflict| core.refute(conflict)).is_some())
                }
                Finding::Solved(point, leaves) => {
                    let model = core.model(sat, relevant, *point, &leaves);
                    core.stats.sat_by_boxes += u64::from(model.is_some_and(|model| core.accept(model)));
                    (false, false)
                }
                Finding::NotYet { is_promising, implied } => {
                    for (places, sum) in implied {
                        let literals: Vec<Term> = places.into_iter().map(|place| relevant.literals[place]).collect();
                        let (Some(context), claim) =
                            (core.with_context(relevant, &literals), core.terms.compare_with_zero(sum, Cmp::Le))
                        else {
                            continue;
                        };
                        let literals =
                            context.into_iter().map(|lit| !core.encoding.meaning(lit)).chain([claim]).collect();
                        core.add_lemma(sat, Lemma { rule: Rule::Affine, literals, stroke: None });
                    }
                    core.nonlinear.unfinished = Some(relevant.clone());
                    (true, is_promising)
                }
                Finding::Exhausted => (false, false),
            }
        })
    }

    /// The observed literals that give comparisons their meaning: themselves, the conditions of the branches taken,
    /// and that each function is applied inside its domain. `None` if a full assignment has one of the last false.
    fn with_context(&mut self, relevant: &Relevant, literals: &[Term]) -> Option<Vec<Lit>> {
        let (mut formulas, mut pending, mut seen) = (Vec::new(), literals.to_vec(), crate::term::TermSet::default());
        while let Some(term) = pending.pop() {
            match (self.terms.kind(term), self.terms.args(term)) {
                _ if !seen.insert(term) => continue,
                (Kind::Call(_), _) => continue,
                (Kind::Ite, &[condition, then, otherwise]) => {
                    let holds = relevant.holds(condition);
                    formulas.push(condition.negated_if(!holds));
                    pending.push(if holds { then } else { otherwise });
                    continue;
                }
                (Kind::Equals, _) => formulas.extend(self.terms.halves(term)),
                (Kind::AtMost | Kind::AtLeast, _) => formulas.push(term),
                (Kind::Apply(function), &[x]) => formulas.push(self.terms.inside(function.shape().domain, x)),
                _ => {}
            }
            pending.extend(self.terms.args(term));
        }
        formulas.retain(|&formula| formula != Term::TRUE);
        let fits = |&lit: &Lit| !self.clauses.is_full || self.assignment.is_true(lit);
        formulas.into_iter().map(|formula| self.encoding.observed(formula).filter(fits)).collect()
    }

    /// Blocks, for this query, literals that no engine can decide. Others may still have a solution.
    fn set_aside(&mut self, relevant: &Relevant) {
        self.nonlinear.set_aside += 1;
        if let (Some(literals), Some(switch)) = (self.with_context(relevant, &relevant.literals), self.query.switch)
            && self.nonlinear.set_aside <= MAX_SET_ASIDE
            && !self.limits.is_over()
        {
            self.query.is_incomplete = true;
            self.nonlinear.linearizer.start_query();
            self.clauses.define(literals.into_iter().chain([switch]).map(|lit| !lit));
        }
    }

    /// Logs a row of figures now and then.
    pub(super) fn report_progress(&mut self) {
        if self.limits.work() >= self.nonlinear.next_report && log::log_enabled!(log::Level::Info) {
            self.nonlinear.next_report = self.limits.work() + (self.limits.work() / 4).clamp(10_000_000, 500_000_000);
            let (stats, lemmas) = (&self.stats, self.stats.lemmas.as_flattened().iter().sum::<u64>());
            log::info!(
                "work {:>7}M  atoms {:>7}  lemmas {lemmas:>9}  pivots {:>9}  full checks {:>7}  boxes {:>8}  descents {:>6}",
                self.limits.work() / 1_000_000,
                self.encoding.atoms,
                self.lra.pivots(),
                stats.full_checks,
                stats.boxes,
                stats.descents
            );
        }
    }
}
