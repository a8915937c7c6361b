//! Nodes whose types differ from call to call. Each choice of types and sizes is a *version*, which is checked as a
//! node of its own and keeps its own facts on the node's expressions.

use std::rc::Rc;

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::constants::Value;
use super::expressions::count;
use super::{Callable, Checker};
use crate::lustre::ast::{BaseType, ExprId, ExprKind, Name, Symbol, TypeDefinition, TypeExpr};
use crate::lustre::program::{Binding, OwnFacts, Scope};
use crate::lustre::types::{Rule, Type, TypeId};
use crate::lustre::{Code, Diagnostic, hints, limits};

/// What the parameters of a generic declaration stand for.
#[derive(Clone, Default)]
pub(super) struct Arguments {
    pub types: FxHashMap<Symbol, TypeId>,
    /// By input: the value of a `const` parameter, if it is a known number.
    pub numbers: Vec<Option<RBig>>,
    /// Of a type that has predicates: the number of this application.
    pub applied_type: Option<u32>,
}

impl Arguments {
    pub fn of_types(names: &[Name], types: &[TypeId]) -> Self {
        Self { types: names.iter().map(|name| name.symbol).zip(types.iter().copied()).collect(), ..Self::default() }
    }
}

/// A node, with its types and numbers.
type Key = (usize, Vec<TypeId>, Vec<Option<RBig>>);

#[derive(Default)]
pub(super) struct Versions {
    /// Their scopes follow those of the nodes, in this order.
    list: Vec<(usize, Arguments)>,
    known: FxHashMap<Key, Rc<Callable>>,
    /// The applications of the types that have predicates, by declaration.
    applied_types: Vec<(usize, Arguments)>,
    /// The expressions of all these together.
    size: usize,
}

