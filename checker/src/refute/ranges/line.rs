//! Steps that close a branch by showing that one hypothesis fails on it: as a function of one term, or by algebra.

use std::marker::PhantomData;

use rustc_hash::FxHashMap;

use super::expansion::Expansion;
use super::graph::{Graph, Operation, Slot};
use super::series::{Scale, Series};
use super::state::State;
use crate::limits::{MAX_ORDER, Result, ensure};
use crate::number::{Float, Function, Interval, Numbers, Outward, Rat, with_precision};
use crate::refute::hypotheses::Bound;
use crate::term::{Algebra, Kind, Normalizer, Poly, Term};
use crate::words::Words;

fn read_hypothesis(state: &State<'_>, words: &mut Words<'_>) -> Result<(Slot, Bound)> {
    let bound = state.hypotheses.read(words, state.terms)?;
    Ok((*state.graph.slots.get(&bound.side).ok_or("the hypothesis has no range")?, bound))
}

/// Taylor coefficients, lowest order first. Those left out at the end are 0.
type Jet<F> = Vec<Interval<F>>;

fn add_scaled<F: Float>(sum: &mut Jet<F>, factor: &Interval<F>, jet: &[Interval<F>], shift: usize, order: usize) {
    for (k, part) in (shift..=order).zip(jet) {
        if sum.len() <= k {
            sum.resize(k + 1, Interval::of(0.0));
        }
        sum[k] = &sum[k] + &(factor * part);
    }
}

fn product<F: Float>(a: &[Interval<F>], b: &[Interval<F>], order: usize) -> Jet<F> {
    let mut result = Vec::new();
    a.iter().enumerate().for_each(|(shift, factor)| add_scaled(&mut result, factor, b, shift, order));
    result
}

/// The coefficients of the term at `root` for every value in `x` of the input. Another leaf is a constant in its range.
fn jet<F: Float>(state: &State<'_>, root: Slot, input: Option<Slot>, x: &Interval<F>, order: usize) -> Result<Jet<F>> {
    let mut jets: Vec<Jet<F>> = vec![Vec::new(); root + 1];
    for slot in state.graph.below(root, input) {
        let entry = &state.graph.entries[slot];
        jets[slot] = match entry.operation {
            _ if Some(slot) == input => vec![x.clone(), Interval::of(1.0)],
            Operation::Leaf => vec![state.ranges[slot].rounded()],
            Operation::Pi => vec![Interval::pi()],
            Operation::Sum(..) => {
                let numbers = &state.terms[entry.term].numbers;
                let mut sum = vec![Interval::around(&numbers[entry.args.len()])];
                for (&arg, factor) in entry.args.iter().zip(numbers) {
                    add_scaled(&mut sum, &Interval::around(factor), &jets[arg], 0, order);
                }
                sum
            }
            Operation::Product => product(&jets[entry.args[0]], &jets[entry.args[1]], order),
            // f(u) is the sum of f_k(u_0) (u - u_0)^k.
            Operation::Apply(function) => {
                let (first, rest) = (&jets[entry.args[0]][0], &jets[entry.args[0]][1..]);
                let is_allowed =
                    if rest.is_empty() { function.is_defined_on(first) } else { function.is_smooth_on(first) };
                ensure!(is_allowed, "a function may not be smooth on the range");
                let most = match function {
                    _ if rest.is_empty() => 0,
                    Function::Power(exponent) => order.min(exponent as usize),
                    _ => order,
                };
                let (mut sum, mut power) = (Vec::new(), vec![Interval::of(1.0)]);
                for (k, factor) in function.taylor(&mut Outward(PhantomData), first, most).iter().enumerate() {
                    add_scaled(&mut sum, factor, &power, k, order);
                    power = product(&power, rest, order.saturating_sub(k + 1));
                }
                sum
            }
        };
    }
    Ok(jets.swap_remove(root))
}

/// The input or 0, a hypothesis, a precision, an order and a centre. For each order k up to that, the side is the
/// Taylor polynomial of degree k - 1 at the centre, plus the k-th coefficient over the range times the k-th power.
pub fn taylor(state: &mut State<'_>, words: &mut Words<'_>) -> Result<()> {
    let input = if words.takes("0") { None } else { Some(state.read_slot(words)?) };
    let (root, bound) = read_hypothesis(state, words)?;
    let (bits, order, centre) = (words.count(usize::MAX)?, words.count(MAX_ORDER)?, words.float()?);
    let range = input.map_or(Interval::of(centre), |input| state.ranges[input]);
    let signs = with_precision!(bits, F => {
        let (centre, range) = (Interval::<F>::of(centre), range.rounded::<F>());
        let (near, whole) = (jet(state, root, input, &centre, order)?, jet(state, root, input, &range.hull(&centre), order)?);
        let mut polynomial = -&Interval::around(&bound.number);
        let mut values = Interval::entire();
        for (k, (near, whole)) in (0..).zip(near.iter().zip(&whole)) {
            let power = (&range - &centre).power(k);
            values = values.meet(&(&polynomial + &(whole * &power)));
            polynomial = &polynomial + &(near * &power);
        }
        Ok(values.signs())
    })?;
    ensure!(bound.excludes(signs), "the Taylor form leaves room for the hypothesis");
    state.is_refuted = true;
    Ok(())
}

/// For each slot under `root`, whether it is no application or has its argument in the domain.
fn domains(state: &mut State<'_>, root: Slot) -> Vec<bool> {
    let is_inside = |slot: Slot| match state.graph.entries[slot].operation {
        Operation::Apply(function) => state.is_inside(slot, function),
        _ => true,
    };
    (0..=root).map(is_inside).collect()
}

