//! Shapes on which Pith once gave a wrong answer, and which random expressions hardly ever take.

use super::Binary::*;
use super::generator::Generator;
use super::terms::Scope;
use super::{Expr, Node, Op, Role, Statement, Type};
use crate::hunt::reference::Value;

impl Generator {
    /// Now and then, a value of the type in one of these shapes.
    pub fn corner(&mut self, scope: Scope<'_>, ty: &Type) -> Option<Expr> {
        if self.program.is_kind2 {
            return None;
        }
        let looks_back = self.features.unguarded && ty.is_scalar();
        Some(match self.rng.u32(..40) {
            // The first value of this `pre` may be outside the range of both its sides.
            0 | 1 if looks_back && ty.is_integer() => {
                let narrow = self.type_where(|other| matches!(other, Type::Range(..)) || other == ty);
                let later = self.expr(scope, if ty.accepts(&narrow) { &narrow } else { ty }, 0);
                Expr::new(Op::Pre, [Expr::new(Op::Arrow, [self.literal(ty), later])])
            }
            // One side of this `if` may be taken only before the run.
            2 | 3 if looks_back => Expr::new(Op::Pre, [self.choice(scope, ty)]),
            // Splitting the array makes the divisor a constant.
            4 | 5 if *ty == Type::Int && !self.features.portable => {
                let divisor = if self.features.nonlinear { 0 } else { self.rng.i128(-3..=-1) };
                let other = Some(self.expr(scope, ty, 0)).filter(Expr::reads_variable)?;
                let divisor = Expr::new(Op::Index, [Expr::array(vec![Expr::int(divisor), other]), Expr::int(0)]);
                Expr::binary(self.pick(&[Div, Mod]), self.expr(scope, ty, 0), divisor)
            }
            _ => return None,
        })
    }

    /// An argument of a call: often an `if`, whose branches must fit the parameter, or a `pre` over arithmetic.
    pub fn argument(&mut self, scope: Scope<'_>, ty: &Type, depth: usize) -> Expr {
        match self.rng.u32(..10) {
            0 | 1 if depth > 0 => self.choice(scope, ty),
            2 if self.program.is_kind2 => self.expr(scope, &ty.widened(), depth.min(1)),
            2 if *ty == Type::Int && self.features.unguarded && !self.features.portable => {
                Expr::new(Op::Pre, [Expr::binary(Add, self.expr(scope, ty, 0), Expr::int(1))])
            }
            _ => self.expr(scope, ty, depth.min(1)),
        }
    }

    fn choice(&mut self, scope: Scope<'_>, ty: &Type) -> Expr {
        Expr::new(Op::If, [self.expr(scope, &Type::Bool, 0), self.literal(ty), self.expr(scope, ty, 0)])
    }

    /// Adds `x = x + 1`. Nothing reads it, so slicing drops it, and it must end no run.
    pub fn unread_loop(&mut self) {
        let main = self.program.main_mut();
        let itself = Expr::typed(Op::Variable(main.variables.len()), Vec::new(), Type::Int);
        main.add_local("l", Type::Int, Expr::binary(Add, itself, Expr::int(1)));
        self.program.has_loops = true;
    }

    /// Adds a property that an assertion defines and another discharges, as generators of contracts write them.
    pub fn discharged_assumption(&mut self) {
        let mut main: Node = self.program.nodes.pop().expect("a main node");
        let assumption = self.clause(Scope::new(&main, main.inputs.len()));
        let fits = main.add_variable("i", Type::Bool);
        main.inputs.push(fits);
        let assumed = main.add_local("v", Type::Bool, assumption.clone());
        let weaker = Expr::binary(Or, assumption, Expr::scalar(&Type::Bool, Value::truth(false)));
        for expr in [main.read(assumed), Expr::binary(Equal, main.read(fits), weaker)] {
            let number = main.statements.iter().filter(|it| matches!(it.role, Role::Asserts(_))).count();
            main.statements.push(Statement { role: Role::Asserts(number), expr });
        }
        let property = main.add_local("p", Type::Bool, main.read(fits));
        main.properties.push(property);
        self.program.nodes.push(main);
    }
}
