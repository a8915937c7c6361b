//! Tries a goal over machine integers with numbers that never wrap around.
//!
//! Such a proof settles nothing. But its invariants are good guesses, and it shows that only a wrap-around can make the
//! goal fail, which is worth saying if the goal stays open.

use super::board::Board;
use super::{Problem, Settings, Verdict, check_proof, induction, prove_one};
use crate::smt::{Budget, Stop};
use crate::system::word::{Operation, WordOp};
use crate::tuning::Technique;

/// Whether `goal` rests on a wrap-around, and on no operation that only makes sense on bits.
pub(super) fn may_pay(board: &Board, goal: usize) -> bool {
    let terms = &board.problem.system.terms;
    if !terms.has_operations() || !board.uses(Technique::Unwrapped) {
        return false;
    }
    let operations = Vec::from_iter(board.slice(&[goal]).subterms.iter().filter_map(|&term| terms.operation(term)));
    let is_arithmetic = |operation: &Operation| {
        matches!(operation, Operation::Wrap(..) | Operation::Binary(_, WordOp::Divide | WordOp::Remainder, _))
    };
    !operations.is_empty() && operations.iter().all(is_arithmetic)
}

pub(super) fn run(board: &Board, goal: usize, budget: &Budget) -> Result<(), Stop> {
    if board.is_refuted(goal) || board.needs_wrap(goal) {
        return Ok(());
    }
    let Problem { settings, enabled, urgency, .. } = board.problem;
    let (system, term) = board.problem.system.without_wraps(enabled, board.goals[goal]);
    let techniques = settings.techniques.without(Technique::Unwrapped);
    let unbounded = Settings { shortest: false, induction_traces: false, techniques, ..settings.clone() };
    let problem = Problem { enabled, urgency, ..Problem::new(&system, &unbounded) };
    let (engine, proof) = match prove_one(board.solvers, problem, term, budget) {
        Verdict::Valid(engine, proof) => (engine, proof),
        Verdict::Invalid(..) => return Ok(()),
        Verdict::Unknown(gave_up) => return gave_up.cause.filter(Stop::is_out_of_budget).map_or(Ok(()), Err),
    };
    if !check_proof(board.solvers, &system, term, &proof, enabled, budget)? {
        return Err(Stop::Internal("a proof without wrap-around failed its check".to_owned()));
    }
    log::debug!("unwrapped: it holds, with {} invariants", proof.invariants.len());
    board.set_needs_wrap(goal);
    induction::run(board, &[goal], &proof.invariants, Some(proof.k.max(1)), engine, budget)
}
