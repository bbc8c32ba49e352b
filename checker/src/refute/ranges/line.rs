//! Steps that close a branch by showing that one hypothesis fails on it: as a function of one term, or by algebra.

use super::series::{Ring, Scale};
use super::state::{Slot, State};
use crate::limits::{ALGEBRA_BUDGET, MAX_ORDER, Result, ensure};
use crate::number::{Float, Interval, Jets, Numbers, Rat, at_precision};
use crate::refute::hypotheses::Bound;
use crate::term::{Algebra, Kind, Poly, operate};
use crate::words::Words;

/// Gives the slot of its side too.
fn read_hypothesis(state: &State<'_>, words: &mut Words<'_>) -> Result<(Slot, Bound)> {
    state.graph.hypotheses.read(words, state.terms).map(|bound| (state.graph.slots[&bound.side], bound))
}

/// The input or 0, a hypothesis, a precision, an order and a centre. For each order k up to that, the side is the
/// Taylor polynomial of degree k - 1 at the centre, plus the k-th coefficient over the range times the k-th power.
pub fn taylor(state: &State<'_>, words: &mut Words<'_>) -> Result<()> {
    let (input, hypothesis) = (state.read_option(words)?, read_hypothesis(state, words)?);
    at_precision!(words.count(usize::MAX)?, forms(state, input, hypothesis, words))
}

fn forms<F: Float>(state: &State<'_>, input: Option<Slot>, of: (Slot, Bound), words: &mut Words<'_>) -> Result<()> {
    let (mut jets, centre) = (Jets::<F>::new(words.count(MAX_ORDER)?), Interval::<F>::of(words.float()?));
    let range = input.map_or(centre.clone(), |input| state.ranges[input].rounded());
    // Any other leaf is a constant in its range.
    let [near, whole] = [centre.clone(), range.hull(&centre)].map(|x| {
        let entry = |slot: Slot| &state.graph.entries[slot];
        let constant = |slot: Slot| Some(vec![state.ranges[slot].rounded()]);
        let mut jet = |slot, args: &[&_]| operate(&mut jets, &entry(slot).node, args).or(constant(slot));
        state.graph.evaluate(of.0, input.map(|input| (input, vec![x, Interval::of(1.0)])), &mut jet).unwrap_or_default()
    });
    ensure!(jets.is_smooth, "a function may not be smooth on the range");
    let (mut polynomial, mut values) = (-&Interval::around(&of.1.number), Interval::entire());
    for (k, (near, whole)) in (0..).zip(near.iter().zip(&whole)) {
        let power = (&range - &centre).power(k);
        values = values.meet(&(&polynomial + &(whole * &power)));
        polynomial = &polynomial + &(near * &power);
    }
    ensure!(of.1.excludes(values.signs()), "the Taylor form leaves room for the hypothesis");
    Ok(())
}

/// For each slot, whether it is an application whose argument may be outside the domain.
fn doubtful(state: &mut State<'_>) -> Vec<bool> {
    let applies = |slot: Slot| matches!(state.graph.entries[slot].node.kind, Kind::Apply(_));
    (0..state.ranges.len()).map(|slot| applies(slot) && state.function(slot).is_none()).collect()
}

/// Reads a hypothesis and a length, and shows that it fails where the input is p + q pi + r h^n, for h in (0, width].
fn by_series(state: &mut State<'_>, words: &mut Words<'_>, input: Slot, x: ([Rat; 3], i64), width: f64) -> Result<()> {
    let ((root, bound), length) = (read_hypothesis(state, words)?, words.count(MAX_ORDER)?);
    ensure!(width <= 0.5 && length >= 2, "the range is too wide for a series, or the series too short");
    let (doubtful, graph) = (doubtful(state), state.graph);
    let mut ring = Ring::new(state.terms, width, length);
    let (([p, q, r], n), pi) = (x, ring.algebra.pi());
    let start = ring.algebra.linear([(q, &pi)], p);
    let x = ring.collect(vec![(Scale::ONE, start), (Scale::of_power(n), Poly::constant(r))], Vec::new());
    let mut series = |slot: Slot, args: &[&_]| {
        let node = &graph.entries[slot].node;
        match (node.kind, args) {
            (Kind::Pi, _) => ring.single(Scale::ONE, pi.clone()),
            (Kind::Sum, _) => ring.linear(node.numbers.iter().cloned().zip(args.to_vec()), &node.numbers[args.len()]),
            (Kind::Product, [a, b]) => ring.times(a, b),
            (Kind::Apply(function), [u]) if !doubtful[slot] => ring.apply(function, u),
            _ => ring.rough(Scale::ONE, Interval::entire()),
        }
    };
    let side = x.and_then(|x| graph.evaluate(root, Some((input, x)), &mut series));
    let difference = side.and_then(|side| ring.linear([(Rat::ONE, &side)], &-&bound.number));
    let fails = difference.is_some_and(|difference| bound.excludes(ring.relative(&difference).signs()));
    ensure!(fails && !ring.algebra.has_failed(), "the series leaves room for the hypothesis");
    Ok(())
}

/// The input, a point p + q pi as two numbers, and a series for each of: below the point, at it, and above it.
/// `-` stands for a side that the range does not reach.
pub fn near(state: &mut State<'_>, words: &mut Words<'_>) -> Result<()> {
    let (input, p, q) = (state.read_slot(words)?, words.number()?, words.number()?);
    let offsets = state.ranges[input] - (Interval::around(&p) + Interval::around(&q) * Interval::pi());
    for (direction, width) in [(Rat::MINUS_ONE, -offsets.lo), (Rat::ZERO, 0.25), (Rat::ONE, offsets.hi)] {
        if words.takes("-") {
            ensure!(width <= 0.0, "a side of the point is left open");
        } else {
            by_series(state, words, input, ([p.clone(), q.clone(), direction], 1), width.max(1e-300))?;
        }
    }
    Ok(())
}

/// The input, whose range is far from 0, and a series in the reciprocal of its size.
pub fn far(state: &mut State<'_>, words: &mut Words<'_>) -> Result<()> {
    let input = state.read_slot(words)?;
    let direction = if state.ranges[input].lo > 0.0 { Rat::ONE } else { Rat::MINUS_ONE };
    by_series(state, words, input, ([Rat::ZERO, Rat::ZERO, direction], -1), state.ranges[input].abs().recip().hi)
}

/// A hypothesis, and a number that its side equals by algebra.
pub fn identity(state: &mut State<'_>, words: &mut Words<'_>) -> Result<()> {
    let ((root, bound), value) = (read_hypothesis(state, words)?, words.number()?);
    let (doubtful, graph) = (doubtful(state), state.graph);
    let mut algebra = Algebra::new(state.terms, ALGEBRA_BUDGET);
    let side = graph.evaluate(root, None, &mut |slot, args| {
        let entry = Some(&graph.entries[slot]).filter(|_| !doubtful[slot])?;
        operate(&mut algebra, &entry.node, args).or_else(|| Some(algebra.expand(entry.term, &|_| false)))
    });
    let difference = algebra.plus(side.ok_or("an argument may be outside the domain")?, &Poly::constant(-&value));
    ensure!(algebra.vanishes(&difference, &[]), "the side is not that number by algebra");
    ensure!(!bound.accepts(value.cmp(&bound.number)), "the number satisfies the hypothesis");
    Ok(())
}
