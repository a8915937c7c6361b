//! The first cores of goals that share their proofs, from one graph of what each claim needs.
//!
//! An unsat core says which elements and which other claims one claim needs. A goal's core is the union over all that
//! it reaches. Each strongly connected component is checked once, with only its own elements and given the claims
//! below it. That covers the union, since further elements break no proof.

use std::collections::BTreeSet;

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

use super::invariants::minimal_unsat_core;
use super::subject::{Adequate, Subject};
use super::uc::never_switched;
use crate::prove::{Formula, InductionQuery, Layout, Proof, Start, Unrolling, as_invariant, check_claims};
use crate::smt::{Budget, Stop, Switch};
use crate::system::{ElementSet, Slice, TermId};
use crate::tuning::cores::MOST_MINIMISED_CLAIMS;

/// What some claims need.
#[derive(Clone, Default)]
struct Needs {
    elements: ElementSet,
    claims: BTreeSet<TermId>,
}

impl Needs {
    fn extend(&mut self, other: &Self) {
        self.elements.extend(&other.elements);
        self.claims.extend(&other.claims);
    }
}

pub(super) struct ProofGraph<'a> {
    /// Any one of the goals.
    subject: Subject<'a>,
    k: usize,
    unrolling: Unrolling<'a>,
    budget: &'a Budget,
    /// By step: says that a run gets through it.
    reached: Vec<Switch>,
    /// The activation literal that assumes each claim before the last step reached. Simple claims come first.
    hypotheses: Vec<(TermId, Switch)>,
    /// Always enabled, and in a core as far as the rest reads them.
    unswitched: ElementSet,
    /// By claim whose component has been checked, an index into `closures`.
    component_of: FxHashMap<TermId, usize>,
    /// All that a component needs, directly or not, with its own claims.
    closures: Vec<Needs>,
}

impl<'a> ProofGraph<'a> {
    /// The roots of `slice` are the claims, which should be `k`-inductive together.
    pub fn new(subject: Subject<'a>, slice: &'a Slice<'a>, k: usize, budget: &'a Budget) -> Result<Self, Stop> {
        let unswitched = never_switched(subject, slice);
        let layout = Layout { switched: &(&slice.elements - &unswitched), ..Layout::new(Start::Anywhere) };
        let mut unrolling = Unrolling::by_types(subject.solvers, "proof-graph", slice, layout, budget)?;
        unrolling.extend_to(k + 1);
        let mut reached: Vec<Switch> = Vec::new();
        for step in 0..=k {
            let so_far = reached.last().copied().map(Formula::On);
            reached.push(unrolling.switch_for(Formula::all(so_far.into_iter().chain([Formula::Constraints(step)]))));
        }
        let mut claims = slice.roots.clone();
        claims.sort_by_cached_key(|&claim| (subject.system.terms.variables(claim).count(), claim));
        let hypothesis = |claim: TermId| {
            let held = (0..k).map(|step| Formula::On(reached[step + 1]).implies(Formula::At(claim, step)));
            (claim, unrolling.switch_for(Formula::all(held)))
        };
        let hypotheses = claims.into_iter().map(hypothesis).collect();
        let (component_of, closures) = (FxHashMap::default(), Vec::new());
        Ok(Self { subject, k, unrolling, budget, reached, hypotheses, unswitched, component_of, closures })
    }

    /// A checked core of `goal`, whose definition is among the claims. `None` if these do not show it.
    pub fn core_of(&mut self, goal: TermId) -> Result<Option<Adequate>, Stop> {
        let (system, root) = (self.subject.system, as_invariant(self.subject.system, goal));
        let (mut pending, mut found, mut graph) = (vec![root], FxHashMap::default(), DiGraphMap::<_, ()>::new());
        while let Some(claim) = pending.pop() {
            if !self.component_of.contains_key(&claim) && !found.contains_key(&claim) {
                let Some(needs) = self.needs(claim)? else { return Ok(None) };
                graph.add_node(claim);
                for &other in needs.claims.iter().filter(|other| !self.component_of.contains_key(other)) {
                    graph.add_edge(claim, other, ());
                    pending.push(other);
                }
                found.insert(claim, needs);
            }
        }
        // Each component comes after those that it needs.
        for component in tarjan_scc(&graph) {
            let mut needs = Needs::default();
            component.iter().for_each(|claim| needs.extend(&found[claim]));
            self.check(&component, needs)?;
        }
        let Needs { mut elements, claims } = self.closures[self.component_of[&root]].clone();
        let own = system.terms.variables(goal).filter(|_| root != goal);
        elements.extend(own.filter_map(|variable| system.equation(variable)?.element));
        let invariants = claims.into_iter().filter(|&claim| claim != root).collect();
        Ok(Some(Adequate { elements, proof: Proof::new(self.k, invariants) }))
    }

    /// What the base case and the step of `claim` need directly. `None` if all claims are not enough.
    fn needs(&mut self, claim: TermId) -> Result<Option<Needs>, Stop> {
        let fails_at = |step: usize| {
            let is_base = (step < self.k).then_some(Formula::AT_INIT);
            Formula::all([Formula::On(self.reached[step]), !Formula::At(claim, step)].into_iter().chain(is_base))
        };
        let fails = Formula::any((0..=self.k).map(fails_at));
        let mut fixed = self.unrolling.switches(&self.unrolling.slice.elements);
        fixed.push(self.unrolling.temporary_switch_for(fails));
        let (own, others): (Vec<_>, Vec<_>) = self.hypotheses.iter().partition(|(other, _)| *other == claim);
        fixed.extend(own.iter().map(|(_, switch)| switch));
        let mut others: Vec<Switch> = others.iter().map(|&(_, switch)| switch).collect();
        // A needless claim brings needless elements, but in a large proof the search for them takes too long.
        if self.k == 0 {
            others.clear();
        } else if (1..MOST_MINIMISED_CLAIMS).contains(&others.len()) {
            let Some(needed) = minimal_unsat_core(&mut self.unrolling, &fixed, &others)? else { return Ok(None) };
            others = needed;
        }
        if self.unrolling.is_satisfiable(&[fixed, others].concat())? {
            return Ok(None);
        }
        let core = self.unrolling.unsat_core()?;
        let claims = self.hypotheses.iter().filter(|(_, switch)| core.contains(switch)).map(|&(claim, _)| claim);
        let (claims, mut used): (BTreeSet<TermId>, _) = (claims.collect(), self.unrolling.elements_of(&core));
        used.extend(&self.unswitched);
        // The solver may name an element that nothing left reads.
        let read = Slice::new(self.subject.system, claims.iter().copied().chain([claim]), Some(&used));
        Ok(Some(Needs { elements: read.elements, claims }))
    }

    fn check(&mut self, component: &[TermId], mut needs: Needs) -> Result<(), Stop> {
        let Subject { solvers, system, .. } = self.subject;
        let given: Vec<TermId> = needs.claims.iter().copied().filter(|it| self.component_of.contains_key(it)).collect();
        let query = InductionQuery { given: &given, ..InductionQuery::new(component, self.k) };
        if !check_claims(solvers, system, query, Some(&needs.elements), self.budget)? {
            return Err(Stop::Internal("a core failed its check".to_owned()));
        }
        needs.claims.extend(component);
        let below: BTreeSet<usize> = given.iter().map(|claim| self.component_of[claim]).collect();
        below.into_iter().for_each(|lower| needs.extend(&self.closures[lower]));
        self.component_of.extend(component.iter().map(|&claim| (claim, self.closures.len())));
        self.closures.push(needs);
        Ok(())
    }
}
