//! The reasons to give up on a query, polled by every loop that can run long.

use std::cell::Cell;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Options;

/// Why a query was answered `unknown`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum Reason {
    /// The `timeout` option ran out.
    Timeout,
    /// The process outgrew the `memory-limit` option.
    Memory,
    /// The `work-limit` option ran out.
    Work,
    /// An [`Interrupter`] was used.
    Interrupted,
    /// No method was left that could decide the query.
    Incomplete,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Reason::Timeout => "timeout",
            Reason::Memory => "memout",
            Reason::Work => "work-limit",
            Reason::Interrupted => "interrupted",
            Reason::Incomplete => "incomplete",
        })
    }
}

/// Stops a solver's query from another thread.
#[derive(Clone, Default, Debug)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Makes the running query answer `unknown`; if none is running, the next one.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(crate) fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub(crate) fn clear(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

/// The limits of one query, and the work done on it.
///
/// A unit of work is roughly ten nanoseconds, but it is counted and never timed, so that runs repeat.
#[derive(Clone, Default)]
pub struct Limits {
    deadline: Option<Instant>,
    memory: Option<u64>,
    max_work: Option<u64>,
    interrupters: Vec<Interrupter>,
    work: Cell<u64>,
    next_memory_check: Cell<Option<Instant>>,
    reached: Cell<Option<Reason>>,
}

impl Limits {
    /// Starts the clock.
    pub fn new(options: &Options, interrupter: &Interrupter) -> Limits {
        let timeout = Duration::try_from_secs_f64(options.timeout).ok().filter(|timeout| !timeout.is_zero());
        Limits {
            deadline: timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            memory: (options.memory_limit > 0).then(|| options.memory_limit.saturating_mul(1 << 20)),
            max_work: (options.work_limit > 0).then_some(options.work_limit),
            interrupters: vec![interrupter.clone()],
            ..Limits::default()
        }
    }

    /// The same limits, which `interrupter` can end too.
    pub fn or_when(&self, interrupter: &Interrupter) -> Limits {
        let mut limits = self.clone();
        limits.interrupters.push(interrupter.clone());
        limits
    }

    /// The same limits, which also end after this much more work.
    pub fn within(&self, work: u64) -> Limits {
        let end = self.work().saturating_add(work);
        Limits { max_work: Some(self.max_work.map_or(end, |limit| limit.min(end))), ..self.clone() }
    }

    #[inline]
    pub fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    pub fn work(&self) -> u64 {
        self.work.get()
    }

    /// The limit that has been reached, if any. Once one is, it stays so.
    pub fn reached(&self) -> Option<Reason> {
        if self.reached.get().is_none() {
            self.reached.set(self.poll());
        }
        self.reached.get()
    }

    pub fn is_over(&self) -> bool {
        self.reached().is_some()
    }

    fn poll(&self) -> Option<Reason> {
        if self.interrupters.iter().any(Interrupter::is_set) {
            return Some(Reason::Interrupted);
        }
        if self.max_work.is_some_and(|limit| self.work() > limit) {
            return Some(Reason::Work);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Some(Reason::Timeout);
        }
        let (limit, now) = (self.memory?, Instant::now());
        if self.next_memory_check.get().is_some_and(|next| now < next) {
            return None;
        }
        self.next_memory_check.set(Some(now + Duration::from_millis(5)));
        (process_bytes("VmRSS:")? > limit).then_some(Reason::Memory)
    }
}

/// The largest resident size that the process has had, in bytes, where Linux's `/proc` tells it.
pub fn peak_memory() -> Option<u64> {
    process_bytes("VmHWM:")
}

fn process_bytes(field: &str) -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix(field))?.split_whitespace().next()?;
    Some(kilobytes.parse::<u64>().ok()? << 10)
}
