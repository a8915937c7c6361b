//! The flags of JKind's `jrealizability`, and of the fork that FRET uses.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use crate::cli::jkind::flags::{Flag, Given, Request, usage_of};
use crate::report::jkind::Cores;
use crate::report::jkind::realizability::Style;

const FLAGS: [Flag; 15] = [
    ("timeout", "SECONDS", "Answer unknown after this time; the default is 100"),
    ("n", "DEPTH", "With 0, answer unknown at once; any other depth changes nothing"),
    ("reduce", "", "Name a minimal set of guarantees that are unrealizable together"),
    ("diagnose", "", "Name all such sets, and the minimal sets of guarantees to give up"),
    ("fixpoint", "", "Word the answer as the fixpoint engine does, with an example run"),
    ("tracelength", "STEPS", "The length of that run; implies -fixpoint"),
    ("xml", "", "Write the result to FILE.xml"),
    ("json", "", "Write the result to FILE.json"),
    ("excel", "", "Write the result to FILE.xlsx"),
    ("solver", "NAME", "z3 or aeval; changes nothing"),
    ("aevalopt", "", "Changes nothing"),
    ("extend_cex", "", "Changes nothing"),
    ("scratch", "", "Save what is sent to the solvers beside FILE"),
    ("version", "", "Show the version and the solvers found"),
    ("help", "", "Show this text"),
];

/// They are known only to be refused with the reason.
const SYNTHESIS_FLAGS: [Flag; 4] =
    [("synthesis", "", ""), ("compact", "", ""), ("allinclusive", "", ""), ("nondet", "", "")];

const DEFAULT_SECONDS: u32 = 100;
const LONGEST_EXAMPLE: u32 = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Text,
    Xml,
    Json,
    Excel,
}

pub(super) struct Settings {
    pub(super) file: PathBuf,
    pub(super) timeout: Duration,
    /// `-n` bounds an algorithm that Pith does not run, so only a depth of 0 carries over.
    pub(super) has_no_depth: bool,
    pub(super) style: Style,
    pub(super) example_length: Option<usize>,
    pub(super) format: Format,
    pub(super) scratch: bool,
}

pub(super) fn usage() -> String {
    let purpose = "Decides with Pith whether a contract is realizable, through JRealizability's interface.";
    usage_of("jrealizability", purpose, &FLAGS)
}

pub(super) fn parse(arguments: Vec<OsString>) -> Result<Request<Settings>, String> {
    let given = Given::sort(arguments, &[&FLAGS[..], &SYNTHESIS_FLAGS].concat())?;
    if given.has("version") {
        return Ok(Request::Version);
    }
    if given.has("help") {
        return Ok(Request::Help);
    }
    if let Some((flag, ..)) = SYNTHESIS_FLAGS.iter().find(|(flag, ..)| given.has(flag)) {
        return Err(format!("-{flag} asks for an implementation, and Pith synthesises none"));
    }
    if let Some(name) = given.text("solver").filter(|name| name != "z3" && name != "aeval") {
        return Err(format!("unknown solver `{name}`; the names are z3, aeval"));
    }
    let example_length = given.count("tracelength")?;
    if example_length > Some(LONGEST_EXAMPLE) {
        return Err(format!("-tracelength takes at most {LONGEST_EXAMPLE} steps"));
    }
    let formats = [("xml", Format::Xml), ("json", Format::Json), ("excel", Format::Excel)];
    Ok(Request::Check(Box::new(Settings {
        file: given.file()?,
        timeout: Duration::from_secs(given.count("timeout")?.unwrap_or(DEFAULT_SECONDS).into()),
        has_no_depth: given.count("n")? == Some(0),
        style: Style {
            conflicts: given.one_of(&[("reduce", Cores::One), ("diagnose", Cores::All)])?.unwrap_or(Cores::None),
            is_fixpoint: given.has("fixpoint") || example_length.is_some(),
        },
        example_length: example_length.map(|steps| steps as usize),
        format: given.one_of(&formats)?.unwrap_or(Format::Text),
        scratch: given.has("scratch"),
    })))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_limit_is_a_hundred_seconds_unless_one_is_given() {
        let timeout = |line: &str| match parse(line.split(' ').map(OsString::from).collect()) {
            Ok(Request::Check(settings)) => settings.timeout.as_secs(),
            _ => panic!("{line} asks for no check"),
        };
        assert_eq!(["m.lus", "-timeout 2147483647 m.lus"].map(timeout), [100, 2_147_483_647]);
    }
}
