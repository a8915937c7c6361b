//! Properties with the same definition are one goal for the engines.

use rustc_hash::FxHashMap;

use crate::prove::as_invariant;
use crate::system::{System, TermId};

pub(super) struct DistinctGoals {
    /// The first of each kind.
    pub goals: Vec<TermId>,
    /// By kind, the indexes of all that are given.
    pub members: Vec<Vec<usize>>,
}

impl DistinctGoals {
    /// Unless it `merges`, each goal is of its own kind.
    pub fn new(system: &System, given: &[TermId], merges: bool) -> Self {
        let (mut distinct, mut kinds) = (Self { goals: Vec::new(), members: Vec::new() }, FxHashMap::default());
        for (index, &goal) in given.iter().enumerate() {
            let new = distinct.goals.len();
            let kind = if merges { *kinds.entry(as_invariant(system, goal)).or_insert(new) } else { new };
            if kind == new {
                distinct.goals.push(goal);
                distinct.members.push(Vec::new());
            }
            distinct.members[kind].push(index);
        }
        distinct
    }
}
