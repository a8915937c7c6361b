//! IVC_BF and IVC_UCBF: a minimal core, by a re-proof without each element in turn.
//!
//! Throughout, the best known core is adequate, so either can stop at any time. Unlike the paper's, IVC_UCBF also
//! runs IVC_UC on each new proof, and first looks for short counterexamples on one solver. An element that resists
//! goes to the back.

use std::collections::BTreeMap;

use super::effort::{Effort, Ending};
use super::invariants::reduce_proof;
use super::knowledge::Knowledge;
use super::necessity::Sweep;
use super::rotation::Rotation;
use super::subject::{Adequacy, Adequate};
use super::uc::{Deletion, does_not_hold, minimize_ivc};
use super::without;
use crate::prove::Replayer;
use crate::smt::Stop;
use crate::system::{ElementId, ElementSet};

/// By element: how often the engines have run out of work on leaving it out. `None` once they have given up.
pub(super) type Attempts = BTreeMap<ElementId, Option<u32>>;

/// IVC_BF, where the first core is the whole slice.
pub(super) fn ivc_bf(known: &mut Knowledge, attempts: &mut Attempts, effort: &Effort) -> Result<Ending, Stop> {
    while let Some(element) = next_undecided(known, attempts) {
        let (rest, proof) = (without(&known.best().elements, element), known.best().proof.clone());
        let survives = known.add_core_if_proved(&rest, proof, &effort.one_attempt());
        if effort.budget.unless_too_hard(survives)? != Some(true) {
            reprove_without(known, element, attempts, effort)?;
        }
    }
    Ok(ending(known))
}

/// IVC_UCBF, where the first core is that of IVC_UC.
pub(super) fn ivc_ucbf(known: &mut Knowledge, attempts: &mut Attempts, effort: &Effort) -> Result<Ending, Stop> {
    let mut swept = None;
    loop {
        // A new core, or a longer counterexample, gives the cheap steps something new to find.
        if swept.as_ref() != Some(&(known.best().elements.clone(), known.depth())) {
            shrink_to_proof(known, effort)?;
            let core = known.best().elements.clone();
            let (slice, universe) = (known.subject.slice(&core), known.universe.clone());
            let mut sweep = Sweep::new(vec![(known, core.clone())], &slice, &universe, effort);
            effort.budget.unless_too_hard(sweep.by_random_runs().and_then(|_| sweep.by_solver()))?;
            swept = Some((core, known.depth()));
        }
        let Some(element) = next_undecided(known, attempts) else { return Ok(ending(known)) };
        reprove_without(known, element, attempts, effort)?;
    }
}

/// The undecided element of the best core with the fewest attempts.
fn next_undecided(known: &Knowledge, attempts: &Attempts) -> Option<ElementId> {
    let with_count = |element: ElementId| Some((attempts.get(&element).copied().unwrap_or(Some(0))?, element));
    known.undecided_in(&known.best().elements).into_iter().filter_map(with_count).min().map(|(_, element)| element)
}

fn ending(known: &Knowledge) -> Ending {
    if known.undecided_in(&known.best().elements).is_empty() { Ending::Complete } else { Ending::Stuck }
}

/// Drops from the best core what its own proof can do without.
fn shrink_to_proof(known: &mut Knowledge, effort: &Effort) -> Result<(), Stop> {
    let Adequate { elements, proof } = known.best().clone();
    let necessary: ElementSet = known.necessary_in(&elements).into_keys().collect();
    if necessary == elements {
        return Ok(());
    }
    let deletion = Deletion::Beside(&necessary);
    let found = minimize_ivc(known.subject, proof, Some(&elements), deletion, &effort.one_attempt());
    match effort.budget.unless_too_hard(found)? {
        Some(None) => Err(does_not_hold()),
        Some(Some(core)) if core.elements != elements => known.add_core(core, &effort.budget),
        _ => Ok(()),
    }
}

/// Drops `element` from the best core, shows it necessary, or counts the attempt.
fn reprove_without(
    known: &mut Knowledge,
    element: ElementId,
    attempts: &mut Attempts,
    effort: &Effort,
) -> Result<(), Stop> {
    let (subject, core, budget) = (known.subject, known.best().elements.clone(), &effort.budget);
    let (rest, name) = (without(&core, element), &subject.system.element(element).name);
    budget.checkpoint()?;
    match known.reprove(&rest, &effort.one_attempt())? {
        Adequacy::Proved(proof) => {
            log::debug!("core: {name} can go");
            let proof = reduce_proof(subject, &proof, Some(&rest), budget)?.ok_or_else(does_not_hold)?;
            known.add_core(Adequate { elements: rest, proof }, budget)?;
        }
        Adequacy::Refuted(run) => {
            log::debug!("core: without {name}, the property fails in {} steps", run.steps.len());
            let universe = known.universe.clone();
            let mut replayer = Replayer::new(&universe, budget);
            let violation = replayer.confirm(&run, subject.goal, |other| !rest.contains(&other), known.depth())?;
            known.note_length(violation.trace.steps.len());
            let mut rotation = Rotation::new(&subject.slice(&core), &core, [(&*known, &core)]);
            rotation.record(&mut [known], &mut replayer, element, &violation.trace)?;
        }
        Adequacy::OutOfWork => {
            log::debug!("core: {name} is still undecided");
            let count = attempts.entry(element).or_insert(Some(0));
            *count = count.map(|count| count + 1);
        }
        Adequacy::GaveUp => {
            attempts.insert(element, None);
        }
    }
    Ok(())
}
