//! Turns Ctrl-C and SIGTERM into a cancellation, so that the results so far are still written.

use std::ffi::c_int;
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering};
use std::time::Instant;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::low_level;

use super::status::Status;
use crate::check::Cancel;

/// Wrappers such as `timeout` signal both a process and its group, so a repeat this soon counts as the same signal.
const ECHO_MILLISECONDS: u64 = 500;

static SIGNAL: AtomicU8 = AtomicU8::new(0);
static FIRST_AT: AtomicU64 = AtomicU64::new(u64::MAX);

/// A handle that a signal cancels, for the rest of the process's life. A second signal ends the process at once.
pub(super) fn cancel_on_signal() -> Cancel {
    let (cancel, start) = (Cancel::new(), Instant::now());
    for signal in [SIGINT, SIGTERM] {
        let cancel = cancel.clone();
        // SAFETY: the handler only reads the clock, uses atomics and calls `_exit`, which are all safe in one.
        if let Err(error) = unsafe { low_level::register(signal, move || handle(signal, start, &cancel)) } {
            log::warn!("a signal will end the run without its results: {error}");
        }
    }
    cancel
}

/// The status that a signal calls for, if one came.
pub(super) fn status() -> Option<Status> {
    let signal = SIGNAL.load(Ordering::SeqCst);
    (signal != 0).then_some(Status::Signalled(signal))
}

fn handle(signal: c_int, start: Instant, cancel: &Cancel) {
    let now = start.elapsed().as_millis() as u64;
    if now.saturating_sub(FIRST_AT.fetch_min(now, Ordering::SeqCst)) > ECHO_MILLISECONDS {
        low_level::exit(128 + signal);
    }
    SIGNAL.store(signal as u8, Ordering::SeqCst);
    cancel.cancel();
}
