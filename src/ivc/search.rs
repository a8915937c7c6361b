//! The search for one goal's cores: which algorithms each mode runs. It first finds any core, and then improves on
//! that in turns of bounded work, between which only its knowledge is kept.

use super::all::{Sought, all_cores};
use super::bf::{Attempts, ivc_bf, ivc_ucbf};
use super::effort::{Effort, Ending};
use super::first::{first_core, first_cores, narrow};
use super::knowledge::Knowledge;
use super::must::find_must_of_all;
use super::smallest::smallest_core;
use super::subject::{Adequate, Subject};
use super::{Core, Cores, Mode};
use crate::prove::Proof;
use crate::smt::{Budget, Stop};
use crate::system::TermId;
use crate::tuning::cores::{CANONICAL_CORE, DELETION_PART, FIRST_CORE, LONGEST_PROOF, SHALLOW, TIMES_THE_PROOF};
use crate::tuning::{Technique, Work, work};

/// What is to be found for a valid goal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wanted {
    pub mode: Mode,
    pub cut_sets: bool,
}

impl Wanted {
    pub fn is_nothing(self) -> bool {
        self.mode == Mode::None && !self.cut_sets
    }

    /// Whether the search may give up before it has its answer.
    pub fn is_bounded(self) -> bool {
        self.mode == Mode::Fast && !self.cut_sets
    }

    fn enumerates(self) -> bool {
        self.mode == Mode::All || self.cut_sets
    }
}

/// What has been shown of the best known core, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shown {
    Nothing,
    LeastSize,
    Canonical,
    /// Besides, all minimal cores are known, and all minimal cuts if they are wanted.
    Everything,
}

pub(crate) struct CoreSearch<'a> {
    known: Knowledge<'a>,
    wanted: Wanted,
    /// The checked proof of its verdict.
    proof: Proof,
    /// What that took. The bounds grow with it.
    proof_work: Work,
    attempts: Attempts,
    shown: Shown,
    /// What the turns so far were granted for the canonical core.
    granted: Work,
}

impl<'a> CoreSearch<'a> {
    /// `on_core` hears of each checked core.
    pub fn new(
        subject: Subject<'a>,
        wanted: Wanted,
        proof: Proof,
        proof_work: Work,
        on_core: impl Fn(Core) + Send + 'a,
    ) -> Self {
        let known = Knowledge::new(subject, Box::new(on_core));
        let proof_work = proof_work.min(LONGEST_PROOF);
        Self { known, wanted, proof, proof_work, attempts: Attempts::new(), shown: Shown::Nothing, granted: 0 }
    }

    /// The work after which the search for the canonical core gives up, except in [`Mode::Smallest`].
    pub fn bound(&self) -> Work {
        CANONICAL_CORE + TIMES_THE_PROOF * self.proof_work
    }

    pub fn goal(&self) -> TermId {
        self.known.subject.goal
    }

    /// Goals may look for their first cores together only if this is the same for them.
    pub fn depth_of_proof(&self) -> Option<usize> {
        let is_shared = self.known.subject.uses(Technique::ProofGraph) && self.proof.within.is_none();
        (is_shared && self.wanted.mode.seeks_canonical_core()).then_some(self.proof.k)
    }

    pub fn has_core(&self) -> bool {
        !self.known.cores().is_empty()
    }

    /// Whether anything that is wanted may still be missing.
    pub fn has_more(&self) -> bool {
        (self.wanted.mode != Mode::Unsat || self.wanted.cut_sets) && self.has_core() && !self.known.has_only_core()
    }

    /// What the witnesses of necessity would take, were the best core minimal.
    pub fn work_of_witnesses(&self) -> Work {
        let size = self.known.cores().first().map_or(0, |core| core.elements.len());
        size as Work * work::of_witness(size, SHALLOW)
    }

    /// Finds cores for goals with proofs of one depth. One that is too hard is left for [`Self::find_first`].
    pub fn find_first_of_all(all: &mut [&mut Self], budget: &Budget) -> Result<(), Stop> {
        let work =
            all.iter().map(|search| FIRST_CORE / all.len().isqrt() as Work + TIMES_THE_PROOF * search.proof_work).sum();
        let mut goals: Vec<_> = all.iter_mut().map(|Self { known, proof, .. }| (known, &*proof)).collect();
        budget.unless_too_hard(first_cores(&mut goals, &budget.with_work(work))).map(drop)
    }

    /// Takes a turn of `work` on what is in every core, for goals that each have a core.
    pub fn find_must_of_all(all: &mut [&mut Self], work: Work, budget: &Budget) -> Result<(), Stop> {
        let search = |effort: &Effort| {
            find_must_of_all(all.iter_mut().map(|search| &mut search.known).collect(), effort)
                .map(|()| Ending::Complete)
        };
        Effort::spend(work, budget, search).map(drop)
    }

    /// Finds a core from the goal's proof alone.
    pub fn find_first(&mut self, is_alone: bool, budget: &Budget) -> Result<(), Stop> {
        let (work, proof) = (FIRST_CORE + TIMES_THE_PROOF * self.proof_work, &self.proof);
        let found = first_core(&mut self.known, self.wanted.mode, proof, is_alone, work, budget);
        if budget.unless_too_hard(found)?.is_none() {
            log::info!("core: the unsat core is too hard to find, so the slice stands in for it");
            let elements = self.known.subject.slice_of_proof(proof, None).elements;
            let limit = budget.with_work(if self.wanted.is_bounded() { work } else { Work::MAX });
            budget.unless_too_hard(self.known.add_core(Adequate { elements, proof: proof.clone() }, &limit))?;
        }
        Ok(())
    }

