//! Smallest hitting sets, by branch and bound. Of several, the first in source order.
//!
//! The search branches on the first element and takes it first, so a later answer must be smaller to win. Sets that
//! share no element are solved apart, and those answers are kept: a new cut leaves most of them as they were.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::smt::{Budget, Stop};
use crate::system::{ElementId, ElementSet};
use crate::tuning::Work;

/// Each is ascending.
type Sets = Vec<Vec<ElementId>>;

enum Answer {
    First(Vec<ElementId>),
    MoreThan(usize),
}

#[derive(Default)]
pub(crate) struct HittingSets {
    solved: FxHashMap<Sets, Answer>,
}

impl HittingSets {
    /// Some hitting set must have at most `most` elements.
    pub fn first_smallest<'s>(
        &mut self,
        sets: impl Iterator<Item = &'s ElementSet>,
        most: usize,
        budget: &Budget,
    ) -> Result<ElementSet, Stop> {
        let found = self.solve(sets.map(|set| set.iter().copied().collect()).collect(), most, budget)?;
        found.map(ElementSet::from_iter).ok_or_else(|| Stop::Internal("a core misses a cut".to_owned()))
    }

    /// The first smallest hitting set, in any order, if it has at most `most` elements.
    fn solve(&mut self, mut sets: Sets, most: usize, budget: &Budget) -> Result<Option<Vec<ElementId>>, Stop> {
        budget.charge(1 + sets.iter().map(Vec::len).sum::<usize>() as Work / 4);
        budget.checkpoint()?;
        let Some(mut chosen) = simplify(&mut sets) else { return Ok(None) };
        let parts: Vec<(usize, Sets)> = components(sets).into_iter().map(|part| (disjoint_sets(&part), part)).collect();
        let least = chosen.len() + parts.iter().map(|(least, _)| least).sum::<usize>();
        let Some(mut slack) = most.checked_sub(least) else { return Ok(None) };
        for (least, part) in parts {
            let Some(found) = self.branch(part, least + slack, budget)? else { return Ok(None) };
            slack -= found.len() - least;
            chosen.extend(found);
        }
        Ok(Some(chosen))
    }

    /// As [`Self::solve`], for sorted sets that hang together.
    fn branch(&mut self, sets: Sets, most: usize, budget: &Budget) -> Result<Option<Vec<ElementId>>, Stop> {
        match self.solved.get(&sets) {
            Some(Answer::First(found)) => return Ok((found.len() <= most).then(|| found.clone())),
            Some(&Answer::MoreThan(size)) if size >= most => return Ok(None),
            _ => {}
        }
        let first = sets[0][0];
        let unhit = sets.iter().filter(|set| set[0] != first).cloned().collect();
        let with_first = self.solve(unhit, most - 1, budget)?.map(|rest| [&[first], &rest[..]].concat());
        let others = sets.iter().map(|set| set[usize::from(set[0] == first)..].to_vec()).collect();
        let smaller = self.solve(others, with_first.as_ref().map_or(most, |found| found.len() - 1), budget)?;
        let found = smaller.or(with_first);
        self.solved.insert(sets, found.clone().map_or(Answer::MoreThan(most), Answer::First));
        Ok(found)
    }
}

/// Takes out the elements that some set forces, and returns them. `None` if a set is empty.
fn simplify(sets: &mut Sets) -> Option<Vec<ElementId>> {
    let mut chosen = Vec::new();
    loop {
        if sets.iter().any(Vec::is_empty) {
            return None;
        }
        let forced: ElementSet = sets.iter().filter(|set| set.len() == 1).map(|set| set[0]).collect();
        sets.retain(|set| !set.iter().any(|element| forced.contains(element)));
        chosen.extend(forced);
        let dominated = dominated(sets);
        if dominated.is_empty() {
            sets.sort_unstable();
            sets.dedup();
            return Some(chosen);
        }
        sets.iter_mut().for_each(|set| set.retain(|element| !dominated.contains(element)));
    }
}

/// The elements for which an earlier one is in all the same sets, and so is always the better choice.
fn dominated(sets: &Sets) -> FxHashSet<ElementId> {
    let mut rivals: FxHashMap<ElementId, Vec<ElementId>> = FxHashMap::default();
    for set in sets {
        for (position, &element) in set.iter().enumerate() {
            let earlier = &set[..position];
            (rivals.entry(element))
                .and_modify(|rivals| rivals.retain(|rival| earlier.binary_search(rival).is_ok()))
                .or_insert_with(|| earlier.to_vec());
        }
    }
    rivals.into_iter().filter(|(_, rivals)| !rivals.is_empty()).map(|(element, _)| element).collect()
}

/// The groups of sets that are linked by shared elements, each in the order given.
fn components(sets: Sets) -> Vec<Sets> {
    let mut linked = UnionFind::new(sets.len());
    let mut first_set_of: FxHashMap<ElementId, usize> = FxHashMap::default();
    for (number, set) in sets.iter().enumerate() {
        for &element in set {
            linked.union(number, *first_set_of.entry(element).or_insert(number));
        }
    }
    let mut groups: BTreeMap<usize, Sets> = BTreeMap::new();
    for (number, set) in sets.into_iter().enumerate() {
        groups.entry(linked.find_mut(number)).or_default().push(set);
    }
    groups.into_values().collect()
}

/// How many of the sets share no element, at least. Each of those takes an element of its own.
fn disjoint_sets(sets: &Sets) -> usize {
    let mut by_size: Vec<&Vec<ElementId>> = sets.iter().collect();
    by_size.sort_by_key(|set| set.len());
    let (mut taken, mut count) = (FxHashSet::<ElementId>::default(), 0);
    for set in by_size {
        if set.iter().all(|element| !taken.contains(element)) {
            taken.extend(set);
            count += 1;
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_trying_every_subset() {
        const ELEMENTS: u32 = 9;
        let set_of =
            |bits: u32| (0..ELEMENTS).filter(|bit| bits >> bit & 1 == 1).map(ElementId).collect::<ElementSet>();
        let mut subsets: Vec<ElementSet> = (0..1 << ELEMENTS).map(set_of).collect();
        subsets.sort_by_cached_key(|set| (set.len(), set.clone()));
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let (mut hitting, mut sets) = (HittingSets::default(), Vec::<ElementSet>::new());
            for _ in 0..14 {
                sets.push((0..random.usize(2..5)).map(|_| ElementId(random.u32(..ELEMENTS))).collect());
                let expected = subsets.iter().find(|subset| sets.iter().all(|set| !set.is_disjoint(subset))).unwrap();
                let most = expected.len() + random.usize(..3);
                assert_eq!(
                    &hitting.first_smallest(sets.iter(), most, &Budget::default()).unwrap(),
                    expected,
                    "{sets:?}"
                );
            }
        }
    }
}
