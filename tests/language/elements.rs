//! Which parts of a model are elements, and what they are called.

use crate::common::{Folder, check};
use crate::names;

const MODEL: &str = "\
node twice(x : int) returns (y : int);
let y = if x > 0 then x + x else 0; tel
node main(x : int) returns (ok : bool);
var pair : int[2];
let
  assert x > 0 and x < 9;
  pair = [twice(x), twice(1)];
  ok = pair[0] > 0;
  --%PROPERTY ok;
tel";

fn elements(model: &str, flags: &[&str]) -> Vec<String> {
    names(check(model, flags).expect_code(0), "elements")
}

#[test]
fn by_default_every_statement_is_an_element_in_source_order() {
    assert_eq!(elements(MODEL, &[]), ["twice~0.y", "twice~1.y", "assert@6:3", "pair[0]", "pair[1]", "ok"]);
}

#[test]
fn a_list_anywhere_in_the_file_decides_unless_the_option_does() {
    let listed = MODEL.replacen("tel", "--%IVC y; tel", 1);
    assert_eq!(elements(&listed, &[]), ["twice~0.y", "twice~1.y"]);
    assert_eq!(elements(&listed, &["--elements", "assertions"]), ["assert@6:3"]);
    assert_eq!(elements(&listed, &["--elements", "equations"]), ["twice~0.y", "twice~1.y", "pair[0]", "pair[1]", "ok"]);
}

#[test]
fn branches_and_conjuncts_are_named_by_place_and_dropped_alone() {
    let run = check(MODEL, &["--granularity", "branch", "--core", "minimal"]);
    assert_eq!(names(&run, "elements").len(), 12);
    let core = ["twice~0.y", "twice~0.then@2:23", "assert@6:3", "conjunct@6:10", "pair[0]", "ok"];
    assert_eq!(run.cores("ok"), [core]);
}

#[test]
fn a_freed_branch_keeps_to_the_range_of_its_variable() {
    let model = "node main(c : bool) returns (wide, narrow : bool); var s : subrange [0, 3] of int;
let s = if c then 1 else 3; wide = s <= 3; narrow = s >= 1; --%PROPERTY wide; --%PROPERTY narrow; tel";
    let run = check(model, &["--granularity", "branch", "--core", "minimal"]);
    assert_eq!(run.cores("wide"), [["wide"]]);
    assert_eq!(run.cores("narrow"), [["s", "then@2:19", "else@2:26", "narrow"]]);
}

#[test]
fn a_freed_branch_keeps_to_its_enum_and_to_the_parameter_or_field_it_goes_to() {
    let declarations = "type mode = enum { Off, On }; type dial = struct { at : subrange [0, 1] of int };
        function rate(m : mode) returns (y : int); function gain(s : subrange [0, 1] of int) returns (y : int);";
    for (value, claim) in [
        ("rate(if c then Off else On)", "y = rate(Off) or y = rate(On)"),
        ("gain(if c then 0 else 1)", "y = gain(0) or y = gain(1)"),
        ("dial { at = if c then 0 else 1 }.at", "y <= 1"),
        ("d{at := if c then 0 else 1}.at", "y <= 1"),
    ] {
        let model = format!(
            "{declarations} node main(c : bool; d : dial) returns (ok : bool); var y : int;
             let y = {value}; ok = {claim}; --%PROPERTY ok; tel"
        );
        let run = check(&model, &["--granularity", "branch", "--core", "minimal"]);
        assert_eq!(run.cores("ok"), [["y", "ok"]], "{value}");
    }
}

#[test]
fn a_branch_that_an_unguarded_pre_takes_before_the_run_is_not_dead() {
    let else_branch = |value: &str, call: &str| {
        let folder = Folder::new();
        folder.write(
            "model.lus",
            format!(
                "node n() returns (p : int); var t : int; let t = 0 -> pre t + 1; p = {value}; tel
                 node main(c : bool) returns (p : int); let p = {call}; tel"
            )
            .replace("CHOICE", "(if t >= 0 then 1 else 2)"),
        );
        folder.run(&["branches", "model.lus", "--format", "json"]).file()["branches"][1]["reachability"].clone()
    };
    for call in ["n()", "condact(c, n(), 0)"] {
        assert_eq!(else_branch("pre CHOICE", call), "reachable", "{call}");
        assert_eq!(else_branch("0 -> pre (pre CHOICE)", call), "reachable", "{call}");
        assert_eq!(else_branch("0 -> pre CHOICE", call), "dead", "{call}");
    }
    // This operand is stored, so its first value comes from no branch.
    assert_eq!(else_branch("pre (CHOICE + (0 -> 1))", "n()"), "dead");
}
