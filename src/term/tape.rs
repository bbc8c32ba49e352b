//! Real terms compiled to a flat list of operations over a few inputs, with definitions followed.

use std::ops::Range;

use super::{Evaluator, Kind, Linear, TermId, TermMap, Terms};
use crate::control::Limits;
use crate::function::Func;
use crate::number::{Arith, Bounds, Interval, Rat};

/// A place on a tape. The first places hold the inputs.
pub type Slot = usize;

#[derive(Clone)]
pub enum Node {
    Input,
    /// A ground term and its enclosure.
    Constant(TermId, Interval),
    /// These addends of the tape, plus a number.
    Sum(Range<usize>, Factor),
    Mul(Slot, Slot),
    Apply(Func, Slot),
}

/// A number, exactly and in `f64`.
#[derive(Clone)]
pub struct Factor {
    pub exact: Rat,
    pub range: Interval,
    pub near: f64,
}

impl From<Rat> for Factor {
    fn from(exact: Rat) -> Factor {
        let range = Interval::from(&exact);
        Factor { range, near: range.middle(), exact }
    }
}

#[derive(Clone, Default)]
pub struct Tape {
    pub nodes: Vec<Node>,
    pub addends: Vec<(Factor, Slot)>,
    pub inputs: usize,
    /// The slot of each compiled term.
    pub outputs: Vec<Slot>,
}

impl Tape {
    /// Compiles `roots`, whose variables must all be `inputs` or have definitions.
    pub fn new(
        terms: &mut Terms,
        definitions: &TermMap<TermId>,
        inputs: &[TermId],
        roots: &[TermId],
        limits: &Limits,
    ) -> Tape {
        let mut tape = Tape { nodes: vec![Node::Input; inputs.len()], inputs: inputs.len(), ..Tape::default() };
        let mut slots: TermMap<Slot> = inputs.iter().copied().zip(0..).collect();
        let mut constants = Evaluator::new(128, []);
        // Sums that differ by a factor and a constant are computed from one node, so that a bound on one narrows all.
        let mut shared = TermMap::<(Slot, Rat)>::default();
        let mut pending: Vec<TermId> = roots.iter().rev().copied().collect();
        while let Some(&term) = pending.last() {
            if slots.contains_key(&term) {
                pending.pop();
                continue;
            }
            let value = terms.is_ground(term).then(|| constants.enclose(terms, definitions, term, limits).interval());
            if let Some(range) = value.filter(|range| range.is_bounded() || terms.args(term).is_empty()) {
                slots.insert(term, tape.push(Node::Constant(term, range)));
                continue;
            }
            let definition = definitions.get(&term);
            let (args, waiting) = (definition.map_or(terms.args(term), std::slice::from_ref), pending.len());
            pending.extend(args.iter().filter(|arg| !slots.contains_key(arg)));
            if pending.len() > waiting {
                continue;
            }
            limits.spend(40 * args.len());
            let args: Vec<Slot> = args.iter().map(|arg| slots[arg]).collect();
            let slot = match terms.kind(term) {
                Kind::Sum
                    if args.len() > 1
                        && args.iter().any(|&arg| matches!(tape.nodes[arg], Node::Mul(..) | Node::Apply(..))) =>
                {
                    let numbers = terms.numbers(term).to_vec();
                    let (scale, key, constant) = terms.split(Linear::of(terms, term));
                    let make = || (tape.sum(&numbers, &args, Rat::ZERO), scale.clone());
                    let (base, unit) = shared.entry(key).or_insert_with(make);
                    if scale == *unit && constant.is_zero() {
                        *base
                    } else {
                        tape.sum(&[scale / &*unit], &[*base], constant)
                    }
                }
                Kind::Sum => tape.sum(terms.numbers(term), &args, terms.numbers(term)[args.len()].clone()),
                Kind::Product => args[1..].iter().fold(args[0], |left, &right| tape.push(Node::Mul(left, right))),
                Kind::Apply(function) => tape.push(Node::Apply(function, args[0])),
                _ => args[0],
            };
            slots.insert(term, slot);
        }
        tape.outputs = roots.iter().map(|root| slots[root]).collect();
        tape
    }

    fn push(&mut self, node: Node) -> Slot {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    fn sum(&mut self, factors: &[Rat], slots: &[Slot], constant: Rat) -> Slot {
        let start = self.addends.len();
        self.addends.extend(factors.iter().zip(slots).map(|(factor, &slot)| (factor.clone().into(), slot)));
        self.push(Node::Sum(start..self.addends.len(), constant.into()))
    }

    /// The number of operations in one pass.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.addends.len()
    }

