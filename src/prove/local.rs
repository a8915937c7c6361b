//! Writes a proof in the variables of its goal's own slice.
//!
//! The engines share their invariants, so a proof comes with those of other goals. The local ones usually suffice,
//! and they bring no other goal's equations into a core.

use std::sync::Arc;

use super::Proof;
use crate::system::{ElementSet, Slice, System, Term, TermId};
use crate::tuning::cores::UNFOLDINGS;

/// A proved goal as an invariant. A variable stands as its definition, so that using it needs no equation of its own.
pub(crate) fn as_invariant(system: &System, goal: TermId) -> TermId {
    match system.terms.get(goal) {
        &Term::Var(variable) => system.equation(variable).map_or(goal, |equation| equation.value),
        _ => goal,
    }
}

/// A term that equals `invariant` on every run and that `slice` covers, if unfolding a few definitions gives one.
pub(super) fn localized(slice: &Slice, mut invariant: TermId) -> Option<TermId> {
    let (system, terms) = (slice.system, &slice.system.terms);
    for _ in 0..UNFOLDINGS {
        if slice.covers(invariant) {
            return Some(invariant);
        }
        invariant = terms.substitute(invariant, |part| match *terms.get(part) {
            Term::Var(variable) if slice.position(variable).is_none() && !system.is_in_loop(variable) => {
                system.equation(variable).map(|equation| equation.value)
            }
            _ => None,
        });
    }
    slice.covers(invariant).then_some(invariant)
}

impl Proof {
    /// The same for `goal`, which has the definition of the goal that was proved.
    pub fn for_equal_goal(&self, system: &System, goal: TermId) -> Self {
        let with_own = |part: &ElementSet| part | &system.terms.variables(goal).map(System::conjunct_of).collect();
        Self { within: self.within.as_deref().map(with_own).map(Arc::new), ..self.clone() }
    }

    /// Only the invariants that can be written in the variables of `slice`. They need not be inductive.
    pub fn localized(&self, slice: &Slice) -> Self {
        let invariants = self.invariants.iter().filter_map(|&each| localized(slice, each)).collect();
        Self { k: self.k, invariants, within: self.within.clone() }
    }
}
