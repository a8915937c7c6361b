//! `pith reduce`: a model cut down to the core of one property.

use std::path::PathBuf;

use clap::Args;

use super::args::{ModelArgs, SearchArgs};
use super::live::Live;
use super::status::{Failure, Status};
use super::values::{CORE_MODES, choice};
use super::{console, signals};
use crate::check::{CoreMode, Limit, LoadOptions, Model, Options, Selection, Vacuity};
use crate::report::model::{FileReport, Verdict};
use crate::report::text::Renderer;

#[derive(Args)]
pub(super) struct ReduceArgs {
    /// The Lustre file
    file: PathBuf,

    /// The property to keep; needed if the model has several
    #[arg(long, short, value_name = "NAME")]
    property: Option<String>,

    /// Let the property be one of those that `pith check --runtime-errors` adds
    #[arg(long)]
    runtime_errors: bool,

    /// Which core to keep
    #[arg(long, value_name = "MODE", default_value = "fast", value_parser = choice(&CORE_MODES[1..6]))]
    core: CoreMode,

    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    search: SearchArgs,
}

pub(super) fn run(args: &ReduceArgs) -> Result<Status, Failure> {
    let options = Options { core: args.core, vacuity: Vacuity::Off, ..args.search.options() };
    let limit = Limit::from_now(options.timeout, &signals::cancel_on_signal());
    let reading = LoadOptions { runtime_errors: args.runtime_errors, ..args.model.options() };
    let model = match Model::load_within(&args.file, &reading, &limit) {
        Ok(model) => model,
        Err(file) => return Ok(refuse(&file)),
    };
    let selection = Selection::new(&model, args.property.as_slice());
    let faults = selection.faults(&model, args.property.as_slice());
    if !faults.is_empty() {
        return Ok(refuse(&model.refuse(faults)).max(Status::BadInput));
    } else if selection.len() > 1 {
        return Err(Failure::bad_input(format!("choose a property with --property: {}", model.property_list())));
    }

    let live = Live::new(std::slice::from_ref(&args.file), false, console::text_options());
    let mut display = live.file(&args.file, model.outline(), selection.names(&model), false);
    let file = model.check_selection(selection, &options, &limit, None, &mut |event| display.show(event));
    console::end_progress();
    let property = &file.properties[0];
    let Some(core) = property.cores.first() else {
        console::eprint(&Renderer::new(&file, console::text_options()).property(property));
        let floor = if property.verdict == Verdict::Valid { Status::Unknown } else { Status::Success };
        let message = format!("`{}` has no core to cut the model down to", property.name);
        return Err(Failure { status: Status::of_file(&file).max(floor), message });
    };
    match model.analysis_of(property).and_then(|model| model.reduce(&property.name, &core.elements)) {
        Ok(text) => console::print_bytes(text.as_bytes()),
        Err(error) => {
            return Ok(refuse(&FileReport { diagnostics: vec![*error], ..file }));
        }
    }
    Ok(Status::of_file(&file))
}

/// Shows why a file cannot be worked on.
pub(super) fn refuse(file: &FileReport) -> Status {
    console::diagnose_file(file);
    Status::of_file(file)
}
