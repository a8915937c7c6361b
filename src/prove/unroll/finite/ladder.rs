//! Numbers from a small set, in the order encoding (Tamura, Taga, Kitagawa, Banbara, Constraints 2009).
//!
//! A comparison with a constant is then one literal, and so is each bound in PDR's cubes.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::smt::{Lit, Sat};
use crate::system::Number;

/// Each value that the number may have, ascending, with the literal that says that it is at most that. The last
/// literal is true.
#[derive(Clone)]
pub(super) struct Ladder(Rc<[(Number, Lit)]>);

impl Ladder {
    /// Leaves out the rungs that no model can stand on. There must be a rung.
    fn new(sat: &Sat, rungs: impl IntoIterator<Item = (Number, Lit)>) -> Self {
        let (mut kept, mut below, mut highest) = (Vec::new(), sat.constant(false), Number::ZERO);
        for (value, at_most) in rungs {
            if at_most != below && below != sat.constant(true) && at_most != sat.constant(false) {
                kept.push((value.clone(), at_most));
                below = at_most;
            }
            highest = value;
        }
        match kept.last_mut() {
            Some((_, at_most)) => *at_most = sat.constant(true),
            None => kept.push((highest, sat.constant(true))),
        }
        Self(kept.into())
    }

    pub fn constant(sat: &Sat, value: Number) -> Self {
        Self::new(sat, [(value, sat.constant(true))])
    }

    /// Any of `values`, which are ascending.
    pub fn fresh(sat: &mut Sat, values: &[Number]) -> Self {
        // The solver tries false first, which here is the least value.
        let mut literals: Vec<Lit> = values[1..].iter().map(|_| !sat.fresh()).collect();
        literals.windows(2).for_each(|pair| sat.add_clause([!pair[0], pair[1]]));
        literals.push(sat.constant(true));
        Self::new(sat, values.iter().cloned().zip(literals))
    }

    pub fn values(&self) -> impl ExactSizeIterator<Item = &Number> {
        self.0.iter().map(|(value, _)| value)
    }

    /// After a satisfiable query.
    pub fn value(&self, sat: &Sat) -> Number {
        self.0[self.0.partition_point(|&(_, at_most)| !sat.value(at_most))].0.clone()
    }

    /// The literal of the last rung that `is_low`.
    fn highest(&self, sat: &Sat, is_low: impl Fn(&Number) -> bool) -> Lit {
        let count = self.0.partition_point(|(value, _)| is_low(value));
        count.checked_sub(1).map_or(sat.constant(false), |last| self.0[last].1)
    }

    pub fn at_most(&self, sat: &Sat, limit: &Number) -> Lit {
        self.highest(sat, |value| value <= limit)
    }

    pub fn below(&self, sat: &Sat, limit: &Number) -> Lit {
        self.highest(sat, |value| value < limit)
    }

    pub fn is(&self, sat: &mut Sat, value: &Number) -> Lit {
        sat.and([self.at_most(sat, value), !self.below(sat, value)])
    }

    /// The same number, given that it has a value for which `is_possible` holds.
    pub fn only(&self, sat: &Sat, is_possible: impl Fn(&Number) -> bool) -> Self {
        let count = self.values().filter(|value| is_possible(value)).count();
        if count == 0 || count == self.0.len() {
            return self.clone();
        }
        Self::new(sat, self.0.iter().filter(|(value, _)| is_possible(value)).cloned())
    }

    pub fn ite(sat: &mut Sat, condition: Lit, then: &Self, otherwise: &Self) -> Self {
        let values: BTreeSet<&Number> = then.values().chain(otherwise.values()).collect();
        let rung = |value: &Number| {
            (value.clone(), sat.ite(condition, then.at_most(sat, value), otherwise.at_most(sat, value)))
        };
        let rungs: Vec<_> = values.into_iter().map(rung).collect();
        Self::new(sat, rungs)
    }

    pub fn is_at_most(&self, sat: &mut Sat, other: &Self) -> Lit {
        let shorter = if self.0.len() <= other.0.len() { self } else { other };
        let between = |value: &Number| sat.and([self.at_most(sat, value), !other.below(sat, value)]);
        let ways: Vec<Lit> = shorter.values().map(between).collect();
        sat.or(ways)
    }

    pub fn equals(&self, sat: &mut Sat, other: &Self) -> Lit {
        match (&self.0[..], &other.0[..]) {
            ([(value, _)], _) => other.is(sat, value),
            (_, [(value, _)]) => self.is(sat, value),
            _ => {
                let values: BTreeSet<&Number> = self.values().chain(other.values()).collect();
                let agrees = |value: &Number| sat.equal(self.at_most(sat, value), other.at_most(sat, value));
                let rungs: Vec<Lit> = values.into_iter().map(agrees).collect();
                sat.and(rungs)
            }
        }
    }

    /// `None` if the sum can have more than `most` values.
    pub fn plus(&self, sat: &mut Sat, other: &Self, most: usize) -> Option<Self> {
        let (short, long) = if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        let sums: BTreeSet<Number> = short.values().flat_map(|one| long.values().map(move |two| one + two)).collect();
        let rung = |sum: Number| {
            let splits = short.0.iter().map(|(value, at_most)| sat.and([*at_most, long.at_most(sat, &(&sum - value))]));
            let splits: Vec<Lit> = splits.collect();
            (sum, sat.or(splits))
        };
        let rungs: Vec<_> = Some(sums).filter(|sums| sums.len() <= most)?.into_iter().map(rung).collect();
        Some(Self::new(sat, rungs))
    }

    /// The result of `function`, which either never falls or never rises.
    pub fn map_monotone(&self, sat: &Sat, function: impl Fn(&Number) -> Number) -> Self {
        let mut rungs: Vec<_> = self.0.iter().map(|(value, at_most)| (function(value), *at_most)).collect();
        if rungs[0].0 > rungs[rungs.len() - 1].0 {
            rungs.iter_mut().zip(self.values()).for_each(|(rung, value)| rung.1 = !self.below(sat, value));
            rungs.reverse();
        }
        Self::new(sat, rungs.chunk_by(|one, other| one.0 == other.0).map(|equal| equal[equal.len() - 1].clone()))
    }

    /// The result of any `function`, case by case. `None` if it has none in some case, or more than `most`.
    pub fn combine(
        &self,
        sat: &mut Sat,
        other: &Self,
        most: usize,
        function: impl Fn(&Number, &Number) -> Option<Number>,
    ) -> Option<Self> {
        let mut cases: BTreeMap<Number, Vec<(&Number, &Number)>> = BTreeMap::new();
        for (one, two) in self.values().flat_map(|one| other.values().map(move |two| (one, two))) {
            cases.entry(function(one, two)?).or_default().push((one, two));
        }
        let (mut rungs, mut at_most) = (Vec::new(), sat.constant(false));
        for (result, pairs) in Some(cases).filter(|cases| cases.len() <= most)? {
            let mut ways = vec![at_most];
            for (one, two) in pairs {
                let both = [self.is(sat, one), other.is(sat, two)];
                ways.push(sat.and(both));
            }
            at_most = sat.or(ways);
            rungs.push((result, at_most));
        }
        Some(Self::new(sat, rungs))
    }
}
