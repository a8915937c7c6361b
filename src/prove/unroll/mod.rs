//! A slice laid out over consecutive steps in one solver.
//!
//! The engines see only this. Behind it is an SMT solver, or a SAT solver if every value comes from a small set.

mod arithmetic;
mod finite;
mod floors;
mod formula;
mod linearised;
mod products;
mod render;
mod smt;

use std::collections::BTreeMap;
use std::time::Duration;

use rustc_hash::FxHashSet;

use self::arithmetic::Arithmetic;
pub(crate) use self::finite::Domains;
use self::finite::FiniteEncoding;
pub(crate) use self::formula::Formula;
use self::linearised::LinearisedEncoding;
use self::smt::SmtEncoding;
use crate::smt::{Aim, Budget, Solvers, Stop, Switch};
use crate::system::{ElementId, ElementSet, Functions, Op, Slice, Sort, Term, TermId, Trace, Value, VarId};
use crate::tuning::Technique;
use crate::tuning::engines::finite::MOST_TERMS;

/// Where the first step of an unrolling lies in a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    AtInit,
    Anywhere,
}

/// How a slice is put to a solver.
#[derive(Clone, Copy)]
pub(crate) struct Layout<'l> {
    pub start: Start,
    /// The elements that hold only while their switch is assumed.
    pub switched: &'l ElementSet,
    /// With these, the solver is the SAT solver.
    pub domains: Option<&'l Domains>,
    pub aim: Aim,
}

impl Layout<'_> {
    /// Every element holds, in an SMT solver.
    pub fn new(start: Start) -> Self {
        static NONE: ElementSet = ElementSet::new();
        Self { start, switched: &NONE, domains: None, aim: Aim::Proof }
    }
}

/// The switch of each switched element.
type Switches = BTreeMap<ElementId, Switch>;

/// What a kind of solver does for an [`Unrolling`], whose methods of the same names say more.
trait Encoding {
    fn element_switches(&self) -> &Switches;
    /// Defines the next step, and asserts none of its constraints.
    fn define_step(&mut self, step: usize);
    fn can_express(&mut self, term: TermId) -> bool;
    fn new_switch(&mut self) -> Switch;
    fn assert(&mut self, formula: &Formula);
    fn is_satisfiable(&mut self, assumed: &[Switch]) -> Result<bool, Stop>;
    fn unsat_core(&mut self) -> Result<FxHashSet<Switch>, Stop>;
    fn values(&mut self, terms: &[(TermId, usize)]) -> Result<Vec<Value>, Stop>;
    fn are_on(&mut self, switches: &[Switch]) -> Result<Vec<bool>, Stop>;
    /// The variables that have a value of their own at the step before the first.
    fn known_before(&self) -> Vec<VarId>;
    fn budget(&mut self) -> &mut Budget;
    fn queries(&self) -> u64;

    fn is_nonlinear(&self) -> bool {
        false
    }

    fn limit_nonlinear_queries(&mut self, _limit: Duration) {}

    fn changed_solver(&self) -> bool {
        false
    }
}

pub(crate) struct Unrolling<'a> {
    pub slice: &'a Slice<'a>,
    encoding: Box<dyn Encoding + 'a>,
    length: usize,
    temporary: Option<Switch>,
    /// The terms whose values only the solver knows.
    unspecified: Vec<TermId>,
}

impl<'a> Unrolling<'a> {
    /// An unrolling of no steps. Its queries count for `technique`.
    pub fn new(
        solvers: &'a Solvers,
        technique: &'static str,
        slice: &'a Slice<'a>,
        layout: Layout,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let encoding: Box<dyn Encoding> = match layout.domains {
            Some(domains) => Box::new(FiniteEncoding::new(solvers, technique, slice, layout, domains, budget)),
            None => match Arithmetic::of(solvers, slice, layout) {
                arithmetic if arithmetic.logic.nonlinear && solvers.uses(Technique::Linearisation) => {
                    Box::new(LinearisedEncoding::new(solvers, technique, slice, layout, arithmetic, budget)?)
                }
                arithmetic => Box::new(SmtEncoding::new(solvers, technique, slice, layout, arithmetic, budget)?),
            },
        };
        let unspecified = slice.subterms.iter().copied().filter(|&term| slice.system.terms.is_unspecified(term));
        Ok(Self { slice, encoding, length: 0, temporary: None, unspecified: unspecified.collect() })
    }

