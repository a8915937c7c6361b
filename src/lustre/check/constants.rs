//! Constants, and the checks that need their values: divisors, indices and the size of numbers.

use std::rc::Rc;

use dashu_base::{BitTest, DivRemEuclid};
use dashu_ratio::RBig;

use super::Checker;
use crate::lustre::ast::{BinaryOp, ExprId, ExprKind, UnaryOp};
use crate::lustre::program::{Binding, Scope};
use crate::lustre::types::{Type, TypeId};
use crate::lustre::{Code, Diagnostic, limits};

/// The bits that [`limits::DIGITS`] decimal digits can need.
const MAX_BITS: usize = limits::DIGITS * 3322 / 1000 + 1;

#[derive(Clone)]
pub(super) enum Value {
    Bool(bool),
    Number(RBig),
    /// The elements, fields or items, which the type tells apart.
    Compound(Rc<Parts>),
}

#[derive(Clone)]
pub(super) struct Parts(Vec<Value>);

impl Drop for Parts {
    fn drop(&mut self) {
        limits::deep(|| self.0.clear());
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Number(a), Self::Number(b)) => a == b,
            (Self::Compound(a), Self::Compound(b)) => Rc::ptr_eq(a, b) || limits::deep(|| a.0 == b.0),
            _ => false,
        }
    }
}

impl Value {
    fn parts(&self) -> Option<&[Value]> {
        match self {
            Self::Compound(parts) => Some(&parts.0),
            _ => None,
        }
    }

    fn with_part(&self, position: usize, part: Value) -> Option<Value> {
        let mut parts = self.parts()?.to_vec();
        *parts.get_mut(position)? = part;
        Some(Self::Compound(Rc::new(Parts(parts))))
    }

    fn bits(&self) -> usize {
        match self {
            Self::Number(number) => number.numerator().bit_len().max(number.denominator().bit_len()),
            _ => 0,
        }
    }
}

