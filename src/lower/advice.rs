//! Flat Lustre expressions back to terms, for invariants saved by an earlier run.
//!
//! The text may be stale or damaged, so whatever is unknown or ill-typed is dropped.

use rustc_hash::FxHashMap;

use super::origins::{Origins, ScalarType, integer, rational};
use super::translate::{binary, unary};
use crate::lustre::ast::{Ast, BinaryOp, ExprId, ExprKind, Tree, UnaryOp};
use crate::lustre::{limits, parse, parse_flat_expression};
use crate::system::{FunctionId, Sort, System, TermId, VarId};

/// The Boolean terms in `text`, which is either one expression, or a flat program whose assertions are meant.
pub(crate) fn read_invariants(system: &System, text: &str) -> Vec<TermId> {
    InvariantReader::new(system).read(text).unwrap_or_default()
}

/// Reads any number of texts over one system.
pub(crate) struct InvariantReader<'s> {
    system: &'s System,
    variables: FxHashMap<&'s str, VarId>,
    functions: FxHashMap<&'s str, FunctionId>,
    enum_values: FxHashMap<&'s str, i64>,
}

impl<'s> InvariantReader<'s> {
    pub fn new(system: &'s System) -> Self {
        Self {
            system,
            variables: system.variable_ids().map(|id| (system.variable(id).name.as_str(), id)).collect(),
            functions: (0..)
                .zip(&system.functions)
                .map(|(id, function)| (function.name.as_str(), FunctionId(id)))
                .collect(),
            enum_values: FxHashMap::default(),
        }
    }

    /// Reads the names of enum values too. `None` if the model has none.
    pub fn with_enums(system: &'s System, origins: &'s Origins) -> Option<Self> {
        let mut enum_values = FxHashMap::default();
        for variable in &origins.variables {
            if let ScalarType::Enum(ty) = &variable.ty {
                enum_values.extend(ty.values.iter().map(String::as_str).zip(0..));
            }
        }
        (!enum_values.is_empty()).then(|| Self { enum_values, ..Self::new(system) })
    }

    /// As [`read_invariants`], but `None` if the text is not Lustre at all.
    pub fn read(&self, text: &str) -> Option<Vec<TermId>> {
        if text.len() > limits::FILE_BYTES {
            return None;
        }
        if let Some((ast, tree)) = parse_flat_expression(text) {
            return Some(self.invariant(&ast, tree).into_iter().collect());
        }
        let (ast, _) = parse(text).ok()?;
        let assertions = &ast.nodes.last()?.assertions;
        Some(assertions.iter().filter_map(|assertion| self.invariant(&ast, assertion.condition)).collect())
    }

    fn invariant(&self, ast: &Ast, tree: Tree) -> Option<TermId> {
        let position = |id: ExprId| id.index() - tree.first.index();
        // Which parts stand under a `pre`. Nothing temporal may.
        let mut delayed = vec![false; position(tree.root) + 1];
        for id in tree.parts().rev() {
            let (kind, inherited) = (&ast[id].kind, delayed[position(id)]);
            let is_pre = matches!(kind, ExprKind::Unary(UnaryOp::Pre, _));
            if inherited && (is_pre || matches!(kind, ExprKind::Binary(BinaryOp::Arrow, ..))) {
                return None;
            }
            kind.each_operand(|operand| delayed[position(operand)] = inherited || is_pre);
        }
        let mut built: Vec<TermId> = Vec::with_capacity(delayed.len());
        for id in tree.parts() {
            let mut operands = Vec::new();
            ast[id].kind.each_operand(|operand| operands.push(built[position(operand)]));
            let term = self.term(ast, &ast[id].kind, &operands, delayed[position(id)])?;
            if self.system.terms.as_number(term).is_some_and(|number| number.bits() > 8 * limits::DIGITS) {
                return None;
            }
            built.push(term);
        }
        built.pop().filter(|&root| self.system.terms.sort(root) == Sort::Bool)
    }

    fn term(&self, ast: &Ast, kind: &ExprKind, operands: &[TermId], is_delayed: bool) -> Option<TermId> {
        use Sort::{Bool, Int, Real};
        let (system, terms) = (self.system, &self.system.terms);
        let sorts: Vec<Sort> = operands.iter().map(|&operand| terms.sort(operand)).collect();
        Some(match (kind, &sorts[..]) {
            (ExprKind::Bool(value), _) => terms.bool(*value),
            (ExprKind::Int(value), _) => terms.int(integer(value)),
            (ExprKind::Real(value), _) => terms.number(rational(value), Real),
            (ExprKind::Name(name), _) => match self.variables.get(&ast[*name]) {
                Some(&variable) if is_delayed => system.previous(variable),
                Some(&variable) => system.current(variable),
                None => terms.int((*self.enum_values.get(&ast[*name])?).into()),
            },
            (ExprKind::Unary(UnaryOp::Pre, _), _) => operands[0],
            (&ExprKind::Unary(op @ UnaryOp::Not, _), [Bool])
            | (&ExprKind::Unary(op @ (UnaryOp::Negate | UnaryOp::ToReal), _), [Int])
            | (&ExprKind::Unary(op @ (UnaryOp::Negate | UnaryOp::Floor), _), [Real]) => unary(terms, op, operands[0]),
            (&ExprKind::Binary(op, ..), &[left, right]) if left == right && is_defined_on(op, left) => {
                binary(terms, op, operands[0], operands[1])
            }
            (ExprKind::If(..), &[Bool, then, otherwise]) if then == otherwise => {
                terms.ite(operands[0], operands[1], operands[2])
            }
            (ExprKind::Call(name, _), _) => {
                let id = *self.functions.get(&ast[*name])?;
                let function = Some(&system.functions[id.index()]).filter(|function| function.inputs == sorts)?;
                terms.call(id, operands, function.output)
            }
            _ => return None,
        })
    }
}

fn is_defined_on(op: BinaryOp, sort: Sort) -> bool {
    use BinaryOp::*;
    match op {
        Equal | NotEqual | Arrow => true,
        And | Or | Xor | Implies => sort == Sort::Bool,
        Divide => sort == Sort::Real,
        IntDivide | Modulo => sort == Sort::Int,
        Add | Subtract | Multiply | Less | LessEqual | Greater | GreaterEqual => sort != Sort::Bool,
    }
}
