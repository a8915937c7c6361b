//! Affine equalities and bounds for each mode, where a mode is a value for each of the latches that steer the model.
//!
//! What a buffer or a protocol keeps true often depends on its indexes or its phase, and holds in no one form for all.

use std::collections::{BTreeMap, BTreeSet};

use super::Guesses;
use super::affine::AffineHull;
use super::bounds::Bounds;
use super::mine::Templates;
use super::sample::Sample;
use crate::system::{Number, Slice, Sort, TermId};
use crate::tuning::engines::invariants::{MOST_MODES, MOST_STEERING_VALUES};

/// Picks the latches that steer: those that the model tests for a value, and that stay within the tested ones.
pub(super) struct Steering<'a> {
    templates: &'a Templates,
    seen: Vec<BTreeSet<Number>>,
}

impl<'a> Steering<'a> {
    pub fn new(templates: &'a Templates) -> Self {
        Self { templates, seen: vec![BTreeSet::new(); templates.tested.len()] }
    }

    pub fn add(&mut self, sample: &Sample) {
        for ((latch, _), seen) in self.templates.tested.iter().zip(&mut self.seen) {
            if seen.len() <= MOST_STEERING_VALUES {
                seen.insert(sample.number(*latch));
            }
        }
    }

    /// `None` if no latch steers, or there is nothing for it to steer.
    pub fn modes(self, slice: &'a Slice<'a>) -> Option<Modes<'a>> {
        let steers = |((_, tested), seen): &(&(TermId, BTreeSet<Number>), BTreeSet<Number>)| {
            let is_near = |value: &Number| tested.range(value - &Number::ONE..=value + &Number::ONE).next().is_some();
            seen.len() <= MOST_STEERING_VALUES && seen.iter().all(is_near)
        };
        let steering: Vec<TermId> =
            self.templates.tested.iter().zip(self.seen).filter(steers).map(|it| it.0.0).collect();
        let data: Vec<TermId> = self.templates.numeric.iter().copied().filter(|it| !steering.contains(it)).collect();
        (!steering.is_empty() && self.templates.numeric.len() > 1).then(|| Modes {
            slice,
            templates: self.templates,
            steering,
            data,
            seen_in: BTreeMap::new(),
        })
    }
}

pub(super) struct Modes<'a> {
    slice: &'a Slice<'a>,
    templates: &'a Templates,
    steering: Vec<TermId>,
    data: Vec<TermId>,
    /// By mode that has been seen.
    seen_in: BTreeMap<Vec<Number>, (AffineHull<'a>, Bounds<'a>)>,
}

impl Guesses for Modes<'_> {
    fn add(&mut self, sample: &Sample) {
        if self.seen_in.len() <= MOST_MODES {
            let mode = self.steering.iter().map(|&latch| sample.number(latch)).collect();
            let (hull, bounds) = self.seen_in.entry(mode).or_insert_with(|| {
                let timers =
                    self.templates.sums.iter().filter(|it| it.sum.atoms().all(|atom| self.data.contains(&atom)));
                (AffineHull::new(&self.data, &[]), Bounds::new(self.templates, timers.collect()))
            });
            hull.add(sample);
            bounds.add(sample);
        }
    }

    /// That there is no other mode, and what holds in each. There are none once the modes are too many.
    fn claims(&mut self) -> Vec<TermId> {
        let (terms, mut conditions, mut claims) = (&self.slice.system.terms, Vec::new(), Vec::new());
        let are_few = self.seen_in.len() <= MOST_MODES;
        for (mode, (hull, bounds)) in self.seen_in.iter_mut().filter(|_| are_few) {
            let values =
                self.steering.iter().zip(mode).map(|(&it, value)| terms.eq(it, terms.number(value.clone(), Sort::Int)));
            let condition = terms.and(values);
            claims.push(terms.implies(condition, hull.as_one_fact(terms)));
            claims.push(terms.implies(condition, terms.and(bounds.facts(self.slice))));
            conditions.push(condition);
        }
        claims.extend((!conditions.is_empty()).then(|| terms.or(conditions)));
        claims
    }
}
