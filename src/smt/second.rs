//! The second solver of a run, which races the first when that is stuck, and replaces it when it keeps failing.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::task::Poll;

use super::race::TrackRecord;
use super::{BackgroundInstaller, SolverCommand, SolverKind, Stop};
use crate::tuning::engines::solver::FAULTS_BEFORE_FALLBACK;

pub(super) struct SecondSolver {
    pub kind: SolverKind,
    installer: Arc<BackgroundInstaller>,
    faults_of_first: AtomicUsize,
    /// Set once the first solver has failed too often. `None` if the second is not on this machine.
    fallback: OnceLock<Option<SolverCommand>>,
    /// How each has fared as the other's rival.
    pub record_of_first: TrackRecord,
    pub record_of_second: TrackRecord,
}

impl SecondSolver {
    pub fn new(kind: SolverKind, installer: Arc<BackgroundInstaller>) -> Self {
        Self {
            kind,
            installer,
            faults_of_first: AtomicUsize::new(0),
            fallback: OnceLock::new(),
            record_of_first: TrackRecord::default(),
            record_of_second: TrackRecord::default(),
        }
    }

    /// Its command, which is pending while it is installed.
    pub fn poll(&self) -> Poll<Option<SolverCommand>> {
        self.installer.poll(self.kind)
    }

    /// Its command, once it has replaced the first solver.
    pub fn fallback(&self) -> Option<&SolverCommand> {
        self.fallback.get()?.as_ref()
    }

    pub fn note_fault(&self, fault: &Stop) {
        if self.faults_of_first.fetch_add(1, Ordering::Relaxed) + 1 >= FAULTS_BEFORE_FALLBACK {
            let announce = |_: &SolverCommand| log::warn!("{fault}; switching to {}", self.kind.name());
            self.fallback.get_or_init(|| self.installer.find(self.kind).inspect(announce));
        }
    }
}
