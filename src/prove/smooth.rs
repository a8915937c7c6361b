//! Makes a counterexample easier to read, with as few changes of its inputs as its length allows.

use super::{Start, Unrolling};
use crate::smt::{Budget, Solvers, Stop, all_of};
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
    let mut unrolling = Unrolling::new(solvers, "smoothing", slice, Start::AtInit, budget)?;
    let mut changes = Vec::new();
    for step in 0..length {
        unrolling.add_step();
        let holds = unrolling.at(if step + 1 < length { goal } else { system.terms.not(goal) }, step);
        unrolling.solver.assert(holds);
        for &input in inputs.iter().filter(|_| step > 0) {
            changes.push(
                unrolling.at(system.terms.not(system.terms.eq(system.current(input), system.previous(input))), step),
            );
        }
    }

    // A sequential counter, in Booleans so that it fits any logic: `more_than[n]` follows from over n changes.
    let mut more_than = vec!["false".to_owned(); count_changes(trace)];
    for (index, change) in changes.iter().enumerate() {
        budget.checkpoint()?;
        for count in (0..more_than.len().min(index + 1)).rev() {
            let reached = all_of(&[change.as_str(), count.checked_sub(1).map_or("true", |fewer| &more_than[fewer])]);
            let name = format!("s{index}_{count}");
            unrolling.solver.send(format_args!("(define-fun {name} () Bool (or {} {reached}))", more_than[count]));
            more_than[count] = name;
        }
    }
    let mut simulator = Simulator::new(slice);
    let mut fewest_possible = 0;
    while fewest_possible < count_changes(trace) {
        let allowed = (2 * fewest_possible).min((fewest_possible + count_changes(trace)) / 2);
        let within = unrolling.solver.switch_for(format_args!("(not {})", more_than[allowed]));
        if !unrolling.solver.is_satisfiable(&[within])? {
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
