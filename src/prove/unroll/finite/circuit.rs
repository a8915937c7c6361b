//! The terms of a slice at each step, as gates of the SAT solver.

use rustc_hash::FxHashMap;

use super::Domains;
use super::ladder::Ladder;
use crate::lustre::limits::deep;
use crate::prove::unroll::{Layout, Start, Switches};
use crate::smt::{Budget, Lit, Sat, Solvers};
use crate::system::{ElementId, Number, Op, Slice, Sort, Term, TermId, Value, VarId};
use crate::tuning::engines::finite::MOST_TERM_VALUES;

#[derive(Clone)]
pub(super) enum Signal {
    Bool(Lit),
    Number(Ladder),
}

/// Each method gives `None` if some value does not come from a small set.
pub(super) struct Circuit<'a> {
    pub sat: Sat<'a>,
    pub slice: &'a Slice<'a>,
    pub switches: Switches,
    /// The variables that have a value of their own before the first step.
    pub before: FxHashMap<VarId, Signal>,
    /// By step: says that its constraints hold.
    pub constraints: Vec<Lit>,
    /// The most values that a term may have.
    pub most_values: usize,
    domains: Domains,
    at_init: Lit,
    steps: Vec<Step>,
}

#[derive(Default)]
struct Step {
    variables: FxHashMap<VarId, Signal>,
    terms: FxHashMap<TermId, Signal>,
}

impl<'a> Circuit<'a> {
    pub fn new(
        solvers: &'a Solvers,
        technique: &'static str,
        slice: &'a Slice<'a>,
        layout: Layout,
        domains: &Domains,
        budget: &Budget,
    ) -> Self {
        let mut sat = Sat::new(solvers, technique, budget);
        Self {
            switches: layout.switched.iter().map(|&element| (element, sat.new_switch())).collect(),
            at_init: if layout.start == Start::AtInit { sat.constant(true) } else { sat.fresh() },
            sat,
            slice,
            before: FxHashMap::default(),
            constraints: Vec::new(),
            most_values: MOST_TERM_VALUES,
            domains: domains.clone(),
            steps: Vec::new(),
        }
    }

    pub fn domains(&self) -> &Domains {
        &self.domains
    }

    fn switch_of(&self, element: Option<ElementId>) -> Option<Lit> {
        Some(self.sat.literal_of(*self.switches.get(&element?)?))
    }

    pub fn add_step(&mut self) -> Option<()> {
        let (slice, step, mut constraints) = (self.slice, self.steps.len(), Vec::new());
        self.steps.push(Step::default());
        for variable in slice.free_variables() {
            let signal = self.fresh(variable)?;
            self.steps[step].variables.insert(variable, signal);
        }
        for equation in &slice.definitions {
            let signal = match (self.signal(equation.value, step)?, self.switch_of(equation.element)) {
                (value, Some(switch)) => self.switched(equation.variable, switch, &value)?,
                (Signal::Number(value), None) => {
                    Signal::Number(self.narrowed(equation.variable, &value, &mut constraints))
                }
                (value, None) => value,
            };
            self.steps[step].variables.insert(equation.variable, signal);
        }
        for constraint in &slice.constraints {
            let holds = self.literal(constraint.condition, step)?;
            let switch = self.switch_of(constraint.element).unwrap_or(self.sat.constant(true));
            constraints.push(self.sat.or([!switch, holds]));
        }
        self.constraints.push(self.sat.and(constraints));
        Some(())
    }

    /// Forgets the signals of the terms of `step`. They are made again if they are needed, from the same gates.
    pub fn forget_terms(&mut self, step: usize) {
        self.steps[step].terms = FxHashMap::default();
    }

    fn fresh(&mut self, variable: VarId) -> Option<Signal> {
        if self.slice.system.variable(variable).sort == Sort::Bool {
            return Some(Signal::Bool(self.sat.fresh()));
        }
        Some(Signal::Number(Ladder::fresh(&mut self.sat, &self.domains.values(self.slice.system, variable)?)))
    }

    /// Any value of `variable`, which equals `value` while `switch` is on.
    fn switched(&mut self, variable: VarId, switch: Lit, value: &Signal) -> Option<Signal> {
        let free = self.fresh(variable)?;
        let equal = self.equal(&free, value);
        self.sat.add_clause([!switch, equal]);
        Some(free)
    }

    /// Without the values that `variable` has on no run, which would otherwise pile up from step to step.
    fn narrowed(&mut self, variable: VarId, value: &Ladder, constraints: &mut Vec<Lit>) -> Ladder {
        let (range, proved) = (self.slice.system.variable(variable).range.as_ref(), self.domains.proved(variable));
        let is_possible = |number: &Number| {
            range.is_none_or(|(low, high)| (low..=high).contains(&number))
                && proved.is_none_or(|values| values.binary_search(number).is_ok())
        };
        // Such a value may be impossible only because an assertion on it ends the run.
        constraints.extend(value.values().filter(|it| !is_possible(it)).map(|it| !value.is(&mut self.sat, it)));
        value.only(&self.sat, is_possible)
    }

    fn before(&mut self, variable: VarId) -> Option<Signal> {
        if let Some(signal) = self.before.get(&variable) {
            return Some(signal.clone());
        }
        let signal = match self.slice.definition(variable).filter(|equation| equation.alias) {
            None => self.fresh(variable)?,
            Some(alias) => {
                let source = self.signal(self.slice.system.before(alias), 0)?;
                let Some(switch) = self.switch_of(alias.element) else { return Some(source) };
                self.switched(variable, switch, &source)?
            }
        };
        self.before.insert(variable, signal.clone());
        Some(signal)
    }

