//! Quantifiers, as a loop of ground queries (Kong, Solar-Lezama and Gao, CAV 2018).
//!
//! A *candidate* satisfies the formulas with proxies in place of the quantifiers, and the instances so far. For each
//! universal formula that it takes to be true, an inner query looks for a counterexample, which gives a new instance.
//! So `sat` rests on inner queries that are `unsat`, and `unsat` on instances alone. An inner query may have
//! quantifiers of its own.
//!
//! The loop would crawl along the border of the solutions. So candidates meet the instances with a margin where they
//! can, and counterexamples are made about as bad as they can be.

mod abstraction;
mod far;
mod matrix;
mod pins;
mod polarity;
mod projection;

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::ground::Ground;
use super::query::{Assertion, Checked, Query, Verdict};
use super::run::Run;
use super::solution::Solution;
use crate::control::Reason;
use crate::number::Rat;
use crate::term::{Expr, Op, Sort};
use abstraction::Abstraction;
use matrix::Matrix;

/// The most candidates for one query, and for one with alternation, whose rounds take ever longer.
const MAX_ROUNDS: usize = 2000;
const MAX_NESTED_ROUNDS: usize = 100;
/// The work of setting up an inner query, and what each expression in a query adds to it.
const SETUP_WORK: usize = 10_000;
const EXPRESSION_WORK: usize = 100;
/// The deepest nest of inner queries.
const MAX_DEPTH: usize = 24;
/// The most candidates in a row that can be neither confirmed nor refuted.
const MAX_IMPASSES: usize = 3;
/// The work of a query that has to be answered. It grows each time that it does not suffice.
const FIRST_EFFORT: u64 = 40_000_000;
/// The work of a query that only looks for a worse counterexample.
const PROBE_EFFORT: u64 = 1_000_000;
/// Margins and violations are powers of two with exponents in this range.
const SCALES: std::ops::RangeInclusive<i64> = -40..=20;
/// From this many counterexamples on, a nonlinear formula also gets an instance at terms now and then.
const ROUNDS_BEFORE_TERMS: usize = 8;
const ROUNDS_BEFORE_FAR: usize = 32;

/// Formulas that may have quantifiers, to which more can be added.
pub struct Problem {
    ground: Ground,
    /// Those given, in their places, and then the lemmas.
    assertions: Vec<Assertion>,
    /// The formulas of those that do not come from instances.
    essentials: Vec<Expr>,
    abstraction: Abstraction,
    /// By the place of the proxy.
    universals: BTreeMap<usize, Universal>,
    instances: FxHashSet<Expr>,
    /// The constant by which instances are met, and once one has it, the exponent of what is asked of it.
    margin: Expr,
    room: Option<i64>,
    depth: usize,
}

struct Universal {
    matrix: Matrix,
    counterexamples: usize,
    /// The exponent of the last counterexample's violation.
    violation: i64,
}

/// What became of a candidate. Of several results, the greatest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Review {
    Confirmed,
    Impasse,
    NeedsWork,
    Refuted,
}

impl Problem {
    pub fn new(run: &mut Run<'_>, given: &[Assertion]) -> Problem {
        let mut problem = Problem {
            ground: Ground::default(),
            assertions: given.to_vec(),
            essentials: Vec::new(),
            abstraction: Abstraction::new(run.options.domain),
            universals: BTreeMap::new(),
            instances: FxHashSet::default(),
            margin: run.syntax.constant("margin", Sort::REAL),
            room: None,
            depth: 0,
        };
        for (place, assertion) in given.iter().enumerate() {
            problem.assertions[place] = Assertion { expr: problem.admit(run, assertion.expr), level: 0, ..*assertion };
            problem.essentials.push(problem.assertions[place].expr);
        }
        problem
    }

    /// Ends the search, and hands over its statistics.
    pub fn finish(mut self, run: &mut Run<'_>) {
        self.ground.retire(run.stats);
    }

    /// A formula or term with proxies in place of its quantifiers.
    pub fn admit(&mut self, run: &mut Run<'_>, expr: Expr) -> Expr {
        self.abstracted(run, expr, true)
    }

