//! The values that make a property false.

use crate::common::{Run, check};
use crate::{assert_in_reports, check_in, folder_with, items};

fn cause(run: &Run, property: &str) -> Vec<String> {
    let text =
        |it: &serde_json::Value| format!("{}@{} line {}", it["stream"].as_str().unwrap(), it["step"], it["line"]);
    items(&run.property(property)["counterexample"]["cause"]).iter().map(text).collect()
}

#[test]
fn it_follows_only_what_decides_through_calls_and_pre() {
    let model = "node delay(x: bool) returns (y: bool);
        let y = false -> pre x; tel
        node main(a, b: bool; n: int) returns (ok: bool);
        var late, idle: bool;
        let
          late = delay(a);
          idle = n > 5;
          ok = if b or not b then not late else idle;
          --%PROPERTY ok;
        tel";
    let run = check(model, &[]);
    assert_eq!(cause(&run, "ok"), ["ok@1 line 8", "b@1 line 3", "late@1 line 6", "delay~0.y@1 line 2", "a@0 line 3"]);
    assert_in_reports(&run, &["txt", "xml", "sarif"], "delay~0.y = true");
    assert_in_reports(&run, &["xlsx"], "y = false -&gt; pre x;");
}

#[test]
fn over_a_long_timer_it_keeps_both_ends() {
    let model =
        "node main() returns (ok: bool); var n: int;\nlet n = 0 -> pre n + 1;\nok = n < 500; --%PROPERTY ok;\ntel";
    let run = check(model, &[]);
    assert_eq!(cause(&run, "ok"), ["ok@500 line 3", "n@500 line 2", "n@499 line 2", "n@1 line 2", "n@0 line 2"]);
    assert_eq!(run.property("ok")["counterexample"]["cause_omitted"], 497);
    assert_in_reports(&run, &["txt"], "step 500: n = 500, from 0 at step 0");
}

#[test]
fn it_reaches_from_a_guarantee_into_an_included_file() {
    let library = "node twice(x: int) returns (y: int);\nlet\n  y = 3 * x;\ntel\n";
    let model = "include \"lib.lus\"\nnode top(a: int) returns (b: int);\n(*@contract guarantee \"G\" b = a + a; *)\nlet b = twice(a); tel";
    let run = check_in(&folder_with(&[("lib.lus", library), ("top.lus", model)]), "top.lus");
    let values = items(&run.expect_code(1).property("G")["counterexample"]["cause"]);
    assert!(values.iter().any(|it| it["include"] == 0 && it["line"] == 3), "{values:?}");
    assert_in_reports(&run, &["txt"], "lib.lus:3 | y = 3 * x;");
}
