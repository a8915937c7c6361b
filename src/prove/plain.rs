//! Replaces a counterexample by the plain one of its length, which does not show what engine found the first.
//!
//! The free values are settled one by one, step by step. Each becomes false or zero if some counterexample allows
//! that, and else that of the step before. The dialogue is a new one and takes only the length from the engine, so
//! the values that the solver chooses for the rest are the same on every run.

use super::{Formula, Replayer, Unrolling};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::{Slice, Sort, TermId, Trace, Value, VarId};
use crate::tuning::cores::LONGEST_PLAIN;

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
    let mut replayer = OfLength::new(slice, goal, length, budget);
    if let Some(blank) = replayer.counterexample(&slice.blank_trace(length)) {
        *trace = blank;
        return Ok(true);
    }
    if length > LONGEST_PLAIN {
        return Ok(false);
    }
    let mut unrolling = Unrolling::of_counterexamples(solvers, "plain-trace", slice, goal, length, budget)?;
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
    replayer: &mut OfLength,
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
        unrolling.budget().checkpoint()?;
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

/// Replays the counterexamples whose goal first fails at a given step.
pub(super) struct OfLength<'a> {
    replayer: Replayer<'a>,
    goal: TermId,
    length: usize,
}

impl<'a> OfLength<'a> {
    pub fn new(slice: &'a Slice<'a>, goal: TermId, length: usize, budget: &Budget) -> Self {
        Self { replayer: Replayer::new(slice, budget), goal, length }
    }

    /// The run on the free values of `given`, if it is one.
    fn counterexample(&mut self, given: &Trace) -> Option<Trace> {
        let found = self.replayer.replay(given, self.goal, |_| false)?.trace;
        (found.steps.len() == self.length).then_some(found)
    }

    pub fn solvers_run(&mut self, unrolling: &mut Unrolling) -> Result<Trace, Stop> {
        self.counterexample(&unrolling.free_values(self.length, |_| false)?).ok_or_else(Stop::wrong_run)
    }
}