    pub fn operands(&self, slot: Slot) -> smallvec::SmallVec<[Slot; 4]> {
        match &self.nodes[slot] {
            Node::Input | Node::Constant(..) => smallvec::SmallVec::new(),
            Node::Sum(range, _) => self.addends[range.clone()].iter().map(|addend| addend.1).collect(),
            Node::Mul(a, b) => smallvec::smallvec![*a, *b],
            Node::Apply(_, a) => smallvec::smallvec![*a],
        }
    }

    /// The value of every slot in plain floating point, and at each function its slope.
    pub fn approx(&self, point: &[f64], values: &mut Vec<(f64, f64)>) {
        values.clear();
        for (slot, node) in self.nodes.iter().enumerate() {
            values.push(match node {
                Node::Input => (point[slot], 0.0),
                Node::Constant(_, range) => (range.middle(), 0.0),
                Node::Sum(range, constant) => (
                    self.addends[range.clone()].iter().fold(constant.near, |sum, (c, x)| sum + c.near * values[*x].0),
                    0.0,
                ),
                Node::Mul(a, b) => (values[*a].0 * values[*b].0, 0.0),
                Node::Apply(function, a) => function.approx(values[*a].0),
            });
        }
    }

    /// The gradient of `output` at the point of `values`, in the first places of `adjoints`.
    pub fn gradient(&self, output: Slot, values: &[(f64, f64)], adjoints: &mut Vec<f64>) {
        adjoints.clear();
        adjoints.resize(self.inputs.max(output + 1), 0.0);
        adjoints[output] = 1.0;
        for slot in (self.inputs..=output).rev() {
            let weight = adjoints[slot];
            match &self.nodes[slot] {
                _ if weight == 0.0 => {}
                Node::Input | Node::Constant(..) => {}
                Node::Sum(range, _) => {
                    self.addends[range.clone()].iter().for_each(|(c, x)| adjoints[*x] += weight * c.near)
                }
                Node::Mul(a, b) => {
                    adjoints[*a] += weight * values[*b].0;
                    adjoints[*b] += weight * values[*a].0;
                }
                Node::Apply(_, a) => adjoints[*a] += weight * values[slot].1,
            }
        }
    }

    /// The range of one operation, at the points where it is defined. Empty if there are none.
    #[inline]
    pub fn range_of(&self, slot: Slot, ranges: &[Interval]) -> Interval {
        match &self.nodes[slot] {
            Node::Input => ranges[slot],
            Node::Constant(_, range) => *range,
            Node::Sum(range, constant) => {
                self.addends[range.clone()].iter().fold(constant.range, |sum, (c, x)| sum + c.range * ranges[*x])
            }
            Node::Mul(a, b) => ranges[*a] * ranges[*b],
            Node::Apply(function, a) => function.image(ranges[*a]),
        }
    }

    /// The range of every slot on a box, or `None` if some function is undefined on all of it.
    pub fn ranges(&self, sides: &[Interval]) -> Option<Vec<Interval>> {
        let mut ranges = sides.to_vec();
        for slot in self.inputs..self.nodes.len() {
            ranges.push(Some(self.range_of(slot, &ranges)).filter(|range| !range.is_empty())?);
        }
        Some(ranges)
    }

    /// Encloses the gradient of `output` on the box of `ranges`, if it is differentiable on all of that box.
    pub fn gradient_range(&self, output: Slot, ranges: &[Interval]) -> Option<Vec<Interval>> {
        let mut adjoints = vec![None; self.inputs.max(output + 1)];
        adjoints[output] = Some(Interval::ONE);
        for slot in (self.inputs..=output).rev() {
            let Some(weight) = adjoints[slot] else { continue };
            let mut add = |x: Slot, slope: Interval| {
                adjoints[x] = Some(adjoints[x].map_or(weight * slope, |sum: Interval| sum.plus(&(weight * slope))));
            };
            match &self.nodes[slot] {
                Node::Input | Node::Constant(..) => {}
                Node::Sum(range, _) => self.addends[range.clone()].iter().for_each(|(c, x)| add(*x, c.range)),
                Node::Mul(a, b) => {
                    add(*a, ranges[*b]);
                    add(*b, ranges[*a]);
                }
                Node::Apply(function, a) if function.is_smooth_on(ranges[*a]) => {
                    add(*a, function.taylor(&ranges[*a], 1)[1])
                }
                Node::Apply(..) => return None,
            }
        }
        Some(adjoints[..self.inputs].iter().map(|adjoint| adjoint.unwrap_or(Interval::ZERO)).collect())
    }
}
