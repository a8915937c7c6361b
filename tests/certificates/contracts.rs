//! Certificates in Kind 2's dialect: included files, hidden bodies and questions of reachability.

use std::fs;

use serde_json::{Value, json};

use crate::Certified;
use crate::common::Folder;
use crate::tampering::digest;

const TOP: &str = r#"include "next.lus"
node top(x: int) returns (y: int);
(*@contract guarantee "grows" y > x; guarantee "exact" y = x + 1; *)
let y = next(x); tel
"#;

const NEXT: &str = r#"node next(x: int) returns (y: int);
(*@contract guarantee "up" y > x; *)
let y = x + 1; tel
"#;

const BY_PARTS: [&str; 2] = ["--modular", "--compositional"];

fn certified(next: &str, flags: &[&str]) -> Certified {
    let certified = Certified(Folder::new());
    certified.0.write("model.lus", TOP);
    certified.0.write("next.lus", next);
    assert!(matches!(certified.check(flags).code, Some(0 | 1)));
    certified
}

/// Changes how a proof of the whole model says that it is read. The heads of its scripts change to match, so that only
/// the solver can tell.
fn forge(certified: &Certified, property: &str, field: &str, value: Value, edit_head: impl Fn(String) -> String) {
    certified.edit_manifest(property, |manifest| {
        manifest["model"][field] = value;
        for part in ["base", "step"] {
            let path = format!("out/model/{property}/{part}.smt2");
            let script = edit_head(certified.0.read(&path));
            manifest["proofs"][0][part]["sha256"] = digest(&script).into();
            certified.0.write(&path, script);
        }
    });
}

#[test]
fn each_claim_names_the_contracts_that_it_rests_on() {
    let certified = certified(NEXT, &BY_PARTS);
    let run = certified.verify(&[]);
    run.expect_code(0)
        .expect_stdout("node next; in Kind 2's dialect\nconfirmed up: valid; core {y}")
        .expect_stdout("confirmed grows: valid, given the contract of next; core {")
        .expect_stdout("node top; in Kind 2's dialect; refined at next\nconfirmed exact: valid; core {");
    assert_eq!(run.stderr, "");
    assert!(certified.0.read("out/model/up/step.smt2").contains("; line 3 of next.lus: element y"));

    let warning = "no certificate here proves `up` of `next`, which is taken for granted for `top::grows`";
    fs::remove_file(certified.0.join("out/model/up/step.smt2")).unwrap();
    certified.verify(&[]).expect_code(1).expect_stderr(warning);
    fs::remove_dir_all(certified.0.join("out/model/up")).unwrap();
    certified.verify(&[]).expect_code(0).expect_stderr(warning);
}

#[test]
fn a_claim_on_an_abstraction_does_not_pass_for_one_on_the_bodies() {
    let certified = certified(&NEXT.replace("x + 1", "x"), &["--compositional", "--core", "none"]);
    certified
        .verify(&[])
        .expect_code(0)
        .expect_stdout("confirmed grows: valid, given the contract of next")
        .expect_stdout("confirmed exact: invalid, by a run of 1 step, with the contract of next in place of its body")
        .expect_stderr("no certificate here proves `up` of `next`");
    let genuine = certified.manifest("grows");
    for (field, value, from, to) in [
        ("revealed", json!(["next"]), "revealed: {}", "revealed: {next}"),
        ("compositional", json!(false), "compositional: true", "compositional: false"),
    ] {
        certified.edit_manifest("grows", |manifest| *manifest = genuine.clone());
        forge(&certified, "grows", field, value, |script| script.replace(from, to));
        certified.verify(&[]).expect_code(1).expect_stdout("rejected  grows: the base case fails");
    }
}

#[test]
fn a_changed_include_is_rejected_even_with_its_digest_in_the_manifest() {
    let (certified, changed) = (certified(NEXT, &["--core", "none"]), NEXT.replace("x + 1", "x + 2"));
    assert_eq!(certified.manifest("exact")["model"]["includes"], json!([{"name": "next.lus", "sha256": digest(NEXT)}]));
    certified.0.write("next.lus", &changed);
    let run = certified.verify(&[]);
    run.expect_code(1).expect_stdout("exact: the included `next.lus` is not the text that it was written for");
    assert!(!run.stdout.contains("confirmed"), "{run:#?}");

    let includes = json!([{"name": "next.lus", "sha256": digest(&changed)}]);
    forge(&certified, "exact", "includes", includes, |script| script.replace(&digest(NEXT), &digest(&changed)));
    certified.verify(&[]).expect_code(1).expect_stdout("rejected  exact: the base case fails");
    certified.edit_manifest("exact", |manifest| manifest["model"]["includes"] = json!([]));
    certified.verify(&[]).expect_code(1).expect_stdout("exact: the included `next.lus` is not the text");

    // A new run removes those of the old text.
    certified.check(&["--property", "grows"]).expect_code(0);
    assert_eq!(certified.0.list("out/model"), ["grows"]);
}

