//! Words the findings of the checks for vacuity.

use super::UNDECIDED;
use crate::analysis::conflict::Conflict;
use crate::analysis::vacuity::{Finding, Inquiry, Question};
use crate::check::describe::Describer;
use crate::report::model::{Diagnostic, Severity, codes};
use crate::system::{ElementId, ElementKind, ElementSet};

pub(super) fn diagnostic(describer: Describer, inquiry: &Inquiry, finding: Finding) -> Diagnostic {
    let by_statement = || Describer { lowered: inquiry.by_statement(), ..describer };
    let name = |property: usize| &describer.lowered.system.properties[property].name;
    let about = |severity, code, property: usize, message: String| Diagnostic {
        span: Some(describer.span(describer.lowered.origins.property_span(property))),
        property: Some(describer.label(name(property))),
        ..Diagnostic::new(severity, code, message)
    };
    let about_part = |severity, code, property: usize, part: usize, words: &str| {
        let at = describer.lowered.formulas[property].parts[part].span;
        let message = format!("in `{}`, `{}` {words}", name(property), describer.excerpt(at));
        Diagnostic { span: Some(describer.span(at)), ..about(severity, code, property, message) }
    };
    match finding {
        Finding::Contradiction(conflict) => contradiction(by_statement(), &conflict),
        Finding::NeverTrue { property, part, core } => {
            let is_guarded = describer.lowered.formulas[property].parts[part].context != crate::system::TermId::TRUE;
            let words = if is_guarded { "is never true when it is asked" } else { "is never true" };
            Diagnostic {
                label: Some("so this implication demands nothing".to_owned()),
                elements: describer.names(core.iter().flatten()),
                help: Some("correct the condition, or whatever keeps it false".to_owned()),
                ..about_part(Severity::Warning, codes::NEVER_TRUE, property, part, words)
            }
        }
        Finding::Irrelevant { property, part } => Diagnostic {
            label: Some("the property holds whatever stands here".to_owned()),
            help: Some("state the stronger property without it, or find out why it is not needed".to_owned()),
            ..about_part(Severity::Warning, codes::IRRELEVANT, property, part, "could be replaced by anything")
        },
        Finding::WithoutDesign { property, assertions } => {
            let (code, words, note) = if assertions.is_empty() {
                (codes::WITHOUT_DESIGN, "holds without any of the design", "its own form and the types make it true")
            } else {
                (codes::BY_ASSERTIONS, "follows from the assertions alone", "it repeats what is assumed")
            };
            Diagnostic {
                related: by_statement().labels(assertions.iter().copied(), "assumed here"),
                elements: by_statement().names(&assertions),
                notes: vec![format!("{note}, so no change to the design can break it")],
                ..about(Severity::Warning, code, property, format!("`{}` {words}", name(property)))
            }
        }
        Finding::Undecided(Question::RunsGoOn(steps)) => {
            let message = format!("the assertions allow a run of {steps} steps, but none was shown to go on for ever");
            Diagnostic::new(Severity::Note, UNDECIDED, message).leaving_open(&[codes::CONTRADICTION])
        }
        Finding::Undecided(Question::Condition { property, part }) => {
            about_part(Severity::Note, UNDECIDED, property, part, "was not shown to be ever true")
                .leaving_open(&[codes::NEVER_TRUE])
        }
        Finding::Undecided(Question::Part { property, part }) => {
            about_part(Severity::Note, UNDECIDED, property, part, "was not shown to be needed")
                .leaving_open(&[codes::IRRELEVANT])
        }
        Finding::Undecided(Question::Design { property }) => {
            about(Severity::Note, UNDECIDED, property, format!("`{}` was not shown to need the design", name(property)))
                .leaving_open(&[codes::WITHOUT_DESIGN, codes::BY_ASSERTIONS])
        }
    }
}

fn contradiction(describer: Describer, conflict: &Conflict) -> Diagnostic {
    let Conflict { step, elements, minimal, .. } = conflict;
    let (message, effect) = match step {
        0 => ("no run exists, not even of one step".to_owned(), "every property holds".to_owned()),
        _ => (format!("no run gets through step {step}"), format!("from step {step} on, every property holds")),
    };
    let is_assertion = |&element: &ElementId| describer.lowered.system.element(element).kind == ElementKind::Assertion;
    let (assertions, equations): (ElementSet, ElementSet) = elements.iter().partition(|it| is_assertion(it));
    let mut related = describer.labels(assertions.into_iter().chain(equations), "in conflict");
    let first = (!related.is_empty()).then(|| related.remove(0));
    let doubt = (!minimal).then(|| "not all of these were shown to be needed for the conflict".to_owned());
    Diagnostic {
        span: first.map(|first| first.span),
        label: Some("this cannot hold".to_owned()),
        related,
        elements: describer.names(elements),
        notes: std::iter::once(format!("{effect}, whatever it says")).chain(doubt).collect(),
        ..Diagnostic::new(Severity::Warning, codes::CONTRADICTION, message)
    }
    // Without any run, the other checks are not made.
    .leaving_open(if *step == 0 { &codes::VACUITY[1..] } else { &[] })
}
