//! Shaving: thin slices are cut off the first box for as long as they can be refuted. And the linear facts that the
//! shaved box gives to the simplex.

use super::Used;
use crate::number::{Bounds, Interval, Rat};
use crate::preprocess::System;
use crate::term::Linear;

/// The thinnest slice tried, as a share of the side.
const THINNEST: f64 = 1.0 / 16.0;
const MAX_SLICES: u32 = 600;

pub struct Shaving {
    pub sides: Vec<Interval>,
    /// The end being worked on: twice the input, plus 1 for its upper end.
    end: usize,
    share: f64,
    cut: f64,
    slices: u32,
}

impl Shaving {
    pub fn new(sides: Vec<Interval>) -> Shaving {
        Shaving { sides, end: 0, share: 0.5, cut: 0.0, slices: 0 }
    }

    pub fn next_slice(&mut self) -> Option<Vec<Interval>> {
        self.slices += 1;
        loop {
            let side = *self.sides.get(self.end / 2).filter(|_| self.slices < MAX_SLICES)?;
            let is_upper = self.end % 2 == 1;
            self.cut = side.lo + side.width() * if is_upper { 1.0 - self.share } else { self.share };
            if self.share >= THINNEST
                && side.lo < self.cut
                && self.cut < side.hi
                && side.width() > 1e-6 * side.magnitude()
            {
                let mut slice = self.sides.clone();
                slice[self.end / 2] =
                    if is_upper { Interval::new(self.cut, side.hi) } else { Interval::new(side.lo, self.cut) };
                return Some(slice);
            }
            (self.end, self.share) = (self.end + 1, 0.5);
        }
    }

    pub fn record(&mut self, is_refuted: bool) {
        match (is_refuted, self.end % 2) {
            (false, _) => self.share /= 2.0,
            (true, 0) => self.sides[self.end / 2].lo = self.cut,
            (true, _) => self.sides[self.end / 2].hi = self.cut,
        }
    }
}

/// The used literals imply `sum of factor * unknown + constant <= 0`.
pub struct Consequence {
    used: Used,
    items: Vec<(Rat, usize)>,
    constant: Rat,
}

impl Consequence {
    /// From the same with `f64` factors and some constant in `offset`, on a box. The numbers are shortened, at a loss.
    pub fn new(used: Used, items: &[(f64, usize)], mut offset: Interval, sides: &[Interval]) -> Option<Consequence> {
        let spread = items.iter().map(|&(factor, input)| factor.abs() * sides[input].width().min(1e6)).sum::<f64>();
        let mut short = Vec::new();
        for &(factor, input) in items {
            let slack = if items.len() == 1 { 0.0 } else { spread / sides[input].width() / 512.0 };
            let rounded = Rat::roundest_in(&Rat::from_f64(factor - slack)?, &Rat::from_f64(factor + slack)?);
            offset = offset + (Interval::point(factor) - Interval::from(&rounded)) * sides[input];
            short.push((rounded, input));
        }
        let (least, slack) = (offset.lower()?, Rat::from_f64((spread / 256.0).min(1.0))?);
        let constant = Rat::roundest_in(&(&least - slack), &least);
        (constant.bits() < 64).then_some(Consequence { used, items: short, constant })
    }

    /// In terms of the literals and the leaves that the system was made from.
    pub fn translated(self, system: &System) -> (Vec<usize>, Linear) {
        let leaf =
            |input: usize| system.leaves[system.leaves.partition_point(|leaf| leaf.1 < system.unknowns[input])].0;
        let items = self.items.into_iter().map(|(factor, input)| (leaf(input), factor)).collect();
        (system.support(self.used), Linear { items, constant: self.constant })
    }
}
