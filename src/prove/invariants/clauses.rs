//! Predicates that never change over the samples, and equalities and implications between the others.

use rustc_hash::{FxHashMap, FxHashSet};

use super::mine::{Predicate, Reach, Templates};
use super::sample::Sample;
use crate::system::{TermId, Terms};
use crate::tuning::engines::invariants::{FEWEST_EXCLUSIVE, MOST_IMPLICATIONS};

pub(super) struct Clauses<'a> {
    templates: &'a Templates,
    samples: FxHashSet<Vec<bool>>,
    /// By predicate, a bit for each distinct sample: whether it differs there from the first sample.
    signatures: Vec<Vec<u64>>,
    first: Vec<bool>,
}

impl<'a> Clauses<'a> {
    pub fn new(templates: &'a Templates) -> Self {
        Self {
            templates,
            samples: FxHashSet::default(),
            signatures: vec![Vec::new(); templates.predicates.len()],
            first: Vec::new(),
        }
    }

    pub fn add(&mut self, sample: &Sample) {
        let values: Vec<bool> = self.templates.predicates.iter().map(|predicate| predicate.holds(sample)).collect();
        let bit = self.samples.len();
        if self.samples.contains(&values) {
            return;
        }
        if bit == 0 {
            self.first = values.clone();
        }
        for ((signature, value), first) in self.signatures.iter_mut().zip(&values).zip(&self.first) {
            signature.resize(bit / 64 + 1, 0);
            signature[bit / 64] |= u64::from(value != first) << (bit % 64);
        }
        self.samples.insert(values);
    }

    pub fn facts(&self, terms: &Terms) -> Vec<TermId> {
        let predicates = &self.templates.predicates;
        // The literal that says that a predicate is not as in the first sample, or that it is.
        let changed = |index: usize, changed: bool| predicates[index].literal(self.first[index] != changed);
        let mut facts = Vec::new();
        let mut class_of: FxHashMap<&[u64], usize> = FxHashMap::default();
        let mut leaders = Vec::new();
        for (index, signature) in self.signatures.iter().enumerate() {
            if signature.iter().all(|&word| word == 0) {
                facts.push(changed(index, false));
            } else if let Some(&leader) = class_of.get(&signature[..]) {
                facts.extend([true, false].map(|way| terms.or([changed(leader, way), changed(index, !way)])));
            } else {
                class_of.insert(signature, index);
                leaders.push(index);
            }
        }
        if self.templates.reach == Reach::Sums {
            self.exclusive_sets().iter().for_each(|set| at_most_one(terms, set, &mut facts));
            return facts;
        }
        let mut implications = Vec::new();
        for (position, &left) in leaders.iter().enumerate() {
            for &right in leaders[..position]
                .iter()
                .filter(|&&right| !Predicate::are_comparable(&predicates[left], &predicates[right]))
            {
                // Both are unchanged in the first sample, so only the other three cases can be missing.
                for (left_way, right_way) in [(true, true), (true, false), (false, true)] {
                    let pick = |word: u64, way: bool| if way { word } else { !word };
                    let mut words = self.signatures[left].iter().zip(&self.signatures[right]);
                    if words.all(|(&left, &right)| pick(left, left_way) & pick(right, right_way) == 0) {
                        implications.push([changed(right, !right_way), changed(left, !left_way)]);
                    }
                }
            }
        }
        facts.extend(implications.into_iter().take(MOST_IMPLICATIONS).map(|literals| terms.or(literals)));
        facts
    }

    /// Sets of flags in which no two are ever true together, as with a token or a mode held in flags.
    fn exclusive_sets(&self) -> Vec<Vec<TermId>> {
        let mut sets: Vec<(Vec<u64>, Vec<TermId>)> = Vec::new();
        let literal_of = |index: usize| self.templates.predicates[index].literal(true);
        let changes = |&index: &usize| self.signatures[index].iter().any(|&word| word != 0);
        for index in (0..self.first.len()).filter(changes).filter(|&it| self.templates.flags.contains(&literal_of(it)))
        {
            let mut truths = self.signatures[index].clone();
            if self.first[index] {
                (0..self.samples.len()).for_each(|bit| truths[bit / 64] ^= 1 << (bit % 64));
            }
            let literal = literal_of(index);
            match sets.iter_mut().find(|(taken, _)| taken.iter().zip(&truths).all(|(taken, own)| taken & own == 0)) {
                Some((taken, members)) => {
                    taken.iter_mut().zip(truths).for_each(|(taken, own)| *taken |= own);
                    members.push(literal);
                }
                None => sets.push((truths, vec![literal])),
            }
        }
        sets.into_iter().map(|(_, members)| members).filter(|members| members.len() >= FEWEST_EXCLUSIVE).collect()
    }
}

/// Says of each half that it excludes the other, which takes far fewer words than a clause for each pair.
fn at_most_one(terms: &Terms, literals: &[TermId], facts: &mut Vec<TermId>) {
    if literals.len() > 1 {
        let halves = <[_; 2]>::from(literals.split_at(literals.len() / 2));
        facts.push(terms.not(terms.and(halves.map(|half| terms.or(half.iter().copied())))));
        halves.into_iter().for_each(|half| at_most_one(terms, half, facts));
    }
}
