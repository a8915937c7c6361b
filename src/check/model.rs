//! From a file to a model that is ready to check.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::describe::{self, Describer};
use super::supervise::{Limit, Lost, supervise};
use super::{Elements, Granularity, LoadOptions, batch};
use crate::lower::{self, Lowered};
use crate::lustre::{self, Program, Source, limits};
use crate::report::model::{Diagnostic, FileReport, Severity};
use crate::smt::Stop;
use crate::system::System;

/// The code of the warning that a file was not read in time.
pub(crate) const UNREAD: &str = "not-read";

/// A Lustre program without errors, ready to check. Clones are cheap.
#[derive(Clone)]
pub struct Model(Arc<Parts>);

struct Parts {
    source: Source,
    program: Program,
    options: lower::Options,
    lowered: Lowered,
    outline: FileReport,
}

/// Why a model cannot be checked. It displays as a line for each error.
#[derive(Clone, Debug)]
pub struct LoadError {
    kind: LoadErrorKind,
    report: Box<FileReport>,
}

/// The stage at which loading failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadErrorKind {
    /// There is no such file.
    NotFound,
    /// The file cannot be read.
    Unreadable,
    /// The text is not Lustre.
    Syntax,
    /// The program breaks a rule of the language, or one of Pith's limits.
    Static,
    /// No node has the name given for the main one.
    UnknownMain,
}

impl Model {
    /// Reads a model from a file.
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, LoadError> {
        let (path, mut bytes) = (path.as_ref(), Vec::new());
        let name = path.display().to_string();
        match File::open(path).and_then(|file| file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)) {
            Ok(_) => Self::from_bytes(name, &bytes, options),
            Err(cause) => Err(LoadError::unreadable(path, &cause)),
        }
    }

    /// Reads a model from text. Messages and results call it `name`.
    pub fn parse(name: &str, text: &str, options: &LoadOptions) -> Result<Self, LoadError> {
        Self::from_bytes(name.to_owned(), text.as_bytes(), options)
    }

    /// As [`Self::load`], but gives up at `limit`: a file can be huge, or a pipe that nobody writes to.
    pub(crate) fn load_within(path: &Path, options: &LoadOptions, limit: &Limit) -> Result<Self, Box<FileReport>> {
        let (own_path, options, mut loaded) = (path.to_owned(), options.clone(), None);
        let outcome = if limit.budget.ended() == Some(Stop::Cancelled) {
            Err(Lost::Overrun)
        } else {
            supervise(limit, move |send| send(Self::load(own_path, &options)), |it| loaded = it.or(loaded.take()))
        };
        let diagnostic = match (loaded, outcome) {
            (Some(loaded), _) => return loaded.map_err(|error| error.report),
            (None, Err(Lost::Crashed(diagnostic))) => *diagnostic,
            (None, _) => {
                let message = format!("the run was stopped before `{}` was read", path.display());
                Diagnostic::new(Severity::Warning, UNREAD, message)
            }
        };
        Err(bare_report(path, diagnostic))
    }

    fn from_bytes(path: String, bytes: &[u8], load_options: &LoadOptions) -> Result<Self, LoadError> {
        let sha256 = Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect();
        let mut outline = FileReport { path, sha256: Some(sha256), ..FileReport::default() };
        let source = match Source::from_bytes(bytes) {
            Ok(source) => source,
            Err(error) => return Err(LoadError::new(outline, None, &[error])),
        };
        outline.source = Some(source.text().to_owned());
        let program = match lustre::check(&source, load_options.main.as_deref()) {
            Ok(program) => program,
            Err(errors) => return Err(LoadError::new(outline, Some(&source), &errors)),
        };
        let options = lowering(load_options);
        let lowered = match lower::lower(&source, &program, &options) {
            Ok(lowered) => lowered,
            Err(error) => return Err(LoadError::new(outline, Some(&source), &[error])),
        };

        let describer = Describer { source: &source, lowered: &lowered };
        let warnings = program.warnings.iter().chain(&lowered.warnings);
        outline.diagnostics = warnings.map(|warning| describe::diagnostic(Some(&source), warning)).collect();
        outline.main = Some(program.main_name().to_owned());
        outline.elements = describer.elements();
        outline.signals = describer.signals();
        Ok(Self(Arc::new(Parts { source, program, options, lowered, outline })))
    }

    /// The names of the properties: those of the main node, then those of each instance.
    pub fn properties(&self) -> impl ExactSizeIterator<Item = &str> {
        self.system().properties.iter().map(|property| property.name.as_str())
    }

    /// What is known before any check: the source, the elements, the signals and the warnings.
    pub fn outline(&self) -> &FileReport {
        &self.0.outline
    }

    /// The model as Lustre, cut down to `core` and `property`. The variables whose equations go become inputs.
    pub(crate) fn reduce(&self, property: &str, core: &[String]) -> Result<String, Box<Diagnostic>> {
        let Parts { source, program, options, .. } = &*self.0;
        let core: Vec<&str> = core.iter().map(String::as_str).collect();
        let reduced = lower::reduce(source, program, options, property, &core);
        reduced.map_err(|error| Box::new(describe::diagnostic(Some(source), &error)))
    }

    pub(super) fn is_sliced(&self) -> bool {
        self.0.options.slicing
    }

    /// Whether the elements are exactly the equations and assertions that the user wrote.
    pub(super) fn is_by_statement(&self) -> bool {
        let Parts { program, options, .. } = &*self.0;
        let is_annotated = || program.ast.nodes.iter().any(|node| node.ivc.is_some());
        options.granularity == lower::Granularity::Equation
            && (options.elements == lower::Elements::All
                || (options.elements == lower::Elements::Default && !is_annotated()))
    }

    /// The model lowered again with those elements, unless that is over a limit.
    pub(super) fn lower_by_statement(&self) -> Option<Lowered> {
        let Parts { source, program, options, .. } = &*self.0;
        let (elements, granularity) = (lower::Elements::All, lower::Granularity::Equation);
        lower::lower(source, program, &lower::Options { elements, granularity, ..*options }).ok()
    }

    /// The error that says how to add a property.
    pub(crate) fn no_properties(&self) -> Diagnostic {
        describe::diagnostic(Some(&self.0.source), &self.0.program.no_properties())
    }

    pub(crate) fn system(&self) -> &System {
        &self.0.lowered.system
    }

    pub(crate) fn describer(&self) -> Describer<'_> {
        Describer { source: &self.0.source, lowered: &self.0.lowered }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Model").field("path", &self.outline().path).finish_non_exhaustive()
    }
}

