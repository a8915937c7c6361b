//! `pith report`: other formats from saved results, and one result from many shards.

use std::path::PathBuf;

use clap::Args;

use super::args::Format;
use super::status::{Failure, Status};
use super::{console, fail};
use crate::report::model::Report;
use crate::report::{Output, merge, text};

#[derive(Args)]
pub(super) struct ReportArgs {
    /// JSON results of `pith check` or `pith realizable`: one run, or every shard of a run
    #[arg(required = true, value_name = "RESULTS.json")]
    results: Vec<PathBuf>,

    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputArgs {
    /// What to print on standard output
    #[arg(long, value_enum, default_value_t)]
    pub(super) format: Format,

    /// Write a report, in the format of its extension; may be repeated
    ///
    /// The extensions are .json, .html, .txt, .csv and .xlsx (the traceability matrix), .trace.csv (a
    /// counterexample), .xml (JUnit) and .sarif.
    #[arg(long, short, value_name = "FILE")]
    pub(super) output: Vec<PathBuf>,

    /// For each element shown necessary, show a run that fails without it; shorten no list
    #[arg(long)]
    pub(super) explain: bool,
}

impl OutputArgs {
    pub(super) fn text_options(&self) -> text::Options {
        text::Options { explain: self.explain, ..console::text_options() }
    }

    pub(super) fn prepare(&self, inputs: &[PathBuf]) -> Result<Vec<Output>, Failure> {
        Output::prepare(&self.output, inputs).map_err(Failure::bad_input)
    }
}

/// Writes every output that can be written, whatever becomes of the others.
pub(super) fn write_all(outputs: &[Output], report: &Report) -> Status {
    let errors = outputs.iter().filter_map(|output| output.write(report).err());
    errors.map(Failure::internal).map(fail).max().unwrap_or(Status::Success)
}

pub(super) fn run(args: &ReportArgs) -> Result<Status, Failure> {
    let outputs = args.output.prepare(&args.results)?;
    let read = |path: &PathBuf| Report::read(path).map(|report| (path.display().to_string(), report));
    let parts = args.results.iter().map(read).collect::<Result<_, _>>().map_err(Failure::bad_input)?;
    let report = merge(parts).map_err(Failure::bad_input)?;
    let written = write_all(&outputs, &report);

    let options = args.output.text_options();
    match args.output.format {
        Format::Json => console::print_bytes(report.to_json().as_bytes()),
        Format::Text if outputs.is_empty() => {
            report.files.iter().for_each(console::diagnose_file);
            console::print(&text::report(&report, options));
        }
        Format::Text => console::print(&text::summary(&report, options)),
    }
    Ok(Status::of(&report).max(written))
}
