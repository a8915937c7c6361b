//! Bounded model checking with a switch on each element: the cheap way to show a set inadequate.

use std::collections::BTreeMap;

use super::effort::Effort;
use super::subject::Subject;
use crate::prove::{Start, Unrolling};
use crate::smt::{Stop, Switch, all_of, any_of};
use crate::system::{ElementId, ElementSet, Slice, TermId, Trace};

pub(super) struct Refuter<'a> {
    unrolling: Unrolling<'a>,
    effort: &'a Effort,
    goal: TermId,
    /// By length: assumes that the goal fails within so many steps.
    fails_within: BTreeMap<usize, Switch>,
    /// Sets of elements under which it does not fail within some length. They spare most queries that would miss.
    safe: Vec<(usize, ElementSet)>,
}

impl<'a> Refuter<'a> {
    /// The elements of the slice that are not `switched` always hold.
    pub fn new(
        subject: Subject<'a>,
        slice: &'a Slice<'a>,
        switched: &ElementSet,
        effort: &'a Effort,
    ) -> Result<Self, Stop> {
        let budget = &effort.budget;
        let unrolling = Unrolling::with_switches(subject.solvers, "necessity", slice, Start::AtInit, switched, budget)?;
        Ok(Self { unrolling, effort, goal: subject.goal, fails_within: BTreeMap::new(), safe: Vec::new() })
    }

    /// A run of the `enabled` elements on which the goal fails within `length` steps. It has the values of the inputs
    /// and of the `loose` elements.
    pub fn refute(
        &mut self,
        enabled: &ElementSet,
        length: usize,
        loose: impl Fn(ElementId) -> bool,
    ) -> Result<Option<Trace>, Stop> {
        if self.safe.iter().any(|(within, elements)| length <= *within && elements.is_subset(enabled)) {
            return Ok(None);
        }
        let unrolling = &mut self.unrolling;
        unrolling.solver.budget = self.effort.one_query(length);
        let fails = *self.fails_within.entry(length).or_insert_with(|| {
            unrolling.extend_to(length);
            // The run need not go on after the failure.
            let fails = (0..length).rev().fold("false".to_owned(), |later, step| {
                all_of(&[
                    unrolling.constraints(step),
                    any_of(&[format!("(not {})", unrolling.at(self.goal, step)), later]),
                ])
            });
            unrolling.solver.switch_for(fails)
        });
        let mut assumed = unrolling.switches(enabled);
        assumed.push(fails);
        if !unrolling.solver.is_satisfiable(&assumed)? {
            self.safe.push((length, unrolling.unsat_elements()?));
            return Ok(None);
        }
        unrolling.free_values(length, loose).map(Some)
    }
}