#[test]
fn an_include_may_move_and_be_saved_as_windows_does() {
    let certified = certified(NEXT, &[]);
    fs::remove_file(certified.0.join("next.lus")).unwrap();
    certified.0.write("lib/next.lus", NEXT.replace('\n', "\r\n"));
    certified.verify(&[]).expect_code(1).expect_stdout("there is no file `next.lus` to include");
    assert_eq!(certified.verify(&["--include-dir", "lib"]).expect_code(0).stderr, "");
}

/// Each `pre` has an unknown of its own in Kind 2's dialect only.
#[test]
fn a_claim_holds_in_its_own_dialect_only() {
    let source = "node main(x: int) returns (ok: bool); let ok = pre x = pre x; --%PROPERTY ok;\ntel";
    let certified = Certified::new(source, &["--core", "none"]);
    certified.verify(&[]).expect_code(0).expect_stdout("node main\nconfirmed ok: valid");
    let genuine = certified.manifest("ok");
    for (field, value, reason) in [
        ("dialect", json!("kind2"), "the base case fails"),
        ("dialect", json!("auto"), "it does not say which dialect it is for"),
        ("dialect", json!("scade"), "which this release does not know"),
        ("modes", json!(true), "which JKind's dialect does not have"),
    ] {
        certified.edit_manifest("ok", |manifest| {
            *manifest = genuine.clone();
            manifest["model"][field] = value;
        });
        certified.verify(&[]).expect_code(1).expect_stdout(reason);
    }

    certified.check(&["--dialect", "kind2"]).expect_code(1);
    certified.verify(&[]).expect_code(0).expect_stdout("(--dialect kind2)\nconfirmed ok: invalid");
    certified.edit_manifest("ok", |manifest| manifest["model"]["dialect"] = Value::Null);
    certified.verify(&[]).expect_code(1).expect_stdout("rejected  ok");
}

#[test]
fn a_question_of_reachability_has_the_answer_of_the_result() {
    let source = r#"node main() returns (n: int); let n = 0 -> pre n + 1;
        check reachable "two" n = 2; check reachable "below" n < 0; tel"#;
    let certified = Certified::new(source, &[]);
    let run = certified.verify(&[]);
    run.expect_code(0)
        .expect_stdout("two: reachable, by a run of 3 steps")
        .expect_stdout("below: unreachable; core {n}");
    let answer = |name| ["verdict", "reachability"].map(|field| certified.manifest(name)[field].clone());
    assert_eq!([answer("two"), answer("below")], [["valid", "reachable"], ["invalid", "unreachable"]]);
    assert_eq!(certified.0.list("out/model/two"), ["certificate.json", "example.smt2"]);

    certified.edit_manifest("two", |manifest| manifest["example"]["trace"]["length"] = 2.into());
    certified.verify(&[]).expect_code(1).expect_stdout("two: the example is no run of the model that gets there");
    certified.edit_manifest("below", |manifest| manifest["verdict"] = "valid".into());
    certified.verify(&[]).expect_stderr("its verdict does not fit its evidence");
    certified.edit_manifest("below", |manifest| manifest["reachability"] = Value::Null);
    certified.verify(&[]).expect_stdout("rejected  below: it takes `below` for what it is not");
}

#[test]
fn a_claim_about_modes_says_that_it_leaves_the_body_out() {
    let source = "node main(x: int) returns (y: int);
        (*@contract mode up (require x >= 0; ensure y = x;); mode down (require x < 0; ensure y = 0;); *)
        let y = if x < 0 then 0 else x; tel";
    let run = Certified::new(source, &[]).verify(&[]);
    run.expect_code(0).expect_stdout("its contract alone, which is assumed\nconfirmed _one_mode_active: valid");
    assert_eq!(run.stderr, "");
}

#[test]
fn a_name_stays_in_its_comment() {
    let source = "node main(x: int) returns (y: int);
        (*@contract assume \"größer\n(assert false) ;\" x > 0; guarantee \"two\nlines\" y > 0; *) let y = x; tel";
    let certified = Certified::new(source, &["--core", "minimal"]);
    certified.verify(&[]).expect_code(0).expect_stdout(", minimal (4 scripts");
    for script in certified.files().iter().map(|path| fs::read_to_string(path).unwrap()) {
        assert!(!script.contains("\n(assert false)") && !script.contains("\nlines"), "{script}");
    }
}
