//! Bounded model checking: one step deeper at a time, so the first counterexample is a shortest one.

use super::board::Board;
use super::unroll::Domains;
use super::{Engine, Formula, Layout, Start, Unrolling};
use crate::smt::{Aim, Budget, Stop, Switch};
use crate::system::TermId;
use crate::tuning::engines::claims_per_query;

/// Looks for counterexamples to `goals` of up to `longest` steps.
pub(super) fn run(
    board: &Board,
    goals: &[usize],
    longest: Option<usize>,
    engine: Engine,
    budget: &Budget,
) -> Result<(), Stop> {
    let slice = board.slice(goals);
    let domains = Domains::infer(board.solvers, &slice, budget)?;
    let layout = Layout { domains: domains.as_ref(), aim: Aim::Run, ..Layout::new(Start::AtInit) };
    let mut unrolling = Unrolling::new(board.solvers, "bmc", &slice, layout, budget)?;
    let mut goals = goals.to_vec();
    for step in 0..longest.unwrap_or(usize::MAX) {
        goals.retain(|&goal| board.is_open(goal));
        if goals.is_empty() {
            break;
        }
        budget.checkpoint()?;
        unrolling.add_step();
        clear_last_step(board, &mut unrolling, &mut goals, &mut Vec::new(), None, engine)?;
        unrolling.assert(Formula::all(goals.iter().map(|&goal| Formula::At(board.goals[goal], step))));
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
    let is_nonlinear = unrolling.is_nonlinear();
    let mut step = LastStep { board, unrolling, at_init, engine };
    // A nonlinear goal may be undecided, or fail only on irrational values, and must hold back no other.
    let size = if is_nonlinear { 1 } else { claims_per_query(step.unrolling.slice.subterms.len()) };
    if goals.len() + candidates.len() <= size && !is_nonlinear {
        return step.clear(goals, candidates, &[]);
    }
    let mut waiting = std::mem::take(goals);
    while !waiting.is_empty() {
        let mut some: Vec<usize> = waiting.drain(..size.min(waiting.len())).collect();
        match step.clear(&mut some, &mut Vec::new(), &waiting) {
            Ok(()) => goals.append(&mut some),
            Err(cause @ Stop::Undecided(_)) => some.iter().for_each(|&goal| board.undecided(goal, cause.clone())),
            Err(stop) => return Err(stop),
        }
    }
    match step.clear(&mut Vec::new(), candidates, &[]) {
        Err(Stop::Undecided(cause)) => {
            log::info!("{}: drops its candidate invariants: {cause}", engine.name());
            candidates.clear();
            Ok(())
        }
        result => result,
    }
}

struct LastStep<'s, 'u> {
    board: &'s Board<'s>,
    unrolling: &'s mut Unrolling<'u>,
    at_init: Option<Switch>,
    engine: Engine,
}

impl LastStep<'_, '_> {
    /// Asks about all at once. Each counterexample is tried on the goals that are still `waiting`.
    fn clear(&mut self, goals: &mut Vec<usize>, candidates: &mut Vec<TermId>, waiting: &[usize]) -> Result<(), Stop> {
        let (board, length) = (self.board, self.unrolling.length());
        loop {
            goals.retain(|&goal| board.is_open(goal));
            let unchecked: Vec<usize> = goals.iter().copied().filter(|&goal| board.true_for(goal) < length).collect();
            let claims = [&board.terms_of(&unchecked), &candidates[..]].concat();
            let Some(holds) = falsify_some(self.unrolling, &claims, self.at_init.as_slice())? else {
                board.cleared(goals, length);
                return Ok(());
            };
            let failing: Vec<usize> =
                unchecked.iter().zip(&holds).filter(|(_, holds)| !**holds).map(|(goal, _)| *goal).collect();
            if !failing.is_empty() {
                let others: Vec<usize> = waiting.iter().copied().filter(|&goal| board.is_open(goal)).collect();
                board.refuted(self.engine, &failing, &others, &self.unrolling.free_values(length, |_| false)?)?;
                goals.retain(|goal| !failing.contains(goal));
            }
            retain_where(candidates, &holds[unchecked.len()..]);
        }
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
    let at_last: Vec<_> = claims.iter().map(|&claim| (claim, unrolling.length() - 1)).collect();
    let all_hold = Formula::all(at_last.iter().map(|&(claim, step)| Formula::At(claim, step)));
    let some_fails = unrolling.temporary_switch_for(!all_hold);
    if !unrolling.is_satisfiable(&[assumed, &[some_fails]].concat())? {
        return Ok(None);
    }
    let holds = match claims.len() {
        1 => vec![false],
        _ => unrolling.values(&at_last)?.iter().map(|value| value.is_true()).collect(),
    };
    if holds.contains(&false) { Ok(Some(holds)) } else { Err(Stop::wrong_model()) }
}

/// Keeps the items at the positions where `holds` is true.
pub(super) fn retain_where<T>(items: &mut Vec<T>, holds: &[bool]) {
    let mut holds = holds.iter();
    items.retain(|_| holds.next() == Some(&true));
}
