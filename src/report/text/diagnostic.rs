//! Errors and warnings in the manner of rustc.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Snippet};

use super::Renderer;
use super::listing::names;
use crate::report::model::{Diagnostic, Severity, Span};
use crate::report::source::harmless;
use crate::report::wording;

const MOST_ELEMENTS: usize = 12;

impl Renderer<'_> {
    /// A diagnostic with its source lines, and an empty line.
    pub(crate) fn diagnostic(&self, diagnostic: &Diagnostic) -> String {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let mut title = level.primary_title(&diagnostic.message);
        if !diagnostic.code.is_empty() {
            title = title.id(harmless(&diagnostic.code));
        }
        let mut group = Group::with_title(title);
        let (path, snippets) = (harmless(self.file.path_of(diagnostic.span)), self.snippets(diagnostic));
        if !snippets.is_empty() {
            group = group.elements(snippets);
        } else if let Some(span) = diagnostic.span {
            let origin = Origin::path(path).line(span.line as usize);
            group = group.element(origin.char_column(span.column as usize));
        } else if !path.is_empty() {
            group = group.element(Origin::path(path));
        }
        if !diagnostic.elements.is_empty() {
            let elements = names(&diagnostic.elements, self.unless_explained(MOST_ELEMENTS));
            group = group.element(Level::NOTE.message(format!("this rests on {elements}")));
        }
        let notes = diagnostic.notes.iter().map(|note| Level::NOTE.message(lines(note)));
        let notes = notes.chain(self.dialect_note(diagnostic).map(|note| Level::NOTE.message(note)));
        let notes =
            notes.chain(diagnostic.denied.then(|| Level::NOTE.message("this finding is denied, and fails the run")));
        let help = diagnostic.help.iter().map(|help| Level::HELP.message(lines(help)));
        let renderer = annotate_snippets::Renderer::styled().term_width(self.options.width);
        renderer.render(&[group.elements(notes.chain(help))]) + "\n\n"
    }

    /// The first error in a model's text says how the text was read, since that may be the mistake.
    fn dialect_note(&self, diagnostic: &Diagnostic) -> Option<String> {
        let is_first = self.file.errors().next().is_some_and(|first| std::ptr::eq(first, diagnostic));
        let dialect =
            wording::dialect(self.file).filter(|_| is_first && diagnostic.span.is_some() && !diagnostic.internal)?;
        Some(format!("the file was read in {}", harmless(&dialect)))
    }

    /// One for each file that has a mark, starting with that of the diagnostic's own place.
    fn snippets<'d>(&'d self, diagnostic: &'d Diagnostic) -> Vec<Snippet<'d, Annotation<'d>>> {
        let primary = diagnostic.span.map(|span| (AnnotationKind::Primary, span, diagnostic.label.as_deref()));
        let related = (diagnostic.related.iter())
            .map(|label| (AnnotationKind::Context, label.span, Some(label.message.as_str())));
        let explaining = self.explaining_spans(diagnostic).into_iter();
        let explaining = explaining.map(|span| (AnnotationKind::Context, span, None));
        let mut marks: Vec<_> = primary.into_iter().chain(related).chain(explaining).collect();
        let own = diagnostic.span.and_then(|span| span.include);
        marks.sort_by_key(|(_, span, _)| (span.include != own, span.include));
        marks.chunk_by(|a, b| a.1.include == b.1.include).filter_map(|marks| self.snippet(marks)).collect()
    }

    fn snippet<'d>(&'d self, marks: &[(AnnotationKind, Span, Option<&str>)]) -> Option<Snippet<'d, Annotation<'d>>> {
        let (source, path) = (self.sources().get(marks[0].1.include)?, self.file.path_of(Some(marks[0].1)));
        let marks: Vec<_> = (marks.iter())
            .filter_map(|&(kind, span, label)| Some((kind, span.line, source.range(span)?, label)))
            .collect();

        // Only the lines concerned are handed over: the renderer's time grows with its input.
        let first_line = marks.iter().map(|(_, line, ..)| *line).min()?;
        let start = source.line_range(first_line)?.start;
        let end = marks.iter().map(|(_, _, range, _)| range.end).max()?;
        let text = source.text();
        let end = text[end..].find(['\n', '\r']).map_or(text.len(), |rest| end + rest);
        let annotations = marks.into_iter().map(|(kind, _, range, label)| {
            let label = label.filter(|label| !label.is_empty()).map(harmless);
            kind.span(range.start - start..range.end - start).label(label)
        });
        let snippet = Snippet::source(with_line_feeds(&text[start..end]));
        Some(snippet.path(harmless(path)).line_start(first_line as usize).annotations(annotations))
    }

    /// The places of the elements that explain a diagnostic which marks no places of its own.
    fn explaining_spans(&self, diagnostic: &Diagnostic) -> Vec<Span> {
        if diagnostic.elements.is_empty() || !diagnostic.related.is_empty() {
            return Vec::new();
        }
        let positions = self.elements().positions(&diagnostic.elements);
        let mut spans: Vec<_> = positions.filter_map(|at| self.file.elements[at].span).collect();
        spans.retain(|span| diagnostic.span.is_none_or(|own| (own.include, own.line) != (span.include, span.line)));
        spans.dedup();
        spans.truncate(MOST_ELEMENTS);
        spans
    }
}

fn lines(text: &str) -> String {
    text.lines().map(harmless).collect::<Vec<_>>().join("\n")
}

/// Turns each lone carriage return into a line feed, which keeps every offset.
fn with_line_feeds(text: &str) -> String {
    let pieces: Vec<_> = text.split("\r\n").map(|piece| piece.replace('\r', "\n")).collect();
    pieces.join("\r\n")
}
