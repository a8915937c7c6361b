//! The first signs of each dialect in a file.

use crate::lustre::Span;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    /// A noun phrase for a message.
    pub what: &'static str,
    pub span: Span,
}

#[derive(Default)]
pub(in crate::lustre) struct Marks {
    /// Something that only Kind 2 gives a meaning.
    pub construct: Option<Mark>,
    /// Kind 2's way to write something that both have.
    pub spelling: Option<Mark>,
    /// Something that only JKind has.
    pub jkind: Option<Span>,
}

impl Marks {
    pub(super) fn note_construct(&mut self, what: &'static str, span: Span) {
        keep_first(&mut self.construct, Mark { what, span });
    }

    pub(super) fn note_spelling(&mut self, what: &'static str, span: Span) {
        keep_first(&mut self.spelling, Mark { what, span });
    }

    pub(super) fn note_jkind(&mut self, span: Span) {
        self.jkind.get_or_insert(span);
    }
}

fn keep_first(known: &mut Option<Mark>, mark: Mark) {
    if known.is_none_or(|known| mark.span.start < known.span.start) {
        *known = Some(mark);
    }
}
