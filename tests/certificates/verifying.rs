//! `pith verify`: its solver, its inputs, and what it says of a claim.

use std::fs;

use crate::{COUNTERS, Certified};

#[test]
fn another_solver_decides_unless_one_is_named() {
    for (finder, other) in [("yices", "z3"), ("z3", "yices")] {
        let certified = Certified::new(COUNTERS, &["--solver", finder]);
        certified.verify(&[]).expect_code(0).expect_stdout(&format!("(1 script, {other})"));
        certified.verify(&["--solver", finder]).expect_code(0).expect_stdout(&format!("(1 script, {finder})"));
    }
}

#[test]
fn the_model_is_read_with_the_flags_of_the_check() {
    let source = format!("{COUNTERS}node last() returns (x: int); let x = 1; tel");
    let flags = ["--main", "main", "--elements", "assertions", "--granularity", "branch", "--property", "ok"];
    let run = Certified::new(&source, &flags).verify(&[]);
    run.expect_code(0).expect_stdout("node main").expect_stdout("core {}").expect_stderr("no certificate for small");
}

#[test]
fn each_claim_stands_under_the_flags_that_give_it_its_meaning() {
    let certified = Certified::new(COUNTERS, &["--elements", "assertions", "--property", "ok"]);
    certified.check(&["--granularity", "branch", "--property", "small"]).expect_code(1);
    let run = certified.verify(&[]);
    run.expect_code(0).expect_stdout(
        "model.lus, node main; cores are among the assertions only (--elements assertions)\nconfirmed ok: valid; core {}",
    );
    run.expect_stdout("node main; branches and conjuncts are elements too (--granularity branch)\nconfirmed small");
    assert_eq!(run.stderr, "");
    Certified::counters().verify(&[]).expect_stdout("model.lus, node main\n");
}

#[test]
fn files_may_be_renamed_and_saved_as_windows_does() {
    let certified = Certified::counters();
    for path in certified.files() {
        fs::write(&path, format!("\u{feff}{}", fs::read_to_string(&path).unwrap().replace('\n', "\r\n"))).unwrap();
    }
    certified.0.write("mod\u{e8}le 2.lus", COUNTERS.replace('\n', "\r\n"));
    for folder in ["out", "out/model", "out/model/ok"] {
        let run = certified.0.run(&["verify", folder, "mod\u{e8}le 2.lus"]);
        assert!(!run.expect_code(0).expect_stdout("confirmed ok").stderr.contains("warning"));
    }
}

#[test]
fn what_cannot_be_read_is_named_and_the_rest_is_still_checked() {
    let certified = Certified::counters();
    certified.0.run(&["verify", "nowhere", "model.lus"]).expect_code(2).expect_stderr("cannot read `nowhere`");
    certified.0.run(&["verify", "out", "none.lus"]).expect_code(2).expect_stderr("none.lus");
    certified.0.write("empty/notes.txt", "");
    certified.0.run(&["verify", "empty", "model.lus"]).expect_code(2).expect_stderr("no certificate in `empty`");

    certified.edit_manifest("ok", |manifest| manifest["added later"] = true.into());
    certified.verify(&[]).expect_code(0);
    certified.edit_manifest("ok", |manifest| manifest["format"] = 2.into());
    certified.verify(&[]).expect_code(2).expect_stderr("it has format 2").expect_stdout("confirmed small");
    certified.0.write("out/model/ok/certificate.json", "{\"format\": 1,");
    certified.verify(&[]).expect_code(2).expect_stderr("certificate.json`: it is damaged").expect_stderr("line 1");
}
