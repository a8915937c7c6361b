//! Races a solver that is stuck in a query against the run's other solver.
//!
//! The rival gets the whole dialogue so far. The two share their thread's turn, so only one runs at a time. A rival
//! that can answer at all mostly does so at once. It therefore gets an equal share only briefly, and then a small one.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::task::Poll;
use std::time::Duration;

use super::process::{Exchange, Process};
use super::reply::Reply;
use super::{Budget, Logic, SolverCommand, SolverKind, Solvers, Stop};
use crate::tuning::engines::race::{DELAY, DELAY_AFTER_WIN, EQUAL_TIME, MOST_DELAYS, SHARE_DIVISOR, TURN};
use crate::tuning::{Technique, work};

/// How a solver has fared as a rival.
#[derive(Default)]
pub(super) struct TrackRecord {
    won_last: AtomicBool,
    losses_in_a_row: AtomicU32,
}

impl TrackRecord {
    fn note_win(&self) {
        self.won_last.store(true, Relaxed);
        self.losses_in_a_row.store(0, Relaxed);
    }

    fn note_loss(&self) {
        self.won_last.store(false, Relaxed);
        self.losses_in_a_row.fetch_add(1, Relaxed);
    }

    fn delay(&self) -> Duration {
        if self.won_last.load(Relaxed) { DELAY_AFTER_WIN } else { DELAY }
    }

    /// How long the rival may run while the stuck solver runs for `raced`.
    fn allowance(&self, raced: Duration) -> Duration {
        let equal_time = EQUAL_TIME / 2_u32.saturating_pow(self.losses_in_a_row.load(Relaxed));
        raced.min(equal_time) + raced.saturating_sub(equal_time) / SHARE_DIVISOR
    }
}

/// The race for one query.
pub(super) struct Race<'a> {
    solvers: &'a Solvers,
    rival: SolverKind,
    record: &'a TrackRecord,
}

impl<'a> Race<'a> {
    /// `None` if nothing may race the solver `stuck`.
    pub fn against(solvers: &'a Solvers, stuck: SolverKind, logic: Logic) -> Option<Self> {
        let second = solvers.second.as_ref().filter(|_| solvers.uses(Technique::SolverRace))?;
        let (rival, record) = if stuck == second.kind {
            (solvers.first.kind, &second.record_of_first)
        } else {
            (second.kind, &second.record_of_second)
        };
        let was_replaced = rival != second.kind && second.fallback().is_some();
        (!was_replaced && rival.missing_feature(logic).is_none()).then_some(Self { solvers, rival, record })
    }

    /// Waits for the answer to `query`, which is replaced by the rival's exchange if that answers first.
    /// `replay` gives the rival the dialogue up to the query.
    pub fn run(
        &self,
        query: &mut Exchange,
        budget: &Budget,
        replay: impl Fn(Process) -> Exchange,
    ) -> Result<Reply, Stop> {
        let mut rival = None;
        let reply = match self.wait_until_stuck(query, budget)? {
            Some(reply) => reply,
            None => self.take_turns(query, &mut rival, budget, &replay).inspect_err(|stop| {
                if *stop == Stop::Timeout && rival.is_some() {
                    self.record.note_loss();
                }
            })?,
        };
        if reply.as_atom() != Some("unknown") {
            return Ok(reply);
        }
        // The first solver has given up, so the rival runs alone.
        if rival.is_none()
            && let Poll::Ready(started) = self.start_rival(&replay)
        {
            rival = started;
        }
        let Some(mut rival) = rival else { return Ok(reply) };
        rival.resume();
        let Some(answer) = self.definite(rival.finish(budget))? else { return Ok(reply) };
        self.hand_over(query, rival);
        Ok(answer)
    }

