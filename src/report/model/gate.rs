//! What a run demands beyond its verdicts, and how it compares with a list of requirements and with a lock file.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Span, is_false};

/// What a model must meet besides valid properties.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Gates {
    /// The codes of the findings that fail the run, or `warnings` for all warnings.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub deny: Vec<String>,
    /// The percentage of coverage that it needs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_coverage: Option<f64>,
    /// Whether that is of the design alone.
    #[serde(default, skip_serializing_if = "is_false")]
    pub on_design: bool,
    /// The design that needs no requirement, as the project names it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub waivers: Vec<Waiver>,
    /// Whether any change from the lock file fails the run.
    #[serde(default, skip_serializing_if = "is_false")]
    pub locked: bool,
}

/// An element of the design that needs no requirement.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Waiver {
    /// The element's name.
    pub element: String,
    /// Why it needs none.
    pub reason: String,
}

/// A requirement, as a comment or a list has it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Requirement {
    /// Its ID, such as `SRS-008`.
    pub id: String,
    /// Its wording, which may be empty.
    #[serde(default)]
    pub text: String,
}

/// How the properties of all models compare with a list of requirements.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct RequirementList {
    /// The path of the sheet.
    pub path: String,
    /// How many requirements it has.
    pub total: usize,
    /// Those that no property states.
    pub without_property: Vec<Requirement>,
    /// The properties that state none of them.
    pub without_requirement: Vec<PropertyOfFile>,
}

/// A property in a run of several models.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct PropertyOfFile {
    /// The path of its model.
    pub file: String,
    /// Its label.
    pub property: String,
}

/// How one requirement differs from the lock file. The entry without a property is about the model itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Change {
    /// The property, by its name in the lock file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub property: Option<String>,
    /// The ID of its requirement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// The path of its model in the lock file, if that model is gone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<String>,
    /// There is at least one.
    pub differences: Vec<Difference>,
}

/// One thing that differs from the lock file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Difference {
    /// What kind it is.
    pub kind: DifferenceKind,
    /// What differs, in one line.
    pub message: String,
    /// The details, and why it matters.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    /// The statements concerned, by their names in the lock file.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub statements: Vec<String>,
    /// Where it is now.
    #[serde(flatten)]
    pub span: Option<Span>,
}

/// The kinds of difference from a lock file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DifferenceKind {
    /// A requirement, statement or model that only the lock file has.
    Gone,
    /// One that the lock file lacks.
    #[default]
    New,
    /// A requirement whose property has another name, or whose property has another ID.
    Renamed,
    /// A requirement has another verdict, or has become or ceased to be vacuous.
    Verdict,
    /// A requirement has another core.
    Core,
    /// A statement has another text.
    Edited,
    /// A requirement rests on statements that were edited or are gone.
    RestsOnEdit,
    /// Design that no requirement needs, and that was covered or not there.
    Uncovered,
    /// Design that was uncovered, and no longer is.
    Covered,
    /// The model is analysed with other options.
    Options,
}
