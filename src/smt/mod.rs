//! SMT solvers as child processes: finding them, talking to them, and sharing the processors between them.

mod budget;
mod clock;
mod dialogue;
pub(crate) mod install;
pub(crate) mod locate;
mod pool;
pub(crate) mod print;
mod process;
mod profile;
pub(crate) mod reply;
mod scheduler;

pub(crate) use budget::{Budget, Stop};
pub(crate) use dialogue::{Dialogue, Spaced, Switch, all_of, any_of};
pub(crate) use pool::{Solvers, Usage, Warm};
pub(crate) use profile::{Logic, SolverCommand, SolverKind};
pub(crate) use scheduler::{Scheduler, without_turn};
