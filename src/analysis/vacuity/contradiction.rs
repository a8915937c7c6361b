//! Assertions and algebraic loops that stop time: beyond some step there is no run, so anything holds there.

use super::walk::{End, Walker};
use super::{Finding, Inquiry, Question};
use crate::analysis::conflict::{self, Runs};
use crate::prove::Formula;
use crate::smt::{Budget, Stop};
use crate::system::Slice;
use crate::tuning::analyses::{CHEAP_HORIZON, CHEAP_TERMS_BEYOND, FULL_HORIZON};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outlook {
    Endless,
    /// Some run has this many steps.
    AtLeast(usize),
    StopsAt(usize),
}

/// Asks the solver only if random runs get stuck.
pub(super) fn check_short_runs(inquiry: &Inquiry) -> Result<Outlook, Stop> {
    let slice = Slice::whole(&inquiry.lowered.system, []);
    if slice.constraints.is_empty() {
        return Ok(Outlook::Endless);
    }
    let budget = inquiry.bounded();
    Ok(match Walker::new(&slice, &[], CHEAP_HORIZON.operations).longest_run(CHEAP_HORIZON.steps, &budget)? {
        End::Settled => Outlook::Endless,
        End::Spent(steps) => Outlook::AtLeast(steps),
        End::Stuck(step) => {
            let length = step + (CHEAP_TERMS_BEYOND / slice.subterms.len()).clamp(1, CHEAP_HORIZON.beyond);
            let mut runs = Runs::new(inquiry.solvers, "vacuity", &slice, &[], &budget)?;
            runs.first_impossible_step(length)?.map_or(Outlook::AtLeast(length), Outlook::StopsAt)
        }
    })
}

/// Looks for a run that goes on for ever, or for the step that none gets through.
pub(super) fn search(inquiry: &Inquiry, found: &mut dyn FnMut(Finding)) -> Result<(), Stop> {
    let (slice, budget) = (Slice::whole(&inquiry.lowered.system, []), inquiry.bounded());
    let mut known = 0;
    let outlook =
        Walker::new(&slice, &[], FULL_HORIZON.operations).longest_run(FULL_HORIZON.steps, &budget).and_then(|end| {
            let longest;
            (known, longest) = match end {
                End::Settled => return Ok(Outlook::Endless),
                End::Spent(steps) => (steps, FULL_HORIZON.beyond),
                End::Stuck(step) => (step, step + FULL_HORIZON.beyond),
            };
            inquiry.solvers.retry(|| deepen(inquiry, &slice, &mut known, longest, &budget))
        });
    match outlook {
        Ok(Outlook::AtLeast(_)) | Err(Stop::Timeout | Stop::Undecided(_)) => {
            found(Finding::Undecided(Question::RunsGoOn(known)));
            Ok(())
        }
        outlook => report(inquiry, outlook?, found),
    }
}

pub(super) fn report(inquiry: &Inquiry, outlook: Outlook, found: &mut dyn FnMut(Finding)) -> Result<(), Stop> {
    if let Outlook::StopsAt(step) = outlook {
        let slice = Slice::whole(&inquiry.by_statement().system, []);
        found(Finding::Contradiction(conflict::explain(inquiry.solvers, &slice, &[], step, &inquiry.bounded())?));
    }
    Ok(())
}

/// Doubles the length up to `longest`, until no run has it or one repeats a state. Some run has `known` steps.
fn deepen(
    inquiry: &Inquiry,
    slice: &Slice,
    known: &mut usize,
    longest: usize,
    budget: &Budget,
) -> Result<Outlook, Stop> {
    let mut runs = Runs::new(inquiry.solvers, "vacuity", slice, &[], budget)?;
    let mut length = 1;
    while length < longest {
        length = longest.min(2 * length);
        if let Some(step) = runs.first_impossible_step(length)? {
            return Ok(Outlook::StopsAt(step));
        }
        *known = length.max(*known);
        if length <= FULL_HORIZON.beyond && has_lasso(&mut runs, length)? {
            return Ok(Outlook::Endless);
        }
    }
    Ok(Outlook::AtLeast(*known))
}

/// Whether some run of `length` steps ends in a state that it has been in before.
fn has_lasso(runs: &mut Runs, length: usize) -> Result<bool, Stop> {
    let (through, unrolling) = (runs.of_length(length)?, &mut runs.unrolling);
    let slice = unrolling.slice;
    let latches = || slice.latches.iter().map(|&latch| slice.system.current(latch));
    let same_as = |step: usize| Formula::all(latches().map(|latch| Formula::Same(latch, step, length - 1)));
    let repeats = unrolling.temporary_switch_for(Formula::any((0..length - 1).map(same_as)));
    unrolling.is_satisfiable(&[through, repeats])
}
