//! Types, and the signatures of nodes and functions.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Callable, Checker, Global};
use crate::lustre::ast::{BaseType, Declaration, Name, Signature, TypeDecl, TypeDefinition, TypeExpr};
use crate::lustre::program::{Binding, Scope};
use crate::lustre::types::{EnumType, Field, Type, TypeId};
use crate::lustre::{Code, Diagnostic, hints};

impl Checker<'_> {
    pub(super) fn main_node(&mut self, requested: Option<&str>) -> Option<usize> {
        let ast = self.ast;
        let marked: Vec<_> = ast.nodes.iter().enumerate().filter_map(|(at, node)| Some((at, node.main?))).collect();
        if let [(_, first), (_, second), ..] = marked[..] {
            let error = Diagnostic::error(Code::DuplicateMain, "two nodes are marked `--%MAIN`");
            self.report(error.at(second).related(first, "the first is here"));
        }
        if ast.nodes.is_empty() {
            let help = "a model needs a node, as in `node main(x : int) returns (ok : bool); let ... tel`";
            self.report(Diagnostic::error(Code::NoNode, "the file has no node").help(help));
            return None;
        }
        let Some(requested) = requested else {
            return Some(marked.first().map_or(ast.nodes.len() - 1, |&(at, _)| at));
        };
        let names = ast.nodes.iter().map(|node| &ast[node.signature.name]);
        let found = names.clone().position(|name| name == requested);
        if found.is_none() {
            let help = match hints::closest(requested, names.clone()) {
                Some(guess) => format!("did you mean `{guess}`?"),
                None => format!("its last nodes are {}", names.rev().take(8).collect::<Vec<_>>().join(", ")),
            };
            self.report(Diagnostic::error(Code::UnknownMain, format!("the file has no node `{requested}`")).help(help));
        }
        found
    }

    pub(super) fn declare_types(&mut self) {
        let declarations = &self.ast.types;
        let mut positions = FxHashMap::default();
        for (position, declaration) in declarations.iter().enumerate() {
            let first = *positions.entry(declaration.name.symbol).or_insert(position);
            if first != position {
                self.report_repeated(Code::DuplicateType, declaration.name, "defined", declarations[first].name.span);
            }
            self.named_types.insert(declaration.name.symbol, TypeId::ERROR);
        }
        let used = |ty: &TypeExpr| match ty.base {
            BaseType::Named(name) => Some((*positions.get(&name.symbol)?, name.span)),
            _ => None,
        };
        let uses: Vec<Vec<_>> = declarations
            .iter()
            .map(|declaration| match &declaration.definition {
                TypeDefinition::Alias(ty) => used(ty).into_iter().collect(),
                TypeDefinition::Record(fields) => fields.iter().filter_map(|field| used(&field.ty)).collect(),
                TypeDefinition::Enum(_) => Vec::new(),
            })
            .collect();
        let problem = (Code::CyclicType, "a type is defined in terms of itself");
        for position in self.dependency_order(&uses, |at| declarations[at].name, problem) {
            let symbol = declarations[position].name.symbol;
            let ty = self.define_type(&declarations[position]);
            if positions[&symbol] == position {
                self.named_types.insert(symbol, ty);
            }
        }
    }

    fn define_type(&mut self, declaration: &TypeDecl) -> TypeId {
        let ast = self.ast;
        let name = ast[declaration.name].to_owned();
        match &declaration.definition {
            TypeDefinition::Alias(ty) => self.resolve(ty),
            TypeDefinition::Record(declared) => {
                let mut sorted: Vec<_> = declared.iter().collect();
                sorted.sort_by_key(|field| &ast[field.name]);
                let (mut fields, mut offset) = (Vec::new(), 0);
                for field in sorted {
                    let ty = self.resolve(&field.ty);
                    fields.push(Field { name: ast[field.name].to_owned(), ty, offset });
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

    pub(super) fn declare_global(&mut self, name: Name, binding: Binding, ty: TypeId) {
        let first = self.globals.entry(name.symbol).or_insert(Global { binding, ty, span: name.span }).span;
        if first != name.span {
            self.report_repeated(Code::DuplicateConstant, name, "defined", first);
        }
    }

    pub(super) fn resolve(&mut self, ty: &TypeExpr) -> TypeId {
        let base = match &ty.base {
            BaseType::Bool => TypeId::BOOL,
            BaseType::Int => TypeId::INT,
            BaseType::Real => TypeId::REAL,
            BaseType::Subrange(low, high) if low > high => {
                let message = format!("this subrange is empty: {low} is greater than {high}");
                self.report(Diagnostic::error(Code::EmptySubrange, message).at(ty.span))
            }
            BaseType::Subrange(low, high) => self.types.intern(Type::Subrange(low.clone(), high.clone())),
            BaseType::Named(name) => self.named_type(*name),
        };
        ty.sizes.iter().fold(base, |element, &size| self.compound(Type::Array(element, size), ty.span))
    }

    pub(super) fn named_type(&mut self, name: Name) -> TypeId {
        if let Some(&ty) = self.named_types.get(&name.symbol) {
            return ty;
        }
        let declared = self.ast.types.iter().map(|declaration| &self.ast[declaration.name]);
        let error = self.unknown(Code::UnknownType, "type", name, declared.chain(["bool", "int", "real"]));
        self.report(error)
    }

    /// The scopes of the nodes and of the functions.
    pub(super) fn declare_callables(&mut self) -> (Vec<Scope>, Vec<Scope>) {
        let ast = self.ast;
        let nodes = (0..).zip(&ast.nodes).map(|(at, node)| self.declare(&node.signature, Binding::Node(at)));
        let nodes = nodes.collect();
        let functions = (0..).zip(&ast.functions).map(|(at, function)| self.declare(function, Binding::Function(at)));
        let functions: Vec<_> = functions.collect();
        for (function, scope) in ast.functions.iter().zip(&functions) {
            for output in function.outputs.clone() {
                self.reject_constrained_output(&function.variables[output], scope.types[output]);
            }
        }
        (nodes, functions)
    }

    fn declare(&mut self, signature: &Signature, binding: Binding) -> Scope {
        let mut scope = Scope::default();
        for group in signature.variables.chunk_by(|a, b| Arc::ptr_eq(&a.ty, &b.ty)) {
            let ty = self.resolve(&group[0].ty);
            scope.types.extend(group.iter().map(|_| ty));
        }
        scope.positions.reserve(signature.variables.len());
        for (position, &Declaration { name, .. }) in signature.variables.iter().enumerate() {
            let first = *scope.positions.entry(name.symbol).or_insert(position);
            if first != position {
                self.report_repeated(Code::DuplicateVariable, name, "declared", signature.variables[first].name.span);
            }
            if let (Binding::Node(_), Some(global)) = (binding, self.globals.get(&name.symbol)) {
                let what = if matches!(global.binding, Binding::Constant(_)) { "a constant" } else { "an enum value" };
                let message = format!("the variable `{}` has the name of {what}", &self.ast[name]);
                let error = Diagnostic::error(Code::ShadowedConstant, message).at(name.span);
                self.report(error.related(global.span, "defined here").help("rename one of them"));
            }
        }
        let name = signature.name;
        if let Some(first) = self.callables.get(&name.symbol) {
            self.report_repeated(Code::DuplicateNode, name, "defined", first.span);
            return scope;
        }
        let inputs = scope.types[signature.inputs.clone()].to_vec();
        let outputs = scope.types[signature.outputs.clone()].to_vec();
        let result = match outputs[..] {
            [single] => single,
            _ => self.types.intern(Type::Tuple(outputs.clone())),
        };
        self.callables.insert(name.symbol, Callable { binding, inputs, outputs, result, span: name.span });
        scope
    }

    fn reject_constrained_output(&mut self, output: &Declaration, ty: TypeId) {
        let (mut pending, mut seen) = (vec![ty], rustc_hash::FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match &self.types[ty] {
                _ if !seen.insert(ty) => {}
                Type::Array(element, _) => pending.push(*element),
                Type::Record { fields, .. } => pending.extend(fields.iter().map(|field| field.ty)),
                Type::Subrange(..) | Type::Enum(_) => {
                    let message = "the output of a function cannot hold a subrange or an enum";
                    let error = Diagnostic::error(Code::ConstrainedFunctionOutput, message).at(output.ty.span);
                    self.report(error.help("return `int`, and assert its range where the function is called"));
                    return;
                }
                _ => {}
            }
        }
    }

    /// Names with `~`, `.` or `[` could clash with those of instances and leaves, so only a
    /// program that has neither may use them.
    pub(super) fn names_are_plain_or_program_is_flat(&mut self) -> bool {
        let ast = self.ast;
        let variables = || ast.nodes.iter().flat_map(|node| &node.signature.variables);
        let has_only_one_node = ast.nodes.len() == 1 && ast.types.is_empty() && ast.constants.is_empty();
        if has_only_one_node && variables().all(|variable| variable.ty.sizes.is_empty()) {
            return true;
        }
        let mut all_plain = true;
        for variable in variables().filter(|variable| ast[variable.name].contains(['~', '.', '['])) {
            let message = format!("`{}` is not a valid name for a variable here", &ast[variable.name]);
            let note =
                "`~`, `.` and `[` may be used in names only in a file with one node and no types, constants or arrays";
            self.report(Diagnostic::error(Code::InvalidName, message).at(variable.name.span).note(note));
            all_plain = false;
        }
        all_plain
    }
}
