//! Tells the design from what is written about it.
//!
//! The design is what the main node's outputs read, and any logic that nothing looks at. It is never a property's own
//! text, an assertion or a contract, nor an observer: an equation that only those read.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::flat::{Flat, NodeId, Scalar};
use super::origins::{PropertyKind, Role};
use crate::lustre::ast::BinaryOp;
use crate::system::{ElementId, VarId};

/// Sets `is_design` in the origins of the elements.
pub(super) fn mark(flat: &mut Flat) {
    let text = own_text(flat);
    let roots = outputs(flat, &text);
    let design = Cone::of(flat, &roots, Vec::new(), &text);
    let watchers = flat.assertions.iter().map(|it| it.value).chain(flat.unchecked.iter().map(|(node, _)| *node));
    let watched = Cone::of(flat, &flat.properties, watchers.collect(), &FixedBitSet::new());

    let instance = |element: ElementId| flat.origins.element(element).instance.as_str();
    let in_design: FxHashSet<&str> = design.elements.iter().copied().map(instance).chain([""]).collect();
    let observers: FxHashSet<&str> =
        watched.elements.iter().copied().map(instance).filter(|it| !in_design.contains(it)).collect();
    let is_in_observer = |instance: &str| {
        let callers = instance.match_indices('.').map(|(at, _)| &instance[..at]);
        callers.chain([instance]).any(|it| observers.contains(it))
    };
    let is_idle = |&variable: &VarId| {
        let element = flat.equation(variable).and_then(|equation| equation.element);
        !design.variables.contains(variable.index()) && element.is_some_and(|it| !is_in_observer(instance(it)))
    };
    let idle = Cone::of(flat, &Vec::from_iter(flat.variable_ids().filter(is_idle)), Vec::new(), &watched.variables);
    for element in design.elements.into_iter().chain(idle.elements) {
        flat.origins.elements[element.index()].is_design = true;
    }
}

/// The variables that a property in a body states outright, through `and` and `->` alone.
fn own_text(flat: &Flat) -> FixedBitSet {
    let (mut text, mut seen) =
        (FixedBitSet::with_capacity(flat.names.len()), FixedBitSet::with_capacity(flat.nodes.len()));
    let stated = flat.unchecked.iter().filter(|(_, kind)| *kind == PropertyKind::Stated);
    let mut pending: Vec<NodeId> = stated.map(|(node, _)| *node).collect();
    for (&variable, origin) in flat.properties.iter().zip(&flat.origins.properties) {
        let Some(equation) = flat.equation(variable).filter(|_| origin.kind == PropertyKind::Stated) else { continue };
        text.insert(variable.index());
        pending.push(match flat[equation.value].kind {
            Scalar::Binary(BinaryOp::Implies, _, claim) if flat.origins.variable(variable).role == Role::Generated => {
                claim
            }
            _ => equation.value,
        });
    }
    while let Some(node) = pending.pop() {
        match flat[node].kind {
            _ if seen.put(node.index()) => {}
            Scalar::Var(variable) => {
                text.insert(variable.index());
                pending.extend(flat.equation(variable).map(|equation| equation.value));
            }
            Scalar::Binary(BinaryOp::And | BinaryOp::Arrow, left, right) => pending.extend([left, right]),
            Scalar::Part(_, inner) => pending.push(inner),
            _ => {}
        }
    }
    text
}

/// A main node that returns nothing but properties is a test bench. Its design is what its locals take from calls, or
/// if there is no such call, all the rest.
fn outputs(flat: &Flat, text: &FixedBitSet) -> Vec<VarId> {
    let role = |variable: VarId| flat.origins.variable(variable).role;
    let takes_result = |variable: VarId| {
        let value = flat.equation(variable).map(|equation| &flat[equation.value].kind);
        matches!(value, Some(&Scalar::Var(result)) if matches!(role(result), Role::Inlined | Role::Generated))
    };
    let choices: [&dyn Fn(VarId) -> bool; 3] = [
        &|variable| role(variable) == Role::Output,
        &|variable| role(variable) == Role::Local && takes_result(variable),
        &|variable| matches!(role(variable), Role::Local | Role::Inlined),
    ];
    let chosen = |is_chosen: &dyn Fn(VarId) -> bool| {
        Vec::from_iter(flat.variable_ids().filter(|&variable| !text.contains(variable.index()) && is_chosen(variable)))
    };
    choices.into_iter().map(chosen).find(|roots| !roots.is_empty()).unwrap_or_default()
}

/// All that some variables and expressions read.
struct Cone {
    variables: FixedBitSet,
    elements: Vec<ElementId>,
}

impl Cone {
    /// It stops short of the variables of `border`.
    fn of(flat: &Flat, roots: &[VarId], mut nodes: Vec<NodeId>, border: &FixedBitSet) -> Self {
        let mut cone = Self { variables: FixedBitSet::with_capacity(flat.names.len()), elements: Vec::new() };
        let (mut variables, mut seen) = (roots.to_vec(), FixedBitSet::with_capacity(flat.nodes.len()));
        let calls = flat.hidden_calls.iter().enumerate();
        let call_of: FxHashMap<VarId, usize> =
            calls.flat_map(|(call, it)| it.outputs.iter().map(move |&output| (output, call))).collect();
        let mut entered = FxHashSet::default();
        loop {
            while let Some(node) = nodes.pop() {
                match &flat[node].kind {
                    _ if seen.put(node.index()) => continue,
                    Scalar::Var(variable) => variables.push(*variable),
                    Scalar::Part(element, _) => cone.elements.push(*element),
                    _ => {}
                }
                flat[node].kind.each_operand(|operand| nodes.push(operand));
            }
            let Some(variable) = variables.pop() else { return cone };
            if border.contains(variable.index()) || cone.variables.put(variable.index()) {
                continue;
            }
            if let Some(equation) = flat.equation(variable) {
                cone.elements.extend(equation.element);
                nodes.push(equation.value);
            }
            if let Some(&call) = call_of.get(&variable).filter(|&&call| entered.insert(call)) {
                variables.extend(&flat.hidden_calls[call].inputs);
            }
        }
    }
}
