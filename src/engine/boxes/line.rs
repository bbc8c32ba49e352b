//! Branch and prune on one unknown, with exact ends.
//!
//! A segment is refuted by interval propagation or by a Taylor form, at whatever precision it needs. Bisection alone
//! never closes a *special* point, where no constraint fails with room to spare. Such a point is looked for among the
//! bounds, short rationals and multiples of pi; it is checked exactly, and its two sides and infinity by series.

use std::cell::RefCell;
use std::collections::VecDeque;

use super::contract::Contractor;
use super::exact::{Algebra, Exact, refute_ground};
use super::series::Expansion;
use super::taylor::{forms, jets};
use super::{Context, Step, Used};
use crate::control::Rule;
use crate::function::{Analytic, Cmp};
use crate::number::{Bounds, Enclosure, Interval, Rat};
use crate::preprocess::System;
use crate::term::{Evaluator, Linear, Tape, TermId, TermMap};
use crate::witness::{Descent, Point};

const MAX_SERIES_LENGTH: usize = 32;
const SERIES_BUDGET: usize = 60_000;
/// A search with this many open segments is facing a whole range of touching points.
const MAX_SEGMENTS: usize = 50_000;

#[derive(Clone)]
enum End {
    Plain(Rat),
    /// A special point, which the segment does not include, and a rational just outside the segment beside it.
    Special(TermId, Rat),
    Infinite,
}

impl End {
    fn value(&self) -> Option<&Rat> {
        match self {
            End::Plain(value) | End::Special(_, value) => Some(value),
            End::Infinite => None,
        }
    }
}

#[derive(Clone)]
struct Segment {
    ends: [End; 2],
    /// The precision that its parent needed; 0 for `f64`.
    bits: u32,
    /// The length of series to start with; 0 once a series has shown that it cannot refute this end.
    length: usize,
    depth: u32,
}

/// What Taylor forms say of a segment.
enum Verdict {
    Refuted(usize),
    /// Every inequality holds at the centre.
    Feasible,
    /// The centre is infeasible, but the segment is too wide.
    Wide,
    /// Rounding hides whether the centre is feasible.
    Blurred,
}

pub struct Line {
    system: System,
    tape: Tape,
    contractor: Contractor,
    segments: VecDeque<Segment>,
    /// Points that are still to be checked exactly.
    points: Vec<TermId>,
    used: Used,
    /// Some part could be neither refuted nor solved.
    has_gap: bool,
    algebra: RefCell<Algebra>,
    attempts: u32,
}

impl Line {
    pub fn new(mut system: System, context: &mut Context<'_>) -> Line {
        let (tape, x) = (system.tape(context.limits), system.unknowns[0]);
        let (contractor, algebra) = (Contractor::new(&system, &tape), Algebra::new(system.terms.clone()).into());
        let (segments, points, used) = (VecDeque::new(), Vec::new(), Used::new());
        let mut line = Line { system, tape, contractor, segments, points, used, has_gap: false, algebra, attempts: 0 };
        let mut bounds: [Option<(Rat, TermId, usize)>; 2] = [None, None];
        for row in 0..line.system.constraints.len() {
            let (constraint, terms) = (line.system.constraints[row].clone(), &mut line.system.terms);
            let mut rest = Linear::of(terms, constraint.term);
            let Some(place) = rest.items.iter().position(|item| item.0 == x) else { continue };
            let (factor, rest) = (rest.items.remove(place).1, terms.sum(rest));
            let (bound, cmp) = (terms.scale(-factor.recip(), rest), constraint.cmp.flipped_if(factor.is_negative()));
            let Some([lo, hi]) = terms.is_ground(bound).then(|| line.around(bound, context)).flatten() else {
                continue;
            };
            if !matches!(cmp, Cmp::Le | Cmp::Lt) && bounds[0].as_ref().is_none_or(|old| old.0 < lo) {
                bounds[0] = Some((lo, bound, row));
            }
            if !matches!(cmp, Cmp::Ge | Cmp::Gt) && bounds[1].as_ref().is_none_or(|old| old.0 > hi) {
                bounds[1] = Some((hi, bound, row));
            }
        }
        let ends = bounds.map(|bound| {
            let Some((value, term, row)) = bound else { return End::Infinite };
            line.note(row);
            if line.is_special(&value) {
                line.points.push(term);
                End::Special(term, value)
            } else {
                End::Plain(value)
            }
        });
        line.segments.push_back(Segment { ends, bits: 0, length: 6, depth: 0 });
        line
    }

