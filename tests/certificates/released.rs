//! The certificates that release 0.1.0 wrote. They are never regenerated: every later release must confirm them.

use std::process::Command;

use crate::common::{Folder, Run, root, run};

const FIXTURES: &str = "tests/certificates/fixtures";
/// Its folder has only the first 64 letters of this name.
const LONG_NAME: &str = "cooling_plant_implementation_monolithic_analysis_contract_guarantees_left.lus";

fn verify(model: &str) -> Run {
    run(&["verify", &format!("{FIXTURES}/0.1.0"), &format!("{FIXTURES}/{model}")])
}

#[test]
fn cores_and_counterexamples_are_confirmed() {
    verify("tank.lus")
        .expect_code(0)
        .expect_stdout("confirmed bounded: valid; core {assert@15:3, level, bounded}, minimal")
        .expect_stdout("confirmed never_odd: valid; core {count~condact~0.n, fills, never_odd}, minimal")
        .expect_stdout("confirmed steady: invalid, by a run of 2 steps");
}

#[test]
fn those_with_a_shortened_name_other_flags_and_a_loop_are_confirmed() {
    verify(LONG_NAME)
        .expect_code(0)
        .expect_stdout("confirmed follows: valid")
        .expect_stdout("confirmed cold: invalid, by a run of 1 step")
        .expect_stdout("node pump; cores are among the equations only")
        .expect_stdout("confirmed safe: valid; core {");
}

#[test]
fn a_new_run_replaces_its_own_and_keeps_the_others() {
    let folder = Folder::new();
    Run::of(Command::new("cp").arg("-R").arg(root().join(FIXTURES)).arg(folder.join("old"))).expect_code(0);
    let (model, certificates) = (format!("old/{LONG_NAME}"), format!("old/0.1.0/{}", &LONG_NAME[..64]));
    let before = (folder.list("old/0.1.0"), folder.list(&certificates));
    folder.run(&["check", &model, "--core", "none", "--certificate", "old/0.1.0"]).expect_code(1);
    assert_eq!((folder.list("old/0.1.0"), folder.list(&certificates)), before);
    let run = folder.run(&["verify", "old/0.1.0", &model]);
    run.expect_code(0).expect_stdout("follows: valid (2 scripts").expect_stdout("safe: valid; core {");
}

/// That release passed over contracts. In Kind 2's dialect each of the two verdicts is the opposite.
#[test]
fn those_of_a_file_with_a_contract_are_confirmed_in_the_dialect_that_they_were_written_in() {
    let run = run(&["verify", "tests/released/contract/0.1.0", "tests/released/contract/gain.lus"]);
    run.expect_code(0)
        .expect_stdout("node gain; in JKind's dialect, where a contract is a comment")
        .expect_stdout("confirmed positive: invalid, by a run of 1 step")
        .expect_stdout("confirmed same_unknown: valid; core {same_unknown}, minimal");
    assert_eq!(run.stderr, "");
}
