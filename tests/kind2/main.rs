//! Kind 2's dialect: how it is chosen, what it means, its contracts, and the commands on such models.

#[path = "../common/mod.rs"]
pub mod common;

mod analyses;
mod commands;
mod conformance;
mod contracts;
mod dialects;
mod errors;
mod includes;
mod meaning;
mod reduce;
mod words;

use common::{Folder, Run};
use serde_json::Value;

/// The word for a property's answer.
fn answer(property: &Value) -> &str {
    property["reachability"].as_str().or(property["verdict"].as_str()).expect("a verdict")
}

/// Each result of the first file as `node::name answer`.
fn answers(run: &Run) -> Vec<String> {
    let file = run.file();
    let line =
        |it: &Value| format!("{}::{} {}", it["node"].as_str().unwrap(), it["name"].as_str().unwrap(), answer(it));
    file["properties"].as_array().unwrap_or_else(|| panic!("{run:#?}")).iter().map(line).collect()
}

/// Checks a model, and has another solver confirm the certificate of every result.
#[track_caller]
fn check_and_verify(model: &str, flags: &[&str]) -> Run {
    let folder = Folder::new();
    folder.write("model.lus", model);
    let run = folder.run(&[&["check", "model.lus", "--format", "json", "--certificate", "proofs"], flags].concat());
    assert!(matches!(run.code, Some(0 | 1)), "{model}\n{}", run.stderr);
    let verified = folder.run(&["verify", "proofs", "model.lus"]);
    assert_eq!(verified.expect_code(0).stdout.matches("confirmed ").count(), answers(&run).len(), "{verified:#?}");
    run
}

/// Checks many claims of the node `main`, at both granularities. `header` runs from its inputs to before its `let`.
#[track_caller]
fn assert_claims(declarations: &str, (header, body): (&str, &str), valid: &[&str], invalid: &[&str]) {
    let claims = || valid.iter().map(|it| (it, "valid")).chain(invalid.iter().map(|it| (it, "invalid"))).enumerate();
    let checks: String = claims().map(|(number, (claim, _))| format!("check \"p{number}\" {claim};\n")).collect();
    let model = format!("{declarations}\nnode main{header}\nlet --%MAIN;\n{body}\n{checks}tel");
    let by_branch = common::check(&model, &["--granularity", "branch", "--core", "none"]);
    for run in [check_and_verify(&model, &["--core", "unsat", "--no-vacuity"]), by_branch] {
        for (number, (claim, verdict)) in claims() {
            assert_eq!(run.property(&format!("p{number}"))["verdict"], verdict, "{claim}");
        }
    }
}
