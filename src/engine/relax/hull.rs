//! Bounds that hold in every branch of a choice, before one is chosen.

use std::collections::VecDeque;

use super::network::{Branch, Choice, End, Limit};
use super::propagate::Propagation;
use super::ranges::{Bound, Layer};
use super::why::Why;

/// How many relations are revised in a branch, for each local.
const REVISIONS: usize = 8;
const LEAST_GAIN: f64 = 1e-3;

/// The branches that may be the one, and what it rests on that one is and that the others are not.
pub fn open_branches<'a>(layer: &Layer, choice: &'a Choice) -> Option<(smallvec::SmallVec<[&'a Branch; 4]>, Why)> {
    let mut why = Some(layer.bound(choice.flag, End::Lower)).filter(|flag| flag.value >= 1.0)?.why;
    let mut open = smallvec::SmallVec::new();
    for branch in &choice.branches {
        let most = layer.bound(branch.indicator, End::Upper);
        if most.value > 0.0 { open.push(branch) } else { why |= most.why }
    }
    Some((open, why))
}

impl Propagation<'_> {
    /// Closes the branches that the ranges exclude. Enters the last one left, or else narrows the locals to their hull.
    pub fn revise_choice(&mut self, choice: &Choice, is_thorough: bool) -> Result<(), Why> {
        self.limits.spend(2 * choice.branches.len());
        let Some((open, _)) = open_branches(&self.ranges.now, choice) else { return Ok(()) };
        // If the disjunction is false the indicators mean nothing, so all that is said of them rests on it.
        let in_force = self.ranges.now.bound(choice.flag, End::Lower).why;
        let mut left = open.len();
        for branch in open {
            let mut outcome = self.glance(branch);
            if outcome.is_ok() && is_thorough && left > 1 && !choice.locals.is_empty() {
                outcome = self.probe(choice, branch);
            }
            if let Err(why) = outcome {
                self.tighten(Limit { cell: branch.indicator, end: End::Upper, value: 0.0 }, why | in_force)?;
                left -= 1;
            }
        }
        let Some((open, why)) = open_branches(&self.ranges.now, choice) else { return Ok(()) };
        match open[..] {
            [] => return Err(why),
            [only] => {
                return only.limits.iter().try_for_each(|&limit| self.ranges.tighten(self.network, limit, why, 0.0));
            }
            _ => {}
        }
        for (place, &cell) in choice.locals.iter().enumerate().filter(|_| is_thorough) {
            for end in [End::Lower, End::Upper] {
                let bounds = || open.iter().map(|branch| self.ranges.now.bound(branch.shadow(place), end));
                let value = end.sign() * bounds().fold(f64::INFINITY, |least, b| least.min(end.sign() * b.value));
                let why = bounds().fold(why, |why, bound| why | bound.why);
                self.tighten(Limit { cell, end, value }, why)?;
            }
        }
        Ok(())
    }

    fn tighten(&mut self, limit: Limit, why: Why) -> Result<(), Why> {
        self.ranges.tighten(self.network, limit, why, LEAST_GAIN)
    }

    /// Fails if the branch is false, or a bound of it is outside its cell's range.
    fn glance(&self, branch: &Branch) -> Result<(), Why> {
        let falsity = self.ranges.now.bound(branch.falsity, End::Lower);
        if falsity.value >= 1.0 {
            return Err(falsity.why);
        }
        branch.limits.iter().try_for_each(|&Limit { cell, end, value }| {
            let other = self.ranges.now.bound(cell, end.other());
            if end.sign() * (value - other.value) > 0.0 { Err(other.why) } else { Ok(()) }
        })
    }

    /// Supposes the branch, and keeps the ranges that the locals then have as its shadows.
    fn probe(&mut self, choice: &Choice, branch: &Branch) -> Result<(), Why> {
        let mark = self.ranges.mark();
        let outcome = self.suppose(choice, branch, mark);
        let ends = |&cell| [End::Lower, End::Upper].map(|end| (end, self.ranges.now.bound(cell, end)));
        let found: Vec<[(End, Bound); 2]> = choice.locals.iter().map(ends).collect();
        self.ranges.undo(mark);
        outcome?;
        for (place, ends) in found.into_iter().enumerate() {
            for (end, Bound { value, why }) in ends {
                self.tighten(Limit { cell: branch.shadow(place), end, value }, why)?;
            }
        }
        Ok(())
    }

    /// Takes the branch's bounds, and follows them a little way among the cells up to the last local.
    fn suppose(&mut self, choice: &Choice, branch: &Branch, mut mark: usize) -> Result<(), Why> {
        branch.limits.iter().try_for_each(|&limit| self.ranges.tighten(self.network, limit, Why::NONE, 0.0))?;
        let mut queue = VecDeque::new();
        let last = choice.locals[choice.locals.len() - 1];
        let mut revised = None;
        for _ in 0..REVISIONS * choice.locals.len() {
            for &place in self.ranges.changed(mark).flat_map(|cell| &self.network[cell].watchers) {
                if self.network.relations[place as usize].0 <= last && Some(place) != revised && !queue.contains(&place)
                {
                    queue.push_back(place);
                }
            }
            mark = self.ranges.mark();
            revised = queue.pop_front();
            let Some(place) = revised else { break };
            self.revise(place as usize)?;
        }
        Ok(())
    }
}
