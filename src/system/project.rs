//! Model-based projection: removes the local atoms from a conjunction of linear constraints.
//!
//! The result is true in the given model, and implies that some values of the locals satisfy the constraints.
//! Reals go by Loos and Weispfenning's method and integers by Cooper's, with the model choosing the case.
//! Each case names such values, as terms over the atoms that are left.

mod witness;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::linear::{Bound, Linear};
use super::{Number, Op, Sort, TermId, Terms};

/// What a constraint says of its sum.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Relation {
    Equal,
    AtMost,
    Below,
    MultipleOf(Number),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Constraint {
    sum: Linear,
    relation: Relation,
}

pub(crate) struct Projection<'t> {
    terms: &'t Terms,
    /// Whether the result may use `div` and `mod`.
    has_division: bool,
    model: FxHashMap<TermId, Number>,
    /// For each local, the indexes of the constraints that mention it.
    locals: BTreeMap<TermId, Vec<usize>>,
    /// `None` once it has been replaced.
    constraints: Vec<Option<Constraint>>,
    /// If they are wanted: each local that has gone, with a value for it over the atoms that were left then.
    witnesses: Option<Vec<(TermId, TermId)>>,
}

impl<'t> Projection<'t> {
    pub fn new(terms: &'t Terms, has_division: bool) -> Self {
        let (model, locals, constraints) = Default::default();
        Self { terms, has_division, model, locals, constraints, witnesses: None }
    }

    /// An atom that the result may mention.
    pub fn kept(&mut self, atom: TermId, value: Number) -> Linear {
        self.model.insert(atom, value);
        Linear::atom(atom)
    }

    /// An atom to remove.
    pub fn local(&mut self, atom: TermId, value: Number) -> Linear {
        if !self.model.contains_key(&atom) {
            self.locals.insert(atom, Vec::new());
        }
        self.kept(atom, value)
    }

    /// All so far, kept or local.
    pub fn atoms(&self) -> impl Iterator<Item = TermId> {
        self.model.keys().copied()
    }

    pub fn has_local(&self, sum: &Linear) -> bool {
        sum.atoms().any(|atom| self.locals.contains_key(&atom))
    }

    pub fn value(&self, sum: &Linear) -> Number {
        sum.value(|atom| self.model[&atom].clone())
    }

    /// `IntDiv` or `Mod` of a sum by a constant, or its `Floor` with a divisor of one.
    pub fn divide(&mut self, op: Op, dividend: &Linear, divisor: &Number) -> Linear {
        let terms = self.terms;
        let quotient_value = self.value(dividend).div_euclid(divisor);
        let remainder_value = self.value(dividend).rem_euclid(divisor);
        let operand = dividend.to_term(terms);
        if dividend.summands.is_empty() {
            return Linear::constant(if op == Op::Mod { remainder_value } else { quotient_value });
        }
        if terms.sort(operand) == Sort::Int && (op == Op::Floor || *divisor == Number::ONE) {
            return if op == Op::Mod { Linear::constant(Number::ZERO) } else { dividend.clone() };
        }
        let quotient =
            if op == Op::Floor { terms.floor(operand) } else { terms.int_div(operand, terms.int(divisor.clone())) };
        if !self.has_local(dividend) {
            return match op {
                Op::Mod => self.kept(terms.modulo(operand, terms.int(divisor.clone())), remainder_value),
                _ => self.kept(quotient, quotient_value),
            };
        }
        let quotient = self.local(quotient, quotient_value);
        let remainder = dividend.plus(&-divisor, &quotient);
        self.require(remainder.scaled(&Number::MINUS_ONE), Relation::AtMost);
        self.require(remainder.shifted(&-&divisor.abs()), Relation::Below);
        if op == Op::Mod { remainder } else { quotient }
    }

    /// Adds the constraint under which `difference op 0` is as true or false as in the model. `op` is a comparison.
    pub fn require_comparison(&mut self, op: Op, difference: Linear, is_true: bool) {
        let opposite = difference.scaled(&Number::MINUS_ONE);
        let (sum, relation) = match (op, is_true) {
            (Op::Eq, true) => (difference, Relation::Equal),
            (Op::Eq, false) if self.value(&difference).is_negative() => (difference, Relation::Below),
            (Op::Le, true) => (difference, Relation::AtMost),
            (Op::Lt, true) => (difference, Relation::Below),
            (Op::Lt, false) => (opposite, Relation::AtMost),
            _ => (opposite, Relation::Below),
        };
        self.require(sum, relation);
    }

