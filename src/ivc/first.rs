//! From a proof to a checked core, and what short counterexamples show of it.
//!
//! Two threads work towards each other: one drops the elements that the proof can spare, and one shows elements
//! necessary. Each kind of query is dear when it fails, so each thread skips what the other has settled.

use std::time::Duration;

use super::minimize::Minimizer;
use super::search::{Search, unless_too_hard};
use super::tally::Tally;
use crate::prove::Proof;
use crate::smt::{Budget, Stop};
use crate::system::{ElementSet, Slice};

/// The first unsat core drops the most, so it may take this many times as long as all later ones.
const FIRST_QUERY_SHARE: u32 = 3;

/// How much is done to a proof's unsat core.
#[derive(Clone, Copy)]
pub(super) enum Effort {
    /// It is minimised for this proof, however long that takes.
    Minimize,
    /// It is minimised, and elements are shown necessary, for at most this long.
    BothWays(Duration),
}

impl Search<'_> {
    /// Replaces the core by what `proof` needs of the `enabled` elements, or of all. `on_checked` hears at once when
    /// the new core has passed its check.
    pub fn adopt_proof(
        &mut self,
        proof: Proof,
        enabled: Option<&ElementSet>,
        effort: Effort,
        budget: &Budget,
        on_checked: &dyn Fn(&Proof),
    ) -> Result<(), Stop> {
        let subject = self.subject;
        let slice = Slice::new(subject.system, proof.claims(subject.goal), enabled);
        let necessary = self.necessary_in(&slice.elements).into_keys().collect();
        // Time must be left for the check, without which there is no core at all.
        let limit = |times: u32| match effort {
            Effort::Minimize => budget.clone(),
            Effort::BothWays(limit) => budget.first_half().within(limit.saturating_mul(times)),
        };
        // Thousands of switches can make the query too hard, and the slice is a core too.
        let (minimizer, first) = match Minimizer::new(subject, &slice, &proof, &necessary, &limit(FIRST_QUERY_SHARE)) {
            Err(Stop::Timeout) => budget.checkpoint().map(|()| (None, slice.elements.clone()))?,
            started => started.map(|(minimizer, first)| (Some(minimizer), first))?,
        };
        let (tally, limit) = (Tally::new(first.clone(), necessary), limit(1));
        let minimize_and_check = || {
            unless_too_hard(minimizer.map_or(Ok(()), |minimizer| minimizer.minimize(&tally, &limit)), budget)?;
            let core = tally.core().clone();
            subject.check_core(&core, &proof, budget)?;
            on_checked(&proof);
            Ok(core)
        };
        let (shown, core) = match effort {
            Effort::Minimize => (Ok(()), minimize_and_check()),
            Effort::BothWays(_) => {
                self.restrict_universe(&first, &proof);
                subject.solvers.scheduler.alongside(budget, || self.show_necessary(&tally, &limit), minimize_and_check)
            }
        };
        self.record_core(core?, proof)?;
        unless_too_hard(shown, budget).map(drop)
    }
}
