//! The lock file.

use crate::common::{Folder, Run};
use crate::{GOVERNOR, VALVE, assert_in_reports, changes, check_in, edited, folder_with};

const NOTHING: [&str; 0] = [];

fn with_lock(model: &str) -> Folder {
    let folder = folder_with(&[("model.lus", model)]);
    check_in(&folder, "model.lus --lock pith.lock").expect_code(0);
    folder
}

/// A locked run on a new version of the model. It must leave the lock as it is.
fn locked(folder: &Folder, model: impl AsRef<[u8]>, flags: &str) -> Run {
    folder.write("model.lus", model);
    let before = folder.read("pith.lock");
    let run = check_in(folder, &format!("model.lus --lock pith.lock --locked {flags}"));
    assert_eq!(folder.read("pith.lock"), before);
    run
}

/// Never regenerate the fixture: users' files have this text.
#[test]
fn format_1_is_written_and_read_as_it_was() {
    let stored = include_str!("fixtures/valve-1.lock").replace('\r', "");
    let folder = with_lock(VALVE);
    assert_eq!(folder.read("pith.lock"), stored);
    folder.write("pith.lock", format!("\u{feff}{}", stored.replace('\n', "\r\n")));
    assert_eq!(locked(&folder, VALVE, "").expect_code(0).file()["changes"], serde_json::json!([]));
}

#[test]
fn comments_layout_and_moved_lines_are_no_change() {
    let asserted = edited(VALVE, "let\n", "let\n  assert p >= 0;\n");
    let moved =
        edited(&edited(&asserted, "  high = p > LIMIT;\n", ""), "tel", "high=p (* bar *) >\n\tLIMIT ; -- why\ntel");
    let saved = format!("\u{feff}-- é\n{}", edited(&moved, "10 bar.", "ten bar.").replace('\n', "\r\n\r\n"));
    assert_eq!(changes(locked(&with_lock(&asserted), saved, "").expect_code(0)), NOTHING);
    for flags in ["", "--modular --compositional", "--granularity branch"] {
        let folder = folder_with(&[("model.lus", GOVERNOR)]);
        check_in(&folder, &format!("model.lus --lock pith.lock {flags}")).expect_code(0);
        let shifted = format!("\n\n{}", GOVERNOR.replace("  ", "\t \t"));
        assert_eq!(changes(locked(&folder, shifted, flags).expect_code(0)), NOTHING);
    }
}

#[test]
fn a_move_that_makes_another_core_the_first_is_no_change() {
    let model = |first: &str, second: &str| {
        format!(
            "node main(x: int) returns (a, b: int); var ok: bool; let {first} {second} ok = a > x or b > x; --%PROPERTY ok; tel"
        )
    };
    let folder = with_lock(&model("a = x + 1;", "b = x + 2;"));
    let run = locked(&folder, model("b = x + 2;", "a = x + 1;"), "");
    assert_eq!(run.expect_code(0).cores("ok"), [["b", "ok"]]);
    locked(&folder, model("b = x + 2;", "a = x + 1;"), "--core unsat").expect_code(0);
    locked(&folder, model("b = x + 2;", "a = x + 1;"), "--core all --no-vacuity").expect_code(0);
}

#[test]
fn each_kind_of_change_is_named() {
    let folder = with_lock(VALVE);
    let cases: [(&str, &str, &[&str]); 7] = [
        ("LIMIT = 10", "LIMIT = 9", &["safe rests-on-edit", "edited const LIMIT"]),
        ("p + 1", "p + 2", &["edited main.spare"]),
        ("p > 10 =>", "p > 99 =>", &["safe rests-on-edit", "edited main.safe"]),
        ("-- R-1:", "-- R-7:", &["safe renamed"]),
        ("let\n", "let assert p >= 0;\n", &["new main: assert p >= 0"]),
        ("not high", "p <= 10", &["safe core", "safe rests-on-edit", "edited main.open", "uncovered main.high"]),
        (
            "lamp = not open",
            "lamp = open",
            &["shown verdict", "shown rests-on-edit", "edited main.lamp", "uncovered main.lamp"],
        ),
    ];
    for (old, new, expected) in cases {
        assert_eq!(changes(locked(&folder, edited(VALVE, old, new), "").expect_code(1)), expected, "{new}");
    }
    let renamed = changes(locked(&folder, VALVE.replace("shown", "lit"), "").expect_code(1));
    assert_eq!(renamed[0], "lit renamed");
    assert_eq!(changes(locked(&folder, VALVE, "--elements equations").expect_code(1)), ["options"]);
    let run = locked(&folder, edited(VALVE, "LIMIT = 10", "LIMIT = 9"), "");
    assert_in_reports(&run, &["txt", "html", "xlsx", "xml", "sarif"], "resting on it: safe (R-1)");
}

#[test]
fn a_run_without_locked_reports_a_change_once_and_records_it() {
    let folder = with_lock(VALVE);
    folder.write("model.lus", edited(VALVE, "p + 1", "p + 2"));
    for expected in [&["edited main.spare"][..], &[]] {
        assert_eq!(changes(check_in(&folder, "model.lus --lock pith.lock").expect_code(0)), expected);
    }
}

