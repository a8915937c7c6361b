//! A slice laid out over consecutive steps in one solver.

use rustc_hash::FxHashSet;

use super::floors::floor_axioms;
use super::render::{Renderer, at_step};
use crate::smt::print::{function_name, sort_name};
use crate::smt::{Budget, Dialogue, Logic, Solvers, Spaced, Stop, Switch, all_of};
use crate::system::{ElementId, ElementSet, Functions, Op, Slice, Sort, Term, TermId, Trace, Value, VarId};
use crate::tuning::Technique;

/// Where the first step of an unrolling lies in a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    AtInit,
    Anywhere,
}

pub(crate) struct Unrolling<'a> {
    pub solver: Dialogue<'a>,
    pub slice: &'a Slice<'a>,
    pub logic: Logic,
    start: Start,
    length: usize,
    renderer: Renderer<'a>,
    step_template: String,
    macros: FxHashSet<(TermId, usize)>,
    /// Tautologies that help the solver, asserted at each step.
    axioms: Vec<TermId>,
}

impl<'a> Unrolling<'a> {
    /// An unrolling of no steps, in which every element of the slice holds.
    pub fn new(
        solvers: &'a Solvers,
        technique: &'static str,
        slice: &'a Slice<'a>,
        start: Start,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        Self::with_switches(solvers, technique, slice, start, &ElementSet::new(), budget)
    }

    pub fn with_switches(
        solvers: &'a Solvers,
        technique: &'static str,
        slice: &'a Slice<'a>,
        start: Start,
        switched: &ElementSet,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut logic = Logic::of(slice.system, &slice.subterms);
        logic.integers |= !logic.reals;
        let mut solver = solvers.open(technique, logic, budget)?;
        let switches = switched.iter().map(|&element| (element, solver.new_switch())).collect();
        let mut renderer = Renderer::new(slice, switches);
        let (step_template, macros) = (renderer.step(), FxHashSet::default());
        solver.send(std::mem::take(&mut renderer.unsent));
        let needs_axioms = logic.integers && logic.reals && !logic.nonlinear && solvers.uses(Technique::FloorAxioms);
        let axioms = if needs_axioms { floor_axioms(slice).into_iter().collect() } else { Vec::new() };
        let mut unrolling = Self { solver, slice, logic, start, length: 0, renderer, step_template, macros, axioms };
        unrolling.declare_functions();
        Ok(unrolling)
    }

    fn declare_functions(&mut self) {
        let system = self.slice.system;
        for (index, function) in system.functions.iter().enumerate().filter(|_| self.logic.functions) {
            let uses = |sort: Sort| function.output == sort || function.inputs.contains(&sort);
            let logic = Logic { integers: uses(Sort::Int), reals: uses(Sort::Real), ..Logic::default() };
            if self.logic.admits(logic) {
                let name = function_name(crate::system::FunctionId(index as u32));
                let inputs: Vec<&str> = function.inputs.iter().map(|&sort| sort_name(sort)).collect();
                self.solver.send(format_args!(
                    "(declare-fun {name} ({}) {})",
                    Spaced(&inputs),
                    sort_name(function.output)
                ));
            }
        }
    }

