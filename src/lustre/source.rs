//! The text of a model and of the files that it includes, and places in it.

use std::ops::Range;

use sha2::{Digest, Sha256};

use super::{Code, Diagnostic, decode, limits};

/// A range of bytes in [`Source::text`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(range: Range<usize>) -> Self {
        Self { start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Self {
        Self { start: self.start, end: last.end }
    }
}

/// A line and a column, both from 1. Columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Position {
    /// The position of the file among [`Source::includes`], unless it is the model's own.
    pub include: Option<u32>,
    pub line: u32,
    pub column: u32,
}

/// A file that the model includes.
#[derive(Clone, Debug)]
pub(crate) struct Included {
    pub path: String,
    pub sha256: String,
    pub span: Span,
}

/// Decoded files whose lines end in `\n`, one after the other: the model's own, then those that it includes.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    text: String,
    line_starts: Vec<u32>,
    is_ascii: bool,
    own: Span,
    includes: Vec<Included>,
}

/// The SHA-256 of a file, in hexadecimal.
pub(crate) fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Source {
    /// Decodes the contents of a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Diagnostic> {
        let mut source = Self {
            text: String::new(),
            line_starts: Vec::new(),
            is_ascii: true,
            own: Span::default(),
            includes: Vec::new(),
        };
        source.own = source.append(bytes)?;
        Ok(source)
    }

    /// Adds a file, and gives its place.
    pub(super) fn include(&mut self, path: String, bytes: &[u8]) -> Result<Span, Diagnostic> {
        // The end of one file must not be the start of the next.
        self.text.push('\n');
        let span = self.append(bytes)?;
        self.includes.push(Included { path, sha256: sha256(bytes), span });
        Ok(span)
    }

    fn append(&mut self, bytes: &[u8]) -> Result<Span, Diagnostic> {
        let start = self.text.len();
        if start + bytes.len() > limits::FILE_BYTES {
            return Err(limits::file_too_large());
        }
        let text = decode(bytes).map_err(|cause| {
            Diagnostic::error(Code::NotText, cause.to_string())
                .help("save the model as plain text, for instance in UTF-8")
        })?;
        let after_newlines = text.match_indices('\n').map(|(at, _)| at + 1);
        self.line_starts.extend(std::iter::once(0).chain(after_newlines).map(|at| (start + at) as u32));
        self.is_ascii &= text.is_ascii();
        self.text += &text;
        Ok(Span::new(start..self.text.len()))
    }

    /// All files.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The model's own file.
    pub fn own(&self) -> Span {
        self.own
    }

    pub fn includes(&self) -> &[Included] {
        &self.includes
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    /// The byte offset of a position that [`Self::position`] gave.
    pub fn offset(&self, Position { include, line, column }: Position) -> u32 {
        let first = include.map_or(0, |at| self.includes[at as usize].span.start);
        let start = self.line_starts[self.line_starts.partition_point(|&start| start < first) + line as usize - 1];
        let characters = self.text[start as usize..].chars().take(column as usize - 1);
        start + if self.is_ascii { column - 1 } else { characters.map(|it| it.len_utf8() as u32).sum() }
    }

    /// The position of a byte offset, such as either end of a span.
    pub fn position(&self, offset: u32) -> Position {
        let line_of = |offset: u32| self.line_starts.partition_point(|&start| start <= offset);
        let include = self.includes.partition_point(|file| file.span.start <= offset).checked_sub(1);
        let earlier_lines = include.map_or(0, |at| line_of(self.includes[at].span.start) - 1);
        let line = line_of(offset);
        let before = &self.text[self.line_starts[line - 1] as usize..offset as usize];
        let width = if self.is_ascii { before.len() } else { before.chars().count() };
        Position { include: include.map(|at| at as u32), line: (line - earlier_lines) as u32, column: width as u32 + 1 }
    }
}
