//! What a contract means, in both dialects, and which ones are refused.

use std::fs;

use serde_json::json;

use crate::common::{root, strings};
use crate::{contract, minimal, model, realizable};

fn case(name: &str) -> String {
    fs::read_to_string(root().join("tests/realizable/conformance").join(name)).unwrap()
}

#[test]
fn each_corner_has_its_verdict_and_all_its_conflicts() {
    let table = case("expected.tsv");
    for row in table.lines().skip(1) {
        let [file, verdict, conflicts] = Vec::from_iter(row.split('\t'))[..] else { panic!("{row}") };
        let contract = contract(&realizable(&case(file), &["--core", "all"]));
        let found: Vec<String> = minimal(&contract, "conflicts").iter().map(|conflict| conflict.join(",")).collect();
        assert_eq!(
            (contract["verdict"].as_str(), &*found.join(";")),
            (Some(verdict), conflicts.trim_matches('-')),
            "{file}"
        );
    }
}

#[test]
fn the_default_conflict_is_the_smallest_and_its_trace_gets_stuck_on_it() {
    let guarantees = ["a => x", "x => y", "not y", "true -> not pre z", "z"];
    let contract = contract(&realizable(&model("a: bool", "x, y, z: bool", "", "", &guarantees), &[]));
    assert_eq!(contract["conflicts"], json!([{"elements": ["g3", "g4"], "minimal": true, "canonical": true}]));
    assert_eq!(contract["trace"]["length"], 2);
}

#[test]
fn a_realizable_contract_names_the_assumptions_that_it_needs_and_has_a_run_that_keeps_it() {
    let contract = contract(realizable(&case("overlap_assumed.lus"), &[]).expect_code(0));
    assert_eq!(minimal(&contract, "cores"), [["assert@12:3"]]);
    for stream in ["a1", "a2", "g1", "g2", "g3"] {
        assert_eq!(strings(&contract["trace"]["streams"][stream]), ["true"; 5]);
    }
}

#[test]
fn runs_that_must_end_get_a_warning() {
    let run = realizable(&case("no_legal_input.lus"), &[]);
    assert_eq!(
        (run.diagnostic_codes(), &contract(&run)["dead_end"]),
        (vec!["contradictory-assertions".into()], &0.into())
    );
    let late = model("i: int", "o: bool", "", "assert i > 0 and i < 4; assert true -> i > pre i;", &["o"]);
    assert_eq!(contract(realizable(&late, &[]).expect_stderr("no run get through step 3"))["dead_end"], 3);
    assert_eq!(
        realizable(&case("starve_environment.lus"), &[]).expect_code(0).diagnostic_codes(),
        ["starved-environment"]
    );
    let by_choice = model("i: int", "o: bool", "", "assert true -> pre i <> 5;", &["o"]);
    assert_eq!(realizable(&by_choice, &[]).expect_code(0).diagnostic_codes(), [""; 0]);
}

#[test]
fn the_environment_settles_what_a_division_by_zero_gives() {
    let with = |guarantees: &[&str]| realizable(&model("a, b: real", "o: real", "", "", guarantees), &[]);
    with(&["o = a / b"]).expect_code(0);
    with(&["a = 1.0 and b = 0.0 => o = a / b", "o < 9.0"]).expect_code(1);
    with(&["b = 0.0 => o = a / b", "b = 0.0 => o = (a + b) / (b * 2.0)"]).expect_code(0);
}

#[test]
fn records_arrays_and_the_properties_of_callees_take_part() {
    let source = "type pair = struct { low, high: int };
        node within(x: int; p: pair) returns (ok: bool); let ok = p.low <= x and x <= p.high; --%PROPERTY ok; tel
        node main(p: pair; o: int[2]) returns (both: bool);
        let both = within(o[0], p) and within(o[1] + 1, p); --%REALIZABLE p;
        tel";
    let unassumed = contract(realizable(source, &[]).expect_code(1));
    assert_eq!(minimal(&unassumed, "conflicts"), [["within~0.ok"]]);
    assert_eq!((&unassumed["inputs"], &unassumed["outputs"]), (&json!(["p.high", "p.low"]), &json!(["o[0]", "o[1]"])));
    realizable(&source.replace("--%REALIZABLE", "assert p.low <= p.high; --%REALIZABLE"), &[]).expect_code(0);
}

