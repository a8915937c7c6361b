//! A solver's child process. No exchange with it outlasts its budget, and it never outlives us.

mod idle;
#[cfg(unix)]
mod orphans;
#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod unix;

use std::io;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use idle::IdleWatch;
#[cfg(not(unix))]
use portable::Pipes;
#[cfg(unix)]
use unix::Pipes;

use super::reply::{Reply, ReplyReader};
use super::{Budget, SolverCommand, Stop, scheduler};
use crate::tuning::work;

/// A reply longer than this comes from a solver gone astray.
const LONGEST_REPLY: usize = 1 << 26;

pub(super) struct Process {
    pub command: SolverCommand,
    pipes: Pipes,
    reader: ReplyReader,
    /// Whether the next reply must be the one to [`Self::reset`].
    awaits_reset: bool,
}

impl Process {
    pub fn start(command: &SolverCommand) -> Result<Self, Stop> {
        let mut child = Command::new(&command.program);
        child.args(&command.arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let pipes = Pipes::spawn(child, command).map_err(|error| {
            Stop::Solver(format!("cannot start the solver `{}`: {error}", command.program.display()))
        })?;
        Ok(Self { command: command.clone(), pipes, reader: ReplyReader::default(), awaits_reset: false })
    }

    /// The commands that begin a further dialogue. They ask for the solver's name, so that a spare reply from the
    /// last dialogue cannot pass for an answer in this one.
    pub fn reset(&mut self) -> &'static str {
        self.awaits_reset = true;
        "(get-info :name)\n(reset)\n"
    }

    /// Sends `commands`, of which only the last has a reply, and waits for that.
    pub fn exchange(&mut self, commands: &str, budget: &Budget) -> Result<Reply, Stop> {
        let began = Instant::now();
        let mut unsent = commands.as_bytes();
        let (mut received, mut total) = (Vec::new(), 0);
        let (mut watch, mut waited) = (IdleWatch::default(), Duration::ZERO);
        loop {
            match self.reader.next_reply().map_err(|what| self.fault(&format!("printed {what}")))? {
                Some(reply) if matches!(reply.as_atom(), Some("success" | "unsupported")) => continue,
                Some(reply) if self.awaits_reset && reply.head() == Some(":name") => {
                    self.awaits_reset = false;
                    continue;
                }
                Some(reply) if self.awaits_reset || reply.head() == Some("error") || !unsent.is_empty() => {
                    return Err(self.unexpected(&reply));
                }
                Some(reply) => return Ok(reply),
                None if total > LONGEST_REPLY => return Err(self.fault("printed a reply without end")),
                None => {}
            }
            if scheduler::turn_is_over() {
                self.pipes.suspend(true);
                scheduler::take_next_turn(budget);
                self.pipes.suspend(false);
            }
            if let Some(stop) = budget.ended() {
                return Err(stop);
            }
            let now = Instant::now();
            let patience = ((now - began) / 16).clamp(Duration::from_millis(1), Duration::from_millis(10));
            received.clear();
            let left = unsent.len();
            self.pipes.transfer(&mut unsent, &mut received, patience).map_err(|error| self.lost(&error))?;
            let is_silent = received.is_empty() && unsent.len() == left;
            if is_silent {
                // A longer wait means that Pith itself was not running.
                let silence = now.elapsed().min(patience);
                if watch.is_hung(self.pipes.id(), silence) {
                    return Err(self.hung());
                }
                waited += silence;
                if waited > work::STALL {
                    budget.charge(work::of_stall(silence));
                }
            }
            total += received.len();
            self.reader.feed(&received);
        }
    }

    fn fault(&self, what: &str) -> Stop {
        Stop::Solver(format!("the solver {} {what}", self.command.kind.name()))
    }

    fn hung(&self) -> Stop {
        let (patience, setting) = (idle::PATIENCE.unwrap_or_default(), idle::SETTING);
        self.fault(&format!("hung: it neither answered nor used the processor for {patience:?} (see {setting})"))
    }

    pub fn unexpected(&self, reply: &Reply) -> Stop {
        let excerpt: String = reply.to_string().chars().filter(|letter| !letter.is_control()).take(200).collect();
        self.fault(&format!("gave the unexpected reply `{excerpt}`"))
    }

    fn lost(&mut self, error: &io::Error) -> Stop {
        let (status, complaint) = self.pipes.terminate();
        let cause = status.map_or_else(|| error.to_string(), |status| status.to_string());
        let complaint = complaint.lines().rfind(|line| !line.trim().is_empty());
        let complaint = complaint.map(|line| format!(": {}", line.trim())).unwrap_or_default();
        self.fault(&format!("stopped without an answer ({cause}){complaint}"))
    }
}
