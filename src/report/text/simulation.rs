//! A simulated run, and what ends it.

use super::{BAD, BOLD, DIM, DOUBTFUL, GOOD, Renderer, put};
use crate::report::model::Conflict;
use crate::report::source::harmless;
use crate::report::wording::{count, readable};

impl Renderer<'_> {
    /// The run as far as it goes, the properties that it breaks, and the outcome.
    pub(crate) fn simulation(&self) -> String {
        let mut out = String::new();
        let Some(simulation) = &self.file.simulation else { return out };
        if let Some(trace) = &simulation.trace {
            put!(out, "{}", self.trace(trace));
        }
        for failure in &simulation.failures {
            put!(out, "{BAD}false{BAD:#} at step {}: {BOLD}{}{BOLD:#}", failure.step, harmless(&failure.property));
        }
        out += &self.dialect();
        let inputs = if simulation.inputs.is_empty() { "the model".to_owned() } else { harmless(&simulation.inputs) };
        let steps = count(simulation.steps, "step");
        match (&simulation.conflict, &simulation.reason) {
            (Some(conflict), _) => self.conflict(&mut out, conflict, &inputs),
            (None, Some(reason)) => {
                put!(
                    out,
                    "{DOUBTFUL}unknown{DOUBTFUL:#}: whether a run of {steps} fits {inputs} ({})",
                    harmless(reason)
                );
            }
            (None, None) => put!(out, "{GOOD}possible{GOOD:#}: this run of {steps} fits {inputs}"),
        }
        out
    }

    fn conflict(&self, out: &mut String, conflict: &Conflict, inputs: &str) {
        put!(
            out,
            "{BAD}impossible{BAD:#}: no run that fits {inputs} gets through {BOLD}step {}{BOLD:#}",
            conflict.step
        );
        let (cells, statements) = (count(conflict.cells.len(), "cell"), count(conflict.elements.len(), "statement"));
        if conflict.minimal {
            put!(out, "  minimal conflict: {cells} and {statements}");
        } else {
            put!(out, "  conflict: {cells} and {statements} {DIM}(not shown minimal){DIM:#}");
        }
        for cell in &conflict.cells {
            let (stream, value) = (harmless(&cell.stream), harmless(&readable(&cell.value)));
            put!(out, "    row {}, step {}: {stream} = {value}", cell.row, cell.step);
        }
        self.listing(out, &conflict.elements, usize::MAX);
    }
}
