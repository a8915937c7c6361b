//! From a file to a model, or to the reason why there is none.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::describe;
use super::model::Text;
use super::options::Purpose;
use super::supervise::{Limit, Lost, supervise};
use super::{Elements, Granularity, LoadOptions, Model, batch};
use crate::lower::{self, Analysis, Subject};
use crate::lustre::{self, Code, DialectChoice, Program, Reading, Source, limits};
use crate::report::model::{Diagnostic, Dialect, FileReport, Include, Label, Severity, Span};
use crate::smt::Stop;

/// The code of the warning that a file was not read in time.
pub(crate) const UNREAD: &str = "not-read";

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

    fn from_bytes(path: String, bytes: &[u8], options: &LoadOptions) -> Result<Self, LoadError> {
        let mut outline = FileReport { path, sha256: Some(lustre::sha256(bytes)), ..FileReport::default() };
        let mut source = match Source::from_bytes(bytes) {
            Ok(source) => source,
            Err(error) => return Err(LoadError::new(outline, None, &[error])),
        };
        let outcome = lustre::read(&mut source, &reading(Path::new(&outline.path), options));
        describe_text(&mut outline, &source, outcome.dialect);
        let label =
            |mark: lustre::Mark| Label { span: describe::span(&source, mark.span), message: mark.what.to_owned() };
        outline.dialect_evidence = outcome.evidence.map(label);
        let program = match outcome.program {
            Ok(program) => program,
            Err(errors) => return Err(LoadError::new(outline, Some(&source), &errors)),
        };
        let requirements = lustre::requirements::find(&source, &program.ast);
        let is_for_jkind = options.purpose == Purpose::ImitatingJKind;
        let text = Text {
            source,
            program,
            options: lowering(options, outcome.dialect),
            requirements,
            is_for_jkind,
            seeks_runtime_errors: options.runtime_errors,
        };
        match analyses(&text.program, options).and_then(|analyses| text.lower_all(analyses)) {
            Ok(lowered) => {
                outline.diagnostics.extend(unused_flags(outcome.dialect, options));
                Ok(Self::new(text, lowered, outline))
            }
            Err(error) => Err(LoadError::new(outline, Some(&text.source), &[error])),
        }
    }
}

fn reading<'a>(path: &'a Path, options: &'a LoadOptions) -> Reading<'a> {
    let dialect = match options.dialect {
        _ if options.purpose == Purpose::ImitatingJKind => DialectChoice::OnlyJKind,
        None => DialectChoice::Auto,
        Some(Dialect::JKind) => DialectChoice::Given(lustre::Dialect::JKind),
        Some(Dialect::Kind2) => DialectChoice::Given(lustre::Dialect::Kind2),
    };
    let modular = options.modular && options.purpose == Purpose::Checking && !options.contracts;
    Reading {
        dialect,
        main: options.main.as_deref(),
        modular,
        contracts: options.contracts,
        path,
        include_folders: &options.include_dirs,
    }
}

fn describe_text(outline: &mut FileReport, source: &Source, dialect: lustre::Dialect) {
    outline.dialect = Some(if dialect == lustre::Dialect::Kind2 { Dialect::Kind2 } else { Dialect::JKind });
    outline.source = Some(source.slice(source.own()).to_owned());
    for file in source.includes() {
        let source = source.slice(file.span).to_owned();
        outline.includes.push(Include { path: file.path.clone(), sha256: file.sha256.clone(), source });
    }
}

fn unused_flags(dialect: lustre::Dialect, options: &LoadOptions) -> Option<Diagnostic> {
    let message = "--modular and --compositional change nothing in JKind's dialect, which has no contracts";
    (dialect == lustre::Dialect::JKind && (options.modular || options.compositional))
        .then(|| Diagnostic::new(Severity::Note, "unused-flag", message))
}

/// There is at least one.
fn analyses(program: &Program, options: &LoadOptions) -> Result<Vec<Analysis>, lustre::Diagnostic> {
    let main =
        Analysis { modular: options.modular, compositional: options.compositional, ..Analysis::of_main(program) };
    match &options.purpose {
        _ if options.contracts => Ok(Analysis::of_contracts(program)),
        Purpose::Running if program.tops.len() > 1 => {
            let names: Vec<&str> = program.tops.iter().map(|&top| program.node_name(top)).collect();
            let error = lustre::Diagnostic::error(Code::SeveralMains, "the file has several main nodes");
            Err(error.help(format!("choose one with --main: {}", names.join(", "))))
        }
        Purpose::Running | Purpose::ImitatingJKind => Ok(vec![main]),
        Purpose::Verifying { is_of_modes, revealed } => {
            let is_revealed =
                |&at: &usize| revealed.iter().any(|name| *name == program.ast[program.ast.nodes[at].signature.name]);
            let subject = if *is_of_modes { Subject::Modes } else { Subject::Body };
            let revealed = (0..program.ast.nodes.len()).filter(is_revealed).collect();
            Ok(vec![Analysis { subject, revealed, runtime_errors: options.runtime_errors, ..main }])
        }
        Purpose::Checking => {
            let mut all = Analysis::all(program, options.modular, options.compositional);
            // They come last, so that the model's own properties keep their order and their shards.
            let bodies = all.iter().filter(|it| options.runtime_errors && it.subject == Subject::Body);
            all.extend(Vec::from_iter(bodies.map(|it| Analysis { runtime_errors: true, ..it.clone() })));
            Ok(if all.is_empty() { vec![Analysis { subject: Subject::Modes, ..main }] } else { all })
        }
    }
}

fn lowering(options: &LoadOptions, dialect: lustre::Dialect) -> lower::Options {
    if options.contracts {
        let elements =
            if dialect == lustre::Dialect::Kind2 { lower::Elements::Contracts } else { lower::Elements::Assertions };
        return lower::Options { elements, slicing: false, ..lower::Options::default() };
    }
    lower::Options {
        elements: match options.elements {
            None => lower::Elements::Default,
            Some(Elements::Annotated) => lower::Elements::Annotated,
            Some(Elements::Equations) => lower::Elements::Equations,
            Some(Elements::Assertions) => lower::Elements::Assertions,
            Some(Elements::Contracts) => lower::Elements::Contracts,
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
        } else if diagnostics.iter().any(|diagnostic| diagnostic.code == Code::UnknownMain) {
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
        let path = |span: Span| span.include.map_or(&self.report.path, |at| &self.report.includes[at as usize].path);
        let line = |error: &Diagnostic| match error.span {
            Some(span) => {
                format!("{}:{}:{}: {}", path(span), span.line, span.column, error.message)
            }
            None => format!("{}: {}", self.report.path, error.message),
        };
        formatter.write_str(&self.report.errors().map(line).collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for LoadError {}
