//! The result of a run, from which every output format is drawn.
//!
//! These types are the JSON result, format 1: fields may be added, never changed. A result holds the
//! source text too, so that any report can be made from it alone.

mod branch;
mod contract;
mod coverage;
mod diagnostic;
mod gate;
mod property;
mod runtime_error;
mod simulation;
mod sources;
mod trace;

use std::collections::BTreeMap;
use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use branch::{Branch, Reachability, Test};
pub use contract::{Contract, Realizability};
pub use coverage::{Coverage, CoverageMeasure, DesignCoverage, ElementUse, NodeCoverage, Traceability};
pub(crate) use diagnostic::codes;
pub use diagnostic::{Diagnostic, Label, Severity, Span};
pub use gate::{Change, Difference, DifferenceKind, Gates, PropertyOfFile, Requirement, RequirementList, Waiver};
pub use property::{Core, CutSet, Guarantee, Property, PropertyKind, Reach, Seconds, Verdict};
pub use runtime_error::{Operand, RuntimeError, RuntimeErrorKind};
pub use simulation::{Conflict, ConflictCell, PropertyFailure, Simulation};
pub use sources::{Dialect, Include};
pub use trace::{
    CauseKind, CauseValue, FalsePart, FunctionRow, FunctionTable, Parameter, Role, Signal, Trace, Witnesses,
};

/// The version of the JSON result that this release reads and writes.
pub const FORMAT: u32 = 1;

/// The results of one run of Pith, or of several shards merged.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format.
    #[schemars(extend("const" = FORMAT))]
    pub format: u32,
    /// The version of Pith that ran.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub version: String,
    /// The options in force, by the name of their flag without its dashes.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub options: BTreeMap<String, String>,
    /// Which share of the properties this run took, if not all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    /// Whether the run was stopped by its user.
    #[serde(default, skip_serializing_if = "is_false")]
    pub interrupted: bool,
    /// With `--requirements`: how the properties compare with the list.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requirements: Option<RequirementList>,
    /// One entry for each model.
    pub files: Vec<FileReport>,
}

impl Default for Report {
    fn default() -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            options: BTreeMap::new(),
            shard: None,
            interrupted: false,
            requirements: None,
            files: Vec::new(),
        }
    }
}

impl Report {
    /// The properties of all files.
    pub fn properties(&self) -> impl Iterator<Item = &Property> {
        self.files.iter().flat_map(|file| &file.properties)
    }

    /// The contracts of all files.
    pub(crate) fn contracts(&self) -> impl Iterator<Item = &Contract> {
        self.files.iter().flat_map(|file| file.contracts.iter().flatten())
    }

    /// Whether it is from `pith realizable`.
    pub(crate) fn is_of_contracts(&self) -> bool {
        self.files.iter().any(|file| file.contracts.is_some())
    }

    /// How many properties have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.files.iter().map(|file| file.count(verdict)).sum()
    }
}

/// One of several runs that share the properties between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Shard {
    /// This shard's number, from 1 to `count`.
    pub index: usize,
    /// How many shards there are.
    pub count: usize,
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// The results for one model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct FileReport {
    /// The model's path, as it was given.
    pub path: String,
    /// The SHA-256 of the file's bytes, in hexadecimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256: Option<String>,
    /// The dialect in which it was read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dialect: Option<Dialect>,
    /// What made it Kind 2's, as in "a contract", unless the user chose.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dialect_evidence: Option<Label>,
    /// The main node.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub main: Option<String>,
    /// The options that the project gives this model, where they differ from those of the run.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub options: BTreeMap<String, String>,
    /// What it must meet besides valid properties.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gates: Option<Gates>,
    /// The solvers that worked on this model.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub solvers: Vec<SolverVersion>,
    /// Errors and warnings, vacuity findings among them.
    #[serde(default)]
    pub diagnostics: Vec<Diagnostic>,
    /// Everything that a core may hold, in source order. Names are unique.
    #[serde(default)]
    pub elements: Vec<Element>,
    /// The labels of all properties that were asked for, in the model's order, whichever shard took them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub requested: Vec<String>,
    /// The properties that this run checked.
    #[serde(default)]
    pub properties: Vec<Property>,
    /// From `pith check`: false if any verdict, core, trace or finding is not known to be the same on every run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reproducible: Option<bool>,
    /// The share of the elements that proofs need. A single shard has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
    /// The properties that each element serves. A single shard has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub traceability: Option<Traceability>,
    /// What differs from the lock file: an entry for each such requirement, and one for the model itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changes: Option<Vec<Change>>,
    /// From `pith branches`: each branch of each instance, in source order.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub branches: Option<Vec<Branch>>,
    /// From `pith branches`: the runs that take the reachable branches, shortest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tests: Vec<Test>,
    /// From `pith realizable`: each contract, in source order.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contracts: Option<Vec<Contract>>,
    /// From `pith simulate`: the run, or why there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulation: Option<Simulation>,
    /// The role and type of the streams in traces, in order of declaration.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub signals: Vec<Signal>,
    /// The wall-clock time spent on this model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f64>,
    /// Where the solvers' time went.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub statistics: Vec<Statistic>,
    /// The text of the model's own file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// The files that it includes, in the order in which they were read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub includes: Vec<Include>,
}

impl FileReport {
    /// The first property of this name, or the one that `node::name` stands for, if it was checked.
    pub fn property(&self, name: &str) -> Option<&Property> {
        let find = |matches: fn(&Property, &str) -> bool| self.properties.iter().find(|each| matches(each, name));
        find(|each, name| each.name == name).or_else(|| find(|each, name| each.qualified_name() == name))
    }

