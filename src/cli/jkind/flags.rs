//! JKind's flags. They are long names after one dash, which `clap` does not parse.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::solver::Choice;
use crate::check::Engine;
use crate::report::jkind::Cores;

/// A flag's name, the name of its value if it takes one, and its help.
pub(super) type Flag = (&'static str, &'static str, &'static str);

const FLAGS: [Flag; 21] = [
    ("main", "NODE", "Check this node instead of the one marked --%MAIN, or the last"),
    ("no_slicing", "", "Keep what no property depends on, unrelated assertions included"),
    ("timeout", "SECONDS", "Report open properties as unknown after this time"),
    ("n", "DEPTH", "Stop BMC and k-induction at this depth; PDR goes on"),
    ("no_bmc", "", "Do without bounded model checking"),
    ("no_k_induction", "", "Do without k-induction"),
    ("no_inv_gen", "", "Do without invariant generation"),
    ("pdr_max", "N", "With 0, do without PDR"),
    ("solver", "NAME", "z3, yices2, cvc5, smtinterpol, mathsat, yices or cvc4"),
    ("ivc", "", "Show which --%IVC variables each proof needs"),
    ("all_ivcs", "", "Show every minimal such set"),
    ("smooth", "", "Change inputs as seldom as possible in counterexamples"),
    ("induct_cex", "", "Show where induction failed for unknown properties"),
    ("xml", "", "Write the results to FILE.xml"),
    ("xml_to_stdout", "", "Print the results as XML"),
    ("excel", "", "Write the results to FILE.xlsx"),
    ("read_advice", "PATH", "Try the invariants of an earlier run first"),
    ("write_advice", "PATH", "Save the invariants of this run"),
    ("scratch", "", "Save what is sent to the solvers beside FILE"),
    ("version", "", "Show the version and the solvers found"),
    ("help", "", "Show this text"),
];

pub(super) enum Request<S = Settings> {
    Help,
    Version,
    Check(Box<S>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Text,
    XmlFile,
    XmlStdout,
    Excel,
}

pub(super) struct Settings {
    pub(super) file: PathBuf,
    pub(super) main: Option<String>,
    pub(super) slicing: bool,
    pub(super) timeout: Option<Duration>,
    pub(super) depth: Option<usize>,
    pub(super) engines: Vec<Engine>,
    pub(super) solver: Option<Choice>,
    pub(super) cores: Cores,
    pub(super) smooth: bool,
    pub(super) induction_counterexamples: bool,
    pub(super) format: Format,
    pub(super) read_advice: Option<PathBuf>,
    pub(super) write_advice: Option<PathBuf>,
    pub(super) scratch: bool,
}

impl Settings {
    pub(super) fn beside_model(&self, suffix: &str) -> PathBuf {
        beside(&self.file, suffix)
    }
}

/// A model's path, with `suffix` after its own extension.
pub(super) fn beside(model: &Path, suffix: &str) -> PathBuf {
    let mut path = model.as_os_str().to_owned();
    path.push(suffix);
    path.into()
}

pub(super) fn usage() -> String {
    usage_of("jkind", "Checks a Lustre model with Pith, through JKind's interface.", &FLAGS)
}

pub(super) fn usage_of(command: &str, purpose: &str, flags: &[Flag]) -> String {
    let mut text = format!("usage: {command} [flags] FILE\n\n{purpose}\n\n");
    for (name, value, help) in flags {
        text += &format!("  {:<20}{help}\n", format!("-{name} {value}"));
    }
    text + "\nThe exit code is 0 whenever the analysis ran, whatever its verdicts.\n"
}

pub(super) fn parse(arguments: Vec<OsString>) -> Result<Request, String> {
    let given = Given::sort(arguments, &FLAGS)?;
    if given.has("version") {
        return Ok(Request::Version);
    }
    if given.has("help") {
        return Ok(Request::Help);
    }
    let cores = [("all_ivcs", Cores::All), ("ivc", Cores::One)].into_iter().find(|(flag, _)| given.has(flag));
    Ok(Request::Check(Box::new(Settings {
        file: given.file()?,
        main: given.text("main"),
        slicing: !given.has("no_slicing"),
        timeout: given.count("timeout")?.map(|seconds| Duration::from_secs(seconds.into())),
        depth: given.count("n")?.map(|depth| depth as usize),
        engines: given.engines()?,
        solver: given.text("solver").as_deref().map(Choice::named).transpose()?,
        cores: cores.map_or(Cores::None, |(_, cores)| cores),
        smooth: given.has("smooth"),
        induction_counterexamples: given.has("induct_cex"),
        format: given.format()?,
        read_advice: given.value("read_advice").map(PathBuf::from),
        write_advice: given.value("write_advice").map(PathBuf::from),
        scratch: given.has("scratch"),
    })))
}

/// The arguments, sorted into flags and files.
#[derive(Default)]
pub(super) struct Given {
    flags: Vec<(&'static str, OsString)>,
    files: Vec<OsString>,
}

impl Given {
    pub(super) fn sort(arguments: Vec<OsString>, known: &[Flag]) -> Result<Self, String> {
        let mut given = Self::default();
        let mut arguments = arguments.into_iter();
        while let Some(argument) = arguments.next() {
            let text = argument.to_string_lossy();
            if text == "--" {
                given.files.extend(arguments.by_ref());
            } else if !text.starts_with('-') {
                given.files.push(argument);
            } else {
                let (name, value_name, _) = lookup(&text, known).ok_or_else(|| format!("there is no flag {text}"))?;
                let value = match value_name {
                    "" => Some(OsString::new()),
                    _ => arguments.next().filter(|value| lookup(&value.to_string_lossy(), known).is_none()),
                };
                given.flags.push((name, value.ok_or_else(|| format!("{text} must be followed by {value_name}"))?));
            }
        }
        Ok(given)
    }

    pub(super) fn file(&self) -> Result<PathBuf, String> {
        match self.files.as_slice() {
            [file] => Ok(file.into()),
            files => Err(format!("exactly one input file is needed, and {} were given", files.len())),
        }
    }

    /// Of a repeated flag, the first counts.
    fn value(&self, flag: &str) -> Option<&OsString> {
        self.flags.iter().find(|(name, _)| *name == flag).map(|(_, value)| value)
    }

    pub(super) fn has(&self, flag: &str) -> bool {
        self.value(flag).is_some()
    }

    pub(super) fn text(&self, flag: &str) -> Option<String> {
        self.value(flag).map(|value| value.to_string_lossy().into_owned())
    }

    /// An integer, clamped to 0..2^31.
    pub(super) fn count(&self, flag: &str) -> Result<Option<u32>, String> {
        use std::num::IntErrorKind::{NegOverflow, PosOverflow};
        let Some(text) = self.text(flag) else { return Ok(None) };
        let number = text.parse::<i32>().or_else(|error| match error.kind() {
            PosOverflow => Ok(i32::MAX),
            NegOverflow => Ok(0),
            _ => Err(format!("-{flag} takes a whole number, not `{text}`")),
        })?;
        Ok(Some(number.max(0).cast_unsigned()))
    }

    fn engines(&self) -> Result<Vec<Engine>, String> {
        let switches = [
            (Engine::Bmc, !self.has("no_bmc")),
            (Engine::KInduction, !self.has("no_k_induction")),
            (Engine::Pdr, self.count("pdr_max")? != Some(0)),
            (Engine::Invariants, !self.has("no_inv_gen")),
        ];
        let engines: Vec<Engine> = switches.into_iter().filter_map(|(engine, on)| on.then_some(engine)).collect();
        match (engines.is_empty(), self.has("read_advice")) {
            (false, _) => Ok(engines),
            // That is the engine that proves advice.
            (true, true) => Ok(vec![Engine::Invariants]),
            (true, false) => Err("every engine is turned off".to_owned()),
        }
    }

    fn format(&self) -> Result<Format, String> {
        let formats = [("xml", Format::XmlFile), ("xml_to_stdout", Format::XmlStdout), ("excel", Format::Excel)];
        Ok(self.one_of(&formats)?.unwrap_or(Format::Text))
    }

    /// What the one given flag stands for, of several that exclude each other.
    pub(super) fn one_of<T: Copy>(&self, choices: &[(&str, T)]) -> Result<Option<T>, String> {
        let mut chosen = choices.iter().filter(|(flag, _)| self.has(flag));
        match (chosen.next(), chosen.next()) {
            (Some((first, _)), Some((second, _))) => Err(format!("-{first} and -{second} exclude each other")),
            (first, _) => Ok(first.map(|&(_, choice)| choice)),
        }
    }
}

fn lookup(argument: &str, known: &[Flag]) -> Option<Flag> {
    let name = argument.strip_prefix("--").or_else(|| argument.strip_prefix('-'))?;
    known.iter().copied().find(|(flag, ..)| *flag == name)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settings(line: &str) -> Result<Box<Settings>, String> {
        match parse(line.split(' ').map(OsString::from).collect())? {
            Request::Check(settings) => Ok(settings),
            _ => panic!("{line} asks for no check"),
        }
    }

    #[test]
    fn numbers_are_clamped_and_flags_may_follow_the_file() {
        let settings = settings("-n -5 m.lus --timeout 99999999999999999999 -n 3 -pdr_max -1").unwrap();
        assert_eq!(settings.depth, Some(0));
        assert_eq!(settings.timeout, Some(Duration::from_secs((1 << 31) - 1)));
        assert_eq!(settings.engines, [Engine::Bmc, Engine::KInduction, Engine::Invariants]);
        assert_eq!(settings.beside_model(".xml"), PathBuf::from("m.lus.xml"));
    }

    #[test]
    fn a_flag_is_not_taken_for_a_missing_value() {
        assert_eq!(settings("-main -xml m.lus").err().unwrap(), "-main must be followed by NODE");
    }
}
