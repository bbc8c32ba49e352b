//! Forward-backward propagation on a tape (HC4), remembering which constraints each range owes something to.

use crate::function::Cmp;
use crate::number::Interval;
use crate::preprocess::System;
use crate::term::{Node, Slot, Tape};

/// A set of constraints. Those whose numbers agree modulo 128 share a bit, so the set errs on the large side.
pub type Rows = u128;

pub fn bit(row: usize) -> Rows {
    1 << (row % 128)
}

pub struct Contractor {
    pub goals: Vec<(Slot, Cmp)>,
    /// After a run: the range of every slot over the solutions in the box, and why.
    pub ranges: Vec<Interval>,
    pub causes: Vec<Rows>,
    /// Whether a range is narrower than its operands alone make it.
    is_narrowed: Vec<bool>,
    partial_sums: Vec<Interval>,
}

impl Contractor {
    pub fn new(system: &System, tape: &Tape) -> Contractor {
        let goals = tape.outputs.iter().zip(&system.constraints).map(|(&slot, c)| (slot, c.cmp)).collect();
        Contractor { goals, ranges: Vec::new(), causes: Vec::new(), is_narrowed: Vec::new(), partial_sums: Vec::new() }
    }

    pub fn rows(&self, set: Rows) -> impl Iterator<Item = usize> + use<> {
        (0..self.goals.len()).filter(move |&row| set & bit(row) != 0)
    }

    /// Narrows the box and says which constraints did so; or fails with constraints that have no solution in it.
    pub fn run(&mut self, tape: &Tape, sides: &mut [Interval]) -> Result<Rows, Rows> {
        let size = tape.nodes.len();
        self.ranges.clear();
        self.ranges.extend(&*sides);
        self.ranges.resize(size, Interval::ENTIRE);
        self.causes.clear();
        self.causes.resize(size, 0);
        for _ in 0..if tape.inputs == 1 || self.goals.len() > 2 * tape.inputs + 1 { 2 } else { 1 } {
            self.forward(tape)?;
            self.is_narrowed.clear();
            self.is_narrowed.resize(size, false);
            // First every constraint alone, which gives the shortest reason.
            if let Some(row) = self.goals.iter().position(|&(slot, cmp)| cmp.excludes(self.ranges[slot])) {
                return Err(bit(row) | self.causes[self.goals[row].0]);
            }
            for row in 0..self.goals.len() {
                self.narrow(self.goals[row].0, self.goals[row].1.range(), bit(row))?;
            }
            (tape.inputs..size)
                .rev()
                .try_for_each(|slot| if self.is_narrowed[slot] { self.backward(tape, slot) } else { Ok(()) })?;
        }
        let mut used = 0;
        for (input, side) in sides.iter_mut().enumerate() {
            if is_progress(*side, self.ranges[input]) {
                *side = self.ranges[input];
                used |= self.causes[input];
            }
        }
        Ok(used)
    }

    pub fn operand_causes(&self, tape: &Tape, slot: Slot) -> Rows {
        match &tape.nodes[slot] {
            Node::Input | Node::Constant(..) => 0,
            Node::Sum(range, _) => {
                tape.addends[range.clone()].iter().fold(0, |all, addend| all | self.causes[addend.1])
            }
            Node::Mul(a, b) => self.causes[*a] | self.causes[*b],
            Node::Apply(_, a) => self.causes[*a],
        }
    }

    fn forward(&mut self, tape: &Tape) -> Result<(), Rows> {
        for slot in tape.inputs..tape.nodes.len() {
            let (range, causes) =
                (self.ranges[slot].meet(tape.range_of(slot, &self.ranges)), self.operand_causes(tape, slot));
            if range != self.ranges[slot] {
                (self.ranges[slot], self.causes[slot]) = (range, self.causes[slot] | causes);
            }
            if range.is_empty() {
                return Err(self.causes[slot] | self.user_of(tape, slot));
            }
        }
        Ok(())
    }

    /// A constraint that contains the slot. A box may be dropped for a domain's sake only on behalf of one.
    pub fn user_of(&self, tape: &Tape, slot: Slot) -> Rows {
        let mut contains = vec![false; tape.nodes.len()];
        contains[slot] = true;
        (slot + 1..tape.nodes.len())
            .for_each(|above| contains[above] = tape.operands(above).iter().any(|&x| contains[x]));
        self.goals.iter().position(|goal| contains[goal.0]).map_or(Rows::MAX, bit)
    }

    #[inline]
    fn narrow(&mut self, slot: Slot, to: Interval, causes: Rows) -> Result<(), Rows> {
        let (old, new) = (self.ranges[slot], self.ranges[slot].meet(to));
        if new.is_empty() {
            return Err(causes | self.causes[slot]);
        }
        if is_progress(old, new) {
            (self.ranges[slot], self.is_narrowed[slot]) = (new, true);
            self.causes[slot] |= causes;
        }
        Ok(())
    }

    fn backward(&mut self, tape: &Tape, slot: Slot) -> Result<(), Rows> {
        let (wanted, causes) = (self.ranges[slot], self.causes[slot] | self.operand_causes(tape, slot));
        match &tape.nodes[slot] {
            Node::Input | Node::Constant(..) => Ok(()),
            Node::Sum(range, constant) => {
                let addends = &tape.addends[range.clone()];
                self.partial_sums.clear();
                addends.iter().fold(constant.range, |sum, (c, x)| {
                    self.partial_sums.push(sum);
                    sum + c.range * self.ranges[*x]
                });
                let mut rest = wanted;
                for (place, (c, x)) in addends.iter().enumerate().rev() {
                    self.narrow(*x, self.ranges[*x].solving(c.range, rest - self.partial_sums[place]), causes)?;
                    rest = rest - c.range * self.ranges[*x];
                }
                Ok(())
            }
            &Node::Mul(a, b) => {
                self.narrow(a, self.ranges[a].solving(self.ranges[b], wanted), causes)?;
                self.narrow(b, self.ranges[b].solving(self.ranges[a], wanted), causes)
            }
            &Node::Apply(function, a) => {
                let wanted = wanted.meet(function.image(self.ranges[a]));
                self.narrow(
                    a,
                    if wanted.is_empty() { wanted } else { function.preimage(wanted, self.ranges[a]) },
                    causes,
                )
            }
        }
    }
}

/// Whether a range has shrunk enough to be worth the constraints that it would then depend on.
#[inline]
pub fn is_progress(old: Interval, new: Interval) -> bool {
    if old.is_bounded() {
        return new.width() < 0.98 * old.width() || (new.lo == 0.0 && old.lo < 0.0) || (new.hi == 0.0 && old.hi > 0.0);
    }
    new.lo - old.lo > 0.02 * new.lo.abs() || old.hi - new.hi > 0.02 * new.hi.abs()
}
