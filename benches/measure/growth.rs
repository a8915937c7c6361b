//! Measures time and memory on generated models that grow tenfold while their proofs get no harder.

use crate::answer::{self, Verdict};
use crate::journal::Run;
use crate::markdown::{Page, figure, met};
use crate::suite::Model;
use crate::tools::Pith;
use crate::{Result, process};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

const MOST_GROWTH: f64 = 12.0;
const MANY_PROPERTIES: usize = 500;
const MANY_PROPERTIES_SECONDS: f64 = 5.0;
const LOADING_SECONDS: f64 = 0.2;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    pith: Pith,
    /// The smallest size; ten and a hundred times this are measured too
    #[arg(long, default_value_t = 50, value_parser = clap::value_parser!(u32).range(1..))]
    size: u32,
    /// Seconds allowed for each run
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    limit: u32,
    /// A large model, to time reading and lowering on
    #[arg(long, value_name = "FILE")]
    large_model: Option<PathBuf>,
    /// The folder for the generated models and the tables
    #[arg(long, value_name = "FOLDER", default_value = "target/measure")]
    out: PathBuf,
}

type Generator = fn(usize) -> String;

pub fn run(arguments: &Arguments) -> Result<()> {
    let families: [(&str, Generator); 3] =
        [("equations", equations), ("instances", instances), ("properties", properties)];
    let mut rows = Vec::new();
    for (family, generate) in families {
        let mut smaller: Option<Run> = None;
        for size in [1, 10, 100].map(|factor| factor * arguments.size as usize) {
            let run = measure(arguments, &format!("{family}-{size}"), &generate(size), "fast")?;
            rows.push(growth_row(format!("{size} {family}"), &run, smaller.as_ref()));
            smaller = Some(run);
        }
    }
    let mut page = Page::default();
    page.table(&["Model", "Time", "Memory", "Time grew", "Memory grew", "At most 12×"], &rows);

    let timed = |what: String, seconds: f64, target: f64| {
        vec![what, format!("{target} s"), figure(seconds, " s"), met(seconds, seconds < target)]
    };
    let all_cores = measure(arguments, "all-cores", &properties(MANY_PROPERTIES), "all")?;
    let what = format!("All cores of {MANY_PROPERTIES} easy properties");
    let mut rows = vec![timed(what, all_cores.charged_seconds(), MANY_PROPERTIES_SECONDS)];
    if let Some(path) = &arguments.large_model {
        let what = format!("Reading and lowering `{}`", path.file_name().unwrap_or_default().display());
        rows.push(timed(what, loading_seconds(arguments, path)?, LOADING_SECONDS));
    }
    page.table(&["", "Target", "Measured", "Met"], &rows);
    page.publish(&arguments.out.join("growth.md"))
}

fn measure(arguments: &Arguments, name: &str, text: &str, core: &str) -> Result<Run> {
    let folder = arguments.out.join("generated");
    fs::create_dir_all(&folder)?;
    let path = folder.join(format!("{name}.lus"));
    fs::write(&path, text)?;
    let run = arguments.pith.run("pith", &Model::at(&path)?, core, arguments.limit)?;
    eprintln!("{name}: {:?} in {:.3} s {}", run.outcome, run.seconds, run.complaint);
    if run.has(Verdict::Invalid) {
        return Err(format!("{}: a valid property was called invalid", path.display()).into());
    }
    Ok(run)
}

fn growth_row(model: String, run: &Run, smaller: Option<&Run>) -> Vec<String> {
    let memory = |run: &Run| run.peak_megabytes.unwrap_or(f64::NAN);
    let time = |run: &Run| if run.is_solved() { run.seconds } else { f64::NAN };
    let (time_grew, memory_grew) =
        smaller.map_or((f64::NAN, f64::NAN), |smaller| (time(run) / time(smaller), memory(run) / memory(smaller)));
    vec![
        model,
        if run.is_solved() { figure(run.seconds, " s") } else { "not solved".to_owned() },
        figure(memory(run), " MB"),
        figure(time_grew, "×"),
        figure(memory_grew, "×"),
        match smaller {
            Some(_) => met(run.seconds, run.is_solved() && time_grew.max(memory_grew) <= MOST_GROWTH),
            None => String::new(),
        },
    ]
}

/// A whole run that is given no step to check, so an upper bound on reading and lowering.
fn loading_seconds(arguments: &Arguments, path: &Path) -> Result<f64> {
    let mut command = arguments.pith.command(&Model::at(path)?, "none", arguments.limit);
    command.args(["--engines", "bmc", "--max-depth", "0", "--no-vacuity"]);
    let measured = process::measure(&mut command, Duration::from_secs(arguments.limit.into()))?;
    if answer::from_pith(&measured.stdout).is_empty() {
        return Err(format!("{} was not loaded: {}", path.display(), measured.stderr).into());
    }
    Ok(measured.seconds)
}

fn repeated(size: usize, line: impl Fn(usize) -> String) -> String {
    (1..=size).map(line).collect()
}

/// One property on top of a chain of equations, all of which are in its core.
fn equations(size: usize) -> String {
    let locals = repeated(size, |i| format!("  c{i} : bool;\n"));
    let chain = repeated(size, |i| format!("  c{i} = c{} or x = {i};\n", i - 1));
    format!(
        "node main(x : int) returns (ok : bool);\nvar\n  n : int;\n  c0 : bool;\n{locals}let\n  \
         n = 0 -> pre n + 1;\n  c0 = n >= 0;\n{chain}  ok = c{size};\n  --%PROPERTY ok;\ntel\n"
    )
}

/// One property over many instances of a node with state, each of which is in its core.
fn instances(size: usize) -> String {
    let inputs = repeated(size, |i| format!("; x{i} : bool"));
    let locals = repeated(size, |i| format!("  c{i} : bool;\n"));
    let chain = repeated(size, |i| format!("  c{i} = c{} and latches(x{i});\n", i - 1));
    format!(
        "node latches(set : bool) returns (ok : bool);\nvar held : bool;\nlet\n  \
         held = set or (false -> pre held);\n  ok = set => held;\ntel\n\n\
         node main(x0 : bool{inputs}) returns (ok : bool);\nvar\n  c0 : bool;\n{locals}let\n  \
         c0 = latches(x0);\n{chain}  ok = c{size};\n  --%PROPERTY ok;\ntel\n"
    )
}

/// Many properties, each about a counter of its own.
fn properties(size: usize) -> String {
    let locals = repeated(size, |i| format!("  n{i} : int;\n  p{i} : bool;\n"));
    let body = repeated(size, |i| {
        format!("  n{i} = {i} -> if up then pre n{i} + 1 else pre n{i};\n  p{i} = n{i} >= {i};\n  --%PROPERTY p{i};\n")
    });
    format!("node main(up : bool) returns ();\nvar\n{locals}let\n{body}tel\n")
}
