//! Products and quotients of streams, and counterexamples in which the solver would choose irrational numbers.

use crate::{assert_fails_in, assert_needs, common};

const CIRCLE: &str = "node main(x, y: real) returns (ok, root: bool);
     let
       ok = not (x * x + y * y = 1.0 and x > 0.0 and y > 0.0);
       root = not (x * x = 2.0);
       --%PROPERTY ok;
       --%PROPERTY root;
     tel";

#[test]
fn a_rational_counterexample_is_found_beside_a_property_that_has_none() {
    let run = common::check(CIRCLE, &["-v"]);
    assert_fails_in(1, &run.expect_code(1).property("ok"));
    let root = run.expect_stderr("needs an irrational number").property("root");
    assert_eq!((&root["verdict"], &root["reason"]), (&"unknown".into(), &"solver-unknown".into()));
    assert!(!run.stderr.contains("starting it again"), "{}", run.stderr);
}

#[test]
fn several_irrational_values_are_replaced_one_after_the_other() {
    let source = "node main(x, y: real) returns (ok: bool);
         let ok = true -> not (x * x + y * y = 1.0 and pre (x * x + y * y = 25.0 and x * y > 0.0) and x * y > 0.0);
           --%PROPERTY ok;
         tel";
    assert_fails_in(2, &common::check(source, &[]).property("ok"));
}

#[test]
fn an_undecided_property_holds_back_no_proof_and_no_later_counterexample() {
    let source = "node main(x: real) returns (root, ok, small: bool); var n: int;
         let
           n = 0 -> pre n + 1; root = x * x <> 2.0; ok = n >= 0; small = n < 7;
           --%PROPERTY root;\n--%PROPERTY ok;\n--%PROPERTY small;
         tel";
    let run = common::check(source, &["--engines", "bmc,k-induction", "--disable", "goal-by-goal"]);
    assert_eq!(run.property("root")["reason"], "solver-unknown");
    assert_eq!(run.property("ok")["verdict"], "valid");
    assert_fails_in(8, &run.property("small"));
}

/// Each stage scales the one before by a gain from zero to one.
const GAINS: &str =
    "node unit(x: real) returns (y: real); let y = if x > 1.0 then 1.0 else if x < 0.0 then 0.0 else x; tel
     node main(x, g, h: real) returns (ok, late: bool); var a, b, c: real;
     let
       a = 0.0 -> 0.5 * pre a + 0.5 * unit(x);
       b = 0.0 -> 0.5 * pre b + 0.5 * unit(g) * pre a;
       c = 0.0 -> 0.5 * pre c + 0.5 * unit(h) * pre b;
       ok = c <> 2.0; late = c <= 0.0;
       --%PROPERTY ok;\n--%PROPERTY late;
     tel";

#[test]
fn pdr_alone_refutes_through_products() {
    let result = common::check(GAINS, &["--engines", "pdr", "-p", "late", "--timeout", "120"]).property("late");
    assert_fails_in(4, &result);
    assert_eq!(result["engine"], "pdr");
}

#[test]
fn pdr_alone_proves_beside_a_product_and_a_division_that_may_be_by_zero() {
    let source = "node main(x, y: real) returns (ok: bool); var n: int;
         let n = 0 -> if x * y > x / y then pre n + 1 else pre n; ok = n <> -1; --%PROPERTY ok; tel";
    assert_needs("pdr", source);
}

#[test]
fn guessed_bounds_carry_through_products() {
    let run = common::check(GAINS, &["-p", "ok", "--core", "none", "--no-vacuity", "--engines", "invariants"]);
    assert_eq!(run.expect_code(0).property("ok")["verdict"], "valid");
}

#[test]
fn linearisation_changes_no_verdict() {
    let claims = [
        ("x * y = y * x", true),
        ("y <> 0.0 => x / y * y = x", true),
        ("x / y * y = x", false),
        ("true -> (x = pre x and y = 0.0 and pre y = 0.0 => x / y = pre (x / y))", true),
        ("true -> (0.0 < pre x and pre x < x and 0.0 < y and y < pre y => pre (x / y) < x / y)", true),
        ("true -> (pre x < x and 0.0 < y and y < pre y => pre (x / y) < x / y)", false),
        ("(x + y) * (x - y) = x * x - y * y", true),
        ("j <> 0 => i mod j >= 0", true),
        ("j <> 0 => i mod j < j", false),
        ("j <> 0 => i div j <= i", false),
        ("i * j <> 91 or i < 2 or j < 2", false),
    ];
    let line = |(index, (claim, _)): (usize, &(&str, bool))| format!("p{index} = {claim}; --%PROPERTY p{index};\n");
    let names = Vec::from_iter((0..claims.len()).map(|index| format!("p{index}")));
    let body = String::from_iter(claims.iter().enumerate().map(line));
    let source = format!("node main(x, y: real; i, j: int) returns ({}: bool); let {body} tel", names.join(", "));
    for flags in [&["--timeout", "120"][..], &["--timeout", "120", "--disable", "linearisation"]] {
        let run = common::check(&source, flags);
        for (name, (claim, holds)) in names.iter().zip(claims) {
            assert_eq!(run.property(name)["verdict"], if holds { "valid" } else { "invalid" }, "{claim} {flags:?}");
        }
    }
}
