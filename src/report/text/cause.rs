//! The cause of a failure, with the source line of each value, and the operations that went wrong.

use rustc_hash::FxHashSet;

use super::listing::names;
use super::{BAD, DIM, GUTTER, Renderer, put};
use crate::report::cause::{Link, links};
use crate::report::model::Trace;
use crate::report::source::{clip, harmless, one_line};
use crate::report::wording;

const MOST_LINKS: usize = 20;
const MOST_RUNTIME_ERRORS: usize = 8;
const MOST_FURTHER_LINES: usize = 30;
/// A longer name and value do not push the source of all rows aside.
const WIDEST_VALUE: usize = 44;
const LEAST_SOURCE: usize = 36;

impl Renderer<'_> {
    pub(super) fn runtime_errors(&self, out: &mut String, trace: &Trace) {
        let most = self.unless_explained(MOST_RUNTIME_ERRORS);
        for error in trace.runtime_errors.iter().take(most) {
            let place = error.span.map(|span| format!(" ({})", harmless(&wording::place(self.file, span))));
            put!(out, "  {BAD}{}{BAD:#}{}:", error.title(), place.unwrap_or_default());
            self.wrapped(out, "    ", &error.account());
        }
        if trace.runtime_errors.len() > most {
            put!(out, "  ... and {} more; --explain lists them", trace.runtime_errors.len() - most);
        }
    }

    pub(super) fn cause(&self, out: &mut String, trace: &Trace) {
        let (shown, rest) = links(trace, self.unless_explained(MOST_LINKS));
        if shown.is_empty() {
            return;
        }
        let line = |link: &Link| {
            let include = self.file.include_of(link.last.span).map(|include| clip(&include.path, 60) + ":");
            link.last.span.map(|span| format!("{}{}", include.unwrap_or_default(), span.line)).unwrap_or_default()
        };
        let row = |link: &Link| [format!("step {}:", link.last.step), harmless(&link.phrase()), line(link)];
        let rows: Vec<_> = shown.iter().map(row).collect();
        let widest = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or_default();
        let (first, second, third) = (widest(0), widest(1).min(WIDEST_VALUE), widest(2));
        let room = self.options.width.saturating_sub(first + second + third + 10).max(LEAST_SOURCE);
        put!(out, "  cause, from the failure backwards:");
        for ([step, value, line], link) in rows.iter().zip(&shown) {
            let source = one_line(self.sources().text_at(link.last.span), room);
            put!(out, "    {DIM}{step:first$}{DIM:#} {value:second$}  {GUTTER}{line:>third$} |{GUTTER:#} {source}");
        }
        if !rest.is_empty() {
            let mut seen = FxHashSet::default();
            let lines: Vec<_> = rest.iter().map(line).filter(|line| seen.insert(line.clone())).collect();
            let (noun, lines) = (if lines.len() == 1 { "line" } else { "lines" }, names(&lines, MOST_FURTHER_LINES));
            self.wrapped(out, "    ", &format!("... and {} more, on {noun} {lines}; --explain lists them", rest.len()));
        }
    }
}