    pub fn literal(&mut self, term: TermId, step: usize) -> Option<Lit> {
        let Signal::Bool(literal) = self.signal(term, step)? else { return None };
        Some(literal)
    }

    pub fn ladder(&mut self, term: TermId, step: usize) -> Option<Ladder> {
        let Signal::Number(ladder) = self.signal(term, step)? else { return None };
        Some(ladder)
    }

    pub fn signal(&mut self, term: TermId, step: usize) -> Option<Signal> {
        if let Some(signal) = self.steps[step].terms.get(&term) {
            return Some(signal.clone());
        }
        let signal = match self.slice.system.terms.get(term) {
            Term::Constant(Value::Bool(truth)) => return Some(Signal::Bool(self.sat.constant(*truth))),
            Term::Constant(Value::Number(number)) => Signal::Number(Ladder::constant(&self.sat, number.clone())),
            Term::Init => return Some(Signal::Bool(if step == 0 { self.at_init } else { self.sat.constant(false) })),
            Term::Var(variable) => return self.steps[step].variables.get(variable).cloned(),
            Term::Pre(variable) if step > 0 => return self.steps[step - 1].variables.get(variable).cloned(),
            &Term::Pre(variable) => deep(|| self.before(variable))?,
            Term::Apply(op, operands) => deep(|| self.apply(*op, operands, step))?,
        };
        self.steps[step].terms.insert(term, signal.clone());
        Some(signal)
    }

    pub fn equal(&mut self, left: &Signal, right: &Signal) -> Lit {
        match (left, right) {
            (&Signal::Bool(left), &Signal::Bool(right)) => self.sat.equal(left, right),
            (Signal::Number(left), Signal::Number(right)) => left.equals(&mut self.sat, right),
            _ => self.sat.constant(false),
        }
    }

    fn apply(&mut self, op: Op, operands: &[TermId], step: usize) -> Option<Signal> {
        Some(Signal::Bool(match op {
            Op::Not => !self.literal(operands[0], step)?,
            Op::And | Op::Or => {
                let literals = operands.iter().map(|&operand| self.literal(operand, step));
                let literals: Vec<Lit> = literals.collect::<Option<_>>()?;
                if op == Op::And { self.sat.and(literals) } else { self.sat.or(literals) }
            }
            Op::Ite => return self.ite(operands, step),
            Op::Eq => {
                let (left, right) = (self.signal(operands[0], step)?, self.signal(operands[1], step)?);
                self.equal(&left, &right)
            }
            Op::Le | Op::Lt => {
                let (left, right) = (self.ladder(operands[0], step)?, self.ladder(operands[1], step)?);
                if op == Op::Le {
                    left.is_at_most(&mut self.sat, &right)
                } else {
                    !right.is_at_most(&mut self.sat, &left)
                }
            }
            _ => return self.arithmetic(op, operands, step).map(Signal::Number),
        }))
    }

    /// A branch that is never taken is not looked at, as the second of `a -> pre x` is not at step 0.
    fn ite(&mut self, operands: &[TermId], step: usize) -> Option<Signal> {
        let condition = self.literal(operands[0], step)?;
        if let Some(truth) = self.sat.as_constant(condition) {
            return self.signal(operands[if truth { 1 } else { 2 }], step);
        }
        match (self.signal(operands[1], step)?, self.signal(operands[2], step)?) {
            (Signal::Bool(then), Signal::Bool(otherwise)) => {
                Some(Signal::Bool(self.sat.ite(condition, then, otherwise)))
            }
            (Signal::Number(then), Signal::Number(otherwise)) => {
                let either = Ladder::ite(&mut self.sat, condition, &then, &otherwise);
                Some(either).filter(|it| it.values().len() <= self.most_values).map(Signal::Number)
            }
            _ => None,
        }
    }

    fn arithmetic(&mut self, op: Op, operands: &[TermId], step: usize) -> Option<Ladder> {
        let ladders: Vec<Ladder> = operands.iter().map(|&operand| self.ladder(operand, step)).collect::<Option<_>>()?;
        let (sat, most) = (&mut self.sat, self.most_values);
        let only = |ladder: &Ladder| ladder.values().next().filter(|_| ladder.values().len() == 1).cloned();
        match (op, &ladders[..]) {
            (Op::Add, [first, rest @ ..]) => rest.iter().try_fold(first.clone(), |sum, next| sum.plus(sat, next, most)),
            (Op::ToReal, [operand]) => Some(operand.clone()),
            (Op::Floor, [operand]) => Some(operand.map_monotone(sat, Number::floor)),
            (Op::Mul, [left, right]) if let Some(factor) = only(left) => {
                Some(right.map_monotone(sat, |value| &factor * value))
            }
            (Op::Mul | Op::Div | Op::IntDiv | Op::Mod, [left, right]) => {
                left.combine(sat, right, most, |left, right| op.on_numbers(left, right))
            }
            _ => None,
        }
    }

    /// After a satisfiable query.
    pub fn value(&self, signal: &Signal) -> Value {
        match signal {
            &Signal::Bool(literal) => Value::Bool(self.sat.value(literal)),
            Signal::Number(ladder) => Value::Number(ladder.value(&self.sat)),
        }
    }
}
