//! A solver's child process, which never outlives Pith.

mod exchange;
mod idle;
#[cfg(unix)]
mod orphans;
#[cfg(not(unix))]
mod portable;
#[cfg(unix)]
mod unix;

use std::io;
use std::process::{Command, Stdio};
use std::time::Duration;

pub(super) use exchange::Exchange;
#[cfg(not(unix))]
use portable::Pipes;
#[cfg(unix)]
use unix::Pipes;

use super::reply::{Reply, ReplyReader};
use super::{Logic, SolverCommand, Stop};

pub(super) struct Process {
    pub command: SolverCommand,
    pipes: Pipes,
    reader: ReplyReader,
    /// Whether it has been sent anything.
    is_used: bool,
    /// Whether the version, which ends the replies to the preamble, is still to come.
    in_preamble: bool,
    version: Option<String>,
}

impl Process {
    pub fn start(command: &SolverCommand) -> Result<Self, Stop> {
        let mut child = Command::new(&command.program);
        child.args(&command.arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let pipes = Pipes::spawn(child, command).map_err(|error| {
            Stop::Solver(format!("cannot start the solver `{}`: {error}", command.program.display()))
        })?;
        Ok(Self {
            command: command.clone(),
            pipes,
            reader: ReplyReader::default(),
            is_used: false,
            in_preamble: false,
            version: None,
        })
    }

    /// The commands that begin a dialogue. They end by asking for the version. Its reply is a marker: no spare reply
    /// from the last dialogue can pass for an answer, and only an option before it may be `unsupported`.
    pub fn begin_dialogue(&mut self, technique: &str, logic: Logic) -> String {
        let reset = if self.is_used { "(reset)\n" } else { "" };
        self.in_preamble = true;
        format!("{reset}; dialogue: {technique}\n{}(get-info :version)\n", self.command.kind.preamble(logic))
    }

    /// Whether it can begin another dialogue. Once it has had one, that needs the marker.
    pub fn is_reusable(&self) -> bool {
        !self.is_used || self.version.is_some()
    }

    /// Does not wait for its end.
    pub fn kill(&mut self) {
        self.pipes.kill();
    }

    pub fn version(&self) -> Option<&str> {
        self.version.as_deref()
    }

    /// The processor time that it has used, where the system tells.
    pub fn processor_time(&self) -> Option<Duration> {
        idle::processor_time(self.pipes.id())
    }

    /// The next reply that answers a command, or `None` until more bytes have come.
    fn next_answer(&mut self) -> Result<Option<Reply>, Stop> {
        while let Some(reply) = self.reader.next_reply().map_err(|what| self.fault(&format!("printed {what}")))? {
            match (reply.as_atom(), reply.head()) {
                (Some("success"), _) => {}
                (Some("unsupported"), _) if self.in_preamble => {}
                (Some("unsupported"), _) => {
                    return Err(self.fault("answered `unsupported` to a command that Pith needs"));
                }
                (_, Some(":version")) if self.in_preamble => {
                    let version = reply.as_list().and_then(|items| items.get(1)?.as_atom());
                    self.version = version.map(|text| text.trim_matches('"').to_owned());
                    self.in_preamble = false;
                }
                (_, Some("error")) => return Err(self.unexpected(&reply)),
                // A solver that has stated its version before would have done so again by now.
                _ if self.in_preamble && self.version.is_some() => return Err(self.unexpected(&reply)),
                _ => {
                    self.in_preamble = false;
                    return Ok(Some(reply));
                }
            }
        }
        Ok(None)
    }

    fn fault(&self, what: &str) -> Stop {
        Stop::Solver(format!("the solver {} {what}", self.command.kind.name()))
    }

    fn hung(&self) -> Stop {
        let (limit, setting) = (idle::LIMIT.unwrap_or_default(), idle::SETTING);
        self.fault(&format!("hung: it neither answered nor used the processor for {limit:?} (see {setting})"))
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
