//! What `pith verify` says of a claim. It names all that the claim takes for granted.

use crate::certificate::Claim;
use crate::check::{Elements, Granularity, LoadOptions, Model};
use crate::cli::values::{ELEMENTS, name};
use crate::lower::Subject;
use crate::report::model::{Dialect, Property};
use crate::report::{answer, contracts, count, in_place_of_bodies};

/// How the model was read, unless that is JKind's way and also the file's `usual` dialect.
pub(super) fn describe_analysis(model: &Model, usual: Option<Dialect>) -> String {
    let mut text = String::from(match (model.outline().dialect, usual) {
        (Some(Dialect::Kind2), Some(Dialect::JKind)) => "; in Kind 2's dialect (--dialect kind2)",
        (Some(Dialect::Kind2), _) => "; in Kind 2's dialect",
        (_, Some(Dialect::Kind2)) => "; in JKind's dialect, where a contract is a comment (--dialect jkind)",
        _ => "",
    });
    if model.analysis().subject == Subject::Modes {
        text += "; its contract alone, which is assumed";
    }
    if !model.analysis().revealed.is_empty() {
        text += &format!("; refined at {}", model.describer().node_names(&model.analysis().revealed).join(", "));
    }
    text
}

/// What cores are made of, where that is not the file's default. A core says nothing of what is no element.
pub(super) fn describe_elements(options: &LoadOptions) -> String {
    let mut text = String::new();
    if let Some(elements) = options.elements {
        let among = match elements {
            Elements::Annotated if options.dialect == Some(Dialect::Kind2) => "the items marked `weakly` only",
            Elements::Annotated => "the equations that --%IVC lists only",
            Elements::Equations => "the equations only",
            Elements::Assertions => "the assertions only",
            Elements::Contracts => "the assumptions and guarantees only",
            Elements::All if options.dialect == Some(Dialect::Kind2) => "all statements and items of contracts",
            Elements::All => "all equations and assertions",
        };
        text += &format!("; cores are among {among} (--elements {})", name(ELEMENTS, elements));
    }
    if options.granularity == Granularity::Branch {
        text += "; branches and conjuncts are elements too (--granularity branch)";
    }
    text
}

/// What a confirmed certificate has shown, which is `result`.
pub(super) fn describe(claim: &Claim, result: &Property) -> String {
    let answer = answer(result);
    if let Some(run) = claim.run() {
        let hidden = in_place_of_bodies(&result.hidden).map(|phrase| format!(", {phrase}")).unwrap_or_default();
        return format!("{answer}, by a run of {}{hidden}", count(run.trace.length, "step"));
    }
    let given = contracts(&result.rests_on).map(|contracts| format!(", given the {contracts}"));
    let cores = claim
        .proofs()
        .iter()
        .filter_map(|it| Some(describe_core("core", it.induction.core.as_ref()?, it.necessary.len())));
    std::iter::once(answer).chain(given).chain(cores).collect()
}

/// What the confirmed certificate of a contract has shown.
pub(super) fn describe_contract(claim: &Claim) -> String {
    let Some((is_realizable, games)) = claim.games() else { return String::new() };
    let (answer, noun) = if is_realizable { ("realizable", "assumptions") } else { ("unrealizable", "conflict") };
    let cores = games.iter().map(|entry| describe_core(noun, &entry.game.core, entry.necessary.len()));
    std::iter::once(answer.to_owned()).chain(cores).collect()
}

fn describe_core(noun: &str, elements: &[String], necessary: usize) -> String {
    let necessity =
        if necessary == elements.len() { "minimal".to_owned() } else { format!("{necessary} shown necessary") };
    format!("; {noun} {{{}}}, {necessity}", elements.join(", "))
}

/// Text from a certificate must not steer the terminal, or pass for a line of its own.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
