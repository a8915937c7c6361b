//! Cubes: conjunctions of Boolean literals and linear bounds over the latches.

use std::sync::Arc;

use super::linear::Bound;
use super::{TermId, Terms, Value, VarId};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Literal {
    pub term: TermId,
    /// `None` for a Boolean latch or call, or its negation. An equality is two bounds, so that one can go.
    pub bound: Option<Arc<Bound>>,
}

impl Literal {
    pub fn boolean(term: TermId) -> Self {
        Self { term, bound: None }
    }

    pub fn bound(terms: &Terms, bound: Bound) -> Self {
        Self { term: bound.to_term(terms), bound: Some(Arc::new(bound)) }
    }

    pub fn negated(&self, terms: &Terms) -> Self {
        match &self.bound {
            Some(bound) => Self::bound(terms, bound.negated(terms)),
            None => Self::boolean(terms.not(self.term)),
        }
    }

    fn implies(&self, other: &Self) -> bool {
        self.term == other.term
            || self.bound.as_ref().zip(other.bound.as_ref()).is_some_and(|(own, other)| own.implies(other))
    }

    pub fn holds<'a>(&self, terms: &Terms, value_of: &impl Fn(VarId) -> &'a Value) -> bool {
        match &self.bound {
            Some(bound) => bound.holds(|atom| terms.evaluate(atom, value_of).number().clone()),
            None => terms.evaluate(self.term, value_of).is_true(),
        }
    }
}

/// Its literals are in ascending order, and none implies another.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cube {
    literals: Vec<Literal>,
}

impl Cube {
    pub fn new(literals: impl IntoIterator<Item = Literal>) -> Self {
        let mut kept: Vec<Literal> = Vec::new();
        for literal in literals.into_iter().filter(|literal| literal.term != TermId::TRUE) {
            if !kept.iter().any(|other| other.implies(&literal)) {
                kept.retain(|other| !literal.implies(other));
                kept.push(literal);
            }
        }
        kept.sort_unstable_by_key(|literal| literal.term);
        Self { literals: kept }
    }

    pub fn literals(&self) -> &[Literal] {
        &self.literals
    }

    pub fn bounds(&self) -> impl Iterator<Item = &Bound> {
        self.literals.iter().filter_map(|literal| literal.bound.as_deref())
    }

    pub fn filtered(&self, mut keep: impl FnMut(&Literal) -> bool) -> Self {
        Self { literals: self.literals.iter().filter(|literal| keep(literal)).cloned().collect() }
    }

    /// Whether every state of `other` is in this cube, as far as their syntax shows.
    pub fn contains(&self, other: &Self) -> bool {
        self.literals.len() <= other.literals.len()
            && self.literals.iter().all(|literal| other.literals.iter().any(|given| given.implies(literal)))
    }

    pub fn to_term(&self, terms: &Terms) -> TermId {
        terms.and(self.literals.iter().map(|literal| literal.term))
    }

    /// The clause that excludes this cube.
    pub fn negation(&self, terms: &Terms) -> TermId {
        terms.or(self.literals.iter().map(|literal| literal.negated(terms).term))
    }
}
