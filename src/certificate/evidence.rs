//! Keeps the proofs, cores and traces of a check until its certificates are written.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::ivc::Core;
use crate::prove::{Proof, Verdict};
use crate::solve::Event;
use crate::system::Trace;

/// What is known of the properties of one analysis. Clones share it, so it survives a check that is abandoned.
#[derive(Clone, Debug, Default)]
pub(crate) struct Evidence(Arc<Mutex<BTreeMap<usize, Finding>>>);

#[derive(Debug)]
pub(super) enum Finding {
    /// The proof needs the whole model, and each core has one of its own.
    Valid(Proof, Vec<Core>),
    Invalid(Arc<Trace>),
}

impl Evidence {
    /// Takes in news of the system's property with this index.
    pub fn note(&self, property: usize, event: &Event) {
        let mut findings = self.findings();
        match (event, findings.get_mut(&property)) {
            (Event::Verdict(Verdict::Valid(_, proof)), _) => {
                findings.insert(property, Finding::Valid(proof.clone(), Vec::new()));
            }
            (Event::Verdict(Verdict::Invalid(_, counterexample)), _) => {
                findings.insert(property, Finding::Invalid(counterexample.trace.clone()));
            }
            (Event::Core(core), Some(Finding::Valid(_, cores))) => {
                cores.retain(|earlier| !earlier.elements.is_superset(&core.elements));
                cores.push(core.clone());
            }
            (Event::Cores(found), Some(Finding::Valid(_, cores))) => cores.clone_from(&found.cores),
            (Event::Trace(last), Some(Finding::Invalid(trace))) => trace.clone_from(&last.trace),
            _ => {}
        }
    }

    /// Drops what is known of the properties with such an index.
    pub fn forget(&self, is_outdated: impl Fn(usize) -> bool) {
        self.findings().retain(|&index, _| !is_outdated(index));
    }

    /// By index of the property.
    pub(super) fn take(&self) -> BTreeMap<usize, Finding> {
        std::mem::take(&mut self.findings())
    }

    fn findings(&self) -> MutexGuard<'_, BTreeMap<usize, Finding>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
