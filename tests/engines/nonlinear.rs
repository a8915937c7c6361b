//! Counterexamples in which the solver would choose irrational numbers.

use crate::{assert_fails_in, common};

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
