//! The types of operations on machine integers, and the values of those that are constant.

use dashu_base::RemEuclid;
use dashu_int::IBig;

use super::Checker;
use super::constants::Value;
use crate::lustre::ast::{BinaryOp, BitOp, ExprId, ExprKind, UnaryOp};
use crate::lustre::types::{Type, TypeId};
use crate::lustre::{Code, Diagnostic, Span, Word, limits};

const FOR_BOOLEANS: &str = "for Booleans, write `and`, `or` and `not`";

impl Checker<'_> {
    pub(super) fn word_of(&self, id: ExprId) -> Option<Word> {
        self.types.word(self.ty(id))
    }

    fn shown(&self, id: ExprId) -> String {
        self.types.describe(self.ty(id), false)
    }

    fn mismatch(&mut self, message: String, span: Span, help: impl Into<String>) -> TypeId {
        self.report(Diagnostic::error(Code::TypeMismatch, message).at(span).help(help.into()))
    }

    /// What to do about two types that differ, if one is a machine integer and the other an integer too.
    pub(super) fn word_help(&self, a: TypeId, b: TypeId) -> Option<String> {
        Some(match (self.types.word(a), self.types.word(b)) {
            (Some(a), Some(b)) if a.is_signed != b.is_signed => {
                format!("signed and unsigned never mix: convert through `int`, as in `({} int x)`", a.cast())
            }
            (Some(a), Some(b)) if a != b => {
                let wider = if a.bits > b.bits { a } else { b };
                format!("widths never mix: convert one side, as in `({} x)`", wider.cast())
            }
            (Some(word), None) | (None, Some(word)) if a == TypeId::INT || b == TypeId::INT => {
                format!("nothing is converted implicitly, not even a literal: write `({} 1)`, or `int x`", word.cast())
            }
            _ => return None,
        })
    }

    pub(super) fn word_cast(&mut self, word: Word, operand: ExprId) -> TypeId {
        let help = match (self.ty(operand), self.word_of(operand)) {
            (TypeId::ERROR, _) => return TypeId::ERROR,
            (TypeId::INT, _) => return self.types.intern(Type::Word(word)),
            (_, Some(source)) if source.is_signed == word.is_signed => return self.types.intern(Type::Word(word)),
            (TypeId::REAL, _) | (_, Some(_)) => format!("convert through `int`, as in `({} int x)`", word.cast()),
            _ => format!("a cast takes all that follows it: put it in parentheses, as in `({} 1)`", word.cast()),
        };
        self.mismatch(
            format!("`{}` cannot be converted to `{word}`", self.shown(operand)),
            self.ast[operand].span,
            help,
        )
    }

    pub(super) fn complement(&mut self, operand: ExprId, span: Span) -> TypeId {
        let help = match self.ty(operand) {
            ty if ty == TypeId::ERROR || self.word_of(operand).is_some() => return ty,
            TypeId::BOOL => FOR_BOOLEANS,
            _ => "it flips the bits of a machine integer",
        };
        self.mismatch(format!("`!` cannot be applied to `{}`", self.shown(operand)), span, help)
    }

    pub(super) fn bits(&mut self, op: BitOp, left: ExprId, right: ExprId, span: Span) -> TypeId {
        let (a, b) = (self.ty(left), self.ty(right));
        let help = match (op, self.word_of(left), self.word_of(right)) {
            _ if a == TypeId::ERROR || b == TypeId::ERROR => return TypeId::ERROR,
            (BitOp::Concatenate, Some(high), Some(low)) if !high.is_signed && !low.is_signed => {
                return match high.bits + low.bits {
                    bits @ ..=limits::WORD_BITS => self.types.intern(Type::Word(Word::unsigned(bits))),
                    _ => self.report(limits::word_too_wide(span)),
                };
            }
            (BitOp::Concatenate, ..) => "it joins two unsigned machine integers".to_owned(),
            (_, Some(word), count) if op.is_shift() => match Word::unsigned(word.bits) {
                wanted if count == Some(wanted) => return a,
                wanted => format!("the count is unsigned and as wide as the value, as in `({} 1)`", wanted.cast()),
            },
            (_, Some(_), _) if a == b => return a,
            _ if a == TypeId::BOOL || b == TypeId::BOOL => FOR_BOOLEANS.to_owned(),
            _ => self.word_help(a, b).unwrap_or_else(|| "it works on machine integers, such as `uint8`".to_owned()),
        };
        let message =
            format!("`{}` cannot be applied to `{}` and `{}`", op.text(), self.shown(left), self.shown(right));
        self.mismatch(message, span, help)
    }

    pub(super) fn extraction(&mut self, value: ExprId, high: u32, low: u32, span: Span) -> TypeId {
        match self.word_of(value).filter(|word| !word.is_signed) {
            Some(word) if high < word.bits => self.types.intern(Type::Word(Word::unsigned(high - low + 1))),
            Some(word) => {
                let error = Diagnostic::error(Code::IndexOutOfRange, format!("`{word}` does not have all these bits"));
                self.report(error.at(span).label(format!("its bits run from {} down to 0", word.bits - 1)))
            }
            None if self.ty(value) == TypeId::ERROR => TypeId::ERROR,
            None => {
                let message = format!("bits cannot be extracted from `{}`", self.shown(value));
                self.mismatch(message, span, "`x[high:low]` takes an unsigned machine integer")
            }
        }
    }

    /// The value of an operation that gives a machine integer. `None` for any other expression.
    pub(super) fn word_value(&self, id: ExprId) -> Option<Value> {
        let word = self.word_of(id)?;
        let value = |id: ExprId| match self.values.get(&id)? {
            Value::Number(number) => Some(number.numerator().clone()),
            _ => None,
        };
        let exact = match self.ast[id].kind {
            ExprKind::Cast(_, operand) => value(operand)?,
            ExprKind::Complement(operand) => !value(operand)?,
            ExprKind::Unary(UnaryOp::Negate, operand) => -value(operand)?,
            ExprKind::Extract { value: whole, low, .. } => value(whole)? >> low as usize,
            ExprKind::Binary(op, left, right) => arithmetic(op, value(left)?, value(right)?)?,
            ExprKind::Bits(op, left, right) => {
                let (a, b, width) = (value(left)?, value(right)?, self.word_of(right)?.bits as usize);
                let count = usize::try_from(&b).map_or(width, |count| count.min(width));
                match op {
                    BitOp::And => a & b,
                    BitOp::Or => a | b,
                    BitOp::ShiftLeft => a << count,
                    BitOp::ShiftRight => a >> count,
                    BitOp::Concatenate => (a << width) | b,
                }
            }
            _ => return None,
        };
        let size = IBig::ONE << word.bits as usize;
        let least = if word.is_signed { -(&size >> 1) } else { IBig::ZERO };
        Some(Value::Number((IBig::from((exact - &least).rem_euclid(size)) + least).into()))
    }
}

/// The result before it wraps around. A division by zero is SMT-LIB's.
fn arithmetic(op: BinaryOp, a: IBig, b: IBig) -> Option<IBig> {
    Some(match op {
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a * b,
        BinaryOp::Modulo if b.is_zero() => a,
        BinaryOp::Modulo => a % b,
        _ if !op.is_division() => return None,
        _ if !b.is_zero() => a / b,
        _ if a < IBig::ZERO => IBig::ONE,
        _ => IBig::NEG_ONE,
    })
}
