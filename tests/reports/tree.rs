//! The tree of guarantees, and proofs that rest on contracts.

use pith::{Cancel, Event, LoadOptions, Model, Options};
use serde_json::{Value, json};

use crate::common::{Folder, Run};
use crate::{BY_PARTS, break_limit, check_drive, drive};

fn tree(run: &Run) -> &str {
    let (_, rest) = run.stdout.split_once("what each top-level property rests on\n").expect("a tree");
    rest.split_once("\n\n").unwrap().0
}

fn check_by_parts(source: &str, flags: &[&str]) -> Run {
    let folder = Folder::new();
    folder.write("model.lus", source);
    folder.run(&[&["check", "model.lus"], &BY_PARTS[..], flags].concat())
}

fn guarantee(node: &str, name: &str) -> Value {
    json!({"node": node, "name": name})
}

#[test]
fn the_tree_goes_from_each_top_guarantee_down_to_the_equations() {
    let expected = r#"  valid: drive::never too strong
  |  line 18: assume "pedal is positive" pedal >= 0;
  |  line 25: torque = governor(pedal, lamp);
  |  valid: governor::bounded
  |  |  line 6: assume "demand is positive" demand >= 0;
  |  |  line 12: ceiling = if hot then 50 else 100;
  |  |  line 13: torque = limit(demand, ceiling);
  |  |  valid: limit::bounded
  |  |  |  line 3 of parts.lus: assume "both positive" x >= 0 and top >= 0;
  |  |  |  line 8 of parts.lus: y = if x > top then top else x;
  valid: drive::gentle when hot
  |  line 18: assume "pedal is positive" pedal >= 0;
  |  line 24: lamp = alarm(heat);
  |  line 25: torque = governor(pedal, lamp);
  |  valid: governor::derated
  |  |  line 6: assume "demand is positive" demand >= 0;
  |  |  line 12: ceiling = if hot then 50 else 100;
  |  |  line 13: torque = limit(demand, ceiling);
  |  |  valid: limit::bounded (see above)
  |  valid: alarm::rings when hot
  |  |  line 18 of parts.lus: y = heat > 80 or (false -> pre y);
  valid: drive::governor[L25C12].demand is positive
  |  line 18: assume "pedal is positive" pedal >= 0;
  guarantees that nothing above needs:
    limit::faithful (line 5 of parts.lus)
  assumptions that no proof uses:
    drive::heat is plausible (line 19)"#;
    let run = check_drive(&drive(), &[&BY_PARTS[..], &["--core", "all"]].concat());
    assert_eq!(tree(&run), expected);
    assert!(!run.stdout.contains("unproved") && run.stderr.is_empty(), "{run:#?}");
}

#[test]
fn the_page_has_the_tree_without_a_script() {
    let folder = drive();
    check_drive(&folder, &[&BY_PARTS[..], &["--output", "out.html"]].concat());
    let page = folder.read("out.html");
    let section = page.split_once("<h2>Tree of guarantees").unwrap().1.split_once("</section>").unwrap().0;
    assert_eq!([section.matches("<details").count(), section.matches("</details>").count()], [7, 7]);
    let (needed, rest) = section.split_once("Guarantees that nothing above needs").unwrap();
    let (unneeded, unused) = rest.split_once("Assumptions that no proof uses").unwrap();
    assert!(needed.contains("line 8 of parts.lus") && !needed.contains("faithful"), "{needed}");
    assert!(unneeded.contains("limit::faithful") && unused.contains("drive::heat is plausible"), "{rest}");
}

#[test]
fn a_guarantee_that_only_an_unneeded_one_uses_is_unneeded_too() {
    let source = r#"
        node leaf(x: int) returns (y: int); (*@contract guarantee "up" y > x; guarantee "near" y < x + 5; *)
        let y = x + 1; tel
        node mid(x: int) returns (y: int); (*@contract guarantee "up" y > x; guarantee "near" y < x + 9; *)
        let y = leaf(x); tel
        node top(x: int) returns (y: int); (*@contract guarantee "other" y <> x and y > x - 1; *)
        let y = mid(x); tel"#;
    check_by_parts(source, &[]).expect_stdout("needs:\n    leaf::near (line 2)\n    mid::near (line 4)\n");
}

#[test]
fn a_proof_deeper_than_the_page_is_wide_goes_on_below() {
    let node = |level: usize| {
        let value = if level == 0 { "x + 1".to_owned() } else { format!("n{}(x)", level - 1) };
        format!("node n{level}(x: int) returns (y: int); (*@contract guarantee \"up\" y > x; *) let y = {value}; tel\n")
    };
    let run = check_by_parts(&String::from_iter((0..12).map(node)), &[]);
    run.expect_code(0).expect_stdout("valid: n1::up (see below)\n  valid: n1::up\n").expect_stdout("y = x + 1;");
}

