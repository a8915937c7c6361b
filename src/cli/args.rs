//! The groups of flags that several commands share.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::status::Failure;
use super::values::{self, CommandLine, DIALECTS, ELEMENTS, ENGINES, GRANULARITIES, SOLVERS, choice, name};
use crate::check::{Elements, Engine, Granularity, LoadOptions, Options, Solver};
use crate::report::Output;
use crate::report::model::Dialect;
use crate::tuning::Technique;

/// The flags that can change a result, by name, as reports record them.
pub(super) type Recorded = BTreeMap<String, String>;

pub(super) fn record(options: &mut Recorded, flag: &str, value: Option<impl ToString>) {
    options.extend(value.map(|value| (flag.to_owned(), value.to_string())));
}

/// The outputs of a command whose results only the formats with these `endings` can hold.
pub(super) fn prepare_outputs(paths: &[PathBuf], endings: &[&str], inputs: &[&Path]) -> Result<Vec<Output>, Failure> {
    let fits = |path: &&PathBuf| endings.iter().any(|it| path.to_string_lossy().to_ascii_lowercase().ends_with(it));
    if let Some(path) = paths.iter().find(|path| !fits(path)) {
        let (path, endings) = (path.display(), endings.join(", "));
        return Err(Failure::bad_input(format!("this command cannot write {path}; end the name in one of {endings}")));
    }
    Output::prepare(paths, &inputs.iter().map(PathBuf::from).collect::<Vec<_>>()).map_err(Failure::bad_input)
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    #[default]
    Text,
    Json,
}

/// What decides the meaning of a model.
#[derive(Args)]
pub(super) struct TextArgs {
    /// The main node [default: the one with --%MAIN, else the last; in Kind 2's dialect, each that no other calls]
    #[arg(long, value_name = "NODE")]
    main: Option<String>,

    /// The dialect of Lustre
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = choice(DIALECTS))]
    dialect: DialectFlag,

    /// Seek included files here too; may be repeated
    #[arg(long, value_name = "DIR")]
    include_dir: Vec<PathBuf>,
}

/// Clap would take a field that is written as an `Option` for a flag that may be absent.
type DialectFlag = Option<Dialect>;

impl TextArgs {
    pub(super) fn options(&self) -> LoadOptions {
        let (main, include_dirs) = (self.main.clone(), self.include_dir.clone());
        LoadOptions { main, dialect: self.dialect, include_dirs, ..LoadOptions::default() }
    }

    pub(super) fn record(&self, options: &mut Recorded) {
        let folders: Vec<_> = self.include_dir.iter().map(|folder| folder.display().to_string()).collect();
        record(options, "main", self.main.as_ref());
        record(options, "dialect", self.dialect.map(|_| name(DIALECTS, self.dialect)));
        record(options, "include-dir", (!folders.is_empty()).then(|| folders.join(",")));
    }
}

#[derive(Args)]
#[command(next_help_heading = "Model")]
pub(super) struct ModelArgs {
    #[command(flatten)]
    text: TextArgs,

    /// Also analyse each node that a main node reaches, by itself and callees first
    #[arg(long)]
    modular: bool,

    /// See each called node that guarantees something through its contract
    ///
    /// With --modular, a property that stays unproved is tried again with the bodies of the callees that were proved.
    #[arg(long)]
    compositional: bool,

    /// What cores are made of [default: annotated if the file has --%IVC, else all]
    #[arg(long, value_name = "SET", value_parser = choice(ELEMENTS))]
    elements: Option<Elements>,

    /// How fine the elements are
    #[arg(long, value_name = "UNIT", default_value = "equation", value_parser = choice(GRANULARITIES))]
    granularity: Granularity,
}

impl From<TextArgs> for ModelArgs {
    fn from(text: TextArgs) -> Self {
        Self { text, modular: false, compositional: false, elements: None, granularity: Granularity::default() }
    }
}

