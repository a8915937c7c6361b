//! Takes the templates for invariants from the model: its guards, sums, comparisons and numbers.

mod guards;
mod numbers;

use std::collections::BTreeSet;

pub(in crate::prove) use self::guards::condition_of;
use super::sample::Sample;
use crate::system::linear::{Bound, Linear};
use crate::system::{Number, Op, Slice, Sort, Term, TermId, Terms, VarId};
use crate::tuning::engines::invariants::{
    FEW_VALUES, MOST_COUNTED, MOST_PAIRED, MOST_PREDICATES, MOST_SUMS, UNFOLDING,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    /// Affine equalities, bounds on the model's own sums, and equalities between Booleans.
    Sums,
    /// Also bounds on differences, and implications between Booleans and comparisons.
    Pairs,
    /// Only affine equalities and bounds on timers, for each mode apart.
    Modes,
    /// Only affine equalities, in which a Boolean or a comparison counts as one or zero.
    Counts,
    /// Only the earliest times at which latches change.
    Delays,
}

/// Something to find bounds for.
pub(super) struct Sum {
    pub sum: Linear,
    /// Ascending: the numbers that it is compared with or set to, and the simplest ones.
    pub thresholds: Vec<Number>,
}

/// A condition on the latches.
pub(super) struct Predicate {
    positive: TermId,
    negative: TermId,
    /// All of these hold. There are none for a Boolean latch.
    bounds: Vec<Bound>,
}

impl Predicate {
    pub fn literal(&self, value: bool) -> TermId {
        if value { self.positive } else { self.negative }
    }

    pub fn holds(&self, sample: &Sample) -> bool {
        if self.bounds.is_empty() {
            sample.holds(self.positive)
        } else {
            self.bounds.iter().all(|bound| bound.holds(|atom| sample.number(atom)))
        }
    }

    /// Whether both compare one sum, so that the solver knows how they relate.
    pub fn are_comparable(left: &Self, right: &Self) -> bool {
        left.bounds
            .first()
            .zip(right.bounds.first())
            .is_some_and(|(left, right)| left.sum.summands == right.sum.summands)
    }
}

pub(super) struct Templates {
    pub reach: Reach,
    pub has_division: bool,
    /// `true`, then the condition of the goals if they have one, then further guards.
    pub guards: Vec<TermId>,
    /// The integer and real latches, and what counts as a number in this round.
    pub numeric: Vec<TermId>,
    /// The defined integer latches that the model tests for a value, each with all that it is compared with.
    pub tested: Vec<(TermId, BTreeSet<Number>)>,
    /// The Boolean latches that are neither inputs nor derived from other latches.
    pub flags: BTreeSet<TermId>,
    pub sums: Vec<Sum>,
    pub predicates: Vec<Predicate>,
    /// Ascending.
    pub thresholds: Vec<Number>,
    /// Ascending: the whole numbers from two on that may be periods of the model.
    pub factors: Vec<Number>,
}