    fn note(&mut self, row: usize) {
        self.used.extend(&self.system.constraints[row].origin);
    }

    /// Rationals just below and above a ground term.
    fn around(&self, term: TermId, context: &Context<'_>) -> Option<[Rat; 2]> {
        if let Some(value) = self.system.terms.as_number(term) {
            return Some([value.clone(), value.clone()]);
        }
        let value = Evaluator::new(256, []).enclose(&self.system.terms, &TermMap::default(), term, context.limits);
        Some([value.lower()?, value.upper()?])
    }

    /// Whether intervals cannot refute even the closest neighbourhood of a point.
    fn is_special(&mut self, near: &Rat) -> bool {
        let near = Interval::from(near);
        self.contractor
            .run(&self.tape, &mut [near + Interval::UNIT * Interval::point(near.magnitude() * 1e-15 + 1e-200)])
            .is_ok()
    }

    pub fn step(&mut self, context: &mut Context<'_>) -> Step {
        if let Some(point) = self.points.pop() {
            let there = self.system.specialized(&[(self.system.unknowns[0], point)], &[], context.limits);
            match refute_ground(&there, context) {
                Some(used) => self.used.extend(used),
                None => match context.prover().at(&there, &[]) {
                    Some(solution) => return Step::Solved(solution.into()),
                    None => self.has_gap = true,
                },
            }
            return Step::Continue;
        }
        match self.segments.pop_front() {
            None if !self.has_gap => Step::Refuted(Rule::Line, std::mem::take(&mut self.used)),
            Some(segment) if self.segments.len() < MAX_SEGMENTS => self.visit(segment, context),
            _ => Step::Stuck,
        }
    }

    fn visit(&mut self, mut segment: Segment, context: &mut Context<'_>) -> Step {
        context.stats.boxes += 1;
        context.limits.spend(300 + 8 * self.tape.size());
        let [lo, hi] = segment.ends.each_ref().map(|end| end.value().cloned());
        let [from, to] = [&lo, &hi].map(|end| end.as_ref().map_or(Interval::ENTIRE, Interval::from));
        if lo.is_some() && hi.is_some() && lo > hi {
            return Step::Continue;
        }
        if let Err(rows) = self.contractor.run(&self.tape, &mut [Interval::new(from.lo, to.hi)]) {
            self.contractor.rows(rows).for_each(|row| self.used.extend(&self.system.constraints[row].origin));
            return Step::Continue;
        }
        if let (Some(lo), Some(hi)) = (&lo, &hi) {
            // Off the middle, which is often a touching point.
            let (width, max_bits) = (hi - lo, context.options.max_precision as u32);
            let centre = Rat::roundest_in(&(lo + &width * Rat::new(489, 1000)), &(lo + &width * Rat::new(491, 1000)));
            let (mut bits, most) = (
                if segment.bits > 128 { segment.bits / 2 } else { 0 },
                (4 * segment.bits).clamp(256, max_bits.max(256)),
            );
            let verdict = loop {
                let verdict = self.judge(lo, &centre, hi, bits, context);
                if !matches!(verdict, Verdict::Blurred) || bits >= most {
                    break verdict;
                }
                bits = (2 * bits).max(128);
            };
            segment.bits = bits;
            match verdict {
                Verdict::Refuted(row) => {
                    self.note(row);
                    return Step::Continue;
                }
                Verdict::Feasible => {
                    if let Some(step) = self.solve(lo, &centre, hi, context) {
                        self.segments.push_back(segment);
                        return step;
                    }
                }
                Verdict::Wide | Verdict::Blurred => {}
            }
            if width.is_zero() || segment.depth > 2 * max_bits.min(200) {
                self.has_gap = true;
                return Step::Continue;
            }
        }
        let had_length = segment.length > 0;
        if context.options.series && self.refute_by_series(&mut segment, context) {
            return Step::Continue;
        }
        let solution = (had_length && segment.length == 0).then(|| self.approach(&segment, context)).flatten();
        self.split(segment, context);
        solution.map_or(Step::Continue, |point| Step::Solved(point.into()))
    }

