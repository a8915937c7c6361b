//! Errors and warnings, and places in the source.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::is_false;

/// The stable codes of the findings that reports single out.
pub(crate) mod codes {
    pub(crate) const CONTRADICTION: &str = "contradictory-assertions";
    pub(crate) const NEVER_TRUE: &str = "vacuous-implication";
    pub(crate) const IRRELEVANT: &str = "irrelevant-subformula";
    pub(crate) const WITHOUT_DESIGN: &str = "holds-without-design";
    pub(crate) const STARVATION: &str = "starved-environment";
    pub(crate) const UNSTABLE_GATE: &str = "unstable-coverage";
    pub(crate) const BY_ASSERTIONS: &str = "holds-by-assertions";
    pub(crate) const UNPROVED_CONTRACT: &str = "unproved-contract";
    pub(crate) const VACUITY_UNDECIDED: &str = "vacuity-undecided";
    pub(crate) const UNDECIDED_GATE: &str = "undecided-gate";
    pub(crate) const UNUSED_WAIVER: &str = "unused-waiver";
    pub(crate) const WITHOUT_PROPERTY: &str = "requirement-without-property";
    pub(crate) const WITHOUT_REQUIREMENT: &str = "property-without-requirement";
    pub(crate) const REPEATED_REQUIREMENT: &str = "repeated-requirement";

    /// The findings that empty a proof of meaning. The first is about an analysis, and the others about a property.
    pub(crate) const VACUITY: [&str; 5] = [CONTRADICTION, NEVER_TRUE, IRRELEVANT, WITHOUT_DESIGN, BY_ASSERTIONS];
}

/// A stretch of source text. Lines and columns count from 1, columns in characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Span {
    /// The position of its file among the model's `includes`, from 0. The model's own file has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub include: Option<u32>,
    /// The line of the first character.
    pub line: u32,
    /// The column of the first character.
    pub column: u32,
    /// The line on which it ends.
    #[serde(default)]
    pub end_line: u32,
    /// The column just after the last character.
    #[serde(default)]
    pub end_column: u32,
}

/// How serious a diagnostic is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Severity {
    /// The model could not be checked, or not in full.
    #[default]
    Error,
    /// The results stand, but may not mean what they seem to.
    Warning,
    /// For information.
    Note,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        })
    }
}

/// An error or a finding about a model.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How serious it is.
    pub severity: Severity,
    /// A stable name for its kind, such as `unguarded-pre`.
    pub code: String,
    /// What is the matter, in one line.
    pub message: String,
    /// Where it is.
    #[serde(flatten)]
    pub span: Option<Span>,
    /// A few words to show at that place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// Further places that bear on it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub related: Vec<Label>,
    /// What follows from it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// What to do about it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
    /// The property that it concerns, by its label.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub property: Option<String>,
    /// The elements that explain it, such as the assertions that contradict each other.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub elements: Vec<String>,
    /// Whether the cause lies with a solver or with Pith, and not with the input.
    #[serde(default, skip_serializing_if = "is_false")]
    pub internal: bool,
    /// The codes of the findings that were not ruled out, for the reason that this gives.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub leaves_open: Vec<String>,
    /// Whether it fails the run, by `--deny`.
    #[serde(default, skip_serializing_if = "is_false")]
    pub denied: bool,
}

impl Diagnostic {
    /// A diagnostic with no place.
    pub(crate) fn new(severity: Severity, code: &str, message: impl Into<String>) -> Self {
        Self { severity, code: code.to_owned(), message: message.into(), ..Self::default() }
    }

    pub(crate) fn leaving_open(self, codes: &[&str]) -> Self {
        Self { leaves_open: codes.iter().map(|&code| code.to_owned()).collect(), ..self }
    }

    /// The property that this shows to hold for the wrong reason, if it does.
    pub(crate) fn vacuous_property(&self) -> Option<&str> {
        self.property.as_deref().filter(|_| codes::VACUITY.contains(&self.code.as_str()))
    }
}

/// A remark on a place in the source.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    #[serde(flatten)]
    pub span: Span,
    /// The remark.
    pub message: String,
}
