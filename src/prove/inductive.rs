//! A proof's base case and step as one query, and the final check that every proof must pass.

use super::{Formula, Layout, Proof, Start, Unrolling};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::{ElementSet, Slice, System, TermId};
use crate::tuning::engines::{DEEPEST_JOINT_CHECK, LARGEST_JOINT_CHECK, MOST_CHECK_DIALOGUES, claims_per_query};

/// The ways in which some claims could fail to be `k`-inductive.
#[derive(Clone, Copy)]
pub(crate) struct InductionQuery<'c> {
    pub claims: &'c [TermId],
    pub k: usize,
    /// Invariants that are assumed on all steps.
    pub given: &'c [TermId],
    /// Further goals, which follow from the claims and are not assumed.
    pub consequences: &'c [TermId],
}

impl<'c> InductionQuery<'c> {
    pub fn new(claims: &'c [TermId], k: usize) -> Self {
        Self { claims, k, given: &[], consequences: &[] }
    }

    /// Says that the claims hold on steps `0..k` and not on step `k`.
    pub fn step_fails(&self, unrolling: &mut Unrolling) -> Formula {
        self.first_fails_at(unrolling, self.claims, self.k)
    }

    /// Says that the base case or the step fails for one of `some` claims. The unrolling must start anywhere.
    pub fn fails(&self, unrolling: &mut Unrolling, some: &[TermId]) -> Formula {
        let step = self.first_fails_at(unrolling, some, self.k);
        // A run may end after any step, so no base case assumes the constraints of a later one.
        let bases = Formula::any((0..self.k).map(|step| self.first_fails_at(unrolling, some, step)));
        Formula::any([Formula::all([Formula::AT_INIT, bases]), step])
    }

    /// The same in several parts, if one query for all would be much harder than the parts.
    pub fn failures(&self, unrolling: &mut Unrolling, some: &[TermId]) -> Vec<Formula> {
        let is_small = self.k <= DEEPEST_JOINT_CHECK && unrolling.slice.subterms.len() <= LARGEST_JOINT_CHECK;
        if is_small && !unrolling.is_nonlinear() {
            return vec![self.fails(unrolling, some)];
        }
        let base = |step| Formula::all([Formula::AT_INIT, self.first_fails_at(unrolling, some, step)]);
        let bases: Vec<Formula> = (0..self.k).map(base).collect();
        bases.into_iter().chain([self.first_fails_at(unrolling, some, self.k)]).collect()
    }

    fn first_fails_at(&self, unrolling: &mut Unrolling, some: &[TermId], last: usize) -> Formula {
        unrolling.extend_to(last + 1);
        let terms = &unrolling.slice.system.terms;
        let [all, given, some] = [self.claims, self.given, some].map(|claims| terms.and(claims.iter().copied()));
        let reached = (0..=last).flat_map(|step| [Formula::Constraints(step), Formula::At(given, step)]);
        Formula::all(reached.chain((0..last).map(|step| Formula::At(all, step))).chain([!Formula::At(some, last)]))
    }
}

impl Proof {
    /// The goal, then the invariants.
    pub fn claims(&self, goal: TermId) -> Vec<TermId> {
        [&[goal], &self.invariants[..]].concat()
    }
}

/// Whether `proof` shows `goal` with only the `enabled` elements, or with all.
pub(crate) fn check_proof(
    solvers: &Solvers,
    system: &System,
    goal: TermId,
    proof: &Proof,
    enabled: Option<&ElementSet>,
    budget: &Budget,
) -> Result<bool, Stop> {
    check_claims(solvers, system, InductionQuery::new(&proof.claims(goal), proof.k), enabled, budget)
}

/// Whether `query` shows its claims and consequences with only the `enabled` elements, or with all. The dialogue is a
/// new one with an SMT solver, which is never told of the other elements.
pub(crate) fn check_claims(
    solvers: &Solvers,
    system: &System,
    query: InductionQuery,
    enabled: Option<&ElementSet>,
    budget: &Budget,
) -> Result<bool, Stop> {
    let to_show = [query.claims, query.consequences].concat();
    let slice = Slice::new(system, to_show.iter().chain(query.given).copied(), enabled);
    // Invariants are mostly simple, so only many goals are worth a query for each few.
    let size = if query.consequences.is_empty() { to_show.len() } else { claims_per_query(slice.subterms.len()) };
    let parts: Vec<&[TermId]> = match size >= to_show.len() {
        true => vec![&to_show],
        false => [query.claims].into_iter().chain(query.consequences.chunks(size)).collect(),
    };
    let open = || Unrolling::new(solvers, "check", &slice, Layout::new(Start::Anywhere), budget);
    solvers.retry(|| {
        let mut unrolling = open()?;
        let parts = parts.iter().filter(|some| !some.is_empty());
        let failures: Vec<Formula> = parts.flat_map(|some| query.failures(&mut unrolling, some)).collect();
        // A solver simplifies a large formula much better if it is asserted for good. But without assumptions Z3 takes
        // another way through nonlinear arithmetic than it took for the engine.
        let most_dialogues = if slice.subterms.len() > LARGEST_JOINT_CHECK { MOST_CHECK_DIALOGUES } else { 1 };
        let (asserts, length) = (failures.len() <= most_dialogues && !unrolling.is_nonlinear(), unrolling.length());
        for fails in failures {
            if asserts && unrolling.queries() > 0 {
                drop(unrolling);
                unrolling = open()?;
                unrolling.extend_to(length);
            }
            let mut assumed = Vec::new();
            match asserts {
                true => unrolling.assert(fails),
                false => assumed.push(unrolling.temporary_switch_for(fails)),
            }
            if unrolling.is_satisfiable(&assumed)? {
                return Ok(false);
            }
        }
        Ok(true)
    })
}
