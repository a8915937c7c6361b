//! JUnit XML and SARIF.

use std::collections::BTreeMap;

use quick_xml::escape::unescape;
use quick_xml::events::Event;
use serde_json::{Value, json};

use crate::common::Folder;
use crate::{AWKWARD, awkward, check_valve, converted, stored};

type Attributes = BTreeMap<String, String>;

/// The attributes of each element with this tag, in a document that must be well formed.
pub(crate) fn elements(xml: &str, tag: &str) -> Vec<Attributes> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let mut found = Vec::new();
    let text = |bytes: &[u8]| unescape(str::from_utf8(bytes).unwrap()).unwrap().into_owned();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(start) | Event::Empty(start) if text(start.name().as_ref().as_ref()) == tag => {
                let attributes = start.attributes().map(Result::unwrap);
                let pairs =
                    attributes.map(|each| (text(each.key.as_ref().as_ref()), text(each.value.as_ref().as_ref())));
                found.push(pairs.collect());
            }
            Event::Eof => return found,
            _ => {}
        }
    }
}

fn counts(suite: &Attributes) -> [&str; 3] {
    ["tests", "failures", "errors"].map(|key| suite[key].as_str())
}

pub(crate) fn sarif(result: &Value) -> Value {
    serde_json::from_str::<Value>(&converted(result, "out.sarif")).unwrap()["runs"][0].take()
}

#[test]
fn junit_fails_an_invalid_property_and_never_passes_an_unknown_one() {
    let xml = converted(&stored(), "out.xml");
    assert_eq!(counts(&elements(&xml, "testsuites")[0]), ["4", "1", "1"]);
    let names: Vec<_> = elements(&xml, "testcase").iter().map(|case| case["name"].clone()).collect();
    assert_eq!(names, ["closes", "positive", "brief", "slow"]);
    assert_eq!(elements(&xml, "failure")[0]["message"], "property `brief` is invalid (fails at step 2, bmc)");
    assert_eq!(elements(&xml, "error")[0]["type"], "unknown");
}

#[test]
fn junit_shows_a_bad_file_and_a_failed_gate() {
    let folder = Folder::new();
    folder.write("bad.lus", "node");
    check_valve(&folder, &["bad.lus", "--min-coverage", "99", "--output", "out.xml"]).expect_code(2);
    let suites = elements(&folder.read("out.xml"), "testsuite");
    let suite = |name| counts(suites.iter().find(|suite| suite["name"] == name).unwrap());
    assert_eq!(suite("valve.lus"), ["5", "2", "1"]);
    assert_eq!(suite("bad.lus"), ["1", "0", "1"]);
}

#[test]
fn junit_keeps_text_as_text() {
    let xml = converted(&awkward(), "out.xml");
    assert_eq!(elements(&xml, "testsuite")[0]["name"], AWKWARD.replace('\u{1b}', "\u{fffd}"));
    assert!(elements(&xml, "b").is_empty() && !xml.contains('\u{1b}'));
}

#[test]
fn a_junit_class_is_the_model_and_its_package_the_folder() {
    for (path, class) in [("en.lus", "en"), ("./models/pump.v2.LUS", "models.pump_v2"), ("/m/a.txt", "m.a_txt")] {
        let mut result = stored();
        result["files"][0]["path"] = json!(path);
        let case = &elements(&converted(&result, "out.xml"), "testcase")[0];
        assert_eq!([&case["classname"], &case["file"]], [class, path]);
    }
}

fn results_of<'a>(run: &'a Value, rule: &str) -> Vec<&'a Value> {
    run["results"].as_array().unwrap().iter().filter(|result| result["ruleId"] == rule).collect()
}

#[test]
fn sarif_does_not_show_which_engine_won_or_how_far_it_got() {
    let mut result = stored();
    result["files"][0]["properties"][2]["engine"] = json!("pdr");
    result["files"][0]["properties"][3]["true_for"] = json!(77);
    let run = sarif(&result);
    assert_eq!(run, sarif(&stored()));
    assert_eq!(
        results_of(&run, "invalid-property")[0]["message"]["text"],
        "property `brief` is invalid (fails at step 2)"
    );
}

