//! A certificate that was changed, or a model that was, is rejected with the reason.

use std::fs;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::{COUNTERS, Certified};

pub(crate) fn digest(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Expects the rejection of `ok` after each change to its proof, made to the genuine manifest.
#[track_caller]
fn assert_rejected(changes: &[(&str, Value, &str)]) {
    let certified = Certified::counters();
    let genuine = certified.manifest("ok");
    for (field, value, reason) in changes {
        certified.edit_manifest("ok", |manifest| {
            *manifest = genuine.clone();
            *manifest["proofs"][0].pointer_mut(field).unwrap() = value.clone();
        });
        let run = certified.verify(&["--solver", "yices"]);
        run.expect_code(1).expect_stdout("rejected  ok: ").expect_stdout(reason).expect_stdout("confirmed small");
    }
}

/// Changes a script, and its digest in the manifest to match.
fn forge_step(certified: &Certified, change: impl FnOnce(String) -> String) {
    let script = change(certified.0.read("out/model/ok/step.smt2"));
    certified.edit_manifest("ok", |manifest| manifest["proofs"][0]["step"]["sha256"] = digest(&script).into());
    certified.0.write("out/model/ok/step.smt2", script);
}

#[test]
fn a_tampered_invariant_is_named() {
    assert_rejected(&[
        ("/invariants", json!(["n >= 1"]), "base case fails: with the core alone, the invariant `n >= 1` can be false"),
        ("/invariants", json!(["n >= 0", "false"]), "the invariant `false` can be false"),
        ("/invariants", json!(["m >= 0"]), "the invariant `m >= 0` is no condition on the model's variables"),
        ("/invariants", json!(["n >= 0", "n > -9"]), "but the manifest has `invariant"),
        ("/invariants", json!(["n >= 0 (*\n(assert false) ; *)"]), "is not on one line"),
        ("/k", json!(1_000_000_000_000_u64), "steps would be longer than"),
    ]);
}

#[test]
fn a_tampered_core_or_trace_is_rejected() {
    assert_rejected(&[
        ("/core", json!(["sum", "ok"]), "fails: with the core alone"),
        ("/core", json!(["n", "sum", "spare", "ok"]), "is for `core: {n, sum, ok}`"),
        ("/core", json!(["n", "total", "ok"]), "the model has no element `total`"),
        ("/necessary/ok/trace/streams/ok", json!(vec!["true"; 50]), "`ok` is not shown necessary"),
        ("/necessary/ok/trace/streams/ok", json!(["1) (exit"]), "where it needs a value of Bool"),
        ("/necessary/ok/trace/length", json!(0), "the trace has no steps"),
        ("/necessary", json!({}), "`without-n.smt2` is not in the manifest"),
        ("/base/file", json!("../small/counterexample.smt2"), "is missing"),
    ]);
}

/// The statement is changed along with the manifest, so that only the solver can tell.
#[test]
fn a_proof_that_is_not_inductive_is_rejected_however_well_it_is_forged() {
    let certified = Certified::counters();
    let base = certified.0.read("out/model/ok/base.smt2");
    let base: String = base.split_inclusive('\n').filter(|line| !line.starts_with("; invariant")).collect();
    certified.edit_manifest("ok", |manifest| {
        manifest["proofs"][0]["invariants"] = json!([]);
        manifest["proofs"][0]["base"]["sha256"] = digest(&base).into();
    });
    certified.0.write("out/model/ok/base.smt2", base);
    certified.verify(&[]).expect_code(1).expect_stdout("induction step fails: with the core alone, the property `ok`");
}

#[test]
fn a_base_case_does_not_lean_on_assertions_of_later_steps() {
    let source = "node main() returns (ok, fine: bool); var n: int;
        let n = 0 -> pre n + 1; assert n < 2; ok = n < 1; fine = n < 5; --%PROPERTY ok; --%PROPERTY fine; tel";
    let certified = Certified::new(source, &["--core", "none", "--property", "fine"]);
    // No run has three steps, so the induction step holds with k = 3, and `ok` fails on the second.
    let base = certified.0.read("out/model/fine/base.smt2");
    certified.edit_manifest("fine", |manifest| {
        manifest["property"] = "ok".into();
        manifest["proofs"][0]["k"] = 3.into();
        assert_eq!(manifest["proofs"][0]["base"]["sha256"], digest(&base));
    });
    certified.verify(&[]).expect_code(1).expect_stdout("the base case fails: the property `ok` can be false");
}

#[test]
fn a_tampered_counterexample_or_verdict_is_rejected() {
    let certified = Certified::counters();
    certified
        .edit_manifest("small", |manifest| manifest["counterexample"]["trace"]["streams"]["go"][1] = "false".into());
    certified.edit_manifest("ok", |manifest| manifest["proofs"] = json!([]));
    let run = certified.verify(&[]);
    run.expect_code(1).expect_stdout("small: the counterexample is no run").expect_stdout("ok: it holds no proof");
}

#[test]
fn a_changed_model_is_rejected_even_with_its_digest_in_the_manifest() {
    let (certified, changed) = (Certified::counters(), COUNTERS.replace("+ pre n", "- pre n"));
    certified.0.write("model.lus", &changed);
    certified.verify(&[]).expect_code(1).expect_stdout("ok: `model.lus` is not the text of the model");
    certified.edit_manifest("ok", |manifest| manifest["model"]["sha256"] = digest(&changed).into());
    assert!(!certified.verify(&[]).expect_code(1).stdout.contains("confirmed"));
}

#[test]
fn a_changed_or_missing_script_is_rejected() {
    let certified = Certified::counters();
    let step = certified.0.read("out/model/ok/step.smt2");
    certified.0.write("out/model/ok/step.smt2", step.replace("(check-sat)", "(assert false)\n(check-sat)"));
    certified.verify(&[]).expect_code(1).expect_stdout("`step.smt2` has been changed");

    forge_step(&certified, |_| {
        step.lines().filter(|line| !line.ends_with("element n")).map(|it| it.to_owned() + "\n").collect()
    });
    certified.verify(&[]).expect_code(1).expect_stdout("`step.smt2` does not get the answer that it states");

    fs::remove_file(certified.0.join("out/model/ok/step.smt2")).unwrap();
    certified.verify(&[]).expect_code(1).expect_stdout("`step.smt2` is missing");
}

#[test]
fn a_script_cannot_give_the_solver_other_commands() {
    for command in ["(echo \"unsat\")", "(check-sat)", "(set-option :regular-output-channel |written|)", "(assert"] {
        let certified = Certified::counters();
        forge_step(&certified, |script| script.replace("(check-sat)", &format!("{command}\n(check-sat)")));
        certified.verify(&[]).expect_code(1).expect_stdout("is not one that Pith writes");
    }
}

#[test]
fn a_script_that_is_printed_in_another_way_is_decided_too_with_a_warning() {
    let certified = Certified::counters();
    forge_step(&certified, |script| script.replace("|is first@", "|initial step@"));
    certified.verify(&[]).expect_code(0).expect_stderr("prints 1 of the scripts");
}
