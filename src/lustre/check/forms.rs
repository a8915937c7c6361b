//! The expressions that only Kind 2 has, and its rules on where memory and clocks may stand.

use rustc_hash::FxHashSet;

use super::Checker;
use super::constants::Value;
use crate::lustre::ast::{BinaryOp, BinderId, ExprId, ExprKind, Name, Node, NodeKind, Symbol, TypeDefinition, UnaryOp};
use crate::lustre::program::{Binding, Facts, Scope};
use crate::lustre::types::{Type, TypeId};
use crate::lustre::{Code, Diagnostic, Span, hints};

impl Checker<'_> {
    pub(super) fn infer_form(&mut self, id: ExprId, scope: &Scope) -> TypeId {
        let span = self.ast[id].span;
        match &self.ast[id].kind {
            // The declaration or the update around these gives them their type.
            ExprKind::Free | ExprKind::Key(_) => TypeId::ERROR,
            &ExprKind::Bound(binder) => {
                let ty = self.binder_type(binder, scope);
                self.types.base(ty)
            }
            ExprKind::Product(items) => {
                self.compound(Type::Product(self.values_of(items).into_iter().map(|(ty, _)| ty).collect()), span)
            }
            &ExprKind::Repeat(element, size) => self.array_of(self.ty(element), size, span),
            ExprKind::Ascribed(value, ty) => {
                let declared = self.resolve(ty, scope);
                let base = self.note_declared(id, declared);
                self.require(base, *value);
                base
            }
            ExprKind::Any { ty, .. } => {
                let declared = self.resolve(ty, scope);
                self.note_declared(id, declared)
            }
            &ExprKind::Lazy(inner) => {
                let mut operands = Vec::new();
                self.ast[inner].kind.each_operand(|operand| operands.push(operand));
                operands[1..].iter().for_each(|&guarded| self.reject_lazy_node_call(guarded));
                self.ty(inner)
            }
            &ExprKind::Quantified { binder, body, .. } => {
                let declared = self.binder_type(binder, scope);
                self.note_declared(id, declared);
                self.require(TypeId::BOOL, body);
                TypeId::BOOL
            }
            &ExprKind::Sampled { value, case, clock } => {
                self.require(self.ty(case), clock);
                self.ty(value)
            }
            ExprKind::Merge(clock, cases) => self.merge(id, *clock, cases),
            &ExprKind::Restart { condition, call } => {
                self.require(TypeId::BOOL, condition);
                if self.facts[call.index()].binding == Binding::Floor {
                    return self.report(Diagnostic::error(Code::CondactWithoutNode, "`floor` is no node").at(span));
                }
                self.ty(call)
            }
            &ExprKind::Cast(word, operand) => self.word_cast(word, operand),
            &ExprKind::Complement(operand) => self.complement(operand, span),
            &ExprKind::Bits(op, left, right) => self.bits(op, left, right, span),
            &ExprKind::Extract { value, high, low } => self.extraction(value, high, low, span),
            ExprKind::Mode(path) => self.mode_reference(id, path, scope),
            ExprKind::Import(name, arguments, outputs) => {
                self.import(id, *name, arguments, *outputs as usize, scope);
                TypeId::BOOL
            }
            _ => unreachable!("both dialects have the other expressions"),
        }
    }

    /// Keeps a written type for lowering, and gives its base.
    fn note_declared(&mut self, id: ExprId, declared: TypeId) -> TypeId {
        self.facts[id.index()].declared = declared;
        self.types.base(declared)
    }

    fn binder_type(&mut self, binder: BinderId, scope: &Scope) -> TypeId {
        self.ast[binder].ty.as_ref().map_or(TypeId::INT, |ty| self.resolve(ty, scope))
    }

    /// Works out whether the expression can change from step to step, and whether it calls a node.
    pub(super) fn note_timing(&mut self, id: ExprId, scope: &Scope) {
        let (kind, Facts { binding, mut calls_node, .. }) = (&self.ast[id].kind, self.facts[id.index()]);
        let mut is_static = match (kind, binding) {
            (_, Binding::Variable(at)) => self.ast.nodes[scope.node].signature.variables[at as usize].is_const,
            (_, Binding::Node(_)) | (ExprKind::Any { .. } | ExprKind::Mode(_), _) => false,
            (ExprKind::Unary(UnaryOp::Pre, _) | ExprKind::Binary(BinaryOp::Arrow, ..), _) => false,
            _ => true,
        };
        kind.each_operand(|operand| {
            is_static &= self.facts[operand.index()].is_static;
            calls_node |= self.facts[operand.index()].calls_node;
        });
        self.facts[id.index()] = Facts { is_static, calls_node, ..self.facts[id.index()] };
    }

    pub(super) fn reject_lazy_node_call(&mut self, guarded: ExprId) {
        if self.facts[guarded.index()].calls_node {
            let message = "a part that is evaluated lazily can call functions, but no node";
            let error = Diagnostic::error(Code::MisplacedClock, message).at(self.ast[guarded].span);
            self.report(error.help("to run a node at some steps only, use `activate`"));
        }
    }

    /// The type of `tuple[index]`.
    pub(super) fn component(&mut self, tuple: ExprId, index: ExprId) -> TypeId {
        let items = self.types.parts(self.ty(tuple));
        let position = match self.values.get(&index) {
            Some(Value::Number(number)) => usize::try_from(number.numerator()).ok(),
            _ => None,
        };
        position.and_then(|position| items.get(position).copied()).unwrap_or_else(|| {
            let message = format!("the index into this tuple must be a constant from 0 to {}", items.len().max(1) - 1);
            self.report(Diagnostic::error(Code::IndexOutOfRange, message).at(self.ast[index].span))
        })
    }

    /// The type of what `whole[key := ...]` replaces.
    pub(super) fn updated_part(&mut self, whole: ExprId, key: ExprId, scope: &Scope) -> TypeId {
        let ty = self.ty(whole);
        match (self.ast.key(key), &self.ast[key].kind) {
            _ if ty == TypeId::ERROR => return ty,
            (Some(field), _) if matches!(self.types[ty], Type::Record { .. }) => return self.field(ty, field),
            (Some(name), ExprKind::Key(_)) => {
                self.facts[key.index()].ty = self.name(key, name, scope);
                self.evaluate(key);
                self.note_timing(key, scope);
            }
            _ => {}
        }
        self.element(whole, key)
    }

    /// The types that a record literal gives the parameters of its type.
    pub(super) fn record_type_arguments(
        &mut self,
        id: ExprId,
        name: Name,
        given: &[(Name, ExprId)],
        scope: &Scope,
    ) -> Option<Vec<TypeId>> {
        let declared = self.named_types.get(&name.symbol).map(|&(position, _)| &self.ast.types[position]);
        let Some(declaration) = declared.filter(|declaration| !declaration.parameters.is_empty()) else {
            return self.type_arguments((id, name), &[], Vec::new(), scope);
        };
        let fields = if let TypeDefinition::Record(fields) = &declaration.definition { &fields[..] } else { &[] };
        let value =
            |field: Name| given.iter().find(|(name, _)| name.symbol == field.symbol).map(|&(_, value)| self.ty(value));
        let written = fields.iter().filter_map(|field| Some((&*field.ty, value(field.name)?))).collect();
        self.type_arguments((id, name), &declaration.parameters, written, scope)
    }

    fn merge(&mut self, id: ExprId, clock: ExprId, cases: &[(ExprId, ExprId)]) -> TypeId {
        let (ast, ty) = (self.ast, self.ty(clock));
        let wanted = match &self.types[ty] {
            Type::Error => return ty,
            Type::Enum(values) => values.values.len(),
            _ => 2,
        };
        if !matches!(self.types[ty], Type::Enum(_)) && !self.require(TypeId::BOOL, clock) {
            return TypeId::ERROR;
        }
        let mut seen = FxHashSet::default();
        for &(case, value) in cases {
            if !self.require(ty, case) {
                return TypeId::ERROR;
            }
            seen.extend(self.case_number(case));
            if self
                .clock_of(value)
                .is_some_and(|own| own != (ast.lone_name(clock).map(|it| it.symbol), self.case_number(case)))
            {
                let message = "this branch is not on the clock that `merge` takes it on";
                self.report(Diagnostic::error(Code::MisplacedClock, message).at(ast[value].span));
            }
        }
        if seen.len() != wanted || cases.len() != wanted {
            let message =
                format!("this `merge` needs one branch for each value of `{}`", self.types.describe(ty, false));
            return self.report(Diagnostic::error(Code::IncompleteMerge, message).at(ast[id].span));
        }
        let first = cases[0].1;
        cases
            .iter()
            .fold(self.ty(first), |common, &(_, next)| self.join(common, first, next, "the branches of this `merge`"))
    }

    fn case_number(&self, case: ExprId) -> Option<u32> {
        match (&self.ast[case].kind, self.facts[case.index()].binding) {
            (&ExprKind::Bool(holds), _) => Some(u32::from(holds)),
            (_, Binding::EnumValue(position)) => Some(position),
            _ => None,
        }
    }

    /// For an expression that has a value at some steps only: its clock, and the value that the clock then has.
    fn clock_of(&self, id: ExprId) -> Option<(Option<Symbol>, Option<u32>)> {
        let symbol = |id: ExprId| if let ExprKind::Name(symbol) = self.ast[id].kind { Some(symbol) } else { None };
        match &self.ast[id].kind {
            &ExprKind::Sampled { case, clock, .. } => Some((symbol(clock), self.case_number(case))),
            ExprKind::Condact { clock, defaults, .. }
                if defaults.is_empty() && self.types.leaf_count(self.ty(id)) > 0 =>
            {
                Some(match self.ast[*clock].kind {
                    ExprKind::Unary(UnaryOp::Not, inner) => (symbol(inner), Some(0)),
                    ExprKind::Binary(BinaryOp::Equal, left, right) => (symbol(left), self.case_number(right)),
                    _ => (symbol(*clock), Some(1)),
                })
            }
            _ => None,
        }
    }

    /// `when`, and `activate` without defaults, stand only directly in a `merge`.
    pub(super) fn check_clocks(&mut self, node: &Node) {
        let ast = self.ast;
        let mut merged = FxHashSet::default();
        for id in node.exprs.clone().rev().map(ExprId) {
            if let ExprKind::Merge(_, cases) = &ast[id].kind {
                merged.extend(cases.iter().map(|&(_, value)| value));
            }
            if self.clock_of(id).is_some() && !merged.contains(&id) {
                self.report(match ast[id].kind {
                    ExprKind::Sampled { .. } => {
                        hints::unsupported("`when` outside the branches of a `merge`", ast[id].span)
                    }
                    _ => Diagnostic::error(Code::MisplacedClock, "outside a `merge`, a call on a clock needs defaults")
                        .at(ast[id].span),
                });
            }
        }
    }

    /// A function has no memory, nor has any contract that it imports.
    pub(super) fn check_memory(&mut self, function: &Node) {
        let ast = self.ast;
        if let Some(frame) = function.frames.first() {
            return self.report_memory(function, "a frame block", frame.span);
        }
        let (mut pending, mut seen) = (vec![function], FxHashSet::default());
        while let Some(node) = pending.pop() {
            if let Some((what, span)) = node.exprs.clone().rev().find_map(|id| self.memory_in(ExprId(id))) {
                return self.report_memory(function, what, span);
            }
            let imported = node.contract.imports.iter().filter_map(|import| self.imported(import.name));
            pending.extend(imported.filter(|&at| seen.insert(at)).map(|at| &ast.nodes[at]));
        }
    }

    fn memory_in(&self, id: ExprId) -> Option<(&'static str, Span)> {
        let what = match &self.ast[id].kind {
            ExprKind::Unary(UnaryOp::Pre, _) => "`pre`",
            ExprKind::Binary(BinaryOp::Arrow, ..) => "`->`",
            ExprKind::Condact { .. } | ExprKind::Restart { .. } => "a clock",
            ExprKind::Any { is_function: false, .. } => "`any`",
            ExprKind::Call(name, _) if self.is_node(*name) => "a call of a node",
            _ => return None,
        };
        Some((what, self.ast[id].span))
    }

    fn is_node(&self, name: Name) -> bool {
        let node = self.callables.get(&(name.symbol, false)).and_then(|callable| callable.node);
        node.is_some_and(|node| self.ast.nodes[node].kind == NodeKind::Node)
    }

    fn report_memory(&mut self, function: &Node, what: &str, span: Span) {
        let message =
            format!("the function `{}` has no memory, so it cannot use {what}", &self.ast[function.signature.name]);
        self.report(Diagnostic::error(Code::MemoryInFunction, message).at(span).help("declare it as a `node`"));
    }
}
