//! Each core mode on models whose cores are known by reasoning. The hunt compares them with trying every subset.

#[path = "../common/mod.rs"]
pub mod common;

mod canonical;
mod order;
mod traces;

use common::{check, strings};

/// `ok` holds through `direct` alone, or through `staged` with `base`.
const TWO_WAYS: &str = "node main(x: int) returns (ok: bool); var base, staged, direct, idle: int;
     let
       base = if x > 0 then x else -x;
       staged = base + 1;
       direct = 0 -> pre direct + 1;
       idle = x;
       ok = staged > 0 or direct >= 0 or idle < idle;
       --%PROPERTY ok;
     tel";

/// `guard` gives `ok` in a single step, and `n` gives it through an invariant.
const TWO_PROOFS: &str = "node main(go: bool) returns (ok: bool); var n, guard: int;
     let
       n = 0 -> if go then pre n + 2 else pre n;
       guard = if n = 7 then 1 else 0;
       ok = n <> 7 or guard = 1;
       --%PROPERTY ok;
     tel";

#[test]
fn all_lists_every_minimal_core_by_size_with_must_and_may() {
    let run = check(TWO_WAYS, &["--core", "all"]);
    assert_eq!(run.cores("ok"), [vec!["direct", "ok"], vec!["base", "staged", "ok"]]);
    let result = run.property("ok");
    assert_eq!(result["complete"], true);
    assert_eq!(strings(&result["must"]), ["ok"]);
    assert_eq!(strings(&result["may"]), ["base", "staged", "direct"]);
}

#[test]
fn smallest_looks_past_the_first_minimal_core() {
    let run = check(TWO_WAYS, &["--core", "smallest"]);
    assert_eq!(run.cores("ok"), [["direct", "ok"]]);
    assert_eq!(run.property("ok")["complete"], true);
}

#[test]
fn all_finds_a_core_that_needs_another_proof() {
    assert_eq!(check(TWO_PROOFS, &["--core", "all"]).cores("ok"), [["n", "ok"], ["guard", "ok"]]);
}

#[test]
fn the_minimal_modes_give_a_minimal_core_with_a_witness_for_each_element() {
    for mode in ["fast", "minimal", "brute-force"] {
        let core = &check(TWO_WAYS, &["--core", mode]).property("ok")["cores"][0];
        let elements = strings(&core["elements"]);
        assert!(elements == ["direct", "ok"] || elements == ["base", "staged", "ok"], "{mode}: {core}");
        assert_eq!(core["minimal"], true);
        assert_eq!(core["necessary"].as_object().unwrap().len(), elements.len());
    }
}

#[test]
fn the_unsat_core_claims_no_minimality() {
    assert_eq!(check(TWO_WAYS, &["--core", "unsat"]).property("ok")["cores"][0]["minimal"], false);
}

#[test]
fn cut_sets_are_the_minimal_hitting_sets_of_the_cores() {
    let result = check(TWO_WAYS, &["--cut-sets"]).property("ok");
    let cut_sets: Vec<_> = result["cut_sets"].as_array().unwrap().iter().map(|cut| strings(&cut["elements"])).collect();
    assert_eq!(cut_sets, [vec!["ok"], vec!["base", "direct"], vec!["staged", "direct"]]);
    assert_eq!(result["cut_sets_complete"], true);
    assert_eq!(result["cores"].as_array().unwrap().len(), 1);
}

#[test]
fn necessity_may_take_a_long_counterexample() {
    let source = "node main() returns (ok: bool); var n: int; safe: bool;
         let n = 0 -> pre n + 1; safe = true; ok = safe or n <> 25; --%PROPERTY ok;\n--%IVC safe;
         tel";
    let core = &check(source, &["--core", "minimal"]).property("ok")["cores"][0];
    assert_eq!((strings(&core["elements"]), &core["minimal"]), (vec!["safe".to_owned()], &true.into()));
}

#[test]
fn an_element_beyond_reach_is_undecided_and_blocks_no_other() {
    let source = "node main(x: int) returns (ok: bool); var n, size: int; safe: bool;
         let
           n = 0 -> pre n + 1;
           safe = true;
           size = if x > 0 then x else -x;
           ok = (safe or n <> 1000000000) and size >= 0;
           --%PROPERTY ok;
           --%IVC safe, size;
         tel";
    for mode in ["minimal", "brute-force", "smallest", "all"] {
        let result = check(source, &["--core", mode, "--max-depth", "6"]).expect_code(0).property("ok");
        let core = &result["cores"][0];
        assert_eq!(strings(&core["elements"]), ["safe", "size"]);
        assert_eq!((strings(&core["undecided"]), &core["minimal"]), (vec!["safe".to_owned()], &false.into()));
        assert_ne!(result["complete"], true);
    }
}

#[test]
fn a_base_case_does_not_lean_on_a_later_assertion() {
    let source = "node main(x: int) returns (ok: bool); var start: int;
         let
           start = 0 -> x;
           assert true -> (x = 0 and pre start = 0);
           ok = start = 0;
           --%PROPERTY ok;
           --%IVC start;
         tel";
    assert_eq!(check(source, &["--core", "unsat"]).cores("ok"), [["start"]]);
}

#[test]
fn a_property_that_needs_nothing_has_the_empty_core() {
    let source = "node main(x: int) returns (ok: bool); var y: int;
         let y = x + 1; ok = y > 0 or y <= 0; --%PROPERTY ok;\n--%IVC y;
         tel";
    let run = check(source, &["--core", "all", "--cut-sets"]);
    assert_eq!(run.cores("ok"), [Vec::<String>::new()]);
    assert_eq!(run.property("ok")["complete"], true);
}

#[test]
fn minimal_finds_a_way_around_a_long_chain() {
    // The chain needs only a bound, which is found long before the parity that `even` needs.
    let source = "node main(go: bool) returns (ok: bool); var a, b, c, d, e, even: int;
         let
           a = 0 -> if go then pre a + 1 else pre a; b = a + 1; c = b + 1; d = c + 1; e = d + 1;
           even = 0 -> if go then pre even + 2 else pre even - 2;
           ok = e <> 0 or even <> 7;
           --%PROPERTY ok;
         tel";
    assert_eq!(check(source, &["--core", "minimal"]).cores("ok"), [["even", "ok"]]);
}
