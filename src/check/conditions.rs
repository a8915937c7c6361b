//! Completes each result with the unproved guarantees that it rests on, before the observer sees it.

use rustc_hash::FxHashSet;

use super::{Event, Model, Selection};
use crate::report::ProvedGuarantees;
use crate::report::model::{FileReport, Guarantee, Property, codes};

pub(super) struct Conditions<'a> {
    observer: &'a mut dyn FnMut(Event<'_>),
    proved: ProvedGuarantees,
    /// The properties of this run that have no result yet.
    open: FxHashSet<Guarantee>,
    /// The results that wait for the end, since they rest on one of those.
    held: FxHashSet<Guarantee>,
}

impl<'a> Conditions<'a> {
    pub fn new(model: &Model, selection: &Selection, observer: &'a mut dyn FnMut(Event<'_>)) -> Self {
        let all: Vec<_> = model.properties_by_node().collect();
        let taken = selection.taken.iter().map(|&position| all[position]);
        let open = taken.map(|(node, name)| Guarantee { node: node.to_owned(), name: name.to_owned() }).collect();
        Self { observer, proved: ProvedGuarantees::default(), open, held: FxHashSet::default() }
    }

    pub fn pass_on(&mut self, event: Event<'_>) {
        let Event::Finished(property) = event else { return (self.observer)(event) };
        self.open.remove(&property.as_guarantee());
        self.proved.note(property);
        let unproved = self.proved.missing_for(property);
        if unproved.is_empty() {
            (self.observer)(event);
        } else if unproved.iter().any(|guarantee| self.open.contains(guarantee)) {
            self.held.insert(property.as_guarantee());
        } else {
            (self.observer)(Event::Finished(&Property { unproved, ..property.clone() }));
        }
    }

    pub fn finish(self, mut file: FileReport) -> FileReport {
        file.weigh_contracts();
        for property in file.properties.iter().filter(|property| self.held.contains(&property.as_guarantee())) {
            (self.observer)(Event::Finished(property));
        }
        for warning in file.diagnostics.iter().filter(|diagnostic| diagnostic.code == codes::UNPROVED_CONTRACT) {
            (self.observer)(Event::Diagnostic(warning));
        }
        file
    }
}
