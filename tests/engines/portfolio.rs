use std::fmt::Write;
use std::num::NonZeroUsize;
use std::time::Duration;

use pith::{Cancel, Event, LoadOptions, Model, Options};

use crate::{assert_fails_in, common, decide};

const COUNTER: &str = "node main(go: bool) returns (ok: bool); var n: int;
     let n = 0 -> if go then pre n + 1 else pre n; ok = n < 11; --%PROPERTY ok;
     tel";

#[test]
fn every_engine_alone_gives_the_shortest_counterexample() {
    for engine in ["bmc", "k-induction", "pdr", "invariants"] {
        let result = decide(COUNTER, engine);
        assert_fails_in(12, &result);
        // A random run is seldom a shortest one, and BMC then finds that.
        assert!(result["engine"] == engine || (engine == "invariants" && result["engine"] == "bmc"), "{result}");
    }
}

#[test]
fn induction_goes_as_deep_as_it_must() {
    let source = "node main() returns (ok: bool); var a, b, c: bool;
         let a = true -> pre c; b = true -> pre a; c = true -> pre b; ok = a; --%PROPERTY ok;
         tel";
    assert_eq!(decide(source, "k-induction")["k"], 3);
}

#[test]
fn the_depth_limit_says_how_far_the_property_holds() {
    let result = common::check(COUNTER, &["--engines", "bmc,k-induction", "--max-depth", "7"]).property("ok");
    assert_eq!((&result["verdict"], &result["true_for"]), (&"unknown".into(), &7.into()));
}

#[test]
fn a_proved_property_is_a_lemma_whose_own_equation_stays_out_of_the_core() {
    let source = "node main(go: bool) returns (ok, helper: bool); var n: int;
         let
           n = 0 -> if go then pre n + 1 else pre n;
           helper = n >= 0;
           ok = n <> -1;
           --%PROPERTY ok;
           --%PROPERTY helper;
         tel";
    let run = common::check(source, &["--engines", "k-induction", "--core", "unsat", "--max-depth", "5"]);
    assert_eq!(run.expect_code(0).cores("ok"), [["n", "ok"]]);
}

#[test]
fn a_false_property_is_no_lemma() {
    let source =
        COUNTER.replace("ok: bool", "ok, weaker: bool").replace("--%", "weaker = n < 12; --%PROPERTY weaker; --%");
    let run = common::check(&source, &[]);
    assert_fails_in(12, &run.property("ok"));
    assert_fails_in(13, &run.property("weaker"));
}

/// No solver shows in a lifetime that 24 pigeons do not fit 23 holes.
#[test]
fn a_hard_property_starves_no_other_on_one_core() {
    let (pigeons, holes) = (0..24, 0..23);
    let placed = pigeons.clone().map(|pigeon| {
        format!("({})", holes.clone().map(|hole| format!("at[{pigeon}][{hole}]")).collect::<Vec<_>>().join(" or "))
    });
    let mut fits = placed.collect::<Vec<_>>().join(" and ");
    for hole in holes {
        for (first, second) in pigeons.clone().flat_map(|first| (0..first).map(move |second| (first, second))) {
            write!(fits, " and not (at[{first}][{hole}] and at[{second}][{hole}])").unwrap();
        }
    }
    let source = format!(
        "node main(at: bool[23][24]) returns (hard, ok, small: bool); var n: int;
         let n = 0 -> pre n + 1; hard = not ({fits}); ok = n >= 0; small = n < 4;
           --%PROPERTY hard;\n--%PROPERTY ok;\n--%PROPERTY small;
         tel"
    );
    // The run is cancelled once the two easy ones are done. The limit only keeps a broken test from hanging.
    let mut options = Options::default();
    (options.jobs, options.timeout) = (NonZeroUsize::new(1), Some(Duration::from_secs(120)));
    let (cancel, mut finished) = (Cancel::new(), 0);
    let model = Model::parse("model.lus", &source, &LoadOptions::default()).unwrap();
    let file = model.check_with(&options, &cancel, |event| {
        finished += usize::from(matches!(event, Event::Finished(_)));
        if finished == 2 {
            cancel.cancel();
        }
    });
    let [hard, ok, small] = &file.properties[..] else { panic!("{file:?}") };
    assert_eq!(hard.reason.as_deref(), Some("interrupted"));
    assert_eq!(ok.cores[0].elements, ["n", "ok"]);
    assert_eq!(small.counterexample.as_ref().map(|trace| (trace.length, trace.shortest)), Some((5, true)));
}

#[test]
fn many_properties_each_get_their_own_verdict() {
    let mut source = String::from("node main(go: bool) returns (); var\n");
    (0..80).for_each(|index| writeln!(source, "n{index}: int; p{index}: bool;").unwrap());
    source += "let\n";
    for index in 0..80 {
        let claim = ["n# >= 0", "n# <> -1", "n# < 5"][index % 3];
        let text = format!("n# = 0 -> if go then pre n# + 1 else pre n#; p# = {claim}; --%PROPERTY p#;\n");
        source += &text.replace('#', &index.to_string());
    }
    let run = common::check(&(source + "tel"), &[]);
    let file = run.file();
    for (index, result) in file["properties"].as_array().unwrap().iter().enumerate() {
        match index % 3 {
            2 => assert_fails_in(6, result),
            _ => {
                assert_eq!(common::strings(&result["cores"][0]["elements"]), [format!("n{index}"), format!("p{index}")])
            }
        }
    }
    assert_eq!(file["properties"].as_array().unwrap().len(), 80);
}
