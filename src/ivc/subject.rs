//! One goal of one system, and the question behind every algorithm: is a set of elements adequate for it?

use std::sync::Arc;

use crate::prove::{Problem, Proof, Settings, Verdict, check_proof, prove_one};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::{ElementSet, Slice, System, TermId, Trace};
use crate::tuning::Technique;

#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub solvers: &'a Solvers,
    pub system: &'a System,
    pub goal: TermId,
    /// For re-proofs. They must include BMC, since necessity rests on counterexamples.
    pub settings: &'a Settings,
}

/// Elements, and a proof that needs no others.
#[derive(Clone, Debug)]
pub(super) struct Adequate {
    pub elements: ElementSet,
    pub proof: Proof,
}

/// The answer of the engines on a set of elements.
pub(super) enum Adequacy {
    /// The proof is not yet checked.
    Proved(Proof),
    Refuted(Arc<Trace>),
    OutOfWork,
    /// More work would not help.
    GaveUp,
}

impl<'a> Subject<'a> {
    pub(super) fn uses(&self, technique: Technique) -> bool {
        self.settings.techniques.has(technique)
    }

    /// What the goal reads of the `enabled` elements.
    pub(super) fn slice(&self, enabled: &ElementSet) -> Slice<'a> {
        Slice::new(self.system, [self.goal], Some(enabled))
    }

    /// What the goal and the invariants of `proof` read of the `enabled` elements, or of all.
    pub(super) fn slice_of_proof(&self, proof: &Proof, enabled: Option<&ElementSet>) -> Slice<'a> {
        Slice::new(self.system, proof.claims(self.goal), enabled)
    }

    /// Those of the `enabled` elements that `proof` reads, if it passes its check with only these.
    pub(super) fn core_if_proved(
        &self,
        proof: Proof,
        enabled: &ElementSet,
        budget: &Budget,
    ) -> Result<Option<Adequate>, Stop> {
        let passes = check_proof(self.solvers, self.system, self.goal, &proof, Some(enabled), budget)?;
        Ok(passes.then(|| Adequate { elements: self.slice_of_proof(&proof, Some(enabled)).elements, proof }))
    }

    /// The same for a core whose proof should hold.
    pub(super) fn checked(&self, core: Adequate, budget: &Budget) -> Result<Adequate, Stop> {
        let checked = self.core_if_proved(core.proof, &core.elements, budget)?;
        checked.ok_or_else(|| Stop::Internal("a core failed its check".to_owned()))
    }

    /// Runs the portfolio on the `enabled` elements.
    pub(super) fn reprove(
        &self,
        enabled: &ElementSet,
        candidates: &[TermId],
        budget: &Budget,
    ) -> Result<Adequacy, Stop> {
        let problem = Problem { enabled: Some(enabled), candidates, ..Problem::new(self.system, self.settings) };
        match prove_one(self.solvers, problem, self.goal, budget) {
            Verdict::Valid(_, proof) => Ok(Adequacy::Proved(proof)),
            Verdict::Invalid(_, counterexample) => Ok(Adequacy::Refuted(counterexample.trace)),
            Verdict::Unknown(gave_up) => match gave_up.cause {
                None | Some(Stop::Undecided(_)) => Ok(Adequacy::GaveUp),
                Some(Stop::Timeout) => Ok(Adequacy::OutOfWork),
                Some(stop) => Err(stop),
            },
        }
    }
}
