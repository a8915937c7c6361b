//! The expressions that only Kind 2's dialect has, and its calls.

use super::bits;
use crate::hunt::program::Binary::*;
use crate::hunt::program::generator::Generator;
use crate::hunt::program::terms::{Allowed, Guard, Scope, paths};
use crate::hunt::program::{Clocking, Expr, Node, NodeKind, Op, Type};

impl Scope<'_> {
    /// How many variables are bound here.
    fn level(self) -> usize {
        self.extra.iter().filter(|it| matches!(it.op, Op::Bound(_))).count()
    }

    fn bind(self, ty: Type) -> Expr {
        Expr::typed(Op::Bound(self.level()), Vec::new(), ty)
    }
}

impl Generator {
    /// Now and then, one of these expressions.
    pub(in crate::hunt::program) fn kind2_term(&mut self, scope: Scope<'_>, ty: &Type, depth: usize) -> Option<Expr> {
        let is_one_value = !matches!(ty, Type::Tuple(_));
        match (self.rng.u32(..40), ty) {
            (0..6, _) if self.features.lazy && is_one_value => Some(self.lazy(scope, ty, depth)),
            (6..9, _) if self.features.choices => self.choice_of(scope, ty),
            (9..13, _) if self.features.condact && is_one_value => self.merge(scope, ty, depth),
            (13..19, Type::Array(item, _)) => {
                Some(Expr::typed(Op::Repeat, vec![self.expr(scope, item, depth)], ty.clone()))
            }
            (19..23, _) => self.free_constant(ty),
            (23, _) if self.features.unbounded && !self.features.portable => self.any_cell(scope, ty),
            _ => None,
        }
    }

    fn lazy(&mut self, scope: Scope<'_>, ty: &Type, depth: usize) -> Expr {
        let guarded = scope.limited(if scope.level() == 0 { Allowed::Functions } else { Allowed::Operators });
        let mut side = || self.any_call(guarded, ty, depth).unwrap_or_else(|| self.expr(guarded, ty, depth));
        let (taken, other) = (side(), side());
        if *ty == Type::Bool && self.chance(70) {
            let condition = self.expr(guarded, &Type::Bool, depth.min(1));
            return Expr::new(Op::Lazy(self.pick(&[And, Or, Implies])), [condition, taken]);
        }
        Expr::new(Op::When, [self.expr(scope, &Type::Bool, depth.min(1)), taken, other])
    }

    fn choice_of(&mut self, scope: Scope<'_>, ty: &Type) -> Option<Expr> {
        let ty = if *ty == Type::Int && !self.features.unbounded { &Type::Range(0, 2) } else { ty };
        if scope.allowed < Allowed::Functions || (ty.bounds().is_none() && *ty != Type::Int) {
            return None;
        }
        // Kind 2 makes each variable of the predicate an input, and its type an assumption.
        let node = scope.node;
        let may_be_bounded = |&it: &usize| node.variables[it].ty.has_range() || node.variables[it].ty == Type::Int;
        let bounded: Vec<usize> = node.declared().filter(may_be_bounded).collect();
        let hidden = scope.hidden | if self.features.portable { bits(&bounded) } else { 0 };
        let plain = Scope { hidden, extra: &[], ..scope.limited(Allowed::Operators) };
        let bound = plain.bind(ty.clone());
        let mut predicate = Expr::binary(self.relation(ty), bound.clone(), self.expr(plain, ty, 0));
        if self.chance(50) {
            predicate = Expr::binary(Or, predicate, self.fact(plain));
        }
        let op = if scope.allowed == Allowed::Functions || self.chance(35) { Op::Choose } else { Op::Any };
        Some(Expr::typed(op, vec![bound, predicate], ty.clone()))
    }

    fn merge(&mut self, scope: Scope<'_>, ty: &Type, depth: usize) -> Option<Expr> {
        let is_clock = |it: &Expr| {
            let is_stream = matches!(it.op, Op::Variable(variable) if !scope.node.ghosts.contains(&variable));
            is_stream && scope.reads_stream(it) && matches!(it.ty, Type::Bool | Type::Enum(..))
        };
        let clocks: Vec<Expr> = paths(scope).into_iter().filter(is_clock).collect();
        if clocks.is_empty() || scope.allowed < Allowed::Anything || scope.level() > 0 {
            return None;
        }
        let clock = self.pick(&clocks);
        let mut args = vec![clock.clone()];
        for value in 0..=clock.ty.bounds()?.1 {
            let is_activated = clock.ty == Type::Bool && self.chance(70);
            let callee =
                self.callee_for(scope, ty).filter(|&it| is_activated && may_be_clocked(&self.program.nodes[it]));
            args.push(match callee {
                Some(callee) => {
                    let clock = if value == 1 { clock.clone() } else { Expr::new(Op::Not, [clock.clone()]) };
                    self.call_of(scope, callee, ty, Some(clock), depth)
                }
                None => {
                    // Kind 2 loses the `when` after a call, and then activates it.
                    let sampled = self.expr(scope, ty, depth.min(1));
                    let is_call = matches!(sampled.op, Op::Call(_) | Op::Any | Op::Choose);
                    if is_call && self.features.portable { self.literal(ty) } else { sampled }
                }
            });
        }
        // Kind 2 takes one within another for a clash of clocks.
        let is_nested = args.iter().any(|arg| arg.any(&|it| it.op == Op::Merge));
        (!(is_nested && self.features.portable)).then(|| Expr::typed(Op::Merge, args, ty.clone()))
    }

