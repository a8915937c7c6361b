//! The bodies of nodes: equations, assertions, annotations and calls.

use rustc_hash::FxHashMap;

use super::Checker;
use super::expressions::count;
use crate::lustre::ast::{Equation, ExprId, Name, Node};
use crate::lustre::program::{Binding, Scope};
use crate::lustre::types::{Type, TypeId};
use crate::lustre::{Code, Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn check_node(&mut self, node: &Node, scope: &Scope) {
        for id in node.exprs.clone().map(ExprId) {
            if self.is_full() {
                return;
            }
            self.check_expr(id, scope);
        }
        for assertion in &node.assertions {
            self.require(TypeId::BOOL, assertion.condition.root);
        }
        self.check_equations(node, scope);
        for (name, position) in self.listed(&node.properties, scope, Code::DuplicateProperty) {
            let ty = scope.types[position];
            if !self.types.accepts(TypeId::BOOL, ty) {
                let found = self.types.describe(ty, false);
                let message = format!("the property `{}` must be `bool`, but is `{found}`", &self.ast[name]);
                self.report(Diagnostic::error(Code::PropertyNotBool, message).at(name.span));
            }
        }
        for (name, position) in self.listed(node.ivc.as_deref().unwrap_or_default(), scope, Code::DuplicateIvc) {
            if node.signature.inputs.contains(&position) {
                let message = format!("`--%IVC` lists `{}`, which is an input", &self.ast[name]);
                let error = Diagnostic::error(Code::IvcInput, message).at(name.span);
                self.report(error.note("only outputs and locals have an equation that a core can hold"));
            }
        }
    }

    /// The position of a variable named outside an expression.
    fn variable(&mut self, name: Name, scope: &Scope) -> Option<usize> {
        let position = scope.positions.get(&name.symbol).copied();
        if position.is_none() && !self.is_full() {
            let text = &self.ast[name];
            let whole = text.split(['.', '[']).next().and_then(|root| self.ast.symbols.find(root));
            let error = if whole.is_some_and(|root| scope.positions.contains_key(&root)) {
                let message = format!("`{text}` is a part of a variable, but only whole variables can stand here");
                Diagnostic::error(Code::PartOfVariable, message).at(name.span)
            } else {
                self.unknown(Code::UnknownVariable, "variable", name, self.scope_names(scope))
            };
            self.report(error);
        }
        position
    }

    /// The declared variables among those of an annotation.
    fn listed(&mut self, names: &[Name], scope: &Scope, repeated: Code) -> Vec<(Name, usize)> {
        let mut seen = FxHashMap::default();
        let mut found = Vec::new();
        for &name in names {
            match seen.insert(name.symbol, name.span) {
                Some(first) => self.report_repeated(repeated, name, "listed", first),
                None => found.extend(self.variable(name, scope).map(|position| (name, position))),
            }
        }
        found
    }

    fn check_equations(&mut self, node: &Node, scope: &Scope) {
        let signature = &node.signature;
        let mut assigned: Vec<Option<Span>> = vec![None; signature.variables.len()];
        let mut all_targets_known = true;
        for equation in &node.equations {
            let mut expected = Vec::with_capacity(equation.targets.len());
            for &target in &equation.targets {
                let position = self.variable(target, scope);
                expected.push(position.map_or(TypeId::ERROR, |at| scope.types[at]));
                all_targets_known &= position.is_some();
                let Some(position) = position else { continue };
                if signature.inputs.contains(&position) {
                    let message = format!("`{}` is an input, so it cannot have an equation", &self.ast[target]);
                    let error = Diagnostic::error(Code::InputAssigned, message).at(target.span);
                    self.report(error.help("to constrain an input, use `assert`"));
                } else if let Some(first) = assigned[position].replace(target.span) {
                    self.report_repeated(Code::AssignedTwice, target, "assigned", first);
                }
            }
            self.check_assignment(equation, &expected);
        }
        // A misspelt target would otherwise be reported twice.
        for position in (signature.inputs.end..assigned.len()).filter(|_| all_targets_known) {
            let name = signature.variables[position].name;
            if assigned[position].is_none() && scope.position(name) == position {
                let message = format!("`{}` has no equation", &self.ast[name]);
                let error = Diagnostic::error(Code::NeverAssigned, message).at(name.span);
                self.report(error.help("define it between `let` and `tel`, or make it an input"));
            }
        }
    }

    fn check_assignment(&mut self, equation: &Equation, expected: &[TypeId]) {
        let value = equation.value.root;
        let actual = match &self.types[self.ty(value)] {
            Type::Error => return,
            Type::Tuple(items) => items.clone(),
            _ => vec![self.ty(value)],
        };
        if actual.len() != expected.len() {
            let (values, variables) = (count(actual.len(), "value"), count(expected.len(), "variable"));
            let message = format!("this equation assigns {values} to {variables}");
            self.report(Diagnostic::error(Code::WrongArity, message).at(equation.span));
            return;
        }
        for ((target, &expected), actual) in equation.targets.iter().zip(expected).zip(actual) {
            let place = if equation.targets.len() == 1 { self.ast[value].span } else { target.span };
            self.require_at(expected, actual, place);
        }
    }

    /// Rejects recursion, and gives the calls that each node makes.
    pub(super) fn check_calls(&mut self) -> Vec<Vec<(usize, Span)>> {
        let ast = self.ast;
        let callee = |id: ExprId| match self.facts[id.index()].binding {
            Binding::Node(position) => Some((position as usize, ast[id].span)),
            _ => None,
        };
        let calls_of = |node: &Node| node.exprs.clone().map(ExprId).filter_map(callee).collect();
        let calls: Vec<Vec<_>> = ast.nodes.iter().map(calls_of).collect();
        self.dependency_order(&calls, |at| ast.nodes[at].signature.name, (Code::RecursiveNode, "a node calls itself"));
        calls
    }
}