/// The series of the term at `root`, with `x` for the input.
fn expand(
    expansion: &mut Expansion<'_>,
    graph: &Graph,
    root: Slot,
    x: (Slot, Series),
    inside: &[bool],
) -> Option<Series> {
    let mut all = FxHashMap::<Slot, Series>::default();
    for slot in graph.below(root, Some(x.0)) {
        let entry = &graph.entries[slot];
        let series = match entry.operation {
            _ if slot == x.0 => x.1.clone(),
            Operation::Pi => expansion.ring.constant(Poly::kernel(entry.term, Rat::ONE))?,
            Operation::Sum(..) => {
                let numbers = expansion.ring.algebra.terms[entry.term].numbers.clone();
                let addends: Vec<_> = numbers.iter().cloned().zip(entry.args.iter().map(|arg| &all[arg])).collect();
                expansion.ring.linear(&addends, numbers[addends.len()].clone())?
            }
            Operation::Product => expansion.ring.times(&all[&entry.args[0]], &all[&entry.args[1]])?,
            Operation::Apply(function) if inside[slot] => expansion.apply(function, &all[&entry.args[0]])?,
            _ => expansion.ring.rough(Scale::default(), Interval::entire())?,
        };
        all.insert(slot, series);
    }
    all.remove(&root)
}

/// Reads a hypothesis and a length, and shows that it fails for h in (0, width] where the input is
/// `start + direction * h^power`.
fn refute_by_series(
    state: &mut State<'_>,
    words: &mut Words<'_>,
    input: Slot,
    start: &Poly,
    (direction, power): (i64, i64),
    width: f64,
) -> Result<()> {
    let ((root, bound), length) = (read_hypothesis(state, words)?, words.count(MAX_ORDER)?);
    ensure!(width <= 0.5 && length >= 2, "the range is too wide for a series, or the series too short");
    let inside = domains(state, root);
    let mut expansion = Expansion::new(state.terms, width, length);
    let mut signs = || {
        let step = (Scale::of_power(power), Poly::constant(Rat::new(direction, 1)));
        let x = expansion.ring.collect(vec![(Scale::default(), start.clone()), step], Vec::new())?;
        let side = expand(&mut expansion, state.graph, root, (input, x), &inside)?;
        let difference = expansion.ring.linear(&[(Rat::ONE, &side)], -&bound.number)?;
        Some(expansion.ring.relative(&difference).signs()).filter(|_| !expansion.ring.algebra.has_failed())
    };
    ensure!(signs().is_some_and(|signs| bound.excludes(signs)), "the series leaves room for the hypothesis");
    Ok(())
}

/// The input, a point p + q pi as two numbers, and a series for each of: below the point, at it, and above it.
/// `-` stands for a part that the range does not reach.
pub fn near(state: &mut State<'_>, words: &mut Words<'_>) -> Result<()> {
    let (input, offset, turns) = (state.read_slot(words)?, words.number()?, words.number()?);
    let offsets = state.ranges[input] - (Interval::around(&offset) + Interval::around(&turns) * Interval::pi());
    let pi = Poly::kernel(Term::PI, Rat::ONE);
    let point = Algebra::new(state.terms).combine(Kind::Sum, &[pi], &[turns, offset]);
    for (direction, width) in [(-1, -offsets.lo), (0, 0.25), (1, offsets.hi)] {
        if words.takes("-") {
            ensure!(
                if direction == 0 { !offsets.contains(0.0) } else { width <= 0.0 },
                "a side of the point is left open"
            );
        } else {
            refute_by_series(state, words, input, &point, (direction, 1), width.max(1e-300))?;
        }
    }
    state.is_refuted = true;
    Ok(())
}

/// The input, whose range is far from 0, and a series in the reciprocal of its size.
pub fn far(state: &mut State<'_>, words: &mut Words<'_>) -> Result<()> {
    let input = state.read_slot(words)?;
    let range = state.ranges[input];
    let direction = if range.lo > 0.0 { 1 } else { -1 };
    refute_by_series(state, words, input, &Poly::default(), (direction, -1), range.abs().recip().hi)?;
    state.is_refuted = true;
    Ok(())
}

/// A hypothesis, and a number that its side equals by algebra.
pub fn identity(state: &mut State<'_>, words: &mut Words<'_>) -> Result<()> {
    let ((root, bound), value) = (read_hypothesis(state, words)?, words.number()?);
    let inside = domains(state, root);
    let slots = state.graph.below(root, None);
    ensure!(slots.iter().all(|&slot| inside[slot]), "an argument may be outside the domain");
    let mut forms = vec![Term::ZERO; root + 1];
    let mut terms = Normalizer::new(state.terms);
    terms.is_all_inside = true;
    for slot in slots {
        let entry = &state.graph.entries[slot];
        let node = terms[entry.term].clone();
        forms[slot] = match entry.operation {
            Operation::Leaf => entry.term,
            _ => terms.rebuild(&node, entry.args.iter().map(|&arg| forms[arg]).collect()),
        };
    }
    let mut algebra = Algebra::new(state.terms);
    let side = algebra.expand(forms[root]);
    let difference = algebra.plus(&side, &Poly::constant(-&value));
    ensure!(algebra.vanishes(&difference, &[]), "the side is not that number by algebra");
    ensure!(!bound.accepts(value.cmp(&bound.number)), "the number satisfies the hypothesis");
    state.is_refuted = true;
    Ok(())
}