    fn judge(&mut self, lo: &Rat, centre: &Rat, hi: &Rat, bits: u32, context: &mut Context<'_>) -> Verdict {
        let limits = context.limits;
        if bits == 0 {
            limits.spend(70 * self.tape.size());
            let ranges: TermMap<Interval> = self
                .tape
                .nodes
                .iter()
                .filter_map(|node| {
                    if let crate::term::Node::Constant(term, range) = node { Some((*term, *range)) } else { None }
                })
                .collect();
            return self.judge_in([lo, centre, hi].map(Interval::from), 7, &mut |term| ranges[&term]);
        }
        limits.spend((900 + 3 * bits as usize) * self.tape.size());
        context.stats.precision = context.stats.precision.max(bits);
        let mut constants = Evaluator::new(bits, []);
        let mut constant = |term| constants.enclose(&self.system.terms, &self.system.definitions, term, limits);
        self.judge_in([lo, centre, hi].map(|x| Enclosure::new(x, bits)), 11, &mut constant)
    }

    fn judge_in<S: Bounds + Analytic>(
        &self,
        [lo, centre, hi]: [S; 3],
        order: usize,
        constant: &mut dyn FnMut(TermId) -> S,
    ) -> Verdict {
        let at_centre = jets(&self.tape, &centre, order, constant);
        let rows = || {
            self.system
                .constraints
                .iter()
                .zip(&self.tape.outputs)
                .enumerate()
                .map(|(row, (c, &slot))| (row, c.cmp, slot))
        };
        let value = |slot: usize| at_centre[slot].as_ref().map(|jet| &jet[0]);
        let fails =
            |cmp: Cmp, value: &S| value.sign().is_some_and(|sign| !cmp.accepts(sign)) || cmp.excludes(value.interval());
        // A sign that survives a few times the rounding error leaves a Taylor form room to work.
        let is_clear = |value: &S| value.minus(&value.minus(value).scaled(4, 1)).sign().is_some();
        let failing: Vec<_> =
            rows().filter(|&(_, cmp, slot)| value(slot).is_some_and(|v| fails(cmp, v) && is_clear(v))).collect();
        if failing.is_empty() {
            let holds = |(_, cmp, slot): (usize, Cmp, usize)| {
                value(slot).and_then(S::sign).is_some_and(|sign| cmp.accepts(sign))
            };
            return if rows().all(holds) { Verdict::Feasible } else { Verdict::Blurred };
        }
        let range = lo.hull(&hi);
        let (over_range, offsets) = (jets(&self.tape, &range, order, constant), range.minus(&centre));
        for &(row, cmp, slot) in &failing {
            if let (Some(centre), Some(whole)) = (&at_centre[slot], &over_range[slot])
                && (fails(cmp, &whole[0]) || forms(centre, whole, &offsets).any(|form| fails(cmp, &form)))
            {
                return Verdict::Refuted(row);
            }
        }
        if failing.iter().all(|&(_, cmp, _)| cmp == Cmp::Eq) { Verdict::Feasible } else { Verdict::Wide }
    }

