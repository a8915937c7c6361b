//! A program that passed every static check, with what the checks found out.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::ast::{Ast, ExprId, Name, Node, Symbol};
use super::types::{TypeId, Types};
use super::{Code, Diagnostic, Span};

/// What a name or call refers to. Each number is a position in the list it belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binding {
    /// The expression is no name and no call.
    None,
    /// A variable of the enclosing node.
    Variable(u32),
    Constant(u32),
    EnumValue(u32),
    /// Among [`Program::node_scopes`].
    Node(u32),
    Function(u32),
    /// Kind 2's `floor`, where the model declares no node of that name.
    Floor,
}

/// What is known of one expression.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facts {
    pub ty: TypeId,
    pub binding: Binding,
    /// Made of literals and constants alone.
    pub is_constant: bool,
    /// The same at every step, although its value may be unknown.
    pub is_static: bool,
    /// Whether it holds a call of a node with memory.
    pub calls_node: bool,
    /// The type, with its rules, that a quantifier, a choice or an ascription is written with.
    pub declared: TypeId,
}

impl Facts {
    pub(super) const UNKNOWN: Self = Self {
        ty: TypeId::ERROR,
        binding: Binding::None,
        is_constant: false,
        is_static: false,
        calls_node: false,
        declared: TypeId::ERROR,
    };
}

/// The facts on the expressions of a generic declaration, at one choice of types and sizes.
#[derive(Debug, Default)]
pub(super) struct OwnFacts {
    first: usize,
    facts: Vec<Facts>,
}

impl OwnFacts {
    pub fn of(exprs: &Range<u32>, all: &[Facts]) -> Self {
        Self { first: exprs.start as usize, facts: all[exprs.start as usize..exprs.end as usize].to_vec() }
    }

    fn get(&self, expr: ExprId) -> Option<Facts> {
        self.facts.get(expr.index().checked_sub(self.first)?).copied()
    }
}

/// The variables of a node or function. A generic node has one scope for each choice of types and sizes.
#[derive(Debug, Default)]
pub(crate) struct Scope {
    /// Among the nodes, or else the functions.
    pub node: usize,
    /// What its type parameters stand for.
    pub type_arguments: Vec<TypeId>,
    /// In the order of the signature's variables.
    pub types: Vec<TypeId>,
    /// The same, with the rules of Kind 2's subranges and refinements.
    pub declared: Vec<TypeId>,
    /// The variables and constants that the body sees, then those that the header and the contract see.
    pub(super) names: [FxHashMap<Symbol, Binding>; 2],
    /// The types of its local constants, with their rules.
    pub constant_types: Vec<TypeId>,
    pub(super) body: Span,
    /// Empty unless the node is generic.
    pub(super) facts: OwnFacts,
    /// Whether its contract has a mode, perhaps by import.
    pub has_modes: bool,
    /// Whether it has a guarantee, a mode or a rule on an output or ghost, so that its contract can stand for it.
    pub has_guarantees: bool,
}

impl Scope {
    /// The names that can be seen from a place.
    pub(super) fn visible(&self, place: Span) -> &FxHashMap<Symbol, Binding> {
        &self.names[usize::from(!self.body.contains(place))]
    }

    pub(super) fn find(&self, name: Name) -> Option<usize> {
        let &Binding::Variable(position) = self.visible(name.span).get(&name.symbol)? else { return None };
        Some(position as usize)
    }

    /// The position of a variable that the checks found declared.
    pub fn position(&self, name: Name) -> usize {
        self.find(name).expect("a checked variable")
    }
}

#[derive(Debug)]
pub(crate) struct Program {
    pub ast: Ast,
    pub types: Types,
    /// The scopes of the nodes to analyse, in order. JKind's dialect has one, its main node.
    pub tops: Vec<usize>,
    /// By node, and then those of generic nodes, whose own are empty.
    pub node_scopes: Vec<Scope>,
    pub function_scopes: Vec<Scope>,
    /// By constant: its type, with its rules.
    pub constant_types: Vec<TypeId>,
    pub warnings: Vec<Diagnostic>,
    pub(super) facts: Vec<Facts>,
    /// By application of a type that has parameters and predicates.
    pub(super) applied_facts: Vec<OwnFacts>,
    pub(super) constant_indices: FxHashMap<ExprId, usize>,
}

impl Program {
    pub fn facts(&self, expr: ExprId) -> Facts {
        self.facts[expr.index()]
    }

    /// As [`Self::facts`], where the expression may be one of this scope's generic node or of this applied type.
    pub fn facts_in(&self, scope: usize, applied_type: Option<u32>, expr: ExprId) -> Facts {
        let of_type = applied_type.and_then(|at| self.applied_facts[at as usize].get(expr));
        of_type.or_else(|| self.node_scopes[scope].facts.get(expr)).unwrap_or(self.facts(expr))
    }

    pub fn node(&self, scope: usize) -> &Node {
        &self.ast.nodes[self.node_scopes[scope].node]
    }

    pub fn node_name(&self, scope: usize) -> &str {
        &self.ast[self.node(scope).signature.name]
    }

    /// The position of the main node, or of the last top node.
    pub fn main(&self) -> usize {
        self.node_scopes[self.tops[self.tops.len() - 1]].node
    }

    /// In JKind's dialect, the value of an array index, if it is constant.
    pub fn constant_index(&self, index: ExprId) -> Option<usize> {
        self.constant_indices.get(&index).copied()
    }

    pub fn main_name(&self) -> &str {
        &self.ast[self.ast.nodes[self.main()].signature.name]
    }

    /// The error for a model in which there is nothing to check.
    pub fn no_properties(&self) -> Diagnostic {
        let message = format!("the main node `{}` has no property to check", self.main_name());
        let mut error = Diagnostic::error(Code::NoProperties, message)
            .at(self.ast.nodes[self.main()].signature.name.span)
            .help("define a Boolean variable, say `ok`, and write `--%PROPERTY ok;` between `let` and `tel`");
        let is_skipped = |node: &&Node| !node.properties.is_empty() || !node.checks.is_empty();
        if let Some(node) = self.ast.nodes.iter().find(is_skipped) {
            let name = &self.ast[node.signature.name];
            error = error.note(format!("`{name}` has properties but is never called: check it with `--main {name}`"));
        }
        error
    }
}
