//! Files with several analyses: top nodes, `--modular`, `--compositional` and refinement.

use pith::{Cancel, Event, LoadOptions, Model, Options};
use serde_json::json;

use crate::common::{Folder, check, strings};
use crate::{answers, check_and_verify};

const TWO_TOPS: &str = "node first(x : int) returns (y : int); let y = x + 1; check \"ok\" y > x; tel
    node idle(x : int) returns (y : int); let y = x; tel
    node second(x : int) returns (y : int); let y = x - 1; check \"ok\" y > x; check \"own\" y < x; tel";

/// `exact` needs the bodies of both callees.
const CHAIN: &str = "node inner(x : int) returns (y : int); con guarantee \"more\" y > x; noc let y = x + 1; tel
node middle(x : int) returns (y : int); con guarantee \"more\" y > x; noc let y = inner(x) + 1; tel
node main(x : int) returns (y : int);
let y = middle(x); check \"loose\" y > x; check \"exact\" y = x + 2; check \"wrong\" y = x + 3; tel";

const BOTH: [&str; 2] = ["--modular", "--compositional"];

#[test]
fn names_that_several_nodes_share_are_qualified() {
    let run = check_and_verify(TWO_TOPS, &[]);
    assert_eq!(answers(&run), ["first::ok valid", "second::ok invalid", "second::own valid"]);
    assert_eq!(strings(&run.file()["requested"]), ["first::ok", "second::ok", "own"]);
    assert_eq!(run.cores("own"), [["second.y"]]);
    assert_eq!(answers(&check(TWO_TOPS, &["--property", "ok"])), ["first::ok valid", "second::ok invalid"]);
    assert_eq!(answers(&check(TWO_TOPS, &["--property", "second::ok"])), ["second::ok invalid"]);
}

#[test]
fn refinement_goes_as_deep_as_it_must_and_says_how_deep() {
    let run = check_and_verify(CHAIN, &BOTH);
    let expected =
        ["inner::more valid", "middle::more valid", "main::loose valid", "main::exact valid", "main::wrong invalid"];
    assert_eq!(answers(&run), expected);
    assert!(run.property("loose")["revealed"].is_null());
    assert_eq!(run.property("loose")["rests_on"], json!([{"node": "middle", "name": "more"}]));
    assert_eq!(strings(&run.property("exact")["revealed"]), ["inner", "middle"]);
    assert!(run.property("exact")["rests_on"].is_null());
    check(&CHAIN.replace("x + 3", "x + 2"), &BOTH).expect_code(0);
    assert_eq!(check(&CHAIN.replace("node inner", "opaque node inner"), &BOTH).property("exact")["verdict"], "invalid");
}

#[test]
fn only_the_broken_assumption_of_a_direct_callee_stops_refinement() {
    let callees = "node picky() returns (y : bool); con assume false; noc let y = true; tel
        node careless() returns (y : bool); let y = picky(); tel
        node yes() returns (y : bool); con guarantee true; noc let y = true; tel";
    for (call, verdict) in [("careless()", "valid"), ("picky()", "invalid")] {
        let model = format!("{callees} node main() returns (y : bool); let y = {call}; check \"p\" yes(); tel");
        assert_eq!(check(&model, &BOTH).property("p")["verdict"], verdict, "{call}");
    }
}

#[test]
fn modes_must_be_exhaustive_by_the_contracts_alone() {
    let model = "node yes() returns (y : bool); con guarantee \"weak\" true; noc let y = true; tel
        node main() returns (); con mode only (require yes();); noc let tel";
    assert_eq!(check(model, &["--modular"]).property("_one_mode_active")["verdict"], "valid");
    assert_eq!(check(model, &BOTH).property("_one_mode_active")["verdict"], "invalid");
}

#[test]
fn choosing_a_property_or_a_shard_does_not_change_what_is_refined() {
    assert_eq!(answers(&check(CHAIN, &[&BOTH[..], &["--property", "exact"]].concat())), ["main::exact valid"]);
    let folder = Folder::new();
    folder.write("model.lus", CHAIN);
    for shard in ["1", "2", "3"] {
        let (share, output) = (format!("{shard}/3"), format!("{shard}.json"));
        folder.run(&[&["check", "model.lus", "--shard", &share, "--output", &output], &BOTH[..]].concat());
    }
    let merged = folder.run(&["report", "1.json", "2.json", "3.json", "--format", "json"]);
    assert_eq!(answers(merged.expect_code(1)), answers(&check(CHAIN, &BOTH)));
}

#[test]
fn the_text_shows_the_cores_that_refinement_found() {
    let folder = Folder::new();
    folder.write("model.lus", CHAIN);
    let run = folder.run(&[&["check", "model.lus", "--property", "exact"], &BOTH[..]].concat());
    run.expect_code(0).expect_stdout("y = x + 1;").expect_stdout("y = inner(x) + 1;");
    assert!(!run.stdout.contains("invalid"), "{}", run.stdout);
}

#[test]
fn the_library_finishes_each_property_once_with_its_last_answer() {
    let mut load = LoadOptions::default();
    (load.modular, load.compositional) = (true, true);
    let (model, mut finished) = (Model::parse("chain.lus", CHAIN, &load).unwrap(), Vec::new());
    let result = model.check_with(&Options::default(), &Cancel::new(), |event| {
        if let Event::Finished(property) = event {
            finished.push(property.clone());
        }
    });
    assert_eq!(model.properties().collect::<Vec<_>>(), ["inner::more", "middle::more", "loose", "exact", "wrong"]);
    let key =
        |property: &pith::report::Property| (property.node.clone(), property.name.clone(), property.verdict as u8);
    let (mut seen, mut kept): (Vec<_>, Vec<_>) =
        (finished.iter().map(key).collect(), result.properties.iter().map(key).collect());
    seen.sort();
    kept.sort();
    assert_eq!(seen, kept);
}

#[test]
fn a_hard_node_leaves_time_for_the_next() {
    // BMC alone never ends on `first`.
    let model = "node first() returns (n : int); let n = 0 -> pre n + 1; check \"far\" n >= 0; tel
        node second(x : int) returns (); let check \"near\" x > 0; tel";
    let run = check(model, &["--engines", "bmc", "--timeout", "5"]);
    assert_eq!(answers(&run), ["first::far unknown", "second::near invalid"]);
    assert_eq!(run.property("far")["reason"], "timeout");
    // Its own share was half of the time, and it got what the other left.
    assert!(run.file()["seconds"].as_f64().unwrap() > 4.0, "{run:#?}");
}

#[test]
fn a_modular_run_checks_the_assumptions_of_calls_at_every_depth_and_still_refines() {
    let model = "node low<T>(t : T; a, b : subrange [0, *] of int) returns (y : int); con guarantee \"g\" y >= 0; noc let y = a; tel
node mid(x : int) returns (y : int); con guarantee \"g\" y >= 0; noc let y = low(true, 1, 2); tel
node high(x : int) returns (y : int); con guarantee \"g\" y >= 0; noc let y = mid(x); check \"one\" y = 1; tel
node main() returns (); let check \"far\" high(0) = 1; tel";
    let nested = "main::high[L4C41].mid[L3C77].low<bool>[L2C76].SubRange[L1C19]_2 valid";
    assert_eq!(answers(&check(model, &["--modular"])).last().unwrap(), nested);
    assert_eq!(strings(&check(model, &BOTH).expect_code(0).property("far")["revealed"]), ["low", "mid", "high"]);
}
