//! MinimizeK and ReduceInvariants, the first steps of IVC_UC: the least k, and the invariants that the goal needs.
//!
//! Unlike the paper's, the step query of ReduceInvariants also assumes the invariants already chosen on the
//! earlier steps; without them it need not be unsatisfiable.

use rustc_hash::FxHashMap;

use super::subject::Subject;
use crate::prove::{Formula, InductionQuery, Layout, Proof, Start, Unrolling};
use crate::smt::{Budget, Stop, Switch};
use crate::system::{ElementSet, TermId};

/// `proof` with no more than it needs, given the `enabled` elements or all. `None` if it is seen not to hold.
pub(super) fn reduce_proof(
    subject: Subject,
    proof: &Proof,
    enabled: Option<&ElementSet>,
    budget: &Budget,
) -> Result<Option<Proof>, Stop> {
    // The engines try k = 0 first.
    if proof.invariants.is_empty() && proof.k <= 1 {
        return Ok(Some(proof.clone()));
    }
    let (slice, layout) = (subject.slice_of_proof(proof, enabled), Layout::new(Start::Anywhere));
    let mut unrolling = Unrolling::by_types(subject.solvers, "reduce-invariants", &slice, layout, budget)?;
    let k = minimize_k(&mut unrolling, subject.goal, proof)?;
    if k == 0 || proof.invariants.is_empty() {
        return Ok(Some(Proof::new(k, Vec::new())));
    }
    let invariants = reduce_invariants(&mut unrolling, subject.goal, k, proof.invariants.clone())?;
    Ok(invariants.map(|invariants| Proof::new(k, invariants)))
}

fn minimize_k(unrolling: &mut Unrolling, goal: TermId, proof: &Proof) -> Result<usize, Stop> {
    let claims = proof.claims(goal);
    for k in 0..proof.k {
        // With no earlier step to assume them on, invariants are of no help.
        let claims = if k == 0 { &claims[..1] } else { &claims };
        let fails = InductionQuery::new(claims, k).step_fails(unrolling);
        let fails = unrolling.temporary_switch_for(fails);
        if !unrolling.is_satisfiable(&[fails])? {
            return Ok(k);
        }
    }
    Ok(proof.k)
}

/// The invariants that the goal's step needs, those that these need, and so on.
fn reduce_invariants(
    unrolling: &mut Unrolling,
    goal: TermId,
    k: usize,
    mut offered: Vec<TermId>,
) -> Result<Option<Vec<TermId>>, Stop> {
    let terms = &unrolling.slice.system.terms;
    unrolling.extend_to(k + 1);
    unrolling.assert(Formula::all((0..=k).map(Formula::Constraints)));

    // Invariants over many variables tend to need many equations, so they are the first to be tried without.
    offered.sort_by_cached_key(|&invariant| (terms.variables(invariant).count(), invariant));
    offered.dedup();
    let mut hypothesis =
        |claim: TermId| unrolling.switch_for(Formula::all((0..k).map(|step| Formula::At(claim, step))));
    let mut chosen = vec![hypothesis(goal)];
    let mut unchosen: Vec<Switch> = offered.iter().map(|&invariant| hypothesis(invariant)).collect();
    let invariant_of: FxHashMap<Switch, TermId> = unchosen.iter().copied().zip(offered).collect();
    let (mut needed, mut unproved) = (Vec::new(), vec![goal]);
    while !unproved.is_empty() {
        unrolling.assert(Formula::all(chosen.iter().copied().map(Formula::On)));
        let fails = unrolling.temporary_switch_for(!Formula::At(terms.and(unproved), k));
        let Some(core) = minimal_unsat_core(unrolling, &[fails], &unchosen)? else { return Ok(None) };
        chosen = core;
        unchosen.retain(|switch| !chosen.contains(switch));
        unproved = chosen.iter().map(|switch| invariant_of[switch]).collect();
        needed.extend(&unproved);
    }
    Ok(Some(needed))
}

/// Those `candidates`, in their order, that the solver used, or `None` if the query is satisfiable.
fn unsat_core(unrolling: &mut Unrolling, fixed: &[Switch], candidates: &[Switch]) -> Result<Option<Vec<Switch>>, Stop> {
    if unrolling.is_satisfiable(&[fixed, candidates].concat())? {
        return Ok(None);
    }
    let core = unrolling.unsat_core()?;
    Ok(Some(candidates.iter().copied().filter(|switch| core.contains(switch)).collect()))
}

/// A minimal subset of `candidates` that is unsatisfiable with `fixed`, ascending. The last are tried without first.
pub(super) fn minimal_unsat_core(
    unrolling: &mut Unrolling,
    fixed: &[Switch],
    candidates: &[Switch],
) -> Result<Option<Vec<Switch>>, Stop> {
    let mut needed = fixed.to_vec();
    let Some(mut undecided) = unsat_core(unrolling, &needed, candidates)? else { return Ok(None) };
    while let Some(switch) = undecided.pop() {
        match unsat_core(unrolling, &needed, &undecided) {
            Ok(Some(smaller)) => undecided = smaller,
            Ok(None) | Err(Stop::Undecided(_)) => needed.push(switch),
            Err(stop) => return Err(stop),
        }
    }
    let mut needed = needed.split_off(fixed.len());
    needed.sort_unstable();
    Ok(Some(needed))
}
