//! Refutes hypotheses in one unknown, by bisection and Taylor forms, and by series at infinity and at *special* points,
//! where none of them fails with room to spare.

use std::cell::RefCell;

use super::padded::Padded;
use super::state::State;
use crate::engine::univariate::{Algebra, Exact, Expansion, forms, jets};
use crate::function::Analytic;
use crate::number::{Bounds, Enclosure, Interval, Rat};
use crate::proof::hypotheses::Bound;
use crate::proof::sheet::{Word, words};
use crate::term::{Node, Slot, TermId, Terms};

const MAX_DEPTH: u32 = 150;
const MAX_LENGTH: usize = 32;
const SERIES_BUDGET: usize = 60_000;
/// The checker's precisions above `f64`, each with the lower one that stands for it here.
const PRECISIONS: [(usize, u32); 3] = [(128, 104), (512, 448), (4096, 2048)];

/// What Taylor forms say of a range.
enum Verdict {
    /// This hypothesis fails, by the form of this order.
    Refuted(TermId, usize),
    /// One fails at the centre, but the range is too wide.
    Wide,
    /// All hold at the centre, or rounding hides whether they do.
    Unclear,
}

/// Whether the bound fails for every difference in `values`, and for as much again as a quarter of their width.
fn fails<S: Bounds>(bound: &Bound, values: &S) -> bool {
    let widened = values.plus(&values.minus(values).scaled(1, 4));
    widened.sign().is_some_and(|sign| !bound.accepts(sign))
}

fn judge<S: Bounds + Analytic>(state: &State<'_>, centre: S, range: S, order: usize) -> Verdict {
    let (tape, pi) = (&state.graph.tape, centre.pi());
    let near = jets(tape, &centre, order, &mut |_| pi.clone());
    let rows = state.graph.bounds.iter().map(|bound| &bound.1).zip(&tape.outputs);
    let is_clear = |bound: &Bound, value: &S| fails(bound, &value.plus(&value.minus(value).scaled(8, 1)));
    let failing: Vec<_> =
        rows.filter(|(bound, slot)| near[**slot].as_ref().is_some_and(|jet| is_clear(bound, &jet[0]))).collect();
    if failing.is_empty() {
        return Verdict::Unclear;
    }
    let (whole, offsets) = (jets(tape, &range, order, &mut |_| pi.clone()), range.minus(&centre));
    for (bound, &slot) in failing {
        if let (Some(near), Some(whole)) = (&near[slot], &whole[slot])
            && let Some(order) = std::iter::once(whole[0].clone())
                .chain(forms(near, whole, &offsets))
                .position(|form| fails(bound, &form))
        {
            return Verdict::Refuted(bound.literal, order);
        }
    }
    Verdict::Wide
}

/// Tries the step `taylor` at up to this many of the higher precisions.
fn taylor(state: &mut State<'_>, input: Option<Slot>, precisions: usize) -> Verdict {
    let range = input.map_or(Interval::ZERO, |input| state.ranges[input]);
    // Off the middle, which is often a special point.
    let centre = (range.lo * 0.51 + range.hi * 0.49).clamp(range.lo, range.hi);
    let size = state.graph.tape.size();
    state.spend(70 * size);
    let (mut verdict, mut stated) = (judge(state, Padded(Interval::point(centre)), Padded(range), 7), 53);
    for &(bits, own) in &PRECISIONS[..precisions] {
        if matches!(verdict, Verdict::Unclear) && state.spend((900 + 3 * bits) * size) {
            let [centre, range] = [Interval::point(centre), range].map(|x| Enclosure::from_interval(x, own));
            verdict = judge(state, centre, range, 11);
            stated = bits;
        }
    }
    if let Verdict::Refuted(literal, order) = verdict {
        let input = input.map_or(Word::Count(0), |input| state.graph.terms[input].into());
        state.steps.extend(words!["taylor", input, literal, stated, order, centre]);
    }
    verdict
}

/// With no unknown, evaluates the hypotheses ever more precisely.
pub fn refute_at_once(state: &mut State<'_>) -> bool {
    state.graph.unknowns.is_empty() && matches!(taylor(state, None, 3), Verdict::Refuted(..))
}