    /// Adds a constraint that is true in the model.
    pub fn require(&mut self, mut sum: Linear, mut relation: Relation) {
        match &relation {
            Relation::Equal => sum = sum.primitive(),
            Relation::MultipleOf(modulus) => {
                sum.summands.iter_mut().for_each(|(_, coefficient)| *coefficient = coefficient.rem_euclid(modulus));
                sum.summands.retain(|(_, coefficient)| !coefficient.is_zero());
                sum.constant = sum.constant.rem_euclid(modulus);
            }
            Relation::AtMost | Relation::Below => {
                let bound = Bound::new(self.terms, &sum, relation == Relation::Below);
                (sum, relation) = (bound.sum, if bound.strict { Relation::Below } else { Relation::AtMost });
            }
        }
        if !sum.summands.is_empty() {
            for atom in sum.atoms() {
                self.locals.entry(atom).and_modify(|mentions| mentions.push(self.constraints.len()));
            }
            self.constraints.push(Some(Constraint { sum, relation }));
        }
    }

    pub fn finish(mut self) -> Vec<Bound> {
        self.remove_locals()
    }

    /// Also gives each local a term over the kept atoms. Under the bounds, these satisfy the constraints.
    pub fn finish_with_witnesses(mut self) -> (Vec<Bound>, FxHashMap<TermId, TermId>) {
        self.witnesses = Some(Vec::new());
        let (bounds, mut solved) = (self.remove_locals(), FxHashMap::default());
        for (local, witness) in self.witnesses.into_iter().flatten().rev() {
            solved.insert(local, self.terms.substitute(witness, |part| solved.get(&part).copied()));
        }
        (bounds, solved)
    }

    fn note_witness(&mut self, local: TermId, witness: impl FnOnce(&Terms) -> TermId) {
        if let Some(witnesses) = &mut self.witnesses {
            witnesses.push((local, witness(self.terms)));
        }
    }

    fn remove_locals(&mut self) -> Vec<Bound> {
        for sort in [Sort::Real, Sort::Int] {
            let mut left: Vec<TermId> =
                self.locals.keys().copied().filter(|&local| self.terms.sort(local) == sort).collect();
            // A local that an equality defines exactly goes at no loss, so those go first.
            loop {
                let count = left.len();
                left.retain(|&local| {
                    let is_defined = self.is_defined(local);
                    if is_defined {
                        self.remove(local);
                    }
                    !is_defined
                });
                if left.len() == count {
                    break;
                }
            }
            for local in left {
                self.remove(local);
            }
        }
        let terms = self.terms;
        let equal = |sum: &Linear| {
            vec![Bound::new(terms, sum, false), Bound::new(terms, &sum.scaled(&Number::MINUS_ONE), false)]
        };
        let bounds = self.constraints.iter().flatten().flat_map(|Constraint { sum, relation }| match relation {
            Relation::Equal => equal(sum),
            Relation::AtMost | Relation::Below => vec![Bound::new(terms, sum, *relation == Relation::Below)],
            Relation::MultipleOf(_) if !self.has_division => equal(&sum.shifted(&-&self.value(sum))),
            Relation::MultipleOf(modulus) => {
                vec![Bound::new(
                    terms,
                    &Linear::atom(terms.modulo(sum.to_term(terms), terms.int(modulus.clone()))),
                    false,
                )]
            }
        });
        bounds.collect()
    }

    fn is_defined(&self, local: TermId) -> bool {
        let mut mentions = self.locals[&local].iter().filter_map(|&index| self.constraints[index].as_ref());
        mentions.any(|each| matches!(each.relation, Relation::Equal) && factor(&each.sum, local).abs() == Number::ONE)
    }

    fn remove(&mut self, local: TermId) {
        let mentions = self.locals.remove(&local).unwrap_or_default();
        let mut with: Vec<Constraint> =
            mentions.into_iter().filter_map(|index| self.constraints[index].take()).collect();
        with.sort_unstable();
        with.dedup();
        match self.terms.sort(local) {
            sort if with.is_empty() => {
                let value = self.model[&local].clone();
                self.note_witness(local, |terms| terms.number(value, sort));
            }
            Sort::Real => self.remove_real(local, with),
            _ => self.remove_integer(local, with),
        }
    }

    /// Solves `equality = 0` for `local`, and puts the solution into `constraints`.
    fn substitute(&mut self, local: TermId, equality: &Linear, constraints: Vec<Constraint>) {
        let pivot = factor(equality, local);
        for Constraint { sum, relation } in constraints {
            let solved = sum.plus(&-&(&factor(&sum, local) / &pivot), equality);
            match relation {
                Relation::MultipleOf(modulus) => {
                    self.require(solved.scaled(&pivot.abs()), Relation::MultipleOf(&modulus * &pivot.abs()))
                }
                relation => self.require(solved, relation),
            }
        }
    }

