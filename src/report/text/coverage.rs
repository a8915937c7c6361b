//! Coverage, per node and by source line.

use super::{BAD, BOLD, DIM, GOOD, Renderer, put};
use crate::report::matrix::gaps;
use crate::report::model::{Coverage, DesignCoverage, NodeCoverage};
use crate::report::source::{clip, harmless};
use crate::report::wording::{self, percent};

/// How much of each list a run shows when coverage is not what it was asked about.
const MOST_ROWS: usize = 15;

impl Renderer<'_> {
    /// The file's coverage and an empty line, or nothing if it was not measured.
    pub(crate) fn coverage(&self) -> String {
        let mut out = String::new();
        let Some(coverage) = &self.file.coverage else {
            return out;
        };
        let gate = wording::gate(coverage);
        if coverage.total == 0 && gate.is_none() {
            return out;
        }
        let limit = if gate.is_some() { usize::MAX } else { self.unless_explained(MOST_ROWS) };
        put!(out, "{BOLD}coverage{BOLD:#}: {} in some core", wording::covered(coverage));
        put!(out, "  {DIM}{}{DIM:#}", wording::measure(coverage));
        for note in wording::coverage_notes(coverage) {
            put!(out, "  {DIM}{note}{DIM:#}");
        }
        if coverage.design.as_ref().is_none_or(|design| design.required.is_none()) {
            if coverage.nodes.len() > 1 {
                nodes(&mut out, &coverage.nodes, limit);
            }
            self.gaps(&mut out, "no proof needs", &coverage.uncovered, limit);
        }
        if let Some(design) = &coverage.design {
            self.design(&mut out, coverage, design, limit);
        }
        if let Some(gate) = gate {
            let (style, word) = if coverage.passes() { (GOOD, "passed") } else { (BAD, "failed") };
            put!(out, "{style}{word}{style:#}: {gate}");
        }
        out.push('\n');
        out
    }

    /// Without a gate of its own, it lists only what the list of all elements lacks.
    fn design(&self, out: &mut String, coverage: &Coverage, design: &DesignCoverage, limit: usize) {
        put!(out, "{BOLD}design coverage{BOLD:#}: {}", wording::design_covered(design));
        put!(out, "  {DIM}{}{DIM:#}", wording::DESIGN);
        if design.required.is_some() {
            self.gaps(out, "no requirement needs", &design.uncovered, limit);
        } else {
            self.gaps(out, "only vacuous proofs need", &coverage.vacuously_covered(), limit);
        }
        for same_reason in design.waived.chunk_by(|a, b| a.reason == b.reason) {
            let elements: Vec<_> = same_reason.iter().map(|waiver| waiver.element.clone()).collect();
            self.gaps(out, &format!("waived ({})", harmless(&same_reason[0].reason)), &elements, limit);
        }
    }

    fn gaps(&self, out: &mut String, title: &str, elements: &[String], limit: usize) {
        if !elements.is_empty() {
            put!(out, "  {title}:");
            let gaps = gaps(self.file, elements).into_iter().map(|at| self.file.elements[at].name.clone());
            self.listing(out, &gaps.collect::<Vec<_>>(), limit);
        }
    }
}

fn nodes(out: &mut String, nodes: &[NodeCoverage], limit: usize) {
    let shown = &nodes[..limit.min(nodes.len())];
    let names: Vec<_> = shown.iter().map(|node| clip(&node.node, 60)).collect();
    let width = names.iter().map(|name| name.chars().count()).max().unwrap_or_default();
    let digits = shown.iter().map(|node| node.total.to_string().len()).max().unwrap_or_default();
    put!(out, "  by node:");
    for (name, NodeCoverage { covered, total, .. }) in names.iter().zip(shown) {
        let share = percent(*covered, *total);
        put!(out, "    {name:width$}  {covered:>digits$} of {total:>digits$}  {share:>5}");
    }
    if nodes.len() > limit {
        put!(out, "    {DIM}... and {} more{DIM:#}", nodes.len() - limit);
    }
}