pub fn refute(state: &mut State<'_>, input: Slot) -> bool {
    let mut bounds: Vec<Point> = Vec::new();
    let tape = &state.graph.tape;
    for (slot, bound) in &state.graph.bounds {
        // A bound on the unknown, or on a sum of it and pi, may be a special point however long its number is.
        match &tape.nodes[*slot] {
            Node::Input => bounds.push((bound.number.clone(), Rat::ZERO)),
            Node::Sum(addends, _) => {
                if let [(turns, pi), (factor, x)] = &tape.addends[addends.clone()]
                    && matches!(tape.nodes[*pi], Node::Constant(..))
                    && *x == input
                {
                    bounds.push((&bound.number / &factor.exact, -(&turns.exact / &factor.exact)));
                }
            }
            _ => {}
        }
    }
    let mut search = Search { input, bounds, ordinary: Vec::new(), algebra: Algebra::new(Terms::default()).into() };
    search.cover(state, 0)
}

/// A number plus a multiple of pi.
type Point = (Rat, Rat);

fn enclose(point: &Point) -> Interval {
    Interval::from(&point.0) + Interval::from(&point.1) * Interval::PI
}

struct Search {
    input: Slot,
    bounds: Vec<Point>,
    /// Points that have been tried as special ones.
    ordinary: Vec<Point>,
    algebra: RefCell<Algebra>,
}

/// What a series says of one side of a point.
enum Side {
    /// The hypothesis and the length.
    Refuted(Vec<Word>),
    Narrower,
    Hopeless,
}

impl Search {
    fn cover(&mut self, state: &mut State<'_>, mut depth: u32) -> bool {
        loop {
            if state.propagate(2) {
                return true;
            }
            let range = state.ranges[self.input];
            log::trace!("certificate: covering [{:e}, {:e}] at depth {depth}", range.lo, range.hi);
            if range.is_bounded() {
                match taylor(state, Some(self.input), 2) {
                    Verdict::Refuted(..) => return true,
                    Verdict::Unclear if depth > 12 && self.special(state, depth).is_none() => return false,
                    _ => {}
                }
            }
            if depth > MAX_DEPTH || !state.spend(1000) {
                return false;
            }
            if !range.is_bounded() && range.abs().lo >= 2.5 && self.far(state, depth) {
                return true;
            }
            let is_left_refuted = match self.special(state, depth) {
                Some(point) => self.around(state, point, depth),
                None => {
                    cut(range).is_some_and(|cut| state.split(self.input, cut, |state| self.cover(state, depth + 1)))
                }
            };
            if !is_left_refuted {
                return false;
            }
            depth += 1;
        }
    }

    /// A point of the range whose closest neighbourhood intervals cannot refute: a bound, or a simple number.
    fn special(&mut self, state: &mut State<'_>, depth: u32) -> Option<Point> {
        let range = state.ranges[self.input];
        let [lo, hi] = [range.lo, range.hi].map(|end| Rat::from_f64(end.clamp(-1e12, 1e12)).unwrap_or_default());
        let pi = Rat::from_f64(std::f64::consts::PI)?;
        let is_simple = |number: &Rat| number.denominator() <= (4 + u64::from(depth).pow(4)).into();
        let number = Some(Rat::simplest_in(&lo, &hi)).filter(is_simple).map(|number| (number, Rat::ZERO));
        let turns = Some(Rat::simplest_in(&(lo / &pi), &(hi / &pi))).filter(is_simple).map(|turns| (Rat::ZERO, turns));
        for point in self.bounds.clone().into_iter().chain(number).chain(turns) {
            let place = enclose(&point);
            if self.ordinary.contains(&point) || place.meet(range).is_empty() {
                continue;
            }
            let is_refuted = state.probe(|state| {
                state.narrow(self.input, place + Interval::UNIT * Interval::point(place.magnitude() * 1e-13 + 1e-200));
                state.propagate(2)
            });
            if !is_refuted {
                return Some(point);
            }
            self.ordinary.push(point);
        }
        None
    }

