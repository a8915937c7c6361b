//! The value of an expression.

use super::machine::{Cell, Leaves, Machine, Mapping};
use crate::hunt::program::{Binary, Expr, Op, Type};
use crate::hunt::reference::{Choice, Halt, Value};

impl<'p> Machine<'_, 'p> {
    pub fn test(&mut self, instance: usize, expr: &'p Expr, bound: &[Value]) -> Result<bool, Halt> {
        Ok(self.eval(instance, expr, bound)?[0].is_true())
    }

    /// The leaves of an expression in an instance that ticks. `bound` has the values of the bound variables.
    pub fn eval(&mut self, instance: usize, expr: &'p Expr, bound: &[Value]) -> Result<Leaves, Halt> {
        let (model, args) = (self.model, &expr.args);
        let mut arg = |position: usize| self.eval(instance, &args[position], bound);
        Ok(match expr.op {
            Op::Literal(value) => vec![value],
            Op::Bound(level) => vec![bound[level]],
            Op::Variable(variable) => self.stream(model.stream(instance, variable))?,
            Op::Free(number) => self.stream(number)?,
            Op::Mode(contract, mode) => {
                let mut imports = model.instances.iter().map(|it| it.call.as_ref().map(|call| (it.caller, call.node)));
                let import = imports.position(|it| it == Some((instance, contract))).expect("an imported contract");
                self.stream(model.stream(import, mode))?
            }
            Op::Constant(_) | Op::ToReal => arg(0)?,
            Op::Not => vec![Value::truth(!arg(0)?[0].is_true())],
            Op::Negate => vec![arg(0)?[0].negated()],
            Op::Floor => vec![Value::int(arg(0)?[0].floor())],
            Op::Binary(op @ (Binary::Equal | Binary::Unequal)) => {
                vec![Value::truth((arg(0)? == arg(1)?) == (op == Binary::Equal))]
            }
            Op::Binary(op) | Op::Lazy(op) => match (op, arg(0)?[0]) {
                // Skipping the right side spares the search its choices.
                (Binary::And | Binary::Implies, left) if !left.is_true() => vec![Value::truth(op != Binary::And)],
                (Binary::Or, left) if left.is_true() => vec![left],
                (_, left) => match arg(1)?[0] {
                    zero if zero == Value::int(0) && matches!(op, Binary::Divide | Binary::Div | Binary::Mod) => {
                        return Err(Halt::Undecided);
                    }
                    right => vec![left.apply(op, right).ok_or(Halt::Undecided)?],
                },
            },
            Op::If | Op::When => {
                let side = if arg(0)?[0].is_true() { 1 } else { 2 };
                arg(side)?
            }
            Op::Merge => {
                let branch = usize::try_from(arg(0)?[0].floor() + 1).ok().filter(|it| (1..args.len()).contains(it));
                arg(branch.ok_or(Halt::Impossible)?)?
            }
            Op::Compound => (0..args.len()).map(arg).collect::<Result<Vec<_>, _>>()?.concat(),
            Op::Repeat => arg(0)?.repeat(expr.ty.parts().len()),
            Op::Field(field) => arg(0)?[args[0].ty.offset(field)..][..expr.ty.width()].to_vec(),
            Op::SetField(field) => replaced(arg(0)?, expr.ty.offset(field), &arg(1)?),
            Op::SetIndex => {
                let (array, index, item) = (arg(0)?, cell(arg(1)?[0], &expr.ty), arg(2)?);
                replaced(array, index.ok_or(Halt::Undecided)? * item.len(), &item)
            }
            Op::Index => {
                let (array, index) = (arg(0)?, arg(1)?[0]);
                let width = array.len() / args[0].ty.parts().len();
                match cell(index, &args[0].ty) {
                    Some(cell) => array[cell * width..][..width].to_vec(),
                    None => self.out_of_bounds(instance, expr, [array, vec![index]].concat())?,
                }
            }
            Op::Forall | Op::Exists => {
                let (low, high) = args[0].ty.bounds().expect("a finite type");
                let mut all =
                    (low..=high).map(|value| self.test(instance, &args[1], &[bound, &[Value::int(value)]].concat()));
                let decisive = all.find(|it| *it != Ok(expr.op == Op::Forall));
                vec![Value::truth(decisive.unwrap_or(Ok(expr.op == Op::Forall))?)]
            }
            Op::Arrow => {
                let side = usize::from(self.age(instance)? > 0);
                self.eval(instance, &args[side], bound)?
            }
            Op::Pre if self.age(instance)? > 0 => self.state.cells[&Cell::At(instance, expr)].clone(),
            Op::Pre => self.first_value(instance, expr)?,
            Op::Any => self.for_this_step(instance, expr, [expr.args[0].ty.clone()].into())?,
            Op::Choose => self.choose(instance, expr)?,
            Op::Call(_) | Op::Condact(_) | Op::Clocked(..) => self.call(instance, expr)?,
            op @ (Op::Function(_) | Op::Block { .. } | Op::Gap) => unreachable!("{op:?} has no value"),
        })
    }

    fn type_of(&self, instance: usize, expr: &Expr) -> Type {
        expr.ty.at(&self.model.instances[instance].type_argument)
    }

    /// Each `pre` has an unknown of its own, which no range and no enum binds. A restart brings the same one back.
    pub(super) fn first_value(&mut self, instance: usize, delay: &'p Expr) -> Result<Leaves, Halt> {
        let base = |leaf: &Type| if matches!(leaf, Type::Enum(..)) { Type::Int } else { leaf.widened() };
        let types = self.type_of(instance, delay).leaves().map(base).collect();
        if !self.model.may_restart(instance) {
            return self.for_this_step(instance, delay, types);
        }
        self.remembered(Cell::First(instance, delay), |machine| machine.for_this_step(instance, delay, types))
    }

    fn for_this_step(&mut self, instance: usize, expr: &'p Expr, types: Vec<Type>) -> Result<Leaves, Halt> {
        if let Some(value) = self.passing.get(&Cell::At(instance, expr)) {
            return Ok(value.clone());
        }
        let value: Leaves = types.iter().map(|ty| self.chooser.choose(Choice::Result, ty)).collect::<Result<_, _>>()?;
        self.passing.insert(Cell::At(instance, expr), value.clone());
        Ok(value)
    }

    /// A mapping from the variables that the predicate reads.
    fn choose(&mut self, instance: usize, expr: &'p Expr) -> Result<Leaves, Halt> {
        let mut arguments = Vec::new();
        for variable in expr.parts().into_iter().filter(|it| matches!(it.op, Op::Variable(_))) {
            arguments.extend(self.eval(instance, variable, &[])?);
        }
        let choose = |machine: &mut Self| Ok(vec![machine.chooser.choose(Choice::Result, &expr.args[0].ty)?]);
        self.remembered(Cell::Result(Mapping::Choose(expr), arguments), choose)
    }

    /// The language does not say when two arrays are the same here. So this takes equal cells to give equal results,
    /// which every reading allows, and tells the search that there may be other runs.
    fn out_of_bounds(&mut self, instance: usize, read: &Expr, arguments: Leaves) -> Result<Leaves, Halt> {
        self.chooser.note_omission();
        let ty = self.type_of(instance, read);
        let choose =
            |machine: &mut Self| ty.leaves().map(|leaf| machine.chooser.choose(Choice::Result, leaf)).collect();
        self.remembered(Cell::Result(Mapping::OutOfBounds(ty.clone()), arguments), choose)
    }

    /// Between its ticks a call holds its outputs, and before the first the defaults of the caller's first step.
    fn call(&mut self, caller: usize, expr: &'p Expr) -> Result<Leaves, Halt> {
        let (model, callee) = (self.model, self.model.callee(caller, expr));
        let instance = &model.instances[callee];
        let parts: Result<Vec<Leaves>, Halt> = if self.ticks(callee)? {
            instance.node.outputs.iter().map(|&output| self.stream(model.stream(callee, output))).collect()
        } else if self.age(caller)? == 0 {
            instance.call.iter().flat_map(|call| call.defaults).map(|default| self.eval(caller, default, &[])).collect()
        } else {
            return Ok(self.state.cells[&Cell::At(caller, expr)].clone());
        };
        Ok(parts?.concat())
    }
}

fn cell(index: Value, array: &Type) -> Option<usize> {
    usize::try_from(index.floor()).ok().filter(|&index| index < array.parts().len())
}

fn replaced(mut whole: Leaves, offset: usize, part: &[Value]) -> Leaves {
    whole[offset..][..part.len()].copy_from_slice(part);
    whole
}
