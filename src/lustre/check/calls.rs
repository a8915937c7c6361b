//! Calls: plain, under a clock, and of a contract by `import`.

use std::rc::Rc;

use super::expressions::count;
use super::{Callable, Checker};
use crate::lustre::ast::{ExprId, ExprKind, Name, NodeKind, UnaryOp};
use crate::lustre::program::{Binding, Scope};
use crate::lustre::types::{Type, TypeId};
use crate::lustre::{Code, Diagnostic, Span, limits};

impl Checker<'_> {
    /// The type and the expression of each value in a list. Kind 2 spreads a list within a list.
    pub(super) fn values_of(&self, items: &[ExprId]) -> Vec<(TypeId, ExprId)> {
        let types = |id: ExprId| if self.ast.is_kind2() { self.types.spread(self.ty(id)) } else { vec![self.ty(id)] };
        items.iter().flat_map(|&id| types(id).into_iter().map(move |ty| (ty, id))).collect()
    }

    pub(super) fn call(&mut self, id: ExprId, name: Name, arguments: &[ExprId], scope: &Scope) -> TypeId {
        if let ([operand], "floor", None) = (arguments, &self.ast[name], self.callables.get(&(name.symbol, false))) {
            self.facts[id.index()].binding = Binding::Floor;
            return self.unary(UnaryOp::Floor, *operand);
        }
        let given = self.values_of(arguments);
        let Some(callee) = self.callee((id, name), false, &given, scope) else { return TypeId::ERROR };
        self.pass((id, name), &callee, &callee.inputs, &given);
        callee.result
    }

    /// The last `outputs` of the arguments are for the contract's outputs.
    pub(super) fn import(&mut self, id: ExprId, name: Name, arguments: &[ExprId], outputs: usize, scope: &Scope) {
        let given = self.values_of(arguments);
        let Some(contract) = self.callee((id, name), true, &given, scope) else { return };
        if contract.outputs.len() != outputs {
            let wanted = count(contract.outputs.len(), "output");
            let message = format!("`{}` has {wanted}, but is given {outputs}", &self.ast[name]);
            self.report(
                Diagnostic::error(Code::WrongArity, message).at(name.span).related(contract.span, "declared here"),
            );
            return;
        }
        let (inputs, outputs) = given.split_at(given.len() - outputs);
        self.pass((id, name), &contract, &contract.inputs, inputs);
        for (&expected, &(_, output)) in contract.outputs.iter().zip(outputs) {
            self.require(expected, output);
        }
    }

    /// Finds what is called, and binds the call to it.
    fn callee(
        &mut self,
        (id, name): (ExprId, Name),
        is_contract: bool,
        given: &[(TypeId, ExprId)],
        scope: &Scope,
    ) -> Option<Rc<Callable>> {
        let Some(mut callee) = self.callables.get(&(name.symbol, is_contract)).cloned() else {
            let known = self.callables.keys().filter(|key| key.1 == is_contract).map(|&(symbol, _)| &self.ast[symbol]);
            let error =
                self.unknown(Code::UnknownNode, if is_contract { "contract" } else { "node or function" }, name, known);
            self.report(error);
            return None;
        };
        if let Some(node) = callee.node.filter(|&node| self.ast.nodes[node].is_generic) {
            callee = self.version_for((id, name), node, given, scope)?;
        } else if let Some(types) = self.ast.type_arguments.get(&id) {
            self.report_type_count(name, 0, types.len());
        }
        let facts = &mut self.facts[id.index()];
        facts.binding = callee.binding;
        facts.calls_node = callee.node.is_some_and(|node| self.ast.nodes[node].kind == NodeKind::Node);
        Some(callee)
    }

    fn pass(&mut self, (id, name): (ExprId, Name), callee: &Callable, inputs: &[TypeId], given: &[(TypeId, ExprId)]) {
        let ast = self.ast;
        if inputs.len() != given.len() {
            // An argument in error may have stood for several.
            if ast.is_kind2() && given.iter().any(|&(ty, _)| ty == TypeId::ERROR) {
                return;
            }
            let message =
                format!("`{}` takes {}, but is given {}", &ast[name], count(inputs.len(), "argument"), given.len());
            let mut error =
                Diagnostic::error(Code::WrongArity, message).at(ast[id].span).related(callee.span, "declared here");
            if given.iter().any(|&(ty, _)| matches!(self.types[ty], Type::Tuple(_))) {
                error = error.help("a tuple counts as one argument: assign its items to variables first");
            }
            self.report(error);
            return;
        }
        for (position, (&expected, &(ty, argument))) in inputs.iter().zip(given).enumerate() {
            let is_const = callee.node.is_some_and(|node| ast.nodes[node].signature.variables[position].is_const);
            let part = || given[..position].iter().rev().take_while(|&&(_, other)| other == argument).count();
            if self.require_at(expected, ty, ast[argument].span) && is_const && !self.is_static_part(argument, part()) {
                self.require_static(argument, "the argument for a `const` parameter");
            }
        }
    }

    /// Whether one of the values that an expression spreads over parameters is the same at every step.
    fn is_static_part(&self, id: ExprId, part: usize) -> bool {
        let is_static = |id: ExprId, part: usize| limits::deep(|| self.is_static_part(id, part));
        match &self.ast[id].kind {
            _ if self.facts[id.index()].is_static => true,
            &ExprKind::Lazy(inner) => is_static(inner, part),
            &ExprKind::If(condition, a, b) => is_static(condition, 0) && is_static(a, part) && is_static(b, part),
            ExprKind::Tuple(items) => {
                let values = self.values_of(items);
                let before = |item: ExprId| values[..part].iter().filter(|&&(_, other)| other == item).count();
                values.get(part).is_some_and(|&(_, item)| is_static(item, before(item)))
            }
            _ => false,
        }
    }

    pub(super) fn condact(&mut self, clock: ExprId, call: ExprId, defaults: &[ExprId], span: Span) -> TypeId {
        self.require(TypeId::BOOL, clock);
        let (ast, result) = (self.ast, self.ty(call));
        let plain = if let ExprKind::Restart { call, .. } = ast[call].kind { call } else { call };
        let ExprKind::Call(name, _) = ast[plain].kind else { return TypeId::ERROR };
        let Some(callee) = self.callables.get(&(name.symbol, false)).cloned() else {
            if self.facts[plain.index()].binding == Binding::Floor {
                self.report(Diagnostic::error(Code::CondactWithoutNode, "`floor` is no node").at(name.span));
            }
            return TypeId::ERROR;
        };
        let outputs = if ast.is_kind2() { self.types.spread(result) } else { callee.outputs.clone() };
        let given = self.values_of(defaults);
        if let Binding::Function(_) = callee.binding {
            let message = format!("`condact` needs a node, but `{}` is a function", &ast[name]);
            self.report(Diagnostic::error(Code::CondactWithoutNode, message).at(name.span));
        } else if ast.is_kind2() && (defaults.is_empty() || result == TypeId::ERROR) {
            // Without defaults it must be a branch of a `merge`, which the node's check sees to.
        } else if outputs.len() != given.len() {
            let wanted = count(outputs.len(), "default");
            let message = format!("this `condact` needs {wanted}, one for each output, but has {}", given.len());
            self.report(Diagnostic::error(Code::WrongArity, message).at(span).related(callee.span, "declared here"));
        } else {
            for (expected, (ty, default)) in outputs.into_iter().zip(given) {
                self.require_at(expected, ty, ast[default].span);
            }
        }
        result
    }
}
