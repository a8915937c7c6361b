//! The closing lines of a run.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::{BAD, BOLD, DOUBTFUL, Options, Renderer, listing, put, verdict_style};
use crate::report::model::{Diagnostic, FileReport, Realizability, Report, Verdict, codes};
use crate::report::realizability;
use crate::report::source::harmless;
use crate::report::wording::{self, count};

/// What differs from the lock file, what needs attention, then the counts.
pub(crate) fn summary(report: &Report, options: Options) -> String {
    let mut out = String::new();
    let total = report.properties().count() + report.contracts().count();
    // The results of branches and simulations end in closing lines of their own.
    if total == 0 && report.files.iter().any(|file| file.branches.is_some() || file.simulation.is_some()) {
        return out;
    }
    let places = report.files.iter().map(|file| (file, place(report, file)));
    out.extend(places.clone().map(|(file, place)| Renderer::new(file, options).changes(&place)));
    if let Some(list) = &report.requirements {
        put!(out, "{BOLD}requirements{BOLD:#}: {}", harmless(&wording::requirement_list(list)));
    }
    if total > 1 || report.files.len() > 1 || report.properties().any(|property| !property.unproved.is_empty()) {
        attention(&mut out, report);
    }
    places.for_each(|(file, place)| gates(&mut out, file, &place));
    let of_properties = wording::ANSWERS.map(|(answer, verdict)| {
        (report.properties().filter(|property| wording::answer(property) == answer).count(), answer.to_owned(), verdict)
    });
    let of_contracts = realizability::ANSWERS.map(|answer| {
        (
            report.contracts().filter(|contract| contract.verdict == answer).count(),
            answer.to_string(),
            answer.as_verdict(),
        )
    });
    let mut parts = Vec::new();
    for (number, answer, verdict) in of_properties.into_iter().chain(of_contracts).filter(|(number, ..)| *number > 0) {
        let style = verdict_style(verdict);
        parts.push(format!("{style}{number} {answer}{style:#}"));
    }
    let broken = report.files.iter().filter(|file| file.errors().next().is_some()).count();
    if broken > 0 {
        parts.push(format!("{BAD}{} with errors{BAD:#}", count(broken, "file")));
    }
    let noun = if report.is_of_contracts() { "contract" } else { "property" };
    let mut scope = if total == 0 { format!("no {noun} checked") } else { count(total, noun) };
    if report.files.len() > 1 {
        scope += &format!(" in {}", count(report.files.len(), "file"));
    }
    if let Some(shard) = report.shard {
        scope += &format!(" (shard {shard})");
    }
    if report.interrupted {
        parts.push(format!("{DOUBTFUL}interrupted{DOUBTFUL:#}"));
    }
    let separator = if parts.is_empty() { "" } else { ": " };
    put!(out, "{BOLD}{scope}{BOLD:#}{separator}{}", parts.join(", "));
    out
}

/// Names the file, where there are several.
fn place(report: &Report, file: &FileReport) -> String {
    if report.files.len() > 1 { format!(" in {}", harmless(&file.path)) } else { String::new() }
}

/// Why a file does not pass, whatever its verdicts.
fn gates(out: &mut String, file: &FileReport, place: &str) {
    let mut denied: BTreeMap<&str, usize> = BTreeMap::new();
    file.diagnostics.iter().filter(|it| it.denied).for_each(|it| *denied.entry(&it.code).or_default() += 1);
    for (code, number) in denied {
        put!(out, "{BAD}denied{BAD:#}{place}: {} ({})", harmless(code), count(number, "finding"));
    }
    for warning in file.undecided_gates() {
        put!(out, "{DOUBTFUL}undecided{DOUBTFUL:#}{place}: {}", harmless(&warning.message));
    }
    if file.breaks_lock() {
        put!(out, "{BAD}failed{BAD:#}{place}: {}", wording::BROKEN_LOCK);
    }
}

/// Repeats the failures, which may have scrolled away.
fn attention(out: &mut String, report: &Report) {
    const MOST_NAMES: usize = 12;
    for file in &report.files {
        let (several, place) = (report.files.len() > 1, place(report, file));
        let titles = wording::titles(file);
        let titled = || file.properties.iter().zip(&titles);
        for (answer, verdict) in wording::ANSWERS.into_iter().filter(|(_, verdict)| *verdict != Verdict::Valid) {
            let matching = titled().filter(|(property, _)| wording::answer(property) == answer);
            let names: Vec<_> = matching.map(|(_, title)| title).collect();
            if !names.is_empty() {
                let style = verdict_style(verdict);
                put!(out, "{style}{answer}{style:#}{place}: {}", listing::names(&names, MOST_NAMES));
            }
        }
        for answer in [Realizability::Unrealizable, Realizability::Unknown] {
            let matching = file.contracts.iter().flatten().filter(|contract| contract.verdict == answer);
            let nodes: Vec<_> = matching.map(|contract| &contract.node).collect();
            if !nodes.is_empty() {
                let style = verdict_style(answer.as_verdict());
                put!(out, "{style}{answer}{style:#}{place}: {}", listing::names(&nodes, MOST_NAMES));
            }
        }
        let warned: FxHashSet<_> = file.diagnostics.iter().filter_map(Diagnostic::vacuous_property).collect();
        let labelled = titles.iter().zip(file.labels());
        let vacuous: Vec<_> = labelled.filter(|(_, label)| warned.contains(label.as_str())).map(|it| it.0).collect();
        if !vacuous.is_empty() {
            put!(out, "{DOUBTFUL}vacuous{DOUBTFUL:#}{place}: {}", listing::names(&vacuous, MOST_NAMES));
        }
        let unproved: Vec<_> = file.properties.iter().flat_map(|property| property.unproved.clone()).collect();
        if let Some(contracts) = wording::contracts(&unproved) {
            let names: Vec<_> = titled().filter(|(it, _)| !it.unproved.is_empty()).map(|(_, title)| title).collect();
            let (names, contracts) = (listing::names(&names, MOST_NAMES), harmless(&contracts));
            put!(out, "{DOUBTFUL}conditional{DOUBTFUL:#}{place}: {names} (on the unproved {contracts})");
        }
        for (word, code) in [("contradictory", codes::CONTRADICTION), ("starved", codes::STARVATION)] {
            if let Some(finding) = file.diagnostics.iter().find(|each| each.code == code) {
                put!(out, "{DOUBTFUL}{word}{DOUBTFUL:#}{place}: {}", harmless(&finding.message));
            }
        }
        if several {
            if let Some(error) = file.errors().next() {
                put!(out, "{BAD}error{BAD:#}{place}: {}", harmless(&error.message));
            }
            let failed = file.coverage.as_ref().filter(|coverage| !coverage.passes());
            if let Some(gate) = failed.and_then(wording::gate) {
                put!(out, "{BAD}failed{BAD:#}{place}: {gate}");
            }
        }
    }
}
