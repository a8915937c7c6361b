//! Contracts, with their ghosts, modes and imports.

use super::bits;
use crate::hunt::program::generator::Generator;
use crate::hunt::program::terms::{Allowed, Guard, Scope};
use crate::hunt::program::{Binary, Body, Expr, Node, NodeKind, Op, Role, Type};

impl Generator {
    pub(super) fn contract(&mut self, node: &mut Node) {
        let is_function = node.kind == NodeKind::Function;
        self.items(node, if is_function { Allowed::Functions } else { Allowed::Anything }, 2);
        if node.body == Body::Plain && node.statements.iter().any(|it| matches!(it.role, Role::Guarantees { .. })) {
            node.body =
                self.pick(&[Body::Plain, Body::Plain, Body::Plain, Body::Plain, Body::Opaque, Body::Transparent]);
        }
    }

    /// `depth` bounds the chain of imports.
    fn items(&mut self, node: &mut Node, allowed: Allowed, depth: usize) {
        // The variables that an assumption may read only under `pre`.
        let mut present = bits(&node.outputs);
        if self.chance(10) {
            let constant = self.constant(node);
            node.ghosts.push(constant);
        }
        if self.chance(30) {
            // In an imported node, Kind 2 checks the range of a ghost without the ghost's definition.
            let may_be_imported =
                self.features.portable && (node.body == Body::Imported || node.kind == NodeKind::Contract);
            let ty = self.type_where(Type::is_scalar);
            let ghost = node.add_variable("g", if may_be_imported { ty.widened() } else { ty });
            node.ghosts.push(ghost);
            let reads_outputs = self.chance(50);
            let scope = Scope { readable: ghost, ..scope(node, allowed, if reads_outputs { 0 } else { present }) };
            let expr = self.definition(scope, &[ghost]);
            node.state(Role::Defines(vec![ghost]), expr);
            present |= u64::from(reads_outputs) << ghost;
        }
        for _ in 0..if self.features.benign && self.chance(80) { 0 } else { self.pick(&[0, 0, 1, 1, 2]) } {
            let expr = self.formula(scope(node, allowed, present));
            node.state(Role::Assumes { is_weak: self.chance(40) }, expr);
        }
        let mut imported_modes = Vec::new();
        // Kind 2 lists a range only once if the contract and the node give it to the same variable.
        let keeps_range = self.features.portable && node.types(&node.outputs).iter().any(|ty| ty.widened().has_range());
        if depth > 0
            && !keeps_range
            && !self.features.benign
            && !node.is_generic()
            && allowed == Allowed::Anything
            && self.chance(25)
        {
            imported_modes = self.import(node, present, depth - 1);
        }
        if self.chance(25) {
            self.modes(node, allowed);
        }
        let count = self.pick(&[0, 1, 1, 2, 2, 3]);
        let scope = Scope { extra: &imported_modes, ..scope(node, allowed, 0) };
        for expr in self.promises(scope, count) {
            node.state(Role::Guarantees { is_weak: self.chance(40) }, expr);
        }
    }

    /// What a body seems to keep, or else anything about the outputs.
    fn promises(&mut self, scope: Scope<'_>, count: usize) -> Vec<Expr> {
        let node = scope.node;
        if node.kind != NodeKind::Contract && node.body != Body::Imported {
            return self.likely_truths(scope, count);
        }
        let reads_output =
            |expr: &Expr| expr.any(&|it| matches!(it.op, Op::Variable(it) if node.outputs.contains(&it)));
        let candidates: Vec<Expr> = (0..3 * count).map(|_| self.formula(scope)).collect();
        candidates.into_iter().filter(reads_output).take(count).collect()
    }

    fn modes(&mut self, node: &mut Node, allowed: Allowed) {
        let mut earlier = None;
        for _ in 0..self.rng.usize(1..=2) {
            let past_only = if self.chance(75) { bits(&node.outputs) } else { 0 };
            let scope = scope(node, allowed, past_only);
            let requires: Vec<Expr> = match earlier.filter(|_| self.chance(50)) {
                Some(other) => vec![Expr::new(Op::Not, [node.read(other)])],
                None => (0..self.pick(&[0, 1, 1, 1, 2])).map(|_| self.fact(scope)).collect(),
            };
            let count = self.pick(&[0, 1, 1, 2]);
            let ensures = self.promises(Scope { past_only: 0, ..scope }, count);
            let mode = node.add_variable("::m", Type::Bool);
            node.ghosts.push(mode);
            node.state(Role::Mode(mode), Expr::tuple(requires));
            ensures.into_iter().for_each(|ensure| node.state(Role::Ensures(mode), ensure));
            earlier = Some(mode);
        }
    }

    /// Makes a contract for the outputs of a node, and imports it. Returns the references to its modes.
    fn import(&mut self, node: &mut Node, present: u64, depth: usize) -> Vec<Expr> {
        let mut contract = Node { kind: NodeKind::Contract, ..Node::default() };
        let count = self.rng.usize(..=2);
        self.inputs(&mut contract, count);
        for input in &mut contract.variables {
            input.is_constant = false;
            if self.features.portable && input.ty.widened().has_range() {
                input.ty = Type::Bool;
            }
        }
        let mut outputs = node.outputs.clone();
        self.rng.shuffle(&mut outputs);
        for ty in node.types(&outputs) {
            let output =
                contract.add_variable("v", if self.features.portable || self.chance(60) { ty.widened() } else { ty });
            contract.outputs.push(output);
        }
        self.items(&mut contract, Allowed::Anything, depth);
        if contract.statements.is_empty() {
            let expr = self.fact(scope(&contract, Allowed::Anything, 0));
            contract.state(Role::Guarantees { is_weak: false }, expr);
        }
        contract.name = format!("c{}", self.program.nodes.len());
        let scope = Scope { guard: Guard::Unguarded, ..scope(node, Allowed::Anything, present) };
        let args: Vec<Expr> = contract.types(&contract.inputs).iter().map(|ty| self.argument(scope, ty, 1)).collect();
        for (input, arg) in contract.variables.iter_mut().zip(&args) {
            if self.features.portable && matches!(arg.op, Op::Variable(_)) && arg.ty == input.ty {
                input.ty = input.ty.widened();
            }
        }
        let modes =
            contract.statements.iter().filter_map(|it| if let Role::Mode(mode) = it.role { Some(mode) } else { None });
        let modes: Vec<usize> = modes.collect();
        let number = self.add_node(contract);
        // No other expression has this type, so shrinking puts none in its place.
        node.state(Role::Imports(outputs), Expr::typed(Op::Call(number), args, Type::Tuple([].into())));
        modes.into_iter().map(|mode| Expr::typed(Op::Mode(number, mode), Vec::new(), Type::Bool)).collect()
    }

    /// A clause, which now and then has a quantifier or is any expression.
    pub(super) fn formula(&mut self, scope: Scope<'_>) -> Expr {
        match self.rng.u32(..10) {
            0..4 if self.features.quantifiers => self.quantified(scope),
            4 => Expr::binary(Binary::Or, self.fact(scope), self.expr(scope, &Type::Bool, 2)),
            _ => self.clause(scope),
        }
    }
}

fn scope(node: &Node, allowed: Allowed, past_only: u64) -> Scope<'_> {
    Scope { hidden: bits(&node.locals), past_only, ..Scope::new(node, node.variables.len()).limited(allowed) }
}
