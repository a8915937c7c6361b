//! Reading stored results.

use pith::report::{Report, Verdict};
use serde_json::{Value, json};

use crate::common::Folder;
use crate::{BY_PARTS, MODEL, STORED, check_drive, check_valve, drive, stored};

fn read(bytes: impl AsRef<[u8]>) -> Result<Report, String> {
    let folder = Folder::new();
    Report::read(folder.write("result.json", bytes)).map_err(|error| error.to_string())
}

#[test]
fn the_result_of_the_first_release_opens() {
    let report = read(STORED).unwrap();
    let file = &report.files[0];
    let verdicts: Vec<_> = file.properties.iter().map(|each| each.verdict).collect();
    assert_eq!(verdicts, [Verdict::Valid, Verdict::Valid, Verdict::Invalid, Verdict::Unknown]);
    assert_eq!(file.source.as_deref(), Some(MODEL));

    let closes = file.property("closes").unwrap();
    assert_eq!(closes.may.as_deref().unwrap(), ["high", "backup"]);
    let without_open = closes.witnesses.get(closes.cores[0].necessary["open"]).unwrap();
    assert_eq!(without_open.streams["closes"].last().unwrap(), "false");
    let counterexample = file.property("brief").unwrap().counterexample.as_ref().unwrap();
    assert_eq!(counterexample.streams["pressure"][2], "1/2");
}

/// Fields may be added, never changed or dropped.
#[test]
fn every_field_of_the_first_release_is_written_back() {
    fn assert_holds(new: &Value, old: &Value) {
        match old {
            Value::Object(fields) => fields.iter().for_each(|(key, old)| assert_holds(&new[key], old)),
            Value::Array(items) => items.iter().enumerate().for_each(|(at, old)| assert_holds(&new[at], old)),
            Value::Number(old) => assert!((new.as_f64().unwrap() - old.as_f64().unwrap()).abs() < 1e-9),
            _ => assert_eq!(new, old),
        }
    }
    let written = read(STORED).unwrap().to_json();
    assert_holds(&serde_json::from_str(&written).unwrap(), &stored());
}

#[test]
fn each_format_comes_out_the_same_from_the_json_alone() {
    let folder = Folder::new();
    let endings = ["txt", "csv", "trace.csv", "xml", "sarif"];
    let names = endings.map(|ending| format!("run.{ending}"));
    let mut flags = vec!["--core", "all", "--cut-sets", "--output", "run.json"];
    flags.extend(names.iter().flat_map(|name| ["--output", name]));
    check_valve(&folder, &flags).expect_code(1);
    std::fs::remove_file(folder.join("valve.lus")).unwrap();
    for name in &names {
        let again = format!("again-{name}");
        folder.run(&["report", "run.json", "--output", &again]);
        assert_eq!(folder.read(&again), folder.read(name));
    }
}

#[test]
fn encodings_that_shells_and_editors_produce_are_read() {
    let expected = read(STORED);
    let little = || STORED.encode_utf16().flat_map(u16::to_le_bytes);
    let big = STORED.encode_utf16().flat_map(u16::to_be_bytes);
    assert_eq!(read(format!("\u{feff}{}", STORED.replace('\n', "\r\n"))), expected);
    assert_eq!(read(Vec::from_iter([0xFF, 0xFE].into_iter().chain(little()))), expected);
    assert_eq!(read(Vec::from_iter(little())), expected);
    assert_eq!(read(Vec::from_iter(big)), expected);
}

#[test]
fn fields_of_later_releases_are_passed_over() {
    let mut result = stored();
    result["files"][0]["properties"][0]["novelty"] = json!({"any": [1]});
    assert_eq!(read(result.to_string()), read(STORED));
}

#[test]
fn other_files_are_refused_with_the_reason() {
    let cases: [(&[u8], &str); 6] = [
        (b"", "it is empty"),
        (MODEL.as_bytes(), "not a JSON object"),
        (&STORED.as_bytes()[..500], "cut short"),
        (b"{\"format\": 2, \"results\": []}", "it has format 2"),
        (b"{\"files\": []}", "missing field `format`"),
        (b"{\"format\": 1, \"version\": \"\xe9\"}", "not valid UTF-8"),
    ];
    for (bytes, reason) in cases {
        let error = read(bytes).unwrap_err();
        assert!(error.contains(reason) && error.contains("result.json"), "{error}");
    }
}

#[test]
fn inconsistent_results_are_refused_by_property() {
    let cases = [
        ("/0/cores/0/elements/0", json!("ghost"), "`closes` names the unknown element `ghost`"),
        ("/0/cores/0/necessary/open", json!(999), "`closes` refers to witness 999"),
        ("/0/witnesses/traces/0/length", json!(u64::MAX), "`closes` has a trace of 18446744073709551615 steps"),
        ("/0/verdict", json!("unknown"), "`closes` is unknown and has a core"),
        ("/1/name", json!("closes"), "`closes` is listed twice"),
        ("/2/verdict", json!("valid"), "`brief` is valid and has a counterexample"),
        ("/2/counterexample/streams/ticks", json!(["0"]), "3 steps in which `ticks` has 1 value"),
    ];
    for (pointer, value, reason) in cases {
        let mut result = stored();
        *result["files"][0]["properties"].pointer_mut(pointer).unwrap() = value;
        let error = read(result.to_string()).unwrap_err();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn damaged_results_never_panic() {
    assert_damage_is_survived(&stored(), &["", "/files/0/properties/2"]);
}

#[test]
fn damaged_results_with_contracts_never_panic() {
    let result = check_drive(&drive(), &[&BY_PARTS[..], &["--format", "json"]].concat()).json();
    let parts = ["dialect_evidence", "includes", "elements/0", "elements/12", "properties/3", "properties/8"];
    assert_damage_is_survived(&result, &parts.map(|part| format!("/files/0/{part}")));
}

/// Any one value within these parts of a result may be wrong, and then it is refused or every format copes.
fn assert_damage_is_survived(original: &Value, parts: &[impl AsRef<str>]) {
    fn leaves(value: &Value, pointer: String, found: &mut Vec<String>) {
        match value {
            Value::Object(fields) => fields.iter().for_each(|(key, each)| {
                leaves(each, format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1")), found);
            }),
            Value::Array(items) if !items.is_empty() => leaves(&items[0], format!("{pointer}/0"), found),
            _ => found.push(pointer),
        }
    }
    let mut pointers = Vec::new();
    for part in parts.iter().map(AsRef::as_ref) {
        leaves(original.pointer(part).unwrap(), part.to_owned(), &mut pointers);
    }
    let folder = Folder::new();
    let paths = ["txt", "html", "csv", "trace.csv", "sarif"].map(|ending| folder.join(&format!("out.{ending}")));
    let outputs = pith::report::Output::prepare(&paths, &[]).unwrap();
    let mut accepted = 0;
    for pointer in &pointers {
        let values = match original.pointer(pointer).unwrap() {
            Value::Number(_) => [json!(0), json!(u32::MAX)],
            _ => [json!(""), json!(crate::AWKWARD)],
        };
        for value in values {
            let mut result = original.clone();
            *result.pointer_mut(pointer).unwrap() = value;
            if let Ok(report) = read(result.to_string()) {
                outputs.iter().for_each(|output| output.write(&report).unwrap());
                accepted += 1;
            }
        }
    }
    assert!(accepted > 50, "only {accepted} of the damaged results reached the formats");
}
