//! What is known of one goal's cores and cuts. Each new fact is held against the others.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::invariants::reduce_proof;
use super::subject::{Adequacy, Adequate, Subject};
use super::{Core, Cut};
use crate::prove::Proof;
use crate::smt::{Budget, Stop};
use crate::system::{ElementId, ElementSet, Slice, TermId, Trace};
use crate::tuning::cores::{DEEPEST_BOUNDED, MOST_CANDIDATES, SHALLOW};
use crate::tuning::work;

pub(super) struct Knowledge<'a> {
    pub subject: Subject<'a>,
    /// The goal's slice of the whole model. Every minimal core and every cut lies in it.
    pub universe: Arc<Slice<'a>>,
    /// By size, then source order. No core is a subset of another.
    cores: Vec<Adequate>,
    cuts: Vec<Cut>,
    /// The elements that are a cut on their own, and so in every core.
    must: ElementSet,
    /// No counterexample of this many steps shows a further element to be in every core.
    pub must_depth: usize,
    /// Whether random runs have looked for such elements.
    pub had_random_runs: bool,
    /// The longest counterexample from the engines so far, which is how deep bounded searches look.
    depth: usize,
    /// The invariants of the latest proofs.
    candidates: Vec<TermId>,
    /// The last check that failed. The hitting sets often begin with the set that was just tried.
    failed: Option<(ElementSet, Proof)>,
    on_core: Box<dyn Fn(Core) + Send + 'a>,
    /// The cores that were not known to be minimal when `on_core` heard of them.
    unshown: Vec<ElementSet>,
}

fn contradiction() -> Stop {
    Stop::Internal("a counterexample contradicts a core that had passed its check".to_owned())
}

impl<'a> Knowledge<'a> {
    pub fn new(subject: Subject<'a>, on_core: Box<dyn Fn(Core) + Send + 'a>) -> Self {
        Self {
            subject,
            universe: Arc::new(Slice::whole(subject.system, [subject.goal])),
            cores: Vec::new(),
            cuts: Vec::new(),
            must: ElementSet::new(),
            must_depth: 0,
            had_random_runs: false,
            depth: SHALLOW,
            candidates: Vec::new(),
            failed: None,
            on_core,
            unshown: Vec::new(),
        }
    }

    pub fn cores(&self) -> &[Adequate] {
        &self.cores
    }

    /// The first of the cores. There must be one.
    pub fn best(&self) -> &Adequate {
        &self.cores[0]
    }

    pub fn cuts(&self) -> &[Cut] {
        &self.cuts
    }

    pub fn must(&self) -> &ElementSet {
        &self.must
    }

    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Takes note of a counterexample that bounded searches have missed.
    pub fn note_length(&mut self, length: usize) {
        if length <= DEEPEST_BOUNDED {
            self.depth = self.depth.max(length);
        }
    }

    /// Whether the best core is known to be the only minimal one.
    pub fn has_only_core(&self) -> bool {
        self.cores.first().is_some_and(|core| core.elements == self.must)
    }

    pub fn holds_a_core(&self, elements: &ElementSet) -> bool {
        self.cores.iter().any(|core| core.elements.is_subset(elements))
    }

    /// The elements that no adequate subset of `elements` lacks, each with the shortest run that shows it.
    pub fn necessary_in(&self, elements: &ElementSet) -> BTreeMap<ElementId, Arc<Trace>> {
        let mut necessary: BTreeMap<ElementId, Arc<Trace>> = BTreeMap::new();
        for cut in &self.cuts {
            if let Some(only) = cut.meets_in_one(elements) {
                let shortest = necessary.entry(only).or_insert_with(|| cut.trace.clone());
                if cut.trace.steps.len() < shortest.steps.len() {
                    *shortest = cut.trace.clone();
                }
            }
        }
        necessary
    }

    /// Those `elements` that are not known to be necessary among the `enabled` ones.
    pub fn undecided_among(&self, elements: &ElementSet, enabled: &ElementSet) -> ElementSet {
        elements - &self.cuts.iter().filter_map(|cut| cut.meets_in_one(enabled)).collect()
    }

    pub fn undecided_in(&self, elements: &ElementSet) -> ElementSet {
        self.undecided_among(elements, elements)
    }

    /// The cuts that are proved minimal: for each element, some core meets the cut there only.
    pub fn minimal_cuts(&self) -> Vec<Cut> {
        let is_minimal = |cut: &&Cut| {
            self.cores.iter().filter_map(|core| cut.meets_in_one(&core.elements)).collect::<ElementSet>()
                == cut.elements
        };
        let mut cuts: Vec<Cut> = self.cuts.iter().filter(is_minimal).cloned().collect();
        cuts.sort_by_cached_key(|cut| (cut.elements.len(), cut.elements.clone(), cut.trace.steps.len()));
        cuts.dedup_by(|later, earlier| later.elements == earlier.elements);
        cuts
    }

