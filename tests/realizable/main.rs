//! Realizability: verdicts, conflicts, runs, warnings and certificates.

#[path = "../common/mod.rs"]
pub mod common;

mod certificates;
mod explicit;
mod meaning;
mod random;
mod timers;

use common::{Folder, Run, strings};
use serde_json::Value;

/// Runs `pith realizable --format json` on a model given as text.
fn realizable(source: &str, flags: &[&str]) -> Run {
    let folder = Folder::new();
    folder.write("model.lus", source);
    Run::of(folder.pith().args(["realizable", "model.lus", "--format", "json", "--timeout", "120"]).args(flags))
}

/// The one contract of a run.
#[track_caller]
fn contract(run: &Run) -> Value {
    run.file()["contracts"][0].take()
}

/// The elements of a contract's `conflicts` or `cores`, which must all be minimal.
#[track_caller]
fn minimal(contract: &Value, field: &str) -> Vec<Vec<String>> {
    let cores = contract[field].as_array().into_iter().flatten();
    cores.inspect(|core| assert_eq!(core["minimal"], true, "{core}")).map(|core| strings(&core["elements"])).collect()
}

/// A model in JKind's dialect whose guarantees are `g0`, `g1` and so on, each on a line of its own.
fn model(inputs: &str, outputs: &str, locals: &str, statements: &str, guarantees: &[&str]) -> String {
    let listed: Vec<&str> = inputs.split(';').map(|group| group.split(':').next().unwrap().trim()).collect();
    let names: String = (0..guarantees.len()).map(|number| format!("g{number}: bool; ")).collect();
    let stated =
        guarantees.iter().zip(0..).map(|(text, number)| format!("g{number} = {text}; --%PROPERTY g{number};\n"));
    let (stated, listed) = (String::from_iter(stated), listed.join(", "));
    format!(
        "node main({inputs}; {outputs}) returns ();\nvar {names}{locals}\nlet\n{statements}\n{stated}--%REALIZABLE {listed};\ntel\n"
    )
}
