//! The affine equalities that all samples satisfy (Karr, 1976). Each new sample removes at most one of them.

use super::sample::Sample;
use crate::system::linear::{Bound, Linear};
use crate::system::{Number, Op, TermId, Terms};
use crate::tuning::engines::invariants::COEFFICIENT_BITS;

pub(super) struct AffineHull<'a> {
    /// Sums that are zero. Each has an atom that no other has, so the basis stays sparse.
    equalities: Vec<Linear>,
    has_sample: bool,
    /// Ascending. Nested timers have products of their periods as coefficients.
    factors: &'a [Number],
}

impl<'a> AffineHull<'a> {
    pub fn new(atoms: &[TermId], factors: &'a [Number]) -> Self {
        Self { equalities: atoms.iter().copied().map(Linear::atom).collect(), has_sample: false, factors }
    }

    pub fn add(&mut self, sample: &Sample) {
        if !std::mem::replace(&mut self.has_sample, true) {
            self.equalities.iter_mut().for_each(|sum| sum.constant = -&sample.value(sum));
            return;
        }
        let Some(first_broken) = self.equalities.iter().position(|sum| !sample.value(sum).is_zero()) else { return };
        let pivot = self.equalities.remove(first_broken);
        let pivot_error = sample.value(&pivot);
        for sum in &mut self.equalities[first_broken..] {
            let error = sample.value(sum);
            if !error.is_zero() {
                *sum = sum.scaled(&pivot_error).plus(&-&error, &pivot).primitive();
            }
        }
    }

    fn modest(&self) -> impl Iterator<Item = &Linear> {
        self.equalities.iter().filter(|sum| sum.summands.iter().all(|(_, coefficient)| self.is_modest(coefficient)))
    }

    fn is_modest(&self, coefficient: &Number) -> bool {
        let divides = |factor: &&Number| coefficient.rem_euclid(factor).is_zero();
        coefficient.bits() <= COEFFICIENT_BITS
            || self.factors.iter().rfind(divides).is_some_and(|factor| self.is_modest(&(coefficient / factor)))
    }

    pub fn as_one_fact(&self, terms: &Terms) -> TermId {
        terms.and(self.modest().map(|sum| sum.compare(terms, Op::Eq)))
    }

    /// Each equality as two bounds, since a proof often needs only one, and a reduced model may keep only one.
    pub fn facts(&self, terms: &Terms) -> Vec<TermId> {
        let halves = self.modest().flat_map(|sum| [sum.clone(), sum.scaled(&Number::MINUS_ONE)]);
        halves.map(|sum| Bound::new(terms, &sum, false).to_term(terms)).collect()
    }
}
