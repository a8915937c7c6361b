//! Contracts in every format. The evidence is set by hand, so that it can be what no run is sure to give.

use serde_json::{Value, json};

use crate::ci::{elements, sarif};
use crate::common::{Folder, Run, strings};
use crate::spreadsheets::{table, workbook};
use crate::{AWKWARD, convert, converted, drive, stored};

fn result_with(evidence: Value) -> Value {
    let folder = Folder::new();
    folder.write("vent.lus", include_str!("fixtures/vent.lus"));
    let mut result = folder.run(&["realizable", "vent.lus", "--core", "none", "--format", "json"]).json();
    let mut contract = json!({"node": "vent", "line": 2, "column": 6, "end_line": 2, "end_column": 10, "requirements": {
        "clears": {"id": "V-1", "text": "Smoke opens the vent fully."},
        "seals": {"id": "V-2", "text": "Frost shuts the vent."}}});
    contract.as_object_mut().unwrap().extend(evidence.as_object().unwrap().clone());
    result["files"][0]["contracts"] = json!([contract]);
    result
}

/// Smoke and frost come at the last step.
fn run_of(length: usize) -> Value {
    let stream = |before: &str, last: &str| [vec![before; length - 1], vec![last]].concat().join(" ");
    let values = |before, last| Value::from_iter(stream(before, last).split(' '));
    json!({"length": length, "streams": {
        "clears": values("true", "false"), "opening": values("0", "0"),
        "frost": values("false", "true"), "smoke": values("false", "true")}})
}

fn unrealizable() -> Value {
    result_with(json!({"verdict": "unrealizable", "complete": true, "trace": run_of(2),
        "conflicts": [{"elements": ["clears", "seals"], "minimal": true}, {"elements": ["clears", "cools"], "minimal": true}],
        "repairs": [["clears"], ["seals", "cools"]]}))
}

fn cut_short() -> Value {
    result_with(json!({"verdict": "unrealizable", "complete": false, "trace": run_of(40),
        "conflicts": [{"elements": ["clears", "seals", "bounded"], "undecided": ["bounded"]}]}))
}

fn realizable() -> Value {
    result_with(
        json!({"verdict": "realizable", "trace": run_of(2), "cores": [{"elements": ["assert@5:3"], "minimal": true}]}),
    )
}

fn unknown() -> Value {
    result_with(json!({"verdict": "unknown", "reason": "timeout", "rounds": 7}))
}

fn report(results: &[Value], flags: &[&str]) -> Run {
    let folder = Folder::new();
    let names: Vec<_> =
        ('a'..).zip(results).map(|(name, it)| folder.write(&format!("{name}.json"), it.to_string())).collect();
    Run::of(folder.pith().arg("report").args(names.iter().filter_map(|path| path.file_name())).args(flags))
}

/// The page without the result that it carries.
fn page(result: &Value) -> String {
    converted(result, "out.html").split("<script").next().unwrap().to_owned()
}

#[test]
fn text_shows_each_conflict_in_the_source_and_then_the_repairs_and_the_run() {
    let expected = "\
vent.lus, node vent

unrealizable: vent (stuck at step 1)
  minimal conflict 1 of 2: 2 guarantees that no component keeps together
     8 | clears = smoke => opening = 100;
    10 | seals = frost => opening = 0;
    clears states V-1: Smoke opens the vent fully.
    seals states V-2: Frost shuts the vent.
  minimal conflict 2 of 2: 2 guarantees that no component keeps together
     8 | clears = smoke => opening = 100;
    12 | cools = hot =>
    13 |   opening = 50;
    clears states V-1: Smoke opens the vent fully.
  2 repairs: without the guarantees of any one, the rest are realizable
    give up clears (V-1)
    give up seals (V-2), cools
  a run of 2 steps in which the component gets stuck on conflict 1:
    step           0      1
    inputs
      smoke    false   true
      frost    false   true
    outputs
      opening      0      0
    locals
      clears    true  false
                          ^ stuck
  the outputs of the last step are only an attempt: no choice of them keeps the contract

read in JKind's dialect

1 contract: 1 unrealizable
";
    assert_eq!(report(&[unrealizable()], &[]).expect_code(1).stdout, expected);
}

#[test]
fn text_shows_the_needed_assumptions_and_why_a_contract_is_unknown() {
    let run = report(&[realizable()], &[]);
    run.expect_code(0).expect_stdout("realizable: vent\n  minimal core: 1 assumption is enough\n");
    run.expect_stdout("5 | assert not (frost and hot);\n  an example run of 2 steps:\n");
    assert!(!run.stdout.contains("stuck") && !run.stdout.contains("attempt"), "{run:#?}");
    report(&[unknown()], &[])
        .expect_code(3)
        .expect_stdout("unknown: vent (time limit reached, can be kept for 7 steps)\n");
}

