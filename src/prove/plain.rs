//! Replaces a counterexample by the plain one of its length, which does not show what engine found the first.
//!
//! The free values are settled one by one, step by step. Each becomes false or zero if some counterexample allows
//! that, and else that of the step before. The dialogue is a new one and takes only the length from the engine, so
//! the values that the solver chooses for the rest are the same on every run.

use super::{Formula, Layout, Start, Unrolling};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::{Simulator, Slice, Sort, TermId, Trace, Value, VarId};
use crate::tuning::cores::LONGEST_PLAIN;
use crate::tuning::work;

/// A free value of a run.
#[derive(Clone, Copy)]
struct Cell {
    variable: VarId,
    /// `None` is the step before the first.
    step: Option<usize>,
}

#[derive(Clone, Copy)]
enum Plain {
    /// False, zero, or the nearest value in range.
    Default,
    AsBefore,
}

/// Makes `trace`, a shortest counterexample to `goal` over `slice`, ever plainer. Returns whether the result depends
/// on the model and the solver alone.
pub(crate) fn make_plain(
    solvers: &Solvers,
    slice: &Slice,
    goal: TermId,
    trace: &mut Trace,
    budget: &Budget,
) -> Result<bool, Stop> {
    let length = trace.steps.len();
    let mut replayer = Replayer { simulator: Simulator::new(slice), goal, length, budget };
    if let Some(blank) = replayer.counterexample(&slice.blank_trace(length)) {
        *trace = blank;
        return Ok(true);
    }
    if length > LONGEST_PLAIN {
        return Ok(false);
    }
    let mut unrolling = Unrolling::by_types(solvers, "plain-trace", slice, Layout::new(Start::AtInit), budget)?;
    for step in 0..length {
        budget.checkpoint()?;
        unrolling.add_step();
        unrolling.assert(if step + 1 < length { Formula::At(goal, step) } else { !Formula::At(goal, step) });
    }
    if !unrolling.is_satisfiable(&[])? {
        return Err(Stop::Solver("the solver denies a counterexample that the evaluator has confirmed".to_owned()));
    }
    *trace = replayer.solvers_run(&mut unrolling)?;
    // An edit in the evaluator would leave rows in a function's table that no call reads.
    let edits = trace.functions.is_empty();
    for cell in cells(slice, length) {
        let is_number = slice.system.variable(cell.variable).sort != Sort::Bool;
        let may_repeat = is_number && cell.step.is_some_and(|step| step > 0);
        for plain in [Plain::Default].into_iter().chain(may_repeat.then_some(Plain::AsBefore)) {
            if settle(&mut unrolling, &mut replayer, trace, cell, plain, edits)? {
                break;
            }
        }
    }
    Ok(!unrolling.changed_solver())
}

fn cells<'s>(slice: &'s Slice, length: usize) -> impl Iterator<Item = Cell> + 's {
    let before = slice.latches.iter().map(|&variable| Cell { variable, step: None });
    let free: Vec<VarId> = slice.free_variables().collect();
    let of_step = move |step| free.clone().into_iter().map(move |variable| Cell { variable, step: Some(step) });
    before.chain((0..length).flat_map(of_step))
}

/// Makes `cell` plain for good, if some counterexample allows that beside the cells that are settled.
fn settle(
    unrolling: &mut Unrolling,
    replayer: &mut Replayer,
    trace: &mut Trace,
    cell: Cell,
    plain: Plain,
    edits: bool,
) -> Result<bool, Stop> {
    let system = unrolling.slice.system;
    let (wanted, is_plain) = match plain {
        Plain::Default => {
            let value = system.default_value(cell.variable);
            let constant = system.terms.constant(value.clone(), system.variable(cell.variable).sort);
            let own = if cell.step.is_some() { system.current(cell.variable) } else { system.previous(cell.variable) };
            (value, Formula::At(system.terms.eq(own, constant), cell.step.unwrap_or(0)))
        }
        Plain::AsBefore => {
            let step = cell.step.unwrap_or(1);
            let before = Cell { step: Some(step - 1), ..cell };
            (before.value(trace).clone(), Formula::Same(system.current(cell.variable), step - 1, step))
        }
    };
    if *cell.value(trace) != wanted {
        replayer.budget.checkpoint()?;
        let edited = edits.then(|| {
            let mut edited = trace.clone();
            *cell.value(&mut edited) = wanted;
            replayer.counterexample(&edited)
        });
        *trace = match edited.flatten() {
            Some(edited) => edited,
            None => {
                let switch = unrolling.temporary_switch_for(is_plain.clone());
                if !unrolling.is_satisfiable(&[switch])? {
                    unrolling.assert(!is_plain);
                    return Ok(false);
                }
                replayer.solvers_run(unrolling)?
            }
        };
    }
    unrolling.assert(is_plain);
    Ok(true)
}

impl Cell {
    fn value(self, trace: &mut Trace) -> &mut Value {
        let position = trace.position(self.variable).expect("a replayed trace covers its slice");
        match self.step {
            Some(step) => &mut trace.steps[step][position],
            None => &mut trace.before[position],
        }
    }
}

struct Replayer<'a> {
    simulator: Simulator<'a>,
    goal: TermId,
    length: usize,
    budget: &'a Budget,
}

impl Replayer<'_> {
    /// The run on the free values of `given`, if the goal first fails at its last step.
    fn counterexample(&mut self, given: &Trace) -> Option<Trace> {
        self.budget.charge(work::of_evaluation(self.simulator.size() * self.length));
        let found = self.simulator.replay(given, self.goal, |_| false)?.trace;
        (found.steps.len() == self.length).then_some(found)
    }

    fn solvers_run(&mut self, unrolling: &mut Unrolling) -> Result<Trace, Stop> {
        let found = self.counterexample(&unrolling.free_values(self.length, |_| false)?);
        found.ok_or_else(|| Stop::Solver("the solver's counterexample is not a run of the model".to_owned()))
    }
}
