//! The comparisons that one program goes through.

mod branches;
mod case;
mod cores;
mod jkind;
mod kind2;
mod lowering;
mod oracle;
mod variants;
mod verdicts;

use std::panic::{self, AssertUnwindSafe};

use super::plan::{Focus, Plan};
use super::program::Program;
use super::tally::Tally;
use crate::{FileReport, Granularity, Options};
use case::Case;
pub use case::{check, load};
pub use oracle::Oracle;

/// A disagreement.
pub struct Fault {
    pub kind: &'static str,
    pub detail: String,
}

const REFUSED: &str = "a well-typed program is refused";

impl Fault {
    /// A smaller program may be refused for good reason, so a refusal must keep its very words.
    pub fn may_shrink_to(&self, other: &Self) -> bool {
        self.kind == other.kind && (!self.kind.contains("refuse") || self.detail == other.detail)
    }
}

pub type Outcome<T = ()> = Result<T, Fault>;

/// Returns a fault of some kind, with its detail, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $kind:expr, $($detail:tt)+) => {
        if !$condition {
            return Err($crate::hunt::checks::Fault { kind: $kind, detail: format!($($detail)+) });
        }
    };
}
use ensure;

pub fn run(program: &Program, plan: &Plan, tally: &mut Tally) -> Outcome {
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| compare(program, plan, tally)));
    outcome.unwrap_or_else(|_| Err(Fault { kind: "a panic", detail: "see above".to_owned() }))
}

fn compare(program: &Program, plan: &Plan, tally: &mut Tally) -> Outcome {
    if program.is_kind2 {
        return kind2::compare(program, plan, tally);
    }
    let case = Case::new(program, &plan.load)?;
    if plan.load.granularity == Granularity::Equation {
        lowering::compare(&case, plan.seed, tally)?;
    }
    branches::compare(&case, plan.seed, tally)?;
    let result = case::check(&case.model, &plan.options)?;
    tally.count(format!("programs for {}", plan.subject()));
    result.solvers.iter().for_each(|solver| tally.count(format!("programs solved by {}", solver.name)));
    compare_results(&case, &result, &plan.options, tally)?;
    match &plan.focus {
        Focus::Engines | Focus::Cores | Focus::Kind2(_) => Ok(()),
        Focus::Variant(change) => variants::compare_changed(&case, &result, *change, plan, tally),
        Focus::Reprint => variants::compare_reprinted(&case, &result, plan, tally),
        Focus::JKind(command) => jkind::compare(&case, &result, command, tally),
    }
}

/// The verdict and the cores of each property.
pub fn compare_results(case: &dyn Oracle, result: &FileReport, options: &Options, tally: &mut Tally) -> Outcome {
    result.properties.iter().try_for_each(|property| {
        verdicts::compare(case, property, options, tally)?;
        cores::compare(case, property, options, tally)
    })
}
