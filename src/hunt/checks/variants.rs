//! A program against another that must get the same answers. This needs no search, so it covers infinite models too.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::case::{self, Case};
use super::oracle::Oracle;
use super::{Fault, Outcome, ensure};
use crate::FileReport;
use crate::hunt::plan::Plan;
use crate::hunt::program::vary::Change;
use crate::hunt::tally::Tally;
use crate::report::Property;

pub fn compare_changed(case: &Case, result: &FileReport, change: Change, plan: &Plan, tally: &mut Tally) -> Outcome {
    let mut program = case.reference.program.clone();
    change.apply(&mut program, &mut Rng::with_seed(plan.seed));
    let changed = Case::new(&program, &plan.load)?;
    let changed_result = case::check(&changed.model, &plan.options)?;
    for before in &result.properties {
        let identity = &case.property(&before.name).identity;
        let after = changed_result.properties.iter().find(|it| changed.property(&it.name).identity == *identity);
        let after = after.expect("the same properties");
        if same_verdict(before, after, &changed.text, tally)? {
            let (before, after) = (cores(case, before), cores(&changed, after));
            ensure!(before == after, "the cores changed", "{before:?} became {after:?} in\n{}", changed.text);
        }
    }
    Ok(())
}

/// The cores, by what their elements are rather than by their names.
fn cores<'c>(case: &'c Case, property: &Property) -> BTreeSet<BTreeSet<&'c str>> {
    let identity = |name: &String| case.reference.elements[case.element(name)].identity.as_str();
    property.cores.iter().map(|core| core.elements.iter().map(identity).collect()).collect()
}

/// Has Pith print the model for each property, with all that is behind it and with one core, and reads that back.
pub fn compare_reprinted(case: &Case, result: &FileReport, plan: &Plan, tally: &mut Tally) -> Outcome {
    for before in &result.properties {
        let behind = case.elements_behind(&before.name);
        let whole: Vec<String> = behind.into_iter().map(|element| case.element_names[element].clone()).collect();
        let sizes = |property: &Property| property.cores.iter().map(|it| it.elements.len()).collect::<Vec<_>>();
        let first = before.cores.first().map(|core| (&core.elements, vec![core.elements.len()]));
        for (elements, expected) in [(&whole, sizes(before))].into_iter().chain(first) {
            let text = case.model.reduce(&before.name, elements);
            let text = text.map_err(|error| Fault { kind: "reduce failed", detail: error.message })?;
            let reprinted = case::check(&case::load(&text, &plan.load)?, &plan.options)?;
            let (count, wanted) = (reprinted.elements.len(), elements.len());
            ensure!(count == wanted, "other elements are left", "{count} for {elements:?} in\n{text}");
            ensure!(reprinted.properties.len() == 1, "other properties are left", "in\n{text}");
            let after = &reprinted.properties[0];
            if same_verdict(before, after, &text, tally)? {
                let found = sizes(after);
                ensure!(found == expected, "the cores changed", "sizes {expected:?} became {found:?} in\n{text}");
            }
        }
    }
    Ok(())
}

/// Compares two results for a property, where both are decided. Says whether both list all cores.
fn same_verdict(before: &Property, after: &Property, text: &str, tally: &mut Tally) -> Outcome<bool> {
    if let Some((old, new)) = answer(before).zip(answer(after)) {
        ensure!(old == new, "the verdict changed", "{}: {old:?} became {new:?} in\n{text}", before.name);
        tally.count("variants: verdicts compared");
    }
    let are_complete = before.complete == Some(true) && after.complete == Some(true);
    tally.add("variants: sets of cores compared", are_complete);
    Ok(are_complete)
}

#[derive(Debug, PartialEq)]
pub enum Answer {
    Holds,
    FailsFirstAt(usize),
}

pub fn answer(property: &Property) -> Option<Answer> {
    let shortest = property.run().filter(|trace| trace.shortest);
    property.is_proved().then_some(Answer::Holds).or(shortest.map(|it| Answer::FailsFirstAt(it.length)))
}
