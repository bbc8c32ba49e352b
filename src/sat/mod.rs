//! A safe wrapper around CaDiCaL and its IPASIR-UP interface.
//!
//! Every `unsafe` call below passes the pointer that `Sat::with_recording` made and that only `Drop` frees. CaDiCaL aborts the
//! process on a broken API contract; it does not corrupt memory.

mod derivation;
mod exchange;
mod ffi;
#[cfg(test)]
mod tests;

use std::ffi::CStr;
use std::ops::{Deref, DerefMut, Not};

pub use derivation::Derivation;
pub use exchange::Exchange;

/// A propositional literal, in DIMACS form.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[repr(transparent)]
pub struct Lit(i32);

impl Lit {
    /// The positive literal of variable `var`, counted from 1.
    pub fn positive(var: usize) -> Lit {
        Lit(i32::try_from(var).expect("fewer than 2^31 variables"))
    }

    pub fn var(self) -> usize {
        self.0.unsigned_abs() as usize
    }

    pub fn is_negative(self) -> bool {
        self.0 < 0
    }

    /// A dense index over both signs.
    pub fn index(self) -> usize {
        2 * self.var() + usize::from(self.is_negative())
    }

    pub fn negated_if(self, negate: bool) -> Lit {
        if negate { !self } else { self }
    }
}

impl Not for Lit {
    type Output = Lit;
    fn not(self) -> Lit {
        Lit(-self.0)
    }
}

/// The theory side of the search.
pub trait Propagator {
    /// An observed literal became true. It may be repeated, and is undone with the level it was reported at.
    fn assigned(&mut self, lit: Lit);
    fn new_level(&mut self);
    fn backtrack(&mut self, level: usize);
    /// Called at each Boolean fixpoint until it returns `None`.
    fn propagate(&mut self, sat: &mut Handle) -> Option<Lit>;
    /// The clause that implied `lit`: `lit`, and literals that were false before it was propagated.
    fn reason(&mut self, lit: Lit, clause: &mut Vec<Lit>);
    /// Writes the next queued clause, and says whether CaDiCaL may forget it.
    fn next_clause(&mut self, clause: &mut Vec<Lit>) -> Option<bool>;
    /// Judges a full assignment. A rejection without a new clause or variable ends the search as an acceptance would.
    fn check_model(&mut self, sat: &mut Handle) -> bool;
    /// An unassigned observed literal to decide in place of CaDiCaL's choice, the variable of `next`.
    fn decide(&mut self, next: Lit) -> Option<Lit>;
    fn should_stop(&mut self) -> bool;
}

/// How a solve ended.
#[derive(Debug, PartialEq, Eq)]
pub enum Ending {
    /// The propagator accepted an assignment, or failed to refute one.
    Accepted,
    /// No assignment exists under these of the assumptions.
    Unsat(Vec<Lit>),
    Stopped,
}

/// The calls that are allowed during search too.
pub struct Handle {
    shim: *mut ffi::Shim,
    vars: usize,
    seat: Option<exchange::Seat>,
}

// SAFETY: a CaDiCaL instance has no thread-local or shared state, and `Handle` is its only owner.
unsafe impl Send for Handle {}

impl Handle {
    /// A variable that the propagator never hears of and may not use in a clause.
    pub fn new_var(&mut self) -> Lit {
        self.vars += 1;
        Lit::positive(self.vars)
    }

    pub fn new_observed_var(&mut self) -> Lit {
        let lit = self.new_var();
        // SAFETY: live pointer. The index is fresh, so CaDiCaL does not backtrack.
        unsafe { ffi::secant_sat_observe(self.shim, lit.0) };
        lit
    }

    /// The value of any literal in the assignment under [`Propagator::check_model`].
    pub fn holds(&self, lit: Lit) -> bool {
        // SAFETY: live pointer; the lookup is bounds-checked.
        unsafe { ffi::secant_sat_holds(self.shim, lit.0) }
    }

    pub fn vars(&self) -> usize {
        self.vars
    }

    pub fn conflicts(&self) -> u64 {
        // SAFETY: live pointer.
        unsafe { ffi::secant_sat_conflicts(self.shim) }.unsigned_abs()
    }

    /// Hands the queued notifications to the propagator.
    fn deliver(&mut self, propagator: &mut impl Propagator) {
        let mut size = 0;
        // SAFETY: live pointer.
        let start = unsafe { ffi::secant_sat_events(self.shim, &mut size) };
        if size == 0 {
            return;
        }
        // SAFETY: the shim's vector holds `size` integers, and cannot change while `self` is borrowed here.
        let mut events = unsafe { std::slice::from_raw_parts(start, size) }.iter();
        while let Some(&event) = events.next() {
            if event != 0 {
                propagator.assigned(Lit(event));
            } else if let Some(Ok(level)) = events.next().map(|&level| usize::try_from(level)) {
                propagator.backtrack(level);
            } else {
                propagator.new_level();
            }
        }
        // SAFETY: live pointer; the slice is no longer used.
        unsafe { ffi::secant_sat_clear_events(self.shim) };
    }
}

