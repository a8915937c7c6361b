//! The flaws of the infusion pump, each found by the command that the tutorial gives.

use std::fs;

use serde_json::{Value, json};

use crate::common::{Folder, root, run, strings};
use crate::items;

const PUMP: &str = "examples/infusion_pump.lus";

fn source() -> String {
    fs::read_to_string(root().join(PUMP)).unwrap()
}

/// The source text at the place of a diagnostic or a branch.
fn text_at(place: &Value) -> String {
    let [line, column, end] = ["line", "column", "end_column"].map(|field| place[field].as_u64().unwrap() as usize - 1);
    source().lines().nth(line).unwrap()[column..end].to_owned()
}

#[test]
fn the_vacuous_and_the_missing_requirement_are_found() {
    let run = run(&["check", PUMP, "--vacuity", "--min-coverage", "100", "--format", "json"]);
    let file = run.expect_code(1).file();
    assert!(items(&file["properties"]).iter().all(|property| property["verdict"] == "valid"));

    assert_eq!(run.diagnostic_codes(), ["vacuous-implication"]);
    let finding = &file["diagnostics"][0];
    assert_eq!(finding["property"], "open_door_sounds_buzzer");
    assert_eq!(text_at(finding), "infusing and sensed.door_open");
    assert!(strings(&finding["elements"]).contains(&"monitor~0.hazard".to_owned()));

    assert!(strings(&file["coverage"]["uncovered"]).contains(&"monitor~0.air_in_line".to_owned()));
}

#[test]
fn the_dead_branch_is_found_and_every_test_replays() {
    let folder = Folder::new();
    folder.write("pump.lus", source());
    let file = folder.run(&["branches", "pump.lus", "--tests", "tests", "--format", "json"]).expect_code(1).file();
    let (dead, others): (Vec<_>, Vec<_>) =
        items(&file["branches"]).into_iter().partition(|it| it["reachability"] == "dead");
    assert_eq!(dead.iter().map(text_at).collect::<Vec<_>>(), ["KEEP_VEIN_OPEN_RATE"]);
    assert!(strings(&dead[0]["core"]["elements"]).contains(&"monitor~0.empty".to_owned()));
    assert!(others.iter().all(|branch| branch["shortest"] == true));
    for (position, test) in items(&file["tests"]).iter().enumerate() {
        assert!(others.iter().any(|branch| branch["test"] == json!(position)));
        folder.run(&["simulate", "pump.lus", "--inputs", test["path"].as_str().unwrap()]).expect_code(0);
    }
}
