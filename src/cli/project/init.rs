//! `pith init`: a project file for the models below the working directory.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::file::FORMAT;
use super::specification::is_specification;
use super::{FILE_NAME, real_path};
use crate::baseline::quote;
use crate::check::{LoadOptions, Model, batch};
use crate::cli::console;
use crate::cli::status::{Failure, Status};
use crate::lustre::Code;
use crate::report::model::codes;
use crate::report::{count, quoted, write_atomically};

/// With more models than this, the file names their folder.
const MOST_LISTED: usize = 12;

pub(in crate::cli) fn run() -> Result<Status, Failure> {
    if Path::new(FILE_NAME).symlink_metadata().is_ok() {
        return Err(Failure::bad_input(format!("there is a {FILE_NAME} here already")));
    }
    let found = batch::models_below(Path::new(".")).map(|path| path.strip_prefix(".").unwrap_or(&path).to_owned());
    let (models, libraries) = sort_out(found.collect());
    if models.is_empty() {
        return Err(Failure::bad_input("no .lus file below this folder has a property or a contract to check"));
    }
    write_atomically(Path::new(FILE_NAME), text(&models, &libraries).as_bytes())
        .map_err(|error| Failure::internal(format!("cannot write {FILE_NAME}: {error}")))?;
    if !libraries.is_empty() {
        console::message(
            console::NOTE,
            "note",
            format!("left out, as included or without a property: {}", quoted(&libraries)),
        );
    }
    let has_specification = models.iter().any(|path| is_specification(Path::new(path), &LoadOptions::default()));
    let readers =
        if has_specification { "`pith check` and `pith realizable` now use" } else { "`pith check` now uses" };
    console::print(&format!("wrote {FILE_NAME} for {}; {readers} it\n", count(models.len(), "model")));
    Ok(Status::Success)
}

/// The files to check, and those that only serve others. One with errors is to be checked, so that they show.
fn sort_out(files: Vec<PathBuf>) -> (Vec<String>, Vec<String>) {
    let (mut included, mut kinds) = (FxHashSet::default(), Vec::new());
    for path in files {
        let loaded = Model::load(&path, &LoadOptions::default());
        let outline = loaded.as_ref().map_or_else(|error| error.report(), Model::outline);
        included.extend(outline.includes.iter().map(|include| real_path(Path::new(&include.path))));
        let has_no_node = outline.errors().any(|error| error.code == Code::NoNode.text());
        let has_properties = loaded.as_ref().ok().map(|model| model.properties().len() > 0);
        kinds.push((path, has_properties.or(has_no_node.then_some(false))));
    }
    let (mut models, mut libraries) = (Vec::new(), Vec::new());
    for (path, has_properties) in kinds {
        let stands_alone = !included.contains(&real_path(&path));
        let is_model = has_properties.unwrap_or(stands_alone)
            || (stands_alone && is_specification(&path, &LoadOptions::default()));
        let name = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        if is_model { models.push(name) } else { libraries.push(name) }
    }
    (models, libraries)
}

fn text(models: &[String], libraries: &[String]) -> String {
    let list = |items: &mut dyn Iterator<Item = &str>| match &items.map(quote).collect::<Vec<_>>()[..] {
        items @ ([] | [_]) => format!("[{}]", items.concat()),
        items => format!("[\n  {},\n]", items.join(",\n  ")),
    };
    let listed = if models.len() > MOST_LISTED && libraries.len() < models.len() {
        let patterns: Vec<_> = libraries.iter().map(|path| glob::Pattern::escape(path)).collect();
        format!("[\".\"]\nexclude = {}", list(&mut patterns.iter().map(String::as_str)))
    } else {
        list(&mut models.iter().map(String::as_str))
    };
    let unchecked = [Code::IgnoredAnnotation, Code::IgnoredContract, Code::NoProperties].map(Code::text);
    let denied = codes::VACUITY
        .into_iter()
        .chain([codes::STARVATION, codes::UNPROVED_CONTRACT, codes::WITHOUT_PROPERTY])
        .chain(unchecked);
    let (denied, first) = (list(&mut { denied }), quote(&models[0]));
    format!(
        "\
# `pith check` and `pith realizable` read this file, here or in any folder below. Their flags are keys here, and
# override them.
format = {FORMAT}

# Files, folders, or patterns such as \"models/*.lus\".
models = {listed}

# These findings fail the run: a proof is empty of meaning, or something goes unchecked.
deny = {denied}

# Records each requirement's verdict and core. Commit it, and run `pith check --locked` in CI.
lock = \"pith.lock\"

# The share of the design that requirements must need.
coverage = \"design\"
# min-coverage = 90

# requirements = \"requirements.xlsx\"
# output = [\"report.html\", \"junit.xml\"]
# timeout = 600

# Options for one model.
# [[model]]
# path = {first}
# core = \"minimal\"

# Design that needs no requirement.
# [[waiver]]
# element = \"node.variable\"
# reason = \"Drives a status lamp only.\"
"
    )
}
