//! Replays counterexamples in the evaluator, which alone says what elements they break.

use crate::smt::{Budget, Stop};
use crate::system::{ElementId, ElementSet, Simulator, Slice, TermId, Trace, Violation};
use crate::tuning::cores::LONGEST_THINNED;
use crate::tuning::work;

pub(crate) struct Replayer<'u> {
    simulator: Simulator<'u>,
    pub budget: Budget,
}

impl<'u> Replayer<'u> {
    pub fn new(universe: &'u Slice<'u>, budget: &Budget) -> Self {
        Self { simulator: Simulator::new(universe), budget: budget.clone() }
    }

    /// The counterexample on the values that `run` has for the inputs and for the `loose` elements, if that is one.
    pub fn replay(&mut self, run: &Trace, goal: TermId, loose: impl Fn(ElementId) -> bool) -> Option<Violation> {
        self.charge_for(run);
        self.simulator.replay(run, goal, loose)
    }

    /// See [`Simulator::replay_for_all`].
    pub fn replay_for_all(
        &mut self,
        run: &Trace,
        goals: &[TermId],
        loose: impl Fn(ElementId) -> bool,
    ) -> (Violation, Vec<Option<usize>>) {
        self.charge_for(run);
        self.simulator.replay_for_all(run, goals, loose)
    }

    fn charge_for(&self, run: &Trace) {
        self.budget.charge(work::of_evaluation(self.simulator.size() * run.steps.len()));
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
        let violation = self.replay(run, goal, &loose).ok_or_else(Stop::wrong_run)?;
        let is_long = violation.trace.steps.len() > LONGEST_THINNED;
        Ok(if is_long { violation } else { self.leave_out_steps(violation, goal, loose, 1, depth) })
    }

    /// Leaves out ever shorter stretches of steps that a counterexample can do without, while the budget lasts.
    pub fn thinned(&mut self, mut violation: Violation, goal: TermId) -> Violation {
        let mut stretch = violation.trace.steps.len() / 2;
        while stretch > 0 {
            violation = self.leave_out_steps(violation, goal, |_| false, stretch, 0);
            stretch /= 2;
        }
        violation
    }

    /// Tries without each `stretch` of steps, while there are more than `enough`.
    fn leave_out_steps(
        &mut self,
        mut violation: Violation,
        goal: TermId,
        loose: impl Fn(ElementId) -> bool,
        stretch: usize,
        enough: usize,
    ) -> Violation {
        for end in (stretch..=violation.trace.steps.len()).rev().step_by(stretch) {
            if violation.trace.steps.len() > enough.max(end - 1) && self.budget.ended().is_none() {
                let mut shorter = violation.trace.clone();
                shorter.steps.drain(end - stretch..end);
                violation = self.replay(&shorter, goal, &loose).unwrap_or(violation);
            }
        }
        violation
    }
}

/// A counterexample that breaks as few of the same elements as `repair` can make it. That gets one and the elements
/// that may stay broken.
pub(crate) fn break_fewest(
    mut violation: Violation,
    budget: &Budget,
    mut repair: impl FnMut(&Violation, &ElementSet) -> Result<Option<Violation>, Stop>,
) -> Result<Violation, Stop> {
    let mut groups = vec![violation.broken.iter().copied().collect::<Vec<_>>()];
    while let Some(mut group) = groups.pop() {
        budget.checkpoint()?;
        group.retain(|element| violation.broken.contains(element));
        if group.is_empty() {
            continue;
        }
        match repair(&violation, &(&violation.broken - &group.iter().copied().collect()))? {
            Some(repaired) => violation = repaired,
            None if group.len() > 1 => {
                let second_half = group.split_off(group.len() / 2);
                groups.extend([group, second_half]);
            }
            None => {}
        }
    }
    Ok(violation)
}