    fn free_constant(&mut self, ty: &Type) -> Option<Expr> {
        let number = self.program.free_constants.iter().rposition(|free| ty.accepts(free))?;
        Some(Expr::typed(Op::Free(number), Vec::new(), self.program.free_constants[number].clone()))
    }

    /// A read of an array that may be out of its bounds.
    fn any_cell(&mut self, scope: Scope<'_>, ty: &Type) -> Option<Expr> {
        let array = paths(scope).into_iter().find(|it| matches!(&it.ty, Type::Array(item, _) if ty.accepts(item)))?;
        let index = Some(self.expr(scope, &Type::Int, 0)).filter(|index| scope.reads_stream(index))?;
        Some(Expr::new(Op::Index, [array, index]))
    }

    /// A clause under one or two quantifiers.
    pub(super) fn quantified(&mut self, scope: Scope<'_>) -> Expr {
        let arrays: Vec<Expr> = paths(scope).into_iter().filter(|it| matches!(it.ty, Type::Array(..))).collect();
        let array = (!arrays.is_empty() && self.chance(60)).then(|| self.pick(&arrays));
        let bound = scope.bind(match &array {
            Some(array) => Type::Range(0, array.ty.parts().len() as i128 - 1),
            None => self.type_where(|ty| ty.bounds().is_some()),
        });
        let mut extra = [scope.extra, std::slice::from_ref(&bound)].concat();
        extra.extend(array.into_iter().flat_map(|array| vec![Expr::new(Op::Index, [array, bound.clone()]); 3]));
        let inner = Scope { extra: &extra, ..scope };
        let about = Expr::binary(self.relation(&bound.ty), bound.clone(), self.expr(inner, &bound.ty.widened(), 0));
        let rest = if inner.level() == 1 && self.chance(20) { self.quantified(inner) } else { self.fact(inner) };
        let body = Expr::binary(self.pick(&[Or, Or, And]), about, rest);
        Expr::new(self.pick(&[Op::Forall, Op::Exists]), [bound, body])
    }

    /// A call of some node or function whose result fits, if there is one.
    pub(in crate::hunt::program) fn kind2_call(&mut self, scope: Scope<'_>, ty: &Type, depth: usize) -> Option<Expr> {
        let callee = self.callee_for(scope, ty)?;
        let outputs = self.program.nodes[callee].types(&self.program.nodes[callee].outputs);
        if !(may_be_clocked(&self.program.nodes[callee]) && self.features.condact && self.chance(45)) {
            return Some(self.call_of(scope, callee, ty, None, depth));
        }
        let inner = Scope { guard: Guard::Unguarded, extra: &[], ..scope };
        let clock = self.expr(inner, &Type::Bool, depth.min(1));
        let mut call = self.call_of(scope, callee, ty, Some(clock), depth);
        call.args.extend(outputs.iter().map(|output| self.expr(inner, output, 0)));
        if matches!(call.op, Op::Clocked(_, clocking) if !clocking.has_restart) && self.chance(50) {
            call.op = Op::Condact(callee);
        }
        Some(call)
    }

    fn callee_for(&mut self, scope: Scope<'_>, ty: &Type) -> Option<usize> {
        let fits = |node: &Node| {
            let needs = if node.kind == NodeKind::Function { Allowed::Functions } else { Allowed::Anything };
            let result = Type::of_outputs(&node.types(&node.outputs));
            let is_typed = match result {
                Type::Parameter => !matches!(ty, Type::Tuple(_)) && !ty.widened().has_range(),
                _ => ty.accepts(&result) && result.leaves().all(|leaf| *leaf != Type::Parameter),
            };
            node.kind != NodeKind::Contract && scope.allowed >= needs && is_typed
        };
        let callees: Vec<usize> = (0..self.program.nodes.len()).filter(|&it| fits(&self.program.nodes[it])).collect();
        (!callees.is_empty()).then(|| self.pick(&callees))
    }

    /// A call without defaults, which now and then has a restart.
    fn call_of(&mut self, scope: Scope<'_>, callee: usize, ty: &Type, clock: Option<Expr>, depth: usize) -> Expr {
        let node = &self.program.nodes[callee];
        let result = Type::of_outputs(&node.types(&node.outputs));
        let may_restart = may_be_clocked(node) && self.features.restarts;
        let inputs: Vec<_> = node.inputs.iter().map(|&input| node.variables[input].clone()).collect();
        let argument = if result == Type::Parameter { ty.widened() } else { self.type_where(|ty| !ty.has_range()) };
        let inner = Scope { guard: Guard::Unguarded, extra: &[], ..scope };
        let restart = (may_restart && self.chance(55)).then(|| self.expr(inner, &Type::Bool, depth.min(1)));
        let clocking = Clocking { has_clock: clock.is_some(), has_restart: restart.is_some() };
        let mut args: Vec<Expr> = clock.into_iter().chain(restart).collect();
        let op = if args.is_empty() { Op::Call(callee) } else { Op::Clocked(callee, clocking) };
        for input in inputs {
            let free = (input.is_constant && self.chance(50)).then(|| self.free_constant(&input.ty)).flatten();
            args.push(match input.is_constant {
                true => free.unwrap_or_else(|| self.constant_expr(&input.ty)),
                false => self.argument(inner, &input.ty.at(&argument), depth),
            });
        }
        Expr::typed(op, args, result.at(&argument))
    }
}

fn may_be_clocked(node: &Node) -> bool {
    node.kind == NodeKind::Node && !node.is_generic()
}
