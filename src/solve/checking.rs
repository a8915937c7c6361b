//! Checks the proofs as the engines find them, so that no verdict leaves unchecked.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::mpsc::Receiver;

use super::Request;
use crate::prove::{Checker, Engine, GaveUp, Proof, Verdict};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::System;
use crate::tuning::Work;
use crate::tuning::cores::{CHECK_WEIGHT, FIRST_CHECK, TURN_GROWTH};

/// A goal's index, with what an engine claims to be its proof.
pub(super) struct Unchecked {
    pub goal: usize,
    pub engine: Engine,
    pub proof: Proof,
}

/// Tells `settle` the verdict of each proof that arrives. A check that takes long goes to the back.
pub(super) fn check_proofs(
    solvers: &Solvers,
    system: &System,
    request: &Request,
    arriving: &Receiver<Unchecked>,
    budget: &Budget,
    settle: impl Fn(usize, Verdict),
) {
    solvers.warm_up();
    let mut checker = Checker::new(solvers, system, request.settings.techniques);
    let first_turn = if request.goals.len() == 1 { Work::MAX } else { FIRST_CHECK };
    // The latest proof comes first: it tends to hold the earlier goals among its invariants.
    let mut waiting: BTreeMap<(Work, Reverse<usize>), Unchecked> = BTreeMap::new();
    let mut arrivals = 0..;
    loop {
        let awaited = waiting.is_empty().then(|| arriving.recv().ok()).flatten();
        for (unchecked, arrival) in awaited.into_iter().chain(arriving.try_iter()).zip(&mut arrivals) {
            waiting.insert((first_turn, Reverse(arrival)), unchecked);
        }
        let Some(((turn, arrival), unchecked)) = waiting.pop_first() else { return };
        let (goal, own) = (unchecked.goal, budget.with_work(turn));
        let check = || checker.check(request.goals[goal], &unchecked.proof, &own);
        match solvers.scheduler.run(CHECK_WEIGHT, &own, check) {
            Ok(proof) => settle(goal, Verdict::Valid(unchecked.engine, proof)),
            Err(Stop::Timeout) if budget.ended().is_none() => {
                waiting.insert((turn.saturating_mul(TURN_GROWTH), arrival), unchecked);
            }
            Err(stop) => {
                log::info!("a proof by {} is left without its check: {stop}", unchecked.engine.name());
                settle(goal, Verdict::Unknown(GaveUp { cause: Some(stop), true_for: 0, induction_trace: None }));
            }
        }
    }
}
