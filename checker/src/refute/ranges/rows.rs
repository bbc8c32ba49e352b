//! Steps that enclose linear forms in the terms over the current ranges.

use super::state::{Entry, State};
use crate::limits::{Result, ensure};
use crate::number::{Function, Interval, Outward};
use crate::term::Kind;
use crate::words::Words;

const ZERO: Interval = Interval { lo: 0.0, hi: 0.0 };

fn coefficients(function: Function, x: Interval, order: usize) -> Vec<Interval> {
    function.taylor(&mut Outward::default(), &x, order)
}

/// Encloses a f(x) + b x on a piece of the domain: by its ends where it is monotone, else by the mean value theorem.
fn on_piece(function: Function, [a, b]: [Interval; 2], x: Interval) -> Interval {
    let over = |x: Interval| a * coefficients(function, x, 0)[0] + b * x;
    let at = |x: f64| if x.is_finite() { over(Interval::of(x)) } else { Interval::entire() };
    let slope = a * coefficients(function, x, 1)[1] + b;
    over(x).meet(&match function {
        Function::Recip if x.lo < 0.0 && 0.0 < x.hi => Interval::entire(),
        Function::Tan if !function.is_smooth_on(&x) => Interval::entire(),
        _ if slope.lo >= 0.0 => Interval::between(at(x.lo).lo, at(x.hi).hi),
        _ if slope.hi <= 0.0 => Interval::between(at(x.hi).lo, at(x.lo).hi),
        _ if x.is_bounded() => at(x.middle()) + slope * (x - Interval::of(x.middle())),
        _ => Interval::entire(),
    })
}

/// A sum of an application and its argument, a count, and that many cuts. Narrows the sum, piece by piece.
pub fn curve(state: &mut State<'_>, words: &mut Words<'_>) -> Result<()> {
    let (slot, entries) = (state.read_slot(words)?, &state.graph.entries);
    let (&[first, second], &[a, b, constant]) = (&entries[slot].args[..], &entries[slot].numbers[..]) else {
        return Err("expected a sum of two terms".into());
    };
    let (y, x) = (first.max(second), first.min(second));
    let function = state.function(y).filter(|_| entries[y].args == [x]).ok_or("expected a function, in its domain")?;
    let factors = if y == first { [a, b] } else { [b, a] };
    let (mut rest, mut all) = (function.clip(&state.ranges[x]), Interval::between(1.0, 0.0));
    for _ in 0..words.count(usize::MAX)? {
        let cut = words.float()?;
        if rest.lo < cut && cut < rest.hi {
            all = all.hull(&on_piece(function, factors, Interval::between(rest.lo, cut)));
            rest.lo = cut;
        }
    }
    ensure!(!rest.is_empty(), "the range is outside the domain");
    state.narrow(slot, all.hull(&on_piece(function, factors, rest)) + constant);
    Ok(())
}

/// The slope s of a function at the middle of `x`, and an enclosure of f(x) - s x by Taylor's theorem. Where the
/// function bends one way, the other side is reached at an end.
fn tangent(function: Function, x: Interval) -> (Vec<Interval>, Interval) {
    let centre = Interval::of(x.middle());
    let (near, bend) = (coefficients(function, centre, 1), coefficients(function, x, 2)[2]);
    let slope = Interval::of(if near[1].is_bounded() { near[1].middle() } else { 0.0 });
    let mut error = near[0] - slope * centre + (near[1] - slope) * (x - centre) + bend * (x - centre).power(2);
    let [first, last] = [x.lo, x.hi].map(Interval::of).map(|end| function.image(&end) - slope * end);
    if bend.lo >= 0.0 {
        error.hi = error.hi.min(first.hi.max(last.hi));
    } else if bend.hi <= 0.0 {
        error.lo = error.lo.max(first.lo.min(last.lo));
    }
    (vec![slope], error)
}

/// A term is these multiples of its arguments, plus a member of the interval. Any term is a member of its own range.
fn row(entry: &Entry, own: Interval, ranges: &[Interval]) -> (Vec<Interval>, Interval) {
    let args: Vec<Interval> = entry.args.iter().map(|&arg| ranges[arg]).collect();
    match (entry.node.kind, &args[..]) {
        (Kind::Sum, _) => (entry.numbers.clone(), entry.numbers[args.len()]),
        (Kind::Product, &[x, y]) if x.is_bounded() && y.is_bounded() => {
            let [p, q] = [x.middle(), y.middle()].map(Interval::of);
            (vec![q, p], (x - p) * (y - q) - p * q)
        }
        (Kind::Apply(function), &[x]) if x.is_bounded() && function.is_smooth_on(&x) => {
            Some(tangent(function, x)).filter(|row| row.1.hi - row.1.lo < own.hi - own.lo).unwrap_or((vec![], own))
        }
        _ => (vec![], own),
    }
}

/// A target or 0, a count, and that many multiples of terms. Their sum lies in that of their ranges. From the last slot
/// to the first, each term but the target is replaced in it by its row. That leaves a bound on the target, or on 0.
pub fn slopes(state: &mut State<'_>, words: &mut Words<'_>) -> Result<()> {
    let target = state.read_option(words)?;
    let (mut weights, mut rest) = (vec![ZERO; state.ranges.len()], ZERO);
    for _ in 0..words.count(usize::MAX)? {
        let (multiplier, slot) = (Interval::of(words.float()?), state.read_slot(words)?);
        weights[slot] = weights[slot] + multiplier;
        rest = rest + multiplier * state.ranges[slot];
    }
    for (slot, entry) in state.graph.entries.iter().enumerate().rev() {
        let weight = weights[slot];
        if weight != ZERO && Some(slot) != target {
            let (slopes, error) = row(entry, state.ranges[slot], &state.ranges);
            entry.args.iter().zip(slopes).for_each(|(&arg, slope)| weights[arg] = weights[arg] + weight * slope);
            rest = rest - weight * error;
        }
    }
    state.is_refuted = target.is_none() && !rest.contains(0.0);
    target.into_iter().for_each(|slot| state.narrow(slot, state.ranges[slot].solving(&weights[slot], &rest)));
    Ok(())
}
