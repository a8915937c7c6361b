//! Shows elements necessary by short counterexamples, on one solver.

use std::collections::BTreeMap;

use super::refute::Refuter;
use super::search::Search;
use super::tally::Tally;
use super::{Core, without};
use crate::smt::{Budget, Stop};
use crate::system::{ElementId, ElementSet, Simulator, Slice, Violation};

impl Search<'_> {
    /// Records each run that shows an element necessary in `core`, if it does so in the whole universe too.
    pub fn transfer_witnesses(&mut self, core: &Core) -> Result<(), Stop> {
        let universe = self.universe.clone();
        let mut simulator = Simulator::new(&universe);
        for (&element, trace) in &core.necessary {
            if let Some(violation) = simulator.replay(trace, self.subject.goal, |other| other == element) {
                self.add_cut(violation)?;
            }
        }
        Ok(())
    }

    /// Looks among `elements` for further ones that are in every core.
    pub fn show_must(&mut self, elements: &ElementSet, budget: &Budget) -> Result<(), Stop> {
        let all = &self.universe.elements;
        self.show_necessary(&Tally::new(all.clone(), &(all - elements) | &self.must()), budget)
    }

    /// Looks, for each undecided element, for a counterexample without it that is no longer than `self.depth`.
    pub fn show_necessary(&mut self, tally: &Tally, budget: &Budget) -> Result<(), Stop> {
        let core = tally.core().clone();
        let undecided = &core - &tally.necessary();
        if undecided.is_empty() || self.room == 0 {
            return Ok(());
        }
        let slice = Slice::new(self.subject.system, [self.subject.goal], Some(&core));
        let universe = self.universe.clone();
        let (mut simulator, readers) = (Simulator::new(&universe), readers(&slice));
        let mut refuter = Refuter::new(self.subject, &slice, &undecided, budget)?;
        let (mut pending, mut length) = (slice.elements_upstream_first(), 1);
        // Rotation carries a counterexample downstream. A miss is tried again deeper, or once the core has shrunk.
        while !pending.is_empty() {
            let mut missed = Vec::new();
            for element in pending.into_iter().filter(|&element| tally.is_undecided(element)) {
                if self.room == 0 {
                    return Ok(());
                }
                let rest = without(&tally.core(), element);
                match refuter.refute(&rest, length)? {
                    Some(run) => {
                        let violation = self.replay(&mut simulator, &run, &rest)?;
                        self.rotate(&mut simulator, &readers, element, violation, tally, budget)?;
                    }
                    None => missed.push((element, rest.len())),
                }
            }
            let size = tally.core().len();
            missed.retain(|&(_, rest)| length < self.depth || rest >= size);
            (pending, length) = (missed.into_iter().map(|(element, _)| element).collect(), self.depth);
        }
        Ok(())
    }

    /// Records a counterexample without `element`. Then it repairs that element, breaks a reader of it instead,
    /// and sees whether the goal still fails (after Belov and Marques-Silva's model rotation, FMCAD 2011).
    pub fn rotate(
        &mut self,
        simulator: &mut Simulator,
        readers: &Readers,
        element: ElementId,
        violation: Violation,
        tally: &Tally,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let core = tally.core().clone();
        tally.necessary().insert(element);
        let mut pending = vec![(element, self.add_cut(violation)?)];
        while let Some((element, cut)) = pending.pop().filter(|_| self.room > 0) {
            budget.checkpoint()?;
            for &reader in readers.get(&element).into_iter().flatten() {
                let loose = |other: ElementId| other == reader || !core.contains(&other);
                if tally.is_undecided(reader)
                    && let Some(violation) = simulator.replay(&cut.trace, self.subject.goal, loose)
                {
                    tally.necessary().insert(reader);
                    pending.push((reader, self.add_cut(violation)?));
                }
            }
        }
        Ok(())
    }
}

/// By element: the elements whose equations read its variables, directly or through equations that are no elements.
pub(super) type Readers = BTreeMap<ElementId, ElementSet>;

pub(super) fn readers(slice: &Slice) -> Readers {
    let terms = &slice.system.terms;
    let mut readers = Readers::new();
    for equation in &slice.definitions {
        let Some(reader) = equation.element else { continue };
        let mut seen: std::collections::BTreeSet<_> = terms.variables(equation.value).collect();
        let mut pending: Vec<_> = seen.iter().copied().collect();
        while let Some(variable) = pending.pop() {
            let Some(read) = slice.definition(variable) else { continue };
            match read.element {
                Some(element) => drop(readers.entry(element).or_default().insert(reader)),
                None => pending.extend(terms.variables(read.value).filter(|&further| seen.insert(further))),
            }
        }
    }
    readers
}
