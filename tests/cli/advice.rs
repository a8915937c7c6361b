//! Advice files: written, read back, stale, damaged, and from earlier releases.

use std::fs;
use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use crate::common::{Folder, Run, root};

/// `ok` is not k-inductive for any k, since `x` can wait at a negative value. It needs an invariant such as `x >= 0`.
const NEEDS_A_LEMMA: &str = "
    node main(go: bool) returns (ok: bool);
    var x: int;
    let
      x = 0 -> if go then pre x + 1 else pre x;
      ok = x <> -1;
      --%PROPERTY ok;
    tel";

fn folder_with(source: &str) -> Folder {
    let folder = Folder::new();
    folder.write("model.lus", source);
    folder
}

/// A run whose engines cannot find an invariant themselves.
fn check_by_induction(folder: &Folder) -> Run {
    folder.run(&["check", "model.lus", "--advice=advice.gz", "--engines=bmc,k-induction", "--max-depth=4"])
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn advice_text(folder: &Folder) -> String {
    let mut text = String::new();
    GzDecoder::new(&fs::read(folder.join("advice.gz")).unwrap()[..]).read_to_string(&mut text).unwrap();
    text
}

#[test]
fn the_invariants_of_one_run_let_induction_finish_the_next() {
    let folder = folder_with(NEEDS_A_LEMMA);
    check_by_induction(&folder).expect_code(3);
    folder.run(&["check", "model.lus", "--advice=advice.gz"]).expect_code(0);
    assert!(advice_text(&folder).contains("x : int;"));
    // A run that settles nothing keeps what was known.
    folder.run(&["check", "model.lus", "--advice=advice.gz", "--engines=bmc", "--max-depth=0"]);
    for _ in 0..2 {
        assert_eq!(check_by_induction(&folder).expect_code(0).stderr, "");
    }
}

#[test]
fn advice_of_release_0_1_and_in_the_manner_of_jkind_is_used() {
    let released = fs::read(root().join("tests/cli/fixtures/advice-0.1.gz")).unwrap();
    let jkind = "node main() returns ();\nvar\n  x : int;\n  gone : colour;\nlet\n  --%MAIN;\n\
                 assert (gone = 1);\n  assert (x >= 0);\ntel;";
    for advice in [released, gzip(jkind)] {
        let folder = folder_with(NEEDS_A_LEMMA);
        folder.write("advice.gz", advice);
        assert_eq!(check_by_induction(&folder).expect_code(0).stderr, "");
    }
}

#[test]
fn stale_advice_changes_no_verdict() {
    let folder = folder_with(&NEEDS_A_LEMMA.replace("+ 1", "- 1"));
    folder.write("advice.gz", gzip("node main() returns (); var x: int; ok: bool; let assert x >= 0; assert ok; tel;"));
    check_by_induction(&folder).expect_code(1);
}

#[test]
fn advice_cannot_bring_back_a_loop_that_slicing_dropped() {
    let source = "node main() returns (ok: bool); var n, total: int;
        let total = total + 1; n = 0 -> pre n + 1; ok = n < 3; --%PROPERTY ok; tel";
    let advice = "node main() returns (); var total, n: int; ok: bool;
        let assert total >= 0; assert total >= 0 and ok; assert pre total < n; tel;";
    // Without BMC, nothing finds the counterexample before the advice is tried.
    for engines in ["--engines=k-induction", "--engines=invariants", "--engines=pdr"] {
        let folder = folder_with(source);
        folder.write("advice.gz", gzip(advice));
        let run = folder.run(&["check", "model.lus", "--advice=advice.gz", "--max-depth=2", "--format=json", engines]);
        assert!(matches!(run.code, Some(1 | 3)), "{run:#?}");
        assert_ne!(run.property("ok")["verdict"], "valid");
    }
}

#[test]
fn damaged_advice_gets_a_warning_that_names_it() {
    let whole = gzip("node main() returns (); var x: int; let assert x >= 0; tel;");
    let newer = gzip("-- Pith advice, format 2\nnode main() returns (); let tel;");
    let garbled = gzip("node main() returns (); let assert ) x; tel;");
    for bytes in [Vec::new(), whole[..whole.len() - 6].to_vec(), gzip("prose"), garbled, newer] {
        let folder = folder_with(NEEDS_A_LEMMA);
        folder.write("advice.gz", bytes);
        check_by_induction(&folder).expect_code(3).expect_stderr("warning").expect_stderr("advice.gz");
        assert!(advice_text(&folder).contains("node main()"));
    }
}

#[test]
fn advice_overwrites_no_other_kind_of_file_and_must_be_writable() {
    let folder = folder_with(NEEDS_A_LEMMA);
    folder.write("notes.txt", "notes");
    for advice in ["model.lus", "notes.txt", "missing/advice.gz"] {
        folder.run(&["check", "model.lus", "--advice", advice]).expect_code(2).expect_stderr(advice);
    }
    assert_eq!([folder.read("model.lus"), folder.read("notes.txt")], [NEEDS_A_LEMMA, "notes"]);
}
