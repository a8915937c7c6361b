//! `pith realizable`: its flags, its files and its exit codes.

use crate::common::contracts::{CLASHING, ENDLESS, IMPORTED, KEPT};
use crate::common::{Folder, Run, run};

const DESIGN: &str = "node main(x: int) returns (ok: bool); let ok = x = x; --%PROPERTY ok; tel";

fn folder() -> Folder {
    let folder = Folder::new();
    let files = [
        ("clashing", CLASHING),
        ("design", DESIGN),
        ("imported", IMPORTED),
        ("kept", KEPT),
        ("types", "type t = int;"),
    ];
    for (name, text) in files {
        folder.write(&format!("{name}.lus"), text);
    }
    folder
}

fn realizable(folder: &Folder, arguments: &str) -> Run {
    Run::of(folder.pith().arg("realizable").args(arguments.split_whitespace()))
}

/// Each contract as `path node verdict`.
fn verdicts(run: &Run) -> Vec<String> {
    let mut found = Vec::new();
    for file in run.json()["files"].as_array().unwrap() {
        for contract in file["contracts"].as_array().unwrap() {
            found.push(
                [&file["path"], &contract["node"], &contract["verdict"]].map(|it| it.as_str().unwrap()).join(" "),
            );
        }
    }
    found
}

#[test]
fn each_verdict_has_its_exit_code_and_its_evidence() {
    let folder = folder();
    let kept = realizable(&folder, "kept.lus");
    kept.expect_code(0).expect_stdout("4 | assert not (up and down);\n").expect_stdout("1 contract: 1 realizable\n");
    assert!(kept.stdout.starts_with("realizable: main (") && !kept.stdout.contains("n > 0"), "{kept:#?}");
    let clashing = realizable(&folder, "clashing.lus --core all");
    clashing.expect_code(1).expect_stdout("g1 states R-1: The output is positive.").expect_stdout("give up g2, g3\n");
    folder.write("endless.lus", ENDLESS);
    realizable(&folder, "endless.lus --max-depth 2").expect_code(3).expect_stdout("unknown: main (depth limit reached");
    realizable(&folder, "endless.lus --timeout 0.2").expect_code(3);
    realizable(&folder, "kept.lus --solver z3 --solver-command no-such-solver")
        .expect_code(4)
        .expect_stderr("no-such-solver");
}

#[test]
fn among_several_files_those_without_a_contract_are_passed_over() {
    let folder = folder();
    let all = realizable(&folder, ". --format json");
    let expected = [
        "./clashing.lus main unrealizable",
        "./imported.lus follow realizable",
        "./imported.lus squeeze unrealizable",
        "./kept.lus main realizable",
    ];
    assert_eq!(verdicts(all.expect_code(1)), expected);
    assert_eq!((&*all.stderr, all.json()["files"].as_array().unwrap().len()), ("", 3));
    realizable(&folder, "design.lus kept.lus").expect_code(0).expect_stdout("kept.lus, node main\n\nrealizable: main");
    realizable(&folder, "design.lus").expect_code(2).expect_stderr("no `--%REALIZABLE` annotation");
    realizable(&folder, "design.lus types.lus").expect_code(2).expect_stderr("no file has a contract");
}

#[test]
fn an_error_in_one_file_costs_no_other_its_result() {
    let folder = folder();
    folder.write("broken.lus", DESIGN.replace("x = x", "y"));
    let run = realizable(&folder, "broken.lus kept.lus missing.lus");
    run.expect_code(2).expect_stdout("1 contract in 3 files: 1 realizable, 2 files with errors\n");
}

#[test]
fn the_text_of_a_run_is_that_of_its_stored_result() {
    let folder = folder();
    let live = realizable(&folder, "clashing.lus imported.lus kept.lus -o all.json");
    assert_eq!(live.expect_code(1).stdout, folder.run(&["report", "all.json"]).expect_code(1).stdout);
    live.expect_stdout("4 contracts in 3 files: 2 realizable, 2 unrealizable\n");
}

#[test]
fn flags_choose_the_node_and_what_is_computed() {
    let folder = folder();
    let one = realizable(&folder, "imported.lus --main follow --format json --core none --explain");
    assert_eq!(verdicts(one.expect_code(0)), ["imported.lus follow realizable"]);
    assert_eq!(one.json()["options"], serde_json::json!({"core": "none", "main": "follow"}));
    assert!(one.file()["statistics"].is_null() && one.file()["contracts"][0]["cores"].is_null(), "{one:#?}");
    realizable(&folder, "kept.lus --stats").expect_stdout("technique");
}

#[test]
fn flags_that_do_not_apply_are_neither_shown_nor_taken() {
    let help = run(&["realizable", "--help"]).stdout;
    let of_properties = "--property --advice --engines --modular --compositional --elements --granularity --cut-sets \
        --smooth --induction-counterexamples --min-coverage --coverage --requirements --lock --locked";
    for flag in of_properties.split(' ') {
        assert!(!help.contains(flag), "{flag} is in {help}");
        run(&["realizable", flag]).expect_code(2).expect_stderr("unexpected argument");
    }
    assert!(help.contains("every contract is realizable"));
}
