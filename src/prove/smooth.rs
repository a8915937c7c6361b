//! Makes a counterexample easier to read, with as few changes of its inputs as its length allows.

use super::{Formula, Layout, Start, Unrolling};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::{Simulator, Slice, TermId, Trace, VarId};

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
    let mut unrolling = Unrolling::by_types(solvers, "smoothing", slice, Layout::new(Start::AtInit), budget)?;
    let mut changes = Vec::new();
    for step in 0..length {
        budget.checkpoint()?;
        unrolling.add_step();
        unrolling.assert(if step + 1 < length { Formula::At(goal, step) } else { !Formula::At(goal, step) });
        changes
            .extend(inputs.iter().filter(|_| step > 0).map(|&it| !Formula::Same(system.current(it), step - 1, step)));
    }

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
    let mut simulator = Simulator::new(slice);
    let mut fewest_possible = 0;
    while fewest_possible < count_changes(trace) {
        let allowed = (2 * fewest_possible).min((fewest_possible + count_changes(trace)) / 2);
        let within = unrolling.switch_for(!more_than[allowed].clone());
        if !unrolling.is_satisfiable(&[within])? {
            fewest_possible = allowed + 1;
            continue;
        }
        let replayed =
            simulator.replay(&unrolling.free_values(length, |_| false)?, goal, |_| false).map(|found| found.trace);
        let smoother = replayed.filter(|found| found.steps.len() == length && count_changes(found) <= allowed);
        *trace =
            smoother.ok_or_else(|| Stop::Solver("the solver's counterexample is not a run of the model".to_owned()))?;
    }
    Ok(())
}
