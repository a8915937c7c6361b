//! The exact meaning of each operator.

use super::{Number, Op, Term, TermId, Terms, Value, VarId};

/// The value of `op` on `count` operands, or `None` where only a function table can say.
#[inline]
pub(super) fn apply<'a>(op: Op, count: usize, operand: impl Fn(usize) -> &'a Value) -> Option<Value> {
    let truth = |position: usize| operand(position).is_true();
    let number = |position: usize| operand(position).number();
    Some(match op {
        Op::Not => Value::Bool(!truth(0)),
        Op::And => Value::Bool((0..count).all(truth)),
        Op::Or => Value::Bool((0..count).any(truth)),
        Op::Ite => operand(if truth(0) { 1 } else { 2 }).clone(),
        Op::Eq => Value::Bool(operand(0) == operand(1)),
        Op::Le => Value::Bool(number(0) <= number(1)),
        Op::Lt => Value::Bool(number(0) < number(1)),
        Op::Add => Value::Number((0..count).fold(Number::ZERO, |sum, position| &sum + number(position))),
        Op::Mul => Value::Number(number(0) * number(1)),
        Op::Div | Op::IntDiv | Op::Mod if number(1).is_zero() => return None,
        Op::Div => Value::Number(number(0) / number(1)),
        Op::IntDiv => Value::Number(number(0).div_euclid(number(1))),
        Op::Mod => Value::Number(number(0).rem_euclid(number(1))),
        Op::ToReal => operand(0).clone(),
        Op::Floor => Value::Number(number(0).floor()),
        Op::Call(_) => return None,
    })
}

impl Op {
    /// The result of a binary operator of arithmetic, unless it divides by zero.
    pub fn on_numbers(self, left: &Number, right: &Number) -> Option<Number> {
        let operands = [left, right].map(|number| Value::Number(number.clone()));
        apply(self, 2, |position| &operands[position]).map(|value| value.number().clone())
    }
}

impl Terms {
    /// The value of a small term that reads one state and calls no function. [`super::Simulator`] does the rest.
    pub fn evaluate<'a>(&self, term: TermId, value_of: &impl Fn(VarId) -> &'a Value) -> Value {
        match self.get(term) {
            Term::Constant(value) => value.clone(),
            Term::Var(variable) | Term::Pre(variable) => value_of(*variable).clone(),
            Term::Init => Value::Bool(false),
            Term::Apply(op, operands) => {
                let values: Vec<Value> = operands.iter().map(|&operand| self.evaluate(operand, value_of)).collect();
                apply(*op, values.len(), |position| &values[position]).unwrap_or_else(|| Value::zero(self.sort(term)))
            }
        }
    }
}