impl Checker<'_> {
    pub(super) fn with_arguments<T>(&mut self, arguments: Arguments, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.arguments, arguments);
        let result = work(self);
        self.arguments = outer;
        result
    }

    /// The scope in which a node is analysed by itself. A generic one has abstract types there.
    pub(super) fn scope_on_top(&mut self, node: usize) -> usize {
        if !self.ast.nodes[node].is_generic {
            return node;
        }
        let types = self.abstract_types(&self.ast.nodes[node].signature.type_parameters);
        match self.version((node, types, Vec::new())).map(|callable| callable.binding) {
            Some(Binding::Node(scope)) => scope as usize,
            _ => node,
        }
    }

    /// The version that a call asks for. `given` has the type and the expression of each argument.
    pub(super) fn version_for(
        &mut self,
        (id, name): (ExprId, Name),
        node: usize,
        given: &[(TypeId, ExprId)],
        scope: &Scope,
    ) -> Option<Rc<Callable>> {
        let signature = &self.ast.nodes[node].signature;
        let written = signature.variables.iter().map(|variable| &*variable.ty).zip(given.iter().map(|&(ty, _)| ty));
        let types = self.type_arguments((id, name), &signature.type_parameters, written.collect(), scope)?;
        let numbers =
            signature.variables.iter().zip(given).map(|(variable, (_, argument))| match self.values.get(argument) {
                Some(Value::Number(number)) if variable.is_const => Some(number.clone()),
                _ => None,
            });
        self.version((node, types, numbers.collect()))
    }

    fn version(&mut self, key: Key) -> Option<Rc<Callable>> {
        if let Some(callable) = self.versions.known.get(&key) {
            return Some(callable.clone());
        }
        let node = &self.ast.nodes[key.0];
        self.versions.size += node.exprs.len() + node.signature.variables.len();
        if self.versions.list.len() == limits::VERSIONS || self.versions.size > limits::MODEL_SIZE {
            self.report(limits::too_many_versions(node.signature.name.span));
            return None;
        }
        let arguments =
            Arguments { numbers: key.2.clone(), ..Arguments::of_types(&node.signature.type_parameters, &key.1) };
        let binding = Binding::Node((self.ast.nodes.len() + self.versions.list.len()) as u32);
        self.versions.list.push((key.0, arguments.clone()));
        // A call in the node's own header finds this one, and recursion is reported elsewhere.
        let unfinished = self.callable(&node.signature, &Scope { node: key.0, ..Scope::default() }, binding);
        self.versions.known.insert(key.clone(), Rc::new(unfinished));
        let scope = self.with_arguments(arguments, |checker| limits::deep(|| checker.node_scope(key.0)));
        let callable = Rc::new(self.callable(&node.signature, &scope, binding));
        self.versions.known.insert(key, callable.clone());
        Some(callable)
    }

    /// The arguments with which to define a type, unless it is one too many. Its predicates wait for their check.
    pub(super) fn apply(&mut self, position: usize, types: &[TypeId]) -> Option<Arguments> {
        let declaration = &self.ast.types[position];
        if self.applied_types.len() > self.ast.types.len() + limits::VERSIONS || self.versions.size > limits::MODEL_SIZE
        {
            return None;
        }
        let mut arguments = Arguments::of_types(&declaration.parameters, types);
        if !declaration.predicates.is_empty() {
            self.versions.size += declaration.exprs.len();
            arguments.applied_type = Some(self.versions.applied_types.len() as u32);
            self.versions.applied_types.push((position, arguments.clone()));
        }
        Some(arguments)
    }

    /// Checks each version and applied type, and those that they ask for in turn. Gives the facts on the types.
    pub(super) fn check_versions(&mut self, scopes: &mut Vec<Scope>) -> Vec<OwnFacts> {
        let (ast, mut of_types) = (self.ast, Vec::new());
        while !self.is_full() {
            if let Some((position, arguments)) = self.versions.list.get(scopes.len() - ast.nodes.len()).cloned() {
                let parameters = ast.nodes[position].signature.type_parameters.iter();
                let type_arguments = parameters.filter_map(|name| arguments.types.get(&name.symbol).copied()).collect();
                let scope = self.with_arguments(arguments, |checker| {
                    let scope = checker.node_scope(position);
                    checker.check_node(&ast.nodes[position], &scope);
                    scope
                });
                scopes.push(Scope {
                    facts: OwnFacts::of(&ast.nodes[position].exprs, &self.facts),
                    type_arguments,
                    ..scope
                });
            } else if let Some((position, arguments)) = self.versions.applied_types.get(of_types.len()).cloned() {
                self.with_arguments(arguments, |checker| checker.check_predicates(&ast.types[position].predicates));
                of_types.push(OwnFacts::of(&ast.types[position].exprs, &self.facts));
            } else {
                break;
            }
        }
        of_types
    }

    /// The types for these parameters: as given at `id`, or else such that each written type is the one beside it.
    pub(super) fn type_arguments(
        &mut self,
        (id, name): (ExprId, Name),
        parameters: &[Name],
        written: Vec<(&TypeExpr, TypeId)>,
        scope: &Scope,
    ) -> Option<Vec<TypeId>> {
        let ast = self.ast;
        let types: Vec<TypeId> = if let Some(given) = ast.type_arguments.get(&id) {
            if given.len() != parameters.len() {
                self.report_type_count(name, parameters.len(), given.len());
                return None;
            }
            given.iter().map(|ty| self.portable_type(ty, scope)).collect()
        } else {
            if written.iter().any(|&(_, ty)| ty == TypeId::ERROR) {
                return None;
            }
            let found = self.unify(written, 0);
            let mut find = |parameter: &Name| {
                found.get(&parameter.symbol).copied().unwrap_or_else(|| {
                    let message =
                        format!("the type `{}` of `{}` does not follow from this", &ast[*parameter], &ast[name]);
                    let help = format!("give the types, as in `{}@<int>`", &ast[name]);
                    self.report(Diagnostic::error(Code::TypeMismatch, message).at(name.span).help(help))
                })
            };
            parameters.iter().map(&mut find).collect()
        };
        (!types.contains(&TypeId::ERROR)).then_some(types)
    }

    /// The callee evaluates the rules of a type argument, and it cannot see the caller's variables.
    fn portable_type(&mut self, written: &TypeExpr, scope: &Scope) -> TypeId {
        let ty = self.resolve(written, scope);
        let (mut types, mut exprs, mut seen) = (vec![ty], Vec::new(), rustc_hash::FxHashSet::default());
        while let Some(ty) = types.pop() {
            match self.types[ty] {
                _ if !self.types.has_rules(ty) || !seen.insert(ty) => {}
                Type::Refined(base, rule) => {
                    types.push(base);
                    match rule {
                        Rule::Range(low, high) => exprs.extend(low.into_iter().chain(high)),
                        Rule::Predicate { predicate, .. } => exprs.push(predicate),
                    }
                }
                _ => types.extend(self.types.parts(ty)),
            }
        }
        while let Some(id) = exprs.pop() {
            let expr = &self.ast[id];
            if let ExprKind::Name(symbol) | ExprKind::Key(symbol) = expr.kind
                && written.span.contains(expr.span)
                && scope.visible(expr.span).contains_key(&symbol)
            {
                return self.report(hints::unsupported("a type argument that reads names of its node", expr.span));
            }
            expr.kind.each_operand(|operand| exprs.push(operand));
        }
        ty
    }

    /// For each name in the written types, the first type that stands in its place.
    fn unify<'t>(&'t self, mut pending: Vec<(&'t TypeExpr, TypeId)>, depth: usize) -> FxHashMap<Symbol, TypeId> {
        let (ast, mut found) = (self.ast, FxHashMap::default());
        pending.reverse();
        while let Some((written, ty)) = pending.pop() {
            let element = |ty: TypeId| if let Type::Array(element, _) = self.types[ty] { element } else { ty };
            let ty = written.sizes.iter().fold(ty, |ty, _| element(ty));
            match &written.base {
                BaseType::Named(name, arguments) if arguments.is_empty() => _ = found.entry(name.symbol).or_insert(ty),
                BaseType::Named(name, arguments) if depth < limits::TYPE_NESTING => {
                    let declared = self.named_types.get(&name.symbol).filter(|(_, known)| *known != TypeId::ERROR);
                    let Some(declaration) = declared.map(|&(position, _)| &ast.types[position]) else { continue };
                    let parts = match &declaration.definition {
                        TypeDefinition::Record(fields) => {
                            let typed =
                                fields.iter().map(|it| Some((&*it.ty, self.types.field(ty, &ast[it.name])?.1.ty)));
                            typed.flatten().collect()
                        }
                        other => other.parts().into_iter().map(|part| (part, ty)).collect(),
                    };
                    let inner = self.unify(parts, depth + 1);
                    let pairs = arguments.iter().zip(&declaration.parameters);
                    pending.extend(pairs.filter_map(|(argument, name)| Some((argument, *inner.get(&name.symbol)?))));
                }
                BaseType::Refined(binder, _) => pending.extend(ast[*binder].ty.as_deref().map(|base| (base, ty))),
                BaseType::Array(inner, _) => pending.push((inner, element(ty))),
                BaseType::Product(items) => pending.extend(items.iter().zip(self.types.parts(ty))),
                _ => {}
            }
        }
        found
    }

    pub(super) fn report_type_count(&mut self, name: Name, wanted: usize, given: usize) -> TypeId {
        let message = format!("`{}` takes {}, but is given {given}", &self.ast[name], count(wanted, "type"));
        self.report(Diagnostic::error(Code::WrongArity, message).at(name.span))
    }
}