/// A CaDiCaL instance. Between solves it is at decision level 0.
pub struct Sat(Handle);

impl Sat {
    #[cfg(test)]
    pub fn new(options: &[(&CStr, i32)]) -> Sat {
        Sat::with_recording(options, false)
    }

    /// An instance that `is_recording` keeps every clause with its antecedents, for [`Sat::derivation`].
    pub fn with_recording(options: &[(&CStr, i32)], is_recording: bool) -> Sat {
        let shim = ffi::secant_sat_new();
        // Factoring takes variable indices of its own, and trail reuse replays stale theory propagations.
        for (name, value) in [(c"factor", 0), (c"ilb", 0)].iter().chain(options) {
            // SAFETY: live pointer and a zero-terminated name.
            let known = unsafe { ffi::secant_sat_set(shim, name.as_ptr(), *value) };
            assert!(known, "CaDiCaL has no option {name:?}");
        }
        // SAFETY: live pointer. Only a solve runs callbacks, and it attaches a host first.
        unsafe { ffi::secant_sat_connect(shim, is_recording) };
        Sat(Handle { shim, vars: 0, seat: None })
    }

    /// How the last solve came to its refutation, if it did and was recorded.
    pub fn derivation(&self) -> Option<Derivation> {
        let (mut size, mut conclusion) = (0, 0);
        // SAFETY: live pointer.
        let start = unsafe { ffi::secant_sat_recorded(self.shim, &mut size, &mut conclusion) };
        // SAFETY: with a conclusion the shim's vector holds `size` integers, and cannot change while `self` is borrowed.
        (conclusion != 0).then(|| Derivation::of(unsafe { std::slice::from_raw_parts(start, size) }, conclusion))?
    }

    pub fn add_clause(&mut self, clause: &[Lit]) {
        // SAFETY: live pointer; `Lit` is a transparent `int`.
        unsafe { ffi::secant_sat_add(self.shim, clause.as_ptr(), clause.len()) };
    }

    /// A variable that is kept from elimination, for use as an assumption.
    pub fn new_frozen_var(&mut self) -> Lit {
        let lit = self.new_var();
        // SAFETY: live pointer.
        unsafe { ffi::secant_sat_freeze(self.shim, lit.0) };
        lit
    }

    /// Searches under `assumptions`, for at most `conflicts` conflicts. A panic in the propagator resumes here.
    pub fn solve<P: Propagator>(&mut self, propagator: &mut P, assumptions: &[Lit], conflicts: Option<u32>) -> Ending {
        let shim = self.shim;
        let limit = conflicts.map_or(-1, |limit| i32::try_from(limit).unwrap_or(i32::MAX));
        let callbacks = ffi::Host::<P>::CALLBACKS;
        let mut host = ffi::Host { propagator, handle: &mut self.0, clause: Vec::new(), panic: None };
        // SAFETY: live pointer. `host` and `callbacks` outlive the block, which detaches them, and are not otherwise
        // used in it. `failed` and the rewind run while they are attached, as CaDiCaL may still ask for reasons.
        let ending = unsafe {
            ffi::secant_sat_attach(shim, &callbacks, (&raw mut host).cast());
            let ending = match ffi::secant_sat_solve(shim, assumptions.as_ptr(), assumptions.len(), limit) {
                10 => Ending::Accepted,
                20 => {
                    Ending::Unsat(assumptions.iter().copied().filter(|a| ffi::secant_sat_failed(shim, a.0)).collect())
                }
                _ => Ending::Stopped,
            };
            ffi::secant_sat_rewind(shim);
            ffi::secant_sat_attach(shim, std::ptr::null(), std::ptr::null_mut());
            ending
        };
        if let Some(panic) = host.panic {
            std::panic::resume_unwind(panic);
        }
        self.deliver(propagator);
        ending
    }
}

impl Deref for Sat {
    type Target = Handle;
    fn deref(&self) -> &Handle {
        &self.0
    }
}

impl DerefMut for Sat {
    fn deref_mut(&mut self) -> &mut Handle {
        &mut self.0
    }
}

impl Drop for Sat {
    fn drop(&mut self) {
        // SAFETY: the pointer came from `secant_sat_new` and is not used again.
        unsafe { ffi::secant_sat_delete(self.shim) };
    }
}
