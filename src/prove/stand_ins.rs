//! A few values that stand in for all those of an input which is only compared with constants.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::system::{Number, Op, Slice, Sort, Term, TermId, VarId};

#[derive(Default)]
pub(super) struct StandIns {
    /// By input without a range, ascending. Any other value acts like one of these.
    values: FxHashMap<VarId, Arc<[Number]>>,
    /// By variable that is only another name, the one that it names.
    sources: FxHashMap<VarId, VarId>,
}

impl StandIns {
    pub fn new(slice: &Slice) -> Self {
        let mut stand_ins = Self::default();
        let compared = stand_ins.comparisons(slice);
        for input in slice.free_variables() {
            let variable = slice.system.variable(input);
            if let (Some(Some(constants)), Sort::Int | Sort::Real, None) =
                (compared.get(&input), variable.sort, &variable.range)
            {
                stand_ins.values.insert(input, around(constants, variable.sort));
            }
        }
        stand_ins
    }

    pub fn of(&self, input: VarId) -> Option<&Arc<[Number]>> {
        self.values.get(&input)
    }

    /// Whether `term` reads these inputs only as the `slice` does.
    pub fn serve_for(&self, slice: &Slice, term: TermId) -> bool {
        let terms = &slice.system.terms;
        let is_input = |term: TermId| match terms.get(term) {
            Term::Var(variable) | Term::Pre(variable) => self.values.contains_key(&self.source(*variable)),
            _ => false,
        };
        let is_new_use = |part: TermId| {
            terms.operands(part).iter().any(|&it| is_input(it)) && slice.subterms.binary_search(&part).is_err()
        };
        self.values.is_empty() || !terms.subterms([term]).into_iter().any(is_new_use)
    }

    fn source(&self, variable: VarId) -> VarId {
        self.sources.get(&variable).copied().unwrap_or(variable)
    }

    /// By variable, the constants that it or its other names are compared with; `None` if it has any other use.
    fn comparisons(&mut self, slice: &Slice) -> FxHashMap<VarId, Option<BTreeSet<Number>>> {
        let terms = &slice.system.terms;
        let mut uses: Vec<(TermId, Option<&Number>)> = Vec::new();
        for equation in &slice.definitions {
            match terms.get(equation.value) {
                &Term::Var(read) if slice.system.variable(equation.variable).range.is_none() => {
                    self.sources.insert(equation.variable, self.source(read));
                }
                _ => uses.push((equation.value, None)),
            }
        }
        for &term in &slice.subterms {
            match terms.get(term) {
                Term::Pre(variable) => uses.push((slice.system.current(*variable), None)),
                Term::Apply(Op::Eq | Op::Le | Op::Lt, sides) => {
                    uses.extend([(sides[0], terms.as_number(sides[1])), (sides[1], terms.as_number(sides[0]))]);
                }
                _ => uses.extend(terms.operands(term).iter().map(|&operand| (operand, None))),
            }
        }
        let mut compared = FxHashMap::default();
        for (used, constant) in uses {
            if let &Term::Var(variable) = terms.get(used) {
                let known = compared.entry(self.source(variable)).or_insert(Some(BTreeSet::new()));
                match (constant, known.as_mut()) {
                    (Some(constant), Some(constants)) => _ = constants.insert(constant.clone()),
                    _ => *known = None,
                }
            }
        }
        compared
    }
}

/// Zero, the `constants`, and a value in each gap between and beside them.
fn around(constants: &BTreeSet<Number>, sort: Sort) -> Arc<[Number]> {
    let mut values: BTreeSet<Number> = constants.iter().cloned().chain([Number::ZERO]).collect();
    for (low, high) in constants.iter().zip(constants.iter().skip(1)) {
        values.insert(if sort == Sort::Int { low + &Number::ONE } else { &(low + high) / &Number::from(2) });
    }
    values.extend(constants.first().map(|least| least - &Number::ONE));
    values.extend(constants.last().map(|greatest| greatest + &Number::ONE));
    values.into_iter().collect()
}
