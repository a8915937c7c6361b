//! Conditions that stay false once they are, such as "every input so far was legal". Facts may hold only under these.

use std::collections::BTreeSet;

use super::Miner;
use crate::system::{Op, Slice, Sort, Term, TermId, VarId};
use crate::tuning::engines::invariants::{MOST_GUARDS, UNFOLDING};

/// A condition on the latches that holds wherever `goal` fails, and that stays false once it is.
pub(in crate::prove) fn condition_of(slice: &Slice, goal: TermId) -> TermId {
    let (miner, mut conditions) = (Miner { slice, terms: &slice.system.terms }, BTreeSet::new());
    miner.implied_conditions(goal, false, 2 * UNFOLDING, &mut conditions);
    miner.terms.and(conditions)
}

impl Miner<'_> {
    /// What a latch is after step 0, if it is written with `->`.
    fn update(&self, latch: TermId) -> Option<(VarId, TermId)> {
        let &Term::Var(variable) = self.terms.get(latch) else { return None };
        let value = self.slice.definition(variable)?.value;
        Some((variable, self.terms.substitute(value, |part| (part == TermId::INIT).then_some(TermId::FALSE))))
    }

    pub(super) fn never_changes(&self, latch: TermId) -> bool {
        self.update(latch).is_some_and(|(variable, update)| update == self.slice.system.previous(variable))
    }

    /// The literal of a Boolean latch that, once false, stays false.
    fn stays_false(&self, latch: TermId) -> Option<TermId> {
        let (variable, update) = self.update(latch).filter(|_| self.terms.sort(latch) == Sort::Bool)?;
        let previous = self.slice.system.previous(variable);
        let stays = |value: TermId| self.terms.substitute(update, |part| (part == previous).then_some(value)) == value;
        if stays(TermId::FALSE) { Some(latch) } else { stays(TermId::TRUE).then(|| self.terms.not(latch)) }
    }

    /// `term` over latches, if it compares only such as never change.
    fn fixed_comparison(&self, term: TermId) -> Option<TermId> {
        let (sum, op) = self.difference(term)?;
        let is_fixed = !sum.summands.is_empty() && sum.atoms().all(|latch| self.never_changes(latch));
        is_fixed.then(|| sum.compare(self.terms, op))
    }

    /// Adds the conditions that, once false, stay false, and that are true wherever `term` has the `value`.
    fn implied_conditions(&self, term: TermId, value: bool, depth: usize, found: &mut BTreeSet<TermId>) {
        match self.terms.get(term) {
            Term::Var(variable) if self.is_latch(*variable) && self.stays_false(term).is_some() => {
                found.insert(if value { term } else { self.terms.not(term) });
            }
            _ if let Some(fixed) = self.fixed_comparison(term) => {
                found.insert(if value { fixed } else { self.terms.not(fixed) });
            }
            _ if depth == 0 => {}
            Term::Var(variable) => {
                if let Some(equation) = self.slice.definition(*variable) {
                    self.implied_conditions(equation.value, value, depth - 1, found);
                }
            }
            Term::Apply(Op::Not, operands) => self.implied_conditions(operands[0], !value, depth - 1, found),
            Term::Apply(op @ (Op::And | Op::Or), operands) if value == (*op == Op::And) => {
                operands.iter().for_each(|&operand| self.implied_conditions(operand, value, depth - 1, found));
            }
            _ => {}
        }
    }

    pub(super) fn guards(&self) -> Vec<TermId> {
        let mut guards = vec![TermId::TRUE];
        let monotone: BTreeSet<TermId> =
            self.slice.latches.iter().filter_map(|&latch| self.stays_false(self.slice.system.current(latch))).collect();
        guards.extend(self.slice.roots.iter().map(|&goal| condition_of(self.slice, goal)));
        guards.push(self.terms.and(monotone.iter().copied()));
        guards.extend(monotone);
        let mut seen = BTreeSet::new();
        guards.retain(|&guard| seen.insert(guard));
        guards.truncate(MOST_GUARDS);
        guards
    }
}
