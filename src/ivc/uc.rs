//! IVC_UC: the elements that one proof needs, from an unsat core of its base case and step.

use super::invariants::reduce_proof;
use super::subject::{Adequate, Subject};
use super::without;
use crate::prove::{InductionQuery, Proof, Start, Unrolling};
use crate::smt::{Budget, Stop};
use crate::system::ElementSet;

/// What is done to the solver's first unsat core.
#[derive(Clone, Copy)]
pub(super) enum Deletion<'e> {
    None,
    /// Each element is tried without, but for these necessary ones, for as long as the budget lasts.
    Beside(&'e ElementSet),
}

/// What `proof` needs of the `enabled` elements, or of all. `None` if it does not hold. The result is not yet checked.
pub(super) fn ivc_uc(
    subject: Subject,
    proof: &Proof,
    enabled: Option<&ElementSet>,
    deletion: Deletion,
    budget: &Budget,
) -> Result<Option<Adequate>, Stop> {
    let Some(proof) = reduce_proof(subject, proof, enabled, budget)? else { return Ok(None) };
    minimize_ivc(subject, proof, enabled, deletion, budget)
}

/// MinimizeIvc: one query with a switch on each element, whose unsat core is then minimised.
pub(super) fn minimize_ivc(
    subject: Subject,
    proof: Proof,
    enabled: Option<&ElementSet>,
    deletion: Deletion,
    budget: &Budget,
) -> Result<Option<Adequate>, Stop> {
    let slice = subject.slice_of_proof(&proof, enabled);
    let kept = match deletion {
        Deletion::None => ElementSet::new(),
        Deletion::Beside(necessary) => necessary & &slice.elements,
    };
    let switched = &slice.elements - &kept;
    let mut unrolling =
        Unrolling::with_switches(subject.solvers, "unsat-core", &slice, Start::Anywhere, &switched, budget)?;
    let fails = InductionQuery { claims: &proof.claims(subject.goal), k: proof.k }.fails(&mut unrolling);
    unrolling.solver.assert(fails);

    // Unsat means that `enabled` is adequate: enabled & (base case fails | step fails).
    let mut unsat_core = |enabled: &ElementSet| {
        if unrolling.solver.is_satisfiable(&unrolling.switches(enabled))? {
            return Ok(None);
        }
        let used = &(&unrolling.unsat_elements()? & enabled) | &kept;
        // The solver may name an element that nothing left reads.
        Ok(Some(subject.slice_of_proof(&proof, Some(&used)).elements))
    };
    let Some(mut elements) = unsat_core(&switched)? else { return Ok(None) };
    if let Deletion::None = deletion {
        return Ok(Some(Adequate { elements, proof }));
    }
    // Downstream first, since such an element takes all that only it reads along.
    for element in slice.elements_upstream_first().into_iter().rev().filter(|element| switched.contains(element)) {
        if !elements.contains(&element) {
            continue;
        }
        match unsat_core(&without(&elements, element)) {
            Ok(Some(smaller)) => elements = smaller,
            Ok(None) | Err(Stop::Undecided(_)) => {}
            Err(Stop::Timeout) => break,
            Err(stop) => return Err(stop),
        }
    }
    Ok(Some(Adequate { elements, proof }))
}

pub(super) fn does_not_hold() -> Stop {
    Stop::Internal("a proof did not hold when its core was computed".to_owned())
}
