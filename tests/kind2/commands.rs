//! The other commands and flags on models in Kind 2's dialect.

use serde_json::Value;

use crate::answers;
use crate::common::{Folder, check};

const MODEL: &str = "const GAIN : subrange [1, 3] of int;
node main(x : int) returns (total : int; row : int^2);
con assume \"up\" x > 0; guarantee \"grows\" total > 0; noc
let
  if x > 0 then total = x + GAIN + (0 -> pre total); else total = 0; fi
  row[i] = if i = 0 then x else 0;
tel";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("model.lus", MODEL);
    folder
}

#[test]
fn branches_of_blocks_and_of_unrolled_equations_are_listed_once() {
    let file = folder().run(&["branches", "model.lus", "--format", "json"]).expect_code(1).file();
    let line = |it: &Value| format!("{} {}", it["name"].as_str().unwrap(), it["reachability"].as_str().unwrap());
    let branches: Vec<String> = file["branches"].as_array().unwrap().iter().map(line).collect();
    assert_eq!(branches, ["then@5:17 reachable", "else@5:59 dead", "then@6:26 reachable", "else@6:33 reachable"]);
    assert_eq!(file["branches"][1]["core"]["elements"][0], "up");
}

#[test]
fn an_arm_of_a_block_is_an_element_at_the_finer_granularity() {
    let run = check(MODEL, &["--granularity", "branch", "--core", "minimal"]);
    assert_eq!(run.cores("grows"), [["up", "then@5:17", "total"]]);
}

#[test]
fn a_simulation_keeps_to_assumptions_and_free_constants() {
    let folder = folder();
    let simulate = |sheet: &str| {
        folder.write("inputs.csv", sheet);
        folder.run(&["simulate", "model.lus", "--inputs", "inputs.csv", "--format", "json"])
    };
    let streams = simulate("x,GAIN\n1,2\n4,\n").expect_code(0).file()["simulation"]["trace"]["streams"].take();
    assert_eq!(streams["total"], serde_json::json!(["3", "9"]));
    assert_eq!(simulate("x\n1\n0\n").expect_code(1).file()["simulation"]["conflict"]["elements"][0], "up");
    simulate("x,GAIN\n1,2\n1,3\n").expect_code(1);
}

#[test]
fn a_command_on_one_node_asks_which_of_several() {
    let folder = folder();
    folder.write("model.lus", format!("{MODEL}\nnode other() returns (); let tel"));
    folder.run(&["branches", "model.lus"]).expect_code(2).expect_stderr("--main: main, other");
    folder.run(&["branches", "model.lus", "--main", "other"]).expect_code(0);
}

#[test]
fn advice_carries_invariants_over_for_every_node() {
    let folder = Folder::new();
    let node = |name: &str| {
        format!("node {name}() returns (floor, {name}_b : int);
            let floor = 0 -> pre floor + 1; {name}_b = 0 -> pre {name}_b + floor; check \"never {name}\" {name}_b <> -1; tel\n")
    };
    folder.write("model.lus", node("one") + &node("two"));
    let run =
        |flags: &[&str]| folder.run(&[&["check", "model.lus", "--format", "json", "--core", "none"], flags].concat());
    let by_induction = ["--engines", "k-induction", "--max-depth", "3"];
    run(&by_induction).expect_code(3);
    run(&["--advice", "advice.gz"]).expect_code(0);
    let advised = run(&[&by_induction[..], &["--advice", "advice.gz"]].concat());
    assert_eq!(answers(&advised), ["one::never one valid", "two::never two valid"]);
}

#[test]
fn cut_sets_and_vacuity_speak_of_contracts() {
    let cut_sets = check(MODEL, &["--cut-sets", "--elements", "contracts"]).property("grows")["cut_sets"].take();
    assert_eq!(cut_sets[0]["elements"], serde_json::json!(["up"]));
    let vacuous = check(&MODEL.replace("total > 0", "x < 0 => total = 7"), &["--vacuity"]);
    assert!(vacuous.diagnostic_codes().contains(&"vacuous-implication".to_owned()), "{vacuous:#?}");
    let contradictory = check(&MODEL.replace("x > 0;", "x > x;"), &["--vacuity"]);
    assert!(contradictory.diagnostic_codes().contains(&"contradictory-assertions".to_owned()), "{contradictory:#?}");
}

#[test]
fn to_a_guarantee_the_body_and_the_guarantees_of_callees_are_design() {
    let model = "node imported gauge(x : int) returns (y : int); con guarantee y > x; noc
node main(heat : int) returns (alarm, on : bool);
con assume heat > 0; guarantee heat > 90 => alarm; guarantee on; noc
let alarm = heat > 80 or (false -> pre alarm); on = heat > 0; check gauge(heat) > heat; check heat > 85 => alarm; tel";
    assert_eq!(check(model, &["--vacuity"]).expect_code(0).diagnostic_codes(), [""; 0]);
    let idle = check(&model.replace("guarantee on;", "guarantee on or not on;"), &["--vacuity"]);
    assert!(idle.diagnostic_codes().contains(&"holds-without-design".to_owned()), "{idle:#?}");
}

#[test]
fn the_tests_of_a_node_without_inputs_and_outputs_can_be_replayed() {
    let folder = Folder::new();
    folder.write(
        "model.lus",
        "node main() returns (); var n : int; let n = 0 -> if pre n = 0 then 1 else 0; check n < 2; tel",
    );
    folder.run(&["branches", "model.lus", "--tests", "tests"]).expect_code(0);
    folder.run(&["simulate", "model.lus", "--inputs", "tests/model-1.csv"]).expect_code(0);
}
