//! From an expression of any type to one scalar expression for each of its leaves.

use super::{Flattener, Leaves, Limited};
use crate::lower::flat::{NodeId, Scalar};
use crate::lower::origins::{integer, rational};
use crate::lustre::ast::{BinaryOp, ExprId, ExprKind, Name, UnaryOp};
use crate::lustre::limits::deep;
use crate::lustre::types::{Type, TypeId};
use crate::lustre::{Binding, Span};
use crate::system::{ElementKind, Number, Sort, Value};

impl Flattener<'_> {
    pub(super) fn expr(&mut self, id: ExprId) -> Limited<Leaves> {
        let leaves = deep(|| self.leaves_of(id))?;
        // A Boolean that is only named here gets a node with this place, for findings that point at it.
        let span = self.program.ast[id].span;
        match self.pool[leaves.clone()] {
            [leaf]
                if self.flat[leaf].sort == Sort::Bool
                    && self.flat[leaf].span != span
                    && self.flat[leaf].kind.is_alias() =>
            {
                self.single(self.flat[leaf].kind.clone(), Sort::Bool, span)
            }
            _ => Ok(leaves),
        }
    }

    pub(super) fn scalar(&mut self, id: ExprId) -> Limited<NodeId> {
        let leaves = self.expr(id)?;
        Ok(self.pool[leaves.start])
    }

    pub(super) fn single(&mut self, kind: Scalar, sort: Sort, span: Span) -> Limited<Leaves> {
        self.build([kind], |pass, kind| pass.node(kind, sort, span))
    }

    /// A value with one leaf for each item. `leaf` may add nodes, but nothing to the pool.
    pub(super) fn build<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut leaf: impl FnMut(&mut Self, T) -> Limited<NodeId>,
    ) -> Limited<Leaves> {
        let start = self.pool.len();
        for item in items {
            let node = leaf(self, item)?;
            self.pool.push(node);
        }
        Ok(start..self.pool.len())
    }

    pub(super) fn concatenate(&mut self, pieces: impl IntoIterator<Item = Leaves>, span: Span) -> Limited<Leaves> {
        let start = self.pool.len();
        for piece in pieces {
            self.size_limit.steps(piece.len(), span)?;
            self.pool.extend_from_within(piece);
        }
        Ok(start..self.pool.len())
    }

    pub(super) fn choose(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId, span: Span) -> Limited<NodeId> {
        self.node(Scalar::If(condition, then, otherwise), self.flat[then].sort, span)
    }

    fn leaves_of(&mut self, id: ExprId) -> Limited<Leaves> {
        if let Some(leaves) = self.kind2_expr(id)? {
            return Ok(leaves);
        }
        let (expr, facts) = (&self.program.ast[id], self.facts(id));
        let span = expr.span;
        let number = |number| Scalar::Literal(Value::Number(number));
        match (&expr.kind, facts.binding) {
            (_, Binding::Variable(position)) => {
                Ok(self.frames[self.context.instance].variables[position as usize].clone())
            }
            (_, Binding::Constant(position)) => self.constant(position as usize),
            (_, Binding::EnumValue(position)) => self.single(Scalar::EnumValue(position, facts.ty), Sort::Int, span),
            (_, Binding::Function(function)) => self.function_call(function, id),
            (ExprKind::Call(..) | ExprKind::Condact { .. }, _) => {
                let callee = self.instances.callees[&(self.context.instance, id)];
                self.place_arguments(callee, span)?;
                Ok(self.frames[callee].results.clone())
            }
            (&ExprKind::Bool(value), _) => self.single(Scalar::Literal(Value::Bool(value)), Sort::Bool, span),
            (ExprKind::Int(value), _) => self.single(number(integer(value)), Sort::Int, span),
            (ExprKind::Real(value), _) => self.single(number(rational(value)), Sort::Real, span),
            (&ExprKind::Unary(UnaryOp::Pre, operand), _) => {
                let leaves = self.under(None, |pass| pass.expr(operand))?;
                self.build(leaves, |pass, leaf| pass.pre(pass.pool[leaf], span))
            }
            (&ExprKind::Unary(op, operand), _) => {
                let operand = self.scalar(operand)?;
                self.single(Scalar::Unary(op, operand), sort_of(facts.ty), span)
            }
            (&ExprKind::Binary(op, left, right), _) => self.binary(op, left, right, id),
            (&ExprKind::If(condition, then, otherwise), _) => self.conditional(condition, then, otherwise, id),
            (&ExprKind::Field(record, name), _) => {
                let whole = self.expr(record)?;
                Ok(self.field(&whole, record, name))
            }
            (&ExprKind::FieldUpdate(record, name, value), _) => {
                let whole = self.expr(record)?;
                let updated = self.replace(self.field(&whole, record, name), whole, value)?;
                self.note_type(updated, facts.ty, span)
            }
            (&ExprKind::Index(array, index), _) => self.index(array, index, id),
            (&ExprKind::IndexUpdate(array, index, value), _) => self.index_update(array, index, value, id),
            (ExprKind::Record(..), _) => {
                let fields = self.operands(id)?;
                self.note_type(fields, facts.ty, span)
            }
            (ExprKind::Array(_) | ExprKind::Tuple(_) | ExprKind::Product(_), _) => self.operands(id),
            _ => unreachable!("the checks bound every name, and the rest is Kind 2's"),
        }
    }

    /// The leaves of all operands, one after the other.
    fn operands(&mut self, id: ExprId) -> Limited<Leaves> {
        let mut operands = Vec::new();
        self.program.ast[id].kind.each_operand(|operand| operands.push(operand));
        let pieces: Vec<_> = operands.into_iter().map(|operand| self.expr(operand)).collect::<Limited<_>>()?;
        self.concatenate(pieces, self.program.ast[id].span)
    }

    fn constant(&mut self, position: usize) -> Limited<Leaves> {
        if let Some(leaves) = &self.constants[position] {
            return Ok(leaves.clone());
        }
        let user = std::mem::take(&mut self.context);
        let leaves = self.expr(self.program.ast.constants[position].value.root)?;
        self.context = user;
        self.constants[position] = Some(leaves.clone());
        Ok(leaves)
    }

    fn function_call(&mut self, function: u32, id: ExprId) -> Limited<Leaves> {
        let (arguments, span) = (self.operands(id)?, self.program.ast[id].span);
        if let Some(first) = self.function_leaves(function).next().filter(|_| self.context.has_parts) {
            let parameters = self.flat.origins.function(first).inputs.iter().zip(&self.pool[arguments.clone()]);
            let typed: Vec<_> = parameters.filter_map(|((_, ty), &argument)| Some((argument, ty.range()?))).collect();
            self.flat.typed.extend(typed);
        }
        self.build(self.function_leaves(function), |pass, leaf| {
            pass.size_limit.steps(arguments.len(), span)?;
            let sort = pass.flat.origins.function(leaf).output.1.sort();
            pass.node(Scalar::Call(leaf, pass.pool[arguments.clone()].into()), sort, span)
        })
    }

    pub(super) fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId, id: ExprId) -> Limited<Leaves> {
        let span = self.program.ast[id].span;
        if op == BinaryOp::Arrow {
            let (first, later) = (self.guard_of_step(true), self.guard_of_step(false));
            let left = self.under(first, |pass| pass.expr(left))?;
            let right = self.under(later, |pass| pass.expr(right))?;
            return self.build(left.zip(right), |pass, (a, b)| pass.arrow(pass.pool[a], pass.pool[b], span));
        }
        let (written, left, right) = ([left, right], self.expr(left)?, self.expr(right)?);
        if left.len() == 1 {
            let (left, right) = (self.pool[left.start], self.pool[right.start]);
            let result = self.single(Scalar::Binary(op, left, right), sort_of(self.facts(id).ty), span)?;
            if op.is_division() {
                self.note_division(id, [(left, written[0]), (right, written[1])], &result);
            }
            return Ok(result);
        }
        // Compounds are equal if all their leaves are, and differ if any do.
        let connective = if op == BinaryOp::Equal { BinaryOp::And } else { BinaryOp::Or };
        let mut all = None;
        for (a, b) in left.zip(right) {
            let next = self.node(Scalar::Binary(op, self.pool[a], self.pool[b]), Sort::Bool, span)?;
            all = Some(match all {
                Some(earlier) => self.node(Scalar::Binary(connective, earlier, next), Sort::Bool, span)?,
                None => next,
            });
        }
        match all {
            Some(all) => self.build([all], |_, all| Ok(all)),
            None => self.single(Scalar::Literal(Value::Bool(op == BinaryOp::Equal)), Sort::Bool, span),
        }
    }

    fn conditional(&mut self, condition: ExprId, then: ExprId, otherwise: ExprId, id: ExprId) -> Limited<Leaves> {
        let (test, span) = (self.scalar(condition)?, self.program.ast[id].span);
        if self.options.branches {
            self.flat.conditions.insert((self.context.instance, condition), test);
        }
        // A constant must stay one, or a product with it would become nonlinear.
        let has_parts = self.context.has_parts && !self.facts(id).is_constant;
        let mut side = |word, holds, side| {
            let guard = self.guard_where(test, holds);
            self.under(
                guard,
                |pass| if has_parts { pass.part(word, ElementKind::Branch, side) } else { pass.expr(side) },
            )
        };
        let (then, otherwise) = (side("then", true, then)?, side("else", false, otherwise)?);
        let chosen =
            self.build(then.zip(otherwise), |pass, (a, b)| pass.choose(test, pass.pool[a], pass.pool[b], span))?;
        self.note_enums(chosen, self.facts(id).ty, span)
    }

    pub(super) fn field(&self, whole: &Leaves, record: ExprId, name: Name) -> Leaves {
        let types = &self.program.types;
        let (_, field) = types.field(self.facts(record).ty, &self.program.ast[name]).expect("a checked field");
        let start = whole.start + field.offset;
        start..start + types.leaf_count(field.ty)
    }

    pub(super) fn replace(&mut self, part: Leaves, whole: Leaves, value: ExprId) -> Limited<Leaves> {
        let new = self.expr(value)?;
        self.concatenate([whole.start..part.start, new, part.end..whole.end], self.program.ast[value].span)
    }

    /// The leaves of an array, and how many of them each element has.
    fn array(&mut self, array: ExprId) -> Limited<(Leaves, usize)> {
        let types = &self.program.types;
        let Type::Array(element, _) = types[self.facts(array).ty] else { unreachable!("a checked array") };
        Ok((self.expr(array)?, types.leaf_count(element)))
    }

    /// `index = 0`, `index = 1` and so on.
    pub(super) fn position_tests(&mut self, index: NodeId, count: usize, span: Span) -> Limited<Vec<NodeId>> {
        let test = |position: usize| {
            let position = self.node(Scalar::Literal(Value::Number(Number::from(position as i64))), Sort::Int, span)?;
            self.node(Scalar::Binary(BinaryOp::Equal, index, position), Sort::Bool, span)
        };
        (0..count).map(test).collect()
    }

    /// An index out of range reads the last element.
    fn index(&mut self, array: ExprId, index: ExprId, id: ExprId) -> Limited<Leaves> {
        let ((whole, width), span) = (self.array(array)?, self.program.ast[id].span);
        if let Some(position) = self.program.constant_index(index) {
            let start = whole.start + position * width;
            return Ok(start..start + width);
        }
        let count = whole.len().checked_div(width).unwrap_or(1);
        // The only element is tested too, so that the access still reads its index.
        let (place, node) = (self.program.ast[index].span, self.scalar(index)?);
        let tests = self.position_tests(node, (count - 1).max(1), place)?;
        let element = self.build(0..width, |pass, leaf| {
            let last = pass.pool[whole.end - width + leaf];
            tests.iter().enumerate().try_rfold(last, |otherwise, (position, &test)| {
                pass.choose(test, pass.pool[whole.start + position * width + leaf], otherwise, span)
            })
        })?;
        self.note_index(id, array, (node, index), &element);
        Ok(element)
    }

    /// An index out of range changes nothing.
    fn index_update(&mut self, array: ExprId, index: ExprId, value: ExprId, id: ExprId) -> Limited<Leaves> {
        let (whole, width) = self.array(array)?;
        if let Some(position) = self.program.constant_index(index) {
            let start = whole.start + position * width;
            return self.replace(start..start + width, whole, value);
        }
        let (node, new) = (self.scalar(index)?, self.expr(value)?);
        let updated = self.replace_where(whole, node, new, self.program.ast[id].span)?;
        self.note_index(id, array, (node, index), &updated);
        Ok(updated)
    }

    /// The array with `new` in the place of the element at `index`.
    pub(super) fn replace_where(&mut self, whole: Leaves, index: NodeId, new: Leaves, span: Span) -> Limited<Leaves> {
        let width = new.len();
        let tests = self.position_tests(index, whole.len().checked_div(width).unwrap_or(0), self.flat[index].span)?;
        self.build(whole.enumerate(), |pass, (offset, old)| {
            pass.choose(tests[offset / width], pass.pool[new.start + offset % width], pass.pool[old], span)
        })
    }
}

/// The sort of a scalar type.
fn sort_of(ty: TypeId) -> Sort {
    match ty {
        TypeId::BOOL => Sort::Bool,
        TypeId::REAL => Sort::Real,
        _ => Sort::Int,
    }
}
