//! Terms that give a local a value within its constraints.

use super::{Constraint, Relation, factor, period};
use crate::system::linear::Linear;
use crate::system::{Number, Sort, TermId, Terms};

/// The value of `local` at which `sum` is zero. For an integer it is rounded into the range in which `sum <= 0`.
pub(super) fn solution(terms: &Terms, local: TermId, sum: &Linear) -> TermId {
    let pivot = factor(sum, local);
    let rest = sum.plus(&-&pivot, &Linear::atom(local));
    if terms.sort(local) == Sort::Real || pivot.abs() == Number::ONE {
        return rest.scaled(&(&Number::MINUS_ONE / &pivot)).to_term_of_sort(terms, terms.sort(local));
    }
    let dividend = match pivot.is_positive() {
        true => rest.scaled(&Number::MINUS_ONE),
        false => rest.shifted(&(&pivot.abs() - &Number::ONE)),
    };
    terms.int_div(dividend.to_term(terms), terms.int(pivot.abs()))
}

/// The greatest of the lower bounds on `local`, or the least of the upper ones.
fn tightest(terms: &Terms, local: TermId, constraints: &[Constraint], is_lower: bool) -> Option<TermId> {
    let is_wanted = |each: &&Constraint| {
        matches!(each.relation, Relation::AtMost | Relation::Below)
            && factor(&each.sum, local).is_negative() == is_lower
    };
    constraints
        .iter()
        .filter(is_wanted)
        .map(|each| solution(terms, local, &each.sum))
        .reduce(|best, next| terms.ite(if is_lower { terms.le(next, best) } else { terms.le(best, next) }, best, next))
}

/// A real that meets `bounds` if any does. There must be one bound at least.
pub(super) fn between_reals(terms: &Terms, local: TermId, bounds: &[Constraint]) -> TermId {
    let is_strict = |is_lower: bool| {
        bounds.iter().any(|it| it.relation == Relation::Below && factor(&it.sum, local).is_negative() == is_lower)
    };
    let real = |number: i64| terms.number(number.into(), Sort::Real);
    match [true, false].map(|is_lower| tightest(terms, local, bounds, is_lower)) {
        [Some(lower), _] if !is_strict(true) => lower,
        [_, Some(upper)] if !is_strict(false) => upper,
        [Some(lower), Some(upper)] => terms.div(terms.add([lower, upper]), real(2)),
        [Some(lower), None] => terms.add([lower, real(1)]),
        [None, upper] => terms.add([upper.expect("a bound"), real(-1)]),
    }
}

/// An integer that meets `constraints`, whose bounds are all on one side, and leaves the same remainders as `like`.
pub(super) fn beyond_integers(terms: &Terms, local: TermId, constraints: &[Constraint], like: TermId) -> TermId {
    let period = period(constraints);
    let gap = |from: TermId, to: TermId| terms.modulo(terms.sub(to, from), terms.int(period.clone()));
    match [true, false].map(|is_lower| tightest(terms, local, constraints, is_lower)) {
        [None, None] => like,
        [Some(bound), _] | [_, Some(bound)] if period == Number::ONE => bound,
        [Some(lower), _] => terms.add([lower, gap(lower, like)]),
        [_, Some(upper)] => terms.sub(upper, gap(like, upper)),
    }
}
