//! The map of the sets not yet explored, as a SAT problem with one variable for each element.

use std::collections::BTreeMap;

use crate::smt::{Budget, Lit, Sat, Solvers, Stop};
use crate::system::{ElementId, ElementSet};

pub(super) struct Map<'a> {
    sat: Sat<'a>,
    /// In every set, and so without a variable.
    must: ElementSet,
    included: BTreeMap<ElementId, Lit>,
    cuts: Vec<ElementSet>,
    /// `more_than[n]` follows from including over `n` elements besides `must`.
    more_than: Vec<Lit>,
}

impl<'a> Map<'a> {
    pub fn new(solvers: &'a Solvers, elements: &ElementSet, must: ElementSet, budget: &Budget) -> Self {
        let mut sat = Sat::new(solvers, "map", budget);
        let included = elements.difference(&must).map(|&element| (element, sat.fresh())).collect();
        Self { sat, must, included, cuts: Vec::new(), more_than: Vec::new() }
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

    /// An unexplored set that meets every cut, while no proper subset does.
    pub fn next_seed(&mut self) -> Result<Option<ElementSet>, Stop> {
        if !self.sat.is_satisfiable(&[])? {
            return Ok(None);
        }
        let chosen = self.included.iter().filter(|(_, literal)| self.sat.value(**literal));
        let mut seed: ElementSet = chosen.map(|(element, _)| *element).collect();
        for element in seed.clone() {
            seed.remove(&element);
            if self.cuts.iter().any(|cut| cut.contains(&element) && cut.is_disjoint(&seed)) {
                seed.insert(element);
            }
        }
        seed.extend(&self.must);
        Ok(Some(seed))
    }
}
