//! The text for a terminal.

use serde_json::json;

use crate::common::Folder;
use crate::{awkward, check_valve, converted, stored};

#[test]
fn a_whole_run_reads_as_it_should() {
    insta::assert_snapshot!(converted(&stored(), "out.txt"));
}

#[test]
fn explain_shows_the_failure_without_each_element() {
    let run = check_valve(&Folder::new(), &["--property", "positive", "--core", "minimal", "--explain"]);
    run.expect_code(0)
        .expect_stdout("minimal core: 2 elements")
        .expect_stdout("13 | assert pressure >= 0.0;")
        .expect_stdout("without assert@13:3, the rest of the core allows this failure")
        .expect_stdout("positive (free)")
        .expect_stdout("^ fails");
}

#[test]
fn explain_marks_the_streams_that_the_core_leaves_free() {
    let model = "node n(x: int) returns (ok: bool); var a, b: int;
        let a = x + 1; b = if a < 0 then -a else a; ok = b >= 0; --%PROPERTY ok;
        tel";
    let folder = Folder::new();
    folder.write("n.lus", model);
    let run = folder.run(&["check", "n.lus", "--core", "minimal", "--explain"]);
    run.expect_stdout("a (not in core)").expect_stdout("b (free)");
}

#[test]
fn a_core_that_was_cut_short_says_what_is_open() {
    let mut result = stored();
    let positive = &mut result["files"][0]["properties"][1];
    positive["complete"] = json!(false);
    positive["cores"][0]["minimal"] = json!(false);
    positive["cores"][0]["undecided"] = json!(["assert@13:3"]);
    let text = converted(&result, "out.txt");
    assert!(text.contains("not shown minimal; undecided: assert@13:3"), "{text}");
    assert!(text.contains("the search was cut short: there may be other cores"), "{text}");
    assert!(!text.contains("the only minimal core"), "{text}");
}

#[test]
fn a_long_trace_is_wrapped_and_marked_once() {
    let mut result = stored();
    let values: Vec<_> = (0..100).map(|step| (1000 + step * step).to_string()).collect();
    result["files"][0]["properties"][2]["counterexample"] = json!({"length": 100, "streams": {"ticks": values}});
    let text = converted(&result, "out.txt");
    let rows = text.lines().filter_map(|line| line.strip_prefix("      ticks"));
    assert_eq!(rows.flat_map(str::split_whitespace).collect::<Vec<_>>(), values);
    assert_eq!(text.matches("^ fails").count(), 1);
    assert!(text.contains("not shown to be the shortest"));
    assert!(text.lines().all(|line| line.len() <= 100), "{text}");
}

#[test]
fn text_from_a_file_cannot_steer_the_terminal() {
    let text = converted(&awkward(), "out.txt");
    assert!(text.contains("]]> \u{fffd}[2J é, node valve"), "{text}");
}