    /// The value that a constraint compares `local` with.
    fn limit(&self, local: TermId, constraint: &Constraint) -> Number {
        &self.model[&local] - &(&self.value(&constraint.sum) / &factor(&constraint.sum, local))
    }

    fn remove_real(&mut self, local: TermId, with: Vec<Constraint>) {
        if let Some(equality) = with.iter().find(|each| each.relation == Relation::Equal) {
            self.note_witness(local, |terms| witness::solution(terms, local, &equality.sum));
            return self.substitute(local, &equality.sum.clone(), with);
        }
        self.note_witness(local, |terms| witness::between_reals(terms, local, &with));
        let is_lower = |each: &&Constraint| factor(&each.sum, local).is_negative();
        let greatest =
            with.iter().filter(is_lower).max_by_key(|each| (self.limit(local, each), each.relation == Relation::Below));
        let Some(greatest) = greatest.filter(|_| !with.iter().all(|each| is_lower(&each))) else { return };
        // The local takes the greatest lower bound, or a value just above it if that is strict.
        for other in &with {
            let sum = other.sum.plus(&-&(&factor(&other.sum, local) / &factor(&greatest.sum, local)), &greatest.sum);
            let strict = if greatest.relation == Relation::Below {
                !is_lower(&other)
            } else {
                other.relation == Relation::Below
            };
            self.require(sum, if strict { Relation::Below } else { Relation::AtMost });
        }
    }

    fn remove_integer(&mut self, local: TermId, with: Vec<Constraint>) {
        let value = self.model[&local].clone();
        if !with.iter().all(|each| each.sum.has_only_integer_atoms(self.terms)) {
            self.note_witness(local, |terms| terms.int(value.clone()));
            return self.substitute(local, &Linear::atom(local).shifted(&-&value), with);
        }
        let equalities = with.iter().filter(|each| each.relation == Relation::Equal);
        let equality = match equalities.min_by_key(|each| factor(&each.sum, local).abs()) {
            Some(equality) => equality.sum.clone(),
            None => self.pin_integer(local, &with),
        };
        let pivot = factor(&equality, local);
        self.require(equality.plus(&-&pivot, &Linear::atom(local)), Relation::MultipleOf(pivot.abs()));
        let is_bound = |each: &&Constraint| matches!(each.relation, Relation::AtMost);
        let bounded =
            |below: bool| with.iter().filter(is_bound).any(|each| factor(&each.sum, local).is_negative() == below);
        let matter = with.iter().any(|each| each.relation == Relation::Equal) || (bounded(true) && bounded(false));
        self.note_witness(local, |terms| match witness::solution(terms, local, &equality) {
            solution if matter => solution,
            remainder => witness::beyond_integers(terms, local, &with, remainder),
        });
        let kept = with.iter().filter(|each| matter || !is_bound(each)).cloned().collect();
        self.substitute(local, &equality, kept);
    }

    /// An equality that gives `local` the least value above its lower bounds that leaves the same remainders as
    /// in the model. If it is unbounded on one side, only the remainders count.
    fn pin_integer(&self, local: TermId, with: &[Constraint]) -> Linear {
        let period = period(with);
        let bounds = || with.iter().filter(|each| each.relation == Relation::AtMost);
        let lower =
            bounds().filter(|each| factor(&each.sum, local).is_negative()).max_by_key(|each| self.limit(local, each));
        match lower.filter(|_| bounds().any(|each| factor(&each.sum, local).is_positive())) {
            Some(lower) => {
                let slack = (-&self.value(&lower.sum)).rem_euclid(&(&period * &factor(&lower.sum, local).abs()));
                lower.sum.shifted(&slack)
            }
            None => Linear::atom(local).shifted(&-&self.model[&local].rem_euclid(&period)),
        }
    }
}

/// What can be added to an integer without changing any of the remainders that `constraints` speak of.
fn period(constraints: &[Constraint]) -> Number {
    constraints.iter().fold(Number::ONE, |period, each| match &each.relation {
        Relation::MultipleOf(modulus) => period.lcm(modulus),
        _ => period,
    })
}

fn factor(sum: &Linear, atom: TermId) -> Number {
    sum.coefficient(atom).cloned().unwrap_or(Number::ZERO)
}

#[cfg(test)]
mod tests;
