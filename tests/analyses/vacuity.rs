//! Each finding on a model that has it, and none on a model that has not.

use serde_json::{Value, json};

use crate::common::{Folder, check};
use crate::items;

const BOTH: [&[&str]; 2] = [&[], &["--vacuity"]];

/// A model with the inputs `x` and `go`, a counter `n`, and these statements, which start on line 3.
fn model(statements: &str) -> String {
    format!(
        "node main(x: int; go: bool) returns (ok: bool); var n: int;\nlet n = 0 -> pre n + 1; --%PROPERTY ok;\n{statements}\ntel"
    )
}

#[track_caller]
fn findings(model: &str, flags: &[&str]) -> Vec<Value> {
    items(&check(model, flags).expect_code(0).file()["diagnostics"])
}

#[track_caller]
fn only_finding(model: &str, flags: &[&str], code: &str) -> Value {
    let mut findings = findings(model, flags);
    assert_eq!(findings.iter().map(|it| &it["code"]).collect::<Vec<_>>(), [code], "{flags:?}: {findings:#?}");
    findings.remove(0)
}

#[test]
fn a_sound_model_has_no_finding() {
    let sound = "node main(x: int; go: bool) returns (y: int; ok: bool);
        let assert x > 0; y = if go then x else 0; ok = (go => y > 0) and (not go => y = 0); --%PROPERTY ok; tel";
    for flags in BOTH {
        assert_eq!(findings(sound, flags), [] as [Value; 0]);
    }
}

#[test]
fn assertions_that_conflict_at_once_are_named_and_the_others_are_not() {
    let source = model("assert x > 5;\nassert x < 100;\nassert x < 3;\nok = go => x = 77;");
    for flags in BOTH {
        let finding = only_finding(&source, flags, "contradictory-assertions");
        assert_eq!(finding["message"], "no run exists, not even of one step");
        assert_eq!(finding["elements"], json!(["assert@3:1", "assert@5:1"]));
        assert_eq!((&finding["severity"], &finding["line"]), (&json!("warning"), &json!(3)));
    }
}

#[test]
fn time_that_stops_later_is_found_with_the_equation_to_blame_whatever_the_elements_are() {
    let source = model("assert n < 12;\nok = n >= 0; --%IVC ok;");
    for flags in [&[][..], &["--vacuity"], &["--granularity", "branch"], &["--core", "none"]] {
        let finding = only_finding(&source, flags, "contradictory-assertions");
        assert_eq!(finding["message"], "no run gets through step 12");
        assert_eq!(finding["elements"], json!(["n", "assert@3:1"]));
    }
}

#[test]
fn assertions_that_only_the_solver_can_satisfy_are_no_contradiction() {
    let source = model("assert x * 7 = 6993;\nok = x + n >= 999;");
    for flags in BOTH {
        assert_eq!(findings(&source, flags), [] as [Value; 0]);
    }
}

#[test]
fn the_full_check_looks_further_ahead_and_says_when_it_cannot_tell() {
    let late = model("assert n < 200;\nok = n >= 0;");
    assert_eq!(findings(&late, &[]), [] as [Value; 0]);
    let finding = only_finding(&late, &["--vacuity"], "contradictory-assertions");
    assert_eq!(finding["message"], "no run gets through step 200");
    let endless = only_finding(&model("assert x > n;\nok = x > 0;"), &["--vacuity"], "vacuity-undecided");
    assert_eq!(endless["severity"], "note");
}

#[test]
fn a_condition_that_is_never_true_comes_with_its_place_and_core() {
    let source = model("ok = n < 0 => x = 1;");
    for flags in BOTH {
        let finding = only_finding(&source, flags, "vacuous-implication");
        assert_eq!(finding["message"], "in `ok`, `n < 0` is never true");
        assert_eq!([&finding["line"], &finding["column"], &finding["end_column"]], [3, 6, 11]);
        assert_eq!((&finding["property"], &finding["elements"]), (&json!("ok"), &json!(["n"])));
    }
    assert_eq!(findings(&source, &["--no-vacuity"]), [] as [Value; 0]);
}

#[test]
fn a_condition_that_is_rarely_true_is_no_finding() {
    let source = "node main(x: int) returns (y: int; ok: bool);
        let y = x + 1; ok = 3 * x = 2961 => y = 988; --%PROPERTY ok; tel";
    for flags in BOTH {
        assert_eq!(findings(source, flags), [] as [Value; 0]);
    }
}

