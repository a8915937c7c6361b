//! Projects that hold contracts beside designs, and the gates on contracts.

use crate::common::contracts::{IMPORTED, KEPT, STARVING};
use crate::common::{Folder, Run, strings};
use crate::{GOVERNOR, VALVE, changes, check_in, edited, folder_with, items};

fn realizable_in(folder: &Folder, flags: &str) -> Run {
    Run::of(folder.pith().args(["realizable", "--format", "json"]).args(flags.split_whitespace()))
}

fn paths(run: &Run) -> Vec<String> {
    strings(&items(&run.json()["files"]).iter().map(|file| file["path"].clone()).collect())
}

#[test]
fn each_command_takes_its_part_of_a_new_project() {
    let files = [("design.lus", VALVE), ("governor.lus", GOVERNOR), ("imported.lus", IMPORTED), ("spec.lus", KEPT)];
    let folder = folder_with(&files);
    folder.run(&["init"]).expect_code(0).expect_stdout("for 4 models; `pith check` and `pith realizable` now use it");
    let checked = check_in(&folder, "");
    assert_eq!(paths(checked.expect_code(0)), ["design.lus", "governor.lus"]);
    checked.expect_stderr("left to `pith realizable`, as contracts without a design: `imported.lus`, `spec.lus`");
    assert_eq!(paths(realizable_in(&folder, "").expect_code(1)), ["governor.lus", "imported.lus", "spec.lus"]);

    let lock = folder.read("pith.lock");
    assert_eq!(check_in(&folder, "spec.lus").expect_code(1).property("g1")["verdict"], "invalid");
    assert_eq!(folder.read("pith.lock"), lock);
    check_in(&folder, "--locked").expect_code(0);
}

#[test]
fn a_design_cannot_leave_the_lock_unnoticed_by_becoming_a_contract() {
    let folder = folder_with(&[("pith.toml", "lock = 'pith.lock'"), ("a.lus", VALVE), ("b.lus", GOVERNOR)]);
    check_in(&folder, "").expect_code(0);
    folder.write("a.lus", edited(VALVE, "tel", "--%REALIZABLE p, on;\ntel"));
    assert_eq!(paths(check_in(&folder, "--locked").expect_code(0)), ["./a.lus", "./b.lus"]);
    folder.write("a.lus", edited(VALVE, "tel", "--%REALIZABLE p;\ntel"));
    assert!(changes(check_in(&folder, "--locked").expect_code(1)).contains(&"safe gone".to_owned()));
}

#[test]
fn a_project_without_a_design_has_nothing_for_a_bare_check() {
    let folder = folder_with(&[("pith.toml", ""), ("spec.lus", KEPT)]);
    check_in(&folder, "").expect_code(2).expect_stderr("`pith realizable` checks them");
    realizable_in(&folder, "").expect_code(0);
}

#[test]
fn keys_about_properties_are_passed_over_and_their_files_left_alone() {
    let project = "models = ['.']\nlock = 'pith.lock'\noutput = ['report.html']\nrequirements = 'none.csv'
        advice = 'advice.gz'\nmin-coverage = 100\ncoverage = 'design'\nengines = ['bmc']\ncut-sets = true\ntimeout = 900
        [[model]]\npath = 'imported.lus'\nmain = 'follow'\nmodular = true
        [[waiver]]\nelement = 'spare'\nreason = 'A lamp.'";
    let folder = folder_with(&[("pith.toml", project), ("imported.lus", IMPORTED), ("spec.lus", KEPT)]);
    let run = realizable_in(&folder, "--deny warnings");
    assert_eq!(run.expect_code(0).stderr, "");
    assert_eq!(run.json()["options"], serde_json::json!({"core": "fast", "deny": "warnings", "timeout": "900"}));
    assert_eq!(run.file()["options"], serde_json::json!({"main": "follow"}));
    assert_eq!(folder.list(""), ["imported.lus", "pith.toml", "spec.lus"]);
    realizable_in(&folder, "imported.lus --main squeeze --output own.csv").expect_code(1);
    assert!(folder.read("own.csv").contains("squeeze,unrealizable"));
}

#[test]
fn a_starved_environment_can_be_denied_and_a_new_project_does() {
    let folder = folder_with(&[("spec.lus", STARVING)]);
    assert_eq!(realizable_in(&folder, "spec.lus").expect_code(0).diagnostic_codes(), ["starved-environment"]);
    assert_eq!(realizable_in(&folder, "spec.lus --no-vacuity").expect_code(0).diagnostic_codes(), [""; 0]);
    let denied = folder.run(&["realizable", "spec.lus", "--no-vacuity", "--deny", "starved-environment"]);
    denied
        .expect_code(1)
        .expect_stderr("--no-vacuity has no effect")
        .expect_stdout("denied: starved-environment (1 finding)");
    folder.run(&["init"]).expect_code(0);
    realizable_in(&folder, "").expect_code(1);
}

#[test]
fn a_denied_finding_of_one_command_forces_no_check_on_the_other() {
    let folder = folder_with(&[("design.lus", VALVE), ("spec.lus", STARVING)]);
    assert_eq!(check_in(&folder, "design.lus --no-vacuity --deny starved-environment").expect_code(0).stderr, "");
    assert_eq!(realizable_in(&folder, "spec.lus --no-vacuity --deny vacuous-implication").expect_code(0).stderr, "");
}
