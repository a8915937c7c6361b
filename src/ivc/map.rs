//! The map of the sets not yet explored, as a SAT problem with one variable for each element.

use std::collections::BTreeMap;

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};

use crate::smt::{Budget, Stop};
use crate::system::{ElementId, ElementSet};

struct Interrupt(Budget);

impl Callbacks for Interrupt {
    fn stop(&self) -> bool {
        self.0.ended().is_some()
    }
}

pub(super) struct Map {
    sat: Solver<Interrupt>,
    /// In every set, and so without a variable.
    must: ElementSet,
    included: BTreeMap<ElementId, Lit>,
    cuts: Vec<ElementSet>,
    /// `more_than[n]` follows from including over `n` elements besides `must`.
    more_than: Vec<Lit>,
}

impl Map {
    pub fn new(elements: &ElementSet, must: ElementSet, budget: &Budget) -> Self {
        let mut sat = Solver::new(SolverOpts::default(), Interrupt(budget.clone()));
        let included = elements
            .difference(&must)
            .map(|&element| (element, Lit::new(sat.new_var(lbool::FALSE, true), true)))
            .collect();
        Self { sat, must, included, cuts: Vec::new(), more_than: Vec::new() }
    }

    fn literals(&self, elements: &ElementSet) -> impl Iterator<Item = Lit> {
        elements.iter().filter_map(|element| self.included.get(element).copied())
    }

    pub fn require_one_of(&mut self, cut: &ElementSet) {
        if cut.is_disjoint(&self.must) {
            self.sat.add_clause_reuse(&mut self.literals(cut).collect());
            self.cuts.push(cut.clone());
        }
    }

    pub fn exclude_supersets_of(&mut self, set: &ElementSet) {
        self.sat.add_clause_reuse(&mut self.literals(set).map(|literal| !literal).collect());
    }

    /// Excludes the sets of `size` or more. The size must not grow from call to call.
    pub fn require_smaller_than(&mut self, size: usize) {
        let Some(allowed) = size.checked_sub(self.must.len() + 1) else {
            self.sat.add_clause_reuse(&mut Vec::new());
            return;
        };
        if self.more_than.is_empty() {
            self.count_up_to(allowed + 1);
        }
        if let Some(&too_many) = self.more_than.get(allowed) {
            self.sat.add_clause_reuse(&mut vec![!too_many]);
        }
    }

    /// A sequential counter (Sinz, CP 2005).
    fn count_up_to(&mut self, most: usize) {
        for &included in self.included.values() {
            let before = std::mem::take(&mut self.more_than);
            for count in 0..most.min(before.len() + 1) {
                let after = Lit::new(self.sat.new_var(lbool::FALSE, true), true);
                let one_fewer = count.checked_sub(1).map(|fewer| !before[fewer]);
                self.sat.add_clause_reuse(&mut [!included, after].into_iter().chain(one_fewer).collect());
                if let Some(&already) = before.get(count) {
                    self.sat.add_clause_reuse(&mut vec![!already, after]);
                }
                self.more_than.push(after);
            }
        }
    }

    /// An unexplored set that meets every cut, while no proper subset does.
    pub fn next_seed(&mut self, budget: &Budget) -> Result<Option<ElementSet>, Stop> {
        let answer = self.sat.solve_limited(&[]);
        budget.checkpoint()?;
        if answer == lbool::FALSE {
            return Ok(None);
        }
        let chosen = self.included.iter().filter(|(_, literal)| self.sat.value_lit(**literal) == lbool::TRUE);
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
