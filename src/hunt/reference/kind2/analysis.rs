//! Which nodes are analysed, and which called nodes an analysis sees only through their contracts.

use std::collections::BTreeSet;

use crate::hunt::program::{Body, Node, NodeKind, Program, Role};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Flags {
    pub modular: bool,
    pub compositional: bool,
    /// Whether the items of contracts are elements only if they are marked `weakly`.
    pub only_weak: bool,
    /// Whether equations and assertions are elements too.
    pub has_equations: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Analysis {
    pub flags: Flags,
    pub top: usize,
    /// Whether it is of the contract alone.
    pub is_of_modes: bool,
    /// The nodes that keep their bodies, whatever the flags say.
    pub revealed: BTreeSet<usize>,
}

impl Analysis {
    pub fn hides(&self, program: &Program, callee: usize) -> bool {
        let node = &program.nodes[callee];
        match node.body {
            Body::Imported => true,
            _ if self.revealed.contains(&callee) => false,
            Body::Opaque => true,
            Body::Transparent => false,
            Body::Plain => self.flags.compositional && promises(program, node),
        }
    }
}

fn promises(program: &Program, node: &Node) -> bool {
    let is_promised = |variable: &usize| node.outputs.contains(variable) || node.ghosts.contains(variable);
    node.declared().filter(is_promised).any(|variable| node.variables[variable].ty.has_range())
        || node.statements.iter().any(|statement| match &statement.role {
            Role::Guarantees { .. } | Role::Mode(_) => true,
            Role::Refines(variable) => is_promised(variable),
            Role::Imports(_) => {
                program.call(&statement.expr).is_some_and(|it| promises(program, &program.nodes[it.node]))
            }
            _ => false,
        })
}

/// The nodes that get an analysis of their own.
pub fn main_nodes(program: &Program, flags: Flags) -> BTreeSet<usize> {
    let is_node = |&node: &usize| program.nodes[node].kind != NodeKind::Contract;
    let nodes = || program.order.iter().copied().filter(is_node);
    let called: BTreeSet<usize> = nodes().flat_map(|node| reached(program, node)).collect();
    let tops: BTreeSet<usize> = match program.is_main_marked {
        true => [program.nodes.len() - 1].into(),
        false => nodes().filter(|node| !called.contains(node)).collect(),
    };
    let below = tops.iter().filter(|_| flags.modular).flat_map(|&top| reached(program, top)).filter(is_node);
    below.chain(tops.iter().copied()).collect()
}

/// All that a node calls or imports, at any depth.
fn reached(program: &Program, node: usize) -> BTreeSet<usize> {
    let parts = program.nodes[node].statements.iter().flat_map(|statement| statement.expr.parts());
    let callees: BTreeSet<usize> = parts.filter_map(|part| Some(program.call(part)?.node)).collect();
    callees.iter().flat_map(|&callee| reached(program, callee)).chain(callees.iter().copied()).collect()
}
