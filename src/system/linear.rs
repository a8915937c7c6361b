//! Linear sums over terms, and comparisons of them in a normal form.

use super::{Number, Op, Sort, Term, TermId, Terms};

/// A sum of multiples of atoms, plus a constant. An atom is any integer or real term.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Linear {
    /// Ascending by atom, with no zero coefficient.
    pub summands: Vec<(TermId, Number)>,
    pub constant: Number,
}

impl Linear {
    pub fn constant(constant: Number) -> Self {
        Self { summands: Vec::new(), constant }
    }

    pub fn atom(atom: TermId) -> Self {
        Self { summands: vec![(atom, Number::ONE)], constant: Number::ZERO }
    }

    /// `term` with its sums, constant factors and casts to real multiplied out.
    pub fn of(terms: &Terms, term: TermId) -> Self {
        // Larger ids first, so that a shared subterm is expanded once, with its whole coefficient.
        let mut pending = std::collections::BTreeMap::from([(term, Number::ONE)]);
        let mut sum = Self::constant(Number::ZERO);
        while let Some((term, factor)) = pending.pop_last() {
            let mut add = |operand: TermId, factor: &Number| {
                let total = pending.entry(operand).or_insert(Number::ZERO);
                *total = &*total + factor;
            };
            match terms.get(term) {
                _ if factor.is_zero() => {}
                Term::Constant(value) => sum.constant = &sum.constant + &(&factor * value.number()),
                Term::Apply(Op::Add | Op::ToReal, operands) => {
                    operands.iter().for_each(|&operand| add(operand, &factor))
                }
                Term::Apply(Op::Mul, operands) if let Some(inner) = terms.as_number(operands[0]) => {
                    add(operands[1], &(&factor * inner))
                }
                _ => sum.summands.push((term, factor)),
            }
        }
        sum.summands.reverse();
        sum
    }

    pub fn coefficient(&self, atom: TermId) -> Option<&Number> {
        self.summands.iter().find(|(each, _)| *each == atom).map(|(_, coefficient)| coefficient)
    }

    pub fn atoms(&self) -> impl Iterator<Item = TermId> {
        self.summands.iter().map(|(atom, _)| *atom)
    }

    /// `self + factor * other`.
    pub fn plus(&self, factor: &Number, other: &Self) -> Self {
        let mut summands = self.summands.clone();
        for (atom, coefficient) in &other.summands {
            let added = factor * coefficient;
            match summands.binary_search_by_key(atom, |(atom, _)| *atom) {
                Ok(index) => summands[index].1 = &summands[index].1 + &added,
                Err(index) => summands.insert(index, (*atom, added)),
            }
        }
        summands.retain(|(_, coefficient)| !coefficient.is_zero());
        Self { summands, constant: &self.constant + &(factor * &other.constant) }
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&Number::MINUS_ONE, other)
    }

    pub fn scaled(&self, factor: &Number) -> Self {
        Self::constant(Number::ZERO).plus(factor, self)
    }

    pub fn shifted(&self, offset: &Number) -> Self {
        Self { summands: self.summands.clone(), constant: &self.constant + offset }
    }

    /// The positive multiple of a sum with atoms whose coefficients are coprime integers.
    pub fn primitive(&self) -> Self {
        let divisor = self.summands.iter().fold(Number::ZERO, |divisor, (_, coefficient)| divisor.gcd(coefficient));
        if divisor.is_zero() || divisor == Number::ONE { self.clone() } else { self.scaled(&(&Number::ONE / &divisor)) }
    }

    pub fn value(&self, mut value_of: impl FnMut(TermId) -> Number) -> Number {
        self.summands
            .iter()
            .fold(self.constant.clone(), |sum, (atom, coefficient)| &sum + &(coefficient * &value_of(*atom)))
    }

    pub fn has_only_integer_atoms(&self, terms: &Terms) -> bool {
        self.atoms().all(|atom| terms.sort(atom) == Sort::Int)
    }

    fn sort(&self, terms: &Terms) -> Sort {
        let whole = self.constant.is_integer() && self.summands.iter().all(|(_, coefficient)| coefficient.is_integer());
        if whole && self.has_only_integer_atoms(terms) { Sort::Int } else { Sort::Real }
    }

    pub fn to_term(&self, terms: &Terms) -> TermId {
        self.to_term_of_sort(terms, self.sort(terms))
    }

    pub fn to_term_of_sort(&self, terms: &Terms, sort: Sort) -> TermId {
        let products = self.summands.iter().map(|(atom, coefficient)| {
            let atom = if terms.sort(*atom) == sort { *atom } else { terms.to_real(*atom) };
            terms.mul(terms.number(coefficient.clone(), sort), atom)
        });
        let needs_constant = self.summands.is_empty() || !self.constant.is_zero();
        terms.add(products.chain(needs_constant.then(|| terms.number(self.constant.clone(), sort))))
    }

    /// `self op 0` for `Eq`, `Le` or `Lt`, with the atoms spread over both sides to avoid minus signs.
    pub fn compare(&self, terms: &Terms, op: Op) -> TermId {
        let side = |positive: bool| {
            let summands = self.summands.iter().filter(|(_, coefficient)| coefficient.is_positive() == positive);
            Self {
                summands: summands.map(|(atom, coefficient)| (*atom, coefficient.abs())).collect(),
                constant: Number::ZERO,
            }
        };
        let (mut left, mut right) = (side(true), side(false));
        if left.summands.is_empty() {
            left.constant = self.constant.clone();
        } else {
            right.constant = -&self.constant;
        }
        let sort = self.sort(terms);
        terms.apply(op, &[left.to_term_of_sort(terms, sort), right.to_term_of_sort(terms, sort)], Sort::Bool)
    }
}

/// `sum <= 0`, or `sum < 0` if strict. The coefficients are coprime integers, and a bound over integers
/// alone is tight and never strict, so equivalent bounds are equal.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bound {
    pub sum: Linear,
    pub strict: bool,
}

impl Bound {
    pub fn new(terms: &Terms, sum: &Linear, strict: bool) -> Self {
        let mut sum = sum.primitive();
        if !sum.has_only_integer_atoms(terms) {
            return Self { sum, strict };
        }
        sum.constant = if strict { &sum.constant.floor() + &Number::ONE } else { sum.constant.ceil() };
        Self { sum, strict: false }
    }

    pub fn negated(&self, terms: &Terms) -> Self {
        Self::new(terms, &self.sum.scaled(&Number::MINUS_ONE), !self.strict)
    }

    pub fn implies(&self, other: &Self) -> bool {
        self.sum.summands == other.sum.summands
            && (&self.sum.constant, self.strict) >= (&other.sum.constant, other.strict)
    }

    pub fn holds(&self, value_of: impl FnMut(TermId) -> Number) -> bool {
        let value = self.sum.value(value_of);
        value.is_negative() || (value.is_zero() && !self.strict)
    }

    pub fn to_term(&self, terms: &Terms) -> TermId {
        self.sum.compare(terms, if self.strict { Op::Lt } else { Op::Le })
    }
}
