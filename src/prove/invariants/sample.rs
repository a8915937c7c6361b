//! The values of a slice's variables after a step.

use crate::system::linear::Linear;
use crate::system::{Number, Slice, Term, TermId, Value, VarId};

pub(super) struct Sample<'a> {
    pub slice: &'a Slice<'a>,
    pub values: &'a [Value],
}

impl Sample<'_> {
    fn evaluate(&self, term: TermId) -> Value {
        let value_of = |variable: VarId| &self.values[self.slice.position(variable).unwrap_or_default()];
        match self.slice.system.terms.get(term) {
            Term::Var(variable) => value_of(*variable).clone(),
            _ => self.slice.system.terms.evaluate(term, &value_of),
        }
    }

    pub fn holds(&self, term: TermId) -> bool {
        self.evaluate(term).is_true()
    }

    pub fn number(&self, term: TermId) -> Number {
        self.evaluate(term).number().clone()
    }

    pub fn value(&self, sum: &Linear) -> Number {
        sum.value(|atom| self.number(atom))
    }
}
