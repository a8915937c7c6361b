//! Shows elements necessary by short counterexamples, on one solver.

use std::collections::{BTreeMap, BTreeSet};

use super::effort::Effort;
use super::knowledge::Knowledge;
use super::refute::Refuter;
use super::replay::Replayer;
use super::without;
use crate::smt::Stop;
use crate::system::{ElementId, ElementSet, Slice, Violation};
use crate::tuning::Technique;
use crate::tuning::cores::FEWEST_SUSPECTS;

/// Looks, for each of `elements`, for a short counterexample that satisfies the rest of `enabled`.
pub(super) fn show_necessary(
    known: &mut Knowledge,
    elements: &ElementSet,
    enabled: &ElementSet,
    effort: &Effort,
) -> Result<(), Stop> {
    let undecided = &known.undecided_in(enabled) & elements;
    if undecided.is_empty() {
        return Ok(());
    }
    let (subject, universe) = (known.subject, known.universe.clone());
    let slice = subject.slice(enabled);
    let mut replayer = Replayer::new(&universe, subject.goal, &effort.budget);
    let mut rotation = Rotation::new(known, &slice, enabled);
    rotation.undecided.clone_from(&undecided);
    let mut refuter = Refuter::new(subject, &slice, &undecided, effort)?;
    for length in [1, known.depth()] {
        // Rotation carries a counterexample downstream, so the next suspect is the one farthest upstream.
        let mut suspects: Vec<ElementId> = slice.elements_upstream_first().into_iter().rev().collect();
        while let Some(element) = suspects.pop() {
            if !rotation.undecided.contains(&element) {
                continue;
            }
            let rest = without(enabled, element);
            let loose = |other: ElementId| !rest.contains(&other);
            if let Some(run) = refuter.refute(&rest, length, loose)? {
                let violation = replayer.confirm(&run, loose, length)?;
                rotation.record(known, &mut replayer, element, violation)?;
                continue;
            }
            // After one miss the rest mostly miss too, which one query shows.
            suspects.retain(|other| *other != element && rotation.undecided.contains(other));
            if suspects.len() >= FEWEST_SUSPECTS && subject.uses(Technique::JointNecessity) {
                let Some(culprit) = refuter.culprit(&suspects.iter().copied().collect(), length)? else { break };
                suspects.retain(|other| *other != culprit);
                suspects.push(culprit);
            }
        }
    }
    Ok(())
}

/// Gets further counterexamples from one (after Belov and Marques-Silva's model rotation, FMCAD 2011): it repairs the
/// broken element, breaks a reader of it instead, and sees whether the goal still fails.
pub(super) struct Rotation<'e> {
    enabled: &'e ElementSet,
    /// Those of `enabled` that are not yet known to be necessary among them.
    undecided: ElementSet,
    /// By element: those whose equations read its variables, directly or through equations that are no elements.
    readers: BTreeMap<ElementId, ElementSet>,
}

impl<'e> Rotation<'e> {
    /// `slice` is that of the `enabled` elements.
    pub fn new(known: &Knowledge, slice: &Slice, enabled: &'e ElementSet) -> Self {
        let readers = if known.subject.uses(Technique::Rotation) { readers(slice) } else { BTreeMap::new() };
        Self { enabled, undecided: known.undecided_in(enabled), readers }
    }

    /// Records `violation`, which breaks `element` alone of the enabled ones, and all that rotation makes of it.
    pub fn record(
        &mut self,
        known: &mut Knowledge,
        replayer: &mut Replayer,
        element: ElementId,
        violation: Violation,
    ) -> Result<(), Stop> {
        self.undecided.remove(&element);
        let mut pending = vec![(element, known.add_cut(violation, &replayer.budget)?)];
        while let Some((element, cut)) = pending.pop() {
            replayer.budget.checkpoint()?;
            for &reader in self.readers.get(&element).into_iter().flatten() {
                let loose = |other: ElementId| other == reader || !self.enabled.contains(&other);
                if self.undecided.contains(&reader)
                    && let Some(violation) = replayer.replay(&cut.trace, loose)
                {
                    self.undecided.remove(&reader);
                    pending.push((reader, known.add_cut(violation, &replayer.budget)?));
                }
            }
        }
        Ok(())
    }
}

fn readers(slice: &Slice) -> BTreeMap<ElementId, ElementSet> {
    let terms = &slice.system.terms;
    let mut readers: BTreeMap<ElementId, ElementSet> = BTreeMap::new();
    for equation in &slice.definitions {
        let Some(reader) = equation.element else { continue };
        let mut seen: BTreeSet<_> = terms.variables(equation.value).collect();
        let mut pending: Vec<_> = seen.iter().copied().collect();
        while let Some(variable) = pending.pop() {
            let Some(read) = slice.definition(variable) else { continue };
            if let Some(element) = read.element {
                readers.entry(element).or_default().insert(reader);
            } else {
                pending.extend(terms.variables(read.value).filter(|&further| seen.insert(further)));
            }
        }
    }
    readers
}
