//! A bounded share of work, and how a search within it ends.

use crate::smt::{Budget, Stop};
use crate::tuning::Work;
use crate::tuning::cores::{DEEP_QUERY_PART, REPROOF_PART, SHALLOW};

/// How a search ended, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ending {
    Complete,
    /// The engines gave up on some set, so more work would not help.
    Stuck,
    OutOfWork,
}

pub(super) struct Effort {
    pub budget: Budget,
    work: Work,
}

impl Effort {
    /// Runs `search` until it ends or has taken `work`. Only the end of `budget` itself is an error.
    pub fn spend(
        work: Work,
        budget: &Budget,
        search: impl FnOnce(&Self) -> Result<Ending, Stop>,
    ) -> Result<Ending, Stop> {
        match search(&Self { budget: budget.with_work(work), work }) {
            Err(Stop::Timeout) => budget.checkpoint().map(|()| Ending::OutOfWork),
            Err(Stop::Undecided(cause)) => {
                log::info!("core: a search ends early, since {cause}");
                Ok(Ending::Stuck)
            }
            result => result,
        }
    }

    /// The budget for one question of many, so that a hard one leaves work for the others.
    pub fn one_attempt(&self) -> Budget {
        self.budget.with_work(self.work / REPROOF_PART)
    }

    /// The budget for one look for a counterexample of `length` steps.
    pub fn one_query(&self, length: usize) -> Budget {
        if length <= SHALLOW { self.one_attempt() } else { self.budget.with_work(self.work / DEEP_QUERY_PART) }
    }
}
