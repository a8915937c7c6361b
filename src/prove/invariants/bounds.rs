//! Bounds on sums, widened to the numbers that the model mentions, and the strides of integer latches.

use super::mine::Templates;
use super::sample::Sample;
use crate::system::linear::{Bound, Linear};
use crate::system::{Number, Op, Slice, Sort, Term, TermId};
use crate::tuning::engines::invariants::LONGEST_STRIDE;

pub(super) struct Bounds<'a> {
    templates: &'a Templates,
    /// By sum, once there is a sample.
    seen: Vec<Seen>,
}

struct Seen {
    least: Number,
    greatest: Number,
    /// Divides the difference of any two values.
    stride: Number,
}

impl<'a> Bounds<'a> {
    pub fn new(templates: &'a Templates) -> Self {
        Self { templates, seen: Vec::new() }
    }

    pub fn add(&mut self, sample: &Sample) {
        for (index, sum) in self.templates.sums.iter().enumerate() {
            let value = sample.value(sum);
            let Some(seen) = self.seen.get_mut(index) else {
                self.seen.push(Seen { least: value.clone(), greatest: value, stride: Number::ZERO });
                continue;
            };
            if seen.stride != Number::ONE && sum.summands.len() == 1 {
                seen.stride = seen.stride.gcd(&(&value - &seen.least));
            }
            if value < seen.least {
                seen.least = value;
            } else if value > seen.greatest {
                seen.greatest = value;
            }
        }
    }

    pub fn facts(&self, slice: &Slice) -> Vec<TermId> {
        let terms = &slice.system.terms;
        let mut facts = Vec::new();
        for (sum, seen) in self.templates.sums.iter().zip(&self.seen) {
            let only_atom = sum.atoms().next().filter(|_| sum.summands.len() == 1);
            let range = only_atom.and_then(|atom| match terms.get(atom) {
                Term::Var(variable) => slice.system.variable(*variable).range.as_ref(),
                _ => None,
            });
            let thresholds = &self.templates.thresholds;
            let lower = thresholds
                .iter()
                .rfind(|&limit| *limit <= seen.least)
                .filter(|&limit| range.is_none_or(|(low, _)| limit > low));
            let upper = thresholds
                .iter()
                .find(|&limit| *limit >= seen.greatest)
                .filter(|&limit| range.is_none_or(|(_, high)| limit < high));
            let at_most_zero = [
                lower.map(|limit| Linear::constant(limit.clone()).minus(sum)),
                upper.map(|limit| sum.shifted(&-limit)),
            ];
            facts.extend(at_most_zero.iter().flatten().map(|sum| Bound::new(terms, sum, false).to_term(terms)));

            let has_stride = self.templates.has_division
                && seen.stride.to_i64().is_some_and(|stride| (2..=LONGEST_STRIDE).contains(&stride));
            if let Some(atom) = only_atom.filter(|&atom| has_stride && terms.sort(atom) == Sort::Int) {
                let remainder = Linear::atom(terms.modulo(atom, terms.int(seen.stride.clone())));
                facts.push(remainder.shifted(&-&seen.least.rem_euclid(&seen.stride)).compare(terms, Op::Eq));
            }
        }
        facts
    }
}
