//! Decides the sets that the hitting sets and the map propose, and gets a small cut from each inadequate one.

use super::Cut;
use super::effort::Effort;
use super::invariants::reduce_proof;
use super::knowledge::Knowledge;
use super::refute::Refuter;
use super::rotation::Rotation;
use super::subject::{Adequacy, Adequate};
use super::uc::does_not_hold;
use crate::prove::{Proof, Replayer, break_fewest};
use crate::smt::{Budget, Stop};
use crate::system::{ElementId, ElementSet, Slice, Violation};
use crate::tuning::cores::{DEEPEST_BOUNDED, SHALLOW};

/// What became of a set of elements.
pub(super) enum Decision<C = ElementSet> {
    /// It is now among the known cores.
    Core,
    /// It misses this cut.
    Cut(C),
    OutOfWork,
    GaveUp,
}

/// Tries `proof` on `seed`, and then the engines, each within `attempt`. A counterexample is not yet recorded.
pub(super) fn prove_seed(
    known: &mut Knowledge,
    replayer: &mut Replayer,
    seed: &ElementSet,
    proof: &Proof,
    attempt: &Budget,
    budget: &Budget,
) -> Result<Decision<Violation>, Stop> {
    if budget.unless_too_hard(known.add_core_if_survives(seed, proof, attempt))? == Some(true) {
        return Ok(Decision::Core);
    }
    log::debug!("core: re-proves on {} elements, with {} cuts known", seed.len(), known.cuts().len());
    match known.reprove(seed, attempt)? {
        Adequacy::Proved(proof) => {
            let proof = reduce_proof(known.subject, &proof, Some(seed), budget)?.ok_or_else(does_not_hold)?;
            known.add_core(Adequate { elements: seed.clone(), proof }, budget).map(|()| Decision::Core)
        }
        Adequacy::Refuted(run) => replayer
            .confirm(&run, known.subject.goal, |element| !seed.contains(&element), known.depth())
            .map(Decision::Cut),
        Adequacy::OutOfWork => budget.checkpoint().map(|()| Decision::OutOfWork),
        Adequacy::GaveUp => Ok(Decision::GaveUp),
    }
}

pub(super) struct CutFinder<'u> {
    universe: &'u Slice<'u>,
    effort: &'u Effort,
    replayer: Replayer<'u>,
    rotation: Rotation<'u>,
    /// Made when needed, and again after a query that was too hard.
    refuter: Option<Refuter<'u>>,
    /// A query of this length was too hard, so such counterexamples are left to the engines.
    too_deep: usize,
}

impl<'u> CutFinder<'u> {
    pub fn new(known: &Knowledge, universe: &'u Slice<'u>, effort: &'u Effort) -> Self {
        Self {
            universe,
            effort,
            replayer: Replayer::new(universe, &effort.budget),
            rotation: Rotation::new(universe, &universe.elements, [(known, &universe.elements)]),
            refuter: None,
            too_deep: usize::MAX,
        }
    }

    /// Tries short counterexamples on `seed`, then the best core's proof, and then the engines, within `reproof`.
    /// Like every set given to this finder, `seed` must hold all that is known to be in every core.
    pub fn decide<'a: 'u>(
        &mut self,
        known: &mut Knowledge<'a>,
        seed: &ElementSet,
        reproof: &Budget,
    ) -> Result<Decision, Stop> {
        if let Some(cut) = self.short_cut(known, seed)? {
            return Ok(Decision::Cut(cut));
        }
        let proof = known.best().proof.clone();
        Ok(match prove_seed(known, &mut self.replayer, seed, &proof, reproof, &self.effort.budget)? {
            Decision::Cut(violation) => Decision::Cut(self.record(known, violation, true)?),
            Decision::Core => Decision::Core,
            Decision::OutOfWork => Decision::OutOfWork,
            Decision::GaveUp => Decision::GaveUp,
        })
    }

