use crate::{assert_fails_in, assert_needs, common, decide};

#[test]
fn proves_what_needs_a_clause_over_three_latches() {
    assert_needs(
        "pdr",
        "node main(x, y, z, go: bool) returns (ok: bool); var a, b, c, bad: bool;
         let
           a = false -> if x then not (pre b and pre c) else pre a;
           b = false -> if y and not x then not (pre a and pre c) else pre b;
           c = false -> if z and not x and not y then not (pre a and pre b) else pre c;
           bad = false -> go and pre a and pre b and pre c;
           ok = not bad;
           --%PROPERTY ok;
         tel",
    );
}

#[test]
fn generalises_a_series_of_lemmas_to_a_relation() {
    assert_needs(
        "pdr",
        "node main(go, stop: bool) returns (ok: bool); var x, y: int;
         let
           x = 0 -> if go then pre x + 1 else if stop and pre x > 0 then pre x - 1 else pre x;
           y = 0 -> if go then pre y + 1 else if stop and pre x > 0 then pre y - 1 else pre y;
           ok = y >= 0;
           --%PROPERTY ok;
         tel",
    );
}

#[test]
fn projects_reals_remainders_and_casts() {
    assert_needs(
        "pdr",
        "node main(go: bool; r: real; n: int) returns (ok: bool); var level: real; count: int;
         let
           assert r >= 0.0;
           level = 0.0 -> if go then pre level + r / 2.0 else pre level;
           count = 0 -> if go then pre count + n mod 3 + floor(pre level) else pre count;
           ok = count <> -1;
           --%PROPERTY ok;
         tel",
    );
}

#[test]
fn an_assertion_binds_only_up_to_the_failing_step() {
    let source = "node main() returns (ok: bool); var n: int;
         let n = 0 -> pre n + 1; assert n < 6; ok = n < LIMIT; --%PROPERTY ok;
         tel";
    assert_fails_in(6, &decide(&source.replace("LIMIT", "5"), "pdr"));
    assert_eq!(decide(&source.replace("LIMIT", "6"), "pdr")["verdict"], "valid");
}

#[test]
fn an_unguarded_pre_may_start_anywhere_in_its_range() {
    let source = "node main(s: subrange [0, 3] of int) returns (ok: bool); var first: int;
         let first = pre s -> pre first; ok = true -> first < LIMIT; --%PROPERTY ok;
         tel";
    assert_fails_in(2, &decide(&source.replace("LIMIT", "3"), "pdr"));
    assert_eq!(decide(&source.replace("LIMIT", "4"), "pdr")["verdict"], "valid");
}

#[test]
fn an_algebraic_loop_is_a_constraint() {
    let source = "node main(go: bool) returns (ok: bool); var n: int;
         let n = 2 * n - (0 -> if go then pre n + 1 else pre n); ok = n <> BAD; --%PROPERTY ok;
         tel";
    assert_needs("pdr", &source.replace("BAD", "-1"));
    assert_fails_in(5, &decide(&source.replace("BAD", "4"), "pdr"));
}

#[test]
fn a_function_keeps_its_meaning_from_step_to_step() {
    let source = "function f(x: int) returns (y: int);
         node main() returns (ok: bool); var first, n: int;
         let n = 0 -> pre n + 1; first = f(0) -> pre first; ok = n < 3 or first = f(0); --%PROPERTY ok;
         tel";
    assert_eq!(decide(source, "pdr")["verdict"], "valid");
    common::check(source, &["--engines", "pdr", "--disable", "pdr-calls", "-v"])
        .expect_code(3)
        .expect_stderr("steps aside");
    assert_fails_in(4, &decide(&source.replace("= f(0);", "= f(1);"), "pdr"));
}

#[test]
fn the_state_may_hold_the_value_of_a_function() {
    for body in [
        "saved = gain() -> pre saved; ok = show => saved = gain();",
        "saved = (if on() then 1.0 else 0.0) -> pre saved; ok = show and on() => saved > 0.0;",
        "saved = scale(3, true) -> pre saved; ok = show => saved = scale(3, show);",
        "saved = scale(key, true) -> pre saved; ok = show and x = key => saved = scale(x, true);",
        "saved = scale(key, on()) + gain() -> pre saved; ok = show => saved - gain() = scale(key, on());",
    ] {
        let source = format!(
            "function gain() returns (g: real); function on() returns (b: bool);
             function scale(n: int; b: bool) returns (s: real);
             node main(show: bool; x: int) returns (ok: bool); var saved: real; key: int;
             let key = x -> pre key; {body} --%PROPERTY ok;
             tel"
        );
        let folder = common::Folder::new();
        folder.write("model.lus", source);
        let run = folder.run(&["check", "model.lus", "--format", "json", "--timeout", "120", "--certificate", "out"]);
        let needed = if body.contains("key") { &["key", "saved", "ok"][..] } else { &["saved", "ok"] };
        assert_eq!(run.expect_code(0).cores("ok"), [needed], "{body}");
        folder.run(&["verify", "out", "model.lus"]).expect_code(0);
    }
}

#[test]
fn finds_the_bound_that_a_running_sum_rests_on() {
    for body in [
        "a = 0 -> pre a + 1; c = 0; b = 0 -> pre b + a; ok = b >= 0;",
        "a = 5 -> pre a + 1; c = 0; b = 0 -> pre b + a - 5; ok = b >= 0;",
        "a = 0 -> pre a - 2; c = 0; b = 7 -> pre b + 3 * a; ok = b <= 7;",
        "a = 0 -> pre a + 1; c = 0 -> pre c + a; b = 0 -> pre b + c; ok = b >= 0;",
        "a = 0 -> pre a + 2; c = 0 -> pre c + 1; b = 0 -> pre b + a - c; ok = b >= 0;",
    ] {
        assert_needs(
            "pdr",
            &format!("node main() returns (ok: bool); var a, b, c: int; let {body} --%PROPERTY ok;\ntel"),
        );
    }
}

#[test]
fn without_linearisation_it_steps_aside_from_nonlinear_arithmetic_and_says_so() {
    let source = "node main(x: real) returns (ok: bool); let ok = x * x >= 0.0; --%PROPERTY ok;\ntel";
    let run = common::check(source, &["--engines", "pdr", "-v", "--disable", "linearisation"]);
    run.expect_code(3).expect_stderr("steps aside");
}

#[test]
fn the_depth_limit_ends_a_chase_through_endless_predecessors() {
    let source = "node main(go: bool) returns (ok: bool); var n, square: int;
         let
           n = 0 -> pre n + (if go then 1 else 0); square = 0 -> pre square + (if go then 2 * n - 1 else 0);
           ok = square <> 1000000000000000000; --%PROPERTY ok;
         tel";
    let result =
        crate::common::check(source, &["--engines", "pdr", "--max-depth", "3", "--timeout", "60"]).property("ok");
    assert_eq!((&result["reason"], &result["true_for"]), (&"max-depth".into(), &3.into()));
}
