//! Types and global constants, which may be defined in terms of each other.

use std::sync::Arc;

use super::constants::Value;
use super::{Checker, Global};
use crate::lustre::ast::{Ast, BaseType, ExprId, ExprKind, Name, Tree, TypeDecl, TypeDefinition, TypeExpr};
use crate::lustre::program::{Binding, Scope};
use crate::lustre::types::{EnumType, Field, Rule, Type, TypeId};
use crate::lustre::{Code, Diagnostic, Span, Word, hints, limits};

/// What a type is written with. Of the predicates of its refinements, only the types count.
#[derive(Default)]
pub(super) struct Uses {
    pub types: Vec<Name>,
    pub values: Vec<Name>,
    /// The parts of a predicate include those of the predicates within it.
    is_in_predicate: bool,
}

impl Uses {
    pub fn add_type(&mut self, ast: &Ast, ty: &TypeExpr) {
        match &ty.base {
            BaseType::Bool | BaseType::Int | BaseType::Real | BaseType::Word(_) | BaseType::Subrange(..) => {}
            BaseType::Named(name, arguments) => {
                self.types.push(*name);
                arguments.iter().for_each(|argument| self.add_type(ast, argument));
            }
            BaseType::Bounded(low, high) => low.iter().chain(high).for_each(|&bound| self.add_tree(ast, bound)),
            BaseType::Refined(binder, predicate) => {
                self.add_type(ast, ast[*binder].ty.as_ref().expect("a refined type"));
                self.add_predicate(ast, *predicate);
            }
            BaseType::Array(element, size) => {
                self.add_type(ast, element);
                self.add_tree(ast, *size);
            }
            BaseType::Product(items) => items.iter().for_each(|item| self.add_type(ast, item)),
        }
    }

    fn add_predicate(&mut self, ast: &Ast, predicate: Tree) {
        if std::mem::replace(&mut self.is_in_predicate, true) {
            return;
        }
        for id in predicate.parts() {
            match &ast[id].kind {
                ExprKind::Ascribed(_, ty) | ExprKind::Any { ty, .. } => self.add_type(ast, ty),
                ExprKind::Quantified { binder, .. } => ast[*binder].ty.iter().for_each(|ty| self.add_type(ast, ty)),
                _ => {}
            }
        }
        self.is_in_predicate = false;
    }

    pub fn add_tree(&mut self, ast: &Ast, tree: Tree) {
        for id in tree.parts() {
            match ast[id].kind {
                ExprKind::Name(symbol) | ExprKind::Key(symbol) => self.values.push(Name { symbol, span: ast[id].span }),
                ExprKind::Record(name, _) => self.types.push(name),
                _ => {}
            }
        }
    }
}

