//! Replays counterexamples in the evaluator, which alone says what elements they break.

use crate::smt::{Budget, Stop};
use crate::system::{ElementId, Simulator, Slice, TermId, Trace, Violation};
use crate::tuning::cores::LONGEST_THINNED;
use crate::tuning::work;

pub(super) struct Replayer<'u> {
    simulator: Simulator<'u>,
    pub budget: Budget,
}

impl<'u> Replayer<'u> {
    pub fn new(universe: &'u Slice<'u>, budget: &Budget) -> Self {
        Self { simulator: Simulator::new(universe), budget: budget.clone() }
    }

    /// The counterexample on the values that `run` has for the inputs and for the `loose` elements, if that is one.
    pub fn replay(&mut self, run: &Trace, goal: TermId, loose: impl Fn(ElementId) -> bool) -> Option<Violation> {
        let (violation, lengths) = self.replay_for_all(run, &[goal], loose);
        lengths[0].map(|_| violation)
    }

    /// See [`Simulator::replay_for_all`].
    pub fn replay_for_all(
        &mut self,
        run: &Trace,
        goals: &[TermId],
        loose: impl Fn(ElementId) -> bool,
    ) -> (Violation, Vec<Option<usize>>) {
        self.budget.charge(work::of_evaluation(self.simulator.size() * run.steps.len()));
        self.simulator.replay_for_all(run, goals, loose)
    }

    /// Replays `run`, which claims to be a counterexample that breaks only `loose` elements.
    ///
    /// A run from sampling has idle steps, and would make all later bounded searches as deep. So steps are left out
    /// while it is longer than `depth`.
    pub fn confirm(
        &mut self,
        run: &Trace,
        goal: TermId,
        loose: impl Fn(ElementId) -> bool,
        depth: usize,
    ) -> Result<Violation, Stop> {
        let mut violation = (self.replay(run, goal, &loose))
            .ok_or_else(|| Stop::Solver("the solver's counterexample is not a run of the model".to_owned()))?;
        let length = violation.trace.steps.len();
        for step in (0..length).rev().filter(|_| length <= LONGEST_THINNED) {
            if violation.trace.steps.len() > depth.max(step) {
                let mut shorter = violation.trace.clone();
                shorter.steps.remove(step);
                violation = self.replay(&shorter, goal, &loose).unwrap_or(violation);
            }
        }
        Ok(violation)
    }
}
