//! The cause of a failure: the values that make a property false, from its last step backwards.
//!
//! It is a dynamic slice that follows only what decides a value: the condition of an `if` and the branch that it takes,
//! the first false operand of an `and`, the first true one of an `or`, and otherwise every operand. So it depends on
//! the model and the trace alone, and costs at most one more run of the evaluator.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::system::{Op, Simulator, Slice, Term, TermId, Trace, VarId};
use crate::tuning::analyses::{CAUSE_ENDS, CAUSE_STEPS, CAUSE_VALUES};

pub(crate) struct Cause {
    /// Each variable with a step. Later steps come first, and within a step those nearer to the property.
    pub values: Vec<(VarId, usize)>,
    /// How many more there are: from the middle of long stretches, and beyond the most that are kept.
    pub omitted: usize,
}

/// `trace` is a complete run of `slice`, and `simulator` has just made it. Only the variables that are `shown` count.
pub(crate) fn find(
    slice: &Slice,
    simulator: &mut Simulator,
    trace: &Trace,
    property: VarId,
    shown: impl Fn(VarId) -> bool,
) -> Cause {
    let mut values = Vec::new();
    walk(slice, simulator, trace, property, |_, Visit { variable, step, term }| {
        values.extend((term.is_none() && shown(variable)).then_some((variable, step)));
    });
    shorten(values)
}

/// A variable that plays a part at a step, or a term of its equation that does.
#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub variable: VarId,
    pub step: usize,
    pub term: Option<TermId>,
}

/// Visits all that decides the property, while the simulator has the values of that step.
pub(super) fn walk(
    slice: &Slice,
    simulator: &mut Simulator,
    trace: &Trace,
    property: VarId,
    mut visit: impl FnMut(&Simulator, Visit),
) {
    let system = slice.system;
    let (mut seen, mut functions) = (FxHashSet::default(), trace.functions.clone());
    let (mut now, mut earlier) = (VecDeque::from([property]), VecDeque::new());
    let (mut terms, mut reached) = (Vec::new(), FxHashSet::default());
    for (step, state) in trace.steps.iter().enumerate().rev() {
        if now.is_empty() {
            break;
        } else if step + 1 < trace.steps.len() {
            let previous = step.checked_sub(1).map_or(&trace.before, |before| &trace.steps[before]);
            simulator.step(previous, &mut state.clone(), step == 0, &mut functions);
        }
        while let Some(variable) = now.pop_front() {
            if !reached.insert(variable) {
                continue;
            }
            visit(simulator, Visit { variable, step, term: None });
            terms.extend(slice.definition(variable).map(|equation| equation.value));
            while let Some(term) = terms.pop() {
                visit(simulator, Visit { variable, step, term: Some(term) });
                match system.terms.get(term) {
                    &Term::Var(read) => now.push_back(read),
                    &Term::Pre(read) => earlier.push_back(read),
                    Term::Apply(op, operands) if seen.insert(term) => {
                        push_deciding(*op, operands, |operand| simulator.value(operand).is_true(), &mut terms);
                    }
                    _ => {}
                }
            }
        }
        seen.clear();
        reached.clear();
        std::mem::swap(&mut now, &mut earlier);
    }
}

/// Pushes the operands that decide an application, the first of them last.
fn push_deciding(op: Op, operands: &[TermId], is_true: impl Fn(TermId) -> bool, terms: &mut Vec<TermId>) {
    let is_absorbing = |&&operand: &&TermId| is_true(operand) == (op == Op::Or);
    match op {
        Op::Ite => terms.extend([operands[if is_true(operands[0]) { 1 } else { 2 }], operands[0]]),
        Op::And | Op::Or if let Some(&operand) = operands.iter().find(is_absorbing) => terms.push(operand),
        _ => terms.extend(operands.iter().rev()),
    }
}

/// Of a stream that plays a part at many steps, as a timer does, only both ends stay.
fn shorten(mut values: Vec<(VarId, usize)>) -> Cause {
    let (all, mut counts) = (values.len(), FxHashMap::<VarId, (usize, usize)>::default());
    values.iter().for_each(|(variable, _)| counts.entry(*variable).or_default().0 += 1);
    values.retain(|(variable, _)| {
        let (total, rank) = counts.entry(*variable).or_default();
        *rank += 1;
        *total <= CAUSE_STEPS || *rank <= CAUSE_ENDS || *rank + CAUSE_ENDS > *total
    });
    values.truncate(CAUSE_VALUES);
    Cause { omitted: all - values.len(), values }
}
