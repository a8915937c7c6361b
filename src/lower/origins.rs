//! The way back from a system to the source.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::lustre::types::{EnumType, Type};
use crate::lustre::{Span, Word};
use crate::system::{ElementId, FunctionId, Number, Sort, VarId};

/// Each list runs parallel to the system's list of the same name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origins {
    pub variables: Vec<VariableOrigin>,
    pub elements: Vec<ElementOrigin>,
    pub functions: Vec<FunctionOrigin>,
    pub properties: Vec<PropertyOrigin>,
    pub assertions: Vec<Span>,
    /// The called nodes whose bodies are hidden behind their contracts, by position, the nearest first.
    pub hidden: Vec<usize>,
    /// The node and the name of each guarantee of those that is no element.
    pub fixed_guarantees: BTreeSet<(String, String)>,
}

impl Origins {
    pub fn variable(&self, id: VarId) -> &VariableOrigin {
        &self.variables[id.index()]
    }

    pub fn element(&self, id: ElementId) -> &ElementOrigin {
        &self.elements[id.index()]
    }

    pub fn function(&self, id: FunctionId) -> &FunctionOrigin {
        &self.functions[id.index()]
    }

    pub fn property_span(&self, property: usize) -> Span {
        self.properties[property].span
    }
}

#[derive(Clone, Debug)]
pub(crate) struct PropertyOrigin {
    pub name: String,
    pub kind: PropertyKind,
    /// Whether it is of a node that the analysed one calls only through another. Kept for Kind 2's dialect.
    pub is_indirect: bool,
    /// The name in a `--%PROPERTY` of JKind's, and else the whole item.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PropertyKind {
    /// One that the author stated in a body.
    Stated,
    /// A guarantee of the analysed node, or the type of one of its outputs.
    Guarantee,
    /// One that follows from a type, from having modes, or from the guarantees of a called node.
    Implied,
    /// What a called node assumes.
    Assumption,
    /// The negation of a question of reachability: a counterexample is the run that was asked for.
    Reachability,
    /// That an operation never overflows, divides by zero or leaves its array.
    RuntimeError,
}

impl PropertyKind {
    /// Whether the equation of a variable can be part of such a property's statement. To a guarantee, the body is design.
    pub fn may_state(self, role: Role) -> bool {
        self != Self::Guarantee || role != Role::Output
    }
}

#[derive(Clone, Debug)]
pub(crate) struct VariableOrigin {
    pub role: Role,
    pub ty: ScalarType,
    /// False for a variable that only stands for a branch or conjunct, which no trace should show.
    pub shown: bool,
    /// The declaration, or the expression that a generated variable was made for.
    pub span: Span,
    /// The equation that defines it, or the argument passed for it. Only the main node's inputs have none.
    pub definition: Option<Span>,
    /// Whether it takes an argument of a call.
    pub is_parameter: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Of the main node, as are `Output` and `Local`.
    Input,
    Output,
    Local,
    /// Declared in a called node.
    Inlined,
    /// Added by lowering.
    Generated,
}

#[derive(Clone, Debug)]
pub(crate) struct ElementOrigin {
    pub node: String,
    /// Such as `mid~0.leaf~1`; empty in the main node.
    pub instance: String,
    /// The whole equation, assertion, branch or conjunct.
    pub span: Span,
    /// The variable on the left of an equation; otherwise the same as `span`.
    pub name_span: Span,
    pub item: Option<ItemOrigin>,
    pub is_design: bool,
}

/// Of an element that is an assumption or a guarantee.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ItemOrigin {
    /// Where its name within its node starts in the element's name.
    pub name_start: usize,
    /// Whether it stands in for a body that the model has.
    pub hides_body: bool,
}

/// One output leaf of an uninterpreted function.
#[derive(Clone, Debug)]
pub(crate) struct FunctionOrigin {
    /// The function's name, then the leaf's: `f.y`.
    pub name: String,
    pub inputs: Vec<(String, ScalarType)>,
    pub output: (String, ScalarType),
}

/// The declared type of a leaf. It prints as it would be declared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ScalarType {
    Bool,
    Int,
    Real,
    Subrange(Number, Number),
    Word(Word),
    Enum(Arc<EnumType>),
}

impl ScalarType {
    pub(super) fn of_leaf(ty: &Type) -> Self {
        match ty {
            Type::Bool => Self::Bool,
            Type::Int | Type::Abstract(_) => Self::Int,
            Type::Real => Self::Real,
            Type::Subrange(low, high) => Self::Subrange(integer(low), integer(high)),
            &Type::Word(word) => Self::Word(word),
            Type::Enum(values) => Self::Enum(values.clone()),
            _ => unreachable!("a leaf of a checked type is a scalar"),
        }
    }

    pub(super) fn unbounded(sort: Sort) -> Self {
        match sort {
            Sort::Bool => Self::Bool,
            Sort::Int => Self::Int,
            Sort::Real => Self::Real,
        }
    }

    pub fn sort(&self) -> Sort {
        match self {
            Self::Bool => Sort::Bool,
            Self::Real => Sort::Real,
            Self::Int | Self::Subrange(..) | Self::Word(_) | Self::Enum(_) => Sort::Int,
        }
    }

    pub fn word(&self) -> Option<Word> {
        if let &Self::Word(word) = self { Some(word) } else { None }
    }

    pub fn range(&self) -> Option<(Number, Number)> {
        match self {
            Self::Subrange(low, high) => Some((low.clone(), high.clone())),
            Self::Word(word) => Some(word.range()),
            Self::Enum(ty) => Some((Number::ZERO, Number::from(ty.values.len() as i64 - 1))),
            _ => None,
        }
    }

    /// The name of the enum value that `value` encodes.
    pub fn value_name(&self, value: &Number) -> Option<&str> {
        let Self::Enum(ty) = self else { return None };
        ty.values.get(usize::try_from(value.to_i64()?).ok()?).map(String::as_str)
    }
}

impl fmt::Display for ScalarType {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool => out.write_str("bool"),
            Self::Int => out.write_str("int"),
            Self::Real => out.write_str("real"),
            Self::Subrange(low, high) => write!(out, "subrange [{low}, {high}] of int"),
            Self::Word(word) => word.fmt(out),
            Self::Enum(ty) => out.write_str(&ty.name),
        }
    }
}

pub(super) fn integer(value: &IBig) -> Number {
    i64::try_from(value).map_or_else(|_| value.to_string().parse().expect("digits are a number"), Number::from)
}

pub(super) fn rational(value: &RBig) -> Number {
    &integer(value.numerator()) / &integer(value.denominator().as_ibig())
}
