//! The work that follows from one verdict, in stages.

use super::{Event, FinalTrace, Traces};
use crate::ivc::{CoreSearch, Subject};
use crate::prove::{Counterexample, Proof, make_plain, smooth};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::Slice;
use crate::tuning::Work;
use crate::tuning::cores::{CORE_WEIGHT, FIRST_TURN, PLAIN_TRACE, TRACE_WEIGHT, TURN_GROWTH};

/// Earlier stages go first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Trace,
    FirstCore,
    /// With the number of the turns that it has had.
    Improvement(u32),
}

pub(super) enum Job<'a> {
    Trace(Subject<'a>, Traces, Counterexample),
    FirstCore(Box<CoreSearch<'a>>, Proof),
    Improvement(Box<CoreSearch<'a>>, u32),
}

/// What a turn leaves of a job.
pub(super) enum Progress<'a> {
    Next(Job<'a>),
    /// The goal's last event.
    Done(Event),
}

impl<'a> Job<'a> {
    pub fn stage(&self) -> Stage {
        match self {
            Self::Trace(..) => Stage::Trace,
            Self::FirstCore(..) => Stage::FirstCore,
            Self::Improvement(_, turns) => Stage::Improvement(*turns),
        }
    }

    /// Takes a turn. A job that `is_alone` need not keep it short.
    pub fn advance(self, solvers: &Solvers, is_alone: bool, budget: &Budget) -> Progress<'a> {
        let (search, turns, has_more) = match self {
            Self::Trace(subject, traces, found) => {
                let trace = solvers.scheduler.run(TRACE_WEIGHT, budget, || final_trace(subject, traces, found, budget));
                return Progress::Done(Event::Trace(trace));
            }
            Self::FirstCore(mut search, proof) => {
                let has_more = take_turn(solvers, budget, || search.find_first(&proof, is_alone, budget));
                (search, 0, has_more)
            }
            Self::Improvement(mut search, turns) => {
                let first: Work = if is_alone { search.bound() } else { FIRST_TURN };
                let work = first.saturating_mul(TURN_GROWTH.saturating_pow(turns));
                let has_more = take_turn(solvers, budget, || search.improve(work, budget));
                (search, turns + 1, has_more)
            }
        };
        match has_more {
            Ok(true) => Progress::Next(Self::Improvement(search, turns)),
            result => Progress::Done(Event::Cores(search.finish(result.err()))),
        }
    }

    /// The goal's last event, with no more work.
    pub fn abandon(self, stop: Stop) -> Event {
        match self {
            Self::Trace(_, _, found) => {
                Event::Trace(FinalTrace { trace: found.trace, canonical: false, stop: Some(stop) })
            }
            Self::FirstCore(search, _) | Self::Improvement(search, _) => Event::Cores(search.finish(Some(stop))),
        }
    }
}

fn take_turn(solvers: &Solvers, budget: &Budget, work: impl FnMut() -> Result<bool, Stop>) -> Result<bool, Stop> {
    solvers.scheduler.run(CORE_WEIGHT, budget, || solvers.retry(work))
}

fn final_trace(subject: Subject, traces: Traces, found: Counterexample, budget: &Budget) -> FinalTrace {
    let (Subject { solvers, system, goal, .. }, mut trace) = (subject, found.trace);
    let (slice, bounded) = (Slice::whole(system, [goal]), budget.with_work(PLAIN_TRACE));
    let mut work = || {
        // A trace that may not be a shortest one was cut off by the end of the engines, and so is this work.
        let plain = found.shortest.then(|| solvers.retry(|| make_plain(solvers, &slice, goal, &mut trace, &bounded)));
        let canonical = budget.unless_too_hard(plain.unwrap_or(Ok(false)))? == Some(true);
        if traces == Traces::Smooth {
            solvers.retry(|| smooth(solvers, &slice, goal, &mut trace, budget))?;
        }
        Ok(canonical)
    };
    let result = work();
    FinalTrace { trace, canonical: result == Ok(true), stop: result.err() }
}
