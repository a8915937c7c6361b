//! Text for many properties, and hints.

use crate::common::{check, strings};
use crate::{VALVE, check_in, edited, folder_with};

#[test]
fn of_several_properties_a_valid_one_takes_a_line_unless_its_core_is_asked_for() {
    let folder = folder_with(&[("valve.lus", &edited(VALVE, "lamp = not open", "lamp = open"))]);
    let run = folder.run(&["check", "valve.lus", "--output", "out.json"]);
    let lines: Vec<_> = run.expect_stdout("shortest counterexample").stdout.lines().collect();
    assert!(
        lines[0].starts_with("valid: safe (") && lines[0].ends_with("core of 3) R-1: The valve is shut above 10 bar.")
    );
    assert!(lines[1].is_empty() && lines[2].starts_with("invalid: shown"), "{lines:?}");
    assert!(folder.run(&["report", "out.json"]).stdout.ends_with(&run.stdout));
    for flag in ["--explain", "--property=safe"] {
        folder.run(&["check", "valve.lus", flag]).expect_stdout("minimal core: 3 elements");
    }
}

#[test]
fn invariants_name_enum_values_and_still_serve_as_advice() {
    let model = "type phase = enum { IDLE, ARMED, FIRED, BROKEN };
        node main(go: bool) returns (p: phase; n: int); var ok: bool;
        let
          p = IDLE -> if not go or pre p = BROKEN then pre p else if pre p = IDLE then ARMED else FIRED;
          n = 0 -> if pre p = BROKEN and go then pre n - 1 else pre n;
          ok = n >= 0; --%PROPERTY ok;
        tel";
    let folder = folder_with(&[("model.lus", model)]);
    let invariants =
        strings(&check_in(&folder, "model.lus --advice advice.gz").expect_code(0).property("ok")["invariants"]);
    assert!(invariants.iter().any(|invariant| invariant.contains("p <> BROKEN")), "{invariants:?}");
    check_in(&folder, "model.lus --engines k-induction --max-depth 3").expect_code(3);
    check_in(&folder, "model.lus --engines k-induction --max-depth 3 --advice advice.gz").expect_code(0);
}

#[test]
fn a_long_fraction_has_its_decimal_beside_it() {
    let model = "node main(x: real) returns (ok: bool); let ok = 7.0 * x <> 1000.0; --%PROPERTY ok;\ntel";
    folder_with(&[("model.lus", model)]).run(&["check", "model.lus"]).expect_stdout("1000/7 (~142.857)");
}

#[test]
fn a_near_miss_of_an_annotation_is_a_warning_and_prose_is_not() {
    let near = [
        "-- %PROPERTY shown;",
        "--PROPERTY shown;",
        "-- --%PROPERTY shown;",
        "-- % property shown;",
        "(* %PROPERTY shown; *)",
        "-- %MAIN",
        "(* @contract *)",
    ];
    let prose = ["-- PROPERTY of the valve;", "-- 5% of the MAIN line", "-- % main loop", "-- the property shown;"];
    for dialect in ["jkind", "kind2"] {
        for comment in near.into_iter().chain(prose) {
            let run = check(&edited(VALVE, "--%PROPERTY shown;", comment), &["--dialect", dialect]);
            assert_eq!(
                run.expect_code(0).diagnostic_codes() == ["ignored-annotation"],
                near.contains(&comment),
                "{comment}"
            );
        }
    }
    check(&edited(VALVE, "--%PROPERTY shown", "--% PROPERTY shown"), &[]).expect_stderr("did you mean `--%PROPERTY`?");
}

#[test]
fn a_name_that_starts_with_a_digit_and_a_number_of_c_get_a_hint() {
    let cases = [
        ("var high", "var 2nd, high", "a name cannot start with a digit"),
        ("spare = p", "2nd = p", "a name cannot start with a digit"),
        ("p + 1", "p + 2nd", "a name cannot start with a digit"),
        ("p + 1", "p + 10u", "C's notation: drop the suffix"),
        ("p + 1", "1.5f", "C's notation: drop the suffix"),
        ("p + 1", "0b101", "C's notation: write it in decimal"),
        ("p + 1", "0XFF", "C's notation: write it in decimal"),
        ("p + 1", "1_000", "no `_` between its digits"),
    ];
    for (old, new, hint) in cases {
        for dialect in ["auto", "kind2"] {
            check(&edited(VALVE, old, new), &["--dialect", dialect]).expect_code(2).expect_stderr(hint);
        }
    }
}
