//! Random expressions of a given type.

use super::Binary::*;
use super::generator::Generator;
use super::{Expr, Node, NodeKind, Op, Type};
use crate::hunt::reference::Value;

/// What an expression may read.
#[derive(Clone, Copy)]
pub struct Scope<'n> {
    pub node: &'n Node,
    /// The variables below this number may be read at the current step.
    pub readable: usize,
    pub guard: Guard,
    /// Whether this is among the arguments of a `condact`.
    pub in_condact: bool,
    pub allowed: Allowed,
    /// A bit for each variable that may not be read at all, and for each that may be read only under `pre`.
    pub hidden: u64,
    pub past_only: u64,
    /// What else may be read, such as bound variables. Neither `pre` nor a call takes these.
    pub extra: &'n [Expr],
}

/// What an expression may hold. Each level adds to those above it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Allowed {
    Operators,
    /// Also `choose`.
    Functions,
    /// Also `pre`, `->`, calls of nodes and `any`.
    Anything,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Guard {
    Guarded,
    Unguarded,
}

impl<'n> Scope<'n> {
    pub fn new(node: &'n Node, readable: usize) -> Self {
        let allowed = if node.kind == NodeKind::Function { Allowed::Functions } else { Allowed::Anything };
        Self {
            node,
            readable,
            guard: Guard::Unguarded,
            in_condact: false,
            allowed,
            hidden: 0,
            past_only: 0,
            extra: &[],
        }
    }

    pub fn limited(self, allowed: Allowed) -> Self {
        Self { allowed: self.allowed.min(allowed), ..self }
    }

    pub fn reads_stream(self, expr: &Expr) -> bool {
        expr.any(&|part| matches!(part.op, Op::Variable(it) if !self.node.variables[it].is_constant))
    }

    fn under_pre(self) -> Self {
        Self { readable: self.node.variables.len(), guard: Guard::Unguarded, past_only: 0, extra: &[], ..self }
    }
}

impl Generator {
    pub fn literal(&mut self, ty: &Type) -> Expr {
        Expr::literal(ty, &mut |leaf| self.value(leaf))
    }

    pub fn constant_expr(&mut self, ty: &Type) -> Expr {
        let fitting: Vec<Expr> = self.program.constants.iter().filter(|it| ty.accepts(&it.ty)).cloned().collect();
        let base = if !fitting.is_empty() && self.chance(40) { self.pick(&fitting) } else { self.literal(ty) };
        match ty {
            Type::Int | Type::Real if self.chance(10) => {
                Expr::binary(self.pick(&[Add, Subtract]), base, self.literal(ty))
            }
            _ => base,
        }
    }

    pub fn expr(&mut self, scope: Scope<'_>, ty: &Type, depth: usize) -> Expr {
        let Some(depth) = depth.checked_sub(1) else { return self.atom(scope, ty) };
        if self.program.is_kind2
            && let Some(term) = self.kind2_term(scope, ty, depth)
        {
            return term;
        }
        let made = match self.rng.u32(..20) {
            0..3 => {
                let condition = self.expr(scope, &Type::Bool, depth);
                Some(Expr::new(Op::If, [condition, self.expr(scope, ty, depth), self.expr(scope, ty, depth)]))
            }
            3 | 4 if scope.allowed == Allowed::Anything => {
                let later = Scope { guard: Guard::Guarded, ..scope };
                Some(Expr::new(Op::Arrow, [self.expr(scope, ty, depth.min(1)), self.expr(later, ty, depth)]))
            }
            5 | 6 if self.may_look_back(scope) => Some(Expr::new(Op::Pre, [self.expr(scope.under_pre(), ty, depth)])),
            7..10 => self.any_call(scope, ty, depth),
            10 | 11 => self.projection(scope, ty, depth),
            _ => self.corner(scope, ty),
        };
        made.unwrap_or_else(|| self.operation(scope, ty, depth))
    }

    pub fn may_look_back(&mut self, scope: Scope<'_>) -> bool {
        scope.allowed == Allowed::Anything
            && (scope.guard == Guard::Guarded || (self.features.unguarded && self.chance(50)))
    }

