//! What can be said of an unrolling.

use std::ops::Not;

use crate::smt::Switch;
use crate::system::TermId;

#[derive(Clone, Debug)]
pub(crate) enum Formula {
    /// A Boolean term holds at a step.
    At(TermId, usize),
    /// A term has the same value at two steps.
    Same(TermId, usize, usize),
    /// A run gets through this step: its assertions and ranges hold.
    Constraints(usize),
    On(Switch),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl Formula {
    /// The first step is step 0.
    pub const AT_INIT: Self = Self::At(TermId::INIT, 0);

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::All(parts.into_iter().collect())
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::Any(parts.into_iter().collect())
    }

    pub fn implies(self, consequence: Self) -> Self {
        Self::any([!self, consequence])
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            _ => Self::Not(Box::new(self)),
        }
    }
}
