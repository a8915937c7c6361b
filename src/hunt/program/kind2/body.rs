//! The equations of a node: plain ones, those by index, blocks and frames. Also its assertions and refinements.

use super::bits;
use crate::hunt::program::generator::Generator;
use crate::hunt::program::terms::{Allowed, Guard, Scope, paths};
use crate::hunt::program::{Binary, Expr, Node, Op, Role, Type};

impl Generator {
    /// Gives a node about `size` equations, and the variables that they define.
    pub(super) fn body(&mut self, node: &mut Node, size: usize) {
        if self.chance(8) {
            let constant = self.constant(node);
            node.locals.push(constant);
        }
        let groups: Vec<Vec<usize>> =
            (0..size).map(|_| self.left_side().into_iter().map(|ty| node.add_variable("v", ty)).collect()).collect();
        let mut defined: Vec<usize> = groups.concat();
        let outputs = self.pick(&[1, 1, 2]).min(defined.len());
        node.outputs = defined.split_off(defined.len() - outputs);
        node.locals.extend(defined);
        for group in groups {
            let (role, expr) = self.equation(Scope::new(node, group[0]), group);
            node.state(role, expr);
        }
        if self.chance(12) {
            let expr = self.clause(Scope::new(node, node.variables.len()));
            node.state(Role::Asserts(0), expr);
        }
    }

    /// Adds a constant with its definition, but to none of the lists.
    pub(super) fn constant(&mut self, node: &mut Node) -> usize {
        let ty = self.type_where(|ty| ty.is_scalar() && !matches!(ty, Type::Parameter | Type::Abstract)).widened();
        let (expr, constant) = (self.constant_expr(&ty), node.add_variable("k", ty));
        node.variables[constant].is_constant = true;
        node.state(Role::Defines(vec![constant]), expr);
        constant
    }

    fn equation(&mut self, scope: Scope<'_>, variables: Vec<usize>) -> (Role, Expr) {
        let types = scope.node.types(&variables);
        if self.features.blocks && self.chance(45) {
            if scope.allowed < Allowed::Anything || self.chance(45) {
                return (Role::Block(variables), self.block(scope, &types, false, None));
            }
            let initial = types.iter().map(|ty| match self.features.unguarded && self.chance(40) {
                true => gap(ty),
                false => self.expr(scope.limited(Allowed::Operators), ty, 1),
            });
            let initial = Expr::tuple(initial.collect());
            return (Role::Frame(variables), Expr::tuple(vec![initial, self.block(scope, &types, true, None)]));
        }
        match &types[..] {
            [Type::Array(..)] if self.chance(60) => self.cells(scope, variables[0]),
            // A range is only something to prove, so now and then any integer goes into one.
            [ty @ Type::Range(..)] if self.chance(15) => (Role::Defines(variables), self.expr(scope, &ty.widened(), 1)),
            _ => (Role::Defines(variables.clone()), self.definition(scope, &variables)),
        }
    }

    /// `outer` tells whether the block around this one is lazy, if there is one.
    fn block(&mut self, scope: Scope<'_>, types: &[Type], has_gaps: bool, outer: Option<bool>) -> Expr {
        if self.chance(if outer.is_none() { 5 } else { 80 }) {
            let defined = self.rng.usize(..types.len());
            let value = |(position, ty): (usize, &Type)| {
                if has_gaps && position != defined && self.chance(50) {
                    return gap(ty);
                }
                let (depth, has_memory) = (self.rng.usize(..=2), scope.allowed == Allowed::Anything);
                let value = if has_memory && self.chance(40) {
                    Expr::new(
                        Op::Arrow,
                        [self.literal(ty), self.expr(Scope { guard: Guard::Guarded, ..scope }, ty, depth)],
                    )
                } else {
                    self.expr(scope, ty, depth)
                };
                if has_memory && value.any(&|it| it.op == Op::Pre) { self.bounded(value, ty) } else { value }
            };
            return Expr::tuple(types.iter().enumerate().map(value).collect());
        }
        // Each variable gets a copy of the condition. Two copies of a call or of an unknown would not agree.
        let shared = if types.len() > 1 { scope.limited(Allowed::Operators) } else { scope };
        let condition = self.expr(shared, &Type::Bool, 1);
        // Kind 2 does not mix the two kinds of block.
        let is_lazy = outer.unwrap_or_else(|| self.features.lazy && self.chance(50));
        let scope = if is_lazy { scope.limited(Allowed::Functions) } else { scope };
        let has_gaps = has_gaps && !is_lazy;
        let taken = self.block(scope, types, has_gaps, Some(is_lazy));
        let other = match has_gaps && self.chance(60) {
            true => Expr::tuple(types.iter().map(gap).collect()),
            false => self.block(scope, types, has_gaps, Some(is_lazy)),
        };
        Expr::typed(Op::Block { is_lazy }, vec![condition, taken, other], Type::Tuple(types.into()))
    }

