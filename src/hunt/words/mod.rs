//! The hunt on machine integers, which are so narrow here that search visits every state.

mod program;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use self::program::{INPUTS, Program};
use super::checks::{self, Oracle, Outcome};
use super::plan::{Plan, Setup};
use super::reference::{Truth, Value};
use super::tally::Tally;
use crate::report::{FileReport, Trace};
use crate::tuning::Technique;
use crate::{Elements, LoadOptions, Model};

/// Compares the verdict and the cores of the program of `seed`. Returns a fault with the program.
pub fn run(seed: u64, setup: &Setup, tally: &mut Tally) -> Result<(), String> {
    let (mut plan, mut rng) = (Plan::new(seed, setup), Rng::with_seed(!seed));
    let program = Program::generate(&mut rng);
    // The SAT solver and the evaluator would answer nearly everything at these widths.
    let unused = [Technique::Sat, Technique::Exploration, Technique::BitVectors].into_iter().filter(|_| rng.bool());
    let unused: Vec<Technique> = unused.collect();
    plan.options.techniques = unused.iter().fold(plan.options.techniques, |used, &it| used.without(it));
    compare(&program, &plan, tally).map_err(|fault| {
        format!("seed {seed}, {plan}, without {unused:?}: {}: {}\n{program}", fault.kind, fault.detail)
    })
}

fn compare(program: &Program, plan: &Plan, tally: &mut Tally) -> Outcome {
    let model =
        checks::load(&program.to_string(), &LoadOptions { elements: Some(Elements::All), ..Default::default() })?;
    let names = (INPUTS..program.types.len()).map(|variable| format!("v{variable}")).collect();
    let case = Case { program, model, names, truths: RefCell::default() };
    checks::compare_results(&case, &checks::check(&case.model, &plan.options)?, &plan.options, tally)
}

struct Case<'p> {
    program: &'p Program,
    model: Model,
    /// Of the equations.
    names: Vec<String>,
    /// By the dropped equations.
    truths: RefCell<BTreeMap<BTreeSet<usize>, Truth>>,
}

impl Case<'_> {
    /// The steps that can follow `before`, with the values that `given` has.
    fn steps(&self, before: Option<&[i64]>, dropped: &[usize], given: impl Fn(usize) -> Option<i64>) -> Vec<Vec<i64>> {
        let mut steps = vec![Vec::new()];
        for (variable, ty) in self.program.types.iter().enumerate() {
            let equation = variable.checked_sub(INPUTS).filter(|it| !dropped.contains(it));
            let extend = |start: &Vec<i64>| -> Vec<Vec<i64>> {
                let defined = equation.map(|it| vec![self.program.equations[it].value(start, before)]);
                let values = defined.unwrap_or_else(|| ty.values().collect()).into_iter();
                let values = values.filter(|&value| given(variable).is_none_or(|given| given == value));
                values.map(|value| [&start[..], &[value]].concat()).collect()
            };
            steps = steps.iter().flat_map(extend).collect();
        }
        steps
    }

    fn search(&self, dropped: &[usize]) -> Truth {
        let (mut seen, mut frontier) = (BTreeSet::new(), self.steps(None, dropped, |_| None));
        for length in 1.. {
            frontier.retain(|step| seen.insert(step.clone()));
            if frontier.iter().any(|step| fails(step)) {
                return Truth { safe_for: length - 1, fails_at: Some(length) };
            } else if frontier.is_empty() {
                break;
            }
            let next = frontier.iter().flat_map(|step| self.steps(Some(step), dropped, |_| None));
            frontier = Vec::from_iter(BTreeSet::from_iter(next));
        }
        Truth { safe_for: usize::MAX, fails_at: None }
    }
}

fn fails(step: &[i64]) -> bool {
    step.last() == Some(&0)
}

impl Oracle for Case<'_> {
    fn outline(&self) -> &FileReport {
        self.model.outline()
    }

    fn element_names(&self) -> &[String] {
        &self.names
    }

    fn elements_behind(&self, _: &str) -> Vec<usize> {
        (0..self.names.len()).collect()
    }

    fn truth(&self, _: &str, dropped: &[usize]) -> Truth {
        *self.truths.borrow_mut().entry(dropped.iter().copied().collect()).or_insert_with(|| self.search(dropped))
    }

    fn follow(&self, _: &str, dropped: &[usize], trace: &Trace) -> Truth {
        let given = |variable: usize, step: usize| {
            Some(Value::parse(&trace.streams.get(&format!("v{variable}"))?[step]).expect("a small value").floor() as i64)
        };
        let last = (1..trace.length).fold(self.steps(None, dropped, |it| given(it, 0)), |steps, step| {
            let next = steps.iter().flat_map(|before| self.steps(Some(before), dropped, |it| given(it, step)));
            Vec::from_iter(BTreeSet::from_iter(next))
        });
        match last.iter().any(|step| fails(step)) {
            true => Truth { safe_for: trace.length - 1, fails_at: Some(trace.length) },
            false => Truth { safe_for: usize::MAX, fails_at: None },
        }
    }
}
