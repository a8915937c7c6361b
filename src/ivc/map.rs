//! The map of the sets not yet explored, as a SAT problem with one variable for each element.

use std::collections::BTreeMap;

use super::reads::Reads;
use super::without;
use crate::smt::{Budget, Lit, Sat, Solvers, Stop};
use crate::system::{ElementId, ElementSet};

pub(crate) struct Map<'a> {
    sat: Sat<'a>,
    /// In every set, and so without a variable.
    must: ElementSet,
    included: BTreeMap<ElementId, Lit>,
    cuts: Vec<ElementSet>,
    /// If only sets are wanted whose elements are all read.
    reads: Option<Reads>,
    /// `more_than[n]` follows from including over `n` elements besides `must`.
    more_than: Vec<Lit>,
}

impl<'a> Map<'a> {
    pub fn new(solvers: &'a Solvers, elements: &ElementSet, must: ElementSet, budget: &Budget) -> Self {
        let mut sat = Sat::new(solvers, "map", budget);
        let included = elements.difference(&must).map(|&element| (element, sat.fresh())).collect();
        Self { sat, must, included, cuts: Vec::new(), reads: None, more_than: Vec::new() }
    }

    fn literals(&self, elements: &ElementSet) -> Vec<Lit> {
        elements.iter().filter_map(|element| self.included.get(element).copied()).collect()
    }

    pub fn require_one_of(&mut self, cut: &ElementSet) {
        if cut.is_disjoint(&self.must) {
            self.sat.add_clause(self.literals(cut));
            self.cuts.push(cut.clone());
        }
    }

    /// Leaves out sets with an element that nothing reads. They are no minimal cores, and would each take a cut.
    pub(super) fn require_readers(&mut self, reads: Reads) {
        for (&element, &included) in self.included.iter().filter(|(element, _)| !reads.roots.contains(element)) {
            let readers: ElementSet = reads.readers_of(element).filter(|&reader| reader != element).collect();
            if readers.is_disjoint(&self.must) {
                self.sat.add_clause(self.literals(&readers).into_iter().chain([!included]));
            }
        }
        self.reads = Some(reads);
    }

    pub fn exclude_supersets_of(&mut self, set: &ElementSet) {
        self.sat.add_clause(self.literals(set).into_iter().map(|literal| !literal));
    }

    /// Excludes the sets of `size` or more. The size must not grow from call to call.
    pub fn require_smaller_than(&mut self, size: usize) {
        let Some(allowed) = size.checked_sub(self.must.len() + 1) else {
            self.sat.add_clause([]);
            return;
        };
        if self.more_than.is_empty() {
            self.count_up_to(allowed + 1);
        }
        if let Some(&too_many) = self.more_than.get(allowed) {
            self.sat.add_clause([!too_many]);
        }
    }

    /// A sequential counter (Sinz, CP 2005).
    fn count_up_to(&mut self, most: usize) {
        for &included in self.included.values() {
            let before = std::mem::take(&mut self.more_than);
            for count in 0..most.min(before.len() + 1) {
                let after = self.sat.fresh();
                let one_fewer = count.checked_sub(1).map(|fewer| !before[fewer]);
                self.sat.add_clause([!included, after].into_iter().chain(one_fewer));
                if let Some(&already) = before.get(count) {
                    self.sat.add_clause([!already, after]);
                }
                self.more_than.push(after);
            }
        }
    }

    /// An unexplored set that meets every cut, while no proper subset that may be a core does.
    pub fn next_seed(&mut self) -> Result<Option<ElementSet>, Stop> {
        if !self.sat.is_satisfiable(&[])? {
            return Ok(None);
        }
        let chosen = self.included.iter().filter(|(_, literal)| self.sat.value(**literal));
        let mut seed: ElementSet = chosen.map(|(element, _)| *element).collect();
        let optional = seed.clone();
        seed.extend(&self.must);
        let meets_all =
            |set: &ElementSet| set.is_superset(&self.must) && self.cuts.iter().all(|it| !it.is_disjoint(set));
        // Elements can read each other in a circle that the goal does not reach. Such a set gets a cut like any other.
        let reads = self.reads.as_ref().filter(|reads| meets_all(&reads.reached_in(&seed)));
        let read_part = |set: ElementSet| reads.map_or_else(|| set.clone(), |reads| reads.reached_in(&set));
        seed = read_part(seed);
        for element in optional {
            if seed.contains(&element) {
                seed = Some(read_part(without(&seed, element))).filter(meets_all).unwrap_or(seed);
            }
        }
        Ok(Some(seed))
    }
}
