//! The limits on reading the commands between two queries.

use crate::control::{Interrupter, Limits, Options, Reason};

/// The limits are polled once in this many steps, so that they never cut a short script.
const POLL_PERIOD: u32 = 4096;

#[derive(Default)]
pub struct Reading {
    pub limits: Limits,
    steps: u32,
    stopped_by: Option<Reason>,
}

impl Reading {
    /// Starts the clock.
    pub fn new(options: &Options, interrupter: &Interrupter) -> Reading {
        Reading { limits: Limits::new(options, interrupter), ..Reading::default() }
    }

    /// Counts a token, and gives the limit that has struck, if one has.
    #[inline]
    pub fn step(&mut self) -> Option<Reason> {
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(POLL_PERIOD) { self.poll() } else { self.stopped_by }
    }

    pub fn poll(&mut self) -> Option<Reason> {
        self.stopped_by = self.limits.reached();
        self.stopped_by
    }

    pub fn stopped_by(&self) -> Option<Reason> {
        self.stopped_by
    }
}
