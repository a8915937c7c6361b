//! Chooses the solver for a model.

use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;
use std::{fmt, thread};

use super::Options;
use crate::report::model::{Diagnostic, Severity};
use crate::smt::locate::{Found, Locator, Unavailable};
use crate::smt::{BackgroundInstaller, Budget, Logic, Scheduler, SolverCommand, SolverKind, Solvers, Warm};
use crate::tuning::Technique;

/// What the files of one run share: the processor's cores, the search for solvers, and idle solvers.
#[derive(Clone)]
pub(crate) struct Resources {
    locator: Locator,
    installer: Arc<BackgroundInstaller>,
    scheduler: Scheduler,
    warm: Warm,
}

impl Resources {
    pub(crate) fn new(options: &Options) -> Self {
        let mut locator = Locator::from_environment();
        locator.offline |= options.offline;
        locator.folders.clone_from(&options.solver_folders);
        let jobs = options.jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
        let installer = Arc::new(BackgroundInstaller::new(locator.clone()));
        Self { locator, installer, scheduler: Scheduler::new(jobs), warm: Warm::default() }
    }

    pub(crate) fn jobs(&self) -> usize {
        self.scheduler.jobs()
    }
}

impl fmt::Debug for Resources {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Resources").field("locator", &self.locator).field("jobs", &self.jobs()).finish()
    }
}

/// The solvers for terms in `logic`, installed first if need be.
pub(crate) fn solvers(options: &Options, logic: Logic, budget: &Budget) -> Result<Solvers, Box<Diagnostic>> {
    let Resources { locator, installer, scheduler, warm } =
        options.resources.clone().unwrap_or_else(|| Resources::new(options));
    let asked = options.solver.map(|solver| solver.kind());
    let given = options.solver_command.as_deref().and_then(<[_]>::split_first);
    let given = given.map(|(program, arguments)| given_command(program, arguments, asked)).transpose()?;
    let kind = given.as_ref().map(|command| command.kind).or(asked);
    if let Some((kind, feature)) = kind.and_then(|kind| Some((kind, kind.missing_feature(logic)?))) {
        let message = format!("the model needs {feature}, which the solver {} lacks", kind.name());
        return Err(error("solver-lacks-feature", message, "use --solver z3"));
    }
    let obtain = |kind| locator.obtain(kind, budget).map(Found::command).map_err(unavailable);
    let nonlinear = (logic.nonlinear && kind.is_none()).then(|| obtain(SolverKind::Z3)).transpose()?;
    let command = match (given, kind, &nonlinear) {
        (Some(command), ..) => command,
        (None, Some(kind), _) => obtain(kind)?,
        (None, None, Some(nonlinear)) if !options.techniques.has(Technique::SolverByQuery) => nonlinear.clone(),
        (None, None, _) => default_command(options, &locator, budget).map_err(unavailable)?,
    };
    log::info!("the solver is {}", command.program.display());

    let other = if command.kind == SolverKind::Z3 { SolverKind::Yices } else { SolverKind::Z3 };
    // A solver that the user chose gets all queries: it is neither raced nor replaced.
    let mut solvers = match kind {
        Some(_) => Solvers::new(command, scheduler, warm, options.techniques.without(Technique::Sat)),
        // The solvers that could race it are those that cannot be had.
        None if options.last_resort_solver.as_ref() == Some(&command) => {
            Solvers::new(command, scheduler, warm, options.techniques)
        }
        None => Solvers::new(command, scheduler, warm, options.techniques).with_second(other, installer),
    };
    if let Some(command) = nonlinear {
        solvers = solvers.with_nonlinear(command);
    }
    if let Some(prefix) = &options.transcripts {
        solvers = solvers.with_transcripts(prefix.clone());
    }
    Ok(solvers)
}

fn default_command(options: &Options, locator: &Locator, budget: &Budget) -> Result<SolverCommand, Unavailable> {
    match (locator.obtain_default(budget), &options.last_resort_solver) {
        (Err(cause), Some(last_resort)) if !cause.was_stopped() => {
            log::warn!("using {}, which is slower, because {cause}", last_resort.kind.name());
            Ok(last_resort.clone())
        }
        (found, _) => found.map(Found::command),
    }
}

/// A program alone gets its solver's usual arguments, and one with arguments is taken as it is.
fn given_command(
    program: &OsString,
    arguments: &[OsString],
    asked: Option<SolverKind>,
) -> Result<SolverCommand, Box<Diagnostic>> {
    let named = |word: &OsString| {
        let name = Path::new(word).file_name()?.to_string_lossy().to_lowercase();
        SolverKind::ALL.into_iter().find(|kind| name.contains(kind.name()))
    };
    let Some(kind) = asked.or_else(|| std::iter::once(program).chain(arguments).find_map(named)) else {
        let message = format!("cannot tell which solver `{}` is", program.display());
        return Err(error("unknown-solver", message, "name it with --solver"));
    };
    let program = which::which(program).map_err(|_| {
        let message = format!("cannot start the solver: there is no executable `{}`", program.display());
        Box::new(Diagnostic { internal: true, ..*error(UNAVAILABLE, message, "check --solver-command") })
    })?;
    let usual = || kind.arguments().iter().map(OsString::from).collect();
    let arguments = if arguments.is_empty() { usual() } else { arguments.to_vec() };
    Ok(SolverCommand { kind, program, arguments })
}

const UNAVAILABLE: &str = "solver-unavailable";

fn unavailable(cause: Unavailable) -> Box<Diagnostic> {
    let severity = if cause.was_stopped() { Severity::Warning } else { Severity::Error };
    let text = cause.to_string();
    let mut lines: Vec<String> = text.lines().map(|line| line.trim().to_owned()).collect();
    let (message, help) = (lines.remove(0), lines.pop());
    Box::new(Diagnostic { notes: lines, help, internal: true, ..Diagnostic::new(severity, UNAVAILABLE, message) })
}

fn error(code: &str, message: String, help: &str) -> Box<Diagnostic> {
    Box::new(Diagnostic { help: Some(help.to_owned()), ..Diagnostic::new(Severity::Error, code, message) })
}
