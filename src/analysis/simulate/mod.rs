//! A run that agrees with some given values, or the conflict that rules it out.

mod window;

use self::window::{WIDTH, Windows};
use super::conflict::{self, Cell, Conflict, Runs, cells_in};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::{Simulator, Slice, System, TermId, Trace};

/// A run ends with an error once a number outgrows this, as a stream that is squared at each step soon does.
const LARGEST_BITS: usize = 1 << 16;

/// A run over every variable, in which all assertions hold.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub trace: Trace,
    /// For each watched term, the first step at which it is true.
    pub first_true: Vec<Option<usize>>,
}

/// Runs a whole system, and watches some Boolean terms.
pub(crate) struct Player<'s> {
    pub slice: Slice<'s>,
    pub watched: &'s [TermId],
}

impl<'s> Player<'s> {
    pub fn new(system: &'s System, watched: &'s [TermId]) -> Self {
        let streams = system.variable_ids().map(|variable| system.current(variable));
        Self { slice: Slice::whole(system, streams.chain(watched.iter().copied())), watched }
    }

    /// The run that the `cells` give when every open choice takes its default, which needs no solver. It ends
    /// early, before the first step that breaks an assertion or a cell. Cells are ascending by step, here and below.
    pub fn run_with_defaults(&self, cells: &[Cell], length: usize, budget: &Budget) -> Result<Run, Stop> {
        let mut trace = self.slice.blank_trace(length);
        for cell in cells {
            if let Some(position) = self.slice.position(cell.variable) {
                trace.steps[cell.step][position] = cell.value.clone();
            }
        }
        self.replay(trace, cells, budget)
    }

    /// Has the solver make the open choices, so that `run` gets to `length` steps. If no run does, it becomes a
    /// longest one, and the result is the conflict that ends it. After an error it is the longest found so far.
    pub fn solve(
        &self,
        solvers: &Solvers,
        cells: &[Cell],
        run: &mut Run,
        length: usize,
        budget: &Budget,
    ) -> Result<Option<Conflict>, Stop> {
        if length > WIDTH {
            let (windows, mut trace) = (Windows { solvers, slice: &self.slice, cells, budget }, run.trace.clone());
            let outcome = solvers.retry(|| windows.advance(&mut trace, length));
            *run = self.replay(trace, cells, &Budget::default())?;
            outcome?;
            let step = run.trace.steps.len();
            let last_steps = step.saturating_sub(WIDTH)..step + 1;
            if step < length && solvers.retry(|| windows.are_impossible(last_steps.clone()))? {
                return conflict::explain(solvers, &self.slice, &cells[cells_in(cells, last_steps)], step, budget)
                    .map(Some);
            }
        }
        if run.trace.steps.len() < length {
            solvers.retry(|| self.solve_whole(solvers, cells, run, length, budget))?;
        }
        let step = run.trace.steps.len();
        (step < length).then(|| conflict::explain(solvers, &self.slice, cells, step, budget)).transpose()
    }

    fn solve_whole(
        &self,
        solvers: &Solvers,
        cells: &[Cell],
        run: &mut Run,
        length: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut runs = Runs::new(solvers, "simulate", &self.slice, cells, budget)?;
        runs.reached = run.trace.steps.len();
        // A conflict is most often at the step where the run stands.
        if runs.first_impossible_step(runs.reached + 1)?.is_some() {
            return Ok(());
        }
        let longest = runs.first_impossible_step(length)?.unwrap_or(length);
        let is_held = longest == length || runs.first_impossible_step(longest)?.is_none();
        let found = is_held.then(|| self.replay(runs.unrolling.free_values(longest, |_| false)?, cells, budget));
        let found = found.transpose()?.filter(|found| found.trace.steps.len() == longest);
        *run = found.ok_or_else(|| Stop::Solver("the solver's run is not a run of the model".to_owned()))?;
        Ok(())
    }

    /// A run of some slice, extended to every variable.
    pub fn extend(&self, partial: &Trace, budget: &Budget) -> Result<Run, Stop> {
        let trace = Simulator::new(&self.slice).complete(partial, true, |_| {});
        let run = Some(self.replay(trace, &[], budget)?).filter(|run| run.trace.steps.len() == partial.steps.len());
        run.ok_or_else(|| Stop::Internal("a test is not a run of the model".to_owned()))
    }

    /// Computes the defined variables of `trace`. It ends before the first step that breaks a constraint or a cell.
    fn replay(&self, mut trace: Trace, cells: &[Cell], budget: &Budget) -> Result<Run, Stop> {
        let mut simulator = Simulator::new(&self.slice);
        let registers: Vec<usize> = self.watched.iter().map(|&term| simulator.watch(term)).collect();
        let mut first_true = vec![None; registers.len()];
        let mut cells = cells.iter().peekable();
        self.slice.settle_aliases(&mut trace.before);
        for step in 0..trace.steps.len() {
            budget.checkpoint()?;
            let (earlier, later) = trace.steps.split_at_mut(step);
            let (previous, state) = (earlier.last().unwrap_or(&trace.before), &mut later[0]);
            let mut holds = simulator.step(previous, state, step == 0, &mut trace.functions);
            while let Some(cell) = cells.next_if(|cell| cell.step == step) {
                holds &= self.slice.position(cell.variable).is_some_and(|position| state[position] == cell.value);
            }
            if !holds {
                trace.steps.truncate(step);
                break;
            }
            if state.iter().any(|value| value.number().bits() > LARGEST_BITS) {
                let cause = format!("at step {step}, a number outgrows the limit of {LARGEST_BITS} bits");
                return Err(Stop::Undecided(cause));
            }
            for (first, &register) in first_true.iter_mut().zip(&registers) {
                if first.is_none() && simulator.register(register).is_true() {
                    *first = Some(step);
                }
            }
        }
        Ok(Run { trace, first_true })
    }
}
