//! The canonical core: one of least size, and of several the first in source order.
//!
//! This is the implicit hitting set method (Davies and Bacchus, CP 2011). Every core meets every cut. So if the first
//! of the smallest sets that meet the known cuts is adequate, it is the canonical core, whichever cuts are known and
//! whichever proof came first. If it is not, its counterexample gives a new cut.

use super::cuts::{CutFinder, Decision};
use super::effort::{Effort, Ending};
use super::hitting::HittingSets;
use super::knowledge::Knowledge;
use super::must::try_must;
use crate::smt::Stop;
use crate::tuning::Technique;

/// If the search is complete, the best known core is the canonical one.
pub(super) fn smallest_core(known: &mut Knowledge, effort: &Effort) -> Result<Ending, Stop> {
    let best = known.best().clone();
    if try_must(known, &best.elements, &best.proof, effort)? {
        return Ok(Ending::Complete);
    }
    let universe = known.universe.clone();
    let (mut finder, mut hitting) = (CutFinder::new(known, &universe, effort), HittingSets::default());
    loop {
        let cuts = known.cuts().iter().map(|cut| &cut.elements);
        let mut seed = hitting.first_smallest(cuts, known.best().elements.len(), &effort.budget)?;
        log::debug!(
            "core: at least {} and at most {} elements, by {} cuts",
            seed.len(),
            known.best().elements.len(),
            known.cuts().len()
        );
        if seed == known.best().elements {
            return Ok(Ending::Complete);
        }
        match finder.decide(known, &seed, &effort.budget)? {
            Decision::Core => {}
            Decision::OutOfWork => return Ok(Ending::OutOfWork),
            Decision::GaveUp => return Ok(Ending::Stuck),
            // Each cut that shares nothing with the last ones makes the next seed larger.
            Decision::Cut(mut cut) => {
                while known.subject.uses(Technique::DisjointCuts) {
                    seed.extend(cut.iter().chain(known.must()));
                    let Some(next) = finder.short_cut(known, &seed)? else { break };
                    cut = next;
                }
            }
        }
    }
}
