//! Resolved types, interned so that equal types have equal ids.

use std::fmt::Write;
use std::ops::Index;
use std::sync::Arc;

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::Word;
use super::ast::{BinderId, ExprId};
use super::limits::deep;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TypeId(u32);

impl TypeId {
    /// The type of something already reported as wrong. It fits everywhere, to spare follow-up errors.
    pub const ERROR: Self = Self(0);
    pub const BOOL: Self = Self(1);
    pub const INT: Self = Self(2);
    pub const REAL: Self = Self(3);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Error,
    Bool,
    Int,
    Real,
    Subrange(IBig, IBig),
    /// A machine integer.
    Word(Word),
    Enum(Arc<EnumType>),
    /// The fields are sorted by name.
    Record {
        name: String,
        fields: Vec<Field>,
    },
    Array(TypeId, usize),
    /// A list of values, such as the outputs of a call.
    Tuple(Vec<TypeId>),
    /// Kind 2's tuple, which is one value.
    Product(Vec<TypeId>),
    /// Values that can only be compared. They are encoded as integers.
    Abstract(String),
    /// Only a declaration has such a type. An expression has its [`Types::base`].
    Refined(TypeId, Rule),
}

/// What the values of one of Kind 2's subranges or refinement types satisfy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rule {
    Range(Option<ExprId>, Option<ExprId>),
    Predicate {
        binder: BinderId,
        predicate: ExprId,
        /// In a type with parameters: the number of its application, which has facts of its own.
        applied_type: Option<u32>,
    },
}

