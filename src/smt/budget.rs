//! Deadlines, bounds on work and cancellation, which every long loop and every wait for a solver honours.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Duration;

use super::clock::Clock;
use super::scheduler;
use crate::tuning::Work;

/// Why a piece of work has no answer. It never counts as a yes or a no.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Stop {
    /// The deadline has passed, or the work allowed is done.
    #[error("the time limit passed")]
    Timeout,
    #[error("the work was cancelled")]
    Cancelled,
    /// The solver said `unknown`, or gave a value that is no rational number.
    #[error("{0}")]
    Undecided(String),
    /// The solver could not start, crashed, or said something that makes no sense.
    #[error("{0}")]
    Solver(String),
    /// One of our own checks failed.
    #[error("internal error: {0}")]
    Internal(String),
}

impl Stop {
    pub fn wrong_model() -> Self {
        Self::Solver("the solver's model does not satisfy the query".to_owned())
    }

    pub fn wrong_run() -> Self {
        Self::Solver("the solver's counterexample is not a run of the model".to_owned())
    }

    pub fn is_out_of_budget(&self) -> bool {
        matches!(self, Self::Timeout | Self::Cancelled)
    }

    /// Whether something went wrong, and was not merely too hard.
    pub fn is_fault(&self) -> bool {
        matches!(self, Self::Solver(_) | Self::Internal(_))
    }
}

/// Clones share their cancellation. A child ends with its parent, and can end alone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Budget {
    deadline: Option<(Arc<Clock>, Duration)>,
    account: Arc<Account>,
}

#[derive(Debug, Default)]
struct Account {
    cancelled: AtomicBool,
    spent: AtomicU64,
    allowed: Option<Work>,
    parent: Option<Arc<Account>>,
}

impl Budget {
    pub fn child(&self) -> Self {
        self.child_with(None)
    }

    /// A child that also ends once `allowed` has been charged to it and its own children.
    pub fn with_work(&self, allowed: Work) -> Self {
        self.child_with(Some(allowed))
    }

    fn child_with(&self, allowed: Option<Work>) -> Self {
        let account = Account { allowed, parent: Some(self.account.clone()), ..Account::default() };
        Self { deadline: self.deadline.clone(), account: Arc::new(account) }
    }

    fn accounts(&self) -> impl Iterator<Item = &Account> {
        std::iter::successors(Some(&*self.account), |account| account.parent.as_deref())
    }

    pub fn charge(&self, work: Work) {
        for account in self.accounts() {
            account.spent.fetch_add(work, Ordering::Relaxed);
        }
    }

    pub fn spent(&self) -> Work {
        self.account.spent.load(Ordering::Relaxed)
    }

    /// A child that also ends `limit` from now.
    pub fn within(&self, limit: Duration) -> Self {
        let (clock, end) = self.deadline.clone().unwrap_or_else(|| (Arc::new(Clock::start()), Duration::MAX));
        let end = end.min(clock.now().saturating_add(limit));
        Self { deadline: Some((clock, end)), ..self.child() }
    }

    /// Whether it ends within a year.
    pub fn has_deadline(&self) -> bool {
        self.time_left() < Duration::from_secs(365 * 24 * 3600)
    }

    pub fn time_left(&self) -> Duration {
        self.deadline.as_ref().map_or(Duration::MAX, |(clock, end)| end.saturating_sub(clock.now()))
    }

    /// Runs `work` off the clock of the time limit. It can still be cancelled.
    pub fn pause_deadline<T>(&self, work: impl FnOnce() -> T) -> T {
        let _pause = self.deadline.as_ref().map(|(clock, _)| clock.pause());
        work()
    }

    /// Only stores to an atomic, so a signal handler may call it.
    pub fn cancel(&self) {
        self.account.cancelled.store(true, Ordering::Relaxed);
    }

    /// Why the budget has ended, if it has.
    pub fn ended(&self) -> Option<Stop> {
        if self.accounts().any(|account| account.cancelled.load(Ordering::Relaxed)) {
            return Some(Stop::Cancelled);
        }
        let is_overdrawn =
            |account: &Account| account.allowed.is_some_and(|allowed| account.spent.load(Ordering::Relaxed) >= allowed);
        (self.time_left().is_zero() || self.accounts().any(is_overdrawn)).then_some(Stop::Timeout)
    }

    /// Takes the result of work under a child. Its running out, or a solver's `unknown`, is no answer rather than an
    /// error, as long as this budget goes on.
    pub fn unless_too_hard<T>(&self, result: Result<T, Stop>) -> Result<Option<T>, Stop> {
        match result {
            Err(Stop::Timeout | Stop::Undecided(_)) => self.checkpoint().map(|()| None),
            result => result.map(Some),
        }
    }

    /// Lets other tasks have their turn, and then fails if the budget has ended.
    pub fn checkpoint(&self) -> Result<(), Stop> {
        if scheduler::turn_is_over() {
            scheduler::take_next_turn(self);
        }
        self.ended().map_or(Ok(()), Err)
    }
}
