//! Says when cores stop waiting for verdicts. A goal may never be settled, and must not cost the others their cores.

use std::time::{Duration, Instant};

use crate::smt::Budget;
use crate::tuning::cores::{LAST_SHARE, QUIET_SHARE, QUIET_WITH_LIMIT, QUIET_WITHOUT_LIMIT};

pub(super) struct Quiet {
    /// The time that was left at the start, if there is a limit.
    limit: Option<Duration>,
    last_verdict: Instant,
}

impl Quiet {
    pub fn new(budget: &Budget) -> Self {
        Self { limit: budget.has_deadline().then(|| budget.time_left()), last_verdict: Instant::now() }
    }

    pub fn note_verdict(&mut self) {
        self.last_verdict = Instant::now();
    }

    /// How long cores still wait, should no verdict come.
    pub fn wait(&self, budget: &Budget) -> Duration {
        wait(self.limit, budget.time_left(), self.last_verdict.elapsed())
    }
}

fn wait(limit: Option<Duration>, left: Duration, quiet: Duration) -> Duration {
    let Some(limit) = limit else { return QUIET_WITHOUT_LIMIT.saturating_sub(quiet) };
    let until_last_share = left.saturating_sub(limit.mul_f64(LAST_SHARE));
    let near_the_end = until_last_share.max(limit.mul_f64(QUIET_SHARE).saturating_sub(quiet));
    near_the_end.min(QUIET_WITH_LIMIT.saturating_sub(quiet))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds(limit: Option<u64>, left: u64, quiet: u64) -> u64 {
        wait(limit.map(Duration::from_secs), Duration::from_secs(left), Duration::from_secs(quiet)).as_secs()
    }

    #[test]
    fn cores_wait_while_verdicts_come_and_no_longer() {
        assert_eq!([seconds(Some(10), 9, 1), seconds(Some(10), 2, 0), seconds(Some(10), 2, 1)], [7, 1, 0]);
        assert_eq!([seconds(Some(600), 500, 4), seconds(Some(600), 500, 10)], [6, 0]);
        assert_eq!([seconds(None, u64::MAX, 1), seconds(None, u64::MAX, 2)], [1, 0]);
    }
}
