//! Installs a solver on a thread of its own, so that a run never waits for a solver that it may not need.

use std::sync::{Arc, Mutex, OnceLock};
use std::task::Poll;
use std::thread::{self, JoinHandle};

use rustc_hash::FxHashMap;

use super::locate::{Found, Locator};
use super::{Budget, SolverCommand, SolverKind, lock};

/// Empty until the install has ended, and then `None` if it failed.
type Outcome = Arc<OnceLock<Option<SolverCommand>>>;

/// Dropping it stops the installs that are still under way.
pub(crate) struct BackgroundInstaller {
    locator: Locator,
    budget: Budget,
    outcomes: Mutex<FxHashMap<SolverKind, Outcome>>,
    threads: Mutex<Vec<JoinHandle<()>>>,
}

impl BackgroundInstaller {
    pub fn new(locator: Locator) -> Self {
        Self { locator, budget: Budget::default(), outcomes: Mutex::default(), threads: Mutex::default() }
    }

    /// The solver, if it is on this machine.
    pub(super) fn find(&self, kind: SolverKind) -> Option<SolverCommand> {
        self.locator.find(kind).map(Found::command)
    }

    /// The solver, or `None` if it cannot be had. The first call starts an install if one is needed.
    pub(super) fn poll(&self, kind: SolverKind) -> Poll<Option<SolverCommand>> {
        let mut outcomes = lock(&self.outcomes);
        let outcome = outcomes.entry(kind).or_insert_with(|| self.obtain(kind));
        outcome.get().cloned().map_or(Poll::Pending, Poll::Ready)
    }

    fn obtain(&self, kind: SolverKind) -> Outcome {
        if let Some(command) = self.find(kind) {
            return Arc::new(Some(command).into());
        }
        let outcome = Outcome::default();
        let (locator, budget, shared) = (self.locator.clone(), self.budget.clone(), outcome.clone());
        let install = move || {
            let found = locator.install(kind, &budget).inspect_err(|cause| {
                let is_expected = locator.offline || cause.was_stopped();
                let level = if is_expected { log::Level::Info } else { log::Level::Warn };
                log::log!(level, "going on without a second solver, because {cause}");
            });
            shared.get_or_init(|| found.ok().map(Found::command));
        };
        lock(&self.threads).push(thread::spawn(install));
        outcome
    }
}

impl Drop for BackgroundInstaller {
    fn drop(&mut self) {
        self.budget.cancel();
        for thread in lock(&self.threads).drain(..) {
            if thread.join().is_err() {
                log::warn!("the install of a second solver crashed");
            }
        }
    }
}
