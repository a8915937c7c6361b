//! A program that passed every static check, with what the checks found out.

use rustc_hash::FxHashMap;

use super::ast::{Ast, ExprId, Name, Symbol};
use super::types::{TypeId, Types};
use super::{Code, Diagnostic};

/// What a name or call refers to. Each number is a position in the list it belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binding {
    /// The expression is no name and no call.
    None,
    /// A variable of the enclosing node.
    Variable(u32),
    Constant(u32),
    EnumValue(u32),
    Node(u32),
    Function(u32),
}

/// What is known of one expression.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facts {
    pub ty: TypeId,
    pub binding: Binding,
    /// Made of literals and constants alone.
    pub is_constant: bool,
}

/// The variables of a node or function.
#[derive(Debug, Default)]
pub(crate) struct Scope {
    /// In the order of the signature's variables.
    pub types: Vec<TypeId>,
    pub(super) positions: FxHashMap<Symbol, usize>,
}

impl Scope {
    /// The position of a variable that the checks found declared.
    pub fn position(&self, name: Name) -> usize {
        self.positions[&name.symbol]
    }
}

#[derive(Debug)]
pub(crate) struct Program {
    pub ast: Ast,
    pub types: Types,
    /// The position of the main node.
    pub main: usize,
    pub node_scopes: Vec<Scope>,
    pub function_scopes: Vec<Scope>,
    pub warnings: Vec<Diagnostic>,
    pub(super) facts: Vec<Facts>,
    pub(super) constant_indices: FxHashMap<ExprId, usize>,
}

impl Program {
    pub fn facts(&self, expr: ExprId) -> Facts {
        self.facts[expr.index()]
    }

    /// The value of an array index, if it is constant.
    pub fn constant_index(&self, index: ExprId) -> Option<usize> {
        self.constant_indices.get(&index).copied()
    }

    pub fn main_name(&self) -> &str {
        &self.ast[self.ast.nodes[self.main].signature.name]
    }

    /// The error for a model in which there is nothing to check.
    pub fn no_properties(&self) -> Diagnostic {
        let message = format!("the main node `{}` has no property to check", self.main_name());
        let mut error = Diagnostic::error(Code::NoProperties, message)
            .at(self.ast.nodes[self.main].signature.name.span)
            .help("define a Boolean variable, say `ok`, and write `--%PROPERTY ok;` between `let` and `tel`");
        if let Some(node) = self.ast.nodes.iter().find(|node| !node.properties.is_empty()) {
            let name = &self.ast[node.signature.name];
            error = error.note(format!("`{name}` has properties but is never called: check it with `--main {name}`"));
        }
        error
    }
}