    /// Counts the solver's processor time where that is known, so that a busy machine starts no race.
    fn wait_until_stuck(&self, query: &mut Exchange, budget: &Budget) -> Result<Option<Reply>, Stop> {
        if let Some(reply) = query.wait(budget, work::STALL)? {
            return Ok(Some(reply));
        }
        let (delay, before) = (self.record.delay(), query.process.processor_time());
        let mut used = work::STALL;
        while used < delay && query.running_time() < delay * MOST_DELAYS {
            if let Some(reply) = query.wait(budget, (delay - used).max(TURN))? {
                return Ok(Some(reply));
            }
            let times = query.process.processor_time().zip(before);
            used = times.map_or(query.running_time(), |(now, before)| work::STALL + now.saturating_sub(before));
        }
        Ok(None)
    }

    /// Runs the two in turn until the first replies or the rival has a definite answer.
    fn take_turns(
        &self,
        query: &mut Exchange,
        rival: &mut Option<Exchange>,
        budget: &Budget,
        replay: &impl Fn(Process) -> Exchange,
    ) -> Result<Reply, Stop> {
        let stuck_at = query.running_time();
        loop {
            if let Some(reply) = query.wait(budget, TURN)? {
                if rival.is_some() {
                    self.record.note_loss();
                }
                return Ok(reply);
            }
            let used = rival.as_ref().map_or(Duration::ZERO, Exchange::running_time);
            if used + TURN > self.record.allowance(query.running_time() - stuck_at) {
                continue;
            }
            let mut running = match rival.take().map_or_else(|| self.start_rival(replay), |it| Poll::Ready(Some(it))) {
                Poll::Ready(Some(running)) => running,
                Poll::Ready(None) => return query.finish(budget),
                Poll::Pending => continue,
            };
            query.suspend();
            running.resume();
            let outcome = running.wait(budget, TURN);
            running.suspend();
            query.resume();
            let Some(outcome) = outcome.transpose() else {
                *rival = Some(running);
                continue;
            };
            let Some(answer) = self.definite(outcome)? else { return query.finish(budget) };
            self.hand_over(query, running);
            return Ok(answer);
        }
    }

    /// Pending while the rival is installed, and `None` if it cannot be had.
    fn start_rival(&self, replay: &impl Fn(Process) -> Exchange) -> Poll<Option<Exchange>> {
        self.rival_command().map(|command| {
            let process = self.solvers.process(&command?);
            log::debug!("{} joins a query", self.rival.name());
            process.inspect_err(|fault| log::info!("no race: {fault}")).ok().map(replay)
        })
    }

    fn rival_command(&self) -> Poll<Option<SolverCommand>> {
        match &self.solvers.second {
            Some(second) if second.kind == self.rival => second.poll(),
            _ => Poll::Ready(Some(self.solvers.first.clone())),
        }
    }

    /// The rival's reply, if it is `sat` or `unsat`. A rival that fails only drops out.
    fn definite(&self, outcome: Result<Reply, Stop>) -> Result<Option<Reply>, Stop> {
        match outcome {
            Ok(reply) if matches!(reply.as_atom(), Some("sat" | "unsat")) => return Ok(Some(reply)),
            Err(stop) if stop.is_out_of_budget() => return Err(stop),
            Ok(reply) => log::info!("{} drops out of a race: it answered `{reply}`", self.rival.name()),
            Err(fault) => log::info!("{} drops out of a race: {fault}", self.rival.name()),
        }
        self.record.note_loss();
        Ok(None)
    }

    fn hand_over(&self, query: &mut Exchange, winner: Exchange) {
        log::info!("{} answered a query that {} did not", self.rival.name(), query.process.command.kind.name());
        self.record.note_win();
        self.solvers.statistics.note_version(&query.process);
        winner.resume();
        *query = winner;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rival_that_keeps_losing_gets_a_small_share_and_a_win_restores_it() {
        let (record, long) = (TrackRecord::default(), Duration::from_secs(60));
        assert_eq!(record.allowance(EQUAL_TIME), EQUAL_TIME);
        assert!(record.allowance(long) < long / 7);
        for _ in 0..40 {
            record.note_loss();
        }
        assert_eq!(record.allowance(EQUAL_TIME), EQUAL_TIME / SHARE_DIVISOR);
        record.note_win();
        assert_eq!((record.allowance(EQUAL_TIME), record.delay()), (EQUAL_TIME, DELAY_AFTER_WIN));
    }
}
