//! The certificate of a contract is confirmed as it is, and rejected once it is changed.

use serde_json::{Value, json};

use crate::common::{Folder, root};
use crate::model;

const MANIFEST: &str = "out/model/main.realizability/certificate.json";

fn certified(source: &str) -> (Folder, Value) {
    let folder = Folder::new();
    folder.write("model.lus", source);
    folder.run(&["realizable", "model.lus", "--certificate", "out"]);
    folder.run(&["verify", "out", "model.lus"]).expect_code(0).expect_stdout("minimal");
    let manifest = serde_json::from_str(&folder.read(MANIFEST)).unwrap();
    (folder, manifest)
}

/// Makes `change` to the first game. It gets a way to add a term, which returns its position.
#[track_caller]
fn assert_rejected(
    (folder, genuine): &(Folder, Value),
    reason: &str,
    change: impl FnOnce(&mut Value, &dyn Fn(&mut Value, &str) -> Value),
) {
    let mut manifest = genuine.clone();
    change(&mut manifest["games"][0], &|game, term| {
        let terms = game["terms"].as_array_mut().unwrap();
        terms.push(term.into());
        json!(terms.len() - 1)
    });
    folder.write(MANIFEST, manifest.to_string());
    folder.run(&["verify", "out", "model.lus", "--solver", "yices"]).expect_code(1).expect_stdout(reason);
}

#[test]
fn a_changed_strategy_is_rejected() {
    let certified =
        &certified(&model("i: int", "o: int", "", "assert i < 9;", &["o >= i and o < 10", "true -> pre o <> 0"]));
    let fails = "the strategy fails";
    assert_rejected(certified, fails, |game, add| game["strategy"]["outputs"]["o"] = add(game, "now i"));
    assert_rejected(certified, fails, |game, _| game["strategy"]["excluded"] = json!([]));
    assert_rejected(certified, fails, |game, add| game["strategy"]["excluded"] = json!([add(game, "true")]));
    assert_rejected(certified, fails, |game, _| (game["core"], game["necessary"]) = (json!([]), json!({})));
    assert_rejected(certified, "cannot know", |game, add| game["strategy"]["outputs"]["o"] = add(game, "now o"));
    assert_rejected(certified, "cannot know", |game, add| game["strategy"]["excluded"] = json!([add(game, "now g0")]));
    assert_rejected(certified, "wrong type", |game, add| game["strategy"]["outputs"]["o"] = add(game, "true"));
    assert_rejected(certified, "no term for `o`", |game, _| game["strategy"]["outputs"] = json!({}));
    for term in ["now nothing", "not 9999", "and", "int 1/2", "first) (exit"] {
        assert_rejected(certified, "makes no sense", |game, add| drop(add(game, term)));
    }
}

#[test]
fn a_changed_attack_is_rejected() {
    let timer = "t = if a then (1 -> pre t + 1) else 0; assert i >= 0;";
    let certified =
        &certified(&model("a: bool; i: int", "o: bool", "t: int;", timer, &["t >= 500 => o", "i < 3 => not o"]));
    let lemmas = certified.1["games"][0]["lemmas"].as_array().unwrap();
    let (ranked, last) = (lemmas.iter().position(|lemma| lemma["rank"].is_number()).unwrap(), lemmas.len() - 1);
    let is_false = "a lemma is false";
    assert_rejected(certified, is_false, |game, add| game["lemmas"][0]["attack"]["i"] = add(game, "int -1"));
    assert_rejected(certified, is_false, |game, add| game["lemmas"][0]["attack"]["i"] = add(game, "int 3"));
    assert_rejected(certified, is_false, |game, add| game["lemmas"][ranked]["rank"] = add(game, "int 1"));
    assert_rejected(certified, is_false, |game, _| game["lemmas"][ranked]["attack"] = Value::Null);
    assert_rejected(certified, is_false, |game, _| game["lemmas"][last]["attack"] = Value::Null);
    assert_rejected(certified, is_false, |game, _| drop(game["lemmas"].as_array_mut().unwrap().remove(ranked)));
    assert_rejected(certified, is_false, |game, _| (game["core"], game["necessary"]) = (json!(["g0"]), json!({})));
    assert_rejected(certified, "cannot know", |game, add| game["lemmas"][0]["attack"]["a"] = add(game, "now o"));
    assert_rejected(certified, "evidence", |game, _| drop(game["lemmas"].as_array_mut().unwrap().pop()));
    assert_rejected(certified, "not one with the rest", |game, _| game["necessary"]["g0"]["core"] = json!([]));
    assert_rejected(certified, "does not fit", |game, _| *game = game["necessary"]["g0"].clone());
}

#[test]
fn a_changed_model_is_rejected_and_a_check_of_the_same_one_shares_the_folder() {
    let source = model("i: int", "o: int", "", "", &["o > i"]);
    let (folder, _) = certified(&source);
    folder.run(&["check", "model.lus", "--certificate", "out"]).expect_code(1);
    let run = folder.run(&["verify", "out", "model.lus"]);
    run.expect_code(0).expect_stdout("confirmed main: realizable").expect_stdout("confirmed g0: invalid");
    folder.write("model.lus", source.replace("o > i", "o > o"));
    folder.run(&["verify", "out", "model.lus"]).expect_code(1).expect_stdout("rejected  main");
}

#[test]
fn the_certificate_of_each_corner_is_confirmed() {
    let (folder, cases) = (Folder::new(), root().join("tests/realizable/conformance"));
    folder.run(&["realizable", cases.to_str().unwrap(), "--core", "all", "--certificate", "out"]).expect_code(1);
    assert_eq!(folder.list("out").len(), 21);
    for name in folder.list("out") {
        let model = cases.join(format!("{name}.lus"));
        folder.run(&["verify", "out", model.to_str().unwrap()]).expect_code(0).expect_stdout("minimal");
    }
}