    fn abstracted(&mut self, run: &mut Run<'_>, expr: Expr, is_essential: bool) -> Expr {
        let mut lemmas = Vec::new();
        let result = self.abstraction.admit(run.syntax, expr, is_essential, &mut lemmas, &run.limits);
        for (lemma, is_new) in lemmas {
            self.assertions.extend(is_new.then(|| Assertion::permanent(lemma)));
            self.essentials.extend(is_essential.then_some(lemma));
        }
        result
    }

    pub fn assert(&mut self, run: &mut Run<'_>, formula: Expr) {
        let formula = self.admit(run, formula);
        self.assertions.push(Assertion::permanent(formula));
        self.essentials.push(formula);
    }

    /// What every solution satisfies. It has no quantifiers.
    pub fn formulas(&self) -> Vec<Expr> {
        self.assertions.iter().map(|assertion| assertion.expr).collect()
    }

    /// Formulas whose models are exactly the solutions: with the quantifiers that the proxies stand for.
    pub fn meanings(&self, run: &mut Run<'_>) -> Vec<Expr> {
        let universal = self.abstraction.proxies.iter().filter(|proxy| proxy.essential.positive);
        let meanings = universal.map(|proxy| run.syntax.formula(Op::Implies, &[proxy.constant, proxy.quantifier]));
        self.essentials.iter().copied().chain(meanings).collect()
    }

    /// Whether a model of the [formulas](Problem::formulas) may fail to be a solution.
    pub fn has_universals(&self) -> bool {
        self.abstraction.proxies.iter().any(|proxy| proxy.essential.positive)
    }

    pub fn check(
        &mut self,
        run: &mut Run<'_>,
        assumptions: &[Expr],
        without: &[usize],
    ) -> Checked<Verdict<Box<Solution>>> {
        let assumptions: Vec<Expr> = assumptions.iter().map(|&assumption| self.admit(run, assumption)).collect();
        // The last query may have had less room than this one has.
        self.room = self.room.map(|room| (room + 4).min(0));
        let mut effort = FIRST_EFFORT;
        let mut impasses = 0;
        for round in 1..=MAX_ROUNDS {
            if let Some(reason) = self.abstraction.cut_short_by {
                return Ok(Verdict::Unknown(reason));
            }
            let mut candidate = match self.candidate(run, &assumptions, without, effort)? {
                Verdict::Sat(candidate) => candidate,
                verdict => return Ok(verdict),
            };
            let query = Query { assertions: &self.assertions, assumptions: &assumptions, without };
            let facts = if self.has_universals() { query.formulas() } else { Vec::new() };
            match self.review(run, &mut candidate, &facts, effort)? {
                Review::Confirmed => return Ok(Verdict::Sat(candidate)),
                Review::Refuted => impasses = 0,
                Review::NeedsWork => effort = effort.saturating_mul(3),
                Review::Impasse => impasses += 1,
            }
            run.limits.spend(EXPRESSION_WORK * facts.len());
            let alternates =
                self.depth > 0 || self.abstraction.proxies.iter().any(|proxy| proxy.essential != proxy.polarity);
            if impasses > MAX_IMPASSES || (alternates && round >= MAX_NESTED_ROUNDS) || run.limits.is_over() {
                break;
            }
        }
        Ok(Verdict::Unknown(run.limits.reached().unwrap_or(Reason::Incomplete)))
    }

    /// Like [`Problem::check`] with one more formula, in a new search that takes it as permanent.
    pub fn check_afresh(&self, run: &mut Run<'_>, formula: Expr) -> Checked<Verdict<Box<Solution>>> {
        debug_assert!(!self.has_universals());
        let formulas = self.formulas().into_iter().chain([formula]);
        let assertions: Vec<Assertion> = formulas.map(Assertion::permanent).collect();
        let mut ground = Ground::default();
        let verdict = ground.check(run, Query { assertions: &assertions, assumptions: &[], without: &[] });
        let verdict = verdict.map(|verdict| verdict.map(|found| ground.solution(found)));
        ground.retire(run.stats);
        verdict
    }