    /// A variable or a part of one, now or a step ago, or else a constant.
    fn atom(&mut self, scope: Scope<'_>, ty: &Type) -> Expr {
        let looks_back = self.chance(60) && self.may_look_back(scope);
        let paths = paths(if looks_back { scope.under_pre() } else { scope });
        let fitting: Vec<Expr> = paths.into_iter().filter(|path| ty.accepts(&path.ty)).collect();
        if fitting.is_empty() || self.chance(12) {
            return match ty {
                Type::Tuple(items) => Expr::tuple(items.iter().map(|item| self.atom(scope, item)).collect()),
                _ => self.constant_expr(ty),
            };
        }
        let path = self.pick(&fitting);
        if looks_back { Expr::new(Op::Pre, [path]) } else { path }
    }

    /// An operator that belongs to the type.
    fn operation(&mut self, scope: Scope<'_>, ty: &Type, depth: usize) -> Expr {
        match ty {
            Type::Bool => match self.rng.u32(..8) {
                0 => Expr::new(Op::Not, [self.expr(scope, ty, depth)]),
                1..4 => self.comparison(scope, depth),
                _ => {
                    let op = self.pick(&[And, And, Or, Or, Xor, Implies]);
                    Expr::binary(op, self.expr(scope, ty, depth), self.expr(scope, ty, depth))
                }
            },
            Type::Int | Type::Real => self.arithmetic(scope, ty, depth),
            &Type::Range(low, high) if self.chance(15) => {
                Expr::new(Op::Negate, [self.expr(scope, &Type::Range(-high, -low), depth)])
            }
            Type::Range(..) | Type::Enum(..) | Type::Abstract | Type::Parameter => self.atom(scope, ty),
            _ => self.compound(scope, ty, depth),
        }
    }

    fn comparison(&mut self, scope: Scope<'_>, depth: usize) -> Expr {
        let ty = if self.chance(6) { Type::Tuple([self.any_type(), self.any_type()].into()) } else { self.any_type() };
        let wide = if ty.is_integer() && self.chance(50) { Type::Int } else { ty };
        let op = self.relation(&wide);
        Expr::binary(op, self.expr(scope, &wide, depth), self.expr(scope, &wide, depth.saturating_sub(1)))
    }

    pub fn relation(&mut self, ty: &Type) -> super::Binary {
        let count = if ty.is_integer() || *ty == Type::Real { 6 } else { 2 };
        self.pick(&[Equal, Unequal, Less, AtMost, Greater, AtLeast][..count])
    }

    fn arithmetic(&mut self, scope: Scope<'_>, ty: &Type, depth: usize) -> Expr {
        let is_real = *ty == Type::Real;
        let left = self.expr(scope, ty, depth);
        let division = if is_real { Divide } else { self.pick(&[Div, Mod]) };
        if self.features.nonlinear && self.chance(40) {
            let right = self.expr(scope, ty, depth);
            return Expr::binary(
                if right.reads_variable() && self.chance(60) { division } else { Multiply },
                left,
                right,
            );
        }
        match self.rng.u32(..10) {
            0 => Expr::new(Op::Negate, [left]),
            1 => Expr::binary(Multiply, self.constant_expr(ty), left),
            2 => Expr::binary(Multiply, left, self.literal(ty)),
            // Kind 2 rounds a quotient of constants towards zero.
            3 | 4 if self.program.is_kind2 && self.features.portable && !scope.reads_stream(&left) => left,
            3 | 4 => {
                let divisor = if is_real { self.pick(&[-2, 2, 3]) } else { self.rng.i128(1..=4) };
                Expr::binary(division, left, Expr::scalar(ty, Value::int(divisor)))
            }
            5 | 6 if is_real => Expr::new(Op::ToReal, [self.expr(scope, &Type::Int, depth)]),
            5 | 6 if self.features.reals => Expr::new(Op::Floor, [self.expr(scope, &Type::Real, depth)]),
            _ => Expr::binary(self.pick(&[Add, Subtract]), left, self.expr(scope, ty, depth)),
        }
    }

