//! Idle solver processes, kept so that a dialogue need not start its own.

use std::sync::{Arc, Mutex};

use super::process::Process;
use super::{SolverCommand, lock};
use crate::tuning::engines::solver::MOST_WARM;

/// Clones share their processes, so these serve the checks of many models. The oldest comes first.
#[derive(Clone, Default)]
pub(crate) struct Warm(Arc<Mutex<Idle>>);

#[derive(Default)]
struct Idle(Vec<Process>);

impl Drop for Idle {
    /// Each is waited for when it is dropped, so all first get the signal and end side by side.
    fn drop(&mut self) {
        self.0.iter_mut().for_each(Process::kill);
    }
}

impl Warm {
    pub(super) fn take(&self, command: &SolverCommand) -> Option<Process> {
        let idle = &mut lock(&self.0).0;
        let newest = idle.iter().rposition(|process| process.command == *command)?;
        Some(idle.remove(newest))
    }

    pub(super) fn keep(&self, process: Process) {
        let idle = &mut lock(&self.0).0;
        idle.push(process);
        if idle.len() > MOST_WARM {
            idle.remove(0);
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        lock(&self.0).0.is_empty()
    }

    pub(super) fn clear(&self) {
        lock(&self.0).0.clear();
    }
}