impl ModelArgs {
    pub(super) fn options(&self) -> LoadOptions {
        LoadOptions {
            modular: self.modular,
            compositional: self.compositional,
            elements: self.elements,
            granularity: self.granularity,
            ..self.text.options()
        }
    }

    pub(super) fn record(&self, options: &mut Recorded) {
        self.text.record(options);
        record(options, "modular", self.modular.then_some(true));
        record(options, "compositional", self.compositional.then_some(true));
        record(options, "elements", self.elements.map(|it| name(ELEMENTS, it)));
        record(options, "granularity", Some(name(GRANULARITIES, self.granularity)));
    }
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub(super) struct SearchArgs {
    /// The engines to run, separated by commas [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = choice(ENGINES))]
    engines: Vec<Engine>,

    #[command(flatten)]
    effort: EffortArgs,
}

impl From<EffortArgs> for SearchArgs {
    fn from(effort: EffortArgs) -> Self {
        Self { engines: Vec::new(), effort }
    }
}

impl SearchArgs {
    pub(super) fn options(&self) -> Options {
        let mut options = self.effort.options();
        options.engines.retain(|engine| self.runs(engine));
        options
    }

    fn runs(&self, engine: &Engine) -> bool {
        self.engines.is_empty() || self.engines.contains(engine)
    }

    pub(super) fn record(&self, options: &mut Recorded) {
        let engines: Vec<_> =
            Options::default().engines.into_iter().filter(|it| self.runs(it)).map(|it| name(ENGINES, it)).collect();
        record(options, "engines", Some(engines.join(",")));
        self.effort.record(options);
    }
}

/// What bounds a search, whichever engines it has.
#[derive(Args)]
pub(super) struct EffortArgs {
    /// Give up beyond this many steps
    #[arg(long, value_name = "N")]
    max_depth: Option<usize>,

    /// How many processors to use [default: all]
    #[arg(long, short, value_name = "N", value_parser = values::count)]
    jobs: Option<NonZeroUsize>,

    /// Turn off techniques that only save time, to measure their worth
    #[arg(long, value_name = "LIST", value_delimiter = ',', hide = true)]
    disable: Vec<String>,

    #[command(flatten)]
    solver: SolverArgs,
}

impl EffortArgs {
    fn options(&self) -> Options {
        let mut options = Options { max_depth: self.max_depth, jobs: self.jobs, ..self.solver.options() };
        for name in &self.disable {
            match Technique::ALL.iter().find(|(known, _)| known == name) {
                Some(&(_, technique)) => options.techniques = options.techniques.without(technique),
                // Techniques come and go, and a script that names one must keep working.
                None => log::warn!("--disable: there is no technique `{name}`"),
            }
        }
        options
    }

    fn record(&self, options: &mut Recorded) {
        record(options, "max-depth", self.max_depth);
        record(options, "timeout", self.solver.timeout.map(|it| it.as_secs_f64()));
        record(options, "solver", self.solver.solver.map(|it| name(SOLVERS, it)));
    }
}

#[derive(Args)]
#[command(next_help_heading = "Solver")]
pub(super) struct SolverArgs {
    /// Stop work on a file after this long, and report what is known
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    timeout: Option<Duration>,

    /// The SMT solver [default: yices, or z3 for a nonlinear model]
    #[arg(long, value_name = "NAME", value_parser = choice(SOLVERS))]
    solver: Option<Solver>,

    /// Start the solver with this command
    ///
    /// A program alone gets the arguments that its solver needs; a command with arguments is run as it is.
    /// Without --solver, the command's name tells which solver it is.
    #[arg(long, value_name = "CMD", value_parser = values::command_line)]
    solver_command: Option<CommandLine>,

    /// Never install a solver [env: PITH_OFFLINE=1]
    #[arg(long)]
    offline: bool,
}

impl SolverArgs {
    pub(super) fn options(&self) -> Options {
        Options {
            timeout: self.timeout,
            solver: self.solver,
            solver_command: self.solver_command.clone().map(|command| command.0),
            offline: self.offline,
            ..Options::default()
        }
    }
}