    /// Tries to prove a solution near a centre at which the inequalities hold. Failures make it try less often.
    fn solve(&mut self, lo: &Rat, centre: &Rat, hi: &Rat, context: &mut Context<'_>) -> Option<Step> {
        self.attempts += 1;
        (self.attempts < 8 || self.attempts.is_power_of_two()).then_some(())?;
        context.stats.proofs_tried += 1;
        let prover = context.prover();
        let solution = if let Some(row) = self.system.constraints.iter().position(|c| c.cmp == Cmp::Eq) {
            let mut point = [centre.approx()];
            let is_near = Descent::new(&self.system, &self.tape).run(&mut point, 40, context.limits).is_near;
            let found = is_near.then(|| prover.near(&self.system, &self.tape, &point)).flatten();
            found.or_else(|| prover.between(&self.system, row, lo, hi))
        } else {
            let reach = (hi - lo) * Rat::new(1, 4);
            [Rat::simplest_in(&(centre - &reach), &(centre + &reach)), centre.clone()].into_iter().find_map(|x| {
                let value = self.system.terms.number(x);
                prover.at(&self.system, &[value])
            })
        };
        solution.map(|point| Step::Solved(point.into()))
    }

    /// Where no leading term is violated, solutions lie close to the special or infinite end. Tries ever closer points.
    fn approach(&mut self, segment: &Segment, context: &Context<'_>) -> Option<Point> {
        (1..9).map(|k| Rat::power_of_two(-(1 << k))).find_map(|h| {
            let (base, step) = match &segment.ends {
                [End::Special(point, _), _] => (*point, h),
                [_, End::Special(point, _)] => (*point, -h),
                [End::Infinite, _] => (TermId::ZERO, -h.recip()),
                _ => (TermId::ZERO, h.recip()),
            };
            let value = self.system.terms.combine(&[(Rat::ONE, base), (step, TermId::ONE)]);
            context.prover().at(&self.system, &[value])
        })
    }

    /// Refutes a short segment that has one special or infinite end.
    fn refute_by_series(&mut self, segment: &mut Segment, context: &mut Context<'_>) -> bool {
        let (point, direction, width) = match &segment.ends {
            [End::Special(point, lo), End::Plain(hi)] => (Some(*point), 1, hi - lo),
            [End::Plain(lo), End::Special(point, hi)] => (Some(*point), -1, hi - lo),
            [End::Plain(lo), End::Infinite] if lo.is_positive() => (None, 1, lo.recip()),
            [End::Infinite, End::Plain(hi)] if hi.is_negative() => (None, -1, -hi.recip()),
            _ => return false,
        };
        let width = Interval::point(Interval::from(&width).hi);
        if width.hi > 0.5 || width.hi < 1e-200 {
            return false;
        }
        // The point's term is of the system's store, which has grown since the algebra's was copied from it.
        if point.is_some_and(|point| point.index() >= self.algebra.borrow().shared) {
            self.algebra = Algebra::new(self.system.terms.clone()).into();
        }
        while (1..=MAX_SERIES_LENGTH).contains(&segment.length) {
            context.stats.series += 1;
            self.algebra.borrow_mut().normalizer.budget = SERIES_BUDGET;
            let expansion =
                Expansion::new(width, segment.length, Exact::rational(&self.algebra, Rat::ONE), context.limits);
            let all = expansion.run(&self.tape, point, direction);
            context.limits.spend(30 * (SERIES_BUDGET - self.algebra.borrow().normalizer.budget));
            let rows =
                || self.system.constraints.iter().zip(&all).filter_map(|(c, series)| Some((c, series.as_ref()?)));
            if let Some((constraint, _)) = rows().find(|(c, series)| c.cmp.excludes(expansion.relative(series))) {
                self.used.extend(&constraint.origin);
                return true;
            }
            if rows().any(|(c, series)| c.cmp.excludes(series.leading())) {
                break;
            }
            if rows().count() == all.len() && rows().all(|(_, series)| series.has_exact_term()) {
                segment.length = 0;
            } else if segment.length < MAX_SERIES_LENGTH.min(6 + 6 * segment.depth as usize) {
                segment.length = (2 * segment.length).min(MAX_SERIES_LENGTH);
            } else {
                break;
            }
        }
        false
    }

