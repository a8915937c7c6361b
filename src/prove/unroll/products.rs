//! Linear facts about products and quotients, for a solver that takes them for uninterpreted functions (incremental
//! linearisation: Cimatti, Griggio, Irfan, Roveri, Sebastiani, TACAS 2017).

use super::Formula;
use crate::system::linear::Linear;
use crate::system::{Number, Op, Sort, Term, TermId, Terms, Value};
use crate::tuning::engines::linearisation::{GRID, LONGEST_BITS};

/// A nonlinear term at one step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Product {
    op: Op,
    /// The two operands, and the term itself.
    parts: [TermId; 3],
    step: usize,
}

/// The values of a product's [`Product::parts`].
pub(super) type Point<'p> = &'p [Value; 3];

impl Product {
    pub fn new(terms: &Terms, term: TermId, step: usize) -> Option<Self> {
        let Term::Apply(op, operands) = terms.get(term) else { return None };
        Some(Self { op: *op, parts: [*operands.first()?, *operands.get(1)?, term], step })
    }

    pub fn parts(&self) -> [(TermId, usize); 3] {
        self.parts.map(|part| (part, self.step))
    }

    /// Whether arithmetic agrees with the point. A division by zero may have any value.
    pub fn is_right_at(&self, point: Point) -> bool {
        let [left, right, result] = point.each_ref().map(Value::number);
        match self.op {
            Op::Mul => left * right == *result,
            _ if right.is_zero() => true,
            Op::Div => result * right == *left,
            Op::IntDiv => left.div_euclid(right) == *result,
            _ => left.rem_euclid(right) == *result,
        }
    }

    /// Fixes the divisor or one factor near the point, which makes the product linear and right.
    pub fn pinned(&self, terms: &Terms, point: Point, fixes_first_factor: bool) -> Formula {
        let fixed = usize::from(!(fixes_first_factor && self.op == Op::Mul));
        let value = nearby(point[fixed].number());
        let is_fixed = self.compare(Linear::atom(self.parts[fixed]).shifted(&-&value), Op::Eq);
        Formula::all([is_fixed, self.given_operand(terms, fixed, &value)])
    }

    /// What the product is if the operand at the position `fixed` has `value`.
    fn given_operand(&self, terms: &Terms, fixed: usize, value: &Number) -> Formula {
        let (other, result) = (Linear::atom(self.parts[1 - fixed]), Linear::atom(self.parts[2]));
        let error = match self.op {
            Op::Mul => result.minus(&other.scaled(value)),
            _ if value.is_zero() => return Formula::all([]),
            Op::Div => result.scaled(value).minus(&other),
            op => result.minus(&Linear::atom(terms.apply(op, &[self.parts[0], terms.int(value.clone())], Sort::Int))),
        };
        self.compare(error, Op::Eq)
    }

    /// Facts that always hold, and that rule out a wrong point or at least its signs and magnitudes. The `first`
    /// time they also compare it with its operands.
    pub fn lemmas(&self, terms: &Terms, point: Point, is_first: bool) -> Formula {
        let [left, right, result] = self.parts.map(Linear::atom);
        let [at_left, at_right, at_result] = point.each_ref().map(|value| nearby(value.number()));
        let is_undefined = self.compare(right.clone(), Op::Eq);
        match self.op {
            Op::Mul => {
                let swapped = Linear::atom(terms.mul(self.parts[1], self.parts[0]));
                let commutes = self.compare(result.minus(&swapped), Op::Eq);
                Formula::all([commutes, self.planes([&left, &right, &result], at_left, at_right, is_first)])
            }
            Op::Div => {
                Formula::any([is_undefined, self.planes([&result, &right, &left], at_result, at_right, is_first)])
            }
            op => {
                let is_here = self.compare(right.shifted(&-&at_right), Op::Eq);
                let exact = is_here.implies(self.given_operand(terms, 1, &at_right));
                let bounded = if op == Op::Mod { self.remainder(&result, &right) } else { self.quotient() };
                Formula::all([exact, Formula::any([is_undefined, bounded])])
            }
        }
    }

