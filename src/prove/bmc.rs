//! Bounded model checking: one step deeper at a time, so the first counterexample is a shortest one.

use super::board::Board;
use super::{Engine, Start, Unrolling};
use crate::smt::{Budget, Stop, Switch, all_of};
use crate::system::TermId;

/// Looks for counterexamples to `goals` of up to `longest` steps.
pub(super) fn run(
    board: &Board,
    goals: &[usize],
    longest: Option<usize>,
    engine: Engine,
    budget: &Budget,
) -> Result<(), Stop> {
    let slice = board.slice(goals, &[]);
    let mut unrolling = Unrolling::new(board.solvers, "bmc", &slice, Start::AtInit, budget)?;
    let mut goals = goals.to_vec();
    for step in 0..longest.unwrap_or(usize::MAX) {
        goals.retain(|&goal| board.is_open(goal));
        if goals.is_empty() {
            break;
        }
        budget.checkpoint()?;
        unrolling.add_step();
        clear_last_step(board, &mut unrolling, &mut goals, &mut Vec::new(), None, engine)?;
        for &goal in &goals {
            let holds = unrolling.name(board.goals[goal], step);
            unrolling.solver.assert(holds);
        }
        if (step + 1).is_power_of_two() {
            log::debug!("bmc: no counterexample of {} steps", step + 1);
        }
    }
    Ok(())
}

/// Removes the `goals` and `candidates` that some run falsifies at the unrolling's last step, and tells the
/// board of both outcomes. Those that the solver cannot decide go too. If the unrolling may start anywhere, `at_init`
/// is the activation literal that makes it start at step 0.
pub(super) fn clear_last_step(
    board: &Board,
    unrolling: &mut Unrolling,
    goals: &mut Vec<usize>,
    candidates: &mut Vec<TermId>,
    at_init: Option<Switch>,
    engine: Engine,
) -> Result<(), Stop> {
    if !unrolling.logic.nonlinear {
        return clear_together(board, unrolling, goals, candidates, at_init, engine);
    }
    // One query clears all goals in the common case. Otherwise each gets its own, so that one which is undecided,
    // or fails only on irrational values, holds back no other.
    if goals.len() > 1 {
        let claims: Vec<TermId> = goals.iter().map(|&goal| board.goals[goal]).collect();
        match falsify_some(unrolling, &claims, at_init.as_slice()) {
            Ok(None) => board.cleared(goals, unrolling.length()),
            Ok(Some(_)) | Err(Stop::Undecided(_)) => {}
            Err(stop) => return Err(stop),
        }
    }
    for goal in std::mem::take(goals) {
        let mut alone = vec![goal];
        match clear_together(board, unrolling, &mut alone, &mut Vec::new(), at_init, engine) {
            Ok(()) => goals.append(&mut alone),
            Err(cause @ Stop::Undecided(_)) => board.undecided(goal, cause),
            Err(stop) => return Err(stop),
        }
    }
    match clear_together(board, unrolling, &mut Vec::new(), candidates, at_init, engine) {
        Err(Stop::Undecided(cause)) => {
            log::info!("{}: drops its candidate invariants: {cause}", engine.name());
            candidates.clear();
            Ok(())
        }
        result => result,
    }
}

fn clear_together(
    board: &Board,
    unrolling: &mut Unrolling,
    goals: &mut Vec<usize>,
    candidates: &mut Vec<TermId>,
    at_init: Option<Switch>,
    engine: Engine,
) -> Result<(), Stop> {
    let length = unrolling.length();
    loop {
        goals.retain(|&goal| board.is_open(goal));
        let unchecked: Vec<usize> = goals.iter().copied().filter(|&goal| board.true_for(goal) < length).collect();
        let claims: Vec<TermId> =
            unchecked.iter().map(|&goal| board.goals[goal]).chain(candidates.iter().copied()).collect();
        let Some(holds) = falsify_some(unrolling, &claims, at_init.as_slice())? else {
            board.cleared(goals, length);
            return Ok(());
        };
        let failing: Vec<usize> =
            unchecked.iter().zip(&holds).filter(|(_, holds)| !**holds).map(|(goal, _)| *goal).collect();
        if !failing.is_empty() {
            let run = unrolling.free_values(length, |_| false)?;
            failing.iter().try_for_each(|&goal| board.refuted(engine, goal, &run))?;
            goals.retain(|goal| !failing.contains(goal));
        }
        let mut holds = holds[unchecked.len()..].iter();
        candidates.retain(|_| holds.next() == Some(&true));
    }
}

/// Asks for a run on which one of `claims` is false at the last step. If there is one, says which hold.
pub(super) fn falsify_some(
    unrolling: &mut Unrolling,
    claims: &[TermId],
    assumed: &[Switch],
) -> Result<Option<Vec<bool>>, Stop> {
    if claims.is_empty() {
        return Ok(None);
    }
    let names: Vec<String> = claims.iter().map(|&claim| unrolling.name(claim, unrolling.length() - 1)).collect();
    let some_fails = unrolling.solver.temporary_switch_for(format_args!("(not {})", all_of(&names)));
    if !unrolling.solver.is_satisfiable(&[assumed, &[some_fails]].concat())? {
        return Ok(None);
    }
    let holds = match names.len() {
        1 => vec![false],
        _ => unrolling.solver.values(&names)?.iter().map(|value| value.is_true()).collect(),
    };
    if holds.contains(&false) {
        Ok(Some(holds))
    } else {
        Err(Stop::Solver("the solver's model does not satisfy the query".to_owned()))
    }
}
