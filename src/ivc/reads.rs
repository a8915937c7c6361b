//! Which elements read which. A minimal core holds no equation that neither the goal nor the rest of it reads.

use std::collections::{BTreeMap, BTreeSet};

use crate::system::{ElementId, ElementSet, Slice, TermId};

#[derive(Default)]
pub(super) struct Reads {
    /// The constraints, and what they and the goals read.
    pub roots: ElementSet,
    /// By element, those whose variables its equations read, directly or through equations that are no elements.
    read_by: BTreeMap<ElementId, ElementSet>,
    /// The other way round.
    readers: BTreeMap<ElementId, ElementSet>,
}

impl Reads {
    pub fn new(slice: &Slice) -> Self {
        let mut reads = Self::default();
        for (reader, equation) in slice.definitions.iter().filter_map(|equation| Some((equation.element?, equation))) {
            for read in elements_read(slice, [equation.value]) {
                reads.read_by.entry(reader).or_default().insert(read);
                reads.readers.entry(read).or_default().insert(reader);
            }
        }
        let conditions = slice.constraints.iter().map(|constraint| constraint.condition);
        reads.roots = elements_read(slice, conditions.chain(slice.roots.iter().copied()));
        reads.roots.extend(slice.constraints.iter().filter_map(|constraint| constraint.element));
        reads
    }

    pub fn readers_of(&self, element: ElementId) -> impl Iterator<Item = ElementId> {
        self.readers.get(&element).into_iter().flatten().copied()
    }

    /// Those of `elements` that the roots read through no others.
    pub fn reached_in(&self, elements: &ElementSet) -> ElementSet {
        let mut reached = &self.roots & elements;
        let mut pending = Vec::from_iter(reached.iter().copied());
        while let Some(reader) = pending.pop() {
            let read = self.read_by.get(&reader).into_iter().flatten();
            pending.extend(read.filter(|&&read| elements.contains(&read) && reached.insert(read)));
        }
        reached
    }
}

fn elements_read(slice: &Slice, terms: impl IntoIterator<Item = TermId>) -> ElementSet {
    let variables = |term: TermId| slice.system.terms.variables(term);
    let mut seen: BTreeSet<_> = terms.into_iter().flat_map(variables).collect();
    let (mut pending, mut elements) = (Vec::from_iter(seen.iter().copied()), ElementSet::new());
    while let Some(variable) = pending.pop() {
        let Some(read) = slice.definition(variable) else { continue };
        match read.element {
            Some(element) => _ = elements.insert(element),
            None => pending.extend(variables(read.value).filter(|&further| seen.insert(further))),
        }
    }
    elements
}