    /// Refutes the branch up to a little beyond the point. If series are of no use there, it only notes that.
    fn around(&mut self, state: &mut State<'_>, point: Point, depth: u32) -> bool {
        self.ordinary.push(point.clone());
        let (place, range) = (enclose(&point), state.ranges[self.input]);
        let term = self
            .algebra
            .borrow_mut()
            .point
            .terms
            .combine(&[(point.0.clone(), TermId::ONE), (point.1.clone(), TermId::PI)]);
        let mut line = words!["near", state.graph.terms[self.input], point.0, point.1];
        let mut ends = [place.lo, place.hi];
        for direction in [-1, 0, 1] {
            let room = if direction < 0 { place.hi - range.lo } else { range.hi - place.lo };
            let mut width = if direction == 0 { 0.25 } else { room.min(0.375) };
            let mut length = 6;
            while width > 0.0 {
                match self.series(state, Some(term), direction, width * 1.25 + place.width(), &mut length) {
                    Side::Refuted(words) => {
                        line.extend(words);
                        break;
                    }
                    Side::Narrower if direction != 0 && width > place.magnitude() * 1e-12 + 1e-60 => width /= 4.0,
                    _ => return true,
                }
            }
            line.extend((width <= 0.0).then_some(Word::Text("-")));
            if direction != 0 {
                ends[usize::from(direction > 0)] += direction as f64 * width.max(0.0);
            }
        }
        let input = self.input;
        if ends[0] > range.lo && !state.split(input, ends[0], |state| self.cover(state, depth + 1)) {
            return false;
        }
        if ends[1] >= range.hi {
            state.steps.extend(line);
            state.is_refuted = true;
            return true;
        }
        state.is_refuted
            || state.split(input, ends[1], |state| {
                state.steps.extend(line);
                true
            })
    }

    fn far(&mut self, state: &mut State<'_>, depth: u32) -> bool {
        let range = state.ranges[self.input];
        let mut length = (6 + 2 * depth as usize).min(12);
        let side = self.series(state, None, if range.lo > 0.0 { 1 } else { -1 }, 1.125 / range.abs().lo, &mut length);
        let Side::Refuted(words) = side else { return false };
        state.steps.extend(words!["far", state.graph.terms[self.input]].into_iter().chain(words));
        true
    }

    /// Tries ever longer series, until some hypothesis fails at least in its first term.
    fn series(
        &self,
        state: &mut State<'_>,
        point: Option<TermId>,
        direction: i64,
        width: f64,
        length: &mut usize,
    ) -> Side {
        let graph = state.graph;
        loop {
            if !state.spend(200 * *length * *length * graph.tape.size()) {
                return Side::Hopeless;
            }
            self.algebra.borrow_mut().normalizer.budget = SERIES_BUDGET;
            let one = Exact::rational(&self.algebra, Rat::ONE);
            let expansion = Expansion::new(Interval::point(width.clamp(1e-200, 0.5)), *length, one, state.limits);
            let all = expansion.run(&graph.tape, point, direction);
            let rows = || graph.bounds.iter().zip(&all).filter(|(bound, _)| state.is_defined(bound.0));
            let rows = || rows().filter_map(|(bound, series)| Some((&bound.1, series.as_ref()?)));
            let excludes = |bound: &Bound, values: Interval| {
                bound.cmp.map_or(values == Interval::ZERO, |cmp| cmp.excludes(values))
            };
            if let Some((bound, _)) = rows().find(|(bound, series)| excludes(bound, expansion.relative(series))) {
                return Side::Refuted(words![bound.literal, *length]);
            }
            if rows().any(|(bound, series)| excludes(bound, series.leading())) {
                return Side::Narrower;
            }
            if rows().count() == all.len() && rows().all(|(_, series)| series.has_exact_term()) {
                return Side::Hopeless;
            }
            // A function that is not smooth on so wide a range has no exact term, however long the series.
            if *length == MAX_LENGTH || point.is_none() || (width > 0.01 && *length > 6) {
                return if width > 1e-6 { Side::Narrower } else { Side::Hopeless };
            }
            *length = (2 * *length).min(MAX_LENGTH);
        }
    }
}

/// A number inside a range: near the middle, or by its size where the range is vast.
pub fn cut(range: Interval) -> Option<f64> {
    let (small, large) = (range.abs().lo.max(1.0), range.magnitude());
    let cut = match range {
        _ if large < 64.0 * small => range.lo * 0.4921875 + range.hi * 0.5078125,
        _ if range.lo < -1.0 && range.hi > 1.0 => 0.53125,
        _ => (2.5 * small.powf(1.25))
            .max(if large.is_finite() { (small * large).sqrt() } else { 0.0 })
            .min(large / 2.0)
            .copysign(if range.hi > -range.lo { 1.0 } else { -1.0 }),
    };
    (range.lo < cut && cut < range.hi).then_some(cut)
}
