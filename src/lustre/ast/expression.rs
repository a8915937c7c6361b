//! Expressions and their operators.

use std::sync::Arc;

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::{Name, Symbol, TypeExpr};
use crate::lustre::{Span, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BinderId(pub u32);

/// The variable of a quantifier, a choice or a refinement type, or the index of an array's equation.
#[derive(Debug)]
pub(crate) struct Binder {
    pub name: Name,
    /// An index has none.
    pub ty: Option<Arc<TypeExpr>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ExprId(pub u32);

impl ExprId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A whole expression: its parts fill the table from `first` to `root`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tree {
    pub first: ExprId,
    pub root: ExprId,
}

impl Tree {
    /// All parts, operands first.
    pub fn parts(self) -> impl DoubleEndedIterator<Item = ExprId> {
        (self.first.0..=self.root.0).map(ExprId)
    }
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Bool(bool),
    Int(IBig),
    Real(Box<RBig>),
    Name(Symbol),
    Unary(UnaryOp, ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    If(ExprId, ExprId, ExprId),
    Call(Name, Box<[ExprId]>),
    Condact {
        clock: ExprId,
        call: ExprId,
        defaults: Box<[ExprId]>,
    },
    Field(ExprId, Name),
    FieldUpdate(ExprId, Name, ExprId),
    Index(ExprId, ExprId),
    IndexUpdate(ExprId, ExprId, ExprId),
    /// The fields are sorted by name, which is the order of a record's leaves.
    Record(Name, Box<[(Name, ExprId)]>),
    Array(Box<[ExprId]>),
    /// A list of values, `(a, b)`.
    Tuple(Box<[ExprId]>),

    // Only Kind 2 has the rest.
    /// The value of a constant that is given none.
    Free,
    Bound(BinderId),
    /// The name in `e[name := ...]`, which is a field if `e` is a record.
    Key(Symbol),
    /// A tuple that is one value, `'(a, b)`.
    Product(Box<[ExprId]>),
    /// `e^n`.
    Repeat(ExprId, ExprId),
    /// `(e : T)`.
    Ascribed(ExprId, Arc<TypeExpr>),
    /// An `if`, `and`, `or` or `=>` whose first operand guards the obligations of the others.
    Lazy(ExprId),
    Quantified {
        is_universal: bool,
        binder: BinderId,
        body: ExprId,
    },
    /// `any`, or `choose`, which is a function of what its type reads.
    Any {
        ty: Arc<TypeExpr>,
        is_function: bool,
        /// The first of the expressions in the type.
        first: ExprId,
    },
    /// `value when case(clock)`, a branch of a `merge`.
    Sampled {
        value: ExprId,
        case: ExprId,
        clock: ExprId,
    },
    /// The clock, and each of its values with a branch.
    Merge(ExprId, Box<[(ExprId, ExprId)]>),
    Restart {
        condition: ExprId,
        call: ExprId,
    },
    /// `::c::m`.
    Mode(Box<[Name]>),
    /// The arguments for a contract's inputs and outputs, and how many are for the outputs.
    Import(Name, Box<[ExprId]>, u32),
    /// To a machine integer. The way back is [`UnaryOp::Floor`].
    Cast(Word, ExprId),
    /// `!e`.
    Complement(ExprId),
    Bits(BitOp, ExprId, ExprId),
    /// `value[high:low]`, with both ends.
    Extract {
        value: ExprId,
        high: u32,
        low: u32,
    },
}

impl ExprKind {
    /// Visits the operands from left to right.
    pub fn each_operand(&self, mut visit: impl FnMut(ExprId)) {
        match self {
            Self::Bool(_) | Self::Int(_) | Self::Real(_) | Self::Name(_) => {}
            Self::Free | Self::Bound(_) | Self::Key(_) | Self::Any { .. } | Self::Mode(_) => {}
            &Self::Unary(_, a) | &Self::Field(a, _) | &Self::Ascribed(a, _) | &Self::Lazy(a) => visit(a),
            &Self::Quantified { body, .. } => visit(body),
            &Self::Cast(_, a) | &Self::Complement(a) | &Self::Extract { value: a, .. } => visit(a),
            &Self::Repeat(a, b) | &Self::Restart { condition: a, call: b } => [a, b].into_iter().for_each(visit),
            &Self::Sampled { value, case, clock } => [value, case, clock].into_iter().for_each(visit),
            Self::Merge(clock, cases) => {
                visit(*clock);
                cases.iter().flat_map(|&(case, value)| [case, value]).for_each(visit);
            }
            &Self::Binary(_, a, b) | &Self::Bits(_, a, b) | &Self::FieldUpdate(a, _, b) | &Self::Index(a, b) => {
                [a, b].into_iter().for_each(visit);
            }
            &Self::If(a, b, c) | &Self::IndexUpdate(a, b, c) => [a, b, c].into_iter().for_each(visit),
            Self::Call(_, items)
            | Self::Array(items)
            | Self::Tuple(items)
            | Self::Product(items)
            | Self::Import(_, items, _) => {
                items.iter().copied().for_each(visit);
            }
            Self::Condact { clock, call, defaults } => {
                [clock, call].into_iter().chain(defaults).copied().for_each(visit);
            }
            Self::Record(_, fields) => fields.iter().for_each(|&(_, value)| visit(value)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum UnaryOp {
    Pre,
    Not,
    Negate,
    ToReal,
    Floor,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BinaryOp {
    Multiply,
    Divide,
    IntDivide,
    Modulo,
    Add,
    Subtract,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Equal,
    NotEqual,
    And,
    Or,
    Xor,
    Implies,
    Arrow,
}

/// The binary operators that only machine integers have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BitOp {
    And,
    Or,
    ShiftLeft,
    ShiftRight,
    Concatenate,
}

impl BitOp {
    pub fn text(self) -> &'static str {
        match self {
            Self::And => "&&",
            Self::Or => "||",
            Self::ShiftLeft => "lsh",
            Self::ShiftRight => "rsh",
            Self::Concatenate => "++",
        }
    }

    /// Above that of every [`BinaryOp`].
    pub fn precedence(self) -> u8 {
        match self {
            Self::Concatenate => 8,
            Self::Or => 9,
            Self::And => 10,
            Self::ShiftLeft | Self::ShiftRight => 11,
        }
    }

    pub fn is_shift(self) -> bool {
        matches!(self, Self::ShiftLeft | Self::ShiftRight)
    }
}

impl UnaryOp {
    pub fn text(self) -> &'static str {
        match self {
            Self::Pre => "pre",
            Self::Not => "not",
            Self::Negate => "-",
            Self::ToReal => "real",
            Self::Floor => "floor",
        }
    }
}

impl BinaryOp {
    pub fn text(self) -> &'static str {
        match self {
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::IntDivide => "div",
            Self::Modulo => "mod",
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
            Self::Equal => "=",
            Self::NotEqual => "<>",
            Self::And => "and",
            Self::Or => "or",
            Self::Xor => "xor",
            Self::Implies => "=>",
            Self::Arrow => "->",
        }
    }

    /// Higher binds tighter. `if` is 0, and prefix operators are above all of these.
    pub fn precedence(self) -> u8 {
        match self {
            Self::Arrow => 1,
            Self::Implies => 2,
            Self::Or | Self::Xor => 3,
            Self::And => 4,
            Self::Add | Self::Subtract => 6,
            Self::Multiply | Self::Divide | Self::IntDivide | Self::Modulo => 7,
            _ => 5,
        }
    }

    pub fn groups_right(self) -> bool {
        matches!(self, Self::Implies | Self::Arrow)
    }

    pub fn is_division(self) -> bool {
        matches!(self, Self::Divide | Self::IntDivide | Self::Modulo)
    }
}
