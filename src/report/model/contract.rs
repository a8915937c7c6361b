//! Whether any component can keep a contract, with the evidence.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Core, Requirement, Seconds, Span, Trace};

/// The answer for a contract.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Realizability {
    /// Some component keeps the guarantees for ever, whatever legal inputs it gets.
    Realizable,
    /// The environment can drive every component to a step at which no output will do.
    Unrealizable,
    /// Neither was shown.
    #[default]
    Unknown,
}

impl fmt::Display for Realizability {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Realizable => "realizable",
            Self::Unrealizable => "unrealizable",
            Self::Unknown => "unknown",
        })
    }
}

/// The result for the contract of one node. Its assumptions and guarantees are among the file's elements.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Contract {
    /// The node that has it.
    pub node: String,
    /// The answer.
    pub verdict: Realizability,
    /// The name of the node in the source.
    #[serde(flatten)]
    pub span: Option<Span>,
    /// The streams that the environment chooses.
    #[serde(default)]
    pub inputs: Vec<String>,
    /// The streams that the component chooses.
    #[serde(default)]
    pub outputs: Vec<String>,
    /// By the name of a guarantee: the requirement that it states.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub requirements: BTreeMap<String, Requirement>,
    /// Unrealizable: sets of guarantees that no component keeps together, by size and then source order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub conflicts: Vec<Core>,
    /// With `--core all`, if `complete`: the minimal sets of guarantees without which the rest are realizable.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub repairs: Vec<Vec<String>>,
    /// Realizable: sets of assumptions that are enough for that, by size and then source order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cores: Vec<Core>,
    /// With `--core all` and `--core smallest`: whether the search was exhaustive.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub complete: Option<bool>,
    /// Realizable: an example run. Unrealizable: a run that keeps the first conflict, or else all guarantees, up to
    /// a last step at which no output does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<Trace>,
    /// Realizable, with assumptions that contradict each other: a step that no run of them gets through.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dead_end: Option<usize>,
    /// Unknown: why, such as `timeout`, `interrupted`, `max-depth` or `unsupported`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// How often the set of winning states was narrowed. Unknown: a component can last at least so many steps.
    #[serde(default)]
    pub rounds: usize,
    /// The time that it took.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<Seconds>,
}
