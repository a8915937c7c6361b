//! Properties that say nothing about the design: they hold with all of its equations taken away.
//!
//! A variable that a property or an assertion states outright, as in `ok = first and second`, is part of that
//! statement. Every other equation that the user wrote is design.

use super::walk::Walker;
use super::{Finding, Inquiry, Proved, Question};
use crate::lower::{Lowered, Role};
use crate::prove::{Problem, Proof, Verdict, check_proof, prove_one};
use crate::smt::{Budget, Stop};
use crate::system::{ElementId, ElementKind, ElementSet, Op, Slice, System, Term, TermId};

/// The operations of the random runs.
const EFFORT: usize = 3_000;

pub(super) fn find(inquiry: &Inquiry, proved: &[Proved], report: &mut dyn FnMut(Finding)) -> Result<(), Stop> {
    let (budget, is_full) = (inquiry.full_budget(), inquiry.full.is_some());
    let assumed = assumed_elements(&inquiry.lowered.system);
    for proved in proved.iter().filter(|it| is_full || (inquiry.can_ask() && is_suspect(inquiry, it, &assumed))) {
        let (lowered, property) = (inquiry.by_statement(), proved.property);
        let holds = |enabled: &ElementSet| holds(inquiry, proved, enabled, &budget);
        let own = own_elements(lowered, property);
        let tied = lowered.system.static_slice([lowered.system.properties[property].variable]).elements;
        let mut assertions = &(&assumed_elements(&lowered.system) & &tied) - &own;
        match holds(&(&own | &assertions)) {
            Ok(Some(true)) => {}
            Ok(None) | Err(Stop::Timeout | Stop::Undecided(_)) if is_full => {
                report(Finding::Undecided(Question::Design { property }));
                continue;
            }
            Ok(_) => continue,
            Err(stop) => return Err(stop),
        }
        for element in assertions.clone() {
            assertions.remove(&element);
            if holds(&(&own | &assertions)) != Ok(Some(true)) {
                assertions.insert(element);
            }
        }
        report(Finding::WithoutDesign { property, assertions });
    }
    Ok(())
}

/// Whether the core is free of design. Without a core, a property is looked at if that needs no new lowering.
fn is_suspect(inquiry: &Inquiry, proved: &Proved, assumed: &ElementSet) -> bool {
    let Some(core) = &proved.core else { return inquiry.lower_by_statement.is_none() };
    let is_equation = |element: ElementId| inquiry.lowered.system.element(element).kind == ElementKind::Equation;
    let own = own_elements(inquiry.lowered, proved.property);
    core.difference(&own).all(|&element| !is_equation(element) || assumed.contains(&element))
}

/// Whether the property holds with only the `enabled` statements, if that can be told.
fn holds(inquiry: &Inquiry, proved: &Proved, enabled: &ElementSet, budget: &Budget) -> Result<Option<bool>, Stop> {
    let system = &inquiry.by_statement().system;
    let goal = system.current(system.properties[proved.property].variable);
    let slice = Slice::new(system, [goal], Some(enabled));
    if Walker::new(&slice, &[system.terms.not(goal)], EFFORT).unreached(budget)?.is_empty() {
        return Ok(Some(false));
    }
    let proof = match &inquiry.full {
        None => Proof { k: proved.proof.k.max(1), invariants: Vec::new() },
        Some(settings) => {
            match prove_one(
                inquiry.solvers,
                Problem { enabled: Some(enabled), ..Problem::new(system, settings) },
                goal,
                budget,
            ) {
                Verdict::Valid(_, proof) => proof,
                Verdict::Invalid(..) => return Ok(Some(false)),
                Verdict::Unknown(_) => return Ok(None),
            }
        }
    };
    inquiry.charge(&slice, proof.k + 1);
    Ok(check_proof(inquiry.solvers, system, goal, &proof, Some(enabled), budget)?.then_some(true))
}

fn own_elements(lowered: &Lowered, property: usize) -> ElementSet {
    let system = &lowered.system;
    let variable = system.properties[property].variable;
    // The property of a node under `condact` is `tick => property`.
    let clocked = system.equation(variable).filter(|_| lowered.origins.variable(variable).role == Role::Generated);
    let inner = clocked.and_then(|equation| system.terms.operands(equation.value).last().copied());
    stated_outright(system, inner.into_iter().chain([system.current(variable)]).collect())
}

fn assumed_elements(system: &System) -> ElementSet {
    let kept =
        || system.assertions.iter().zip(&system.kept_assertions).filter(|(_, kept)| **kept).map(|(each, _)| each);
    let mut elements = stated_outright(system, kept().map(|assertion| assertion.condition).collect());
    elements.extend(kept().filter_map(|assertion| assertion.element));
    elements
}

/// The equations of the variables that the `pending` terms state through `and` and `->` alone.
fn stated_outright(system: &System, mut pending: Vec<TermId>) -> ElementSet {
    let (mut seen, mut elements) = (rustc_hash::FxHashSet::default(), ElementSet::new());
    while let Some(term) = pending.pop() {
        match system.terms.get(term) {
            _ if !seen.insert(term) => {}
            Term::Var(variable) => {
                let Some(equation) = system.equation(*variable) else { continue };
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
