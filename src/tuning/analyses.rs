//! The constants of the checks for vacuity, of causes, and of the comparison with a lock file.

use std::time::Duration;

use super::Work;

/// What the engines may take for each kind of cheap check, and how much more for each valid property.
pub const CHEAP_WORK: Work = 800_000;
pub const CHEAP_WORK_PER_PROPERTY: Work = 5_000;
/// What each of the full checks may take, since none need end by itself.
pub const FULL_TIME: Duration = Duration::from_secs(30);

/// The share of a time limit that is kept back from the engines, so that a hard property leaves time for the checks.
pub const CHEAP_RESERVE: f64 = 0.01;
pub const LONGEST_CHEAP_RESERVE: Duration = Duration::from_millis(250);
pub const FULL_RESERVE: f64 = 0.2;

/// The evaluator's operations in the random runs that clear parts of properties, and that clear a whole property.
pub const CHEAP_PART_OPERATIONS: usize = 15_000;
pub const FULL_PART_OPERATIONS: usize = 1_000_000;
pub const DESIGN_OPERATIONS: usize = 3_000;

/// How far to look for a step that no run gets through.
pub struct Horizon {
    /// Of the random runs.
    pub steps: usize,
    pub operations: usize,
    /// How far the solver looks beyond the step at which they get stuck.
    pub beyond: usize,
}

pub const CHEAP_HORIZON: Horizon = Horizon { steps: 128, operations: 10_000, beyond: 3 };
pub const FULL_HORIZON: Horizon = Horizon { steps: 4096, operations: 5_000_000, beyond: 128 };
/// The cheap check looks less far beyond where those steps would hold more terms than this.
pub const CHEAP_TERMS_BEYOND: usize = 2_000;

/// A random run tries so many inputs for a step before it is stuck.
pub const TRIES_PER_STEP: usize = 12;
/// However large the model, random runs get this many tries.
pub const FEWEST_TRIES: usize = 24;
/// A random run ends once a number outgrows this, as products of streams soon do.
pub const LARGEST_BITS: usize = 256;

/// A stream that is part of a cause at more steps than this keeps only so many at each end.
pub const CAUSE_STEPS: usize = 8;
pub const CAUSE_ENDS: usize = 2;
/// A cause keeps this many values, those nearest to the failure.
pub const CAUSE_VALUES: usize = 400;

/// What it may take to prove a core of a lock file again.
pub const RECHECK_TIME: Duration = Duration::from_secs(30);
