//! IVC_UC: the elements that one proof needs, from an unsat core of its base case and step.

use super::invariants::reduce_proof;
use super::subject::{Adequate, Subject};
use super::without;
use crate::prove::{InductionQuery, Layout, Proof, Start, Unrolling};
use crate::smt::{Budget, Stop, Switch};
use crate::system::{ElementSet, Equation, Slice, Sort};
use crate::tuning::Technique;
use crate::tuning::cores::MOST_SWITCHED_ALIASES;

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
        Deletion::None => never_switched(subject, &slice),
        Deletion::Beside(necessary) => necessary & &slice.elements,
    };
    let switched = &slice.elements - &kept;
    let layout = Layout { switched: &switched, ..Layout::new(Start::Anywhere) };
    let mut unrolling = Unrolling::by_types(subject.solvers, "unsat-core", &slice, layout, budget)?;
    let claims = proof.claims(subject.goal);
    let failures = InductionQuery::new(&claims, proof.k).failures(&mut unrolling, &claims);
    let parts: Vec<Switch> = failures.into_iter().map(|fails| unrolling.switch_for(fails)).collect();

    // Unsat means that `enabled` is adequate: enabled & (base case fails | step fails).
    let mut unsat_core = |enabled: &ElementSet| {
        let mut used = kept.clone();
        for &part in parts.iter().rev() {
            if unrolling.is_satisfiable(&[vec![part], unrolling.switches(enabled)].concat())? {
                return Ok(None);
            }
            let core = unrolling.unsat_core()?;
            used.extend(&unrolling.elements_of(&core) & enabled);
        }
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

/// The aliases of a slice that has very many, and if it rests on assertions its other numbers too. Without switches they
/// cost the solver far less, and a core gets those that its other elements read.
pub(super) fn never_switched(subject: Subject, slice: &Slice) -> ElementSet {
    let aliases = slice.definitions.iter().filter(|equation| equation.alias && equation.element.is_some());
    if aliases.count() <= MOST_SWITCHED_ALIASES || !subject.uses(Technique::FoldedAliases) {
        return ElementSet::new();
    }
    let is_number = |equation: &Equation| slice.system.variable(equation.variable).sort != Sort::Bool;
    let is_folded = |equation: &Equation| equation.alias || (is_number(equation) && !slice.constraints.is_empty());
    let others = slice.definitions.iter().filter(|equation| !is_folded(equation)).map(|equation| equation.element);
    &slice.elements - &others.chain(slice.constraints.iter().map(|constraint| constraint.element)).flatten().collect()
}

pub(super) fn does_not_hold() -> Stop {
    Stop::Internal("a proof did not hold when its core was computed".to_owned())
}
