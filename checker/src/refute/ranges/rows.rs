//! Steps that add up *rows*: linear forms in the terms whose values are enclosed over the current ranges.

use std::collections::BTreeMap;
use std::marker::PhantomData;

use super::graph::{Operation, Slot};
use super::state::State;
use crate::limits::{Result, ensure};
use crate::number::{Function, Interval, Outward};
use crate::words::Words;

const ZERO: Interval = Interval { lo: 0.0, hi: 0.0 };

fn coefficients(function: Function, x: Interval, order: usize) -> Vec<Interval> {
    function.taylor(&mut Outward(PhantomData), &x, order)
}

/// Encloses a f(x) + b x on a piece of the domain, by its ends where it is monotone, and else by the mean value theorem.
fn on_piece(function: Function, [a, b]: [Interval; 2], x: Interval) -> Interval {
    let at =
        |x: Interval| Some(function.image(&x)).filter(|y| !y.is_empty()).map_or(Interval::entire(), |y| a * y + b * x);
    let has_pole = match function {
        Function::Recip => x.straddles_zero(),
        Function::Tan => !function.is_smooth_on(&x),
        _ => false,
    };
    if has_pole || x.lo == x.hi {
        return at(x);
    }
    let end = |x: f64| if x.is_finite() { at(Interval::of(x)) } else { Interval::entire() };
    let slope = a * coefficients(function, x, 1)[1] + b;
    let range = match slope {
        _ if slope.lo >= 0.0 => Interval::between(end(x.lo).lo, end(x.hi).hi),
        _ if slope.hi <= 0.0 => Interval::between(end(x.hi).lo, end(x.lo).hi),
        _ if x.is_bounded() => end(x.middle()) + slope * (x - Interval::of(x.middle())),
        _ => Interval::entire(),
    };
    range.meet(&at(x))
}

/// Reads a count and that many cuts, and encloses a f(x) + b x piece by piece for the application at `slot`.
fn on_pieces(state: &mut State<'_>, slot: Slot, factors: [Interval; 2], words: &mut Words<'_>) -> Result<Interval> {
    let entry = &state.graph.entries[slot];
    let Operation::Apply(function) = entry.operation else { return Err("expected an application".into()) };
    ensure!(state.is_inside(slot, function), "an argument may be outside the domain");
    let mut rest = function.clip(&state.ranges[entry.args[0]]);
    let mut all = Interval::between(1.0, 0.0);
    for _ in 0..words.count(usize::MAX)? {
        let cut = words.float()?;
        if rest.lo < cut && cut < rest.hi {
            all = all.hull(&on_piece(function, factors, Interval::between(rest.lo, cut)));
            rest.lo = cut;
        }
    }
    Ok(if rest.is_empty() { Interval::entire() } else { all.hull(&on_piece(function, factors, rest)) })
}

/// Narrows a sum of two terms, an application and its argument.
pub fn curve(state: &mut State<'_>, words: &mut Words<'_>) -> Result<()> {
    let (slot, entries) = (state.read_slot(words)?, &state.graph.entries);
    let (Operation::Sum(factors, constant), &[first, second]) = (&entries[slot].operation, &entries[slot].args[..])
    else {
        return Err("expected a sum of two terms".into());
    };
    let (y, x, factors) = match first > second {
        true => (first, second, [factors[0], factors[1]]),
        false => (second, first, [factors[1], factors[0]]),
    };
    ensure!(entries[y].args == [x], "expected an application and its argument");
    let range = on_pieces(state, y, factors, words)?;
    state.narrow(slot, range + *constant);
    Ok(())
}

/// For some weights in these intervals, the weighted sum of the slots' values is in `total`.
struct Combination {
    weights: BTreeMap<Slot, Interval>,
    total: Interval,
}

impl Combination {
    fn add(&mut self, slot: Slot, weight: Interval) {
        self.weights.entry(slot).and_modify(|sum| *sum = *sum + weight).or_insert(weight);
    }

    /// Bounds the target by the ranges of the others. With none, the ranges may contradict the total.
    fn conclude(mut self, state: &mut State<'_>, target: Option<Slot>) {
        let weight = target.and_then(|target| self.weights.remove(&target));
        let rest = self.weights.iter().fold(self.total, |rest, (&slot, &weight)| rest - weight * state.ranges[slot]);
        match target.zip(weight) {
            Some((target, weight)) => state.narrow(target, state.ranges[target].solving(&weight, &rest)),
            None => state.is_refuted |= !rest.contains(0.0),
        }
    }
}

fn read_target(state: &State<'_>, words: &mut Words<'_>) -> Result<Option<Slot>> {
    if words.takes("0") { Ok(None) } else { state.read_slot(words).map(Some) }
}

