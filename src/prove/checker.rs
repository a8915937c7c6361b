//! Checks the engines' proofs, each in a new dialogue. Goals that share a proof share its check, and an invariant that
//! one check has shown is taken for granted in the later ones.

use rustc_hash::FxHashSet;

use super::local::as_invariant;
use super::{InductionQuery, Proof, check_claims, check_proof};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::{System, TermId};
use crate::tuning::Technique;

pub(crate) struct Checker<'a> {
    solvers: &'a Solvers,
    system: &'a System,
    shown: FxHashSet<TermId>,
}

fn failed_check() -> Stop {
    Stop::Internal("a proof failed its check".to_owned())
}

impl<'a> Checker<'a> {
    pub fn new(solvers: &'a Solvers, system: &'a System) -> Self {
        Self { solvers, system, shown: FxHashSet::default() }
    }

    /// Fails unless `proof` shows all `goals`. If there are several, only those among its invariants are assumed.
    pub fn check(&mut self, goals: &[TermId], proof: &Proof, budget: &Budget) -> Result<(), Stop> {
        if let (&[goal], Some(_)) = (goals, &proof.within) {
            // It takes nothing for granted, so that its part of the system is a checked core.
            let passes = check_proof(self.solvers, &proof.part_of(self.system), goal, proof, None, budget)?;
            return passes.then_some(()).ok_or_else(failed_check);
        }
        let shares = self.solvers.uses(Technique::SharedChecks);
        if !shares && goals.len() > 1 {
            return goals.iter().try_for_each(|&goal| self.check(&[goal], proof, budget));
        }
        let own: Vec<TermId> = goals.iter().map(|&goal| as_invariant(self.system, goal)).collect();
        let (assumed, others) = own.split_at(usize::from(own.len() == 1));
        let (given, claims): (Vec<TermId>, Vec<TermId>) =
            assumed.iter().chain(&proof.invariants).partition(|invariant| self.shown.contains(invariant));
        let mut new: FxHashSet<TermId> = claims.iter().copied().collect();
        let consequences: Vec<TermId> =
            others.iter().copied().filter(|&goal| !self.shown.contains(&goal) && new.insert(goal)).collect();
        let query = InductionQuery { claims: &claims, k: proof.k, given: &given, consequences: &consequences };
        if !new.is_empty() && !check_claims(self.solvers, self.system, query, None, budget)? {
            return Err(failed_check());
        }
        if shares {
            self.shown.extend(new);
        }
        Ok(())
    }
}
