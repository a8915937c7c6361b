//! What cores are used for: coverage, vacuity, dead branches and simulation.

pub(crate) mod branches;
pub(crate) mod cause;
pub(crate) mod conflict;
pub(crate) mod coverage;
pub(crate) mod runtime_errors;
pub(crate) mod sheet;
pub(crate) mod simulate;
pub(crate) mod vacuity;