#[test]
fn sarif_fingerprints_tell_results_apart_and_outlast_a_new_line() {
    let fingerprints = |source: &str| -> Vec<Value> {
        let folder = Folder::new();
        folder.write("m.lus", source);
        folder.run(&["check", "m.lus", "--output", "out.sarif"]).expect_code(1);
        let log: Value = serde_json::from_str(&folder.read("out.sarif")).unwrap();
        let results = results_of(&log["runs"][0], "invalid-property");
        results.iter().map(|result| result["partialFingerprints"].clone()).collect()
    };
    let source = "node n(a, b, c: bool) returns (); let\n--%PROPERTY a; --%PROPERTY b;\n--%PROPERTY c;\ntel";
    let found = fingerprints(source);
    assert_ne!(found[0], found[1]);
    assert_ne!(found[0]["primaryLocationLineHash"], found[2]["primaryLocationLineHash"]);
    assert_eq!(fingerprints(&format!("-- A comment.\n{source}")), found);
}

/// The stored result with `count` more uncovered equations, dealt out to `nodes` new nodes.
fn with_uncovered(count: usize, nodes: usize) -> Value {
    let mut result = stored();
    for number in 0..count {
        let (name, node) = (format!("x{number}"), format!("n{}", number % nodes));
        let element = json!({"name": name, "kind": "equation", "node": node, "line": 1, "column": 1});
        result["files"][0]["elements"].as_array_mut().unwrap().push(element);
        result["files"][0]["coverage"]["uncovered"].as_array_mut().unwrap().push(json!(name));
    }
    result
}

#[test]
fn sarif_folds_the_uncovered_elements_of_a_node_that_has_many() {
    let run = sarif(&with_uncovered(300, 1));
    let uncovered = results_of(&run, "uncovered-element");
    assert_eq!(uncovered.len(), results_of(&sarif(&stored()), "uncovered-element").len() + 1);
    assert_eq!(uncovered[0]["message"]["text"], "no proof needs the equation `x0`, nor 299 more of node `n0`");
    assert_eq!(uncovered[0]["relatedLocations"].as_array().unwrap().len(), 99);
    assert_eq!(run["invocations"][0].get("toolExecutionNotifications"), None);
}

#[test]
fn sarif_leaves_out_notes_before_errors_and_says_so() {
    let run = sarif(&with_uncovered(6000, 6000));
    assert_eq!(run["results"].as_array().unwrap().len(), 5000);
    assert_eq!(results_of(&run, "invalid-property").len(), 1);
    let left_out = sarif(&stored())["results"].as_array().unwrap().len() + 1000;
    let notice = &run["invocations"][0]["toolExecutionNotifications"][0]["message"]["text"];
    assert!(notice.as_str().unwrap().contains(&format!("its {left_out} least severe")), "{notice}");

    let mut result = stored();
    let warning = json!({"severity": "warning", "code": "unguarded-pre", "message": "m"});
    result["files"][0]["diagnostics"] = json!(vec![warning; 25_001]);
    let run = sarif(&result);
    assert_eq!((run["results"].as_array().unwrap().len(), results_of(&run, "invalid-property").len()), (25_000, 1));
}

#[test]
fn sarif_places_each_finding_under_a_declared_rule() {
    let run = sarif(&stored());
    let results = run["results"].as_array().unwrap();
    let brief = |result: &Value| {
        let line = &result["locations"][0]["physicalLocation"]["region"]["startLine"];
        json!([result["ruleId"], result["level"], line])
    };
    let found: Vec<_> = results.iter().map(brief).collect();
    for expected in [
        json!(["unguarded-pre", "warning", 19]),
        json!(["invalid-property", "error", 29]),
        json!(["unknown-property", "warning", 30]),
        json!(["uncovered-element", "note", 18]),
    ] {
        assert!(found.contains(&expected), "{expected} is not in {found:?}");
    }
    let rules = run["tool"]["driver"]["rules"].as_array().unwrap();
    assert!(results.iter().all(|result| rules.iter().any(|rule| rule["id"] == result["ruleId"])));
}

#[test]
fn sarif_paths_are_uris() {
    for (path, uri) in [("./my models/é#1.lus", "my%20models/%C3%A9%231.lus"), ("/m/a.lus", "file:///m/a.lus")] {
        let mut result = stored();
        result["files"][0]["path"] = json!(path);
        assert_eq!(sarif(&result)["artifacts"][0]["location"]["uri"], uri);
    }
}

#[test]
fn sarif_messages_hold_no_link_or_placeholder() {
    let mut result = stored();
    result["files"][0]["diagnostics"][0] = json!({"severity": "error", "code": "syntax", "message": "a[0](1) {0}"});
    assert_eq!(sarif(&result)["results"][0]["message"]["text"], "a[0] (1) {{0}}");
}