    /// Records a cut that `enabled` misses, if a counterexample no longer than the known ones gives one.
    pub fn short_cut<'a: 'u>(
        &mut self,
        known: &mut Knowledge<'a>,
        enabled: &ElementSet,
    ) -> Result<Option<ElementSet>, Stop> {
        if known.holds_a_core(enabled) {
            return Ok(None);
        }
        let read = known.subject.slice(enabled);
        let frontier = self.frontier(&read, enabled);
        // A known counterexample serves again if it breaks only what the goal no longer reads.
        let earlier = known.cuts().iter().find(|cut| cut.elements.is_disjoint(&read.elements));
        let mut found = earlier.and_then(|cut| {
            self.replayer.replay(&cut.trace, known.subject.goal, |element| frontier.contains(&element))
        });
        // The solver has done what it can for that one.
        let asks_solver = found.is_none();
        for length in [SHALLOW, known.depth()] {
            if found.is_none() {
                found = self.refute(known, enabled, &frontier, length)?;
            }
        }
        found.map(|violation| self.record(known, violation, asks_solver)).transpose()
    }

    /// The disabled elements that a counterexample may have to break: the constraints, and the equations of the
    /// variables that `read` has. The others can follow their equations.
    fn frontier(&self, read: &Slice, enabled: &ElementSet) -> ElementSet {
        let equations = self.universe.definitions.iter().filter(|equation| read.position(equation.variable).is_some());
        let constraints = self.universe.constraints.iter().map(|constraint| constraint.element);
        let elements = equations.map(|equation| equation.element).chain(constraints).flatten();
        elements.filter(|element| !enabled.contains(element)).collect()
    }

    fn refute<'a: 'u>(
        &mut self,
        known: &Knowledge<'a>,
        enabled: &ElementSet,
        loose: &ElementSet,
        length: usize,
    ) -> Result<Option<Violation>, Stop> {
        if length >= self.too_deep || length > DEEPEST_BOUNDED {
            return Ok(None);
        }
        let budget = &self.effort.budget;
        let mut refuter = match self.refuter.take() {
            Some(refuter) => refuter,
            None => Refuter::new(
                known.subject.solvers,
                self.universe,
                &(&self.universe.elements - known.must()),
                self.effort,
            )?,
        };
        let loose = |element: ElementId| loose.contains(&element);
        let Some(run) = budget.unless_too_hard(refuter.refute(known.subject.goal, enabled, length, loose))? else {
            self.too_deep = length.max(SHALLOW + 1);
            return Ok(None);
        };
        self.refuter = Some(refuter);
        run.map(|run| self.replayer.confirm(&run, known.subject.goal, loose, length)).transpose()
    }

    fn record<'a: 'u>(
        &mut self,
        known: &mut Knowledge<'a>,
        violation: Violation,
        asks_solver: bool,
    ) -> Result<ElementSet, Stop> {
        let violation = break_fewest(violation, &self.effort.budget, |it, still_broken| {
            self.repair(known, it, still_broken, asks_solver)
        })?;
        let cut = violation.broken.clone();
        known.note_length(violation.trace.steps.len());
        match cut.first().filter(|&&only| cut.len() == 1 && self.rotation.is_undecided(0, only)) {
            Some(&only) => self.rotation.record(&mut [known], &mut self.replayer, only, &violation.trace)?,
            None => {
                known.add_cut(Cut { elements: violation.broken, trace: violation.trace.into() }, &self.effort.budget)?
            }
        }
        Ok(cut)
    }

    /// A counterexample of no greater length that breaks no more than `still_broken`, from the evaluator or else from the solver.
    fn repair<'a: 'u>(
        &mut self,
        known: &Knowledge<'a>,
        violation: &Violation,
        still_broken: &ElementSet,
        asks_solver: bool,
    ) -> Result<Option<Violation>, Stop> {
        if known.cores().iter().any(|core| core.elements.is_disjoint(still_broken)) {
            return Ok(None);
        }
        let replayed = self.replayer.replay(&violation.trace, known.subject.goal, |it| still_broken.contains(&it));
        if replayed.is_some() || !asks_solver {
            return Ok(replayed);
        }
        self.refute(known, &(&self.universe.elements - still_broken), still_broken, violation.trace.steps.len())
    }
}
