//! The default core is the first of the smallest, and a result says where that was not shown.

use serde_json::json;

use crate::common::{Folder, check};
use crate::{TWO_PROOFS, TWO_WAYS};

/// `safe` is needed only after a billion steps, so no bounded work shows whether it is.
const OUT_OF_REACH: &str = "node main(x: int) returns (ok: bool); var n: int; safe: bool;
     let
       n = 0 -> pre n + (if x > 0 then 1 else 0);
       safe = true;
       ok = safe or n <> 1000000000;
       --%PROPERTY ok;
       --%IVC safe;
     tel";

#[track_caller]
fn assert_canonical(source: &str, expected: &[&str]) {
    let flags: [&[&str]; 5] =
        [&[], &["--core", "smallest"], &["--core", "minimal"], &["--engines", "pdr"], &["--solver", "z3"]];
    for flags in flags {
        let run = check(source, flags);
        assert_eq!(run.cores("ok"), [expected], "{flags:?}");
        let core = &run.property("ok")["cores"][0];
        assert_eq!([&core["canonical"], &core["minimal"], &run.file()["reproducible"]], [true; 3], "{flags:?}");
    }
}

#[test]
fn the_default_is_the_smallest_whichever_proof_comes_first() {
    assert_canonical(TWO_WAYS, &["direct", "ok"]);
}

#[test]
fn of_two_smallest_the_first_in_source_order_wins_even_if_its_proof_is_harder() {
    assert_canonical(TWO_PROOFS, &["n", "ok"]);
}

#[test]
fn ties_are_broken_by_the_order_of_the_equations() {
    let model = |equations: &str| {
        format!(
            "node main(x: int) returns (ok: bool); var a, b, c, d: bool;
             let {equations} ok = (a or b) and (b or c) and (c or d) and (d or a); --%PROPERTY ok; tel"
        )
    };
    assert_canonical(&model("a = true; b = true; c = true; d = true;"), &["a", "c", "ok"]);
    assert_canonical(&model("d = true; c = true; b = true; a = true;"), &["d", "b", "ok"]);
}

#[test]
fn one_element_that_serves_twice_beats_two_earlier_ones() {
    let source = "node main(x: int) returns (ok: bool); var a, b, both: bool;
         let a = true; b = true; both = true; ok = (a or both) and (b or both); --%PROPERTY ok; tel";
    assert_canonical(source, &["both", "ok"]);
}

#[test]
fn only_the_first_of_all_cores_is_canonical() {
    let result = check(TWO_WAYS, &["--core", "all"]).property("ok");
    assert_eq!([&result["cores"][0]["canonical"], &result["cores"][1]["canonical"]], [true, false]);
}

#[test]
fn a_core_that_depends_on_the_proof_is_not_reproducible() {
    for mode in ["unsat", "brute-force"] {
        let run = check(TWO_WAYS, &["--core", mode]);
        assert_eq!([&run.property("ok")["cores"][0]["canonical"], &run.file()["reproducible"]], [false; 2], "{mode}");
    }
}

#[test]
fn a_default_run_ends_at_its_bound_and_says_so() {
    let folder = Folder::new();
    folder.write("model.lus", OUT_OF_REACH);
    let run = folder.run(&["check", "model.lus", "--no-vacuity", "--min-coverage", "50", "-o", "result.json"]);
    run.expect_code(0).expect_stdout("\nnot reproducible: ").expect_stderr("warning[unstable-coverage]");
    let result: serde_json::Value = serde_json::from_str(&folder.read("result.json")).unwrap();
    let (file, core) = (&result["files"][0], &result["files"][0]["properties"][0]["cores"][0]);
    assert_eq!([&file["reproducible"], &core["canonical"]], [false; 2]);
    assert_eq!((&core["elements"], &core["undecided"]), (&json!(["safe"]), &json!(["safe"])));
}

#[test]
fn merged_shards_are_reproducible_only_if_all_are() {
    let folder = Folder::new();
    folder.write("model.lus", OUT_OF_REACH);
    for shard in ["1", "2"] {
        let flags = ["--max-depth", "4", "--no-vacuity", "--min-coverage", "50", "--shard", &format!("{shard}/2")];
        folder.run(&[&["check", "model.lus", "-o", &format!("{shard}.json")], &flags[..]].concat()).expect_code(0);
    }
    let merged = folder.run(&["report", "1.json", "2.json", "--format", "json"]);
    assert_eq!(merged.file()["reproducible"], false);
    assert_eq!(merged.diagnostic_codes(), ["unstable-coverage"]);
}

#[test]
fn a_reproducible_gate_does_not_warn() {
    let source = "node main(go, show: bool) returns (ok: bool); var a, b, c, w, x, y: int;
         let
           a = 0 -> if go then pre a + 1 else pre a;
           b = 0 -> if go then pre b + a else pre b;
           c = 0 -> if go then pre c + b else pre c;
           w = 0 -> if go then (pre w + 2) mod 6 else pre w;
           x = 0 -> if go then pre x + 2 else pre x;
           y = 0 -> if go then pre y + 2 else pre y;
           ok = show => c >= 0 or w <> 3 or x = y;
           --%PROPERTY ok;
         tel";
    let run = check(source, &["--min-coverage", "50", "--no-vacuity"]);
    assert_eq!(run.expect_code(1).cores("ok"), [["w", "ok"]]);
    assert_eq!(run.diagnostic_codes(), [] as [&str; 0]);
}

#[test]
fn a_query_that_stalls_the_chosen_solver_does_not_keep_the_run_from_ending() {
    let source = "node main(c: bool) returns (ok: bool); var r: real; n: int;
         let
           n = 0 -> if c then pre n + 1 else pre n;
           r = 0.0 -> if c then pre r + 1.0 else real(floor(pre r));
           ok = r = real(n);
           --%PROPERTY ok;
         tel";
    for flags in [&[][..], &["--solver", "yices"], &["--solver", "yices", "--core", "unsat"]] {
        assert_eq!(check(source, flags).expect_code(0).cores("ok"), [["n", "r", "ok"]], "{flags:?}");
    }
}
