//! Explains one concrete step by the few literals that make it reach its target, and so finds other states
//! that reach it too. Definitions are substituted on the way, along the branches that the step takes.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lustre::limits::deep;
use crate::smt::Stop;
use crate::system::cube::{Cube, Literal};
use crate::system::linear::Linear;
use crate::system::project::{Projection, Relation};
use crate::system::{Number, Op, Simulator, Slice, Sort, Term, TermId, Terms, Trace, Value, VarId};

/// Where a step leads.
#[derive(Clone, Copy)]
pub(super) enum Target<'t> {
    Cube(&'t Cube),
    FailureOf(TermId),
}

pub(super) struct Explainer<'a> {
    pub slice: &'a Slice<'a>,
    pub simulator: Simulator<'a>,
    /// The subterms whose value does not depend on the state before. Citing these adds no literal to a cube.
    stateless: FxHashSet<TermId>,
    has_division: bool,
    /// Whether a call stays in the cube, with its arguments put in terms of the latches, or is projected away.
    pub keeps_calls: bool,
}

impl<'a> Explainer<'a> {
    /// The goals are the roots of `slice`.
    pub fn new(slice: &'a Slice<'a>, has_division: bool, keeps_calls: bool) -> Self {
        let mut simulator = Simulator::new(slice);
        slice.roots.iter().for_each(|&goal| _ = simulator.watch(goal));
        slice.latches.iter().for_each(|&latch| _ = simulator.watch(slice.system.current(latch)));
        let (system, terms) = (slice.system, &slice.system.terms);
        let mut stateless: FxHashSet<TermId> =
            slice.free_variables().map(|variable| system.current(variable)).collect();
        for term in simulator.terms_in_order() {
            let is_stateless = match terms.get(term) {
                Term::Pre(_) => false,
                Term::Var(variable) => {
                    slice.definition(*variable).is_none_or(|equation| stateless.contains(&equation.value))
                }
                _ => terms.operands(term).iter().all(|operand| stateless.contains(operand)),
            };
            if is_stateless {
                stateless.insert(term);
            }
        }
        Self { slice, simulator, stateless, has_division, keeps_calls }
    }

    /// A cube around the state before `step`, whose states all have a step to `target`. `step` is not step 0, and gets
    /// the values of its defined variables.
    pub fn predecessors(&mut self, step: &mut Trace, target: Target) -> Result<Cube, Stop> {
        let (slice, terms) = (self.slice, &self.slice.system.terms);
        if let (Target::Cube(cube), true) = (target, self.keeps_calls) {
            cube.literals().iter().for_each(|literal| _ = self.simulator.watch(literal.term));
        }
        slice.settle_aliases(&mut step.before);
        let is_legal = self.simulator.step(&step.before, &mut step.steps[0], false, &mut step.functions);
        let after = |variable: VarId| slice.value_in(&step.steps[0], variable);
        let arrives = match target {
            Target::Cube(cube) if self.keeps_calls => {
                cube.literals().iter().all(|literal| self.simulator.value(literal.term).is_true())
            }
            Target::Cube(cube) => cube.literals().iter().all(|literal| literal.holds(terms, &after)),
            Target::FailureOf(goal) => !self.simulator.value(goal).is_true(),
        };
        if !is_legal || !arrives {
            return Err(Stop::wrong_model());
        }

        let mut walk = Walk::new(self, step, false);
        match target {
            Target::Cube(cube) => cube.literals().iter().for_each(|literal| walk.require(literal)),
            Target::FailureOf(goal) => walk.justify(goal),
        }
        slice.constraints.iter().for_each(|constraint| walk.justify(constraint.condition));
        Ok(walk.finish())
    }
}

/// In its sums a latch before the step stands as its `Var`, as in cubes, and a free variable of the step as
/// its `Pre`, which is merely a name to project away.
pub(super) struct Walk<'w> {
    explainer: &'w Explainer<'w>,
    terms: &'w Terms,
    step: &'w Trace,
    /// Whether the free variables keep their values instead.
    holds_inputs: bool,
    justified: FxHashSet<TermId>,
    sums: FxHashMap<TermId, Linear>,
    pub booleans: Vec<Literal>,
    pub projection: Projection<'w>,
}

impl<'w> Walk<'w> {
    /// `step` must be the last that the explainer's simulator has made.
    pub fn new(explainer: &'w Explainer<'w>, step: &'w Trace, holds_inputs: bool) -> Self {
        let terms = &explainer.slice.system.terms;
        let (justified, sums, projection) =
            (Default::default(), Default::default(), Projection::new(terms, explainer.has_division));
        Self { explainer, terms, step, holds_inputs, justified, sums, booleans: Vec::new(), projection }
    }

