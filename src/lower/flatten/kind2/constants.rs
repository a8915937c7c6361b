//! Constants: free, defined and local. Also the values of what unrolling makes constant.

use rustc_hash::FxHashMap;

use super::rules::NamedRule;
use crate::lower::flat::{NodeId, Scalar};
use crate::lower::flatten::{Flattener, Leaves, Limited};
use crate::lower::instances::MAIN;
use crate::lower::origins::{PropertyKind, Role};
use crate::lower::translate::{binary, unary};
use crate::lustre::ast::{BinaryOp, ExprKind, UnaryOp};
use crate::lustre::limits::{self, deep};
use crate::lustre::types::TypeId;
use crate::lustre::{Code, Diagnostic, Span};
use crate::system::{Number, TermId, Terms, Value};

/// The values of the nodes that are made of literals alone.
#[derive(Default)]
pub(super) struct Folding {
    terms: Terms,
    known: FxHashMap<NodeId, Option<TermId>>,
}

impl Flattener<'_> {
    /// The type of a free constant is assumed, and that of a defined one proved, whether or not anything reads it.
    pub(super) fn global_constants(&mut self) -> Limited<()> {
        for (position, constant) in self.program.ast.constants.iter().enumerate() {
            if !constant.is_local && self.program.types.has_rules(self.program.constant_types[position]) {
                self.check_constant(position)?;
            }
        }
        Ok(())
    }

    /// The same for the constants of the current instance's body, or for those of its contract.
    pub(super) fn local_constants(&mut self, of_body: bool) -> Limited<()> {
        let (constants, node) =
            (&self.program.ast.constants, self.program.node(self.instances.list[self.context.instance].node));
        let is_in_body = |position: usize| node.body.is_some_and(|body| body.contains(constants[position].name.span));
        node.constants.clone().filter(|&at| is_in_body(at) == of_body).try_for_each(|at| self.check_constant(at))
    }

    /// With its rules. That of a local constant can differ between the versions of a generic node.
    fn constant_type(&self, position: usize) -> TypeId {
        let scope = self.instances.list[self.context.instance].node;
        let own = position.checked_sub(self.program.node(scope).constants.start);
        let own = own.and_then(|at| self.program.node_scopes[scope].constant_types.get(at));
        *own.unwrap_or(&self.program.constant_types[position])
    }

    fn check_constant(&mut self, position: usize) -> Limited<()> {
        let ty = self.constant_type(position);
        let constant = &self.program.ast.constants[position];
        let (value, span) = (self.constant_leaves(position)?, constant.name.span);
        let is_free = matches!(self.program.ast[constant.value.root].kind, ExprKind::Free);
        let conditions = self.conditions(ty, value, span)?;
        let is_outside = |&range: &NodeId| self.value_of(range) == Some(Value::Bool(false));
        if !constant.is_local && conditions.ranges.iter().any(is_outside) {
            let message = format!("the value of `{}` is not of its type", &self.program.ast[constant.name]);
            return Err(Diagnostic::error(Code::TypeMismatch, message).at(self.program.ast[constant.value.root].span));
        }
        for NamedRule { name, condition: rule, .. } in self.named_rules([(conditions, constant.span, span)]) {
            match self.value_of(rule) {
                Some(Value::Bool(true)) => {}
                _ if is_free => self.assume_always(rule, None, span),
                _ => self.claim(&name, PropertyKind::Implied, rule, span)?,
            }
        }
        Ok(())
    }

    pub(super) fn constant_leaves(&mut self, position: usize) -> Limited<Leaves> {
        let constant = &self.program.ast.constants[position];
        let owner = if constant.is_local { self.context.instance } else { MAIN };
        if let Some(leaves) = self.kind2.roles[owner].constants.get(&position) {
            return Ok(leaves.clone());
        }
        let leaves = self.at(Self::start_of(owner), |pass| match pass.program.ast[constant.value.root].kind {
            ExprKind::Free => pass.free_constant(position, constant.name.span),
            _ => pass.expr(constant.value.root),
        })?;
        self.kind2.roles[owner].constants.insert(position, leaves.clone());
        Ok(leaves)
    }

    fn free_constant(&mut self, position: usize, span: Span) -> Limited<Leaves> {
        let (program, instance) = (self.program, &self.instances.list[self.context.instance]);
        let constant = &program.ast.constants[position];
        let name = [&instance.prefix, &program.ast[constant.name]].concat();
        // A local constant may have the name of a global one, or of one that the contract declares.
        let name = if constant.is_local { format!("{name}~{}", self.position_label(span)) } else { name };
        let role = if self.context.instance == MAIN { Role::Input } else { Role::Inlined };
        let leaves = self.variables(name, role, program.types.base(self.constant_type(position)), span)?;
        leaves.clone().try_for_each(|leaf| self.freeze(self.pool[leaf], span))?;
        Ok(leaves)
    }

    pub(in crate::lower::flatten) fn value_of(&mut self, node: NodeId) -> Option<Value> {
        let term = self.fold(node)?;
        self.kind2.folding.terms.as_constant(term).cloned()
    }

    pub(in crate::lower::flatten) fn number_of(&mut self, node: NodeId) -> Option<Number> {
        if let Value::Number(number) = self.value_of(node)? { Some(number) } else { None }
    }

    fn fold(&mut self, node: NodeId) -> Option<TermId> {
        if let Some(&known) = self.kind2.folding.known.get(&node) {
            return known;
        }
        let folded = deep(|| self.fold_anew(node));
        let terms = &self.kind2.folding.terms;
        let is_small = |term: TermId| terms.as_number(term).is_none_or(|number| number.bits() <= 4 * limits::DIGITS);
        let folded = folded.filter(|&term| terms.as_constant(term).is_some() && is_small(term));
        self.kind2.folding.known.insert(node, folded);
        folded
    }

    fn fold_anew(&mut self, node: NodeId) -> Option<TermId> {
        Some(match self.flat[node].kind {
            Scalar::Literal(ref value) => self.kind2.folding.terms.constant(value.clone(), self.flat[node].sort),
            Scalar::EnumValue(position, _) => self.kind2.folding.terms.int(i64::from(position).into()),
            Scalar::Var(_) | Scalar::Call(..) | Scalar::Part(..) => return None,
            Scalar::Unary(UnaryOp::Pre, _) | Scalar::Binary(BinaryOp::Arrow, ..) => return None,
            Scalar::Unary(op, operand) => {
                let operand = self.fold(operand)?;
                unary(&self.kind2.folding.terms, op, operand)
            }
            Scalar::Binary(op, left, right) => {
                let (left, right) = (self.fold(left)?, self.fold(right)?);
                binary(&self.kind2.folding.terms, op, left, right)
            }
            Scalar::Word(word, operation, ref operands) => {
                let nodes = operands.clone();
                let operands: Vec<_> = nodes.iter().map(|&it| self.fold(it)).collect::<Option<_>>()?;
                operation.term(&self.kind2.folding.terms, word, &operands)
            }
            Scalar::If(condition, then, otherwise) => {
                let chosen = if self.fold(condition)? == TermId::TRUE { then } else { otherwise };
                self.fold(chosen)?
            }
        })
    }
}