#[test]
fn a_refined_proof_shows_the_body_and_adds_only_what_it_needs_to_the_coverage() {
    let source = r#"
        node next(x: int) returns (y: int); (*@contract guarantee "up" y > x; *) var idle: int;
        let idle = 0;
            y = x + 1; tel
        node top(x: int) returns (y: int); (*@contract guarantee "exact" y = x + 1; *)
        let y = next(x); tel"#;
    let run = check_by_parts(source, &[]);
    run.expect_code(0).expect_stdout("after refinement, with the body of next");
    check_by_parts(source, &["--explain"]).expect_stdout("4 | y = x + 1;  [next~");
    assert!(tree(&run).starts_with("  valid: top::exact\n  |  line 4: y = x + 1;\n"), "{run:#?}");
    let file = check_by_parts(source, &["--format", "json"]).file();
    assert_eq!(file["coverage"]["uncovered"], json!(["next[L6C17].up", "idle"]));
}

#[test]
fn a_contract_that_was_not_checked_is_named() {
    let folder = drive();
    check_drive(&folder, &["--compositional"])
        .expect_stdout(", rests on the unproved contracts of alarm, governor)\n")
        .expect_stdout("conditional: never too strong, gentle when hot, torque can be negative")
        .expect_stderr("the proof of `gentle when hot` rests on the contract of `alarm`, which this run did not prove")
        .expect_stderr("--> parts.lus:13:3");
    // Without cores, a proof may use any guarantee.
    let run = check_drive(&folder, &["--compositional", "--core", "none", "--format", "json"]);
    assert_eq!(run.property("never too strong")["unproved"].as_array().unwrap().len(), 3);
    // So it may with cores of which guarantees are no elements.
    let run = check_drive(&folder, &["--compositional", "--elements", "equations", "--format", "json"]);
    assert_eq!(run.property("never too strong")["unproved"].as_array().unwrap().len(), 3);
    assert!(!check_drive(&folder, &[]).stdout.contains("rests on"));
}

#[test]
fn a_false_contract_is_named_at_every_level_above_it() {
    let folder = drive();
    break_limit(&folder);
    let run = check_drive(&folder, &[&BY_PARTS[..], &["--output", "out.json"]].concat());
    run.expect_code(1)
        .expect_stdout("  rests on the contract of governor and the unproved contract of limit\n")
        .expect_stdout("  valid, conditional: drive::never too strong\n")
        .expect_stdout("  |  |  invalid: limit::bounded\n")
        .expect_stderr("invalid for its body: `bounded`");
    let top = folder.run(&["report", "out.json", "--format", "json"]).property("never too strong");
    assert_eq!(top["rests_on"], json!([guarantee("governor", "bounded")]));
    assert_eq!(top["unproved"], json!([guarantee("limit", "bounded")]));
}

#[test]
fn the_contract_of_an_imported_node_is_no_condition() {
    let source = r#"
        node imported sensor(x: int) returns (y: int); (*@contract guarantee "up" y > x; *)
        node mid(x: int) returns (y: int); (*@contract guarantee "up" y > x; *) let y = sensor(x); tel
        node top(x: int) returns (y: int); (*@contract guarantee "up" y > x; *) let y = mid(x); tel"#;
    let run = check_by_parts(source, &["--no-vacuity"]);
    run.expect_code(0).expect_stdout("|  |  assumed: sensor::up (taken for granted: the node has no body)");
    assert_eq!(run.stderr, "");
}

/// The caller comes first here, so its result has to wait for that of the opaque node.
#[test]
fn an_observer_sees_each_result_as_it_ends_up() {
    for (value, unproved) in [("x + 1", 0), ("x", 1)] {
        let source = format!(
            r#"node top(x: int) returns (y: int); (*@contract guarantee "up" y > x; *) let y = next(x); --%MAIN; tel
            opaque node next(x: int) returns (y: int); (*@contract guarantee "up" y > x; *) let y = {value}; --%MAIN; tel"#
        );
        let (model, mut seen) = (Model::parse("model.lus", &source, &LoadOptions::default()).unwrap(), Vec::new());
        let file = model.check_with(&Options::default(), &Cancel::new(), |event| {
            if let Event::Finished(property) = event {
                seen.insert(0, property.clone());
            }
        });
        assert_eq!(file.property("top::up").unwrap().unproved.len(), unproved);
        assert_eq!(seen, file.properties);
    }
}