#[test]
fn a_finding_does_not_depend_on_what_the_property_s_own_proof_shows() {
    let source = "node main() returns (ok: bool); var even, next: int;
        let even = 0 -> pre even + 2; next = even + 1; ok = even = -7 => next = -6; --%PROPERTY ok; tel";
    for flags in [&[][..], &["--vacuity"], &["--core", "none"], &["--engines", "k-induction"]] {
        assert_eq!(only_finding(source, flags, "vacuous-implication")["elements"], json!(["even"]));
    }
}

#[test]
fn a_question_left_open_makes_the_findings_not_reproducible() {
    let source = "node main(x: int) returns (ok: bool); var n, m: int;
        let n = 0 -> pre n + (if x > 0 then 1 else 0); m = n + 1; ok = n = 1000000000 => m > n; --%PROPERTY ok; tel";
    let run = check(source, &["--core", "none"]);
    assert_eq!(run.expect_code(0).file()["reproducible"], false);
    assert_eq!(check(source, &["--core", "none", "--no-vacuity"]).file()["reproducible"], true);
}

#[test]
fn to_follow_from_an_asserted_contract_is_no_vacuity() {
    let source = "node valve(demand_ok: bool; demand: int) returns (holds: bool);
        let holds = demand_ok = (demand >= 1 and demand <= 5); tel
        node plant(hot, hot_in: int; fits: bool) returns (discharged, repeated: bool);
        let
          assert hot >= 1 and hot <= 5;
          assert hot_in = hot;
          assert valve(fits, hot_in);
          discharged = fits; --%PROPERTY discharged;
          repeated = hot_in <= 5; --%PROPERTY repeated;
        tel";
    for flags in BOTH {
        assert_eq!(only_finding(source, flags, "holds-by-assertions")["property"], "repeated");
    }
}

#[test]
fn of_several_conflicts_the_first_in_source_order_is_named() {
    let source = model("assert x > 5;\nassert x < 3;\nassert x > 9;\nassert x < 1;\nok = x = 77;");
    for solver in ["yices", "z3"] {
        let finding = only_finding(&source, &["--solver", solver], "contradictory-assertions");
        assert_eq!(finding["elements"], json!(["assert@3:1", "assert@4:1"]));
    }
}

#[test]
fn a_needless_part_is_named_once() {
    let source = model("ok = (go and x > 0) or n >= 0;");
    for flags in BOTH {
        let finding = only_finding(&source, flags, "irrelevant-subformula");
        assert!(finding["message"].as_str().unwrap().contains("go and x > 0"), "{finding}");
    }
}

#[test]
fn a_tautology_holds_without_the_design() {
    for flags in BOTH {
        only_finding(&model("ok = n < n + 1;"), flags, "holds-without-design");
    }
}

#[test]
fn a_restated_assertion_is_named_even_if_it_is_no_element() {
    for annotation in ["", "--%IVC n;"] {
        let source = model(&format!("assert x > 5;\nassert x < 90;\nok = x > 0; {annotation}"));
        for flags in BOTH {
            assert_eq!(only_finding(&source, flags, "holds-by-assertions")["elements"], json!(["assert@3:1"]));
        }
    }
}

#[test]
fn empty_cores_are_explained_when_the_model_has_no_elements() {
    only_finding(&model("ok = n >= 0;"), &["--elements", "assertions"], "no-elements");
}

#[test]
fn a_property_that_fails_gets_no_finding() {
    let run = check(&model("ok = (n < 0 => x = 1) and go;"), &["--vacuity"]);
    assert_eq!(run.expect_code(1).diagnostic_codes(), [] as [&str; 0]);
}

#[test]
fn a_finding_is_in_every_report_and_survives_sharding() {
    let folder = Folder::new();
    folder.write("model.lus", model("ok = n < 0 => x = 1;"));
    let direct = folder.run(&["check", "model.lus"]);
    direct.expect_code(0).expect_stderr("warning[vacuous-implication]").expect_stderr("model.lus:3:6");
    folder.run(&["check", "model.lus", "--shard", "1/2", "-o", "1.json"]).expect_code(0);
    folder.run(&["check", "model.lus", "--shard", "2/2", "-o", "2.json"]).expect_code(0);
    for name in ["all.json", "all.txt", "all.html", "all.sarif", "all.xml"] {
        folder.run(&["report", "1.json", "2.json", "-o", name]).expect_code(0);
        assert!(folder.read(name).contains("vacuous-implication"), "{name}");
    }
}
