//! From goals to checked verdicts, plain counterexamples and cores, in that order of urgency.
//!
//! A verdict takes one way: from the portfolio, through the [`checking`] of its proof if it has one, to the
//! [`coordinator`], which hands it to the caller and puts the [`job`] that follows from it on the [`agenda`].

mod agenda;
mod checking;
mod coordinator;
mod distinct;
mod job;
mod quiet;

use std::sync::Arc;

pub(crate) use coordinator::solve;

use crate::ivc::{Core, Cores, Wanted};
use crate::prove::{Proof, Settings, Verdict};
use crate::smt::Stop;
use crate::system::{TermId, Trace};
use crate::tuning::Work;

#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    pub goals: Vec<TermId>,
    pub settings: Settings,
    /// Guesses at invariants, such as an earlier run's.
    pub candidates: Vec<TermId>,
    /// Invariants that are already proved.
    pub known: Option<Proof>,
    /// What the engines may take for the verdicts.
    pub work: Option<Work>,
    pub cores: Wanted,
    pub traces: Traces,
}

/// What is done to counterexamples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Traces {
    #[default]
    AsFound,
    Plain,
    /// They change their inputs as seldom as possible.
    Smooth,
}

/// News of one goal. After any `TrueFor` comes one `Verdict`. If that is valid, any `Core`s and one `Cores` follow,
/// and if it is invalid, one `Trace`.
#[derive(Clone, Debug)]
pub(crate) enum Event {
    /// No counterexample has this many steps or fewer.
    TrueFor(usize),
    /// A proof has been checked, and a trace replayed.
    Verdict(Verdict),
    /// A checked core. It replaces the earlier ones that hold it.
    Core(Core),
    Cores(Cores),
    Trace(FinalTrace),
}

/// A replayed counterexample as long as the verdict's, in the form that was asked for.
#[derive(Clone, Debug)]
pub(crate) struct FinalTrace {
    pub trace: Arc<Trace>,
    /// Whether it depends on the model and the solver alone.
    pub canonical: bool,
    /// Why the work on it ended before it was done.
    pub stop: Option<Stop>,
}
