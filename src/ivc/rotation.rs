//! Gets further counterexamples from one (after Belov and Marques-Silva's model rotation, FMCAD 2011): it repairs the
//! broken element, breaks a reader of it instead, and sees which goals still fail.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Cut;
use super::knowledge::Knowledge;
use super::reads::Reads;
use crate::prove::Replayer;
use crate::smt::Stop;
use crate::system::{ElementId, ElementSet, Slice, Trace};
use crate::tuning::Technique;

/// Records the runs that break only one of some enabled elements, for all goals that fail on them.
pub(super) struct Rotation<'e> {
    enabled: &'e ElementSet,
    /// By element: the positions of the goals for which it is not yet known to be necessary among `enabled`.
    pub undecided: BTreeMap<ElementId, BTreeSet<usize>>,
    reads: Reads,
}

impl<'e> Rotation<'e> {
    /// `slice` is that of the `enabled` elements. Of each goal only its `suspects` are of interest.
    pub fn new<'k>(
        slice: &Slice,
        enabled: &'e ElementSet,
        suspects: impl IntoIterator<Item = (&'k Knowledge<'k>, &'k ElementSet)>,
    ) -> Self {
        let mut rotation = Self { enabled, undecided: BTreeMap::new(), reads: Reads::default() };
        for (goal, (known, suspects)) in suspects.into_iter().enumerate() {
            for element in known.undecided_among(suspects, enabled) {
                rotation.undecided.entry(element).or_default().insert(goal);
            }
            if goal == 0 && known.subject.uses(Technique::Rotation) {
                rotation.reads = Reads::new(slice);
            }
        }
        rotation
    }

    /// How many pairs of a goal and an element are undecided.
    pub fn questions(&self) -> usize {
        self.undecided.values().map(BTreeSet::len).sum()
    }

    pub fn is_undecided(&self, goal: usize, element: ElementId) -> bool {
        self.undecided.get(&element).is_some_and(|goals| goals.contains(&goal))
    }

    /// Tries `run` without `element`, and records all that rotation makes of it.
    pub fn record(
        &mut self,
        goals: &mut [&mut Knowledge],
        replayer: &mut Replayer,
        element: ElementId,
        run: &Trace,
    ) -> Result<(), Stop> {
        let mut pending =
            Vec::from_iter(self.try_without(goals, replayer, element, run)?.map(|trace| (element, trace)));
        while let Some((element, trace)) = pending.pop() {
            replayer.budget.checkpoint()?;
            for reader in Vec::from_iter(self.reads.readers_of(element)) {
                pending.extend(self.try_without(goals, replayer, reader, &trace)?.map(|trace| (reader, trace)));
            }
        }
        Ok(())
    }

    /// Returns the longest counterexample, if there is any.
    fn try_without(
        &mut self,
        goals: &mut [&mut Knowledge],
        replayer: &mut Replayer,
        element: ElementId,
        run: &Trace,
    ) -> Result<Option<Arc<Trace>>, Stop> {
        let Some(concerned) = self.undecided.get_mut(&element) else { return Ok(None) };
        let (positions, terms): (Vec<usize>, Vec<_>) = concerned.iter().map(|&it| (it, goals[it].subject.goal)).unzip();
        let loose = |other: ElementId| other == element || !self.enabled.contains(&other);
        let (violation, lengths) = replayer.replay_for_all(run, &terms, loose);
        let mut by_length = BTreeMap::new();
        for (goal, length) in positions.into_iter().zip(lengths).filter_map(|(goal, length)| Some((goal, length?))) {
            let trace = by_length.entry(length).or_insert_with(|| Arc::new(violation.trace.prefix(length)));
            goals[goal].add_cut(Cut { elements: violation.broken.clone(), trace: trace.clone() }, &replayer.budget)?;
            concerned.remove(&goal);
        }
        if concerned.is_empty() {
            self.undecided.remove(&element);
        }
        Ok(by_length.into_values().next_back())
    }
}
