//! The verdict on one property, with its evidence.

use std::collections::BTreeMap;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Requirement, Span, Trace, Witnesses, is_false};

/// The answer for a property.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// It holds at every step of every run.
    Valid,
    /// It fails on some run.
    Invalid,
    /// Neither was shown.
    #[default]
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Valid => "valid",
            Self::Invalid => "invalid",
            Self::Unknown => "unknown",
        })
    }
}

/// The answer to a question of reachability.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reach {
    /// Some run gets there. The verdict is `valid`.
    Reachable,
    /// No run does. The verdict is `invalid`.
    Unreachable,
    /// Neither was shown.
    #[default]
    Unknown,
}

impl Reach {
    pub(crate) fn verdict(self) -> Verdict {
        match self {
            Self::Reachable => Verdict::Valid,
            Self::Unreachable => Verdict::Invalid,
            Self::Unknown => Verdict::Unknown,
        }
    }
}

impl fmt::Display for Reach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Reachable => "reachable",
            Self::Unreachable => "unreachable",
            Self::Unknown => "unknown",
        })
    }
}

/// The part that a property plays in a contract, or else why Pith added it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PropertyKind {
    /// A guarantee of the analysed node, an `ensure`, or the type of one of its outputs.
    Guarantee,
    /// An assumption of a called node, which the caller has to meet.
    Assumption,
    /// A question about the modes of a contract that is taken for granted, without the node's body.
    Modes,
    /// That an operation never overflows, divides by zero or leaves its array. It counts for no coverage.
    RuntimeError,
}

/// A guarantee of a node.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Guarantee {
    /// The node that gives it.
    pub node: String,
    /// The name of the property that proves it, in that node's own analysis.
    pub name: String,
}

/// The result for one property.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Property {
    /// Its name, with the instance if it belongs to a called node.
    pub name: String,
    /// The node whose analysis gave this result. Each pair of node and name stands once.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub node: String,
    /// The part that it plays in a contract or why it was added, if either.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kind: Option<PropertyKind>,
    /// The requirement that it states.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requirement: Option<Requirement>,
    /// The answer.
    pub verdict: Verdict,
    /// Valid: whether a finding shows that the proof is empty of meaning.
    #[serde(default, skip_serializing_if = "is_false")]
    pub vacuous: bool,
    /// The answer, if this is a question of reachability.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reachability: Option<Reach>,
    /// Where it is stated.
    #[serde(flatten)]
    pub span: Option<Span>,
    /// The engine that settled it, as `--engines` names it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub engine: Option<String>,
    /// Valid: how many earlier steps the induction assumes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k: Option<usize>,
    /// Valid: the invariants that the proof needs, as Lustre.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub invariants: Option<Vec<String>>,
    /// The time that it took.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<Seconds>,
    /// How many elements its static slice has: those that it depends on by syntax alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slice: Option<usize>,
    /// Valid, or unreachable: its cores, by size and then source order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cores: Vec<Core>,
    /// With `--core all` and `--core smallest`: whether the search was exhaustive.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub complete: Option<bool>,
    /// The elements proved to be in every core.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub must: Option<Vec<String>>,
    /// With `--core all`, and only then: the other elements of the cores found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub may: Option<Vec<String>>,
    /// With `--core all` cut short: the elements of the slice that are in no core found so far.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unexplored: Option<Vec<String>>,
    /// With `--cut-sets`: the sets of elements whose loss breaks the property, by size.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut_sets: Option<Vec<CutSet>>,
    /// With `--cut-sets`: whether there are no others.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut_sets_complete: Option<bool>,
    /// The traces to which cores and cut sets refer.
    #[serde(default, skip_serializing_if = "Witnesses::is_empty")]
    pub witnesses: Witnesses,
    /// Invalid: a run that fails at its last step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<Trace>,
    /// Reachable: a run that gets there at its last step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub example: Option<Trace>,
    /// Unknown: why, such as `timeout`, `interrupted`, `max-depth` or `wrap-around`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Unknown: for how many steps it was shown to hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub true_for: Option<usize>,
    /// Unknown: the steps on which induction last failed. They need not be reachable.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub induction_counterexample: Option<Trace>,
    /// The called nodes whose bodies were hidden behind their contracts for this answer. A counterexample or an
    /// example may be impossible with those bodies.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub hidden: Vec<String>,
    /// The called nodes whose bodies refinement brought back for this answer.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub revealed: Vec<String>,
    /// Proved: the guarantees that the proof takes for granted in place of bodies that the model has.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rests_on: Vec<Guarantee>,
    /// Proved: those of them, and of the guarantees that they rest on in turn, that this run did not prove.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unproved: Vec<Guarantee>,
}

