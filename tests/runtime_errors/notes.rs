//! What a counterexample says of the operations that go wrong in it, without the flag.

use serde_json::Value;

use crate::common::{Folder, Run, check};
use crate::{DIALECTS, FLAG, items, text};

/// Each as `kind line step text`.
fn notes(run: &Run, property: &str) -> Vec<String> {
    let note = |it: &Value| format!("{} {} {} {}", text(&it["kind"]), it["line"], it["step"], text(&it["text"]));
    let property = run.property(property);
    assert_eq!(property["verdict"], "invalid");
    items(&property["counterexample"]["runtime_errors"]).iter().map(note).collect()
}

const WRAPS: &str = "node main() returns (n, other: uint8);
let
  n = (uint8 200) -> pre n + (uint8 50);
  other = (uint8 255) -> pre other + (uint8 1);
  check \"large\" n >= (uint8 200);
  check \"small\" other = (uint8 0) => n < (uint8 250);
  check \"late\" n <> (uint8 94);
  check \"exact\" n < (uint8 250) and other <> (uint8 0);
tel";

#[test]
fn a_wrap_around_is_named_only_if_the_failure_depends_on_it() {
    let run = check(WRAPS, &[]);
    assert_eq!(notes(&run, "large"), ["overflow 3 2 pre n + (uint8 50)"]);
    assert_eq!(notes(&run, "small"), ["overflow 4 1 pre other + (uint8 1)"]);
    assert_eq!(notes(&run, "late"), ["overflow 3 2 pre n + (uint8 50)"]);
    assert_eq!(notes(&run, "exact"), [""; 0]);
    assert_eq!(notes(&check(WRAPS, &[FLAG]), "large"), notes(&run, "large"));
}

#[test]
fn the_operator_that_wraps_is_told_from_the_rest_of_its_sum() {
    let model = "node main(a, b, c: uint8) returns (y: uint8);
        let assert a = (uint8 200) and b = a and c = (uint8 1); y = a + b + c; check \"ok\" y > a; tel";
    assert_eq!(notes(&check(model, &[]), "ok"), ["overflow 2 0 a + b"]);
}

#[test]
fn of_operations_that_are_written_alike_the_one_that_is_computed_is_named() {
    let model = "node main(x, d: int; c: bool) returns (unread, y: int; ok: bool);
        let
          assert not c and d = 0;
          unread = x div d;
          y = if c then x div d
              else 1 + x div d;
          ok = y = 1;
          --%PROPERTY ok;
        tel";
    for dialect in DIALECTS {
        for granularity in ["equation", "branch"] {
            let run = check(model, &["--dialect", dialect, "--granularity", granularity]);
            assert_eq!(notes(&run, "ok"), ["division 6 0 x div d"]);
        }
    }
}

#[test]
fn an_index_out_of_range_is_named_for_a_read_and_for_an_update() {
    for (dialect, array) in DIALECTS.into_iter().zip(["int[2]", "int^2"]) {
        let model = "node main(i: int; a: ARRAY) returns (read, written, inside: bool);
            let
              read = i < 2 or a[i] <> a[1];
              written = a[i := 7][0] = 7 or a[i := 7][1] = 7;
              inside = i <> 1 or a[i] = 0;
              --%PROPERTY read;
              --%PROPERTY written;
              --%PROPERTY inside;
            tel";
        let run = check(&model.replace("ARRAY", array), &["--dialect", dialect]);
        assert_eq!(notes(&run, "read"), ["index 3 0 a[i]"]);
        assert_eq!(notes(&run, "written"), ["index 4 0 a[i := 7]"; 2]);
        assert_eq!(notes(&run, "inside"), [""; 0]);
    }
}

#[test]
fn under_a_pre_the_step_is_that_of_the_operands() {
    let model = "node f(d: int) returns (y: int); let y = 0 -> pre (1 div d); tel
        node main() returns (now, clocked: bool);
        var n: int;
        let
          n = 0 -> pre n + 1;
          now = n <> 4 or f(n - 3) = 0;
          clocked = n <> 6 or condact(n mod 3 = 0, f(n - 3), 0) = 0;
          --%PROPERTY now;
          --%PROPERTY clocked;
        tel";
    for dialect in DIALECTS {
        let run = check(model, &["--dialect", dialect]);
        assert_eq!([notes(&run, "now"), notes(&run, "clocked")], [["division 1 3 1 div d"]; 2], "{dialect}");
    }
    let early = "node main(d: int) returns (ok: bool); let ok = pre (1 div d) <= 1; --%PROPERTY ok; tel";
    assert_eq!(notes(&check(early, &[]), "ok"), ["division 1 null 1 div d"]);
}

#[test]
fn a_failed_division_shows_its_dividend_too() {
    let model = "node main(d: int) returns (y: int); var n: int; let n = 5 -> pre n + 1; y = 0 -> n div d; tel";
    let trace = &check(model, &[FLAG]).file()["properties"][0]["counterexample"];
    assert_eq!(trace["runtime_errors"][0]["operands"][0]["value"], "6");
    assert_eq!(trace["streams"]["n"][1], "6");
}

#[test]
fn every_format_with_a_place_for_it_has_the_note() {
    let folder = Folder::new();
    folder.write("model.lus", WRAPS);
    let run = folder.run(&["check", "model.lus", "-p", "large", "-o", "out.json"]);
    run.expect_stdout("overflow at step 2 (line 3):").expect_stdout("with pre n = 250");
    for name in ["out.txt", "out.html", "out.xml", "out.sarif", "out.xlsx"] {
        folder.run(&["report", "out.json", "-o", name]).expect_code(1);
        let report = if name == "out.xlsx" {
            let mut archive = zip::ZipArchive::new(std::fs::File::open(folder.join(name)).unwrap()).unwrap();
            std::io::read_to_string(archive.by_name("xl/sharedStrings.xml").unwrap()).unwrap()
        } else {
            folder.read(name)
        };
        assert!(report.contains("overflow at step 2") && report.contains("wraps around"), "{name}");
    }
}
