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

    /// Facts that always hold, and that rule out a wrong point or at least its signs and magnitudes.
    pub fn lemmas(&self, terms: &Terms, point: Point) -> Formula {
        let [left, right, result] = self.parts.map(Linear::atom);
        let [at_left, at_right, at_result] = point.each_ref().map(|value| nearby(value.number()));
        let is_undefined = self.compare(right.clone(), Op::Eq);
        match self.op {
            Op::Mul => {
                let swapped = Linear::atom(terms.mul(self.parts[1], self.parts[0]));
                let commutes = self.compare(result.minus(&swapped), Op::Eq);
                Formula::all([commutes, self.planes([&left, &right, &result], at_left, at_right)])
            }
            Op::Div => Formula::any([is_undefined, self.planes([&result, &right, &left], at_result, at_right)]),
            op => {
                let is_here = self.compare(right.shifted(&-&at_right), Op::Eq);
                let exact = is_here.implies(self.given_operand(terms, 1, &at_right));
                let bounded = if op == Op::Mod { self.remainder(&result, &right) } else { self.quotient() };
                Formula::all([exact, Formula::any([is_undefined, bounded])])
            }
        }
    }

    /// The tangent planes of `product = first * second` at a point, at zero, and at the other two corners of that box.
    fn planes(&self, [first, second, product]: [&Linear; 3], at_first: Number, at_second: Number) -> Formula {
        let mut corners = vec![(Number::ZERO, Number::ZERO), (at_first.clone(), Number::ZERO)];
        corners.extend([(Number::ZERO, at_second.clone()), (at_first, at_second)]);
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
        Formula::Compare(sum, op, self.step)
    }
}

/// Long fractions make each later query slower, and the next values longer still.
fn nearby(value: &Number) -> Number {
    let grid = Number::from(GRID);
    if value.bits() <= LONGEST_BITS { value.clone() } else { &(value * &grid).floor() / &grid }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::VarId;

    fn holds(terms: &Terms, formula: &Formula, values: &[Value; 2], unspecified: (TermId, &Number)) -> bool {
        let each = |part| holds(terms, part, values, unspecified);
        match formula {
            Formula::Not(inner) => !each(inner),
            Formula::All(parts) => parts.iter().all(each),
            Formula::Any(parts) => parts.iter().any(each),
            Formula::Compare(sum, op, _) => {
                let value = sum.value(|atom| match atom == unspecified.0 {
                    true => unspecified.1.clone(),
                    false => terms.evaluate(atom, &|variable| &values[variable.index()]).number().clone(),
                });
                (value.is_negative() && *op != Op::Eq) || (value.is_zero() && *op != Op::Lt)
            }
            _ => panic!("{formula:?}"),
        }
    }

    /// Verdicts rest on this: at whichever point they were made, lemmas hold at all right points, and a pin at no other.
    #[test]
    fn lemmas_keep_every_right_point_and_pins_admit_no_wrong_one() {
        for (op, sort) in [(Op::Mul, Sort::Real), (Op::Div, Sort::Real), (Op::IntDiv, Sort::Int), (Op::Mod, Sort::Int)]
        {
            let terms = Terms::default();
            let term = terms.apply(op, &[0, 1].map(|index| terms.var(VarId(index), sort)), sort);
            let product = Product::new(&terms, term, 0).unwrap();
            let unit = Number::from(if sort == Sort::Real { 2 } else { 1 });
            let value = |number: i64| Value::Number(&Number::from(number) / &unit);
            let points: Vec<[Value; 3]> =
                (0..7 * 7 * 7).map(|index| [index % 7, index / 7 % 7, index / 49].map(|it| value(it - 3))).collect();
            for made_at in points.iter().filter(|point| !product.is_right_at(point)).step_by(5) {
                let lemmas = product.lemmas(&terms, made_at);
                let pins = [false, true].map(|first| product.pinned(&terms, made_at, first));
                let holds_at = |formula: &Formula, [left, right, result]: &[Value; 3]| {
                    holds(&terms, formula, &[left.clone(), right.clone()], (term, result.number()))
                };
                assert!(!holds_at(&lemmas, made_at), "{op:?} {made_at:?}");
                for point in &points {
                    match product.is_right_at(point) {
                        true => assert!(holds_at(&lemmas, point), "{op:?} {made_at:?} {point:?}"),
                        false => assert!(!pins.iter().any(|pin| holds_at(pin, point)), "{op:?} {made_at:?} {point:?}"),
                    }
                }
            }
        }
    }
}
