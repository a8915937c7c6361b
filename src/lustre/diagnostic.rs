//! Errors and warnings about a model, as plain data.

use super::{Code, Span};

/// How many further places a folded warning keeps.
const FOLDED_PLACES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
}

/// One finding. Its parts are boxed so that a `Result` holding one stays small.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic(Box<Details>);

/// The fields of a [`Diagnostic`], reached through `Deref`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Details {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    pub span: Option<Span>,
    /// What to write under `span`.
    pub label: Option<String>,
    /// Other places that matter, each with its label.
    pub related: Vec<(Span, String)>,
    pub notes: Vec<String>,
    /// What the user can do about it.
    pub help: Option<String>,
}

impl std::ops::Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl Diagnostic {
    pub fn error(code: Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message.into())
    }

    pub fn warning(code: Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message.into())
    }

    fn new(severity: Severity, code: Code, message: String) -> Self {
        Self(Box::new(Details {
            severity,
            code,
            message,
            span: None,
            label: None,
            related: Vec::new(),
            notes: Vec::new(),
            help: None,
        }))
    }

    pub fn at(mut self, span: Span) -> Self {
        self.0.span = Some(span);
        self
    }

    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.0.label = Some(label.into());
        self
    }

    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.0.related.push((span, label.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Folds all occurrences of this warning into one, placed at the first. `None` if there is none.
    pub fn at_each(self, mut places: Vec<Span>) -> Option<Self> {
        places.sort_unstable();
        places.dedup();
        let (first, others) = places.split_first()?;
        let mut folded = self.at(*first);
        for &place in others.iter().take(FOLDED_PLACES) {
            folded = folded.related(place, "also here");
        }
        if !others.is_empty() {
            folded.0.message += &format!(" ({} places)", places.len());
        }
        Some(folded)
    }
}
