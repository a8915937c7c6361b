//! A solver that is stuck in a query, and the other one that races it.

use std::os::unix::fs::symlink;

use crate::common::{Run, solver_path};
use crate::{Mock, assert_right};

fn with_z3(fault: &str, when: &str) -> Mock {
    let mock = Mock::new(fault, when);
    symlink(solver_path("z3"), mock.0.join("bin/z3")).unwrap();
    mock
}

/// With one engine, so that no other can make up for a slow query.
fn check_small(mock: &Mock, flags: &[&str]) -> Run {
    let run = Run::of(mock.check().args(["--engines", "bmc", "--property", "small", "-vv"]).args(flags));
    assert_eq!(run.expect_code(1).property("small")["counterexample"]["length"], 3);
    run
}

#[test]
fn the_winner_goes_on_from_the_middle_of_a_dialogue() {
    let mock = with_z3("spin", "third");
    check_small(&mock, &[]).expect_stderr("z3 answered a query that yices did not");
    assert_eq!(mock.noted("faults").len(), 1);
}

#[test]
fn an_unknown_is_put_to_the_other_solver() {
    assert_right(&Run::of(&mut with_z3("unknown", "always").check()));
}

#[test]
fn a_chosen_solver_is_not_raced_and_nor_is_any_with_the_race_off() {
    for flags in [["--solver", "yices"], ["--disable", "solver-race"]] {
        let run = check_small(&with_z3("think", "once"), &flags);
        assert!(!run.stderr.contains("z3 joins"), "{}", run.stderr);
    }
}

#[test]
fn a_rival_that_fails_or_never_answers_costs_no_result() {
    for (body, line) in
        [("exit 1", "z3 drops out"), ("echo banana", "z3 drops out"), ("exec /bin/sleep 600", "z3 joins")]
    {
        let mock = Mock::new("await-rival", "once");
        mock.0.script("bin/z3", &format!(": > rival; {body}"));
        check_small(&mock, &[]).expect_stderr(line);
    }
}

#[test]
fn a_rival_that_cannot_be_installed_costs_no_result() {
    let mock = Mock::new("await-rival", "once");
    mock.0.script("bin/pip3", &format!(": > '{}'; exit 1", mock.0.join("rival").display()));
    // A script on the path would give way to an install.
    let cached = solver_path("yices").parent().unwrap().file_name().unwrap().to_str().unwrap().to_owned();
    mock.0.script(&format!("cache/{cached}/yices-smt2"), "exec bin/yices-smt2 \"$@\"");
    let run = Run::of(mock.check().args(["--engines", "bmc", "--property", "small"]).env_remove("PITH_OFFLINE"));
    run.expect_code(1).expect_stderr("installing z3").expect_stderr("going on without a second solver");
}
