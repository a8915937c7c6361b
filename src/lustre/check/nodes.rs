//! The bodies of nodes: their assertions, properties and annotations.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::lustre::ast::{Check, ExprId, Name, Node, NodeKind, Question};
use crate::lustre::program::Scope;
use crate::lustre::types::TypeId;
use crate::lustre::{Code, Diagnostic};

impl Checker<'_> {
    pub(super) fn check_node(&mut self, node: &Node, scope: &Scope) {
        for id in node.exprs.clone().map(ExprId) {
            if self.is_full() {
                return;
            }
            self.check_expr(id, scope);
        }
        let conditions = node.assertions.iter().map(|it| it.condition).chain(node.blocks.iter().map(|it| it.condition));
        for condition in conditions.chain(node.predicates.iter().copied()) {
            self.require(TypeId::BOOL, condition.root);
        }
        if self.ast.is_kind2() {
            self.check_clocks(node);
            self.check_contract(node, scope);
            self.check_checks(node);
        }
        if node.kind == NodeKind::Function {
            self.check_memory(node);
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

    /// A node whose realizability is asked for must say what is whose.
    pub(super) fn check_has_contract(&mut self, node: &Node, scope: &Scope) {
        let (ast, name) = (self.ast, node.signature.name);
        let missing = |what: &str| Diagnostic::error(Code::NoContract, format!("`{}` has no {what}", &ast[name]));
        if ast.is_kind2() {
            if !node.contract.is_stated() {
                let help = "write one between its header and its body, as in `(*@contract guarantee y > x; *)`";
                self.report(missing("contract").at(name.span).help(help));
            }
        } else if let Some(names) = &node.realizable {
            for (name, position) in self.listed(names, scope, Code::DuplicateRealizable) {
                if !node.signature.inputs.contains(&position) {
                    let message = format!("`--%REALIZABLE` lists `{}`, which is no input", &ast[name]);
                    let error = Diagnostic::error(Code::RealizableNotInput, message).at(name.span);
                    self.report(error.note("an equation fixes it, so the environment cannot choose it"));
                }
            }
        } else {
            let help = match ast.nodes.iter().find(|other| other.realizable.is_some()) {
                Some(other) => format!("`{0}` has one: check it with `--main {0}`", &ast[other.signature.name]),
                None => "list the inputs that the environment chooses, as in `--%REALIZABLE a, b;`".to_owned(),
            };
            self.report(missing("`--%REALIZABLE` annotation").at(name.span).help(help));
        }
    }

    /// The position of a variable named outside an expression.
    pub(super) fn variable(&mut self, name: Name, scope: &Scope) -> Option<usize> {
        let position = scope.find(name);
        if position.is_none() && !self.is_full() {
            let text = &self.ast[name];
            let whole = text.split(['.', '[']).next().and_then(|root| self.ast.symbols.find(root));
            let error = if whole.is_some_and(|root| scope.find(Name { symbol: root, ..name }).is_some()) {
                let message = format!("`{text}` is a part of a variable, but only whole variables can stand here");
                Diagnostic::error(Code::PartOfVariable, message).at(name.span)
            } else {
                self.unknown(Code::UnknownVariable, "variable", name, self.scope_names(scope, name.span))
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

    fn check_checks(&mut self, node: &Node) {
        let mut seen = FxHashMap::default();
        for Check { clause, question } in &node.checks {
            self.require(TypeId::BOOL, clause.condition.root);
            if let Question::Provided(guard) = question {
                self.require(TypeId::BOOL, guard.root);
            }
            if let Some(name) = &clause.name
                && let Some(first) = seen.insert(name, clause.span)
            {
                let error = Diagnostic::error(Code::DuplicateProperty, format!("two properties are named \"{name}\""));
                self.report(error.at(clause.span).related(first, "the first is here"));
            }
        }
    }
}
