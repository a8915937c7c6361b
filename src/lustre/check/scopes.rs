//! The signatures of nodes and functions, and the names that each declares.

use std::rc::Rc;
use std::sync::Arc;

use super::{Callable, Checker};
use crate::lustre::ast::{Declaration, Name, Node, NodeKind, Signature};
use crate::lustre::program::{Binding, Scope};
use crate::lustre::types::{Type, TypeId};
use crate::lustre::{Code, Diagnostic, Span};

impl Checker<'_> {
    /// The scopes of the nodes and of the functions.
    pub(super) fn declare_callables(&mut self) -> (Vec<Scope>, Vec<Scope>) {
        let ast = self.ast;
        let (mut nodes, mut functions) = (Vec::new(), Vec::new());
        for (position, node) in ast.nodes.iter().enumerate() {
            let scope =
                if node.is_generic { Scope { node: position, ..Scope::default() } } else { self.node_scope(position) };
            let callable = self.callable(&node.signature, &scope, Binding::Node(position as u32));
            self.declare_callable(node.signature.name, node.kind == NodeKind::Contract, callable);
            nodes.push(scope);
        }
        for (position, function) in ast.functions.iter().enumerate() {
            let mut scope = Scope::of(position, function);
            self.declare_variables(function, &mut scope, |_| true);
            self.declare_names(function, &mut scope, |_| [false, true]);
            for output in function.outputs.clone() {
                self.reject_constrained_output(&function.variables[output], scope.types[output]);
            }
            let callable = self.callable(function, &scope, Binding::Function(position as u32));
            self.declare_callable(function.name, false, callable);
            functions.push(scope);
        }
        (nodes, functions)
    }

    fn declare_callable(&mut self, name: Name, is_contract: bool, callable: Callable) {
        let first = self.callables.entry((name.symbol, is_contract)).or_insert(Rc::new(callable)).span;
        if first != name.span {
            self.report_repeated(Code::DuplicateNode, name, "defined", first);
        }
    }

    pub(super) fn callable(&mut self, signature: &Signature, scope: &Scope, binding: Binding) -> Callable {
        let types = |positions: std::ops::Range<usize>| scope.types.get(positions).unwrap_or_default().to_vec();
        let (inputs, outputs) = (types(signature.inputs.clone()), types(signature.outputs.clone()));
        let result = match outputs[..] {
            [single] => single,
            _ => self.types.intern(Type::Tuple(outputs.clone())),
        };
        let node = matches!(binding, Binding::Node(_)).then_some(scope.node);
        Callable { binding, node, inputs, outputs, result, span: signature.name.span }
    }

    /// Sizes may read `const` parameters and local constants, so those get their types first.
    pub(super) fn node_scope(&mut self, position: usize) -> Scope {
        let node = &self.ast.nodes[position];
        let signature = &node.signature;
        let mut scope = Scope { body: node.body.unwrap_or_default(), ..Scope::of(position, signature) };
        let locals = node.locals();
        self.declare_names(signature, &mut scope, |at| [!node.contract.ghosts.contains(&at), !locals.contains(&at)]);
        self.reject_shadowing(signature);
        for at in node.constants.clone() {
            let name = self.ast.constants[at].name;
            let is_in_body = scope.body.contains(name.span);
            self.declare_name(signature, &mut scope, name, Binding::Constant(at as u32), [is_in_body, !is_in_body]);
        }
        self.declare_variables(signature, &mut scope, |variable| variable.is_const);
        self.define_local_constants(node, &scope);
        scope.constant_types = self.constant_types[node.constants.clone()].to_vec();
        self.declare_variables(signature, &mut scope, |variable| !variable.is_const);
        scope
    }

    fn declare_variables(&mut self, signature: &Signature, scope: &mut Scope, is_due: impl Fn(&Declaration) -> bool) {
        let mut start = 0;
        for group in signature.variables.chunk_by(|a, b| Arc::ptr_eq(&a.ty, &b.ty)) {
            let positions = start..start + group.len();
            start = positions.end;
            if is_due(&group[0]) {
                let ty = self.resolve(&group[0].ty, scope);
                scope.declared[positions.clone()].fill(ty);
                scope.types[positions].fill(self.types.base(ty));
            }
        }
    }

    /// `is_seen` tells for a position whether the body sees that variable, and whether the contract does.
    fn declare_names(&mut self, signature: &Signature, scope: &mut Scope, is_seen: impl Fn(usize) -> [bool; 2]) {
        for (position, variable) in signature.variables.iter().enumerate() {
            self.declare_name(signature, scope, variable.name, Binding::Variable(position as u32), is_seen(position));
        }
    }

    fn declare_name(
        &mut self,
        signature: &Signature,
        scope: &mut Scope,
        name: Name,
        binding: Binding,
        is_seen: [bool; 2],
    ) {
        for (names, _) in scope.names.iter_mut().zip(is_seen).filter(|(_, is_seen)| *is_seen) {
            let first = match *names.entry(name.symbol).or_insert(binding) {
                Binding::Variable(at) => signature.variables[at as usize].name,
                Binding::Constant(at) => self.ast.constants[at as usize].name,
                _ => name,
            };
            if first.span != name.span {
                self.report_repeated(Code::DuplicateVariable, name, "declared", first.span);
            }
        }
    }

    fn reject_shadowing(&mut self, signature: &Signature) {
        for &Declaration { name, .. } in &signature.variables {
            if let Some(global) = self.globals.get(&name.symbol) {
                let what = if matches!(global.binding, Binding::Constant(_)) { "a constant" } else { "an enum value" };
                let message = format!("the variable `{}` has the name of {what}", &self.ast[name]);
                let error = Diagnostic::error(Code::ShadowedConstant, message).at(name.span);
                self.report(error.related(global.span, "defined here").help("rename one of them"));
            }
        }
    }

    fn define_local_constants(&mut self, node: &Node, scope: &Scope) {
        let (ast, first) = (self.ast, node.constants.start);
        let local = |name: &Name| match scope.visible(name.span).get(&name.symbol)? {
            &Binding::Constant(at) => Some((at as usize - first, name.span)),
            _ => None,
        };
        let uses_of = |at: usize| self.uses_of_constant(at).values.iter().filter_map(local).collect();
        let uses: Vec<Vec<(usize, Span)>> = node.constants.clone().map(uses_of).collect();
        let problem = |_| (Code::CyclicConstant, "a constant is defined in terms of itself");
        for at in self.dependency_order(&uses, |at| ast.constants[first + at].name, problem) {
            self.define_constant(first + at, scope);
        }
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
        if has_only_one_node && !ast.is_kind2() && variables().all(|variable| variable.ty.sizes.is_empty()) {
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

impl Scope {
    /// With no names yet, and no types.
    fn of(node: usize, signature: &Signature) -> Self {
        let types = vec![TypeId::ERROR; signature.variables.len()];
        Self { node, declared: types.clone(), types, ..Self::default() }
    }
}
