//! A cruise controller, and the changes to it that must not go unnoticed.

use serde_json::json;

use crate::common::{check, strings};
use crate::{changes, check_in, edited, folder_with, items};

const CRUISE: &str = include_str!("fixtures/cruise.lus");

/// A disagreement of the sensors is never confirmed. The fault is on line 32.
fn with_bug() -> String {
    edited(CRUISE, "count >= n", "count > n")
}

#[test]
fn twelve_requirements_fit_in_80_lines_and_the_matrix_knows_them() {
    let folder = folder_with(&[("cruise.lus", CRUISE)]);
    let run = folder.run(&["check", "cruise.lus", "--output", "matrix.csv"]);
    assert!(run.expect_code(0).stdout.lines().count() + run.stderr.lines().count() <= 80, "{run:#?}");
    assert!(run.stdout.lines().zip(1..=12).all(|(line, number)| line.starts_with(&format!("valid: SRS_{number:03} "))));
    let matrix = folder.read("matrix.csv");
    assert!(
        matrix.contains(",SRS-007,SRS-008,") && matrix.contains(",A sensor disagreement of 300 ms shall"),
        "{matrix}"
    );
}

#[test]
fn a_hundred_tautologies_leave_the_design_coverage_as_it_is() {
    let names: String = (0..100).map(|number| format!("T{number}, ")).collect();
    let padding: String = (0..100).map(|number| format!("T{number} = true; --%PROPERTY T{number};\n")).collect();
    let padded = edited(&edited(CRUISE, "SRS_001, ", &(names + "SRS_001, ")), "--%MAIN;", &(padding + "--%MAIN;"));
    let plain = check(CRUISE, &[]).file()["coverage"].take();
    let gated =
        check(&padded, &["--min-coverage", "90", "--coverage", "design"]).expect_code(1).file()["coverage"].take();
    assert!(gated["percent"].as_f64() > Some(90.0));
    assert_eq!([&gated["design"]["covered"], &gated["design"]["total"]], [37, 49]);
    assert_eq!(gated["design"]["uncovered"], plain["design"]["uncovered"]);
}

#[test]
fn a_vacuous_property_covers_no_design() {
    let run = check(include_str!("fixtures/vacuous_covers.lus"), &["--min-coverage", "1", "--coverage", "design"]);
    let coverage = run.expect_code(1).file()["coverage"].take();
    assert_eq!([&coverage["percent"], &coverage["design"]["percent"]], [100.0, 0.0]);
    assert_eq!(run.property("ok")["vacuous"], true);
}

#[test]
fn a_new_project_fails_on_contradictory_assertions() {
    let contradictory =
        edited(&with_bug(), "0.0 <= p.accel and p.accel <= 100.0", "100.0 <= p.accel and p.accel <= 0.0");
    let folder = folder_with(&[("cruise.lus", &contradictory)]);
    folder.run(&["check", "cruise.lus"]).expect_code(0);
    folder.run(&["init"]).expect_code(0);
    folder.run(&["check"]).expect_code(1).expect_stdout("denied: contradictory-assertions");
}

#[test]
fn the_lock_notices_a_requirement_that_is_gone_and_logic_that_is_new() {
    let folder = folder_with(&[("cruise.lus", CRUISE)]);
    check_in(&folder, "cruise.lus --lock pith.lock").expect_code(0);
    let locked = |model: String| {
        folder.write("cruise.lus", model);
        let run = check_in(&folder, "cruise.lus --lock pith.lock --locked");
        (changes(run.expect_code(1)), run)
    };
    let (deleted, _) = locked(edited(&with_bug(), "--%PROPERTY SRS_008;", ""));
    assert!(
        ["SRS_008 gone", "SRS_008 rests-on-edit", "edited confirm.y"]
            .iter()
            .all(|it| deleted.contains(&it.to_string()))
    );

    let (switched_off, run) = locked(edited(CRUISE, "--%PROPERTY SRS_002;", "-- %PROPERTY SRS_002;"));
    assert_eq!(switched_off[0], "SRS_002 gone");
    assert!(run.diagnostic_codes().contains(&"ignored-annotation".to_owned()));

    // The new call gives the later instances of `rising` other numbers.
    let declared = edited(CRUISE, "engage, drop : bool", "engage, drop, cancelled : bool");
    let (grown, _) = locked(edited(&declared, "  toggled = ", "  cancelled = rising(b.cancel);\n  toggled = "));
    assert_eq!(grown, ["uncovered mode_logic.cancelled"]);
}

#[test]
fn the_cause_leads_from_the_property_to_the_faulty_line() {
    let folder = folder_with(&[("cruise.lus", &with_bug())]);
    let run = folder.run(&["check", "cruise.lus", "--property", "SRS_008", "--output", "out.json"]);
    run.expect_code(1).expect_stdout(" 32 | y = count > n;");
    let result: serde_json::Value = serde_json::from_str(&folder.read("out.json")).unwrap();
    let trace = &result["files"][0]["properties"][0]["counterexample"];
    let cause = items(&trace["cause"]);
    assert_eq!(
        [&cause[0]["stream"], &cause[0]["step"], &cause[0]["line"]],
        [&json!("SRS_008"), &json!(2), &json!(157)]
    );
    assert!(cause.iter().all(|it| it["line"] != 133), "the throttle plays no part");
    for value in &cause {
        let stream = strings(&trace["streams"][value["stream"].as_str().unwrap()]);
        assert_eq!(value["value"], stream[value["step"].as_u64().unwrap() as usize]);
    }
}
