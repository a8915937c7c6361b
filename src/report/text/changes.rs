//! What differs from the lock file.

use super::{BAD, BOLD, DIM, DOUBTFUL, Renderer, put};
use crate::report::changes::differences;
use crate::report::source::harmless;
use crate::report::wording;

/// Of each kind.
const MOST_DIFFERENCES: usize = 20;

impl Renderer<'_> {
    /// The differences and an empty line, if there are any. `place` is for a run of several files.
    pub(crate) fn changes(&self, place: &str) -> String {
        let (mut out, mut kinds, mut left_out) = (String::new(), Vec::new(), 0);
        for difference in differences(self.file) {
            if out.is_empty() {
                put!(out, "{BOLD}changes since the lock{BOLD:#}{place}:");
            }
            if !self.options.explain
                && kinds.iter().filter(|&&kind| kind == difference.kind).count() == MOST_DIFFERENCES
            {
                left_out += 1;
                continue;
            }
            kinds.push(difference.kind);
            let style = if difference.kind.is_loss() { BAD } else { DOUBTFUL };
            let line =
                difference.span.map(|span| format!(" {DIM}({}){DIM:#}", harmless(&wording::place(self.file, span))));
            let (word, message) = (difference.kind.word(), harmless(&difference.message));
            put!(out, "  {style}{word}{style:#}: {message}{}", line.unwrap_or_default());
            difference.notes.iter().for_each(|note| self.wrapped(&mut out, "    ", note));
        }
        if left_out > 0 {
            put!(out, "  {DIM}... and {left_out} more; --explain lists them all{DIM:#}");
        }
        if out.is_empty() { out } else { out + "\n" }
    }
}
