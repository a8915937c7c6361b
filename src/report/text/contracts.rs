//! The verdict on a contract, with its conflicts or the assumptions that it needs.

use super::cores::cut_short;
use super::{BOLD, DIM, Renderer, put, verdict_style};
use crate::report::model::{Contract, Realizability};
use crate::report::realizability::{REPAIRS, Set};
use crate::report::source::harmless;
use crate::report::wording::{count, duration};

/// Further conflicts or cores are given by the names of their elements.
const MOST_SETS_IN_FULL: usize = 5;

impl Renderer<'_> {
    /// A verdict with its evidence and an empty line, or if that is not wanted, on one line.
    pub(crate) fn contract(&self, contract: &Contract) -> String {
        let mut out = String::new();
        // All cores are there only if they were asked for.
        let is_brief =
            self.options.brief && contract.verdict == Realizability::Realizable && contract.complete.is_none();
        let mut details = vec![harmless(&contract.outcome())];
        details.extend(contract.seconds.map(|seconds| duration(seconds.total())));
        details.extend(contract.sets_in_brief().filter(|_| is_brief));
        details.retain(|detail| !detail.is_empty());
        let details = if details.is_empty() { String::new() } else { format!(" {DIM}({}){DIM:#}", details.join(", ")) };
        let (verdict, style) = (contract.verdict, verdict_style(contract.verdict.as_verdict()));
        put!(out, "{style}{verdict}{style:#}: {BOLD}{}{BOLD:#}{details}", harmless(&contract.node));
        if is_brief {
            return out;
        }
        for (position, set) in contract.sets().iter().enumerate() {
            self.set(&mut out, contract, set, position < self.unless_explained(MOST_SETS_IN_FULL));
        }
        if let Some(missed) = contract.missed() {
            cut_short(&mut out, missed);
        }
        if !contract.repairs.is_empty() {
            put!(out, "  {BOLD}{}{BOLD:#}: {REPAIRS}", count(contract.repairs.len(), "repair"));
        }
        for repair in &contract.repairs {
            self.wrapped(&mut out, "    ", &format!("give up {}", contract.with_ids(repair)));
        }
        self.play(&mut out, contract);
        out.push('\n');
        out
    }

    fn set(&self, out: &mut String, contract: &Contract, set: &Set, is_in_full: bool) {
        let elements = &set.core.elements;
        if is_in_full {
            put!(out, "  {}: {BOLD}{}{BOLD:#}", set.title, set.claim);
            self.listing(out, elements, usize::MAX);
            for (name, words) in elements.iter().filter_map(|name| Some((name, contract.requirement_of(name)?))) {
                self.wrapped(out, "    ", &format!("{name} states {words}"));
            }
        } else {
            self.wrapped(out, "  ", &format!("{}: {}", set.title, contract.with_ids(elements)));
        }
        if let Some(doubt) = set.doubt() {
            self.wrapped(out, "  ", &doubt);
        }
    }
}
