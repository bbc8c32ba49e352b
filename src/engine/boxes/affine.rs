//! Affine forms: each slot as a centre, a slope for each noise symbol in `[-1, 1]`, and one error term.
//!
//! The symbols are the inputs and, on a tape with few nonlinear operations, the errors of those. Every operation is
//! first enclosed by a linear one with an interval offset. Forms are computed to nearest, and the error term takes a
//! bound on all rounding.

use smallvec::SmallVec;

use super::contract::{Contractor, Rows};
use crate::function::{Cmp, Func};
use crate::number::Interval;
use crate::term::{Node, Slot, Tape};

/// With at most this many nonlinear operations, each has a noise symbol of its own.
const MAX_OWN_SYMBOLS: usize = 100;
/// Covers the rounding of the error term's own computation.
const SAFETY: f64 = 1.0 + 1e-9;

#[derive(Clone, Copy, Default)]
pub struct Form {
    pub centre: f64,
    /// Infinite if nothing is known.
    pub error: f64,
    /// At least the sum of the absolute slopes.
    pub spread: f64,
    /// The slopes from this place on are 0.
    length: usize,
}

/// A slot is within `offset` of the sum of these multiples of others.
type Parts = SmallVec<[(Interval, Slot); 4]>;

/// Multiples of inputs.
pub type Factors = Vec<(f64, usize)>;

pub struct Affine {
    pub symbols: usize,
    /// One for each slot, and one more for a combination.
    pub forms: Vec<Form>,
    slopes: Vec<f64>,
    own_symbol: Vec<Option<usize>>,
    /// For each nonlinear slot, the slopes of its linear enclosure and the radius of its offset.
    local: Vec<([f64; 2], f64)>,
}

/// f(x) = f(c) + f'(c)(x - c) + r. Where f is convex or concave, r lies between 0 and its values at the ends.
fn enclose_linearly(function: Func, x: Interval) -> Option<(f64, Interval)> {
    let c = Interval::point(x.middle());
    (x.is_bounded() && function.is_smooth_on(c)).then_some(())?;
    let (at_centre, bend) = (function.taylor(&c, 1), function.taylor(&x, 2)[2]);
    let (slope, h) = (at_centre[1].middle(), x - c);
    let rest = if bend.lo >= 0.0 || bend.hi <= 0.0 {
        let at_end = |end: f64| {
            let value = Some(function.image(Interval::point(end))).filter(|value| !value.is_empty())?;
            Some(value - at_centre[0] - at_centre[1] * (Interval::point(end) - c))
        };
        Interval::ZERO.join(at_end(x.lo)?).join(at_end(x.hi)?)
    } else {
        bend * h.abs() * h.abs()
    };
    let slope_range = Interval::point(slope);
    Some((slope, at_centre[0] - slope_range * c + (at_centre[1] - slope_range) * h + rest))
}

impl Affine {
    pub fn new(tape: &Tape) -> Affine {
        let is_nonlinear = |node: &Node| matches!(node, Node::Mul(..) | Node::Apply(..));
        let (is_short, mut symbols) =
            (tape.nodes.iter().filter(|node| is_nonlinear(node)).count() <= MAX_OWN_SYMBOLS, tape.inputs);
        let own = |node| {
            let has_own = is_short && is_nonlinear(node);
            symbols += usize::from(has_own);
            has_own.then(|| symbols - 1)
        };
        let (own_symbol, size) = (tape.nodes.iter().map(own).collect(), tape.nodes.len() + 1);
        Affine {
            symbols,
            forms: vec![Form::default(); size],
            slopes: vec![0.0; size * symbols],
            own_symbol,
            local: vec![([0.0; 2], 0.0); size],
        }
    }

    pub fn slopes(&self, slot: Slot) -> &[f64] {
        &self.slopes[slot * self.symbols..][..self.forms[slot].length]
    }

    pub fn range(&self, slot: Slot) -> Interval {
        let Form { centre, error, spread, .. } = self.forms[slot];
        let radius = (spread + error) * SAFETY;
        Interval::point(centre) + Interval::new(-radius, radius)
    }

