//! Holds a run against what was agreed before it: a list of requirements, and a lock file.

mod compare;
mod format;
mod lock;
mod requirements;
mod survey;

#[cfg(any(test, fuzzing))]
pub(crate) use format::parse as parse_lock;
pub(crate) use format::quote;
pub(crate) use lock::Lock;
pub(crate) use requirements::{Claim, RequirementSheet};
