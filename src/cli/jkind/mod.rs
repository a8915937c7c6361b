//! JKind's command line, as a thin layer over the library.

mod flags;
mod jar;
pub(super) mod launcher;
mod output;
pub(super) mod realizability;
mod solver;
mod stop;
pub(super) mod swap;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use self::flags::{Request, Settings};
use self::output::Output;
use super::{console, logger, signals};
use crate::check::{Advice, CoreMode, Elements, Event, LoadErrorKind, LoadOptions, Model, Options, Purpose};
use crate::report::jkind::{Cores, VERSION, text};
use crate::report::model::{Diagnostic, FileReport};
use crate::system::Slice;

/// JKind's exit codes for a run that went wrong. Verdicts have none.
#[derive(Clone, Copy)]
enum Exit {
    Usage = 254,
    NotFound = 253,
    Unreadable = 252,
    Syntax = 251,
    Static = 250,
    Unsupported = 249,
    Failure = 248,
    CoreFailure = 247,
}

impl Exit {
    fn because(self, message: impl std::fmt::Display) -> Self {
        console::eprint(&format!("Error {message}\n"));
        self
    }
}

/// The arguments for one of JKind's commands, if the process was started under its name, or as `pith` with it.
pub(super) fn arguments(command: &str) -> Option<Vec<OsString>> {
    let mut arguments = std::env::args_os();
    let has_its_name = Path::new(&arguments.next()?).file_stem().is_some_and(|name| name.eq_ignore_ascii_case(command));
    (has_its_name || arguments.next()? == command).then(|| arguments.collect())
}

pub(super) fn run(arguments: Vec<OsString>, verbosity: u8) -> ExitCode {
    logger::init(verbosity);
    serve("JKind", flags::parse(arguments), flags::usage, check)
}

fn serve<S>(
    tool: &str,
    request: Result<Request<S>, String>,
    usage: fn() -> String,
    check: fn(&S) -> Result<ExitCode, Exit>,
) -> ExitCode {
    let outcome = match request {
        Ok(Request::Check(settings)) => check(&settings),
        Ok(Request::Help) => {
            console::print(&usage());
            Ok(ExitCode::SUCCESS)
        }
        Ok(Request::Version) => {
            let (solvers, ours) = (solver::installed_names().join(", "), env!("CARGO_PKG_VERSION"));
            console::eprint(&format!(
                "{tool} {VERSION}\nDetected solvers: {solvers}\nThis is Pith {ours}, standing in.\n"
            ));
            Ok(ExitCode::SUCCESS)
        }
        Err(message) => Err(Exit::Usage.because(format!("{message}; -help lists the flags"))),
    };
    outcome.unwrap_or_else(|exit| ExitCode::from(exit as u8))
}

fn check(settings: &Settings) -> Result<ExitCode, Exit> {
    let cancel = &signals::cancel_on_signal();
    stop::watch(cancel);
    let model = load(settings)?;
    let options = options(settings)?;
    let outline = model.outline();
    let names: Vec<&str> = model.properties().collect();
    let mut output = Output::open(settings, outline, &names).map_err(|fault| Exit::Failure.because(fault))?;
    let file = if names.is_empty() {
        outline.clone()
    } else {
        model.check_with(&options, cancel, |event| {
            match event {
                Event::Depth { true_for, open } => output.progress(true_for, open),
                Event::Finished(property) => output.result(property),
                Event::Diagnostic(diagnostic) => show(diagnostic, outline, false),
                _ => {}
            }
            if output.is_lost() {
                cancel.cancel();
            }
        })
    };

    // Neither file is given up because the other failed.
    let closed = output.close(&file).map_err(|fault| Exit::Failure.because(fault));
    if let Some(path) = &settings.write_advice {
        let written = Advice::learned(&model, &file).write(path);
        written.map_err(|error| Exit::Usage.because(output::cannot_write(path, error)))?;
    }
    closed?;
    if let Some(status) = signals::status() {
        return Ok(status.into());
    }
    failure(&model, &file).map_or(Ok(ExitCode::SUCCESS), Err)
}

fn load(settings: &Settings) -> Result<Model, Exit> {
    let options = LoadOptions {
        main: settings.main.clone(),
        elements: Some(Elements::Annotated),
        slicing: settings.slicing,
        purpose: Purpose::ImitatingJKind,
        ..LoadOptions::default()
    };
    load_file(&settings.file, &options)
}

fn load_file(path: &Path, options: &LoadOptions) -> Result<Model, Exit> {
    let show_all = |file: &FileReport, is_syntax_error| {
        file.diagnostics.iter().for_each(|diagnostic| show(diagnostic, file, is_syntax_error));
    };
    let loaded = Model::load(path, options).inspect(|model| show_all(model.outline(), false));
    loaded.map_err(|error| {
        show_all(error.report(), error.kind() == LoadErrorKind::Syntax);
        match error.kind() {
            LoadErrorKind::NotFound => Exit::NotFound,
            LoadErrorKind::Unreadable => Exit::Unreadable,
            LoadErrorKind::Syntax => Exit::Syntax,
            LoadErrorKind::Static => Exit::Static,
            LoadErrorKind::UnknownMain => Exit::Usage,
        }
    })
}

fn options(settings: &Settings) -> Result<Options, Exit> {
    let advice = settings.read_advice.as_ref().map(Advice::read).transpose();
    Ok(Options {
        core: match settings.cores {
            Cores::None => CoreMode::None,
            Cores::One => CoreMode::Fast,
            Cores::All => CoreMode::All,
        },
        engines: settings.engines.clone(),
        max_depth: settings.depth,
        unbounded_pdr: true,
        timeout: settings.timeout,
        smooth: settings.smooth,
        induction_counterexamples: settings.induction_counterexamples,
        advice: advice.map_err(|error| Exit::Usage.because(error))?,
        transcripts: settings.scratch.then(|| settings.file.clone()),
        vacuity: crate::check::Vacuity::Off,
        ..solver::options(settings.solver)
    })
}

fn show(diagnostic: &Diagnostic, file: &FileReport, is_syntax_error: bool) {
    console::eprint(&text::diagnostic(diagnostic, file.source.as_deref(), is_syntax_error));
}

/// The exit code for what went wrong during the analysis, if anything did.
fn failure(model: &Model, file: &FileReport) -> Option<Exit> {
    let exit = |error: &Diagnostic| match error.code.as_str() {
        "solver-unavailable" => Exit::Usage,
        // JKind counts nonlinearity as an error in the model, and a missing operator as one of the solver.
        "solver-lacks-feature" if is_nonlinear(model) => Exit::Static,
        "solver-lacks-feature" => Exit::Unsupported,
        // A contract whose realizability cannot be asked for.
        "unsupported" => Exit::Static,
        _ => Exit::Failure,
    };
    let core_failed = file.diagnostics.iter().any(|diagnostic| diagnostic.code == "core-failed");
    file.errors().next().map(exit).or(core_failed.then_some(Exit::CoreFailure))
}

fn is_nonlinear(model: &Model) -> bool {
    let system = model.system();
    Slice::whole(system, system.properties.iter().map(|property| system.current(property.variable))).is_nonlinear()
}
