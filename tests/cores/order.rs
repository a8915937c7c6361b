//! Verdicts come before cores, and text is in source order.

use pith::{Cancel, CoreMode, Event, LoadOptions, Model, Options, Vacuity};

use crate::common::{Folder, check};

/// Tanks in a ring, whose bounds are inductive only together.
fn ring(tanks: usize) -> String {
    let names = |prefix: &str| (0..tanks).map(|tank| format!("{prefix}{tank}")).collect::<Vec<_>>().join(", ");
    let equations = (0..tanks).map(|tank| {
        let next = (tank + 1) % tanks;
        format!("t{tank} = 0 -> if go then pre t{next} else 9; ok{tank} = t{tank} <= 9; --%PROPERTY ok{tank};\n")
    });
    let equations: String = equations.collect();
    format!("node main(go: bool) returns ({}: bool); var {}: int;\nlet {equations} tel", names("ok"), names("t"))
}

#[test]
fn properties_that_share_a_proof_share_its_check() {
    let checks = |flags: &[&str]| {
        let file = check(
            &ring(12),
            &[&["--core", "none", "--no-vacuity", "--stats", "--engines", "k-induction"], flags].concat(),
        )
        .expect_code(0)
        .file();
        let rows = file["statistics"].as_array().unwrap();
        rows.iter().find(|row| row["technique"] == "check").unwrap()["queries"].as_u64().unwrap()
    };
    assert_eq!([checks(&[]), checks(&["--disable", "shared-checks"])], [1, 12]);
}

#[test]
fn no_core_is_finished_before_the_last_verdict() {
    // `late` takes many queries more than the ring.
    let source = ring(3).replace("; var ", "; var late: bool; n: int; ");
    let source = source.replace(" tel", "n = 0 -> pre n + 2; late = n <> 41; --%PROPERTY late;\ntel");
    let model = Model::parse("ring.lus", &source, &LoadOptions::default()).unwrap();
    let mut options = Options::default();
    (options.core, options.vacuity) = (CoreMode::Fast, Vacuity::Off);
    options.timeout = Some(std::time::Duration::from_secs(3600));
    let mut order = String::new();
    model.check_with(&options, &Cancel::new(), |event| match event {
        Event::Verdict(_) => order.push('v'),
        Event::Finished(_) => order.push('c'),
        _ => {}
    });
    assert_eq!(order, "vvvvcccc");
}

#[test]
fn a_pipe_gets_files_and_properties_in_source_order() {
    let folder = Folder::new();
    let source = "node main(x: int) returns (slow, quick: bool); var n: int;
         let n = 0 -> pre n + (if x > 0 then 1 else 0); slow = n < 30; quick = x > 0;
         --%PROPERTY slow; --%PROPERTY quick;
         tel";
    folder.write("a.lus", source);
    folder.write("b.lus", "node main(x: bool) returns (ok: bool); let ok = x; --%PROPERTY ok;\ntel");
    let run = folder.run(&["check", "a.lus", "b.lus", "--jobs", "2"]);
    let place = |text: &str| run.stdout.find(text).unwrap_or_else(|| panic!("no {text:?} in {}", run.stdout));
    assert!(
        ["a.lus,", "invalid: slow", "invalid: quick", "b.lus,", "invalid: ok"].map(place).is_sorted(),
        "{}",
        run.stdout
    );
}
