//! `pith check`.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;

use super::args::{Format, ModelArgs, Recorded, SearchArgs, record};
use super::certify::Certificates;
use super::live::Live;
use super::report::{OutputArgs, write_all};
use super::status::{Failure, Status};
use super::values::{self, CORE_MODES, choice};
use super::{console, fail, signals};
use crate::check::{
    Advice, Cancel, CoreMode, Event, Limit, LoadOptions, Model, Options, Resources, Selection, UNREAD, Vacuity, batch,
};
use crate::report::model::{Diagnostic, Dialect, FileReport, Report, Severity, Shard, Verdict};
use crate::report::{check_writable, text};

#[derive(Args)]
pub(super) struct CheckArgs {
    /// Lustre files, and folders to search for .lus files
    #[arg(required = true, value_name = "FILE|FOLDER")]
    paths: Vec<PathBuf>,

    /// Check only this property; may be repeated
    #[arg(long, short, value_name = "NAME")]
    property: Vec<String>,

    /// Check only share I of N of the properties; `pith report` merges the shares
    #[arg(long, value_name = "I/N", value_parser = values::shard)]
    shard: Option<Shard>,

    /// Try the invariants in this file, if it exists, and save this run's in it
    #[arg(long, value_name = "FILE")]
    advice: Option<PathBuf>,

    /// Write the evidence for each verdict into this folder, as SMT-LIB that `pith verify` or any solver can check
    #[arg(long, value_name = "DIR")]
    certificate: Option<PathBuf>,

    /// Show the solver's queries and time for each technique
    #[arg(long)]
    stats: bool,

    #[command(flatten)]
    evidence: EvidenceArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    search: SearchArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Cores and counterexamples")]
struct EvidenceArgs {
    /// Which cores to compute for each valid property
    #[arg(long, value_name = "MODE", default_value = "fast", value_parser = choice(CORE_MODES))]
    core: CoreMode,

    /// List the minimal sets of elements whose loss breaks a property
    #[arg(long)]
    cut_sets: bool,

    /// Fail unless the proofs of each file need this share of its elements
    #[arg(long, value_name = "PERCENT", value_parser = values::percent)]
    min_coverage: Option<f64>,

    /// Run every check for properties that hold for the wrong reason, in full [default: the cheap ones]
    #[arg(long)]
    vacuity: bool,

    /// Run not even the cheap checks for vacuity
    #[arg(long, conflicts_with = "vacuity")]
    no_vacuity: bool,

    /// Make counterexamples change their inputs as little as possible
    #[arg(long)]
    smooth: bool,

    /// For an unknown property, show the steps on which induction fails
    #[arg(long)]
    induction_counterexamples: bool,
}

impl CheckArgs {
    fn options(&self) -> Options {
        Options {
            core: self.evidence.core,
            cut_sets: self.evidence.cut_sets,
            vacuity: match self.evidence {
                EvidenceArgs { vacuity: true, .. } => Vacuity::Full,
                EvidenceArgs { no_vacuity: true, .. } => Vacuity::Off,
                _ => Vacuity::Cheap,
            },
            smooth: self.evidence.smooth,
            induction_counterexamples: self.evidence.induction_counterexamples,
            ..self.search.options()
        }
    }

    fn recorded(&self) -> Recorded {
        let (mut options, evidence) = (Recorded::new(), &self.evidence);
        self.model.record(&mut options);
        self.search.record(&mut options);
        record(&mut options, "property", (!self.property.is_empty()).then(|| self.property.join(",")));
        record(&mut options, "core", Some(values::name(CORE_MODES, evidence.core)));
        record(&mut options, "min-coverage", evidence.min_coverage);
        record(&mut options, "advice", self.advice.as_ref().map(|path| path.display()));
        let switches = [
            ("cut-sets", evidence.cut_sets),
            ("vacuity", evidence.vacuity),
            ("no-vacuity", evidence.no_vacuity),
            ("smooth", evidence.smooth),
            ("induction-counterexamples", evidence.induction_counterexamples),
        ];
        for (flag, is_on) in switches {
            record(&mut options, flag, is_on.then_some(true));
        }
        options
    }