impl Checker<'_> {
    pub(super) fn define_constant(&mut self, position: usize, scope: &Scope) {
        let (ast, constant) = (self.ast, &self.ast.constants[position]);
        let root = constant.value.root;
        let varies = |&id: &ExprId| matches!(ast[id].kind, ExprKind::Call(..) | ExprKind::Binary(BinaryOp::Arrow, ..));
        if let Some(culprit) = constant.value.parts().find(varies) {
            let message = format!("the value of `{}` is not constant", &ast[constant.name]);
            let error = Diagnostic::error(Code::NotConstant, message).at(ast[culprit].span);
            self.report(error.label("a constant cannot use `->` or a call"));
            return;
        }
        self.check_tree(constant.value, scope);
        let declared = constant.ty.as_ref().map_or(self.ty(root), |ty| self.resolve(ty, scope));
        self.constant_types[position] = declared;
        if self.require(self.types.base(declared), root) && ast.is_kind2() {
            self.require_static(root, "the value of a constant");
        }
    }

    /// Whether the expression is the same at every step. Reports it if not.
    pub(super) fn require_static(&mut self, id: ExprId, what: &str) -> bool {
        let is_static = self.facts[id.index()].is_static;
        if !is_static {
            self.report(Diagnostic::error(Code::NotConstant, format!("{what} must be constant")).at(self.ast[id].span));
        }
        is_static
    }

    /// Computes the value of a well-typed expression, if it is constant.
    pub(super) fn evaluate(&mut self, id: ExprId) {
        let expr = &self.ast[id];
        match expr.kind {
            // A machine integer that is divided by zero has a value too.
            ExprKind::Binary(..) if self.word_of(id).is_some() => {}
            ExprKind::Binary(op, _, divisor) if op.is_division() && !self.check_divisor(op, divisor) => return,
            ExprKind::Index(array, index) | ExprKind::IndexUpdate(array, index, _) => self.check_index(array, index),
            _ => {}
        }
        let (mut all_constant, mut holds_pre, mut leaves) = (true, false, 0);
        expr.kind.each_operand(|operand| {
            holds_pre |= self.constants_with_pre.contains(&operand);
            all_constant &= self.facts[operand.index()].is_constant;
            leaves += self.types.leaf_count(self.ty(operand));
        });
        if let Binding::Constant(at) = self.facts[id.index()].binding {
            holds_pre = self.constants_with_pre.contains(&self.ast.constants[at as usize].value.root);
        }
        // `pre 3` is 3, but `pre (pre 3)` starts at an arbitrary value, like any `pre` over another.
        let is_pre = matches!(expr.kind, ExprKind::Unary(UnaryOp::Pre, _));
        if !all_constant || (is_pre && holds_pre) || self.evaluation_work > limits::MODEL_SIZE {
            return;
        }
        if is_pre || holds_pre {
            self.constants_with_pre.insert(id);
        }
        let Some(value) = self.word_value(id).or_else(|| self.value_of(id)) else { return };
        if value.bits() > MAX_BITS {
            self.report(limits::numeral_too_long(expr.span));
            return;
        }
        if let ExprKind::Repeat(..) = expr.kind {
            leaves = self.types.leaf_count(self.ty(id));
        }
        let is_access = matches!(expr.kind, ExprKind::Index(..) | ExprKind::Field(..));
        self.evaluation_work += value.bits() / 64 + if is_access { 0 } else { leaves };
        if self.evaluation_work > limits::MODEL_SIZE {
            self.report(limits::model_too_large(expr.span));
        }
        self.facts[id.index()].is_constant = true;
        self.values.insert(id, value);
    }

    fn check_divisor(&mut self, op: BinaryOp, divisor: ExprId) -> bool {
        let Some(Value::Number(value)) = self.values.get(&divisor) else { return true };
        let error = if self.ast.is_kind2() {
            return *value != RBig::ZERO;
        } else if *value == RBig::ZERO {
            Diagnostic::error(Code::DivisionByZero, "division by zero").label("this is zero")
        } else if *value < RBig::ZERO && op != BinaryOp::Divide {
            let message = format!("a constant divisor of `{}` must be positive", op.text());
            Diagnostic::error(Code::NegativeDivisor, message).label(format!("this is {value}"))
        } else {
            return true;
        };
        self.report(error.at(self.ast[divisor].span));
        false
    }

    fn check_index(&mut self, array: ExprId, index: ExprId) {
        let Some(Value::Number(value)) = self.values.get(&index) else { return };
        let size = match &self.types[self.ty(array)] {
            &Type::Array(_, size) => size,
            Type::Product(items) => items.len(),
            _ => return,
        };
        if let Some(position) = usize::try_from(value.numerator()).ok().filter(|&at| at < size) {
            self.constant_indices.insert(index, position);
            return;
        }
        // To Kind 2, such a read gives an unknown value.
        if self.ast.is_kind2() {
            self.constant_indices.remove(&index);
            return;
        }
        let message = format!("the index {value} is out of range for an array of {size}");
        let error = Diagnostic::error(Code::IndexOutOfRange, message).at(self.ast[index].span);
        self.report(error.label(format!("indices run from 0 to {}", size - 1)));
    }

    fn value_of(&self, id: ExprId) -> Option<Value> {
        let value = |id: &ExprId| self.values.get(id);
        let index = |id: &ExprId| self.constant_indices.get(id).copied();
        let field = |record: &ExprId, name| Some(self.types.field(self.ty(*record), &self.ast[name])?.0);
        Some(match &self.ast[id].kind {
            ExprKind::Bool(truth) => Value::Bool(*truth),
            ExprKind::Int(number) => Value::Number(number.clone().into()),
            ExprKind::Real(number) => Value::Number((**number).clone()),
            ExprKind::Name(_) => match self.facts[id.index()].binding {
                Binding::Constant(at) => value(&self.ast.constants[at as usize].value.root)?.clone(),
                Binding::EnumValue(at) => Value::Number(at.into()),
                Binding::Variable(at) => Value::Number(self.arguments.numbers.get(at as usize)?.clone()?),
                _ => return None,
            },
            ExprKind::Unary(op, operand) => match (op, value(operand)?) {
                (UnaryOp::Not, Value::Bool(truth)) => Value::Bool(!truth),
                (UnaryOp::Negate, Value::Number(number)) => Value::Number(-number),
                (UnaryOp::Floor, Value::Number(number)) => Value::Number(number.floor().into()),
                (_, same) => same.clone(),
            },
            ExprKind::Binary(BinaryOp::Divide, left, right) if self.ty(id) == TypeId::INT => {
                apply(BinaryOp::IntDivide, value(left)?, value(right)?)?
            }
            ExprKind::Binary(op, left, right) => apply(*op, value(left)?, value(right)?)?,
            ExprKind::If(condition, then, otherwise) => {
                value(if *value(condition)? == Value::Bool(true) { then } else { otherwise })?.clone()
            }
            ExprKind::Field(record, name) => value(record)?.parts()?.get(field(record, *name)?)?.clone(),
            ExprKind::FieldUpdate(record, name, new) => {
                value(record)?.with_part(field(record, *name)?, value(new)?.clone())?
            }
            ExprKind::Index(array, at) => value(array)?.parts()?.get(index(at)?)?.clone(),
            ExprKind::IndexUpdate(array, at, new) => value(array)?.with_part(index(at)?, value(new)?.clone())?,
            kind @ (ExprKind::Record(..) | ExprKind::Array(_) | ExprKind::Tuple(_) | ExprKind::Product(_)) => {
                let mut parts = Vec::new();
                kind.each_operand(|operand| parts.extend(value(&operand).cloned()));
                Value::Compound(Rc::new(Parts(parts)))
            }
            ExprKind::Repeat(element, _) => {
                let Type::Array(_, size) = self.types[self.ty(id)] else { return None };
                Value::Compound(Rc::new(Parts(vec![value(element)?.clone(); size])))
            }
            ExprKind::Lazy(inner) => value(inner)?.clone(),
            _ => return None,
        })
    }
}

