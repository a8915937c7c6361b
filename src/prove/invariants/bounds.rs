//! Bounds on sums, widened to the numbers that the model mentions, and their strides.

use super::mine::{Sum, Templates};
use super::sample::Sample;
use crate::system::linear::{Bound, Linear};
use crate::system::{Number, Op, Slice, Term, TermId, Terms};
use crate::tuning::engines::invariants::{FEW_VALUES, LONGEST_STRIDE, MOST_WIDENINGS};

pub(super) struct Bounds<'a> {
    templates: &'a Templates,
    sums: Vec<&'a Sum>,
    /// By sum, once there is a sample.
    seen: Vec<Seen>,
}

struct Seen {
    least: Number,
    greatest: Number,
    /// Divides the difference of any two values.
    stride: Number,
    lower: Limit,
    upper: Limit,
}

/// The threshold that was last guessed for one side of a sum.
#[derive(Default)]
struct Limit {
    threshold: Option<Number>,
    widenings: usize,
}

impl Limit {
    /// A limit that keeps moving passes over the thresholds that have nothing to do with its sum.
    fn widen(
        &mut self,
        all: &[Number],
        own: &[Number],
        nearest: impl Fn(&[Number]) -> Option<&Number>,
    ) -> Option<&Number> {
        let offered = [nearest(own), nearest(all).filter(|_| self.widenings <= MOST_WIDENINGS)];
        let mut offered: Vec<Number> = offered.into_iter().flatten().cloned().collect();
        offered.sort_unstable();
        let threshold = nearest(&offered).cloned();
        self.widenings += usize::from(threshold != self.threshold);
        self.threshold = threshold;
        self.threshold.as_ref()
    }
}

impl<'a> Bounds<'a> {
    pub fn new(templates: &'a Templates, sums: Vec<&'a Sum>) -> Self {
        Self { templates, sums, seen: Vec::new() }
    }

    pub fn add(&mut self, sample: &Sample) {
        for (index, Sum { sum, .. }) in self.sums.iter().enumerate() {
            let value = sample.value(sum);
            let Some(seen) = self.seen.get_mut(index) else {
                let (lower, upper) = Default::default();
                self.seen.push(Seen { least: value.clone(), greatest: value, stride: Number::ZERO, lower, upper });
                continue;
            };
            if seen.stride != Number::ONE {
                seen.stride = seen.stride.gcd(&(&value - &seen.least));
            }
            if value < seen.least {
                seen.least = value;
            } else if value > seen.greatest {
                seen.greatest = value;
            }
        }
    }

    pub fn facts(&mut self, slice: &Slice) -> Vec<TermId> {
        let (terms, all, mut facts) = (&slice.system.terms, &self.templates.thresholds, Vec::new());
        for (Sum { sum, thresholds: own }, seen) in self.sums.iter().zip(&mut self.seen) {
            facts.extend(seen.stride_of(terms, sum, self.templates));
            let range = match &sum.summands[..] {
                [(atom, _)] if let Term::Var(variable) = terms.get(*atom) => {
                    slice.system.variable(*variable).range.as_ref()
                }
                _ => None,
            };
            let lower = seen.lower.widen(all, own, |it| it.iter().rfind(|&limit| *limit <= seen.least));
            let upper = seen.upper.widen(all, own, |it| it.iter().find(|&limit| *limit >= seen.greatest));
            let lower = lower.filter(|&limit| range.is_none_or(|(low, _)| limit > low));
            let upper = upper.filter(|&limit| range.is_none_or(|(_, high)| limit < high));
            let at_most_zero = [
                lower.map(|limit| Linear::constant(limit.clone()).minus(sum)),
                upper.map(|limit| sum.shifted(&-limit)),
            ];
            facts.extend(at_most_zero.iter().flatten().map(|sum| Bound::new(terms, sum, false).to_term(terms)));
        }
        facts
    }
}

impl Seen {
    /// A latch may have any short stride. A period of the model may also be that of a difference, as with two clocks.
    fn stride_of(&self, terms: &Terms, sum: &Linear, templates: &Templates) -> Option<TermId> {
        let stride = self.stride.to_i64().filter(|&stride| stride >= 2 && sum.has_only_integer_atoms(terms))?;
        let is_short = sum.summands.len() == 1 && stride <= LONGEST_STRIDE;
        if !is_short && (stride == 2 || !templates.factors.contains(&self.stride)) {
            return None;
        }
        let is_at = |value: Number| sum.shifted(&-&value).compare(terms, Op::Eq);
        match (&self.greatest - &self.least).div_euclid(&self.stride).to_i64() {
            // Solvers are much faster on a list of values than on a remainder.
            Some(last) if !is_short && last < FEW_VALUES => {
                Some(terms.or((0..=last).map(|index| is_at(&self.least + &(&self.stride * &Number::from(index))))))
            }
            _ => templates.has_division.then(|| {
                let remainder = Linear::atom(terms.modulo(sum.to_term(terms), terms.int(self.stride.clone())));
                remainder.shifted(&-&self.least.rem_euclid(&self.stride)).compare(terms, Op::Eq)
            }),
        }
    }
}
