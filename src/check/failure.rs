//! A run on which a property fails, with the parts of the property that are false and the values that cause it.

use super::describe::{Describer, value};
use crate::analysis::cause;
use crate::lower::{self, Formula, Lowered};
use crate::report::model::{CauseKind, CauseValue, FalsePart, Trace};
use crate::system::{self, Simulator, Slice, TermId, VarId};

/// What a run is to the property that fails on it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Run {
    /// A counterexample that a plainer one will replace.
    First,
    Final,
    /// It need not begin at step 0.
    OfInduction,
}

impl Describer<'_> {
    /// A run on which a property fails, over all the `variables` that it reads in the source.
    ///
    /// The engines know only those that survive simplification, so the others are computed here.
    pub(super) fn failure(self, property: usize, given: &system::Trace, variables: &[VarId], run: Run) -> Trace {
        let (starts, variables) = (run != Run::OfInduction, &self.with_operands(property, variables)[..]);
        let (system, formula) = (&self.lowered.system, &self.lowered.formulas[property]);
        let parts = || formula.parts.iter().flat_map(|part| [part.term, part.context]);
        let slice = Slice::whole(system, variables.iter().map(|&variable| system.current(variable)).chain(parts()));
        let mut simulator = Simulator::new(&slice);
        for term in parts() {
            simulator.watch(term);
        }
        let complete = simulator.complete(given, starts, |_| {});
        let mut trace = self.trace(&complete, variables);
        if !starts {
            trace.streams.extend(self.streams(given, variables));
        } else if !self.is_of_runtime_error(property) {
            trace.false_parts = self.false_parts(formula, |term| simulator.value(term).is_true());
        }
        if starts && !self.text.is_for_jkind {
            trace.runtime_errors = self.runtime_errors(property, &complete);
        }
        if run == Run::Final && !self.text.is_for_jkind && !self.is_reachability(property) {
            let variable = system.properties[property].variable;
            let cause = cause::find(&slice, &mut simulator, &complete, variable, |it| self.has_own_line(it));
            trace.cause = cause.values.iter().filter_map(|&(it, step)| self.cause_value(&complete, it, step)).collect();
            trace.cause_omitted = cause.omitted;
        }
        trace
    }

    /// Whether the author declared a variable, and it is more than the parameter that takes an argument.
    fn has_own_line(self, variable: VarId) -> bool {
        let origin = self.lowered.origins.variable(variable);
        origin.shown && origin.role != lower::Role::Generated && !origin.is_parameter
    }

    fn cause_value(self, trace: &system::Trace, variable: VarId, step: usize) -> Option<CauseValue> {
        let Lowered { system, origins, .. } = self.lowered;
        let origin = origins.variable(variable);
        Some(CauseValue {
            stream: system.variable(variable).name.clone(),
            step,
            value: value(&origin.ty, trace.value(variable, step)?),
            span: Some(self.span(origin.definition.unwrap_or(origin.span))),
            kind: match system.equation(variable) {
                None => CauseKind::Free,
                Some(equation) if equation.alias && !equation.reads.is_empty() => CauseKind::Copy,
                Some(_) => CauseKind::Equation,
            },
        })
    }

    /// The innermost parts that are false, within parts that are all false for that reason.
    fn false_parts(self, formula: &Formula, holds: impl Fn(TermId) -> bool) -> Vec<FalsePart> {
        let mut is_false = vec![false; formula.parts.len()];
        let mut is_innermost = is_false.clone();
        for (position, part) in formula.parts.iter().enumerate() {
            let matters = part.is_positive && holds(part.context) && part.parent.is_none_or(|parent| is_false[parent]);
            if matters && !holds(part.term) {
                (is_false[position], is_innermost[position]) = (true, true);
                if let Some(parent) = part.parent {
                    is_innermost[parent] = false;
                }
            }
        }
        let blamed = formula.parts.iter().zip(is_innermost).filter(|(_, is_innermost)| *is_innermost);
        let mut spans: Vec<_> = blamed.map(|(part, _)| part.span).collect();
        spans.sort_unstable();
        spans.dedup();
        let part = |at| FalsePart { text: self.source.slice(at).to_owned(), span: Some(self.span(at)) };
        spans.into_iter().map(part).collect()
    }
}
