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
    switched: ElementSet,
    /// Assumes that at most one switch is off.
    all_but_one: Option<Switch>,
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
        let (goal, fails_within, switched) = (subject.goal, BTreeMap::new(), switched.clone());
        Ok(Self { unrolling, effort, goal, fails_within, safe: Vec::new(), switched, all_but_one: None })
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
        let mut assumed = self.unrolling.switches(enabled);
        assumed.push(self.fails_within(length));
        if !self.unrolling.solver.is_satisfiable(&assumed)? {
            self.safe.push((length, self.unrolling.unsat_elements()?));
            return Ok(None);
        }
        self.unrolling.free_values(length, loose).map(Some)
    }

    /// One of the `suspects` without which the goal fails within `length` steps, while all other elements hold.
    pub fn culprit(&mut self, suspects: &ElementSet, length: usize) -> Result<Option<ElementId>, Stop> {
        let mut assumed = self.unrolling.switches(self.switched.difference(suspects));
        assumed.extend([self.all_but_one(), self.fails_within(length)]);
        if !self.unrolling.solver.is_satisfiable(&assumed)? {
            return Ok(None);
        }
        let switched = suspects & &self.switched;
        let are_on = self.unrolling.solver.values(&self.unrolling.switches(&switched))?;
        let off = switched.into_iter().zip(are_on).find(|(_, is_on)| !is_on.is_true());
        let (element, _) =
            off.ok_or_else(|| Stop::Solver("the solver's model does not satisfy the query".to_owned()))?;
        Ok(Some(element))
    }

    /// Also gives the next query its budget.
    fn fails_within(&mut self, length: usize) -> Switch {
        let unrolling = &mut self.unrolling;
        unrolling.solver.budget = self.effort.one_query(length);
        *self.fails_within.entry(length).or_insert_with(|| {
            unrolling.extend_to(length);
            // The run need not go on after the failure.
            let fails = (0..length).rev().fold("false".to_owned(), |later, step| {
                all_of(&[
                    unrolling.constraints(step),
                    any_of(&[format!("(not {})", unrolling.at(self.goal, step)), later]),
                ])
            });
            unrolling.solver.switch_for(fails)
        })
    }

    /// A sequential counter: a switch may be off only if all before it are on.
    fn all_but_one(&mut self) -> Switch {
        *self.all_but_one.get_or_insert_with(|| {
            let switches = self.unrolling.switches(&self.switched);
            let solver = &mut self.unrolling.solver;
            let (counted, mut all_before) = (solver.new_switch(), solver.new_switch());
            for switch in switches {
                solver.assert(format_args!("(or (not {counted}) {switch} {all_before})"));
                all_before = solver.switch_for(format_args!("(and {all_before} {switch})"));
            }
            counted
        })
    }
}
