//! The output formats, stored results and the merging of shards.

#[path = "../common/mod.rs"]
pub mod common;

mod ci;
mod contracts;
mod coverage;
mod files;
mod folds;
mod realizability;
mod shards;
mod spreadsheets;
mod stored;
mod text;
mod tree;

use common::{Folder, Run};
use serde_json::Value;

const MODEL: &str = include_str!("fixtures/valve.lus");

/// What release 0.1.0 wrote for [`MODEL`] with `--core all --cut-sets`. It is never regenerated: every later
/// release must read it.
const STORED: &str = include_str!("fixtures/result-0.1.0.json");

/// Text that means something in HTML, XML, a spreadsheet or a terminal.
const AWKWARD: &str = "=1+1 </script><b id=\"x\">&amp; ]]> \u{1b}[2J é";

/// Checks `valve.lus`, with a depth that leaves `slow` unknown.
fn check_valve(folder: &Folder, flags: &[&str]) -> Run {
    folder.write("valve.lus", MODEL);
    let command = ["check", "valve.lus", "--engines", "bmc,k-induction", "--max-depth", "5"];
    folder.run(&[&command, flags].concat())
}

/// The flags that prove each node by itself, from the contracts of those that it calls.
const BY_PARTS: [&str; 2] = ["--modular", "--compositional"];

/// A folder with `drive.lus`, a model of three levels with contracts, and the `parts.lus` that it includes.
fn drive() -> Folder {
    let folder = Folder::new();
    folder.write("drive.lus", include_str!("fixtures/drive.lus"));
    folder.write("parts.lus", include_str!("fixtures/parts.lus"));
    folder
}

fn check_drive(folder: &Folder, flags: &[&str]) -> Run {
    folder.run(&[&["check", "drive.lus", "--no-vacuity"], flags].concat())
}

/// Makes `limit` break its guarantee `bounded`, on which all the levels above rest.
fn break_limit(folder: &Folder) {
    folder.write("parts.lus", folder.read("parts.lus").replace("then top else", "then top + 1 else"));
}

fn stored() -> Value {
    serde_json::from_str(STORED).unwrap()
}

/// The stored result with [`AWKWARD`] as its path, in its source, and as a message.
fn awkward() -> Value {
    let mut result = stored();
    let file = &mut result["files"][0];
    file["path"] = AWKWARD.into();
    file["source"] = MODEL.replace("lamp = alarm and open;", "=HYPERLINK(\"x\") <b>&  ;").into();
    file["diagnostics"][0]["message"] = AWKWARD.into();
    result
}

/// Turns a result into the report called `name`, in a fresh folder.
fn convert(result: &Value, name: &str) -> Folder {
    let folder = Folder::new();
    folder.write("in.json", result.to_string());
    let run = folder.run(&["report", "in.json", "--output", name]);
    assert!(folder.join(name).exists(), "{run:#?}");
    folder
}

fn converted(result: &Value, name: &str) -> String {
    convert(result, name).read(name)
}
