//! Monotonicity: if moving an input one way helps every open constraint, a solution can be moved to that face of the box.
//!
//! The face itself may lie just outside a plain bound, which was rounded outward or is strict. So what is kept is the
//! sliver from the face to the first `f64` that obeys the bounds.

use crate::control::Limits;
use crate::function::Cmp;
use crate::number::Interval;
use crate::preprocess::System;
use crate::term::{Node, Slot, Tape};

/// With more constraints than this, or more that the box leaves open, monotonicity is too rare to look for.
const MAX_GOALS: usize = 12;
const MAX_OPEN: usize = 3;

pub struct Faces {
    /// The constraints that are no plain bounds.
    goals: Vec<(Slot, Cmp)>,
    /// For each input, a number that obeys its lower bounds and one that obeys its upper bounds, whole if the input is.
    inner: Vec<[f64; 2]>,
}

impl Faces {
    pub fn new(system: &System, tape: &Tape) -> Faces {
        let mut faces = Faces { goals: Vec::new(), inner: vec![[f64::NEG_INFINITY, f64::INFINITY]; tape.inputs] };
        for (constraint, &slot) in system.constraints.iter().zip(&tape.outputs) {
            let Some((input, cmp, bound)) = system.as_bound(constraint) else {
                faces.goals.push((slot, constraint.cmp));
                continue;
            };
            let Interval { lo, hi } = Interval::from(&bound);
            let (above, below) = if cmp.is_strict() { (hi.next_up(), lo.next_down()) } else { (hi, lo) };
            let is_whole = system.terms.is_whole(system.unknowns[input]);
            let [least, most] = &mut faces.inner[input];
            if !matches!(cmp, Cmp::Le | Cmp::Lt) {
                *least = least.max(if is_whole { above.ceil() } else { above });
            }
            if !matches!(cmp, Cmp::Ge | Cmp::Gt) {
                *most = most.min(if is_whole { below.floor() } else { below });
            }
        }
        faces
    }

    /// Narrows sides to slivers, such that the box keeps a solution if it has one. Says whether any has halved.
    pub fn flatten(&self, sides: &mut [Interval], tape: &Tape, limits: &Limits) -> bool {
        let Some(helps) = self.helpful_directions(sides, tape, limits) else { return false };
        let mut has_halved = false;
        for ((side, [down, up]), [least, most]) in sides.iter_mut().zip(helps).zip(&self.inner) {
            let sliver = if down && side.lo.is_finite() {
                Interval::new(side.lo, least.clamp(side.lo, side.hi))
            } else if up && side.hi.is_finite() {
                Interval::new(most.clamp(side.lo, side.hi), side.hi)
            } else {
                continue;
            };
            has_halved |= sliver.width() < 0.5 * side.width();
            *side = sliver;
        }
        has_halved
    }

    /// For each input, whether lowering it and whether raising it keeps a solution one, all over the box.
    fn helpful_directions(&self, sides: &[Interval], tape: &Tape, limits: &Limits) -> Option<Vec<[bool; 2]>> {
        (self.goals.len() <= MAX_GOALS && sides.iter().all(|side| !side.is_empty())).then_some(())?;
        limits.spend(tape.size());
        let ranges = tape.ranges(sides)?;
        let is_smooth = |node: &Node| !matches!(node, Node::Apply(f, x) if !f.is_smooth_on(ranges[*x]));
        let open: Vec<_> = self.goals.iter().filter(|&&(slot, cmp)| !cmp.covers(ranges[slot])).collect();
        ((1..=MAX_OPEN).contains(&open.len()) && tape.nodes.iter().all(is_smooth)).then_some(())?;
        let mut helps = vec![[true; 2]; sides.len()];
        for &(slot, cmp) in open {
            limits.spend(2 * tape.size());
            for ([down, up], slope) in helps.iter_mut().zip(tape.gradient_range(slot, &ranges)?) {
                *down &= (-slope).is_within(cmp.range());
                *up &= slope.is_within(cmp.range());
            }
        }
        Some(helps)
    }
}
