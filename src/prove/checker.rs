//! Checks the engines' proofs, each in a new dialogue. Goals that share a proof share its check.
//!
//! A check shows the goal and all invariants of its proof at once. So it also settles every later goal that is one
//! of those invariants.

use rustc_hash::FxHashMap;

use super::local::{as_invariant, localized};
use super::{Proof, check_proof};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::{Slice, System, TermId};
use crate::tuning::{Technique, Techniques};

/// An invariant as the engines gave it, and the equal term that stands for it in a check.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Claim {
    given: TermId,
    checked: TermId,
}

pub(crate) struct Checker<'a> {
    solvers: &'a Solvers,
    system: &'a System,
    techniques: Techniques,
    /// The proofs that have passed, each with its goal among its invariants.
    passed: Vec<Proof>,
    /// By invariant as given: the first proof that has shown it, and its term there.
    shown: FxHashMap<TermId, (usize, TermId)>,
}

impl<'a> Checker<'a> {
    pub fn new(solvers: &'a Solvers, system: &'a System, techniques: Techniques) -> Self {
        Self { solvers, system, techniques, passed: Vec::new(), shown: FxHashMap::default() }
    }

    /// A proof of `goal` that has passed its check: `proof`, its local part, or an earlier one.
    pub fn check(&mut self, goal: TermId, proof: &Proof, budget: &Budget) -> Result<Proof, Stop> {
        if let Some(shared) = self.shared_proof(goal).filter(|_| !proof.invariants.is_empty()) {
            return Ok(shared);
        }
        budget.checkpoint()?;
        let whole: Vec<Claim> = proof.invariants.iter().map(|&given| Claim { given, checked: given }).collect();
        let local = self.local_claims(goal, proof);
        if local != whole
            && let Some(passed) = self.try_claims(goal, proof.k, &local, budget)?
        {
            return Ok(passed);
        }
        let passed = self.try_claims(goal, proof.k, &whole, budget)?;
        passed.ok_or_else(|| Stop::Internal("a proof failed its check".to_owned()))
    }

    fn shared_proof(&self, goal: TermId) -> Option<Proof> {
        let &(number, own) = self.shown.get(&as_invariant(self.system, goal))?;
        let mut proof = self.passed[number].clone();
        proof.invariants.retain(|&invariant| invariant != own);
        Some(proof)
    }

    fn local_claims(&self, goal: TermId, proof: &Proof) -> Vec<Claim> {
        if proof.invariants.is_empty() {
            return Vec::new();
        }
        let slice = Slice::whole(self.system, [goal]);
        proof.invariants.iter().filter_map(|&given| Some(Claim { given, checked: localized(&slice, given)? })).collect()
    }

    fn try_claims(&mut self, goal: TermId, k: usize, claims: &[Claim], budget: &Budget) -> Result<Option<Proof>, Stop> {
        let proof = Proof { k, invariants: claims.iter().map(|claim| claim.checked).collect() };
        if !check_proof(self.solvers, self.system, goal, &proof, None, budget)? {
            return Ok(None);
        }
        if self.techniques.has(Technique::SharedChecks) {
            let own = as_invariant(self.system, goal);
            for claim in claims.iter().chain([&Claim { given: own, checked: own }]) {
                self.shown.entry(claim.given).or_insert((self.passed.len(), claim.checked));
            }
            self.passed.push(Proof { k, invariants: proof.claims(own) });
        }
        Ok(Some(proof))
    }
}
