//! The cores of the added properties, and that the model's own results stay as they are.

use serde_json::Value;

use crate::common::{Folder, Run, check, strings};
use crate::{DIALECTS, FLAG, added, items};

const PROTECTED: &str = "node main(x, d, e: int) returns (limited, guarded, assumed, plain: int);
var safe, spare: int;
let
  assert e > 0;
  safe = if d < 1 then 1 else d;
  spare = x + 1;
  limited = if spare > 0 then x div safe else 0;
  guarded = if d <> 0 then x div d else 0;
  assumed = x div e;
  plain = 0 -> pre (if d <> 0 then 0 -> x div d else 0);
tel";

#[test]
fn a_core_has_what_protects_the_operation_and_its_own_equation_only_for_a_guard() {
    for dialect in DIALECTS {
        for mode in ["fast", "minimal", "brute-force", "smallest", "all"] {
            let run = check(PROTECTED, &[FLAG, "--dialect", dialect, "--core", mode, "--cut-sets"]);
            let cores: Vec<_> =
                added(run.expect_code(0)).iter().map(|it| strings(&it["cores"][0]["elements"])).collect();
            assert_eq!(cores, [["safe"], ["guarded"], ["assert@4:3"], ["plain"]], "{dialect}, {mode}");
        }
    }
}

#[test]
fn a_guard_in_an_assertion_or_an_assumption_puts_that_in_the_core() {
    let claim = "if d <> 0 then x div d >= 0 else true";
    let asserted = format!("node main(x, d: int) returns (); let assert {claim}; tel");
    let assumed = format!("node main(x, d: int) returns (); (*@contract assume \"a\" {claim}; *) let tel");
    for (model, element) in [(asserted, "assert@1:38"), (assumed, "a")] {
        for mode in ["unsat", "fast", "brute-force", "all"] {
            let run = check(&model, &[FLAG, "--core", mode, "--cut-sets"]);
            assert_eq!(strings(&added(run.expect_code(0))[0]["cores"][0]["elements"]), [element], "{mode}");
        }
    }
}

/// All of a result that is defined by the model's own properties.
fn own_results(run: &Run) -> Vec<Value> {
    let file = run.file();
    let own = items(&file["properties"]).into_iter().filter(|it| it["kind"] != "runtime-error");
    let cores = |it: &Value| items(&it["cores"]).iter().map(|core| core["elements"].clone()).collect();
    let own = own.flat_map(|it| [it["name"].clone(), it["verdict"].clone(), it["counterexample"].clone(), cores(&it)]);
    own.chain(["coverage", "traceability", "main"].map(|field| file[field].clone())).collect()
}

#[track_caller]
fn assert_own_results_stay(model: &str, flags: &[&str]) -> Run {
    let with = check(model, &[&[FLAG], flags].concat());
    assert!(!added(&with).is_empty(), "{}", with.stderr);
    assert_eq!(own_results(&with), own_results(&check(model, flags)));
    with
}

#[test]
fn an_assertion_that_only_an_operation_is_tied_to_does_not_reach_the_models_properties() {
    let model = "node main(x, d: int) returns (y, z: int);
         var n: int; ok, fine: bool;
         let
           assert d > 0 -> false;
           y = 1 div d;
           n = 0 -> pre n + 1;
           z = x;
           ok = n < 3;
           fine = n >= 0;
           --%PROPERTY ok;
           --%PROPERTY fine;
         tel";
    let run = assert_own_results_stay(model, &[]);
    assert_eq!(run.property("ok")["verdict"], "invalid");
    assert_eq!(strings(&run.file()["coverage"]["uncovered"]), ["assert@4:12", "y", "z", "ok"]);
    assert_own_results_stay(model, &["--dialect", "kind2"]);
}

#[test]
fn a_node_without_properties_changes_no_name_and_no_coverage() {
    let model = "node first(d: int) returns (y: int); let y = if d > 0 then d else 1; check y > 0; tel
         node second(d: int) returns (y, z: int); let y = if d > 0 then d else 1; z = 1 div y; tel";
    let run = assert_own_results_stay(model, &["--min-coverage", "100"]);
    assert_eq!(strings(&added(run.expect_code(0))[0]["cores"][0]["elements"]), ["second.y"]);
}

#[test]
fn they_pass_no_gate_on_coverage_and_need_no_requirement() {
    assert!(check(PROTECTED, &[FLAG]).expect_code(0).file()["coverage"].is_null());
    for figure in ["all", "design"] {
        check(PROTECTED, &[FLAG, "--min-coverage", "1", "--coverage", figure]).expect_code(1);
    }
    let folder = Folder::new();
    folder.write("list.csv", "ID,Text\nR-1,Limited\n");
    folder.write(
        "model.lus",
        PROTECTED
            .replace("spare: int;", "spare: int; ok: bool;")
            .replace("tel", "  -- R-1: Limited\n  ok = safe > 0;\n  --%PROPERTY ok;\ntel"),
    );
    let args = ["check", "model.lus", FLAG, "--requirements", "list.csv", "--format", "json"];
    let list = folder.run(&args).expect_code(0).json()["requirements"].take();
    assert_eq!((&list["total"], items(&list["without_requirement"])), (&1.into(), Vec::new()));
}

#[test]
fn assertions_that_contradict_each_other_make_a_proof_vacuous() {
    let run = check("node main(d: int) returns (y: int); let assert d > 0; assert d < 0; y = 1 div d; tel", &[FLAG]);
    assert_eq!(added(&run)[0]["vacuous"], true, "{}", run.stdout);
}
