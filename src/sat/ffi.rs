//! The declarations of `vendor/shim.cpp`, and the trampolines from its callbacks to a [`Propagator`].

use std::any::Any;
use std::ffi::{c_char, c_int, c_void};
use std::panic::{AssertUnwindSafe, catch_unwind};

use cadical_sys as _;

use super::{Handle, Lit, Propagator};

/// The C++ object; only ever behind a pointer.
#[repr(C)]
pub struct Shim([u8; 0]);

#[repr(C)]
pub struct Callbacks {
    propagate: extern "C" fn(*mut c_void) -> c_int,
    reason: extern "C" fn(*mut c_void, c_int) -> *const Lit,
    clause: extern "C" fn(*mut c_void, *mut bool) -> *const Lit,
    check: extern "C" fn(*mut c_void) -> bool,
    decide: extern "C" fn(*mut c_void, c_int) -> c_int,
    stop: extern "C" fn(*mut c_void) -> bool,
}

unsafe extern "C" {
    pub safe fn secant_sat_new() -> *mut Shim;
    pub fn secant_sat_delete(shim: *mut Shim);
    pub fn secant_sat_set(shim: *mut Shim, name: *const c_char, value: c_int) -> bool;
    pub fn secant_sat_connect(shim: *mut Shim, recording: bool);
    pub fn secant_sat_recorded(shim: *mut Shim, size: *mut usize, conclusion: *mut c_int) -> *const c_int;
    pub fn secant_sat_attach(shim: *mut Shim, callbacks: *const Callbacks, host: *mut c_void);
    pub fn secant_sat_add(shim: *mut Shim, lits: *const Lit, size: usize);
    pub fn secant_sat_rewind(shim: *mut Shim);
    pub fn secant_sat_solve(shim: *mut Shim, assumptions: *const Lit, size: usize, conflicts: c_int) -> c_int;
    pub fn secant_sat_observe(shim: *mut Shim, var: c_int);
    pub fn secant_sat_freeze(shim: *mut Shim, var: c_int);
    pub fn secant_sat_failed(shim: *mut Shim, lit: c_int) -> bool;
    pub fn secant_sat_holds(shim: *mut Shim, lit: c_int) -> bool;
    pub fn secant_sat_conflicts(shim: *mut Shim) -> i64;
    pub fn secant_sat_share(shim: *mut Shim, vars: c_int, glue: c_int);
    pub fn secant_sat_learned(shim: *mut Shim, size: *mut usize) -> *const c_int;
    pub fn secant_sat_trade(shim: *mut Shim, clauses: *const c_int, size: usize);
    pub fn secant_sat_imported(shim: *mut Shim) -> u64;
    pub fn secant_sat_events(shim: *mut Shim, size: *mut usize) -> *const c_int;
    pub fn secant_sat_clear_events(shim: *mut Shim);
}

/// What the callbacks of one solve work on.
pub struct Host<'a, P> {
    pub propagator: &'a mut P,
    pub handle: &'a mut Handle,
    /// The zero-terminated clause that CaDiCaL is reading.
    pub clause: Vec<Lit>,
    /// A panic caught at the boundary. The search is then wound down and its result discarded.
    pub panic: Option<Box<dyn Any + Send>>,
}

impl<P: Propagator> Host<'_, P> {
    pub const CALLBACKS: Callbacks = Callbacks {
        propagate: Self::propagate,
        reason: Self::reason,
        clause: Self::clause,
        check: Self::check,
        decide: Self::decide,
        stop: Self::stop,
    };

    /// Runs `job` on the host, or gives `None` once anything has panicked.
    fn guarded<T>(host: *mut c_void, job: impl FnOnce(&mut Self) -> T) -> Option<T> {
        // SAFETY: `Sat::solve` attaches a live `Host<P>` with these callbacks, and does not touch it until it detaches
        // it. No call that a `Handle` offers runs a callback, so this is the only reference.
        let host = unsafe { &mut *host.cast::<Self>() };
        if host.panic.is_some() {
            return None;
        }
        catch_unwind(AssertUnwindSafe(|| job(host))).map_err(|panic| host.panic = Some(panic)).ok()
    }

    fn terminated_clause(&mut self) -> *const Lit {
        self.clause.push(Lit(0));
        self.clause.as_ptr()
    }

    extern "C" fn propagate(host: *mut c_void) -> c_int {
        let job = |host: &mut Self| {
            host.handle.deliver(host.propagator);
            host.propagator.propagate(host.handle)
        };
        Self::guarded(host, job).flatten().map_or(0, |lit| lit.0)
    }

    extern "C" fn reason(host: *mut c_void, lit: c_int) -> *const Lit {
        let explained = Self::guarded(host, |host| {
            host.clause.clear();
            host.propagator.reason(Lit(lit), &mut host.clause);
        });
        // SAFETY: as in `guarded`, whose reference has ended.
        let host = unsafe { &mut *host.cast::<Self>() };
        if explained.is_none() {
            host.clause = vec![Lit(lit)];
        }
        host.terminated_clause()
    }

    extern "C" fn clause(host: *mut c_void, forgettable: *mut bool) -> *const Lit {
        let job = |host: &mut Self| {
            host.clause.clear();
            let may_forget = host.propagator.next_clause(&mut host.clause)?;
            // SAFETY: the shim passes the address of a live `bool`.
            unsafe { forgettable.write(may_forget) };
            Some(host.terminated_clause())
        };
        Self::guarded(host, job).flatten().unwrap_or(std::ptr::null())
    }

    extern "C" fn check(host: *mut c_void) -> bool {
        let job = |host: &mut Self| {
            host.handle.deliver(host.propagator);
            host.propagator.check_model(host.handle)
        };
        Self::guarded(host, job).unwrap_or(true)
    }

    extern "C" fn decide(host: *mut c_void, next: c_int) -> c_int {
        let job = |host: &mut Self| {
            host.handle.deliver(host.propagator);
            host.handle.trade();
            host.propagator.decide(Lit(next))
        };
        Self::guarded(host, job).flatten().map_or(0, |lit| lit.0)
    }

    extern "C" fn stop(host: *mut c_void) -> bool {
        Self::guarded(host, |host| host.propagator.should_stop()).unwrap_or(true)
    }
}
