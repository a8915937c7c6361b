//! Invariants that the text shows: latches that always agree, and latches that a contract has just constrained.
//!
//! Generated contracts are full of both, since they keep a latch for "has held so far" and repeat their timers.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::conjuncts::operands_as;
use super::substitution::Substitution;
use super::{Game, Move};
use crate::lustre::limits::deep;
use crate::smt::{Budget, Stop};
use crate::system::{Op, Sort, Term, TermId, Terms};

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

/// Conditions on the state that the contract has demanded of the step before, whichever stage that was.
pub(super) fn aftermath(first: &Game, later: &Game) -> Vec<TermId> {
    let shifted = |game: &Game| {
        let is_variable = |next: &TermId| game.terms.as_constant(*next).is_none();
        let latches = game.next.iter().filter(|(latch, next)| later.next.contains_key(latch) && is_variable(next));
        let latches: FxHashMap<TermId, TermId> = latches.map(|(&latch, &next)| (next, latch)).collect();
        let whole = facts(game).into_iter().filter(|&fact| operands_as(&game.terms, fact, Op::And).is_none());
        let mut known = FxHashMap::default();
        whole.filter_map(|fact| over_latches(&game.terms, &latches, &mut known, fact)).collect::<BTreeSet<_>>()
    };
    shifted(first).intersection(&shifted(later)).copied().filter(|&fact| fact != TermId::TRUE).collect()
}

/// `term` in the next step's latches, if they hold all that it reads. `latches` has each by its next term.
fn over_latches(
    terms: &Terms,
    latches: &FxHashMap<TermId, TermId>,
    known: &mut FxHashMap<TermId, Option<TermId>>,
    term: TermId,
) -> Option<TermId> {
    if let Some(found) = latches.get(&term).map(|&latch| Some(latch)).or(known.get(&term).copied()) {
        return found;
    }
    let found = match terms.get(term) {
        Term::Apply(op, operands) => {
            let shifted =
                deep(|| operands.iter().map(|&it| over_latches(terms, latches, known, it)).collect::<Option<Vec<_>>>());
            shifted.map(|operands| terms.apply(*op, &operands, terms.sort(term)))
        }
        _ => terms.as_constant(term).map(|_| term),
    };
    known.insert(term, found);
    found
}

/// The terms that a step must make true.
fn facts(game: &Game) -> BTreeSet<TermId> {
    let (mut pending, mut facts) = (vec![TermId::TRUE], BTreeSet::new());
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
