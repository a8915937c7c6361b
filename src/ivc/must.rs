//! The elements that are in every core. Most goals have only these as their one minimal core.

use super::cuts::{Decision, prove_seed};
use super::effort::Effort;
use super::knowledge::Knowledge;
use super::necessity::{Sweep, fails_at_random};
use crate::prove::{Proof, Replayer};
use crate::smt::Stop;
use crate::system::{ElementSet, Slice};

/// Finds those among the best core of each of the `goals`, on one slice and one solver.
pub(super) fn find_must_of_all(mut goals: Vec<&mut Knowledge>, effort: &Effort) -> Result<(), Stop> {
    let Some(system) = goals.first().map(|known| known.subject.system) else { return Ok(()) };
    let slice = Slice::whole(system, goals.iter().map(|known| known.subject.goal));
    let suspects = goals.iter_mut().map(|known| {
        known.had_random_runs = true;
        let core = known.best().elements.clone();
        (&mut **known, core)
    });
    let mut sweep = Sweep::new(suspects.collect(), &slice, &slice, effort);
    sweep.by_random_runs()?;
    sweep.by_solver()?;
    goals.iter_mut().for_each(|known| known.must_depth = known.depth());
    Ok(())
}

/// Finds those among `elements`, which must hold some core, and returns whether they are a core. `proof` is the first
/// to be tried on them.
pub(super) fn try_must(
    known: &mut Knowledge,
    elements: &ElementSet,
    proof: &Proof,
    effort: &Effort,
) -> Result<bool, Stop> {
    let (universe, budget) = (known.universe.clone(), &effort.budget);
    if !std::mem::replace(&mut known.had_random_runs, true) {
        let is_lively = Sweep::new(vec![(known, elements.clone())], &universe, &universe, effort).by_random_runs()?;
        // If no random run refutes them, they are most likely all, and the solver need not look for more.
        let must = known.must().clone();
        if known.has_only_core() || (is_lively && !fails_at_random(known, &must, budget)?) {
            let mut replayer = Replayer::new(&universe, budget);
            match prove_seed(known, &mut replayer, &must, proof, &effort.one_attempt(), budget)? {
                Decision::Core => return Ok(true),
                Decision::Cut(violation) => known.note_length(violation.trace.steps.len()),
                Decision::OutOfWork | Decision::GaveUp => {}
            }
        }
    }
    if known.must_depth < known.depth() {
        let depth = known.depth();
        let shown = Sweep::new(vec![(known, elements.clone())], &universe, &universe, effort).by_solver();
        if budget.unless_too_hard(shown)?.is_some() {
            known.must_depth = depth;
        }
    }
    let survives = known.add_core_if_survives(&known.must().clone(), proof, &effort.one_attempt());
    Ok(budget.unless_too_hard(survives)? == Some(true))
}
