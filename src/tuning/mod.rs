//! Every constant that trades time for results. None of them can make a result wrong.

pub(crate) mod analyses;
pub(crate) mod cores;
pub(crate) mod engines;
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

    pub fn of_stall(time: Duration) -> Work {
        time.as_micros() as Work
    }
}
