//! What a program in Kind 2's dialect means. It shares with JKind's only the values and the search.

mod analysis;
mod claims;
mod machine;
mod model;
mod terms;

pub use analysis::{Analysis, Flags, main_nodes};
pub use machine::{Machine, Memory};
pub use model::{Instance, Model};

use super::search::{Script, Step, explore};
use super::{Halt, Truth, Value};

/// Each step evaluates the whole program, so this search gets fewer of them than JKind's.
const BUDGET: usize = 3000;

/// What is known of each goal, which is the number of a claim, in the model without the `dropped` elements.
/// With a script, only the runs that follow it count, and only a failure at its last step.
pub fn search(model: &Model<'_>, goals: &[usize], dropped: &[usize], script: Option<&Script>) -> Vec<Truth> {
    explore(Memory::default(), goals.len(), script, BUDGET, |state, open, given, chooser| {
        let mut machine = Machine::new(model, dropped, state, chooser);
        machine.check_assumptions()?;
        let mut failing = Vec::new();
        for &goal in open {
            failing.extend((!machine.holds(goals[goal])?).then_some(goal));
        }
        let is_over = !open.is_empty() && failing.len() == open.len();
        let next = if is_over { None } else { Some(machine.finish()?) };
        for (number, stream) in model.streams.iter().enumerate().filter(|_| !given.is_empty()) {
            let given = &given[stream.first_leaf..][..stream.ty.width()];
            let differs = |values: Vec<Value>| values.into_iter().zip(given).any(|(a, b)| b.is_some_and(|b| a != b));
            if given.iter().any(Option::is_some) && machine.observe(number)?.is_some_and(differs) {
                return Err(Halt::Impossible);
            }
        }
        Ok(Step { failing, next })
    })
}
