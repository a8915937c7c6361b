//! Finds the text of a span. Spans may come from a stored result, so none is trusted to fit.

use std::ops::Range;

use super::model::{Element, FileReport, Span};

/// A model's own file, and those that it includes.
pub(super) struct Sources<'a> {
    own: Source<'a>,
    includes: Vec<Source<'a>>,
}

impl<'a> Sources<'a> {
    pub(super) fn of(file: &'a FileReport) -> Self {
        let includes = file.includes.iter().map(|include| Source::new(&include.source)).collect();
        Self { own: Source::new(file.source.as_deref().unwrap_or_default()), includes }
    }

    /// The file that a span's `include` stands for.
    pub(super) fn get(&self, include: Option<u32>) -> Option<&Source<'a>> {
        include.map_or(Some(&self.own), |position| self.includes.get(position as usize))
    }

    /// The number of a span's first line where all files stand one after the other, each later one under a title.
    pub(super) fn row(&self, span: Span) -> usize {
        let files = std::iter::once(&self.own).chain(&self.includes);
        let earlier = files.take(span.include.map_or(0, |position| position as usize + 1));
        earlier.map(|file| file.line_count() + 1).sum::<usize>() + span.line as usize
    }

    /// The text of a span, or nothing if it is not known.
    pub(super) fn text_at(&self, span: Option<Span>) -> &'a str {
        span.and_then(|span| self.locate(span)).map_or("", |(text, range)| &text[range])
    }

    /// An element's text, a statement's with its semicolon.
    pub(super) fn element_text(&self, element: &Element) -> Option<&'a str> {
        let (text, Range { start, mut end }) = self.locate(element.span?)?;
        if !element.kind.is_part() && text[end..].starts_with(';') {
            end += 1;
        }
        (start < end).then(|| &text[start..end])
    }

    /// An element's text on one line, cut to about `limit` characters.
    pub(super) fn element_summary(&self, element: &Element, limit: usize) -> String {
        one_line(self.element_text(element).unwrap_or_default(), limit)
    }

    fn locate(&self, span: Span) -> Option<(&'a str, Range<usize>)> {
        let source = self.get(span.include)?;
        Some((source.text, source.range(span)?))
    }
}

/// A file's text with the start of each line.
pub(super) struct Source<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> Source<'a> {
    fn new(text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let ends_line = |at: &usize| match bytes[*at] {
            b'\r' => bytes.get(at + 1) != Some(&b'\n'),
            byte => byte == b'\n',
        };
        let later_starts = (0..bytes.len()).filter(ends_line).map(|at| at + 1);
        let line_starts = std::iter::once(0).chain(later_starts).collect();
        Self { text, line_starts }
    }

    pub(super) fn text(&self) -> &'a str {
        self.text
    }

    /// A final line break starts no further line.
    pub(super) fn line_count(&self) -> usize {
        self.line_starts.len() - usize::from(self.text.ends_with(['\n', '\r']))
    }

    /// The bytes of a line, without its line break.
    pub(super) fn line_range(&self, line: u32) -> Option<Range<usize>> {
        let index = (line as usize).checked_sub(1)?;
        let start = *self.line_starts.get(index)?;
        let end = self.line_starts.get(index + 1).map_or(self.text.len(), |next| *next);
        Some(start..start + self.text[start..end].trim_end_matches(['\n', '\r']).len())
    }

    fn offset(&self, line: u32, column: u32) -> Option<usize> {
        let range = self.line_range(line)?;
        let mut characters = self.text[range.clone()].char_indices();
        let found = characters.nth(column.saturating_sub(1) as usize);
        Some(found.map_or(range.end, |(at, _)| range.start + at))
    }

    /// The bytes of a span. One without an end is empty.
    pub(super) fn range(&self, span: Span) -> Option<Range<usize>> {
        if self.text.is_empty() {
            return None;
        }
        let start = self.offset(span.line, span.column)?;
        let end = self.offset(span.end_line, span.end_column).unwrap_or(start);
        Some(start..end.max(start))
    }
}

/// Lustre text without its line breaks and line comments, cut to about `limit` characters.
pub(crate) fn one_line(text: &str, limit: usize) -> String {
    let code = text.split(['\n', '\r']).map(without_comment);
    let mut joined = String::new();
    for word in code.flat_map(str::split_whitespace) {
        if !joined.is_empty() {
            joined.push(' ');
        }
        joined.push_str(word);
        if joined.len() > 4 * limit {
            break;
        }
    }
    clip(&joined, limit)
}

/// Dashes in a quoted name start no comment, and nor do those of an annotation such as `--%PROPERTY`.
fn without_comment(line: &str) -> &str {
    let is_in_quotes = |at: usize| line[..at].matches('"').count() % 2 == 1;
    let is_annotation = |at: usize| ["--%PROPERTY", "--!PROPERTY"].iter().any(|it| at == 0 && line.starts_with(it));
    let mut dashes = line.match_indices("--").map(|(at, _)| at);
    &line[..dashes.find(|&at| !is_in_quotes(at) && !is_annotation(at)).unwrap_or(line.len())]
}

/// At most `limit` characters of a text, none of which can steer a terminal.
pub(super) fn clip(text: &str, limit: usize) -> String {
    let too_long = text.chars().nth(limit).is_some();
    let kept = if too_long { limit.saturating_sub(3) } else { limit };
    let mut clipped: String = text.chars().take(kept).map(printable).collect();
    if too_long {
        clipped.push_str("...");
    }
    clipped
}

/// A text in full, with no character that can steer a terminal.
pub(super) fn harmless(text: &str) -> String {
    text.chars().map(printable).collect()
}

fn printable(character: char) -> char {
    match character {
        '\t' | '\n' | '\r' => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text_at(source: &str, [line, column, end_line, end_column]: [u32; 4]) -> Option<&str> {
        let span = Span { include: None, line, column, end_line, end_column };
        Source::new(source).range(span).map(|range| &source[range])
    }

    #[test]
    fn columns_count_characters_under_every_line_ending() {
        for ending in ["\n", "\r\n", "\r"] {
            let source = ["-- é", "(* ü *) x = 1;", ""].join(ending);
            assert_eq!(text_at(&source, [2, 9, 2, 14]), Some("x = 1"));
        }
    }

    #[test]
    fn spans_that_do_not_fit_are_cut_or_refused() {
        assert_eq!(text_at("ab\ncd", [1, 2, 1, 99]), Some("b"));
        assert_eq!(text_at("ab\ncd", [2, 2, 1, 1]), Some(""));
        assert_eq!(text_at("ab\ncd", [0, 0, 0, 0]), None);
        assert_eq!(text_at("ab\ncd", [3, 1, 3, 2]), None);
    }

    #[test]
    fn one_line_drops_comments_and_escapes() {
        assert_eq!(one_line("x = a -- why\n\t+ b;", 40), "x = a + b;");
        assert_eq!(one_line("assume \"a -- b\" x; -- why", 40), "assume \"a -- b\" x;");
        assert_eq!(one_line("x = \x1b[2J + long_name;", 12), "x = \u{fffd}[2J ...");
    }
}