fn lowering(options: &LoadOptions) -> lower::Options {
    lower::Options {
        elements: match options.elements {
            None => lower::Elements::Default,
            Some(Elements::Annotated) => lower::Elements::Annotated,
            Some(Elements::Equations) => lower::Elements::Equations,
            Some(Elements::Assertions) => lower::Elements::Assertions,
            Some(Elements::All) => lower::Elements::All,
        },
        granularity: match options.granularity {
            Granularity::Equation => lower::Granularity::Equation,
            Granularity::Branch => lower::Granularity::Branch,
        },
        slicing: options.slicing,
        branches: options.branches,
    }
}

fn bare_report(path: &Path, diagnostic: Diagnostic) -> Box<FileReport> {
    Box::new(FileReport { path: path.display().to_string(), diagnostics: vec![diagnostic], ..FileReport::default() })
}

impl LoadError {
    fn new(mut report: FileReport, source: Option<&Source>, diagnostics: &[lustre::Diagnostic]) -> Self {
        let kind = if diagnostics.iter().any(|diagnostic| diagnostic.code.is_syntax_error()) {
            LoadErrorKind::Syntax
        } else if diagnostics.iter().any(|diagnostic| diagnostic.code == lustre::Code::UnknownMain) {
            LoadErrorKind::UnknownMain
        } else {
            LoadErrorKind::Static
        };
        report.diagnostics = diagnostics.iter().map(|it| describe::diagnostic(source, it)).collect();
        Self { kind, report: Box::new(report) }
    }

    fn unreadable(path: &Path, cause: &io::Error) -> Self {
        let name = path.display();
        let (kind, message) = match cause.kind() {
            io::ErrorKind::NotFound => (LoadErrorKind::NotFound, format!("there is no file `{name}`")),
            _ if path.is_dir() && batch::models_below(path).next().is_none() => {
                (LoadErrorKind::NotFound, format!("there is no .lus file in the folder `{name}`"))
            }
            _ => (LoadErrorKind::Unreadable, format!("cannot read `{name}`: {cause}")),
        };
        Self { kind, report: bare_report(path, Diagnostic::new(Severity::Error, "unreadable-file", message)) }
    }

    /// The stage that failed.
    pub fn kind(&self) -> LoadErrorKind {
        self.kind
    }

    /// The file's result: its diagnostics, and its source if it could be read.
    pub fn report(&self) -> &FileReport {
        &self.report
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |error: &Diagnostic| match error.span {
            Some(span) => format!("{}:{}:{}: {}", self.report.path, span.line, span.column, error.message),
            None => format!("{}: {}", self.report.path, error.message),
        };
        formatter.write_str(&self.report.errors().map(line).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for LoadError {}