    /// Computes the forms on a box, and narrows the contractor's ranges by them. The forms hold at every solution in
    /// the box of the constraints that the contractor names as causes.
    pub fn run(&mut self, tape: &Tape, sides: &[Interval], contractor: &mut Contractor) -> Result<(), Rows> {
        for (slot, node) in tape.nodes.iter().enumerate() {
            let ranges = &contractor.ranges;
            let (parts, offset): (Parts, Interval) = match node {
                Node::Input => (Parts::new(), sides[slot]),
                Node::Constant(_, range) => (Parts::new(), *range),
                Node::Sum(range, constant) => {
                    (tape.addends[range.clone()].iter().map(|(c, x)| (c.range, *x)).collect(), constant.range)
                }
                // x y = b x + a y - a b + (x - a)(y - b)
                &Node::Mul(x, y) => {
                    let (a, b) = (Interval::point(ranges[x].middle()), Interval::point(ranges[y].middle()));
                    (smallvec::smallvec![(b, x), (a, y)], (ranges[x] - a) * (ranges[y] - b) - a * b)
                }
                &Node::Apply(function, x) => {
                    match enclose_linearly(function, ranges[x].meet(function.shape().domain.closure())) {
                        Some((slope, offset)) => (smallvec::smallvec![(Interval::point(slope), x)], offset),
                        None => (Parts::new(), Interval::ENTIRE),
                    }
                }
            };
            let own = if slot < tape.inputs { Some(slot) } else { self.own_symbol[slot] };
            self.assign(slot, &parts, offset, own);
            self.local[slot] = ([0, 1].map(|i| parts.get(i).map_or(0.0, |part| part.0.lo)), offset.width() / 2.0);
            let computed = tape.range_of(slot, ranges);
            let plain = ranges[slot].meet(computed);
            if slot >= tape.inputs
                && !plain.is_empty()
                && self.forms[slot].error.max(offset.width() / 2.0) > computed.width()
            {
                self.assign(slot, &[], plain, own);
                self.local[slot] = ([0.0; 2], plain.width() / 2.0);
            }
            contractor.ranges[slot] = plain.meet(self.range(slot));
            contractor.causes[slot] |= contractor.operand_causes(tape, slot);
            if plain.is_empty() || contractor.ranges[slot].is_empty() {
                return Err(contractor.causes[slot] | contractor.user_of(tape, slot));
            }
        }
        Ok(())
    }

    /// Sets a slot's form to `offset` plus multiples of earlier ones. The offset's radius goes to the `own` symbol.
    pub fn assign(&mut self, slot: Slot, parts: &[(Interval, Slot)], offset: Interval, own: Option<usize>) {
        let (earlier, rest) = self.slopes.split_at_mut(slot * self.symbols);
        let slopes = &mut rest[..self.symbols];
        slopes[..self.forms[slot].length].fill(0.0);
        let (mut centre, mut length) = (offset.middle(), own.map_or(0, |own| own + 1));
        let (radius, mut size, mut error) = (offset.radius_about(centre), centre.abs(), 0.0);
        for &(factor, x) in parts.iter().filter(|part| part.0 != Interval::ZERO) {
            let (form, c) = (self.forms[x], factor.middle());
            let reach = form.centre.abs() + form.spread + form.error;
            centre += c * form.centre;
            slopes.iter_mut().zip(&earlier[x * self.symbols..][..form.length]).for_each(|(slope, s)| *slope += c * s);
            error += c.abs() * form.error + factor.radius_about(c) * reach;
            size += c.abs() * reach;
            length = length.max(form.length);
        }
        match own {
            Some(own) => slopes[own] = radius,
            None => error += radius,
        }
        // Each of the sums above has at most parts + 1 terms, and each product may underflow.
        error = (error + size * (parts.len() + 2) as f64 * f64::EPSILON + 1e-300) * SAFETY;
        let spread = slopes[..length].iter().map(|slope| slope.abs()).sum::<f64>() * SAFETY;
        self.forms[slot] = Form { centre, error, spread, length };
        if !(centre.is_finite() && spread.is_finite() && error.is_finite()) {
            slopes[..length].fill(0.0);
            self.forms[slot] = Form { error: f64::INFINITY, ..Form::default() };
        }
    }

