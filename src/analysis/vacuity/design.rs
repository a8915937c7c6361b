//! Properties that say nothing about the design: they hold with all of its equations taken away.
//!
//! A variable that a property or an assertion states outright, as in `ok = first and second`, is part of that
//! statement. Every other equation that the user wrote is design. So is a node whose result is asserted: that is how
//! a component's contract enters a model, and to follow from it is no vacuity. The same goes for a callee's guarantees.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashSet;

use super::walk::Walker;
use super::{Finding, Inquiry, Question};
use crate::lower::{Lowered, Role};
use crate::prove::{Problem, Proof, Update, Verdict, check_proof, prove, prove_one};
use crate::smt::{Budget, Stop};
use crate::system::{ElementId, ElementKind, ElementSet, Op, Slice, System, Term, TermId, VarId};
use crate::tuning::analyses::DESIGN_OPERATIONS;

/// A property with all that is not design.
struct Suspect {
    property: usize,
    goal: TermId,
    own: ElementSet,
    assertions: ElementSet,
}

pub(super) fn find(inquiry: &Inquiry, report: &mut dyn FnMut(Finding)) -> Result<(), Stop> {
    let (lowered, budget) = (inquiry.by_statement(), inquiry.bounded());
    let (system, assumed) = (&lowered.system, assumed_elements(lowered));
    let mut suspects = Vec::new();
    for &property in &inquiry.proved.properties {
        let (variable, own) = (system.properties[property].variable, own_elements(lowered, property));
        let goal = system.current(variable);
        let slice = Slice::new(system, [goal], Some(&(&own | &assumed)));
        if !Walker::new(&slice, &[system.terms.not(goal)], DESIGN_OPERATIONS).unreached(inquiry.budget)?.is_empty() {
            suspects.push(Suspect { property, goal, assertions: &assumed - &own, own });
        }
    }
    if suspects.len() > 1 {
        clear_together(inquiry, &mut suspects, &assumed);
    }
    for mut suspect in suspects {
        let property = suspect.property;
        suspect.assertions =
            &suspect.assertions & &system.static_slice([system.properties[property].variable]).elements;
        match inquiry.budget.unless_too_hard(suspect.prove(inquiry, &budget))? {
            Some(Some(proof)) => {
                suspect.drop_needless_assertions(inquiry, proof, &budget)?;
                report(Finding::WithoutDesign { property, assertions: suspect.assertions });
            }
            Some(None) => {}
            None => report(Finding::Undecided(Question::Design { property })),
        }
    }
    Ok(())
}

/// Drops the suspects that fail even with the text of all the others, for the price of one run of the engines.
fn clear_together(inquiry: &Inquiry, suspects: &mut Vec<Suspect>, assumed: &ElementSet) {
    let enabled: ElementSet = suspects.iter().flat_map(|suspect| &suspect.own).chain(assumed).copied().collect();
    let goals: Vec<TermId> = suspects.iter().map(|suspect| suspect.goal).collect();
    let problem =
        Problem { enabled: Some(&enabled), ..Problem::new(&inquiry.by_statement().system, &inquiry.settings) };
    let refuted = Mutex::new(FxHashSet::default());
    prove(inquiry.solvers, problem, &goals, &inquiry.bounded(), &|update| {
        if let Update::Settled(failing, Verdict::Invalid(..)) = update {
            refuted.lock().unwrap_or_else(PoisonError::into_inner).extend(failing.iter().map(|&goal| goals[goal]));
        }
    });
    let refuted = refuted.into_inner().unwrap_or_else(PoisonError::into_inner);
    suspects.retain(|suspect| !refuted.contains(&suspect.goal));
}

impl Suspect {
    fn passes(&self, inquiry: &Inquiry, proof: &Proof, budget: &Budget) -> Result<bool, Stop> {
        let enabled = &self.own | &self.assertions;
        check_proof(inquiry.solvers, &inquiry.by_statement().system, self.goal, proof, Some(&enabled), budget)
    }

    /// A checked proof from the suspect's own text and assertions, or `None` if there is a counterexample.
    fn prove(&self, inquiry: &Inquiry, budget: &Budget) -> Result<Option<Proof>, Stop> {
        budget.checkpoint()?;
        let (system, enabled) = (&inquiry.by_statement().system, &self.own | &self.assertions);
        let problem = Problem { enabled: Some(&enabled), ..Problem::new(system, &inquiry.settings) };
        match prove_one(inquiry.solvers, problem, self.goal, budget) {
            Verdict::Valid(_, proof) if self.passes(inquiry, &proof, budget)? => Ok(Some(proof)),
            Verdict::Valid(..) => Err(Stop::Internal("a proof failed its check".to_owned())),
            Verdict::Invalid(..) => Ok(None),
            Verdict::Unknown(gave_up) => {
                Err(gave_up.cause.unwrap_or_else(|| Stop::Undecided("the engines gave up".to_owned())))
            }
        }
    }

    /// Tries without each assertion in source order. One that is not decided stays.
    fn drop_needless_assertions(&mut self, inquiry: &Inquiry, mut proof: Proof, budget: &Budget) -> Result<(), Stop> {
        for element in self.assertions.clone() {
            self.assertions.remove(&element);
            let without = (self.passes(inquiry, &proof, budget))
                .and_then(|passes| if passes { Ok(Some(proof.clone())) } else { self.prove(inquiry, budget) });
            match without {
                Ok(Some(other)) => {
                    proof = other;
                    continue;
                }
                Ok(None) => {}
                Err(stop) if stop.is_fault() => return Err(stop),
                Err(_) => inquiry.has_loose_ends.set(true),
            }
            self.assertions.insert(element);
        }
        Ok(())
    }
}

fn own_elements(lowered: &Lowered, property: usize) -> ElementSet {
    let (system, origins) = (&lowered.system, &lowered.origins);
    let stated = vec![lowered.formulas[property].claim, system.current(system.properties[property].variable)];
    stated_outright(system, stated, |it| origins.properties[property].kind.may_state(origins.variable(it).role))
}

fn assumed_elements(lowered: &Lowered) -> ElementSet {
    let system = &lowered.system;
    let kept =
        || system.assertions.iter().zip(&system.kept_assertions).filter(|(_, kept)| **kept).map(|(each, _)| each);
    let is_of_main = |variable: VarId| lowered.origins.variable(variable).role != Role::Inlined;
    let mut elements = stated_outright(system, kept().map(|assertion| assertion.condition).collect(), is_of_main);
    let is_design = |element: ElementId| system.element(element).kind == ElementKind::Guarantee;
    elements.extend(kept().filter_map(|assertion| assertion.element).filter(|&element| !is_design(element)));
    elements
}

/// The equations of the variables that the `pending` terms state through `and` and `->` alone, as far as these count.
fn stated_outright(system: &System, mut pending: Vec<TermId>, counts: impl Fn(VarId) -> bool) -> ElementSet {
    let (mut seen, mut elements) = (FxHashSet::default(), ElementSet::new());
    while let Some(term) = pending.pop() {
        match system.terms.get(term) {
            _ if !seen.insert(term) => {}
            &Term::Var(variable) if counts(variable) => {
                let Some(equation) = system.equation(variable) else { continue };
                elements.extend(equation.element);
                pending.push(equation.value);
            }
            Term::Apply(Op::And, operands) => pending.extend(operands),
            Term::Apply(Op::Ite, operands) if operands[0] == TermId::INIT => pending.extend(&operands[1..]),
            _ => {}
        }
    }
    elements
}
