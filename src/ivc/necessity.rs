//! Shows elements necessary by short counterexamples, for several goals at once. A run that breaks only one element
//! shows it necessary for every goal that fails on it.

use super::effort::Effort;
use super::knowledge::Knowledge;
use super::refute::Refuter;
use super::rotation::Rotation;
use super::without;
use crate::prove::{Plan, RandomRuns, Replayer};
use crate::smt::{Budget, Stop};
use crate::system::{ElementId, ElementSet, Mask, RUNS, Slice, runs_in};
use crate::tuning::Technique;
use crate::tuning::cores::{FEWEST_SUSPECTS, RANDOM_PLANS, RANDOM_STEPS, RANDOM_STEPS_PER_WITNESS};

/// Looks for runs on which a goal fails, and which of the enabled elements break only one.
pub(super) struct Sweep<'s, 'a> {
    goals: Vec<&'s mut Knowledge<'a>>,
    /// Its roots are the goals, and its elements the enabled ones.
    slice: &'s Slice<'a>,
    rotation: Rotation<'s>,
    replayer: Replayer<'s>,
    effort: &'s Effort,
}

impl<'s, 'a> Sweep<'s, 'a> {
    /// `whole` is like `slice`, with all elements. Each goal comes with the elements that may be necessary for it.
    pub fn new(
        goals: Vec<(&'s mut Knowledge<'a>, ElementSet)>,
        slice: &'s Slice<'a>,
        whole: &'s Slice<'a>,
        effort: &'s Effort,
    ) -> Self {
        let rotation =
            Rotation::new(slice, &slice.elements, goals.iter().map(|(known, suspects)| (&**known, suspects)));
        let (goals, replayer) = (goals.into_iter().map(|it| it.0).collect(), Replayer::new(whole, &effort.budget));
        Self { goals, slice, rotation, replayer, effort }
    }

    fn undecided(&self) -> ElementSet {
        self.rotation.undecided.keys().copied().collect()
    }

    /// Goes on while that pays, with longer runs after each batch that finds nothing. Returns whether random inputs
    /// get past the model's assertions, without which finding nothing says nothing.
    pub fn by_random_runs(&mut self) -> Result<bool, Stop> {
        if self.rotation.undecided.is_empty() || !self.goals[0].subject.uses(Technique::RandomWitnesses) {
            return Ok(false);
        }
        let mut runs = RandomRuns::new(self.slice, &self.undecided());
        let mut steps_left = RANDOM_STEPS * self.rotation.undecided.len().div_ceil(RUNS);
        let mut plans = RANDOM_PLANS.iter().peekable();
        while let Some(&&(draws, hold)) = plans.peek() {
            let mut elements = self.slice.elements_upstream_first();
            elements.retain(|element| self.rotation.undecided.contains_key(element));
            let mut found = 0;
            for some in elements.chunks(RUNS) {
                let Some(rest) = steps_left.checked_sub(draws * (1 + hold / 4)) else { return Ok(runs.is_lively()) };
                let witnesses = self.random_batch(&mut runs, some, Plan { draws, hold, ..Plan::default() })?;
                (steps_left, found) = (rest + witnesses * RANDOM_STEPS_PER_WITNESS, found + witnesses);
            }
            if found == 0 && plans.next().is_some_and(|_| elements.is_empty() || (hold > 0 && !runs.is_lively())) {
                break;
            }
        }
        Ok(runs.is_lively())
    }

    /// Each run goes without one of `elements`. Returns the number of witnesses.
    fn random_batch(&mut self, runs: &mut RandomRuns, elements: &[ElementId], mut plan: Plan) -> Result<usize, Stop> {
        let undecided = &self.rotation.undecided;
        let elements: Vec<ElementId> = elements.iter().copied().filter(|it| undecided.contains_key(it)).collect();
        let mut wanted: Vec<Mask> = vec![0; self.goals.len()];
        for (run, &element) in (0..RUNS).zip(elements.iter().cycle()) {
            *plan.off.entry(element).or_default() |= 1 << run;
            undecided[&element].iter().for_each(|&goal| wanted[goal] |= 1 << run);
        }
        let open: Vec<usize> = (0..wanted.len()).filter(|&goal| wanted[goal] != 0).collect();
        if open.is_empty() {
            return Ok(0);
        }
        let one_run_for_each = |goal: usize, failing: Mask| {
            let mut picked = 0;
            for run in runs_in(failing & wanted[goal]) {
                picked |= wanted[goal] & 1 << run;
                wanted[goal] &= !plan.off[&elements[run % elements.len()]];
            }
            picked
        };
        let questions = self.rotation.questions();
        for proposal in runs.falsify(&plan, &open, &self.effort.budget, one_run_for_each)? {
            let element = elements[proposal.run % elements.len()];
            self.rotation.record(&mut self.goals, &mut self.replayer, element, &proposal.trace)?;
        }
        Ok(questions - self.rotation.questions())
    }

    /// Finds all that fail as early as the known counterexamples do, on one solver.
    pub fn by_solver(&mut self) -> Result<(), Stop> {
        if self.rotation.undecided.is_empty() {
            return Ok(());
        }
        let mut refuter = Refuter::new(self.goals[0].subject.solvers, self.slice, &self.undecided(), self.effort)?;
        // Rotation carries a counterexample downstream, so the next suspect is the one farthest upstream.
        let downstream_first: Vec<ElementId> = self.slice.elements_upstream_first().into_iter().rev().collect();
        for is_deep in [false, true] {
            for goal in 0..self.goals.len() {
                let length = if is_deep { self.goals[goal].depth() } else { 1 };
                self.ask_about(&mut refuter, goal, downstream_first.clone(), length)?;
            }
        }
        Ok(())
    }

    fn ask_about(
        &mut self,
        refuter: &mut Refuter,
        goal: usize,
        mut suspects: Vec<ElementId>,
        length: usize,
    ) -> Result<(), Stop> {
        let subject = self.goals[goal].subject;
        while let Some(element) = suspects.pop() {
            if !self.rotation.is_undecided(goal, element) {
                continue;
            }
            let rest = without(&self.slice.elements, element);
            if let Some(run) = refuter.refute(subject.goal, &rest, length, |other| other == element)? {
                self.rotation.record(&mut self.goals, &mut self.replayer, element, &run)?;
                if self.rotation.is_undecided(goal, element) {
                    return Err(Stop::wrong_run());
                }
                continue;
            }
            // After one miss the rest mostly miss too, which one query shows.
            suspects.retain(|&other| other != element && self.rotation.is_undecided(goal, other));
            if suspects.len() >= FEWEST_SUSPECTS && subject.uses(Technique::JointNecessity) {
                let Some(culprit) = refuter.culprit(subject.goal, &suspects.iter().copied().collect(), length)? else {
                    break;
                };
                suspects.retain(|other| *other != culprit);
                suspects.push(culprit);
            }
        }
        Ok(())
    }
}

/// Whether some random run of only the `enabled` elements makes the goal fail.
pub(super) fn fails_at_random(known: &Knowledge, enabled: &ElementSet, budget: &Budget) -> Result<bool, Stop> {
    let slice = known.subject.slice(enabled);
    let (mut runs, mut fails) = (RandomRuns::new(&slice, &ElementSet::new()), false);
    for &(draws, hold) in RANDOM_PLANS.iter().take_while(|&&(_, hold)| hold == 0) {
        runs.falsify(&Plan { draws, hold, ..Plan::default() }, &[0], budget, |_, _| {
            fails = true;
            0
        })?;
        if fails {
            break;
        }
    }
    Ok(fails)
}