    /// A model of the formulas and instances, with a margin if one is found within the effort.
    fn candidate(
        &mut self,
        run: &mut Run<'_>,
        assumptions: &[Expr],
        without: &[usize],
        effort: u64,
    ) -> Checked<Verdict<Box<Solution>>> {
        let mut ask = |run: &mut Run<'_>, assumptions: &[Expr]| {
            let verdict = self.ground.check(run, Query { assertions: &self.assertions, assumptions, without })?;
            Checked::Ok(verdict.map(|found| self.ground.solution(found)))
        };
        if let Some(room) = self.room.as_mut().filter(|room| SCALES.contains(room)) {
            let roomy = run.syntax.compare_with(self.margin, Op::Ge, Rat::power_of_two(*room));
            match run.within(effort, |run| ask(run, &[assumptions, &[roomy]].concat()))? {
                Verdict::Sat(candidate) => return Ok(Verdict::Sat(candidate)),
                _ => *room -= 2,
            }
        }
        ask(run, assumptions)
    }

    /// Checks the universal formulas that a candidate takes to be true. `facts` hold in it.
    fn review(&mut self, run: &mut Run<'_>, candidate: &mut Solution, facts: &[Expr], effort: u64) -> Checked<Review> {
        let count = self.abstraction.proxies.len();
        let mut review = Review::Confirmed;
        // Those in instances do not bear on whether it is a solution, but instances of them may refute it.
        for wants_essential in [true, false] {
            for place in 0..count {
                let proxy = &self.abstraction.proxies[place];
                let is_due = proxy.polarity.positive && proxy.essential.positive == wants_essential;
                if is_due && !run.limits.is_over() && candidate.holds(run.syntax, proxy.constant) != Some(false) {
                    review = review.max(self.challenge(run, place, candidate, facts, effort)?);
                } else if is_due && run.limits.is_over() {
                    return Ok(Review::Impasse);
                }
            }
            if review == Review::Confirmed {
                break;
            }
        }
        Ok(review)
    }

    /// Looks for a counterexample to one universal formula, and adds the instances that it gives.
    fn challenge(
        &mut self,
        run: &mut Run<'_>,
        place: usize,
        candidate: &mut Solution,
        facts: &[Expr],
        effort: u64,
    ) -> Checked<Review> {
        let proxy = &self.abstraction.proxies[place];
        let universal = self.universals.entry(place).or_insert_with(|| Universal {
            matrix: Matrix::new(run, proxy.quantifier, self.margin),
            counterexamples: 0,
            violation: 0,
        });
        let pins = pins::pins(run.syntax, candidate, &universal.matrix, facts, run.options.domain).formulas;
        let body = universal.matrix.body;
        let mut point = match run.within(effort, |run| falsify(run, body, &pins, self.depth + 1))? {
            Verdict::Unsat(_) => return Ok(Review::Confirmed),
            Verdict::Unknown(Reason::Work) => return Ok(Review::NeedsWork),
            Verdict::Unknown(_) => return Ok(Review::Impasse),
            Verdict::Sat(point) => point,
        };
        universal.counterexamples += 1;
        let wants_terms =
            universal.counterexamples >= ROUNDS_BEFORE_TERMS && universal.counterexamples.is_multiple_of(4);
        let projection = projection::project(run.syntax, &universal.matrix, &mut point);
        let is_linear =
            projection.as_ref().is_some_and(|found| found.is_linear && !self.instances.contains(&found.instance));
        let mut instances = Vec::from_iter(projection.filter(|_| is_linear || wants_terms).map(|found| found.instance));
        let mut lemmas = Vec::new();
        if !is_linear {
            if universal.counterexamples >= ROUNDS_BEFORE_FAR && universal.counterexamples.is_power_of_two() {
                instances.extend(far::instance(run.syntax, &universal.matrix, &mut point));
            }
            if universal.matrix.has_margin() {
                point = universal.worsen(run, self.margin, &pins, self.depth + 1)?.unwrap_or(point);
                if self.room.is_none() {
                    self.room = Some(0);
                    lemmas.push(run.syntax.compare_with(self.margin, Op::Ge, Rat::ZERO));
                }
            }
            instances.push(universal.matrix.at_values(run.syntax, &mut point, &mut lemmas));
        }
        instances.retain(|&instance| self.instances.insert(instance));
        run.stats.instances += instances.len() as u64;
        let denied = run.syntax.not(proxy.constant);
        lemmas.extend(instances.iter().map(|&instance| run.syntax.formula(Op::Or, &[denied, instance])));
        for lemma in lemmas {
            let lemma = self.abstracted(run, lemma, false);
            self.assertions.push(Assertion::permanent(lemma));
        }
        Ok(if instances.is_empty() { Review::Impasse } else { Review::Refuted })
    }
}