    fn refuse_conflicts(&self) -> Result<(), Failure> {
        let flag = match (&self.evidence, self.output.explain) {
            (EvidenceArgs { core: CoreMode::None, min_coverage: Some(_), .. }, _) => "--min-coverage",
            (EvidenceArgs { core: CoreMode::None, cut_sets: false, .. }, true) => "--explain",
            _ => return Ok(()),
        };
        Err(Failure::bad_input(format!("{flag} needs cores, which --core none turns off")))
    }
}

pub(super) fn run(args: &CheckArgs) -> Result<Status, Failure> {
    args.refuse_conflicts()?;
    let files = batch::find_models(&args.paths);
    let inputs: Vec<PathBuf> = files.iter().chain(&args.advice).cloned().collect();
    let outputs = args.output.prepare(&inputs)?;
    let mut options = args.options();
    let resources = Resources::new(&options);
    let jobs = resources.jobs();
    options.resources = Some(resources);
    if let Some(path) = &args.advice {
        options.advice = open_advice(path, &files)?;
    }

    let certificates = args.certificate.as_ref().map(|root| Certificates::prepare(root, &files, args.model.options()));

    let prints_text = args.output.format == Format::Text;
    let checker = Checker {
        args,
        is_alone: files.len() == 1,
        load_options: args.model.options(),
        live: Live::new(&files, prints_text, args.output.text_options()),
        cancel: signals::cancel_on_signal(),
        is_advice_lost: AtomicBool::new(false),
        certificates: certificates.transpose()?,
        options,
    };
    let results = batch::in_parallel(&files, jobs, |path| checker.check(path));
    console::end_progress();

    let report = Report {
        options: args.recorded(),
        shard: args.shard,
        interrupted: checker.cancel.is_cancelled(),
        files: results,
        ..Report::default()
    };
    // Files come first: a reader of stdout may be slow, or gone.
    let mut status = Status::of(&report).max(write_all(&outputs, &report));
    status = status.max(checker.certificates.map_or(Status::Success, |certificates| certificates.status()));
    if checker.is_advice_lost.into_inner() {
        status = status.max(Status::Internal);
    }
    if !prints_text {
        console::print_bytes(report.to_json().as_bytes());
    } else if files.len() > 1 || !report.files[0].requested.is_empty() {
        console::print(&text::summary(&report));
    }
    if files.len() > 1 {
        status = status.max(unmatched(&args.property, &report).map_or(Status::Success, fail));
    }
    Ok(status)
}

/// Reads the advice, and makes sure that this run's can take its place.
fn open_advice(path: &Path, models: &[PathBuf]) -> Result<Option<Advice>, Failure> {
    let name = path.display();
    let [model] = models else {
        return Err(Failure::bad_input("--advice belongs to one model, and several were given"));
    };
    let is_the_model = path.canonicalize().is_ok_and(|path| model.canonicalize().is_ok_and(|model| model == path));
    if is_the_model || path.extension().is_some_and(|it| it.eq_ignore_ascii_case("lus")) {
        return Err(Failure::bad_input(format!("--advice would overwrite `{name}`, which is a model's name")));
    }
    check_writable(path).map_err(|error| Failure::bad_input(format!("cannot write the advice `{name}`: {error}")))?;
    match Advice::read(path) {
        Ok(advice) => return Ok(Some(advice)),
        Err(error) if error.is_missing() => {}
        Err(_) if holds_something_else(path) => {
            return Err(Failure::bad_input(format!("--advice would overwrite `{name}`, which is no advice file")));
        }
        Err(error) => log::warn!("{error}; this run's advice will replace it"),
    }
    Ok(None)
}

/// Advice is compressed. Even if damaged it starts as gzip does, or is empty.
fn holds_something_else(path: &Path) -> bool {
    const GZIP: [u8; 2] = [0x1f, 0x8b];
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(GZIP.len() as u64).read_to_end(&mut start));
    read.is_err() || !GZIP.starts_with(&start)
}

