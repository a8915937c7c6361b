//! What becomes a result, and what gives way when there are too many for GitHub's code scanning.

use rustc_hash::FxHashMap;

use crate::report::matrix::{ElementIndex, gaps};
use crate::report::model::{
    Contract, Coverage, Diagnostic, Element, FileReport, Label, Property, Realizability, Severity, Verdict,
};
use crate::report::{cause, changes, wording};

/// The rules that stand for results. Each diagnostic's code is a rule too.
pub(super) const INVALID: &str = "invalid-property";
pub(super) const UNREACHABLE: &str = "unreachable-property";
pub(super) const UNKNOWN: &str = "unknown-property";
pub(super) const UNREALIZABLE: &str = "unrealizable-contract";
pub(super) const UNKNOWN_CONTRACT: &str = "unknown-contract";
pub(super) const UNCOVERED: &str = "uncovered-element";
pub(super) const LOW_COVERAGE: &str = "low-coverage";
pub(super) const CHANGED: &str = "changed-since-lock";

/// GitHub rejects a run with more results.
const MOST_ACCEPTED: usize = 25_000;
/// GitHub keeps this many results, the most severe ones.
const MOST_KEPT: usize = 5_000;
/// GitHub keeps this many locations of a result.
const MOST_LOCATIONS: usize = 100;
/// A node with more uncovered elements gets one result for them all.
const MOST_UNFOLDED: usize = 20;

pub(super) struct Finding {
    pub diagnostic: Diagnostic,
    /// What it is about, in words that are the same on every run.
    pub subject: String,
}

/// A file's diagnostics, its failed and open properties or contracts, and the gaps in its coverage.
pub(super) fn of(file: &FileReport) -> Vec<Finding> {
    let diagnostics = file.diagnostics.iter().map(|it| {
        let severity = if it.denied { Severity::Error } else { it.severity };
        Finding { diagnostic: Diagnostic { severity, ..it.clone() }, subject: it.message.clone() }
    });
    let changes = changes::differences(file).map(|it| {
        let severity = if file.breaks_lock() { Severity::Error } else { Severity::Note };
        let diagnostic =
            Diagnostic { span: it.span, notes: it.notes.clone(), ..Diagnostic::new(severity, CHANGED, &it.message) };
        Finding { diagnostic, subject: it.message.clone() }
    });
    let named = file.properties.iter().zip(wording::titles(file)).zip(file.labels());
    let properties = named.filter_map(|((property, title), label)| of_property(property, &title, label));
    let contracts = file.contracts.iter().flatten().filter_map(|contract| of_contract(contract, file));
    let mut findings: Vec<Finding> = diagnostics.chain(properties).chain(contracts).chain(changes).collect();
    if let Some(coverage) = &file.coverage {
        if let Some(gate) = wording::gate(coverage).filter(|_| !coverage.passes()) {
            let diagnostic = Diagnostic::new(Severity::Error, LOW_COVERAGE, gate);
            findings.push(Finding { diagnostic, subject: String::new() });
        }
        findings.extend(uncovered(file, coverage));
    }
    findings
}

/// The message leaves out the engine and how far the search got, which vary between runs.
fn of_property(property: &Property, title: &str, label: String) -> Option<Finding> {
    let (severity, code) = match property.verdict {
        Verdict::Valid => return None,
        Verdict::Invalid if property.reachability.is_some() => (Severity::Error, UNREACHABLE),
        Verdict::Invalid => (Severity::Error, INVALID),
        Verdict::Unknown => (Severity::Warning, UNKNOWN),
    };
    let message = wording::verdict(&Property { engine: None, k: None, true_for: None, ..property.clone() }, title);
    let message = wording::with_abstraction(message, property);
    let false_parts = property.counterexample.iter().flat_map(|trace| &trace.false_parts);
    let related = false_parts.filter_map(|part| {
        Some(Label { span: part.span?, message: format!("`{}` is false at the last step", part.text) })
    });
    let errors = property.counterexample.iter().flat_map(|trace| &trace.runtime_errors);
    let related =
        related.chain(errors.filter_map(|error| Some(Label { span: error.span?, message: error.sentence() })));
    let links = property.counterexample.iter().flat_map(|trace| cause::links(trace, MOST_LOCATIONS).0);
    let links = links.filter_map(|link| {
        Some(Label { span: link.last.span?, message: format!("step {}: {}", link.last.step, link.phrase()) })
    });
    let (related, notes) =
        (related.chain(links).take(MOST_LOCATIONS - 1).collect(), Vec::from_iter(wording::requirement(property)));
    let diagnostic = Diagnostic { span: property.span, related, notes, ..Diagnostic::new(severity, code, message) };
    Some(Finding { diagnostic, subject: label })
}

