//! The theories. None of them sees CaDiCaL: `search` feeds them and turns what they find into clauses.

pub mod lia;
pub mod lra;
pub mod uf;

use crate::control::Rule;
use crate::sat::Lit;

/// True literals that cannot all hold.
#[derive(Debug)]
pub struct Conflict {
    pub rule: Rule,
    pub literals: Vec<Lit>,
}

/// A theory follows the trail, if it needs to, and is asked from time to time to check what it sees.
pub trait Theory {
    type View<'a>;
    type Finding;

    fn check(&mut self, view: Self::View<'_>) -> Self::Finding;

    /// Opens a decision level.
    fn push(&mut self) {}

    /// Undoes everything since `level` was the current one.
    fn pop(&mut self, _level: usize) {}

    /// Takes a true literal. A literal that is not the theory's own is ignored.
    fn assert(&mut self, _lit: Lit) -> Result<(), Conflict> {
        Ok(())
    }

    /// A literal that the asserted ones imply.
    fn next_implied(&mut self) -> Option<Lit> {
        None
    }

    /// Adds the literals that implied `lit`, all of which were asserted before it was reported.
    fn explain(&mut self, _lit: Lit, _causes: &mut Vec<Lit>) {}
}

/// Changes to undo, by decision level.
pub struct Trail<T> {
    changes: Vec<T>,
    marks: Vec<usize>,
}

impl<T> Default for Trail<T> {
    fn default() -> Trail<T> {
        Trail { changes: Vec::new(), marks: Vec::new() }
    }
}

impl<T> Trail<T> {
    pub fn level(&self) -> usize {
        self.marks.len()
    }

    pub fn push(&mut self) {
        self.marks.push(self.changes.len());
    }

    #[inline]
    pub fn record(&mut self, change: T) {
        self.changes.push(change);
    }

    pub fn changes(&self) -> &[T] {
        &self.changes
    }

    /// The next change to undo on the way back to `level`, latest first.
    #[inline]
    pub fn undo(&mut self, level: usize) -> Option<T> {
        if self.changes.len() > *self.marks.get(level)? {
            return self.changes.pop();
        }
        self.marks.truncate(level);
        None
    }
}