    /// The literals collected, over the latches alone.
    pub fn finish(self) -> Cube {
        let bounds = self.projection.finish().into_iter().map(|bound| Literal::bound(self.terms, bound));
        Cube::new(self.booleans.into_iter().chain(bounds))
    }

    /// Collects literals under which `literal` holds after the step.
    fn require(&mut self, literal: &Literal) {
        let Some(bound) = &literal.bound else { return self.justify(literal.term) };
        let sum = self.expand(&bound.sum);
        self.projection.require(sum, if bound.strict { Relation::Below } else { Relation::AtMost });
    }

    fn is_true(&self, term: TermId) -> bool {
        self.explainer.simulator.value(term).is_true()
    }

    fn value_in(&self, state: &'w [Value], variable: VarId) -> &'w Value {
        self.explainer.slice.value_in(state, variable)
    }

    /// What a variable's previous value stands for, if it is an alias.
    fn source_before(&self, variable: VarId) -> Option<TermId> {
        let slice = self.explainer.slice;
        slice.definition(variable).filter(|equation| equation.alias).map(|alias| slice.system.before(alias))
    }

    /// Collects literals under which the Boolean `term` keeps the value that it has.
    pub fn justify(&mut self, term: TermId) {
        if self.justified.insert(term) {
            deep(|| self.justify_anew(term));
        }
    }

    fn justify_anew(&mut self, term: TermId) {
        let (slice, terms) = (self.explainer.slice, self.terms);
        match terms.get(term) {
            Term::Apply(op @ Op::Call(_), arguments) if self.explainer.keeps_calls => {
                let call = self.call_over_latches(*op, arguments, Sort::Bool);
                self.booleans.push(Literal::boolean(if self.is_true(term) { call } else { terms.not(call) }));
            }
            Term::Constant(_) | Term::Init | Term::Apply(Op::Call(_), _) => {}
            Term::Var(variable) => {
                if let Some(equation) = slice.definition(*variable) {
                    self.justify(equation.value);
                }
            }
            Term::Pre(variable) => match self.source_before(*variable) {
                Some(source) => self.justify(source),
                None => {
                    let (latch, value) = (slice.system.current(*variable), self.value_in(&self.step.before, *variable));
                    self.booleans.push(Literal::boolean(if value.is_true() { latch } else { terms.not(latch) }));
                }
            },
            Term::Apply(op @ (Op::And | Op::Or), operands) if self.is_true(term) == (*op == Op::Or) => {
                let deciding = operands.iter().copied().filter(|&operand| self.is_true(operand) == self.is_true(term));
                let cheapest = deciding.min_by_key(|operand| {
                    (!self.justified.contains(operand), !self.explainer.stateless.contains(operand))
                });
                if let Some(operand) = cheapest {
                    self.justify(operand);
                }
            }
            Term::Apply(Op::Ite, operands) => {
                let taken = self.take_branch(operands);
                self.justify(taken);
            }
            Term::Apply(op @ (Op::Eq | Op::Le | Op::Lt), operands) if terms.sort(operands[0]) != Sort::Bool => {
                let difference = self.sum(operands[0]).minus(&self.sum(operands[1]));
                self.projection.require_comparison(*op, difference, self.is_true(term));
            }
            Term::Apply(_, operands) => operands.iter().for_each(|&operand| self.justify(operand)),
        }
    }

    /// A call that reads only the state before, and has the same value under the literals collected.
    fn call_over_latches(&mut self, function: Op, arguments: &[TermId], sort: Sort) -> TermId {
        let arguments: Vec<TermId> = arguments.iter().map(|&argument| self.argument_over_latches(argument)).collect();
        self.terms.apply(function, &arguments, sort)
    }

    /// An argument that reads inputs is pinned: to a latch with the same value if there is one, else to that value.
    fn argument_over_latches(&mut self, argument: TermId) -> TermId {
        let (slice, terms, sort) = (self.explainer.slice, self.terms, self.terms.sort(argument));
        if sort == Sort::Bool {
            self.justify(argument);
            return terms.bool(self.is_true(argument));
        }
        let mut sum = self.sum(argument);
        // A call within a call is pinned too, since cubes would otherwise nest calls without end.
        let has_call = sum.atoms().any(|atom| matches!(terms.get(atom), Term::Apply(Op::Call(_), _)));
        if has_call || self.projection.has_local(&sum) {
            let value = self.projection.value(&sum);
            let equal_latch = slice.latches.iter().find(|&&latch| {
                slice.system.variable(latch).sort == sort && *self.value_in(&self.step.before, latch).number() == value
            });
            let pinned = match equal_latch {
                Some(&latch) => self.projection.kept(slice.system.current(latch), value),
                None => Linear::constant(value),
            };
            self.projection.require(sum.minus(&pinned), Relation::Equal);
            sum = pinned;
        }
        let term = sum.to_term(terms);
        if terms.sort(term) == sort { term } else { terms.to_real(term) }
    }

    /// The value of a factor or divisor, which the literals collected then fix.
    fn pinned(&mut self, term: TermId) -> Number {
        let sum = self.sum(term);
        let value = self.projection.value(&sum);
        self.projection.require(sum.shifted(&-&value), Relation::Equal);
        value
    }

    fn take_branch(&mut self, operands: &[TermId]) -> TermId {
        self.justify(operands[0]);
        operands[if self.is_true(operands[0]) { 1 } else { 2 }]
    }

    fn expand(&mut self, over_terms: &Linear) -> Linear {
        let start = Linear::constant(over_terms.constant.clone());
        over_terms.summands.iter().fold(start, |total, (term, factor)| total.plus(factor, &self.sum(*term)))
    }

    /// The numeric `term` as a sum, valid under the literals collected.
    pub fn sum(&mut self, term: TermId) -> Linear {
        if let Some(sum) = self.sums.get(&term) {
            return sum.clone();
        }
        let sum = deep(|| self.sum_anew(term));
        self.sums.insert(term, sum.clone());
        sum
    }

    fn sum_anew(&mut self, term: TermId) -> Linear {
        let (slice, system) = (self.explainer.slice, self.explainer.slice.system);
        match self.terms.get(term) {
            Term::Var(variable) => {
                let value = || self.explainer.slice.value_in(&self.step.steps[0], *variable).number().clone();
                let sum = match slice.definition(*variable) {
                    Some(equation) => self.sum(equation.value),
                    None if self.holds_inputs => Linear::constant(value()),
                    None => self.projection.local(system.previous(*variable), value()),
                };
                if let Some((low, high)) =
                    system.variable(*variable).range.as_ref().filter(|_| self.projection.has_local(&sum))
                {
                    self.projection.require(Linear::constant(low.clone()).minus(&sum), Relation::AtMost);
                    self.projection.require(sum.shifted(&-high), Relation::AtMost);
                }
                sum
            }
            Term::Pre(variable) => match self.source_before(*variable) {
                Some(source) => self.sum(source),
                None => self
                    .projection
                    .kept(system.current(*variable), self.value_in(&self.step.before, *variable).number().clone()),
            },
            Term::Apply(Op::Ite, operands) => {
                let taken = self.take_branch(operands);
                self.sum(taken)
            }
            Term::Apply(op @ (Op::Div | Op::IntDiv | Op::Mod | Op::Floor), operands) => {
                let dividend = self.sum(operands[0]);
                match operands.get(1).map_or(Number::ONE, |&divisor| self.pinned(divisor)) {
                    divisor if divisor.is_zero() => {
                        self.projection.local(term, self.explainer.simulator.value(term).number().clone())
                    }
                    divisor if *op == Op::Div => dividend.scaled(&(&Number::ONE / &divisor)),
                    divisor => self.projection.divide(*op, &dividend, &divisor),
                }
            }
            Term::Apply(Op::Mul, factors) if self.terms.is_nonlinear(term) => {
                // A factor that reads no state costs the cube nothing.
                let mut cost =
                    |it: TermId| (!self.sum(it).summands.is_empty(), !self.explainer.stateless.contains(&it));
                let pinned = usize::from(cost(factors[1]) < cost(factors[0]));
                let factor = self.pinned(factors[pinned]);
                self.sum(factors[1 - pinned]).scaled(&factor)
            }
            Term::Apply(op @ Op::Call(_), arguments) => {
                let value = self.explainer.simulator.value(term).number().clone();
                if !self.explainer.keeps_calls {
                    return self.projection.local(term, value);
                }
                let call = self.call_over_latches(*op, arguments, self.terms.sort(term));
                self.projection.kept(call, value)
            }
            _ => self.expand(&Linear::of(self.terms, term)),
        }
    }
}
