//! The small sets from which the numbers of a finite slice come.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::circuit::Circuit;
use crate::prove::stand_ins::StandIns;
use crate::prove::unroll::{Layout, Start};
use crate::smt::{Budget, Solvers};
use crate::system::{ElementSet, Number, Slice, Sort, System, TermId, VarId};
use crate::tuning::Technique;
use crate::tuning::engines::finite::MOST_VALUES;

/// Ascending, and not empty.
pub(super) type Values = Arc<[Number]>;

/// They belong to one slice, all of whose terms then have few values. A variable with a small range needs no entry.
#[derive(Clone, Default)]
pub(crate) struct Domains {
    /// By latch, all the values that it takes.
    pub(super) of_latches: FxHashMap<VarId, Values>,
    /// Whether that is shown, or so far only holds of the step before the first.
    pub(super) are_proved: bool,
    pub(super) of_inputs: Arc<StandIns>,
}

impl Domains {
    /// `None` unless the types alone make `slice` finite, whichever of the `switched` elements are off.
    pub fn declared(solvers: &Solvers, slice: &Slice, switched: &ElementSet) -> Option<Self> {
        let loose = slice.definitions.iter().filter(|it| it.element.is_some_and(|element| switched.contains(&element)));
        let mut open = slice.free_variables().chain(slice.latches.iter().copied()).chain(loose.map(|it| it.variable));
        if !solvers.uses(Technique::Sat) || !open.all(|variable| has_small_type(slice.system, variable)) {
            return None;
        }
        let domains = Self::default();
        let is_boolean = slice.subterms.iter().all(|&term| slice.system.terms.sort(term) == Sort::Bool);
        let has_call = || slice.subterms.iter().any(|&term| slice.system.terms.is_unspecified(term));
        let layout = Layout { switched, ..Layout::new(Start::Anywhere) };
        ((is_boolean && !has_call()) || domains.one_step(solvers, slice, layout, &Budget::default()).is_some())
            .then_some(domains)
    }

    /// A circuit with every term of the slice at one step, if they all have few values.
    pub(super) fn one_step<'a>(
        &self,
        solvers: &'a Solvers,
        slice: &'a Slice<'a>,
        layout: Layout,
        budget: &Budget,
    ) -> Option<Circuit<'a>> {
        let mut circuit = Circuit::new(solvers, "domains", slice, layout, self, budget);
        circuit.add_step()?;
        slice.subterms.iter().try_for_each(|&term| circuit.signal(term, 0).map(drop))?;
        Some(circuit)
    }

    /// The values that a free number may take.
    pub(super) fn values(&self, system: &System, variable: VarId) -> Option<Values> {
        let listed = self.of_latches.get(&variable).or_else(|| self.of_inputs.of(variable));
        listed.cloned().or_else(|| small_range(system, variable))
    }

    pub(super) fn proved(&self, latch: VarId) -> Option<&Values> {
        self.of_latches.get(&latch).filter(|_| self.are_proved)
    }

    /// Whether `term` cannot tell the values of an input from those that stand in for them.
    pub(super) fn are_exact_for(&self, slice: &Slice, term: TermId) -> bool {
        self.of_inputs.serve_for(slice, term)
    }

    /// What they claim of the latches. These claims are inductive together.
    pub fn invariants(&self, system: &System) -> Vec<TermId> {
        let (terms, mut invariants) = (&system.terms, Vec::new());
        for (&latch, values) in &self.of_latches {
            let (latch, sort) = (system.current(latch), system.variable(latch).sort);
            let constants: Vec<TermId> = values.iter().map(|value| terms.number(value.clone(), sort)).collect();
            if sort == Sort::Int && values.windows(2).all(|pair| &pair[1] - &pair[0] == Number::ONE) {
                invariants.extend([terms.le(constants[0], latch), terms.le(latch, constants[constants.len() - 1])]);
            } else {
                invariants.push(terms.or(constants.into_iter().map(|constant| terms.eq(latch, constant))));
            }
        }
        invariants
    }
}

fn small_range(system: &System, variable: VarId) -> Option<Values> {
    let (low, high) = system.variable(variable).range.as_ref()?;
    let last = (high - low).to_i64().filter(|&last| (0..MOST_VALUES as i64).contains(&last))?;
    Some((0..=last).map(|offset| low + &Number::from(offset)).collect())
}

pub(super) fn has_small_type(system: &System, variable: VarId) -> bool {
    system.variable(variable).sort == Sort::Bool || small_range(system, variable).is_some()
}