#[test]
fn text_gives_only_the_names_of_further_conflicts_unless_asked_to_explain() {
    let conflicts = vec![json!({"elements": ["clears", "seals"], "minimal": true}); 6];
    let result = [result_with(json!({"verdict": "unrealizable", "conflicts": conflicts}))];
    report(&result, &[]).expect_stdout("  minimal conflict 6 of 6: clears (V-1), seals (V-2)\n");
    report(&result, &["--explain"]).expect_stdout("  minimal conflict 6 of 6: 2 guarantees");
}

#[test]
fn the_page_shows_included_files_after_the_model() {
    let page = page(&drive().run(&["realizable", "drive.lus", "--format", "json"]).json());
    let row = page.split("\">line 3 of parts.lus</a>").next().unwrap().rsplit('#').next().unwrap();
    let (_, included) = page.split_once("<div class=\"line title\">parts.lus</div>").unwrap();
    assert!(included.contains(&format!("id=\"{row}\" data-line=\"3\" data-sign=\"●\"")), "{row} in {included}");
}

#[test]
fn every_format_says_what_is_not_minimal_or_not_complete() {
    let result = cut_short();
    for text in
        [converted(&result, "out.txt"), page(&result), converted(&result, "out.xml"), converted(&result, "out.sarif")]
    {
        assert!(text.contains("shown minimal; undecided: bounded"), "{text}");
        assert!(text.contains("cut short: there may be other or smaller conflicts"), "{text}");
    }
    assert_eq!(table(&converted(&result, "out.csv"))[2][9], "conflict 1 (not shown minimal)");
    let [text] = workbook(&result, ["sharedStrings"]);
    assert!(text.contains("conflict of 3 guarantees, not shown minimal; search cut short"), "{text}");
}

#[test]
fn a_long_run_is_folded_in_text_and_html_only() {
    let result = cut_short();
    for text in [converted(&result, "out.txt"), page(&result)] {
        assert!(text.contains("steps 2 to 36 folded: nothing changes"), "{text}");
    }
    let run = table(&converted(&result, "out.trace.csv"));
    assert_eq!((run.len(), run[0].join(",")), (41, "smoke,frost,opening,clears".to_owned()));
}

#[test]
fn the_page_lights_conflicts_and_cores_in_the_source() {
    let lit = |page: &str, class: &str| -> Vec<String> {
        let tag = format!("<span class=\"site {class}\">");
        page.split(&tag)
            .skip(1)
            .map(|rest| rest.split([' ', '<']).find(|word| !word.is_empty()).unwrap().to_owned())
            .collect()
    };
    let stuck = page(&unrealizable());
    assert_eq!(lit(&stuck, "false"), ["clears", "seals", "cools", "opening"]);
    for text in
        ["conflict 1, conflict 2", "V-2: Frost shuts the vent.", "seals (V-2), cools", "1 ✕ stuck", "only an attempt"]
    {
        assert!(stuck.contains(text), "{text:?} is not in {stuck}");
    }
    assert!(stuck.contains("href=\"#f0-l10\"") && stuck.contains("id=\"f0-l10\""));
    let kept = page(&realizable());
    assert_eq!((lit(&kept, "lit"), lit(&kept, "false").len()), (vec!["assert".to_owned()], 0));
    assert!(kept.contains("<details><summary>lines 9 to 21</summary>"), "{kept}");
}

#[test]
fn awkward_text_stays_text() {
    let mut result = unrealizable();
    let contract = &mut result["files"][0]["contracts"][0];
    (contract["node"], contract["requirements"]["seals"]["text"]) = (AWKWARD.into(), AWKWARD.into());
    result["files"][0]["source"] = format!("{AWKWARD}\n").repeat(9).into();
    assert!(!converted(&result, "out.html").contains("<b id="));
    assert!(!converted(&result, "out.txt").contains('\u{1b}'));
    assert_eq!(elements(&converted(&result, "out.xml"), "failure").len(), 1);
    assert_eq!(table(&converted(&result, "out.csv"))[1][1], format!("'{AWKWARD}"));
}

#[test]
fn junit_has_a_case_for_each_contract() {
    for (result, counts) in [(realizable(), ["0", "0"]), (unrealizable(), ["1", "0"]), (unknown(), ["0", "1"])] {
        let xml = converted(&result, "out.xml");
        let (suite, case) = (&elements(&xml, "testsuite")[0], &elements(&xml, "testcase")[0]);
        assert_eq!([&suite["failures"], &suite["errors"]], counts);
        assert_eq!([&suite["tests"], &case["name"], &case["line"]], ["1", "vent", "2"]);
    }
}

#[test]
fn sarif_leads_from_a_contract_to_its_conflicts() {
    let result = sarif(&unrealizable())["results"][0].take();
    assert_eq!([&result["ruleId"], &result["level"]], ["unrealizable-contract", "error"]);
    assert!(result["message"]["text"].as_str().unwrap().contains("minimal conflict 1 of 2: clears (V-1), seals (V-2)"));
    let related = result["relatedLocations"].as_array().unwrap().iter();
    assert_eq!(Vec::from_iter(related.map(|it| &it["physicalLocation"]["region"]["startLine"])), [8, 10, 8, 12]);

    let open = sarif(&unknown())["results"][0].take();
    assert_eq!(open["ruleId"], "unknown-contract");
    assert_eq!(open["message"]["text"], "the contract of `vent` is unknown (time limit reached)");
    let kept = sarif(&realizable());
    assert_eq!(kept["results"], json!([]));
    assert_eq!(kept["properties"]["contracts"], json!([{"file": "vent.lus", "node": "vent", "verdict": "realizable"}]));
}

