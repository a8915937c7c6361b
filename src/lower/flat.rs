//! A program of one node whose variables are all scalar. Nothing in it is simplified, since slicing and
//! the values before step 0 depend on how an equation is written.

use std::ops::Index;

use rustc_hash::{FxHashMap, FxHashSet};

use super::causality::Causality;
use super::hazards::{FlatHazard, Guard};
use super::instances::InstanceId;
use super::origins::{Origins, PropertyKind, ScalarType};
use super::ranges::Range;
use super::words::WordOperation;
use crate::lustre::ast::{BinaryOp, ExprId, UnaryOp};
use crate::lustre::{Span, Word};
use crate::system::{Element, ElementId, FunctionId, Sort, Value, VarId};

#[derive(Default)]
pub(super) struct Flat {
    pub nodes: Vec<Node>,
    /// By variable.
    pub names: Vec<String>,
    /// By variable: its equation.
    pub equations: Vec<Option<Conjunct>>,
    pub assertions: Vec<Conjunct>,
    pub properties: Vec<VarId>,
    pub elements: Vec<Element>,
    pub origins: Origins,
    /// By instance: when it runs, unless always.
    pub clocks: Vec<Option<Clock>>,
    /// The condition of each `if`, by its place in the source. Kept only to list branches.
    pub conditions: FxHashMap<(InstanceId, ExprId), NodeId>,
    /// For a condition that some `pre` evaluates anew: that condition one step earlier. Kept only to list branches.
    pub earlier_conditions: FxHashMap<NodeId, NodeId>,
    /// The variables that store the operand of a `pre`.
    pub stored: FxHashSet<VarId>,
    /// Values that go to no variable, yet must fit a declared type: arguments of functions, fields and enums.
    pub typed: Vec<(NodeId, Range)>,
    /// In Kind 2's dialect: each branch with the condition under which it is taken. Kept only to list branches.
    pub branches: Vec<(InstanceId, &'static str, Span, NodeId)>,
    /// In Kind 2's dialect: what must not depend on what within one step.
    pub causality: Causality,
    /// In Kind 2's dialect: the properties that another analysis checks, and the ghosts of contracts.
    pub unchecked: Vec<(NodeId, PropertyKind)>,
    pub hidden_calls: Vec<HiddenCall>,
    pub hazards: Vec<FlatHazard>,
    /// One without a condition tests for the first step.
    pub guards: Vec<Guard<Option<NodeId>>>,
}

/// A call of a node that its contract stands for, so that no equation leads from its outputs to its inputs.
pub(super) struct HiddenCall {
    pub inputs: FxHashSet<VarId>,
    pub outputs: FxHashSet<VarId>,
}

/// The right side of an equation, or an assertion.
#[derive(Clone, Copy)]
pub(super) struct Conjunct {
    pub value: NodeId,
    pub element: Option<ElementId>,
}

#[derive(Clone, Copy)]
pub(super) struct Clock {
    /// True at the steps at which the instance runs.
    pub tick: NodeId,
    /// True up to and including the first tick.
    pub init: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct NodeId(pub u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct Node {
    pub kind: Scalar,
    pub sort: Sort,
    /// Its type, if that is a machine integer.
    pub word: Option<Word>,
    /// Whether it holds a `pre` or `->`.
    pub is_temporal: bool,
    pub span: Span,
}

#[derive(Clone)]
pub(super) enum Scalar {
    Literal(Value),
    /// The position of the value, and the enum's type among the program's.
    EnumValue(u32, crate::lustre::types::TypeId),
    Var(VarId),
    /// The operand of a `pre` is never temporal.
    Unary(UnaryOp, NodeId),
    Binary(BinaryOp, NodeId, NodeId),
    If(NodeId, NodeId, NodeId),
    Call(FunctionId, Box<[NodeId]>),
    /// An operation on machine integers. A literal one is a cast of an `int`.
    Word(Word, WordOperation, Box<[NodeId]>),
    /// A branch or conjunct that is an element of its own.
    Part(ElementId, NodeId),
}

impl Scalar {
    pub fn each_operand(&self, mut visit: impl FnMut(NodeId)) {
        match *self {
            Self::Literal(_) | Self::EnumValue(..) | Self::Var(_) => {}
            Self::Unary(_, a) | Self::Part(_, a) => visit(a),
            Self::Binary(_, a, b) => [a, b].into_iter().for_each(visit),
            Self::If(a, b, c) => [a, b, c].into_iter().for_each(visit),
            Self::Call(_, ref arguments) | Self::Word(_, _, ref arguments) => arguments.iter().copied().for_each(visit),
        }
    }

    /// Whether an equation with this right side only names a variable or a literal.
    pub fn is_alias(&self) -> bool {
        matches!(self, Self::Literal(_) | Self::EnumValue(..) | Self::Var(_))
    }
}

impl Index<NodeId> for Flat {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl Flat {
    pub fn equation(&self, variable: VarId) -> Option<Conjunct> {
        self.equations[variable.index()]
    }

    pub fn variable_ids(&self) -> impl Iterator<Item = VarId> + use<> {
        (0..self.names.len() as u32).map(VarId)
    }

    /// The type of a node of this kind, if that is a machine integer.
    pub fn word_of(&self, kind: &Scalar) -> Option<Word> {
        match *kind {
            Scalar::Var(variable) => self.origins.variable(variable).ty.word(),
            Scalar::Call(function, _) => self.origins.function(function).output.1.word(),
            Scalar::Word(word, operation, _) => (operation != WordOperation::ToInt).then_some(word),
            Scalar::Unary(UnaryOp::Pre, same)
            | Scalar::Binary(BinaryOp::Arrow, same, _)
            | Scalar::If(_, same, _)
            | Scalar::Part(_, same) => self[same].word,
            _ => None,
        }
    }

    /// The type of a variable that may hold any value in the node's place.
    pub fn widest_type(&self, node: NodeId) -> ScalarType {
        self[node].word.map_or(ScalarType::unbounded(self[node].sort), ScalarType::Word)
    }

    /// Whether the variable only names a literal, perhaps through other variables.
    pub fn names_literal(&self, variable: VarId) -> bool {
        let source = |value: &NodeId| match self[*value].kind {
            Scalar::Var(next) => Some(self.equation(next)?.value),
            _ => None,
        };
        let chain = std::iter::successors(self.equation(variable).map(|equation| equation.value), source);
        // The bound ends a cycle of aliases.
        chain.take(self.names.len()).any(|value| matches!(self[value].kind, Scalar::Literal(_) | Scalar::EnumValue(..)))
    }
}
