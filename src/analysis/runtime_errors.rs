//! The wrap-arounds, divisions by zero and indices out of range that a failure depends on: those on its chain of causes.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cause::{self, Visit};
use crate::lower::{Fault, Hazard, Lowered};
use crate::system::{Number, Simulator, Slice, TermId, Trace};

/// An operation that goes wrong.
pub(crate) struct Occurrence<'a> {
    pub hazard: &'a Hazard,
    /// `None` before the first.
    pub step: Option<usize>,
    pub operands: Vec<Number>,
    /// As [`Fault::excess`] gives it.
    pub excess: Number,
}

/// Each operation once, at the first step at which it plays a part. The one that the property is about comes first, and
/// then later steps before earlier ones.
pub(crate) fn find<'a>(lowered: &'a Lowered, property: usize, trace: &Trace) -> Vec<Occurrence<'a>> {
    let Lowered { system, origins, hazards, .. } = lowered;
    if hazards.list.is_empty() {
        return Vec::new();
    }
    let goal = system.properties[property].variable;
    let by_result = within(lowered, &Slice::whole(system, [system.current(goal)]));
    let mut watched = FxHashSet::default();
    for hazard in by_result.values().flatten().copied().chain(hazards.of_property(property)) {
        watched.extend(hazard.operands.iter().map(|&(term, _)| term));
        watched.extend(hazards.conditions(hazard).map(|(term, _)| term));
    }
    if watched.is_empty() {
        return Vec::new();
    }
    let slice = Slice::whole(system, watched.iter().copied().chain([system.current(goal)]));
    let mut simulator = Simulator::new(&slice);
    watched.into_iter().for_each(|term| _ = simulator.watch(term));
    let run = simulator.complete(trace, true, |_| {});

    let occurrence = |simulator: &Simulator, hazard: &'a Hazard, step: usize| {
        let operands: Vec<_> =
            hazard.operands.iter().map(|&(term, _)| simulator.value(term).number().clone()).collect();
        let excess = hazard.fault.excess(&operands)?;
        let is_computed = hazards.conditions(hazard).all(|(term, holds)| simulator.value(term).is_true() == holds);
        is_computed.then(|| Occurrence { hazard, step: step_of(hazard, step, trace), operands, excess })
    };
    let last = run.steps.len().saturating_sub(1);
    let own = hazards.of_property(property).find_map(|hazard| occurrence(&simulator, hazard, last));
    let place =
        |hazard: &'a Hazard| (hazard.span.end, Reverse(hazard.span.start), &hazard.instance, hazard.fault.word());
    let (mut found, mut seen, mut pending) = (BTreeMap::new(), FxHashSet::default(), Vec::new());
    cause::walk(&slice, &mut simulator, &run, goal, |simulator, Visit { variable, step, term }| {
        if term.is_none() {
            seen.clear();
        }
        pending.extend(term);
        while let Some(term) = pending.pop() {
            let Some(alike) = by_result.get(&term).filter(|_| seen.insert(term)) else { continue };
            // Operations that are written alike are one term, so the text of the equation tells which is meant.
            let text = origins.variable(variable).definition;
            let is_here = |hazard: &Hazard| text.is_some_and(|text| text.contains(hazard.span));
            let may_be_elsewhere = !system.terms.operands(term).is_empty() && !alike.iter().any(|it| is_here(it));
            for &hazard in alike.iter().filter(|hazard| may_be_elsewhere || is_here(hazard)) {
                pending.extend(merged_operands(hazard));
                if let Some(new) = occurrence(simulator, hazard, step)
                    && found.get(&place(hazard)).is_none_or(|known: &Occurrence| new.step < known.step)
                {
                    found.insert(place(hazard), new);
                }
            }
        }
    });
    if let Some(own) = &own {
        found.remove(&place(own.hazard));
    }
    let mut found: Vec<_> = found.into_values().collect();
    found.sort_by_key(|occurrence| Reverse(occurrence.step));
    own.into_iter().chain(found).collect()
}

/// The operations that a slice computes, by the terms of their results.
fn within<'a>(lowered: &'a Lowered, slice: &Slice) -> FxHashMap<TermId, Vec<&'a Hazard>> {
    let mut all: FxHashMap<TermId, Vec<&Hazard>> = FxHashMap::default();
    for hazard in &lowered.hazards.list {
        hazard.results.iter().for_each(|&result| all.entry(result).or_default().push(hazard));
    }
    let (mut pending, mut computed) = (slice.subterms.clone(), FxHashMap::default());
    while let Some(term) = pending.pop() {
        if let Some(alike) = all.remove(&term) {
            pending.extend(alike.iter().flat_map(|hazard| merged_operands(hazard)));
            computed.insert(term, alike);
        }
    }
    computed
}

/// A sum of machine integers is wrapped as a whole, so its term need not hold those of its operands.
fn merged_operands(hazard: &Hazard) -> impl Iterator<Item = TermId> {
    hazard.operands.iter().map(|&(term, _)| term).filter(|_| matches!(hazard.fault, Fault::Overflow(..)))
}

/// The step whose values a copy computes with, when it is read at `step`.
fn step_of(hazard: &Hazard, step: usize, trace: &Trace) -> Option<usize> {
    let ticks = |&at: &usize| hazard.clock.and_then(|clock| trace.value(clock, at)).is_none_or(|tick| tick.is_true());
    [step].into_iter().chain((0..step).rev().filter(ticks)).nth(hazard.delay)
}
