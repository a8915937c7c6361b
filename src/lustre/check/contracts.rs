//! Contracts: their items, modes and imports.

use rustc_hash::FxHashMap;

use super::Checker;
use super::tops::Calls;
use crate::lustre::ast::{ExprId, Name, Node};
use crate::lustre::program::Scope;
use crate::lustre::types::TypeId;
use crate::lustre::{Code, Diagnostic};

impl Checker<'_> {
    pub(super) fn check_contract(&mut self, node: &Node, scope: &Scope) {
        let contract = &node.contract;
        let of_modes = contract.modes.iter().flat_map(|mode| mode.requires.iter().chain(&mode.ensures));
        for clause in contract.assumptions.iter().chain(&contract.guarantees).chain(of_modes) {
            self.require(TypeId::BOOL, clause.condition.root);
        }
        for equation in &contract.equations {
            let expected: Vec<_> =
                equation.targets.iter().map(|&it| scope.find(it).map_or(TypeId::ERROR, |at| scope.types[at])).collect();
            self.check_assignment(equation, &expected);
        }
        self.reject_repeated(contract.modes.iter().map(|mode| mode.name), Code::DuplicateMode, "defined");
        // The name of an imported contract is the scope of its modes.
        self.reject_repeated(contract.imports.iter().map(|import| import.name), Code::DuplicateImport, "imported");
    }

    fn reject_repeated(&mut self, names: impl Iterator<Item = Name>, code: Code, verb: &str) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(name.symbol, name.span) {
                self.report_repeated(code, name, verb, first);
            }
        }
    }

    pub(super) fn imported(&self, name: Name) -> Option<usize> {
        self.callables.get(&(name.symbol, true))?.node
    }

    /// `::c::m`.
    pub(super) fn mode_reference(&mut self, id: ExprId, path: &[Name], scope: &Scope) -> TypeId {
        let (ast, span) = (self.ast, self.ast[id].span);
        let owner = ast.nodes.get(scope.node).filter(|node| node.exprs.contains(&id.0));
        let Some(mut node) = owner.filter(|_| !scope.body.contains(span)) else {
            return self.report(Diagnostic::error(Code::UnknownMode, "only a contract can refer to a mode").at(span));
        };
        let (&name, imports) = path.split_last().expect("a path has a name");
        for &step in imports {
            let imports = || node.contract.imports.iter().map(|import| import.name);
            if !imports().any(|import| import.symbol == step.symbol) {
                return self.report(self.unknown(Code::UnknownMode, "import", step, imports().map(|it| &ast[it])));
            }
            let Some(imported) = self.imported(step) else { return TypeId::ERROR };
            node = &ast.nodes[imported];
        }
        let modes = &node.contract.modes;
        match modes.iter().find(|mode| mode.name.symbol == name.symbol) {
            None => {
                self.report(self.unknown(Code::UnknownMode, "mode", name, modes.iter().map(|mode| &ast[mode.name])))
            }
            Some(mode) if mode.span.contains(span) => {
                let message = format!("the mode `{}` refers to itself", &ast[name]);
                self.report(Diagnostic::error(Code::CyclicMode, message).at(span))
            }
            Some(_) => TypeId::BOOL,
        }
    }

    /// Notes in each scope what its contract holds, with all that it imports.
    pub(super) fn note_contracts(&self, calls: &Calls, scopes: &mut [Scope]) {
        let mut holds = vec![(false, false); self.ast.nodes.len()];
        for &at in &calls.order {
            let contract = &self.ast.nodes[at].contract;
            let own = (!contract.modes.is_empty(), !contract.guarantees.is_empty() || self.promises_types(&scopes[at]));
            let imported = contract.imports.iter().filter_map(|import| Some(holds[self.imported(import.name)?]));
            holds[at] = imported.fold(own, |all, next| (all.0 || next.0, all.1 || next.1));
        }
        for scope in scopes {
            let (has_modes, has_guarantees) = holds[scope.node];
            (scope.has_modes, scope.has_guarantees) =
                (has_modes, has_modes || has_guarantees || self.promises_types(scope));
        }
    }

    /// Whether an output or a ghost has a subrange or a refinement.
    fn promises_types(&self, scope: &Scope) -> bool {
        let node = &self.ast.nodes[scope.node];
        let types = scope.declared.get(node.signature.outputs.start..node.contract.ghosts.end);
        types.unwrap_or_default().iter().any(|&ty| self.types.has_rules(ty))
    }
}