impl Templates {
    /// The goals are the roots of `slice`.
    pub fn mine(slice: &Slice, derived: &[VarId], reach: Reach, has_division: bool) -> Self {
        let miner = Miner { slice, terms: &slice.system.terms };
        let latches = slice.latches.iter().map(|&latch| slice.system.current(latch));
        let (booleans, mut numeric): (Vec<TermId>, Vec<TermId>) =
            latches.partition(|&latch| miner.terms.sort(latch) == Sort::Bool);
        let comparisons = miner.comparisons();
        let mut predicates: Vec<Predicate> = booleans
            .iter()
            .map(|&latch| Predicate { positive: latch, negative: miner.terms.not(latch), bounds: Vec::new() })
            .collect();
        if reach == Reach::Pairs {
            predicates.extend(miner.numeric_predicates(&comparisons, &numeric));
            predicates.truncate(MOST_PREDICATES);
        }
        let mut sums = miner.sums(&comparisons, &numeric, reach);
        let is_state = |&&latch: &&VarId| slice.definition(latch).is_some() && !derived.contains(&latch);
        let states = || slice.latches.iter().filter(is_state).map(|&latch| slice.system.current(latch));
        let of_sort = |sort: Sort| states().filter(move |&latch| miner.terms.sort(latch) == sort);
        let flags: BTreeSet<TermId> = of_sort(Sort::Bool).collect();
        if reach == Reach::Counts {
            numeric = miner.counted(numeric, &flags, &comparisons);
        }
        let limits = miner.limits();
        if !matches!(reach, Reach::Sums | Reach::Pairs) {
            predicates.clear();
            sums.retain(|sum| reach == Reach::Modes && sum.summands.len() == 1 && limits.contains_key(&sum.summands));
        }
        Self {
            reach,
            factors: miner.factors(),
            has_division,
            guards: miner.guards(),
            thresholds: miner.thresholds(&comparisons),
            numeric,
            tested: of_sort(Sort::Int)
                .filter(|_| reach == Reach::Modes)
                .filter_map(|it| tests(it, &comparisons))
                .collect(),
            flags,
            sums: sums.into_iter().map(|sum| miner.with_thresholds(sum, &limits)).collect(),
            predicates,
        }
    }
}

/// `sum op 0`, with a positive first coefficient, or the negation of that.
type Comparison = (Linear, Op);

/// The constants that `latch` is compared with, if it is ever tested for equality.
fn tests(latch: TermId, comparisons: &BTreeSet<Comparison>) -> Option<(TermId, BTreeSet<Number>)> {
    let own = || comparisons.iter().filter(|(sum, _)| sum.atoms().eq([latch]));
    own().any(|(_, op)| *op == Op::Eq).then(|| (latch, own().map(|(sum, _)| -&sum.constant).collect()))
}

#[derive(Clone, Copy)]
struct Miner<'a> {
    slice: &'a Slice<'a>,
    terms: &'a Terms,
}

