//! The ways in which JKind's callers end a run, other than signals.

use std::io::{self, IsTerminal, Read};
use std::thread;

use crate::check::Cancel;

/// The Java API cancels by writing this byte to the process.
const END_OF_TEXT: u8 = 3;

pub(super) fn watch(cancel: &Cancel) {
    // A terminal turns the byte into a signal, and would suspend a background job that read from it.
    if !io::stdin().is_terminal() {
        spawn("stdin", cancel, || io::stdin().lock().bytes().map_while(Result::ok).any(|byte| byte == END_OF_TEXT));
    }
    // The launcher passes SIGTERM on, but can do nothing about SIGKILL.
    #[cfg(unix)]
    if std::env::var_os("PITH_LAUNCHED_BY_JAR").is_some() {
        use std::os::unix::process::parent_id;
        let launcher = parent_id();
        spawn("launcher", cancel, move || {
            while parent_id() == launcher {
                thread::sleep(std::time::Duration::from_millis(100));
            }
            true
        });
    }
}

/// Runs `wait` on a thread of its own, and cancels the run if it returns true.
fn spawn(name: &str, cancel: &Cancel, wait: impl FnOnce() -> bool + Send + 'static) {
    let cancel = cancel.clone();
    let watcher = thread::Builder::new().name(name.to_owned()).spawn(move || {
        if wait() {
            cancel.cancel();
        }
    });
    if let Err(error) = watcher {
        log::warn!("cannot watch {name} for a cancellation: {error}");
    }
}
