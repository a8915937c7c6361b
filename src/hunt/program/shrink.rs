//! Makes a program smaller for as long as it still shows a fault.
//!
//! A candidate may use something that it no longer declares. The caller's test rejects those.

use super::print::print;
use super::{Body, Expr, Op, Program, Role};
use crate::hunt::reference::Value;

pub fn shrink(mut program: Program, mut still_fails: impl FnMut(&Program) -> bool) -> Program {
    let size = |program: &Program| print(program).whole().len();
    loop {
        let before = size(&program);
        for candidates in [removals, simplifications] {
            // After a success the next candidate has about the same position, so the scan goes on from there.
            let mut position = 0;
            while let Some((offset, smaller)) = (candidates(&program).into_iter().skip(position).enumerate())
                .find(|(_, candidate)| size(candidate) < size(&program) && still_fails(candidate))
            {
                (program, position) = (smaller, position + offset);
            }
        }
        if size(&program) == before {
            return program;
        }
    }
}

fn edited(program: &Program, edit: impl FnOnce(&mut Program)) -> Program {
    let mut copy = program.clone();
    edit(&mut copy);
    copy
}

fn removals(program: &Program) -> Vec<Program> {
    let mut found = Vec::new();
    let main = program.nodes.len() - 1;
    for (position, &index) in program.order.iter().enumerate().rev() {
        let node = &program.nodes[index];
        if index != main {
            found.push(edited(program, |it| _ = it.order.remove(position)));
        }
        found.push(edited(program, |it| it.nodes[index].annotated = None));
        found.extend(
            (0..node.properties.len()).map(|at| edited(program, |it| _ = it.nodes[index].properties.remove(at))),
        );
        for (at, statement) in node.statements.iter().enumerate() {
            let defined = statement.defined();
            let without = edited(program, |it| {
                let node = &mut it.nodes[index];
                node.statements.remove(at);
                let is_left_over =
                    |role: &Role| matches!(role, Role::Ensures(it) | Role::Refines(it) if defined.contains(it));
                node.statements.retain(|statement| !is_left_over(&statement.role));
                for list in
                    [&mut node.locals, &mut node.outputs, &mut node.ghosts].into_iter().chain(&mut node.annotated)
                {
                    list.retain(|variable| !defined.contains(variable));
                }
            });
            let as_inputs = edited(&without, |it| it.nodes[index].inputs.extend(defined));
            found.extend([without, as_inputs]);
        }
        found.extend((0..node.inputs.len()).map(|at| edited(program, |it| remove_input(it, index, at))));
        if node.body != Body::Imported {
            found.push(edited(program, |it| it.nodes[index].body = Body::Plain));
        }
    }
    found.retain(arities_agree);
    found.push(edited(program, |it| it.included = 0));
    found.push(edited(program, |it| _ = it.free_constants.pop()));
    found.extend((0..program.constants.len()).map(|at| edited(program, |it| _ = it.constants.remove(at))));
    found.extend((0..program.types.len()).map(|at| edited(program, |it| _ = it.types.remove(at))));
    found.push(edited(program, |it| it.functions.clear()));
    found
}

/// Removes an input, with its refinement and the argument that each call gives it.
fn remove_input(program: &mut Program, node: usize, position: usize) {
    fn remove_argument(expr: &mut Expr, node: usize, position: usize) {
        let leading = match expr.op {
            Op::Call(callee) if callee == node => Some(0),
            Op::Condact(callee) if callee == node => Some(1),
            Op::Clocked(callee, it) if callee == node => Some(usize::from(it.has_clock) + usize::from(it.has_restart)),
            _ => None,
        };
        if let Some(leading) = leading.filter(|leading| leading + position < expr.args.len()) {
            expr.args.remove(leading + position);
        }
        expr.args.iter_mut().for_each(|arg| remove_argument(arg, node, position));
    }
    let input = program.nodes[node].inputs.remove(position);
    program.nodes[node].statements.retain(|it| !matches!(it.role, Role::Refines(variable) if variable == input));
    for statement in program.nodes.iter_mut().flat_map(|node| &mut node.statements) {
        remove_argument(&mut statement.expr, node, position);
    }
}

/// Whether each call still has an argument for each input.
fn arities_agree(program: &Program) -> bool {
    let is_short = |expr: &Expr| {
        program.call(expr).is_some_and(|call| call.arguments.len() < program.nodes[call.node].inputs.len())
    };
    !program.order.iter().flat_map(|&node| &program.nodes[node].statements).any(|it| it.expr.any(&is_short))
}

fn simplifications(program: &Program) -> Vec<Program> {
    let mut found = Vec::new();
    for &index in program.order.iter().rev() {
        for (at, statement) in program.nodes[index].statements.iter().enumerate() {
            let replaced = |expr| edited(program, |it| it.nodes[index].statements[at].expr = expr);
            found.extend(simpler(program, &statement.expr).into_iter().map(replaced));
        }
    }
    found
}

fn simpler(program: &Program, expr: &Expr) -> Vec<Expr> {
    let literal = |wanted: i128| {
        Expr::literal(&expr.ty, &mut |ty| Value::int(ty.bounds().map_or(wanted, |(low, high)| wanted.clamp(low, high))))
    };
    let mut found = vec![literal(0), literal(1)];
    found.dedup();
    let below = expr.args.iter().chain(expr.args.iter().flat_map(|arg| &arg.args));
    let fits = |part: &&Expr| {
        let loses_binder = expr.binds() && part.any(&|it| matches!(it.op, Op::Bound(_)));
        part.ty.widened() == expr.ty.widened() && !part.is_merged_call(program) && !loses_binder
    };
    found.extend(below.filter(fits).cloned());
    if matches!(expr.op, Op::Constant(_)) {
        return found;
    }
    for (position, arg) in expr.args.iter().enumerate() {
        // The text does not show a bound variable as an operand, nor the clock of a branch of `merge`.
        if position == 0 && (expr.binds() || expr.op == Op::Merge || expr.is_merged_call(program)) {
            continue;
        }
        let is_index = position == 1 && matches!(expr.op, Op::Index | Op::SetIndex);
        // The reference takes only a literal for a constant index.
        let is_usable = |it: &Expr| !is_index || it.reads_variable() || it.as_literal().is_some();
        found.extend(simpler(program, arg).into_iter().filter(is_usable).map(|replacement| {
            let mut args = expr.args.clone();
            args[position] = replacement;
            expr.with_args(args)
        }));
    }
    found
}
