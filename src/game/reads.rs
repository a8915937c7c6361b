//! Which of some leaves a term reads.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use crate::lustre::limits::deep;
use crate::system::{TermId, Terms};

pub(super) struct Reads<'t> {
    terms: &'t Terms,
    pub leaves: Vec<TermId>,
    /// By position among the leaves. A term that reads none has no set.
    known: FxHashMap<TermId, Option<Rc<FixedBitSet>>>,
}

impl<'t> Reads<'t> {
    pub fn new(terms: &'t Terms, leaves: impl IntoIterator<Item = TermId>) -> Self {
        let leaves = Vec::from_iter(leaves);
        let alone = |(position, &leaf): (usize, &TermId)| (leaf, Some(Rc::new(FixedBitSet::from_iter([position]))));
        Self { terms, known: leaves.iter().enumerate().map(alone).collect(), leaves }
    }

    pub fn of(&mut self, term: TermId) -> Option<Rc<FixedBitSet>> {
        if let Some(known) = self.known.get(&term) {
            return known.clone();
        }
        let parts: Vec<_> = deep(|| self.terms.operands(term).iter().filter_map(|&operand| self.of(operand)).collect());
        let union = parts.into_iter().reduce(|all, part| match () {
            () if part.is_subset(&all) => all,
            () if all.is_subset(&part) => part,
            () => Rc::new(&*all | &*part),
        });
        self.known.insert(term, union.clone());
        union
    }

    pub fn any(&mut self, term: TermId) -> bool {
        self.of(term).is_some()
    }

    pub fn has(&mut self, term: TermId, position: usize) -> bool {
        self.of(term).is_some_and(|set| set.contains(position))
    }

    pub fn positions(&mut self, term: TermId) -> Vec<usize> {
        self.of(term).map(|set| set.ones().collect()).unwrap_or_default()
    }
}
