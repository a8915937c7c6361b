//! Counterexamples have plain values, whichever engine found them.

use serde_json::{Value, json};

use crate::common::check;

#[track_caller]
fn streams(source: &str) -> Value {
    let run = check(source, &[]);
    assert_eq!(run.expect_code(1).file()["reproducible"], true);
    let streams = run.property("ok")["counterexample"]["streams"].take();
    for engine in ["bmc", "k-induction", "pdr"] {
        assert_eq!(
            check(source, &["--engines", engine]).property("ok")["counterexample"]["streams"],
            streams,
            "{engine}"
        );
    }
    streams
}

#[test]
fn an_input_is_false_or_zero_as_early_and_as_often_as_can_be() {
    let streams = streams(
        "node main(a, b: bool; x: int; level: subrange [3, 9] of int) returns (ok: bool); var n, presses: int;
         let
           n = 0 -> pre n + 1;
           presses = (0 -> pre presses) + (if a or b then 1 else 0);
           ok = not (n = 3 and presses >= 2 and x < level);
           --%PROPERTY ok;
         tel",
    );
    assert_eq!(streams["a"], json!(["false", "false", "false", "false"]));
    assert_eq!(streams["b"], json!(["false", "false", "true", "true"]));
    assert_eq!(streams["x"], json!(["0", "0", "0", "0"]));
    assert_eq!(streams["level"], json!(["3", "3", "3", "3"]));
}

#[test]
fn a_number_that_cannot_be_zero_keeps_its_value() {
    let streams = streams(
        "node main(x: real) returns (ok: bool); var n: int;
         let n = 0 -> pre n + 1; assert x > real(n) + 0.5; ok = n < 3; --%PROPERTY ok; tel",
    );
    let values = streams["x"].as_array().unwrap();
    assert_eq!(values, &vec![values[0].clone(); 4]);
}

#[test]
fn the_value_before_the_first_step_is_plain_too() {
    let streams = streams(
        "node main(x: int) returns (ok: bool); var last: int;
         let last = pre x; ok = last + x <> 7; --%PROPERTY ok; tel",
    );
    assert_eq!([&streams["last"], &streams["x"]], [&json!(["0"]), &json!(["7"])]);
}