impl Universal {
    /// A counterexample whose violation is within a small factor of the greatest, if one is found quickly.
    fn worsen(
        &mut self,
        run: &mut Run<'_>,
        margin: Expr,
        pins: &[Expr],
        depth: usize,
    ) -> Checked<Option<Box<Solution>>> {
        let mut worst = None;
        let mut has_failed = false;
        let mut exponent = self.violation;
        for _ in 0..6 {
            let slack = run.syntax.number(-Rat::power_of_two(exponent));
            let weaker = run.syntax.replace(self.matrix.with_margin, [(margin, slack)]);
            match run.within(PROBE_EFFORT, |run| falsify(run, weaker, pins, depth))? {
                Verdict::Sat(point) => worst = Some(point),
                _ if worst.is_some() => break,
                _ => has_failed = true,
            }
            self.violation = exponent;
            exponent += if worst.is_some() { 1 } else { -2 };
            if (has_failed && worst.is_some()) || !SCALES.contains(&exponent) {
                break;
            }
        }
        Ok(worst)
    }
}

/// Looks for a point at which the pins hold and a formula fails.
fn falsify(run: &mut Run<'_>, formula: Expr, pins: &[Expr], depth: usize) -> Checked<Verdict<Box<Solution>>> {
    if depth > MAX_DEPTH {
        return Ok(Verdict::Unknown(Reason::Incomplete));
    }
    let mark = run.syntax.mark();
    run.limits.spend(SETUP_WORK + EXPRESSION_WORK * run.syntax.below(&[formula], |_| true).len());
    let fails = run.syntax.not(formula);
    let assertions: Vec<Assertion> = pins.iter().copied().chain([fails]).map(Assertion::permanent).collect();
    let mut problem = Problem { depth, ..Problem::new(run, &assertions) };
    let mut verdict = problem.check(run, &[], &[]);
    problem.finish(run);
    if let Ok(Verdict::Sat(point)) = &mut verdict {
        point.truncate(mark.nodes);
    }
    run.syntax.truncate(mark);
    verdict
}

/// Whether a formula is proved to hold at all values of its symbols.
pub fn is_valid(run: &mut Run<'_>, formula: Expr) -> Checked<bool> {
    Ok(matches!(falsify(run, formula, &[], 1)?, Verdict::Unsat(_)))
}

/// The expression with each quantifier replaced by its truth in a model, if those can be proved.
pub fn decide_in(run: &mut Run<'_>, model: &mut Solution, expr: Expr) -> Checked<Option<Expr>> {
    let margin = run.syntax.constant("margin", Sort::REAL);
    let mut pairs = Vec::new();
    for (quantifier, _) in polarity::outermost(run.syntax, expr) {
        let matrix = Matrix::new(run, quantifier, margin);
        let pins = pins::pins(run.syntax, model, &matrix, &[], run.options.domain);
        let holds = match falsify(run, matrix.body, &pins.formulas, 0)? {
            Verdict::Unsat(_) => true,
            Verdict::Sat(_) if pins.are_exact => false,
            _ => return Ok(None),
        };
        pairs.push((quantifier, run.syntax.truth(holds)));
    }
    Ok(Some(run.syntax.replace(expr, pairs)))
}
