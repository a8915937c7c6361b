//! Shares one lane between several pieces of work, so that a hard one holds up no other.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::board::Board;
use crate::smt::{Budget, Stop};
use crate::tuning::engines::portfolio::{FIRST_VISIT, FIRST_VISIT_PER_VARIABLE, VISIT_GROWTH};

/// Some goals' place in a queue, with what an engine remembers of them between visits.
struct Visit<M> {
    goals: Vec<usize>,
    time: Duration,
    memory: M,
}

/// Whether an engine wants to come back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Visited {
    ForGood,
    ForNow,
}

/// Several threads may serve one queue.
pub(super) struct Visits<'b, M> {
    board: &'b Board<'b>,
    queue: Mutex<VecDeque<Visit<M>>>,
}

impl<'b, M> Visits<'b, M> {
    pub fn new(board: &'b Board<'b>, all: impl IntoIterator<Item = (Vec<usize>, M)>) -> Self {
        let visits = Self { board, queue: Mutex::default() };
        all.into_iter().for_each(|(goals, memory)| visits.add(goals, memory));
        visits
    }

    fn queue(&self) -> MutexGuard<'_, VecDeque<Visit<M>>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, goals: Vec<usize>, memory: M) {
        // A visit must outlast the telling of the model to a solver.
        let time = FIRST_VISIT + FIRST_VISIT_PER_VARIABLE * self.board.problem.system.variables.len() as u32;
        self.queue().push_back(Visit { goals, time, memory });
    }

    /// Visits those with an open goal in turn, each for longer than the time before, until `visit` is done with all.
    pub fn take_turns(
        &self,
        lane: &str,
        visit: impl Fn(&[usize], &mut M, &Budget) -> Result<Visited, Stop>,
    ) -> Result<(), Stop> {
        let board = self.board;
        loop {
            board.budget.checkpoint()?;
            let is_open = |visit: &Visit<M>| visit.goals.iter().any(|&goal| board.is_open(goal));
            let Some(mut next) = self.queue().pop_front() else { return Ok(()) };
            if !is_open(&next) {
                continue;
            }
            let own = if let [goal] = next.goals[..] { &board.goal_budgets[goal] } else { &board.budget };
            let budget = if self.queue().iter().any(is_open) { own.within(next.time) } else { own.child() };
            match board.solvers.retry(|| visit(&next.goals, &mut next.memory, &budget)) {
                Ok(Visited::ForGood) => {}
                Ok(Visited::ForNow) => self.queue().push_back(next),
                Err(Stop::Timeout) => self.queue().push_back(Visit { time: VISIT_GROWTH * next.time, ..next }),
                Err(stop) => board.engine_stopped(lane, stop),
            }
        }
    }
}
