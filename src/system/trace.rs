//! Values and finite runs.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::{Number, Op, Sort, VarId};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Value {
    Bool(bool),
    Number(Number),
}

impl Value {
    pub fn zero(sort: Sort) -> Self {
        match sort {
            Sort::Bool => Self::Bool(false),
            Sort::Int | Sort::Real => Self::Number(Number::ZERO),
        }
    }

    #[inline]
    pub fn is_true(&self) -> bool {
        matches!(self, Self::Bool(true))
    }

    /// The value as a number, with 0 and 1 for the Booleans.
    #[inline]
    pub fn number(&self) -> &Number {
        static BITS: [Number; 2] = [Number::ZERO, Number::ONE];
        match self {
            Self::Number(number) => number,
            Self::Bool(truth) => &BITS[usize::from(*truth)],
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(truth) => truth.fmt(out),
            Self::Number(number) => number.fmt(out),
        }
    }
}

/// The results of uninterpreted calls and of divisions by zero, by operator and operands.
pub(crate) type Functions = BTreeMap<(Op, Vec<Value>), Value>;

/// A run over some of a system's variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Trace {
    /// Ascending. Each state holds one value for each.
    pub variables: Arc<[VarId]>,
    /// The state at step -1.
    pub before: Vec<Value>,
    pub steps: Vec<Vec<Value>>,
    pub functions: Functions,
}

impl Trace {
    pub fn position(&self, variable: VarId) -> Option<usize> {
        self.variables.binary_search(&variable).ok()
    }

    /// Its first steps.
    pub fn prefix(&self, length: usize) -> Self {
        let (variables, before, functions) = (self.variables.clone(), self.before.clone(), self.functions.clone());
        Self { variables, before, steps: self.steps[..length].to_vec(), functions }
    }

    pub fn value(&self, variable: VarId, step: usize) -> Option<&Value> {
        Some(&self.steps.get(step)?[self.position(variable)?])
    }
}
