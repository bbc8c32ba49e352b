//! Where the process's progress and statistics go: standard error, or a script's `:diagnostic-output-channel`.

use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

type Channel = Option<Box<dyn Write + Send>>;

static CHANNEL: Mutex<Channel> = Mutex::new(None);

/// `None` is standard error.
pub fn redirect(channel: Channel) {
    *CHANNEL.lock().unwrap_or_else(PoisonError::into_inner) = channel;
}

/// Writes to the current channel.
pub struct Diagnostics;

impl Write for Diagnostics {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut *CHANNEL.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(channel) => channel.write_all(bytes).and_then(|()| channel.flush()).map(|()| bytes.len()),
            None => io::stderr().write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
