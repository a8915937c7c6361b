//! Inductive validity cores (Ghassabani, Gacek, Whalen, FSE 2016) of goals that have a checked proof.
//!
//! All knowledge about a goal has one of two forms. A *core* is a set of elements with a checked proof: every
//! superset is adequate too. A *cut* is the set of elements that some replayed counterexample breaks: every
//! core meets it. An element is necessary in a core if some cut meets the core in that element alone.
//!
//! The paper's IVC_UC is in [`uc`], and its IVC_BF and IVC_UCBF are in [`bf`]. [`smallest`] finds the canonical core
//! and [`all`] every minimal one. [`search`] says which of them each mode runs.

mod all;
mod bf;
mod cuts;
mod effort;
mod first;
mod graph;
mod hitting;
mod invariants;
mod knowledge;
mod map;
mod must;
mod necessity;
mod reads;
mod refute;
mod rotation;
mod search;
mod smallest;
mod subject;
mod uc;

use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) use hitting::HittingSets;
pub(crate) use map::Map;
pub(crate) use search::{CoreSearch, Wanted};
pub(crate) use subject::Subject;

use crate::prove::Proof;
use crate::smt::Stop;
use crate::system::{ElementId, ElementSet, Trace};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Mode {
    None,
    /// IVC_UC.
    Unsat,
    /// The canonical core, if a bounded effort shows it.
    #[default]
    Fast,
    /// The same, and else IVC_UCBF.
    Minimal,
    /// IVC_BF.
    BruteForce,
    Smallest,
    All,
}

impl Mode {
    /// The others are the paper's algorithms, which must start from the goal's proof in their own way.
    fn seeks_canonical_core(self) -> bool {
        !matches!(self, Self::Unsat | Self::BruteForce)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Core {
    pub elements: ElementSet,
    /// Checked with only these elements enabled.
    pub proof: Proof,
    /// For each element shown necessary, a run that satisfies the rest of the core and ends with the goal false.
    pub necessary: BTreeMap<ElementId, Arc<Trace>>,
    /// Whether it was shown to be of least size, and of several such the first in source order.
    pub canonical: bool,
}

impl Core {
    pub fn is_minimal(&self) -> bool {
        self.necessary.len() == self.elements.len()
    }

    pub fn undecided(&self) -> impl Iterator<Item = ElementId> {
        self.elements.iter().copied().filter(|element| !self.necessary.contains_key(element))
    }
}

/// Elements whose loss breaks the goal, with a run that satisfies all the others and ends with it false.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub elements: ElementSet,
    pub trace: Arc<Trace>,
}

/// What the search for a valid goal's cores found.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cores {
    /// By size, then source order. There are several only for [`Mode::All`], and none if even the first was too hard.
    pub cores: Vec<Core>,
    /// Whether the search of [`Mode::All`] or [`Mode::Smallest`] was exhaustive.
    pub complete: bool,
    /// Elements proved to be in every core.
    pub must: ElementSet,
    /// If asked for, those proved minimal, by size and then source order.
    pub cut_sets: Vec<Cut>,
    pub cut_sets_complete: bool,
    /// Whether every search gives these cores and cut sets.
    pub reproducible: bool,
    /// Why the search ended before it was done.
    pub stop: Option<Stop>,
}

impl Cores {
    pub fn none_wanted() -> Self {
        Self { reproducible: true, ..Self::default() }
    }
}

fn without(set: &ElementSet, element: ElementId) -> ElementSet {
    set.iter().copied().filter(|&other| other != element).collect()
}
