//! The tree of guarantees, and what it leaves over.

use super::{BOLD, DIM, DOUBTFUL, GUTTER, Renderer, put, verdict_style};
use crate::report::model::Span;
use crate::report::source::{harmless, one_line};
use crate::report::tree::{Ground, Row, Tree};
use crate::report::wording;

const MOST_ROWS: usize = 60;
const MOST_STATEMENTS: usize = 6;
const MOST_LEFT_OVER: usize = 15;

impl Renderer<'_> {
    /// The tree and an empty line, or nothing if the run has none.
    pub(super) fn tree(&self) -> String {
        let mut out = String::new();
        let Some(tree) = Tree::of(self.file) else { return out };
        put!(out, "{BOLD}tree of guarantees{BOLD:#}: what each top-level property rests on");
        self.some_of(&mut out, "  ", &tree.rows, MOST_ROWS, |out, row| self.row(out, row));
        if !tree.unneeded.is_empty() {
            put!(out, "  guarantees that nothing above needs:");
            self.some_of(&mut out, "    ", &tree.unneeded, MOST_LEFT_OVER, |out, claim| {
                self.contract_item(out, claim.node, claim.name, claim.span);
            });
        }
        if !tree.unused.is_empty() {
            put!(out, "  assumptions that no proof uses:");
            self.some_of(&mut out, "    ", &tree.unused, MOST_LEFT_OVER, |out, &position| {
                let element = &self.file.elements[position];
                self.contract_item(out, &element.node, element.item.as_ref().unwrap_or(&element.name), element.span);
            });
        }
        for caveat in tree.caveats {
            put!(out, "  {DIM}{caveat}{DIM:#}");
        }
        out.push('\n');
        out
    }

    fn row(&self, out: &mut String, Row { depth, claim, ground }: &Row) {
        let margin = |depth: usize| format!("  {DIM}{}{DIM:#}", "|  ".repeat(depth));
        let (word, style) = match claim.property.map(|position| self.file.properties[position].verdict) {
            Some(verdict) => (verdict.to_string(), verdict_style(verdict)),
            None => ("assumed".to_owned(), DOUBTFUL),
        };
        let is_conditional = claim.property.is_some_and(|position| !self.file.properties[position].unproved.is_empty());
        let condition = if is_conditional { format!(", {DOUBTFUL}conditional{DOUBTFUL:#}") } else { String::new() };
        let remark = ground.remark().map(|remark| format!(" {DIM}({remark}){DIM:#}")).unwrap_or_default();
        let (node, name) = (harmless(claim.node), harmless(claim.name));
        put!(out, "{}{style}{word}{style:#}{condition}: {node}::{BOLD}{name}{BOLD:#}{remark}", margin(*depth));
        let Ground::Core(statements) = ground else { return };
        let margin = margin(depth + 1);
        self.some_of(out, &margin, statements, MOST_STATEMENTS, |out, &position| {
            let element = &self.file.elements[position];
            let place = self.place(element.span);
            let room = self.options.width.saturating_sub(3 * depth + place.len() + 7).max(20);
            let text = one_line(self.sources().element_text(element).unwrap_or(&element.name), room);
            put!(out, "{margin}{GUTTER}{place}:{GUTTER:#} {text}");
        });
    }

    fn contract_item(&self, out: &mut String, node: &str, name: &str, span: Option<Span>) {
        put!(out, "    {}::{} {DIM}({}){DIM:#}", harmless(node), harmless(name), self.place(span));
    }

    fn place(&self, span: Option<Span>) -> String {
        span.map(|span| harmless(&wording::place(self.file, span))).unwrap_or_default()
    }

    fn some_of<T>(&self, out: &mut String, margin: &str, items: &[T], most: usize, show: impl Fn(&mut String, &T)) {
        let (shown, rest) = items.split_at(self.unless_explained(most).min(items.len()));
        shown.iter().for_each(|item| show(out, item));
        if !rest.is_empty() {
            put!(out, "{margin}{DIM}... and {} more; --explain lists them all{DIM:#}", rest.len());
        }
    }
}
