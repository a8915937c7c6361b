//! Each technique can be turned off, and no verdict depends on one.

use std::fmt::Write;

use crate::{assert_fails_in, common};

/// The names that `--disable` takes, read from their table so that a new one is tested too.
fn techniques() -> Vec<String> {
    let table = std::fs::read_to_string(common::root().join("src/tuning/techniques.rs")).unwrap();
    let entries = table.split("\", Self::").collect::<Vec<_>>();
    let names = entries[..entries.len() - 1].iter().map(|before| before.rsplit('"').next().unwrap().to_owned());
    let names: Vec<String> = names.collect();
    assert!(names.iter().any(|name| name == "exploration"), "{names:?}");
    names
}

/// `ok` needs an invariant, `small` fails on the ninth step, and there are enough `easy` properties for groups.
fn model(easy: usize) -> String {
    let (mut declarations, mut equations) = (String::new(), String::new());
    for index in 0..easy {
        write!(declarations, "easy{index}: bool; ").unwrap();
        writeln!(equations, "easy{index} = other <> {index} or other > -1; --%PROPERTY easy{index};").unwrap();
    }
    format!(
        "node main(go: bool; other: int) returns (ok, small: bool); var n: int; {declarations}
         let
           n = 0 -> if go then pre n + 1 else pre n; ok = n <> -1; small = n < 8;
           --%PROPERTY ok;\n--%PROPERTY small;\n{equations}
         tel"
    )
}

#[test]
fn verdicts_stay_right_without_each_technique_and_without_all() {
    let mut lists = techniques();
    lists.push(lists.join(","));
    for disabled in &lists {
        // With all engines on, another could hide the failure of the one that lacks the technique.
        let engines = match disabled.as_str() {
            name if name.starts_with("pdr-") => "pdr",
            "sampling" | "guarded-invariants" | "pair-invariants" => "bmc,invariants",
            _ => "bmc,k-induction,pdr,invariants",
        };
        let easy = if disabled.contains("groups") { 33 } else { 1 };
        let run = common::check(&model(easy), &["--disable", disabled, "--engines", engines, "--timeout", "120"]);
        assert!(!run.expect_code(1).stderr.contains("no technique"), "{}", run.stderr);
        assert_eq!(run.cores("ok"), [["n", "ok"]], "{disabled}");
        assert_fails_in(9, &run.property("small"));
        for index in 0..easy {
            assert_eq!(run.property(&format!("easy{index}"))["verdict"], "valid", "{disabled}");
        }
    }
}

#[test]
fn a_lane_that_is_off_does_not_start() {
    let lanes = [("exploration", "exploration: starts"), ("goal-by-goal", "k-induction by goal: starts")];
    for (technique, line) in lanes {
        let flags = ["--engines", "bmc,k-induction", "--max-depth", "3", "-vv", "--core", "none"];
        common::check(&model(0), &flags).expect_stderr(line);
        let run = common::check(&model(0), &[&flags[..], &["--disable", technique]].concat());
        assert!(!run.expect_code(3).stderr.contains(line), "{}", run.stderr);
    }
}
