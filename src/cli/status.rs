//! Exit codes, which are an interface: scripts depend on them.

use std::fmt::Display;
use std::process::ExitCode;

use crate::check::UNREAD;
use crate::report::model::{FileReport, Report};

/// How a command ended. Where several apply, the greatest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Success,
    Unknown,
    /// A property is invalid, or a gate failed.
    Failed,
    BadInput,
    /// A solver, the system or Pith itself failed.
    Internal,
    /// A signal of this number ended the run.
    Signalled(u8),
}

impl Status {
    pub(super) fn of(report: &Report) -> Self {
        report.files.iter().map(Self::of_file).max().unwrap_or(Self::Success)
    }

    pub(super) fn of_file(file: &FileReport) -> Self {
        if file.errors().any(|error| error.internal) {
            Self::Internal
        } else if file.errors().next().is_some() {
            Self::BadInput
        } else if file.has_failure() || file.fails_gate() {
            Self::Failed
        } else if file.has_unknown()
            || file.undecided_gates().next().is_some()
            || file.diagnostics.iter().any(|it| it.code == UNREAD)
        {
            Self::Unknown
        } else {
            Self::Success
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(match status {
            Status::Success => 0,
            Status::Failed => 1,
            Status::BadInput => 2,
            Status::Unknown => 3,
            Status::Internal => 4,
            Status::Signalled(signal) => 128 + signal,
        })
    }
}

/// What ends a command early.
#[derive(Debug)]
pub(super) struct Failure {
    pub(super) status: Status,
    pub(super) message: String,
}

impl Failure {
    pub(super) fn bad_input(message: impl Display) -> Self {
        Self { status: Status::BadInput, message: message.to_string() }
    }

    pub(super) fn internal(message: impl Display) -> Self {
        Self { status: Status::Internal, message: message.to_string() }
    }
}
