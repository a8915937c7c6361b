//! Every format on a model with includes, several analysed nodes and questions of reachability.

use pith::report::Report;
use serde_json::{Value, json};

use crate::ci::{elements, sarif};
use crate::common::Folder;
use crate::spreadsheets::{table, workbook};
use crate::{BY_PARTS, break_limit, check_drive, check_valve, convert, converted, drive};

const DIALECT: &str = "Kind 2's dialect, because of `include` on line 2";

/// The result for the drive, in which a guarantee of the included file fails.
fn broken() -> Value {
    let folder = drive();
    break_limit(&folder);
    check_drive(&folder, &[&BY_PARTS[..], &["--format", "json"]].concat()).json()
}

#[test]
fn a_run_says_which_dialect_it_read() {
    let folder = drive();
    check_drive(&folder, &[]).expect_stdout(&format!("read in {DIALECT}\n"));
    check_valve(&folder, &["--property", "positive"]).expect_stdout("read in JKind's dialect\n");
    folder.run(&["branches", "drive.lus"]).expect_stdout(DIALECT);

    folder.write("parts.lus", folder.read("parts.lus").replace("heat > 80", "heat > true"));
    check_drive(&folder, &[]).expect_code(2).expect_stderr("--> parts.lus:18:").expect_stderr(DIALECT);
}

#[test]
fn the_text_is_the_same_live_and_from_the_result() {
    let folder = drive();
    break_limit(&folder);
    let live = check_drive(&folder, &[&BY_PARTS[..], &["--output", "out.json"]].concat());
    live.expect_stdout("node limit\n\ninvalid: bounded")
        .expect_stdout("false at step 0: y <= top (line 4 of parts.lus)")
        .expect_stdout("reachable: lamp can light (reached at step 0")
        .expect_stdout("with the contract of limit in place of its body")
        .expect_stdout("^ reached")
        .expect_stdout("invalid: limit::bounded\nunreachable: drive::torque can be negative\n")
        .expect_stdout("11 properties: 8 valid, 1 reachable, 1 invalid, 1 unreachable");
    folder.run(&["report", "out.json", "--explain"]).expect_stdout("    in parts.lus:\n    18 | y = heat > 80");
    let stored = folder.run(&["report", "out.json"]);
    assert_eq!((stored.stdout, stored.stderr), (format!("drive.lus\n\n{}", live.stdout), live.stderr));
}

#[test]
fn a_stream_has_the_role_and_the_equation_that_its_own_node_gives_it() {
    let folder = Folder::new();
    let model = r#"node a(x: int) returns (y: int); let y = x + 1; check "p" y > 0; check "q" y > x; tel
        node b(y: int) returns (x: int); let x = y + 1; check "p" x > 0; tel
        node c(x: int) returns (y: int); let y = x; check "r" y = x; tel"#;
    folder.write("model.lus", model);
    let run = folder.run(&["check", "model.lus", "--core", "minimal", "--explain", "--output", "out.trace.csv"]);
    run.expect_stdout("without a.y, ").expect_stdout("y (free)");
    assert!(!run.stdout.contains("not in core"), "{run:#?}");
    let titles = ["out.trace.csv", "out.2-p.trace.csv"].map(|name| table(&folder.read(name)).remove(0));
    assert_eq!(titles, [["x", "y"], ["y", "x"]]);
}

#[test]
fn spreadsheets_name_files_and_nodes() {
    let result = broken();
    let matrix = table(&converted(&result, "out.csv"));
    assert_eq!(matrix[0][7..10], ["rings when hot", "faithful", "governor::bounded"]);
    assert!(!matrix[0].iter().any(|title| title.contains(" can ")), "{:?}", matrix[0]);
    let row = matrix.iter().find(|row| row[2] == "limit[L13C12].bounded").unwrap();
    let source = "guarantee \"bounded\" 0 <= y and y <= top;";
    assert_eq!(row[..7], ["parts.lus", "limit", "limit[L13C12].bounded", "guarantee", "4", source, "yes"]);
    assert_eq!(
        convert(&result, "out.trace.csv").list(""),
        ["in.json", "out.2-lamp_can_light.trace.csv", "out.trace.csv"]
    );

    let [book, texts] = workbook(&result, ["workbook", "sharedStrings"]);
    assert!(book.contains("Trace 2 lamp_can_light"), "{book}");
    for text in ["limit::bounded", "unreachable", "unproved contract of limit", "parts.lus", "because of `include`"] {
        assert!(texts.contains(text), "the workbook lacks {text}");
    }
}

