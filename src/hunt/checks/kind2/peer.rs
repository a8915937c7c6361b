//! Pith's verdicts, lengths and names against Kind 2's.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::process::{Command, Stdio};

use super::Run;
use crate::hunt::checks::oracle::Oracle;
use crate::hunt::checks::variants::{Answer, answer};
use crate::hunt::checks::{Fault, Outcome, ensure};
use crate::hunt::program::{Expr, Node, Op, Program, Type};
use crate::hunt::reference::kind2::{Instance, Model};
use crate::hunt::tally::Tally;

/// No call is sliced away, as in Pith. With these engines each counterexample is a shortest one.
const OPTIONS: &str = "-json --slice_nodes off --enable BMC --enable IND --unroll_max 12 --timeout 20";
const REFUSED: i32 = 3;

const WEAKENED: &str = "a call beside one under a clock";
const MISGUESSED: &str = "a range that it refutes sooner than Pith and search do";
const UNKNOWN: &str = "an unknown on either side";

/// The last report of each property, by `node::name`.
#[derive(Default)]
struct Reports {
    answers: BTreeMap<String, Option<Answer>>,
    /// The ranges that Kind 2 guessed. They displace or renumber those that the program declares.
    guesses: BTreeSet<String>,
    errors: Vec<String>,
}

pub fn compare(run: &mut Run, path: &Path, command: &[String], tally: &mut Tally) -> Outcome {
    let Run { program, flags, result, .. } = *run;
    let is_unguarded = result.diagnostics.iter().any(|it| it.code == "unguarded-pre");
    for (cause, applies) in [
        ("a call in a choice that it folds", has(program, |node, expr| is_folded(program, node, expr))),
        ("an unguarded `pre` and an array with a range", is_unguarded && has(program, |_, expr| keeps_its_range(expr))),
    ] {
        if applies {
            tally.count(format!("Kind 2: programs left out, for {cause}"));
            return Ok(());
        }
    }
    let mut peer = Command::new(&command[0]);
    peer.args(&command[1..]).args(OPTIONS.split(' ')).current_dir(path.parent().expect("a folder"));
    peer.args(["--modular", &flags.modular.to_string(), "--compositional", &flags.compositional.to_string()]);
    let output = peer.arg(path).stdin(Stdio::null()).output().expect("PITH_HUNT_KIND2 can be run");
    let reports = read(&String::from_utf8_lossy(&output.stdout));
    // It cannot always tell that an array may read another at a fixed index.
    if reports.errors.iter().any(|error| error.contains("well-foundedness")) {
        tally.count("Kind 2: programs left out, for an array that it refuses");
        return Ok(());
    }
    ensure!(output.status.code() != Some(REFUSED), "Kind 2 refuses the program", "{:?}", reports.errors);
    if !matches!(output.status.code(), Some(0 | 30 | 40)) || !reports.errors.is_empty() {
        tally.count("Kind 2: programs on which it crashed or ran out of time");
        return Ok(());
    }
    compare_reports(run, &reports, tally)
}

fn compare_reports(run: &mut Run, reports: &Reports, tally: &mut Tally) -> Outcome {
    let (result, refines) = (run.result, run.flags.modular && run.flags.compositional);
    let (mut pairs, mut known) = (Vec::new(), BTreeSet::new());
    for property in &result.properties {
        let (case, name) = (run.case_of(property)?, without_type_arguments(&property.qualified_name()));
        let (model, theirs) = (&case.reference, reports.answers.get(&name));
        let instance = model.claims[case.claim(&property.name).expect("the case has it")].instance;
        let holds_for = |length: usize| {
            let found = case.truth(&property.name, &[]).fails_at;
            [property.counterexample.as_ref().map(|it| it.length), found].into_iter().flatten().all(|it| it > length)
        };
        let pair = match theirs {
            _ if reports.guesses.contains(unnumbered(&name)) => Err("a range that it guesses"),
            None if serves_a_hidden_contract(model, instance) => Err("a call that it slices away"),
            None => {
                return Err(Fault {
                    kind: "Kind 2 lacks a property",
                    detail: format!("{name}, from {:?}", reports.answers.keys()),
                });
            }
            // A guess can also stand in for a range unannounced. It then fails on values that are within the range.
            Some(&Some(Answer::FailsFirstAt(length))) if name.contains("SubRange") && holds_for(length) => {
                Err(MISGUESSED)
            }
            Some(_) if is_beside_a_clock(model, instance) => Err(WEAKENED),
            Some(theirs) => answer(property).zip(theirs.as_ref()).ok_or(UNKNOWN),
        };
        // Kind 2 checks the calls in a body that refinement brings back once more. Pith leaves them to that body.
        if !property.revealed.is_empty() {
            let whole = run.with_all_bodies(&model.analysis);
            known.extend(whole.property_names().map(|name| format!("{}::{name}", property.node)));
        }
        known.insert(name.clone());
        pairs.push((name, pair));
    }
    if refines && pairs.iter().any(|(_, pair)| matches!(pair, Err(WEAKENED | MISGUESSED | UNKNOWN))) {
        tally.count("Kind 2: programs left out, for refinement after an answer that is left out");
        return Ok(());
    }
    let is_new = |name: &&String| !known.contains(*name) && !reports.guesses.contains(unnumbered(name));
    let new: Vec<&String> = reports.answers.keys().filter(is_new).collect();
    ensure!(new.is_empty(), "Kind 2 has more properties", "{new:?}");
    tally.count("Kind 2: programs compared");
    for (name, pair) in pairs {
        match pair {
            Ok((ours, theirs)) => {
                ensure!(ours == *theirs, "Kind 2 disagrees", "{name}: {theirs:?}, not {ours:?}");
                tally.count("Kind 2: verdicts compared");
            }
            Err(cause) => tally.count(format!("Kind 2: verdicts left out, for {cause}")),
        }
    }
    Ok(())
}

