//! Checks the proofs as the engines find them, so that no verdict leaves unchecked.

use std::collections::BTreeMap;
use std::sync::mpsc::Receiver;

use crate::prove::{Checker, Engine, GaveUp, Proof, Verdict};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::{System, TermId};
use crate::tuning::Work;
use crate::tuning::cores::{CHECK_WEIGHT, FIRST_CHECK, TURN_GROWTH};

/// The indexes of some goals, with what an engine claims to be their proof.
pub(super) struct Unchecked {
    pub goals: Vec<usize>,
    pub engine: Engine,
    pub proof: Proof,
}

/// Tells `settle` the verdict of each proof that arrives. A check that takes long goes to the back.
pub(super) fn check_proofs(
    solvers: &Solvers,
    system: &System,
    goals: &[TermId],
    arriving: &Receiver<Unchecked>,
    budget: &Budget,
    settle: impl Fn(&[usize], Verdict),
) {
    solvers.warm_up();
    let mut checker = Checker::new(solvers, system);
    let first_turn = if goals.len() == 1 { Work::MAX } else { FIRST_CHECK };
    let mut waiting: BTreeMap<(Work, usize), Unchecked> = BTreeMap::new();
    let mut arrivals = 0..;
    loop {
        let awaited = waiting.is_empty().then(|| arriving.recv().ok()).flatten();
        for (unchecked, arrival) in awaited.into_iter().chain(arriving.try_iter()).zip(&mut arrivals) {
            waiting.insert((first_turn, arrival), unchecked);
        }
        let Some(((turn, arrival), unchecked)) = waiting.pop_first() else { return };
        let terms: Vec<TermId> = unchecked.goals.iter().map(|&goal| goals[goal]).collect();
        let own = budget.with_work(turn);
        match solvers.scheduler.run(CHECK_WEIGHT, &own, || checker.check(&terms, &unchecked.proof, &own)) {
            Ok(()) => settle(&unchecked.goals, Verdict::Valid(unchecked.engine, unchecked.proof)),
            Err(Stop::Timeout) if budget.ended().is_none() => {
                waiting.insert((turn.saturating_mul(TURN_GROWTH), arrival), unchecked);
            }
            Err(stop) => {
                log::info!("a proof by {} is left without its check: {stop}", unchecked.engine.name());
                settle(&unchecked.goals, Verdict::Unknown(GaveUp::new(Some(stop))));
            }
        }
    }
}