    fn compound(&mut self, scope: Scope<'_>, ty: &Type, depth: usize) -> Expr {
        let parts = ty.parts();
        if !matches!(ty, Type::Tuple(_)) && self.chance(50) {
            let (whole, part) = (self.expr(scope, ty, depth), self.rng.usize(..parts.len()));
            // JKind gives a record literal the types of its values, and then refuses the update.
            if self.features.portable && !self.program.is_kind2 && whole.any(&|it| it.op == Op::Compound) {
                return whole;
            }
            let value = self.expr(scope, whole.ty.parts()[part], depth);
            return match ty {
                // Kind 2 crashes on an update at any other index.
                Type::Array(..) if self.program.is_kind2 && self.features.portable => {
                    Expr::new(Op::SetIndex, [whole, Expr::int(part as i128), value])
                }
                Type::Array(..) => Expr::new(Op::SetIndex, [whole, self.index(scope, parts.len(), depth), value]),
                // It also puts the value in a wrong place of a tuple that has compound components.
                Type::Product(_) if self.features.portable && ty.width() > parts.len() => whole,
                _ => Expr::new(Op::SetField(part), [whole, value]),
            };
        }
        let items = parts.into_iter().map(|part| self.expr(scope, part, depth.min(1))).collect();
        Expr::typed(Op::Compound, Vec::new(), ty.clone()).with_args(items)
    }

    /// A literal within the bounds, or else something that is not constant.
    fn index(&mut self, scope: Scope<'_>, length: usize, depth: usize) -> Expr {
        let index = self.expr(scope, &Type::Int, depth.min(1));
        let index = if self.program.is_kind2 { Expr::binary(Mod, index, Expr::int(length as i128)) } else { index };
        if index.reads_variable() && self.chance(75) { index } else { Expr::int(self.rng.i128(0..length as i128)) }
    }

    fn projection(&mut self, scope: Scope<'_>, ty: &Type, depth: usize) -> Option<Expr> {
        if !self.features.compounds || matches!(ty, Type::Tuple(_)) {
            return None;
        }
        let whole = if self.chance(25) { Type::Array(ty.clone().into(), 2) } else { self.any_type() };
        let parts = whole.parts();
        let part = parts.iter().rposition(|part| ty.accepts(part))?;
        let operand = self.expr(scope, &whole, depth);
        Some(match whole {
            Type::Array(..) => Expr::new(Op::Index, [operand, self.index(scope, parts.len(), depth)]),
            _ => Expr::new(Op::Field(part), [operand]),
        })
    }

    /// A call of some node or function whose result fits, if there is one.
    pub fn any_call(&mut self, scope: Scope<'_>, ty: &Type, depth: usize) -> Option<Expr> {
        if self.program.is_kind2 {
            return self.kind2_call(scope, ty, depth);
        }
        let fits = |outputs: &[Type]| ty.accepts(&Type::of_outputs(outputs));
        if let Some(function) = self.program.functions.first().filter(|it| fits(&it.outputs)).cloned()
            && self.chance(50)
        {
            let args = function.inputs.iter().map(|input| self.argument(scope, input, depth)).collect();
            return Some(Expr::typed(Op::Function(0), args, Type::of_outputs(&function.outputs)));
        }
        let nodes = self.program.nodes.iter().enumerate();
        let callees: Vec<usize> = nodes.filter(|(_, node)| fits(&node.types(&node.outputs))).map(|it| it.0).collect();
        let is_allowed = !(callees.is_empty() || self.features.portable && scope.in_condact);
        is_allowed.then(|| self.pick(&callees)).map(|callee| self.call(scope, callee, depth))
    }

    pub fn call(&mut self, scope: Scope<'_>, callee: usize, depth: usize) -> Expr {
        let node = &self.program.nodes[callee];
        let (inputs, outputs) = (node.types(&node.inputs), node.types(&node.outputs));
        let is_clocked = self.features.condact && self.chance(50);
        let inner = Scope { guard: Guard::Unguarded, in_condact: scope.in_condact || is_clocked, ..scope };
        let mut args: Vec<Expr> = inputs.iter().map(|input| self.argument(inner, input, depth)).collect();
        if !is_clocked {
            return Expr::typed(Op::Call(callee), args, Type::of_outputs(&outputs));
        }
        args.insert(0, self.expr(inner, &Type::Bool, depth.min(1)));
        for output in &outputs {
            let is_literal = self.chance(50) || (self.features.portable && scope.node.name != "top");
            args.push(if is_literal { self.literal(output) } else { self.expr(inner, output, depth.min(1)) });
        }
        Expr::typed(Op::Condact(callee), args, Type::of_outputs(&outputs))
    }

