//! A run with given values, or why there is none.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Trace;

/// The outcome of running a model on a sheet.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Simulation {
    /// The path of the sheet, as it was given. It is empty if there was none.
    pub inputs: String,
    /// How many steps were asked for.
    pub steps: usize,
    /// Every stream, for as many of those steps as a run was found for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<Trace>,
    /// The properties that are false somewhere in the trace.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub failures: Vec<PropertyFailure>,
    /// Why no run has all the steps, if none has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conflict: Option<Conflict>,
    /// Why it is unknown whether a run has all the steps, as for a property.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

/// Where a property is first false in a run.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct PropertyFailure {
    /// Its name.
    pub property: String,
    /// The step.
    pub step: usize,
}

/// Cells, equations and assertions that no run satisfies together.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Conflict {
    /// The first step that no run gets through.
    pub step: usize,
    /// The cells, in the order of the file.
    pub cells: Vec<ConflictCell>,
    /// The names of the equations and assertions, in source order.
    pub elements: Vec<String>,
    /// Whether every one of them was proved necessary.
    pub minimal: bool,
}

/// A cell of the sheet.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ConflictCell {
    /// Its row, from 1.
    pub row: usize,
    /// The step that it stands for.
    pub step: usize,
    /// Its stream.
    pub stream: String,
    /// Its value, written as in a trace.
    pub value: String,
}
