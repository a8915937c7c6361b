//! Takes the templates for invariants from the model: its guards, sums, comparisons and numbers.

use std::collections::{BTreeMap, BTreeSet};

use super::sample::Sample;
use crate::system::linear::{Bound, Linear};
use crate::system::{Number, Op, Slice, Sort, Term, TermId, Terms, VarId};
use crate::tuning::engines::invariants::{
    FEW_VALUES, MOST_COUNTED, MOST_GUARDS, MOST_PAIRED, MOST_PREDICATES, MOST_SUMS, MOST_THRESHOLDS, UNFOLDING,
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

/// A condition on the latches that holds wherever `goal` fails, and that stays false once it is.
pub(in crate::prove) fn condition_of(slice: &Slice, goal: TermId) -> TermId {
    let (miner, mut conditions) = (Miner { slice, terms: &slice.system.terms }, BTreeSet::new());
    miner.implied_conditions(goal, false, 2 * UNFOLDING, &mut conditions);
    miner.terms.and(conditions)
}

/// `sum op 0`, with a positive first coefficient, or the negation of that.
type Comparison = (Linear, Op);

type Limits = BTreeMap<Vec<(TermId, Number)>, BTreeSet<Number>>;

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

    /// By sum without its constant, the numbers that it is compared with, if only in some branch.
    fn limits(&self) -> Limits {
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

    fn with_thresholds(&self, sum: Linear, limits: &Limits) -> Sum {
        let around = |number: &Number| [number - &Number::ONE, number + &Number::ONE, number.clone()];
        let compared = limits.get(&sum.summands).into_iter().flatten();
        let mut thresholds: BTreeSet<Number> = compared.chain([&Number::ZERO]).flat_map(around).collect();
        if let [(latch, _)] = sum.summands[..] {
            thresholds.extend(self.slice.copied_constants(latch));
        }
        Sum { sum, thresholds: Vec::from_iter(thresholds) }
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

    /// A counter that is reset at `n` has the period `n` or `n + 1`.
    fn factors(&self) -> Vec<Number> {
        let mentioned = self.slice.subterms.iter().filter_map(|&term| self.terms.as_number(term));
        let periods = mentioned.filter(|it| it.is_integer()).flat_map(|it| [it.abs(), &it.abs() + &Number::ONE]);
        Vec::from_iter(BTreeSet::from_iter(periods.filter(|period| *period > Number::ONE)))
    }

    /// What a latch is after step 0, if it is written with `->`.
    fn update(&self, latch: TermId) -> Option<(VarId, TermId)> {
        let &Term::Var(variable) = self.terms.get(latch) else { return None };
        let value = self.slice.definition(variable)?.value;
        Some((variable, self.terms.substitute(value, |part| (part == TermId::INIT).then_some(TermId::FALSE))))
    }

    fn never_changes(&self, latch: TermId) -> bool {
        self.update(latch).is_some_and(|(variable, update)| update == self.slice.system.previous(variable))
    }

    /// The literal of a Boolean latch that, once false, stays false.
    fn stays_false(&self, latch: TermId) -> Option<TermId> {
        let (variable, update) = self.update(latch).filter(|_| self.terms.sort(latch) == Sort::Bool)?;
        let previous = self.slice.system.previous(variable);
        let stays = |value: TermId| self.terms.substitute(update, |part| (part == previous).then_some(value)) == value;
        if stays(TermId::FALSE) { Some(latch) } else { stays(TermId::TRUE).then(|| self.terms.not(latch)) }
    }

    /// `term` over latches, if it compares only such as never change.
    fn fixed_comparison(&self, term: TermId) -> Option<TermId> {
        let (sum, op) = self.difference(term)?;
        let is_fixed = !sum.summands.is_empty() && sum.atoms().all(|latch| self.never_changes(latch));
        is_fixed.then(|| sum.compare(self.terms, op))
    }

    /// Adds the conditions that, once false, stay false, and that are true wherever `term` has the `value`.
    fn implied_conditions(&self, term: TermId, value: bool, depth: usize, found: &mut BTreeSet<TermId>) {
        match self.terms.get(term) {
            Term::Var(variable) if self.is_latch(*variable) && self.stays_false(term).is_some() => {
                found.insert(if value { term } else { self.terms.not(term) });
            }
            _ if let Some(fixed) = self.fixed_comparison(term) => {
                found.insert(if value { fixed } else { self.terms.not(fixed) });
            }
            _ if depth == 0 => {}
            Term::Var(variable) => {
                if let Some(equation) = self.slice.definition(*variable) {
                    self.implied_conditions(equation.value, value, depth - 1, found);
                }
            }
            Term::Apply(Op::Not, operands) => self.implied_conditions(operands[0], !value, depth - 1, found),
            Term::Apply(op @ (Op::And | Op::Or), operands) if value == (*op == Op::And) => {
                operands.iter().for_each(|&operand| self.implied_conditions(operand, value, depth - 1, found));
            }
            _ => {}
        }
    }

    fn guards(&self) -> Vec<TermId> {
        let mut guards = vec![TermId::TRUE];
        let monotone: BTreeSet<TermId> =
            self.slice.latches.iter().filter_map(|&latch| self.stays_false(self.slice.system.current(latch))).collect();
        guards.extend(self.slice.roots.iter().map(|&goal| condition_of(self.slice, goal)));
        guards.push(self.terms.and(monotone.iter().copied()));
        guards.extend(monotone);
        let mut seen = BTreeSet::new();
        guards.retain(|&guard| seen.insert(guard));
        guards.truncate(MOST_GUARDS);
        guards
    }

    fn thresholds(&self, comparisons: &BTreeSet<Comparison>) -> Vec<Number> {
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
}
