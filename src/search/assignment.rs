//! Our copy of CaDiCaL's trail, and which of its literals the theories have yet to hear.
//!
//! A bound matters only in a polarity in which some clause of the formula or some lemma has it. In the other it is
//! not passed on: the formula stays true whatever the simplex makes of it.

use bitvec::vec::BitVec;

use crate::sat::Lit;
use crate::theory::Trail;

#[derive(Default)]
pub struct Assignment {
    /// Both by the index of the literal.
    is_true: Vec<bool>,
    is_needed: BitVec,
    trail: Trail<Lit>,
    /// How much of the trail has been passed on, now and when each level was opened.
    head: usize,
    heads: Vec<usize>,
    /// The length of the trail when each level was opened.
    starts: Vec<usize>,
    /// True literals that came to be needed after their turn: those still to pass on, and those passed on at a level.
    late: Vec<Lit>,
    passed_late: Vec<(usize, Lit)>,
}

impl Assignment {
    pub fn add_var(&mut self, lit: Lit, is_needed: bool) {
        let size = 2 * lit.var() + 2;
        self.is_true.resize(size, false);
        self.is_needed.resize(size, false);
        self.is_needed[size - 2..].fill(is_needed);
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.is_true[lit.index()]
    }

    pub fn is_open(&self, lit: Lit) -> bool {
        !self.is_true(lit) && !self.is_true(!lit)
    }

    pub fn literals(&self) -> &[Lit] {
        self.trail.changes()
    }

    pub fn level(&self) -> usize {
        self.trail.level()
    }

    /// How many literals there are up to and including a level.
    pub fn through(&self, level: usize) -> usize {
        self.starts.get(level).copied().unwrap_or(self.literals().len())
    }

    pub fn need(&mut self, lit: Lit) {
        if !self.is_needed.replace(lit.index(), true) && self.is_true(lit) {
            self.late.push(lit);
        }
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit) {
        if !std::mem::replace(&mut self.is_true[lit.index()], true) {
            self.trail.record(lit);
        }
    }

    pub fn push(&mut self) {
        self.trail.push();
        self.heads.push(self.head);
        self.starts.push(self.trail.changes().len());
    }

    pub fn pop(&mut self, level: usize) {
        while let Some(lit) = self.trail.undo(level) {
            self.is_true[lit.index()] = false;
        }
        self.head = self.heads.get(level).copied().unwrap_or(self.head);
        self.heads.truncate(level);
        self.starts.truncate(level);
        while let Some((_, lit)) = self.passed_late.pop_if(|passed| passed.0 > level) {
            self.late.push(lit);
        }
        self.late.retain(|lit| self.is_true[lit.index()]);
    }

    /// Passes on the needed literals that are new. One that fails is not counted as passed.
    #[inline]
    pub fn pass_on<E>(&mut self, mut assert: impl FnMut(Lit) -> Result<(), E>) -> Result<(), E> {
        while let Some(&lit) = self.late.last() {
            assert(lit)?;
            self.late.pop();
            self.passed_late.push((self.trail.level(), lit));
        }
        while let Some(&lit) = self.trail.changes().get(self.head) {
            if self.is_needed[lit.index()] {
                assert(lit)?;
            }
            self.head += 1;
        }
        Ok(())
    }
}