    /// The switches of those `elements` that have one.
    pub fn switches<'e>(&self, elements: impl IntoIterator<Item = &'e ElementId>) -> Vec<Switch> {
        elements.into_iter().filter_map(|&element| self.renderer.switch_of(Some(element))).collect()
    }

    /// The elements whose switches are in the unsat core of the last query.
    pub fn unsat_elements(&mut self) -> Result<ElementSet, Stop> {
        let core = self.solver.unsat_core()?;
        Ok(self
            .renderer
            .switches
            .iter()
            .filter(|(_, switch)| core.contains(switch))
            .map(|(element, _)| *element)
            .collect())
    }

    /// Whether [`Self::at`] can take `term`.
    pub fn can_express(&self, term: TermId) -> bool {
        let system = self.slice.system;
        self.slice.covers(term) && self.logic.admits(Logic::of(system, &system.terms.subterms([term])))
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// Adds steps until there are `length`. Their [`Self::constraints`] are left to the caller.
    pub fn extend_to(&mut self, length: usize) {
        for step in self.length..length {
            match (step, self.start) {
                (0, Start::Anywhere) => self.solver.send("(declare-fun i_1 () Bool)"),
                _ => self.solver.send(format_args!("(define-fun i_{} () Bool {})", step + 1, step == 0)),
            }
            self.solver.send(at_step(&self.step_template, step));
            for axiom in self.axioms.clone() {
                let holds = self.at(axiom, step);
                self.solver.assert(holds);
            }
        }
        self.length = self.length.max(length);
    }

    /// Adds one step and asserts its constraints.
    pub fn add_step(&mut self) {
        self.extend_to(self.length + 1);
        self.solver.assert(self.constraints(self.length - 1));
    }

    /// The formula that says that a run gets through `step`.
    pub fn constraints(&self, step: usize) -> String {
        format!("c_{}", step + 1)
    }

    pub fn at(&mut self, term: TermId, step: usize) -> String {
        let template = self.renderer.term(term);
        if !self.renderer.unsent.is_empty() {
            self.solver.send(std::mem::take(&mut self.renderer.unsent));
        }
        at_step(&template, step)
    }

    /// Like [`Self::at`], as a short name, for a term that will be needed again.
    pub fn name(&mut self, term: TermId, step: usize) -> String {
        let name = format!("m{}_{}", term.0, step + 1);
        if self.macros.insert((term, step)) {
            let (text, sort) = (self.at(term, step), sort_name(self.slice.system.terms.sort(term)));
            self.solver.send(format_args!("(define-fun {name} () {sort} {text})"));
        }
        name
    }

    /// After a satisfiable query, the first `length` steps of the solver's run. It has values only for the
    /// free variables and for those of the elements that were `off`: a [`crate::system::Simulator`] does the rest.
    pub fn free_values(&mut self, length: usize, off: impl Fn(ElementId) -> bool) -> Result<Trace, Stop> {
        Ok(self.read_run(length, off)?.1)
    }

    /// Like [`Self::free_values`], and tells first whether the run starts at step 0.
    pub fn read_run(&mut self, length: usize, off: impl Fn(ElementId) -> bool) -> Result<(bool, Trace), Stop> {
        let (slice, terms) = (self.slice, &self.slice.system.terms);
        let is_off = |element: Option<ElementId>| {
            element.is_some_and(|element| self.renderer.switches.contains_key(&element) && off(element))
        };
        let loose = slice.definitions.iter().filter(|equation| is_off(equation.element));
        let free: Vec<VarId> = slice.free_variables().chain(loose.map(|equation| equation.variable)).collect();
        let mut names = vec![self.at(TermId::INIT, 0)];
        let earlier: Vec<VarId> = self.renderer.known_before.iter().copied().collect();
        names.extend(earlier.iter().map(|variable| format!("x{}_0", variable.0)));
        let unspecified = slice.subterms.iter().copied().filter(|_| self.logic.functions || self.logic.nonlinear);
        let unspecified: Vec<TermId> = unspecified.filter(|&term| terms.is_unspecified(term)).collect();
        for step in 0..length {
            names.extend(free.iter().map(|variable| format!("x{}_{}", variable.0, step + 1)));
            for &term in &unspecified {
                names.extend(terms.operands(term).iter().chain([&term]).map(|&part| self.at(part, step)));
            }
        }

        let mut values = self.solver.values(&names)?.into_iter();
        let mut take = |sort: Sort| {
            let value = values.next().filter(|value| match value {
                Value::Bool(_) => sort == Sort::Bool,
                Value::Number(number) => sort == Sort::Real || (sort == Sort::Int && number.is_integer()),
            });
            value.ok_or_else(|| Stop::Solver("the solver gave a value of the wrong type".to_owned()))
        };
        let starts = take(Sort::Bool)?.is_true();
        let mut trace = slice.blank_trace(length);
        let position =
            |variable: VarId| slice.position(variable).expect("the unrolling has only variables of its slice");
        for variable in earlier {
            trace.before[position(variable)] = take(slice.system.variable(variable).sort)?;
        }
        for state in &mut trace.steps {
            for &variable in &free {
                state[position(variable)] = take(slice.system.variable(variable).sort)?;
            }
            for &term in &unspecified {
                let Term::Apply(op, operands) = terms.get(term) else { continue };
                let arguments = operands.iter().map(|&operand| take(terms.sort(operand))).collect::<Result<_, _>>()?;
                trace.functions.insert((*op, arguments), take(terms.sort(term))?);
            }
        }
        Ok((starts, trace))
    }

    /// After a satisfiable query, adds to `functions` the results of the calls that `roots` make at `step`.
    pub fn read_calls(
        &mut self,
        roots: impl IntoIterator<Item = TermId>,
        step: usize,
        functions: &mut Functions,
    ) -> Result<(), Stop> {
        let terms = &self.slice.system.terms;
        for call in terms.subterms(roots) {
            let Term::Apply(op @ Op::Call(_), operands) = terms.get(call) else { continue };
            let names: Vec<String> = operands.iter().chain([&call]).map(|&part| self.at(part, step)).collect();
            let mut arguments = self.solver.values(&names)?;
            if let Some(result) = arguments.pop() {
                functions.insert((*op, arguments), result);
            }
        }
        Ok(())
    }

    /// The formula that says that the first step is step 0 or follows one on which `claim` held. A claim that
    /// reads two steps says nothing here.
    pub fn held_before_first_step(&mut self, claim: TermId) -> String {
        let system = self.slice.system;
        self.at(system.terms.or([TermId::INIT, system.shifted_back(claim).unwrap_or(TermId::TRUE)]), 0)
    }

    /// Asserts a proved invariant on the first step and the one before, if the slice covers it.
    pub fn assume_around_first_step(&mut self, invariant: TermId) {
        if self.can_express(invariant) {
            let around = [self.held_before_first_step(invariant), self.at(invariant, 0)];
            self.solver.assert(all_of(&around));
        }
    }
}