/// Encloses x y - q x - p y, which is (x - p)(y - q) - p q.
fn plane([x, y]: [Interval; 2], [p, q]: [Interval; 2]) -> Interval {
    (x - p) * (y - q) - p * q
}

/// A target or 0, a count, and that many multiples of rows. A row is named by its term, and then has: nothing for a
/// sum, a point for a product, and a slope and cuts for an application.
pub fn combine(state: &mut State<'_>, words: &mut Words<'_>) -> Result<()> {
    let target = read_target(state, words)?;
    let mut sum = Combination { weights: BTreeMap::new(), total: ZERO };
    for _ in 0..words.count(usize::MAX)? {
        let (multiplier, slot) = (Interval::of(words.float()?), state.read_slot(words)?);
        let entry = &state.graph.entries[slot];
        let (slopes, range) = match &entry.operation {
            Operation::Sum(factors, constant) => (factors.clone(), *constant),
            Operation::Product => {
                let [p, q] = [words.float()?, words.float()?].map(Interval::of);
                (vec![q, p], plane([0, 1].map(|place| state.ranges[entry.args[place]]), [p, q]))
            }
            _ => {
                let slope = Interval::of(words.float()?);
                (vec![slope], on_pieces(state, slot, [Interval::of(1.0), -&slope], words)?)
            }
        };
        sum.add(slot, multiplier);
        entry.args.iter().zip(slopes).for_each(|(&arg, slope)| sum.add(arg, -&(multiplier * slope)));
        sum.total = sum.total + multiplier * range;
    }
    sum.conclude(state, target);
    Ok(())
}

/// The slope s of a function at the middle of `x`, and an enclosure of f(x) - s x by Taylor's theorem. Where the
/// function bends one way, the other side is reached at an end.
fn tangent(function: Function, x: Interval) -> (Interval, Interval) {
    let centre = Interval::of(x.middle());
    let (near, bend) = (coefficients(function, centre, 1), coefficients(function, x, 2)[2]);
    let slope = Interval::of(if near[1].is_bounded() { near[1].middle() } else { 0.0 });
    let mut range = near[0] - slope * centre + (near[1] - slope) * (x - centre) + bend * (x - centre).power(2);
    if !bend.straddles_zero() {
        let [first, last] = [x.lo, x.hi].map(|end| function.image(&Interval::of(end)) - slope * Interval::of(end));
        let ends = first.hull(&last);
        range = range.meet(&if bend.lo >= 0.0 {
            Interval { hi: ends.hi, ..range }
        } else {
            Interval { lo: ends.lo, ..range }
        });
    }
    (slope, range)
}

/// A target or 0, a count, and that many multiples of terms. From the last slot to the first, each operation in the
/// sum is replaced by its row at the middle of the ranges, if that is narrower than its own range.
pub fn slopes(state: &mut State<'_>, words: &mut Words<'_>) -> Result<()> {
    let target = read_target(state, words)?;
    let mut weights = vec![ZERO; state.ranges.len()];
    let mut sum = Combination { weights: BTreeMap::new(), total: ZERO };
    for _ in 0..words.count(usize::MAX)? {
        let (multiplier, slot) = (Interval::of(words.float()?), state.read_slot(words)?);
        weights[slot] = weights[slot] + multiplier;
        sum.total = sum.total + multiplier * state.ranges[slot];
    }
    for (slot, entry) in state.graph.entries.iter().enumerate().rev() {
        let (weight, own) = (weights[slot], state.ranges[slot]);
        let arg = |place: usize| state.ranges[entry.args[place]];
        let is_bounded = entry.args.iter().all(|&arg| state.ranges[arg].is_bounded());
        let row = match &entry.operation {
            _ if weight == ZERO => continue,
            Operation::Sum(factors, constant) => Some((factors.clone(), *constant)),
            Operation::Product if is_bounded => {
                let [p, q] = [0, 1].map(|place| Interval::of(arg(place).middle()));
                Some((vec![q, p], plane([arg(0), arg(1)], [p, q])))
            }
            &Operation::Apply(function) if is_bounded && function.is_smooth_on(&arg(0)) => {
                let (slope, range) = tangent(function, arg(0));
                (range.hi - range.lo < own.hi - own.lo).then(|| (vec![slope], range))
            }
            _ => None,
        };
        let Some((slopes, range)) = row else {
            sum.add(slot, weight);
            continue;
        };
        entry.args.iter().zip(slopes).for_each(|(&arg, slope)| weights[arg] = weights[arg] + weight * slope);
        sum.total = sum.total - weight * range;
    }
    sum.conclude(state, target);
    Ok(())
}
