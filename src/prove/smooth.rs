//! Makes a counterexample easier to read, with as few changes of its inputs as its length allows.

use super::plain::OfLength;
use super::{Formula, Unrolling};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::{Slice, TermId, Trace, VarId};

/// Replaces `trace`, a counterexample to `goal` over `slice`, by smoother ones until none is left to find.
pub(crate) fn smooth(
    solvers: &Solvers,
    slice: &Slice,
    goal: TermId,
    trace: &mut Trace,
    budget: &Budget,
) -> Result<(), Stop> {
    let (system, length) = (slice.system, trace.steps.len());
    let inputs: Vec<VarId> = slice.free_variables().filter(|&variable| system.equation(variable).is_none()).collect();
    let count_changes = |trace: &Trace| {
        let changes = |&input: &VarId| {
            (1..length).filter(|&step| trace.value(input, step) != trace.value(input, step - 1)).count()
        };
        inputs.iter().map(changes).sum::<usize>()
    };
    let mut unrolling = Unrolling::of_counterexamples(solvers, "smoothing", slice, goal, length, budget)?;
    let changes_at = |step: usize| inputs.iter().map(move |&it| !Formula::Same(system.current(it), step - 1, step));
    let changes: Vec<Formula> = (1..length).flat_map(changes_at).collect();

    // A sequential counter, in Booleans so that it fits any logic: `more_than[n]` follows from over n changes.
    let mut more_than = vec![Formula::any([]); count_changes(trace)];
    for (index, change) in changes.iter().enumerate() {
        budget.checkpoint()?;
        for count in (0..more_than.len().min(index + 1)).rev() {
            let reached =
                Formula::all(count.checked_sub(1).map(|it| more_than[it].clone()).into_iter().chain([change.clone()]));
            let next = Formula::On(unrolling.new_switch());
            let so_far = std::mem::replace(&mut more_than[count], next.clone());
            unrolling.assert(Formula::any([so_far, reached]).implies(next));
        }
    }
    let mut replayer = OfLength::new(slice, goal, length, budget);
    let mut fewest_possible = 0;
    while fewest_possible < count_changes(trace) {
        let allowed = (2 * fewest_possible).min((fewest_possible + count_changes(trace)) / 2);
        let within = unrolling.switch_for(!more_than[allowed].clone());
        if !unrolling.is_satisfiable(&[within])? {
            fewest_possible = allowed + 1;
            continue;
        }
        let smoother = Some(replayer.solvers_run(&mut unrolling)?).filter(|found| count_changes(found) <= allowed);
        *trace = smoother.ok_or_else(Stop::wrong_run)?;
    }
    Ok(())
}