#[test]
fn junit_has_a_class_for_each_node_and_the_file_of_each_case() {
    let xml = converted(&broken(), "out.xml");
    let cases = elements(&xml, "testcase");
    let namesakes = cases.iter().filter(|case| case["name"] == "bounded");
    let places: Vec<_> = namesakes.map(|case| ["classname", "file", "line"].map(|key| case[key].as_str())).collect();
    assert_eq!(places, [["drive.limit", "parts.lus", "4"], ["drive.governor", "drive.lus", "7"]]);
    let failures: Vec<_> = elements(&xml, "failure").into_iter().map(|failure| failure["type"].clone()).collect();
    assert_eq!(failures, ["invalid", "unreachable"]);
    assert!(elements(&xml, "property").iter().any(|fact| fact["value"] == DIALECT), "{xml}");
}

#[test]
fn sarif_places_each_result_in_its_own_file() {
    let run = sarif(&broken());
    let place = |rule: &str| {
        let result = run["results"].as_array().unwrap().iter().find(|result| result["ruleId"] == rule).unwrap();
        let place = &result["locations"][0]["physicalLocation"];
        let artifact = &run["artifacts"][place["artifactLocation"]["index"].as_u64().unwrap() as usize];
        assert_eq!(artifact["location"]["uri"], place["artifactLocation"]["uri"]);
        json!([artifact["location"]["uri"], place["region"]["startLine"]])
    };
    assert_eq!(place("invalid-property"), json!(["parts.lus", 4]));
    assert_eq!(place("unproved-contract"), json!(["parts.lus", 4]));
    assert_eq!(place("unreachable-property"), json!(["drive.lus", 27]));
}

#[test]
fn merged_shards_prove_each_others_contracts() {
    let folder = drive();
    let check = |flags: &[&str]| check_drive(&folder, &[&BY_PARTS[..], flags].concat());
    check(&["--output", "whole.json"]);
    let shards = [("1/2", "1.json"), ("2/2", "2.json")].map(|(shard, name)| check(&["--shard", shard, "-o", name]));
    assert!(shards.iter().any(|run| run.stderr.contains("unproved-contract")), "{shards:#?}");
    folder.run(&["report", "2.json", "1.json", "--output", "merged.json"]).expect_code(1);

    let [whole, merged] = ["whole.json", "merged.json"].map(|name| {
        let file = Report::read(folder.join(name)).unwrap().files.remove(0);
        let answers: Vec<_> =
            file.properties.iter().map(|it| (file.label(it), it.verdict, it.unproved.len())).collect();
        (answers, file.diagnostics, file.elements, file.coverage, file.traceability)
    });
    assert_eq!(merged, whole);
    folder.run(&["report", "1.json", "2.json"]).expect_stdout("|  |  valid: limit::bounded\n");

    break_limit(&folder);
    check(&["--shard", "2/2", "--output", "2.json"]);
    folder.run(&["report", "1.json", "2.json"]).expect_code(2).expect_stderr("differ in the included files");
}

#[test]
fn inconsistent_results_are_refused() {
    let (folder, original) = (Folder::new(), broken());
    let cases = [
        ("/includes", json!([]), "a place lies in included file 0, which is missing"),
        ("/properties/8/verdict", json!("invalid"), "`lamp can light` is reachable and has the verdict invalid"),
        ("/properties/3/node", json!("limit"), "`limit::bounded` is listed twice"),
    ];
    for (pointer, value, reason) in cases {
        let mut result = original.clone();
        *result["files"][0].pointer_mut(pointer).unwrap() = value;
        folder.write("in.json", result.to_string());
        folder.run(&["report", "in.json"]).expect_code(2).expect_stderr(reason);
    }
}
