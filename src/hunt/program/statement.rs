//! What a node says: its equations, assertions and properties, and the items of its contract.

use std::slice;

use super::{Binary, Expr, Node, Op};

#[derive(Clone, Debug)]
pub struct Statement {
    pub role: Role,
    pub expr: Expr,
}

#[derive(Clone, Debug)]
pub enum Role {
    Defines(Vec<usize>),
    /// The number tells the node's assertions apart, in whatever order they stand.
    Asserts(usize),
    // The rest are Kind 2's.
    /// An array, and how many indices the equation binds.
    DefinesCells(usize, usize),
    /// Its expression is an [`Op::Block`], or one of its sides.
    Block(Vec<usize>),
    /// Its expression is a list of two: the initial values, and a block.
    Frame(Vec<usize>),
    /// The predicate in the type of a variable.
    Refines(usize),
    Checks(Check),
    Assumes {
        is_weak: bool,
    },
    Guarantees {
        is_weak: bool,
    },
    /// Its expression is the list of the requires.
    Mode(usize),
    Ensures(usize),
    /// Its expression is a call of the contract, and these variables are its outputs.
    Imports(Vec<usize>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Check {
    Invariant,
    /// Its expression is a list of the property and its guard.
    Provided,
    Reachable {
        from: Option<usize>,
        within: Option<usize>,
    },
}

impl Statement {
    pub fn defined(&self) -> &[usize] {
        match &self.role {
            Role::Defines(variables) | Role::Block(variables) | Role::Frame(variables) => variables,
            Role::DefinesCells(variable, _) | Role::Mode(variable) => slice::from_ref(variable),
            _ => &[],
        }
    }

    pub fn is_in_contract(&self, node: &Node) -> bool {
        let is_item =
            matches!(self.role, Role::Assumes { .. } | Role::Guarantees { .. } | Role::Ensures(_) | Role::Imports(_));
        is_item || self.defined().iter().any(|variable| node.ghosts.contains(variable))
    }

    /// Whether this refinement is one bound, so that the text has a subrange with `*`.
    pub fn is_open_range(&self) -> bool {
        let (Role::Refines(variable), Op::Binary(Binary::AtLeast | Binary::AtMost)) = (&self.role, self.expr.op) else {
            return false;
        };
        self.expr.args[0].op == Op::Variable(*variable) && matches!(self.expr.args[1].op, Op::Literal(_))
    }
}
