//! Latches that are functions of other values of the same step, as `busy = holds and wants` is.
//!
//! An engine that sees only the latches before a step would take them for independent.

use rustc_hash::FxHashMap;

use crate::lustre::limits::deep;
use crate::system::{Slice, Term, TermId, VarId};
use crate::tuning::engines::LARGEST_DERIVED;

/// Each such latch with its equation, which is an invariant with `k = 0`.
pub(super) fn derived_latches(slice: &Slice) -> Vec<(VarId, TermId)> {
    let (system, mut unfolded) = (slice.system, FxHashMap::default());
    let equation = |&latch: &VarId| {
        let (value, _) = unfold(slice, slice.definition(latch)?.value, &mut unfolded)?;
        Some((latch, system.terms.eq(system.current(latch), value)))
    };
    slice.latches.iter().filter_map(equation).collect()
}

/// `term` over latches and inputs, with its size as a tree. `None` if it reads the step before, or is large.
fn unfold(
    slice: &Slice,
    term: TermId,
    known: &mut FxHashMap<TermId, Option<(TermId, usize)>>,
) -> Option<(TermId, usize)> {
    if let Some(&result) = known.get(&term) {
        return result;
    }
    let terms = &slice.system.terms;
    let mut of = |part: TermId| deep(|| unfold(slice, part, known));
    let result = match terms.get(term) {
        Term::Pre(_) | Term::Init => None,
        Term::Var(variable) if slice.latches.binary_search(variable).is_err() => {
            slice.definition(*variable).map_or(Some((term, 1)), |equation| of(equation.value))
        }
        Term::Var(_) | Term::Constant(_) => Some((term, 1)),
        Term::Apply(op, operands) => {
            operands.iter().map(|&operand| of(operand)).collect::<Option<Vec<_>>>().and_then(|parts| {
                let (parts, sizes): (Vec<TermId>, Vec<usize>) = parts.into_iter().unzip();
                let size = 1 + sizes.into_iter().sum::<usize>();
                (size <= LARGEST_DERIVED).then(|| (terms.apply(*op, &parts, terms.sort(term)), size))
            })
        }
    };
    known.insert(term, result);
    result
}
