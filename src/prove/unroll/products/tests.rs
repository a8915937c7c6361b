//! Verdicts rest on this: wherever they were made, lemmas hold at all right points, and pins at no other.

use super::*;
use crate::system::VarId;

const KINDS: [(Op, Sort); 4] =
    [(Op::Mul, Sort::Real), (Op::Div, Sort::Real), (Op::IntDiv, Sort::Int), (Op::Mod, Sort::Int)];

/// One term of two variables, with a grid of values for the three.
struct Case {
    terms: Terms,
    term: TermId,
    points: Vec<[Value; 3]>,
}

impl Case {
    fn new((op, sort): (Op, Sort)) -> Self {
        let terms = Terms::default();
        let term = terms.apply(op, &[0, 1].map(|index| terms.var(VarId(index), sort)), sort);
        let unit = Number::from(if sort == Sort::Real { 2 } else { 1 });
        let value = |index: i64| Value::Number(&Number::from([-4, -2, -1, 0, 1, 2, 3][index as usize]) / &unit);
        let points = (0..7 * 7 * 7).map(|index| [index % 7, index / 7 % 7, index / 49].map(value)).collect();
        Self { terms, term, points }
    }

    fn product(&self, step: usize) -> Product {
        Product::new(&self.terms, self.term, step).unwrap()
    }

    fn points(&self, are_right: bool) -> impl Iterator<Item = Point<'_>> {
        self.points.iter().filter(move |point| self.product(0).is_right_at(point) == are_right)
    }

    /// There is a point for each step.
    fn holds(&self, formula: &Formula, points: &[Point]) -> bool {
        let value = |atom: TermId, point: Point| match atom == self.term {
            true => point[2].number().clone(),
            false => self.terms.evaluate(atom, &|variable| &point[variable.index()]).number().clone(),
        };
        match formula {
            Formula::Not(inner) => !self.holds(inner, points),
            Formula::All(parts) => parts.iter().all(|part| self.holds(part, points)),
            Formula::Any(parts) => parts.iter().any(|part| self.holds(part, points)),
            Formula::Compare(sums, op) => {
                let values = sums.iter().map(|(sum, step)| sum.value(|atom| value(atom, points[*step])));
                let total = values.fold(Number::ZERO, |total, value| &total + &value);
                (total.is_negative() && *op != Op::Eq) || (total.is_zero() && *op != Op::Lt)
            }
            _ => panic!("{formula:?}"),
        }
    }
}

#[test]
fn lemmas_rule_out_their_own_point_and_no_right_one() {
    for case in KINDS.map(Case::new) {
        for made_at in case.points(false).step_by(5) {
            let lemmas = case.product(0).lemmas(&case.terms, made_at, true);
            assert!(!case.holds(&lemmas, &[made_at]), "{made_at:?}");
            case.points(true).for_each(|point| assert!(case.holds(&lemmas, &[point]), "{made_at:?} {point:?}"));
        }
    }
}

#[test]
fn a_pin_admits_no_wrong_point() {
    for case in KINDS.map(Case::new) {
        for (made_at, fixes_first_factor) in case.points.iter().step_by(5).zip([false, true].into_iter().cycle()) {
            let pin = case.product(0).pinned(&case.terms, made_at, fixes_first_factor);
            case.points(false).for_each(|point| assert!(!case.holds(&pin, &[point]), "{made_at:?} {point:?}"));
        }
    }
}

#[test]
fn monotony_holds_of_any_two_right_points() {
    for case in KINDS[..2].iter().copied().map(Case::new) {
        let pairs = |are_right| case.points(are_right).flat_map(|one| case.points(true).map(move |other| [one, other]));
        let lemma =
            pairs(false).find_map(|[one, other]| case.product(0).monotony(one, &case.product(1), other)).unwrap();
        assert!(pairs(false).any(|points| !case.holds(&lemma, &points)));
        pairs(true).for_each(|points| assert!(case.holds(&lemma, &points), "{points:?}"));
    }
}