impl Miner<'_> {
    fn is_latch(&self, variable: VarId) -> bool {
        self.slice.latches.binary_search(&variable).is_ok()
    }

    /// `term` as a sum of latches, whichever step it reads them at.
    fn over_latches(&self, term: TermId, depth: usize) -> Option<Linear> {
        let sum = Linear::of(self.terms, term);
        sum.summands.iter().try_fold(Linear::constant(sum.constant.clone()), |total, (atom, factor)| {
            let (&Term::Var(variable) | &Term::Pre(variable)) = self.terms.get(*atom) else { return None };
            let part = if self.is_latch(variable) {
                Linear::atom(self.slice.system.current(variable))
            } else {
                self.over_latches(self.slice.definition(variable)?.value, depth.checked_sub(1)?)?
            };
            Some(total.plus(factor, &part))
        })
    }

    /// A comparison as `sum op 0` over latches.
    fn difference(&self, term: TermId) -> Option<(Linear, Op)> {
        let Term::Apply(op @ (Op::Eq | Op::Le | Op::Lt), operands) = self.terms.get(term) else { return None };
        if self.terms.sort(operands[0]) == Sort::Bool {
            return None;
        }
        let sum = self.over_latches(operands[0], UNFOLDING)?.minus(&self.over_latches(operands[1], UNFOLDING)?);
        Some((sum.primitive(), *op))
    }

    fn comparison(&self, term: TermId) -> Option<Comparison> {
        let (sum, op) = self.difference(term)?;
        Some(match (sum.summands.first()?.1.is_positive(), op) {
            (true, _) => (sum, op),
            (false, Op::Eq) => (sum.scaled(&Number::MINUS_ONE), Op::Eq),
            (false, Op::Le) => (sum.scaled(&Number::MINUS_ONE), Op::Lt),
            (false, _) => (sum.scaled(&Number::MINUS_ONE), Op::Le),
        })
    }

    fn comparisons(&self) -> BTreeSet<Comparison> {
        self.slice.subterms.iter().filter_map(|&term| self.comparison(term)).collect()
    }

    fn numeric_predicates(&self, comparisons: &BTreeSet<Comparison>, numeric: &[TermId]) -> Vec<Predicate> {
        let terms = self.terms;
        let mut all: Vec<Comparison> = comparisons.iter().cloned().collect();
        for &latch in numeric {
            let range =
                terms.variables(latch).next().and_then(|variable| self.slice.system.variable(variable).range.as_ref());
            match range.and_then(|(low, high)| low.to_i64().zip(high.to_i64())) {
                Some((low, high)) if high.saturating_sub(low) < FEW_VALUES => {
                    all.extend((low..=high).map(|value| (Linear::atom(latch).shifted(&-&Number::from(value)), Op::Eq)));
                }
                _ => all.push((Linear::atom(latch), Op::Le)),
            }
        }
        let mut seen = BTreeSet::new();
        let predicates = all.into_iter().map(|(sum, op)| {
            let bound = Bound::new(terms, &sum, op == Op::Lt);
            if op == Op::Eq {
                let (positive, opposite) =
                    (sum.compare(terms, op), Bound::new(terms, &sum.scaled(&Number::MINUS_ONE), false));
                return Predicate { positive, negative: terms.not(positive), bounds: vec![bound, opposite] };
            }
            Predicate {
                positive: bound.to_term(terms),
                negative: bound.negated(terms).to_term(terms),
                bounds: vec![bound],
            }
        });
        let fits = |predicate: &Predicate| {
            predicate.bounds.len() < 2 || predicate.bounds[0].sum.constant == -&predicate.bounds[1].sum.constant
        };
        predicates.filter(|predicate| fits(predicate) && seen.insert(predicate.positive)).collect()
    }

    fn sums(&self, comparisons: &BTreeSet<Comparison>, numeric: &[TermId], reach: Reach) -> Vec<Linear> {
        let mut sums: Vec<Linear> = numeric.iter().copied().map(Linear::atom).collect();
        sums.extend(comparisons.iter().map(|(sum, _)| Linear { constant: Number::ZERO, ..sum.clone() }));
        // Counters often divide a fixed total. If the model can lose some of it, their sum has a bound but no equality.
        let (totals, counters): (Vec<TermId>, Vec<TermId>) =
            numeric.iter().partition(|&&latch| self.never_changes(latch));
        if (2..=MOST_PAIRED).contains(&counters.len()) {
            let all = counters
                .iter()
                .fold(Linear::constant(Number::ZERO), |all, &latch| all.plus(&Number::ONE, &Linear::atom(latch)));
            sums.extend(totals.iter().map(|&total| all.minus(&Linear::atom(total))));
            sums.push(all);
        }
        for (index, &right) in
            numeric.iter().enumerate().filter(|_| reach == Reach::Pairs && numeric.len() <= MOST_PAIRED)
        {
            let same_sort = numeric[..index].iter().filter(|&&left| self.terms.sort(left) == self.terms.sort(right));
            sums.extend(same_sort.map(|&left| Linear::atom(left).minus(&Linear::atom(right))));
        }
        let mut seen = BTreeSet::new();
        sums.retain(|sum| seen.insert(sum.clone()));
        sums.truncate(MOST_SUMS);
        sums
    }

    /// The `numeric` latches, then the `flags` and `comparisons` as numbers. Nothing, if there is none of either kind.
    fn counted(
        &self,
        numeric: Vec<TermId>,
        flags: &BTreeSet<TermId>,
        comparisons: &BTreeSet<Comparison>,
    ) -> Vec<TermId> {
        let (terms, room) = (self.terms, MOST_COUNTED.saturating_sub(numeric.len()));
        let conditions = flags.iter().copied().chain(comparisons.iter().map(|(sum, op)| sum.compare(terms, *op)));
        let as_number = |condition| terms.ite(condition, terms.int(Number::ONE), terms.int(Number::ZERO));
        let counted: Vec<TermId> = conditions.take(room).map(as_number).collect();
        if numeric.is_empty() || counted.is_empty() { Vec::new() } else { [counted, numeric].concat() }
    }
}
