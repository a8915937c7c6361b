//! Sets of elements as the source lines that they stand for.

use std::cmp::Reverse;

use super::{DIM, GUTTER, Renderer, put};
use crate::report::model::{Element, ElementKind, Span};
use crate::report::source::{clip, harmless, one_line};

/// A listing of more statements than this gives each a single line.
const MOST_STATEMENTS_IN_FULL: usize = 20;
const MOST_LINES_PER_STATEMENT: usize = 8;
const MOST_NAMES_PER_STATEMENT: usize = 4;
const WIDEST_EXPLAINED: usize = 10_000;

/// The first `limit` names, and how many more there are.
pub(super) fn names(names: &[impl AsRef<str>], limit: usize) -> String {
    let shown: Vec<_> = names.iter().take(limit).map(|name| harmless(name.as_ref())).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

impl Renderer<'_> {
    /// Lists elements in source order, at most `limit` statements. Instances and leaves that share
    /// a statement share its lines.
    pub(super) fn listing(&self, out: &mut String, names: &[String], limit: usize) {
        let positions = self.elements().positions(names);
        let mut elements: Vec<_> = positions.map(|at| &self.file.elements[at]).collect();
        // A part comes after what encloses it.
        let order = |span: Span| (span.include, span.line, span.column, Reverse((span.end_line, span.end_column)));
        elements.sort_by_key(|element| element.span.map(order));
        let statements: Vec<_> = elements.chunk_by(|a, b| a.span.is_some() && a.span == b.span).collect();
        let (shown, rest) = statements.split_at(limit.min(statements.len()));
        let spans = shown.iter().filter_map(|statement| statement[0].span);
        let last_line = spans.map(|span| span.line.max(span.end_line)).max();
        let gutter = last_line.unwrap_or_default().to_string().len() + 4;
        let in_full = statements.len() <= MOST_STATEMENTS_IN_FULL;
        let mut path = self.file.path.as_str();
        for statement in shown {
            if std::mem::replace(&mut path, self.file.path_of(statement[0].span)) != path {
                put!(out, "    {DIM}in {}:{DIM:#}", harmless(path));
            }
            self.statement(out, statement, gutter, in_full);
        }
        if !rest.is_empty() {
            let more: usize = rest.iter().map(|statement| statement.len()).sum();
            put!(out, "    {DIM}... and {more} more; --explain lists them all{DIM:#}");
        }
    }

    fn statement(&self, out: &mut String, elements: &[&Element], gutter: usize, in_full: bool) {
        let first = elements[0];
        let all_names: Vec<_> = elements.iter().map(|each| each.name.as_str()).collect();
        let names = names(&all_names, self.unless_explained(MOST_NAMES_PER_STATEMENT));
        let explain = self.options.explain;
        let (Some(span), Some(text)) = (first.span, self.sources().element_text(first)) else {
            let line = first.span.map(|span| span.line.to_string()).unwrap_or_default();
            put!(out, "{GUTTER}{line:>gutter$} |{GUTTER:#} {names}");
            return;
        };
        let tag = if elements.len() == 1 && names_itself(first, text) { String::new() } else { format!("  [{names}]") };
        let room = if explain { WIDEST_EXPLAINED } else { self.options.width.saturating_sub(gutter + 3) };
        let first_room = room.saturating_sub(tag.len()).max(room / 2);
        let lines = source_lines(text, span.column);
        let fits = explain || (in_full && lines.len() <= MOST_LINES_PER_STATEMENT);
        let head = if fits { clip(lines[0], first_room) } else { one_line(text, first_room) };
        let head = if first.kind.is_part() { format!("{DIM}...{DIM:#} {head}") } else { head };
        let tag = if tag.is_empty() { tag } else { format!("{DIM}{tag}{DIM:#}") };
        put!(out, "{GUTTER}{:>gutter$} |{GUTTER:#} {head}{tag}", span.line);
        if fits {
            for (number, line) in (span.line as usize..).zip(&lines).skip(1) {
                put!(out, "{GUTTER}{number:>gutter$} |{GUTTER:#} {}", clip(line, room));
            }
        }
    }
}

/// Whether the text alone tells which element is meant.
fn names_itself(element: &Element, text: &str) -> bool {
    match element.kind {
        ElementKind::Assertion | ElementKind::Assumption => element.instance.is_none(),
        _ => (text.strip_prefix(element.name.as_str())).is_some_and(|rest| rest.trim_start().starts_with('=')),
    }
}

/// The lines of a statement that starts at `column`, moved left by as much as the first was.
fn source_lines(text: &str, column: u32) -> Vec<&str> {
    let indent = column.saturating_sub(1) as usize;
    let lines = text.lines().flat_map(|line| line.split('\r'));
    let moved = lines.map(|line| {
        let blanks = line.len() - line.trim_start_matches([' ', '\t']).len();
        line[blanks.min(indent)..].trim_end()
    });
    moved.collect()
}
