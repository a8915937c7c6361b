//! The syntax tree. Expressions live in one table, operands before their operator, so most passes
//! are plain loops and dropping a deep tree needs no recursion.

mod declaration;
mod expression;
mod node;

use std::ops::Index;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Dialect, Span};
pub(crate) use declaration::*;
pub(crate) use expression::*;
pub(crate) use node::*;

/// An interned name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Symbol(u32);

#[derive(Debug, Default)]
pub(crate) struct Symbols {
    texts: Vec<Arc<str>>,
    known: FxHashMap<Arc<str>, Symbol>,
}

impl Symbols {
    pub fn intern(&mut self, text: &str) -> Symbol {
        self.find(text).unwrap_or_else(|| {
            let symbol = Symbol(self.texts.len() as u32);
            let text: Arc<str> = text.into();
            self.texts.push(text.clone());
            self.known.insert(text, symbol);
            symbol
        })
    }

    pub fn find(&self, text: &str) -> Option<Symbol> {
        self.known.get(text).copied()
    }
}

/// A name where it is written.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Debug, Default)]
pub(crate) struct Ast {
    /// What the tree means. It also decided how the text was grouped.
    pub dialect: Dialect,
    pub types: Vec<TypeDecl>,
    pub constants: Vec<Constant>,
    /// JKind's uninterpreted functions. Those of Kind 2 are among the nodes.
    pub functions: Vec<Signature>,
    pub nodes: Vec<Node>,
    pub exprs: Vec<Expr>,
    pub binders: Vec<Binder>,
    /// The types given with `@<...>`, by call or record literal.
    pub type_arguments: FxHashMap<ExprId, Vec<TypeExpr>>,
    /// The predicates of the refinement types outside any node and any type with parameters.
    pub predicates: Vec<Tree>,
    pub symbols: Symbols,
    /// The stretches between two tokens that may give a requirement its ID, in order.
    pub comments: Vec<Span>,
}

impl Ast {
    pub fn is_kind2(&self) -> bool {
        self.dialect == Dialect::Kind2
    }

    /// The field that the key of an update `r[f := e]` would name.
    pub fn key(&self, id: ExprId) -> Option<Name> {
        match self[id].kind {
            ExprKind::Key(symbol) => Some(Name { symbol, span: self[id].span }),
            ExprKind::Bound(binder) => Some(Name { span: self[id].span, ..self[binder].name }),
            _ => None,
        }
    }

    /// The variable that an expression is, alone or as `v = true`.
    pub fn lone_name(&self, id: ExprId) -> Option<Name> {
        let id = match self[id].kind {
            ExprKind::Binary(BinaryOp::Equal, left, right) if matches!(self[right].kind, ExprKind::Bool(true)) => left,
            _ => id,
        };
        let ExprKind::Name(symbol) = self[id].kind else { return None };
        Some(Name { symbol, span: self[id].span })
    }
}

impl Index<BinderId> for Ast {
    type Output = Binder;

    fn index(&self, id: BinderId) -> &Binder {
        &self.binders[id.0 as usize]
    }
}

impl Index<ExprId> for Ast {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.index()]
    }
}

impl Index<Symbol> for Ast {
    type Output = str;

    fn index(&self, symbol: Symbol) -> &str {
        &self.symbols.texts[symbol.0 as usize]
    }
}

impl Index<Name> for Ast {
    type Output = str;

    fn index(&self, name: Name) -> &str {
        &self[name.symbol]
    }
}
