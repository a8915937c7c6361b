//! Explains one concrete step by the few literals that make it reach its target, and so finds other states
//! that reach it too. Definitions are substituted on the way, along the branches that the step takes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cube::{Cube, Literal};
use super::project::{Projection, Relation};
use crate::smt::Stop;
use crate::system::linear::Linear;
use crate::system::{Number, Op, Simulator, Slice, Sort, Term, TermId, Terms, Trace, Value, VarId};

const STACK_RESERVE: usize = 64 << 10;
const STACK_GROWTH: usize = 4 << 20;

pub(super) struct Explainer<'a> {
    slice: &'a Slice<'a>,
    goal: TermId,
    simulator: Simulator<'a>,
    /// The subterms whose value does not depend on the state before. Citing these adds no literal to a cube.
    stateless: FxHashSet<TermId>,
    has_division: bool,
    /// Whether a call stays in the cube, with its arguments put in terms of the latches, or is projected away.
    pub keeps_calls: bool,
}

impl<'a> Explainer<'a> {
    pub fn new(slice: &'a Slice<'a>, goal: TermId, has_division: bool, keeps_calls: bool) -> Self {
        let mut simulator = Simulator::new(slice);
        simulator.watch(goal);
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
        Self { slice, goal, simulator, stateless, has_division, keeps_calls }
    }

    /// A cube around the state before `step`, whose states all have a step into `target`, or else to a
    /// failure of the goal. `step` is not step 0.
    pub fn predecessors(&mut self, mut step: Trace, target: Option<&Cube>) -> Result<Cube, Stop> {
        let (slice, terms) = (self.slice, &self.slice.system.terms);
        if self.keeps_calls {
            for literal in target.map(Cube::literals).unwrap_or_default() {
                self.simulator.watch(literal.term);
            }
        }
        self.simulator.settle_aliases(&mut step.before);
        let is_legal = self.simulator.step(&step.before, &mut step.steps[0], false, &mut step.functions);
        let after = |variable: VarId| &step.steps[0][slice.position(variable).unwrap_or_default()];
        let arrives = match target {
            Some(cube) if self.keeps_calls => {
                cube.literals().iter().all(|literal| self.simulator.value(literal.term).is_true())
            }
            Some(cube) => cube.literals().iter().all(|literal| literal.holds(terms, &after)),
            None => !self.simulator.value(self.goal).is_true(),
        };
        if !is_legal || !arrives {
            return Err(Stop::Solver("the solver's model does not satisfy the query".to_owned()));
        }

        let mut walk = Walk {
            explainer: self,
            terms,
            step: &step,
            justified: FxHashSet::default(),
            sums: FxHashMap::default(),
            booleans: Vec::new(),
            projection: Projection::new(terms, self.has_division),
        };
        for literal in target.map(Cube::literals).unwrap_or_default() {
            match &literal.bound {
                Some(bound) => {
                    let sum = walk.expand(&bound.sum);
                    walk.projection.require(sum, if bound.strict { Relation::Below } else { Relation::AtMost });
                }
                None => walk.justify(literal.term),
            }
        }
        if target.is_none() {
            walk.justify(self.goal);
        }
        slice.constraints.iter().for_each(|constraint| walk.justify(constraint.condition));
        let bounds = walk.projection.finish().into_iter().map(|bound| Literal::bound(terms, bound));
        Ok(Cube::new(walk.booleans.into_iter().chain(bounds)))
    }
}

/// In its sums a latch before the step stands as its `Var`, as in cubes, and a free variable of the step as
/// its `Pre`, which is merely a name to project away.
struct Walk<'w> {
    explainer: &'w Explainer<'w>,
    terms: &'w Terms,
    step: &'w Trace,
    justified: FxHashSet<TermId>,
    sums: FxHashMap<TermId, Linear>,
    booleans: Vec<Literal>,
    projection: Projection<'w>,
}

impl<'w> Walk<'w> {
    fn is_true(&self, term: TermId) -> bool {
        self.explainer.simulator.value(term).is_true()
    }

    fn value_in(&self, state: &'w [Value], variable: VarId) -> &'w Value {
        &state[self.explainer.slice.position(variable).unwrap_or_default()]
    }

    /// What a variable's previous value stands for, if it is an alias.
    fn source_before(&self, variable: VarId) -> Option<TermId> {
        let slice = self.explainer.slice;
        slice.definition(variable).filter(|equation| equation.alias).map(|alias| slice.system.before(alias))
    }

    /// Collects literals under which the Boolean `term` keeps the value that it has.
    fn justify(&mut self, term: TermId) {
        if self.justified.insert(term) {
            stacker::maybe_grow(STACK_RESERVE, STACK_GROWTH, || self.justify_anew(term));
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
                let opposite = difference.scaled(&Number::MINUS_ONE);
                let (sum, relation) = match (op, self.is_true(term)) {
                    (Op::Eq, true) => (difference, Relation::Equal),
                    (Op::Eq, false) if self.projection.value(&difference).is_negative() => {
                        (difference, Relation::Below)
                    }
                    (Op::Le, true) => (difference, Relation::AtMost),
                    (Op::Lt, true) => (difference, Relation::Below),
                    (Op::Lt, false) => (opposite, Relation::AtMost),
                    _ => (opposite, Relation::Below),
                };
                self.projection.require(sum, relation);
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

    fn take_branch(&mut self, operands: &[TermId]) -> TermId {
        self.justify(operands[0]);
        operands[if self.is_true(operands[0]) { 1 } else { 2 }]
    }

    fn expand(&mut self, over_terms: &Linear) -> Linear {
        let start = Linear::constant(over_terms.constant.clone());
        over_terms.summands.iter().fold(start, |total, (term, factor)| total.plus(factor, &self.sum(*term)))
    }

    /// The numeric `term` as a sum, valid under the literals collected.
    fn sum(&mut self, term: TermId) -> Linear {
        if let Some(sum) = self.sums.get(&term) {
            return sum.clone();
        }
        let sum = stacker::maybe_grow(STACK_RESERVE, STACK_GROWTH, || self.sum_anew(term));
        self.sums.insert(term, sum.clone());
        sum
    }

    fn sum_anew(&mut self, term: TermId) -> Linear {
        let (slice, system) = (self.explainer.slice, self.explainer.slice.system);
        match self.terms.get(term) {
            Term::Var(variable) => {
                let sum = match slice.definition(*variable) {
                    Some(equation) => self.sum(equation.value),
                    None => self.projection.local(
                        system.previous(*variable),
                        self.value_in(&self.step.steps[0], *variable).number().clone(),
                    ),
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
            Term::Apply(op @ (Op::IntDiv | Op::Mod | Op::Floor), operands) => {
                let dividend = self.sum(operands[0]);
                let divisor =
                    operands.get(1).and_then(|&divisor| self.terms.as_number(divisor)).unwrap_or(&Number::ONE);
                self.projection.divide(*op, &dividend, divisor)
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
