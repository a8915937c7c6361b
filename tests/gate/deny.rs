//! `--deny`.

use crate::common::check;
use crate::{VALVE, assert_in_reports, check_in, edited, folder_with};

fn vacuous() -> String {
    edited(VALVE, "not open => lamp", "open and high => lamp")
}

#[test]
fn only_a_denied_finding_fails_the_run() {
    for (flags, code) in
        [("", 0), ("--deny unguarded-pre", 0), ("--deny vacuous-implication", 1), ("--deny warnings", 1)]
    {
        check(&vacuous(), &Vec::from_iter(flags.split_whitespace())).expect_code(code);
    }
    check(VALVE, &["--deny", "warnings"]).expect_code(0);
    check(&edited(VALVE, "p + 1", "pre p"), &["--deny", "nonlinear,unguarded-pre"]).expect_code(1);
    check(VALVE, &["--deny", "unguarded-per"]).expect_code(2).expect_stderr("did you mean `unguarded-pre`?");
}

#[test]
fn a_denied_check_cannot_be_switched_off() {
    let run = check(&vacuous(), &["--deny", "vacuous-implication", "--no-vacuity"]);
    run.expect_code(1).expect_stderr("--no-vacuity has no effect");
    assert_eq!(run.file()["diagnostics"][0]["denied"], true);
    assert_in_reports(&run, &["txt", "html", "xlsx", "xml"], "denied");
    assert_in_reports(&run, &["sarif"], "\"level\": \"error\"");
}

#[test]
fn a_denied_check_that_stays_undecided_does_not_pass() {
    let model = "node main(go: bool) returns (n, m: int); var ok: bool;
        let n = 0 -> pre n + 1; m = n + 1; ok = n = 100000000000 => m = 100000000001; --%PROPERTY ok; tel";
    let flags = ["--engines", "k-induction", "--max-depth", "2"];
    check(model, &[&flags[..], &["--vacuity"]].concat()).expect_code(0);
    check(model, &[&flags[..], &["--deny", "holds-by-assertions"]].concat()).expect_code(0);
    for gate in [
        &["--deny", "vacuous-implication"][..],
        &["--deny", "warnings"],
        &["--coverage", "design", "--min-coverage", "1"],
    ] {
        let run = check(model, &[&flags[..], gate].concat());
        assert_in_reports(run.expect_code(3), &["txt", "xml"], "`vacuous-implication` was left undecided");
    }
}

#[test]
fn a_contradiction_does_not_let_another_denied_check_pass() {
    check(&edited(&vacuous(), "let\n", "let assert p > p + 1;\n"), &["--deny", "vacuous-implication"]).expect_code(3);
}

#[test]
fn merged_shards_apply_the_gates_of_the_run() {
    let folder = folder_with(&[("valve.lus", &vacuous())]);
    for (gate, code) in [
        ("--deny vacuous-implication", 1),
        ("--coverage design --min-coverage 51", 1),
        ("--coverage design --min-coverage 50", 0),
    ] {
        for shard in 1..=2 {
            check_in(&folder, &format!("valve.lus {gate} --shard {shard}/2 --output {shard}.json"));
        }
        let merged = folder.run(&["report", "1.json", "2.json", "--format", "json"]);
        assert_eq!(
            merged.expect_code(code).file()["coverage"],
            check_in(&folder, &format!("valve.lus {gate}")).file()["coverage"]
        );
    }
}
