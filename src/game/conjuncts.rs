//! Splits what the component must keep into groups that share no output, so that each is answered by itself.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::reads::Reads;
use crate::lustre::limits::deep;
use crate::system::{Op, Term, TermId, Terms};
use crate::tuning::games::MOST_CONJUNCTS;

/// Conditions that together mean `condition`. One that reads no output stays whole.
pub(super) fn split(terms: &Terms, outputs: &mut Reads, condition: TermId) -> Vec<TermId> {
    let (mut pending, mut seen, mut found) = (vec![condition], FxHashSet::default(), Vec::new());
    while let Some(term) = pending.pop() {
        if term == TermId::TRUE || !seen.insert(term) {
            continue;
        }
        match (seen.len() < MOST_CONJUNCTS && outputs.any(term)).then(|| parts(terms, outputs, term)).flatten() {
            Some(parts) => pending.extend(parts.into_iter().rev()),
            None => found.push(term),
        }
    }
    found
}

/// The operands of `term` if it is an `op`, which is `And` or `Or`, or the negation of the other.
pub(super) fn operands_as(terms: &Terms, term: TermId, op: Op) -> Option<Vec<TermId>> {
    match terms.get(term) {
        Term::Apply(own, operands) if *own == op => Some(operands.to_vec()),
        Term::Apply(Op::Not, inner) => match terms.get(inner[0]) {
            Term::Apply(own @ (Op::And | Op::Or), operands) if *own != op => {
                Some(operands.iter().map(|&operand| terms.not(operand)).collect())
            }
            _ => None,
        },
        _ => None,
    }
}

fn parts(terms: &Terms, outputs: &mut Reads, term: TermId) -> Option<Vec<TermId>> {
    if let Some(operands) = operands_as(terms, term, Op::And) {
        return Some(operands);
    }
    // A guard that reads no output goes before each part of what it guards.
    let (guards, guarded) = match (terms.get(term), operands_as(terms, term, Op::Or)) {
        (Term::Apply(Op::Ite, operands), _) if !outputs.any(operands[0]) => {
            return Some(vec![terms.implies(operands[0], operands[1]), terms.or([operands[0], operands[2]])]);
        }
        (_, operands) => operands?.into_iter().partition::<Vec<_>, _>(|&operand| !outputs.any(operand)),
    };
    let &[guarded] = &guarded[..] else { return None };
    let (guard, parts) = (terms.or(guards), deep(|| parts(terms, outputs, guarded))?);
    Some(parts.into_iter().map(|part| terms.or([guard, part])).collect())
}

/// Each group with the positions of its outputs. Those that read none are one group. So are all, unless `apart`.
pub(super) fn groups(outputs: &mut Reads, conjuncts: &[TermId], apart: bool) -> Vec<(Vec<usize>, Vec<TermId>)> {
    let none = outputs.leaves.len();
    let mut linked = UnionFind::new(none + 1);
    let read: Vec<Vec<usize>> = conjuncts.iter().map(|&conjunct| outputs.positions(conjunct)).collect();
    for positions in &read {
        positions.iter().for_each(|&position| _ = linked.union(if apart { positions[0] } else { none }, position));
    }
    let mut groups: BTreeMap<usize, (Vec<usize>, Vec<TermId>)> = BTreeMap::new();
    for (&conjunct, positions) in conjuncts.iter().zip(read) {
        let (own, members) = groups.entry(linked.find_mut(positions.first().copied().unwrap_or(none))).or_default();
        own.extend(positions);
        members.push(conjunct);
    }
    for (own, _) in groups.values_mut() {
        own.sort_unstable();
        own.dedup();
    }
    groups.into_values().collect()
}
