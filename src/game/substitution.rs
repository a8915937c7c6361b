//! Puts terms in the place of leaves, and remembers what became of each part.

use rustc_hash::FxHashMap;

use crate::lustre::limits::deep;
use crate::system::{Op, Term, TermId, Terms};

#[derive(Clone)]
pub(super) struct Substitution<'t> {
    terms: &'t Terms,
    images: FxHashMap<TermId, TermId>,
}

impl<'t> Substitution<'t> {
    /// All at once: nothing is put into the terms that take the places.
    pub fn new(terms: &'t Terms, images: impl IntoIterator<Item = (TermId, TermId)>) -> Self {
        Self { terms, images: images.into_iter().collect() }
    }

    /// Puts the image of `value` in the place of `leaf`, which no term so far may hold.
    pub fn define(&mut self, leaf: TermId, value: TermId) {
        let image = self.of(value);
        self.images.insert(leaf, image);
    }

    pub fn of(&mut self, term: TermId) -> TermId {
        if let Some(&image) = self.images.get(&term) {
            return image;
        }
        let Term::Apply(op, operands) = self.terms.get(term) else { return term };
        let image = deep(|| rebuild(self.terms, term, *op, operands, |operand| self.of(operand)));
        self.images.insert(term, image);
        image
    }
}

/// `term` over the images of its operands. Those that no longer matter are not looked at.
pub(super) fn rebuild(
    terms: &Terms,
    term: TermId,
    op: Op,
    operands: &[TermId],
    mut image_of: impl FnMut(TermId) -> TermId,
) -> TermId {
    let mut images = Vec::with_capacity(operands.len());
    for &operand in operands {
        match (op, image_of(operand)) {
            (Op::And, TermId::FALSE) => return TermId::FALSE,
            (Op::Or, TermId::TRUE) => return TermId::TRUE,
            (Op::Ite, TermId::TRUE) if images.is_empty() => return image_of(operands[1]),
            (Op::Ite, TermId::FALSE) if images.is_empty() => return image_of(operands[2]),
            (_, image) => images.push(image),
        }
    }
    match (op, &images[..]) {
        _ if images == operands => term,
        (Op::Ite, &[condition, then, TermId::FALSE]) => terms.and([condition, then]),
        (Op::Ite, &[condition, then, TermId::TRUE]) => terms.implies(condition, then),
        (Op::Ite, &[condition, TermId::TRUE, otherwise]) => terms.or([condition, otherwise]),
        (Op::Ite, &[condition, TermId::FALSE, otherwise]) => terms.and([terms.not(condition), otherwise]),
        _ => terms.apply(op, &images, terms.sort(term)),
    }
}
