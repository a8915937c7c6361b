//! The number of rounds does not grow with a timer's constant.

use crate::{contract, minimal, model, realizable};

fn timer(name: &str, condition: &str) -> String {
    format!("{name} = if {condition} then (1 -> pre {name} + 1) else 0;")
}

/// `length` is that of the trace, if the contract is unrealizable.
#[track_caller]
fn assert_decided(source: &str, length: Option<u64>) {
    let run = realizable(source, &["--max-depth", "10"]);
    let contract = contract(run.expect_code(length.is_some().into()));
    assert_eq!(contract["trace"]["length"], length.unwrap_or(5));
    assert_eq!(minimal(&contract, if length.is_some() { "conflicts" } else { "cores" }).len(), 1);
}

#[test]
fn a_deadline_is_met_only_if_the_environment_is_busy_for_less() {
    let statements = |most: u32| {
        let waiting =
            "waited = if ack then 0 else if request or (false -> pre waited > 0) then (1 -> pre waited + 1) else 0;";
        format!("{waiting} {} assert busy_for <= {most};", timer("busy_for", "busy"))
    };
    for (most, length) in [(3000, None), (3001, Some(3001))] {
        let guarantees = ["waited <= 3000", "busy => not ack"];
        assert_decided(
            &model("request, busy: bool", "ack: bool", "waited, busy_for: int;", &statements(most), &guarantees),
            length,
        );
    }
}

#[test]
fn the_component_must_start_to_warm_up_in_time() {
    let timers = timer("asked_for", "asked") + &timer("heated_for", "heat");
    for (needed, length) in [(2000, None), (2001, Some(2000))] {
        let guarantees = ["asked_for >= 2000 => go", &format!("go => heated_for >= {needed}"), "heat => asked"];
        assert_decided(
            &model("asked: bool", "heat, go: bool", "asked_for, heated_for: int;", &timers, &guarantees),
            length,
        );
    }
}

#[test]
fn a_timer_may_be_an_output_or_move_at_every_other_step() {
    let guarantees = ["t = (0 -> if a then pre t + 1 else 0)", "t = 2000 => o", "a => not o"];
    assert_decided(&model("a: bool", "t: int; o: bool", "", "", &guarantees), Some(2001));
    let statements = "even = true -> not pre even; t = 0 -> if even and a then pre t + 1 else pre t;";
    assert_decided(&model("a: bool", "o: bool", "even: bool; t: int;", statements, &guarantees[1..]), Some(4001));
}

#[test]
fn a_real_level_rises_faster_than_the_pump_lowers_it() {
    let level = "level = 0.0 -> pre level + (if rain then 0.03 else 0.0) - (if pump then 0.02 else 0.0);";
    let run = realizable(
        &model("rain: bool", "pump: bool", "level: real;", level, &["level <= 10.0"]),
        &["--max-depth", "10"],
    );
    assert_eq!(minimal(&contract(run.expect_code(1)), "conflicts"), [["g0"]]);
}

#[test]
fn without_acceleration_the_rounds_run_out_and_say_how_long_the_component_lasts() {
    let source = model("a: bool", "o: bool", "t: int;", &timer("t", "a"), &["t < 50"]);
    let contract =
        contract(realizable(&source, &["--max-depth", "10", "--disable", "game-acceleration"]).expect_code(3));
    assert_eq!((&contract["reason"], &contract["rounds"]), (&"max-depth".into(), &10.into()));
}

#[test]
fn invariants_alone_keep_the_search_from_values_that_a_timer_never_has() {
    let source = model("a: bool", "o: bool", "t: int;", &timer("t", "a"), &["t <> -7"]);
    let without = |techniques| realizable(&source, &["--max-depth", "10", "--disable", techniques]);
    without("game-acceleration").expect_code(0);
    without("game-invariants").expect_code(0);
    without("game-acceleration,game-invariants").expect_code(3);
}

#[test]
fn a_run_that_is_too_long_to_show_costs_no_verdict_and_no_conflict() {
    let run = realizable(&model("a: bool", "o: bool", "t: int;", &timer("t", "a"), &["t < 1000000000000"]), &[]);
    assert_eq!(minimal(&contract(run.expect_code(1)), "conflicts"), [["g0"]]);
    assert!(contract(&run)["trace"].is_null());
    assert_eq!(run.diagnostic_codes(), ["long-trace"]);
}
