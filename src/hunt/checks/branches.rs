//! What Pith says of branches, against random runs of its own system in which some of them are dropped.

use fastrand::Rng;

use super::case::{self, Case};
use super::{Outcome, ensure};
use crate::hunt::tally::Tally;
use crate::lower::{Lowered, Role};
use crate::system::{ElementId, ElementKind, ElementSet, Functions, Number, Op, Simulator, Slice, Sort, Value};
use crate::{Elements, Granularity, LoadOptions};

const STEPS: usize = 5;

pub fn compare(case: &Case, seed: u64, tally: &mut Tally) -> Outcome {
    let elements = Some(Elements::All);
    let options = LoadOptions { granularity: Granularity::Branch, elements, branches: true, ..LoadOptions::default() };
    let model = case::load(&case.text, &options)?;
    let lowered = model.describer().lowered;
    let Lowered { system, origins, branches, .. } = lowered;
    if system.variable_ids().any(|variable| system.is_in_loop(variable)) {
        return Ok(());
    }
    let whole = run(lowered, |_| false, seed);

    // A branch that a run does not take has no bearing on it.
    let untaken = branches.iter().zip(&whole.taken).filter(|(_, taken)| !**taken);
    let untaken: Vec<&str> = untaken.map(|(branch, _)| branch.name.as_str()).collect();
    let without = run(lowered, |element| untaken.contains(&&*system.element(element).name), seed);
    ensure!(whole.streams == without.streams, "a branch that is not taken matters", "one of {untaken:?}");
    tally.add("branches: not taken, and dropped", untaken.len());

    // Only the first value of a `pre` can leave the range of a function's parameter.
    if model.outline().diagnostics.iter().any(|it| it.code == "unguarded-pre") {
        return Ok(());
    }
    let freed = run(lowered, |element| system.element(element).kind == ElementKind::Branch, seed);
    for (op, arguments) in freed.functions.keys() {
        let &Op::Call(function) = op else { continue };
        for ((name, ty), value) in origins.function(function).inputs.iter().zip(arguments) {
            let Some((low, high)) = ty.range() else { continue };
            // A guarded `pre` is still computed at step 0, so its first value is seen here too.
            let is_stored = || system.variables.iter().any(|it| it.name.starts_with("~flatten") && it.range.is_none());
            ensure!(
                (low..=high).contains(value.number()) || is_stored(),
                "a dropped branch leaves its range",
                "{name} is {value}"
            );
            tally.count("branches: arguments checked");
        }
    }
    Ok(())
}

struct Run {
    /// By step: the main node's variables.
    streams: Vec<Vec<Value>>,
    /// By branch.
    taken: Vec<bool>,
    functions: Functions,
}

/// The seed decides every free value, whichever elements are dropped. Assertions are not looked at.
fn run(lowered: &Lowered, is_dropped: impl Fn(ElementId) -> bool, seed: u64) -> Run {
    let Lowered { system, origins, branches, .. } = lowered;
    let enabled: ElementSet = (0..system.elements.len() as u32).map(ElementId).filter(|&it| !is_dropped(it)).collect();
    let roots = system.variable_ids().map(|variable| system.current(variable));
    let slice = Slice::new(system, roots.chain(branches.iter().map(|branch| branch.taken)), Some(&enabled));
    let mut simulator = Simulator::new(&slice);
    let watched: Vec<usize> = branches.iter().map(|branch| simulator.watch(branch.taken)).collect();

    let mut rng = Rng::with_seed(seed);
    let mut random_state = || -> Vec<Value> {
        let values = system.variables.iter().map(|variable| match (variable.sort, &variable.range) {
            (Sort::Bool, _) => Value::Bool(rng.bool()),
            (_, Some((low, high))) => Value::Number(Number::from(rng.i64(-3..=5)).clamp(low.clone(), high.clone())),
            (_, None) => Value::Number(Number::from(rng.i64(-4..=7))),
        });
        values.collect()
    };
    let mut run = Run { streams: Vec::new(), taken: vec![false; branches.len()], functions: Functions::new() };
    let mut previous = random_state();
    slice.settle_aliases(&mut previous);
    for step in 0..STEPS {
        let mut current = random_state();
        simulator.step(&previous, &mut current, step == 0, &mut run.functions);
        for (taken, &register) in run.taken.iter_mut().zip(&watched) {
            *taken |= simulator.register(register).is_true();
        }
        let own =
            current.iter().zip(&origins.variables).filter(|(_, it)| matches!(it.role, Role::Output | Role::Local));
        run.streams.push(own.map(|(value, _)| value.clone()).collect());
        previous = current;
    }
    run
}
