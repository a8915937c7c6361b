//! What counts as design, and waivers.

use serde_json::json;

use crate::common::{check, strings};
use crate::{GOVERNOR, VALVE, assert_in_reports, check_in, edited, folder_with, items};

const GATE: [&str; 4] = ["--coverage", "design", "--min-coverage", "100"];

fn design(model: &str, flags: &[&str]) -> Vec<String> {
    let elements = items(&check(model, flags).file()["elements"]).into_iter().filter(|it| it["design"] == true);
    strings(&elements.map(|it| it["name"].clone()).collect())
}

#[test]
fn observers_assertions_and_the_text_of_properties_are_no_design() {
    let model =
        "node sofar(x: bool) returns (y: bool); var unread: bool; let y = x and (true -> pre y); unread = x; tel
        node main(a: int) returns (out: int; ok: bool);
        var inner, idle: int; assumed, watch, first, second, unread: bool;
        let
          inner = a + 1; out = inner; idle = a - 1;
          assumed = a > 0; assert assumed;
          watch = sofar(out > 0); unread = watch;
          first = watch or false; second = out > a;
          ok = first and second; --%PROPERTY ok;
        tel";
    assert_eq!(design(model, &[]), ["inner", "out", "idle", "unread"]);
}

#[test]
fn the_design_of_a_test_bench_is_what_it_calls() {
    let model = "node double(x: int) returns (y: int); let y = 2 * x; tel
        node main(a: int) returns (ok: bool); var d: int; even: bool;
        let d = double(a); even = d mod 2 = 0; ok = even or false; --%PROPERTY ok; tel";
    assert_eq!(design(model, &[]), ["double~0.y", "d"]);
    assert_eq!(design(&edited(model, "double(a)", "2 * a"), &[]), ["d", "even"]);
}

#[test]
fn contracts_are_no_design_and_hide_none() {
    let with_ghost = edited(GOVERNOR, "assume a", "var ghost: int = clamp(a);\n assume a");
    assert_eq!(design(&with_ghost, &[]), ["clamp~L16C9.y", "doubled", "out"]);
    assert_eq!(
        design(GOVERNOR, &["--modular", "--compositional", "--property", "T-1: bounded"]),
        ["y", "doubled", "out"]
    );
}

#[test]
fn the_gate_is_not_passed_by_fewer_elements_or_by_no_properties() {
    let listed = edited(VALVE, "--%PROPERTY safe;", "--%IVC open;\n--%PROPERTY safe;");
    assert_eq!(check(&listed, &GATE).expect_code(1).file()["coverage"]["design"]["uncovered"], json!(["spare"]));
    check(VALVE, &[&GATE[..], &["--elements", "assertions"]].concat()).expect_code(1);
    let bare = "node main(a: int) returns (b: int); (*@contract assume a > 0; *) let b = a; tel";
    check(bare, &[]).expect_code(0);
    check(bare, &GATE).expect_code(2);
}

#[test]
fn the_gate_is_not_passed_by_cores_that_may_be_too_large() {
    let flags = ["--coverage", "design", "--min-coverage", "75"];
    check(VALVE, &flags).expect_code(0);
    check(VALVE, &[&flags[..], &["--core", "unsat"]].concat()).expect_code(3).expect_stderr("was shown to be needed");
}

fn project(model: &str, waived: &[&str]) -> crate::common::Run {
    let waivers: String =
        waived.iter().map(|it| format!("[[waiver]]\nelement = '{it}'\nreason = 'For the next release'\n")).collect();
    let project = format!("coverage = 'design'\nmin-coverage = 100\n{waivers}");
    check_in(&folder_with(&[("model.lus", model), ("pith.toml", &project)]), "")
}

#[test]
fn a_waiver_takes_its_element_out_and_every_report_gives_the_reason() {
    project(VALVE, &[]).expect_code(1);
    let run = project(VALVE, &["spare"]);
    let design = run.expect_code(0).file()["coverage"]["design"].take();
    assert_eq!(
        [&design["total"], &design["waived"]],
        [&json!(3), &json!([{"element": "spare", "reason": "For the next release"}])]
    );
    assert_in_reports(&run, &["txt", "html", "csv", "xlsx", "xml", "sarif"], "For the next release");
}

#[test]
fn a_waiver_may_name_a_variable_for_all_its_instances_and_leaves() {
    let model = "node log(x: int) returns (y: int); var past: int[2]; let past = [x, 0 -> pre x]; y = x; tel
        node main(a: int) returns (b: int); var ok: bool; let b = log(log(a)); ok = b = a; --%PROPERTY ok; tel";
    assert_eq!(items(&project(model, &["log.past"]).expect_code(0).file()["coverage"]["design"]["waived"]).len(), 4);
    for too_little_or_too_much in ["log~0.past", "log", "past"] {
        project(model, &[too_little_or_too_much]).expect_code(1);
    }
}

#[test]
fn a_waiver_that_is_not_needed_is_a_warning() {
    for (element, why) in
        [("open", "a requirement covers it"), ("safe", "no part of the design"), ("gone", "no model has such")]
    {
        let run = project(VALVE, &["spare", element]);
        assert_eq!(run.expect_code(0).expect_stderr(why).diagnostic_codes(), ["unused-waiver"]);
    }
}
