//! Which solvers a run used, and where its queries went.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Duration;

use super::process::Process;
use super::{SolverKind, lock};

/// The queries of one technique.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub queries: u64,
    /// Spent waiting for replies.
    pub time: Duration,
}

#[derive(Default)]
pub(super) struct Statistics {
    usage: Mutex<BTreeMap<&'static str, Usage>>,
    versions: Mutex<Vec<(SolverKind, String)>>,
}

impl Statistics {
    pub fn add(&self, technique: &'static str, usage: Usage) {
        if usage.queries > 0 {
            let mut all = lock(&self.usage);
            let total = all.entry(technique).or_default();
            total.queries += usage.queries;
            total.time += usage.time;
        }
    }

    pub fn usage(&self) -> BTreeMap<&'static str, Usage> {
        lock(&self.usage).clone()
    }

    pub fn note_version(&self, process: &Process) {
        let mut versions = lock(&self.versions);
        if let Some(version) = process.version()
            && versions.iter().all(|(kind, _)| *kind != process.command.kind)
        {
            versions.push((process.command.kind, version.to_owned()));
        }
    }

    pub fn versions(&self) -> Vec<(SolverKind, String)> {
        lock(&self.versions).clone()
    }
}
