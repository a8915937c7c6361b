//! Runs the engines side by side, each in a lane of its own.
//!
//! k-induction goes first, alone, because it ends most models within milliseconds. The other lanes start
//! when it has failed a few times or been slow. BMC, k-induction and invariant generation work on all goals
//! at once; PDR, and a second k-induction, take them in turn, so that one hard goal holds up no other.

use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};
use std::thread::{self, Scope};
use std::time::Duration;

use super::board::Board;
use super::{Engine, GaveUp, Problem, Proof, Settings, Update, Verdict, bmc, explore, induction, invariants, pdr};
use crate::smt::{Budget, Solvers, Stop, without_turn};
use crate::system::TermId;
use crate::tuning::Technique;
use crate::tuning::engines::induction::DEEPEST_FOR_CANDIDATES;
use crate::tuning::engines::portfolio::{
    BMC, EXPLORATION, FIRST_VISIT, GOAL_BY_GOAL, GROUP_DEPTH, GROUP_SIZE, GROUP_TIME, INDUCTION, INVARIANTS,
    JOBS_PER_PDR, Lane, PDR, VISIT_GROWTH,
};

/// Settles every goal, and tells `report` of each by its index, from any thread.
pub(crate) fn prove(
    solvers: &Solvers,
    problem: Problem,
    goals: &[TermId],
    budget: &Budget,
    report: &(dyn Fn(usize, Update) + Sync),
) {
    let has_groups = problem.settings.uses(Engine::KInduction) && problem.settings.techniques.has(Technique::Groups);
    if goals.len() <= GROUP_SIZE || !has_groups {
        return run_lanes(&Board::new(solvers, problem, goals, budget, report));
    }
    let max_depth = Some(problem.settings.max_depth.map_or(GROUP_DEPTH, |depth| depth.min(GROUP_DEPTH)));
    let quick = Settings { max_depth, ..problem.settings.clone() };
    let (mut left, mut known) = (Vec::new(), problem.known.cloned().unwrap_or_default());
    for (number, group) in goals.chunks(GROUP_SIZE).enumerate() {
        let open = Mutex::new(Vec::new());
        let report_settled = |index: usize, update: Update| match &update {
            Update::Settled(Verdict::Unknown(GaveUp { cause, .. })) if !matches!(cause, Some(Stop::Internal(_))) => {
                open.lock().unwrap_or_else(PoisonError::into_inner).push(number * GROUP_SIZE + index)
            }
            Update::Settled(_) => report(number * GROUP_SIZE + index, update),
            Update::TrueFor(_) => {}
        };
        let board = Board::new(
            solvers,
            Problem { settings: &quick, ..problem },
            group,
            &budget.within(GROUP_TIME),
            &report_settled,
        );
        run_lane(&board, &INDUCTION, || run_induction(&board));
        let Proof { k, invariants } = board.invariants();
        known.k = known.k.max(k);
        known.invariants.extend(invariants);
        board.close();
        left.append(&mut open.lock().unwrap_or_else(PoisonError::into_inner));
    }
    let hard: Vec<TermId> = left.iter().map(|&index| goals[index]).collect();
    let report_hard = |index: usize, update: Update| report(left[index], update);
    run_lanes(&Board::new(solvers, Problem { known: Some(&known), ..problem }, &hard, budget, &report_hard));
}

/// The verdict on one goal. A proof is not yet checked: see [`super::check_proof`].
pub(crate) fn prove_one(solvers: &Solvers, problem: Problem, goal: TermId, budget: &Budget) -> Verdict {
    let result = Mutex::new(Verdict::Unknown(GaveUp { cause: None, true_for: 0, induction_trace: None }));
    prove(solvers, problem, &[goal], budget, &|_, update| {
        if let Update::Settled(verdict) = update {
            *result.lock().unwrap_or_else(PoisonError::into_inner) = verdict;
        }
    });
    result.into_inner().unwrap_or_else(PoisonError::into_inner)
}

fn run_lanes(board: &Board) {
    if board.goals.is_empty() {
        return;
    }
    let settings = board.problem.settings;
    let pdr_queue = Mutex::new((0..board.goals.len()).map(|goal| Visit::first(goal, pdr::Frames::default())).collect());
    without_turn(&board.budget, || {
        thread::scope(|scope| {
            scope.spawn(|| start_later_lanes(scope, board, &pdr_queue));
            if settings.uses(Engine::KInduction) || !board.problem.candidates.is_empty() {
                run_lane(board, &INDUCTION, || run_induction(board));
            }
            board.induction_failed(usize::MAX);
        });
    });
    let refuted: Vec<usize> = board.open_goals().into_iter().filter(|&goal| board.is_refuted(goal)).collect();
    if !refuted.is_empty() {
        run_lane(board, &BMC, || bmc::run(board, &refuted, None, Engine::Bmc, &board.budget));
    }
    board.close();
}