    /// A step of a counter or a state machine, which gives long counterexamples and proofs that need invariants.
    pub fn next_state(&mut self, scope: Scope<'_>, variable: usize) -> Expr {
        let before = Expr::new(Op::Pre, [scope.node.read(variable)]);
        let ty = &before.ty.clone();
        let advanced = match ty.bounds() {
            Some(_) if *ty == Type::Bool => {
                Expr::binary(self.pick(&[And, Or, Xor]), before.clone(), self.expr(scope, ty, 1))
            }
            Some((low, high)) => (low..high).rev().fold(self.literal(ty), |rest, value| {
                let is_at = Expr::binary(Equal, before.clone(), Expr::scalar(ty, Value::int(value)));
                Expr::new(Op::If, [is_at, Expr::scalar(ty, Value::int(value + 1)), rest])
            }),
            None => {
                let step = if self.chance(70) { Expr::scalar(ty, Value::int(1)) } else { self.atom(scope, ty) };
                Expr::binary(self.pick(&[Add, Add, Subtract]), before.clone(), step)
            }
        };
        if self.chance(35) {
            return advanced;
        }
        let otherwise = if self.chance(70) { before } else { self.atom(scope, ty) };
        Expr::new(Op::If, [self.expr(scope, &Type::Bool, 1), advanced, otherwise])
    }

    /// Mostly keeps a number that is fed back to finitely many values.
    pub fn bounded(&mut self, expr: Expr, ty: &Type) -> Expr {
        if !matches!(ty, Type::Int | Type::Real) || (self.features.unbounded && self.chance(60)) {
            return expr;
        }
        let limit = Value::int(self.rng.i128(3..=9));
        if *ty == Type::Int && self.chance(60) {
            return Expr::binary(Mod, expr, Expr::scalar(ty, limit));
        }
        let beyond = |op, limit| Expr::binary(op, expr.clone(), Expr::scalar(ty, limit));
        let is_outside = Expr::binary(Or, beyond(Greater, limit), beyond(Less, limit.negated()));
        Expr::new(Op::If, [is_outside, self.literal(ty), expr])
    }

    /// A disjunction of simple facts about the variables, as invariants and assumptions often are.
    pub fn clause(&mut self, scope: Scope<'_>) -> Expr {
        if self.chance(15) && scope.guard == Guard::Unguarded && scope.allowed == Allowed::Anything {
            let later = self.clause(Scope { guard: Guard::Guarded, ..scope });
            return Expr::new(Op::Arrow, [Expr::scalar(&Type::Bool, Value::int(1)), later]);
        }
        let first = self.fact(scope);
        (0..self.pick(&[0, 1, 1, 2])).fold(first, |clause, _| Expr::binary(Or, clause, self.fact(scope)))
    }

    pub fn fact(&mut self, scope: Scope<'_>) -> Expr {
        let paths = paths(scope);
        if paths.is_empty() {
            return self.atom(scope, &Type::Bool);
        }
        let mut subject = self.pick(&paths);
        let ty = subject.ty.clone();
        if self.chance(30) && self.may_look_back(scope) && subject.reads_variable() && scope.extra.is_empty() {
            subject = Expr::new(Op::Pre, [subject]);
        }
        if ty == Type::Bool && self.chance(75) {
            return if self.chance(50) { subject } else { Expr::new(Op::Not, [subject]) };
        }
        let depth = self.rng.usize(..2);
        let other = if self.chance(50) { self.literal(&ty) } else { self.expr(scope, &ty.widened(), depth) };
        let other = if other == subject { self.literal(&ty) } else { other };
        Expr::binary(self.relation(&ty), subject, other)
    }
}

/// The readable variables and all their parts.
pub fn paths(scope: Scope<'_>) -> Vec<Expr> {
    let is_readable = |&it: &usize| it < scope.readable && (scope.hidden | scope.past_only) >> it & 1 == 0;
    let variables = scope.node.declared().filter(is_readable).map(|it| scope.node.read(it));
    let extra = scope.extra.iter().filter(|it| scope.allowed == Allowed::Anything || !it.any(&|it| it.op == Op::Pre));
    let mut paths: Vec<Expr> = variables.chain(extra.cloned()).collect();
    let mut next = 0;
    while let Some(whole) = paths.get(next).cloned() {
        paths.extend((0..whole.ty.parts().len()).map(|part| match whole.ty {
            Type::Array(..) => Expr::new(Op::Index, [whole.clone(), Expr::int(part as i128)]),
            _ => Expr::new(Op::Field(part), [whole.clone()]),
        }));
        next += 1;
    }
    paths
}
