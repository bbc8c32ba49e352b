//! Ctrl-C. During a query it gives `unknown`; in a file, so do all later queries. Otherwise it ends the process.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::control::Interrupter;

/// The solver's handle, and whether the input is interactive.
static TARGET: OnceLock<(Interrupter, bool)> = OnceLock::new();
static IN_QUERY: AtomicBool = AtomicBool::new(false);
static WAS_PRESSED: AtomicBool = AtomicBool::new(false);

extern "C" fn on_interrupt(_: libc::c_int) {
    let is_repeat = WAS_PRESSED.swap(true, Relaxed);
    match TARGET.get() {
        Some((interrupter, is_interactive)) if IN_QUERY.load(Relaxed) || !(*is_interactive || is_repeat) => {
            interrupter.interrupt()
        }
        // SAFETY: `_exit` may be called from a signal handler.
        _ => unsafe { libc::_exit(130) },
    }
}

pub fn install(interrupter: &Interrupter, is_interactive: bool) {
    TARGET.get_or_init(|| (interrupter.clone(), is_interactive));
    // SAFETY: the handler has the signature that `signal` expects, and only touches atomics or exits.
    unsafe { libc::signal(libc::SIGINT, on_interrupt as extern "C" fn(libc::c_int) as libc::sighandler_t) };
}

/// Notes that a query starts or ends.
pub fn on_query(starts: bool) {
    IN_QUERY.store(starts, Relaxed);
    if let Some((interrupter, false)) = TARGET.get().filter(|_| starts && WAS_PRESSED.load(Relaxed)) {
        interrupter.interrupt();
    }
}