    /// What `slot cmp 0` implies on the box, as `sum of factor * input + offset <= 0` for some number in the offset.
    /// First comes the share of the form's range that this rules out; `None` if that is little.
    pub fn cut(&self, slot: Slot, cmp: Cmp, sides: &[Interval]) -> Option<(f64, Factors, Interval)> {
        let (form, sign) = (self.forms[slot], if cmp.range().hi > 0.0 { -1.0 } else { 1.0 });
        let (mut items, mut offset) =
            (Vec::new(), Interval::point(sign * form.centre) + Interval::new(-form.error, form.error));
        for (symbol, slope) in self.slopes(slot).iter().map(|slope| sign * slope).enumerate() {
            match sides.get(symbol).map(|side| (side, side.middle(), side.radius_about(side.middle()))) {
                Some((side, centre, radius)) if slope != 0.0 && (slope / radius).is_finite() => {
                    let (factor, exact) = (slope / radius, Interval::point(slope) / Interval::point(radius));
                    offset = offset - exact * Interval::point(centre) + (exact - Interval::point(factor)) * *side;
                    items.push((factor, symbol));
                }
                _ => offset = offset + Interval::point(slope) * Interval::UNIT,
            }
        }
        let range = items
            .iter()
            .fold(Interval::point(offset.lo.max(f64::MIN)), |sum, &(c, x)| sum + Interval::point(c) * sides[x]);
        Some((range.hi / range.width(), items, offset)).filter(|cut| cut.0 > 0.1)
    }

    /// For each input, how much of the linearization error in a weighted sum of slots is due to its width.
    pub fn blame(&self, tape: &Tape, weights: &[(Interval, Slot)]) -> Vec<f64> {
        let (mut adjoints, mut blame) = (vec![0.0; tape.nodes.len()], vec![0.0; tape.inputs]);
        weights.iter().for_each(|&(weight, slot)| adjoints[slot] += weight.middle());
        // Error that no input explains is passed down to the operands.
        let mut passed = vec![0.0; tape.nodes.len()];
        for slot in (tape.inputs..tape.nodes.len()).rev() {
            let (weight, (slopes, radius)) = (adjoints[slot], self.local[slot]);
            let operands = tape.operands(slot);
            if let Node::Sum(range, _) = &tape.nodes[slot] {
                let total: f64 =
                    tape.addends[range.clone()].iter().map(|(c, x)| c.near.abs() * self.forms[*x].spread).sum();
                for (c, x) in &tape.addends[range.clone()] {
                    adjoints[*x] += weight * c.near;
                    passed[*x] +=
                        if total > 0.0 { passed[slot] * c.near.abs() * self.forms[*x].spread / total } else { 0.0 };
                }
                continue;
            }
            let share = (passed[slot] + if weight == 0.0 { 0.0 } else { weight.abs() * radius.min(1e300) })
                / operands.len().max(1) as f64;
            for (&x, slope) in operands.iter().zip(slopes) {
                adjoints[x] += weight * slope;
                let (own, width) = (
                    &self.slopes(x)[..self.forms[x].length.min(tape.inputs)],
                    self.forms[x].spread + self.forms[x].error,
                );
                let explained = if width.is_finite() && share > 0.0 {
                    own.iter().map(|s| s.abs()).sum::<f64>() / width
                } else {
                    0.0
                };
                if explained > 0.0 {
                    blame.iter_mut().zip(own).for_each(|(blame, s)| *blame += share * s.abs() / width);
                }
                passed[x] += share * (1.0 - explained);
            }
        }
        blame.iter().zip(passed).map(|(blame, passed)| blame + passed).collect()
    }
}
