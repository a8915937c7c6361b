//! The `if` branches of every instance, each with the condition under which it is taken.

use std::collections::BTreeMap;

use super::flat::{Flat, NodeId};
use super::flatten::name_by_place;
use super::instances::{InstanceId, Instances, MAIN};
use super::translate::Translator;
use crate::lustre::ast::{BinaryOp, ExprId, ExprKind, UnaryOp};
use crate::lustre::{Program, Source, Span};
use crate::system::TermId;

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    /// `then@4:12` or `else@4:19`, after the instance's prefix.
    pub name: String,
    pub node: String,
    pub span: Span,
    /// True at the steps at which the branch is taken: its instance runs, and each enclosing `if` and `->`
    /// selects it. The operand of a `pre` and the arguments of a call are computed whatever encloses them.
    /// An unguarded `pre` also takes a branch at the first step, if it computes its operand for the step before.
    pub taken: TermId,
}

/// When an expression is computed: for the current step, then for each step before the first that a `pre` reads.
type Guards = Vec<TermId>;

pub(super) fn list(
    source: &Source,
    program: &Program,
    instances: &Instances,
    flat: &Flat,
    translator: &mut Translator,
) -> Vec<Branch> {
    let ast = &program.ast;
    if ast.is_kind2() {
        return noted(source, program, instances, flat, translator);
    }
    let mut roots: Vec<(InstanceId, ExprId)> = Vec::new();
    for (id, instance) in instances.list.iter().enumerate() {
        roots.extend(ast.nodes[instance.node].equations.iter().map(|equation| (id, equation.value.root)));
        roots.extend(instance.call.iter().flat_map(|call| call.operands().map(|operand| (call.caller, operand))));
    }
    roots.extend(ast.nodes[program.main()].assertions.iter().map(|assertion| (MAIN, assertion.condition.root)));

    let mut branches = Vec::new();
    for (id, root) in roots {
        let instance = &instances.list[id];
        let clock = flat.clocks[id];
        let tick = clock.map_or(TermId::TRUE, |clock| translator.current(clock.tick));
        let init = clock.map_or(TermId::INIT, |clock| translator.current(clock.init));
        let mut pending = vec![(root, vec![tick])];
        while let Some((expr, guards)) = pending.pop() {
            let (conditions, sides) = match ast[expr].kind {
                _ if instances.callees.contains_key(&(id, expr)) => continue,
                ExprKind::Binary(BinaryOp::Arrow, first, later) => {
                    let conditions = clock.map_or(vec![init], |clock| history(flat, translator, clock.init, &guards));
                    (conditions, [first, later])
                }
                ExprKind::If(condition, then, otherwise) => {
                    // An `if` within a constant index is gone before the model runs.
                    let Some(&test) = flat.conditions.get(&(id, condition)) else { continue };
                    pending.push((condition, guards.clone()));
                    (history(flat, translator, test, &guards), [then, otherwise])
                }
                ExprKind::Unary(UnaryOp::Pre, operand) => {
                    let unguarded = translator.terms().and([guards[0], init]);
                    // On the base clock, the operand of a `pre` over another is stored, and never computed anew.
                    let further = guards[1..].iter().copied().filter(|_| clock.is_some());
                    pending.push((operand, [tick, unguarded].into_iter().chain(further).collect()));
                    continue;
                }
                ref kind => {
                    kind.each_operand(|operand| pending.push((operand, guards.clone())));
                    continue;
                }
            };
            let terms = translator.terms();
            for (word, side, wanted) in [("then", sides[0], true), ("else", sides[1], false)] {
                let selects = |condition: TermId| if wanted { condition } else { terms.not(condition) };
                let guards: Guards =
                    guards.iter().zip(&conditions).map(|(&it, &test)| terms.and([it, selects(test)])).collect();
                if matches!(ast[expr].kind, ExprKind::If(..)) {
                    let span = ast[side].span;
                    branches.push(Branch {
                        name: name_by_place(source, &instance.prefix, word, span),
                        node: ast[ast.nodes[instance.node].signature.name].to_owned(),
                        span,
                        taken: terms.or(guards.iter().copied()),
                    });
                }
                pending.push((side, guards));
            }
        }
    }
    branches.sort_by_key(|branch| branch.span.start);
    branches
}

/// The branches that flattening noted. One that was unrolled is taken when any of its copies is.
fn noted(
    source: &Source,
    program: &Program,
    instances: &Instances,
    flat: &Flat,
    translator: &mut Translator,
) -> Vec<Branch> {
    let mut branches: BTreeMap<(u32, String), Branch> = BTreeMap::new();
    for &(instance, word, span, taken) in &flat.branches {
        let instance = &instances.list[instance];
        let (name, node) =
            (name_by_place(source, &instance.prefix, word, span), program.node_name(instance.node).to_owned());
        let branch =
            branches.entry((span.start, name.clone())).or_insert(Branch { name, node, span, taken: TermId::FALSE });
        let taken = translator.current(taken);
        branch.taken = translator.terms().or([branch.taken, taken]);
    }
    branches.into_values().collect()
}

/// A condition now, then one step earlier and so on: for each guard, as far as the model evaluates it.
fn history(flat: &Flat, translator: &mut Translator, condition: NodeId, guards: &Guards) -> Vec<TermId> {
    let nodes = std::iter::successors(Some(condition), |node| flat.earlier_conditions.get(node).copied());
    nodes.take(guards.len()).map(|node| translator.current(node)).collect()
}
