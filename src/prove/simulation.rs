//! Refutes goals by random runs. The other engines then only have to show that there is no shorter one.

use super::Engine;
use super::board::Board;
use super::random::{Plan, RandomRuns};
use crate::smt::{Budget, Stop};
use crate::system::{ElementSet, Simulator};
use crate::tuning::engines::LONGEST_TRACE_VALUES;
use crate::tuning::engines::random::{DRAWS, HOLD_GROWTH, LONGEST_HOLD, MISSES_IN_A_ROW};

/// Short runs, for as long as they find something. They are credited to `engine`.
pub(super) fn falsify_soon(board: &Board, goals: &[usize], engine: Engine, budget: &Budget) -> Result<(), Stop> {
    let draws = board.problem.settings.max_depth.map_or(DRAWS, |depth| depth.min(DRAWS));
    let mut misses = 0;
    falsify(board, goals, engine, budget, |has_found| {
        misses = if has_found { 0 } else { misses + 1 };
        (misses <= MISSES_IN_A_ROW).then(|| Plan { draws, ..Plan::default() })
    })
}

/// Runs that hold their inputs ever longer, so that timers expire.
pub(super) fn falsify_deep(board: &Board, goals: &[usize], budget: &Budget) -> Result<(), Stop> {
    let longest = LONGEST_HOLD.min(LONGEST_TRACE_VALUES / DRAWS / board.slice(goals).variables.len().max(1));
    let mut holds = std::iter::successors(Some(1), |hold| Some(hold * HOLD_GROWTH)).take_while(|&hold| hold <= longest);
    falsify(board, goals, Engine::Bmc, budget, |_| {
        holds.next().map(|hold| Plan { draws: DRAWS, hold, ..Plan::default() })
    })
}

/// `next_plan` hears whether the last batch refuted a goal.
fn falsify(
    board: &Board,
    goals: &[usize],
    engine: Engine,
    budget: &Budget,
    mut next_plan: impl FnMut(bool) -> Option<Plan>,
) -> Result<(), Stop> {
    let slice = board.slice(goals);
    let (mut runs, mut simulator) = (RandomRuns::new(&slice, &ElementSet::new()), Simulator::new(&slice));
    let (mut open, mut has_found): (Vec<usize>, _) = ((0..goals.len()).collect(), false);
    while !open.is_empty()
        && let Some(plan) = next_plan(has_found)
    {
        let mut is_picked = vec![false; goals.len()];
        let first_run = |goal: usize, failing: u64| {
            if std::mem::replace(&mut is_picked[goal], true) { 0 } else { 1 << failing.trailing_zeros() }
        };
        has_found = false;
        for proposal in runs.falsify(&plan, &open, budget, first_run)? {
            let suspects: Vec<usize> = proposal.goals.iter().map(|&goal| goals[goal]).collect();
            has_found |= !board.try_run(engine, &mut simulator, &suspects, &proposal.trace)?.is_empty();
        }
        open.retain(|&goal| board.is_open(goals[goal]) && !board.is_refuted(goals[goal]));
    }
    Ok(())
}
