//! The flags of `pith check` and `pith reduce`, on the examples.

use serde_json::Value;

use crate::common::{Folder, check, run, strings};
use crate::{EASY_AND_HARD, assert_out_of_time, example};

#[test]
fn the_filter_is_proved_without_its_first_equation() {
    assert_eq!(check(&example("filter.lus"), &[]).expect_code(0).cores("ok"), [["b", "y", "ok"]]);
    let text = run(&["check", "examples/filter.lus"]);
    let (core, uncovered) = text.expect_code(0).stdout.split_once("coverage:").unwrap();
    assert!(core.contains("b = if a >= 0.0 then a else -a;") && !core.contains("a = f("), "{core}");
    assert!(uncovered.contains("a = f("), "{uncovered}");
}

#[test]
fn a_counterexample_has_the_streams_that_matter_and_the_part_to_blame() {
    let run = check(&example("thermostat.lus"), &[]);
    let trace = &run.expect_code(1).property("saves_energy")["counterexample"];
    assert_eq!((&trace["length"], &trace["shortest"]), (&2.into(), &true.into()));
    assert_eq!(strings(&trace["streams"]["window_open"]), ["false", "true"]);
    assert_eq!(trace["streams"]["never_overheats"], Value::Null);
    assert_eq!(trace["false_parts"][0]["text"], "not heating");
}

#[test]
fn a_trace_shows_enums_functions_and_streams_that_simplification_removed() {
    let source = "
        type mode = enum { Off, On };
        function f(m: mode) returns (y: real);
        node main(m: mode; x: int) returns (ok: bool);
        var moot: int;
        let
          moot = x + 1;
          ok = (moot = moot) and not (m = On and f(m) = 2.5);
          --%PROPERTY ok;
        tel";
    let trace = &check(source, &[]).expect_code(1).property("ok")["counterexample"];
    let number = |name: &str| strings(&trace["streams"][name])[0].parse::<i64>().unwrap();
    assert_eq!(number("moot"), number("x") + 1);
    assert_eq!(strings(&trace["streams"]["m"]), ["On"]);
    assert_eq!(trace["functions"][0]["rows"], serde_json::json!([{"inputs": ["On"], "output": "5/2"}]));
}

#[test]
fn an_open_property_is_unknown_with_its_reason_and_depth() {
    let run = check(EASY_AND_HARD, &["--max-depth=4", "--induction-counterexamples"]);
    let hard = run.expect_code(3).property("hard");
    assert_eq!((&hard["reason"], &hard["true_for"]), (&"max-depth".into(), &4.into()));
    assert_eq!(strings(&hard["induction_counterexample"]["streams"]["hard"]).last().unwrap(), "false");
    assert_eq!(run.property("easy")["verdict"], "valid");

    assert_out_of_time(&check(EASY_AND_HARD, &["--timeout", "1"]));
}

#[test]
fn smooth_counterexamples_keep_their_inputs_steady() {
    let source = "
        node main(x: int) returns (ok: bool);
        var step, sum: int;
        let
          step = 0 -> pre step + 1;
          sum = x + (0 -> pre sum);
          ok = not (step = 3 and sum = 28);
          --%PROPERTY ok;
        tel";
    let run = check(source, &["--smooth"]);
    assert_eq!(strings(&run.expect_code(1).property("ok")["counterexample"]["streams"]["x"]), ["7"; 4]);
}

#[test]
fn all_cores_and_cut_sets_show_the_redundant_channels() {
    let run = check(&example("brakes.lus"), &["--core", "all", "--cut-sets"]);
    let cores = run.expect_code(0).cores("stops");
    assert_eq!(cores, [["measured", "primary", "brake", "stops"], ["measured", "backup", "brake", "stops"]]);
    let stops = run.property("stops");
    assert_eq!(strings(&stops["must"]), ["measured", "brake", "stops"]);
    assert_eq!(strings(&stops["may"]), ["primary", "backup"]);
    let cut_sets = stops["cut_sets"].as_array().unwrap().iter().map(|it| strings(&it["elements"]).join(" "));
    assert_eq!(cut_sets.collect::<Vec<_>>(), ["measured", "brake", "stops", "primary backup"]);
}