#[test]
fn guarantees_that_are_deleted_and_edits_in_included_files_are_changes() {
    let (library, top) = GOVERNOR.split_at(GOVERNOR.find("node top").unwrap());
    let top = format!("include \"lib.lus\"\n{top}");
    let folder = folder_with(&[("lib.lus", library), ("model.lus", &top)]);
    check_in(&folder, "model.lus --lock pith.lock").expect_code(0);
    let deleted = changes(locked(&folder, edited(&top, "guarantee out >= 0;", ""), "").expect_code(1));
    assert_eq!(deleted[0], "top::guarantee: guarantee out >= 0 gone");
    let bare = "node top(a: int) returns (out: int); (*@contract assume a >= 0; *) let out = a; tel";
    assert!(changes(locked(&folder, bare, "").expect_code(1)).contains(&"top::T-1: bounded gone".to_owned()));
    folder.write("lib.lus", edited(library, "x > 9", "x >= 9"));
    assert_eq!(changes(locked(&folder, &top, "").expect_code(1)).last().unwrap(), "edited clamp.y");
}

#[test]
fn a_part_of_the_properties_neither_hides_a_change_nor_is_recorded() {
    let folder = with_lock(VALVE);
    locked(&folder, VALVE, "--property safe").expect_code(0);
    let without = edited(VALVE, "--%PROPERTY shown;", "");
    assert_eq!(changes(locked(&folder, &without, "--property safe").expect_code(1))[0], "shown gone");
    let broken = edited(VALVE, "lamp = not open", "lamp = open");
    for shard in 1..=2 {
        locked(&folder, &broken, &format!("--shard {shard}/2 --output {shard}.json")).expect_code(1);
    }
    let mut merged = changes(folder.run(&["report", "1.json", "2.json", "--format", "json"]).expect_code(1));
    merged.sort();
    assert_eq!(merged, ["edited main.lamp", "shown rests-on-edit", "shown verdict"]);
    let before = folder.read("pith.lock");
    check_in(&folder, "model.lus --lock pith.lock --property safe").expect_stderr("left as it is");
    folder.write("model.lus", "node");
    check_in(&folder, "model.lus --lock pith.lock").expect_code(2);
    assert_eq!(folder.read("pith.lock"), before);
}

#[test]
fn the_lock_never_stands_in_for_a_proof() {
    let folder = with_lock(VALVE);
    assert_eq!(changes(locked(&folder, VALVE, "--engines bmc --max-depth 1").expect_code(1))[0], "safe verdict");
    let text = folder.read("pith.lock");
    check_in(&folder, "model.lus --lock pith.lock --engines bmc --max-depth 1").expect_code(3);
    assert_eq!(folder.read("pith.lock"), text);
    for (old, new) in [
        ("  \"main.high\",\n", ""),
        ("  \"main.high\",\n", "  \"main.high\",\n  \"main.spare\",\n"),
        ("\"main.high\",", "\"main.lamp\","),
    ] {
        folder.write("pith.lock", edited(&text, old, new));
        assert_eq!(changes(locked(&folder, VALVE, "").expect_code(1)), ["safe core"], "{new}");
    }
    folder.write("pith.lock", edited(&text, "  \"main.spare\",\n", ""));
    assert_eq!(changes(locked(&folder, VALVE, "").expect_code(1)), ["uncovered main.spare"]);
}

#[test]
fn a_damaged_or_newer_lock_is_named_and_left_alone() {
    let folder = with_lock(VALVE);
    let text = folder.read("pith.lock");
    let cases = [
        (edited(&text, "[end]", ""), "stops before its last line"),
        (String::new(), "is damaged"),
        (VALVE.to_owned(), "is damaged at line 1"),
        (edited(&text, "\"valid\"", "\"fine\""), "has the verdict \"fine\""),
        (edited(&text, "verdict", "<<<<<<< ours\nverdict"), "merge conflict"),
        (edited(&text, "format = 1", "format = 2\n!"), "has format 2"),
    ];
    for (damaged, words) in cases {
        folder.write("pith.lock", &damaged);
        check_in(&folder, "model.lus --lock pith.lock")
            .expect_code(2)
            .expect_stderr("`pith.lock`")
            .expect_stderr(words);
        assert_eq!(folder.read("pith.lock"), damaged);
    }
}

#[test]
fn a_locked_run_needs_a_lock() {
    let folder = folder_with(&[("model.lus", VALVE)]);
    check_in(&folder, "model.lus --locked").expect_code(2);
    check_in(&folder, "model.lus --lock pith.lock --core none").expect_code(2);
    check_in(&folder, "model.lus --lock pith.lock --locked").expect_code(1).expect_stderr("there is no lock file");
    assert_eq!(folder.list(""), ["model.lus"]);
}

#[test]
fn of_several_models_one_may_be_checked_or_renamed_but_not_deleted() {
    let folder = folder_with(&[("m/a.lus", VALVE), ("m/b.lus", GOVERNOR)]);
    check_in(&folder, "m --lock pith.lock").expect_code(0);
    let before = folder.read("pith.lock");
    let inside =
        Run::of(folder.pith().current_dir(folder.join("m")).args(["check", "a.lus", "--lock", "../pith.lock"]));
    inside.expect_code(0).expect_stderr("also records `m/b.lus`");
    assert_eq!(folder.read("pith.lock"), before);
    std::fs::rename(folder.join("m/a.lus"), folder.join("m/c.lus")).unwrap();
    check_in(&folder, "m --lock pith.lock --locked").expect_code(0);
    std::fs::rename(folder.join("m/c.lus"), folder.join("m/c.old")).unwrap();
    assert_eq!(
        changes(check_in(&folder, "m --lock pith.lock --locked").expect_code(1)),
        ["safe gone", "shown gone", "gone"]
    );
}
