//! The part of the assertions that has to do with a goal.
//!
//! An architecture's assertions are conjunctions of many guarantees and connections, under a few conditions. Most of
//! these conjuncts share no input with the goal, even through others, and so cannot help its proof.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lustre::limits::deep;
use crate::system::{ElementSet, Op, Slice, Term, TermId};

/// The elements that the roots of `slice` read, and those that the related conjuncts of its constraints need.
pub(super) fn related_elements(slice: &Slice) -> ElementSet {
    let mut walk = Walk::new(slice);
    slice.constraints.iter().for_each(|constraint| walk.split(constraint.condition, None));
    let (mut down, mut up) = (slice.roots.clone(), Vec::new());
    let (mut read, mut touched, mut asserted) = (FxHashSet::default(), FxHashSet::default(), FxHashSet::default());
    loop {
        if let Some(term) = down.pop() {
            if read.insert(term) {
                down.extend(walk.read_by(term));
                up.extend(walk.is_input(term).then_some(term));
            }
        } else if let Some(term) = up.pop() {
            if touched.insert(term) {
                up.extend(walk.readers.get(&term).into_iter().flatten());
                let mut part = Some(term).filter(|term| walk.conjuncts.contains(term));
                down.extend(part);
                while let Some(term) = part.filter(|&term| asserted.insert(term)) {
                    down.extend(walk.conditions.get(&term).into_iter().flatten());
                    part = walk.wholes[&term];
                }
            }
        } else {
            break;
        }
    }
    let equations = read.iter().chain(&asserted).filter_map(|&term| match slice.system.terms.get(term) {
        &Term::Var(variable) => slice.definition(variable)?.element,
        _ => None,
    });
    let constraints = slice.constraints.iter().filter(|constraint| asserted.contains(&constraint.condition));
    equations.chain(constraints.filter_map(|constraint| constraint.element)).collect()
}

struct Walk<'s> {
    slice: &'s Slice<'s>,
    readers: FxHashMap<TermId, Vec<TermId>>,
    /// By part of a constraint, the one that it was split from.
    wholes: FxHashMap<TermId, Option<TermId>>,
    /// By part, what else decides whether its own parts must hold.
    conditions: FxHashMap<TermId, Vec<TermId>>,
    /// The parts that cannot be split.
    conjuncts: FxHashSet<TermId>,
}

impl<'s> Walk<'s> {
    fn new(slice: &'s Slice<'s>) -> Self {
        let (readers, wholes, conditions, conjuncts) = Default::default();
        let mut walk = Self { slice, readers, wholes, conditions, conjuncts };
        let variables = slice.variables.iter().map(|&variable| slice.system.current(variable));
        for term in slice.subterms.iter().copied().chain(variables) {
            walk.read_by(term).into_iter().for_each(|read| walk.readers.entry(read).or_default().push(term));
        }
        walk
    }

    fn read_by(&self, term: TermId) -> Vec<TermId> {
        match *self.slice.system.terms.get(term) {
            Term::Pre(variable) => vec![self.slice.system.current(variable)],
            Term::Var(variable) => Vec::from_iter(self.slice.definition(variable).map(|equation| equation.value)),
            _ => self.slice.system.terms.operands(term).to_vec(),
        }
    }

    fn is_input(&self, term: TermId) -> bool {
        matches!(self.slice.system.terms.get(term), &Term::Var(variable) if self.slice.definition(variable).is_none())
    }

    /// Whether `term` is a conjunction, under any names and conditions.
    fn is_divisible(&self, term: TermId) -> bool {
        match self.slice.system.terms.get(term) {
            Term::Apply(Op::And, _) => true,
            Term::Apply(Op::Ite, operands) if operands[0] != TermId::INIT => false,
            Term::Var(_) | Term::Apply(Op::Or | Op::Ite, _) => {
                self.read_by(term).last().is_some_and(|&last| deep(|| self.is_divisible(last)))
            }
            _ => false,
        }
    }

    fn split(&mut self, term: TermId, whole: Option<TermId>) {
        if self.wholes.contains_key(&term) {
            return;
        }
        self.wholes.insert(term, whole);
        if !self.is_divisible(term) {
            self.conjuncts.insert(term);
            return;
        }
        let mut parts = self.read_by(term);
        if let Term::Apply(Op::Or, _) = self.slice.system.terms.get(term) {
            let consequence = parts.split_off(parts.len() - 1);
            self.conditions.insert(term, std::mem::replace(&mut parts, consequence));
        }
        parts.into_iter().for_each(|part| deep(|| self.split(part, Some(term))));
    }
}
