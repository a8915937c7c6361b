//! All minimal cores, by hitting-set duality (after Berryhill and Veneris, FMCAD 2019).
//!
//! Each seed is a minimal set that meets all known cuts. If it is adequate, it is a minimal core, since each
//! proper subset misses a cut. If not, its counterexample gives a new cut. So there is one proof for each core
//! and none besides, and when no seed is left, the minimal cuts are exactly the minimal cut sets.

use super::cuts::{CutFinder, Decision};
use super::effort::{Effort, Ending};
use super::knowledge::Knowledge;
use super::map::Map;
use super::reads::Reads;
use crate::smt::Stop;
use crate::tuning::Technique;

/// What to look for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sought {
    CoresAndCutSets,
    Cores,
    SmallerCores,
}

/// Explores all sets that may hold what is `sought`. It passes over those that the engines do not decide.
pub(super) fn all_cores(known: &mut Knowledge, sought: Sought, effort: &Effort) -> Result<Ending, Stop> {
    let universe = known.universe.clone();
    let mut finder = CutFinder::new(known, &universe, effort);
    let mut map = Map::new(known.subject.solvers, &universe.elements, known.must().clone(), &effort.budget);
    if sought != Sought::CoresAndCutSets && known.subject.uses(Technique::ReadSets) {
        map.require_readers(Reads::new(&universe));
    }
    // A core that reaches beyond the universe has no superset in it.
    let inside = known.cores().iter().filter(|core| core.elements.is_subset(&universe.elements));
    inside.for_each(|core| map.exclude_supersets_of(&core.elements));
    let (mut ending, mut cuts_in_map) = (Ending::Complete, 0);
    loop {
        known.cuts()[cuts_in_map..].iter().for_each(|cut| map.require_one_of(&cut.elements));
        cuts_in_map = known.cuts().len();
        if sought == Sought::SmallerCores {
            map.require_smaller_than(known.best().elements.len());
        }
        let Some(seed) = map.next_seed()? else { return Ok(ending) };
        match finder.decide(known, &seed, &effort.one_attempt())? {
            Decision::Cut(_) => continue,
            Decision::Core => {}
            Decision::OutOfWork => ending = Ending::OutOfWork,
            Decision::GaveUp => ending = ending.max(Ending::Stuck),
        }
        map.exclude_supersets_of(&seed);
    }
}