#[test]
fn spreadsheets_have_a_row_for_each_item() {
    let rows = table(&converted(&unrealizable(), "out.csv"));
    assert_eq!(rows[0].join(","), "file,node,verdict,element,kind,line,source,requirement,requirement text,part of");
    let seals = "vent.lus|vent|unrealizable|seals|guarantee|10|seals = frost => opening = 0;|V-2|Frost shuts the vent.";
    assert_eq!(rows[3][..9].join("|"), seals);
    let parts = ["", "conflict 1; conflict 2; repair 1", "conflict 1; repair 2", "conflict 2; repair 2", ""];
    assert_eq!(Vec::from_iter(rows[1..].iter().map(|row| &row[9])), parts);

    let [book, text] = workbook(&unrealizable(), ["workbook", "sharedStrings"]);
    let sheets = Vec::from_iter(elements(&book, "sheet").into_iter().map(|sheet| sheet["name"].clone()));
    assert_eq!(sheets, ["Contracts", "Items", "Diagnostics", "About", "Trace 1 vent"]);
    assert!(text.contains("clears (V-1), seals (V-2)") && text.contains("only an attempt"), "{text}");

    let mut bare = unknown();
    bare["files"][0]["elements"] = json!([]);
    assert_eq!(table(&converted(&bare, "out.csv"))[1][..4], ["vent.lus", "vent", "unknown", ""]);
}

#[test]
fn a_contract_whose_parts_do_not_fit_is_refused() {
    let cases = [
        ("verdict", json!("realizable"), "is realizable and has a conflict"),
        ("cores", json!([{"elements": []}]), "is unrealizable and has a core"),
        ("dead_end", json!(0), "is unrealizable and has a dead end"),
        ("repairs", json!([["other"]]), "names the unknown element `other`"),
        ("trace", json!({"length": 2, "streams": {"hot": ["true"]}}), "`hot` has 1 value"),
        ("include", json!(0), "included file 0, which is missing"),
    ];
    let sound = unrealizable();
    for (field, value, message) in cases {
        let mut result = sound.clone();
        result["files"][0]["contracts"][0][field] = value;
        report(&[result], &[]).expect_code(2).expect_stderr(message);
    }
    let mut mixed = stored();
    mixed["files"].as_array_mut().unwrap().push(sound["files"][0].clone());
    report(&[mixed], &[]).expect_code(2).expect_stderr("both properties and contracts");
}

#[test]
fn results_for_different_files_are_joined_but_not_with_those_of_properties() {
    let mut other = realizable();
    other["files"][0]["path"] = "other.lus".into();
    let both = report(&[unrealizable(), other], &["--format", "json"]).json();
    let run = report(std::slice::from_ref(&both), &[]);
    run.expect_code(1).expect_stdout("realizable: vent (core of 1 assumption)\n");
    run.expect_stdout("unrealizable in vent.lus: vent\n2 contracts in 2 files: 1 realizable, 1 unrealizable\n");
    assert!(page(&both).contains("1 realizable, 1 unrealizable, 0 unknown."));
    assert_eq!(convert(&both, "out.trace.csv").list(""), ["in.json", "out.2-vent.trace.csv", "out.trace.csv"]);
    report(&[stored(), both], &[]).expect_code(2).expect_stderr("b.json is from `pith realizable`");
}

#[test]
fn shards_are_merged_in_source_order_and_must_hold_each_contract_once() {
    let whole = realizable();
    let shard = |index: usize, nodes: &[&str]| {
        let mut result = whole.clone();
        result["shard"] = json!({"index": index, "count": 2});
        result["files"][0]["requested"] = json!(["vent", "fan", "door"]);
        result["files"][0]["contracts"] =
            nodes.iter().map(|node| json!({"node": node, "verdict": "realizable"})).collect();
        result
    };
    let merged =
        report(&[shard(2, &["vent", "door"]), shard(1, &["fan"])], &["--format", "json"]).expect_code(0).file();
    let nodes = merged["contracts"].as_array().unwrap().iter().map(|contract| contract["node"].clone());
    assert_eq!(strings(&nodes.collect()), ["vent", "fan", "door"]);
    report(&[shard(1, &[]), shard(2, &["vent", "door"])], &[])
        .expect_code(2)
        .expect_stderr("no shard holds the contract `fan`");
    report(&[shard(1, &["fan"]), shard(2, &["fan"])], &[])
        .expect_code(2)
        .expect_stderr("repeats the contract of `fan`");
}
