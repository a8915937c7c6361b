//! Nodes, their statements and their contracts.

use std::ops::Range;

use super::{BinderId, ExprId, Name, Signature, Tree};
use crate::lustre::Span;

#[derive(Debug)]
pub(crate) struct Node {
    pub kind: NodeKind,
    pub opacity: Opacity,
    pub signature: Signature,
    pub contract: Contract,
    /// The locals and the statements. An imported node and a contract have none.
    pub body: Option<Span>,
    pub equations: Vec<Equation>,
    /// Each comes after the one that it stands in.
    pub blocks: Vec<Block>,
    pub frames: Vec<Frame>,
    pub assertions: Vec<Assertion>,
    /// JKind's properties.
    pub properties: Vec<Name>,
    /// Kind 2's properties.
    pub checks: Vec<Check>,
    /// The `--%IVC` list.
    pub ivc: Option<Vec<Name>>,
    /// The `--%REALIZABLE` list: the inputs that the environment chooses.
    pub realizable: Option<Vec<Name>>,
    /// Where `--%MAIN` stands.
    pub main: Option<Span>,
    /// Its own constants and those of its contract, among all.
    pub constants: Range<usize>,
    /// The predicates of its refinement types.
    pub predicates: Vec<Tree>,
    /// Whether its types can differ from call to call: by a type parameter, or a size that a `const` parameter may give.
    pub is_generic: bool,
    /// Every expression of the declaration.
    pub exprs: Range<u32>,
}

impl Node {
    pub fn new(kind: NodeKind, opacity: Opacity, signature: Signature) -> Self {
        let ghosts = signature.outputs.end..signature.outputs.end;
        Self {
            kind,
            opacity,
            signature,
            contract: Contract { ghosts, ..Contract::default() },
            body: None,
            equations: Vec::new(),
            blocks: Vec::new(),
            frames: Vec::new(),
            assertions: Vec::new(),
            properties: Vec::new(),
            checks: Vec::new(),
            ivc: None,
            realizable: None,
            main: None,
            constants: 0..0,
            predicates: Vec::new(),
            is_generic: false,
            exprs: 0..0,
        }
    }

    /// Among the signature's variables.
    pub fn locals(&self) -> Range<usize> {
        self.contract.ghosts.end..self.signature.variables.len()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    Node,
    /// A node without memory.
    Function,
    /// A contract that others import.
    Contract,
}

/// Whether callers see a node's body or only its contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Opacity {
    /// As the analysis chooses.
    Default,
    Opaque,
    Transparent,
}

#[derive(Debug)]
pub(crate) struct Equation {
    pub targets: Vec<Name>,
    /// The `i` and `j` of `m[i][j] = e`, which has one target.
    pub indices: Vec<BinderId>,
    pub value: Tree,
    /// The innermost that it stands in.
    pub arm: Option<Arm>,
    pub span: Span,
}

/// An `if` or `when` around equations. An `elsif` is a block in the second arm of another.
#[derive(Debug)]
pub(crate) struct Block {
    pub condition: Tree,
    pub is_lazy: bool,
    /// The arm that it stands in.
    pub parent: Option<Arm>,
    /// The statements of each arm. An arm that is left out has the span of the condition.
    pub arms: [Span; 2],
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Arm {
    /// Among the node's blocks.
    pub block: usize,
    /// The value that the condition has.
    pub holds: bool,
}

/// A frame block. The statements in it are among the node's.
#[derive(Debug)]
pub(crate) struct Frame {
    pub variables: Vec<Name>,
    pub initial: Vec<Equation>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Assertion {
    pub condition: Tree,
    pub span: Span,
}

/// A condition with an optional name: a property, or an item of a contract.
#[derive(Debug)]
pub(crate) struct Clause {
    pub name: Option<String>,
    pub condition: Tree,
    /// Whether it is marked `weakly`.
    pub is_weak: bool,
    /// From its first keyword.
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Check {
    pub clause: Clause,
    pub question: Question,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Question {
    Invariant,
    /// The property holds whenever this guard does, and the guard can hold.
    Provided(Tree),
    /// At a step within these bounds, both included.
    Reachable {
        from: u32,
        within: Option<u32>,
    },
}

#[derive(Debug, Default)]
pub(crate) struct Contract {
    /// Among the signature's variables.
    pub ghosts: Range<usize>,
    /// Those of the ghosts.
    pub equations: Vec<Equation>,
    pub assumptions: Vec<Clause>,
    pub guarantees: Vec<Clause>,
    pub modes: Vec<Mode>,
    pub imports: Vec<Import>,
}

impl Contract {
    /// Whether its author wrote any item.
    pub fn is_stated(&self) -> bool {
        !(self.assumptions.is_empty() && self.guarantees.is_empty() && self.modes.is_empty() && self.imports.is_empty())
    }
}

#[derive(Debug)]
pub(crate) struct Mode {
    pub name: Name,
    pub requires: Vec<Clause>,
    pub ensures: Vec<Clause>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Import {
    pub name: Name,
    /// An [`ExprKind::Import`](super::ExprKind::Import), from the keyword on.
    pub call: ExprId,
}
