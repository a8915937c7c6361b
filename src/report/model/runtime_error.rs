//! Operations that go wrong in a run: a wrap-around, a division by zero, or an index out of range.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Span;

/// An operation that goes wrong at a step of a trace.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct RuntimeError {
    /// What goes wrong.
    pub kind: RuntimeErrorKind,
    /// The instance that computes it, as in `mid~0.leaf~1`. The main node has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance: Option<String>,
    /// The operation with its operands, as Lustre on one line. A long one is shortened.
    pub text: String,
    /// Where that is written.
    #[serde(flatten)]
    pub span: Option<Span>,
    /// The step at which it goes wrong. There is none if that is before the first, which an unguarded `pre` reads.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<usize>,
    /// Its operands, or for an array the index alone.
    pub operands: Vec<Operand>,
    /// The least and the greatest value that the result or the index may have. A division has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range: Option<[String; 2]>,
    /// An overflow: the value that the result wraps around to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wrapped: Option<String>,
}

/// The ways in which an operation can go wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RuntimeErrorKind {
    /// The result does not fit its machine integer, and wraps around.
    #[default]
    Overflow,
    /// The divisor is zero.
    Division,
    /// The index lies outside the array.
    Index,
}

/// An operand of an operation that goes wrong.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Operand {
    /// The expression, as Lustre on one line. A long one is shortened.
    pub text: String,
    /// Its value, written as in a trace.
    pub value: String,
}
