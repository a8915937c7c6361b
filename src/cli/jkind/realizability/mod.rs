//! JRealizability's command line, as a thin layer over the library.

mod flags;

use std::ffi::OsString;
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use self::flags::{Format, Settings};
use super::flags::beside;
use super::output::{cannot_write, save_workbook};
use super::{Exit, failure, load_file, serve, show, solver, stop};
use crate::check::{CoreMode, Limit, LoadOptions, Options, Purpose};
use crate::cli::{console, logger, signals};
use crate::report::jkind::realizability::{Restated, banner};
use crate::report::jkind::{Cores, Translator, xml};
use crate::report::model::Contract;

pub(in crate::cli) fn run(arguments: Vec<OsString>, verbosity: u8) -> ExitCode {
    logger::init(verbosity);
    serve("JRealizability", flags::parse(arguments), flags::usage, check)
}

fn check(settings: &Settings) -> Result<ExitCode, Exit> {
    let cancel = &signals::cancel_on_signal();
    stop::watch(cancel);
    let reading = LoadOptions { contracts: true, purpose: Purpose::ImitatingJKind, ..LoadOptions::default() };
    let model = load_file(&settings.file, &reading)?;
    let output = Output::open(settings).map_err(|fault| Exit::Failure.because(fault))?;
    let limit = Limit::from_now(Some(settings.timeout), cancel);
    let (file, _) = model.check_contracts(model.contracts(None), &options(settings), &limit, &mut || {
        if settings.format == Format::Text && console::is_stdout_lost() {
            cancel.cancel();
        }
    });
    let findings = file.diagnostics.iter().filter(|it| !model.outline().diagnostics.contains(it));
    findings.for_each(|finding| show(finding, &file, false));

    // A run that failed may have no result, and callers wait for one.
    let (unknown, translator) = (Contract::default(), Translator::new(&file, Cores::None));
    let contract = file.contracts.iter().flatten().next().unwrap_or(&unknown);
    output
        .close(&Restated::new(&translator, contract, settings.style))
        .map_err(|fault| Exit::Failure.because(fault))?;
    if let Some(status) = signals::status() {
        return Ok(status.into());
    }
    failure(&model, &file).map_or(Ok(ExitCode::SUCCESS), Err)
}

fn options(settings: &Settings) -> Options {
    let defaults = solver::options(None);
    let shows_example =
        settings.format == Format::Json || (settings.format == Format::Text && settings.style.is_fixpoint);
    Options {
        core: match settings.style.conflicts {
            Cores::None => CoreMode::None,
            Cores::One => CoreMode::Fast,
            Cores::All => CoreMode::All,
        },
        max_depth: settings.has_no_depth.then_some(0),
        timeout: Some(settings.timeout),
        example_length: if shows_example { settings.example_length.unwrap_or(defaults.example_length) } else { 0 },
        transcripts: settings.scratch.then(|| settings.file.clone()),
        ..defaults
    }
}

/// Where the result goes.
struct Output<'a> {
    settings: &'a Settings,
    /// The XML or JSON. It is begun at once, so that no caller takes an earlier run's result for this one's, and is
    /// written in place, since the Java API follows it as it grows.
    file: Option<(PathBuf, File)>,
}

impl<'a> Output<'a> {
    fn open(settings: &'a Settings) -> Result<Self, String> {
        let create = |suffix| {
            let path = beside(&settings.file, suffix);
            File::create(&path).map_err(|error| cannot_write(&path, error)).map(|file| (path, file))
        };
        let file = match settings.format {
            Format::Xml => Some(create(".xml")?),
            Format::Json => Some(create(".json")?),
            Format::Text | Format::Excel => None,
        };
        let mut output = Self { settings, file };
        console::print(&banner());
        if settings.format == Format::Xml {
            output.append(xml::OPENING)?;
        }
        Ok(output)
    }

    fn close(mut self, result: &Restated<'_>) -> Result<(), String> {
        // Files come first: a reader of stdout may be slow, or gone.
        let saved = match self.settings.format {
            Format::Text => Ok(()),
            Format::Xml => self.append(&(xml::property(result.outcome()) + xml::CLOSING)),
            Format::Json => self.append(&result.json()),
            Format::Excel => {
                save_workbook(&beside(&self.settings.file, ".xlsx"), std::slice::from_ref(result.outcome()))
            }
        };
        if let Some(doubt) = result.doubt() {
            console::eprint(&format!("Warning {doubt}\n"));
        }
        console::print(&result.text(self.settings.format == Format::Text));
        saved?;
        console::stdout_result().map_err(|failure| failure.message)
    }

    fn append(&mut self, text: &str) -> Result<(), String> {
        let Some((path, file)) = &mut self.file else { return Ok(()) };
        file.write_all(text.as_bytes()).map_err(|error| cannot_write(path, error))
    }
}
