//! Flat Lustre expressions back to terms, for invariants saved by an earlier run.
//!
//! The text may be stale or damaged, so whatever is unknown or ill-typed is dropped.

use rustc_hash::FxHashMap;

use super::origins::{Origins, ScalarType, integer, rational};
use super::print::BIT_OPERATORS;
use super::translate::{binary, unary};
use crate::lustre::ast::{Ast, BinaryOp, ExprId, ExprKind, Tree, UnaryOp};
use crate::lustre::{limits, parse, parse_flat_expression};
use crate::system::word::{Hull, Operation, product_of_hulls, sum_of_hulls};
use crate::system::{FunctionId, Op, Sort, System, Term, TermId, VarId};

/// How many levels of a term are searched for its bounds.
const HULL_DEPTH: usize = 8;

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
    reads_words: bool,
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
            reads_words: false,
        }
    }

    /// Reads the names of enum values and the casts to machine integers too. `None` if the model has neither.
    pub fn with_enums(system: &'s System, origins: &'s Origins) -> Option<Self> {
        let mut enum_values = FxHashMap::default();
        for variable in &origins.variables {
            if let ScalarType::Enum(ty) = &variable.ty {
                enum_values.extend(ty.values.iter().map(String::as_str).zip(0..));
            }
        }
        let reads_words = system.terms.has_operations();
        (reads_words || !enum_values.is_empty()).then(|| Self { enum_values, reads_words, ..Self::new(system) })
    }

    /// As [`read_invariants`], but `None` if the text is not Lustre at all.
    pub fn read(&self, text: &str) -> Option<Vec<TermId>> {
        if text.len() > limits::FILE_BYTES {
            return None;
        }
        if let Some((ast, tree)) = parse_flat_expression(text, self.reads_words) {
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
            let term = match ast[id].kind {
                // The cast around a bit operator, which is stored next, says on which word it works.
                ExprKind::Bits(op, ..) => {
                    let ExprKind::Cast(word, _) = ast[tree.parts().nth(position(id) + 1)?].kind else { return None };
                    let (_, op) = BIT_OPERATORS.into_iter().find(|&(known, _)| known == op)?;
                    let are_integers = operands.iter().all(|&it| self.system.terms.sort(it) == Sort::Int);
                    are_integers.then(|| self.system.terms.word_operation(word, op, [operands[0], operands[1]]))?
                }
                ExprKind::Cast(_, inner) if matches!(ast[inner].kind, ExprKind::Bits(..)) => operands[0],
                ref kind => self.term(ast, kind, &operands, delayed[position(id)])?,
            };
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
            (&ExprKind::Cast(word, _), [Int]) => terms.wrap(word, operands[0], self.hull(operands[0], HULL_DEPTH)),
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

    /// Bounds on sums and products of variables that have ranges. With them, a wrap needs no remainder.
    fn hull(&self, term: TermId, depth: usize) -> Option<Hull> {
        let terms = &self.system.terms;
        if let Some(Operation::Wrap(word, ..) | Operation::Binary(word, ..)) = terms.operation(term) {
            return Some(word.range());
        }
        let (combine, operands): (fn(&Hull, &Hull) -> Hull, _) = match terms.get(term) {
            &Term::Var(variable) | &Term::Pre(variable) => return self.system.variable(variable).range.clone(),
            Term::Apply(Op::Add, operands) => (sum_of_hulls, operands),
            Term::Apply(Op::Mul, operands) => (product_of_hulls, operands),
            _ => return terms.as_number(term).map(|number| (number.clone(), number.clone())),
        };
        let mut hulls = operands.iter().map(|&operand| self.hull(operand, depth.checked_sub(1)?));
        let first = hulls.next()??;
        hulls.try_fold(first, |all, next| Some(combine(&all, &next?)))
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
