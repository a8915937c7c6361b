//! Properties worth checking. A random formula nearly always fails at once, so a few runs pick among many.

use std::cmp::Reverse;

use super::generator::Generator;
use super::terms::Scope;
use super::{Binary, Expr, Op, Type};
use crate::hunt::reference::{Dice, Machine, Memory, Model};

const CANDIDATES: usize = 10;
const RUNS: usize = 4;
const STEPS: usize = 8;

pub fn add(generator: &mut Generator) {
    let main = generator.program.nodes.pop().expect("a main node");
    let scope = Scope::new(&main, main.variables.len());
    let candidates: Vec<Expr> = (0..CANDIDATES)
        .map(|number| if number < 2 { generator.expr(scope, &Type::Bool, 2) } else { generator.clause(scope) })
        .collect();
    generator.program.nodes.push(main);

    let mut ranked: Vec<(usize, Expr)> = survival(generator, &candidates).into_iter().zip(candidates).collect();
    // Now and then, those that fail late come before those that never did.
    let prefers_failure = generator.chance(35);
    ranked.sort_by_key(|(steps, _)| Reverse(if prefers_failure && *steps == STEPS { 1 } else { 2 * steps }));
    let mut best = ranked.into_iter().map(|(_, candidate)| candidate);
    // Only many goals get random runs before the first query.
    let takes_all = generator.chance(4);
    for _ in 0..if takes_all { CANDIDATES } else { generator.pick(&[1, 1, 2, 3]) } {
        let mut expr = best.next().expect("enough candidates");
        // A disjunction of two truths has several cores.
        if !takes_all && generator.chance(40) {
            let op = generator.pick(&[Binary::Or, Binary::Or, Binary::And]);
            expr = Expr::binary(op, expr, best.next().expect("enough candidates"));
        }
        if generator.chance(20) {
            expr = Expr::binary(Binary::Or, is_early(generator), expr);
        }
        let main = generator.program.main_mut();
        let property = main.add_local("p", Type::Bool, expr);
        main.properties.push(property);
    }
}

/// Adds a counter, and says that it is still low. That puts off the failures of a property, with all of the model
/// or with a part, beyond the depths that are tried first.
fn is_early(generator: &mut Generator) -> Expr {
    let mut main = generator.program.nodes.pop().expect("a main node");
    // A long wait is accelerated, and a step counter shows its length.
    let is_long = generator.chance(20);
    let limit = generator.rng.i128(if is_long { 25..=32 } else { 2..=9 });
    let before = Expr::new(Op::Pre, [Expr::typed(Op::Variable(main.variables.len()), Vec::new(), Type::Int)]);
    let advanced = Expr::binary(Binary::Add, before.clone(), Expr::int(1));
    let otherwise = if generator.chance(60) { before.clone() } else { Expr::int(0) };
    let mut advances = Expr::binary(Binary::Less, before, Expr::int(limit));
    if generator.chance(60) {
        advances = Expr::binary(Binary::And, advances, generator.clause(Scope::new(&main, main.variables.len())));
    }
    let next = Expr::new(Op::If, [advances, advanced, otherwise]);
    let counter = main.add_local("c", Type::Int, Expr::new(Op::Arrow, [Expr::int(0), next]));
    let is_low = Expr::binary(Binary::Less, main.read(counter), Expr::int(limit));
    generator.program.nodes.push(main);
    is_low
}

/// For each candidate, the first step at which it was false in some run.
fn survival(generator: &mut Generator, candidates: &[Expr]) -> Vec<usize> {
    let mut trial = generator.program.clone();
    let main = trial.main_mut();
    main.properties = candidates.iter().map(|it| main.add_local("p", Type::Bool, it.clone())).collect();
    let model = Model::new(&trial);
    let goals = &model.properties[..candidates.len()];
    let cone = model.cone(goals.iter().map(|goal| goal.slot), &[]);
    let mut survived = vec![STEPS; candidates.len()];
    for _ in 0..RUNS {
        let (mut state, mut dice, mut step) = (Memory::new(&model), Dice(generator.rng.fork()), 0);
        for _ in 0..2 * STEPS {
            let mut machine = Machine::new(&model, &cone, &state, &mut dice);
            if machine.assumptions_hold() != Ok(true) {
                continue;
            }
            for (goal, survived) in goals.iter().zip(&mut survived) {
                if machine.holds(goal.slot) == Ok(false) {
                    *survived = step.min(*survived);
                }
            }
            let Ok(next) = machine.finish() else { break };
            (state, step) = (next, step + 1);
            if step == STEPS {
                break;
            }
        }
    }
    survived
}
