//! Warnings about what a model leaves open or what is ignored.

use crate::common::check;
use crate::{claim, diagnostic};

const ID: &str = "node id(x : int) returns (y : int); let y = x; tel";

fn warns(model: &str, code: &str) -> bool {
    let run = check(model, &["--core", "none"]);
    assert!(run.file()["properties"][0]["verdict"].is_string(), "{run:#?}");
    run.diagnostic_codes().iter().any(|found| found == code)
}

#[test]
fn pre_is_guarded_only_by_the_right_side_of_its_own_arrow() {
    let is_unguarded = |value: &str| warns(&claim(ID, "x : int", &format!("({value}) > 0")), "unguarded-pre");
    assert!(!is_unguarded("0 -> 1 + pre (0 -> pre x)"));
    assert!(is_unguarded("pre x -> 0"));
    assert!(is_unguarded("0 -> pre (pre x)"));
    assert!(is_unguarded("0 -> id(pre x)"));
}

#[test]
fn warnings_of_one_kind_are_folded_at_the_first() {
    let run = check(&claim("", "x : int", "pre x + pre x + pre x > 0"), &[]);
    assert_eq!(run.diagnostic_codes(), ["unguarded-pre"]);
    let folded = diagnostic(&run, "unguarded-pre");
    assert_eq!((&folded["message"], &folded["column"]), (&"unguarded `pre` (3 places)".into(), &8.into()));
}

#[test]
fn ignored_assertions_and_contracts_are_pointed_out() {
    assert!(warns(&claim(&ID.replace("let", "let assert x > 0;"), "x : int", "id(x) > 0"), "ignored-assertion"));
    let with_contract = claim(&ID.replace("let", "(*@contract guarantee false; *) let"), "", "true");
    assert_eq!(check(&with_contract, &["--dialect", "jkind"]).expect_code(0).diagnostic_codes()[0], "ignored-contract");
    let asserting =
        |condition: &str| claim("", "x, y : int", "x > 0").replace("let", &format!("let assert {condition};"));
    assert!(warns(&asserting("y > 0"), "unrelated-assertion"));
    assert!(!warns(&asserting("y > x"), "unrelated-assertion"));
}

#[test]
fn a_loop_is_traced_through_calls_and_only_where_it_exists() {
    let run = check(&claim(ID, "", "id(if ok then 1 else 0) = 1"), &[]);
    assert_eq!(diagnostic(&run, "algebraic-loop")["message"], "algebraic loop: ok -> id~0.y -> id~0.x -> ok");
    let delayed = ID.replace("y = x", "y = 1 -> pre x");
    assert!(!warns(&claim(&delayed, "", "id(if ok then 1 else 0) = 1"), "algebraic-loop"));
}

#[test]
fn only_products_of_streams_are_nonlinear() {
    assert!(warns(&claim("", "x : int", "x * x >= 0"), "nonlinear"));
    assert!(!warns(&claim("const K = [2, 3];", "x : int", "x * K[1] div (1 + 1) >= 0"), "nonlinear"));
}
