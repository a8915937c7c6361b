//! `pith branches`: a test for each reachable branch, and a core for each dead one.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;

use super::args::{Format, ModelArgs, Recorded, SearchArgs, prepare_outputs, record};
use super::report::write_all;
use super::status::{Failure, Status};
use super::values::{self, CORE_MODES, choice};
use super::{console, fail, signals};
use crate::check::{BRANCH_CODES, CoreMode, Limit, LoadOptions, Model, Options, Purpose};
use crate::report::model::{FileReport, Report};
use crate::report::text::Renderer;
use crate::report::{check_writable, csv, write_atomically};

pub(super) const EXIT_CODES: &str = "\
Exit codes: 0 every branch is reachable; 1 some branch is dead; 3 none is dead, but some are unknown.
2, 4 and 130 are as for `pith check`.";

#[derive(Args)]
pub(super) struct BranchesArgs {
    /// The Lustre file
    file: PathBuf,

    /// Save the tests in this folder, as CSV files that `pith simulate` replays
    #[arg(long, value_name = "FOLDER")]
    tests: Option<PathBuf>,

    /// Which core to compute for each dead branch
    #[arg(long, value_name = "MODE", default_value = "fast", value_parser = choice(&CORE_MODES[..6]))]
    core: CoreMode,

    /// What to print on standard output
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Write a report as .json, .txt, .html or .sarif; may be repeated
    #[arg(long, short, value_name = "FILE")]
    output: Vec<PathBuf>,

    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    search: SearchArgs,
}

impl BranchesArgs {
    /// Where the test with this number goes. The model's name lets several models share a folder.
    fn test_path(&self, folder: &Path, number: usize) -> PathBuf {
        folder.join(format!("{}-{number}.csv", self.file.file_stem().unwrap_or_default().display()))
    }
}

pub(super) fn run(args: &BranchesArgs) -> Result<Status, Failure> {
    let outputs = prepare_outputs(&args.output, &[".json", ".txt", ".html", ".sarif"], &[&args.file])?;
    if let Some(folder) = &args.tests {
        let prepared = fs::create_dir_all(folder).and_then(|()| check_writable(&args.test_path(folder, 1)));
        prepared
            .map_err(|error| Failure::bad_input(format!("cannot write tests to `{}`: {error}", folder.display())))?;
    }
    let (options, cancel) = (Options { core: args.core, ..args.search.options() }, signals::cancel_on_signal());
    let limit = Limit::from_now(options.timeout, &cancel);
    // A test must satisfy every assertion, whether or not a property is tied to it.
    let load_options =
        LoadOptions { branches: true, slicing: false, purpose: Purpose::Running, ..args.model.options() };
    let mut file = Model::load_within(&args.file, &load_options, &limit)
        .map_or_else(|file| *file, |model| model.explore_branches(&options, &limit, show_progress));
    console::end_progress();
    let saved = args.tests.as_ref().map_or(Ok(()), |folder| save_tests(args, folder, &mut file));

    let mut recorded = Recorded::new();
    args.model.record(&mut recorded);
    args.search.record(&mut recorded);
    record(&mut recorded, "core", Some(values::name(CORE_MODES, args.core)));
    let report =
        Report { options: recorded, interrupted: cancel.is_cancelled(), files: vec![file], ..Report::default() };
    let status = Status::of(&report).max(write_all(&outputs, &report));
    print(args, &report);
    Ok(status.max(saved.map_or_else(fail, |()| Status::Success)))
}

fn show_progress(open: usize, total: usize) {
    if console::has_progress() {
        console::show_progress(format!(
            "{} of {total} branches settled; Ctrl-C shows the results so far",
            total - open
        ));
    }
}

fn save_tests(args: &BranchesArgs, folder: &Path, file: &mut FileReport) -> Result<(), Failure> {
    for position in 0..file.tests.len() {
        let path = args.test_path(folder, position + 1);
        csv::trace(file, &file.tests[position].trace)
            .and_then(|bytes| write_atomically(&path, &bytes))
            .map_err(|error| Failure::internal(format!("cannot write `{}`: {error}", path.display())))?;
        file.tests[position].path = Some(path.display().to_string());
    }
    let stale = args.test_path(folder, file.tests.len() + 1);
    if file.branches.is_some() && stale.exists() {
        log::warn!("`{}` and any after it are left from an earlier run", stale.display());
    }
    Ok(())
}

fn print(args: &BranchesArgs, report: &Report) {
    let file = &report.files[0];
    let renderer = Renderer::new(file, console::text_options());
    // The results say more about a branch than its diagnostic does.
    for diagnostic in file.diagnostics.iter().filter(|diagnostic| !BRANCH_CODES.contains(&diagnostic.code.as_str())) {
        console::eprint(&renderer.diagnostic(diagnostic));
    }
    if args.format == Format::Json {
        return console::print_bytes(report.to_json().as_bytes());
    }
    console::print(&renderer.branches());
    if args.tests.is_none() && !file.tests.is_empty() {
        console::message(console::NOTE, "note", "--tests FOLDER saves the tests as CSV");
    }
}