/// Kind 2 asks for the obligations of a call only at the ticks of the clocked calls beside it, too.
fn is_beside_a_clock(model: &Model, number: usize) -> bool {
    let host = |instance: usize| model.instances[instance].host;
    let (own, caller) = (host(number), host(model.instances[host(number)].caller));
    let is_clocked_sibling = |(other, it): (usize, &Instance)| {
        other != own && host(it.caller) == caller && it.call.as_ref().is_some_and(|call| call.clock.is_some())
    };
    own > 0 && (model.instances.iter().enumerate().any(is_clocked_sibling) || is_beside_a_clock(model, caller))
}

/// Whatever its flags, Kind 2 slices away a call that only an unused ghost of an abstract node makes.
fn serves_a_hidden_contract(model: &Model, number: usize) -> bool {
    let caller = model.instances[model.instances[model.instances[number].host].caller].host;
    model.instances[number].host > 0 && (model.instances[caller].is_abstract || serves_a_hidden_contract(model, caller))
}

fn has(program: &Program, test: impl Fn(&Node, &Expr) -> bool) -> bool {
    let mut nodes = program.order.iter().map(|&node| &program.nodes[node]);
    nodes.any(|node| node.statements.iter().any(|statement| statement.expr.any(&|it| test(node, it))))
}

/// Kind 2 drops the side that a constant condition does not take, with the assertions and obligations of its calls.
/// It also drops a condition whose sides are alike.
fn is_folded(program: &Program, node: &Node, expr: &Expr) -> bool {
    let is_stream =
        |it: &Expr| matches!(it.op, Op::Variable(it) if !node.variables[it].is_constant || node.inputs.contains(&it));
    let is_call = |it: &Expr| program.call(it).is_some() || matches!(it.op, Op::Any | Op::Choose);
    matches!(expr.op, Op::If | Op::When | Op::Block { .. })
        && (!expr.args[0].any(&is_stream) || expr.args[1] == expr.args[2])
        && expr.any(&is_call)
}

/// In Kind 2 the unknown first value of a scalar may leave its range, but that of an array may not.
fn keeps_its_range(expr: &Expr) -> bool {
    fn has_bounded_array(ty: &Type) -> bool {
        let is_bounded = ty.leaves().any(|leaf| matches!(leaf, Type::Range(..) | Type::Enum(..)));
        is_bounded && (matches!(ty, Type::Array(..)) || ty.parts().into_iter().any(has_bounded_array))
    }
    matches!(expr.op, Op::Pre | Op::Gap) && expr.any(&|it| has_bounded_array(&it.ty))
}

/// Its traces and formulas are not always valid JSON, so this looks only for the fields that it needs.
fn read(output: &str) -> Reports {
    let (mut reports, mut top) = (Reports::default(), "");
    for object in output.split("\"objectType\" : \"").skip(1) {
        let after = |key: &str| object.split_once(&format!("\"{key}\" : ")).map_or("", |(_, rest)| rest);
        let text = |key: &str| after(key).split('"').nth(1).unwrap_or_default();
        let name = format!("{top}::{}", without_type_arguments(text("name")));
        match object.split('"').next() {
            Some("analysisStart") => top = text("top"),
            Some("log") if matches!(text("level"), "error" | "fatal") => reports.errors.push(text("value").to_owned()),
            // It analyses a constant that has a range within a record or array. Pith checks that as it loads.
            Some("property") if top.starts_with('C') => {}
            Some("property") if text("isCandidate") == "true" => {
                _ = reports.guesses.insert(unnumbered(&name).to_owned())
            }
            Some("property") => {
                let last_step = after("k").split(',').next().and_then(|k| k.parse::<usize>().ok());
                // The answer reads `{"source" : "bmc", "value" : "valid"}`.
                let answer = match after("answer").split_once("\"value\" : \"").and_then(|it| it.1.split('"').next()) {
                    Some("valid" | "unreachable") => Some(Answer::Holds),
                    Some("falsifiable" | "reachable") => last_step.map(|step| Answer::FailsFirstAt(step + 1)),
                    _ => None,
                };
                reports.answers.insert(name, answer);
            }
            _ => {}
        }
    }
    reports
}

/// Kind 2 calls one instance of a polymorphic node `n<int>[L3C7]`, and another `n[L3C7]`.
fn without_type_arguments(name: &str) -> String {
    let mut depth = 0;
    let is_outside = |&letter: &char| {
        depth += i32::from(letter == '<') - i32::from(letter == '>');
        depth == 0 && letter != '>'
    };
    name.chars().filter(is_outside).collect()
}

/// A name without the `_1` that tells apart the ranges at one position.
fn unnumbered(name: &str) -> &str {
    name.rfind("]_").map_or(name, |end| &name[..=end])
}
