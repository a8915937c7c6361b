//! The types of expressions. Operands are always checked before their operator.

use super::Checker;
use crate::lustre::ast::{BinaryOp, ExprId, ExprKind, Name, Tree, UnaryOp};
use crate::lustre::program::{Binding, Facts, Scope};
use crate::lustre::types::{Type, TypeId};
use crate::lustre::{Code, Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn ty(&self, id: ExprId) -> TypeId {
        self.facts[id.index()].ty
    }

    pub(super) fn check_tree(&mut self, tree: Tree, scope: &Scope) {
        tree.parts().for_each(|id| self.check_expr(id, scope));
    }

    pub(super) fn check_expr(&mut self, id: ExprId, scope: &Scope) {
        // An earlier version of a generic node may have left its own.
        if std::mem::replace(&mut self.facts[id.index()], Facts::UNKNOWN).is_constant {
            self.values.remove(&id);
        }
        let ty = self.infer(id, scope);
        self.facts[id.index()].ty = ty;
        if ty != TypeId::ERROR {
            self.evaluate(id);
        }
        if self.ast.is_kind2() {
            self.note_timing(id, scope);
        }
    }

    fn infer(&mut self, id: ExprId, scope: &Scope) -> TypeId {
        let span = self.ast[id].span;
        match &self.ast[id].kind {
            ExprKind::Bool(_) => TypeId::BOOL,
            ExprKind::Int(_) if self.ast.is_kind2() => TypeId::INT,
            ExprKind::Int(value) => self.types.intern(Type::Subrange(value.clone(), value.clone())),
            ExprKind::Real(_) => TypeId::REAL,
            &ExprKind::Name(symbol) => self.name(id, Name { symbol, span }, scope),
            &ExprKind::Unary(op, operand) => self.unary(op, operand),
            &ExprKind::Binary(op, left, right) => self.binary(op, left, right, span),
            &ExprKind::If(condition, then, otherwise) => {
                self.require(TypeId::BOOL, condition);
                self.join(self.ty(then), then, otherwise, "the branches of this `if`")
            }
            ExprKind::Call(callee, arguments) => self.call(id, *callee, arguments, scope),
            ExprKind::Condact { clock, call, defaults } => self.condact(*clock, *call, defaults, span),
            &ExprKind::Field(record, field) => self.field(self.ty(record), field),
            &ExprKind::FieldUpdate(record, field, value) => {
                let expected = self.field(self.ty(record), field);
                if self.require(expected, value) { self.ty(record) } else { TypeId::ERROR }
            }
            &ExprKind::Index(array, index) => self.element(array, index),
            &ExprKind::IndexUpdate(array, index, value) => {
                let expected = self.updated_part(array, index, scope);
                if self.require(expected, value) { self.ty(array) } else { TypeId::ERROR }
            }
            ExprKind::Record(name, fields) => self.record(id, *name, fields, scope),
            ExprKind::Array(elements) => {
                let join = |common, &next| self.join_elements(common, elements[0], next);
                let common = elements.iter().fold(None, join).unwrap_or(TypeId::ERROR);
                self.compound(Type::Array(common, elements.len()), span)
            }
            ExprKind::Tuple(items) => {
                self.compound(Type::Tuple(self.values_of(items).into_iter().map(|(ty, _)| ty).collect()), span)
            }
            _ => self.infer_form(id, scope),
        }
    }

    /// Whether the expression is sound and fits the expected type. Reports it if it does not fit.
    pub(super) fn require(&mut self, expected: TypeId, id: ExprId) -> bool {
        self.require_at(expected, self.ty(id), self.ast[id].span)
    }

    pub(super) fn require_at(&mut self, expected: TypeId, actual: TypeId, span: Span) -> bool {
        if self.types.accepts(expected, actual) {
            return expected != TypeId::ERROR && actual != TypeId::ERROR;
        }
        let only_range_differs = self.types.join(expected, actual).is_some();
        let (wanted, found) = (self.types.describe(expected, true), self.types.describe(actual, only_range_differs));
        let mut error = Diagnostic::error(Code::TypeMismatch, format!("expected `{wanted}`, found `{found}`")).at(span);
        if only_range_differs {
            error = error
                .note("a subrange accepts only literals and subranges within it; all arithmetic gives `int`")
                .help("declare it as `int`, and state the range as a property");
        } else if let Some(help) = self.conversion_help(expected, actual) {
            error = error.help(help);
        }
        self.report(error);
        false
    }

    fn conversion_help(&self, a: TypeId, b: TypeId) -> Option<String> {
        let mixes = |real, integer| real == TypeId::REAL && self.types.is_integer(integer);
        let help = "nothing is converted implicitly: write `1.0` for a real, or convert with `real(x)` or `floor(x)`";
        if mixes(a, b) || mixes(b, a) { Some(help.to_owned()) } else { self.word_help(a, b) }
    }

    fn join_elements(&mut self, common: Option<TypeId>, first: ExprId, next: ExprId) -> Option<TypeId> {
        Some(self.join(common.unwrap_or(self.ty(first)), first, next, "the elements of this array"))
    }

    pub(super) fn join(&mut self, common: TypeId, first: ExprId, next: ExprId, what: &str) -> TypeId {
        self.types.join(common, self.ty(next)).unwrap_or_else(|| {
            let [a, b] = [common, self.ty(next)].map(|ty| self.types.describe(ty, false));
            let mut error =
                Diagnostic::error(Code::TypeMismatch, format!("{what} have different types, `{a}` and `{b}`"))
                    .at(self.ast[next].span)
                    .label(format!("this is `{b}`"))
                    .related(self.ast[first].span, format!("this is `{a}`"));
            if let Some(help) = self.conversion_help(common, self.ty(next)) {
                error = error.help(help);
            }
            self.report(error)
        })
    }

    pub(super) fn name(&mut self, id: ExprId, name: Name, scope: &Scope) -> TypeId {
        let global = self.globals.get(&name.symbol);
        let Some(binding) = scope.visible(name.span).get(&name.symbol).copied().or(global.map(|it| it.binding)) else {
            let known = self.scope_names(scope, name.span).chain(self.globals.keys().map(|&symbol| &self.ast[symbol]));
            let mut error = self.unknown(Code::UnknownVariable, "variable", name, known.chain(["true", "false"]));
            if scope.names.iter().any(|names| names.contains_key(&name.symbol)) {
                error = error.note("a contract sees no local of its node, and the body no ghost of the contract");
            }
            return self.report(error);
        };
        let ty = match binding {
            Binding::Variable(position) => scope.types[position as usize],
            Binding::Constant(position) => self.types.base(self.constant_types[position as usize]),
            _ => global.map_or(TypeId::ERROR, |global| global.ty),
        };
        self.facts[id.index()].binding = binding;
        ty
    }

    pub(super) fn unary(&mut self, op: UnaryOp, operand: ExprId) -> TypeId {
        let ty = self.ty(operand);
        let (expected, result) = match (op, &self.types[ty]) {
            (UnaryOp::Pre, _) | (UnaryOp::Negate, Type::Real | Type::Word(_)) | (_, Type::Error) => return ty,
            (UnaryOp::Floor, Type::Word(_)) => return TypeId::INT,
            (UnaryOp::Negate, Type::Subrange(low, high)) => return self.types.intern(Type::Subrange(-high, -low)),
            (UnaryOp::ToReal, Type::Real) | (UnaryOp::Floor, Type::Int) if self.ast.is_kind2() => return ty,
            (UnaryOp::Negate, _) => (TypeId::INT, TypeId::INT),
            (UnaryOp::ToReal, _) => (TypeId::INT, TypeId::REAL),
            (UnaryOp::Floor, _) => (TypeId::REAL, TypeId::INT),
            (UnaryOp::Not, _) => (TypeId::BOOL, TypeId::BOOL),
        };
        if self.types.accepts(expected, ty) {
            return result;
        }
        let message = format!("`{}` cannot be applied to `{}`", op.text(), self.types.describe(ty, false));
        let mut error = Diagnostic::error(Code::TypeMismatch, message).at(self.ast[operand].span);
        if self.types.word(ty).is_some() && op == UnaryOp::ToReal {
            error = error.help("convert through `int`, as in `real int x`");
        } else if op == UnaryOp::Not {
            error = error.help("`not` binds tighter than a comparison: write `not (a = b)`");
        }
        self.report(error)
    }

    fn binary(&mut self, op: BinaryOp, left: ExprId, right: ExprId, span: Span) -> TypeId {
        use BinaryOp::*;
        let (a, b) = (self.ty(left), self.ty(right));
        let integers = self.types.is_integer(a) && self.types.is_integer(b);
        let words = a == b && self.types.word(a).is_some();
        let both = |ty| a == ty && b == ty;
        match op {
            _ if a == TypeId::ERROR || b == TypeId::ERROR => return TypeId::ERROR,
            Arrow => return self.join(a, left, right, "the two sides of `->`"),
            Add | Subtract | Multiply | IntDivide | Modulo if integers => return TypeId::INT,
            Add | Subtract | Multiply | Divide | IntDivide | Modulo if words => return a,
            Divide if integers && self.ast.is_kind2() => return TypeId::INT,
            Add | Subtract | Multiply | Divide if both(TypeId::REAL) => return TypeId::REAL,
            Less | LessEqual | Greater | GreaterEqual if integers || words || both(TypeId::REAL) => {
                return TypeId::BOOL;
            }
            And | Or | Xor | Implies if both(TypeId::BOOL) => return TypeId::BOOL,
            Equal | NotEqual if integers || self.types.join(a, b).is_some() => return TypeId::BOOL,
            _ => {}
        }
        let is_comparison = op.precedence() == Equal.precedence();
        let help = match op {
            Divide if integers => Some("`/` is for reals: use `div` for integers"),
            IntDivide | Modulo if both(TypeId::REAL) => Some("`div` and `mod` are for integers: use `/` for reals"),
            _ if is_comparison && a == b && matches!(self.types[a], Type::Enum(_)) => {
                Some("enum values have no order: compare them with `=` or `<>`")
            }
            _ if is_comparison && a == TypeId::BOOL && matches!(self.ast[left].kind, ExprKind::Binary(..)) => {
                Some("comparisons do not chain: write `a < b and b < c`")
            }
            And | Or if words => Some("for the bits of machine integers, write `&&` and `||`"),
            _ => None,
        };
        let help = help.map(str::to_owned).or_else(|| self.conversion_help(a, b));
        let [a, b] = [a, b].map(|ty| self.types.describe(ty, false));
        let message = format!("`{}` cannot be applied to `{a}` and `{b}`", op.text());
        let mut error = Diagnostic::error(Code::TypeMismatch, message).at(span);
        if let Some(help) = help {
            error = error.help(help);
        }
        self.report(error)
    }

    pub(super) fn field(&mut self, record: TypeId, name: Name) -> TypeId {
        if let Some((_, field)) = self.types.field(record, &self.ast[name]) {
            return field.ty;
        }
        let shown = self.types.describe(record, false);
        let error = match &self.types[record] {
            Type::Error => return TypeId::ERROR,
            Type::Record { fields, .. } => {
                let known = fields.iter().map(|field| field.name.as_str());
                self.unknown(Code::UnknownField, "field", name, known).label(format!("not a field of `{shown}`"))
            }
            _ => {
                let message = format!("expected a record with the field `{}`, found `{shown}`", &self.ast[name]);
                Diagnostic::error(Code::TypeMismatch, message).at(name.span)
            }
        };
        self.report(error)
    }

    pub(super) fn element(&mut self, array: ExprId, index: ExprId) -> TypeId {
        let index_fits = self.require(TypeId::INT, index);
        match self.types[self.ty(array)] {
            Type::Array(element, _) if index_fits => element,
            Type::Product(_) if index_fits => self.component(array, index),
            Type::Array(..) | Type::Product(_) | Type::Error => TypeId::ERROR,
            _ => {
                let message = format!("expected an array, found `{}`", self.types.describe(self.ty(array), false));
                self.report(Diagnostic::error(Code::TypeMismatch, message).at(self.ast[array].span))
            }
        }
    }

    fn record(&mut self, id: ExprId, name: Name, given: &[(Name, ExprId)], scope: &Scope) -> TypeId {
        let ast = self.ast;
        let Some(arguments) = self.record_type_arguments(id, name, given, scope) else { return TypeId::ERROR };
        let record = self.named_type(name, arguments);
        let record = self.types.base(record);
        match self.types[record] {
            Type::Record { .. } => {}
            Type::Error => return record,
            _ => {
                let message = format!("`{}` is not a record type", &ast[name]);
                return self.report(Diagnostic::error(Code::TypeMismatch, message).at(name.span));
            }
        }
        let mut all_fit = true;
        for &(field, value) in given {
            let expected = self.field(record, field);
            all_fit &= self.require(expected, value);
        }
        let (true, Type::Record { fields, .. }) = (all_fit, &self.types[record]) else { return TypeId::ERROR };
        let is_missing = |name: &str| given.binary_search_by(|&(field, _)| ast[field].cmp(name)).is_err();
        let Some(missing) = fields.iter().find(|field| is_missing(&field.name)) else { return record };
        let message = format!("this `{}` lacks the field `{}`", &ast[name], missing.name);
        self.report(Diagnostic::error(Code::MissingField, message).at(name.span))
    }
}

/// `1 value`, `2 values`.
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
