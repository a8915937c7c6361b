//! Proves a property again from some of its elements, such as those that an earlier run named.

use super::{Limit, Model, Options, analyse, solver};
use crate::prove::{Problem, Verdict, check_proof, prove_one};
use crate::report::model::{Element, Property};
use crate::smt::Logic;
use crate::system::{ElementId, ElementSet, Slice};
use crate::tuning::analyses::RECHECK_TIME;

impl Model {
    /// Whether a property that this model has proved follows from the elements that are kept. `None` if undecided.
    pub(crate) fn follows_from(
        &self,
        property: &Property,
        is_kept: impl Fn(&Element) -> bool,
        options: &Options,
        limit: &Limit,
    ) -> Option<bool> {
        let (model, budget) = (self.analysis_of(property).ok()?, limit.budget.within(RECHECK_TIME));
        budget.checkpoint().ok()?;
        let (system, elements) = (model.system(), model.describer().elements());
        let enabled: ElementSet =
            (0..).map(ElementId).zip(&elements).filter(|(_, it)| is_kept(it)).map(|(id, _)| id).collect();
        let goal = system.current(system.properties.iter().find(|it| it.name == property.name)?.variable);
        let solvers =
            solver::solvers(options, Logic::least_for(&Slice::whole(system, [goal]), options.techniques), &budget)
                .inspect_err(|error| log::info!("{}: no solver to prove it again: {}", property.name, error.message))
                .ok()?;
        let settings = analyse::request(&model, Vec::new(), options).settings;
        match prove_one(&solvers, Problem { enabled: Some(&enabled), ..Problem::new(system, &settings) }, goal, &budget)
        {
            Verdict::Valid(_, proof) => check_proof(&solvers, system, goal, &proof, Some(&enabled), &budget)
                .inspect_err(|error| log::info!("{}: the new proof was not checked: {error}", property.name))
                .ok(),
            Verdict::Invalid(..) => Some(false),
            Verdict::Unknown(_) => None,
        }
    }
}
