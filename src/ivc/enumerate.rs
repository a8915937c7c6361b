//! All minimal cores, or a smallest one, by hitting-set duality (after Berryhill and Veneris, FMCAD 2019).
//!
//! Each seed is a minimal set that meets all known cuts. If it is adequate, it is a minimal core, since each
//! proper subset misses a cut. If not, its counterexample gives a new cut. So there is one proof for each core
//! and none besides, and when no seed is left, the minimal cuts are exactly the minimal cut sets.

use super::Cut;
use super::map::Map;
use super::refute::Refuter;
use super::search::{Adequacy, Search, patience, unless_too_hard};
use crate::smt::{Budget, Stop};
use crate::system::{ElementSet, Simulator, Slice, Violation};

/// The counterexample finders over the whole universe.
struct Tools<'u> {
    universe: &'u Slice<'u>,
    simulator: Simulator<'u>,
    /// Made when needed, and again after a query that ran out of time.
    refuter: Option<Refuter<'u>>,
    attempts: u32,
}

impl<'a> Search<'a> {
    /// Elements that are a cut on their own.
    pub fn must(&self) -> ElementSet {
        self.cuts.iter().filter(|cut| cut.elements.len() == 1).flat_map(|cut| cut.elements.first().copied()).collect()
    }

    /// The cuts that are proved minimal: for each element, some core meets the cut there only.
    pub fn minimal_cuts(&self) -> Vec<Cut> {
        let is_minimal = |cut: &&Cut| {
            let met_alone = self.cores.iter().filter_map(|(core, _)| {
                let mut met = core.intersection(&cut.elements);
                met.next().filter(|_| met.next().is_none())
            });
            met_alone.copied().collect::<ElementSet>() == cut.elements
        };
        let mut cuts: Vec<Cut> = self.cuts.iter().filter(is_minimal).cloned().collect();
        cuts.sort_by_cached_key(|cut| (cut.elements.len(), cut.elements.clone(), cut.trace.steps.len()));
        cuts.dedup_by(|later, earlier| later.elements == earlier.elements);
        cuts
    }

    /// Explores all sets, or only those smaller than the best core. Returns whether none was left undecided.
    pub fn enumerate(&mut self, smallest_only: bool, budget: &Budget) -> Result<bool, Stop> {
        let universe = self.universe.clone();
        let mut tools = Tools { universe: &universe, simulator: Simulator::new(&universe), refuter: None, attempts: 0 };
        // Most models have one minimal core, and this alone then shows it.
        let first = self.core(0);
        self.transfer_witnesses(&first)?;
        unless_too_hard(self.show_must(&first.elements, &budget.within(patience(2))), budget)?;
        loop {
            let mut map = Map::new(&universe.elements, self.must(), budget);
            self.cuts.iter().for_each(|cut| map.require_one_of(&cut.elements));
            self.cores.iter().for_each(|(core, _)| map.exclude_supersets_of(core));
            let (mut out_of_time, mut gave_up) = (false, false);
            loop {
                if let Some(best) = self.cores.iter().map(|(core, _)| core.len()).min().filter(|_| smallest_only) {
                    map.require_smaller_than(best);
                }
                let Some(seed) = map.next_seed(budget)? else { break };
                let adequacy = match self.refute(&mut tools, &seed, self.depth, budget)? {
                    Some(violation) => Adequacy::Refuted(violation.trace),
                    None => self.reprove(&seed, patience(tools.attempts), budget)?,
                };
                match adequacy {
                    Adequacy::Refuted(run) => {
                        let violation = self.replay(&mut tools.simulator, &run, &seed)?;
                        let violation = self.tighten(&mut tools, violation, budget)?;
                        map.require_one_of(&self.add_cut(violation)?.elements);
                        continue;
                    }
                    Adequacy::Proved(proof) => {
                        let proof = self.subject.reduce_invariants(&proof, Some(&seed), budget)?;
                        self.add_core(seed.clone(), proof, budget)?;
                    }
                    Adequacy::OutOfTime => out_of_time = true,
                    Adequacy::GaveUp => gave_up = true,
                }
                map.exclude_supersets_of(&seed);
            }
            log::debug!(
                "core: {} cores and {} cuts after a round of {:?}",
                self.cores.len(),
                self.cuts.len(),
                patience(tools.attempts)
            );
            if !out_of_time {
                return Ok(!gave_up);
            }
            tools.attempts += 1;
        }
    }

    fn refute<'u>(
        &self,
        tools: &mut Tools<'u>,
        enabled: &ElementSet,
        length: usize,
        budget: &Budget,
    ) -> Result<Option<Violation>, Stop>
    where
        'a: 'u,
    {
        let mut refuter = match tools.refuter.take() {
            Some(refuter) => refuter,
            None => Refuter::new(self.subject, tools.universe, &tools.universe.elements, budget)?,
        };
        refuter.limit(budget.within(patience(tools.attempts + 1)));
        let Some(run) = unless_too_hard(refuter.refute(enabled, length), budget)? else { return Ok(None) };
        tools.refuter = Some(refuter);
        run.map(|run| self.replay(&mut tools.simulator, &run, enabled)).transpose()
    }

    /// A counterexample of no greater length that breaks as few of the same elements as possible.
    fn tighten<'u>(&self, tools: &mut Tools<'u>, mut violation: Violation, budget: &Budget) -> Result<Violation, Stop>
    where
        'a: 'u,
    {
        let mut groups = vec![violation.broken.iter().copied().collect::<Vec<_>>()];
        while let Some(mut group) = groups.pop() {
            budget.checkpoint()?;
            group.retain(|element| violation.broken.contains(element));
            if group.is_empty() {
                continue;
            }
            let still_broken: ElementSet =
                violation.broken.iter().copied().filter(|element| !group.contains(element)).collect();
            let is_hopeless = self.cores.iter().any(|(core, _)| core.is_disjoint(&still_broken));
            let repaired = match is_hopeless {
                true => None,
                false => match tools
                    .simulator
                    .replay(&violation.trace, self.subject.goal, |element| still_broken.contains(&element))
                {
                    None => self.refute(
                        tools,
                        &(&tools.universe.elements - &still_broken),
                        violation.trace.steps.len(),
                        budget,
                    )?,
                    replayed => replayed,
                },
            };
            match repaired {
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
}