impl Checker<'_> {
    pub(super) fn declare_types_and_constants(&mut self) {
        let ast = self.ast;
        for (position, declaration) in ast.types.iter().enumerate() {
            let first = self.named_types.entry(declaration.name.symbol).or_insert((position, TypeId::ERROR)).0;
            if first != position {
                self.report_repeated(Code::DuplicateType, declaration.name, "defined", ast.types[first].name.span);
            }
            if let TypeDefinition::Enum(_) = declaration.definition {
                self.declare_type(position);
            }
        }
        for (position, constant) in (0..).zip(&ast.constants).filter(|(_, constant)| !constant.is_local) {
            self.declare_global(constant.name, Binding::Constant(position), TypeId::ERROR);
        }

        // The types come first among the declarations, then the constants.
        let count = ast.types.len();
        let uses: Vec<_> = (0..count + ast.constants.len()).map(|at| self.uses_of_declaration(at)).collect();
        let name = |at: usize| if at < count { ast.types[at].name } else { ast.constants[at - count].name };
        let problem = |at: usize| {
            if at < count {
                (Code::CyclicType, "a type is defined in terms of itself")
            } else {
                (Code::CyclicConstant, "a constant is defined in terms of itself")
            }
        };
        for at in self.dependency_order(&uses, name, problem) {
            match at.checked_sub(count) {
                None if !matches!(ast.types[at].definition, TypeDefinition::Enum(_)) => self.declare_type(at),
                Some(constant) if !ast.constants[constant].is_local => {
                    self.define_constant(constant, &Scope::default())
                }
                _ => {}
            }
        }
    }

    fn uses_of_declaration(&self, at: usize) -> Vec<(usize, Span)> {
        let (ast, mut uses) = (self.ast, Uses::default());
        if let Some(declaration) = ast.types.get(at) {
            declaration.definition.parts().into_iter().for_each(|part| uses.add_type(ast, part));
            uses.types.retain(|used| declaration.parameters.iter().all(|parameter| parameter.symbol != used.symbol));
        } else if !ast.constants[at - ast.types.len()].is_local {
            uses = self.uses_of_constant(at - ast.types.len());
        }
        let types = uses.types.iter().filter_map(|name| Some((self.named_types.get(&name.symbol)?.0, name.span)));
        let constants = uses.values.iter().filter_map(|name| match self.globals.get(&name.symbol)?.binding {
            Binding::Constant(position) => Some((ast.types.len() + position as usize, name.span)),
            _ => None,
        });
        types.chain(constants).collect()
    }

    pub(super) fn uses_of_constant(&self, position: usize) -> Uses {
        let (constant, mut uses) = (&self.ast.constants[position], Uses::default());
        if let Some(ty) = &constant.ty {
            uses.add_type(self.ast, ty);
        }
        uses.add_tree(self.ast, constant.value);
        uses
    }

    /// A type with parameters is defined at abstract types, which shows its errors.
    fn declare_type(&mut self, position: usize) {
        let declaration = &self.ast.types[position];
        let arguments = self.abstract_types(&declaration.parameters);
        let ty = self.applied_type(position, arguments);
        if let Some(known) = self.named_types.get_mut(&declaration.name.symbol).filter(|known| known.0 == position) {
            known.1 = ty;
        }
    }

    pub(super) fn abstract_types(&mut self, names: &[Name]) -> Vec<TypeId> {
        names.iter().map(|&name| self.types.intern(Type::Abstract(format!("<{}>", &self.ast[name])))).collect()
    }

    fn applied_type(&mut self, position: usize, arguments: Vec<TypeId>) -> TypeId {
        let (declaration, key) = (&self.ast.types[position], (position, arguments));
        if let Some(&ty) = self.applied_types.get(&key) {
            return ty;
        }
        let Some(arguments) = self.apply(position, &key.1) else {
            return self.report(limits::too_many_versions(declaration.name.span));
        };
        let ty = self.with_arguments(arguments, |checker| limits::deep(|| checker.define_type(declaration)));
        self.applied_types.insert(key, ty);
        ty
    }

    fn define_type(&mut self, declaration: &TypeDecl) -> TypeId {
        let (ast, scope) = (self.ast, &Scope::default());
        let name = ast[declaration.name].to_owned();
        match &declaration.definition {
            TypeDefinition::Alias(ty) => self.resolve(ty, scope),
            TypeDefinition::Abstract => self.types.intern(Type::Abstract(name)),
            TypeDefinition::Record(declared) => {
                let mut sorted: Vec<_> = declared.iter().enumerate().collect();
                sorted.sort_by_key(|(_, field)| &ast[field.name]);
                let (mut fields, mut offset) = (Vec::new(), 0);
                for (declared, field) in sorted {
                    let ty = self.resolve(&field.ty, scope);
                    fields.push(Field { name: ast[field.name].to_owned(), ty, offset, declared });
                    offset += self.types.leaf_count(ty);
                }
                self.compound(Type::Record { name, fields }, declaration.name.span)
            }
            TypeDefinition::Enum(names) => {
                let values = names.iter().map(|&value| ast[value].to_owned()).collect();
                let ty = self.types.intern(Type::Enum(Arc::new(EnumType { name, values })));
                for (position, &value) in names.iter().enumerate() {
                    self.declare_global(value, Binding::EnumValue(position as u32), ty);
                }
                ty
            }
        }
    }

    fn declare_global(&mut self, name: Name, binding: Binding, ty: TypeId) {
        let first = self.globals.entry(name.symbol).or_insert(Global { binding, ty, span: name.span });
        if (first.span, first.binding, first.ty) != (name.span, binding, ty) {
            let first = first.span;
            self.report_repeated(Code::DuplicateConstant, name, "defined", first);
        }
    }

    /// The type with its rules. Their predicates are checked later, when every name is declared.
    pub(super) fn resolve(&mut self, ty: &TypeExpr, scope: &Scope) -> TypeId {
        let base = match &ty.base {
            BaseType::Bool => TypeId::BOOL,
            BaseType::Int => TypeId::INT,
            BaseType::Real => TypeId::REAL,
            &BaseType::Word(word) => self.types.intern(Type::Word(word)),
            BaseType::Subrange(low, high) if low > high => self.report(empty_subrange(low, high, ty.span)),
            BaseType::Subrange(low, high) => self.types.intern(Type::Subrange(low.clone(), high.clone())),
            BaseType::Named(name, arguments) => {
                let arguments = arguments.iter().map(|argument| self.resolve(argument, scope)).collect();
                self.named_type(*name, arguments)
            }
            &BaseType::Bounded(low, high) => self.bounded(low, high, ty.span, scope),
            &BaseType::Refined(binder, predicate) => {
                let base = self.resolve(self.ast[binder].ty.as_ref().expect("a refined type"), scope);
                let (predicate, applied_type) = (predicate.root, self.arguments.applied_type);
                self.types.intern(Type::Refined(base, Rule::Predicate { binder, predicate, applied_type }))
            }
            BaseType::Array(element, size) => {
                let element = self.resolve(element, scope);
                self.check_tree(*size, scope);
                self.array_of(element, size.root, ty.span)
            }
            BaseType::Product(items) => {
                let items = items.iter().map(|item| self.resolve(item, scope)).collect();
                self.compound(Type::Product(items), ty.span)
            }
        };
        ty.sizes.iter().fold(base, |element, &size| self.compound(Type::Array(element, size), ty.span))
    }

    fn bounded(&mut self, low: Option<Tree>, high: Option<Tree>, span: Span, scope: &Scope) -> TypeId {
        for bound in low.into_iter().chain(high) {
            self.check_tree(bound, scope);
            // In a node it may read the variables before it, which have their types by now.
            let reads_later = |id: ExprId| {
                matches!(self.facts[id.index()].binding, Binding::Variable(_)) && self.ty(id) == TypeId::ERROR
            };
            if let Some(later) = bound.parts().find(|&id| reads_later(id)) {
                let message = "the bound of a subrange can read only the variables that are declared before it";
                self.report(Diagnostic::error(Code::NotConstant, message).at(self.ast[later].span));
            } else if self.require(TypeId::INT, bound.root) && scope.types.is_empty() {
                self.require_static(bound.root, "the bound of a subrange");
            }
        }
        let [low, high] = [low, high].map(|bound| Some(bound?.root));
        match [low, high].map(|bound| self.values.get(&bound?)) {
            [Some(Value::Number(low)), Some(Value::Number(high))] if low > high => {
                self.report(empty_subrange(low, high, span))
            }
            [..] if low.is_none() && high.is_none() => TypeId::INT,
            [..] => self.types.intern(Type::Refined(TypeId::INT, Rule::Range(low, high))),
        }
    }

    /// `element^size`, once the size is checked.
    pub(super) fn array_of(&mut self, element: TypeId, size: ExprId, span: Span) -> TypeId {
        if !self.require(TypeId::INT, size) || !self.require_static(size, "the size of an array") {
            return TypeId::ERROR;
        }
        let place = self.ast[size].span;
        let Some(Value::Number(count)) = self.values.get(&size) else {
            let refusal = hints::unsupported("arrays of free size", place).label("this has no known value");
            return self.report(refusal.help("give the constant a value, or call the node with one"));
        };
        match usize::try_from(count.numerator()) {
            Ok(count @ 1..) => self.compound(Type::Array(element, count), span),
            Err(_) if *count > 0.into() => self.report(limits::too_many_leaves(span)),
            _ => self.report(Diagnostic::error(Code::EmptyArray, "an array needs at least one element").at(place)),
        }
    }

    pub(super) fn named_type(&mut self, name: Name, arguments: Vec<TypeId>) -> TypeId {
        let ast = self.ast;
        let (position, ty) = match (self.arguments.types.get(&name.symbol), self.named_types.get(&name.symbol)) {
            (Some(&ty), _) => (None, ty),
            (None, Some(&(position, ty))) => (Some(position), ty),
            (None, None) if let Some(word) = Word::named(&ast[name]).filter(|_| ast.is_kind2()) => {
                (None, self.types.intern(Type::Word(word)))
            }
            (None, None) => {
                let declared = ast.types.iter().map(|declaration| &ast[declaration.name]);
                let error = self.unknown(Code::UnknownType, "type", name, declared.chain(["bool", "int", "real"]));
                return self.report(error);
            }
        };
        let wanted = position.map_or(0, |position| ast.types[position].parameters.len());
        match position {
            _ if wanted != arguments.len() => self.report_type_count(name, wanted, arguments.len()),
            Some(position) if wanted > 0 && ty != TypeId::ERROR => self.applied_type(position, arguments),
            _ => ty,
        }
    }

    pub(super) fn check_predicates(&mut self, predicates: &[Tree]) {
        for &predicate in predicates {
            self.check_tree(predicate, &Scope::default());
            self.require(TypeId::BOOL, predicate.root);
        }
    }
}

fn empty_subrange(low: impl std::fmt::Display, high: impl std::fmt::Display, span: Span) -> Diagnostic {
    Diagnostic::error(Code::EmptySubrange, format!("this subrange is empty: {low} is greater than {high}")).at(span)
}
