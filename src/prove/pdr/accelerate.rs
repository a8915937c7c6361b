//! Finds the states that reach a cube by any number of equal steps, as they do while a timer runs (after Frohn and
//! Giesl's acceleration, FM 2024). Left alone, PDR would walk back through them one by one.
//!
//! With its inputs held, the step must add a constant to each number that matters, and keep each Boolean. Its guard
//! is convex, so if it holds at the first and the last of `n` such steps, it holds at all. Then `n` is eliminated.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::implicant::{Explainer, Walk};
use crate::system::cube::{Cube, Literal};
use crate::system::linear::{Bound, Linear};
use crate::system::project::Relation;
use crate::system::{Number, Slice, Term, TermId, Terms, Trace, Value, VarId};

/// A step that can be repeated.
struct Loop {
    guard: Cube,
    /// By atom of the guard or the target, what the step adds to it.
    changes: FxHashMap<TermId, Number>,
}

impl Explainer<'_> {
    /// States that get to `target` by holding the inputs of `step`, which has just led into it from outside.
    pub fn accelerated(&mut self, step: &Trace, target: &Cube) -> Option<Cube> {
        let (terms, after) = (&self.slice.system.terms, &step.steps[0]);
        // What the inputs reset has settled by the second step, so that one shows the loop.
        let mut again = Trace { before: after.clone(), ..step.clone() };
        self.simulator.step(after, &mut again.steps[0], false, &mut again.functions).then_some(())?;
        let approaches = |bound: &Bound| {
            let [before, now, next] = [&step.before, after, &again.steps[0]]
                .map(|it| bound.sum.value(|atom| number_in(self.slice, it, atom)));
            !before.is_negative() && next < now
        };
        target.bounds().any(approaches).then_some(())?;
        self.loop_of(&again, target)?.predecessors(terms, target)
    }

    /// `None` if `step` changes a Boolean or a quotient that matters.
    fn loop_of(&self, step: &Trace, target: &Cube) -> Option<Loop> {
        let (slice, terms) = (self.slice, &self.slice.system.terms);
        let mut walk = Walk::new(self, step, true);
        slice.constraints.iter().for_each(|constraint| walk.justify(constraint.condition));
        target
            .literals()
            .iter()
            .filter(|it| it.bound.is_none())
            .try_for_each(|it| keep(slice, &mut walk, step, it.term))?;
        let (mut changes, mut booleans_kept) = (FxHashMap::default(), 0);
        let mut pending: BTreeSet<TermId> = target.bounds().flat_map(|bound| bound.sum.atoms()).collect();
        loop {
            pending.extend(walk.projection.atoms().filter(|atom| !changes.contains_key(atom)));
            if let Some(literal) = walk.booleans.get(booleans_kept).map(|literal| literal.term) {
                keep(slice, &mut walk, step, literal)?;
                booleans_kept += 1;
            } else if let Some(atom) = pending.pop_first() {
                let [before, after] = [&step.before, &step.steps[0]].map(|state| number_in(slice, state, atom));
                let change = &after - &before;
                if let Term::Var(_) = terms.get(atom) {
                    let moved = walk.sum(atom).minus(&walk.projection.kept(atom, before)).shifted(&-&change);
                    walk.projection.require(moved, Relation::Equal);
                } else {
                    let rests = |it: VarId| slice.value_in(&step.before, it) == slice.value_in(&step.steps[0], it);
                    terms.variables(atom).all(rests).then_some(())?;
                    let variables = terms.variables(atom).map(|variable| slice.system.current(variable));
                    pending.extend(variables.filter(|variable| !changes.contains_key(variable)));
                }
                changes.insert(atom, change);
            } else {
                return Some(Loop { guard: walk.finish(), changes });
            }
        }
    }
}

fn number_in(slice: &Slice, state: &[Value], atom: TermId) -> Number {
    slice.system.terms.evaluate(atom, &|latch| slice.value_in(state, latch)).number().clone()
}

/// Makes the guard keep a `literal` of a Boolean latch, if `step` does.
fn keep(slice: &Slice, walk: &mut Walk, step: &Trace, literal: TermId) -> Option<()> {
    let holds = slice.system.terms.evaluate(literal, &|latch| slice.value_in(&step.steps[0], latch)).is_true();
    holds.then(|| walk.justify(literal))
}

impl Loop {
    /// Eliminates `n` from: n >= 1 & guard(s) & guard(s + (n - 1) change) & target(s + n change). `None` if it is
    /// plain that no state is left.
    fn predecessors(&self, terms: &Terms, target: &Cube) -> Option<Cube> {
        let slope = |bound: &Bound| &bound.sum.value(|atom| self.changes[&atom].clone()) - &bound.sum.constant;
        let at_last = |bound: &Bound| (Bound { sum: bound.sum.shifted(&-&slope(bound)), ..*bound }, slope(bound));
        let at_least_one = (Bound { sum: Linear::constant(Number::ONE), strict: false }, Number::MINUS_ONE);
        // Each stands for `sum + slope * n <= 0`.
        let mut all: Vec<(Bound, Number)> = self.guard.bounds().map(at_last).chain([at_least_one]).collect();
        all.extend(target.bounds().map(|bound| (bound.clone(), slope(bound))));
        let with_slope = |wanted: fn(&Number) -> bool| all.iter().filter(move |(_, slope)| wanted(slope));
        let pairs = with_slope(Number::is_negative)
            .flat_map(|lower| with_slope(Number::is_positive).map(move |upper| (lower, upper)));
        let room = pairs.map(|(lower, upper)| room_between(terms, lower, upper));
        let unmoved = with_slope(Number::is_zero).map(|(bound, _)| bound.clone());
        let literals: Vec<Literal> = room.chain(unmoved).map(|bound| Literal::bound(terms, bound)).collect();
        let is_empty = literals.iter().any(|literal| literal.term == TermId::FALSE);
        (!is_empty).then(|| Cube::new(self.guard.literals().iter().cloned().chain(literals)))
    }
}

/// A bound under which some whole number lies between a lower and an upper one. For integers it is Pugh's dark shadow
/// (Supercomputing 1991), which is exact if a slope is one. Reals must leave room for a whole step.
fn room_between(terms: &Terms, (lower, down): &(Bound, Number), (upper, up): &(Bound, Number)) -> Bound {
    let (down, is_integer) = (down.abs(), [lower, upper].iter().all(|it| it.sum.has_only_integer_atoms(terms)));
    let margin = if is_integer { &(&down - &Number::ONE) * &(up - &Number::ONE) } else { &down * up };
    let sum = lower.sum.scaled(up).plus(&down, &upper.sum).shifted(&margin);
    Bound::new(terms, &sum, lower.strict && upper.strict)
}
