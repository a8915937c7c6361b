//! Proofs and shortest counterexamples whose steps are too many to unroll.

use crate::{assert_fails_in, common};

/// A heater trips once it has been on for `steps` in a row, and may be on again after half as many.
fn heater(steps: u64) -> String {
    format!(
        "node main(wanted: bool) returns (ok, never_trips, never_resumes: bool);
         var on, tripped: bool; hot, rest, age: int;
         let
           age = 1 -> pre age + 1;
           on = wanted and (true -> not pre tripped);
           hot = if on then (0 -> pre hot) + 1 else 0;
           rest = 0 -> if pre tripped then pre rest + 1 else 0;
           tripped = hot >= {steps} or (false -> pre tripped and rest < {});
           ok = tripped => age >= {steps};
           never_trips = not tripped;
           never_resumes = true -> (pre tripped => tripped);
           --%PROPERTY ok;\n--%PROPERTY never_trips;\n--%PROPERTY never_resumes;
         tel",
        steps / 2
    )
}

#[test]
fn a_long_counterexample_is_shown_to_be_a_shortest_one() {
    for steps in [40, 3000] {
        let run = common::check(&heater(steps), &["--timeout", "300"]);
        assert_fails_in(steps, &run.property("never_trips"));
        assert_fails_in(steps + steps / 2, &run.property("never_resumes"));
        assert_eq!(run.cores("ok"), [["age", "hot", "tripped", "ok"]]);
    }
}

#[test]
fn a_proof_does_not_count_a_timer_down() {
    let run = common::check(&heater(2_000_000_000), &["-p", "ok", "--core", "unsat", "--timeout", "300"]);
    assert_eq!(run.expect_code(0).property("ok")["verdict"], "valid");
}

#[test]
fn a_failure_too_late_for_a_trace_is_unknown_with_that_reason() {
    let flags = ["-p", "never_trips", "--engines", "pdr", "--timeout", "300"];
    let run = common::check(&heater(2_000_000_000), &flags);
    assert_eq!(run.expect_code(3).expect_stderr("too long for a trace").property("never_trips")["verdict"], "unknown");
}

#[test]
fn a_timer_that_counts_another_timers_rounds_fails_on_time() {
    let source = "node main(run: bool) returns (ok: bool); var ticks, rounds: int;
         let
           ticks = 0 -> if not run then pre ticks else if pre ticks = 29 then 0 else pre ticks + 1;
           rounds = 0 -> if run and pre ticks = 29 then pre rounds + 1 else pre rounds;
           ok = rounds < 20; --%PROPERTY ok;
         tel";
    assert_fails_in(601, &common::check(source, &["--timeout", "300"]).property("ok"));
}

#[test]
fn three_nested_timers_fail_on_time() {
    let source = "node main(run: bool) returns (ok: bool); var s, m, h: int; minute: bool;
         let
           minute = false -> run and pre s = 59;
           s = 0 -> if minute then 0 else if run then pre s + 1 else pre s;
           m = 0 -> if not minute then pre m else if pre m = 59 then 0 else pre m + 1;
           h = 0 -> if minute and pre m = 59 then pre h + 1 else pre h;
           ok = h < 1; --%PROPERTY ok;
         tel";
    assert_fails_in(3601, &common::check(source, &["--timeout", "300"]).property("ok"));
}
