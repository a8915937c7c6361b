//! Shares one lane between several pieces of work, so that a hard one holds up no other.
//!
//! Each gets a short visit first. Of those that need more, a few then run side by side with their dialogues alive, and
//! the rest are cut off and taken up again in turn.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};
use std::time::Duration;

use super::board::Board;
use crate::smt::{Budget, Share, Stop};
use crate::tuning::Technique;
use crate::tuning::engines::portfolio::{FIRST_VISIT, FIRST_VISIT_PER_VARIABLE, Lane, VISIT_GROWTH};

/// Some goals' place in a queue, with what an engine remembers of them between visits.
struct Visit<M> {
    goals: Vec<usize>,
    time: Duration,
    was_cut_off: bool,
    memory: M,
}

/// Whether an engine wants to come back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Visited {
    ForGood,
    ForNow,
}

type Visitor<'v, M> = &'v (dyn Fn(&[usize], &mut M, &Budget) -> Result<Visited, Stop> + Sync);

pub(super) struct Visits<'b, M> {
    board: &'b Board<'b>,
    lane: &'static Lane,
    queue: Mutex<Queue<M>>,
}

struct Queue<M> {
    waiting: VecDeque<Visit<M>>,
    /// How many more threads may serve it.
    vacancies: usize,
}

impl<'b, M: Send> Visits<'b, M> {
    pub fn new(board: &'b Board<'b>, lane: &'static Lane, all: impl IntoIterator<Item = (Vec<usize>, M)>) -> Self {
        let threads = match board.uses(Technique::SideBySide) {
            true => lane.threads * board.solvers.scheduler.jobs().div_ceil(2),
            false => 1,
        };
        let visits =
            Self { board, lane, queue: Mutex::new(Queue { waiting: VecDeque::new(), vacancies: threads - 1 }) };
        all.into_iter().for_each(|(goals, memory)| visits.add(goals, memory));
        visits
    }

    fn queue(&self) -> MutexGuard<'_, Queue<M>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn add(&self, goals: Vec<usize>, memory: M) {
        // A visit must outlast the telling of the model to a solver.
        let time = FIRST_VISIT + FIRST_VISIT_PER_VARIABLE * self.board.problem.system.variables.len() as u32;
        self.queue().waiting.push_back(Visit { goals, time, was_cut_off: false, memory });
    }

    /// Visits those with an open goal, each for longer than the time before, until `visit` is done with all.
    pub fn take_turns(&self, visit: Visitor<M>) {
        log::debug!("{}: starts", self.lane.name);
        let share = Share::new(self.lane.weight * self.board.problem.urgency);
        thread::scope(|scope| self.serve(scope, &share, visit));
    }

    fn serve<'s>(&'s self, scope: &'s Scope<'s, '_>, share: &'s Share, visit: Visitor<'s, M>) {
        let board = self.board;
        board.solvers.scheduler.run_in(share, &board.budget, || {
            while board.budget.checkpoint().is_ok()
                && let Some((mut next, others_wait)) =
                    self.take_next(|| _ = scope.spawn(move || self.serve(scope, share, visit)))
            {
                let own = if let [goal] = next.goals[..] { &board.goal_budgets[goal] } else { &board.budget };
                let budget = if others_wait { own.within(next.time) } else { own.child() };
                match board.solvers.retry(|| visit(&next.goals, &mut next.memory, &budget)) {
                    Ok(Visited::ForGood) => {}
                    Ok(Visited::ForNow) => self.queue().waiting.push_back(next),
                    Err(Stop::Timeout) => self.queue().waiting.push_back(Visit {
                        time: VISIT_GROWTH * next.time,
                        was_cut_off: true,
                        ..next
                    }),
                    Err(stop) => board.engine_stopped(self.lane.name, stop),
                }
            }
        });
    }

    /// The next visit, and whether others have to wait for it. If they need not, it starts a thread for them. Without
    /// a visit the calling thread ends.
    fn take_next(&self, start_thread: impl FnOnce()) -> Option<(Visit<M>, bool)> {
        let Queue { waiting, vacancies } = &mut *self.queue();
        waiting.retain(|visit| visit.goals.iter().any(|&goal| self.board.is_open(goal)));
        let Some(next) = waiting.pop_front() else {
            *vacancies += 1;
            return None;
        };
        let steps_aside = next.was_cut_off && !waiting.is_empty() && *vacancies > 0;
        let others_wait = waiting.len() > if steps_aside { *vacancies } else { 0 };
        if steps_aside {
            *vacancies -= 1;
            start_thread();
        }
        Some((next, others_wait))
    }
}
