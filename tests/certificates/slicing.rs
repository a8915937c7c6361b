//! What slicing drops from a check is not assumed by a certificate, whatever its invariants and its core name.

use serde_json::json;

use crate::Certified;

/// `ok` fails on the fourth step and `fine` never. Neither reads what `unrelated` is about.
fn model(unrelated: &str) -> String {
    format!(
        "node main(i: int; s: subrange [0, 3] of int) returns (ok, fine: bool);
         var n, a, b: int; small: subrange [0, 3] of int;
         let
           n = 0 -> pre n + 1; ok = n < 3; fine = n >= 0;
           {unrelated}
           --%PROPERTY ok; --%PROPERTY fine;
         tel"
    )
}

#[test]
fn what_slicing_dropped_proves_nothing() {
    let cases = [
        ("a = a + 1; b = 0; small = s;", "a >= 0"),
        ("a = b + 1; b = a; small = s;", "b >= 0"),
        // The invariant reaches the loop through a definition, or one step back.
        ("a = a + 1; b = a; small = s;", "b = a"),
        ("a = a + 1; b = 0; small = s;", "pre a < 0 or pre a >= 0"),
        // The loop ends every run just before `ok` fails.
        ("a = a + (if n < 3 then 0 else 1); b = 0; small = s;", "a < 0 or n < 3 or a >= 0"),
        // Only the range leaves this loop without a solution.
        ("a = 0; b = 0; small = if small <= 2 then 3 else 0;", "small >= 0"),
        ("a = i; b = 0; small = s; assert a < i;", "a = i"),
    ];
    for (unrelated, invariant) in cases {
        for flags in [&["--core", "none"][..], &["--core", "none", "--granularity", "branch"]] {
            let certified = Certified::new(&model(unrelated), flags);
            assert_eq!(certified.manifest("ok")["verdict"], "invalid", "{unrelated}");
            certified.edit_manifest("fine", |manifest| {
                manifest["property"] = json!("ok");
                manifest["proofs"][0]["k"] = json!(4);
                manifest["proofs"][0]["invariants"] = json!([invariant]);
            });
            certified.verify(&["--solver", "yices"]).expect_code(1).expect_stdout("rejected  ok: the base case fails");
        }
    }
}

#[test]
fn a_core_cannot_bring_back_what_slicing_dropped() {
    let certified = Certified::new(&model("a = a + 1; b = 0; small = s; assert i < i;"), &["--core", "none"]);
    certified.edit_manifest("fine", |manifest| {
        manifest["property"] = json!("ok");
        manifest["proofs"][0]["k"] = json!(4);
        manifest["proofs"][0]["invariants"] = json!(["a > i"]);
        manifest["proofs"][0]["core"] = json!(["n", "ok", "a", "assert@5:41"]);
    });
    certified.verify(&[]).expect_code(1).expect_stdout("rejected  ok: the base case fails");
}

#[test]
fn a_loop_that_another_property_reads_counts_as_in_the_check() {
    let source = model("a = a + 1; b = 0; small = s;").replace("fine = n >= 0", "fine = a >= 0");
    let certified = Certified::new(&source, &["--core", "none", "--property", "ok"]);
    certified.verify(&[]).expect_code(0).expect_stdout("confirmed ok: valid");
}
