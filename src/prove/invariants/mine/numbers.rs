//! The numbers of the model that may be bounds or periods.

use std::collections::{BTreeMap, BTreeSet};

use super::{Comparison, Miner, Sum};
use crate::system::linear::Linear;
use crate::system::{Number, Op, Sort, Term, TermId};
use crate::tuning::engines::invariants::{MOST_THRESHOLDS, UNFOLDING};

type Limits = BTreeMap<Vec<(TermId, Number)>, BTreeSet<Number>>;

impl Miner<'_> {
    pub(super) fn thresholds(&self, comparisons: &BTreeSet<Comparison>) -> Vec<Number> {
        let compared: BTreeSet<Number> = comparisons.iter().map(|(sum, _)| -&sum.constant).collect();
        let mentioned: BTreeSet<&Number> =
            self.slice.subterms.iter().filter_map(|&term| self.terms.as_number(term)).collect();
        let neighbours = compared.iter().flat_map(|number| [number - &Number::ONE, number + &Number::ONE]);
        let best_first = [Number::ZERO, Number::ONE, Number::MINUS_ONE]
            .into_iter()
            .chain(compared.iter().cloned())
            .chain(mentioned.into_iter().cloned())
            .chain(neighbours);
        let mut thresholds = BTreeSet::new();
        for number in best_first {
            if thresholds.len() < MOST_THRESHOLDS {
                thresholds.insert(number);
            }
        }
        thresholds.into_iter().collect()
    }

    /// By sum without its constant, the numbers that it is compared with, if only in some branch.
    pub(super) fn limits(&self) -> Limits {
        let mut limits = Limits::new();
        for &term in &self.slice.subterms {
            let Term::Apply(Op::Eq | Op::Le | Op::Lt, sides) = self.terms.get(term) else { continue };
            let differences: Vec<Linear> = match [0, 1].map(|side| self.over_latches(sides[side], UNFOLDING)) {
                _ if self.terms.sort(sides[0]) == Sort::Bool => continue,
                [Some(left), Some(right)] => vec![left.minus(&right)],
                [Some(sum), None] => self.less_each_constant(&sum, sides[1]),
                [None, Some(sum)] => self.less_each_constant(&sum, sides[0]),
                [None, None] => continue,
            };
            for sum in differences.iter().map(Linear::primitive) {
                let Some((_, leading)) = sum.summands.first() else { continue };
                let sum = if leading.is_positive() { sum } else { sum.scaled(&Number::MINUS_ONE) };
                limits.entry(sum.summands).or_default().insert(-&sum.constant);
            }
        }
        limits
    }

    fn less_each_constant(&self, sum: &Linear, term: TermId) -> Vec<Linear> {
        let is_compared_with_latches = !sum.summands.is_empty();
        let constants = if is_compared_with_latches { self.slice.copied_constants(term) } else { BTreeSet::new() };
        constants.iter().map(|constant| sum.shifted(&-constant)).collect()
    }

    pub(super) fn with_thresholds(&self, sum: Linear, limits: &Limits) -> Sum {
        let around = |number: &Number| [number - &Number::ONE, number + &Number::ONE, number.clone()];
        let compared = limits.get(&sum.summands).into_iter().flatten();
        let mut thresholds: BTreeSet<Number> = compared.chain([&Number::ZERO]).flat_map(around).collect();
        if let [(latch, _)] = sum.summands[..] {
            thresholds.extend(self.slice.copied_constants(latch));
        }
        Sum { sum, thresholds: Vec::from_iter(thresholds) }
    }

    /// A counter that is reset at `n` has the period `n` or `n + 1`.
    pub(super) fn factors(&self) -> Vec<Number> {
        let mentioned = self.slice.subterms.iter().filter_map(|&term| self.terms.as_number(term));
        let periods = mentioned.filter(|it| it.is_integer()).flat_map(|it| [it.abs(), &it.abs() + &Number::ONE]);
        Vec::from_iter(BTreeSet::from_iter(periods.filter(|period| *period > Number::ONE)))
    }
}
