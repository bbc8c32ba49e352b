//! Cuts: linear forms with a lower bound that follows from one relation on the present ranges.
//!
//! The coefficients are guesses and need no proof. Only [`Cut::offset`] is trusted. As it can be asked on any ranges,
//! a cut never becomes invalid: after a backtrack it keeps its slopes and gets a new offset.

use smallvec::{SmallVec, smallvec};

use super::envelope::{Aim, Graph};
use super::hull::open_branches;
use super::network::{Cell, Choice, End, Network, Relation};
use super::propagate::inside;
use super::ranges::{Bound, Layer};
use super::why::Why;
use crate::number::Interval;

/// The work of proving one offset.
pub const OFFSET_WORK: usize = 20;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Subject {
    /// The items are this product or application, with coefficient 1 or -1, and then its operands.
    Curve(Cell),
    /// The items are locals and indicators of the choice at this place.
    Choice(usize),
}

#[derive(Clone)]
pub struct Cut {
    pub subject: Subject,
    pub items: SmallVec<[(Cell, f64); 3]>,
    /// Where a line is likely to touch the graph.
    pub touch: f64,
}

const NO_BOUND: Bound = Bound { value: f64::NEG_INFINITY, why: Why::NONE };

impl Cut {
    /// The cut that bounds a product or application at one end, and is tightest about where `at` puts its operands.
    pub fn on_curve(network: &Network, layer: &Layer, cell: Cell, end: End, at: impl Fn(Cell) -> f64) -> Option<Cut> {
        let sign = end.sign();
        let inner = |x: Cell| at(x).max(layer.range(x).lo).min(layer.range(x).hi);
        let (items, touch): (SmallVec<[(Cell, f64); 3]>, _) = match *network.relation(cell)? {
            Relation::Apply(function, x, _) => {
                let Aim { slope, touch } = Graph { function, sign }.aim(layer.range(x), inner(x));
                (smallvec![(cell, sign), (x, -slope)], touch)
            }
            Relation::Product(x, y) => {
                // McCormick: z - q x - p y + p q = (x - p)(y - q), whose sign is known if (p, q) is a corner.
                let corners = [End::Lower, End::Upper].map(|own| {
                    let other = if end == End::Lower { own } else { own.other() };
                    (own.of(layer.range(x)), other.of(layer.range(y)))
                });
                let [first, second] = corners.map(|(p, q)| ((inner(x) - p) * (inner(y) - q)).abs());
                let (p, q) = match () {
                    () if (first - second).abs() <= 1e-9 * first => (layer.range(x).middle(), layer.range(y).middle()),
                    () if first < second => corners[0],
                    () => corners[1],
                };
                (smallvec![(cell, sign), (x, -sign * q), (y, -sign * p)], 0.0)
            }
            Relation::Sum(_) => return None,
        };
        items.iter().all(|item| item.1.is_finite()).then_some(Cut { subject: Subject::Curve(cell), items, touch })
    }

    /// The cut that bounds a local at one end by the mean of its shadows, weighted by the indicators.
    pub fn on_local(network: &Network, layer: &Layer, place: usize, local: usize, end: End) -> Option<Cut> {
        let choice = &network.choices[place];
        let (open, _) = open_branches(layer, choice)?;
        let cell = choice.locals[local];
        let floor = end.of(layer.range(cell));
        let mut items: SmallVec<_> = smallvec![(cell, end.sign())];
        for branch in open {
            let rise = end.sign() * (end.of(layer.range(branch.shadow(local))) - floor);
            items.extend((rise > 0.0).then_some((branch.indicator, -rise)));
        }
        (items.len() > 1 && floor.is_finite()).then_some(Cut { subject: Subject::Choice(place), items, touch: 0.0 })
    }

    /// A lower bound of the sum of the items.
    pub fn offset(&self, network: &Network, layer: &Layer) -> Bound {
        let cell = match self.subject {
            Subject::Choice(place) => return self.over_branches(&network.choices[place], layer),
            Subject::Curve(cell) => cell,
        };
        let coefficient = |place: usize| Interval::point(self.items[place].1);
        match network.relation(cell) {
            Some(&Relation::Apply(function, x, flag)) => {
                let Some(domain) = inside(layer, function, x, flag) else { return NO_BOUND };
                let aim = Aim { slope: -self.items[1].1, touch: self.touch };
                let value = Graph { function, sign: self.items[0].1 }.offset(layer.range(x), aim);
                Bound { value, why: domain | layer.why(x) }
            }
            // A function that is linear in each argument is least at a corner.
            Some(&Relation::Product(x, y)) if layer.range(x).is_bounded() && layer.range(y).is_bounded() => {
                let ends = |cell: Cell| [layer.range(cell).lo, layer.range(cell).hi].map(Interval::point);
                let at = |p: Interval, q: Interval| ((coefficient(0) * q + coefficient(1)) * p + coefficient(2) * q).lo;
                let corners = ends(x).into_iter().flat_map(|p| ends(y).map(|q| at(p, q)));
                Bound { value: corners.fold(f64::INFINITY, f64::min), why: layer.why(x) | layer.why(y) }
            }
            _ => NO_BOUND,
        }
    }

    /// The least of the bounds in the open branches. In each, its indicator is 1, the others are 0, and each local is
    /// within its shadow.
    fn over_branches(&self, choice: &Choice, layer: &Layer) -> Bound {
        let Some((open, mut why)) = open_branches(layer, choice).filter(|open| !open.0.is_empty()) else {
            return NO_BOUND;
        };
        let mut least = f64::INFINITY;
        for branch in open {
            let mut sum = Interval::ZERO;
            for &(cell, coefficient) in &self.items {
                let end = End::lowering(coefficient);
                let value = match choice.locals.binary_search(&cell) {
                    Ok(local) => {
                        let [own, shadow] = [cell, branch.shadow(local)].map(|cell| layer.bound(cell, end));
                        let bound = if end.sign() * (own.value - shadow.value) > 0.0 { own } else { shadow };
                        why |= bound.why;
                        bound.value
                    }
                    Err(_) => f64::from(cell == branch.indicator),
                };
                if !value.is_finite() {
                    return NO_BOUND;
                }
                sum = sum + Interval::point(coefficient) * Interval::point(value);
            }
            least = least.min(sum.lo);
        }
        Bound { value: least, why }
    }

    pub fn value(&self, at: impl Fn(Cell) -> f64) -> f64 {
        self.items.iter().map(|&(cell, coefficient)| coefficient * at(cell)).sum()
    }
}