impl Property {
    /// Takes the verdict on its goal, which for a question of reachability is that no run gets there.
    pub(crate) fn settle(&mut self, goal: Verdict) {
        self.reachability = self.reachability.map(|_| match goal {
            Verdict::Valid => Reach::Unreachable,
            Verdict::Invalid => Reach::Reachable,
            Verdict::Unknown => Reach::Unknown,
        });
        self.verdict = self.reachability.map_or(goal, Reach::verdict);
    }

    /// Whether the answer is a proof: it is valid, or unreachable.
    pub(crate) fn is_proved(&self) -> bool {
        self.reachability.map_or(self.verdict == Verdict::Valid, |reach| reach == Reach::Unreachable)
    }

    /// Whether it is a valid invariant.
    pub(crate) fn is_valid_invariant(&self) -> bool {
        self.verdict == Verdict::Valid && self.reachability.is_none()
    }

    /// Whether it is a valid invariant of the model's own. No other has a column in the matrix, or covers anything.
    pub(crate) fn covers(&self) -> bool {
        self.is_valid_invariant() && !self.is_of_runtime_error()
    }

    pub(crate) fn is_of_runtime_error(&self) -> bool {
        self.kind == Some(PropertyKind::RuntimeError)
    }

    /// Its counterexample, or the example of a question of reachability.
    pub(crate) fn run(&self) -> Option<&Trace> {
        self.counterexample.as_ref().or(self.example.as_ref())
    }

    /// Its node and name, as a proof that rests on it gives them.
    pub(crate) fn as_guarantee(&self) -> Guarantee {
        Guarantee { node: self.node.clone(), name: self.name.clone() }
    }

    /// `node::name`.
    pub(crate) fn qualified_name(&self) -> String {
        format!("{}::{}", self.node, self.name)
    }
}

/// Wall-clock times for one property.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Seconds {
    /// From the start of the model's analysis to the verdict, or to giving up.
    pub proof: f64,
    /// Spent on cores after that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub core: Option<f64>,
}

impl Seconds {
    /// Proof and cores together.
    pub fn total(self) -> f64 {
        self.proof + self.core.unwrap_or_default()
    }
}

/// An inductive validity core: elements that are enough to prove a property.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Core {
    /// The names of its elements, in source order.
    pub elements: Vec<String>,
    /// Whether every one of them was proved necessary.
    #[serde(default)]
    pub minimal: bool,
    /// Whether it was proved to be of least size, and of several such the first in source order.
    #[serde(default)]
    pub canonical: bool,
    /// The elements that were neither dropped nor proved necessary.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub undecided: Vec<String>,
    /// The induction depth of the proof from this core.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k: Option<usize>,
    /// The invariants of the proof from this core, as Lustre.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub invariants: Vec<String>,
    /// For each element proved necessary, the number of the witness on which the property fails
    /// when the rest of this core holds.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub necessary: BTreeMap<String, usize>,
}

/// Elements without which a property fails, although the rest of the model holds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct CutSet {
    /// The names of its elements, in source order.
    pub elements: Vec<String>,
    /// Whether it was proved that the property survives the loss of any smaller part.
    #[serde(default)]
    pub minimal: bool,
    /// The number of the witness on which the property fails.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<usize>,
}
