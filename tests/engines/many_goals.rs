//! Goals that share traces, frames, proofs and witnesses still get their own answers.

use std::fmt::Write;

use crate::{assert_fails_in, common};

/// A node with `definitions`, each a name, a type and a value, and the `properties` as `p0`, `p1` and so on.
fn model(inputs: &str, definitions: &[(String, &str, String)], properties: &[String]) -> String {
    let named = properties.iter().enumerate().map(|(index, claim)| (format!("p{index}"), "bool", claim.clone()));
    let (mut declarations, mut body) = (String::new(), String::new());
    for (name, sort, value) in definitions.iter().cloned().chain(named) {
        write!(declarations, "{name}: {sort}; ").unwrap();
        writeln!(body, "{name} = {value};").unwrap();
    }
    (0..properties.len()).for_each(|index| writeln!(body, "--%PROPERTY p{index};").unwrap());
    format!("node main({inputs}) returns (); var {declarations}\nlet\n{body}tel")
}

fn counter() -> Vec<(String, &'static str, String)> {
    vec![("n".to_owned(), "int", "0 -> if go then pre n + 1 else pre n".to_owned())]
}

#[test]
fn equal_properties_have_cores_of_their_own() {
    let properties = ["n >= 0", "n < 3", "n >= 0", "n < 3"].map(str::to_owned);
    let run = common::check(&model("go: bool", &counter(), &properties), &[]);
    for (valid, invalid) in [("p0", "p1"), ("p2", "p3")] {
        assert_eq!(run.cores(valid), [["n", valid]]);
        assert_fails_in(4, &run.property(invalid));
    }
}

#[test]
fn a_trace_that_serves_many_goals_is_cut_to_the_length_of_each() {
    let properties: Vec<String> = (0..40).map(|limit| format!("n < {limit}")).collect();
    for engines in ["bmc,k-induction,pdr,invariants", "pdr"] {
        let run = common::check(&model("go: bool", &counter(), &properties), &["--engines", engines]);
        (0..40).for_each(|limit| assert_fails_in(limit + 1, &run.property(&format!("p{limit}"))));
    }
}

#[test]
fn a_shared_proof_gives_each_goal_only_the_links_that_it_needs() {
    let mut definitions = vec![("x0".to_owned(), "int", "if u < 0 then 0 else u".to_owned())];
    definitions.extend((1..30).map(|i| (format!("x{i}"), "int", format!("0 -> pre x{i} + pre x{}", i - 1))));
    let properties: Vec<String> = (0..30).map(|i| format!("x{i} >= 0")).collect();
    let run = common::check(&model("u: int", &definitions, &properties), &[]);
    for last in 0..30 {
        let core: Vec<String> = (0..=last).map(|i| format!("x{i}")).chain([format!("p{last}")]).collect();
        assert_eq!(run.cores(&format!("p{last}")), [core]);
    }
    assert_eq!(run.file()["reproducible"], true);
}

#[test]
fn a_conserved_sum_bounds_each_of_its_parts() {
    let tanks = 6;
    let mut definitions = Vec::new();
    for i in 0..tanks {
        let (inflow, start) = ((i + tanks - 1) % tanks, if i == 0 { 500 } else { 0 });
        definitions.push((format!("t{i}"), "int", format!("{start} -> pre (t{i} - f{i} + f{inflow})")));
        definitions.push((format!("f{i}"), "int", format!("if open[{i}] and t{i} > 0 then 1 else 0")));
    }
    let properties: Vec<String> = (0..tanks).map(|i| format!("t{i} <= 500")).chain(["t2 < 3".to_owned()]).collect();
    let run = common::check(&model("open: bool[6]", &definitions, &properties), &["--timeout", "300"]);
    (0..tanks).for_each(|i| assert_eq!(run.property(&format!("p{i}"))["verdict"], "valid"));
    assert_fails_in(5, &run.property("p6"));
}
