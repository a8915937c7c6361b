//! What is known of one goal's cores and cuts, and the re-proofs that add to it.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use super::reduce::Subject;
use super::request::{Event, Outbox};
use super::{Core, Cut};
use crate::prove::{Problem, Proof, Settings, Verdict, prove_one};
use crate::smt::{Budget, Stop};
use crate::system::{ElementId, ElementSet, Simulator, Slice, TermId, Trace, Violation};

/// The first attempt on a set gets this long, and each further one some times longer.
const FIRST_PATIENCE: Duration = Duration::from_millis(150);
const PATIENCE_GROWTH: u32 = 4;
/// The first look for counterexamples goes this deep.
const SHALLOW: usize = 3;
const LONGEST_THINNED: usize = 64;
/// How many of the latest invariants serve as candidates for a re-proof.
const MOST_CANDIDATES: usize = 400;

pub(super) struct Search<'a> {
    pub subject: Subject<'a>,
    pub settings: &'a Settings,
    /// Every element that the search considers is in here. The others are disabled throughout.
    pub universe: Arc<Slice<'a>>,
    /// Whether elements outside the first core are of interest.
    looks_beyond: bool,
    /// None holds another.
    pub cores: Vec<(ElementSet, Proof)>,
    pub cuts: Vec<Cut>,
    /// How often the engines have run out of time on leaving out an element. `None` once they have given up.
    pub attempts: BTreeMap<ElementId, Option<u32>>,
    /// The longest counterexample so far, which is how deep bounded searches look.
    pub depth: usize,
    /// How many more values the counterexamples may hold. Each element needs its own, over all the others.
    pub room: usize,
    /// Hears of each new core.
    outbox: Option<Outbox>,
    candidates: Vec<TermId>,
}

/// The answer of the engines on a set of elements.
pub(super) enum Adequacy {
    Proved(Proof),
    Refuted(Trace),
    OutOfTime,
    /// More time would not help.
    GaveUp,
}

pub(super) fn patience(attempts: u32) -> Duration {
    FIRST_PATIENCE.saturating_mul(PATIENCE_GROWTH.saturating_pow(attempts))
}

/// Treats a part's running out of its own time, or an `unknown`, as no answer, while `whole` goes on.
pub(super) fn unless_too_hard<T>(result: Result<T, Stop>, whole: &Budget) -> Result<Option<T>, Stop> {
    match result {
        Err(Stop::Timeout | Stop::Undecided(_)) => whole.checkpoint().map(|()| None),
        result => result.map(Some),
    }
}

pub(super) fn contradiction() -> Stop {
    Stop::Internal("a counterexample contradicts a core that had passed its check".to_owned())
}

impl<'a> Search<'a> {
    /// A search that needs a first core before anything else.
    pub fn new(
        subject: Subject<'a>,
        settings: &'a Settings,
        proof: &Proof,
        looks_beyond: bool,
        outbox: Option<Outbox>,
    ) -> Self {
        let (cores, cuts, candidates) = (Vec::new(), Vec::new(), Vec::new());
        Self {
            subject,
            settings,
            universe: Arc::new(Slice::whole(subject.system, proof.claims(subject.goal))),
            looks_beyond,
            cores,
            cuts,
            attempts: BTreeMap::new(),
            depth: SHALLOW.max(proof.k + 1),
            room: usize::MAX,
            outbox,
            candidates,
        }
    }

    /// Leaves out of the universe what a first core does not hold, unless the search is to look beyond that.
    pub fn restrict_universe(&mut self, core: &ElementSet, proof: &Proof) {
        let Subject { system, goal, .. } = self.subject;
        if self.cores.is_empty() && !self.looks_beyond {
            self.universe = Arc::new(Slice::new(system, proof.claims(goal), Some(core)));
        }
    }

    /// The core with this index, with all that is known of its necessary elements.
    pub fn core(&self, index: usize) -> Core {
        let (elements, proof) = self.cores[index].clone();
        Core { necessary: self.necessary_in(&elements), elements, proof }
    }

