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

/// Many goals are first tried in groups of this size, which keeps each query small.
const GROUP: usize = 32;
const GROUP_DEPTH: usize = 2;
const GROUP_TIME: Duration = Duration::from_millis(500);
const FIRST_VISIT: Duration = Duration::from_millis(100);

struct Lane {
    name: &'static str,
    /// Its share of the processors.
    weight: u32,
    /// It starts once induction has failed at this many depths, or at this age.
    after: (usize, Duration),
}

const INDUCTION: Lane = Lane { name: "k-induction", weight: 2, after: (0, Duration::ZERO) };
const INVARIANTS: Lane = Lane { name: "invariants", weight: 6, after: (2, Duration::from_millis(60)) };
const PDR: Lane = Lane { name: "pdr", weight: 8, after: (2, Duration::from_millis(60)) };
const BMC: Lane = Lane { name: "bmc", weight: 4, after: (6, Duration::from_millis(100)) };
const EXPLORATION: Lane =
    Lane { name: "bmc by evaluation", weight: 6, after: (usize::MAX, Duration::from_millis(200)) };
const ONE_BY_ONE: Lane =
    Lane { name: "k-induction by goal", weight: 2, after: (usize::MAX, Duration::from_millis(500)) };

/// Settles every goal, and tells `report` of each by its index, from any thread.
pub(crate) fn prove(
    solvers: &Solvers,
    problem: Problem,
    goals: &[TermId],
    budget: &Budget,
    report: &(dyn Fn(usize, Update) + Sync),
) {
    if goals.len() <= GROUP || !problem.settings.uses(Engine::KInduction) {
        return run_lanes(&Board::new(solvers, problem, goals, budget, report));
    }
    let max_depth = Some(problem.settings.max_depth.map_or(GROUP_DEPTH, |depth| depth.min(GROUP_DEPTH)));
    let quick = Settings { max_depth, ..problem.settings.clone() };
    let (mut left, mut known) = (Vec::new(), problem.known.cloned().unwrap_or_default());
    for (number, group) in goals.chunks(GROUP).enumerate() {
        let open = Mutex::new(Vec::new());
        let report_settled = |index: usize, update: Update| match update {
            Update::Settled(Verdict::Unknown(_)) => {
                open.lock().unwrap_or_else(PoisonError::into_inner).push(number * GROUP + index)
            }
            Update::Settled(_) => report(number * GROUP + index, update),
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
        let Proof { k, invariants } = board.lemmas();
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
        board.wait_for(lane.after.0, lane.after.1);
        board.budget.ended().is_none()
    };
    if settings.uses(Engine::Invariants) && is_due(&INVARIANTS) {
        scope.spawn(|| run_lane(board, &INVARIANTS, || invariants::run(board)));
    }
    if settings.uses(Engine::Pdr) && is_due(&PDR) {
        for _ in 0..(board.solvers.scheduler.jobs() / 2).clamp(1, board.goals.len()) {
            scope.spawn(|| {
                run_lane(board, &PDR, || {
                    take_turns(board, pdr_queue, |goal, frames, budget| visit_with_pdr(board, goal, frames, budget))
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
    if settings.uses(Engine::Bmc) && is_due(&EXPLORATION) {
        scope.spawn(|| run_lane(board, &EXPLORATION, || explore::run(board)));
    }
    if board.goals.len() > 1 && is_due(&ONE_BY_ONE) && board.open_goals().len() > 1 {
        let queue = Mutex::new(board.open_goals().into_iter().map(|goal| Visit::first(goal, ())).collect());
        run_lane(board, &ONE_BY_ONE, || take_turns(board, &queue, |goal, (), budget| visit_alone(board, goal, budget)));
    }
}

fn run_lane(board: &Board, lane: &Lane, work: impl FnMut() -> Result<(), Stop>) {
    log::debug!("{}: starts", lane.name);
    if let Err(stop) =
        board.solvers.scheduler.run(lane.weight * board.problem.urgency, &board.budget, || board.solvers.retry(work))
    {
        if !stop.is_out_of_budget() {
            log::info!("{}: stops: {stop}", lane.name);
        }
        board.engine_stopped(stop);
    }
}

fn run_induction(board: &Board) -> Result<(), Stop> {
    let Problem { settings, candidates, .. } = board.problem;
    let (deepest, engine) = match settings.uses(Engine::KInduction) {
        true => (settings.max_depth, Engine::KInduction),
        false => (Some(induction::DEEPEST_FOR_CANDIDATES), Engine::Advice),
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
    state: S,
}

impl<S> Visit<S> {
    fn first(goal: usize, state: S) -> Self {
        Self { goal, time: FIRST_VISIT, state }
    }
}

/// Visits the open goals in turn, each for twice as long as the time before, until `visit` is done with all.
fn take_turns<S>(
    board: &Board,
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
        match board.solvers.retry(|| visit(next.goal, &mut next.state, &budget)) {
            Err(Stop::Timeout) => queue().push_back(Visit { time: 2 * next.time, ..next }),
            Err(stop) => board.engine_stopped(stop),
            Ok(()) => {}
        }
    }
}