    /// In the SAT solver, if the declared types allow that. A large slice is left to the SMT solver, which simplifies it
    /// first, so that not all engines depend on the one.
    pub fn by_types(
        solvers: &'a Solvers,
        technique: &'static str,
        slice: &'a Slice<'a>,
        layout: Layout,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let is_small = slice.subterms.len() <= MOST_TERMS;
        let domains = is_small.then(|| Domains::declared(solvers, slice, layout.switched)).flatten();
        Self::new(solvers, technique, slice, Layout { domains: domains.as_ref(), ..layout }, budget)
    }

    /// Its runs are those on which `goal` first fails at the last of `length` steps.
    pub fn of_counterexamples(
        solvers: &'a Solvers,
        technique: &'static str,
        slice: &'a Slice<'a>,
        goal: TermId,
        length: usize,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut unrolling =
            Self::by_types(solvers, technique, slice, Layout { aim: Aim::Run, ..Layout::new(Start::AtInit) }, budget)?;
        for step in 0..length {
            budget.checkpoint()?;
            unrolling.add_step();
            unrolling.assert(if step + 1 < length { Formula::At(goal, step) } else { !Formula::At(goal, step) });
        }
        Ok(unrolling)
    }

    /// The switches of those `elements` that have one.
    pub fn switches<'e>(&self, elements: impl IntoIterator<Item = &'e ElementId>) -> Vec<Switch> {
        let switches = self.encoding.element_switches();
        elements.into_iter().filter_map(|element| switches.get(element).copied()).collect()
    }

    /// The elements whose switches are among `switches`.
    pub fn elements_of(&self, switches: &FxHashSet<Switch>) -> ElementSet {
        let all = self.encoding.element_switches().iter();
        all.filter(|(_, switch)| switches.contains(switch)).map(|(element, _)| *element).collect()
    }

    /// Whether a formula may hold `term`. Any part of the slice may stand in one.
    pub fn can_express(&mut self, term: TermId) -> bool {
        self.slice.covers(term) && self.encoding.can_express(term)
    }

    pub fn is_nonlinear(&self) -> bool {
        self.encoding.is_nonlinear()
    }

    /// Whether the slice calls a function that has no meaning of its own, or may divide by zero.
    pub fn has_calls(&self) -> bool {
        let is_call = |term: TermId| matches!(self.slice.system.terms.get(term), Term::Apply(Op::Call(_), _));
        self.unspecified.iter().any(|&term| self.is_nonlinear() || is_call(term))
    }

    pub fn length(&self) -> usize {
        self.length
    }

    /// Adds steps until there are `length`. Their [`Formula::Constraints`] are left to the caller.
    pub fn extend_to(&mut self, length: usize) {
        (self.length..length).for_each(|step| self.encoding.define_step(step));
        self.length = self.length.max(length);
    }

    /// Adds one step and asserts its constraints.
    pub fn add_step(&mut self) {
        self.extend_to(self.length + 1);
        self.assert(Formula::Constraints(self.length - 1));
    }

    /// This ends the last query's model or core, as all that follows does.
    pub fn assert(&mut self, formula: Formula) {
        self.encoding.assert(&formula);
    }

    pub fn new_switch(&mut self) -> Switch {
        self.encoding.new_switch()
    }

    /// A new switch that turns `formula` on.
    pub fn switch_for(&mut self, formula: Formula) -> Switch {
        let switch = self.new_switch();
        self.assert(Formula::On(switch).implies(formula));
        switch
    }

    /// Like [`Self::switch_for`]. The next call turns the switch off for good, so that the solver can forget it.
    pub fn temporary_switch_for(&mut self, formula: Formula) -> Switch {
        let switch = self.switch_for(formula);
        if let Some(spent) = self.temporary.replace(switch) {
            self.assert(!Formula::On(spent));
        }
        switch
    }

    /// Whether the assertions can hold with `assumed` on.
    pub fn is_satisfiable(&mut self, assumed: &[Switch]) -> Result<bool, Stop> {
        self.encoding.is_satisfiable(assumed)
    }

    /// After an unsatisfiable query, assumptions that suffice for that.
    pub fn unsat_core(&mut self) -> Result<FxHashSet<Switch>, Stop> {
        self.encoding.unsat_core()
    }

    /// After a satisfiable query, the value of each term at its step.
    pub fn values(&mut self, terms: &[(TermId, usize)]) -> Result<Vec<Value>, Stop> {
        self.encoding.values(terms)
    }

    pub fn are_on(&mut self, switches: &[Switch]) -> Result<Vec<bool>, Stop> {
        self.encoding.are_on(switches)
    }

    /// That of the next queries.
    pub fn budget(&mut self) -> &mut Budget {
        self.encoding.budget()
    }

    pub fn queries(&self) -> u64 {
        self.encoding.queries()
    }

    /// Makes later nonlinear queries undecided after `limit`. The unrolling can go on after that.
    pub fn limit_nonlinear_queries(&mut self, limit: Duration) {
        self.encoding.limit_nonlinear_queries(limit);
    }

    /// Whether any answer came from another solver than the usual one, after a race or a fallback.
    pub fn changed_solver(&self) -> bool {
        self.encoding.changed_solver()
    }

    /// After a satisfiable query, the first `length` steps of the solver's run. It has values only for the
    /// free variables and for those of the elements that were `off`: a [`crate::system::Simulator`] does the rest.
    pub fn free_values(&mut self, length: usize, off: impl Fn(ElementId) -> bool) -> Result<Trace, Stop> {
        Ok(self.read_run(length, off)?.1)
    }

    /// Like [`Self::free_values`], and tells first whether the run starts at step 0.
    pub fn read_run(&mut self, length: usize, off: impl Fn(ElementId) -> bool) -> Result<(bool, Trace), Stop> {
        let (slice, system, switches) = (self.slice, self.slice.system, self.encoding.element_switches());
        let is_off = |element: ElementId| switches.contains_key(&element) && off(element);
        let loose = slice.definitions.iter().filter(|equation| equation.element.is_some_and(is_off));
        let free: Vec<VarId> = slice.free_variables().chain(loose.map(|equation| equation.variable)).collect();
        let earlier = self.encoding.known_before();
        let calls = self.unspecified.iter().flat_map(|term| system.terms.operands(*term).iter().chain([term]));
        let of_step: Vec<TermId> =
            free.iter().map(|&variable| system.current(variable)).chain(calls.copied()).collect();
        let mut wanted = vec![(TermId::INIT, 0)];
        wanted.extend(earlier.iter().map(|&variable| (system.previous(variable), 0)));
        wanted.extend((0..length).flat_map(|step| of_step.iter().map(move |&term| (term, step))));

        let mut values = self.encoding.values(&wanted)?.into_iter();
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
            trace.before[position(variable)] = take(system.variable(variable).sort)?;
        }
        for state in &mut trace.steps {
            for &variable in &free {
                state[position(variable)] = take(system.variable(variable).sort)?;
            }
            for &term in &self.unspecified {
                let Term::Apply(op, operands) = system.terms.get(term) else { continue };
                let arguments = operands.iter().map(|&operand| take(system.terms.sort(operand)));
                let arguments = arguments.collect::<Result<_, _>>()?;
                trace.functions.insert((*op, arguments), take(system.terms.sort(term))?);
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
            let parts: Vec<_> = operands.iter().chain([&call]).map(|&part| (part, step)).collect();
            let mut arguments = self.values(&parts)?;
            if let Some(result) = arguments.pop() {
                functions.insert((*op, arguments), result);
            }
        }
        Ok(())
    }

    /// Says that the first step is step 0 or follows one on which `claim` held. A claim that reads two steps says
    /// nothing here.
    pub fn held_before_first_step(&mut self, claim: TermId) -> Formula {
        let before = self.slice.system.shifted_back(claim).filter(|&before| self.encoding.can_express(before));
        Formula::any([Formula::AT_INIT, Formula::At(before.unwrap_or(TermId::TRUE), 0)])
    }

    /// Asserts a proved invariant on the first step and the one before, if the slice covers it.
    pub fn assume_around_first_step(&mut self, invariant: TermId) {
        if self.can_express(invariant) {
            let before = self.held_before_first_step(invariant);
            self.assert(Formula::all([before, Formula::At(invariant, 0)]));
        }
    }
}
