//! Invariants that the text shows: latches that always agree, and latches that a contract has just made true or false.
//!
//! Generated contracts are full of both, since they keep a latch for "has held so far" and repeat their timers.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conjuncts::operands_as;
use super::substitution::Substitution;
use super::{Game, Move};
use crate::smt::{Budget, Stop};
use crate::system::{Op, Sort, TermId};

/// Takes those latches out of `later`, the game after its first step. Returns regions that are never reached, each
/// given the ones before it.
pub(super) fn simplify(first: &Game, later: &mut Game, budget: &Budget) -> Result<Vec<TermId>, Stop> {
    let (terms, mut regions) = (&first.terms, Vec::new());
    let differs = |(&latch, &value): (&TermId, &TermId)| terms.not(terms.eq(latch, value));
    let equal = equal_latches(first, later, budget)?;
    regions.extend((!equal.is_empty()).then(|| terms.or(equal.iter().map(differs))));
    replace(later, &equal);
    let at_first = facts(first);
    loop {
        budget.checkpoint()?;
        let (facts, mut held) = (facts(later), Move::new());
        for (latch, &next) in &later.next {
            let is_known = |value: bool| {
                let literal = |term: TermId| if value { term } else { terms.not(term) };
                at_first.contains(&literal(first.next[latch])) && facts.contains(&literal(next))
            };
            let is_boolean = terms.sort(next) == Sort::Bool;
            held.extend(
                [true, false].into_iter().find(|&it| is_boolean && is_known(it)).map(|it| (*latch, terms.bool(it))),
            );
        }
        if held.is_empty() {
            return Ok(regions);
        }
        regions.extend(held.iter().map(differs));
        replace(later, &held);
    }
}

fn replace(game: &mut Game, values: &Move) {
    game.next.retain(|latch, _| !values.contains_key(latch));
    *game = game.rewritten(&mut Substitution::new(&game.terms.clone(), values.clone()));
}

/// The terms that a step must make true.
fn facts(game: &Game) -> FxHashSet<TermId> {
    let (mut pending, mut facts) = (vec![TermId::TRUE], FxHashSet::default());
    pending.extend(game.assumptions.iter().chain(&game.guarantees).map(|item| item.condition));
    while let Some(term) = pending.pop() {
        if facts.insert(term) {
            pending.extend(operands_as(&game.terms, term, Op::And).into_iter().flatten());
        }
    }
    facts
}

/// For each latch that always equals a constant or an earlier latch, that one. The classes start from equal first
/// values, and are split until their members get the same next term (van Eijk, DATE 1998).
fn equal_latches(first: &Game, later: &Game, budget: &Budget) -> Result<Move, Stop> {
    let terms = &first.terms;
    let mut leaders: FxHashMap<TermId, TermId> = FxHashMap::default();
    let mut leader_of = |(&latch, _): (&TermId, &TermId)| {
        let start = first.next[&latch];
        (latch, if terms.as_constant(start).is_some() { start } else { *leaders.entry(start).or_insert(latch) })
    };
    let mut classes: Move = later.next.iter().map(&mut leader_of).collect();
    loop {
        budget.checkpoint()?;
        let (mut merged, mut leaders) = (Substitution::new(terms, classes.clone()), BTreeMap::new());
        let split = |(&latch, &leader): (&TermId, &TermId)| match merged.of(later.next[&latch]) {
            next if next == leader && terms.as_constant(leader).is_some() => (latch, leader),
            next => (latch, *leaders.entry((leader, next)).or_insert(latch)),
        };
        let finer: Move = classes.iter().map(split).collect();
        if finer == classes {
            classes.retain(|latch, leader| latch != leader);
            return Ok(classes);
        }
        classes = finer;
    }
}
