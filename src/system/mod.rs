//! The transition system that every engine works on.
//!
//! A run is a sequence of steps from 0, preceded by a step -1 at which each variable holds some value in
//! its range. Terms read the current step ([`Term::Var`]), the one before ([`Term::Pre`]) and whether this
//! is step 0 ([`Term::Init`]). The transition relation is a conjunction of [`Equation`]s and
//! [`Assertion`]s. A conjunct that carries an [`ElementId`] has a switch: a disabled equation leaves its
//! variable free within its range, and a disabled assertion says nothing.

mod batch;
mod builder;
mod constants;
pub(crate) mod cube;
mod derive;
mod evaluate;
pub(crate) mod linear;
pub(crate) mod lines;
mod number;
pub(crate) mod project;
mod reads;
mod simulate;
mod slice;
mod term;
mod trace;
mod valuation;
pub(crate) mod word;

use std::collections::BTreeSet;
use std::sync::Arc;

pub(crate) use batch::{Batch, Mask, RUNS, Register, runs_in};
pub(crate) use builder::SystemBuilder;
pub(crate) use constants::Constants;
pub(crate) use number::Number;
pub(crate) use reads::{Read, StaticSlice};
pub(crate) use simulate::{Simulator, Violation};
pub(crate) use slice::Slice;
pub(crate) use term::{Op, Sort, Term, TermId, Terms};
pub(crate) use trace::{Functions, Trace, Value};
pub(crate) use valuation::Valuation;

/// Declares a small copyable index into a table.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
use id;

id!(
    /// An index into [`System::variables`].
    VarId
);
id!(
    /// An index into [`System::elements`], which are in source order.
    ElementId
);
id!(
    /// An index into [`System::functions`].
    FunctionId
);

pub(crate) type ElementSet = BTreeSet<ElementId>;

/// A scalar stream. One without an equation is an input.
#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub sort: Sort,
    /// Inclusive bounds of a subrange or enum, assumed at every step and at step -1.
    pub range: Option<(Number, Number)>,
}

/// One output leaf of an uninterpreted function.
#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub name: String,
    pub inputs: Vec<Sort>,
    pub output: Sort,
}

/// `variable = value` at every step from 0. Unless it is part of an algebraic loop, `value` must lie in
/// the variable's range whenever its operands lie in theirs, so that the equation can never end a run.
#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub variable: VarId,
    pub value: TermId,
    pub element: Option<ElementId>,
    /// The source only names a variable or a literal, which `value` then is. Such an equation also holds
    /// at step -1.
    pub alias: bool,
    /// What the source text reads, at any step. Simplification may have removed some of it from `value`.
    pub reads: Vec<Read>,
}

#[derive(Clone, Debug)]
pub(crate) struct Assertion {
    pub condition: TermId,
    pub element: Option<ElementId>,
    /// What the source text reads, as in [`Equation::reads`].
    pub reads: Vec<Read>,
}

#[derive(Clone, Debug)]
pub(crate) struct Property {
    pub name: String,
    pub variable: VarId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ElementKind {
    Equation,
    Assertion,
    /// One branch of an `if`.
    Branch,
    /// One operand of a top-level `and`.
    Conjunct,
    /// Of the node under analysis.
    Assumption,
    /// Of a called node that its contract stands for. An `ensure` is one too.
    Guarantee,
}

/// Something that may be in a core. Several conjuncts may share one element.
#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub name: String,
    pub kind: ElementKind,
}

/// A finished system, made by [`SystemBuilder::finish`].
#[derive(Clone, Debug)]
pub(crate) struct System {
    /// A system that is derived from this one has the same.
    pub terms: Arc<Terms>,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    pub elements: Vec<Element>,
    pub properties: Vec<Property>,
    pub assertions: Vec<Assertion>,
    /// By index into `assertions`: whether slicing kept it. The others play no part in any verdict.
    pub kept_assertions: Vec<bool>,
    /// By variable.
    equations: Vec<Option<Equation>>,
    /// By variable: whether its equation depends on itself within one step.
    in_loop: Vec<bool>,
    /// By variable: a position after all that its equation reads within one step, loops aside.
    rank: Vec<u32>,
    /// The equations in algebraic loops that slicing kept. Like assertions, they can end a run.
    kept_loops: Vec<VarId>,
    ties: reads::Ties,
}

impl System {
    pub fn variable(&self, id: VarId) -> &Variable {
        &self.variables[id.index()]
    }

    pub fn variable_ids(&self) -> impl Iterator<Item = VarId> + use<> {
        (0..self.variables.len() as u32).map(VarId)
    }

    pub fn element(&self, id: ElementId) -> &Element {
        &self.elements[id.index()]
    }

    pub fn equation(&self, variable: VarId) -> Option<&Equation> {
        self.equations[variable.index()].as_ref()
    }

    pub fn is_in_loop(&self, variable: VarId) -> bool {
        self.in_loop[variable.index()]
    }

    /// The variable's value at the current step.
    pub fn current(&self, variable: VarId) -> TermId {
        self.terms.var(variable, self.variable(variable).sort)
    }

    /// The variable's value at the step before.
    pub fn previous(&self, variable: VarId) -> TermId {
        self.terms.pre(variable, self.variable(variable).sort)
    }

    /// `term` one step earlier, unless it reads more than the current step.
    pub fn shifted_back(&self, term: TermId) -> Option<TermId> {
        let mut reads_one_step = true;
        let shifted = self.terms.substitute(term, |part| match self.terms.get(part) {
            Term::Var(variable) => Some(self.previous(*variable)),
            Term::Pre(_) | Term::Init => {
                reads_one_step = false;
                None
            }
            _ => None,
        });
        reads_one_step.then_some(shifted)
    }

    /// The condition that `value`, which stands for `variable` at some step, lies in its range.
    pub fn in_range(&self, variable: VarId, value: TermId) -> Option<TermId> {
        let (low, high) = self.variable(variable).range.as_ref()?;
        let terms = &self.terms;
        Some(terms.and([terms.le(terms.int(low.clone()), value), terms.le(value, terms.int(high.clone()))]))
    }

    /// The value in the variable's range that is nearest to zero.
    pub fn default_value(&self, variable: VarId) -> Value {
        let variable = self.variable(variable);
        match &variable.range {
            Some((low, high)) => Value::Number(Number::ZERO.max(low.clone()).min(high.clone())),
            None => Value::zero(variable.sort),
        }
    }
}