/// An enumeration. Its values are encoded as 0, 1, ...
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct EnumType {
    pub name: String,
    pub values: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Field {
    pub name: String,
    pub ty: TypeId,
    /// How many leaves of the record come before this field's.
    pub offset: usize,
    /// Its position in the declaration.
    pub declared: usize,
}

impl Field {
    /// A record's fields in the order of its declaration.
    pub fn as_declared(fields: &[Self]) -> impl Iterator<Item = &Self> {
        let mut fields: Vec<_> = fields.iter().collect();
        fields.sort_by_key(|field| field.declared);
        fields.into_iter()
    }
}

/// How large a value is once split into scalars. Both figures saturate.
#[derive(Clone, Copy, Debug, Default)]
struct Size {
    leaves: usize,
    /// The least number of bytes that the fields and indices take in the names of all leaves.
    path_bytes: usize,
}

impl Size {
    /// With `count` more parts, whose names each add `suffix` bytes.
    fn plus(self, count: usize, part: Size, suffix: usize) -> Self {
        let part_bytes = part.leaves.saturating_mul(suffix).saturating_add(part.path_bytes);
        Self {
            leaves: self.leaves.saturating_add(part.leaves.saturating_mul(count)),
            path_bytes: self.path_bytes.saturating_add(part_bytes.saturating_mul(count)),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Types {
    table: Vec<(Type, Size)>,
    /// For each type that holds a rule: the type without any.
    bases: FxHashMap<TypeId, TypeId>,
    known: FxHashMap<Type, TypeId>,
    joins: FxHashMap<(TypeId, TypeId), Option<TypeId>>,
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.table[id.0 as usize].0
    }
}

impl Types {
    pub(super) fn new() -> Self {
        let mut types = Self {
            table: Vec::new(),
            bases: FxHashMap::default(),
            known: FxHashMap::default(),
            joins: FxHashMap::default(),
        };
        for ty in [Type::Error, Type::Bool, Type::Int, Type::Real] {
            types.intern(ty);
        }
        types
    }

    pub(super) fn intern(&mut self, ty: Type) -> TypeId {
        if let Some(&id) = self.known.get(&ty) {
            return id;
        }
        let none = Size::default();
        let size = match &ty {
            Type::Array(TypeId::ERROR, _) | Type::Refined(TypeId::ERROR, _) => return TypeId::ERROR,
            Type::Tuple(items) | Type::Product(items) if items.contains(&TypeId::ERROR) => return TypeId::ERROR,
            Type::Record { fields, .. } => {
                fields.iter().fold(none, |sum, field| sum.plus(1, self.size(field.ty), 1 + field.name.len()))
            }
            &Type::Array(element, count) => none.plus(count, self.size(element), "[0]".len()),
            Type::Tuple(items) => items.iter().fold(none, |sum, &item| sum.plus(1, self.size(item), 0)),
            Type::Product(items) => items.iter().fold(none, |sum, &item| sum.plus(1, self.size(item), "[0]".len())),
            &Type::Refined(base, _) => self.size(base),
            _ => Size { leaves: 1, path_bytes: 0 },
        };
        let id = TypeId(self.table.len() as u32);
        self.table.push((ty.clone(), size));
        self.known.insert(ty.clone(), id);
        if let Some(base) = self.without_rules(ty).filter(|&base| base != id) {
            self.bases.insert(id, base);
        }
        id
    }

    fn without_rules(&mut self, ty: Type) -> Option<TypeId> {
        let base = match ty {
            Type::Refined(base, _) => return Some(self.base(base)),
            _ if self.bases.is_empty() => return None,
            Type::Array(element, size) => Type::Array(self.base(element), size),
            Type::Product(items) => Type::Product(items.into_iter().map(|item| self.base(item)).collect()),
            Type::Record { name, fields } => {
                let fields = fields.into_iter().map(|field| Field { ty: self.base(field.ty), ..field });
                Type::Record { name, fields: fields.collect() }
            }
            _ => return None,
        };
        Some(self.intern(base))
    }

    /// The type without the rules of Kind 2's subranges and refinements, at any depth.
    pub fn base(&self, id: TypeId) -> TypeId {
        self.bases.get(&id).copied().unwrap_or(id)
    }

    pub fn has_rules(&self, id: TypeId) -> bool {
        self.bases.contains_key(&id)
    }

    /// The types of the fields, elements or items, in the order of their leaves.
    pub fn parts(&self, id: TypeId) -> Vec<TypeId> {
        match &self[id] {
            Type::Record { fields, .. } => fields.iter().map(|field| field.ty).collect(),
            &Type::Array(element, size) => vec![element; size],
            Type::Tuple(items) | Type::Product(items) => items.clone(),
            _ => Vec::new(),
        }
    }

    /// For an element of an array or an item of a tuple: how many leaves come before it, and its type.
    pub fn part(&self, id: TypeId, position: usize) -> Option<(usize, TypeId)> {
        match &self[id] {
            &Type::Array(element, size) => (position < size).then(|| (position * self.leaf_count(element), element)),
            Type::Product(items) => {
                Some((items.iter().take(position).map(|&it| self.leaf_count(it)).sum(), *items.get(position)?))
            }
            _ => None,
        }
    }

    /// The values that an expression of this type gives: the items of a list, or else one.
    pub fn spread(&self, id: TypeId) -> Vec<TypeId> {
        if let Type::Tuple(items) = &self[id] { items.clone() } else { vec![id] }
    }

    fn size(&self, id: TypeId) -> Size {
        self.table[id.0 as usize].1
    }

    pub fn leaf_count(&self, id: TypeId) -> usize {
        self.size(id).leaves
    }

    /// At least how many bytes the fields and indices take in the names of the leaves of these types.
    pub fn path_bytes(&self, types: &[TypeId]) -> usize {
        types.iter().map(|&id| self.size(id).path_bytes).fold(0, usize::saturating_add)
    }

    pub fn is_integer(&self, id: TypeId) -> bool {
        matches!(self[id], Type::Int | Type::Subrange(..))
    }

    pub fn word(&self, id: TypeId) -> Option<Word> {
        if let Type::Word(word) = self[id] { Some(word) } else { None }
    }

    /// The field of that name with its position, if `record` is a record that has it.
    pub fn field(&self, record: TypeId, name: &str) -> Option<(usize, &Field)> {
        let Type::Record { fields, .. } = &self[record] else { return None };
        let position = fields.binary_search_by(|field| field.name.as_str().cmp(name)).ok()?;
        Some((position, &fields[position]))
    }

    /// The least type that holds the values of both.
    pub(super) fn join(&mut self, a: TypeId, b: TypeId) -> Option<TypeId> {
        match (&self[a], &self[b]) {
            _ if a == b => Some(a),
            (Type::Error, _) | (_, Type::Error) => Some(TypeId::ERROR),
            (Type::Subrange(low_a, high_a), Type::Subrange(low_b, high_b)) => {
                let hull = Type::Subrange(low_a.min(low_b).clone(), high_a.max(high_b).clone());
                Some(self.intern(hull))
            }
            (Type::Int | Type::Subrange(..), Type::Int | Type::Subrange(..)) => Some(TypeId::INT),
            _ => self.joins.get(&(a, b)).copied().unwrap_or_else(|| {
                let joined = deep(|| self.join_compounds(a, b));
                self.joins.insert((a, b), joined);
                joined
            }),
        }
    }

    fn join_compounds(&mut self, a: TypeId, b: TypeId) -> Option<TypeId> {
        let joined = match (&self[a], &self[b]) {
            (&Type::Array(a, size), &Type::Array(b, other)) if size == other => Type::Array(self.join(a, b)?, size),
            (Type::Tuple(a), Type::Tuple(b)) if a.len() == b.len() => {
                let pairs = a.clone().into_iter().zip(b.clone());
                Type::Tuple(pairs.map(|(a, b)| self.join(a, b)).collect::<Option<_>>()?)
            }
            _ => return None,
        };
        Some(self.intern(joined))
    }

    /// Whether a value of type `actual` may be stored in a variable of type `expected`.
    pub(super) fn accepts(&mut self, expected: TypeId, actual: TypeId) -> bool {
        self.join(expected, actual).is_some_and(|joined| joined == expected || joined == TypeId::ERROR)
    }

    /// The types of the scalar leaves, in order.
    pub fn leaves(&self, id: TypeId) -> Vec<TypeId> {
        let (mut leaves, mut pending) = (Vec::new(), vec![id]);
        while let Some(id) = pending.pop() {
            match &self[id] {
                Type::Record { .. } | Type::Array(..) | Type::Tuple(_) | Type::Product(_) => {
                    pending.extend(self.parts(id).into_iter().rev());
                }
                _ => leaves.push(id),
            }
        }
        leaves
    }

    /// Visits each scalar leaf with its name, which is `path` followed by fields and indices.
    /// Stops when `visit` fails.
    pub fn each_leaf<E>(
        &self,
        id: TypeId,
        path: &mut String,
        visit: &mut impl FnMut(&str, TypeId) -> Result<(), E>,
    ) -> Result<(), E> {
        let length = path.len();
        let mut part = |suffix: std::fmt::Arguments, ty| {
            path.write_fmt(suffix).expect("a string accepts any text");
            let outcome = deep(|| self.each_leaf(ty, path, visit));
            path.truncate(length);
            outcome
        };
        match &self[id] {
            Type::Record { fields, .. } => {
                fields.iter().try_for_each(|field| part(format_args!(".{}", field.name), field.ty))
            }
            &Type::Array(element, size) => (0..size).try_for_each(|index| part(format_args!("[{index}]"), element)),
            Type::Product(items) => {
                (0..).zip(items).try_for_each(|(index, &item)| part(format_args!("[{index}]"), item))
            }
            _ => visit(path, id),
        }
    }

    /// The type as Kind 2 writes it in the names of properties, unless that would be very long.
    pub fn kind2_name(&self, id: TypeId) -> String {
        const LONGEST: usize = 1 << 12;
        let part = |id| deep(|| self.kind2_name(id));
        match &self[self.base(id)] {
            &Type::Array(element, size) => format!("{}^{size}", part(element)),
            Type::Word(word) => format!("{}int<{}>", if word.is_signed { 's' } else { 'u' }, word.bits),
            _ if self.size(id).path_bytes > LONGEST => "...".into(),
            Type::Product(items) => format!("[{}]", items.iter().copied().map(part).collect::<Vec<_>>().join(", ")),
            Type::Record { name, fields } => {
                let fields: Vec<_> =
                    Field::as_declared(fields).map(|field| format!("{}: {}", field.name, part(field.ty))).collect();
                format!("{name} {{ {} }}", fields.join("; "))
            }
            _ => self.describe(self.base(id), false),
        }
    }

    /// The type for a message, with subranges shown as `int` unless they are the point.
    pub(super) fn describe(&self, id: TypeId, with_ranges: bool) -> String {
        self.describe_to_depth(id, with_ranges, 4)
    }

    fn describe_to_depth(&self, id: TypeId, with_ranges: bool, depth: usize) -> String {
        const SHOWN_ITEMS: usize = 8;
        let part = |id| self.describe_to_depth(id, with_ranges, depth - 1);
        match &self[id] {
            Type::Bool => "bool".into(),
            Type::Real => "real".into(),
            Type::Subrange(low, high) if with_ranges => format!("subrange [{low}, {high}] of int"),
            Type::Int | Type::Subrange(..) => "int".into(),
            Type::Word(word) => word.to_string(),
            Type::Enum(values) => values.name.clone(),
            Type::Record { name, .. } | Type::Abstract(name) => name.clone(),
            &Type::Array(element, size) if depth > 0 => format!("{}[{size}]", part(element)),
            ty @ (Type::Tuple(items) | Type::Product(items)) if depth > 0 => {
                let shown: Vec<_> = items.iter().take(SHOWN_ITEMS).copied().map(part).collect();
                let list = format!("{}{}", shown.join(", "), if items.len() > SHOWN_ITEMS { ", ..." } else { "" });
                if matches!(ty, Type::Tuple(_)) { format!("({list})") } else { format!("[{list}]") }
            }
            _ => "...".into(),
        }
    }
}