/// Among several files, any one may lack a property. It is an error only if all do.
fn unmatched(names: &[String], report: &Report) -> Option<Failure> {
    let is_unread = |file: &FileReport| file.diagnostics.iter().any(|diagnostic| diagnostic.code == UNREAD);
    if report.files.iter().any(is_unread) {
        return None;
    }
    let requested = || report.files.iter().flat_map(|file| &file.requested);
    let is_requested = |name: &String| {
        let own = name.split_once("::").map_or(name.as_str(), |(_, own)| own);
        requested().any(|id| id == name || id == own || id.split_once("::").is_some_and(|(_, other)| other == name))
    };
    match names.iter().find(|&name| !is_requested(name)) {
        Some(name) => Some(Failure::bad_input(format!("no file has a property `{name}`"))),
        None if report.files.iter().all(|file| file.dialect == Some(Dialect::Kind2)) => None,
        None => requested().next().is_none().then(|| Failure::bad_input("no file has a property to check")),
    }
}

/// What the files of one run share.
struct Checker<'a> {
    args: &'a CheckArgs,
    is_alone: bool,
    load_options: LoadOptions,
    options: Options,
    live: Live,
    cancel: Cancel,
    is_advice_lost: AtomicBool,
    certificates: Option<Certificates>,
}

impl Checker<'_> {
    fn check(&self, path: &Path) -> FileReport {
        let args = self.args;
        let limit = Limit::from_now(self.options.timeout, &self.cancel);
        let model = match Model::load_within(path, &self.load_options, &limit) {
            Ok(model) => model,
            Err(file) => return self.skip(path, *file),
        };
        let mut selection = Selection::new(&model, &args.property);
        let faults = selection.faults(&model, if self.is_alone { &args.property } else { &[] });
        if !faults.is_empty() {
            let weigh =
                |it: Diagnostic| if self.is_alone { it } else { Diagnostic { severity: Severity::Warning, ..it } };
            return self.skip(path, model.refuse(faults.into_iter().map(weigh).collect()));
        }
        if let Some(shard) = args.shard {
            selection.narrow(shard, path);
        }

        let mut display = self.live.file(path, model.outline(), selection.names(&model));
        let mut evidence = self.certificates.as_ref().map(|_| Vec::new());
        let options = &self.options;
        let mut file = model.check_selection(selection, options, &limit, evidence.as_mut(), &mut |event: Event<'_>| {
            display.show(event);
            if console::is_stdout_lost()
                && args.output.output.is_empty()
                && args.advice.is_none()
                && args.certificate.is_none()
            {
                self.cancel.cancel();
            }
        });
        if file.elements.is_empty() && options.core != CoreMode::None && file.count(Verdict::Valid) > 0 {
            let warning = Diagnostic {
                help: Some("--elements all makes every equation and assertion one".to_owned()),
                ..Diagnostic::new(Severity::Warning, "no-elements", "the model has no elements, so every core is empty")
            };
            display.show(Event::Diagnostic(&warning));
            file.diagnostics.push(warning);
        }
        if args.shard.is_none() && options.core != CoreMode::None && !file.properties.is_empty() {
            let shown = file.diagnostics.len();
            file.measure_coverage(args.evidence.min_coverage);
            file.diagnostics[shown..].iter().for_each(|warning| display.show(Event::Diagnostic(warning)));
        }
        if !args.stats {
            file.statistics.clear();
        }
        display.finish(&file);
        self.save_advice(&model, &file);
        if let Some((certificates, evidence)) = self.certificates.as_ref().zip(evidence.as_ref()) {
            certificates.write(path, evidence, &file, &limit);
        }
        file
    }

    fn skip(&self, path: &Path, file: FileReport) -> FileReport {
        self.live.skipped(path, &file, self.cancel.is_cancelled());
        file
    }

    fn save_advice(&self, model: &Model, file: &FileReport) {
        if let Some(path) = &self.args.advice
            && let Err(error) = Advice::learned_after(model, file, self.options.advice.as_ref()).write(path)
        {
            log::error!("cannot write the advice `{}`: {error}", path.display());
            self.is_advice_lost.store(true, Ordering::Relaxed);
        }
    }
}
