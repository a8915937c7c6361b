//! What a solver must know of numbers for a slice, and which products it is told as they are.

use super::Layout;
use crate::smt::{Logic, Solvers, Words};
use crate::system::{Constants, Op, Slice, Sort, System, TermId, Terms};
use crate::tuning::Technique;

/// The functions that may stand for nonlinear operators.
pub(super) const OPAQUE_PRODUCTS: [(Op, Sort, &str); 5] = [
    (Op::Mul, Sort::Int, "int_product"),
    (Op::Mul, Sort::Real, "real_product"),
    (Op::Div, Sort::Real, "real_quotient"),
    (Op::IntDiv, Sort::Int, "int_quotient"),
    (Op::Mod, Sort::Int, "int_remainder"),
];

#[derive(Clone)]
pub(super) struct Arithmetic<'a> {
    pub logic: Logic,
    /// Their literals stand in their places, which makes some products linear.
    pub constants: Constants,
    /// Whether the other products and quotients are uninterpreted functions.
    pub has_opaque_products: bool,
    /// If bounded integers are bit-vectors.
    pub words: Option<Words<'a>>,
}

impl<'a> Arithmetic<'a> {
    pub fn of(solvers: &Solvers, slice: &Slice<'a>, Layout { switched, aim, .. }: Layout) -> Self {
        if solvers.uses(Technique::BitVectors)
            && let Some((words, logic)) = Words::if_needed(slice.system, slice.statements(), aim)
            && solvers.kind().missing_feature(logic).is_none()
        {
            return Self { logic, constants: Constants::default(), has_opaque_products: false, words: Some(words) };
        }
        let (mut logic, mut constants) = (Logic::of(slice.system, &slice.subterms), Constants::default());
        logic.integers |= !logic.reals;
        if logic.nonlinear && solvers.uses(Technique::Constants) {
            constants = slice.constants(switched);
            logic.nonlinear = slice.subterms.iter().any(|&it| slice.system.terms.is_nonlinear_given(it, &constants));
        }
        Self { logic, constants, has_opaque_products: false, words: None }
    }

    pub fn with_opaque_products(&self) -> Self {
        let logic = Logic { nonlinear: false, functions: true, ..self.logic };
        Self { logic, constants: self.constants.clone(), has_opaque_products: true, words: None }
    }

    /// The function that stands for the operator `op` of `term`, if one does.
    pub fn opaque_name(&self, terms: &Terms, term: TermId, op: Op) -> Option<&'static str> {
        let is_opaque = self.has_opaque_products && terms.is_nonlinear_given(term, &self.constants);
        OPAQUE_PRODUCTS.into_iter().find(|it| is_opaque && (it.0, it.1) == (op, terms.sort(term))).map(|it| it.2)
    }

    pub fn admits(&self, system: &System, term: TermId) -> bool {
        self.logic.admits(match &self.words {
            Some(words) => words.logic(&words.subterms([term])),
            None => Logic::of(system, &system.terms.subterms([term])),
        })
    }
}
