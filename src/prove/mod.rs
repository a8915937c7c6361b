//! The engines that prove or refute goals, and the portfolio that schedules them.
//!
//! A goal is a Boolean term that is to hold at every step of every run. Every engine hands back the same
//! evidence: a [`Proof`], which [`check_proof`] confirms, or a trace, which has been replayed.

mod bmc;
mod board;
mod checker;
mod derived;
mod explore;
mod groups;
mod induction;
mod inductive;
mod invariants;
mod local;
mod localise;
mod pdr;
mod plain;
mod portfolio;
mod random;
mod replay;
mod shared;
mod shortest;
mod simulation;
mod smooth;
mod stand_ins;
mod unroll;
mod unwrapped;
mod visits;

use std::borrow::Cow;
use std::sync::Arc;

pub(crate) use checker::Checker;
pub(crate) use groups::{Packing, groups};
pub(crate) use inductive::{InductionQuery, check_claims, check_proof};
pub(crate) use local::as_invariant;
pub(crate) use plain::make_plain;
pub(crate) use portfolio::{prove, prove_one};
pub(crate) use random::{Plan, RandomRuns};
pub(crate) use replay::{Replayer, break_fewest};
pub(crate) use smooth::smooth;
pub(crate) use unroll::{Formula, Layout, Start, Unrolling};

use crate::smt::Stop;
use crate::system::{ElementSet, System, TermId, Trace};
use crate::tuning::Techniques;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Engine {
    Bmc,
    KInduction,
    Pdr,
    Invariants,
    /// Induction over given candidates, with k-induction itself turned off.
    Advice,
}

impl Engine {
    pub fn name(self) -> &'static str {
        match self {
            Self::Bmc => "bmc",
            Self::KInduction => "k-induction",
            Self::Pdr => "pdr",
            Self::Invariants => "invariants",
            Self::Advice => "advice",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub engines: Vec<Engine>,
    /// The longest counterexample that BMC tries, and the largest k.
    pub max_depth: Option<usize>,
    pub max_pdr_frames: Option<usize>,
    /// Whether a counterexample must wait until it is known to be a shortest one.
    pub shortest: bool,
    /// Whether to keep each open goal's last failed induction step.
    pub induction_traces: bool,
    pub techniques: Techniques,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engines: vec![Engine::Bmc, Engine::KInduction, Engine::Pdr, Engine::Invariants],
            max_depth: None,
            max_pdr_frames: None,
            shortest: true,
            induction_traces: false,
            techniques: Techniques::default(),
        }
    }
}

impl Settings {
    fn uses(&self, engine: Engine) -> bool {
        self.engines.contains(&engine)
    }
}

/// What to prove, and what may help.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub system: &'a System,
    pub settings: &'a Settings,
    /// `None` enables every element.
    pub enabled: Option<&'a ElementSet>,
    /// Guesses at invariants. None is used before it is proved.
    pub candidates: &'a [TermId],
    /// Invariants that are already proved, with these elements.
    pub known: Option<&'a Proof>,
    /// Multiplies the engines' share of the processors.
    pub urgency: u32,
}

impl<'a> Problem<'a> {
    pub fn new(system: &'a System, settings: &'a Settings) -> Self {
        Self { system, settings, enabled: None, candidates: &[], known: None, urgency: 1 }
    }
}

/// The goal and the invariants all hold on the first `k` steps of a run, and on any step after `k` on
/// which they all hold.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Proof {
    pub k: usize,
    pub invariants: Vec<TermId>,
    /// The conjuncts that are enough for it, if the engine had only these. See [`System::within`].
    pub within: Option<Arc<ElementSet>>,
}

impl Proof {
    pub fn new(k: usize, invariants: Vec<TermId>) -> Self {
        Self { k, invariants, within: None }
    }

    /// The part of `system` in which it is known to hold.
    pub fn part_of<'s>(&self, system: &'s System) -> Cow<'s, System> {
        self.within.as_ref().map_or(Cow::Borrowed(system), |conjuncts| Cow::Owned(system.within(conjuncts)))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Counterexample {
    /// The goal is false at its last step, and only there. It has all the free variables of the goal's slice.
    pub trace: Arc<Trace>,
    pub shortest: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct GaveUp {
    /// `None` if every engine came to its own end, at the largest depth for instance.
    pub cause: Option<Stop>,
    /// No counterexample has this many steps or fewer.
    pub true_for: usize,
    /// Steps from a state that may be unreachable, with the goal false at the last only.
    pub induction_trace: Option<Trace>,
    /// Whether it is proved of the runs in which no machine integer wraps around.
    pub needs_wrap: bool,
}

impl GaveUp {
    /// With nothing known.
    pub fn new(cause: Option<Stop>) -> Self {
        Self { cause, true_for: 0, induction_trace: None, needs_wrap: false }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Verdict {
    Valid(Engine, Proof),
    Invalid(Engine, Counterexample),
    Unknown(GaveUp),
}

/// News of goals, by their indexes.
#[derive(Clone, Debug)]
pub(crate) enum Update {
    /// No counterexample to the goal has this many steps or fewer.
    TrueFor(usize, usize),
    /// Each goal comes in one of these, last. Goals that share a proof may be among its invariants.
    Settled(Vec<usize>, Verdict),
}