const KIND2: &str = r#"
    contract limits(x: int) returns (y: int); let guarantee "low" y >= 0; guarantee "high" y <= 9; tel
    node imported follow(x: int) returns (y: int);
    (*@contract assume "small" x <= 9; assume "odd" x mod 2 = 1; import limits(x) returns (y);
        mode positive (require x > 0; ensure y = x;); *)
    node ahead(x: int; const gain: int) returns (y: subrange [0, 5] of int);
    (*@contract var last: int = 0 -> pre y; guarantee "rises" y > last; guarantee "copies" x > gain => y > 1; *)
    let y = 0; tel
    contract alone(x: bool) returns (y: bool); let guarantee "delayed" true -> y = pre x; tel
    node plain(x: int) returns (y: int); let y = x; tel"#;

#[test]
fn each_contract_of_kind_2_is_checked_without_its_body() {
    let contracts = realizable(KIND2, &[]).expect_code(1).file()["contracts"].take();
    let verdicts = contracts.as_array().unwrap().iter().map(|it| json!([it["node"], it["verdict"]]));
    assert_eq!(
        json!(Vec::from_iter(verdicts)),
        json!([["follow", "realizable"], ["ahead", "unrealizable"], ["alone", "realizable"]])
    );
    assert_eq!(minimal(&contracts[0], "cores"), [["small"]]);
    let conflicts = minimal(&contracts[1], "conflicts");
    assert!(conflicts[0].len() == 2 && conflicts[0][1] == "rises", "{conflicts:?}");
    realizable(KIND2, &["--main", "follow"]).expect_code(0);
    realizable(KIND2, &["--main", "plain"]).expect_code(2).expect_stderr("`plain` has no contract");
}

#[test]
fn shards_deal_out_the_contracts() {
    let nodes = |shard| {
        let contracts = realizable(KIND2, &["--shard", shard]).file()["contracts"].take();
        strings(&contracts.as_array().unwrap().iter().map(|it| it["node"].clone()).collect())
    };
    let mut dealt = [nodes("1/2"), nodes("2/2")];
    dealt.sort_by_key(Vec::len);
    assert_eq!(dealt, [vec!["ahead"], vec!["follow", "alone"]]);
}

#[test]
fn each_unguarded_pre_of_kind_2_has_a_value_of_its_own() {
    let source = "node imported n(i: int) returns (o: bool);
        (*@contract guarantee pre (i > 0) => o; guarantee pre (i <= 0) => not o; *)";
    realizable(source, &[]).expect_code(1);
}

#[test]
fn a_contract_that_is_no_game_is_refused_and_the_others_are_decided() {
    let source = "node imported sensor(x: int) returns (y: int);
        node imported a(x: int) returns (y: int); (*@contract guarantee y = sensor(x); *)
        node imported b(x: int) returns (y: int); (*@contract guarantee y = any { z: int | z > y }; *)
        node imported c(x: int) returns (y: int); (*@contract guarantee y = any { z: int | z > x }; *)";
    let run = realizable(source, &[]);
    run.expect_code(2).expect_stderr("of `a` cannot be checked").expect_stderr("of `b` cannot be checked");
    let contracts = run.file()["contracts"].take();
    assert_eq!((&contracts[0]["reason"], &contracts[2]["verdict"]), (&"unsupported".into(), &"realizable".into()));

    let calls = format!("function f(x: int) returns (y: int);\n{}", model("i: int", "o: int", "", "", &["o = f(i)"]));
    realizable(&calls, &[]).expect_code(2).expect_stderr("the uninterpreted function `f.y`");
    let loops = model("i: int", "o: int", "x: int;", "x = x + i;", &["o = x"]);
    realizable(&loops, &[]).expect_code(2).expect_stderr("`x` is in an algebraic loop");
}

#[test]
fn a_faulty_annotation_is_an_error_only_here() {
    for (list, code) in [("i, i", "duplicate-realizable"), ("g0", "realizable-not-input"), ("j", "unknown-variable")] {
        let source =
            model("i: int", "o: int", "", "", &["o = o"]).replace("REALIZABLE i", &format!("REALIZABLE {list}"));
        assert_eq!(realizable(&source, &[]).expect_code(2).diagnostic_codes(), [code]);
        crate::common::check(&source, &[]).expect_code(0);
    }
}
