//! Random runs of the model, which spare the solver most wrong guesses.
//!
//! Uniform inputs break a model's assumptions at once, so each step is tried in several styles until the
//! assertions hold and, in most runs, the guard of the goals too.

use fastrand::Rng;

use super::mine::{Reach, Templates};
use super::sample::Sample;
use crate::smt::{Budget, Stop};
use crate::system::{Functions, Number, Simulator, Slice, Sort, Trace, Value};
use crate::tuning::engines::sampling::{
    LARGEST_BITS, MOST_STEPS_ONWARD, RUN_LENGTHS, RUNS_PER_UNGUARDED, STEPS_ONWARD, TRIES_PER_STEP,
};

/// How the inputs of a step are drawn.
#[derive(Clone, Copy)]
enum Style {
    OneEvent,
    Uniform,
    FewChanges,
}

pub(super) struct Sampler<'a> {
    slice: &'a Slice<'a>,
    templates: &'a Templates,
    simulator: Simulator<'a>,
    goals: Vec<usize>,
    /// Positions in a state.
    inputs: Vec<usize>,
    events: Vec<usize>,
    /// The style that last gave a good step.
    style: Style,
    operations: usize,
    /// It grows with each state from the solver, since many of these mean that the runs have shown too little.
    steps_onward: usize,
    random: Rng,
}

impl<'a> Sampler<'a> {
    pub fn new(slice: &'a Slice<'a>, templates: &'a Templates) -> Self {
        let mut simulator = Simulator::new(slice);
        let goals = slice.roots.iter().map(|&goal| simulator.watch(goal)).collect();
        let inputs: Vec<usize> = slice.free_variables().filter_map(|variable| slice.position(variable)).collect();
        let events = inputs
            .iter()
            .copied()
            .filter(|&input| slice.system.variable(slice.variables[input]).sort == Sort::Bool)
            .collect();
        let random = Rng::with_seed(templates.reach as u64);
        let steps_onward = if templates.reach == Reach::Modes { MOST_STEPS_ONWARD } else { STEPS_ONWARD };
        Self {
            slice,
            templates,
            simulator,
            goals,
            inputs,
            events,
            style: Style::OneEvent,
            operations: 0,
            steps_onward,
            random,
        }
    }

    /// Shows `observe` reachable states, for about `effort` operations. Returns runs on which goals fail.
    pub fn sample_runs(
        &mut self,
        effort: usize,
        budget: &Budget,
        mut observe: impl FnMut(&Sample),
    ) -> Result<Vec<(usize, Trace)>, Stop> {
        let mut failures: Vec<(usize, Trace)> = Vec::new();
        for length in RUN_LENGTHS.into_iter().cycle() {
            if self.operations >= effort {
                break;
            }
            budget.checkpoint()?;
            self.style = self.any_style();
            let mut run = self.slice.blank_trace(0);
            for position in self.slice.latches.iter().filter_map(|&latch| self.slice.position(latch)) {
                run.before[position] = self.any_value(position);
            }
            self.slice.settle_aliases(&mut run.before);
            let keeps_guard = self.random.u8(..RUNS_PER_UNGUARDED) > 0;
            while run.steps.len() < length
                && let Some(values) = self.next_state(
                    run.steps.last().unwrap_or(&run.before),
                    run.steps.is_empty(),
                    keeps_guard,
                    &mut run.functions,
                )
            {
                observe(&Sample { slice: self.slice, values: &values });
                run.steps.push(values);
                for (index, &goal) in self.goals.iter().enumerate() {
                    if !self.simulator.register(goal).is_true() && failures.iter().all(|(known, _)| *known != index) {
                        failures.push((index, run.clone()));
                    }
                }
            }
        }
        Ok(failures)
    }

    /// Shows `observe` the state after `step`, which came from the solver, and a few that follow from it.
    pub fn sample_onward(&mut self, mut step: Trace, starts: bool, mut observe: impl FnMut(&Sample)) {
        let mut values = step.steps.swap_remove(0);
        self.slice.settle_aliases(&mut step.before);
        self.simulator.step(&step.before, &mut values, starts, &mut step.functions);
        observe(&Sample { slice: self.slice, values: &values });
        self.steps_onward = MOST_STEPS_ONWARD.min(self.steps_onward + 1);
        for _ in 0..self.steps_onward {
            let Some(next) = self.next_state(&values, false, true, &mut step.functions) else { break };
            observe(&Sample { slice: self.slice, values: &next });
            values = next;
        }
    }

    fn next_state(
        &mut self,
        previous: &[Value],
        first: bool,
        keeps_guard: bool,
        functions: &mut Functions,
    ) -> Option<Vec<Value>> {
        let guard = self
            .templates
            .guards
            .get(1)
            .copied()
            .filter(|&guard| keeps_guard && (first || Sample { slice: self.slice, values: previous }.holds(guard)));
        let mut values = previous.to_vec();
        for attempt in 0..TRIES_PER_STEP {
            let style = if attempt < 2 { self.style } else { self.any_style() };
            self.draw_inputs(style, previous, &mut values);
            self.operations += self.simulator.size() + self.templates.sums.len() + self.templates.predicates.len() + 16;
            let is_legal = self.simulator.step(previous, &mut values, first, functions);
            if is_legal
                && (attempt + 1 == TRIES_PER_STEP
                    || guard.is_none_or(|guard| Sample { slice: self.slice, values: &values }.holds(guard)))
            {
                self.style = style;
                return values.iter().all(|value| value.number().bits() <= LARGEST_BITS).then_some(values);
            }
        }
        None
    }

    fn any_style(&mut self) -> Style {
        [Style::OneEvent, Style::Uniform, Style::FewChanges][self.random.usize(..3)]
    }

    fn draw_inputs(&mut self, style: Style, previous: &[Value], values: &mut [Value]) {
        for index in 0..self.inputs.len() {
            let input = self.inputs[index];
            let keeps = matches!(style, Style::FewChanges) && self.random.usize(..=self.inputs.len()) > 0;
            let range = self.slice.system.variable(self.slice.variables[input]).range.as_ref();
            values[input] = if keeps && range.is_none() { previous[input].clone() } else { self.any_value(input) };
        }
        if let Style::OneEvent = style {
            let chosen = self.random.usize(..=self.events.len());
            self.events.iter().enumerate().for_each(|(index, &event)| values[event] = Value::Bool(index == chosen));
        }
    }

    fn any_value(&mut self, position: usize) -> Value {
        let variable = self.slice.system.variable(self.slice.variables[position]);
        if variable.sort == Sort::Bool {
            return Value::Bool(self.random.bool());
        }
        let number = match self.random.u8(..4) {
            0 => self.random.choice(&self.templates.thresholds).map_or(Number::ZERO, Number::clone),
            1 => self.random.i64(-20..=100).into(),
            _ => self.random.i64(0..=6).into(),
        };
        Value::Number(match (&variable.range, variable.sort) {
            (Some((low, high)), _) => low + &(&number.floor() - low).rem_euclid(&(&(high - low) + &Number::ONE)),
            (None, Sort::Int) => number.floor(),
            (None, _) => number,
        })
    }
}
