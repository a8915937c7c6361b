//! What the cores of all properties say about a model's elements.

use rustc_hash::FxHashMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Waiver;

/// The share of a model's elements that some proof needs. Only valid properties cover anything.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Coverage {
    /// What counts as covered.
    pub measure: CoverageMeasure,
    /// How many elements are covered.
    pub covered: usize,
    /// How many elements there are.
    pub total: usize,
    /// `covered` as a percentage of `total`.
    pub percent: f64,
    /// Whether every core was proved minimal. If not, the figure may be too high.
    pub minimal: bool,
    /// Whether every valid property has all the cores asked for. If not, the figure may be too low.
    pub complete: bool,
    /// With `--core all`: how many elements are in every core of some property (MUST coverage).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub must: Option<usize>,
    /// The percentage that `--min-coverage` asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub required: Option<f64>,
    /// The figures for each node, over all of its instances.
    pub nodes: Vec<NodeCoverage>,
    /// The elements that no proof needs, in source order.
    pub uncovered: Vec<String>,
    /// The figures for the design alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub design: Option<DesignCoverage>,
}

impl Coverage {
    pub(crate) fn waivers(&self) -> impl Iterator<Item = &Waiver> {
        self.design.iter().flat_map(|design| &design.waived)
    }

    /// The reason for each element that is waived.
    pub(crate) fn waiver_reasons(&self) -> FxHashMap<&str, &str> {
        self.waivers().map(|waiver| (&*waiver.element, &*waiver.reason)).collect()
    }

    /// Whether it, or that of the design, reaches the required percentage, if there is one.
    pub fn passes(&self) -> bool {
        self.required.is_none_or(|least| self.percent >= least)
            && self.design.as_ref().is_none_or(DesignCoverage::passes)
    }
}

/// The share of the design that some proof needs. A vacuous property covers nothing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct DesignCoverage {
    /// How many elements of the design are covered.
    pub covered: usize,
    /// How many it has, less those that are waived.
    pub total: usize,
    /// `covered` as a percentage of `total`.
    pub percent: f64,
    /// The percentage that `--min-coverage` asked for, with `--coverage design`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub required: Option<f64>,
    /// The elements that are neither covered nor waived, in source order.
    pub uncovered: Vec<String>,
    /// The other elements that are not covered, each with the reason that the project gives.
    pub waived: Vec<Waiver>,
}

impl DesignCoverage {
    /// Whether it reaches the required percentage, if there is one.
    pub fn passes(&self) -> bool {
        self.required.is_none_or(|least| self.percent >= least)
    }
}

/// The measures of coverage (Ghassabani, Gacek, Whalen, Heimdahl and Wagner, ASE 2017).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CoverageMeasure {
    /// The elements of one core for each property.
    #[default]
    Ivc,
    /// The elements of any minimal core of any property.
    May,
}

/// The coverage of one node.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct NodeCoverage {
    /// The node's name.
    pub node: String,
    /// How many of its elements are covered.
    pub covered: usize,
    /// How many elements it has.
    pub total: usize,
}

/// The matrix of properties against elements, read from the side of the elements.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Traceability {
    /// The union of all cores, in source order. It is enough to prove every property that has one.
    pub union: Vec<String>,
    /// The elements that some property uses or might use, in source order.
    pub elements: Vec<ElementUse>,
}

/// The properties that one element serves. A property that has a core and is in none of the lists does
/// not use it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ElementUse {
    /// The element's name.
    pub element: String,
    /// The properties that have it in every core.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub must: Vec<String>,
    /// The properties that have it in some minimal core, and not in all.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub may: Vec<String>,
    /// The properties that have it in the one core that was asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub core: Vec<String>,
    /// The properties whose search for all cores was cut short before this was settled.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub undecided: Vec<String>,
}
