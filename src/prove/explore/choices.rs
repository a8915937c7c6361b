//! The finitely many ways in which a run can start, and in which a step can go, if a slice has only so many.

use rustc_hash::FxHashSet;

use crate::prove::stand_ins::StandIns;
use crate::system::{Op, Slice, Sort, Term, TermId, Value, VarId};
use crate::tuning::engines::exploration::MOST_COMBINATIONS;

/// Some variables, each with its position in a state and the values worth trying.
pub(super) struct Choices(Vec<(usize, Vec<Value>)>);

impl Choices {
    /// The values of the free variables at a step. Any other value acts like one of these.
    pub fn of_inputs(slice: &Slice) -> Option<Self> {
        Self::new(slice, slice.free_variables(), &StandIns::new(slice))
    }

    /// The values before step 0 that can matter to `goals` or to a later step.
    pub fn of_start(slice: &Slice, goals: &[TermId]) -> Option<Self> {
        let (system, terms) = (slice.system, &slice.system.terms);
        let mut pending: Vec<TermId> = slice.latches.iter().map(|&latch| system.current(latch)).collect();
        pending.extend(slice.constraints.iter().map(|constraint| constraint.condition).chain(goals.iter().copied()));
        let (mut seen, mut read) = (FxHashSet::default(), Vec::new());
        while let Some(term) = pending.pop() {
            match terms.get(term) {
                _ if !seen.insert(term) => {}
                Term::Var(variable) => pending.extend(slice.definition(*variable).map(|equation| equation.value)),
                Term::Pre(variable) => match slice.definition(*variable).filter(|equation| equation.alias) {
                    Some(alias) => pending.push(system.before(alias)),
                    None => read.push(*variable),
                },
                Term::Apply(Op::Ite, operands) if matches!(terms.get(operands[0]), Term::Init) => {
                    pending.push(operands[1])
                }
                _ => pending.extend(terms.operands(term)),
            }
        }
        Self::new(slice, read, &StandIns::default())
    }

    fn new(slice: &Slice, variables: impl IntoIterator<Item = VarId>, stand_ins: &StandIns) -> Option<Self> {
        let (mut choices, mut count) = (Vec::new(), 1);
        for id in variables {
            let variable = slice.system.variable(id);
            let values: Vec<Value> = match (variable.sort, &variable.range) {
                (Sort::Bool, _) => vec![Value::Bool(false), Value::Bool(true)],
                (_, Some((low, high))) => {
                    let numbers = (low.to_i64()?..=high.to_i64()?).take(MOST_COMBINATIONS + 1);
                    numbers.map(|number| Value::Number(number.into())).collect()
                }
                (_, None) => stand_ins.of(id)?.iter().cloned().map(Value::Number).collect(),
            };
            count = Some(count * values.len()).filter(|&count| count <= MOST_COMBINATIONS)?;
            choices.push((slice.position(id)?, values));
        }
        Some(Self(choices))
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|(_, values)| values.len()).product()
    }

    /// Writes the combination with this number into `state`.
    pub fn apply(&self, mut number: usize, state: &mut [Value]) {
        for (position, values) in &self.0 {
            state[*position] = values[number % values.len()].clone();
            number /= values.len();
        }
    }
}
