//! The work that follows from verdicts, in stages.

use std::sync::Arc;

use super::{Event, FinalTrace, Traces};
use crate::ivc::{CoreSearch, Subject};
use crate::prove::{Counterexample, make_plain, smooth};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::{Simulator, Slice};
use crate::tuning::Work;
use crate::tuning::cores::{ALL_TURNS, CORE_WEIGHT, FIRST_TURN, PLAIN_TRACE, TRACE_WEIGHT, TURN_GROWTH};

/// Earlier stages go first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Trace,
    FirstCores,
    Narrowing,
    Must,
    /// With the number of the turns that it has had.
    Improvement(u32),
}

/// A goal's index, and the search for its cores.
pub(super) type Search<'a> = (usize, Box<CoreSearch<'a>>);

pub(super) enum Job<'a> {
    /// For goals that are equal.
    Trace(Vec<usize>, Subject<'a>, Traces, Counterexample),
    /// These two are for goals that share their dialogues.
    FirstCores(Vec<Search<'a>>),
    Must(Vec<Search<'a>>),
    Narrowing(Search<'a>),
    Improvement(Search<'a>, u32),
}

/// What a turn leaves of a job.
pub(super) enum Progress<'a> {
    Next(Job<'a>),
    /// A goal's last event.
    Done(usize, Event),
}

impl<'a> Job<'a> {
    pub fn stage(&self) -> Stage {
        match self {
            Self::Trace(..) => Stage::Trace,
            Self::FirstCores(_) => Stage::FirstCores,
            Self::Narrowing(_) => Stage::Narrowing,
            Self::Must(_) => Stage::Must,
            Self::Improvement(_, turns) => Stage::Improvement(*turns),
        }
    }

    pub fn first_goal(&self) -> usize {
        match self {
            Self::Trace(goals, ..) => goals[0],
            Self::FirstCores(searches) | Self::Must(searches) => searches[0].0,
            Self::Narrowing((goal, _)) | Self::Improvement((goal, _), _) => *goal,
        }
    }

    /// Takes a turn. A job that `is_alone` need not keep it short.
    pub fn advance(self, solvers: &Solvers, is_alone: bool, budget: &Budget) -> Vec<Progress<'a>> {
        match self {
            Self::Trace(goals, subject, traces, found) => {
                let trace = solvers.scheduler.run(TRACE_WEIGHT, budget, || final_trace(subject, traces, found, budget));
                goals.into_iter().map(|goal| Progress::Done(goal, Event::Trace(trace.clone()))).collect()
            }
            Self::FirstCores(mut searches) if searches.len() == 1 => {
                let result = take_turn(solvers, budget, || searches[0].1.find_first(is_alone, budget));
                let next = |search: Search<'a>| match result.is_ok() && search.1.is_to_be_narrowed() {
                    true => Progress::Next(Self::Narrowing(search)),
                    false => go_on(search, 0, result.clone().map(|()| true)),
                };
                searches.into_iter().map(next).collect()
            }
            Self::Narrowing(mut search) => {
                let result = take_turn(solvers, budget, || search.1.narrow(budget));
                vec![go_on(search, 0, result.map(|()| true))]
            }
            Self::FirstCores(mut searches) => {
                let result =
                    take_turn(solvers, budget, || CoreSearch::find_first_of_all(&mut all(&mut searches), budget));
                if let Err(stop) = result {
                    return Self::FirstCores(searches).abandon(&stop);
                }
                let (with_core, without): (Vec<_>, Vec<_>) = searches.into_iter().partition(|it| it.1.has_core());
                let alone = without.into_iter().map(|search| Self::FirstCores(vec![search]));
                alone.chain((!with_core.is_empty()).then_some(Self::Must(with_core))).map(Progress::Next).collect()
            }
            Self::Must(mut searches) => {
                let work = ALL_TURNS.max(FIRST_TURN * searches.len() as Work);
                let result =
                    take_turn(solvers, budget, || CoreSearch::find_must_of_all(&mut all(&mut searches), work, budget));
                searches.into_iter().map(|search| go_on(search, 0, result.clone().map(|()| true))).collect()
            }
            Self::Improvement(mut search, turns) => {
                let first: Work = if is_alone { search.1.bound() } else { FIRST_TURN };
                let work = first.saturating_mul(TURN_GROWTH.saturating_pow(turns));
                let has_more = take_turn(solvers, budget, || search.1.improve(work, budget));
                vec![go_on(search, turns + 1, has_more)]
            }
        }
    }

    /// The last event of each goal, with no more work.
    pub fn abandon(self, stop: &Stop) -> Vec<Progress<'a>> {
        let searches = match self {
            Self::Trace(goals, _, _, found) => {
                let trace = FinalTrace { trace: found.trace, canonical: false, stop: Some(stop.clone()) };
                return goals.into_iter().map(|goal| Progress::Done(goal, Event::Trace(trace.clone()))).collect();
            }
            Self::FirstCores(searches) | Self::Must(searches) => searches,
            Self::Narrowing(search) | Self::Improvement(search, _) => vec![search],
        };
        searches.into_iter().map(|search| go_on(search, 0, Err(stop.clone()))).collect()
    }
}

fn all<'s, 'a>(searches: &'s mut [Search<'a>]) -> Vec<&'s mut CoreSearch<'a>> {
    searches.iter_mut().map(|(_, search)| &mut **search).collect()
}

/// The search has had so many `turns` at improving its core, the last of which said whether it `has_more` to do.
fn go_on((goal, search): Search, turns: u32, has_more: Result<bool, Stop>) -> Progress {
    match has_more {
        Ok(true) if search.has_more() => Progress::Next(Job::Improvement((goal, search), turns)),
        result => Progress::Done(goal, Event::Cores(search.finish(result.err()))),
    }
}

fn take_turn<T>(solvers: &Solvers, budget: &Budget, work: impl FnMut() -> Result<T, Stop>) -> Result<T, Stop> {
    solvers.scheduler.run(CORE_WEIGHT, budget, || solvers.retry(work))
}

fn final_trace(subject: Subject, traces: Traces, found: Counterexample, budget: &Budget) -> FinalTrace {
    let Subject { solvers, system, goal, .. } = subject;
    let (slice, bounded) = (Slice::whole(system, [goal]), budget.with_work(PLAIN_TRACE));
    // The engine's trace may cover other goals too.
    let mut trace = Simulator::new(&slice).complete(&found.trace, true, |_| {});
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
    FinalTrace { trace: Arc::new(trace), canonical: result == Ok(true), stop: result.err() }
}