    /// The tangent planes of `product = first * second` at a point and beside it on the axes, and at first around zero.
    fn planes(
        &self,
        [first, second, product]: [&Linear; 3],
        at_first: Number,
        at_second: Number,
        is_first: bool,
    ) -> Formula {
        let mut corners =
            vec![(at_first.clone(), Number::ZERO), (Number::ZERO, at_second.clone()), (at_first, at_second)];
        let around_zero = [(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)].into_iter().filter(|_| is_first);
        corners.extend(around_zero.map(|(a, b)| (Number::from(a), Number::from(b))));
        corners.sort_unstable();
        corners.dedup();
        // The product less the plane is (first - a) * (second - b), so it has the sign of that.
        Formula::all(corners.into_iter().flat_map(|(a, b)| {
            let excess = product.plus(&-&b, first).plus(&-&a, second).shifted(&(&a * &b));
            let [first, second, excess] = [first.shifted(&-&a), second.shifted(&-&b), excess].map(|it| self.signs(it));
            let both = |one: usize, other: usize| Formula::all([first[one].clone(), second[other].clone()]);
            let [negative, zero, positive] = excess;
            [
                Formula::any([first[1].clone(), second[1].clone()]).implies(zero),
                Formula::any([both(0, 0), both(2, 2)]).implies(positive),
                Formula::any([both(0, 2), both(2, 0)]).implies(negative),
            ]
        }))
    }

    /// That larger factors make a larger product, if the two points deny it. A quotient is a factor of its dividend.
    pub fn monotony(&self, point: Point, larger: &Self, larger_point: Point) -> Option<Formula> {
        let positions = match (self.op, larger.op) {
            (Op::Mul, Op::Mul) => [0, 1, 2],
            (Op::Div, Op::Div) => [2, 1, 0],
            _ => return None,
        };
        let magnitudes = |at: usize| point[at].number().abs().cmp(&larger_point[at].number().abs());
        let [first, second, product] = positions.map(magnitudes);
        let is_denied = first.is_le() && second.is_le() && product > first.min(second);
        let at_most = |at: usize, op: Op| {
            let signed = |of: &Self, sign: Number| (Linear::atom(of.parts[at]).scaled(&sign), of.step);
            let signs = || [Number::ONE, Number::MINUS_ONE];
            let below = |bound| {
                signs().map(|own| Formula::Compare(vec![signed(self, own), signed(larger, Number::clone(&bound))], op))
            };
            Formula::any(signs().map(|bound| Formula::all(below(bound))))
        };
        let is_zero = |of: &Self, at: usize| of.compare(Linear::atom(of.parts[at]), Op::Eq);
        is_denied.then(|| {
            let [first, second, product] = positions;
            let is_defined = [self, larger].into_iter().filter(|it| it.op == Op::Div).map(|it| !is_zero(it, 1));
            let premise = Formula::all(is_defined.chain([at_most(first, Op::Le), at_most(second, Op::Le)]));
            let grows = |one, other| Formula::all([at_most(one, Op::Lt), !is_zero(larger, other)]);
            let strictly = Formula::any([grows(first, second), grows(second, first)]).implies(at_most(product, Op::Lt));
            premise.implies(Formula::all([at_most(product, Op::Le), strictly]))
        })
    }

    pub fn sort(&self, terms: &Terms) -> Sort {
        terms.sort(self.parts[2])
    }

    /// It is not negative, and is less than the divisor's magnitude.
    fn remainder(&self, remainder: &Linear, divisor: &Linear) -> Formula {
        let below = [remainder.minus(divisor), remainder.plus(&Number::ONE, divisor)];
        Formula::all([!self.compare(remainder.clone(), Op::Lt), Formula::any(below.map(|it| self.compare(it, Op::Lt)))])
    }

    /// With a dividend and a divisor that are not negative, it lies between zero and the dividend.
    fn quotient(&self) -> Formula {
        let [dividend, divisor, quotient] = self.parts.map(Linear::atom);
        let within = [!self.compare(quotient.clone(), Op::Lt), self.compare(quotient.minus(&dividend), Op::Le)];
        Formula::any([self.compare(dividend, Op::Lt), self.compare(divisor, Op::Lt), Formula::all(within)])
    }

    /// That `sum` is negative, that it is zero, and that it is positive.
    fn signs(&self, sum: Linear) -> [Formula; 3] {
        [self.compare(sum.clone(), Op::Lt), self.compare(sum.clone(), Op::Eq), !self.compare(sum, Op::Le)]
    }

    fn compare(&self, sum: Linear, op: Op) -> Formula {
        Formula::Compare(vec![(sum, self.step)], op)
    }
}

/// Long fractions make each later query slower, and the next values longer still.
fn nearby(value: &Number) -> Number {
    let grid = Number::from(GRID);
    if value.bits() <= LONGEST_BITS { value.clone() } else { &(value * &grid).floor() / &grid }
}

#[cfg(test)]
mod tests;
