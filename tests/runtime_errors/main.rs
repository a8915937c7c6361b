//! `--runtime-errors`, and what any counterexample says of the operations that go wrong in it.

#[path = "../common/mod.rs"]
pub mod common;

mod commands;
mod cores;
mod due;
mod notes;
mod operations;

use common::{Run, check};
use serde_json::Value;

const FLAG: &str = "--runtime-errors";
const DIALECTS: [&str; 2] = ["jkind", "kind2"];

fn items(array: &Value) -> Vec<Value> {
    array.as_array().cloned().unwrap_or_default()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// The results of the properties that the flag added.
fn added(run: &Run) -> Vec<Value> {
    items(&run.file()["properties"]).into_iter().filter(|it| it["kind"] == "runtime-error").collect()
}

fn names(properties: &[Value]) -> Vec<&str> {
    properties.iter().map(|property| text(&property["name"])).collect()
}

/// Asserts which properties the flag adds. `$` stands before an operator whose property fails, and `?` before one whose
/// property holds.
#[track_caller]
fn assert_marked(flags: &[&str], marked: &str) -> Run {
    let mut expected = Vec::new();
    for (line, number) in marked.lines().zip(1..) {
        for (earlier, (at, mark)) in line.match_indices(['$', '?']).enumerate() {
            expected.push(format!("{number}:{} {}", at - earlier + 1, if mark == "$" { "invalid" } else { "valid" }));
        }
    }
    let run = check(&marked.replace(['$', '?'], ""), &[&[FLAG, "--timeout", "60"], flags].concat());
    let outcome = |it: &Value| format!("{} {}", text(&it["name"]).split_once('@').unwrap().1, text(&it["verdict"]));
    let mut found: Vec<_> = added(&run).iter().map(outcome).collect();
    found.sort();
    expected.sort();
    assert_eq!(found, expected, "{flags:?}\n{marked}\n{}", run.stderr);
    assert!(matches!(run.code, Some(0 | 1)), "{marked}\n{}", run.stderr);
    run
}

#[track_caller]
fn assert_in_both(marked: &str) -> [Run; 2] {
    DIALECTS.map(|dialect| assert_marked(&["--dialect", dialect], marked))
}

#[test]
fn the_example_has_one_overflow_that_is_found_and_one_that_its_limiter_rules_out() {
    let run = common::run(&["check", "examples/dosing.lus", FLAG, "--format", "json"]);
    assert_eq!(names(&added(run.expect_code(1))), ["overflow@14:74", "overflow@15:18"]);
    assert_eq!(run.cores("overflow@14:74"), [["rate"]]);
    let trace = &run.property("overflow@15:18")["counterexample"];
    assert_eq!((&trace["length"], &trace["shortest"]), (&4.into(), &true.into()));
    let error = &trace["runtime_errors"][0];
    let operand = |at: usize| text(&error["operands"][at]["value"]).parse::<u8>().unwrap();
    assert_eq!(operand(0).overflowing_add(operand(1)), (text(&error["wrapped"]).parse().unwrap(), true));
    assert_eq!((&error["step"], text(&error["text"])), (&3.into(), "before + dose"));
}
