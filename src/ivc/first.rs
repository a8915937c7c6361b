//! From a goal's checked proof to the first core of each mode.

use super::Mode;
use super::effort::{Effort, Ending};
use super::invariants::reduce_proof;
use super::knowledge::Knowledge;
use super::smallest::try_must;
use super::uc::{Deletion, does_not_hold, ivc_uc, minimize_ivc};
use crate::prove::Proof;
use crate::smt::{Budget, Stop};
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
    let Some(core) = ivc_uc(known.subject, proof, None, deletion, &budget.with_work(2 * work))? else {
        return Ok(false);
    };
    known.add_core(core, &budget.with_work(work)).map(|()| true)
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
    let is_least = proof.invariants.is_empty() && proof.k <= 1;
    let reduced = if is_least { Some(proof.clone()) } else { reduce_proof(subject, proof, None, &bounded)? };
    let Some(proof) = reduced else { return Ok(false) };
    // The unsat core only narrows that search, which a small slice does not need.
    if is_alone && known.universe.elements.len() <= MUST_FIRST_ELEMENTS && subject.uses(Technique::MustFirst) {
        let elements = known.universe.elements.clone();
        let search = |effort: &Effort| {
            Ok(if try_must(known, &elements, &proof, effort)? { Ending::Complete } else { Ending::Stuck })
        };
        if Effort::spend(MUST_FIRST, &bounded, search)? == Ending::Complete {
            return Ok(true);
        }
    }
    let Some(core) = minimize_ivc(subject, proof, None, Deletion::None, &bounded)? else { return Ok(false) };
    known.add_core(core, &budget.with_work(work)).map(|()| true)
}
