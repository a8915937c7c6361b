//! The first steps of IVC_UC: from a proof to the least k and the invariants that it needs.
//!
//! Unlike the paper's, the step query of ReduceInvariants also assumes the invariants already chosen on the
//! earlier steps; without them it need not be unsatisfiable.

use rustc_hash::FxHashMap;

use crate::prove::{InductionQuery, Proof, Start, Unrolling, check_proof};
use crate::smt::{Budget, Dialogue, Solvers, Stop, Switch, all_of};
use crate::system::{ElementSet, Slice, System, Term, TermId};

/// One goal of one system, and the solvers that reason about it.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub solvers: &'a Solvers,
    pub system: &'a System,
    pub goal: TermId,
}

pub(super) fn does_not_hold() -> Stop {
    Stop::Internal("a proof did not hold when its core was computed".to_owned())
}

impl Subject<'_> {
    /// `proof` with only those invariants that can be written in the variables of the goal's own slice. These
    /// usually suffice, and they bring no other goal's equations into the core.
    pub fn localize(&self, proof: &Proof) -> Proof {
        let (system, terms) = (self.system, &self.system.terms);
        if proof.invariants.is_empty() {
            return proof.clone();
        }
        let slice = Slice::whole(system, [self.goal]);
        let unfold = |lemma: TermId| {
            terms.substitute(lemma, |part| match *terms.get(part) {
                Term::Var(variable) if slice.position(variable).is_none() => {
                    system.equation(variable).map(|equation| equation.value)
                }
                _ => None,
            })
        };
        const UNFOLDINGS: usize = 3;
        let local = |&lemma: &TermId| {
            std::iter::successors(Some(lemma), |&lemma| Some(unfold(lemma)))
                .take(UNFOLDINGS)
                .find(|&lemma| slice.covers(lemma))
        };
        Proof { k: proof.k, invariants: proof.invariants.iter().filter_map(local).collect() }
    }

    /// MinimizeK, then ReduceInvariants, with the `enabled` elements or with all.
    pub fn reduce_invariants(
        &self,
        proof: &Proof,
        enabled: Option<&ElementSet>,
        budget: &Budget,
    ) -> Result<Proof, Stop> {
        let terms = &self.system.terms;
        let claims = proof.claims(self.goal);
        let slice = Slice::new(self.system, claims.iter().copied(), enabled);
        let mut unrolling = Unrolling::new(self.solvers, "reduce-invariants", &slice, Start::Anywhere, budget)?;
        let mut k = 0;
        while k < proof.k {
            let claims = if k == 0 { &claims[..1] } else { &claims };
            let fails = InductionQuery { claims, k }.step_fails(&mut unrolling);
            let fails = unrolling.solver.temporary_switch_for(fails);
            if !unrolling.solver.is_satisfiable(&[fails])? {
                break;
            }
            k += 1;
        }
        if k == 0 || proof.invariants.is_empty() {
            return Ok(Proof { k, invariants: Vec::new() });
        }
        unrolling.extend_to(k + 1);
        (0..=k).for_each(|step| unrolling.solver.assert(unrolling.constraints(step)));

        // Invariants over many variables tend to need many equations, so they are the first to be tried without.
        let mut others = proof.invariants.clone();
        others.sort_by_cached_key(|&lemma| (terms.variables(lemma).count(), lemma));
        others.dedup();
        let mut hypothesis = |claim: TermId| {
            let earlier: Vec<String> = (0..k).map(|step| unrolling.at(claim, step)).collect();
            unrolling.solver.switch_for(all_of(&earlier))
        };
        let mut chosen = vec![hypothesis(self.goal)];
        let mut unchosen: Vec<Switch> = others.iter().map(|&lemma| hypothesis(lemma)).collect();
        let lemma_of: FxHashMap<Switch, TermId> = unchosen.iter().copied().zip(others).collect();
        let (mut invariants, mut unproved) = (Vec::new(), vec![self.goal]);
        while !unproved.is_empty() {
            chosen.drain(..).for_each(|switch| unrolling.solver.assert(switch));
            let holds = unrolling.at(terms.and(unproved), k);
            let fails = unrolling.solver.temporary_switch_for(format_args!("(not {holds})"));
            chosen = minimal_unsat_core(&mut unrolling.solver, &[fails], unchosen.clone())?;
            unchosen.retain(|switch| !chosen.contains(switch));
            unproved = chosen.iter().map(|switch| lemma_of[switch]).collect();
            invariants.extend(&unproved);
        }
        Ok(Proof { k, invariants })
    }

    /// `proof`, or its local part, once it has passed its check on the whole model.
    pub fn checked_proof(&self, proof: &Proof, budget: &Budget) -> Result<Proof, Stop> {
        let holds = |proof: &Proof| check_proof(self.solvers, self.system, self.goal, proof, None, budget);
        let local = self.localize(proof);
        if local != *proof && holds(&local)? {
            return Ok(local);
        }
        holds(proof)?.then(|| proof.clone()).ok_or_else(|| Stop::Internal("a proof failed its check".to_owned()))
    }

    pub fn check_core(&self, core: &ElementSet, proof: &Proof, budget: &Budget) -> Result<(), Stop> {
        let holds = check_proof(self.solvers, self.system, self.goal, proof, Some(core), budget)?;
        holds.then_some(()).ok_or_else(|| Stop::Internal("a core failed its check".to_owned()))
    }
}

/// Those `candidates`, in their order, that the solver used, or `None` if the query is satisfiable.
fn unsat_core(solver: &mut Dialogue, fixed: &[Switch], candidates: &[Switch]) -> Result<Option<Vec<Switch>>, Stop> {
    if solver.is_satisfiable(&[fixed, candidates].concat())? {
        return Ok(None);
    }
    let core = solver.unsat_core()?;
    Ok(Some(candidates.iter().copied().filter(|switch| core.contains(switch)).collect()))
}

/// A minimal subset of `candidates` that is unsatisfiable with `fixed`, ascending. The last are tried without first.
fn minimal_unsat_core(solver: &mut Dialogue, fixed: &[Switch], candidates: Vec<Switch>) -> Result<Vec<Switch>, Stop> {
    let mut undecided = unsat_core(solver, fixed, &candidates)?.ok_or_else(does_not_hold)?;
    let mut needed = fixed.to_vec();
    while let Some(switch) = undecided.pop() {
        match unsat_core(solver, &needed, &undecided) {
            Ok(Some(smaller)) => undecided = smaller,
            Ok(None) | Err(Stop::Undecided(_)) => needed.push(switch),
            Err(stop) => return Err(stop),
        }
    }
    let mut needed = needed.split_off(fixed.len());
    needed.sort_unstable();
    Ok(needed)
}