#[test]
fn explain_shows_why_the_assumption_is_needed() {
    let args = ["check", "examples/tank.lus", "--core", "minimal", "--elements", "assertions"];
    let (plain, explained) = (run(&args), run(&[&args[..], &["--explain"]].concat()));
    let has_trace = |text: &str| text.lines().any(|line| line.trim_start().starts_with("level "));
    assert!(!has_trace(&plain.expect_code(0).stdout) && has_trace(&explained.expect_code(0).stdout));
    assert_eq!(check(&example("tank.lus"), &args[2..]).cores("no_overflow"), [["assert@11:3"]]);
}

#[test]
fn coverage_is_a_gate() {
    let source = example("crossing.lus");
    let passed = check(&source, &["--min-coverage", "50%"]);
    assert!(strings(&passed.expect_code(0).file()["coverage"]["uncovered"]).contains(&"cycles".to_owned()));
    check(&source, &["--min-coverage", "100"]).expect_code(1);
    check(&source, &["--min-coverage", "50", "--core", "none"]).expect_code(2).expect_stderr("needs cores");
}

#[test]
fn properties_are_chosen_by_name_and_typos_get_a_hint() {
    let source = example("thermostat.lus");
    let chosen = check(&source, &["--property", "never_overheats"]);
    assert_eq!(chosen.expect_code(0).file()["properties"].as_array().unwrap().len(), 1);
    check(&source, &["--property", "save_energy"]).expect_code(2).expect_stderr("did you mean `saves_energy`?");
    check(&source, &["--property", "x"]).expect_code(2).expect_stderr("never_overheats, saves_energy");
}

#[test]
fn logs_and_statistics_come_only_when_asked_for() {
    let quiet = check(&example("filter.lus"), &[]);
    assert_eq!((quiet.stderr.as_str(), &quiet.file()["statistics"]), ("", &Value::Null));
    let talkative = check(&example("filter.lus"), &["-v", "--stats"]);
    assert!(talkative.expect_stderr("the solver is").file()["statistics"][0]["queries"].as_u64().unwrap() > 0);
}

#[test]
fn a_nonlinear_model_goes_to_z3_and_yices_says_what_it_lacks() {
    let source = "node main(x: int) returns (ok: bool); let ok = x * x >= 0; --%PROPERTY ok; tel";
    assert_eq!(check(source, &[]).expect_code(0).file()["solvers"][0]["name"], "z3");
    check(source, &["--solver", "yices"]).expect_code(2).expect_stderr("nonlinear arithmetic");
}

#[test]
fn bad_values_of_flags_say_what_is_expected() {
    for (flag, expected) in [
        ("--timeout=-1", "number of seconds"),
        ("--timeout=NaN", "number of seconds"),
        ("--jobs=0", "from 1 up"),
        ("--shard=0/4", "from 1 to N"),
        ("--shard=5/4", "from 1 to N"),
        ("--min-coverage=101", "from 0 to 100"),
        ("--engines=bmc,ic3", "k-induction"),
        ("--solver-command='z3", "not closed"),
        ("--solver-command=sh", "--solver"),
    ] {
        run(&["check", "examples/filter.lus", flag]).expect_code(2).expect_stderr(expected);
    }
    run(&["check", "examples/filter.lus", "--timeout=1e18"]).expect_code(0);
}

#[test]
fn a_model_without_a_command_gets_a_tip() {
    run(&["examples/filter.lus"]).expect_code(2).expect_stderr("pith check examples/filter.lus");
}

#[test]
fn reduce_prints_a_model_that_holds_only_the_core() {
    let reduced = run(&["reduce", "examples/filter.lus"]);
    let again = check(&reduced.expect_code(0).stdout, &[]);
    let elements = again.expect_code(0).file()["elements"].clone();
    assert_eq!(elements.as_array().unwrap().iter().map(|it| &it["name"]).collect::<Vec<_>>(), ["b", "y", "ok"]);

    run(&["reduce", "examples/thermostat.lus"]).expect_code(2).expect_stderr("--property");
    let invalid = run(&["reduce", "examples/thermostat.lus", "--property", "saves_energy"]);
    assert_eq!(invalid.expect_code(1).expect_stderr("no core").stdout, "");
}

#[test]
fn completions_and_man_pages_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        run(&["completions", shell]).expect_code(0).expect_stdout("cut-sets");
    }
    let folder = Folder::new();
    folder.run(&["man", "man1"]).expect_code(0);
    assert!(folder.read("man1/pith.1").contains("Lustre") && folder.read("man1/pith-check.1").contains(r"cut\-sets"));
}
