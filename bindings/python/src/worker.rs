//! Long calls. Python runs signal handlers only on its own thread, so that thread waits while another one works.

use std::sync::Mutex;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;
use secant::Interrupter;
use secant::owned::Error;

use crate::error::guarded;

/// Whatever the caller's stack, the solver gets twice that of a Linux process.
const STACK: usize = 16 << 20;
const SIGNAL_PERIOD: Duration = Duration::from_millis(20);

/// Runs `work` without the interpreter's lock. If a signal handler raises, `interrupter` ends the work first.
pub fn interruptible<T: Send>(
    py: Python<'_>,
    interrupter: &Interrupter,
    work: impl FnOnce() -> Result<T, Error> + Send,
) -> PyResult<T> {
    let (sender, receiver) = channel();
    let receiver = Mutex::new(receiver);
    let wait = || receiver.lock().map_or(Err(RecvTimeoutError::Disconnected), |end| end.recv_timeout(SIGNAL_PERIOD));
    thread::scope(|scope| {
        thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || sender.send(guarded(work)).is_ok())?;
        loop {
            match py.detach(wait) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return guarded(|| Err(Error::Internal("no answer".into()))),
            }
            if let Err(exception) = py.check_signals() {
                interrupter.interrupt();
                py.detach(|| while matches!(wait(), Err(RecvTimeoutError::Timeout)) {});
                return Err(exception);
            }
        }
    })
}