    /// An equation that binds one or two indices. A cell may read the cell before it, and that of another array.
    fn cells(&mut self, scope: Scope<'_>, variable: usize) -> (Role, Expr) {
        let array = scope.node.read(variable);
        let index =
            |level, of: &Type| Expr::typed(Op::Bound(level), Vec::new(), Type::Range(0, of.parts().len() as i128 - 1));
        let (mut extra, mut item) = (vec![index(0, &array.ty)], array.ty.parts()[0].clone());
        if matches!(item, Type::Array(..)) && (self.features.portable || self.chance(70)) {
            extra.push(index(1, &item));
            item = item.parts()[0].clone();
        }
        let indices = extra.clone();
        let cell = |array: Expr, first: &Expr| {
            std::iter::once(first)
                .chain(&indices[1..])
                .fold(array, |it, index| Expr::new(Op::Index, [it, index.clone()]))
        };
        let others = paths(scope).into_iter().filter(|other| other.ty == array.ty);
        extra.extend(others.map(|other| cell(other, &indices[0])));
        let mut expr = self.expr(Scope { extra: &extra, ..scope }, &item, 1);
        if self.chance(40) {
            let earlier = cell(array.clone(), &Expr::binary(Binary::Subtract, indices[0].clone(), Expr::int(1)));
            let extra = [extra.clone(), vec![earlier; 4]].concat();
            let is_first = Expr::binary(Binary::Equal, indices[0].clone(), Expr::int(0));
            expr = Expr::new(Op::If, [is_first, expr, self.expr(Scope { extra: &extra, ..scope }, &item, 1)]);
        }
        if scope.allowed == Allowed::Anything && self.chance(40) {
            extra.extend(vec![cell(Expr::new(Op::Pre, [array]), &indices[0]); 4]);
            let later = self.expr(Scope { extra: &extra, guard: Guard::Guarded, ..scope }, &item, 1);
            expr = Expr::new(Op::Arrow, [expr, later]);
        }
        (Role::DefinesCells(variable, indices.len()), expr)
    }

    /// Gives some integers a predicate or one bound. That of an input reads only inputs.
    pub(super) fn refinements(&mut self, node: &mut Node) {
        for variable in node.declared().collect::<Vec<_>>() {
            if node.variables[variable].ty != Type::Int || node.variables[variable].is_constant || !self.chance(25) {
                continue;
            }
            let hidden = if node.locals.contains(&variable) { 0 } else { bits(&node.locals) };
            let scope = Scope { hidden, ..Scope::new(node, variable).limited(Allowed::Operators) };
            let other = if self.chance(50) { Expr::int(self.rng.i128(0..=4)) } else { self.expr(scope, &Type::Int, 0) };
            let op = self.pick(&[Binary::AtLeast, Binary::AtLeast, Binary::AtMost, Binary::Unequal]);
            node.state(Role::Refines(variable), Expr::binary(op, node.read(variable), other));
        }
    }
}

fn gap(ty: &Type) -> Expr {
    Expr::typed(Op::Gap, Vec::new(), ty.clone())
}
