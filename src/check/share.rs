//! The time that one analysis has for one turn.

use super::{Limit, Model, Options, vacuity};
use crate::report::model::{Property, Verdict};
use crate::smt::Budget;

#[derive(Clone)]
pub(super) struct Share {
    pub options: Options,
    pub limit: Limit,
    /// For proofs and cores. It ends before the limit does.
    pub search: Budget,
    /// Whether there is another turn for what this one runs out of time for.
    has_next: bool,
}

impl Share {
    /// An equal part of what is left of `limit`, for each of the `waiting` turns.
    pub fn new(options: &Options, limit: &Limit, waiting: usize, is_last_round: bool) -> Self {
        let (mut options, mut limit) = (options.clone(), limit.clone());
        if options.timeout.is_some() && waiting > 1 {
            let share = limit.budget.time_left() / waiting as u32;
            (options.timeout, limit.budget) = (Some(share), limit.budget.within(share));
        }
        let search = vacuity::budget_before(&options, &limit);
        Self { options, limit, search, has_next: !is_last_round && waiting > 1 }
    }

    pub fn is_put_off(&self) -> bool {
        self.has_next && self.search.ended().is_some()
    }

    /// Whether neither refinement nor a further turn could change the verdict.
    pub fn is_last_verdict(&self, model: &Model, property: &Property) -> bool {
        let may_be_refined = model.may_refine() && !model.describer().lowered.origins.hidden.is_empty();
        property.is_proved() || (!may_be_refined && (property.verdict != Verdict::Unknown || !self.has_next))
    }
}
