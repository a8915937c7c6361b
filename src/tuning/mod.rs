//! Every constant that trades time for results. None of them can make a result wrong.

pub(crate) mod analyses;
pub(crate) mod cores;
pub(crate) mod engines;
pub(crate) mod games;
mod techniques;

pub(crate) use techniques::{Technique, Techniques};

/// Effort, counted so that it is the same on every machine. A unit takes a solver about a microsecond.
pub(crate) type Work = u64;

/// What a solver's effort is charged.
pub(crate) mod work {
    use std::time::Duration;

    use super::Work;

    pub const PER_QUERY: Work = 300;
    /// A query costs one more unit for so many bytes of its dialogue.
    pub const BYTES_PER_UNIT: Work = 32;
    /// A query that takes longer has stalled. Only its time can tell what it costs from then on.
    pub const STALL: Duration = Duration::from_millis(50);
    /// Beside its processor time, this part of the wait counts, since the solver may be a script that only waits itself.
    pub const WAIT_DIVISOR: u32 = 8;

    /// The evaluator does so many operations in a unit.
    const OPERATIONS_PER_UNIT: usize = 50;

    pub fn of_evaluation(operations: usize) -> Work {
        1 + (operations / OPERATIONS_PER_UNIT) as Work
    }

    /// The SAT solver is charged one unit for a decision and this much for a conflict, in sums of [`SAT_CHARGE`].
    pub const PER_CONFLICT: Work = 20;
    pub const SAT_CHARGE: Work = 500;

    pub fn of_sat_query(propagations: u64) -> Work {
        20 + propagations / 20
    }

    /// One step of 64 random runs.
    pub fn of_batch_step(operations: usize) -> Work {
        1 + (operations / 40) as Work
    }

    /// Keeping a witness of necessity, and putting it into the result.
    pub fn of_witness(streams: usize, steps: usize) -> Work {
        (streams * (steps + 1) / 2) as Work
    }

    pub fn of_stall(time: Duration) -> Work {
        time.as_micros() as Work
    }
}
