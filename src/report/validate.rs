//! Checks that a stored result is consistent, so that no format shows something false or partial.

use rustc_hash::FxHashSet;

use super::matrix::ElementIndex;
use super::model::{Contract, FileReport, Property, Reach, Realizability, Report, Span, Trace, Verdict};
use super::wording::{answer, count};

/// A packed trace is as long as it says, so its length must be bounded before it is unpacked.
const MOST_STEPS: usize = 100_000;

pub(super) fn validate(report: &Report) -> Result<(), String> {
    if let Some(shard) = report.shard
        && !(1..=shard.count).contains(&shard.index)
    {
        return Err(format!("there is no shard {shard}"));
    }
    if report.is_of_contracts() && report.properties().next().is_some() {
        return Err("it has both properties and contracts, which no one run has".to_owned());
    }
    for file in &report.files {
        check_file(file).map_err(|fault| format!("in {}, {fault}", file.path))?;
    }
    Ok(())
}

fn check_file(file: &FileReport) -> Result<(), String> {
    if let Some(name) = repeated(file.elements.iter().map(|each| &each.name)) {
        return Err(format!("element `{name}` is listed twice"));
    }
    let labels = file.labels();
    if let Some(label) = repeated(labels.iter()) {
        return Err(format!("property `{label}` is listed twice"));
    }
    if let Some(include) = spans(file).filter_map(|span| span.include).find(|&it| it as usize >= file.includes.len()) {
        return Err(format!("a place lies in included file {include}, which is missing"));
    }
    let index = ElementIndex::new(file);
    for (property, label) in file.properties.iter().zip(&labels) {
        check_property(property, &index).map_err(|fault| format!("property `{label}` {fault}"))?;
    }
    if let Some(node) = repeated(file.contracts.iter().flatten().map(|contract| &contract.node)) {
        return Err(format!("the contract of `{node}` is listed twice"));
    }
    for contract in file.contracts.iter().flatten() {
        check_contract(contract, &index).map_err(|fault| format!("the contract of `{}` {fault}", contract.node))?;
    }
    let mut runs = file.tests.iter().map(|test| &test.trace).chain(file.simulation.iter().flat_map(|it| &it.trace));
    runs.try_for_each(check_trace).map_err(|fault| format!("a run {fault}"))
}

fn spans(file: &FileReport) -> impl Iterator<Item = Span> {
    let false_parts = file.properties.iter().filter_map(Property::run).flat_map(|trace| &trace.false_parts);
    let labels = file.diagnostics.iter().flat_map(|it| &it.related).chain(&file.dialect_evidence);
    (file.elements.iter().map(|it| it.span))
        .chain(file.properties.iter().map(|it| it.span))
        .chain(file.diagnostics.iter().map(|it| it.span))
        .chain(file.branches.iter().flatten().map(|it| it.span))
        .chain(file.contracts.iter().flatten().map(|it| it.span))
        .chain(false_parts.map(|it| it.span))
        .chain(file.properties.iter().filter_map(Property::run).flat_map(|trace| &trace.cause).map(|it| it.span))
        .chain(file.properties.iter().filter_map(Property::run).flat_map(|it| &it.runtime_errors).map(|it| it.span))
        .chain(file.changes.iter().flatten().flat_map(|change| &change.differences).map(|it| it.span))
        .flatten()
        .chain(labels.map(|it| it.span))
}

fn repeated<'a>(mut names: impl Iterator<Item = &'a String>) -> Option<&'a String> {
    let mut seen = FxHashSet::default();
    names.find(|name| !seen.insert(*name))
}

fn check_property(property: &Property, index: &ElementIndex) -> Result<(), String> {
    let (cores, verdict) = (&property.cores, property.verdict);
    let (answer, reach) = (answer(property), property.reachability);
    if reach.is_some_and(|reach| reach.verdict() != verdict) {
        return Err(format!("is {answer} and has the verdict {verdict}"));
    }
    if !cores.is_empty() && !property.is_proved() {
        return Err(format!("is {answer} and has a core"));
    }
    if property.counterexample.is_some() && (verdict != Verdict::Invalid || reach.is_some()) {
        return Err(format!("is {answer} and has a counterexample"));
    }
    if property.example.is_some() && reach != Some(Reach::Reachable) {
        return Err(format!("is {answer} and has an example"));
    }

    let cut_sets = property.cut_sets.as_deref().unwrap_or_default();
    let mut named = (cores.iter().flat_map(|core| [&core.elements, &core.undecided]))
        .chain(cut_sets.iter().map(|set| &set.elements))
        .chain([&property.must, &property.may, &property.unexplored].into_iter().flatten())
        .flatten();
    if let Some(name) = named.find(|name| index.get(name).is_none()) {
        return Err(format!("names the unknown element `{name}`"));
    }

    let mut witnesses = (cores.iter().flat_map(|core| core.necessary.values()))
        .chain(cut_sets.iter().filter_map(|set| set.witness.as_ref()));
    if let Some(number) = witnesses.find(|number| **number >= property.witnesses.len()) {
        return Err(format!("refers to witness {number}, which is missing"));
    }
    property.witnesses.lengths().try_for_each(check_length)?;
    let traces = [&property.counterexample, &property.example, &property.induction_counterexample];
    traces.into_iter().flatten().try_for_each(check_trace)
}

fn check_contract(contract: &Contract, index: &ElementIndex) -> Result<(), String> {
    let verdict = contract.verdict;
    let evidence = [
        ("a conflict", !contract.conflicts.is_empty(), Realizability::Unrealizable),
        ("a repair", !contract.repairs.is_empty(), Realizability::Unrealizable),
        ("a core", !contract.cores.is_empty(), Realizability::Realizable),
        ("a dead end", contract.dead_end.is_some(), Realizability::Realizable),
    ];
    if let Some((what, ..)) = evidence.iter().find(|(_, is_there, due)| *is_there && verdict != *due) {
        return Err(format!("is {verdict} and has {what}"));
    }
    if contract.trace.is_some() && verdict == Realizability::Unknown {
        return Err(format!("is {verdict} and has a trace"));
    }
    let sets = contract.conflicts.iter().chain(&contract.cores).flat_map(|set| [&set.elements, &set.undecided]);
    if let Some(name) = sets.chain(&contract.repairs).flatten().find(|name| index.get(name).is_none()) {
        return Err(format!("names the unknown element `{name}`"));
    }
    contract.trace.iter().try_for_each(check_trace)
}

fn check_length(length: usize) -> Result<(), String> {
    if (1..=MOST_STEPS).contains(&length) {
        return Ok(());
    }
    Err(format!("has a trace of {length} steps, and a trace has 1 to {MOST_STEPS}"))
}

fn check_trace(trace: &Trace) -> Result<(), String> {
    check_length(trace.length)?;
    if let Some(value) = trace.cause.iter().find(|value| value.step >= trace.length) {
        return Err(format!("has a cause at step {}, which its trace lacks", value.step));
    }
    if let Some(step) = trace.runtime_errors.iter().filter_map(|error| error.step).find(|&step| step >= trace.length) {
        return Err(format!("has a run-time error at step {step}, which its trace lacks"));
    }
    match trace.streams.iter().find(|(_, values)| values.len() != trace.length) {
        Some((name, values)) => {
            let (steps, values) = (count(trace.length, "step"), count(values.len(), "value"));
            Err(format!("has a trace of {steps} in which `{name}` has {values}"))
        }
        None => Ok(()),
    }
}
