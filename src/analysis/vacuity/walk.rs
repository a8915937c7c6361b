//! Random runs with a fixed seed and a fixed effort, which settle most questions without a solver.

use fastrand::Rng;

use crate::smt::{Budget, Stop};
use crate::system::{Functions, Number, Simulator, Slice, Sort, TermId, Value};
use crate::tuning::analyses::{FEWEST_TRIES, LARGEST_BITS, TRIES_PER_STEP};

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// No try got through the step with this number.
    Stuck(usize),
    /// It can go on for ever, or there was no more to look for.
    Settled,
    /// The length or the effort was used up after this many steps.
    Spent(usize),
}

pub(super) struct Walker<'a> {
    slice: &'a Slice<'a>,
    simulator: Simulator<'a>,
    /// Positions in a state.
    inputs: Vec<usize>,
    latches: Vec<usize>,
    constants: Vec<&'a Number>,
    /// The registers of the targets that no step has made true, with their positions among the targets.
    open: Vec<(usize, usize)>,
    tries_left: usize,
    random: Rng,
}

impl<'a> Walker<'a> {
    /// `effort` counts operations of the simulator.
    pub fn new(slice: &'a Slice<'a>, targets: &[TermId], effort: usize) -> Self {
        let mut simulator = Simulator::new(slice);
        let open = targets.iter().map(|&target| simulator.watch(target)).zip(0..).collect();
        let mut constants: Vec<_> =
            slice.subterms.iter().filter_map(|&term| slice.system.terms.as_number(term)).collect();
        // The order of terms depends on what the engines have built.
        constants.sort_unstable();
        Self {
            slice,
            inputs: slice.free_variables().filter_map(|variable| slice.position(variable)).collect(),
            latches: slice.latches.iter().filter_map(|&variable| slice.position(variable)).collect(),
            constants,
            open,
            tries_left: (effort / (simulator.size() + 16)).max(FEWEST_TRIES),
            simulator,
            random: Rng::with_seed(0),
        }
    }

    /// The positions of the targets that stay false on short runs.
    pub fn unreached(mut self, budget: &Budget) -> Result<Vec<usize>, Stop> {
        for length in [2, 3, 8, 3, 20].into_iter().cycle() {
            if self.open.is_empty() || self.tries_left == 0 {
                break;
            }
            self.run(length, budget, |walker, _, _| walker.open.is_empty())?;
        }
        Ok(self.open.into_iter().map(|(_, target)| target).collect())
    }

    /// How the longest of a few runs of up to `length` steps ended.
    pub fn longest_run(mut self, length: usize, budget: &Budget) -> Result<End, Stop> {
        let mut stuck_at = None;
        for _ in 0..3 {
            let repeats = |walker: &Self, previous: Option<&[Value]>, state: &[Value]| {
                previous.is_some_and(|previous| walker.latches.iter().all(|&latch| previous[latch] == state[latch]))
            };
            match self.run(length, budget, repeats)? {
                End::Stuck(step) => stuck_at = stuck_at.max(Some(step)),
                End::Spent(steps) if stuck_at.is_some_and(|step| steps <= step) => break,
                end => return Ok(end),
            }
        }
        Ok(End::Stuck(stuck_at.unwrap_or_default()))
    }

    /// One run. `is_settled` sees each state, with the one before it from step 1 on.
    fn run(
        &mut self,
        length: usize,
        budget: &Budget,
        is_settled: impl Fn(&Self, Option<&[Value]>, &[Value]) -> bool,
    ) -> Result<End, Stop> {
        let (mut previous, mut functions) = (self.slice.default_state(), Functions::new());
        self.slice.settle_aliases(&mut previous);
        let mut state = previous.clone();
        // Models tend to assume that events are rare, or that some enabling inputs stay on.
        let mut truth = [0.5, 0.15, 0.85][self.random.usize(..3)];
        for step in 0..length {
            budget.checkpoint()?;
            let mut tries = 0;
            loop {
                if tries == TRIES_PER_STEP || (tries > 0 && self.tries_left == 0) {
                    return Ok(End::Stuck(step));
                } else if self.tries_left == 0 {
                    return Ok(End::Spent(step));
                }
                // Inputs that passed the assertions once are likely to do so again.
                let change = if step == 0 { 1.0 } else { [0.4, 0.1, 0.0, 1.0][tries % 4] };
                for index in 0..self.inputs.len() {
                    let input = self.inputs[index];
                    let changes = self.random.f64() < change;
                    state[input] = if changes { self.any_value(input, truth) } else { previous[input].clone() };
                }
                (tries, self.tries_left) = (tries + 1, self.tries_left - 1);
                if self.simulator.step(&previous, &mut state, step == 0, &mut functions) {
                    break;
                }
                truth = [0.5, 0.15, 0.85, 0.0][self.random.usize(..4)];
            }
            self.open.retain(|&(register, _)| !self.simulator.register(register).is_true());
            if is_settled(self, Some(&previous[..]).filter(|_| step > 0), &state) {
                return Ok(End::Settled);
            } else if state.iter().any(|value| value.number().bits() > LARGEST_BITS) {
                return Ok(End::Spent(step + 1));
            }
            std::mem::swap(&mut previous, &mut state);
        }
        Ok(End::Spent(length))
    }

    fn any_value(&mut self, position: usize, truth: f64) -> Value {
        let variable = self.slice.system.variable(self.slice.variables[position]);
        if variable.sort == Sort::Bool {
            return Value::Bool(self.random.f64() < truth);
        }
        let number = match self.random.choice(&self.constants).filter(|_| self.random.u8(..3) == 0) {
            Some(&constant) => constant + &Number::from(self.random.i64(-1..=1)),
            None => Number::from(self.random.i64(0..=4)),
        };
        Value::Number(match (&variable.range, variable.sort) {
            (Some((low, high)), _) => low + &(&number.floor() - low).rem_euclid(&(&(high - low) + &Number::ONE)),
            (None, Sort::Int) => number.floor(),
            (None, _) => number,
        })
    }
}
