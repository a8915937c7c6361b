//! Models whose text for the solver is easy to get wrong.

use crate::{assert_fails_in, common, decide};

#[test]
fn a_shared_subterm_may_equal_a_range_condition() {
    let source = "node main(s: subrange [0, 3] of int) returns (ok: bool); var a, b: int;
         let a = if pre s >= 0 then 1 else 2; b = if pre s >= 0 then 3 else 4; ok = a < b; --%PROPERTY ok;
         tel";
    assert_eq!(decide(source, "k-induction")["verdict"], "valid");
}

#[test]
fn values_before_the_first_step_keep_their_variables_beside_a_function() {
    let source = "function g(x: bool; n: int) returns (y: bool);
         node main(a, b, c, d: bool) returns (e: bool); var called, ok: bool; n: int;
         let
           n = pre n; called = g(pre c, n); assert pre pre a; assert pre e; e = (pre d and called) = b;
           ok = a or pre b; --%PROPERTY ok;
         tel";
    assert_fails_in(1, &decide(source, "bmc"));
}

const CLOCKS: &str = "node main(tick: bool) returns (ok: bool); var secs: real; count: int;
     let
       count = 0 -> if tick then pre count + 2 else pre count;
       secs = 0.0 -> if tick then real(floor(pre secs)) + 2.0 else pre secs;
       ok = CLAIM; --%PROPERTY ok;
     tel";

#[test]
fn a_real_that_equals_an_integer_has_it_as_its_floor() {
    for claim in ["secs = real(count)", "real(count) <= secs", "2.0 * secs < real(2 * count) + 2.0"] {
        for solver in ["yices", "z3"] {
            let run = common::check(&CLOCKS.replace("CLAIM", claim), &["--solver", solver, "--timeout", "120"]);
            assert_eq!(run.expect_code(0).cores("ok"), [["count", "secs", "ok"]], "{claim} {solver}");
        }
    }
}

#[test]
fn the_facts_about_floors_exclude_no_run() {
    for claim in ["x <> real(n) + 0.5", "x <= real(n) or floor(x) > n", "x >= real(n) or floor(x) < n - 1"] {
        let source = format!(
            "node main(x: real; n: int) returns (ok: bool); let assert floor(x) = -3; ok = {claim}; --%PROPERTY ok;\ntel"
        );
        assert_fails_in(1, &decide(&source, "bmc"));
    }
}