    /// The elements that no adequate subset of `elements` lacks, each with the shortest run that shows it.
    pub fn necessary_in(&self, elements: &ElementSet) -> BTreeMap<ElementId, Arc<Trace>> {
        let mut necessary: BTreeMap<ElementId, Arc<Trace>> = BTreeMap::new();
        for cut in &self.cuts {
            let mut met = cut.elements.intersection(elements);
            if let (Some(&only), None) = (met.next(), met.next()) {
                let shortest = necessary.entry(only).or_insert_with(|| cut.trace.clone());
                if cut.trace.steps.len() < shortest.steps.len() {
                    *shortest = cut.trace.clone();
                }
            }
        }
        necessary
    }

    /// Checks `proof` on `elements` alone, and records them as a core.
    pub fn add_core(&mut self, elements: ElementSet, proof: Proof, budget: &Budget) -> Result<(), Stop> {
        self.subject.check_core(&elements, &proof, budget)?;
        self.record_core(elements, proof)
    }

    /// Records a core that has passed its check, in place of the cores that hold it.
    pub fn record_core(&mut self, elements: ElementSet, proof: Proof) -> Result<(), Stop> {
        if self.cuts.iter().any(|cut| cut.elements.is_disjoint(&elements)) {
            return Err(contradiction());
        }
        self.candidates.retain(|lemma| !proof.invariants.contains(lemma));
        self.candidates.extend(&proof.invariants);
        self.candidates.drain(..self.candidates.len().saturating_sub(MOST_CANDIDATES.max(proof.invariants.len())));
        self.cores.retain(|(larger, _)| !larger.is_superset(&elements));
        self.cores.push((elements, proof));
        self.announce_last_core();
        Ok(())
    }

    fn announce_last_core(&self) {
        self.outbox.iter().for_each(|outbox| outbox.send(Event::Core(self.core(self.cores.len() - 1))));
    }

    /// Goes on from `other`, a search on the same goal.
    pub fn switch_to(&mut self, other: Self) {
        *self = Self { outbox: self.outbox.take(), ..other };
        self.announce_last_core();
    }

    /// Replays `run`, which claims to be a counterexample with only the `enabled` elements, over the universe.
    pub fn replay(&self, simulator: &mut Simulator, run: &Trace, enabled: &ElementSet) -> Result<Violation, Stop> {
        let mut replay = |run: &Trace| simulator.replay(run, self.subject.goal, |element| !enabled.contains(&element));
        let mut violation = replay(run)
            .ok_or_else(|| Stop::Solver("the solver's counterexample is not a run of the model".to_owned()))?;
        // A run from sampling has idle steps, and would make all later bounded searches as deep.
        for step in (0..violation.trace.steps.len().min(LONGEST_THINNED)).rev() {
            if violation.trace.steps.len() > self.depth.max(step) {
                let mut shorter = violation.trace.clone();
                shorter.steps.remove(step);
                violation = replay(&shorter).unwrap_or(violation);
            }
        }
        Ok(violation)
    }

    pub fn add_cut(&mut self, violation: Violation) -> Result<Cut, Stop> {
        let cut = Cut { elements: violation.broken, trace: Arc::new(violation.trace) };
        if self.cores.iter().any(|(core, _)| core.is_disjoint(&cut.elements)) {
            self.cores.retain(|(core, _)| !core.is_disjoint(&cut.elements));
            return Err(contradiction());
        }
        self.depth = self.depth.max(cut.trace.steps.len());
        self.room = self.room.saturating_sub(cut.trace.before.len() * cut.trace.steps.len());
        self.cuts.push(cut.clone());
        Ok(cut)
    }

    /// Runs the portfolio on `enabled`, for at most `patience`.
    pub fn reprove(&self, enabled: &ElementSet, patience: Duration, budget: &Budget) -> Result<Adequacy, Stop> {
        let Subject { solvers, system, goal } = self.subject;
        let problem =
            Problem { enabled: Some(enabled), candidates: &self.candidates, ..Problem::new(system, self.settings) };
        match prove_one(solvers, problem, goal, &budget.within(patience)) {
            Verdict::Valid(_, proof) => Ok(Adequacy::Proved(proof)),
            Verdict::Invalid(_, counterexample) => Ok(Adequacy::Refuted(counterexample.trace)),
            Verdict::Unknown(gave_up) => match gave_up.cause {
                None | Some(Stop::Undecided(_)) => Ok(Adequacy::GaveUp),
                Some(Stop::Timeout) => budget.checkpoint().map(|()| Adequacy::OutOfTime),
                Some(stop) => Err(stop),
            },
        }
    }
}