    /// Whether its first core is only the part of the system in which its proof was found.
    pub fn is_to_be_narrowed(&self) -> bool {
        self.proof.within.is_some() && self.has_core() && self.wanted.mode.seeks_canonical_core()
    }

    pub fn narrow(&mut self, budget: &Budget) -> Result<(), Stop> {
        let bounded = budget.with_work(FIRST_CORE + TIMES_THE_PROOF * self.proof_work);
        budget.unless_too_hard(narrow(&mut self.known, &self.proof, &bounded)).map(drop)
    }

    /// Takes a turn of about `work` for each thing that is wanted. Returns whether there is more to do.
    pub fn improve(&mut self, work: Work, budget: &Budget) -> Result<bool, Stop> {
        let ending = match self.wanted.mode {
            _ if self.shown >= Shown::Canonical => Ending::Complete,
            Mode::Unsat => Ending::Complete,
            Mode::BruteForce => {
                Effort::spend(work, budget, |effort| ivc_bf(&mut self.known, &mut self.attempts, effort))?
            }
            Mode::Fast | Mode::All | Mode::None => self.fast(work, budget)?,
            Mode::Minimal => self.minimal(work, budget)?,
            Mode::Smallest => self.smallest(work, budget)?,
        };
        if !self.wanted.enumerates() {
            return Ok(ending == Ending::OutOfWork);
        }
        self.known.announce_minimal_cores();
        let sought = if self.wanted.cut_sets { Sought::CoresAndCutSets } else { Sought::Cores };
        let ending = Effort::spend(work, budget, |effort| all_cores(&mut self.known, sought, effort))?;
        self.known.announce_minimal_cores();
        if ending == Ending::Complete {
            self.shown = Shown::Everything;
        }
        Ok(ending == Ending::OutOfWork)
    }

    fn fast(&mut self, work: Work, budget: &Budget) -> Result<Ending, Stop> {
        if self.granted >= self.bound() {
            return Ok(Ending::Stuck);
        }
        let ending = self.canonical_or_minimal(work, budget)?;
        Ok(if self.granted >= self.bound() { ending.min(Ending::Stuck) } else { ending })
    }

    fn minimal(&mut self, work: Work, budget: &Budget) -> Result<Ending, Stop> {
        match self.fast(work, budget)? {
            Ending::Stuck => {
                Effort::spend(work, budget, |effort| ivc_ucbf(&mut self.known, &mut self.attempts, effort))
            }
            ending => Ok(ending),
        }
    }

    /// The hitting sets wait at the first set that is hard to decide. The map passes over it to smaller cores.
    fn smallest(&mut self, work: Work, budget: &Budget) -> Result<Ending, Stop> {
        let ending = self.canonical_or_minimal(work, budget)?;
        if ending == Ending::Complete {
            return Ok(ending);
        }
        let smaller = Effort::spend(work, budget, |effort| all_cores(&mut self.known, Sought::SmallerCores, effort))?;
        if smaller == Ending::Complete {
            self.shown = Shown::LeastSize;
        }
        let only_ties_are_left = self.shown == Shown::LeastSize && self.granted > self.bound();
        Ok(if only_ties_are_left { Ending::Stuck } else { ending.max(smaller) })
    }

    /// Searches for the canonical core, and failing that makes the best one minimal.
    fn canonical_or_minimal(&mut self, work: Work, budget: &Budget) -> Result<Ending, Stop> {
        let Self { known, attempts, .. } = self;
        self.granted = self.granted.saturating_add(work);
        let mut ending = Ending::Stuck;
        if known.subject.uses(Technique::HittingSets) {
            ending = Effort::spend(work - work / DELETION_PART, budget, |effort| smallest_core(known, effort))?;
        }
        if ending == Ending::Complete {
            self.shown = Shown::Canonical;
            return Ok(ending);
        }
        log::debug!("core: not shown canonical, with {} cuts known", known.cuts().len());
        Ok(ending.max(Effort::spend(work / DELETION_PART, budget, |effort| ivc_ucbf(known, attempts, effort))?))
    }

    /// All that is known. `stop` says why the search ended early, if it did.
    pub fn finish(self, stop: Option<Stop>) -> Cores {
        let Self { known, wanted, mut shown, .. } = self;
        if known.has_only_core() {
            shown = Shown::Everything;
        }
        let count = match wanted.mode {
            Mode::None => 0,
            Mode::All => usize::MAX,
            _ => 1,
        };
        let mut cores: Vec<Core> = known.cores().iter().take(count).map(|core| known.describe(core)).collect();
        if let Some(first) = cores.first_mut() {
            first.canonical = shown >= Shown::Canonical;
        }
        Cores {
            cores,
            complete: shown >= if wanted.mode == Mode::All { Shown::Everything } else { Shown::LeastSize },
            must: known.must().clone(),
            cut_sets: if wanted.cut_sets { known.minimal_cuts() } else { Vec::new() },
            cut_sets_complete: shown == Shown::Everything,
            reproducible: shown >= if wanted.enumerates() { Shown::Everything } else { Shown::Canonical },
            stop,
        }
    }
}
