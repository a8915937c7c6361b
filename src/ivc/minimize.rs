//! MinimizeIvc: the elements that one proof needs, by deletion from an unsat core.

use super::reduce::{Subject, does_not_hold};
use super::tally::Tally;
use super::without;
use crate::prove::{InductionQuery, Proof, Start, Unrolling};
use crate::smt::{Budget, Stop};
use crate::system::{ElementSet, Slice, TermId};

/// A dialogue that is unsatisfiable under the switches of any elements that suffice for the proof.
pub(super) struct Minimizer<'a> {
    unrolling: Unrolling<'a>,
    claims: Vec<TermId>,
    /// These have no switch.
    kept: ElementSet,
}

impl<'a> Minimizer<'a> {
    /// `slice` is that of the proof's claims. Also returns the solver's first unsat core.
    pub fn new(
        subject: Subject<'a>,
        slice: &'a Slice<'a>,
        proof: &Proof,
        kept: &ElementSet,
        budget: &Budget,
    ) -> Result<(Self, ElementSet), Stop> {
        let (claims, switched) = (proof.claims(subject.goal), &slice.elements - kept);
        let mut unrolling =
            Unrolling::with_switches(subject.solvers, "unsat-core", slice, Start::Anywhere, &switched, budget)?;
        let fails = InductionQuery { claims: &claims, k: proof.k }.fails(&mut unrolling);
        unrolling.solver.assert(fails);
        let mut minimizer = Self { unrolling, claims, kept: kept.clone() };
        let core = minimizer.unsat_core(&switched)?.ok_or_else(does_not_hold)?;
        Ok((minimizer, core))
    }

    /// The part of `enabled` that the solver used, or `None` if the proof fails with `enabled`.
    fn unsat_core(&mut self, enabled: &ElementSet) -> Result<Option<ElementSet>, Stop> {
        let assumed = self.unrolling.switches(enabled);
        if self.unrolling.solver.is_satisfiable(&assumed)? {
            return Ok(None);
        }
        let used = &(&self.unrolling.unsat_elements()? & enabled) | &self.kept;
        // The solver may name an element that nothing left reads.
        Ok(Some(Slice::new(self.unrolling.slice.system, self.claims.iter().copied(), Some(&used)).elements))
    }

    /// Drops from the tally's core each element that the proof can do without. It can stop at any time.
    pub fn minimize(mut self, tally: &Tally, budget: &Budget) -> Result<(), Stop> {
        self.unrolling.solver.budget = budget.clone();
        // Downstream first, since such an element takes all that only it reads along.
        for element in self.unrolling.slice.elements_upstream_first().into_iter().rev() {
            if tally.is_undecided(element) {
                let rest = without(&tally.core(), element);
                match self.unsat_core(&rest) {
                    Ok(Some(smaller)) => *tally.core() = smaller,
                    Ok(None) | Err(Stop::Undecided(_)) => {}
                    Err(stop) => return Err(stop),
                }
            }
        }
        Ok(())
    }
}
