//! A proof's base case and step as one query, and the final check that every proof must pass.

use super::{Proof, Start, Unrolling};
use crate::smt::{Budget, Solvers, Stop, all_of, any_of};
use crate::system::{ElementSet, Slice, System, TermId};

/// The ways in which some claims could fail to be `k`-inductive.
pub(crate) struct InductionQuery<'c> {
    pub claims: &'c [TermId],
    pub k: usize,
}

impl InductionQuery<'_> {
    /// The formula that says that the claims hold on steps `0..k` and not on step `k`.
    pub fn step_fails(&self, unrolling: &mut Unrolling) -> String {
        self.first_fails_at(unrolling, self.k)
    }

    /// The formula that says that the base case or the step fails. The unrolling must start anywhere.
    pub fn fails(&self, unrolling: &mut Unrolling) -> String {
        let step = self.step_fails(unrolling);
        // A run may end after any step, so no base case assumes the constraints of a later one.
        let bases: Vec<String> = (0..self.k).map(|step| self.first_fails_at(unrolling, step)).collect();
        any_of(&[all_of(&[unrolling.at(TermId::INIT, 0), any_of(&bases)]), step])
    }

    fn first_fails_at(&self, unrolling: &mut Unrolling, last: usize) -> String {
        unrolling.extend_to(last + 1);
        let all = unrolling.slice.system.terms.and(self.claims.iter().copied());
        let mut parts: Vec<String> = (0..=last).map(|step| unrolling.constraints(step)).collect();
        parts.extend((0..last).map(|step| unrolling.name(all, step)));
        parts.push(format!("(not {})", unrolling.name(all, last)));
        all_of(&parts)
    }
}

impl Proof {
    /// The goal, then the invariants.
    pub fn claims(&self, goal: TermId) -> Vec<TermId> {
        [&[goal], &self.invariants[..]].concat()
    }
}

/// Whether `proof` shows `goal` with only the `enabled` elements, or with all. The dialogue is a new one, and
/// the solver is never told of the other elements.
pub(crate) fn check_proof(
    solvers: &Solvers,
    system: &System,
    goal: TermId,
    proof: &Proof,
    enabled: Option<&ElementSet>,
    budget: &Budget,
) -> Result<bool, Stop> {
    let claims = proof.claims(goal);
    let slice = Slice::new(system, claims.iter().copied(), enabled);
    solvers.retry(|| {
        let mut unrolling = Unrolling::new(solvers, "check", &slice, Start::Anywhere, budget)?;
        let fails = InductionQuery { claims: &claims, k: proof.k }.fails(&mut unrolling);
        unrolling.solver.assert(fails);
        Ok(!unrolling.solver.is_satisfiable(&[])?)
    })
}
