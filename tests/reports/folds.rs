//! Long traces, which text and HTML fold and the other formats keep whole.

use serde_json::{Value, json};

use crate::common::Folder;
use crate::{converted, stored};

const TIMER: &str = "node timer() returns (ok: bool); var t: int;
    let t = 0 -> pre t + 1; ok = t < 39; --%PROPERTY ok;
    tel";

/// The stored result with a counterexample in three phases: a timer, a prescaler, and a wait.
fn lengthened(length: usize) -> Value {
    let third = length / 3;
    let stream = |value: &dyn Fn(usize) -> String| Vec::from_iter((0..length).map(value));
    let ticks = |step: usize| step.clamp(third, 2 * third) - third;
    let streams = json!({
        "phase": stream(&|step| ["Fill", "Heat", "Rest"][(step / third).min(2)].to_owned()),
        "pressure": stream(&|step| format!("{}/2", step.min(third))),
        "ms": stream(&|step| (ticks(step) % 100).to_string()),
        "s": stream(&|step| (ticks(step) / 100).to_string()),
        "brief": stream(&|step| (step + 1 < length).to_string()),
    });
    let mut result = stored();
    result["files"][0]["properties"][2]["counterexample"] = json!({"length": length, "streams": streams});
    result
}

/// The words of each line that starts with `label`, after it.
fn row(text: &str, label: &str) -> String {
    let rows = text.lines().filter_map(|line| line.trim_start().strip_prefix(label)?.strip_prefix("  "));
    rows.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

#[test]
fn three_phases_fit_on_a_screen() {
    let text = converted(&lengthened(30_000), "out.txt");
    assert_eq!(
        row(&text, "step"),
        "0 1 ... 9998 9999 10000 10001 ... 10098 10099 10100 ... 19998 19999 20000 20001 ... 29997 29998 29999"
    );
    assert_eq!(row(&text, "ms"), "0 0 ... 0 0 0 1 ... 98 99 0 ... 98 99 0 0 ... 0 0 0");
    assert_eq!(
        Vec::from_iter(text.lines().filter(|line| line.contains("folded")).map(str::trim)),
        [
            "steps 2 to 9997 folded: only counters move (pressure +0.5 a step)",
            "steps 10002 to 10097 folded: only counters move (ms +1 a step)",
            "steps 10101 to 19997 folded: all repeats every 100 steps, but for counters (s +1 each time)",
            "steps 20002 to 29996 folded: nothing changes",
        ]
    );
    assert_eq!(text.matches("^ fails").count(), 1);
}

#[test]
fn the_longest_trace_is_small_where_it_is_read_and_whole_where_it_is_data() {
    let folder = Folder::new();
    let result = lengthened(100_000);
    folder.write("in.json", result.to_string());
    let names = ["out.html", "out.xml", "out.sarif", "out.json", "out.trace.csv"];
    folder.run(&[&["report", "in.json"], &names.map(|name| ["--output", name]).concat()[..]].concat());
    for name in &names[..3] {
        let size = folder.read(name).len();
        assert!(size < converted(&stored(), name).len() + 5000, "{name} has {size} bytes");
    }
    let streams = |result: &Value| result["files"][0]["properties"][2]["counterexample"]["streams"].clone();
    assert!(streams(&serde_json::from_str(&folder.read("out.json")).unwrap()) == streams(&result));
    assert_eq!(folder.read("out.trace.csv").lines().count(), 100_001);
}

#[test]
fn a_timer_is_folded_in_its_counterexample_and_not_in_its_simulation() {
    let folder = Folder::new();
    folder.write("timer.lus", TIMER);
    let run = folder.run(&["check", "timer.lus", "--output", "run.trace.csv"]);
    run.expect_stdout("steps 2 to 36 folded: only counters move (t +1 a step)");
    assert_eq!(row(&run.stdout, "t"), "0 1 ... 37 38 39");
    assert_eq!(row(&run.stdout, "ok"), "true true ... true true false");

    let run = folder.run(&["simulate", "timer.lus", "--inputs", "run.trace.csv"]);
    assert_eq!(row(&run.stdout, "t"), Vec::from_iter((0..40).map(|step| step.to_string())).join(" "), "{run:#?}");
}

#[test]
fn a_witness_is_folded() {
    let mut result = stored();
    for witness in result["files"][0]["properties"][0]["witnesses"]["traces"].as_array_mut().unwrap() {
        *witness = json!({"length": 5000, "rows": ["1 2"]});
    }
    let folder = Folder::new();
    folder.write("in.json", result.to_string());
    folder.run(&["report", "in.json", "--explain"]).expect_stdout("steps 3 to 4997 folded: nothing changes");
}
