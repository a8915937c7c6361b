//! One round trip with a solver: commands out, and one reply back. It never outlasts its budget.

use std::time::{Duration, Instant};

use super::Process;
use super::idle::IdleWatch;
use crate::smt::reply::Reply;
use crate::smt::{Budget, Stop, scheduler};
use crate::tuning::engines::solver::{LONGEST_POLL, POLL_DIVISOR, SHORTEST_POLL};
use crate::tuning::work;

/// A reply longer than this comes from a solver gone astray.
const LONGEST_REPLY: usize = 1 << 26;

pub(in crate::smt) struct Exchange {
    pub process: Process,
    commands: String,
    bytes_sent: usize,
    bytes_received: usize,
    running_time: Duration,
    silent_time: Duration,
    /// As last seen, once the solver has stalled.
    processor_time: Option<Duration>,
    watch: IdleWatch,
}

impl Exchange {
    /// Of the `commands`, only the last has a reply.
    pub fn new(mut process: Process, commands: String) -> Self {
        process.is_used = true;
        Self {
            process,
            commands,
            bytes_sent: 0,
            bytes_received: 0,
            running_time: Duration::ZERO,
            silent_time: Duration::ZERO,
            processor_time: None,
            watch: IdleWatch::default(),
        }
    }

    /// How long the solver has been waited for while it was not suspended.
    pub fn running_time(&self) -> Duration {
        self.running_time
    }

    pub fn suspend(&self) {
        self.process.pipes.suspend(true);
    }

    pub fn resume(&self) {
        self.process.pipes.suspend(false);
    }

    /// Waits for the reply.
    pub fn finish(&mut self, budget: &Budget) -> Result<Reply, Stop> {
        loop {
            if let Some(reply) = self.wait(budget, Duration::MAX)? {
                return Ok(reply);
            }
        }
    }

    /// Waits for the reply until the solver has run for a further `time`.
    pub fn wait(&mut self, budget: &Budget, time: Duration) -> Result<Option<Reply>, Stop> {
        let end = self.running_time.saturating_add(time);
        let mut received = Vec::new();
        loop {
            match self.process.next_answer()? {
                Some(reply) if self.bytes_sent < self.commands.len() => return Err(self.process.unexpected(&reply)),
                Some(reply) => return Ok(Some(reply)),
                None if self.bytes_received > LONGEST_REPLY => {
                    return Err(self.process.fault("printed a reply without end"));
                }
                None if self.running_time >= end => return Ok(None),
                None => {}
            }
            if scheduler::turn_is_over() {
                self.suspend();
                scheduler::take_next_turn(budget);
                self.resume();
            }
            if let Some(stop) = budget.ended() {
                return Err(stop);
            }
            received.clear();
            self.transfer(&mut received, budget)?;
        }
    }

    fn transfer(&mut self, received: &mut Vec<u8>, budget: &Budget) -> Result<(), Stop> {
        let timeout = (self.running_time / POLL_DIVISOR).clamp(SHORTEST_POLL, LONGEST_POLL);
        let mut unsent = &self.commands.as_bytes()[self.bytes_sent..];
        let began = Instant::now();
        self.process.pipes.transfer(&mut unsent, received, timeout).map_err(|error| self.process.lost(&error))?;
        // A longer wait means that Pith itself was not running.
        let waited = began.elapsed().min(timeout);
        self.running_time += waited;
        let sent_before = std::mem::replace(&mut self.bytes_sent, self.commands.len() - unsent.len());
        if received.is_empty() && self.bytes_sent == sent_before {
            if self.watch.is_hung(self.process.pipes.id(), waited) {
                return Err(self.process.hung());
            }
            self.silent_time += waited;
            if self.silent_time > work::STALL {
                budget.charge(work::of_stall(self.time_used(waited)));
            }
        }
        self.bytes_received += received.len();
        self.process.reader.feed(received);
        Ok(())
    }

    /// What a stalled solver has used while it was `waited` for. On a busy machine that is less than the wait.
    fn time_used(&mut self, waited: Duration) -> Duration {
        let Some(now) = self.process.processor_time() else { return waited };
        let before = self.processor_time.replace(now).unwrap_or(now);
        now.saturating_sub(before) + waited / work::WAIT_DIVISOR
    }
}
