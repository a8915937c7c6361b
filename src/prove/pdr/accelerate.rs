//! Finds the states that reach a cube by any number of equal steps, as they do while a timer runs (after Frohn and
//! Giesl's acceleration, FM 2024). Left alone, PDR would walk back through them one by one.
//!
//! With its inputs held, the step must add a constant to each number that matters, and keep each Boolean. Its guard
//! is convex, so if it holds at the first and the last of `n` such steps, it holds at all. Then `n` is projected away.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::cube::{Cube, Literal};
use super::implicant::{Explainer, Walk};
use super::project::{Projection, Relation};
use crate::system::linear::{Bound, Linear};
use crate::system::{Number, Slice, Sort, Term, TermId, Terms, Trace, VarId};

/// A step that can be repeated.
struct Loop {
    guard: Cube,
    /// By atom of the guard or the target: its value before one such step, and what the step adds.
    atoms: FxHashMap<TermId, (Number, Number)>,
}

impl Explainer<'_> {
    /// States that get to `target` by holding the inputs of `step`, which has just led into it from outside.
    pub fn accelerated(&mut self, step: &Trace, target: &Cube) -> Option<Cube> {
        let (terms, after) = (&self.slice.system.terms, &step.steps[0]);
        // What the inputs reset has settled by the second step, so that one shows the loop.
        let mut again = Trace { before: after.clone(), ..step.clone() };
        self.simulator.step(after, &mut again.steps[0], false, &mut again.functions).then_some(())?;
        let value = |state: &[_], atom| terms.evaluate(atom, &|it| self.slice.value_in(state, it)).number().clone();
        let approaches = |bound: &Bound| {
            let [before, now, next] =
                [&step.before, after, &again.steps[0]].map(|it| bound.sum.value(|atom| value(it, atom)));
            !before.is_negative() && next < now
        };
        target.bounds().any(approaches).then_some(())?;
        self.loop_of(&again, target)?.predecessors(terms, self.has_division, target)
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
        let (mut atoms, mut booleans_kept) = (FxHashMap::default(), 0);
        let mut pending: BTreeSet<TermId> = target.bounds().flat_map(|bound| bound.sum.atoms()).collect();
        loop {
            pending.extend(walk.projection.atoms().filter(|atom| !atoms.contains_key(atom)));
            if let Some(literal) = walk.booleans.get(booleans_kept).map(|literal| literal.term) {
                keep(slice, &mut walk, step, literal)?;
                booleans_kept += 1;
            } else if let Some(atom) = pending.pop_first() {
                let value = |state| terms.evaluate(atom, &|it| slice.value_in(state, it)).number().clone();
                let (before, change) = (value(&step.before), &value(&step.steps[0]) - &value(&step.before));
                if let Term::Var(_) = terms.get(atom) {
                    let moved = walk.sum(atom).minus(&walk.projection.kept(atom, before.clone())).shifted(&-&change);
                    walk.projection.require(moved, Relation::Equal);
                } else {
                    let rests = |it: VarId| slice.value_in(&step.before, it) == slice.value_in(&step.steps[0], it);
                    terms.variables(atom).all(rests).then_some(())?;
                    let variables = terms.variables(atom).map(|variable| slice.system.current(variable));
                    pending.extend(variables.filter(|variable| !atoms.contains_key(variable)));
                }
                atoms.insert(atom, (before, change));
            } else {
                return Some(Loop { guard: walk.finish(), atoms });
            }
        }
    }
}

/// Makes the guard keep a `literal` of a Boolean latch, if `step` does.
fn keep(slice: &Slice, walk: &mut Walk, step: &Trace, literal: TermId) -> Option<()> {
    let holds = slice.system.terms.evaluate(literal, &|latch| slice.value_in(&step.steps[0], latch)).is_true();
    holds.then(|| walk.justify(literal))
}

impl Loop {
    /// Projects `n` from: n >= 1 & guard(s) & guard(s + (n - 1) change) & target(s + n change). The model is two steps
    /// before the known one, and the result is `None` if the guard does not hold there.
    fn predecessors(&self, terms: &Terms, has_division: bool, target: &Cube) -> Option<Cube> {
        const STEPS: i64 = 2;
        // A real `n` must do for `n + 1` as well, so that some whole number does.
        let is_real = self.atoms.iter().any(|(&atom, (_, change))| terms.sort(atom) == Sort::Real && !change.is_zero());
        let mut projection = Projection::new(terms, has_division);
        let name = terms.pre(VarId(u32::MAX), if is_real { Sort::Real } else { Sort::Int });
        let count = projection.local(name, Number::from(STEPS));
        for (&atom, (value, change)) in &self.atoms {
            projection.kept(atom, value - &(change * &Number::from(STEPS)));
        }
        let mut require = |bound: &Bound, steps: &Linear| {
            let slope = &bound.sum.value(|atom| self.atoms[&atom].1.clone()) - &bound.sum.constant;
            let moved = bound.sum.plus(&slope, steps);
            let value = projection.value(&moved);
            let relation = if bound.strict { Relation::Below } else { Relation::AtMost };
            (value.is_negative() || (value.is_zero() && !bound.strict)).then(|| projection.require(moved, relation))
        };
        for count in [count.clone()].into_iter().chain(is_real.then(|| count.shifted(&Number::ONE))) {
            target.bounds().try_for_each(|bound| require(bound, &count))?;
            for steps in [Linear::constant(Number::ZERO), count.shifted(&Number::MINUS_ONE)] {
                self.guard.bounds().try_for_each(|bound| require(bound, &steps))?;
            }
        }
        projection.require(Linear::constant(Number::ONE).minus(&count), Relation::AtMost);
        let booleans = self.guard.literals().iter().filter(|literal| literal.bound.is_none()).cloned();
        Some(Cube::new(booleans.chain(projection.finish().into_iter().map(|bound| Literal::bound(terms, bound)))))
    }
}
