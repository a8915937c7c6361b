//! Replays counterexamples in the evaluator, which alone says what elements they break.

use crate::smt::{Budget, Stop};
use crate::system::{ElementId, Simulator, Slice, TermId, Trace, Violation};
use crate::tuning::cores::LONGEST_THINNED;
use crate::tuning::work;

pub(super) struct Replayer<'u> {
    simulator: Simulator<'u>,
    goal: TermId,
    pub budget: Budget,
}

impl<'u> Replayer<'u> {
    pub fn new(universe: &'u Slice<'u>, goal: TermId, budget: &Budget) -> Self {
        Self { simulator: Simulator::new(universe), goal, budget: budget.clone() }
    }

    /// The counterexample on the values that `run` has for the inputs and for the `loose` elements, if that is one.
    pub fn replay(&mut self, run: &Trace, loose: impl Fn(ElementId) -> bool) -> Option<Violation> {
        self.budget.charge(work::of_evaluation(self.simulator.size() * run.steps.len()));
        self.simulator.replay(run, self.goal, loose)
    }

    /// Replays `run`, which claims to be a counterexample that breaks only `loose` elements.
    ///
    /// A run from sampling has idle steps, and would make all later bounded searches as deep. So steps are left out
    /// while it is longer than `depth`.
    pub fn confirm(&mut self, run: &Trace, loose: impl Fn(ElementId) -> bool, depth: usize) -> Result<Violation, Stop> {
        let mut violation = (self.replay(run, &loose))
            .ok_or_else(|| Stop::Solver("the solver's counterexample is not a run of the model".to_owned()))?;
        for step in (0..violation.trace.steps.len().min(LONGEST_THINNED)).rev() {
            if violation.trace.steps.len() > depth.max(step) {
                let mut shorter = violation.trace.clone();
                shorter.steps.remove(step);
                violation = self.replay(&shorter, &loose).unwrap_or(violation);
            }
        }
        Ok(violation)
    }
}