fn apply(op: BinaryOp, left: &Value, right: &Value) -> Option<Value> {
    use Value::{Bool, Number};
    let euclid = |a: &RBig, b: &RBig| a.numerator().div_rem_euclid(b.numerator());
    Some(match (op, left, right) {
        (BinaryOp::Equal, ..) => Bool(left == right),
        (BinaryOp::NotEqual | BinaryOp::Xor, ..) => Bool(left != right),
        (BinaryOp::And, &Bool(a), &Bool(b)) => Bool(a && b),
        (BinaryOp::Or, &Bool(a), &Bool(b)) => Bool(a || b),
        (BinaryOp::Implies, &Bool(a), &Bool(b)) => Bool(!a || b),
        (BinaryOp::Less, Number(a), Number(b)) => Bool(a < b),
        (BinaryOp::LessEqual, Number(a), Number(b)) => Bool(a <= b),
        (BinaryOp::Greater, Number(a), Number(b)) => Bool(a > b),
        (BinaryOp::GreaterEqual, Number(a), Number(b)) => Bool(a >= b),
        (BinaryOp::Add, Number(a), Number(b)) => Number(a + b),
        (BinaryOp::Subtract, Number(a), Number(b)) => Number(a - b),
        (BinaryOp::Multiply, Number(a), Number(b)) => Number(a * b),
        (BinaryOp::Divide, Number(a), Number(b)) => Number(a / b),
        (BinaryOp::IntDivide, Number(a), Number(b)) => Number(euclid(a, b).0.into()),
        (BinaryOp::Modulo, Number(a), Number(b)) => Number(euclid(a, b).1.into()),
        _ => return None,
    })
}
