//! What all the queries behind one `check-sat` share.

use super::lemma_log::Trace;
use crate::control::{Limits, Options, Stats};
use crate::term::Syntax;

pub struct Run<'a> {
    pub syntax: &'a mut Syntax,
    pub options: &'a Options,
    pub limits: Limits,
    /// Takes the statistics of each search that ends.
    pub stats: &'a mut Stats,
    pub trace: Option<&'a mut Trace>,
}

impl Run<'_> {
    /// Runs `step` with at most this much work.
    pub fn within<T>(&mut self, work: u64, step: impl FnOnce(&mut Self) -> T) -> T {
        let inner = self.limits.within(work);
        let outer = std::mem::replace(&mut self.limits, inner);
        let result = step(self);
        outer.spend((self.limits.work() - outer.work()) as usize);
        self.limits = outer;
        result
    }
}
