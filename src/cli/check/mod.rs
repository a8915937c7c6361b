//! `pith check`, and `pith realizable`, which asks another question in the same way.

pub(super) mod args;
mod checker;
pub(super) mod realizable;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

pub(super) use self::args::CheckArgs;
use self::args::Question;
use self::checker::Checker;
use super::args::Format;
use super::certify::Certificates;
use super::live::Live;
use super::project::Plan;
use super::report::write_all;
use super::status::{Failure, Status};
use super::{console, fail, signals};
use crate::baseline::{Claim, Lock, RequirementSheet};
use crate::check::{Advice, Resources, UNREAD, batch};
use crate::report::model::{Dialect, FileReport, Report};
use crate::report::{check_writable, text};

pub(super) fn run(given: Box<CheckArgs>) -> Result<Status, Failure> {
    let is_idle = given.gates.is_idle();
    let plan = Plan::new(given)?;
    let (args, files) = (&plan.args, &plan.files);
    let each = || files.iter().map(|file| plan.args_of(file));
    each().try_for_each(CheckArgs::refuse_conflicts)?;
    if each().any(CheckArgs::cannot_skip_vacuity) {
        log::warn!("--no-vacuity has no effect, since a gate needs those checks");
    }
    if is_idle && each().all(|args| args.gates.is_idle()) {
        log::warn!("--coverage design is no gate without --min-coverage");
    }
    let (lock, sheet) = (&args.gates.lock, &args.gates.requirements);
    let inputs: Vec<PathBuf> = files.iter().chain(&args.advice).chain(lock).chain(sheet).cloned().collect();
    let outputs = args.output.prepare(&inputs)?;
    let members = plan.project.as_ref().map(|(_, models)| &models[..]);
    let lock = lock.as_ref().map(|path| Lock::open(path, args.gates.locked, files, members)).transpose();
    let sheet = sheet.as_deref().map(RequirementSheet::open).transpose().map_err(Failure::bad_input)?;

    let prints_text = args.output.format == Format::Text;
    let checker = Checker {
        plan: &plan,
        lock: lock.map_err(Failure::bad_input)?,
        resources: Resources::new(&args.options()),
        advice: args.advice.as_ref().map(|path| open_advice(path, files)).transpose()?.flatten(),
        certificates: args.certificate.as_ref().map(|root| Certificates::prepare(root, files)).transpose()?,
        live: Live::new(files, prints_text, args.output.text_options()),
        cancel: signals::cancel_on_signal(),
        is_advice_lost: AtomicBool::new(false),
    };
    let (results, claims): (Vec<_>, Vec<_>) =
        batch::in_parallel(files, checker.resources.jobs(), |path| checker.check(path)).into_iter().flatten().unzip();
    console::end_progress();
    if results.is_empty() {
        return Err(Failure::bad_input(
            "no file has a contract: neither a `--%REALIZABLE` annotation nor one of Kind 2's",
        ));
    }

    let mut report = Report {
        options: args.recorded(),
        shard: args.shard,
        interrupted: checker.cancel.is_cancelled(),
        files: results,
        ..Report::default()
    };
    judge(&mut report, &plan, sheet.as_ref(), &claims);
    // Files come first: a reader of stdout may be slow, or gone.
    let locking = checker.lock.map_or(Ok(Vec::new()), |lock| lock.finish(&mut report, args.takes_all_properties()));
    let mut status = Status::of(&report).max(write_all(&outputs, &report));
    status = status.max(checker.certificates.map_or(Status::Success, |certificates| certificates.status()));
    if checker.is_advice_lost.into_inner() {
        status = status.max(Status::Internal);
    }
    let first = &report.files[0];
    let has_results = !first.requested.is_empty() || first.contracts.as_ref().is_some_and(|it| !it.is_empty());
    if !prints_text {
        console::print_bytes(report.to_json().as_bytes());
    } else if files.len() > 1 || has_results || first.changes.is_some() || first.fails_gate() {
        console::print(&text::summary(&report, args.output.text_options()));
    }
    match locking {
        Ok(notes) => notes.iter().for_each(|note| console::message(console::NOTE, "note", note)),
        Err(message) => status = status.max(fail(Failure::internal(message))),
    }
    if files.len() > 1 && args.question == Question::Validity {
        status = status.max(unmatched(&args.property, &report).map_or(Status::Success, fail));
    }
    Ok(status)
}

/// Adds and shows the findings that need all files, and applies the gates. `claims` has an entry for each file that
/// could be read.
fn judge(report: &mut Report, plan: &Plan, sheet: Option<&RequirementSheet>, claims: &[Option<Vec<Claim>>]) {
    let shown: Vec<usize> = report.files.iter().map(|file| file.diagnostics.len()).collect();
    if let Some(sheet) = sheet {
        sheet.trace(claims, report);
    }
    if plan.is_whole && claims.iter().all(Option::is_some) {
        let given: Vec<_> = report.files.iter().flat_map(|file| &file.gates).flat_map(|gates| &gates.waivers).collect();
        let idle = plan.waivers.iter().map(|(_, waiver)| waiver).filter(|waiver| !given.contains(waiver));
        let warnings: Vec<_> = idle.map(|waiver| waiver.needless("no model has such an element")).collect();
        report.files[0].diagnostics.extend(warnings);
    }
    for (file, shown) in report.files.iter_mut().zip(shown) {
        file.apply_gates(report.shard.is_some());
        let renderer = text::Renderer::new(file, plan.args.output.text_options());
        file.diagnostics[shown..].iter().for_each(|finding| console::eprint(&renderer.diagnostic(finding)));
    }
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
        None if report.options.contains_key("runtime-errors") => None,
        None => requested().next().is_none().then(|| Failure::bad_input("no file has a property to check")),
    }
}