/// The message leaves out how far the search got, which varies between runs.
fn of_contract(contract: &Contract, file: &FileReport) -> Option<Finding> {
    let (severity, code) = match contract.verdict {
        Realizability::Realizable => return None,
        Realizability::Unrealizable => (Severity::Error, UNREALIZABLE),
        Realizability::Unknown => (Severity::Warning, UNKNOWN_CONTRACT),
    };
    let (index, mut notes, mut related) = (ElementIndex::new(file), Vec::new(), Vec::new());
    for set in contract.sets() {
        let doubt = set.doubt().map(|doubt| format!(" ({doubt})")).unwrap_or_default();
        notes.push(format!("{}: {}{doubt}", set.title, contract.with_ids(&set.core.elements)));
        related.extend(index.positions(&set.core.elements).filter_map(|position| {
            let Element { name, span, .. } = &file.elements[position];
            let requirement = contract.requirement_of(name).map(|words| format!("; it states {words}"));
            Some(Label {
                span: (*span)?,
                message: format!("`{name}` is in {}{}", set.name, requirement.unwrap_or_default()),
            })
        }));
    }
    related.truncate(MOST_LOCATIONS - 1);
    notes.extend(contract.missed().map(|missed| format!("the search was cut short: there may be {missed}")));
    notes.extend(contract.repairs.iter().map(|repair| format!("repair: give up {}", contract.with_ids(repair))));
    let message = Contract { rounds: 0, ..contract.clone() }.sentence();
    let diagnostic = Diagnostic { span: contract.span, related, notes, ..Diagnostic::new(severity, code, message) };
    Some(Finding { diagnostic, subject: contract.node.clone() })
}

fn uncovered(file: &FileReport, coverage: &Coverage) -> Vec<Finding> {
    let reasons = coverage.waiver_reasons();
    let elements: Vec<&Element> =
        gaps(file, coverage.gated_gaps()).into_iter().map(|position| &file.elements[position]).collect();
    let mut by_node: FxHashMap<&str, Vec<&Element>> = FxHashMap::default();
    for element in &elements {
        by_node.entry(&element.node).or_default().push(element);
    }
    let unneeded = |element: &Element| {
        let waiver = reasons.get(element.name.as_str()).map(|reason| format!(" (waived: {reason})"));
        format!("no proof needs the {} `{}`{}", element.kind, element.name, waiver.unwrap_or_default())
    };
    let note = |first: &Element, message| Diagnostic {
        span: first.span,
        ..Diagnostic::new(Severity::Note, UNCOVERED, message)
    };
    let mut findings = Vec::new();
    for element in elements {
        let of_node = &by_node[element.node.as_str()];
        if of_node.len() <= MOST_UNFOLDED {
            findings.push(Finding { diagnostic: note(element, unneeded(element)), subject: element.name.clone() });
        } else if std::ptr::eq(of_node[0], element) {
            let message = format!("{}, nor {} more of node `{}`", unneeded(element), of_node.len() - 1, element.node);
            let others = of_node[1..].iter().filter_map(|it| Some(Label { span: it.span?, message: unneeded(it) }));
            let diagnostic =
                Diagnostic { related: others.take(MOST_LOCATIONS - 1).collect(), ..note(element, message) };
            findings.push(Finding { diagnostic, subject: format!("node {}", element.node) });
        }
    }
    findings
}

/// Drops the last of the least severe findings that are over the limits, and returns how many.
pub(super) fn cap(by_file: &mut [Vec<Finding>]) -> usize {
    let (mut kept, mut dropped) = (0, 0);
    let limits = [(Severity::Error, MOST_ACCEPTED), (Severity::Warning, MOST_ACCEPTED), (Severity::Note, MOST_KEPT)];
    for (severity, most) in limits {
        for findings in by_file.iter_mut() {
            findings.retain(|finding| {
                if finding.diagnostic.severity != severity {
                    return true;
                }
                let fits = kept < most;
                *(if fits { &mut kept } else { &mut dropped }) += 1;
                fits
            });
        }
    }
    dropped
}
