//! The values that flags take: tables of names, and parsers whose errors say what is expected.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::check::{CoreMode, Elements, Engine, Granularity, Solver, UNREAD};
use crate::lustre::{Code, hints};
use crate::report::model::{Dialect, Gates, Shard, codes};

/// Each value of a flag, with its name and its help.
pub(super) type Table<T> = &'static [(T, &'static str, &'static str)];

#[rustfmt::skip]
pub(super) const CORE_MODES: Table<CoreMode> = &[
    (CoreMode::None, "none", "Verdicts only"),
    (CoreMode::Unsat, "unsat", "What the proof that was found needs (IVC_UC)"),
    (CoreMode::Fast, "fast", "The smallest core, wherever a bounded amount of work shows it"),
    (CoreMode::Minimal, "minimal", "As fast, and else a core from which nothing can be dropped (IVC_UCBF)"),
    (CoreMode::BruteForce, "brute-force", "A minimal core, by trying to drop each element (IVC_BF)"),
    (CoreMode::Smallest, "smallest", "A core of the least size, however long that takes"),
    (CoreMode::All, "all", "Every minimal core"),
];

#[rustfmt::skip]
pub(super) const ELEMENTS: Table<Elements> = &[
    (Elements::Annotated, "annotated", "The variables that --%IVC lists, and the items marked `weakly`"),
    (Elements::Equations, "equations", "Every equation"),
    (Elements::Assertions, "assertions", "Every assertion"),
    (Elements::Contracts, "contracts", "The assumptions of the analysed node and the guarantees of hidden callees"),
    (Elements::All, "all", "Every equation and assertion, and what `contracts` has"),
];

#[rustfmt::skip]
pub(super) const DIALECTS: Table<Option<Dialect>> = &[
    (None, "auto", "JKind's, unless the file has something that only Kind 2 reads"),
    (Some(Dialect::JKind), "jkind", "JKind's; a contract is a comment"),
    (Some(Dialect::Kind2), "kind2", "Kind 2's, with contracts"),
];

#[rustfmt::skip]
pub(super) const GRANULARITIES: Table<Granularity> = &[
    (Granularity::Equation, "equation", "Whole equations and assertions"),
    (Granularity::Branch, "branch", "Also each branch of an `if` and each operand of a top-level `and`"),
];

#[rustfmt::skip]
pub(super) const ENGINES: Table<Engine> = &[
    (Engine::Bmc, "bmc", "Bounded model checking, for shortest counterexamples"),
    (Engine::KInduction, "k-induction", "Induction over k steps"),
    (Engine::Pdr, "pdr", "Property-directed reachability"),
    (Engine::Invariants, "invariants", "Invariant generation"),
];

/// Those that Pith can install come first.
#[rustfmt::skip]
pub(super) const SOLVERS: Table<Solver> = &[
    (Solver::Yices, "yices", "Yices 2, installed when first needed"),
    (Solver::Z3, "z3", "Z3, installed when first needed"),
    (Solver::Cvc5, "cvc5", "cvc5, from PATH"),
    (Solver::SmtInterpol, "smtinterpol", "SMTInterpol, from PATH as a program or as a jar"),
    (Solver::MathSat, "mathsat", "MathSAT 5, from PATH"),
];

/// A parser for the names in a table.
pub(super) fn choice<T: Copy + Send + Sync>(table: Table<T>) -> impl TypedValueParser<Value = T> {
    let names = table.iter().map(|&(_, name, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(names).try_map(move |given| {
        let row = table.iter().find(|(_, name, _)| *name == given);
        row.map(|&(value, ..)| value).ok_or("no such value")
    })
}

/// The name of a value.
pub(super) fn name<T: Copy + PartialEq>(table: Table<T>, value: T) -> String {
    let row = table.iter().find(|(each, ..)| *each == value);
    row.map(|&(_, name, _)| name.to_owned()).unwrap_or_default()
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|it| Duration::try_from_secs_f64(it).ok());
    seconds.ok_or("expected a number of seconds, such as 60 or 0.5")
}

pub(super) fn count(text: &str) -> Result<NonZeroUsize, &'static str> {
    text.parse().map_err(|_| "expected a whole number from 1 up")
}

pub(super) fn percent(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches('%').parse().ok();
    number.filter(|it| (0.0..=100.0).contains(it)).ok_or("expected a percentage from 0 to 100")
}

/// The code of a finding that a run can make and that is no error, or the word for all warnings.
pub(super) fn finding(text: &str) -> Result<String, String> {
    let of_gates = [codes::UNPROVED_CONTRACT, codes::UNSTABLE_GATE, codes::UNUSED_WAIVER, codes::VACUITY_UNDECIDED];
    let of_lists = [codes::WITHOUT_PROPERTY, codes::WITHOUT_REQUIREMENT, codes::REPEATED_REQUIREMENT];
    let of_runs =
        [UNREAD, "core-failed", "no-elements", "not-refined", "solver-unknown", "trace-failed", "unused-flag"];
    let known = [
        &[Gates::WARNINGS][..],
        &codes::VACUITY,
        &[codes::STARVATION],
        &Code::WARNINGS.map(Code::text),
        &of_gates,
        &of_lists,
        &of_runs,
    ]
    .concat();
    match hints::closest(text, known.iter().copied()) {
        Some(code) if code == text => Ok(code.to_owned()),
        Some(code) => Err(format!("no finding has this code; did you mean `{code}`?")),
        None => Err(format!("expected one of {}", known.join(", "))),
    }
}

pub(super) fn shard(text: &str) -> Result<Shard, &'static str> {
    let numbers = text.split_once('/').and_then(|(i, n)| Some((i.parse().ok()?, n.parse().ok()?)));
    match numbers {
        Some((index, count)) if (1..=count).contains(&index) => Ok(Shard { index, count }),
        _ => Err("expected I/N with I from 1 to N, such as 2/8"),
    }
}

/// A program and its arguments.
#[derive(Clone)]
pub(super) struct CommandLine(pub(super) Vec<OsString>);

/// Splits as a shell does, unless the whole text names a file: paths may hold spaces and backslashes.
pub(super) fn command_line(text: &str) -> Result<CommandLine, &'static str> {
    if std::path::Path::new(text).is_file() {
        return Ok(CommandLine(vec![text.into()]));
    }
    let words = shlex::split(text).ok_or("a quote is not closed")?;
    if words.is_empty() {
        return Err("expected a program and its arguments");
    }
    Ok(CommandLine(words.into_iter().map(OsString::from).collect()))
}
