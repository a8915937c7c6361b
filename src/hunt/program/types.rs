//! Types, their leaves, and the rules that give an expression its type.

use std::rc::Rc;

use super::{Binary, Expr, Op};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    Bool,
    Int,
    Real,
    Range(i128, i128),
    /// Its number, and how many values it has.
    Enum(usize, i128),
    /// Its number, and the types of `f0`, `f1` and so on.
    Record(usize, Rc<[Type]>),
    Array(Rc<Type>, usize),
    /// A list of values, such as a call returns.
    Tuple(Rc<[Type]>),
    /// Kind 2's tuple, which is one value.
    Product(Rc<[Type]>),
    Abstract,
    /// The type parameter of a node.
    Parameter,
}

impl Type {
    /// The type of a call with these outputs.
    pub fn of_outputs(outputs: &[Self]) -> Self {
        if let [only] = outputs { only.clone() } else { Self::Tuple(outputs.into()) }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Self::Int | Self::Range(..))
    }

    pub fn is_scalar(&self) -> bool {
        !matches!(self, Self::Record(..) | Self::Array(..) | Self::Tuple(_) | Self::Product(_))
    }

    /// The least and greatest value of a finite scalar type.
    pub fn bounds(&self) -> Option<(i128, i128)> {
        match *self {
            Self::Bool => Some((0, 1)),
            Self::Range(low, high) => Some((low, high)),
            Self::Enum(_, count) => Some((0, count - 1)),
            _ => None,
        }
    }

    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Record(_, parts) | Self::Tuple(parts) | Self::Product(parts) => parts.iter().collect(),
            Self::Array(item, length) => vec![item; *length],
            _ => Vec::new(),
        }
    }

    /// The number of leaves.
    pub fn width(&self) -> usize {
        match self {
            Self::Record(_, parts) | Self::Tuple(parts) | Self::Product(parts) => parts.iter().map(Self::width).sum(),
            Self::Array(item, length) => item.width() * length,
            _ => 1,
        }
    }

    /// The first leaf of a part.
    pub fn offset(&self, part: usize) -> usize {
        self.parts()[..part].iter().map(|ty| ty.width()).sum()
    }

    /// The part that holds a leaf, and the leaf's place in that part.
    pub fn locate(&self, mut leaf: usize) -> (usize, usize) {
        for (part, ty) in self.parts().into_iter().enumerate() {
            match leaf.checked_sub(ty.width()) {
                Some(rest) => leaf = rest,
                None => return (part, leaf),
            }
        }
        panic!("{self:?} has no such leaf")
    }

    pub fn leaf(&self, leaf: usize) -> &Self {
        if self.is_scalar() {
            return self;
        }
        let (part, rest) = self.locate(leaf);
        self.parts()[part].leaf(rest)
    }

    pub fn leaves(&self) -> impl Iterator<Item = &Self> {
        (0..self.width()).map(|leaf| self.leaf(leaf))
    }

    pub fn has_range(&self) -> bool {
        self.leaves().any(|leaf| matches!(leaf, Self::Range(..)))
    }

    /// The type with `argument` for the type parameter.
    pub fn at(&self, argument: &Self) -> Self {
        match self {
            Self::Parameter => argument.clone(),
            Self::Array(item, length) => Self::Array(item.at(argument).into(), *length),
            Self::Tuple(items) => Self::Tuple(items.iter().map(|item| item.at(argument)).collect()),
            _ => self.clone(),
        }
    }

    /// What follows a variable's name in the name of a leaf.
    pub fn suffix(&self, leaf: usize) -> String {
        if self.is_scalar() {
            return String::new();
        }
        let (part, rest) = self.locate(leaf);
        let inner = self.parts()[part].suffix(rest);
        if matches!(self, Self::Record(..)) { format!(".f{part}{inner}") } else { format!("[{part}]{inner}") }
    }

    pub fn accepts(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Int, Self::Range(..)) => true,
            (Self::Range(low, high), Self::Range(from, to)) => low <= from && to <= high,
            (Self::Array(item, length), Self::Array(given, count)) => length == count && item.accepts(given),
            (Self::Tuple(items), Self::Tuple(given)) => {
                items.len() == given.len() && items.iter().zip(given.iter()).all(|(item, given)| item.accepts(given))
            }
            _ => self == other,
        }
    }

    /// The type with `int` for each subrange outside a record.
    pub fn widened(&self) -> Self {
        match self {
            Self::Range(..) => Self::Int,
            Self::Array(item, length) => Self::Array(item.widened().into(), *length),
            Self::Tuple(items) => Self::Tuple(items.iter().map(Self::widened).collect()),
            _ => self.clone(),
        }
    }

    /// The type of the negated values.
    pub fn mirrored(&self) -> Self {
        if let Self::Range(low, high) = self { Self::Range(-high, -low) } else { self.clone() }
    }

    pub fn hull(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Range(low, high), Self::Range(from, to)) => Self::Range(*low.min(from), *high.max(to)),
            (Self::Range(..), _) => Self::Int,
            (Self::Array(item, length), Self::Array(given, _)) => Self::Array(item.hull(given).into(), *length),
            (Self::Tuple(items), Self::Tuple(given)) => {
                Self::Tuple(items.iter().zip(given.iter()).map(|(item, given)| item.hull(given)).collect())
            }
            _ => self.clone(),
        }
    }
}

/// The type of an operation, unless a declaration gives it.
pub fn infer(op: Op, args: &[Expr]) -> Option<Type> {
    let first = &args.first()?.ty;
    Some(match op {
        Op::Not => Type::Bool,
        Op::Negate => first.mirrored(),
        Op::Pre | Op::SetField(_) | Op::SetIndex => first.clone(),
        Op::ToReal => Type::Real,
        Op::Floor => Type::Int,
        Op::Binary(op) if op <= Binary::Subtract => first.widened(),
        Op::Binary(_) => Type::Bool,
        Op::Arrow => first.hull(&args[1].ty),
        Op::Lazy(_) | Op::Forall | Op::Exists => Type::Bool,
        Op::If | Op::When => args[1].ty.hull(&args[2].ty),
        Op::Field(field) => first.parts()[field].clone(),
        Op::Index => first.parts()[0].clone(),
        _ => return None,
    })
}
