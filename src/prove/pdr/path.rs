//! Turns a path of cubes, from step 0 to a failure of the goal, into a counterexample.

use super::Pdr;
use crate::prove::{Engine, Formula, Layout, Start, Unrolling};
use crate::smt::Stop;
use crate::system::cube::Cube;
use crate::system::{Simulator, TermId, Trace, Value};
use crate::tuning::engines::{LONGEST_TRACE, LONGEST_TRACE_VALUES};
use crate::tuning::work;

/// Some states on a path.
#[derive(Clone)]
pub(super) struct Station {
    pub cube: Cube,
    /// A state whose inputs lead to the next station if they are held for long enough. Without it, one step does.
    pub held: Option<Vec<Value>>,
}

impl Pdr<'_, '_> {
    /// Tells the board of a run along `path`, and returns whether there is one. Projected calls can prevent that, and
    /// so can its length.
    pub(super) fn refute(&mut self, path: &[Station], others: &[usize]) -> Result<bool, Stop> {
        let terms = &self.board.problem.system.terms;
        let cubes = path.iter().map(|station| station.cube.to_term(terms));
        let targets: Vec<TermId> = cubes.chain([terms.not(self.board.goals[self.goal])]).collect();
        let run = if self.queries.has_calls() { self.solve_whole(&targets)? } else { self.follow(path, &targets)? };
        let Some(run) = run else { return Ok(false) };
        self.board.refuted(Engine::Pdr, &[self.goal], &self.board.unrefuted(others), &run).map(|()| true)
    }

    /// In one query, since a function must mean the same at all steps.
    fn solve_whole(&self, targets: &[TermId]) -> Result<Option<Trace>, Stop> {
        let (slice, layout) = (self.queries.slice(), Layout::new(Start::AtInit));
        let mut unrolling = Unrolling::new(self.board.solvers, "pdr", slice, layout, self.budget)?;
        for (step, &target) in targets.iter().enumerate() {
            unrolling.add_step();
            unrolling.assert(Formula::At(target, step));
        }
        unrolling.is_satisfiable(&[])?.then(|| unrolling.free_values(targets.len(), |_| false)).transpose()
    }

    /// Step by step, since every state of a station gets to the next.
    fn follow(&mut self, path: &[Station], targets: &[TermId]) -> Result<Option<Trace>, Stop> {
        let slice = self.queries.slice();
        let mut simulator = Simulator::new(slice);
        let arrivals: Vec<usize> = targets.iter().map(|&target| simulator.watch(target)).collect();
        let mut run = simulator.complete(&self.queries.step_into(None, targets[0])?, true, |_| {});
        let longest = LONGEST_TRACE.min(LONGEST_TRACE_VALUES / slice.variables.len().max(1));
        for (station, (&target, &arrival)) in path.iter().zip(targets.iter().zip(&arrivals).skip(1)) {
            let mut state = match &station.held {
                Some(inputs) => inputs.clone(),
                None => self.queries.step_into(run.steps.last().map(Vec::as_slice), target)?.steps.swap_remove(0),
            };
            loop {
                if run.steps.len() >= longest {
                    self.board.fails_too_late(self.goal, longest);
                    return Ok(None);
                }
                self.budget.charge(work::of_evaluation(simulator.size()));
                simulator.step(&run.steps[run.steps.len() - 1], &mut state, false, &mut run.functions);
                run.steps.push(state.clone());
                if station.held.is_none() || simulator.register(arrival).is_true() {
                    break;
                }
            }
        }
        Ok(Some(run))
    }
}
