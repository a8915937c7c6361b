//! Tautologies that tie a real's floor to the integers that the real is compared with.
//!
//! From `x = real(n)` it follows that `floor(x) = n`. Yices and Z3 look for that by branching on the value of `n`,
//! which has no end if `n` has no bounds. Told that `real(n) <= x` is the same as `n <= floor(x)`, they see it at once.

use std::collections::BTreeSet;

use crate::system::linear::Linear;
use crate::system::{Number, Op, Slice, Sort, Term, TermId, VarId};

/// One for each comparison in `slice` between integers and streams whose floor it takes. Each is true in any state.
pub(super) fn floor_axioms(slice: &Slice) -> BTreeSet<TermId> {
    let terms = &slice.system.terms;
    let floors = slice.subterms.iter().filter(|&&term| matches!(terms.get(term), Term::Apply(Op::Floor, _)));
    let floored: BTreeSet<VarId> =
        floors.flat_map(|&floor| terms.variables(floor)).map(|variable| source(slice, variable)).collect();
    if floored.is_empty() {
        return BTreeSet::new();
    }
    let sides = slice.subterms.iter().filter_map(|&term| mixed_comparison(slice, term));
    let is_floored = |real: TermId| terms.variables(real).all(|variable| floored.contains(&source(slice, variable)));
    let axiom = |(real, integer): (TermId, TermId)| {
        let (floor, cast) = (terms.floor(real), terms.to_real(integer));
        let below = terms.eq(terms.le(cast, real), terms.le(integer, floor));
        terms.and([below, terms.implies(terms.le(real, cast), terms.le(floor, integer))])
    };
    sides.filter(|&(real, _)| is_floored(real)).map(axiom).collect()
}

/// A comparison of reals as one between a real term and an integer term, if it has both parts.
fn mixed_comparison(slice: &Slice, comparison: TermId) -> Option<(TermId, TermId)> {
    let terms = &slice.system.terms;
    let Term::Apply(Op::Eq | Op::Le | Op::Lt, sides) = terms.get(comparison) else { return None };
    if terms.sort(sides[0]) != Sort::Real {
        return None;
    }
    let difference = Linear::of(terms, sides[0]).minus(&Linear::of(terms, sides[1]));
    let is_real = |(atom, _): &(TermId, Number)| terms.sort(*atom) == Sort::Real;
    let (_, leading) = difference.summands.iter().find(|summand| is_real(summand))?;
    let difference = difference.scaled(&(&Number::ONE / leading));
    let (reals, integers): (Vec<_>, Vec<_>) = difference.summands.into_iter().partition(is_real);
    if integers.is_empty() {
        return None;
    }
    let whole = difference.constant.floor();
    let real = Linear { summands: reals, constant: &difference.constant - &whole }.to_term(terms);
    let integer = Linear { summands: integers, constant: whole }.scaled(&Number::MINUS_ONE).to_term(terms);
    (terms.sort(integer) == Sort::Int).then_some((real, integer))
}

/// The variable that `variable` is another name for.
fn source(slice: &Slice, mut variable: VarId) -> VarId {
    while let Some(&Term::Var(other)) = slice.definition(variable).map(|it| slice.system.terms.get(it.value)) {
        variable = other;
    }
    variable
}
