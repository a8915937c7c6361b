//! Keeping requirements traced as a design changes: projects, gates, requirements, the lock file and causes.

#[path = "../common/mod.rs"]
pub mod common;

mod causes;
mod cruise;
mod deny;
mod design;
mod lock;
mod project;
mod realizable;
mod requirements;
mod text;

use common::{Folder, Run};
use serde_json::Value;

/// Two requirements cover `high`, `open` and `lamp`. None needs `spare`.
const VALVE: &str = "const LIMIT = 10;
node main(p: int; on: bool) returns (open, lamp: bool; spare: int);
var high, safe, shown: bool;
let
  high = p > LIMIT;
  open = on and not high;
  lamp = not open;
  spare = p + 1;
  -- R-1: The valve is shut above 10 bar.
  safe = p > 10 => not open;
  -- R-2: The lamp shows a shut valve.
  shown = not open => lamp;
  --%PROPERTY safe;
  --%PROPERTY shown;
tel
";

/// A contract with a named and an unnamed guarantee, over a call.
const GOVERNOR: &str = "node clamp(x: int) returns (y: int);
(*@contract guarantee \"C-1: never above 9\" y <= 9; *)
let
  y = if x > 9 then 9 else x;
tel
node top(a: int) returns (out: int);
(*@contract
  assume a >= 0;
  guarantee \"T-1: bounded\" out <= 9;
  guarantee out >= 0;
*)
var doubled: int;
let
  doubled = 2 * a;
  out = clamp(doubled);
tel
";

#[track_caller]
fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "{old:?} is not in {text}");
    text.replacen(old, new, 1)
}

fn folder_with(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    for (name, text) in files {
        folder.write(name, text);
    }
    folder
}

/// Runs `pith check --format json` in a folder. Spaces part the flags.
fn check_in(folder: &Folder, flags: &str) -> Run {
    Run::of(folder.pith().args(["check", "--format", "json"]).args(flags.split_whitespace()))
}

fn items(array: &Value) -> Vec<Value> {
    array.as_array().cloned().unwrap_or_default()
}

/// Each difference from the lock file as `property kind`, or for the model itself as `kind statement`.
fn changes(run: &Run) -> Vec<String> {
    let mut found = Vec::new();
    for change in items(&run.json()["files"]).iter().flat_map(|file| items(&file["changes"])) {
        for difference in items(&change["differences"]) {
            let words = match change["property"].as_str() {
                Some(_) => [&change["property"], &difference["kind"]],
                None => [&difference["kind"], &difference["statements"][0]],
            };
            found.push(words.iter().filter_map(|word| word.as_str()).collect::<Vec<_>>().join(" "));
        }
    }
    found
}

/// All text in a workbook.
fn workbook_text(folder: &Folder, name: &str) -> String {
    let mut archive = zip::ZipArchive::new(std::fs::File::open(folder.join(name)).unwrap()).unwrap();
    std::io::read_to_string(archive.by_name("xl/sharedStrings.xml").unwrap()).unwrap()
}

/// Asserts that the reports with these endings, made from a stored result, hold a text.
#[track_caller]
fn assert_in_reports(run: &Run, endings: &[&str], text: &str) {
    let folder = folder_with(&[("in.json", &run.stdout)]);
    for ending in endings {
        let name = format!("out.{ending}");
        assert_eq!(folder.run(&["report", "in.json", "--output", &name]).code, run.code);
        let report = if *ending == "xlsx" { workbook_text(&folder, &name) } else { folder.read(&name) };
        // The page also carries the result itself, and with it the source.
        let shown = report.split("<script").next().unwrap();
        assert!(shown.contains(text), "{text:?} is not in {name}:\n{shown}");
    }
}
