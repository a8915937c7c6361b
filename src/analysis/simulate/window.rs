//! Shortcuts for long runs, which look at a few steps at a time. The solver's time for a whole run grows with the
//! square of its length or worse. Neither shortcut need succeed, and then the whole run is solved after all.

use std::ops::Range;

use crate::analysis::conflict::{Cell, cells_in};
use crate::prove::{Formula, Layout, Start, Unrolling};
use crate::smt::{Budget, Solvers, Stop};
use crate::system::{Simulator, Slice, Term, TermId, Trace, Value};

/// The steps that one query adds.
pub(super) const WIDTH: usize = 64;
/// The steps before those, whose choices it may revise.
const OVERLAP: usize = 16;

pub(super) struct Windows<'a> {
    pub solvers: &'a Solvers,
    pub slice: &'a Slice<'a>,
    pub cells: &'a [Cell],
    pub budget: &'a Budget,
}

impl<'a> Windows<'a> {
    /// Lengthens `trace` towards `length` steps, for as long as its earlier choices allow.
    pub fn advance(&self, trace: &mut Trace, length: usize) -> Result<(), Stop> {
        let (mut simulator, mut width) = (Simulator::new(self.slice), WIDTH);
        while trace.steps.len() < length && width > 0 {
            let steps = trace.steps.len().saturating_sub(OVERLAP)..length.min(trace.steps.len() + width);
            let mut unrolling = self.unroll(steps.clone())?;
            if let Some(before) = steps.start.checked_sub(1) {
                self.start_after(&mut unrolling, &trace.steps[before]);
            }
            if !unrolling.is_satisfiable(&[])? {
                width /= 2;
                continue;
            }
            let found = simulator.complete(&unrolling.free_values(steps.len(), |_| false)?, steps.start == 0, |_| {});
            if steps.start == 0 {
                trace.before = found.before;
            }
            trace.steps.splice(steps.start.., found.steps);
            trace.functions.extend(found.functions);
        }
        Ok(())
    }

    /// Whether these steps contradict their cells, whatever came before them.
    pub fn are_impossible(&self, steps: Range<usize>) -> Result<bool, Stop> {
        Ok(!self.unroll(steps)?.is_satisfiable(&[])?)
    }

    fn unroll(&self, steps: Range<usize>) -> Result<Unrolling<'a>, Stop> {
        let mut unrolling =
            Unrolling::new(self.solvers, "simulate", self.slice, Layout::new(Start::Anywhere), self.budget)?;
        steps.clone().for_each(|_| unrolling.add_step());
        let terms = &self.slice.system.terms;
        unrolling.assert(Formula::At(terms.eq(TermId::INIT, terms.bool(steps.start == 0)), 0));
        for cell in &self.cells[cells_in(self.cells, steps.clone())] {
            unrolling.assert(Formula::At(cell.condition(self.slice.system), cell.step - steps.start));
        }
        Ok(unrolling)
    }

    fn start_after(&self, unrolling: &mut Unrolling, state: &[Value]) {
        let terms = &self.slice.system.terms;
        for &term in &self.slice.subterms {
            if let Term::Pre(variable) = terms.get(term)
                && let Some(position) = self.slice.position(*variable)
            {
                let value = terms.constant(state[position].clone(), terms.sort(term));
                unrolling.assert(Formula::At(terms.eq(term, value), 0));
            }
        }
    }
}