    /// `core` with all that is known of its necessary elements.
    pub fn describe(&self, core: &Adequate) -> Core {
        let Adequate { elements, proof } = core.clone();
        Core { necessary: self.necessary_in(&elements), canonical: false, elements, proof }
    }

    /// Tells again of the cores that have since been shown minimal.
    pub fn announce_minimal_cores(&mut self) {
        for elements in std::mem::take(&mut self.unshown) {
            if let Some(core) = self.cores.iter().find(|core| core.elements == elements) {
                let core = self.describe(core);
                if core.is_minimal() { (self.on_core)(core) } else { self.unshown.push(elements) }
            }
        }
    }

    /// Runs the portfolio on `enabled`, with the known invariants as candidates.
    pub fn reprove(&self, enabled: &ElementSet, budget: &Budget) -> Result<Adequacy, Stop> {
        self.subject.reprove(enabled, &self.candidates, budget)
    }

    /// Records a core whose proof should hold, once that has passed its check.
    pub fn add_core(&mut self, core: Adequate, budget: &Budget) -> Result<(), Stop> {
        self.add_checked_core(self.subject.checked(core, budget)?)
    }

    /// Returns whether `enabled` holds a known core, or else has enough for the part of `proof` that the goal needs.
    pub fn add_core_if_survives(&mut self, enabled: &ElementSet, proof: &Proof, budget: &Budget) -> Result<bool, Stop> {
        if self.holds_a_core(enabled) {
            return Ok(true);
        } else if self.failed.as_ref().is_some_and(|(elements, tried)| elements == enabled && tried == proof) {
            return Ok(false);
        }
        self.offer_candidates(proof);
        let is_reduced = self.cores.iter().any(|core| core.proof == *proof);
        let needed =
            if is_reduced { Some(proof.clone()) } else { reduce_proof(self.subject, proof, Some(enabled), budget)? };
        let survives = needed.map_or(Ok(false), |needed| self.add_core_if_proved(enabled, needed, budget))?;
        self.failed = (!survives).then(|| (enabled.clone(), proof.clone()));
        Ok(survives)
    }

    fn offer_candidates(&mut self, proof: &Proof) {
        let latest: FxHashSet<&TermId> = proof.invariants.iter().collect();
        self.candidates.retain(|invariant| !latest.contains(invariant));
        self.candidates.extend(&proof.invariants);
        self.candidates.drain(..self.candidates.len().saturating_sub(MOST_CANDIDATES.max(proof.invariants.len())));
    }

    /// Checks `proof` with only the `enabled` elements. If it passes, those that it reads are a core.
    pub fn add_core_if_proved(&mut self, enabled: &ElementSet, proof: Proof, budget: &Budget) -> Result<bool, Stop> {
        let Some(core) = self.subject.core_if_proved(proof, enabled, budget)? else { return Ok(false) };
        self.add_checked_core(core).map(|()| true)
    }

    /// It replaces the cores that hold it.
    pub fn add_checked_core(&mut self, core: Adequate) -> Result<(), Stop> {
        self.offer_candidates(&core.proof);
        if self.cuts.iter().any(|cut| cut.elements.is_disjoint(&core.elements)) {
            return Err(contradiction());
        }
        self.cores.retain(|larger| !larger.elements.is_superset(&core.elements));
        if !self.holds_a_core(&core.elements) {
            self.note_length(core.proof.k + 1);
            let described = self.describe(&core);
            self.unshown.extend((!described.is_minimal()).then(|| core.elements.clone()));
            (self.on_core)(described);
            let rank = (core.elements.len(), &core.elements);
            let place = self.cores.partition_point(|other| (other.elements.len(), &other.elements) < rank);
            self.cores.insert(place, core);
        }
        Ok(())
    }

    /// Each value that is kept counts as work, which also bounds the memory and the size of the result.
    pub fn add_cut(&mut self, cut: Cut, budget: &Budget) -> Result<(), Stop> {
        if self.cores.iter().any(|core| core.elements.is_disjoint(&cut.elements)) {
            self.cores.retain(|core| !core.elements.is_disjoint(&cut.elements));
            return Err(contradiction());
        }
        budget.charge(work::of_witness(self.universe.variables.len(), cut.trace.steps.len()));
        if cut.elements.len() == 1 {
            self.must.extend(&cut.elements);
        }
        self.cuts.push(cut);
        Ok(())
    }
}

impl Cut {
    fn meets_in_one(&self, elements: &ElementSet) -> Option<ElementId> {
        let mut met = self.elements.intersection(elements);
        met.next().copied().filter(|_| met.next().is_none())
    }
}
