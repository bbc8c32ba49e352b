//! Passes learned clauses among instances that were given the same clauses over the same variables.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Handle, ffi};

/// Clauses are traded once in this many decisions.
const PERIOD: u32 = 16;
/// An instance that is busy elsewhere misses what comes after this many literals.
const MAX_INBOX: usize = 1 << 20;

/// What tells the formulas of two instances apart, if they were not built by the same steps after all.
pub type Fingerprint = [usize; 3];

struct Inbox {
    fingerprint: Fingerprint,
    /// For each clause its glue, its literals and a zero.
    clauses: Vec<i32>,
}

#[derive(Clone, Default)]
pub struct Exchange(Arc<Mutex<Vec<Inbox>>>);

impl Exchange {
    fn inboxes(&self) -> MutexGuard<'_, Vec<Inbox>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Seat {
    exchange: Exchange,
    place: usize,
    decisions: u32,
}

impl Handle {
    /// From now on, trades the learned clauses of at most this glue that have only the variables made so far.
    /// Any later clause that is not a consequence must be guarded by a later variable.
    pub fn join(&mut self, exchange: Exchange, fingerprint: Fingerprint, glue: u16) {
        let mut inboxes = exchange.inboxes();
        let place = inboxes.len();
        inboxes.push(Inbox { fingerprint, clauses: Vec::new() });
        drop(inboxes);
        self.seat = Some(Seat { exchange, place, decisions: 0 });
        // SAFETY: live pointer.
        unsafe { ffi::secant_sat_share(self.shim, self.vars as i32, glue.into()) };
    }

    pub fn leave(&mut self) {
        if self.seat.take().is_some() {
            // SAFETY: live pointer.
            unsafe { ffi::secant_sat_share(self.shim, 0, 0) };
        }
    }

    /// How many clauses came from other instances.
    pub fn imported(&self) -> u64 {
        // SAFETY: live pointer.
        unsafe { ffi::secant_sat_imported(self.shim) }
    }

    /// Only for the callback before a decision.
    pub(super) fn trade(&mut self) {
        let Some(Seat { exchange, place, decisions }) = &mut self.seat else { return };
        *decisions = (*decisions + 1) % PERIOD;
        if *decisions != 0 {
            return;
        }
        let (mut size, mut inboxes) = (0, exchange.inboxes());
        // SAFETY: live pointer.
        let start = unsafe { ffi::secant_sat_learned(self.shim, &mut size) };
        // SAFETY: the shim's vector holds `size` integers, and stays as it is until `secant_sat_trade`.
        let learned = if size == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, size) } };
        let fingerprint = inboxes[*place].fingerprint;
        for (other, inbox) in inboxes.iter_mut().enumerate() {
            if other != *place && inbox.fingerprint == fingerprint && inbox.clauses.len() < MAX_INBOX {
                inbox.clauses.extend_from_slice(learned);
            }
        }
        let received = std::mem::take(&mut inboxes[*place].clauses);
        drop(inboxes);
        // SAFETY: live pointer, and whole clauses as a shim wrote them. Before a decision CaDiCaL's watches are
        // connected and it is not walking them.
        unsafe { ffi::secant_sat_trade(self.shim, received.as_ptr(), received.len()) };
    }
}