    /// A special point strictly inside: the simplest rational, or the simplest multiple of pi.
    fn find_special(
        &mut self,
        lo: Option<&Rat>,
        hi: Option<&Rat>,
        depth: u32,
        context: &Context<'_>,
    ) -> Option<(TermId, [Rat; 2])> {
        let far = Rat::power_of_two(40);
        let (lo, hi) = (lo.cloned().unwrap_or(-&far), hi.cloned().unwrap_or(far));
        let margin = (&hi - &lo).min(Rat::ONE) * Rat::new(1, 1 << 20);
        let (lo, hi, pi) = (lo + &margin, hi - margin, Rat::from_f64(std::f64::consts::PI)?);
        [(Rat::ONE, TermId::ONE), (pi, TermId::PI)].into_iter().filter(|_| lo < hi).find_map(|(unit, base)| {
            let factor = Rat::simplest_in(&(&lo / &unit), &(&hi / &unit));
            (factor.denominator() <= (4 + u64::from(depth).pow(4)).into() && self.is_special(&(&factor * unit)))
                .then_some(())?;
            let point = self.system.terms.scale(factor, base);
            self.around(point, context)
                .filter(|[below, above]| lo <= *below && *above <= hi)
                .map(|around| (point, around))
        })
    }

    fn split(&mut self, segment: Segment, context: &Context<'_>) {
        let [first, last] = segment.ends;
        let (lo, hi) = (first.value(), last.value());
        let mut length = segment.length;
        let (left, right) = if let Some((point, [below, above])) = self.find_special(lo, hi, segment.depth, context) {
            self.points.push(point);
            length = length.max(6);
            (End::Special(point, above), End::Special(point, below))
        } else {
            let outward = |x: &Rat| Rat::power_of_two(x.magnitude().max(-1) * 5 / 4 + 2);
            let cut = match (lo, hi) {
                (Some(lo), Some(hi)) => {
                    let nearer = match (&first, &last) {
                        (End::Special(..), End::Plain(_)) => Rat::new(1, 3 << (segment.depth / 8).min(40)),
                        (End::Plain(_), End::Special(..)) => Rat::ONE - Rat::new(1, 3 << (segment.depth / 8).min(40)),
                        _ => Rat::new(1, 2),
                    };
                    let (small, large) =
                        (lo.abs().min(hi.abs()).max(Rat::ONE).magnitude(), lo.abs().max(hi.abs()).magnitude());
                    if large > small + 6 && !(lo.is_negative() && hi.is_positive()) {
                        Rat::power_of_two((small + large) / 2) * Rat::from((lo + hi).sign() as i64)
                    } else {
                        let target = lo + (hi - lo) * nearer;
                        let reach = (&target - lo).min(hi - &target) * Rat::new(1, 8);
                        // Off the round numbers, which are left for `find_special`.
                        Rat::roundest_in(&(&target - &reach), &(&target + &reach))
                            + Rat::power_of_two(reach.magnitude() - 1)
                    }
                }
                (Some(lo), None) if !lo.is_negative() => outward(lo),
                (None, Some(hi)) if !hi.is_positive() => -outward(hi),
                (_, None) => Rat::new(17, 8),
                (None, _) => Rat::new(-17, 8),
            };
            if cut.bits() > 4096 {
                return self.has_gap = true;
            }
            // A cut that lands on a special point must make it one, or no later segment would have it inside.
            if cut.bits() <= 12 && self.is_special(&cut) {
                let point = self.system.terms.number(cut.clone());
                self.points.push(point);
                length = length.max(6);
                (End::Special(point, cut.clone()), End::Special(point, cut))
            } else {
                (End::Plain(cut.clone()), End::Plain(cut))
            }
        };
        for ends in [[first, left], [right, last]] {
            self.segments.push_back(Segment { ends, bits: segment.bits, length, depth: segment.depth + 1 });
        }
    }
}
