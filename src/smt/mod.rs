//! SMT solvers as child processes: finding them, talking to them, and sharing the processors between them.

mod background;
mod budget;
mod clock;
mod dialogue;
pub(crate) mod install;
pub(crate) mod locate;
pub(crate) mod print;
mod process;
mod profile;
mod race;
mod rational;
pub(crate) mod reply;
mod sat;
mod scheduler;
mod second;
mod solvers;
mod terms;
mod transcript;
mod usage;
mod warm;
mod words;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use background::BackgroundInstaller;
pub(crate) use budget::{Budget, Stop};
pub(crate) use dialogue::{Dialogue, Switch};
pub(crate) use print::{Spaced, all_of, any_of};
pub(crate) use profile::{Logic, SolverCommand, SolverKind};
pub(crate) use sat::{Lit, Sat};
pub(crate) use scheduler::{Scheduler, Share, note_progress, without_turn};
pub(crate) use solvers::Solvers;
pub(crate) use terms::{Answer, Ranges, TermSolver};
pub(crate) use warm::Warm;
pub(crate) use words::{Aim, Words};

/// Locks `mutex` even after a panic elsewhere, which is reported where it happened.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
