//! The time limit and interrupts, with a solver that does not cooperate.
//!
//! No test here reads the clock. An overrun shows as processor time that a spinning solver got after the limit, and
//! a busy machine can only lessen that. A fault that must come at a certain stage is waited for, and then interrupted.

use std::process::{Command, Stdio};

use crate::Mock;
use crate::common::{Run, wait_until};

const LIMIT_IN_TENTHS: usize = 10;
const SLACK_IN_TENTHS: usize = 5;

/// Left alone, each fault here would last for ten minutes.
fn with_limit(command: &mut Command) -> Run {
    let seconds = (LIMIT_IN_TENTHS as f64 / 10.0).to_string();
    Run::of(command.args(["--timeout", &seconds]).env("PITH_SOLVER_PATIENCE", "0"))
}

#[track_caller]
fn assert_no_overrun(mock: &Mock) {
    let tenths = mock.noted("tenths").len();
    assert!(tenths <= LIMIT_IN_TENTHS + SLACK_IN_TENTHS, "the solvers spun for {tenths} tenths of a second");
}

/// With one job, all solvers together get no more processor time than has passed.
fn check_ok(mock: &Mock) -> Command {
    let mut check = mock.pith();
    check.args(["check", "model.lus", "--format", "json", "--core", "minimal", "--jobs", "1"]);
    check.args(["--property", "ok", "--certificate", "out"]);
    check
}

fn interrupt_while_spinning(mock: &Mock) -> Run {
    let pith = check_ok(mock).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    wait_until("the solver spins", || mock.noted("tenths").len() >= 3);
    // SAFETY: `kill` takes no pointers.
    assert_eq!(unsafe { libc::kill(pith.id().cast_signed(), libc::SIGINT) }, 0);
    pith.wait_with_output().unwrap().into()
}

#[test]
fn the_limit_holds_in_the_search_and_in_the_final_check() {
    for (fault, when) in
        [("spin", "always"), ("spin", "check"), ("spin", "version"), ("flood", "always"), ("hang", "always")]
    {
        let mock = Mock::new(fault, when);
        let run = with_limit(&mut check_ok(&mock));
        assert_eq!(run.expect_code(3).property("ok")["reason"], "timeout", "{fault} {when}");
        assert_no_overrun(&mock);
    }
}

#[test]
fn the_limit_holds_in_the_work_on_cores() {
    let mock = Mock::new("spin", "after-check");
    let run = with_limit(&mut check_ok(&mock));
    // On a busy machine the limit may come before the proof.
    run.expect_code(if run.property("ok")["verdict"] == "valid" { 0 } else { 3 });
    assert_no_overrun(&mock);
}

#[test]
fn a_proof_that_is_stopped_in_its_check_is_no_verdict() {
    let ok = interrupt_while_spinning(&Mock::new("spin", "check")).property("ok");
    assert_eq!((&ok["verdict"], &ok["reason"]), (&"unknown".into(), &"interrupted".into()));
}

#[test]
fn a_proof_that_is_stopped_after_its_check_is_kept() {
    let mock = Mock::new("spin", "after-check");
    assert_eq!(interrupt_while_spinning(&mock).property("ok")["verdict"], "valid");
    mock.0.run(&["verify", "out", "model.lus"]).expect_code(0).expect_stdout("confirmed ok: valid");
}

#[test]
fn the_limit_holds_while_a_solver_does_not_read() {
    // More than a pipe holds.
    let sum: Vec<String> = (0..4000).map(|term| format!("(if x > {term} then x else {term})")).collect();
    let source = format!("node main(x: int) returns (ok: bool); let ok = {} > 0; --%PROPERTY ok; tel", sum.join(" + "));
    let mock = Mock::new("spin", "start");
    mock.0.write("model.lus", source);
    with_limit(&mut check_ok(&mock)).expect_code(3);
    assert_no_overrun(&mock);
}

#[test]
fn the_limit_holds_in_verify() {
    let mock = Mock::new("spin", "always");
    mock.0.run(&["check", "model.lus", "--certificate", "out"]).expect_code(1);
    let run = with_limit(mock.pith().args(["verify", "out", "model.lus", "--solver", "yices"]));
    run.expect_code(3).expect_stdout("undecided ok: the time limit passed");
    assert_no_overrun(&mock);
}