    /// How the rest of this result refers to a property: by its name, or as `node::name` if several nodes have one
    /// of that name.
    pub fn label(&self, property: &Property) -> String {
        let qualified = property.qualified_name();
        let is_namesake = |other: &Property| other.name == property.name && other.node != property.node;
        let repeats = self.requested.contains(&qualified) || self.properties.iter().any(is_namesake);
        if repeats { qualified } else { property.name.clone() }
    }

    /// The label of each property, in linear time.
    pub(crate) fn labels(&self) -> Vec<String> {
        // The namesake may be in another shard, and then only `requested` tells.
        let requested: FxHashSet<&String> = self.requested.iter().collect();
        let mut nodes: FxHashMap<&str, FxHashSet<&str>> = FxHashMap::default();
        for property in &self.properties {
            nodes.entry(&property.name).or_default().insert(&property.node);
        }
        let label = |property: &Property| {
            let qualified = property.qualified_name();
            let repeats = requested.contains(&qualified) || nodes[property.name.as_str()].len() > 1;
            if repeats { qualified } else { property.name.clone() }
        };
        self.properties.iter().map(label).collect()
    }

    /// Whether the properties come from the analyses of more than one node.
    pub(crate) fn has_several_analyses(&self) -> bool {
        self.properties.windows(2).any(|pair| pair[0].node != pair[1].node)
    }

    /// The path of the file in which a span lies.
    pub fn path_of(&self, span: Option<Span>) -> &str {
        self.include_of(span).map_or(&self.path, |include| &include.path)
    }

    pub(crate) fn include_of(&self, span: Option<Span>) -> Option<&Include> {
        self.includes.get(span?.include? as usize)
    }

    /// How many properties have this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        let matching = |each: &&Property| each.verdict == verdict;
        self.properties.iter().filter(matching).count()
    }

    /// How many branches have this outcome.
    pub(crate) fn count_branches(&self, reachability: Reachability) -> usize {
        self.branches.iter().flatten().filter(|branch| branch.reachability == reachability).count()
    }

    /// How many contracts have this verdict.
    pub(crate) fn count_contracts(&self, verdict: Realizability) -> usize {
        self.contracts.iter().flatten().filter(|contract| contract.verdict == verdict).count()
    }

    /// Whether a property is invalid, a branch dead, a contract unrealizable or a run impossible.
    pub(crate) fn has_failure(&self) -> bool {
        self.count(Verdict::Invalid) + self.count_branches(Reachability::Dead) > 0
            || self.count_contracts(Realizability::Unrealizable) > 0
            || self.simulation.as_ref().is_some_and(|simulation| simulation.conflict.is_some())
    }

    /// Whether a property, a branch, a contract or a run is unknown.
    pub(crate) fn has_unknown(&self) -> bool {
        self.count(Verdict::Unknown) + self.count_branches(Reachability::Unknown) > 0
            || self.count_contracts(Realizability::Unknown) > 0
            || self.simulation.as_ref().is_some_and(|simulation| simulation.reason.is_some())
    }

    /// The diagnostics that are errors.
    pub fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        let is_error = |each: &&Diagnostic| each.severity == Severity::Error;
        self.diagnostics.iter().filter(is_error)
    }
}

/// A solver and its version.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct SolverVersion {
    /// The solver's name, as `--solver` takes it.
    pub name: String,
    /// The version that the solver states.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<String>,
}

impl fmt::Display for SolverVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.version {
            Some(version) => write!(f, "{} {version}", self.name),
            None => f.write_str(&self.name),
        }
    }
}

/// A part of the model that a proof may or may not need.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Element {
    /// The name by which cores refer to it.
    pub name: String,
    /// What it is.
    pub kind: ElementKind,
    /// Its whole text in the source.
    #[serde(flatten)]
    pub span: Option<Span>,
    /// The node that it is written in, or whose contract imports it.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub node: String,
    /// The instance of that node, as in `mid~0.leaf~1`. The main node has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance: Option<String>,
    /// An assumption or a guarantee: its name within that node, whichever instance this is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub item: Option<String>,
    /// Whether it is design, and not a property's own text, an observer, an assertion or part of a contract.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub design: Option<bool>,
    /// Whether only the search for run-time errors added it to the model's elements. It then counts for no coverage.
    #[serde(default, skip_serializing_if = "is_false")]
    pub uncounted: bool,
}

impl Element {
    /// Its name without its node and instance.
    pub(crate) fn own_name(&self) -> &str {
        let own = match &self.instance {
            Some(instance) => self.name.split_once(&format!("{instance}.")).map(|(_, own)| own),
            None => self.name.strip_prefix(&format!("{}.", self.node)),
        };
        own.unwrap_or(&self.name)
    }
}

/// The kinds of element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ElementKind {
    /// The equation of one variable, or of one leaf of a record or array.
    #[default]
    Equation,
    /// An assertion.
    Assertion,
    /// One branch of an `if`.
    Branch,
    /// One operand of a top-level `and`.
    Conjunct,
    /// An assumption of the analysed node.
    Assumption,
    /// A guarantee or an `ensure` of a node that its contract stands for.
    Guarantee,
}

impl ElementKind {
    /// Whether it is a part of a statement, and not a whole one.
    pub(crate) fn is_part(self) -> bool {
        matches!(self, Self::Branch | Self::Conjunct)
    }
}

impl fmt::Display for ElementKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Equation => "equation",
            Self::Assertion => "assertion",
            Self::Branch => "branch",
            Self::Conjunct => "conjunct",
            Self::Assumption => "assumption",
            Self::Guarantee => "guarantee",
        })
    }
}

/// The work done by one technique.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Statistic {
    /// The technique's name.
    pub technique: String,
    /// How many queries it asked.
    pub queries: u64,
    /// How long they took.
    pub seconds: f64,
}

fn is_false(flag: &bool) -> bool {
    !flag
}
