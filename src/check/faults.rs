//! Says why a goal is unknown.

use rustc_hash::FxHashSet;

use super::Options;
use crate::prove::GaveUp;
use crate::report::model::{Diagnostic, Severity};
use crate::smt::Stop;

/// The failures that have been reported, since one cause often stops many goals.
#[derive(Default)]
pub(super) struct Faults(FxHashSet<String>);

impl Faults {
    /// As [`Self::reason`], unless the engines know better why they got no further.
    pub(super) fn reason_for(&mut self, gave_up: &GaveUp, options: &Options) -> (String, Option<Diagnostic>) {
        match gave_up.cause {
            None | Some(Stop::Timeout | Stop::Undecided(_)) if gave_up.needs_wrap => ("wrap-around".to_owned(), None),
            _ => self.reason(gave_up.cause.as_ref(), options),
        }
    }

    /// Why a goal is unknown, and a diagnostic if that is a new failure.
    pub(super) fn reason(&mut self, cause: Option<&Stop>, options: &Options) -> (String, Option<Diagnostic>) {
        let (reason, failure) = match cause {
            None if options.max_depth.is_some() => ("max-depth", None),
            None => ("engines-exhausted", None),
            Some(Stop::Timeout) => ("timeout", None),
            Some(Stop::Cancelled) => ("interrupted", None),
            Some(Stop::Undecided(_)) => ("solver-unknown", Some((Severity::Warning, "solver-unknown"))),
            Some(Stop::Solver(_)) => ("error", Some((Severity::Error, "solver-failed"))),
            Some(Stop::Internal(_)) => ("error", Some((Severity::Error, "internal-error"))),
        };
        let failure = failure.zip(cause.map(Stop::to_string)).filter(|(_, message)| self.0.insert(message.clone()));
        let diagnostic =
            |((severity, code), message)| Diagnostic { internal: true, ..Diagnostic::new(severity, code, message) };
        (reason.to_owned(), failure.map(diagnostic))
    }
}
