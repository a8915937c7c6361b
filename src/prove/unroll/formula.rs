//! What can be said of an unrolling.

use std::ops::Not;

use crate::smt::Switch;
use crate::system::linear::Linear;
use crate::system::{Op, TermId};

#[derive(Clone, Debug)]
pub(crate) enum Formula {
    /// A Boolean term holds at a step.
    At(TermId, usize),
    /// A term has the same value at two steps.
    Same(TermId, usize, usize),
    /// The total of some sums of one sort, each at its step, is `Eq`, `Le` or `Lt` to zero. Only for an SMT solver.
    Compare(Vec<(Linear, usize)>, Op),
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

    /// Shows `visit` each term that it names, with its step.
    pub(super) fn for_each_term(&self, visit: &mut impl FnMut(TermId, usize)) {
        match self {
            &Self::At(term, step) => visit(term, step),
            &Self::Same(term, one, other) => [one, other].into_iter().for_each(|step| visit(term, step)),
            Self::Compare(sums, _) => sums.iter().for_each(|(sum, step)| sum.atoms().for_each(|it| visit(it, *step))),
            Self::Constraints(_) | Self::On(_) => {}
            Self::Not(inner) => inner.for_each_term(visit),
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|part| part.for_each_term(visit)),
        }
    }

    /// The same for another dialogue, which has other switches.
    pub(super) fn with_switches(self, other: &impl Fn(Switch) -> Switch) -> Self {
        match self {
            Self::On(switch) => Self::On(other(switch)),
            Self::Not(inner) => !inner.with_switches(other),
            Self::All(parts) => Self::all(parts.into_iter().map(|part| part.with_switches(other))),
            Self::Any(parts) => Self::any(parts.into_iter().map(|part| part.with_switches(other))),
            leaf => leaf,
        }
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
