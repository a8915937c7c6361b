//! A solver that crashes, hangs, runs out of memory, prints rubbish or says `unknown`.

use std::os::unix::fs::symlink;
use std::process::Command;

use crate::common::{Run, solver_path};
use crate::{Mock, assert_right};

/// Each fault, with what Pith says of it.
const FAULTS: &[(&str, &str)] = &[
    ("crash", "stopped without an answer (signal: 9"),
    ("out-of-memory", "out of memory"),
    ("rubbish", "unexpected reply"),
    ("unsupported", "answered `unsupported`"),
    #[cfg(target_os = "linux")]
    ("hang", "hung: it neither answered nor used the processor"),
];

fn impatiently(command: &mut Command) -> Run {
    Run::of(command.env("PITH_SOLVER_PATIENCE", "0.1"))
}

#[test]
fn a_solver_that_fails_once_is_started_again() {
    for (fault, _) in FAULTS {
        for when in ["once", "values"] {
            // With one engine, no other can make up for the loss.
            let mock = Mock::new(fault, when);
            let run = impatiently(mock.check().args(["--engines", "bmc", "--property", "small"]));
            assert_eq!(run.expect_code(1).property("small")["counterexample"]["length"], 3, "{fault} {when}");
            assert_eq!(mock.noted("faults").len(), 1, "{fault} {when}");
        }
    }
}

#[test]
fn a_solver_that_keeps_failing_gives_way_to_the_other() {
    for (fault, _) in FAULTS {
        let mock = Mock::new(fault, "always");
        symlink(solver_path("z3"), mock.0.join("bin/z3")).unwrap();
        let run = impatiently(&mut mock.check());
        assert_right(run.expect_stderr("switching to z3"));
    }
}

/// The evaluator would refute `small` without a solver.
const BMC_ALONE: [&str; 6] = ["--engines", "bmc", "--disable", "random-runs,exploration", "--property", "small"];

#[test]
fn a_solver_that_was_chosen_gets_three_attempts_and_then_the_cause_is_reported() {
    for &(fault, cause) in FAULTS {
        let mock = Mock::new(fault, "always");
        symlink(solver_path("z3"), mock.0.join("bin/z3")).unwrap();
        let run = impatiently(mock.check().args(["--solver", "yices"]).args(BMC_ALONE));
        assert_eq!(run.expect_code(4).expect_stderr(cause).property("small")["reason"], "error");
        assert_eq!(mock.noted("faults").len(), 3, "{fault}");
    }
}

#[test]
fn an_unknown_is_not_asked_again() {
    let mock = Mock::new("unknown", "always");
    let run = Run::of(mock.check().args(BMC_ALONE));
    assert_eq!(run.expect_code(3).expect_stderr("answered `unknown`").property("small")["reason"], "solver-unknown");
    assert_eq!(mock.noted("faults").len(), 1);
}

#[test]
fn a_command_that_the_solver_lacks_is_not_waited_for() {
    let mock = Mock::new("unsupported", "cores");
    let run = Run::of(mock.check().args(["--engines", "pdr", "--property", "ok"]).env("PITH_SOLVER_PATIENCE", "0"));
    run.expect_code(4).expect_stderr("answered `unsupported`");
}

#[test]
fn a_solver_may_lack_an_option_or_keep_its_version_to_itself() {
    let run = Run::of(&mut Mock::new("unsupported", "version").check());
    assert_right(&run);
    assert!(run.file()["solvers"][0]["version"].is_null());
}

#[test]
fn a_solver_that_is_slow_to_state_its_version_is_waited_for() {
    let run = Run::of(Mock::new("think", "version").check().args(["--engines", "bmc", "--property", "small"]));
    assert!(run.expect_code(1).file()["solvers"][0]["version"].is_string(), "{}", run.stdout);
}

#[test]
fn all_engines_together_give_up_too() {
    for (fault, code) in [("rubbish", 4), ("unknown", 3)] {
        let mock = Mock::new(fault, "always");
        let run = Run::of(mock.check().args(["--property", "ok"]));
        assert_eq!(run.expect_code(code).property("ok")["verdict"], "unknown");
        assert!(mock.noted("faults").len() < 100, "{fault}");
    }
}

#[test]
fn a_proof_whose_check_gets_no_answer_is_no_verdict_and_other_results_stay() {
    for (fault, code) in [("crash", 4), ("unknown", 1)] {
        let run = Run::of(&mut Mock::new(fault, "check").check());
        assert_eq!(run.expect_code(code).property("ok")["verdict"], "unknown");
        assert_eq!(run.property("small")["verdict"], "invalid");
    }
}

#[test]
fn a_verdict_and_its_certificate_outlast_a_solver_that_fails_on_the_core() {
    let mock = Mock::new("crash", "after-check");
    let run = Run::of(mock.check().args(["--property", "ok", "--certificate", "out"]));
    assert_eq!(run.expect_stderr("the work on its cores failed").property("ok")["verdict"], "valid");
    mock.0.run(&["verify", "out", "model.lus"]).expect_code(0).expect_stdout("confirmed ok: valid");
}

#[test]
fn a_solver_that_thinks_long_is_not_taken_for_hung() {
    let mock = Mock::new("think", "once");
    // Behind a shell that only waits, so that the work is a child's.
    let wrapper = mock.0.script("yices-wrapper", "bin/yices-smt2 \"$@\"; exit");
    let mut check = mock.check();
    check.args(["--engines", "bmc", "--property", "small", "--verbose", "--solver-command"]).arg(wrapper);
    let run = Run::of(check.env("PITH_SOLVER_PATIENCE", "0.5"));
    assert!(!run.expect_code(1).stderr.contains("hung"), "{}", run.stderr);
}

#[test]
fn verify_confirms_nothing_that_its_solver_did_not_answer() {
    for (fault, when, code, word) in
        [("crash", "once", 0, "confirmed"), ("crash", "always", 4, "undecided"), ("unknown", "always", 3, "undecided")]
    {
        let mock = Mock::new(fault, when);
        mock.0.run(&["check", "model.lus", "--certificate", "out"]).expect_code(1);
        let run = Run::of(mock.pith().args(["verify", "out", "model.lus", "--solver", "yices"]));
        assert_eq!(run.expect_code(code).stdout.matches(word).count(), 2, "{}", run.stdout);
    }
}

#[test]
fn a_spare_reply_is_no_answer_in_the_next_dialogue() {
    let mock = Mock::new("spare-reply", "reuse");
    mock.0.run(&["check", "model.lus", "--certificate", "out"]).expect_code(1);
    Run::of(mock.pith().args(["verify", "out", "model.lus", "--solver", "yices"])).expect_code(0);
    assert!(!mock.noted("faults").is_empty());
}

#[test]
fn smtinterpol_may_give_a_repeated_term_one_value() {
    let mock = Mock::new("merge-repeats", "each-value");
    let model = "function f(x: int) returns (y: int);
        node main(x: int) returns (ok: bool); let ok = x <> 2 or f(x) <> 5; --%PROPERTY ok; tel";
    mock.0.write("model.lus", model);
    let solver = ["--solver", "smtinterpol", "--solver-command", "bin/yices-smt2 --incremental"];
    let run = Run::of(mock.check().args(solver));
    assert_eq!(run.expect_code(1).property("ok")["counterexample"]["streams"]["x"][0], "2");
}
