//! `pith simulate`: a run with the values in a sheet, or why there is none.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;

use super::args::{Format, Recorded, SolverArgs, TextArgs, prepare_outputs, record};
use super::report::write_all;
use super::status::{Failure, Status};
use super::{console, signals, values};
use crate::check::{Elements, Limit, LoadOptions, Model, Purpose};
use crate::report::model::{FileReport, Report};
use crate::report::text::Renderer;

pub(super) const EXIT_CODES: &str = "\
Exit codes: 0 a run has these values, even if it breaks a property; 1 no run has them; 3 unknown.
2, 4 and 130 are as for `pith check`.";

#[derive(Args)]
pub(super) struct SimulateArgs {
    /// The Lustre file
    file: PathBuf,

    /// A CSV or XLSX file with a column for each stream that has given values, and a row for each step
    #[arg(long, short, value_name = "SHEET", required_unless_present = "steps")]
    inputs: Option<PathBuf>,

    /// How many steps to run [default: one for each row]
    #[arg(long, value_name = "N", value_parser = values::count)]
    steps: Option<NonZeroUsize>,

    #[command(flatten)]
    text: TextArgs,

    /// What to print on standard output
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Write the run as .trace.csv, or the result as .json or .txt; may be repeated
    #[arg(long, short, value_name = "FILE")]
    output: Vec<PathBuf>,

    #[command(flatten)]
    solver: SolverArgs,
}

pub(super) fn run(args: &SimulateArgs) -> Result<Status, Failure> {
    let inputs: Vec<_> = args.inputs.as_deref().into_iter().chain([args.file.as_path()]).collect();
    let outputs = prepare_outputs(&args.output, &[".trace.csv", ".json", ".txt"], &inputs)?;
    let (options, cancel) = (args.solver.options(), signals::cancel_on_signal());
    let limit = Limit::from_now(options.timeout, &cancel);
    // Every assertion counts, and any statement may be part of a conflict.
    let load_options =
        LoadOptions { purpose: Purpose::Running, elements: Some(Elements::All), slicing: false, ..args.text.options() };
    let (of_model, file) = match Model::load_within(&args.file, &load_options, &limit) {
        Ok(model) => {
            let file = model.simulate(args.inputs.as_deref(), args.steps.map(usize::from), &options, &limit);
            (model.outline().diagnostics.len(), file)
        }
        Err(file) => (file.diagnostics.len(), *file),
    };

    let mut recorded = Recorded::new();
    args.text.record(&mut recorded);
    record(&mut recorded, "steps", args.steps);
    let report =
        Report { options: recorded, interrupted: cancel.is_cancelled(), files: vec![file], ..Report::default() };
    let status = Status::of(&report).max(write_all(&outputs, &report));

    let (file, nowhere) = (&report.files[0], FileReport::default());
    for (position, diagnostic) in file.diagnostics.iter().enumerate() {
        // The diagnostics after the model's own are not about the model's file.
        let subject = if position < of_model { file } else { &nowhere };
        console::eprint(&Renderer::new(subject, console::text_options()).diagnostic(diagnostic));
    }
    match args.format {
        Format::Text => console::print(&Renderer::new(file, console::text_options()).simulation()),
        Format::Json => console::print_bytes(report.to_json().as_bytes()),
    }
    Ok(status)
}
