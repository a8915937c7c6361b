//! Bounded model checking with a switch on each element: the cheap way to show a set inadequate.

use std::collections::BTreeMap;

use super::effort::Effort;
use crate::prove::{Formula, Layout, Start, Unrolling};
use crate::smt::{Solvers, Stop, Switch};
use crate::system::{ElementId, ElementSet, Slice, TermId, Trace};

pub(super) struct Refuter<'a> {
    unrolling: Unrolling<'a>,
    effort: &'a Effort,
    /// By goal and length: assumes that it fails within so many steps.
    fails_within: BTreeMap<(TermId, usize), Switch>,
    /// By goal, sets of elements under which it does not fail within some length. They spare most queries that would miss.
    safe: BTreeMap<TermId, Vec<(usize, ElementSet)>>,
    switched: ElementSet,
    /// Assumes that at most one switch is off.
    all_but_one: Option<Switch>,
}

impl<'a> Refuter<'a> {
    /// The elements of the slice that are not `switched` always hold.
    pub fn new(
        solvers: &'a Solvers,
        slice: &'a Slice<'a>,
        switched: &ElementSet,
        effort: &'a Effort,
    ) -> Result<Self, Stop> {
        let layout = Layout { switched, ..Layout::new(Start::AtInit) };
        let unrolling = Unrolling::by_types(solvers, "necessity", slice, layout, &effort.budget)?;
        let (fails_within, safe, switched) = (BTreeMap::new(), BTreeMap::new(), switched.clone());
        Ok(Self { unrolling, effort, fails_within, safe, switched, all_but_one: None })
    }

    /// A run of the `enabled` elements on which `goal` fails within `length` steps. It has the values of the inputs
    /// and of the `loose` elements.
    pub fn refute(
        &mut self,
        goal: TermId,
        enabled: &ElementSet,
        length: usize,
        loose: impl Fn(ElementId) -> bool,
    ) -> Result<Option<Trace>, Stop> {
        if self
            .safe
            .get(&goal)
            .into_iter()
            .flatten()
            .any(|(within, elements)| length <= *within && elements.is_subset(enabled))
        {
            return Ok(None);
        }
        let mut assumed = self.unrolling.switches(enabled);
        assumed.push(self.fails_within(goal, length));
        if !self.unrolling.is_satisfiable(&assumed)? {
            let core = self.unrolling.unsat_core()?;
            self.safe.entry(goal).or_default().push((length, self.unrolling.elements_of(&core)));
            return Ok(None);
        }
        self.unrolling.free_values(length, loose).map(Some)
    }

    /// One of the `suspects` without which `goal` fails within `length` steps, while all other elements hold.
    pub fn culprit(&mut self, goal: TermId, suspects: &ElementSet, length: usize) -> Result<Option<ElementId>, Stop> {
        let mut assumed = self.unrolling.switches(self.switched.difference(suspects));
        assumed.extend([self.all_but_one(), self.fails_within(goal, length)]);
        if !self.unrolling.is_satisfiable(&assumed)? {
            return Ok(None);
        }
        let switched = suspects & &self.switched;
        let are_on = self.unrolling.are_on(&self.unrolling.switches(&switched))?;
        let off = switched.into_iter().zip(are_on).find(|(_, is_on)| !is_on);
        let (element, _) = off.ok_or_else(Stop::wrong_model)?;
        Ok(Some(element))
    }

    /// Also gives the next query its budget.
    fn fails_within(&mut self, goal: TermId, length: usize) -> Switch {
        let unrolling = &mut self.unrolling;
        *unrolling.budget() = self.effort.one_query(length);
        *self.fails_within.entry((goal, length)).or_insert_with(|| {
            unrolling.extend_to(length);
            // The run need not go on after the failure.
            let fails = (0..length).rev().fold(Formula::any([]), |later, step| {
                Formula::all([Formula::Constraints(step), Formula::At(goal, step).implies(later)])
            });
            unrolling.switch_for(fails)
        })
    }

    /// A sequential counter: a switch may be off only if all before it are on.
    fn all_but_one(&mut self) -> Switch {
        *self.all_but_one.get_or_insert_with(|| {
            let unrolling = &mut self.unrolling;
            let (counted, mut all_before) = (unrolling.new_switch(), unrolling.new_switch());
            for switch in unrolling.switches(&self.switched) {
                let both = [switch, all_before].map(Formula::On);
                unrolling.assert(Formula::On(counted).implies(Formula::any(both.clone())));
                all_before = unrolling.switch_for(Formula::all(both));
            }
            counted
        })
    }
}
