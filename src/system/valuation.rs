//! The exact values of terms at one point, computed when they are asked for.

use rustc_hash::FxHashMap;

use super::{Functions, Op, Sort, Term, TermId, Terms, Value, evaluate};
use crate::lustre::limits::deep;

#[derive(Clone)]
pub(crate) struct Valuation<'t> {
    terms: &'t Terms,
    leaves: FxHashMap<TermId, Value>,
    /// The results of the divisions by zero.
    pub functions: Functions,
    computed: FxHashMap<TermId, Value>,
}

impl<'t> Valuation<'t> {
    /// A leaf without a value is zero or false, and so is a division by zero without a result.
    pub fn new(terms: &'t Terms, leaves: impl IntoIterator<Item = (TermId, Value)>) -> Self {
        Self {
            terms,
            leaves: leaves.into_iter().collect(),
            functions: Functions::new(),
            computed: FxHashMap::default(),
        }
    }

    /// The same point but for some leaves.
    pub fn with(&self, changed: impl IntoIterator<Item = (TermId, Value)>) -> Self {
        Self {
            functions: self.functions.clone(),
            ..Self::new(self.terms, self.leaves.clone().into_iter().chain(changed))
        }
    }

    /// Gives `division` this result if it divides by zero here. Those within it must have theirs.
    pub fn settle(&mut self, division: TermId, result: Value) {
        let Term::Apply(op, operands) = self.terms.get(division) else { return };
        let values: Vec<Value> = operands.iter().map(|&operand| self.value(operand)).collect();
        if values[1].number().is_zero() {
            self.functions.insert((*op, values), result);
        }
    }

    /// Says that each division by zero has the result that it has here.
    pub fn pinned_functions(&self) -> TermId {
        let terms = self.terms;
        terms.and(self.functions.iter().map(|((op, operands), result)| {
            let sort = if *op == Op::Div { Sort::Real } else { Sort::Int };
            let operands: Vec<TermId> = operands.iter().map(|value| terms.constant(value.clone(), sort)).collect();
            terms.eq(terms.apply(*op, &operands, sort), terms.constant(result.clone(), sort))
        }))
    }

    pub fn holds(&mut self, term: TermId) -> bool {
        self.value(term).is_true()
    }

    pub fn value(&mut self, term: TermId) -> Value {
        let terms = self.terms;
        match terms.get(term) {
            Term::Constant(value) => value.clone(),
            Term::Apply(..) if let Some(value) = self.computed.get(&term) => value.clone(),
            Term::Apply(op, operands) => {
                let value = deep(|| self.apply(*op, operands)).unwrap_or_else(|| Value::zero(terms.sort(term)));
                self.computed.insert(term, value.clone());
                value
            }
            _ => self.leaves.get(&term).cloned().unwrap_or_else(|| Value::zero(terms.sort(term))),
        }
    }

    /// The value as a constant.
    pub fn constant(&mut self, term: TermId) -> TermId {
        self.terms.constant(self.value(term), self.terms.sort(term))
    }

    /// Says that `term` has the value that it has here.
    pub fn pinned(&mut self, term: TermId) -> TermId {
        self.terms.eq(term, self.constant(term))
    }

    fn apply(&mut self, op: Op, operands: &[TermId]) -> Option<Value> {
        match op {
            Op::And => Some(Value::Bool(operands.iter().all(|&operand| self.holds(operand)))),
            Op::Or => Some(Value::Bool(operands.iter().any(|&operand| self.holds(operand)))),
            Op::Ite => {
                let taken = operands[if self.holds(operands[0]) { 1 } else { 2 }];
                Some(self.value(taken))
            }
            _ => {
                let values: Vec<Value> = operands.iter().map(|&operand| self.value(operand)).collect();
                evaluate::apply(op, values.len(), |position| &values[position])
                    .or_else(|| self.functions.get(&(op, values)).cloned())
            }
        }
    }
}