fn start_later_lanes<'s>(
    scope: &'s Scope<'s, '_>,
    board: &'s Board,
    pdr_queue: &'s Mutex<VecDeque<Visit<pdr::Frames>>>,
) {
    let settings = board.problem.settings;
    let is_due = |lane: &Lane| {
        board.wait_for(lane.failed_depths, lane.delay);
        board.budget.ended().is_none()
    };
    if settings.uses(Engine::Invariants) && is_due(&INVARIANTS) {
        scope.spawn(|| run_lane(board, &INVARIANTS, || invariants::run(board)));
    }
    if settings.uses(Engine::Pdr) && is_due(&PDR) {
        for _ in 0..(board.solvers.scheduler.jobs() / JOBS_PER_PDR).clamp(1, board.goals.len()) {
            scope.spawn(|| {
                run_lane(board, &PDR, || {
                    take_turns(board, &PDR, pdr_queue, |goal, frames, budget| {
                        visit_with_pdr(board, goal, frames, budget)
                    })
                })
            });
        }
    }
    if settings.uses(Engine::Bmc) && is_due(&BMC) {
        scope.spawn(|| {
            run_lane(board, &BMC, || {
                board.set_bmc_running(true);
                let result = bmc::run(board, &board.open_goals(), settings.max_depth, Engine::Bmc, &board.budget);
                board.set_bmc_running(false);
                result
            })
        });
    }
    if settings.uses(Engine::Bmc) && board.uses(Technique::Exploration) && is_due(&EXPLORATION) {
        scope.spawn(|| run_lane(board, &EXPLORATION, || explore::run(board)));
    }
    if board.goals.len() > 1
        && board.uses(Technique::GoalByGoal)
        && is_due(&GOAL_BY_GOAL)
        && board.open_goals().len() > 1
    {
        let queue = Mutex::new(board.open_goals().into_iter().map(|goal| Visit::first(goal, ())).collect());
        run_lane(board, &GOAL_BY_GOAL, || {
            take_turns(board, &GOAL_BY_GOAL, &queue, |goal, (), budget| visit_alone(board, goal, budget))
        });
    }
}

fn run_lane(board: &Board, lane: &Lane, work: impl FnMut() -> Result<(), Stop>) {
    log::debug!("{}: starts", lane.name);
    if let Err(stop) =
        board.solvers.scheduler.run(lane.weight * board.problem.urgency, &board.budget, || board.solvers.retry(work))
    {
        board.engine_stopped(lane.name, stop);
    }
}

fn run_induction(board: &Board) -> Result<(), Stop> {
    let Problem { settings, candidates, .. } = board.problem;
    let (deepest, engine) = if settings.uses(Engine::KInduction) {
        (settings.max_depth, Engine::KInduction)
    } else {
        (Some(DEEPEST_FOR_CANDIDATES), Engine::Advice)
    };
    induction::run(board, &board.open_goals(), candidates, deepest, engine, &board.budget)
}

fn visit_with_pdr(board: &Board, goal: usize, frames: &mut pdr::Frames, budget: &Budget) -> Result<(), Stop> {
    if !board.is_refuted(goal) {
        pdr::run(board, goal, frames, budget)?;
    }
    // PDR's counterexample may be too long. Where BMC is busy with other goals, this is the faster way to the one.
    if board.is_open(goal)
        && board.is_refuted(goal)
        && (!board.bmc_is_running() || board.open_goals().into_iter().any(|other| !board.is_refuted(other)))
    {
        bmc::run(board, &[goal], None, Engine::Pdr, budget)?;
    }
    Ok(())
}

fn visit_alone(board: &Board, goal: usize, budget: &Budget) -> Result<(), Stop> {
    let settings = board.problem.settings;
    if settings.uses(Engine::KInduction) {
        induction::run(board, &[goal], &[], settings.max_depth, Engine::KInduction, budget)
    } else if settings.uses(Engine::Bmc) {
        bmc::run(board, &[goal], settings.max_depth, Engine::Bmc, budget)
    } else {
        Ok(())
    }
}

/// A goal's place in a queue, with what an engine remembers between visits.
struct Visit<S> {
    goal: usize,
    time: Duration,
    memory: S,
}

impl<S> Visit<S> {
    fn first(goal: usize, memory: S) -> Self {
        Self { goal, time: FIRST_VISIT, memory }
    }
}

/// Visits the open goals in turn, each for longer than the time before, until `visit` is done with all.
fn take_turns<S>(
    board: &Board,
    lane: &Lane,
    queue: &Mutex<VecDeque<Visit<S>>>,
    visit: impl Fn(usize, &mut S, &Budget) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let queue = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    loop {
        board.budget.checkpoint()?;
        queue().retain(|waiting| board.is_open(waiting.goal));
        let Some(mut next) = queue().pop_front() else { return Ok(()) };
        let own = &board.goal_budgets[next.goal];
        let budget = if queue().is_empty() { own.clone() } else { own.within(next.time) };
        match board.solvers.retry(|| visit(next.goal, &mut next.memory, &budget)) {
            Err(Stop::Timeout) => queue().push_back(Visit { time: VISIT_GROWTH * next.time, ..next }),
            Err(stop) => board.engine_stopped(lane.name, stop),
            Ok(()) => {}
        }
    }
}
