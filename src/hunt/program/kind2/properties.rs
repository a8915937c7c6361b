//! Properties and guarantees worth checking, and questions of reachability.

use std::cmp::Reverse;

use super::bits;
use crate::hunt::program::generator::Generator;
use crate::hunt::program::print::print;
use crate::hunt::program::terms::{Allowed, Scope, paths};
use crate::hunt::program::{Binary, Check, Expr, Node, NodeKind, Op, Program, Role, Type};
use crate::hunt::reference::kind2::{Analysis, Flags, Machine, Memory, Model};
use crate::hunt::reference::{Dice, Value};

const CANDIDATES: usize = 14;
const RUNS: usize = 3;
const STEPS: usize = 6;

impl Generator {
    pub(super) fn checks(&mut self, node: &mut Node, is_top: bool) {
        let count = if is_top { self.pick(&[1, 2, 2, 3]) } else { usize::from(self.chance(20)) };
        for expr in self.likely_truths(in_body(node), count) {
            if self.chance(15) {
                let guard = self.fact(in_body(node).limited(Allowed::Operators));
                node.state(Role::Checks(Check::Provided), Expr::tuple(vec![expr, guard]));
            } else {
                node.state(Role::Checks(Check::Invariant), expr);
            }
        }
        if self.chance(if is_top { 30 } else { 8 }) {
            let scope = in_body(node);
            let expr = Expr::binary(Binary::And, self.fact(scope), self.fact(scope));
            // Kind 2 ties the step counters of all instances together, which rules out runs in which they differ.
            let may_lag = !is_top && (self.features.restarts || self.features.condact);
            let has_steps = node.kind == NodeKind::Node && !(self.features.portable && may_lag);
            let from = (has_steps && self.chance(40)).then(|| self.rng.usize(..4));
            let within = (has_steps && self.chance(40)).then(|| from.unwrap_or(0) + self.rng.usize(..3));
            node.state(Role::Checks(Check::Reachable { from, within }), expr);
        }
        for _ in 0..if is_top { self.pick(&[0, 1, 1, 2]) } else { 0 } {
            let tour = self.tour(node);
            node.state(Role::Checks(Check::Reachable { from: None, within: None }), tour);
        }
    }

    /// Asks for some values of a random run of the reference, step by step. Pith finds none if it assumes too much.
    /// Else the replay of its example compares every stream, on other inputs than the zeros that Pith prefers.
    fn tour(&mut self, node: &Node) -> Expr {
        let truth = |holds| Expr::scalar(&Type::Bool, Value::truth(holds));
        let mut streams = paths(in_body(node));
        streams.retain(|it| (it.ty.bounds().is_some() || it.ty == Type::Int) && self.rng.u32(..4) > 0);
        let trial = self.trial(node, &streams);
        let text = print(&trial);
        let model = Model::new(&trial, &text, self.analysis(&trial));
        let statements = &trial.main().statements[node.statements.len()..];
        let (mut state, mut dice, mut steps) = (Memory::default(), Dice(self.rng.fork()), Vec::new());
        let length = self.rng.usize(2..=4);
        for _ in 0..4 * STEPS {
            let mut machine = Machine::new(&model, &[], &state, &mut dice);
            let step = machine.check_assumptions().and_then(|()| {
                let values: Result<Vec<_>, _> = statements.iter().map(|it| machine.eval(0, &it.expr, &[])).collect();
                Ok((values?, machine.finish()?))
            });
            let Ok((values, next)) = step else { continue };
            let facts = streams
                .iter()
                .zip(values)
                .map(|(stream, value)| Expr::binary(Binary::Equal, stream.clone(), Expr::scalar(&stream.ty, value[0])));
            steps.push(facts.reduce(|all, fact| Expr::binary(Binary::And, all, fact)).unwrap_or_else(|| truth(true)));
            state = next;
            if steps.len() == length {
                break;
            }
        }
        let after = |earlier, now| {
            Expr::binary(Binary::And, now, Expr::new(Op::Arrow, [truth(false), Expr::new(Op::Pre, [earlier])]))
        };
        steps.into_iter().reduce(after).unwrap_or_else(|| truth(true))
    }

    /// The program so far with one more node, whose last statements have these expressions.
    fn trial(&self, node: &Node, exprs: &[Expr]) -> Program {
        let (mut trial, mut node) = (self.program.clone(), node.clone());
        exprs.iter().for_each(|expr| node.state(Role::Checks(Check::Invariant), expr.clone()));
        trial.order.push(trial.nodes.len());
        trial.nodes.push(node);
        trial
    }

    fn analysis(&self, trial: &Program) -> Analysis {
        let flags = Flags { compositional: self.features.hides_bodies, has_equations: true, ..Flags::default() };
        Analysis { flags, top: trial.nodes.len() - 1, ..Analysis::default() }
    }

    /// Formulas that a few runs did not refute, or only late. Those that need some element come first.
    pub(super) fn likely_truths(&mut self, scope: Scope<'_>, count: usize) -> Vec<Expr> {
        if count == 0 {
            return Vec::new();
        }
        let candidates: Vec<Expr> = (0..CANDIDATES).map(|_| self.formula(scope)).collect();
        let trial = self.trial(scope.node, &candidates);
        let text = print(&trial);
        let model = Model::new(&trial, &text, self.analysis(&trial));
        let items: Vec<usize> = model.claims.iter().filter_map(|claim| claim.element).collect();
        let all: Vec<usize> = (0..model.element_names.len()).collect();
        let [whole, without_items, without_all] = [&[][..], &items, &all].map(|dropped| self.survival(&model, dropped));

        let prefers_failure = !self.features.benign && self.chance(25);
        let mut ranking: Vec<usize> = (0..CANDIDATES).collect();
        ranking.sort_by_key(|&it| {
            let steps = if prefers_failure && whole[it] == STEPS { 1 } else { 2 * whole[it] };
            Reverse((steps, without_items[it] < STEPS, without_all[it] < STEPS))
        });
        ranking.into_iter().take(count).map(|it| candidates[it].clone()).collect()
    }

    /// For each candidate, the first step at which it was false in some run. They are the last statements.
    fn survival(&mut self, model: &Model<'_>, dropped: &[usize]) -> [usize; CANDIDATES] {
        let statements = &model.program.main().statements;
        let mut survived = [STEPS; CANDIDATES];
        for _ in 0..RUNS {
            let (mut state, mut dice, mut step) = (Memory::default(), Dice(self.rng.fork()), 0);
            for _ in 0..2 * STEPS {
                let mut machine = Machine::new(model, dropped, &state, &mut dice);
                if machine.check_assumptions().is_err() {
                    continue;
                }
                for (candidate, survived) in statements.iter().rev().zip(survived.iter_mut().rev()) {
                    if machine.test(0, &candidate.expr, &[]) == Ok(false) {
                        *survived = step.min(*survived);
                    }
                }
                let Ok(next) = machine.finish() else { continue };
                (state, step) = (next, step + 1);
                if step == STEPS {
                    break;
                }
            }
        }
        survived
    }
}

fn in_body(node: &Node) -> Scope<'_> {
    Scope { hidden: bits(&node.ghosts), ..Scope::new(node, node.variables.len()) }
}
