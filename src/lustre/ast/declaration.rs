//! Types, constants and signatures.

use std::ops::Range;
use std::sync::Arc;

use dashu_int::IBig;

use super::{BinderId, Name, Tree};
use crate::lustre::{Span, Word};

#[derive(Debug)]
pub(crate) struct TypeDecl {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub definition: TypeDefinition,
    /// If it has parameters: the predicates of its refinements.
    pub predicates: Vec<Tree>,
    pub exprs: Range<u32>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeDefinition {
    Alias(Arc<TypeExpr>),
    Record(Vec<Declaration>),
    Enum(Vec<Name>),
    Abstract,
}

impl TypeDefinition {
    /// The types that it is written with.
    pub fn parts(&self) -> Vec<&TypeExpr> {
        match self {
            Self::Alias(ty) => vec![ty],
            Self::Record(fields) => fields.iter().map(|field| &*field.ty).collect(),
            Self::Enum(_) | Self::Abstract => Vec::new(),
        }
    }
}

/// A type as written: a base, then the sizes in `[3]` from the innermost outwards.
#[derive(Debug)]
pub(crate) struct TypeExpr {
    pub base: BaseType,
    pub sizes: Vec<usize>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum BaseType {
    Bool,
    Int,
    Real,
    /// `sint<N>` or `uint<N>`.
    Word(Word),
    /// JKind's subrange, which is a type of its own.
    Subrange(IBig, IBig),
    /// With its type arguments.
    Named(Name, Vec<TypeExpr>),
    /// Kind 2's subrange, which is `int` and an obligation. A bound may be open.
    Bounded(Option<Tree>, Option<Tree>),
    /// `subtype { v : T | P }`. The binder has the type `T`.
    Refined(BinderId, Tree),
    /// `T^n`.
    Array(Box<TypeExpr>, Tree),
    /// `[T, U]`.
    Product(Vec<TypeExpr>),
}

/// A variable or field. Those of one group, as in `a, b : T`, share their type.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub name: Name,
    pub ty: Arc<TypeExpr>,
    /// Whether it is a `const` parameter.
    pub is_const: bool,
    /// What the obligation to lie in its type is named after: the `var` of a local, the group of an input, else the name.
    pub place: Span,
}

#[derive(Debug)]
pub(crate) struct Constant {
    pub name: Name,
    pub ty: Option<Arc<TypeExpr>>,
    pub value: Tree,
    /// Whether it belongs to a node or a contract.
    pub is_local: bool,
    pub span: Span,
}

/// The name and variables of a node or function.
#[derive(Debug)]
pub(crate) struct Signature {
    pub name: Name,
    pub type_parameters: Vec<Name>,
    /// Inputs, then outputs, then the ghosts of the contract, then locals.
    pub variables: Vec<Declaration>,
    pub inputs: Range<usize>,
    pub outputs: Range<usize>,
    /// The whole declaration, with the body of a node.
    pub span: Span,
}
