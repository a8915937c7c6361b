//! From a goal's checked proof to the first core of each mode.

use std::collections::BTreeSet;

use super::Mode;
use super::effort::{Effort, Ending};
use super::graph::ProofGraph;
use super::invariants::reduce_proof;
use super::knowledge::Knowledge;
use super::must::try_must;
use super::subject::{Adequate, Subject};
use super::uc::{Deletion, does_not_hold, ivc_uc};
use crate::prove::{Proof, as_invariant};
use crate::smt::{Budget, Stop};
use crate::system::{Slice, TermId};
use crate::tuning::cores::{MUST_FIRST, MUST_FIRST_ELEMENTS};
use crate::tuning::{Technique, Work};

/// Adds a checked core, from the proof's local part if that holds. Each step may take `work`. A goal that `is_alone`
/// keeps no other from its first core.
pub(super) fn first_core(
    known: &mut Knowledge,
    mode: Mode,
    proof: &Proof,
    is_alone: bool,
    work: Work,
    budget: &Budget,
) -> Result<(), Stop> {
    if proof.within.is_some() && mode.seeks_canonical_core() {
        return part_of_proof(known, proof);
    }
    let local = proof.localized(&known.universe);
    let mut attempt = |proof: &Proof| match mode {
        Mode::Unsat => minimal_unsat_core(known, proof, work, budget),
        Mode::BruteForce => whole_slice(known, proof, work, budget),
        _ => any_unsat_core(known, proof, is_alone, work, budget),
    };
    if (local != *proof && attempt(&local)?) || attempt(proof)? { Ok(()) } else { Err(does_not_hold()) }
}

// Each of these returns false if `proof` does not hold.

fn minimal_unsat_core(known: &mut Knowledge, proof: &Proof, work: Work, budget: &Budget) -> Result<bool, Stop> {
    let deletion = Deletion::Beside(&Default::default());
    add_unsat_core(known, proof, deletion, &budget.with_work(2 * work), &budget.with_work(work))
}

/// Both the core and its check are made in the part of the system that the proof needs.
fn add_unsat_core(
    known: &mut Knowledge,
    proof: &Proof,
    deletion: Deletion,
    finding: &Budget,
    checking: &Budget,
) -> Result<bool, Stop> {
    let subject = Subject { system: &proof.part_of(known.subject.system), ..known.subject };
    let Some(core) = ivc_uc(subject, proof, None, deletion, finding)? else { return Ok(false) };
    known.add_checked_core(subject.checked(core, checking)?).map(|()| true)
}

/// The part of the system in which the proof was found and checked is a core already.
fn part_of_proof(known: &mut Knowledge, proof: &Proof) -> Result<(), Stop> {
    let subject = Subject { system: &proof.part_of(known.subject.system), ..known.subject };
    let elements = subject.slice_of_proof(proof, None).elements;
    known.add_checked_core(Adequate { elements, proof: Proof::new(proof.k, proof.invariants.clone()) })
}

/// Adds the unsat core of a goal whose first core is the part of the system in which `proof` was found.
pub(super) fn narrow(known: &mut Knowledge, proof: &Proof, budget: &Budget) -> Result<(), Stop> {
    if add_unsat_core(known, proof, Deletion::None, budget, budget)? { Ok(()) } else { Err(does_not_hold()) }
}

fn whole_slice(known: &mut Knowledge, proof: &Proof, work: Work, budget: &Budget) -> Result<bool, Stop> {
    let Some(proof) = reduce_proof(known.subject, proof, None, &budget.with_work(work))? else { return Ok(false) };
    let elements = known.subject.slice_of_proof(&proof, None).elements;
    known.add_core_if_proved(&elements, proof, &budget.with_work(work))
}

/// The search for the canonical core follows, which makes deletion needless.
fn any_unsat_core(
    known: &mut Knowledge,
    proof: &Proof,
    is_alone: bool,
    work: Work,
    budget: &Budget,
) -> Result<bool, Stop> {
    let (subject, bounded) = (known.subject, budget.with_work(work));
    // The unsat core only narrows that search, which a small slice does not need.
    if is_alone && known.universe.elements.len() <= MUST_FIRST_ELEMENTS && subject.uses(Technique::MustFirst) {
        let elements = known.universe.elements.clone();
        let search = |effort: &Effort| {
            Ok(if try_must(known, &elements, proof, effort)? { Ending::Complete } else { Ending::Stuck })
        };
        if Effort::spend(MUST_FIRST, &bounded, search)? == Ending::Complete {
            return Ok(true);
        }
    }
    add_unsat_core(known, proof, Deletion::None, &bounded, &budget.with_work(work))
}

/// Adds a checked core for each of the `goals` that the local parts of their proofs show together. All have one `k`.
pub(super) fn first_cores(goals: &mut [(&mut Knowledge, &Proof)], budget: &Budget) -> Result<(), Stop> {
    let (subject, k) = (goals[0].0.subject, goals[0].1.k);
    let terms: Vec<TermId> = goals.iter().map(|(known, _)| known.subject.goal).collect();
    let invariants: BTreeSet<TermId> = goals.iter().flat_map(|(_, proof)| &proof.invariants).copied().collect();
    let all = Proof::new(k, Vec::from_iter(invariants));
    let mut claims = BTreeSet::from_iter(all.localized(&Slice::whole(subject.system, terms.clone())).invariants);
    claims.extend(terms.iter().map(|&goal| as_invariant(subject.system, goal)));
    let slice = Slice::whole(subject.system, claims);
    let mut graph = ProofGraph::new(subject, &slice, k, budget)?;
    for (known, _) in goals.iter_mut().filter(|(known, _)| known.cores().is_empty()) {
        if let Some(core) = graph.core_of(known.subject.goal)? {
            known.add_checked_core(core)?;
        }
    }
    Ok(())
}
