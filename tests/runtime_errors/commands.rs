//! The added properties in certificates, reduced models, shards, projects and lock files.

use pith::{LoadOptions, Model};

use crate::common::{Folder, check};
use crate::{DIALECTS, FLAG, added, items, names, text};

const MODEL: &str = "node f(b: int) returns (y: int); let y = if b <> 0 then 1 div b else 0; tel
node main(x, d: int) returns (y, z: int; ok: bool);
var n: int;
let
  n = 1 -> pre n + 1;
  y = x div n + condact(d > 1, f(x), 0);
  z = x mod d;
  ok = n > 0;
  --%PROPERTY ok;
tel
";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("model.lus", MODEL);
    folder.write("dosing.lus", include_str!("../../examples/dosing.lus"));
    folder
}

#[test]
fn certificates_are_verified_beside_those_of_the_models_own_properties() {
    for (model, dialect, count) in [("model.lus", "jkind", 4), ("model.lus", "kind2", 4), ("dosing.lus", "kind2", 2)] {
        let folder = folder();
        folder.run(&["check", model, FLAG, "--dialect", dialect, "--certificate", "proofs"]).expect_code(1);
        let run = folder.run(&["verify", "proofs", model]);
        assert_eq!(run.expect_code(0).stdout.matches("confirmed").count(), count, "{}", run.stdout);
    }
}

#[test]
fn a_model_reduced_to_the_core_of_an_operation_still_proves_it() {
    let folder = folder();
    for (model, dialect) in [("model.lus", "jkind"), ("model.lus", "kind2"), ("dosing.lus", "kind2")] {
        let run = folder.run(&["check", model, FLAG, "--dialect", dialect, "--format", "json"]);
        for property in added(&run).iter().filter(|it| it["verdict"] == "valid") {
            let reduced = folder.run(&["reduce", model, FLAG, "--dialect", dialect, "-p", text(&property["name"])]);
            let again = check(&reduced.expect_code(0).stdout, &["--dialect", dialect]);
            assert_eq!(items(&again.expect_code(0).file()["properties"]).len(), 1, "{}", reduced.stdout);
        }
    }
}

#[test]
fn shards_merge_into_the_whole_run() {
    let folder = folder();
    for dialect in DIALECTS {
        let flags = ["check", "model.lus", FLAG, "--dialect", dialect];
        for (shard, name) in [("1/2", "1.json"), ("2/2", "2.json")] {
            folder.run(&[&flags[..], &["--shard", shard, "-o", name]].concat());
        }
        let merged = folder.run(&["report", "1.json", "2.json", "--format", "json"]).expect_code(1).file();
        let whole = folder.run(&[&flags[..], &["--format", "json"]].concat()).file();
        assert_eq!(names(&items(&merged["properties"])), names(&items(&whole["properties"])));
        assert_eq!(merged["coverage"], whole["coverage"]);
    }
}

#[test]
fn a_project_asks_for_them_and_its_lock_file_survives_a_move() {
    let folder = Folder::new();
    let safe = MODEL.replace("x mod d", "x");
    folder.write("model.lus", &safe);
    folder.write("pith.toml", "runtime-errors = true\nlock = \"pith.lock\"\n");
    folder.run(&["check"]).expect_code(0).expect_stdout("division@6:9");
    assert!(folder.read("pith.lock").contains("division in main.y: x div n"), "{}", folder.read("pith.lock"));
    folder.write("model.lus", format!("\n\n{safe}"));
    folder.run(&["check", "--locked"]).expect_code(0).expect_stdout("division@8:9");
    folder.write("model.lus", safe.replace("n = 1 ->", "n = 2 ->"));
    folder.run(&["check", "--locked"]).expect_code(1);
}

#[test]
fn the_library_takes_the_option() {
    let mut options = LoadOptions::default();
    options.runtime_errors = true;
    let model = Model::parse("model.lus", MODEL, &options).unwrap();
    assert_eq!(Vec::from_iter(model.properties()), ["ok", "f~condact~0.division@1:59", "division@6:9", "division@7:9"]);
}
