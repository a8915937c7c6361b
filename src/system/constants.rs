//! Propagates constants through equations, which often makes a product of two streams linear.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ElementSet, Number, Op, Slice, Term, TermId, Terms, Value, evaluate};
use crate::lustre::limits::deep;

/// The terms that have the same value at every step, beside the literals.
pub(crate) type Constants = FxHashMap<TermId, Value>;

impl Slice<'_> {
    /// The equations of the `switched` elements do not count, so these hold whichever of them are off.
    pub fn constants(&self, switched: &ElementSet) -> Constants {
        let mut known = FxHashMap::default();
        self.subterms.iter().for_each(|&term| _ = self.constant(term, switched, &mut known));
        let is_new = |term: TermId| self.system.terms.as_constant(term).is_none();
        known.into_iter().filter_map(|(term, value)| Some((term, value.filter(|_| is_new(term))?))).collect()
    }

    fn constant(
        &self,
        term: TermId,
        switched: &ElementSet,
        known: &mut FxHashMap<TermId, Option<Value>>,
    ) -> Option<Value> {
        if let Some(value) = known.get(&term) {
            return value.clone();
        }
        let definition =
            |variable| self.definition(variable).filter(|it| it.element.is_none_or(|it| !switched.contains(&it)));
        let mut of = |part: TermId| deep(|| self.constant(part, switched, known));
        let value = match self.system.terms.get(term) {
            Term::Constant(value) => Some(value.clone()),
            Term::Init => None,
            &Term::Var(variable) => definition(variable).and_then(|equation| of(equation.value)),
            &Term::Pre(variable) => {
                definition(variable).filter(|it| it.alias).and_then(|it| of(self.system.before(it)))
            }
            Term::Apply(Op::Ite, operands) => match of(operands[0]) {
                Some(condition) => of(operands[if condition.is_true() { 1 } else { 2 }]),
                None => of(operands[1]).filter(|then| of(operands[2]).as_ref() == Some(then)),
            },
            Term::Apply(op, operands) => {
                let values: Option<Vec<Value>> = operands.iter().map(|&operand| of(operand)).collect();
                values.and_then(|values| evaluate::apply(*op, values.len(), |position| &values[position]))
            }
        };
        known.insert(term, value.clone());
        value
    }

    /// The literals that reach `term` through branches, other variables and `pre` alone.
    pub fn copied_constants(&self, term: TermId) -> BTreeSet<Number> {
        let (mut pending, mut seen) = (vec![term], FxHashSet::default());
        let mut found = BTreeSet::new();
        while let Some(term) = pending.pop() {
            match self.system.terms.get(term) {
                _ if !seen.insert(term) => {}
                Term::Constant(value) => _ = found.insert(value.number().clone()),
                Term::Var(read) | Term::Pre(read) => pending.extend(self.definition(*read).map(|it| it.value)),
                Term::Apply(Op::Ite, operands) => pending.extend(&operands[1..]),
                _ => {}
            }
        }
        found
    }
}

impl Terms {
    /// Whether the term is nonlinear even with the `constants` in their places.
    pub fn is_nonlinear_given(&self, term: TermId, constants: &Constants) -> bool {
        let number = |term: &TermId| constants.get(term).map(Value::number);
        self.is_nonlinear(term)
            && match self.get(term) {
                Term::Apply(Op::Mul, factors) => factors.iter().all(|factor| number(factor).is_none()),
                _ => number(&self.operands(term)[1]).is_none_or(Number::is_zero),
            }
    }
}
